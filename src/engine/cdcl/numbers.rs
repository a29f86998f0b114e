//! The lemmas that take arithmetic beyond bounds: equations, rounding, branches and cuts, and products.

use super::arith::{Delta, Remedy};
use super::egraph::Node;
use super::explain::equality_step;
use super::relevancy::Goal;
use super::solver::Solver;
use crate::engine::sat::Lit;
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Op, Rational, Sort, Term, Terms};

/// How many wrong values of one product get a lemma. Past that, the model is left to fail its evaluation.
const MAX_CORRECTIONS: u32 = 40;
const MAX_CORRECTIONS_BESIDE_QUANTIFIERS: u32 = 4;

impl Solver {
    /// Makes an equation between numbers equivalent to two comparisons.
    pub(super) fn bound_equation(&mut self, cx: &mut Context, equation: Term) {
        let &[left, right] = cx.terms.args(equation) else { return };
        let holds: Lit = self.literal(cx, equation);
        let [at_most, at_least] = [(left, right), (right, left)].map(|(low, high)| {
            let comparison: Term = cx.terms.le(low, high);
            let lit: Lit = self.literal(cx, comparison);
            self.sat.add_clause(&[!holds, lit], equality_step(cx, low, high));
            lit
        });
        let trichotomy: [Lit; 3] = [holds, !at_most, !at_least];
        self.sat.add_clause(&trichotomy, self.record(cx, Rule::Arithmetic, &trichotomy, &[]));
    }

    pub(super) fn require_trichotomy(&mut self, cx: &mut Context, left: Term, right: Term) -> bool {
        let clause: [Term; 3] = [cx.terms.eq(left, right), cx.terms.lt(left, right), cx.terms.lt(right, left)];
        self.require(cx, Rule::Arithmetic, &clause)
    }

    /// What defines `/`, `div`, `mod` and `to_int`.
    pub(super) fn rounding_lemmas(&mut self, cx: &mut Context, term: Term) -> Vec<Goal> {
        let terms: &mut Terms = &mut cx.terms;
        let clauses: Vec<Vec<Term>> = match *terms.args(term) {
            [real] => {
                let (floor, one) = (terms.real(term), terms.number(Rational::ONE, Sort::REAL));
                let ceiling: Term = terms.add(&[floor, one]);
                vec![vec![terms.le(floor, real)], vec![terms.lt(real, ceiling)]]
            }
            [dividend, divisor] if terms.op(term) == Op::Div => {
                let (zero, product) = (terms.number(Rational::ZERO, Sort::REAL), terms.mul(divisor, term));
                vec![vec![terms.eq(divisor, zero), terms.eq(dividend, product)]]
            }
            [dividend, divisor] => {
                let [quotient, remainder] = [Op::IntDiv, Op::Mod].map(|op| terms.divide(op, dividend, divisor));
                let (zero, product, negated) = (terms.int(0), terms.mul(divisor, quotient), terms.neg(divisor));
                let (is_zero, whole) = (terms.eq(divisor, zero), terms.add(&[product, remainder]));
                vec![
                    vec![is_zero, terms.eq(dividend, whole)],
                    vec![is_zero, terms.le(zero, remainder)],
                    vec![terms.le(divisor, zero), terms.lt(remainder, divisor)],
                    vec![terms.le(zero, divisor), terms.lt(remainder, negated)],
                ]
            }
            _ => vec![],
        };
        clauses.iter().map(|clause| self.lemma(cx, Rule::Arithmetic, clause)).collect()
    }

    /// Branches or cuts where an integer has a fractional value.
    pub(super) fn refine_integers(&mut self, cx: &mut Context) -> bool {
        match self.arith.integer_remedy(&mut cx.terms, &cx.budget, self.mode.defers, &mut self.random) {
            None => return false,
            Some(Remedy::Branch(formula)) => {
                self.counters.branches += 1;
                self.split_on(cx, formula);
            }
            Some(Remedy::Cut { premises, split, cut }) => {
                self.counters.cuts += 1;
                let mut clause: Vec<Lit> = vec![self.literal(cx, cut)];
                self.relevancy.need(clause[0].var());
                premises.iter().for_each(|&premise| self.negate_premise(premise, &mut clause));
                let mut steps: Vec<Step> = vec![];
                if cx.proof.on() {
                    let bounds: Vec<Term> =
                        premises.iter().map(|&premise| self.negated_formula(cx, premise, &mut steps)).collect();
                    let cases = [split, cx.terms.not(split)]
                        .map(|case| cx.proof.step(Rule::Deferred, &[&bounds[..], &[case, cut]].concat(), &[]));
                    steps.extend(cases);
                }
                self.sat.add_clause(&clause, self.record(cx, Rule::Resolution, &clause, &steps));
            }
        }
        true
    }

    /// Where a product's value is wrong: its sign, or else the tangent planes at the factors' values (Cimatti,
    /// Griggio, Irfan, Roveri and Sebastiani's incremental linearization).
    pub(super) fn refine_products(&mut self, cx: &mut Context) -> bool {
        let heads = [Sort::INT, Sort::REAL].map(|sort| self.egraph.known_head(Op::Mul, sort));
        let products: Vec<Node> =
            heads.into_iter().flatten().flat_map(|head| self.egraph.with_head(head)).copied().collect();
        let limit: u32 = if self.mode.instantiates { MAX_CORRECTIONS_BESIDE_QUANTIFIERS } else { MAX_CORRECTIONS };
        let mut progress: bool = false;
        for node in products {
            let product: Term = self.egraph.term(node);
            let [p, x, y]: [Delta; 3] = [product, cx.terms.arg(product, 0), cx.terms.arg(product, 1)]
                .map(|term| self.arith.value_of(&cx.terms, term));
            let expected: Rational = &x.real * &y.real;
            if cx.terms.as_number(cx.terms.arg(product, 0)).is_some() || (p.real == expected && p.delta.is_zero()) {
                continue;
            }
            self.lineage = self.lineage_of(node);
            if self.require_tangents(cx, product, &Rational::ZERO, &Rational::ZERO) {
                progress = true;
            } else if self.corrections.get(&product).is_none_or(|&count| count < limit) {
                *self.corrections.entry(product).or_default() += 1;
                progress |= self.require_tangents(cx, product, &x.real, &y.real);
            }
        }
        progress
    }

    fn require_tangents(&mut self, cx: &mut Context, product: Term, a: &Rational, b: &Rational) -> bool {
        let terms: &mut Terms = &mut cx.terms;
        let (sort, x, y) = (terms.sort(product), terms.arg(product, 0), terms.arg(product, 1));
        let (along_x, along_y, corner) =
            (terms.scale(b.clone(), x), terms.scale(a.clone(), y), terms.number(-&(a * b), sort));
        let (plane, a, b) =
            (terms.add(&[along_x, along_y, corner]), terms.number(a.clone(), sort), terms.number(b.clone(), sort));
        let (above, below) = (terms.le(plane, product), terms.le(product, plane));
        let clauses: [&[Term]; 6] = [
            &[terms.neq(x, a), terms.eq(product, along_y)],
            &[terms.neq(y, b), terms.eq(product, along_x)],
            &[terms.lt(a, x), terms.lt(b, y), above],
            &[terms.lt(x, a), terms.lt(y, b), above],
            &[terms.lt(a, x), terms.lt(y, b), below],
            &[terms.lt(x, a), terms.lt(b, y), below],
        ];
        let added: usize = clauses.iter().filter(|clause| self.require(cx, Rule::Arithmetic, clause)).count();
        self.counters.product_lemmas += added as u64;
        added > 0
    }
}
