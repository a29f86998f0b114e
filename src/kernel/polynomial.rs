//! Identities of commutative rings: two terms are equal if they multiply out to the same polynomial.

use super::Checked;
use super::operators::same_sorts;
use crate::logic::{Args, Map, Op, Rational, Term, Terms};
use smallvec::smallvec;

/// Multiplying out is exponential, so the factors written down on the way are counted.
const MAX_WORK: usize = 1 << 20;

/// The coefficient, never zero, of each sorted list of factors.
type Polynomial = Map<Args, Rational>;

/// `left = right`
pub(super) fn identity(terms: &mut Terms, left: Term, right: Term) -> Checked<Args> {
    same_sorts(terms, &[left], &[right])?;
    let is_ring = |term: Term| -> bool { matches!(terms.op(term), Op::Add | Op::Mul | Op::ToReal) };
    let mut known: Map<Term, Polynomial> = Map::default();
    let mut work: usize = 0;
    for term in terms.post_order(&[left, right], is_ring) {
        let mut sum = Polynomial::default();
        let mut add = |factors: Args, coefficient: Rational| -> Checked<()> {
            work += 1 + factors.len() + if coefficient.is_small() { 0 } else { coefficient.to_string().len() };
            *sum.entry(factors).or_default() += &coefficient;
            if work > MAX_WORK { Err("the polynomials are too large".into()) } else { Ok(()) }
        };
        if let Some(value) = terms.as_number(term) {
            add(Args::new(), value.clone())?;
        } else if !is_ring(term) {
            add(smallvec![term], Rational::ONE)?;
        } else if terms.op(term) == Op::Mul {
            for (first, first_coefficient) in &known[&terms.arg(term, 0)] {
                for (second, second_coefficient) in &known[&terms.arg(term, 1)] {
                    let mut factors: Args = first.iter().chain(second).copied().collect();
                    factors.sort_unstable();
                    add(factors, first_coefficient * second_coefficient)?;
                }
            }
        } else {
            for (factors, coefficient) in terms.args(term).iter().flat_map(|arg| &known[arg]) {
                add(factors.clone(), coefficient.clone())?;
            }
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        known.insert(term, sum);
    }
    if known[&left] == known[&right] {
        Ok(smallvec![terms.eq(left, right)])
    } else {
        Err("the polynomials differ".into())
    }
}
