//! Explanations from the proof forest (Nieuwenhuis and Oliveras): each merge adds an edge between the two nodes that
//! were found equal, so the one path between equal nodes lists why they are, and later merges leave it alone.

use super::{Egraph, Node, Why};
use crate::engine::sat::Lit;
use smallvec::SmallVec;

/// Two pairs of equal nodes, and a true literal that keeps the second nodes of the pairs apart.
#[derive(Clone, Copy, Debug)]
pub(in super::super) struct Evidence {
    pub(in super::super) pairs: [(Node, Node); 2],
    pub(in super::super) apart: Option<Lit>,
}

impl Evidence {
    pub(in super::super) fn equal(a: Node, b: Node) -> Self {
        Self { pairs: [(a, b), (a, a)], apart: None }
    }
}

impl Egraph {
    /// Makes `from` the root of its tree, and hangs that below `to`.
    pub(super) fn add_edge(&mut self, from: Node, to: Node, why: Why) {
        let (mut node, mut edge) = (from, (to, why));
        while let Some((next, why)) = self.nodes[node.index()].edge.replace(edge) {
            (node, edge) = (next, (node, why));
        }
    }

    /// Later merges may have turned the edge around.
    pub(super) fn remove_edge(&mut self, [a, b]: [Node; 2]) {
        let owner: Node = if self.above(a) == Some(b) { a } else { b };
        self.nodes[owner.index()].edge = None;
    }

    fn above(&self, node: Node) -> Option<Node> {
        self.nodes[node.index()].edge.map(|edge| edge.0)
    }

    fn common_ancestor(&mut self, a: Node, b: Node) -> Node {
        self.stamp += 1;
        let (mut node, mut other) = (a, Some(b));
        // The two sides climb in turn, until one is at the top.
        while std::mem::replace(&mut self.nodes[node.index()].passed, self.stamp) != self.stamp {
            (node, other) = match (other, self.above(node)) {
                (Some(other), above) => (other, above),
                (None, Some(above)) => (above, None),
                (None, None) => break,
            };
        }
        node
    }

    /// Appends the negations of the literals behind the evidence.
    pub(in super::super) fn explain(&mut self, evidence: Evidence, clause: &mut Vec<Lit>) {
        clause.extend(evidence.apart.map(|lit| !lit));
        self.stamp += 1;
        let explanation: u64 = self.stamp;
        let mut pairs: SmallVec<[(Node, Node); 16]> = SmallVec::from_slice(&evidence.pairs);
        while let Some((a, b)) = pairs.pop() {
            let ancestor: Node = if a == b { a } else { self.common_ancestor(a, b) };
            for mut node in [a, b] {
                while let Some((next, why)) = self.nodes[node.index()].edge.filter(|_| node != ancestor) {
                    self.ticks += 3;
                    if std::mem::replace(&mut self.nodes[node.index()].used, explanation) != explanation {
                        match why {
                            Why::Literal(lit) => clause.push(!lit),
                            Why::Congruence => {
                                for (&x, &y) in self.args(node).iter().zip(self.args(next)).filter(|(x, y)| x != y) {
                                    pairs.push((x, y));
                                }
                            }
                        }
                    }
                    node = next;
                }
            }
        }
    }
}
