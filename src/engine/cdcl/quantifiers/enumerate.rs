//! Instances from the terms at hand, for when the triggers run dry (Reynolds, Barbosa and Fontaine's enumerative
//! instantiation). Each axiom gets its first tuple, in an order that prefers old terms, that it does not yet hold for.

use super::super::atoms::{head_sort, is_application};
use super::super::egraph::Node;
use super::super::solver::{Lineage, Solver};
use super::instantiate::digest;
use super::{Axiom, Candidate, GENERATION, Tuple};
use crate::evidence::Context;
use crate::logic::{Map, Set, Sort, Term, Terms};

/// The tuples that are tried for one axiom in one round.
const MAX_TRIES: usize = 3000;

impl Solver {
    /// False if there is no new instance.
    pub(in super::super) fn enumerate(&mut self, cx: &mut Context) -> bool {
        self.quantifiers.enumerations += 1;
        let mut by_sort: Map<Sort, Vec<Node>> = Map::from_iter([(Sort::BOOL, vec![Node::FALSE, Node::TRUE])]);
        let mut oldest_first: Vec<Node> = self.egraph.active_nodes().to_vec();
        oldest_first.sort_by_key(|&node| self.egraph.shape(node).generation);
        self.sat.counters.ticks += 10 * oldest_first.len() as u64;
        let mut roots: Set<Node> = Set::default();
        for node in oldest_first.into_iter().filter(|&node| roots.insert(self.egraph.root(node))) {
            let sort: Sort = cx.terms.sort(self.egraph.term(node));
            by_sort.entry(sort).or_default().extend((sort != Sort::BOOL).then_some(node));
        }
        let mut progress: bool = false;
        for axiom in (0..self.quantifiers.axioms.len()).map(Axiom::at) {
            if !self.quantifiers.axioms[axiom.index()].active || cx.budget.poll().is_err() {
                continue;
            }
            let mut domains: Vec<Vec<Node>> = vec![];
            for var in self.quantifiers.axioms[axiom.index()].vars.clone() {
                let all: &Vec<Node> =
                    by_sort.entry(cx.terms.sort(var)).or_insert_with_key(|&sort| vec![self.stand_in(cx, sort)]);
                let used: Set<Node> = self.arguments_at(&cx.terms, axiom, var);
                let (near, far): (Vec<Node>, Vec<Node>) =
                    all.iter().partition(|&&node| used.contains(&self.egraph.root(node)));
                self.sat.counters.ticks += 2 * all.len() as u64;
                domains.push([near, far].concat());
            }
            progress |= self.instantiate_first(cx, axiom, &domains);
        }
        progress
    }

    /// A term of a sort that has none in play.
    fn stand_in(&mut self, cx: &mut Context, sort: Sort) -> Node {
        self.lineage = Lineage::default();
        let term: Term =
            *self.quantifiers.stand_ins.entry(sort).or_insert_with(|| cx.terms.fresh_constant("some", sort));
        self.node(cx, term)
    }

    /// The classes that stand, in some term in play, where the variable stands in the axiom.
    fn arguments_at(&self, terms: &Terms, axiom: Axiom, var: Term) -> Set<Node> {
        let mut classes: Set<Node> = Set::default();
        for term in terms
            .post_order(&[self.quantifiers.axioms[axiom.index()].body], |term| terms.free_vars(term).contains(&var))
        {
            let head =
                self.egraph.known_head(terms.op(term), head_sort(terms, term)).filter(|_| is_application(terms, term));
            if let (Some(head), Some(position)) = (head, terms.args(term).iter().position(|&arg| arg == var)) {
                let args = self.egraph.with_head(head).iter().filter_map(|&node| self.egraph.args(node).get(position));
                classes.extend(args.map(|&arg| self.egraph.root(arg)));
            }
        }
        classes
    }

    /// Tries the tuples by their largest position in the domains.
    fn instantiate_first(&mut self, cx: &mut Context, axiom: Axiom, domains: &[Vec<Node>]) -> bool {
        let mut tries: usize = 0;
        for stage in 0..domains.iter().map(Vec::len).max().unwrap_or(0) {
            for pinned in (0..domains.len()).filter(|&var| stage < domains[var].len() && (stage > 0 || var == 0)) {
                // The first variable at position `stage` is the pinned one.
                let end = |var: usize| domains[var].len().min(if var < pinned { stage } else { stage + 1 });
                let mut positions: Vec<usize> =
                    (0..domains.len()).map(|var| if var == pinned { stage } else { 0 }).collect();
                loop {
                    tries += 1;
                    if tries > MAX_TRIES {
                        return false;
                    }
                    if self.try_tuple(
                        cx,
                        axiom,
                        domains.iter().zip(&positions).map(|(domain, &at)| domain[at]).collect(),
                    ) {
                        return true;
                    }
                    let Some(next) = (0..domains.len()).find(|&var| var != pinned && positions[var] + 1 < end(var))
                    else {
                        break;
                    };
                    (0..next).filter(|&var| var != pinned).for_each(|var| positions[var] = 0);
                    positions[next] += 1;
                }
            }
        }
        false
    }

    fn try_tuple(&mut self, cx: &mut Context, axiom: Axiom, tuple: Tuple) -> bool {
        self.sat.counters.ticks += 5;
        if self.quantifiers.seen.contains(&digest(&self.egraph, axiom, &tuple))
            || self.probe(&cx.terms, axiom, &tuple) == Some(true)
        {
            return false;
        }
        let cause: Node =
            tuple.iter().copied().max_by_key(|&node| self.egraph.shape(node).generation).unwrap_or(Node::TRUE);
        let cost: u32 = self.egraph.shape(cause).generation + 2 * GENERATION;
        self.quantifiers.propose(&self.egraph, Candidate { axiom, tuple, cost, cause, done: false })
            && self.instantiate(cx, self.quantifiers.candidates.len() - 1)
    }
}
