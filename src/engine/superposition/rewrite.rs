//! Demodulation: rewriting with the active unit equations, forward and backward.

use super::bank::{Bank, Node, Nodes};
use super::clause::{Literal, Store, Ticket, variables};
use super::index::{Entry, Index, Want};
use super::prover::Prover;
use crate::logic::deep;

/// A normal form may be very far away. One simplification takes at most this many steps by rules with variables.
pub(super) const MAX_STEPS: u32 = 1000;

#[derive(Clone, Copy, Default)]
struct Note {
    /// The ground rule whose left side is this node.
    rule: Ticket,
    /// The number of rules at the time when the node was found to be irreducible.
    normal_at: u32,
}

#[derive(Default)]
pub(super) struct Rules {
    general: Index,
    notes: Vec<Note>,
    /// How many were ever added. Taking one away leaves normal forms normal.
    count: u32,
    pub(super) fuel: u32,
}

/// The directions in which a unit equation may rewrite.
fn directions(bank: &Bank, ticket: Ticket, equation: Literal) -> impl Iterator<Item = Entry> + use<> {
    let may_rewrite = |on_right: bool| -> Option<Entry> {
        let (from, to): (Node, Node) = equation.sides(on_right);
        let binds_all = || variables(bank, &[Literal::new(to, to, true)]).iter().all(|&var| bank.contains(from, var));
        let allowed: bool = if equation.oriented { !on_right } else { !bank.is_variable(from) && binds_all() };
        allowed.then_some(Entry { term: from, ticket, literal: 0, on_right })
    };
    [false, true].map(may_rewrite).into_iter().flatten()
}

impl Rules {
    pub(super) fn add(&mut self, bank: &mut Bank, store: &Store, ticket: Ticket) {
        if self.count == u32::MAX {
            self.notes.iter_mut().for_each(|note| note.normal_at = 0);
            self.count = 0;
        }
        self.count += 1;
        for rule in directions(bank, ticket, store[ticket].literals[0]) {
            if bank.is_ground(rule.term) {
                self.note(rule.term).rule = ticket;
            } else {
                self.general.insert(bank, store, &[rule.term], rule);
            }
        }
    }

    #[inline]
    fn note(&mut self, node: Node) -> &mut Note {
        if self.notes.len() <= node.index() {
            self.notes.resize(node.index() + 64, Note::default());
        }
        &mut self.notes[node.index()]
    }
}

impl Prover {
    pub(super) fn rewrite_literal(&mut self, literal: Literal, is_unit: bool) -> Literal {
        if !(is_unit && literal.positive) || literal.is_ground(&self.bank) {
            return literal.map(|side| self.normal_form(side));
        }
        let left: Node = self.rewrite_side(literal.left, literal.right);
        Literal::new(left, self.rewrite_side(literal.right, left), true)
    }

    /// The first step at the top of a side of a unit equation is restricted: see [`Self::apply_rule`].
    fn rewrite_side(&mut self, side: Node, other: Node) -> Node {
        let inner: Node = self.rewrite_arguments(side);
        match if inner == side { self.rewrite_top(side, Some(other)) } else { Some(inner) } {
            Some(rewritten) => self.normal_form(rewritten),
            None => side,
        }
    }

    pub(super) fn normal_form(&mut self, mut node: Node) -> Node {
        self.bank.ticks += 1;
        while self.rules.note(node).normal_at != self.rules.count {
            node = self.rewrite_arguments(node);
            match self.rewrite_top(node, None) {
                Some(rewritten) => node = rewritten,
                None if self.rules.fuel == 0 => break,
                None => self.rules.note(node).normal_at = self.rules.count,
            }
        }
        node
    }

    fn rewrite_arguments(&mut self, node: Node) -> Node {
        let (Some(functor), [_, ..]) = (self.bank.functor(node), self.bank.args(node)) else { return node };
        let mut args = Nodes::from_slice(self.bank.args(node));
        if self.rules.fuel + 8 > MAX_STEPS {
            args.iter_mut().for_each(|arg| *arg = self.normal_form(*arg));
        } else {
            deep(|| args.iter_mut().for_each(|arg| *arg = self.normal_form(*arg)));
        }
        if self.bank.args(node).iter().eq(&args) { node } else { self.bank.apply(functor, &args) }
    }

    fn rewrite_top(&mut self, node: Node, other_side: Option<Node>) -> Option<Node> {
        let ground: Ticket = self.rules.note(node).rule;
        if self.store.is_current(ground) {
            self.counters.rewrites += 1;
            self.rely_on(ground);
            return Some(self.store[ground].literals[0].right);
        }
        if self.rules.general.is_empty() || self.rules.fuel == 0 || self.bank.args(node).is_empty() {
            return None;
        }
        let mut rules: Vec<Entry> = self.active.borrow_list();
        self.rules.general.find(&mut self.bank, &self.store, &[node], Want::Generalizations, &mut rules);
        let found: Option<(Entry, Node)> =
            rules.iter().find_map(|&rule| Some((rule, self.apply_rule(rule, node, other_side)?)));
        self.active.return_list(rules);
        let (rule, result) = found?;
        self.counters.rewrites += 1;
        self.rules.fuel -= 1;
        self.rely_on(rule.ticket);
        Some(result)
    }

    /// What a rule makes of a term. If the term is a whole side of a unit equation, that equation becomes redundant
    /// only if the rule is more general, or the rule's result is no greater than the other side.
    fn apply_rule(&mut self, rule: Entry, node: Node, other_side: Option<Node>) -> Option<Node> {
        let equation: Literal = self.store[rule.ticket].literals[0];
        self.matcher.undo(0);
        self.bank.ticks += 3;
        self.matcher.extend(&self.bank, rule.term, node).then_some(())?;
        let result: Node = self.matcher.instance(&mut self.bank, equation.sides(rule.on_right).1);
        let greater = |left: Node, right: Node| -> bool { self.strategy.order.greater(&self.bank, left, right) };
        let is_safe = |other: Node| -> bool {
            self.bank.size(rule.term) < self.bank.size(node)
                || other == result
                || greater(other, result)
                || greater(other, node)
        };
        let fits: bool = self.bank.size(result) <= self.loaded.max_size && (equation.oriented || greater(node, result));
        (fits && other_side.is_none_or(is_safe)).then_some(result)
    }

    /// Recalls the clauses that a new unit equation rewrites.
    pub(super) fn rewrite_others(&mut self, ticket: Ticket) {
        let mut found: Vec<Entry> = self.active.borrow_list();
        for rule in directions(&self.bank, ticket, self.store[ticket].literals[0]) {
            for index in [&mut self.active.targets, &mut self.active.bystanders] {
                index.find(&mut self.bank, &self.store, &[rule.term], Want::Instances, &mut found);
            }
            for entry in found.drain(..) {
                if self.store.is_current(entry.ticket) && self.rewrites(rule, entry) {
                    self.recall(entry.ticket);
                }
            }
        }
        self.active.return_list(found);
    }

    fn rewrites(&mut self, rule: Entry, entry: Entry) -> bool {
        if self.bank.is_ground(rule.term) {
            return rule.term == entry.term;
        }
        let other_side: Option<Node> = match self.store[entry.ticket].literals[..] {
            [unit] if unit.positive && !unit.is_ground(&self.bank) => {
                Some(unit.sides(entry.on_right)).filter(|sides| sides.0 == entry.term).map(|sides| sides.1)
            }
            _ => None,
        };
        self.apply_rule(rule, entry.term, other_side).is_some()
    }
}
