//! The clause store, and the deletion of learned clauses by glue.
//!
//! All clauses lie in one array of words: length, status, proof step and where the search for a watch last ended,
//! then the literals. The first two literals
//! are the watched ones, so a shorter clause is padded with `false`.

use super::{Cause, Lit, Sat};
use crate::evidence::Step;
use crate::logic::handle;

handle!(ClauseRef);

const HEADER: usize = 4;
/// Freed at the next collection, unless it is the cause of an assignment.
const GARBAGE: u32 = 1 << 31;
/// Took part in a conflict since the last reduction.
const USED: u32 = 1 << 30;
const GLUE: u32 = USED - 1;
/// Learned clauses of at most this glue stay for good.
const CORE_GLUE: u32 = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    /// Another literal of the clause; if it is true, the clause need not be read.
    pub(super) blocker: Lit,
    /// The clause, shifted left, with the low bit set if it is binary.
    tagged: u32,
}

impl Watch {
    #[inline]
    pub(super) fn clause(self) -> ClauseRef {
        ClauseRef(self.tagged >> 1)
    }

    #[inline]
    pub(super) fn is_binary(self) -> bool {
        self.tagged & 1 == 1
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Arena {
    words: Vec<Lit>,
}

impl Arena {
    pub(super) fn add(&mut self, lits: &[Lit], step: Step) -> ClauseRef {
        let clause = ClauseRef::at(self.words.len());
        let length: usize = lits.len().max(2);
        self.words.extend([Lit::at(length), Lit(0), Lit::at(step.index()), Lit(2)]);
        self.words.extend_from_slice(lits);
        self.words.resize(clause.index() + HEADER + length, Lit::FALSE);
        clause
    }

    /// A theory's conflict or explanation, which is never watched.
    pub(super) fn add_transient(&mut self, lits: &[Lit], step: Step) -> ClauseRef {
        let clause: ClauseRef = self.add(lits, step);
        *self.status(clause) = GARBAGE;
        clause
    }

    #[inline]
    pub(super) fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.words[clause.index() + HEADER..][..self.words[clause.index()].index()]
    }

    #[inline]
    pub(super) fn lits_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let length: usize = self.words[clause.index()].index();
        &mut self.words[clause.index() + HEADER..][..length]
    }

    /// The literals, and the place of one beyond the watches that is not false. The search goes round from where the
    /// last one ended, which keeps a long clause from being read again and again (Gent).
    #[inline]
    pub(super) fn find_watch(&mut self, clause: ClauseRef, values: &[Option<bool>]) -> (&mut [Lit], Option<usize>) {
        let (header, rest) = self.words[clause.index()..].split_at_mut(HEADER);
        let (lits, start) = (&mut rest[..header[0].index()], header[3].index());
        let is_free = |lit: &Lit| values[lit.index()] != Some(false);
        let found: Option<usize> = match lits[start..].iter().position(is_free) {
            Some(ahead) => Some(start + ahead),
            None => lits[2..start].iter().position(is_free).map(|behind| 2 + behind),
        };
        header[3] = Lit::at(found.unwrap_or(start));
        (lits, found)
    }

    pub(super) fn step(&self, clause: ClauseRef) -> Step {
        Step::at(self.words[clause.index() + 2].index())
    }

    #[inline]
    fn status(&mut self, clause: ClauseRef) -> &mut u32 {
        &mut self.words[clause.index() + 1].0
    }

    /// Zero unless the clause is learned.
    pub(super) fn glue(&self, clause: ClauseRef) -> u32 {
        self.words[clause.index() + 1].0 & GLUE
    }

    pub(super) fn mark_used(&mut self, clause: ClauseRef, glue: u32) {
        *self.status(clause) = USED | glue;
    }

    fn is_garbage(&self, clause: ClauseRef) -> bool {
        self.words[clause.index() + 1].0 & GARBAGE != 0
    }
}

impl Sat {
    pub(super) fn watch(&mut self, clause: ClauseRef) {
        let lits: &[Lit] = self.arena.lits(clause);
        let tagged: u32 = clause.0 << 1 | u32::from(lits.len() == 2);
        self.watches[lits[0].index()].push(Watch { blocker: lits[1], tagged });
        self.watches[lits[1].index()].push(Watch { blocker: lits[0], tagged });
    }

    /// Drops the worse half of the learned clauses that no recent conflict used. Propagation must be at rest.
    pub(super) fn reduce(&mut self) {
        let mut idle: Vec<ClauseRef> = vec![];
        for &clause in &self.learned {
            let status: &mut u32 = self.arena.status(clause);
            if *status & USED == 0 && *status & GLUE > CORE_GLUE {
                idle.push(clause);
            }
            *status &= !USED;
        }
        idle.sort_by_key(|&clause| (self.arena.glue(clause), self.arena.lits(clause).len()));
        for &clause in &idle[idle.len() / 4..] {
            *self.arena.status(clause) |= GARBAGE;
        }
        self.collect();
    }

    /// Compacts the store, without the garbage and the clauses that are true for good.
    fn collect(&mut self) {
        let mut old: Arena = std::mem::take(&mut self.arena);
        self.counters.ticks += old.words.len() as u64 / 2;
        self.watches.iter_mut().for_each(Vec::clear);
        self.learned.clear();
        let pinned_causes = self.trail.iter().filter_map(|lit| match self.assignments[lit.var().index()].cause {
            Cause::Clause(clause) => Some(clause),
            _ => None,
        });
        let mut pinned: Vec<ClauseRef> = pinned_causes.chain(self.late.iter().map(|late| late.clause)).collect();
        pinned.sort_unstable();
        pinned.dedup();
        let mut pinned = pinned.into_iter().peekable();
        let mut clause = ClauseRef(0);
        while clause.index() < old.words.len() {
            let end: usize = clause.index() + HEADER + old.lits(clause).len();
            let live: bool = !old.is_garbage(clause) && !old.lits(clause).iter().any(|&lit| self.is_fixed(lit));
            if pinned.next_if_eq(&clause).is_some() || live {
                let moved = ClauseRef::at(self.arena.words.len());
                self.arena.words.extend_from_slice(&old.words[clause.index()..end]);
                if live {
                    self.watch(moved);
                    self.learned.extend((old.glue(clause) > 0).then_some(moved));
                }
                // The old status word now forwards to the new place.
                *old.status(clause) = moved.0;
            }
            clause = ClauseRef::at(end);
        }
        for lit in &self.trail {
            if let Cause::Clause(clause) = &mut self.assignments[lit.var().index()].cause {
                *clause = ClauseRef(*old.status(*clause));
            }
        }
        self.late.iter_mut().for_each(|late| late.clause = ClauseRef(*old.status(late.clause)));
    }
}
