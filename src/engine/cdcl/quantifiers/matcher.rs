//! The subtrigger matcher of [THESIS] section 4.3: the matches of a subtrigger in a class are computed once in a
//! round, whichever triggers ask, and joined afterwards.

use super::super::egraph::{Egraph, Node};
use super::index::{Arg, Index, Pattern, PatternId, Trigger};
use crate::logic::{Map, deep};
use smallvec::SmallVec;
use std::ops::Range;

/// The work after which a round of matching yields no more, in rows.
const MAX_WORK: u64 = 2_000_000;

/// A partial match.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) slots: SmallVec<[Option<Node>; 6]>,
    /// The matched term of the latest generation.
    pub(super) newest: Node,
}

impl Default for Row {
    fn default() -> Self {
        Self { slots: SmallVec::new(), newest: Node::TRUE }
    }
}

impl Row {
    pub(super) fn get(&self, slot: usize) -> Option<Node> {
        self.slots.get(slot).copied().flatten()
    }

    #[inline]
    fn bind(&mut self, egraph: &Egraph, slot: usize, node: Node) -> bool {
        if self.slots.len() <= slot {
            self.slots.resize(slot + 1, None);
        }
        egraph.are_equal(*self.slots[slot].get_or_insert(node), node)
    }

    fn pass(&mut self, egraph: &Egraph, node: Node) {
        if egraph.shape(node).generation >= egraph.shape(self.newest).generation {
            self.newest = node;
        }
    }

    #[inline]
    fn join(&self, egraph: &Egraph, other: &Self) -> Option<Self> {
        let clashes = |(a, b): (&Option<Node>, &Option<Node>)| a.zip(*b).is_some_and(|(a, b)| !egraph.are_equal(a, b));
        if self.slots.iter().zip(&other.slots).any(clashes) {
            return None;
        }
        let slots =
            (0..self.slots.len().max(other.slots.len())).map(|slot| self.get(slot).or(other.get(slot))).collect();
        let mut joined = Self { slots, newest: self.newest };
        joined.pass(egraph, other.newest);
        Some(joined)
    }
}

