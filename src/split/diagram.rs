//! Building the diagram of a formula within the node budget. A finished diagram is a DAG of `ite` formulas in the
//! term bank, so any of its nodes can go to an engine as the unsplit rest of a branch.

use super::boolean::{Booleans, Guard, Halt, Limits, if_it_fits};
use super::lift::Lifter;
use super::rewrite::Rewriter;
use super::{BALANCED_ORDER, TRANSITIVITY, order, transitivity};
use crate::evidence::{Context, Fact, Rule, Step};
use crate::logic::{Map, Role, Set, Stop, Term, Terms};

/// The figures of a sub-diagram.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    /// The length of its longest path.
    pub(super) height: u32,
    /// The number of its paths to `true`.
    pub(super) paths: f64,
    /// The literals on all of those together.
    literals: f64,
}

/// The atom of a node, and its children where that is true and false.
pub(super) fn parts(terms: &Terms, node: Term) -> [Term; 3] {
    [0, 1, 2].map(|position| terms.arg(node, position))
}

#[derive(Clone)]
pub(super) struct Diagrams {
    /// Knows the unit facts, and nothing of any path.
    pub(super) rewriter: Rewriter,
    /// The steps of those facts.
    support: Vec<Step>,
    /// The budget of each attempt.
    limits: Limits,
    nodes: Map<Term, Node>,
}

impl Diagrams {
    pub(super) fn new(rewriter: Rewriter, support: Vec<Step>, limits: Limits) -> Self {
        Self { rewriter, support, limits, nodes: Map::default() }
    }

    /// The figures of a formula that is an inner node of a diagram built here.
    pub(super) fn node(&self, formula: Term) -> Option<Node> {
        self.nodes.get(&formula).copied()
    }

    pub(super) fn figures(&self, formula: Term) -> Node {
        self.node(formula).unwrap_or(Node { height: 0, paths: f64::from(formula != Term::FALSE), literals: 0.0 })
    }

    /// The inner nodes of a diagram, children first.
    pub(super) fn nodes_below(terms: &Terms, root: Term) -> Vec<Term> {
        let mut seen: Set<Term> = [Term::TRUE, Term::FALSE].into_iter().collect();
        let (mut nodes, mut pending): (Vec<Term>, Vec<Term>) = (vec![], vec![root]);
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                nodes.push(node);
                pending.extend(&terms.args(node)[1..]);
            }
        }
        nodes.sort_unstable();
        nodes
    }

    /// The diagram of the conjunction of the facts, fully lifted; `None` if it exceeds the budget.
    pub(super) fn whole(&mut self, cx: &mut Context, facts: &[Fact]) -> Result<Option<Fact>, Stop> {
        let mut lifter = Lifter::new(Booleans::new(&cx.budget, self.limits), &mut self.rewriter, false);
        let formulas: Vec<Term> = facts.iter().map(|fact| fact.formula).collect();
        let conjunction: Term = cx.terms.and(&formulas);
        let lifted: Option<Guard> = if_it_fits(lifter.formula(cx, conjunction))?;
        let booleans: Booleans = lifter.booleans;
        cx.stats.add("bdd nodes made", booleans.nodes_made);
        lifted.map(|guard| self.finish(cx, booleans, &guard, facts)).transpose()
    }

    /// The diagram of as many of the facts as fit with their conditional terms unlifted, and the facts left over.
    pub(super) fn partial(&mut self, cx: &mut Context, facts: &[Fact]) -> Result<(Fact, Vec<Fact>), Stop> {
        let mut lifter = Lifter::new(Booleans::new(&cx.budget, self.limits), &mut self.rewriter, true);
        let mut all: Guard = lifter.booleans.constant(true);
        let mut taken: usize = 0;
        for fact in facts {
            let larger: Result<Guard, Halt> =
                lifter.formula(cx, fact.formula).and_then(|guard| lifter.booleans.and(&all, &guard));
            let Some(larger) = if_it_fits(larger)? else { break };
            (all, taken) = (larger, taken + 1);
        }
        let booleans: Booleans = lifter.booleans;
        cx.stats.add("bdd nodes made", booleans.nodes_made);
        Ok((self.finish(cx, booleans, &all, &facts[..taken])?, facts[taken..].to_vec()))
    }

    fn finish(&mut self, cx: &mut Context, mut booleans: Booleans, bdd: &Guard, facts: &[Fact]) -> Result<Fact, Stop> {
        let mut taken: Option<Vec<[bool; 2]>> = None;
        if cx.switches.on(TRANSITIVITY) {
            booleans.allow(self.limits.steps_at_once);
            taken = if_it_fits(transitivity::edges_taken(&mut cx.terms, &mut booleans, &self.rewriter, bdd))?;
        }
        let mut root: Term = booleans.to_formula(&mut cx.terms, bdd, |node| {
            let [low, high] = taken.as_ref()?[node.to_index()];
            (low != high).then_some(high)
        });
        let mut size: usize = self.measure(&cx.terms, root);
        if cx.switches.on(BALANCED_ORDER)
            && let Some(reordered) = if_it_fits(self.reorder(cx, root))?
        {
            let other_size: usize = self.measure(&cx.terms, reordered);
            if self.figures(reordered).literals < self.figures(root).literals {
                (root, size) = (reordered, other_size);
            }
        }
        cx.stats.add("bdd nodes", size as u64);
        let mut premises: Vec<Step> = vec![];
        if cx.proof.on() {
            premises.extend(facts.iter().map(|fact| fact.step));
            premises.extend(self.support.iter().chain(&self.rewriter.shapes.instances));
        }
        Ok(Fact { formula: root, step: cx.proof.step(Rule::Deferred, &[root], &premises), role: Role::Goal })
    }

    fn reorder(&mut self, cx: &mut Context, root: Term) -> Result<Term, Halt> {
        let mut booleans = Booleans::new(&cx.budget, self.limits);
        for atom in order::by_influence(&cx.terms, root) {
            booleans.literal(&cx.terms, atom)?;
        }
        let mut lifter = Lifter::new(booleans, &mut self.rewriter, true);
        let guard: Guard = lifter.formula(cx, root)?;
        Ok(lifter.booleans.to_formula(&mut cx.terms, &guard, |_| None))
    }

    /// Records the figures of each node, and returns the number of nodes.
    fn measure(&mut self, terms: &Terms, root: Term) -> usize {
        let nodes: Vec<Term> = Self::nodes_below(terms, root);
        for &node in &nodes {
            let [_, high, low] = parts(terms, node).map(|part| self.figures(part));
            let paths: f64 = high.paths + low.paths;
            let literals: f64 = high.literals + low.literals + paths;
            self.nodes.insert(node, Node { height: 1 + high.height.max(low.height), paths, literals });
        }
        nodes.len()
    }
}
