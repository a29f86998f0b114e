//! Finds the factors of a small arithmetic certificate, by Gaussian and then Fourier-Motzkin elimination.

use crate::kernel::{Comparison, Relation};
use crate::logic::{Rational, Term, Terms};
use std::collections::BTreeMap;

/// Elimination can square the number of rows with each unknown. Larger systems are left to simplex.
const MAX_ROWS: usize = 200;

struct Row {
    sum: Comparison,
    /// How much of each hypothesis is in it.
    factors: Vec<Rational>,
}

impl Row {
    fn coefficient(&self, unknown: Term) -> Option<&Rational> {
        self.sum.parts.iter().find(|part| part.0 == unknown).map(|part| &part.1)
    }

    /// This row, plus the multiple of the other that cancels the unknown.
    fn cancel(&self, other: &Self, unknown: Term) -> Option<Self> {
        let scale: Rational = -&(self.coefficient(unknown)? / other.coefficient(unknown)?);
        let mut parts: BTreeMap<Term, Rational> = self.sum.parts.iter().cloned().collect();
        for (term, coefficient) in &other.sum.parts {
            *parts.entry(*term).or_default() += &(&scale * coefficient);
        }
        let sum = Comparison {
            parts: parts.into_iter().rev().filter(|part| !part.1.is_zero()).collect(),
            constant: &self.sum.constant + &(&scale * &other.sum.constant),
            relation: self.sum.relation.max(other.sum.relation),
        };
        let factors = self.factors.iter().zip(&other.factors).map(|(own, added)| own + &(&scale * added));
        Some(Self { sum, factors: factors.collect() })
    }
}

/// A factor for each hypothesis, such that their sum is false.
pub(super) fn contradiction(terms: &Terms, hypotheses: Vec<Comparison>) -> Option<Vec<Rational>> {
    let count: usize = Some(hypotheses.len()).filter(|&count| count <= MAX_ROWS)?;
    let unit = |own: usize| -> Vec<Rational> { (0..count).map(|at| Rational::int((at == own).into())).collect() };
    let mut rows: Vec<Row> =
        hypotheses.into_iter().enumerate().map(|(at, sum)| Row { sum, factors: unit(at) }).collect();
    loop {
        if let Some(position) = rows.iter().position(|row| row.sum.is_false(terms)) {
            return Some(rows.swap_remove(position).factors);
        }
        rows.retain(|row| !row.sum.parts.is_empty());
        if let Some(position) = rows.iter().position(|row| row.sum.relation == Relation::Equal) {
            let equation: Row = rows.swap_remove(position);
            let unknown: Term = equation.sum.parts[0].0;
            rows = rows.into_iter().map(|row| row.cancel(&equation, unknown).unwrap_or(row)).collect();
        } else {
            rows.retain(|row| row.sum.relation != Relation::Differs);
            rows = eliminate_cheapest(rows)?;
        }
    }
}

fn eliminate_cheapest(rows: Vec<Row>) -> Option<Vec<Row>> {
    let mut signs: BTreeMap<Term, [usize; 2]> = BTreeMap::new();
    for (term, coefficient) in rows.iter().flat_map(|row| &row.sum.parts) {
        signs.entry(*term).or_default()[usize::from(coefficient.is_positive())] += 1;
    }
    let (pairs, unknown) = signs.into_iter().map(|(term, [lower, upper])| (lower * upper, term)).min()?;
    if pairs + rows.len() > MAX_ROWS {
        return None;
    }
    let (bounds, mut rest): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.coefficient(unknown).is_some());
    let (upper, lower): (Vec<Row>, Vec<Row>) =
        bounds.into_iter().partition(|row| row.coefficient(unknown).is_some_and(Rational::is_positive));
    rest.extend(upper.iter().flat_map(|upper| lower.iter().filter_map(move |lower| upper.cancel(lower, unknown))));
    Some(rest)
}
