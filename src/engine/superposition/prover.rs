//! The given-clause loop of one strategy. Only active clauses simplify others or take part in inferences.

use super::active::Active;
use super::apart::Groups;
use super::assumptions::{Assumptions, Meaning, Support};
use super::bank::Bank;
use super::branch::Loaded;
use super::clause::{Clause, Store, Ticket};
use super::journal::Journal;
use super::passive::{Heap, Passive};
use super::report::Outbox;
use super::rewrite::Rules;
use super::simplify::{Care, Simplified};
use super::splitting::Splitter;
use super::strategy::{Splitting, Strategy};
use super::unify::{Matcher, Unifier};
use super::values::Values;
use crate::evidence::{Context, Reason, Stats, Step};
use crate::logic::{Stop, Term};
use crate::prepare::clauses::Clausifier;

/// The bank's ticks in one step of `Effort`.
pub(super) const TICKS_PER_STEP: u64 = 64;

#[derive(Default)]
pub(super) struct Counters {
    pub(super) given: u64,
    pub(super) generated: u64,
    pub(super) rewrites: u64,
    pub(super) subsumed: u64,
    pub(super) cut: u64,
    pub(super) splits: u64,
    pub(super) conflicts: u64,
}

impl Counters {
    pub(super) fn report(self, stats: &mut Stats) {
        stats.add("given clauses", self.given);
        stats.add("generated clauses", self.generated);
        stats.add("rewrite steps", self.rewrites);
        stats.add("subsumed clauses", self.subsumed);
        stats.add("literals cut", self.cut);
        stats.add("clauses split", self.splits);
        stats.add("split cases refuted", self.conflicts);
    }
}

pub(super) struct Prover {
    pub(super) strategy: &'static Strategy,
    pub(super) clausifier: Clausifier,
    pub(super) loaded: Loaded,
    pub(super) bank: Bank,
    pub(super) store: Store,
    pub(super) assumptions: Assumptions,
    pub(super) passive: Passive,
    /// Clauses that will be split unless something simplifies them first.
    pub(super) waiting: Heap,
    pub(super) active: Active,
    pub(super) rules: Rules,
    pub(super) groups: Groups,
    pub(super) values: Values,
    pub(super) splitter: Splitter,
    pub(super) unifier: Unifier,
    pub(super) matcher: Matcher,
    /// The support of the clauses that the current simplification has used.
    pub(super) guard: Support,
    pub(super) journal: Journal,
    pub(super) outbox: Outbox,
    pub(super) counters: Counters,
    /// Whether a clause was dropped for its size.
    pub(super) lossy: bool,
}

/// How a run ends if it is not cut short.
pub(super) enum End {
    Refuted { used: Vec<Term>, step: Step },
    Saturated,
}

impl Prover {
    pub(super) fn new(cx: &Context, strategy: &'static Strategy, clausifier: Clausifier, capacity: usize) -> Self {
        Self {
            strategy,
            clausifier,
            loaded: Loaded::default(),
            bank: Bank::new(&cx.terms, u32::from(strategy.costs[0])),
            store: Store::default(),
            assumptions: Assumptions::default(),
            passive: Passive::new(strategy, capacity),
            waiting: Heap::default(),
            active: Active::default(),
            rules: Rules::default(),
            groups: Groups::default(),
            values: Values::default(),
            splitter: Splitter::default(),
            unifier: Unifier::default(),
            matcher: Matcher::default(),
            guard: Support::default(),
            journal: Journal::new(cx.proof.on()),
            outbox: Outbox::default(),
            counters: Counters::default(),
            lossy: false,
        }
    }

    /// Whether no inference was left out, so that a saturation means what it should.
    pub(super) fn is_complete(&self) -> bool {
        !(self.lossy || self.unifier.gave_up || self.passive.has_dropped)
    }

