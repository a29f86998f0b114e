//! Lifting ([BDD] 3.2): a conditional term becomes a multi-terminal BDD, and a formula a BDD over atoms without `ite`.
//!
//! An MTBDD is held as its terminals, each with the BDD of the cases that lead to it. A read goes down through the
//! writes and conditionals of its array ([BDD] 3.3), so that a memory with exponentially many values is never built.

use super::boolean::{Booleans, Guard, Halt};
use super::care::{Care, FAR, NEAR};
use super::rewrite::{Reasons, Rewriter};
use super::shapes::ArrayShape;
use crate::evidence::Context;
use crate::logic::{Args, Map, Op, Sort, Term, deep};
use std::rc::Rc;

/// The steps charged for a new terminal, which takes a term and an entry in a table.
const TERMINAL_STEPS: u64 = 8;

/// The guards are satisfiable, exclude each other, and cover all cases that matter.
type Cases = Rc<[(Term, Guard)]>;

/// Results, each with its gap.
type Known<T> = Map<Term, (T, Guard)>;

pub(super) struct Lifter<'a> {
    pub(super) booleans: Booleans,
    rewriter: &'a mut Rewriter,
    /// Whether atoms are taken as they are, conditional terms and all.
    shallow: bool,
    formulas: Known<Guard>,
    values: Known<Cases>,
    care: Care,
    /// For the head of a read, its array as written, and its lifted index.
    reads: Map<(Op, Term, Term), Cases>,
}

impl<'a> Lifter<'a> {
    pub(super) fn new(booleans: Booleans, rewriter: &'a mut Rewriter, shallow: bool) -> Self {
        Self {
            booleans,
            rewriter,
            shallow,
            formulas: Map::default(),
            values: Map::default(),
            care: Care::default(),
            reads: Map::default(),
        }
    }

    fn remembered<T: Clone>(
        &mut self,
        term: Term,
        table: fn(&mut Self) -> &mut Known<T>,
        compute: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        if let Some((known, gap)) = table(self).get(&term).cloned()
            && self.care.leaves_out(&mut self.booleans, &gap, FAR)?
        {
            return Ok(known);
        }
        self.booleans.spend(1)?;
        let outer: usize = self.care.gaps.len();
        let result: T = deep(|| compute(self))?;
        let gap: Guard = self.care.close(&mut self.booleans, outer, 0)?;
        table(self).insert(term, (result.clone(), gap));
        Ok(result)
    }

    pub(super) fn formula(&mut self, cx: &mut Context, formula: Term) -> Result<Guard, Halt> {
        let compute = |lifter: &mut Self| {
            if cx.terms.is_connective(formula) { lifter.connective(cx, formula) } else { lifter.atom(cx, formula) }
        };
        self.remembered(formula, |lifter| &mut lifter.formulas, compute)
    }

    fn connective(&mut self, cx: &mut Context, formula: Term) -> Result<Guard, Halt> {
        let op: Op = cx.terms.op(formula);
        let outer: usize = self.care.conditions.len();
        let mut parts: Vec<Guard> = vec![];
        for arg in cx.terms.copy_args(formula) {
            let (gaps, own) = (self.care.gaps.len(), self.care.conditions.len() - outer);
            let part: Guard = self.formula(cx, arg)?;
            self.care.close(&mut self.booleans, gaps, own)?;
            match (op, part.as_bool()) {
                (Op::And, Some(false)) | (Op::Or, Some(true)) => {
                    parts = vec![part];
                    break;
                }
                (Op::And | Op::Or, None) => self.care.conditions.push((part.clone(), op == Op::And)),
                _ => {}
            }
            parts.push(part);
        }
        self.care.conditions.truncate(outer);
        debug_assert!(outer > 0 || self.care.gaps.is_empty(), "a case was left out that no condition excludes");
        match op {
            Op::Not => self.booleans.not(&parts[0]),
            Op::Ite => self.booleans.ite(&parts[0], &parts[1], &parts[2]),
            Op::Eq => self.booleans.iff(&parts[0], &parts[1]),
            _ => self.booleans.junction(&parts, matches!(op, Op::And | Op::True)),
        }
    }

    fn atom(&mut self, cx: &mut Context, atom: Term) -> Result<Guard, Halt> {
        if self.shallow {
            return self.booleans.literal(&cx.terms, atom);
        }
        let cases: Cases = self.application(cx, atom)?;
        self.where_true(cx, &cases)
    }

