//! Boolean connectives that fold what one look at their arguments shows.

use crate::logic::{Op, Term, Terms};

/// How many of a path's latest conditions are searched for a formula.
const LOOKBACK: usize = 24;

pub(super) fn and(terms: &mut Terms, left: Term, right: Term) -> Term {
    let (first, second) = (terms.atom_of(left), terms.atom_of(right));
    match (first.0 == second.0, first.1 == second.1) {
        (true, true) => left,
        (true, false) => Term::FALSE,
        _ => terms.and(&[left, right]),
    }
}

pub(super) fn or(terms: &mut Terms, left: Term, right: Term) -> Term {
    let (first, second) = (terms.atom_of(left), terms.atom_of(right));
    match (first.0 == second.0, first.1 == second.1) {
        (true, true) => left,
        (true, false) => Term::TRUE,
        _ => terms.or(&[left, right]),
    }
}

/// `ite` on formulas.
pub(super) fn choose(terms: &mut Terms, condition: Term, then: Term, otherwise: Term) -> Term {
    if then == otherwise {
        return then;
    }
    let negated: Term = terms.not(condition);
    match (then, otherwise) {
        (Term::TRUE, _) => or(terms, condition, otherwise),
        (Term::FALSE, _) => and(terms, negated, otherwise),
        (_, Term::TRUE) => or(terms, negated, then),
        (_, Term::FALSE) => and(terms, condition, then),
        _ => match (cofactor(terms, then, otherwise), cofactor(terms, otherwise, then)) {
            (Some(extra), _) => {
                let kept: Term = or(terms, negated, extra);
                and(terms, kept, otherwise)
            }
            (_, Some(extra)) => {
                let kept: Term = or(terms, condition, extra);
                and(terms, kept, then)
            }
            _ => terms.ite(condition, then, otherwise),
        },
    }
}

/// The `extra` of a formula `extra ∧ factor`.
fn cofactor(terms: &Terms, formula: Term, factor: Term) -> Option<Term> {
    match *terms.args(formula) {
        [extra, last] if terms.op(formula) == Op::And && last == factor => Some(extra),
        _ => None,
    }
}

/// A truth value if the path's latest conditions state the formula or its negation, and else the formula.
pub(super) fn under(terms: &Terms, path: Term, formula: Term) -> Term {
    let (atom, positive) = terms.atom_of(formula);
    if atom == Term::TRUE || atom == Term::FALSE {
        return formula;
    }
    let mut stack: smallvec::SmallVec<[Term; 8]> = smallvec::smallvec![path];
    for _ in 0..LOOKBACK {
        let Some(known) = stack.pop() else { break };
        match terms.atom_of(known) {
            (stated, sign) if stated == atom => return Term::truth(sign == positive),
            _ if terms.op(known) == Op::And => stack.extend_from_slice(terms.args(known)),
            _ => {}
        }
    }
    formula
}

/// As [`under`], but also through a few small connectives.
pub(super) fn decide(terms: &Terms, path: Term, formula: Term) -> Option<bool> {
    fn within(terms: &Terms, path: Term, formula: Term, depth: usize) -> Option<bool> {
        let mut parts = terms.args(formula).iter().map(|&part| within(terms, path, part, depth - 1));
        match (under(terms, path, formula), terms.op(formula)) {
            (truth @ (Term::TRUE | Term::FALSE), _) => Some(truth == Term::TRUE),
            _ if depth == 0 || terms.args(formula).len() > 3 => None,
            (_, Op::Not) => parts.next()?.map(|truth| !truth),
            (_, op @ (Op::And | Op::Or)) => {
                let (absorbing, parts): (bool, Vec<Option<bool>>) = (op == Op::Or, parts.collect());
                let neutral: Option<bool> = parts.iter().all(Option::is_some).then_some(!absorbing);
                if parts.contains(&Some(absorbing)) { Some(absorbing) } else { neutral }
            }
            _ => None,
        }
    }
    within(terms, path, formula, 3)
}