    /// Works on the loaded branch until the bank's ticks pass `deadline`. Another call goes on from there.
    pub(super) fn run(&mut self, cx: &mut Context, deadline: u64) -> Result<End, Reason> {
        loop {
            cx.budget.poll()?;
            if self.bank.ticks > deadline {
                return Err(Reason::Effort);
            }
            self.passive.trim(&self.bank, &mut self.store, &self.assumptions);
            let end: Option<End> = if self.splitter.needs_model {
                self.find_model(cx, deadline)?
            } else if let Some(given) = self.passive.pop(&self.store) {
                self.process(cx, given)?
            } else if let Some(ticket) = self.waiting.pop(&self.store) {
                self.split(cx, ticket);
                None
            } else {
                (!self.spell_out_next(true) && !self.separate_values(cx)).then_some(End::Saturated)
            };
            if let Some(end) = end {
                return Ok(end);
            }
        }
    }

    fn process(&mut self, cx: &mut Context, given: Ticket) -> Result<Option<End>, Stop> {
        let clause: Clause = self.store.remove(given);
        if !self.assumptions.hold(&clause.support) {
            return Ok(None);
        }
        self.counters.given += 1;
        self.spell_out_next(false);
        let Some(given) = self.reduce(clause, Care::Thorough) else { return Ok(None) };
        if self.store[given].literals.is_empty() {
            return Ok(self.conflict(cx, given));
        }
        self.offer(given);
        match self.is_splittable(given) {
            true if self.strategy.splitting == Splitting::Last => self.postpone(given),
            true => self.split(cx, given),
            false => {
                self.orient(given);
                self.simplify_others(given);
                self.activate(given);
                self.generate(cx, given)?;
            }
        }
        Ok(None)
    }

    /// An empty clause refutes the branch, or else the current choice of components.
    fn conflict(&mut self, cx: &mut Context, empty: Ticket) -> Option<End> {
        // It stays at hand for as long as its assumptions hold.
        self.passive.push(&self.bank, &self.store, empty);
        let formulas = self.store[empty].support.assumptions.iter().map(|&used| match self.assumptions[used].meaning {
            Meaning::Branch(formula) => Some(formula),
            Meaning::Component(_) => None,
        });
        let Some(used) = formulas.collect::<Option<Vec<Term>>>() else {
            self.counters.conflicts += 1;
            self.split(cx, empty);
            return None;
        };
        Some(End::Refuted { used, step: self.justify(cx, self.store[empty].record) })
    }

    /// Stores what simplification leaves of a clause. If that took further assumptions, the clause itself is frozen.
    fn reduce(&mut self, mut clause: Clause, care: Care) -> Option<Ticket> {
        let simpler: Option<Clause> = match self.simplify(&mut clause, care) {
            Simplified::Unchanged => return Some(self.store.add(clause)),
            Simplified::Redundant => None,
            Simplified::To(simpler) => Some(simpler),
        };
        if !clause.support.includes(&self.guard) {
            let frozen: Ticket = self.store.add(clause);
            self.freeze(frozen);
        }
        simpler.map(|simpler| self.store.add(simpler))
    }

    /// Takes in a new clause.
    pub(super) fn admit(&mut self, clause: Clause) {
        self.counters.generated += 1;
        self.bank.ticks += 30;
        if let Some(ticket) = self.reduce(clause, Care::Quick) {
            self.passive.push(&self.bank, &self.store, ticket);
        }
    }

    /// Keeps a clause out of the search for as long as the guard holds.
    pub(super) fn freeze(&mut self, ticket: Ticket) {
        let own: &Support = &self.store[ticket].support;
        self.guard.add(own);
        self.bank.ticks += self.guard.assumptions.len() as u64;
        self.assumptions.watch(&self.store, ticket, &self.guard);
    }

    /// After a retraction: drops the clauses that have lost their support, and thaws those that have lost their guard.
    pub(super) fn settle(&mut self) {
        for ticket in std::mem::take(&mut self.assumptions.shaken) {
            self.bank.ticks += 1;
            if !self.store.is_current(ticket) {
                continue;
            }
            self.bank.ticks += 10;
            if self.assumptions.hold(&self.store[ticket].support) {
                let thawed: Ticket = self.store.renew(ticket);
                self.passive.push(&self.bank, &self.store, thawed);
            } else {
                self.store.remove(ticket);
            }
        }
    }
}
