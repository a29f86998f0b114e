//! The superposition engine: given-clause saturation with clause splitting, under a schedule of strategies.
//!
//! A problem in a fragment of [REW] gets the strategies that decide it, and any other those that search. They take turns,
//! each with clauses of its own. The turns are counted in steps, so a run does not depend on the clock.

mod active;
mod apart;
mod assumptions;
mod bank;
mod branch;
mod clause;
mod generate;
mod index;
mod journal;
mod order;
mod passive;
mod prover;
mod report;
mod rewrite;
mod simplify;
mod splitting;
mod strategy;
mod subsume;
#[cfg(test)]
mod tests;
mod unify;
mod values;

use crate::engine::{Consequence, Effort, Engine};
use crate::evidence::{Context, Fact, Reason, Verdict};
use crate::logic::{Stop, Term};
use crate::prepare::clauses::{Clausifier, Flattening};
use prover::{End, Prover, TICKS_PER_STEP};
use strategy::{DECISIONS, SCHEDULE, Strategy};

/// The steps of one share in the first round on a branch. Each round doubles them, up to the longest turn.
const FIRST_TURN: u64 = 4_000;
const LONGEST_TURN: u64 = 64_000;
/// The passive clauses that a search first has room for.
const FIRST_CAPACITY: usize = 20_000;
/// A search that has dropped clauses starts again, with more room, after this many steps for each unit of capacity.
const STEPS_PER_CAPACITY: u64 = 150;

/// Deciding without splitting is tried only once splitting has met this many cases.
const MANY_CASES: u64 = 64;

/// A strategy's place in the schedule.
struct Seat {
    strategy: &'static Strategy,
    prover: Option<Prover>,
    restarts: u32,
    /// Whether it has run out of clauses on this branch without showing anything.
    is_exhausted: bool,
    is_interrupted: bool,
}

#[derive(Default)]
pub(crate) struct Superposition {
    facts: Vec<Fact>,
    seats: Vec<Seat>,
    /// Whether the strategies are those for the fragments that terminate.
    deciding: bool,
    /// Whose turn it is. The strategy that decides a branch starts on the next.
    current: usize,
    branch: Vec<Term>,
    /// The turns taken on this branch, and the steps spent in the current one.
    turns: usize,
    spent: u64,
    /// The cases of split clauses refuted on this branch.
    cases: u64,
}

impl Engine for Superposition {
    fn assume(&mut self, _: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        self.facts.extend(axioms);
        self.begin_anew();
        Ok(())
    }

    fn decide(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Verdict {
        if self.branch != branch {
            self.branch = branch.to_vec();
            self.begin_anew();
        }
        self.take_turns(cx, effort).unwrap_or_else(|reason| {
            if let (Reason::Stopped(_), Some(seat)) = (&reason, self.seats.get_mut(self.current)) {
                // It may have stopped in the middle of a clause.
                seat.is_interrupted = true;
            }
            Verdict::Unknown(reason, None)
        })
    }

    fn consequences(&mut self, cx: &mut Context) -> Vec<Consequence> {
        let provers = self.seats.iter_mut().filter_map(|seat| seat.prover.as_mut());
        provers.flat_map(|prover| prover.consequences(cx)).collect()
    }
}

impl Superposition {
    /// A search that has dropped clauses may lack just those that the new question needs.
    fn begin_anew(&mut self) {
        (self.turns, self.spent, self.cases) = (0, 0, 0);
        for seat in &mut self.seats {
            seat.prover.take_if(|prover| !prover.is_complete());
            seat.is_exhausted = false;
        }
    }

    fn seat(&mut self, deciding: bool) {
        let strategies: &'static [Strategy] = if deciding { DECISIONS } else { SCHEDULE };
        (self.deciding, self.current) = (deciding, 0);
        self.seats = strategies
            .iter()
            .map(|strategy| Seat { strategy, prover: None, restarts: 0, is_exhausted: false, is_interrupted: false })
            .collect();
    }

