//! Simplification of one clause by the active ones, and of the active ones by a new one.

use super::bank::{Bank, Node};
use super::clause::{Clause, Literal, Literals, Ticket};
use super::prover::Prover;
use super::rewrite::MAX_STEPS;
use super::unify::Parent;
use std::cmp::Reverse;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Care {
    /// With unit clauses alone.
    Quick,
    Thorough,
}

pub(super) enum Simplified {
    Unchanged,
    Redundant,
    To(Clause),
}

/// Puts the large literals first, and drops those that are false or repeated. True for a tautology.
fn tidy(bank: &Bank, literals: &mut Literals) -> bool {
    let mut is_tautology: bool = false;
    literals.retain(|literal| {
        let flipped: bool = (bank.size(literal.left), literal.left) < (bank.size(literal.right), literal.right);
        let (left, right): (Node, Node) = literal.sides(flipped);
        *literal = Literal::new(left, right, literal.positive);
        let is_decided: bool = left == right || bank.is_value(left) && bank.is_value(right);
        is_tautology |= is_decided && (left == right) == literal.positive;
        !is_decided
    });
    if literals.len() > 1 {
        literals.sort_unstable_by_key(|literal| (Reverse(literal.size(bank)), literal.atom(), literal.positive));
        literals.dedup();
        is_tautology |= literals.windows(2).any(|pair| pair[0].atom() == pair[1].atom());
    }
    is_tautology
}

impl Prover {
    /// Leaves in `self.guard` the support of the clauses that it used. The clause's own literals may be reordered.
    pub(super) fn simplify(&mut self, clause: &mut Clause, care: Care) -> Simplified {
        self.guard.clear();
        self.journal.begin();
        self.rules.fuel = MAX_STEPS;
        self.bank.ticks += 10 + 6 * clause.literals.len() as u64;
        let length: usize = clause.literals.len();
        let mut literals: Literals = clause.literals.clone();
        let mut changed: bool = self.eliminate_variables(&mut literals);
        if changed {
            self.journal
                .cite(&mut self.bank, clause.record, |bank, var| self.unifier.instance(bank, var, Parent::First));
        } else {
            self.journal.cite(&mut self.bank, clause.record, |_, var| var);
        }
        if tidy(&self.bank, &mut literals) || self.is_too_large(&literals) {
            return Simplified::Redundant;
        }
        let (rewrites, is_unit): (u64, bool) = (self.counters.rewrites, literals.len() == 1);
        literals.iter_mut().for_each(|literal| *literal = self.rewrite_literal(*literal, is_unit));
        if self.counters.rewrites != rewrites {
            changed = true;
            if tidy(&self.bank, &mut literals) || self.is_too_large(&literals) {
                return Simplified::Redundant;
            }
        }
        if self.use_disequalities(&mut literals) || self.is_subsumed(&mut literals, care) {
            return Simplified::Redundant;
        }
        if !changed && literals.len() == length {
            clause.literals = literals;
            return Simplified::Unchanged;
        }
        let mut simpler = Clause { literals, support: clause.support.clone(), ..*clause };
        simpler.support.add(&self.guard);
        simpler.record = self.journal.derive(&simpler);
        Simplified::To(simpler)
    }

    fn is_too_large(&mut self, literals: &[Literal]) -> bool {
        let is_too_large: bool =
            literals.first().is_some_and(|largest| largest.size(&self.bank) > self.loaded.max_size);
        self.lossy |= is_too_large;
        is_too_large
    }

    /// Destructive equality resolution: `x ≠ t ∨ C` is `C` with `t` for `x`. The unifier keeps the substitution.
    fn eliminate_variables(&mut self, literals: &mut Literals) -> bool {
        let Self { bank, unifier, .. } = self;
        let mut changed: bool = false;
        for literal in literals.iter().filter(|literal| !literal.positive) {
            if bank.is_variable(literal.left) || bank.is_variable(literal.right) {
                if !changed {
                    unifier.reset();
                }
                let (left, right) = ((literal.left, Parent::First), (literal.right, Parent::First));
                changed |=
                    (unifier.is_free(bank, left) || unifier.is_free(bank, right)) && unifier.unify(bank, left, right);
            }
        }
        for literal in literals.iter_mut().filter(|_| changed) {
            *literal = literal.map(|side| unifier.instance(bank, side, Parent::First));
        }
        changed
    }

    /// Cuts the ground equations that are known to be false. True if the clause holds such a disequality.
    fn use_disequalities(&mut self, literals: &mut Literals) -> bool {
        let is_unit: bool = literals.len() == 1;
        let mut is_subsumed: bool = false;
        literals.retain(|literal| {
            if is_subsumed || !literal.is_ground(&self.bank) {
                return true;
            }
            let unit: Option<Ticket> = self.active.disequalities.get(&literal.atom()).copied();
            let is_known: bool = match unit.filter(|&unit| self.store.is_current(unit)) {
                Some(unit) => {
                    self.rely_on(unit);
                    true
                }
                // A group spells out a pair when the calculus needs it as a clause, which then has to stay.
                None => (literal.positive || !is_unit) && self.rely_on_group(literal.atom()),
            };
            is_subsumed = is_known && !literal.positive;
            !is_known
        });
        is_subsumed
    }

    /// Notes that the current simplification uses an active clause, under the matcher's substitution.
    #[inline]
    pub(super) fn rely_on(&mut self, ticket: Ticket) {
        let clause: &Clause = &self.store[ticket];
        self.bank.ticks += 2 + clause.support.assumptions.len() as u64 / 2;
        self.guard.add(&clause.support);
        self.journal.cite(&mut self.bank, clause.record, |bank, var| self.matcher.instance(bank, var));
    }

    /// Backward simplification, by a clause that is about to become active.
    pub(super) fn simplify_others(&mut self, ticket: Ticket) {
        match self.store[ticket].literals[..] {
            [unit] if unit.positive => {
                self.rewrite_others(ticket);
                if !unit.oriented {
                    self.subsume_others(ticket);
                }
            }
            _ => self.subsume_others(ticket),
        }
    }

    /// Takes a clause out of the indexes. It comes next, and is simplified then.
    pub(super) fn recall(&mut self, ticket: Ticket) {
        let renewed: Ticket = self.store.renew(ticket);
        self.passive.push_urgent(renewed);
    }
}
