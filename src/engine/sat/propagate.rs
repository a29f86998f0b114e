//! Unit propagation with two watched literals, clauses that arrive during a search, and backtracking.

use super::clauses::{ClauseRef, Watch};
use super::{Cause, Late, Lit, Sat};

impl Sat {
    /// Runs to a fixed point or a conflict.
    pub(super) fn propagate(&mut self) {
        while self.conflict.is_none() {
            if let Some(&lit) = self.trail.get(self.propagated) {
                self.propagated += 1;
                self.visit_watches(!lit);
            } else if let Some(clause) = self.incoming.pop_front() {
                self.attach(clause);
            } else {
                return;
            }
        }
    }

    fn visit_watches(&mut self, falsified: Lit) {
        let mut watches: Vec<Watch> = std::mem::take(&mut self.watches[falsified.index()]);
        self.counters.ticks += 3 + watches.len() as u64 / 2;
        let (mut read, mut kept) = (0, 0);
        while let Some(&(mut watch)) = watches.get(read) {
            read += 1;
            let mut value: Option<bool> = self.value(watch.blocker);
            if value != Some(true) && !watch.is_binary() {
                self.counters.ticks += 1;
                let lits: &[Lit] = self.arena.lits(watch.clause());
                watch.blocker = Lit(lits[0].0 ^ lits[1].0 ^ falsified.0);
                value = self.values[watch.blocker.index()];
                if value != Some(true)
                    && let (lits, Some(found)) = self.arena.find_watch(watch.clause(), &self.values)
                {
                    (lits[0], lits[1], lits[found]) = (watch.blocker, lits[found], falsified);
                    self.watches[lits[1].index()].push(watch);
                    continue;
                }
            }
            watches[kept] = watch;
            kept += 1;
            match value {
                Some(true) => {}
                None => self.assign(watch.blocker, Cause::Clause(watch.clause())),
                Some(false) => {
                    self.conflict = Some(watch.clause());
                    break;
                }
            }
        }
        watches.drain(kept..read);
        self.watches[falsified.index()] = watches;
    }

    /// Watches a clause of which some literals may be false already, without leaving the current level.
    fn attach(&mut self, clause: ClauseRef) {
        for slot in 0..2 {
            let lits: &[Lit] = self.arena.lits(clause);
            let rank = |position: &usize| -> u32 {
                match self.value(lits[*position]) {
                    Some(true) => u32::MAX,
                    None => u32::MAX - 1,
                    Some(false) => self.level_of(lits[*position]),
                }
            };
            let best: usize = (slot..lits.len()).max_by_key(rank).unwrap_or(slot);
            self.arena.lits_mut(clause).swap(slot, best);
        }
        self.watch(clause);
        self.settle(clause);
    }

    /// Propagates a clause whose second watch is false, and remembers it if that happens above its proper level.
    fn settle(&mut self, clause: ClauseRef) {
        let lits: &[Lit] = self.arena.lits(clause);
        let (first, second) = if self.is_true(!lits[1]) { (lits[0], lits[1]) } else { (lits[1], lits[0]) };
        if !self.is_true(!second) || !lits[2..].iter().all(|&lit| self.is_true(!lit)) {
            return;
        }
        let due: u32 = self.level_of(second);
        match self.value(first) {
            None => self.assign(first, Cause::Clause(clause)),
            Some(false) => self.conflict = self.conflict.or(Some(clause)),
            Some(true) => {}
        }
        if due < self.level_of(first) {
            self.late.push(Late { clause, due, at: self.level() });
        }
    }

    pub(super) fn undo_to(&mut self, level: u32) {
        let length: usize = self.levels[level as usize];
        self.levels.truncate(level as usize);
        self.counters.ticks += (self.trail.len() - length) as u64;
        for lit in self.trail.drain(length..) {
            self.values[lit.index()] = None;
            self.values[(!lit).index()] = None;
            self.phases[lit.var().index()] = lit.is_positive();
            self.activities.insert(lit.var());
        }
        self.propagated = self.propagated.min(length);
    }

    /// Propagates again the late clauses whose literal a backjump has just undone.
    pub(super) fn replay_late(&mut self) {
        let level: u32 = self.level();
        let kept: usize = self.late.partition_point(|late| late.at <= level);
        for late in self.late.split_off(kept) {
            if late.due <= level {
                self.settle(late.clause);
            }
        }
    }
}
