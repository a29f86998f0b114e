//! Asserting bounds, and propagating them: to the comparisons on the same unknown, and through short rows.

use super::tableau::Row;
use super::{Arithmetic, Bound, BoundId, Comparison, Deduction, Delta, Premise, Threshold, Unknown};
use crate::engine::sat::{Lit, Sat};
use crate::logic::Rational;
use smallvec::SmallVec;

/// Longer rows seldom imply a bound, and explain it badly.
const LONGEST_ROW: usize = 12;
const LONGEST_COLUMN: usize = 200;

/// A row as a sum that is zero.
type Equation = SmallVec<[(Unknown, Rational); LONGEST_ROW + 1]>;

impl Arithmetic {
    pub(in super::super) fn assert(&mut self, comparison: Comparison, holds: bool, premise: Premise) {
        self.tableau.ticks += 8;
        let threshold: &Threshold = &self.thresholds[comparison.index()];
        let (unknown, is_upper) = (threshold.unknown, holds == threshold.true_below);
        let value: &Delta = if is_upper { &threshold.below } else { &threshold.above };
        if self.bound(unknown, is_upper).is_some_and(|old| !is_beyond(old, value, is_upper)) {
            return;
        }
        let value: Delta = value.clone();
        self.ensure_row(unknown);
        let bounds: [Option<BoundId>; 2] = self.unknowns[unknown.index()].bounds;
        let (previous, opposite) = (bounds[usize::from(is_upper)], bounds[usize::from(!is_upper)]);
        let source: Option<(Comparison, Premise)> = Some((comparison, premise));
        let bound: BoundId = self.push_bound(Bound { value: value.clone(), unknown, is_upper, source, previous });
        if let Some(opposite) = opposite.filter(|other| is_beyond(&self.bounds[other.index()].value, &value, is_upper))
        {
            self.report_conflict([(bound, Rational::ONE), (opposite, Rational::ONE)]);
        } else {
            self.enforce(unknown, value, is_upper);
        }
    }

    /// Moves an unknown within a new bound, or leaves that to the simplex.
    pub(super) fn enforce(&mut self, unknown: Unknown, value: Delta, is_upper: bool) {
        if is_beyond(self.value(unknown), &value, is_upper) {
            match self.tableau.row_of(unknown) {
                Some(_) => self.suspect(unknown),
                None => self.move_to(unknown, value),
            }
        }
    }

    pub(super) fn push_bound(&mut self, bound: Bound) -> BoundId {
        let id = BoundId::at(self.bounds.len());
        self.unknowns[bound.unknown.index()].bounds[usize::from(bound.is_upper)] = Some(id);
        self.bounds.push(bound);
        id
    }

    pub(super) fn report_conflict(&mut self, weights: impl IntoIterator<Item = (BoundId, Rational)>) {
        let start: usize = self.weights.len();
        self.weights.extend(weights);
        self.implied.push((Lit::FALSE, Deduction { bounds: start..self.weights.len(), conclusion: None }));
    }

    /// Implies the literal of a comparison that has just come into play, if the bounds decide it.
    pub(in super::super) fn review(&mut self, comparison: Comparison) {
        let Threshold { unknown, ref below, ref above, true_below, lit: Some(lit), .. } =
            self.thresholds[comparison.index()]
        else {
            return;
        };
        for (is_upper, limit) in [(true, below), (false, above)] {
            if let Some(bound) = self.unknowns[unknown.index()].bounds[usize::from(is_upper)]
                && !is_beyond(&self.bounds[bound.index()].value, limit, is_upper)
            {
                self.weights.push((bound, Rational::ONE));
                let deduction =
                    Deduction { bounds: self.weights.len() - 1..self.weights.len(), conclusion: Some(comparison) };
                self.implied.push((lit.signed(is_upper == true_below), deduction));
            }
        }
    }

    /// Finds the literals that the bounds asserted since the last call imply.
    pub(in super::super) fn propagate(&mut self, sat: &Sat) {
        let mut rows: Vec<Row> = vec![];
        while let Some(Bound { value, unknown, is_upper, previous, .. }) = self.bounds.get(self.propagated) {
            let (bound, unknown) = (BoundId::at(self.propagated), *unknown);
            let known: Option<&Delta> = previous.map(|previous| &self.bounds[previous.index()].value);
            let decided: SmallVec<[Comparison; 4]> = self.decided_by(unknown, *is_upper, value, known, sat);
            self.conclude(&decided, *is_upper, [(bound, Rational::ONE)]);
            self.propagated += 1;
            let column = self.tableau.column(unknown).iter().take(LONGEST_COLUMN).map(|cell| cell.row);
            rows.extend(
                column
                    .chain(self.tableau.row_of(unknown))
                    .filter(|&row| self.tableau.entries(row).len() <= LONGEST_ROW),
            );
        }
        rows.sort_unstable();
        rows.dedup();
        for row in rows {
            self.propagate_row(row, sat);
        }
    }

