//! The SAT core: conflict-driven clause learning under assumptions, with hooks for a [`Theory`].
//!
//! Each variable stands for a formula, so that learned clauses can be recorded as resolution steps. Clauses may be
//! added at any time, in the middle of a search too.

mod analyze;
mod clauses;
mod heap;
mod propagate;
mod search;
mod share;

pub(crate) use search::{Outcome, Theory, rewind, search};
pub(crate) use share::{Exchange, SLICE};

use crate::engine::Effort;
use crate::evidence::{Context, Step};
use crate::logic::{Term, Terms, handle};
use clauses::{Arena, ClauseRef, Watch};
use heap::Activities;
use std::collections::VecDeque;

handle!(Var);
handle!(
    /// Twice the variable, plus one if negative.
    Lit
);

impl Lit {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    #[inline]
    pub(crate) fn new(var: Var, positive: bool) -> Self {
        Self(var.0 << 1 | u32::from(!positive))
    }

    #[inline]
    pub(crate) fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub(crate) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The literal itself if `keep`, else its negation.
    #[inline]
    pub(crate) fn signed(self, keep: bool) -> Self {
        Self(self.0 ^ u32::from(!keep))
    }
}

impl std::ops::Not for Lit {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    Decision,
    Clause(ClauseRef),
    /// The theory explains it on demand.
    Theory,
}

#[derive(Clone, Copy, Debug)]
struct Assignment {
    level: u32,
    cause: Cause,
}

