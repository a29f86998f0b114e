//! Conjunctions and disjunctions as flat lists, whatever their brackets and negations.

use super::equivalence::derive;
use super::is_quantified;
use crate::evidence::{Context, Fact};
use crate::logic::{Op, Set, Stop, Term, Terms};

/// The distinct operands of `formula` read as a `junction`, which is [`Op::And`] or [`Op::Or`]. Only the subformulas
/// that `enter` accepts are taken apart.
pub(super) fn operands(
    terms: &mut Terms,
    junction: Op,
    formula: Term,
    enter: impl Fn(&Terms, Term) -> bool,
) -> Vec<Term> {
    let dual: Op = if junction == Op::And { Op::Or } else { Op::And };
    let mut seen: Set<Term> = Set::default();
    let (mut stack, mut found): (Vec<Term>, Vec<Term>) = (vec![formula], vec![]);
    while let Some(literal) = stack.pop() {
        if !seen.insert(literal) {
            continue;
        }
        let (atom, positive) = terms.atom_of(literal);
        if terms.op(atom) == if positive { junction } else { dual } && enter(terms, atom) {
            stack.extend(terms.copy_args(atom).into_iter().rev().map(|arg| terms.literal(arg, positive)));
        } else {
            found.push(literal);
        }
    }
    found
}

/// Makes a fact of each conjunct, as far as that brings a quantifier to the top.
pub(super) fn separate(cx: &mut Context, facts: &[Fact]) -> Result<Vec<Fact>, Stop> {
    let mut separated: Vec<Fact> = vec![];
    for &fact in facts {
        cx.budget.poll()?;
        for part in operands(&mut cx.terms, Op::And, fact.formula, is_quantified) {
            separated.push(if part == fact.formula { fact } else { derive(cx, fact, part, &[fact.step]) });
        }
    }
    Ok(separated)
}
