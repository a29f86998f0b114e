//! Simplifying a BDD by transitivity ([BDD] 3.4, refinement 4).
//!
//! The instances of transitivity over the diagram's own atoms make a care set. An edge that no valuation of the care
//! set takes is removed with its node, which never makes the diagram larger.

use super::boolean::{Booleans, Guard, Halt};
use super::rewrite::Rewriter;
use crate::logic::{Map, Op, Set, Term, Terms};
use biodivine_lib_bdd::{Bdd, BddPointer};

/// Constraints that would make the care set larger are left out.
const MAX_CARE_NODES: usize = 512;

/// For each node of the diagram, whether its low and its high edge are ever taken.
pub(super) fn edges_taken(
    terms: &mut Terms,
    booleans: &mut Booleans,
    rewriter: &Rewriter,
    bdd: &Bdd,
) -> Result<Vec<[bool; 2]>, Halt> {
    let care: Guard = care_set(terms, booleans, rewriter, bdd)?;
    let mut taken: Vec<[bool; 2]> = vec![[false; 2]; bdd.size()];
    let mut seen: Set<(BddPointer, BddPointer)> = Set::default();
    let mut pending: Vec<(BddPointer, BddPointer)> = vec![(bdd.root_pointer(), care.root_pointer())];
    while let Some((node, cared)) = pending.pop() {
        if node.is_terminal() || !seen.insert((node, cared)) {
            continue;
        }
        booleans.spend(2)?;
        let top = bdd.var_of(node).min(care.var_of(cared));
        for high in [false, true] {
            let child = |bdd: &Bdd, node: BddPointer| -> BddPointer {
                match (bdd.var_of(node) == top, high) {
                    (false, _) => node,
                    (true, false) => bdd.low_link_of(node),
                    (true, true) => bdd.high_link_of(node),
                }
            };
            if !child(&care, cared).is_zero() {
                taken[node.to_index()][usize::from(high)] |= bdd.var_of(node) == top;
                pending.push((child(bdd, node), child(&care, cared)));
            }
        }
    }
    Ok(taken)
}

/// The conjunction of `a ≠ b ∨ a ≠ c ∨ b = c`, wherever `b = c` is an atom of the diagram or known to be false.
fn care_set(terms: &mut Terms, booleans: &mut Booleans, rewriter: &Rewriter, bdd: &Bdd) -> Result<Guard, Halt> {
    let mut equations: Vec<Term> = bdd.support_set().iter().map(|var| booleans.atoms[var.to_index()]).collect();
    equations.retain(|&atom| terms.op(atom) == Op::Eq);
    equations.sort_unstable();
    let mut neighbours: Map<Term, Vec<(Term, Term)>> = Map::default();
    let mut care: Guard = booleans.constant(true);
    for &equation in &equations {
        let (left, right) = (terms.arg(equation, 0), terms.arg(equation, 1));
        for (shared, own) in [(left, right), (right, left)] {
            let earlier: &mut Vec<(Term, Term)> = neighbours.entry(shared).or_default();
            for &(other, other_equation) in earlier.iter() {
                booleans.spend(4)?;
                let apart: bool = rewriter.apart(terms, own, other).is_some();
                let third: Term = if apart { Term::FALSE } else { terms.eq(own, other) };
                if apart || equations.binary_search(&third).is_ok() {
                    let clause: [Term; 3] = [terms.not(equation), terms.not(other_equation), third];
                    let literals: Result<Vec<Guard>, Halt> =
                        clause.iter().map(|&l| booleans.literal(terms, l)).collect();
                    let clause: Guard = booleans.junction(&literals?, false)?;
                    care = booleans.and(&care, &clause)?;
                    if care.size() > MAX_CARE_NODES {
                        return Ok(care);
                    }
                }
            }
            earlier.push((own, equation));
        }
    }
    Ok(care)
}
