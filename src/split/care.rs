//! The cases in which the subformula at hand matters: `p = null ∨ f(read(m, p))` need not read at `null`. Such a read
//! would yield a term that nothing is known of, and each read at that term a case for every write.
//!
//! A result for which cases were left out is right outside its *gap*, their union. It serves wherever the conditions
//! exclude that gap, and the gap of a junction shrinks by the conditions that its own arguments set.

use super::boolean::{Booleans, Guard, Halt};

/// So many of the nearest conditions are tried against a new case, and against the gap of a known result.
pub(super) const NEAR: usize = 6;
pub(super) const FAR: usize = 64;

#[derive(Default)]
pub(super) struct Care {
    /// The earlier arguments of the enclosing conjunctions and disjunctions, each with the value that it must have.
    pub(super) conditions: Vec<(Guard, bool)>,
    /// Of the results under way, innermost last.
    pub(super) gaps: Vec<Guard>,
}

impl Care {
    /// Whether the case may be left out. If so, it joins the gaps.
    pub(super) fn leaves_out(&mut self, booleans: &mut Booleans, case: &Guard, reach: usize) -> Result<bool, Halt> {
        let is_excluded: bool = self.within(booleans, case.clone(), reach)?.is_false();
        if is_excluded && !case.is_false() {
            self.gaps.push(case.clone());
        }
        Ok(is_excluded)
    }

    /// Unites the gaps from position `first` on, and keeps what the `reach` nearest conditions allow of them.
    pub(super) fn close(&mut self, booleans: &mut Booleans, first: usize, reach: usize) -> Result<Guard, Halt> {
        let gap: Guard = booleans.junction(&self.gaps.split_off(first), false)?;
        let gap: Guard = self.within(booleans, gap, reach.min(FAR))?;
        if !gap.is_false() {
            self.gaps.push(gap.clone());
        }
        Ok(gap)
    }

    /// The part of the case that the `reach` nearest conditions allow.
    fn within(&self, booleans: &mut Booleans, mut case: Guard, reach: usize) -> Result<Guard, Halt> {
        for (condition, value) in self.conditions.iter().rev().take(reach) {
            if case.is_false() {
                break;
            }
            let condition: Guard = if *value { condition.clone() } else { booleans.not(condition)? };
            case = booleans.and(&case, &condition)?;
        }
        Ok(case)
    }
}
