//! Ground simplification: one bottom-up pass to an equal term, remembered across calls. Quantified formulas are left
//! alone, and their instances are simplified as they are made.

mod arithmetic;
mod arrays;
mod booleans;
mod conditionals;
mod diamonds;
mod equations;
mod linear;
mod symmetry;

pub(crate) use arithmetic::{degree, multiply_out};
pub(crate) use diamonds::common_equalities;
pub(crate) use equations::conjuncts;
pub(crate) use linear::Linear;
pub(crate) use symmetry::break_symmetry;

use crate::evidence::{Context, Rule, Step};
use crate::logic::{Args, Map, Op, Set, SymbolKind, Term, Terms, deep};

/// An equal term, and the step that concludes the equation unless the two are the same.
#[derive(Clone, Copy, Debug)]
struct Rewrite {
    result: Term,
    step: Step,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Simplifier {
    rewrites: Map<Term, Rewrite>,
    /// The premises of the rewrites under way, innermost last.
    premises: Vec<Step>,
    /// Junctions that were merged into a parent once. A second parent shares them instead.
    merged: Set<Term>,
    equations: equations::Equations,
    runs: arrays::Runs,
    conditionals: conditionals::Lifting,
}

impl Simplifier {
    /// Simplifies one literal of a clause that `step` concludes; `others` are the rest of that clause.
    pub(crate) fn literal(&mut self, cx: &mut Context, others: &[Term], formula: Term, step: Step) -> (Term, Step) {
        let result: Term = self.term(cx, formula);
        if result == formula || !cx.proof.on() {
            return (result, step);
        }
        (result, cx.proof.step(Rule::Congruence, &[others, &[result]].concat(), &[step, self.rewrites[&formula].step]))
    }

    /// An equal term. Once the budget has ended it is the term itself.
    pub(crate) fn term(&mut self, cx: &mut Context, term: Term) -> Term {
        let outer: usize = self.premises.len();
        let result: Term = self.visit(cx, term);
        self.premises.truncate(outer);
        result
    }

    /// The step for `term = self.term(term)`, if the two differ.
    pub(crate) fn step_of(&self, term: Term) -> Option<Step> {
        self.rewrites.get(&term).filter(|rewrite| rewrite.result != term).map(|rewrite| rewrite.step)
    }

    /// Simplifies a term, and makes the equation a premise of the rewrite under way.
    fn visit(&mut self, cx: &mut Context, term: Term) -> Term {
        if let Some(&Rewrite { result, step }) = self.rewrites.get(&term) {
            self.rely_on(step);
            return result;
        }
        if (cx.terms.args(term).is_empty() && !self.equations.defines(term)) || cx.budget.poll().is_err() {
            return term;
        }
        let outer: usize = self.premises.len();
        let result: Term = deep(|| self.rewrite(cx, term));
        let step: Step =
            if result != term && cx.proof.on() { self.record(cx, term, result, outer) } else { Step::NONE };
        self.premises.truncate(outer);
        // A cycle of definitions has already settled this term, and others were rewritten on that basis.
        let Rewrite { result, step } = *self.rewrites.entry(term).or_insert(Rewrite { result, step });
        self.rely_on(step);
        result
    }

    fn rely_on(&mut self, step: Step) {
        if step != Step::NONE {
            self.premises.push(step);
        }
    }

    fn record(&mut self, cx: &mut Context, term: Term, result: Term, outer: usize) -> Step {
        let image = |arg: &Term| self.rewrites.get(arg).map_or(*arg, |rewrite| rewrite.result);
        let (before, after) = (cx.terms.args(term), cx.terms.args(result));
        let is_congruent: bool =
            cx.terms.op(term) == cx.terms.op(result) && before.iter().map(image).eq(after.iter().copied());
        let mut premises: Vec<Step> = match is_congruent {
            true => before.iter().filter_map(|&arg| self.step_of(arg)).collect(),
            false => self.premises[outer..].to_vec(),
        };
        premises.sort_unstable();
        premises.dedup();
        let equation: Term = cx.terms.eq(term, result);
        cx.proof.step(if is_congruent { Rule::Congruence } else { Rule::Deferred }, &[equation], &premises)
    }

    fn rewrite(&mut self, cx: &mut Context, term: Term) -> Term {
        let (op, mut args) = (cx.terms.op(term), cx.terms.copy_args(term));
        match op {
            _ if args.is_empty() => return self.unfold(cx, term),
            Op::Forall(_) => return term,
            Op::And | Op::Or => return self.junction(cx, term),
            Op::Ite => return self.conditional(cx, &args),
            Op::Le => return self.comparison(cx, args[0], args[1]),
            Op::Add | Op::ToReal => return self.sum(cx, term),
            Op::Mul if cx.terms.as_number(args[0]).is_some() => return self.sum(cx, term),
            _ => {}
        }
        for arg in &mut args {
            *arg = self.visit(cx, *arg);
        }
        match op {
            Op::Eq => self.equality(cx, args[0], args[1]),
            Op::Mul => arithmetic::multiply_out(&mut cx.terms, args[0], args[1]),
            Op::Mod => arithmetic::remainder(&mut cx.terms, args[0], args[1]),
            Op::Select => self.read(cx, args[0], args[1]),
            Op::Store => self.write(cx, args[0], args[1], args[2]),
            _ => project(&cx.terms, term, args[0]).unwrap_or_else(|| cx.terms.rebuild(term, &args)),
        }
    }

    /// The equation of two simplified terms.
    fn equality(&mut self, cx: &mut Context, left: Term, right: Term) -> Term {
        if cx.terms.sort(left).is_numeric() {
            return self.numeric_equality(cx, left, right);
        }
        let is_built = |term: Term| matches!(cx.terms.head_kind(term), Some(SymbolKind::Constructor(_)));
        if left == right || !is_built(left) || !is_built(right) {
            return cx.terms.eq(left, right);
        }
        if cx.terms.op(left) != cx.terms.op(right) {
            return Term::FALSE;
        }
        let fields = cx.terms.copy_args(left).into_iter().zip(cx.terms.copy_args(right));
        let equations: Args = fields.map(|(left, right)| cx.terms.eq(left, right)).collect();
        let all: Term = cx.terms.and(&equations);
        self.visit(cx, all)
    }
}

/// The value of a selector or tester whose simplified argument is built by a constructor.
fn project(terms: &Terms, term: Term, subject: Term) -> Option<Term> {
    match (terms.head_kind(term)?, terms.head_kind(subject)?) {
        (SymbolKind::Tester(constructor), SymbolKind::Constructor(_)) => {
            Some(Term::truth(terms.op(subject) == Op::App(constructor)))
        }
        (SymbolKind::Selector { constructor, field }, _) if terms.op(subject) == Op::App(constructor) => {
            Some(terms.arg(subject, field as usize))
        }
        _ => None,
    }
}
