//! The superposition engine: given-clause saturation with clause splitting, under a schedule of strategies.
//!
//! A problem in a fragment of [REW] gets the one strategy that decides it. On any other, several strategies take turns,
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
mod unify;
mod values;

use crate::engine::{Consequence, Effort, Engine};
use crate::evidence::{Context, Fact, Reason, Switch, Verdict};
use crate::logic::{Stop, Term};
use crate::prepare::clauses::{Clausifier, Flattening};
use prover::{End, Prover, TICKS_PER_STEP};
use strategy::{DECISION, SCHEDULE, Strategy};

pub(crate) const SWITCHES: &[Switch] = &[];

/// The steps of a strategy's first turn on a branch. Each round doubles them, up to the longest turn.
const FIRST_TURN: u64 = 10_000;
const LONGEST_TURN: u64 = 200_000;

#[derive(Default)]
pub(crate) struct Superposition {
    facts: Vec<Fact>,
    /// Reads the problem until it is known which strategies suit it, and then passes to the first of them.
    scout: Option<Clausifier>,
    strategies: &'static [Strategy],
    /// For each strategy, once it has had a turn.
    provers: Vec<Option<Prover>>,
    /// The strategy whose turn it is. The one that decides a branch starts on the next.
    current: usize,
    branch: Vec<Term>,
    /// The turns taken on this branch, and the steps spent in the current one.
    turns: usize,
    spent: u64,
    /// The strategies that have run out of clauses on this branch without showing anything.
    exhausted: Vec<usize>,
}

impl Engine for Superposition {
    fn assume(&mut self, cx: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        self.facts.extend(axioms);
        self.exhausted.clear();
        match self.strategies {
            [] => self.scout.get_or_insert_default().assume(cx, axioms),
            _ => Ok(()),
        }
    }

    fn decide(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Verdict {
        if self.branch != branch {
            (self.branch, self.turns, self.spent) = (branch.to_vec(), 0, 0);
            self.exhausted.clear();
        }
        let verdict: Verdict = self.take_turns(cx, effort).unwrap_or_else(|reason| Verdict::Unknown(reason, None));
        for prover in self.provers.iter_mut().flatten() {
            std::mem::take(&mut prover.counters).report(&mut cx.stats);
        }
        verdict
    }

    fn consequences(&mut self, cx: &mut Context) -> Vec<Consequence> {
        self.provers.iter_mut().flatten().flat_map(|prover| prover.consequences(cx)).collect()
    }
}

impl Superposition {
    /// Chooses the strategies. A problem may leave the terminating fragments with any new formula, but never returns.
    fn plan(&mut self, cx: &mut Context) -> Result<(), Stop> {
        if self.strategies.is_empty() {
            let mut scout: Clausifier = self.scout.take().unwrap_or_default();
            scout.branch(cx, &self.branch)?;
            self.start(if scout.terminates() { std::slice::from_ref(&DECISION) } else { SCHEDULE });
            debug_assert!(scout.terminates() || self.strategies[0].flattening == Flattening::Auto);
            let mut first = Prover::new(cx, &self.strategies[0], scout);
            first.loaded.facts = self.facts.len();
            self.provers[0] = Some(first);
        }
        if let [Some(only)] = &mut self.provers[..] {
            only.load(cx, &self.facts, &self.branch)?;
            if !only.clausifier.terminates() && only.strategy.name == DECISION.name {
                self.start(SCHEDULE);
            }
        }
        Ok(())
    }

    fn start(&mut self, strategies: &'static [Strategy]) {
        self.strategies = strategies;
        self.provers = strategies.iter().map(|_| None).collect();
    }

    fn take_turns(&mut self, cx: &mut Context, effort: Effort) -> Result<Verdict, Reason> {
        self.plan(cx)?;
        let mut left: u64 = effort.0;
        while self.exhausted.len() < self.strategies.len() {
            let strategy: &'static Strategy = &self.strategies[self.current];
            let turn: u64 = (FIRST_TURN << (self.turns / self.strategies.len()).min(16)).min(LONGEST_TURN);
            if self.spent >= turn || self.exhausted.contains(&self.current) {
                (self.current, self.turns, self.spent) =
                    ((self.current + 1) % self.strategies.len(), self.turns + 1, 0);
                continue;
            }
            let prover: &mut Prover = self.provers[self.current]
                .get_or_insert_with(|| Prover::new(cx, strategy, Clausifier::new(strategy.flattening)));
            prover.load(cx, &self.facts, &self.branch)?;
            let before: u64 = prover.bank.ticks;
            let end: Result<End, Reason> = prover.run(cx, before + left.min(turn - self.spent) * TICKS_PER_STEP);
            let steps: u64 = (prover.bank.ticks - before).div_ceil(TICKS_PER_STEP);
            (self.spent, left) = (self.spent + steps, left.saturating_sub(steps));
            cx.stats.add("saturation steps", steps);
            cx.stats.note("strategy", strategy.name);
            match end {
                Ok(End::Refuted { used, step }) => return Ok(Verdict::Refuted { used, step }),
                Ok(End::Saturated) if prover.lossy || prover.unifier.gave_up => self.exhausted.push(self.current),
                Ok(End::Saturated) => return Ok(prover.verdict(cx, &self.facts)),
                Err(Reason::Effort) if left > 0 => {}
                Err(reason) => return Err(reason),
            }
        }
        Err(Reason::Incomplete("saturation dropped clauses that were too large".into()))
    }
}
