//! Clauses and proof steps for what the theories concluded. They are made only when a conflict asks for them.

use super::arith::{Deduction, Premise};
use super::egraph::Evidence;
use super::solver::Solver;
use crate::engine::sat::Lit;
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Op, Rational, Sort, Term};
use crate::prepare::simplify::Linear;
use smallvec::SmallVec;

#[derive(Clone, Debug)]
pub(super) enum Explanation {
    Congruence(Evidence),
    Farkas(Deduction),
}

impl Solver {
    /// Extends `clause`, which holds the conclusion, by the negations of its causes.
    pub(super) fn justify(&mut self, cx: &mut Context, explanation: &Explanation, clause: &mut Vec<Lit>) -> Step {
        match explanation {
            Explanation::Congruence(evidence) => {
                self.egraph.explain(*evidence, clause);
                if cx.proof.on() { self.congruence_step(cx, evidence, clause) } else { Step::NONE }
            }
            Explanation::Farkas(deduction) => {
                let premises: SmallVec<[Premise; 16]> =
                    self.arith.premises(deduction).map(|premise| premise.0).collect();
                premises.into_iter().for_each(|premise| self.negate_premise(premise, clause));
                if cx.proof.on() { self.farkas_step(cx, deduction, clause) } else { Step::NONE }
            }
        }
    }

    fn congruence_step(&mut self, cx: &mut Context, evidence: &Evidence, clause: &[Lit]) -> Step {
        let group: Option<Term> =
            evidence.apart.map(|lit| self.sat.atom(lit.var())).filter(|&atom| cx.terms.op(atom) == Op::Distinct);
        let apart: Option<Step> = group.map(|group| {
            let [a, b] = evidence.pairs.map(|pair| self.egraph.term(pair.1));
            cx.proof.step(Rule::Connective, &[cx.terms.not(group), cx.terms.neq(a, b)], &[])
        });
        self.record(cx, Rule::Congruence, clause, apart.as_slice())
    }

    fn farkas_step(&mut self, cx: &mut Context, deduction: &Deduction, clause: &[Lit]) -> Step {
        let weighted: Vec<(Premise, Rational)> =
            self.arith.premises(deduction).map(|(premise, weight, scale)| (premise, weight * scale)).collect();
        let (mut literals, mut factors, mut steps): (Vec<Term>, Vec<Rational>, Vec<Step>) = (vec![], vec![], vec![]);
        if let Some(factor) = self.arith.conclusion_factor(deduction) {
            literals.push(self.sat.formula(&mut cx.terms, clause[0]));
            factors.push(factor);
        }
        for (premise, factor) in weighted {
            literals.push(self.negated_formula(cx, premise, &mut steps));
            factors.push(factor);
        }
        steps.push(cx.proof.step(Rule::Farkas(factors), &literals, &[]));
        if let [only] = steps[..] { only } else { self.record(cx, Rule::Resolution, clause, &steps) }
    }

    /// The negation of a premise as a comparison. Adds the steps that derive an equality's comparison from literals.
    pub(super) fn negated_formula(&mut self, cx: &mut Context, premise: Premise, steps: &mut Vec<Step>) -> Term {
        match premise {
            Premise::Literal(lit) => self.sat.formula(&mut cx.terms, !lit),
            Premise::Equality(a, b) => {
                let (low, high) = (self.egraph.term(a), self.egraph.term(b));
                let mut causes: Vec<Lit> = vec![];
                self.negate_premise(premise, &mut causes);
                let mut clause: Vec<Term> = self.sat.formulas(&mut cx.terms, &causes);
                clause.push(cx.terms.eq(low, high));
                steps.extend([cx.proof.step(Rule::Congruence, &clause, &[]), equality_step(cx, low, high)]);
                cx.terms.lt(high, low)
            }
        }
    }
}

/// Concludes `low ≠ high ∨ low <= high`.
pub(super) fn equality_step(cx: &mut Context, low: Term, high: Term) -> Step {
    if !cx.proof.on() {
        return Step::NONE;
    }
    let difference = Linear::difference(&cx.terms, low, high);
    let is_integral: bool = difference.parts.iter().all(|part| cx.terms.sort(part.0) == Sort::INT);
    let divisor: Rational = if is_integral { difference.content().abs() } else { Rational::ONE };
    let sign = Rational::int(if low < high { 1 } else { -1 });
    cx.proof.step(Rule::Farkas(vec![sign, divisor]), &[cx.terms.neq(low, high), cx.terms.le(low, high)], &[])
}
