//! Arithmetic steps: certificates as recorded, certificates found here, and axioms whose atoms were normalized.

use super::axioms::near_top;
use super::elaborate::Elaborator;
use super::elimination::contradiction;
use crate::evidence::Step;
use crate::kernel::{Comparison, Form};
use crate::logic::{Args, Contains, Op, Rational, Sort, Term};

/// Lemmas about division and rounding are short.
const MAX_LITERALS: usize = 8;
const MAX_TERMS: usize = 48;
const MAX_AXIOMS: usize = 40;

impl Elaborator<'_> {
    pub(super) fn farkas(&mut self, clause: &[Term], factors: &[Rational]) -> Option<Step> {
        let terms = &mut self.cx.terms;
        let (mut literals, mut args): (Vec<Term>, Vec<Term>) = (vec![], vec![]);
        for (&literal, factor) in clause.iter().zip(factors) {
            if literal != Term::FALSE && !factor.is_zero() {
                literals.push(literal);
                args.push(terms.number(factor.clone(), if factor.is_integer() { Sort::INT } else { Sort::REAL }));
                let atom: Term = terms.atom_of(literal).0;
                if terms.op(atom) == Op::Eq {
                    args.push(terms.arg(atom, 0));
                }
            }
        }
        self.attempt(Form::Farkas, &args, &[], &literals)
    }

    /// A certificate for some of the clause's comparisons.
    pub(super) fn linear(&mut self, clause: &[Term]) -> Option<Step> {
        let comparison = |&literal: &Term| -> Option<(Term, Comparison)> {
            Some((literal, self.checker.farkas.negation(&self.cx.terms, literal)?.clone()))
        };
        let (literals, hypotheses): (Vec<Term>, Vec<Comparison>) = clause.iter().filter_map(comparison).unzip();
        let factors: Vec<Rational> = contradiction(&self.cx.terms, hypotheses)?;
        self.farkas(&literals, &factors)
    }

    /// Unit propagation on the premises and the axioms of the clause's terms, where linear arithmetic refutes literals.
    pub(super) fn modulo_linear(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        let is_arithmetic: bool = clause.iter().any(|&literal| self.cx.terms.contains(literal, Contains::ARITHMETIC));
        if !is_arithmetic || clause.len() + premises.len() > MAX_LITERALS {
            return None;
        }
        let mut open: Vec<Step> = premises.to_vec();
        for term in near_top(&self.cx.terms, clause, 5, MAX_TERMS).into_iter().take(MAX_TERMS) {
            let wanted: bool = match self.cx.terms.op(term) {
                Op::Eq => clause.contains(&term) && self.cx.terms.sort(self.cx.terms.arg(term, 0)).is_numeric(),
                op => matches!(op, Op::Div | Op::IntDiv | Op::Mod | Op::ToInt),
            };
            if wanted && open.len() < MAX_AXIOMS {
                open.extend(self.axioms_of(term));
            }
        }
        let mut lemmas: Vec<Step> = open.clone();
        let mut denied: Vec<Term> = clause.to_vec();
        loop {
            let before: usize = denied.len();
            for step in std::mem::take(&mut open) {
                match self.unrefuted(step, &mut denied, &mut lemmas)[..] {
                    [] => return self.resolve(clause, &lemmas),
                    [unit] => denied.push(self.cx.terms.not(unit)),
                    _ => open.push(step),
                }
            }
            if let Some(conflict) = self.linear(&denied) {
                lemmas.push(conflict);
                return self.resolve(clause, &lemmas);
            }
            if denied.len() == before {
                return None;
            }
        }
    }

    /// Up to two literals of the step that may hold while all of `denied` are false.
    fn unrefuted(&mut self, step: Step, denied: &mut Vec<Term>, lemmas: &mut Vec<Step>) -> Args {
        let mut left = Args::new();
        for literal in Args::from_slice(self.clause(step)) {
            if left.len() < 2 && literal != Term::FALSE && !denied.contains(&literal) {
                denied.push(self.cx.terms.not(literal));
                let lemma: Option<Step> = self.linear(denied);
                denied.pop();
                lemmas.extend(lemma);
                if lemma.is_some() { denied.push(literal) } else { left.push(literal) }
            }
        }
        left
    }
}
