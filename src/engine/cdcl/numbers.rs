//! The lemmas that take arithmetic beyond bounds: equations, rounding, branches and cuts.

use super::arith::Remedy;
use super::explain::equality_step;
use super::relevancy::Goal;
use super::solver::Solver;
use crate::engine::sat::Lit;
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Op, Rational, Sort, Term, Terms};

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
}
