//! The case splits that arrays call for, made here in place of the engine ([BDD] end of 3.3).
//!
//! Turning every read of a write in the unit facts into an `ite` can blow up, so it is done on demand: the facts are
//! evaluated under the path until one is false, or until a read needs to know whether two indices are equal.

use super::rewrite::{Reasons, Rewriter};
use super::shapes::{ArrayShape, Shapes};
use crate::evidence::{Context, Fact};
use crate::logic::{Args, Map, Op, Set, SortKind, Stop, Term, Terms, deep};

/// What the unit facts come to under a path.
pub(super) enum Reading {
    False(Reasons),
    /// The equation between two indices that comes next.
    Needs(Term),
    /// No read of a write is left undecided.
    Settled,
}

#[derive(Clone)]
pub(super) struct Reads {
    /// For a constant, the compound term that a fact says it equals.
    definitions: Map<Term, Term>,
    /// The other facts, but for those over constants alone.
    claims: Vec<Term>,
    /// Every read of a write.
    all: Vec<Term>,
}

impl Reads {
    /// `None` if no write is read, or if the facts say something else of a write, which reading would not decide.
    /// Otherwise each disequation between arrays is replaced by one at a new index.
    pub(super) fn of(cx: &mut Context, shapes: &Shapes, units: &mut [Fact]) -> Option<Self> {
        let mut reads = Self { definitions: Map::default(), claims: vec![], all: vec![] };
        let mut claims: Vec<usize> = vec![];
        for (position, unit) in units.iter().enumerate() {
            match definition(&cx.terms, unit.formula) {
                Some((name, meaning)) if !reads.definitions.contains_key(&name) => {
                    reads.definitions.insert(name, meaning);
                }
                _ => claims.push(position),
            }
        }
        let formulas: Vec<Term> = units.iter().map(|unit| unit.formula).collect();
        let is_write = |terms: &Terms, term: Term| -> bool { shapes.is_write(terms, reads.meaning(term)) };
        let mut witnessed: Vec<usize> = vec![];
        for &position in &claims {
            let (atom, positive) = cx.terms.atom_of(formulas[position]);
            if cx.terms.args(atom).iter().any(|&arg| is_write(&cx.terms, arg))
                && shapes.reading(&cx.terms, atom).is_none()
            {
                let built_in: bool =
                    matches!(cx.terms.sort_kind(cx.terms.sort(cx.terms.arg(atom, 0))), SortKind::Array(..));
                if !built_in || positive || cx.terms.op(atom) != Op::Eq {
                    return None;
                }
                witnessed.push(position);
            }
        }
        for position in witnessed {
            units[position].formula = at_new_index(&mut cx.terms, formulas[position]);
        }
        let terms: &Terms = &cx.terms;
        let formulas: Vec<Term> = units.iter().map(|unit| unit.formula).collect();
        let mut all: Vec<Term> = terms.post_order(&formulas, |_| true);
        all.retain(|&term| {
            shapes.reading(terms, term).is_some_and(|shape| is_write(terms, terms.arg(term, shape.array)))
        });
        let is_plain = |arg: &Term| -> bool { terms.args(reads.meaning(*arg)).is_empty() };
        claims.retain(|&position| !terms.args(terms.atom_of(formulas[position]).0).iter().all(is_plain));
        let claims: Vec<Term> = claims.iter().map(|&position| formulas[position]).collect();
        (!all.is_empty()).then_some(Self { claims, all, ..reads })
    }

    fn meaning(&self, term: Term) -> Term {
        self.definitions.get(&term).copied().unwrap_or(term)
    }

    /// `decided` holds the literals of the path, none of whose atoms is asked for again.
    pub(super) fn evaluate(
        &self,
        cx: &mut Context,
        rewriter: &mut Rewriter,
        decided: &Set<Term>,
    ) -> Result<Reading, Stop> {
        let mut evaluation = Evaluation { reads: self, rewriter, decided, values: Map::default() };
        for (position, &target) in self.claims.iter().chain(&self.all).enumerate() {
            let mut reasons = Reasons::NONE;
            match evaluation.value(cx, target, &mut reasons) {
                Ok(Term::FALSE) if position < self.claims.len() => return Ok(Reading::False(reasons)),
                Ok(_) => {}
                Err(Pause::Needs(equation)) => return Ok(Reading::Needs(equation)),
                Err(Pause::Stopped(stop)) => return Err(stop),
            }
        }
        Ok(Reading::Settled)
    }
}

