//! Model-based theory combination (de Moura and Bjørner). Congruence closure passes its equalities to arithmetic as it
//! finds them. The other way, two classes that are arguments of functions and have the same value make the search
//! decide their equation, which is right for non-convex theories too.

use super::arith::Delta;
use super::atoms::Meaning;
use super::egraph::{Node, Sides};
use super::relevancy::Task;
use super::solver::Solver;
use crate::engine::sat::Lit;
use crate::evidence::Context;
use crate::logic::{Map, Op, Sort, Term, Terms};

/// How often values are moved apart before the coincidences that remain are split on.
const NUDGE_ROUNDS: usize = 3;

impl Solver {
    /// Whether something other than arithmetic depends on which class a number is in.
    fn is_shared(&self, terms: &Terms, root: Node) -> bool {
        let is_function = |&parent: &Node| match terms.op(self.egraph.term(parent)) {
            Op::Add | Op::ToReal | Op::ToInt => false,
            Op::Mul => terms.as_number(terms.arg(self.egraph.term(parent), 0)).is_none(),
            Op::Store => self.egraph.are_equal(self.egraph.args(parent)[1], root),
            _ => true,
        };
        self.egraph.is_grouped(root) || self.egraph.parents(root).iter().any(is_function)
    }

    /// The oldest member of each shared class of numbers.
    fn shared_numbers(&self, terms: &Terms) -> Vec<Node> {
        let roots = self
            .egraph
            .active_nodes()
            .iter()
            .filter(|&&node| self.egraph.shape(node).is_number && self.egraph.root(node) == node);
        let member = |&root: &Node| self.egraph.value(root).or_else(|| self.egraph.members(root).min());
        roots.filter(|&&root| self.is_shared(terms, root)).filter_map(member).collect()
    }

    /// The pairs that must differ, or be found equal, but have one value.
    fn coincidences(&mut self, terms: &Terms, shared: &[Node]) -> Vec<(Node, Node)> {
        self.sat.counters.ticks += 15 * (shared.len() + self.disequalities.len()) as u64;
        let value = |node: Node| -> Delta { self.arith.value_of(terms, self.egraph.term(node)) };
        let mut first: Map<(Sort, Delta), Node> = Map::default();
        let alike = shared
            .iter()
            .map(|&node| (*first.entry((terms.sort(self.egraph.term(node)), value(node))).or_insert(node), node));
        let refuted = self.disequalities.iter().map(|&equation| self.egraph.sides(equation));
        let violated =
            refuted.filter(|sides| self.egraph.shape(sides.left).is_number && value(sides.left) == value(sides.right));
        violated.map(|Sides { left, right, .. }| (left, right)).chain(alike.filter(|pair| pair.0 != pair.1)).collect()
    }

    pub(super) fn combine(&mut self, cx: &mut Context) -> bool {
        let shared: Vec<Node> = self.shared_numbers(&cx.terms);
        let mut pairs: Vec<(Node, Node)> = self.coincidences(&cx.terms, &shared);
        for _ in 0..NUDGE_ROUNDS {
            let mut moved: bool = false;
            for &(a, b) in &pairs {
                let [left, right] = [a, b].map(|node| self.egraph.term(node));
                if self.arith.value_of(&cx.terms, left) == self.arith.value_of(&cx.terms, right) {
                    moved |= [right, left].into_iter().any(|term| self.arith.nudge(&cx.terms, term, &mut self.random));
                }
            }
            if !moved {
                break;
            }
            pairs = self.coincidences(&cx.terms, &shared);
        }
        let mut progress: bool = false;
        for (a, b) in pairs {
            self.counters.shared_equalities += 1;
            self.lineage = self.lineage_of(a.max(b));
            let (left, right) = (self.egraph.term(a), self.egraph.term(b));
            let equation: Term = cx.terms.eq(left, right);
            progress |= self.split_on(cx, equation) | self.share_equation(cx, equation);
            progress |= self.mode.relevancy && self.require_trichotomy(cx, left, right);
        }
        progress
    }

    /// Shows congruence closure an equation that only arithmetic has seen so far.
    fn share_equation(&mut self, cx: &mut Context, equation: Term) -> bool {
        let lit: Lit = self.literal(cx, equation);
        match self.atoms[lit.var().index()].meaning {
            Meaning::Bounds => self.atoms[lit.var().index()].meaning = self.read_equation(cx, lit),
            _ => return false,
        }
        self.relevancy.keep(Task::Reintroduce(lit.var()));
        true
    }
}
