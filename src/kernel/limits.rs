//! Bounds on what a step may build. Sharing lets a few lines of a proof ask for more than any memory holds.

use super::Checked;
use crate::logic::{Contains, Map, Op, Rational, Term, Terms};

/// The literals that one step may compute.
const MAX_LITERALS: usize = 1 << 22;

/// The cases that the towers of one refutation may have. The prover stops lifting at half of this.
pub(super) const MAX_CASES: usize = 1 << 23;

/// The factors of a product, counted as in a tree, into which a step may substitute.
const MAX_DEGREE: usize = 1 << 10;

/// A little over 10,000 digits.
const MAX_BITS: usize = 33_220;

pub(super) fn literals(count: usize) -> Checked<()> {
    if count <= MAX_LITERALS { Ok(()) } else { Err("the conclusion is too large".into()) }
}

/// Whether a number is too long to be multiplied again. Each squaring doubles its length.
pub(super) fn is_huge(number: &Rational) -> bool {
    number.is_longer_than(MAX_BITS)
}

/// Substitution multiplies out the products whose factors become numbers.
pub(super) fn degree(terms: &Terms, formulas: &[Term]) -> Checked<()> {
    let may_fold = |term: Term| -> bool { !terms.is_closed(term) && terms.contains(term, Contains::ARITHMETIC) };
    let mut degrees: Map<Term, usize> = Map::default();
    for term in terms.post_order(formulas, may_fold).into_iter().filter(|&term| may_fold(term)) {
        let below = terms.args(term).iter().filter_map(|arg| degrees.get(arg).copied());
        let degree: usize = match terms.op(term) {
            Op::Mul | Op::Div => below.sum(),
            _ => below.max().unwrap_or(1),
        };
        if degree > MAX_DEGREE {
            return Err("a product of variables is too large".into());
        }
        degrees.insert(term, degree);
    }
    Ok(())
}
