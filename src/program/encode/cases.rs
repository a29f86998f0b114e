//! A scalar as a list of alternatives, each under its guard. Operations go through the list, so that addresses,
//! counters and indexes stay concrete when states merge, and only comparisons of inputs reach the prover.

use super::guards;
use crate::logic::{Sort, Term, Terms};
use smallvec::{SmallVec, smallvec};

/// A value with more symbolic alternatives becomes one conditional term.
const MAX_SYMBOLIC: usize = 48;
/// An operation visits no more pairs of alternatives.
const MAX_PAIRS: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Case {
    pub(super) value: Term,
    pub(super) guard: Term,
}

/// Never empty, and in the order of the values. On the current path exactly one guard holds. A formula has one case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cases(SmallVec<[Case; 2]>);

impl From<Term> for Cases {
    fn from(value: Term) -> Self {
        Self(smallvec![Case { value, guard: Term::TRUE }])
    }
}

impl Cases {
    pub(super) fn all(&self) -> &[Case] {
        &self.0
    }

    /// Joins the cases that have one value. `None` if no guard can hold.
    pub(super) fn gather(terms: &mut Terms, mut cases: Vec<Case>) -> Option<Self> {
        cases.retain(|case| case.guard != Term::FALSE);
        cases.sort_by_key(|case| case.value);
        let join = |same: &[Case]| -> Case {
            let guards: Vec<Term> = same.iter().map(|case| case.guard).collect();
            Case { value: same[0].value, guard: terms.or(&guards) }
        };
        let joined = Self(cases.chunk_by(|first, second| first.value == second.value).map(join).collect());
        (!joined.0.is_empty()).then(|| joined.settled(terms))
    }

    /// Picks among values by guards of which one holds.
    pub(super) fn select<'a>(terms: &mut Terms, choices: impl IntoIterator<Item = (Term, &'a Self)>) -> Option<Self> {
        let mut cases: Vec<Case> = vec![];
        for (chosen, value) in choices {
            cases.extend(value.0.iter().map(|case| Case { guard: guards::and(terms, chosen, case.guard), ..*case }));
        }
        Self::gather(terms, cases)
    }

    fn settled(self, terms: &mut Terms) -> Self {
        let symbolic: usize = self.0.iter().filter(|case| !terms.is_value(case.value)).count();
        // Comparing computed values case by case would make a new atom of every pair.
        let is_computed: bool = self.0.iter().any(|case| !terms.args(case.value).is_empty());
        if self.0.len() == 1 || is_computed || symbolic > MAX_SYMBOLIC || terms.sort(self.0[0].value) == Sort::BOOL {
            return self.term(terms).into();
        }
        self
    }

    pub(super) fn term(&self, terms: &mut Terms) -> Term {
        let mut term: Term = self.0[0].value;
        for case in &self.0[1..] {
            term = match terms.sort(term) {
                Sort::BOOL => guards::choose(terms, case.guard, case.value, term),
                _ => terms.ite(case.guard, case.value, term),
            };
        }
        term
    }

    fn guard_of(&self, value: Term) -> Term {
        self.0.binary_search_by_key(&value, |case| case.value).map_or(Term::FALSE, |at| self.0[at].guard)
    }

    pub(super) fn merge(terms: &mut Terms, condition: Term, then: &Self, otherwise: &Self) -> Self {
        if condition == Term::TRUE || then == otherwise {
            return then.clone();
        }
        if condition == Term::FALSE {
            return otherwise.clone();
        }
        if terms.sort(then.0[0].value) == Sort::BOOL {
            return guards::choose(terms, condition, then.0[0].value, otherwise.0[0].value).into();
        }
        let mut values: Vec<Term> = then.0.iter().chain(&otherwise.0).map(|case| case.value).collect();
        values.sort_unstable();
        values.dedup();
        let case = |value: Term| -> Case {
            Case { value, guard: guards::choose(terms, condition, then.guard_of(value), otherwise.guard_of(value)) }
        };
        Self(values.into_iter().map(case).collect()).settled(terms)
    }

    /// Without the cases that the path plainly rules out.
    pub(super) fn on(&self, terms: &mut Terms, path: Term) -> Self {
        let possible = self.0.iter().copied().filter(|case| guards::decide(terms, path, case.guard) != Some(false));
        let possible = Self(possible.collect());
        if possible.0.is_empty() { self.clone() } else { possible.settled(terms) }
    }

    pub(super) fn is_concrete(&self, terms: &Terms) -> bool {
        self.0.iter().all(|case| terms.is_value(case.value))
    }

    pub(super) fn equal(&self, terms: &mut Terms, other: &Self) -> Term {
        if self == other {
            return Term::TRUE;
        }
        if !self.is_concrete(terms) || !other.is_concrete(terms) {
            return self.relate(terms, other, Terms::eq);
        }
        let both: Vec<Term> =
            self.0.iter().map(|case| guards::and(terms, case.guard, other.guard_of(case.value))).collect();
        terms.or(&both)
    }

    /// The formula that says that the two values are in the relation.
    pub(super) fn relate(&self, terms: &mut Terms, other: &Self, relation: fn(&mut Terms, Term, Term) -> Term) -> Term {
        if self.0.len() * other.0.len() > MAX_PAIRS {
            let (left, right): (Term, Term) = (self.term(terms), other.term(terms));
            return relation(terms, left, right);
        }
        self.holds(terms, |terms, left| other.holds(terms, |terms, right| relation(terms, left, right)))
    }

    /// The formula that says that the value has the property.
    fn holds(&self, terms: &mut Terms, mut property: impl FnMut(&mut Terms, Term) -> Term) -> Term {
        let verdicts: SmallVec<[Term; 2]> = self.0.iter().map(|case| property(terms, case.value)).collect();
        if verdicts.iter().all(|&verdict| verdict == verdicts[0]) {
            return verdicts[0];
        }
        let parts: Vec<Term> =
            self.0.iter().zip(verdicts).map(|(case, is)| guards::and(terms, case.guard, is)).collect();
        terms.or(&parts)
    }

    /// An arithmetic operation: case by case on numbers, and else on whole terms.
    pub(super) fn combine(
        &self,
        terms: &mut Terms,
        other: &Self,
        apply: impl Fn(&mut Terms, Term, Term) -> Term,
    ) -> Self {
        // Going through the cases of a concrete factor or divisor keeps the result linear.
        let open =
            |of: &Self, terms: &mut Terms| if of.is_concrete(terms) { of.clone() } else { of.term(terms).into() };
        let (mut left, mut right): (Self, Self) = (open(self, terms), open(other, terms));
        if left.0.len() * right.0.len() > MAX_PAIRS {
            (left, right) = (left.term(terms).into(), right.term(terms).into());
        }
        let mut cases: Vec<Case> = vec![];
        for first in &left.0 {
            for second in &right.0 {
                let guard: Term = guards::and(terms, first.guard, second.guard);
                cases.push(Case { value: apply(terms, first.value, second.value), guard });
            }
        }
        Self::gather(terms, cases).unwrap_or(left)
    }
}
