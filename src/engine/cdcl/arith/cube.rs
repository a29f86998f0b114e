//! The unit cube test of Bromberger and Weidenbach. Where the bounds leave room for a cube of side 1, its centre rounds
//! to a solution. That settles the wide, unbounded problems on which branching drifts away.

use super::bounds::is_beyond;
use super::{Arithmetic, Bound, Definition, Delta, Unknown};
use crate::logic::{Budget, Rational};

impl Arithmetic {
    /// Tries to give all integers whole values. If it fails, the values stay.
    pub(super) fn round_cube(&mut self, budget: &Budget) -> bool {
        let Some(narrowed) = self.narrowed_bounds() else { return false };
        let (level, before): (usize, Vec<Delta>) =
            (self.levels.len(), self.unknowns.iter().map(|data| data.value.clone()).collect());
        self.open_level();
        for bound in narrowed {
            let (unknown, value, is_upper) = (bound.unknown, bound.value.clone(), bound.is_upper);
            self.push_bound(bound);
            self.enforce(unknown, value, is_upper);
        }
        self.check(budget);
        let fits: bool = self.implied.is_empty() && budget.poll().is_ok();
        self.backtrack(level);
        let half: Rational = Rational::int(2).inverse();
        // A slack comes after the parts of its sum.
        for (at, old) in before.into_iter().enumerate() {
            let data = &self.unknowns[at];
            self.unknowns[at].value = match &data.definition {
                _ if !fits => old,
                Definition::Slack { sum, .. } => self.value_of_sum(sum.iter().map(|part| (part.0, &part.1))),
                Definition::Term(_) if data.is_integer => (&data.value.real + &half).floor().into(),
                Definition::Term(_) => continue,
            };
        }
        fits
    }

    /// The bounds of the sums, each moved in by as much as rounding can change its sum. None if two of them cross.
    fn narrowed_bounds(&mut self) -> Option<Vec<Bound>> {
        self.tableau.ticks += 2 * self.bounds.len() as u64;
        let mut narrowed: Vec<Bound> = vec![];
        for (at, data) in self.unknowns.iter().enumerate() {
            let Definition::Slack { sum, .. } = &data.definition else { continue };
            let rounded = sum.iter().filter(|part| self.unknowns[part.0.index()].is_integer);
            let reach: Rational = &rounded.fold(Rational::ZERO, |all, part| &all + &part.1.abs()) / &Rational::int(2);
            let [lower, upper] = [false, true].map(|is_upper| {
                let previous = data.bounds[usize::from(is_upper)];
                let mut value: Delta = self.bounds[previous?.index()].value.clone();
                value.real += &if is_upper { -&reach } else { reach.clone() };
                Some(Bound { value, unknown: Unknown::at(at), is_upper, source: None, previous })
            });
            if lower.as_ref().zip(upper.as_ref()).is_some_and(|(low, high)| is_beyond(&low.value, &high.value, true)) {
                return None;
            }
            narrowed.extend(lower.into_iter().chain(upper));
        }
        Some(narrowed)
    }
}
