//! Congruence closure with unit propagation: with the clause false and the premises true, two values become equal.
//!
//! A formula is a term that equals `true` or `false`. A free variable is a constant, and a quantifier is an atom.
//! Terms are opened one level at a time, so a step about the top of a large formula costs little.

use super::limits::is_huge;
use crate::logic::{Args, Map, Op, Term, Terms};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::hash::BuildHasher;

type Id = u32;
type Ids = SmallVec<[Id; 4]>;
type Classes = SmallVec<[Id; 16]>;

const TRUE: Id = 0;
const FALSE: Id = 1;
const ABSENT: Id = Id::MAX;

struct Node {
    /// `true` for the disjunction that stands for a premise.
    term: Term,
    op: Op,
    args: Ids,
    parent: Id,
    size: u32,
    /// A value is always the root of its class.
    is_value: bool,
    queued: bool,
    /// At a root: the open nodes that are in the class, or have an argument in it.
    watchers: Ids,
}

#[derive(Default)]
pub(crate) struct Closure {
    nodes: Vec<Node>,
    node_of: Vec<Id>,
    /// For the hash of an operator and the classes of its arguments, a node that once had them.
    signatures: Map<u64, Id>,
    unopened: Vec<Id>,
    queue: VecDeque<Id>,
    conflict: bool,
}

impl Closure {
    /// Looks at most `levels` deep into the literals.
    pub(crate) fn refutes(&mut self, terms: &mut Terms, premises: &[&[Term]], clause: &[Term], levels: usize) -> bool {
        self.reset(terms);
        for &literal in clause {
            self.assert(terms, literal, false);
        }
        // The terms of the clause and those of the premises take turns, and the former often suffice.
        let mut others: Vec<Id> = std::mem::take(&mut self.unopened);
        for &premise in premises {
            if let [unit] = *premise {
                self.assert(terms, unit, true);
            } else {
                let disjunction: Id = self.add(Term::TRUE, Op::Or, false);
                self.open(terms, disjunction, premise);
                self.merge(disjunction, TRUE);
            }
        }
        for _ in 0..levels.saturating_mul(2) {
            if self.conflict || self.unopened.is_empty() && others.is_empty() && self.queue.is_empty() {
                break;
            }
            for node in std::mem::replace(&mut others, std::mem::take(&mut self.unopened)) {
                self.open(terms, node, terms.args(self.nodes[node as usize].term));
            }
            while !self.conflict
                && let Some(node) = self.queue.pop_front()
            {
                self.nodes[node as usize].queued = false;
                self.visit(terms, node);
            }
        }
        self.conflict
    }

    fn reset(&mut self, terms: &Terms) {
        self.node_of.resize(terms.count(), ABSENT);
        for node in self.nodes.drain(..) {
            self.node_of[node.term.index()] = ABSENT;
        }
        self.signatures.clear();
        self.signatures.shrink_to(256);
        self.unopened.clear();
        self.queue.clear();
        self.conflict = false;
        self.node(terms, Term::TRUE);
        self.node(terms, Term::FALSE);
    }

    fn assert(&mut self, terms: &Terms, literal: Term, value: bool) {
        let (atom, positive) = terms.atom_of(literal);
        let atom: Id = self.node(terms, atom);
        self.set(atom, value == positive);
    }

    fn add(&mut self, term: Term, op: Op, is_value: bool) -> Id {
        let parent = self.nodes.len() as Id;
        self.nodes.push(Node {
            term,
            op,
            args: Ids::new(),
            parent,
            size: 1,
            is_value,
            queued: false,
            watchers: Ids::new(),
        });
        parent
    }

    fn node(&mut self, terms: &Terms, term: Term) -> Id {
        if self.node_of[term.index()] == ABSENT {
            let node: Id = self.add(term, terms.op(term), terms.is_value(term));
            self.node_of[term.index()] = node;
            match terms.op(term) {
                Op::Forall(_) => {}
                Op::Not => self.open(terms, node, terms.args(term)),
                _ if terms.args(term).is_empty() => {}
                _ => self.unopened.push(node),
            }
        }
        self.node_of[term.index()]
    }

    fn open(&mut self, terms: &Terms, node: Id, args: &[Term]) {
        let args: Ids = args.iter().map(|&arg| self.node(terms, arg)).collect();
        for &watched in args.iter().chain([&node]) {
            let root: Id = self.root(watched);
            if !self.is_value(root) {
                self.nodes[root as usize].watchers.push(node);
            }
        }
        self.nodes[node as usize].args = args;
        self.enqueue(node);
    }

    fn enqueue(&mut self, node: Id) {
        if !std::mem::replace(&mut self.nodes[node as usize].queued, true) {
            self.queue.push_back(node);
        }
    }

    fn root(&self, mut node: Id) -> Id {
        while self.nodes[node as usize].parent != node {
            node = self.nodes[node as usize].parent;
        }
        node
    }

    fn is_value(&self, root: Id) -> bool {
        self.nodes[root as usize].is_value
    }

