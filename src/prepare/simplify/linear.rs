//! Linear forms of arithmetic terms, and the normal forms of sums and comparisons that they give.

use crate::logic::{Op, Rational, Sort, Term, Terms};
use std::collections::BinaryHeap;

/// A sum of multiples and a constant. The terms are in rising order, and none is a sum, a multiple or a number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linear {
    pub(crate) parts: Vec<(Term, Rational)>,
    pub(crate) constant: Rational,
}

impl Linear {
    pub(crate) fn of(terms: &Terms, term: Term) -> Self {
        Self::of_sum(terms, vec![(term, Rational::ONE)])
    }

    pub(crate) fn difference(terms: &Terms, left: Term, right: Term) -> Self {
        Self::of_sum(terms, vec![(left, Rational::ONE), (right, Rational::int(-1))])
    }

    /// Factors flow down from the largest handle, so a shared subterm is opened once.
    pub(super) fn of_sum(terms: &Terms, roots: Vec<(Term, Rational)>) -> Self {
        let mut linear = Self::default();
        let mut pending = BinaryHeap::from(roots);
        while let Some((term, mut factor)) = pending.pop() {
            while pending.peek().is_some_and(|next| next.0 == term) {
                factor += &pending.pop().map(|next| next.1).unwrap_or_default();
            }
            match (terms.op(term), terms.as_number(term)) {
                _ if factor.is_zero() => {}
                (_, Some(number)) => linear.constant += &(&factor * number),
                (Op::Add | Op::ToReal, _) => pending.extend(terms.args(term).iter().map(|&arg| (arg, factor.clone()))),
                (op, _) => match (op == Op::Mul).then(|| terms.as_number(terms.arg(term, 0))).flatten() {
                    Some(number) => pending.push((terms.arg(term, 1), &factor * number)),
                    None => linear.parts.push((term, factor)),
                },
            }
        }
        linear.parts.reverse();
        linear
    }

    /// The divisor that leaves coprime whole factors, the first of them positive.
    pub(crate) fn content(&self) -> Rational {
        let divisor: Rational = self.parts.iter().fold(Rational::ZERO, |divisor, part| divisor.gcd(&part.1));
        match self.parts.first() {
            None => Rational::ONE,
            Some((_, factor)) if factor.is_negative() => -&divisor,
            Some(_) => divisor,
        }
    }

    pub(crate) fn to_term(&self, terms: &mut Terms, sort: Sort) -> Term {
        let mut summands: Vec<Term> = Vec::with_capacity(self.parts.len() + 1);
        for (term, factor) in &self.parts {
            let converted: Term = if terms.sort(*term) == sort { *term } else { terms.real(*term) };
            summands.push(terms.scale(factor.clone(), converted));
        }
        if summands.is_empty() || !self.constant.is_zero() {
            summands.push(terms.number(self.constant.clone(), sort));
        }
        terms.add(&summands)
    }

    /// The sum divided by its content, and the number that this equals when the form is zero.
    fn solved(&self, terms: &mut Terms) -> (Term, Rational) {
        let divisor: Rational = self.content();
        let is_integral: bool = self.parts.iter().all(|part| terms.sort(part.0) == Sort::INT);
        let parts: Vec<(Term, Rational)> = self.parts.iter().map(|(term, factor)| (*term, factor / &divisor)).collect();
        let sum: Term =
            Self { parts, constant: Rational::ZERO }.to_term(terms, if is_integral { Sort::INT } else { Sort::REAL });
        (sum, -&(&self.constant / &divisor))
    }

    /// The normal form of `self <= 0`. Over the integers it is always a literal of an atom `sum <= number`.
    pub(crate) fn at_most_zero(&self, terms: &mut Terms) -> Term {
        let (sum, limit) = self.solved(terms);
        let (sort, is_upper) = (terms.sort(sum), self.parts.first().is_none_or(|part| part.1.is_positive()));
        if sort == Sort::REAL {
            let limit: Term = terms.number(limit, sort);
            return if is_upper { terms.le(sum, limit) } else { terms.le(limit, sum) };
        }
        let below: Term = terms.number(if is_upper { limit.floor() } else { &limit.ceil() - &Rational::ONE }, sort);
        let atom: Term = terms.le(sum, below);
        terms.literal(atom, is_upper)
    }

    /// The normal form of `self = 0`.
    pub(crate) fn is_zero(&self, terms: &mut Terms) -> Term {
        let (sum, value) = self.solved(terms);
        if terms.sort(sum) == Sort::INT && !value.is_integer() {
            return Term::FALSE;
        }
        let value: Term = terms.number(value, terms.sort(sum));
        terms.eq(sum, value)
    }
}
