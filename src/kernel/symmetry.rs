//! The one rule whose formula does not follow from the problem: it chooses among models that differ only by a
//! permutation of some constants `c0 .. cn`. A refutation may use it once.
//!
//! Say that a term *takes* the first of the constants that it equals. If every permutation leaves the problem as it is,
//! then among the permutations of a model is one in which the subjects take the lexicographically least constants.
//! Where neither a subject nor an earlier one holds `ci` or any later constant, the subject does not take a constant
//! after `ci` unless an earlier subject equals `ci`, or else exchanging the two constants would give a lesser model. For
//! the same reason it takes no constant after the first that no earlier subject can take and none so far holds.

use super::{Checked, limits};
use crate::logic::{Args, Map, Op, Set, Sort, SymbolKind, Term, Terms, deep};
use smallvec::smallvec;

/// The most arguments that one renaming may visit, for each term of the bank. Shared junctions are visited repeatedly.
const WORK_PER_TERM: usize = 64;

/// The arguments are the number of constants, the constants, and the subjects.
pub(crate) fn precedence(terms: &mut Terms, inputs: &[Term], args: &[Term]) -> Checked<Args> {
    let count = |first: &Term| usize::try_from(terms.as_number(*first)?.to_i64()?).ok().filter(|&count| count >= 2);
    let split = args.split_first().and_then(|(first, rest)| rest.split_at_checked(count(first)?));
    let (constants, subjects) = split.ok_or("expected a number from 2 on, and so many constants")?;
    let is_constant = |&term: &Term| terms.args(term).is_empty() && terms.head_kind(term) == Some(SymbolKind::Free);
    if !constants.iter().all(is_constant) || constants.iter().collect::<Set<_>>().len() < constants.len() {
        return Err("the constants are not different free constants".into());
    }
    if args[1..].iter().any(|&arg| terms.sort(arg) != terms.sort(constants[0]) || !terms.is_closed(arg)) {
        return Err("the terms are not closed and of one sort".into());
    }
    limits::literals(subjects.len().saturating_mul(constants.len()).saturating_mul(args.len()))?;
    let whole: Term = terms.and(inputs);
    if !is_symmetric(terms, whole, constants) {
        return Err("the problem is not symmetric in the constants".into());
    }
    let mut clauses: Vec<Term> = vec![];
    // No subject so far holds a constant from `held` on, or takes one from `taken` on.
    let (mut held, mut taken): (usize, usize) = (0, 0);
    for (position, &subject) in subjects.iter().enumerate() {
        for part in terms.post_order(&[subject], |_| true) {
            if terms.head_kind(part) == Some(SymbolKind::Fresh) {
                return Err("a subject holds a fresh symbol".into());
            }
            held = held.max(constants.iter().position(|&constant| constant == part).map_or(0, |at| at + 1));
        }
        taken = taken.max(held) + 1;
        for at in held + 1..constants.len() {
            let passes: Term = terms.neq(subject, constants[at]);
            let mut clause: Vec<Term> = vec![passes];
            clause.extend(constants[..at].iter().map(|&earlier| terms.eq(earlier, constants[at])));
            clause.extend(subjects[..position].iter().map(|&earlier| terms.eq(earlier, constants[at - 1])));
            clauses.push(terms.or(&clause));
            if at >= taken {
                let allowed = constants[..taken].iter().map(|&constant| terms.eq(subject, constant));
                let clause: Vec<Term> = allowed.chain([passes]).collect();
                clauses.push(terms.or(&clause));
            }
        }
    }
    Ok(smallvec![terms.and(&clauses)])
}

/// One exchange and one rotation generate all permutations.
fn is_symmetric(terms: &mut Terms, whole: Term, constants: &[Term]) -> bool {
    let mut rotated = |moved: &[Term]| -> Option<Term> {
        let mut images: Map<Term, Term> = moved.iter().copied().zip(moved.iter().copied().cycle().skip(1)).collect();
        let mut work: usize = WORK_PER_TERM * terms.count();
        image(terms, whole, &mut images, &mut work)
    };
    rotated(&[]).is_some_and(|plain| [&constants[..2], constants].iter().all(|moved| rotated(moved) == Some(plain)))
}

/// The term with its constants renamed, its junctions flat, and its arguments sorted where their order means nothing.
fn image(terms: &mut Terms, term: Term, images: &mut Map<Term, Term>, work: &mut usize) -> Option<Term> {
    if let Some(&known) = images.get(&term) {
        return Some(known);
    }
    let op: Op = terms.op(term);
    let is_junction: bool = matches!(op, Op::And | Op::Or);
    let (mut pending, mut args): (Args, Args) = (terms.copy_args(term), Args::new());
    while let Some(arg) = pending.pop() {
        *work = work.checked_sub(1)?;
        if is_junction && terms.op(arg) == op {
            pending.extend_from_slice(terms.args(arg));
        } else {
            args.push(deep(|| image(terms, arg, images, work))?);
        }
    }
    args.reverse();
    if is_junction || op == Op::Distinct {
        args.sort_unstable();
    }
    if is_junction {
        args.dedup();
    }
    let result: Term = if is_junction { terms.make(op, Sort::BOOL, &args) } else { terms.rebuild(term, &args) };
    images.insert(term, result);
    Some(result)
}
