//! Resolution chains, checked by unit propagation: with the clause false, the premises lead to a conflict.

use crate::logic::{Term, Terms};

#[derive(Default)]
pub(super) struct Propagation {
    /// A literal is false if its entry is the current round.
    marks: Vec<u64>,
    round: u64,
}

impl Propagation {
    /// One pass is enough if the premises come in the order in which they become units.
    pub(super) fn refutes(&mut self, terms: &mut Terms, premises: &[&[Term]], clause: &[Term]) -> bool {
        self.falsify_only(terms, clause);
        let contradicts = |&literal: &Term| -> bool {
            let (atom, positive) = terms.atom_of(literal);
            literal == Term::TRUE || !positive && self.is_false(atom)
        };
        if clause.iter().any(contradicts) {
            return true;
        }
        let mut progress = true;
        while std::mem::take(&mut progress) {
            for premise in premises {
                let mut open = premise.iter().copied().filter(|&literal| !self.is_false(literal));
                let Some(unit) = open.next() else { return true };
                if open.all(|other| other == unit) {
                    let negation: Term = terms.not(unit);
                    self.marks.resize(terms.count(), 0);
                    progress |= !self.is_false(negation);
                    self.marks[negation.index()] = self.round;
                }
            }
        }
        false
    }

    /// Whether `clause` has every literal of `part` but `false`.
    pub(super) fn includes(&mut self, terms: &Terms, clause: &[Term], part: &[Term]) -> bool {
        self.falsify_only(terms, clause);
        part.iter().all(|&literal| self.is_false(literal))
    }

    fn falsify_only(&mut self, terms: &Terms, clause: &[Term]) {
        self.round += 1;
        self.marks.resize(terms.count(), 0);
        for literal in clause.iter().chain([&Term::FALSE]) {
            self.marks[literal.index()] = self.round;
        }
    }

    fn is_false(&self, literal: Term) -> bool {
        self.marks[literal.index()] == self.round
    }
}
