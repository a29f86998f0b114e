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

/// A factor for each hypothesis, such that their sum is false. `cuts` gets the sums on the way that rounding tightens.
pub(super) fn contradiction(
    terms: &Terms,
    hypotheses: Vec<Comparison>,
    cuts: &mut Vec<Comparison>,
) -> Option<Vec<Rational>> {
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
            // The smallest coefficient loses the least about divisibility.
            let unknown: Term = equation.sum.parts.iter().min_by_key(|part| part.1.abs())?.0;
            rows = rows.into_iter().map(|row| row.cancel(&equation, unknown).unwrap_or(row)).collect();
        } else {
            rows.retain(|row| row.sum.relation != Relation::Differs);
            let is_loose =
                |sum: &&Comparison| sum.stride(terms).is_some_and(|stride| !(&sum.constant / &stride).is_integer());
            cuts.extend(rows.iter().map(|row| &row.sum).filter(is_loose).cloned());
            rows = eliminate_cheapest(rows)?;
        }
    }
}

fn eliminate_cheapest(rows: Vec<Row>) -> Option<Vec<Row>> {
    // For each unknown: whether it has a coefficient other than 1 or -1, and its numbers of lower and upper bounds.
    let mut signs: BTreeMap<Term, (bool, [usize; 2])> = BTreeMap::new();
    for (term, coefficient) in rows.iter().flat_map(|row| &row.sum.parts) {
        let (is_scaled, bounds) = signs.entry(*term).or_default();
        *is_scaled |= !coefficient.abs().is_one();
        bounds[usize::from(coefficient.is_positive())] += 1;
    }
    let costs = signs
        .into_iter()
        .map(|(term, (is_scaled, [lower, upper]))| (is_scaled && lower * upper > 0, lower * upper, term));
    let (_, pairs, unknown) = costs.min()?;
    if pairs + rows.len() > MAX_ROWS {
        return None;
    }
    let (bounds, mut rest): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.coefficient(unknown).is_some());
    let (upper, lower): (Vec<Row>, Vec<Row>) =
        bounds.into_iter().partition(|row| row.coefficient(unknown).is_some_and(Rational::is_positive));
    rest.extend(upper.iter().flat_map(|upper| lower.iter().filter_map(move |lower| upper.cancel(lower, unknown))));
    Some(rest)
}
