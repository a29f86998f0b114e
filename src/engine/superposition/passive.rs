//! The clauses that wait for their turn, in several queues that take turns themselves.

use super::bank::Bank;
use super::clause::{Clause, Store, Ticket};
use super::strategy::{Queue, Strategy};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// The least key comes first, and among equal keys the earliest.
#[derive(Default)]
pub(super) struct Heap {
    entries: BinaryHeap<Reverse<(u64, Ticket)>>,
    arrivals: u32,
    /// The length at which lapsed tickets are next dropped.
    crowded: usize,
}

impl Heap {
    pub(super) fn push(&mut self, store: &Store, key: u32, ticket: Ticket) {
        if self.entries.len() >= self.crowded {
            self.entries.retain(|entry| store.is_current(entry.0.1));
            self.crowded = 2 * self.entries.len() + 1024;
        }
        self.arrivals = self.arrivals.wrapping_add(1);
        self.entries.push(Reverse((u64::from(key) << 32 | u64::from(self.arrivals), ticket)));
    }

    pub(super) fn pop(&mut self, store: &Store) -> Option<Ticket> {
        std::iter::from_fn(|| self.entries.pop()).map(|entry| entry.0.1).find(|&ticket| store.is_current(ticket))
    }
}

pub(super) struct Passive {
    strategy: &'static Strategy,
    /// Clauses that go before all others.
    urgent: VecDeque<Ticket>,
    heaps: Vec<Heap>,
    turn: usize,
    taken: u8,
}

impl Passive {
    pub(super) fn new(strategy: &'static Strategy) -> Self {
        let heaps: Vec<Heap> = strategy.queues.iter().map(|_| Heap::default()).collect();
        Self { strategy, urgent: VecDeque::new(), heaps, turn: 0, taken: 0 }
    }

    pub(super) fn push_urgent(&mut self, ticket: Ticket) {
        self.urgent.push_back(ticket);
    }

    pub(super) fn push(&mut self, bank: &Bank, store: &Store, ticket: Ticket) {
        let clause: &Clause = &store[ticket];
        if clause.literals.is_empty() {
            return self.urgent.push_front(ticket);
        }
        let sides = || clause.literals.iter().flat_map(|literal| [literal.left, literal.right]);
        let size: u32 = sides().fold(0, |sum: u32, side| sum.saturating_add(bank.size(side))).min(0xffff);
        let cost: u32 = sides().fold(0, |sum: u32, side| sum.saturating_add(bank.cost(side))).min(0xfffff);
        for (heap, &(queue, _)) in self.heaps.iter_mut().zip(self.strategy.queues) {
            let key: u32 = match queue {
                Queue::Size => size,
                Queue::Age => clause.age.min(0xffff) << 16 | size,
                Queue::Cost if clause.goal => cost,
                Queue::Cost => cost * u32::from(self.strategy.axiom_penalty),
                Queue::GoalCost => u32::from(!clause.goal && clause.age > 0) << 31 | cost,
                Queue::GoalAge => u32::from(!clause.goal && clause.age > 0) << 31 | clause.age.min(0x7fff) << 16 | size,
            };
            heap.push(store, key, ticket);
        }
    }

    /// The caller renews the ticket, which takes the clause out of the other queues.
    pub(super) fn pop(&mut self, store: &Store) -> Option<Ticket> {
        if let Some(ticket) = std::iter::from_fn(|| self.urgent.pop_front()).find(|&ticket| store.is_current(ticket)) {
            return Some(ticket);
        }
        if self.taken >= self.strategy.queues[self.turn].1 {
            (self.turn, self.taken) = ((self.turn + 1) % self.heaps.len(), 0);
        }
        self.taken += 1;
        self.heaps[self.turn].pop(store)
    }
}
