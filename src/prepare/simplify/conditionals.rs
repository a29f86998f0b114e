//! Lifting a comparison with a number over `ite`, as [BDD] lifts every atom. A tower of conditionals over numbers,
//! such as a program counter, then leaves no arithmetic behind.

use super::Simplifier;
use super::booleans::choose;
use crate::evidence::Context;
use crate::logic::{Map, Op, Term, Terms, deep};
use std::sync::Arc;

/// The most atoms that lifting may make.
const MAX_LIFTS: usize = 1_500_000;
const MAX_OUTCOMES: usize = 256;

/// What a conditional term can come to.
#[derive(Clone, Debug)]
enum Outcomes {
    /// Only these numbers, in the order of their handles.
    Numbers(Arc<[Term]>),
    SomeNumbers,
    NoNumber,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Lifting {
    outcomes: Map<Term, Outcomes>,
    lifts: usize,
}

impl Lifting {
    fn outcomes(&mut self, terms: &Terms, term: Term) -> Outcomes {
        match terms.op(term) {
            Op::Ite => {}
            Op::Number(_) => return Outcomes::Numbers(Arc::new([term])),
            _ => return Outcomes::NoNumber,
        }
        if let Some(known) = self.outcomes.get(&term) {
            return known.clone();
        }
        let outcomes: Outcomes = match [1, 2].map(|side| deep(|| self.outcomes(terms, terms.arg(term, side)))) {
            [Outcomes::Numbers(then), Outcomes::Numbers(otherwise)] => {
                let mut all: Vec<Term> = [then, otherwise].concat();
                all.sort();
                all.dedup();
                if all.len() <= MAX_OUTCOMES { Outcomes::Numbers(all.into()) } else { Outcomes::SomeNumbers }
            }
            [Outcomes::NoNumber, Outcomes::NoNumber] => Outcomes::NoNumber,
            _ => Outcomes::SomeNumbers,
        };
        self.outcomes.insert(term, outcomes.clone());
        outcomes
    }
}

impl Simplifier {
    /// Takes a literal in normal form.
    pub(super) fn lift(&mut self, cx: &mut Context, literal: Term) -> Term {
        let (atom, positive) = cx.terms.atom_of(literal);
        let &[left, right] = cx.terms.args(atom) else { return literal };
        let (tower, number) = if cx.terms.as_number(left).is_some() { (right, left) } else { (left, right) };
        if cx.terms.op(tower) != Op::Ite || cx.terms.as_number(number).is_none() || self.conditionals.lifts > MAX_LIFTS
        {
            return literal;
        }
        let compare = |terms: &mut Terms, value: Term| {
            terms.rebuild(atom, &if tower == left { [value, right] } else { [left, value] })
        };
        match self.conditionals.outcomes(&cx.terms, tower) {
            Outcomes::NoNumber => return literal,
            Outcomes::Numbers(numbers) if cx.terms.op(atom) == Op::Eq && numbers.binary_search(&number).is_err() => {
                return Term::truth(!positive);
            }
            _ => self.conditionals.lifts += 1,
        }
        let [then, otherwise] = [1, 2].map(|side| {
            let branch: Term = cx.terms.arg(tower, side);
            let case: Term = compare(&mut cx.terms, branch);
            self.visit(cx, case)
        });
        let guard: Term = cx.terms.arg(tower, 0);
        let lifted: Term = choose(&mut cx.terms, guard, then, otherwise);
        cx.terms.literal(lifted, positive)
    }
}