/// A clause that became unit at level `due` but was added, and so propagated, at the higher level `at`.
#[derive(Clone, Copy, Debug)]
struct Late {
    clause: ClauseRef,
    due: u32,
    at: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Counters {
    pub(crate) decisions: u64,
    pub(crate) conflicts: u64,
    /// Work done here and in the theory, in units of about ten nanoseconds.
    pub(crate) ticks: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Sat {
    atoms: Vec<Term>,
    /// By literal.
    values: Vec<Option<bool>>,
    assignments: Vec<Assignment>,
    phases: Vec<bool>,
    activities: Activities,
    trail: Vec<Lit>,
    /// The length of the trail at each decision.
    levels: Vec<usize>,
    propagated: usize,
    arena: Arena,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    learned: Vec<ClauseRef>,
    /// Clauses that are stored but not yet watched.
    incoming: VecDeque<ClauseRef>,
    late: Vec<Late>,
    conflict: Option<ClauseRef>,
    /// Set once the clauses alone are contradictory.
    contradiction: Option<Step>,
    analysis: analyze::Scratch,
    schedule: search::Schedule,
    outbox: share::Outbox,
    pub(crate) counters: Counters,
}

impl Default for Sat {
    fn default() -> Self {
        let mut sat = Self {
            atoms: vec![],
            values: vec![],
            assignments: vec![],
            phases: vec![],
            activities: Activities::default(),
            trail: vec![],
            levels: vec![],
            propagated: 0,
            arena: Arena::default(),
            watches: vec![],
            learned: vec![],
            incoming: VecDeque::new(),
            late: vec![],
            conflict: None,
            contradiction: None,
            analysis: analyze::Scratch::default(),
            schedule: search::Schedule::default(),
            outbox: share::Outbox::default(),
            counters: Counters::default(),
        };
        sat.new_var(Term::TRUE);
        sat.assign(Lit::TRUE, Cause::Decision);
        sat.propagated = 1;
        sat
    }
}

impl Sat {
    /// The positive literal of a new variable that stands for `atom`. Only proofs read the formula.
    pub(crate) fn new_var(&mut self, atom: Term) -> Lit {
        let var = Var::at(self.atoms.len());
        self.atoms.push(atom);
        self.values.extend([None, None]);
        self.watches.extend([vec![], vec![]]);
        self.assignments.push(Assignment { level: 0, cause: Cause::Decision });
        self.phases.push(false);
        self.activities.add(var);
        self.analysis.add_var();
        Lit::new(var, true)
    }

    /// Adds a clause for good. The step concludes the clause of its literals' formulas.
    pub(crate) fn add_clause(&mut self, lits: &[Lit], step: Step) {
        self.store(lits, step);
    }

    /// Adds a clause that another search has learned. With a glue above 0 it may be deleted again.
    fn add_learned(&mut self, lits: &[Lit], glue: u32) {
        if let Some(clause) = self.store(lits, Step::NONE).filter(|_| glue > 0) {
            self.arena.mark_used(clause, glue);
            self.learned.push(clause);
        }
    }

    /// None if the clause is true for good.
    fn store(&mut self, lits: &[Lit], step: Step) -> Option<ClauseRef> {
        let mut lits: smallvec::SmallVec<[Lit; 8]> = lits.into();
        if lits.iter().any(|&lit| self.is_fixed(lit)) {
            return None;
        }
        lits.sort_unstable();
        lits.dedup();
        if lits.windows(2).any(|pair| pair[0] == !pair[1]) {
            return None;
        }
        if step == Step::NONE {
            lits.retain(|lit| !self.is_fixed(!*lit));
        }
        let clause: ClauseRef = self.arena.add(&lits, step);
        if lits.len() > 1 && lits[..2].iter().all(|&lit| self.value(lit).is_none()) {
            self.watch(clause);
        } else {
            self.incoming.push_back(clause);
        }
        Some(clause)
    }

    /// Searches without a theory. After `Sat`, [`Self::value`] gives a total assignment until the next search.
    pub(crate) fn solve(&mut self, cx: &mut Context, assumptions: &[Lit], effort: Effort) -> Outcome {
        search(self, cx, assumptions, effort)
    }

    #[inline]
    pub(crate) fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.value(lit) == Some(true)
    }

    /// Whether the literal is true without any decision or assumption.
    #[inline]
    pub(crate) fn is_fixed(&self, lit: Lit) -> bool {
        self.is_true(lit) && self.level_of(lit) == 0
    }

    pub(crate) fn atom(&self, var: Var) -> Term {
        self.atoms[var.index()]
    }

    pub(crate) fn formula(&self, terms: &mut Terms, lit: Lit) -> Term {
        terms.literal(self.atom(lit.var()), lit.is_positive())
    }

    pub(crate) fn formulas(&self, terms: &mut Terms, lits: &[Lit]) -> Vec<Term> {
        lits.iter().map(|&lit| self.formula(terms, lit)).collect()
    }

    /// Makes this the sign that the variable's next decision tries.
    pub(crate) fn prefer(&mut self, lit: Lit) {
        self.phases[lit.var().index()] = lit.is_positive();
    }

    #[inline]
    pub(crate) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    #[inline]
    pub(crate) fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    fn level_of(&self, lit: Lit) -> u32 {
        self.assignments[lit.var().index()].level
    }

    /// Takes the most active unassigned variable off the queue, with its saved sign.
    pub(crate) fn next_decision(&mut self) -> Option<Lit> {
        if self.trail.len() == self.atoms.len() {
            return None;
        }
        loop {
            let var: Var = self.activities.pop()?;
            let lit = Lit::new(var, self.phases[var.index()]);
            if self.value(lit).is_none() {
                return Some(lit);
            }
        }
    }

    /// Puts back a variable that the theory took from [`Self::next_decision`] and passed over.
    #[inline]
    pub(crate) fn requeue(&mut self, var: Var) {
        self.activities.insert(var);
    }

    /// Has the variable decided as early as one of the latest conflict.
    pub(crate) fn hasten(&mut self, var: Var) {
        self.activities.bump(var);
    }

    /// Whether the variable has taken part in a conflict.
    pub(crate) fn was_in_conflict(&self, var: Var) -> bool {
        self.activities.is_active(var)
    }

    /// For the theory: an unassigned literal follows from the trail.
    #[inline]
    pub(crate) fn imply(&mut self, lit: Lit) {
        debug_assert!(self.value(lit).is_none());
        self.assign(lit, Cause::Theory);
    }

    /// For the theory: this valid clause is false.
    pub(crate) fn report_conflict(&mut self, lits: &[Lit], step: Step) {
        debug_assert!(lits.iter().all(|&lit| self.is_true(!lit)));
        if self.conflict.is_none() {
            self.conflict = Some(self.arena.add_transient(lits, step));
        }
    }

    #[inline]
    pub(crate) fn in_conflict(&self) -> bool {
        self.conflict.is_some()
    }

    /// Whether unit propagation has nothing left to do.
    #[inline]
    pub(crate) fn is_quiet(&self) -> bool {
        self.propagated == self.trail.len() && self.incoming.is_empty() && self.conflict.is_none()
    }

    #[inline]
    fn assign(&mut self, lit: Lit, cause: Cause) {
        self.values[lit.index()] = Some(true);
        self.values[(!lit).index()] = Some(false);
        self.assignments[lit.var().index()] = Assignment { level: self.level(), cause };
        self.trail.push(lit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_brute_force_as_clauses_arrive() {
        let mut rng = fastrand::Rng::with_seed(7);
        let cx = &mut Context::default();
        for _ in 0..300 {
            let mut sat = Sat::default();
            let vars: Vec<Lit> = (0..9).map(|_| sat.new_var(Term::TRUE)).collect();
            let mut some = |most: usize| -> Vec<Lit> {
                (0..rng.usize(most / 2..=most)).map(|_| vars[rng.usize(..9)].signed(rng.bool())).collect()
            };
            let mut clauses: Vec<Vec<Lit>> = vec![];
            for _ in 0..10 {
                for clause in [some(3), some(4), some(4), some(5)] {
                    sat.add_clause(&clause, Step::NONE);
                    clauses.push(clause);
                }
                let assumptions = some(3);
                match sat.solve(cx, &assumptions, Effort::UNLIMITED) {
                    Outcome::Sat => {
                        assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| sat.is_true(lit))));
                        assert!(assumptions.iter().all(|&lit| sat.is_true(lit)));
                    }
                    Outcome::Unsat { core, .. } => {
                        assert!(core.iter().all(|lit| assumptions.contains(lit)));
                        for row in 0..1u32 << 9 {
                            let holds = |lit: &Lit| (row >> (lit.var().index() - 1) & 1 == 1) == lit.is_positive();
                            assert!(!(core.iter().all(holds) && clauses.iter().all(|c| c.iter().any(holds))));
                        }
                    }
                    Outcome::Unknown(reason) => panic!("{reason}"),
                }
            }
        }
    }
}
