//! Finds the premises that a resolution step needs, in the order in which they become units, so that the kernel checks
//! the step in one pass and the premises left out need no proof.

use crate::evidence::{Recorder, Step};
use crate::logic::{Term, Terms};

const NONE: u32 = u32::MAX;

/// What one step has learned about an atom.
#[derive(Clone, Copy)]
struct Atom {
    round: u32,
    value: Option<bool>,
    /// The premise that gave the value.
    reason: u32,
    /// The first of the watches on the atom.
    watch: u32,
}

#[derive(Clone, Copy)]
struct Watch {
    premise: u32,
    next: u32,
}

#[derive(Default)]
pub(super) struct Chain {
    /// The atom and the sign of each term, which the bank would take two distant reads to give.
    literals: Vec<(Term, bool)>,
    atoms: Vec<Atom>,
    round: u32,
    watches: Vec<Watch>,
    /// For each premise, the two atoms that it last waited for.
    watched: Vec<[Term; 2]>,
    /// Premises to look at, the next one last.
    waiting: Vec<u32>,
    /// The premises that became units.
    trail: Vec<u32>,
    needed: Vec<bool>,
}

impl Chain {
    /// Nothing if unit propagation finds no conflict.
    pub(super) fn find(
        &mut self,
        terms: &Terms,
        proof: &Recorder,
        clause: &[Term],
        premises: &[Step],
    ) -> Option<Vec<Step>> {
        self.round += 1;
        self.literals.extend((self.literals.len()..terms.count()).map(|at| terms.atom_of(Term::at(at))));
        self.atoms.resize(terms.count(), Atom { round: 0, value: None, reason: NONE, watch: NONE });
        self.watches.clear();
        self.watched.clear();
        self.watched.resize(premises.len(), [Term::TRUE; 2]);
        self.trail.clear();
        self.waiting.clear();
        self.atom(Term::TRUE).value = Some(true);
        self.atom(Term::FALSE).value = Some(false);
        for &literal in clause {
            let (atom, positive) = self.literals[literal.index()];
            if self.atom(atom).value.replace(!positive) == Some(positive) {
                return Some(vec![]);
            }
        }
        // Conflict analysis lists the conflict first, and then the reasons backwards.
        self.waiting.extend(0..premises.len() as u32);
        while let Some(premise) = self.waiting.pop() {
            if self.visit(premise, &proof.inference(premises[premise as usize]).clause) {
                self.trail.push(premise);
                return Some(self.core(proof, premises));
            }
        }
        None
    }

    fn atom(&mut self, atom: Term) -> &mut Atom {
        let entry: &mut Atom = &mut self.atoms[atom.index()];
        if entry.round != self.round {
            *entry = Atom { round: self.round, value: None, reason: NONE, watch: NONE };
        }
        entry
    }

    /// Whether the premise is false. A unit is propagated; a premise with two open literals waits for either.
    fn visit(&mut self, premise: u32, literals: &[Term]) -> bool {
        let mut unit: Option<(Term, bool)> = None;
        for &literal in literals {
            let (atom, positive) = self.literals[literal.index()];
            match (self.atom(atom).value, unit) {
                (Some(value), _) if value == positive => return false,
                (None, None) => unit = Some((atom, positive)),
                (None, Some(first)) if first != (atom, positive) => {
                    let before: [Term; 2] = std::mem::replace(&mut self.watched[premise as usize], [first.0, atom]);
                    [first.0, atom]
                        .into_iter()
                        .filter(|new| !before.contains(new))
                        .for_each(|new| self.watch(new, premise));
                    return false;
                }
                _ => {}
            }
        }
        let Some((atom, positive)) = unit else { return true };
        let entry: &mut Atom = self.atom(atom);
        (entry.value, entry.reason) = (Some(positive), premise);
        let mut next: u32 = entry.watch;
        while let Some(watch) = self.watches.get(next as usize) {
            self.waiting.push(watch.premise);
            next = watch.next;
        }
        self.trail.push(premise);
        false
    }

    fn watch(&mut self, atom: Term, premise: u32) {
        let position = self.watches.len() as u32;
        let next: u32 = std::mem::replace(&mut self.atom(atom).watch, position);
        self.watches.push(Watch { premise, next });
    }

    fn core(&mut self, proof: &Recorder, premises: &[Step]) -> Vec<Step> {
        self.needed.clear();
        self.needed.resize(premises.len(), false);
        let mut core: Vec<Step> = Vec::with_capacity(self.trail.len());
        for &premise in self.trail.iter().rev() {
            if core.is_empty() || self.needed[premise as usize] {
                core.push(premises[premise as usize]);
                for &literal in &proof.inference(premises[premise as usize]).clause {
                    let reason: u32 = self.atoms[self.literals[literal.index()].0.index()].reason;
                    if reason != NONE {
                        self.needed[reason as usize] = true;
                    }
                }
            }
        }
        core.reverse();
        core
    }
}
