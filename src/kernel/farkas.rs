//! Certificates of linear arithmetic: the negated literals, each times a factor, add up to a contradiction.
//!
//! An inequality over integers is first divided by the greatest common divisor of its coefficients, and rounded. That
//! makes this one rule justify cuts and branches too.

use super::Checked;
use super::limits::is_huge;
use crate::logic::{Map, Op, Rational, Sort, Term, Terms};
use std::collections::BTreeMap;

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relation {
    Equal,
    AtMost,
    Below,
    Differs,
}

#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    /// In descending order of the terms, which are not linear themselves. No coefficient is zero.
    pub(crate) parts: Vec<(Term, Rational)>,
    pub(crate) constant: Rational,
    pub(crate) relation: Relation,
}

impl Comparison {
    /// `left - right`. A term is expanded after all that hold it, so the work is linear in the DAG.
    fn of(terms: &Terms, left: Term, right: Term, relation: Relation) -> Self {
        let mut sum = Self { parts: vec![], constant: Rational::ZERO, relation };
        let mut pending: BTreeMap<Term, Rational> = [(left, Rational::ONE)].into();
        *pending.entry(right).or_default() -= &Rational::ONE;
        while let Some((term, factor)) = pending.pop_last() {
            match (terms.op(term), terms.args(term)) {
                _ if factor.is_zero() => {}
                (Op::Add | Op::ToReal, args) => {
                    args.iter().for_each(|&arg| *pending.entry(arg).or_default() += &factor)
                }
                (Op::Mul, &[scale, arg]) if terms.as_number(scale).is_some() && !is_huge(&factor) => {
                    *pending.entry(arg).or_default() += &(&factor * terms.as_number(scale).unwrap_or(&Rational::ONE));
                }
                _ => match terms.as_number(term) {
                    Some(value) => sum.constant += &(&factor * value),
                    None => sum.parts.push((term, factor)),
                },
            }
        }
        sum
    }

    /// If the parts are integers, the number of which their sum is a whole multiple.
    pub(crate) fn stride(&self, terms: &Terms) -> Option<Rational> {
        let integers: bool = !self.parts.is_empty() && self.parts.iter().all(|part| terms.sort(part.0) == Sort::INT);
        integers.then(|| self.parts.iter().fold(Rational::ZERO, |gcd, part| gcd.gcd(&part.1)))
    }

    fn rounded(mut self, terms: &Terms) -> Self {
        if let Some(stride) = self.stride(terms) {
            self.parts.iter_mut().for_each(|part| part.1 = &part.1 / &stride);
            let constant: Rational = &self.constant / &stride;
            let strict: bool = self.relation == Relation::Below;
            self.constant = if strict { &constant.floor() + &Rational::ONE } else { constant.ceil() };
            self.relation = Relation::AtMost;
        }
        self
    }

    pub(crate) fn is_false(&self, terms: &Terms) -> bool {
        match self.relation {
            Relation::Equal if !self.parts.is_empty() => {
                self.stride(terms).is_some_and(|stride| !(&self.constant / &stride).is_integer())
            }
            _ if !self.parts.is_empty() => false,
            Relation::Equal => !self.constant.is_zero(),
            Relation::AtMost => self.constant.is_positive(),
            Relation::Below => !self.constant.is_negative(),
            Relation::Differs => self.constant.is_zero(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Farkas {
    negations: Map<Term, Option<Comparison>>,
}

impl Farkas {
    /// What holds if the literal is false. An equation reads as its first argument less its second.
    pub(crate) fn negation(&mut self, terms: &Terms, literal: Term) -> Option<&Comparison> {
        let (atom, positive) = terms.atom_of(literal);
        let compare = || -> Option<Comparison> {
            let [left, right] = *terms.args(atom) else { return None };
            match (terms.op(atom), positive) {
                _ if !terms.sort(left).is_numeric() => None,
                (Op::Le, false) => Some(Comparison::of(terms, left, right, Relation::AtMost).rounded(terms)),
                (Op::Le, true) => Some(Comparison::of(terms, right, left, Relation::Below).rounded(terms)),
                (Op::Eq, false) => Some(Comparison::of(terms, left, right, Relation::Equal)),
                (Op::Eq, true) => Some(Comparison::of(terms, left, right, Relation::Differs)),
                _ => None,
            }
        };
        self.negations.entry(literal).or_insert_with(compare).as_ref()
    }

    /// `args` holds a factor for each literal. The factor of an equation is followed by the side that counts positively.
    pub(super) fn refutes(&mut self, terms: &Terms, args: &[Term], clause: &[Term]) -> Checked<bool> {
        let mut args = args.iter().copied();
        let mut parts: Map<Term, Rational> = Map::default();
        let mut sum = Comparison { parts: vec![], constant: Rational::ZERO, relation: Relation::Equal };
        for &literal in clause {
            let mut factor: Rational =
                args.next().and_then(|arg| terms.as_number(arg)).ok_or("a factor is missing")?.clone();
            if factor.is_zero() {
                continue;
            }
            let addend: &Comparison = self.negation(terms, literal).ok_or("a literal is no comparison of numbers")?;
            if matches!(addend.relation, Relation::Equal | Relation::Differs) {
                let sides: &[Term] = terms.args(terms.atom_of(literal).0);
                let side: Term =
                    args.next().filter(|side| sides.contains(side)).ok_or("an equation's side is missing")?;
                factor = if side == sides[0] { factor } else { -&factor };
            } else if factor.is_negative() {
                return Err("an inequality has a negative factor".into());
            }
            let (weaker, stronger) = (sum.relation.min(addend.relation), sum.relation.max(addend.relation));
            if stronger == Relation::Differs && weaker != Relation::Equal {
                return Err("a disequation can be added to equations alone".into());
            }
            sum.relation = stronger;
            sum.constant += &(&factor * &addend.constant);
            for (term, coefficient) in &addend.parts {
                *parts.entry(*term).or_default() += &(&factor * coefficient);
            }
        }
        sum.parts = parts.into_iter().filter(|part| !part.1.is_zero()).collect();
        Ok(args.next().is_none() && sum.is_false(terms))
    }
}
