//! Literals, clauses, and the store that holds them.

use super::assumptions::Support;
use super::bank::{Bank, Node, Nodes};
use super::journal::Record;
use crate::logic::{Term, Terms};
use smallvec::SmallVec;
use std::ops::{Index, IndexMut};

pub(super) type Literals = SmallVec<[Literal; 3]>;

/// An equation or its negation. A predicate atom is equated with `true`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Literal {
    pub(super) left: Node,
    pub(super) right: Node,
    pub(super) positive: bool,
    /// In an active clause: whether the left side is the greater in every instance.
    pub(super) oriented: bool,
    /// In an active clause: whether inferences use it.
    pub(super) eligible: bool,
}

impl Literal {
    pub(super) fn new(left: Node, right: Node, positive: bool) -> Self {
        Self { left, right, positive, oriented: false, eligible: false }
    }

    pub(super) fn map(self, mut change: impl FnMut(Node) -> Node) -> Self {
        Self::new(change(self.left), change(self.right), self.positive)
    }

    /// One side, and then the other.
    #[inline]
    pub(super) fn sides(self, right_first: bool) -> (Node, Node) {
        if right_first { (self.right, self.left) } else { (self.left, self.right) }
    }

    /// For each side that may be the greater one: whether it is the right.
    pub(super) fn maximal_sides(self) -> impl Iterator<Item = bool> {
        [false, true].into_iter().take(if self.oriented { 1 } else { 2 })
    }

    /// The same for both ways to write the equation.
    #[inline]
    pub(super) fn atom(self) -> (Node, Node) {
        (self.left.max(self.right), self.left.min(self.right))
    }

    pub(super) fn size(self, bank: &Bank) -> u32 {
        bank.size(self.left).saturating_add(bank.size(self.right))
    }

    pub(super) fn variable_mask(self, bank: &Bank) -> u32 {
        bank.variable_mask(self.left) | bank.variable_mask(self.right)
    }

    pub(super) fn is_ground(self, bank: &Bank) -> bool {
        self.variable_mask(bank) == 0
    }

    pub(super) fn export(self, bank: &mut Bank, terms: &mut Terms) -> Term {
        let (left, right): (Term, Term) = (bank.export(terms, self.left), bank.export(terms, self.right));
        let atom: Term = terms.eq(left, right);
        terms.literal(atom, self.positive)
    }
}

/// In the order in which they first occur.
pub(super) fn variables(bank: &Bank, literals: &[Literal]) -> Nodes {
    let mut found = Nodes::new();
    for literal in literals {
        bank.collect_variables(literal.left, &mut found);
        bank.collect_variables(literal.right, &mut found);
    }
    found
}

#[derive(Clone, Debug, Default)]
pub(super) struct Clause {
    pub(super) literals: Literals,
    pub(super) support: Support,
    /// The length of its longest chain of inferences.
    pub(super) age: u32,
    /// Whether it descends from the goal.
    pub(super) goal: bool,
    /// Nothing with proofs off.
    pub(super) record: Option<Record>,
}

/// Names a clause in one stage of its life. Queues and indexes hold tickets, so that the clause leaves them all at
/// once when it gets a new one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Ticket {
    slot: u32,
    /// The default ticket has 0, which is never current.
    serial: u32,
}

impl Ticket {
    pub(super) fn slot(self) -> usize {
        self.slot as usize
    }
}

#[derive(Default)]
pub(super) struct Store {
    clauses: Vec<Clause>,
    serials: Vec<u32>,
    unused: Vec<u32>,
}

impl Store {
    pub(super) fn add(&mut self, clause: Clause) -> Ticket {
        let Some(slot) = self.unused.pop() else {
            self.clauses.push(clause);
            self.serials.push(1);
            return Ticket { slot: self.clauses.len() as u32 - 1, serial: 1 };
        };
        self.clauses[slot as usize] = clause;
        Ticket { slot, serial: self.serials[slot as usize] }
    }

    #[inline]
    pub(super) fn is_current(&self, ticket: Ticket) -> bool {
        self.serials.get(ticket.slot()) == Some(&ticket.serial)
    }

    pub(super) fn renew(&mut self, ticket: Ticket) -> Ticket {
        debug_assert!(self.is_current(ticket));
        let serial: u32 = ticket.serial.wrapping_add(1).max(1);
        self.serials[ticket.slot()] = serial;
        Ticket { serial, ..ticket }
    }

    pub(super) fn remove(&mut self, ticket: Ticket) -> Clause {
        self.renew(ticket);
        self.unused.push(ticket.slot);
        std::mem::take(&mut self.clauses[ticket.slot()])
    }
}

impl Index<Ticket> for Store {
    type Output = Clause;
    #[inline]
    fn index(&self, ticket: Ticket) -> &Clause {
        &self.clauses[ticket.slot()]
    }
}

impl IndexMut<Ticket> for Store {
    fn index_mut(&mut self, ticket: Ticket) -> &mut Clause {
        &mut self.clauses[ticket.slot()]
    }
}

/// Pushes onto a list whose items lapse, and drops the lapsed ones before the list would grow.
#[inline]
pub(super) fn push_pruning<T>(list: &mut Vec<T>, item: T, keep: impl FnMut(&T) -> bool) {
    if list.len() == list.capacity() {
        list.retain(keep);
        list.reserve_exact(list.len() + 1);
    }
    list.push(item);
}
