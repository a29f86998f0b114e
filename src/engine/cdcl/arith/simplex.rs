//! The simplex loop. Nonbasic unknowns always lie within their bounds, and the values always satisfy the rows.

use super::bounds::is_beyond;
use super::tableau::{Entry, Row};
use super::{Arithmetic, BoundId, Definition, Delta, Unknown};
use crate::logic::{Budget, Rational};
use std::cmp::Reverse;

/// After this many pivots in one check, Bland's rule takes over, which cannot cycle.
const GREEDY_PIVOTS: usize = 100;

impl Arithmetic {
    /// Repairs the values, or reports a conflict. It returns early if the budget ends.
    pub(in super::super) fn check(&mut self, budget: &Budget) {
        let mut pivots: usize = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            let violated = [false, true].into_iter().find_map(|is_upper| {
                let limit: &Delta =
                    self.bound(basic, is_upper).filter(|limit| is_beyond(self.value(basic), limit, is_upper))?;
                Some((self.tableau.row_of(basic)?, is_upper, limit.clone()))
            });
            let Some((row, too_high, limit)) = violated else {
                self.suspects.pop();
                self.unknowns[basic.index()].queued = false;
                continue;
            };
            let Some(place) = self.entering(row, too_high, pivots > GREEDY_PIVOTS + self.bounds.len()) else {
                return self.report_row(row, too_high);
            };
            if budget.poll().is_err() {
                return;
            }
            pivots += 1;
            self.pivot(row, place, &limit);
        }
    }

    /// The place in the row of an unknown that has room to move the basic one back.
    fn entering(&self, row: Row, too_high: bool, bland: bool) -> Option<usize> {
        let has_room = |entry: &Entry| -> bool {
            self.bound(entry.unknown, entry.factor.is_positive() != too_high)
                .is_none_or(|limit| limit != self.value(entry.unknown))
        };
        let cost = |entry: &Entry| -> (usize, Unknown) {
            (if bland { 0 } else { self.tableau.column(entry.unknown).len() }, entry.unknown)
        };
        let candidates = self.tableau.entries(row).iter().enumerate().filter(|(_, entry)| has_room(entry));
        candidates.min_by_key(|(_, entry)| cost(entry)).map(|(place, _)| place)
    }

    fn report_row(&mut self, row: Row, too_high: bool) {
        let bound = |unknown: Unknown, is_upper: bool| self.unknowns[unknown.index()].bounds[usize::from(is_upper)];
        let blocked = self
            .tableau
            .entries(row)
            .iter()
            .map(|entry| (bound(entry.unknown, entry.factor.is_positive() != too_high), entry.factor.abs()));
        let weights: Vec<(BoundId, Rational)> = blocked
            .chain([(bound(self.tableau.basic(row), too_high), Rational::ONE)])
            .filter_map(|(bound, weight)| Some((bound?, weight)))
            .collect();
        self.report_conflict(weights);
    }

    /// Brings the row's basic unknown to `target`, and exchanges it with the unknown at `place`.
    fn pivot(&mut self, row: Row, place: usize, target: &Delta) {
        self.pivots += 1;
        let Entry { unknown: entering, ref factor, .. } = self.tableau.entries(row)[place];
        let mut value: Delta = self.value(entering).clone();
        value.add_scaled(&factor.inverse(), &target.minus(self.value(self.tableau.basic(row))));
        self.move_to(entering, value);
        self.tableau.pivot(row, place);
        self.suspect(entering);
    }

    /// Sets a nonbasic unknown, and the basic ones that depend on it.
    pub(super) fn move_to(&mut self, unknown: Unknown, value: Delta) {
        let change: Delta = value.minus(self.value(unknown));
        self.unknowns[unknown.index()].value = value;
        self.tableau.ticks += 4 * self.tableau.column(unknown).len() as u64;
        for at in (0..self.tableau.column(unknown).len()).rev() {
            let cell = self.tableau.column(unknown)[at];
            let basic: Unknown = self.tableau.basic(cell.row);
            let data = &mut self.unknowns[basic.index()];
            match &mut data.definition {
                Definition::Slack { in_tableau, .. } if self.lazy_rows && data.bounds == [None; 2] => {
                    *in_tableau = false;
                    self.tableau.remove_row(cell.row);
                }
                _ => {
                    data.value.add_scaled(self.tableau.factor(cell), &change);
                    if data.bounds != [None; 2] {
                        self.suspect(basic);
                    }
                }
            }
        }
    }

    pub(super) fn suspect(&mut self, basic: Unknown) {
        if !std::mem::replace(&mut self.unknowns[basic.index()].queued, true) {
            self.suspects.push(Reverse(basic));
        }
    }

    pub(super) fn ensure_row(&mut self, unknown: Unknown) {
        let Definition::Slack { sum, in_tableau: in_tableau @ false } = &mut self.unknowns[unknown.index()].definition
        else {
            return;
        };
        *in_tableau = true;
        let sum = sum.clone();
        self.unknowns[unknown.index()].value = self.value_of_sum(sum.iter().map(|part| (part.0, &part.1)));
        self.tableau.add_row(unknown, &sum);
    }
}