    fn capacity(&self) -> usize {
        if self.deciding && self.current == 0 {
            usize::MAX
        } else {
            FIRST_CAPACITY << (2 * self.seats[self.current].restarts).min(12)
        }
    }

    fn take_turns(&mut self, cx: &mut Context, effort: Effort) -> Result<Verdict, Reason> {
        if self.seats.is_empty() {
            // The clauses tell which strategies suit the problem, and the first of those takes them over.
            let mut scout = Clausifier::new(Flattening::All);
            scout.assume(cx, &self.facts)?;
            scout.branch(cx, &self.branch)?;
            self.seat(scout.terminates());
            let mut first = Prover::new(cx, self.seats[0].strategy, scout, self.capacity());
            first.loaded.facts = self.facts.len();
            self.seats[0].prover = Some(first);
        }
        let mut left: u64 = effort.0;
        while !self.seats.iter().all(|seat| seat.is_exhausted) {
            let seat: &Seat = &self.seats[self.current];
            let turn: u64 =
                seat.strategy.share * (FIRST_TURN << (self.turns / self.seats.len()).min(16)).min(LONGEST_TURN);
            let is_early: bool =
                self.deciding && self.current > 0 && self.cases < MANY_CASES && !self.seats[0].is_exhausted;
            if self.spent >= turn || seat.is_exhausted || is_early {
                (self.current, self.turns, self.spent) = ((self.current + 1) % self.seats.len(), self.turns + 1, 0);
                continue;
            }
            let before: u64 = self.spent;
            if let Some(verdict) = self.work(cx, left.min(turn - before))? {
                return Ok(verdict);
            }
            left = left.saturating_sub(self.spent - before);
            if left == 0 {
                return Err(Reason::Effort);
            }
        }
        Err(Reason::Incomplete("saturation dropped clauses that were too large".into()))
    }

    /// Gives the current strategy some steps.
    fn work(&mut self, cx: &mut Context, steps: u64) -> Result<Option<Verdict>, Reason> {
        let capacity: usize = self.capacity();
        let seat: &mut Seat = &mut self.seats[self.current];
        let strategy: &'static Strategy = seat.strategy;
        if std::mem::take(&mut seat.is_interrupted) {
            seat.prover = None;
        }
        let prover: &mut Prover = seat
            .prover
            .get_or_insert_with(|| Prover::new(cx, strategy, Clausifier::new(strategy.flattening), capacity));
        let before: u64 = prover.bank.ticks;
        prover.load(cx, &self.facts, &self.branch)?;
        if self.deciding && !prover.clausifier.terminates() {
            self.seat(false);
            return Ok(None);
        }
        let end: Result<End, Reason> = prover.run(cx, prover.bank.ticks + steps * TICKS_PER_STEP);
        let spent: u64 = (prover.bank.ticks - before).div_ceil(TICKS_PER_STEP);
        self.spent += spent;
        self.cases += prover.counters.conflicts;
        cx.stats.add("saturation steps", spent);
        cx.stats.note("strategy", strategy.name);
        std::mem::take(&mut prover.counters).report(&mut cx.stats);
        let is_stale: bool = prover.bank.ticks / TICKS_PER_STEP / STEPS_PER_CAPACITY > capacity as u64;
        match end {
            Ok(End::Refuted { used, step }) => return Ok(Some(Verdict::Refuted { used, step })),
            Ok(End::Saturated) if prover.is_complete() => return Ok(Some(prover.verdict(cx, &self.facts))),
            Ok(End::Saturated) if !prover.passive.has_dropped => seat.is_exhausted = true,
            Err(Reason::Effort) if !(is_stale && prover.passive.has_dropped) => {}
            Ok(End::Saturated) | Err(Reason::Effort) => (seat.prover, seat.restarts) = (None, seat.restarts + 1),
            Err(reason) => return Err(reason),
        }
        Ok(None)
    }
}