    /// The unassigned comparisons that a bound decides and the `known` one does not.
    fn decided_by(
        &self,
        unknown: Unknown,
        is_upper: bool,
        value: &Delta,
        known: Option<&Delta>,
        sat: &Sat,
    ) -> SmallVec<[Comparison; 4]> {
        let watched: &[Comparison] = &self.unknowns[unknown.index()].watched;
        let position = |value: &Delta| -> usize {
            watched.partition_point(|comparison| {
                let threshold: &Threshold = &self.thresholds[comparison.index()];
                if is_upper { threshold.below < *value } else { threshold.above <= *value }
            })
        };
        let range: std::ops::Range<usize> = match is_upper {
            true => position(value)..known.map_or(watched.len(), position),
            false => known.map_or(0, position)..position(value),
        };
        let is_open = |comparison: &Comparison| {
            self.thresholds[comparison.index()].lit.is_some_and(|lit| sat.value(lit).is_none())
        };
        range.map(|at| watched[at]).filter(is_open).collect()
    }

    fn conclude(
        &mut self,
        decided: &[Comparison],
        is_upper: bool,
        weights: impl IntoIterator<Item = (BoundId, Rational)>,
    ) {
        if decided.is_empty() {
            return;
        }
        let start: usize = self.weights.len();
        self.weights.extend(weights);
        for &comparison in decided {
            let Threshold { lit, true_below, .. } = self.thresholds[comparison.index()];
            let deduction = Deduction { bounds: start..self.weights.len(), conclusion: Some(comparison) };
            self.implied.extend(lit.map(|lit| (lit.signed(is_upper == true_below), deduction)));
        }
    }

    fn propagate_row(&mut self, row: Row, sat: &Sat) {
        self.tableau.ticks += 4 + self.tableau.entries(row).len() as u64;
        for greatest in [false, true] {
            let lacks = |unknown: Unknown, positive: bool| self.bound(unknown, positive == greatest).is_none();
            let basic: Unknown = self.tableau.basic(row);
            let entries = self.tableau.entries(row).iter();
            let mut unbounded = (lacks(basic, false).then_some(basic).into_iter()).chain(
                entries.filter(|entry| lacks(entry.unknown, entry.factor.is_positive())).map(|entry| entry.unknown),
            );
            let only: Option<Unknown> = unbounded.next();
            if unbounded.next().is_none() && only.is_none_or(|only| !self.unknowns[only.index()].watched.is_empty()) {
                let entries = self.tableau.entries(row).iter().map(|entry| (entry.unknown, entry.factor.clone()));
                let equation: Equation = entries.chain([(basic, Rational::int(-1))]).collect();
                self.propagate_extreme(&equation, greatest, only, sat);
            }
        }
    }

    /// Bounds each term of the equation, or `only` that one, by the greatest or least sum of the others.
    fn propagate_extreme(&mut self, equation: &Equation, greatest: bool, only: Option<Unknown>, sat: &Sat) {
        self.tableau.ticks += 5 * equation.len() as u64;
        let mut extreme = Delta::default();
        for (unknown, factor) in equation {
            if let Some(bound) = self.bound(*unknown, factor.is_positive() == greatest) {
                extreme.add_scaled(factor, bound);
            }
        }
        for (unknown, factor) in equation.iter().filter(|part| only.is_none_or(|only| only == part.0)) {
            let is_upper: bool = factor.is_positive() != greatest;
            if self.unknowns[unknown.index()].watched.is_empty() {
                continue;
            }
            let mut value: Delta = self.bound(*unknown, !is_upper).cloned().unwrap_or_default();
            value.add_scaled(&-&factor.inverse(), &extreme);
            if self.unknowns[unknown.index()].is_integer {
                value = if is_upper { value.floor() } else { value.ceil() }.into();
            } else if !value.delta.is_zero() {
                // Any positive multiple of δ says the same: the bound is strict.
                value.delta = Rational::int(if is_upper { -1 } else { 1 });
            }
            let known: Option<&Delta> = self.bound(*unknown, is_upper);
            if known.is_some_and(|known| !is_beyond(known, &value, is_upper)) {
                continue;
            }
            let decided: SmallVec<[Comparison; 4]> = self.decided_by(*unknown, is_upper, &value, known, sat);
            if !decided.is_empty() {
                let others = equation.iter().filter(|part| part.0 != *unknown).filter_map(|(other, weight)| {
                    Some((
                        self.unknowns[other.index()].bounds[usize::from(weight.is_positive() == greatest)]?,
                        (weight / factor).abs(),
                    ))
                });
                let weights: Vec<(BoundId, Rational)> = others.collect();
                self.conclude(&decided, is_upper, weights);
            }
        }
    }
}

/// Whether `value` violates `limit` as an upper or a lower bound.
#[inline]
pub(super) fn is_beyond(value: &Delta, limit: &Delta, is_upper: bool) -> bool {
    if is_upper { value > limit } else { value < limit }
}
