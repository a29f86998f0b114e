//! Normal forms of sums, comparisons, products and remainders.

use super::{Linear, Simplifier};
use crate::evidence::Context;
use crate::logic::{Op, Rational, Sort, Term, Terms};

/// A product is multiplied out only if that gives at most this many summands, each of at most this many factors.
const MAX_EXPANSION: usize = 24;

impl Simplifier {
    /// The same form over simplified terms.
    fn simplify_parts(&mut self, cx: &mut Context, linear: Linear) -> Linear {
        let parts: Vec<(Term, Rational)> =
            linear.parts.iter().map(|(term, factor)| (self.visit(cx, *term), factor.clone())).collect();
        if parts == linear.parts {
            return linear;
        }
        let mut simplified = Linear::of_sum(&cx.terms, parts);
        simplified.constant += &linear.constant;
        simplified
    }

    pub(super) fn sum(&mut self, cx: &mut Context, term: Term) -> Term {
        let (linear, sort) = (Linear::of(&cx.terms, term), cx.terms.sort(term));
        self.simplify_parts(cx, linear).to_term(&mut cx.terms, sort)
    }

    pub(super) fn comparison(&mut self, cx: &mut Context, left: Term, right: Term) -> Term {
        let difference = Linear::difference(&cx.terms, left, right);
        let atom: Term = self.simplify_parts(cx, difference).at_most_zero(&mut cx.terms);
        self.lift(cx, atom)
    }

    /// The sides stay as they are unless something cancels, since congruence closure may know them.
    pub(super) fn numeric_equality(&mut self, cx: &mut Context, left: Term, right: Term) -> Term {
        let difference = Linear::difference(&cx.terms, left, right);
        match &difference.parts[..] {
            [] | [_] => {
                let atom: Term = difference.is_zero(&mut cx.terms);
                self.lift(cx, atom)
            }
            [(a, plus), (b, minus)]
                if difference.constant.is_zero() && *plus == -minus && cx.terms.sort(*a) == cx.terms.sort(*b) =>
            {
                cx.terms.eq(*a, *b)
            }
            parts
                if parts.iter().all(|part| cx.terms.sort(part.0) == Sort::INT)
                    && !(&difference.constant / &difference.content()).is_integer() =>
            {
                Term::FALSE
            }
            _ => cx.terms.eq(left, right),
        }
    }
}

/// The product of simplified terms, as a sum of monomials with sorted factors.
pub(crate) fn multiply_out(terms: &mut Terms, left: Term, right: Term) -> Term {
    let sort: Sort = terms.sort(left);
    let [a, b] = [left, right].map(|side| Linear::of(terms, side));
    let is_linear: bool = a.parts.is_empty() || b.parts.is_empty();
    let is_small = |side: &Linear| {
        side.parts.iter().all(|part| terms.sort(part.0) == sort && factors(terms, part.0).len() <= MAX_EXPANSION)
    };
    if !is_linear && (a.parts.len() * b.parts.len() > MAX_EXPANSION || !is_small(&a) || !is_small(&b)) {
        return terms.mul(left, right);
    }
    let mut summands: Vec<(Term, Rational)> = vec![(left, b.constant.clone()), (right, a.constant.clone())];
    for (x, first) in &a.parts {
        for (y, second) in &b.parts {
            let mut all: Vec<Term> = [factors(terms, *x), factors(terms, *y)].concat();
            all.sort_unstable();
            summands.extend(
                all.into_iter()
                    .reduce(|monomial, factor| terms.mul(monomial, factor))
                    .map(|monomial| (monomial, first * second)),
            );
        }
    }
    let mut linear = Linear::of_sum(terms, summands);
    linear.constant -= &(&a.constant * &b.constant);
    linear.to_term(terms, sort)
}

/// The most factors that a summand has.
pub(crate) fn degree(terms: &Terms, sum: Term) -> usize {
    Linear::of(terms, sum).parts.iter().map(|part| factors(terms, part.0).len()).max().unwrap_or(0)
}

fn factors(terms: &Terms, mut monomial: Term) -> Vec<Term> {
    let mut factors: Vec<Term> = vec![];
    while terms.op(monomial) == Op::Mul
        && factors.len() <= MAX_EXPANSION
        && terms.as_number(terms.arg(monomial, 0)).is_none()
    {
        factors.push(terms.arg(monomial, 1));
        monomial = terms.arg(monomial, 0);
    }
    factors.push(monomial);
    factors
}

/// `dividend mod divisor`, without the inner remainders and whole multiples that a constant divisor absorbs.
pub(super) fn remainder(terms: &mut Terms, dividend: Term, divisor: Term) -> Term {
    let Some(modulus) = terms.as_number(divisor).filter(|modulus| !modulus.is_zero()).cloned() else {
        return terms.divide(Op::Mod, dividend, divisor);
    };
    let Linear { parts, constant } = Linear::of(terms, dividend);
    let unwrap =
        |term: Term| if terms.op(term) == Op::Mod && terms.arg(term, 1) == divisor { terms.arg(term, 0) } else { term };
    let mut reduced = Linear::of_sum(terms, parts.into_iter().map(|(term, factor)| (unwrap(term), factor)).collect());
    reduced.parts.retain(|part| !(&part.1 / &modulus).is_integer());
    reduced.constant = (&reduced.constant + &constant).rem_euclid(&modulus);
    let dividend: Term = reduced.to_term(terms, Sort::INT);
    terms.divide(Op::Mod, dividend, divisor)
}

/// Whether two simplified terms are one sum with different constants, perhaps under the same `mod`.
pub(super) fn differ_by_a_constant(terms: &Terms, a: Term, b: Term) -> bool {
    let summands = |term: Term| -> &[Term] {
        match terms.args(term) {
            [rest @ .., last] if terms.op(term) == Op::Add && terms.as_number(*last).is_some() => rest,
            all if terms.op(term) == Op::Add => all,
            _ => &[],
        }
    };
    let same_base = |a: Term, b: Term| {
        summands(a) == [b] || summands(b) == [a] || (!summands(a).is_empty() && summands(a) == summands(b))
    };
    match (terms.op(a), terms.args(a), terms.op(b), terms.args(b)) {
        (Op::Mod, &[x, modulus], Op::Mod, &[y, other]) if modulus == other && same_base(x, y) => {
            let gap: Rational = Linear::difference(terms, x, y).constant;
            terms.as_number(modulus).is_some_and(|modulus| !modulus.is_zero() && !(&gap / modulus).is_integer())
        }
        _ => same_base(a, b) && offset(terms, a) != offset(terms, b),
    }
}

fn offset(terms: &Terms, sum: Term) -> &Rational {
    let last: Option<&Term> = terms.args(sum).last().filter(|_| terms.op(sum) == Op::Add);
    last.and_then(|&last| terms.as_number(last)).unwrap_or(const { &Rational::ZERO })
}
