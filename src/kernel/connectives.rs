//! The rules for operators with any number of arguments, which the rule file cannot state.

use super::operators::same_sorts;
use super::{Checked, limits};
use crate::logic::{Args, Op, Term, Terms};
use smallvec::smallvec;

/// `¬(.. ∧ p ∧ ..) ∨ p`, or `(.. ∨ p ∨ ..) ∨ ¬p`.
pub(super) fn part(terms: &mut Terms, whole: Term, part: Term) -> Checked<Args> {
    match (terms.op(whole), terms.args(whole).contains(&part)) {
        (Op::And, true) => Ok(smallvec![terms.not(whole), part]),
        (Op::Or, true) => Ok(smallvec![whole, terms.not(part)]),
        _ => Err("the second argument is no part of a conjunction or disjunction".into()),
    }
}

/// `(p ∧ q ..) ∨ ¬p ∨ ¬q ..`, or `¬(p ∨ q ..) ∨ p ∨ q ..`, or `distinct(..)` with every equation of two arguments.
pub(super) fn parts(terms: &mut Terms, whole: Term) -> Checked<Args> {
    let args: Args = terms.copy_args(whole);
    let mut clause: Args = smallvec![whole];
    match terms.op(whole) {
        Op::And => clause.extend(args.iter().map(|&arg| terms.not(arg))),
        Op::Or => clause = [terms.not(whole)].into_iter().chain(args).collect(),
        Op::Distinct => {
            limits::literals(args.len().saturating_pow(2) / 2)?;
            for (position, &left) in args.iter().enumerate() {
                clause.extend(args[..position].iter().map(|&right| terms.eq(left, right)));
            }
        }
        _ => return Err("the argument is no `and`, `or` or `distinct`".into()),
    }
    Ok(clause)
}

/// `¬distinct(.. s .. t ..) ∨ s ≠ t`
pub(super) fn differ(terms: &mut Terms, whole: Term, left: Term, right: Term) -> Checked<Args> {
    let args: &[Term] = terms.args(whole);
    if terms.op(whole) != Op::Distinct || left == right || !args.contains(&left) || !args.contains(&right) {
        return Err("the terms are not two arguments of a `distinct`".into());
    }
    Ok(smallvec![terms.not(whole), terms.neq(left, right)])
}

/// `s ≠ s' ∨ t ≠ t' .. ∨ f(s, t ..) = f(s', t' ..)`, with the right side as the term constructors simplify it.
pub(super) fn replace(terms: &mut Terms, term: Term, others: &[Term]) -> Checked<Args> {
    if let Op::Forall(_) = terms.op(term) {
        return Err("a quantifier is no congruence".into());
    }
    let args: Args = terms.copy_args(term);
    same_sorts(terms, &args, others)?;
    let mut clause: Args = args.iter().zip(others).map(|(&old, &new)| terms.neq(old, new)).collect();
    let rebuilt: Term = terms.rebuild(term, others);
    clause.push(terms.eq(term, rebuilt));
    Ok(clause)
}
