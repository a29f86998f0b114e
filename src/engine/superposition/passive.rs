//! The clauses that wait for their turn, in several queues that take turns themselves.
//!
//! Most of them never get one. Past a capacity, those far back in every queue are dropped, and their like are no longer
//! even built. That bounds the memory and saves most of the time, at the price of completeness.

use super::assumptions::Assumptions;
use super::bank::{Bank, Extent};
use super::clause::{Clause, Store, Ticket};
use super::strategy::{Queue, Strategy};
use crate::logic::Set;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// How much more a clause costs that does not descend from the goal.
const AXIOM_PENALTY: u32 = 4;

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
            self.prune(store);
        }
        self.arrivals = self.arrivals.wrapping_add(1);
        self.entries.push(Reverse((u64::from(key) << 32 | u64::from(self.arrivals), ticket)));
    }

    fn prune(&mut self, store: &Store) {
        self.entries.retain(|entry| store.is_current(entry.0.1));
        self.crowded = 2 * self.entries.len() + 1024;
    }

    fn tickets(&self) -> Vec<Ticket> {
        self.entries.iter().map(|entry| entry.0.1).collect()
    }

    pub(super) fn pop(&mut self, store: &Store) -> Option<Ticket> {
        std::iter::from_fn(|| self.entries.pop()).map(|entry| entry.0.1).find(|&ticket| store.is_current(ticket))
    }
}

/// What the queues know of a clause.
#[derive(Clone, Copy)]
pub(super) struct Merit {
    pub(super) extent: Extent,
    pub(super) age: u32,
    pub(super) goal: bool,
}

impl Merit {
    fn of(bank: &Bank, clause: &Clause) -> Self {
        let sides = clause.literals.iter().flat_map(|literal| [literal.left, literal.right]);
        Self { extent: sides.map(|side| bank.extent(side)).sum(), age: clause.age, goal: clause.goal }
    }

    fn key(self, queue: Queue) -> u32 {
        let (size, cost): (u32, u32) = (self.extent.size.min(0xffff), self.extent.cost.min(0xfffff));
        let aside: u32 = u32::from(!self.goal && self.age > 0) << 31;
        match queue {
            Queue::Size => size,
            Queue::Age => self.age.min(0xffff) << 16 | size,
            Queue::Cost if self.goal => cost,
            Queue::Cost => cost * AXIOM_PENALTY,
            Queue::GoalCost => aside | cost,
            Queue::GoalAge => aside | self.age.min(0x7fff) << 16 | size,
        }
    }
}

pub(super) struct Passive {
    strategy: &'static Strategy,
    /// Clauses that go before all others.
    urgent: VecDeque<Ticket>,
    heaps: Vec<Heap>,
    turn: usize,
    taken: u8,
    capacity: usize,
    /// For each queue, the key from which it has no use for a clause. Empty while there is room.
    limits: Vec<u32>,
    pub(super) has_dropped: bool,
}

impl Passive {
    pub(super) fn new(strategy: &'static Strategy, capacity: usize) -> Self {
        let heaps: Vec<Heap> = strategy.queues.iter().map(|_| Heap::default()).collect();
        Self {
            strategy,
            urgent: VecDeque::new(),
            heaps,
            turn: 0,
            taken: 0,
            capacity,
            limits: vec![],
            has_dropped: false,
        }
    }

    /// A large input needs room for its first consequences.
    pub(super) fn make_room(&mut self, input: usize) {
        self.capacity = self.capacity.max(8 * input);
    }

    pub(super) fn is_limited(&self) -> bool {
        !self.limits.is_empty()
    }

    /// Whether a clause stands a chance. Input clauses always do.
    pub(super) fn wants(&self, merit: Merit) -> bool {
        let mut queues = self.strategy.queues.iter().zip(&self.limits);
        !self.is_limited() || merit.age == 0 || queues.any(|(queue, &limit)| merit.key(queue.0) < limit)
    }

    pub(super) fn push_urgent(&mut self, ticket: Ticket) {
        self.urgent.push_back(ticket);
    }

    pub(super) fn push(&mut self, bank: &Bank, store: &Store, ticket: Ticket) {
        if store[ticket].literals.is_empty() {
            return self.urgent.push_front(ticket);
        }
        let merit = Merit::of(bank, &store[ticket]);
        for (heap, queue) in self.heaps.iter_mut().zip(self.strategy.queues) {
            heap.push(store, merit.key(queue.0), ticket);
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
        let heap: &mut Heap = &mut self.heaps[self.turn];
        let ticket: Option<Ticket> = heap.pop(store);
        let mut limit = self.limits.get(self.turn).into_iter();
        if limit.any(|&limit| heap.entries.peek().is_none_or(|next| next.0.0 >> 32 > u64::from(limit))) {
            self.limits.clear();
        }
        ticket
    }

    /// If the queues are over their capacity, cuts them to half of it.
    pub(super) fn trim(&mut self, bank: &Bank, store: &mut Store, assumptions: &Assumptions) {
        if self.heaps[0].entries.len() <= self.capacity {
            return;
        }
        for ticket in self.heaps[0].tickets() {
            if store.is_current(ticket) && !assumptions.hold(&store[ticket].support) {
                store.remove(ticket);
            }
        }
        self.heaps.iter_mut().for_each(|heap| heap.prune(store));
        if self.heaps[0].entries.len() <= self.capacity / 4 * 3 {
            return;
        }
        let turns: usize = self.strategy.queues.iter().map(|queue| usize::from(queue.1)).sum();
        let mut kept: Set<Ticket> = Set::default();
        self.limits.clear();
        for (heap, queue) in self.heaps.iter().zip(self.strategy.queues) {
            let mut entries: Vec<(u64, Ticket)> = heap.entries.iter().map(|entry| entry.0).collect();
            let (front, last, _) = entries.select_nth_unstable(self.capacity / 2 / turns * usize::from(queue.1));
            self.limits.push((last.0 >> 32) as u32);
            kept.extend(front.iter().map(|entry| entry.1));
        }
        for ticket in self.heaps[0].tickets().into_iter().filter(|ticket| !kept.contains(ticket)) {
            if !self.wants(Merit::of(bank, &store[ticket])) {
                store.remove(ticket);
            }
        }
        self.heaps.iter_mut().for_each(|heap| heap.prune(store));
        self.capacity = self.capacity.max(self.heaps[0].entries.len() / 2 * 3);
        self.has_dropped = true;
    }
}