    fn where_true(&mut self, cx: &Context, cases: &[(Term, Guard)]) -> Result<Guard, Halt> {
        let mut parts: Vec<Guard> = vec![];
        for (atom, guard) in cases {
            let literal: Guard = self.booleans.literal(&cx.terms, *atom)?;
            parts.push(self.booleans.and(guard, &literal)?);
        }
        self.booleans.junction(&parts, false)
    }

    fn value(&mut self, cx: &mut Context, term: Term) -> Result<Cases, Halt> {
        self.remembered(term, |lifter| &mut lifter.values, |lifter| lifter.new_value(cx, term))
    }

    fn new_value(&mut self, cx: &mut Context, term: Term) -> Result<Cases, Halt> {
        if cx.terms.sort(term) == Sort::BOOL {
            let guard: Guard = self.formula(cx, term)?;
            self.choose(cx, &guard, |lifter, _, value| Ok(lifter.only(Term::truth(value))))
        } else if cx.terms.op(term) == Op::Ite {
            let guard: Guard = self.formula(cx, cx.terms.arg(term, 0))?;
            self.choose(cx, &guard, |lifter, cx, then| lifter.value(cx, cx.terms.arg(term, 2 - usize::from(then))))
        } else {
            self.application(cx, term)
        }
    }

    fn only(&self, terminal: Term) -> Cases {
        Rc::new([(terminal, self.booleans.constant(true))])
    }

    /// `ite` on MTBDDs. A side that the guard excludes is not lifted at all.
    fn choose(
        &mut self,
        cx: &mut Context,
        guard: &Guard,
        mut side: impl FnMut(&mut Self, &mut Context, bool) -> Result<Cases, Halt>,
    ) -> Result<Cases, Halt> {
        if let Some(value) = guard.as_bool() {
            return side(self, cx, value);
        }
        let (then, otherwise) = (side(self, cx, true)?, side(self, cx, false)?);
        if Rc::ptr_eq(&then, &otherwise) || matches!((&*then, &*otherwise), ([a], [b]) if a.0 == b.0) {
            return Ok(then);
        }
        let negated: Guard = self.booleans.not(guard)?;
        self.unite(&[(then, guard.clone()), (otherwise, negated)])
    }

    /// The MTBDD that agrees with each part where that part's guard holds.
    fn unite(&mut self, parts: &[(Cases, Guard)]) -> Result<Cases, Halt> {
        if let [(only, _)] = parts {
            return Ok(only.clone());
        }
        let mut cases: Vec<(Term, Guard)> = vec![];
        for (part, outer) in parts {
            for (terminal, inner) in part.iter() {
                cases.push((*terminal, self.booleans.and(outer, inner)?));
            }
        }
        self.reduce(cases)
    }

    /// Drops the impossible cases and merges those with one terminal.
    fn reduce(&mut self, mut cases: Vec<(Term, Guard)>) -> Result<Cases, Halt> {
        self.booleans.spend(cases.len() as u64)?;
        cases.retain(|case| !case.1.is_false());
        cases.sort_by_key(|case| case.0);
        let mut merged: Vec<(Term, Guard)> = vec![];
        for alike in cases.chunk_by(|left, right| left.0 == right.0) {
            let guards: Vec<Guard> = alike.iter().map(|case| case.1.clone()).collect();
            merged.push((alike[0].0, self.booleans.junction(&guards, false)?));
        }
        Ok(merged.into())
    }

    /// Distributes an operator over the cases of its arguments. For an atom, the cases of `false` are left out.
    fn application(&mut self, cx: &mut Context, term: Term) -> Result<Cases, Halt> {
        if let Some(shape) = self.rewriter.shapes.reading(&cx.terms, term).filter(|_| self.rewriter.reads) {
            return self.read_at_each_index(cx, shape, term);
        }
        let args: Args = cx.terms.copy_args(term);
        let mut tuples: Vec<(Args, Guard)> = vec![(Args::new(), self.booleans.constant(true))];
        let Some((&last, others)) = args.split_last() else {
            let terminal: Term = self.terminal_of(cx, term)?;
            return Ok(self.only(terminal));
        };
        for &arg in others {
            let cases: Cases = self.value(cx, arg)?;
            tuples = self.extend(tuples, &cases)?;
        }
        let mut cases: Vec<(Term, Guard)> = vec![];
        for (value, inner) in self.value(cx, last)?.iter() {
            for (tuple, outer) in &mut tuples {
                tuple.push(*value);
                let applied: Term = cx.terms.rebuild(term, tuple);
                tuple.pop();
                let terminal: Term = self.terminal_of(cx, applied)?;
                if terminal != Term::FALSE {
                    cases.push((terminal, self.booleans.and(outer, inner)?));
                }
            }
        }
        self.reduce(cases)
    }

