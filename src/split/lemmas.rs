//! Conflict sets, kept so that they close other branches unseen ([FLEX] figure 1).
//!
//! Each set waits on one of its formulas that does not hold. When that one comes to hold, the set moves on to
//! another, and if there is none it closes the branch.

use crate::evidence::Step;
use crate::logic::{Map, Term};

/// Past this many formulas in all, the sets are forgotten: they only save work.
const CAPACITY: usize = 1 << 18;

/// Formulas that contradict the axioms together. The step concludes the clause of their negations.
#[derive(Clone, Debug)]
pub(super) struct Conflict {
    pub(super) formulas: Vec<Term>,
    pub(super) step: Step,
}

#[derive(Default)]
pub(super) struct Lemmas {
    waiting: Map<Term, Vec<Conflict>>,
    size: usize,
}

impl Lemmas {
    /// `watched` is the formula of the set that will be the first to stop holding.
    pub(super) fn learn(&mut self, conflict: Conflict, watched: Term) {
        if self.size > CAPACITY {
            *self = Self::default();
        }
        self.size += conflict.formulas.len();
        self.waiting.entry(watched).or_default().push(conflict);
    }

    /// A set that is complete now that `formula` holds.
    pub(super) fn wake(&mut self, formula: Term, holds: impl Fn(Term) -> bool) -> Option<Conflict> {
        let mut waiting: Vec<Conflict> = self.waiting.remove(&formula)?;
        while let Some(conflict) = waiting.pop() {
            match conflict.formulas.iter().find(|&&other| other != formula && !holds(other)) {
                Some(&missing) => self.waiting.entry(missing).or_default().push(conflict),
                None => {
                    waiting.push(conflict.clone());
                    self.waiting.insert(formula, waiting);
                    return Some(conflict);
                }
            }
        }
        None
    }
}
