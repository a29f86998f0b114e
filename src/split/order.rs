//! Variable orders ([BDD] 3.4, refinement 2).
//!
//! Lifting meets a guard before the atoms that depend on it, and that order of first mention keeps diagrams small.
//! The order here aims at short branches instead: the atoms that do most to decide the formula come first.

use super::diagram::{Diagrams, parts};
use crate::logic::{Map, Term, Terms};

/// The atoms of a diagram, by falling influence on its value when all valuations are equally likely.
pub(super) fn by_influence(terms: &Terms, root: Term) -> Vec<Term> {
    let nodes: Vec<Term> = Diagrams::nodes_below(terms, root);
    let mut truth: Map<Term, f64> = [(Term::FALSE, 0.0), (Term::TRUE, 1.0)].into_iter().collect();
    for &node in &nodes {
        let [_, high, low] = parts(terms, node);
        truth.insert(node, (truth[&high] + truth[&low]) / 2.0);
    }
    let mut reach: Map<Term, f64> = [(root, 1.0)].into_iter().collect();
    let mut influence: Map<Term, f64> = Map::default();
    for &node in nodes.iter().rev() {
        let ([atom, high, low], chance) = (parts(terms, node), reach[&node]);
        *influence.entry(atom).or_default() += chance * (truth[&high] - truth[&low]).abs();
        for child in [high, low] {
            *reach.entry(child).or_default() += chance / 2.0;
        }
    }
    let mut atoms: Vec<Term> = influence.keys().copied().collect();
    atoms.sort_by(|left, right| influence[right].total_cmp(&influence[left]).then(left.cmp(right)));
    atoms
}