    fn extend(&mut self, mut tuples: Vec<(Args, Guard)>, cases: &Cases) -> Result<Vec<(Args, Guard)>, Halt> {
        if let [(only, _)] = **cases {
            tuples.iter_mut().for_each(|tuple| tuple.0.push(only));
            return Ok(tuples);
        }
        let mut longer: Vec<(Args, Guard)> = vec![];
        for (tuple, outer) in &tuples {
            for (value, inner) in cases.iter() {
                self.booleans.spend(1 + tuple.len() as u64)?;
                let guard: Guard = self.booleans.and(outer, inner)?;
                if !guard.is_false() {
                    longer.push((tuple.iter().copied().chain([*value]).collect(), guard));
                }
            }
        }
        Ok(longer)
    }

    fn terminal_of(&mut self, cx: &mut Context, term: Term) -> Result<Term, Halt> {
        self.booleans.spend(TERMINAL_STEPS)?;
        Ok(self.rewriter.simplify_head(cx, term, &mut { Reasons::NONE })?)
    }

    /// The cases of a read, without the indices that the enclosing conditions exclude.
    fn read_at_each_index(&mut self, cx: &mut Context, shape: ArrayShape, read: Term) -> Result<Cases, Halt> {
        let array: Term = cx.terms.arg(read, shape.array);
        let indices: Cases = self.value(cx, cx.terms.arg(read, 1 - shape.array))?;
        let mut parts: Vec<(Cases, Guard)> = vec![];
        for (index, guard) in indices.iter() {
            let is_new: bool = !self.reads.contains_key(&(cx.terms.op(read), array, *index));
            if is_new && indices.len() > 1 && self.care.leaves_out(&mut self.booleans, guard, NEAR)? {
                continue;
            }
            // What an array holds is shared by all its reads, so it is lifted without conditions.
            let care: Care = std::mem::take(&mut self.care);
            parts.push((self.read(cx, shape, read, array, *index)?, guard.clone()));
            self.care = care;
        }
        self.unite(&parts)
    }

    /// The cases of a read like `model`, of an array as written, at an index that is lifted already.
    fn read(
        &mut self,
        cx: &mut Context,
        shape: ArrayShape,
        model: Term,
        array: Term,
        index: Term,
    ) -> Result<Cases, Halt> {
        let key: (Op, Term, Term) = (cx.terms.op(model), array, index);
        if let Some(cases) = self.reads.get(&key) {
            return Ok(cases.clone());
        }
        self.booleans.spend(TERMINAL_STEPS)?;
        let cases: Cases = deep(|| {
            if let (Op::Ite, &[guard, then, otherwise]) = (cx.terms.op(array), cx.terms.args(array)) {
                let guard: Guard = self.formula(cx, guard)?;
                self.choose(cx, &guard, |lifter, cx, holds| {
                    lifter.read(cx, shape, model, if holds { then } else { otherwise }, index)
                })
            } else if let Some([older, written, element]) = shape.as_write(&cx.terms, array) {
                self.rewriter.shapes.justify_read(cx, model, array, index);
                let hit: Guard = self.equality(cx, written, index)?;
                self.choose(cx, &hit, |lifter, cx, hit| {
                    if hit { lifter.value(cx, element) } else { lifter.read(cx, shape, model, older, index) }
                })
            } else {
                let mut cases: Vec<(Term, Guard)> = self.value(cx, array)?.to_vec();
                for (terminal, _) in &mut cases {
                    let read: Term = shape.read(&mut cx.terms, model, *terminal, index);
                    *terminal = self.terminal_of(cx, read)?;
                }
                self.reduce(cases)
            }
        })?;
        self.reads.insert(key, cases.clone());
        Ok(cases)
    }

    /// Where a term as written equals a lifted one.
    fn equality(&mut self, cx: &mut Context, term: Term, lifted: Term) -> Result<Guard, Halt> {
        let mut cases: Vec<(Term, Guard)> = self.value(cx, term)?.to_vec();
        for (terminal, _) in &mut cases {
            let equation: Term = cx.terms.eq(*terminal, lifted);
            *terminal = self.terminal_of(cx, equation)?;
        }
        self.where_true(cx, &cases)
    }
}