/// Valid while the classes stay as they are.
pub(super) struct Matcher<'a> {
    egraph: &'a Egraph,
    index: &'a Index,
    /// The matches of a pattern in a class, or anywhere.
    known: Map<(PatternId, Option<Node>), Range<usize>>,
    rows: Vec<Row>,
    /// Terms of later generations are passed over.
    horizon: u32,
    pub(super) work: u64,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(egraph: &'a Egraph, index: &'a Index, horizon: u32) -> Self {
        Self { egraph, index, known: Map::default(), rows: vec![], horizon, work: 0 }
    }

    /// The matches of a trigger in which `node` is the term of the given part.
    pub(super) fn matches(&mut self, trigger: &Trigger, part: usize, node: Node) -> Vec<Row> {
        let mut rows: Vec<Row> = vec![];
        self.match_term(trigger.parts[part], node, &Row::default(), &mut rows);
        let mut rest: SmallVec<[PatternId; 2]> = trigger.parts.clone();
        rest.remove(part);
        while let Some(first) = rows.first().filter(|_| !rest.is_empty()) {
            let next: usize = rest.iter().position(|&pattern| self.anchor(pattern, first).is_some()).unwrap_or(0);
            let pattern: PatternId = rest.remove(next);
            for row in std::mem::take(&mut rows) {
                self.extend(pattern, &row, &mut rows);
            }
        }
        rows
    }

    /// The shortest list of parents among the pattern's arguments that the row has bound.
    fn anchor(&self, pattern: PatternId, row: &Row) -> Option<&'a [Node]> {
        let bound = self.index.patterns[pattern.index()]
            .args
            .iter()
            .filter_map(|arg| if let Arg::Slot(slot) = *arg { row.get(slot) } else { None });
        bound.map(|node| self.egraph.parents(self.egraph.root(node))).min_by_key(|parents| parents.len())
    }

    /// Extends a row by the matches of a further part of its trigger.
    fn extend(&mut self, pattern: PatternId, row: &Row, out: &mut Vec<Row>) {
        let (egraph, head) = (self.egraph, self.index.patterns[pattern.index()].head);
        match self.anchor(pattern, row).filter(|parents| parents.len() < egraph.with_head(head).len()) {
            Some(parents) => {
                self.work += parents.len() as u64 / 4;
                for &parent in parents.iter().filter(|&&parent| egraph.shape(parent).head == head) {
                    self.match_term(pattern, parent, row, out);
                }
            }
            None => self.join_with(pattern, None, row, out),
        }
    }

    fn join_with(&mut self, pattern: PatternId, class: Option<Node>, row: &Row, out: &mut Vec<Row>) {
        let found: Range<usize> = self.matches_in(pattern, class);
        self.work += found.len() as u64 / 2;
        if self.work < MAX_WORK {
            let before: usize = out.len();
            out.extend(self.rows[found].iter().filter_map(|other| row.join(self.egraph, other)));
            self.work += 4 * (out.len() - before) as u64;
        }
    }

    fn matches_in(&mut self, pattern: PatternId, class: Option<Node>) -> Range<usize> {
        if let Some(known) = self.known.get(&(pattern, class)) {
            return known.clone();
        }
        let (egraph, head) = (self.egraph, self.index.patterns[pattern.index()].head);
        let mut found: Vec<Row> = vec![];
        let all: &[Node] = egraph.with_head(head);
        let mut visit = |node: Node| {
            self.work += 1;
            if egraph.shape(node).head == head && class.is_none_or(|root| egraph.root(node) == root) {
                deep(|| self.match_term(pattern, node, &Row::default(), &mut found));
            }
        };
        match class.filter(|&root| egraph.size(root) < all.len()) {
            Some(root) => egraph.members(root).for_each(visit),
            None => all.iter().for_each(|&node| visit(node)),
        }
        let range: Range<usize> = self.rows.len()..self.rows.len() + found.len();
        self.rows.extend(found);
        self.known.insert((pattern, class), range.clone());
        range
    }

    fn match_term(&mut self, pattern: PatternId, node: Node, row: &Row, out: &mut Vec<Row>) {
        let (pattern, args): (&Pattern, &[Node]) = (&self.index.patterns[pattern.index()], self.egraph.args(node));
        if !self.egraph.is_representative(node)
            || self.egraph.shape(node).generation > self.horizon
            || args.len() != pattern.args.len()
        {
            return;
        }
        self.match_args(pattern, node, args, row, out);
        if pattern.commutes {
            self.match_args(pattern, node, &[args[1], args[0]], row, out);
        }
    }

    fn match_args(&mut self, pattern: &Pattern, node: Node, args: &[Node], row: &Row, out: &mut Vec<Row>) {
        let egraph: &Egraph = self.egraph;
        self.work += 2;
        let may_fit = |(wanted, &arg): (&Arg, &Node)| match *wanted {
            Arg::Slot(slot) => row.get(slot).is_none_or(|bound| egraph.are_equal(bound, arg)),
            Arg::Ground(ground) => egraph.are_equal(ground, arg),
            Arg::Pattern(inner) => {
                egraph.heads_in(egraph.root(arg)) & self.index.patterns[inner.index()].head.bit() != 0
            }
        };
        if !pattern.args.iter().zip(args).all(may_fit) {
            return;
        }
        let mut row: Row = row.clone();
        row.pass(egraph, node);
        if !pattern
            .args
            .iter()
            .zip(args)
            .all(|(wanted, &arg)| if let Arg::Slot(slot) = *wanted { row.bind(egraph, slot, arg) } else { true })
        {
            return;
        }
        let start: usize = out.len();
        out.push(row);
        for (wanted, &arg) in pattern.args.iter().zip(args) {
            if let Arg::Pattern(inner) = *wanted {
                for row in out.drain(start..).collect::<SmallVec<[Row; 2]>>() {
                    self.join_with(inner, Some(egraph.root(arg)), &row, out);
                }
            }
        }
    }
}
