//! Reading values off a feasible tableau, and moving them apart where the bounds leave room.

use super::{Arithmetic, Definition, Delta, Unknown};
use crate::logic::{Op, Rational, Term, Terms};
use crate::prepare::simplify::Linear;

/// How many steps to either side a nudge may go.
const REACH: i64 = 1 << 14;

impl Arithmetic {
    /// A term that no comparison mentions is zero.
    pub(in super::super) fn value_of(&self, terms: &Terms, term: Term) -> Delta {
        let of_leaf = |leaf: Term| self.of_term.get(&leaf).map(|&unknown| self.value(unknown));
        if !matches!(terms.op(term), Op::Add | Op::Mul | Op::ToReal | Op::Number(_)) {
            return of_leaf(term).cloned().unwrap_or_default();
        }
        let linear = Linear::of(terms, term);
        let mut total = Delta::from(linear.constant);
        for (leaf, factor) in &linear.parts {
            of_leaf(*leaf).inspect(|value| total.add_scaled(factor, value));
        }
        total
    }

    /// A positive number that every bound allows in place of δ, as it does every smaller one.
    pub(in super::super) fn safe_delta(&self) -> Rational {
        let mut delta = Rational::ONE;
        for bound in &self.bounds {
            let value: &Delta = self.value(bound.unknown);
            let room: Delta = if bound.is_upper { bound.value.minus(value) } else { value.minus(&bound.value) };
            if room.real.is_positive() && room.delta.is_negative() {
                delta = delta.min(&room.real / &-&room.delta);
            }
        }
        delta
    }

    /// Tries to change a term's value at random, and keeps all bounds and whole values.
    pub(in super::super) fn nudge(&mut self, terms: &Terms, term: Term, random: &mut fastrand::Rng) -> bool {
        Linear::of(terms, term).parts.iter().any(|&(leaf, _)| {
            let unknown: Unknown = self.unknown_for(terms, leaf);
            let movers: Vec<Unknown> = match self.tableau.row_of(unknown) {
                Some(row) => self.tableau.entries(row).iter().map(|entry| entry.unknown).collect(),
                None => vec![unknown],
            };
            movers.into_iter().any(|mover| self.nudge_nonbasic(mover, random))
        })
    }

    fn nudge_nonbasic(&mut self, mover: Unknown, random: &mut fastrand::Rng) -> bool {
        if self.is_fixed(mover) {
            return false;
        }
        self.tableau.ticks += 10 * (1 + self.tableau.column(mover).len() as u64);
        let dependents =
            self.tableau.column(mover).iter().map(|&cell| (self.tableau.basic(cell.row), self.tableau.factor(cell)));
        let moved: Vec<(Unknown, &Rational)> = dependents.chain([(mover, const { &Rational::ONE })]).collect();
        let mut step = Rational::ONE;
        for &(unknown, factor) in &moved {
            let data = &self.unknowns[unknown.index()];
            if data.is_integer && matches!(data.definition, Definition::Term(_)) {
                step = &step * &(&step * factor).denominator();
            }
        }
        let (mut least, mut most) = (Rational::int(-REACH), Rational::int(REACH));
        for &(unknown, factor) in &moved {
            for is_upper in [false, true] {
                let Some(limit) = self.bound(unknown, is_upper) else { continue };
                let steps: Delta = limit.minus(self.value(unknown)).times(&(factor * &step).inverse());
                if is_upper == factor.is_positive() {
                    most = most.min(steps.floor());
                } else {
                    least = least.max(steps.ceil());
                }
            }
        }
        let (Some(least), Some(most)) = (least.to_i64(), most.to_i64()) else { return false };
        if least >= most {
            return false;
        }
        let mut value: Delta = self.value(mover).clone();
        value.real += &(&step * &Rational::int(random.i64(least..=most)));
        self.move_to(mover, value);
        true
    }
}
