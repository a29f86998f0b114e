//! Instances for an axiom over numbers that has no trigger. If such an axiom fails anywhere, it mostly fails where its
//! comparisons only just do, so those points are tried, as in Cooper's and in Loos and Weispfenning's elimination.

use crate::logic::{Args, Op, Rational, Set, Sort, Term, Terms};
use crate::prepare::simplify::Linear;

const MAX_POINTS: usize = 32;
const MAX_VARIABLES: usize = 6;
/// The subformulas that are searched for comparisons.
const MAX_VISITS: usize = 200;

/// Closed terms for the variables, at which the body may be false.
pub(super) fn points(terms: &mut Terms, vars: &[Term], body: Term) -> Vec<Args> {
    let mut found: Vec<Args> = vec![];
    if vars.len() <= MAX_VARIABLES && vars.iter().all(|&var| terms.sort(var).is_numeric()) {
        eliminate(terms, vars, body, vars.into(), &mut found);
    }
    found
}

/// `point` has the values so far, which like `body` may still hold the variables `left`.
fn eliminate(terms: &mut Terms, left: &[Term], body: Term, point: Args, found: &mut Vec<Args>) {
    let Some((&var, rest)) = left.split_first() else {
        return found.push(point);
    };
    for value in boundaries(terms, var, body) {
        if found.len() < MAX_POINTS {
            let point: Args = point.iter().map(|&earlier| terms.substitute(earlier, &[var], &[value])).collect();
            let body: Term = terms.substitute(body, &[var], &[value]);
            eliminate(terms, rest, body, point, found);
        }
    }
}

/// Never empty. Those from equations come first.
fn boundaries(terms: &mut Terms, var: Term, body: Term) -> Vec<Term> {
    let mut atoms: Vec<(Term, bool)> = comparisons(terms, var, body);
    atoms.sort_by_key(|&(atom, wanted)| (terms.op(atom) == Op::Eq, wanted) != (true, true));
    let mut seen: Set<Term> = Set::default();
    let mut values: Vec<Term> =
        atoms.into_iter().filter_map(|(atom, wanted)| solve(terms, var, atom, wanted)).collect();
    values.retain(|&value| seen.insert(value));
    if values.is_empty() { vec![terms.number(Rational::ZERO, terms.sort(var))] } else { values }
}

/// The comparisons that hold the variable, each with a truth value that helps to make the body false.
fn comparisons(terms: &Terms, var: Term, body: Term) -> Vec<(Term, bool)> {
    let mut seen: Set<(Term, bool)> = Set::default();
    let mut pending: Vec<(Term, bool)> = vec![(body, false)];
    let mut atoms: Vec<(Term, bool)> = vec![];
    while let Some((formula, wanted)) = pending.pop().filter(|_| seen.len() < MAX_VISITS) {
        if !terms.free_vars(formula).contains(&var) || !seen.insert((formula, wanted)) {
            continue;
        }
        match (terms.op(formula), terms.args(formula)) {
            (Op::Le | Op::Eq, &[side, _]) if terms.sort(side).is_numeric() => atoms.push((formula, wanted)),
            (Op::Not, &[inner]) => pending.push((inner, !wanted)),
            (Op::And | Op::Or, parts) => pending.extend(parts.iter().map(|&part| (part, wanted))),
            (Op::Eq | Op::Ite, parts) => pending.extend(parts.iter().flat_map(|&part| [(part, true), (part, false)])),
            _ => {}
        }
    }
    atoms
}

/// The value of the variable that only just gives the comparison this truth value. A strict bound on a real is passed
/// by 1.
fn solve(terms: &mut Terms, var: Term, atom: Term, wanted: bool) -> Option<Term> {
    let sort: Sort = terms.sort(var);
    let mut rest = Linear::difference(terms, terms.arg(atom, 0), terms.arg(atom, 1));
    let (_, mut factor) = rest.parts.remove(rest.parts.iter().position(|part| part.0 == var)?);
    let is_usable = |part: &(Term, Rational)| !terms.free_vars(part.0).contains(&var);
    (terms.sort(terms.arg(atom, 0)) == sort && rest.parts.iter().all(is_usable)).then_some(())?;
    let mut rest: Term = rest.to_term(terms, sort);
    if !wanted {
        let one: Term = terms.number(Rational::ONE, sort);
        (factor, rest) = (-&factor, terms.sub(one, rest));
    }
    // Now `factor·var + rest ≤ 0` is wanted.
    let (room, size) = (terms.neg(rest), terms.number(factor.abs(), sort));
    let op: Op = if sort == Sort::INT && !factor.abs().is_one() { Op::IntDiv } else { Op::Div };
    let extreme: Term = terms.divide(op, room, size);
    Some(if factor.is_negative() { terms.neg(extreme) } else { extreme })
}