fn definition(terms: &Terms, formula: Term) -> Option<(Term, Term)> {
    let (Op::Eq, &[left, right]) = (terms.op(formula), terms.args(formula)) else { return None };
    let defines = |&(name, meaning): &(Term, Term)| terms.args(name).is_empty() && !terms.args(meaning).is_empty();
    [(left, right), (right, left)].into_iter().find(defines).filter(|pair| !terms.is_value(pair.0))
}

fn at_new_index(terms: &mut Terms, disequation: Term) -> Term {
    let equation: Term = terms.arg(disequation, 0);
    let arrays: [Term; 2] = [terms.arg(equation, 0), terms.arg(equation, 1)];
    let index: Term = terms.fresh_constant("index", terms.sort_params(terms.sort(arrays[0]))[0]);
    let [left, right] = arrays.map(|array| terms.select(array, index));
    terms.neq(left, right)
}

enum Pause {
    Needs(Term),
    Stopped(Stop),
}

impl From<Stop> for Pause {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

struct Evaluation<'a> {
    reads: &'a Reads,
    rewriter: &'a mut Rewriter,
    decided: &'a Set<Term>,
    values: Map<Term, (Term, Reasons)>,
}

impl Evaluation<'_> {
    fn value(&mut self, cx: &mut Context, term: Term, reasons: &mut Reasons) -> Result<Term, Pause> {
        if let Some(&(value, why)) = self.values.get(&term) {
            *reasons |= why;
            return Ok(value);
        }
        // Definitions may lead back to this term, and then it stands for itself.
        self.values.insert(term, (term, Reasons::NONE));
        let mut why = Reasons::NONE;
        let meaning: Term = self.reads.meaning(term);
        let value: Term = deep(|| match self.rewriter.shapes.reading(&cx.terms, term) {
            Some(shape) => self.read(cx, shape, term, &mut why),
            None if self.rewriter.shapes.is_write(&cx.terms, meaning) => Ok(term),
            None if meaning != term => self.value(cx, meaning, &mut why),
            None => {
                let mut args: Args = cx.terms.copy_args(term);
                for arg in &mut args {
                    *arg = self.value(cx, *arg, &mut why)?;
                }
                let rebuilt: Term = cx.terms.rebuild(term, &args);
                Ok(self.rewriter.simplify_head(cx, rebuilt, &mut why)?)
            }
        })?;
        self.values.insert(term, (value, why));
        *reasons |= why;
        Ok(value)
    }

    /// Goes down the writes without looking at the elements that it passes.
    fn read(&mut self, cx: &mut Context, shape: ArrayShape, read: Term, reasons: &mut Reasons) -> Result<Term, Pause> {
        let index: Term = self.value(cx, cx.terms.arg(read, 1 - shape.array), reasons)?;
        let mut array: Term = cx.terms.arg(read, shape.array);
        let mut names_left: usize = self.reads.definitions.len();
        while let Some([older, written, element]) = shape.as_write(&cx.terms, self.reads.meaning(array)) {
            cx.budget.poll()?;
            let written: Term = self.value(cx, written, reasons)?;
            if written == index {
                return self.value(cx, element, reasons);
            }
            let Some(why) = self.rewriter.apart(&cx.terms, written, index) else {
                let (equation, negated) = (cx.terms.eq(written, index), cx.terms.neq(written, index));
                if self.decided.contains(&equation) || self.decided.contains(&negated) {
                    break;
                }
                return Err(Pause::Needs(equation));
            };
            // An array may be defined by a write into itself.
            let Some(left) = names_left.checked_sub(usize::from(cx.terms.args(array).is_empty())) else { break };
            *reasons |= why;
            (array, names_left) = (older, left);
        }
        let array: Term = self.value(cx, array, reasons)?;
        let rest: Term = shape.read(&mut cx.terms, read, array, index);
        Ok(self.rewriter.simplify_head(cx, rest, reasons)?)
    }
}