    fn differ(&self, left: Id, right: Id) -> bool {
        left != right && self.is_value(left) && self.is_value(right)
    }

    fn set(&mut self, node: Id, value: bool) {
        self.merge(node, if value { TRUE } else { FALSE });
    }

    fn merge(&mut self, left: Id, right: Id) {
        let (left, right) = (self.root(left), self.root(right));
        self.conflict |= self.differ(left, right);
        if left == right || self.conflict {
            return;
        }
        let rank = |root: Id| -> (bool, u32) { (self.is_value(root), self.nodes[root as usize].size) };
        let (child, root) = if rank(left) < rank(right) { (left, right) } else { (right, left) };
        self.nodes[child as usize].parent = root;
        self.nodes[root as usize].size += self.nodes[child as usize].size;
        let watchers: Ids = std::mem::take(&mut self.nodes[child as usize].watchers);
        watchers.iter().for_each(|&watcher| self.enqueue(watcher));
        if !self.is_value(root) {
            self.nodes[root as usize].watchers.extend(watchers);
        }
    }

    /// Draws what follows from the classes of an open node and of its arguments.
    fn visit(&mut self, terms: &mut Terms, node: Id) {
        let Node { term, op, .. } = self.nodes[node as usize];
        let args: Classes = self.classes(node);
        let this: Id = self.root(node);
        match (op, &args[..]) {
            (Op::Not, &[arg]) if arg <= FALSE => self.set(this, arg == FALSE),
            (Op::Not, &[arg]) if this <= FALSE => self.set(arg, this == FALSE),
            (Op::And, _) => self.junction(this, &args, TRUE, FALSE),
            (Op::Or, _) => self.junction(this, &args, FALSE, TRUE),
            (Op::Ite, &[guard, then, otherwise]) if guard == TRUE || then == otherwise => self.merge(this, then),
            (Op::Ite, &[FALSE, _, otherwise]) => self.merge(this, otherwise),
            (Op::Ite, &[guard, then, _]) if self.differ(this, then) => self.set(guard, false),
            (Op::Ite, &[guard, _, otherwise]) if self.differ(this, otherwise) => self.set(guard, true),
            (Op::Eq | Op::Le, &[left, right]) if left == right => self.set(this, true),
            (Op::Eq, &[left, right]) if self.differ(left, right) => self.set(this, false),
            (Op::Eq, &[left, right]) if this == TRUE => self.merge(left, right),
            (Op::Eq, &[TRUE, other]) => self.merge(this, other),
            (Op::Eq, &[FALSE, other]) if this == FALSE => self.set(other, true),
            (Op::Add | Op::Mul | Op::Le | Op::Div | Op::IntDiv | Op::Mod | Op::ToInt | Op::ToReal, _)
                if args.iter().all(|&arg| self.is_value(arg)) =>
            {
                let numbers: Args = args.iter().map(|&arg| self.nodes[arg as usize].term).collect();
                self.evaluate(terms, node, &numbers);
            }
            _ => {}
        }
        if op == Op::Distinct && args.windows(2).any(|pair| pair[0] == pair[1]) {
            self.set(this, false);
        }
        let twin: Id =
            self.signatures.insert(FxBuildHasher.hash_one((op, terms.sort(term), &args[..])), node).unwrap_or(node);
        let other: &Node = &self.nodes[twin as usize];
        if twin != node
            && other.op == op
            && terms.sort(other.term) == terms.sort(term)
            && self.classes(twin) == self.classes(node)
        {
            self.merge(node, twin);
        }
    }

    /// Merges an arithmetic node with its value at these numbers.
    fn evaluate(&mut self, terms: &mut Terms, node: Id, numbers: &[Term]) {
        let Node { term, op, .. } = self.nodes[node as usize];
        if matches!(op, Op::Mul | Op::Div) && numbers.iter().filter_map(|&arg| terms.as_number(arg)).any(is_huge) {
            return;
        }
        let result: Term = terms.rebuild(term, numbers);
        self.node_of.resize(terms.count(), ABSENT);
        let result: Id = self.node(terms, result);
        self.merge(node, result);
    }

    /// The classes of the node's arguments, sorted if their order means nothing.
    fn classes(&self, node: Id) -> Classes {
        let Node { op, args, .. } = &self.nodes[node as usize];
        let mut classes = Classes::from_slice(args);
        classes.iter_mut().for_each(|arg| *arg = self.root(*arg));
        if matches!(op, Op::Eq | Op::Distinct | Op::And | Op::Or | Op::Add | Op::Mul) {
            classes.sort_unstable();
        }
        classes
    }

    fn junction(&mut self, this: Id, args: &[Id], neutral: Id, absorbing: Id) {
        let mut open = args.iter().copied().filter(|&arg| arg != neutral);
        let first: Id = open.next().unwrap_or(neutral);
        if args.contains(&absorbing) {
            self.merge(this, absorbing);
        } else if open.all(|arg| arg == first) {
            self.merge(this, first);
        } else if this == neutral {
            args.iter().for_each(|&arg| self.merge(arg, neutral));
        }
    }
}
