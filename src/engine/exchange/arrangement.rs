//! What arithmetic and saturation must agree on.

use crate::evidence::Model;
use crate::logic::{Contains, Map, Op, Sort, Term, Terms};

/// Up to this many classes are kept apart pair by pair, which makes for small conflict sets.
const MAX_PAIRWISE: usize = 24;

/// Literals that say which numeric terms of the formulas are equal in the model, and which comparisons hold.
pub(super) fn of(terms: &mut Terms, model: &mut Model, formulas: &[Term]) -> Option<Vec<Term>> {
    let mut subterms: Vec<Term> = terms.post_order(formulas, |term| terms.contains(term, Contains::ARITHMETIC));
    subterms.sort_by_key(|&term| (!terms.is_value(term), term));
    let mut literals: Vec<Term> = vec![];
    let mut first_with_value: Map<Term, Term> = Map::default();
    let mut classes: Vec<Term> = vec![];
    for term in subterms {
        if terms.op(term) == Op::Le {
            let holds: bool = model.evaluate(terms, term)? == Term::TRUE;
            literals.push(terms.literal(term, holds));
        } else if terms.sort(term).is_numeric() {
            match *first_with_value.entry(model.evaluate(terms, term)?).or_insert(term) {
                first if first == term => classes.push(term),
                first => literals.push(terms.eq(first, term)),
            }
        }
    }
    for sort in [Sort::INT, Sort::REAL] {
        let apart: Vec<Term> = classes.iter().copied().filter(|&term| terms.sort(term) == sort).collect();
        if apart.len() > MAX_PAIRWISE {
            literals.push(terms.distinct(&apart));
            continue;
        }
        for (position, &left) in apart.iter().enumerate() {
            literals.extend(apart[..position].iter().map(|&right| terms.neq(left, right)));
        }
    }
    literals.retain(|&literal| literal != Term::TRUE);
    Some(literals)
}

/// The closed numeric terms and comparisons inside quantified formulas, and whether those are all the arithmetic there.
/// If they are, the two theories are disjoint, as Nelson and Oppen require.
pub(super) fn ground_parts(terms: &Terms, quantified: &[Term]) -> (Vec<Term>, bool) {
    let is_ground = |term: Term| -> bool { terms.is_closed(term) && !terms.contains(term, Contains::QUANTIFIER) };
    let subterms: Vec<Term> =
        terms.post_order(quantified, |term| !is_ground(term) && terms.contains(term, Contains::ARITHMETIC));
    let (ground, open): (Vec<Term>, Vec<Term>) = subterms.into_iter().partition(|&term| is_ground(term));
    let is_arithmetic = |&term: &Term| -> bool {
        matches!(terms.op(term), Op::Add | Op::Mul | Op::Le | Op::Div | Op::IntDiv | Op::Mod | Op::ToInt | Op::ToReal)
    };
    (ground, !open.iter().any(is_arithmetic))
}
