//! Arithmetic steps: certificates as recorded, certificates found here, and axioms whose atoms were normalized.

use super::axioms::near_top_within;
use super::elaborate::Elaborator;
use super::elimination::contradiction;
use crate::evidence::Step;
use crate::kernel::{Comparison, Form};
use crate::logic::{Args, Contains, Op, Rational, Sort, Term};
use crate::prepare::simplify::Linear;

/// Lemmas about division and rounding are short.
const MAX_LITERALS: usize = 8;
const CUT_ROUNDS: usize = 3;
const CUTS_A_ROUND: usize = 6;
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
        self.eliminate(clause, &mut vec![])
    }

    fn eliminate(&mut self, clause: &[Term], cuts: &mut Vec<Comparison>) -> Option<Step> {
        let comparison = |&literal: &Term| -> Option<(Term, Comparison)> {
            Some((literal, self.checker.farkas.negation(&self.cx.terms, literal)?.clone()))
        };
        let (literals, hypotheses): (Vec<Term>, Vec<Comparison>) = clause.iter().filter_map(comparison).unzip();
        let factors: Vec<Rational> = contradiction(&self.cx.terms, hypotheses, cuts)?;
        self.farkas(&literals, &factors)
    }

    /// The same with rounding on the way (Chvátal's cuts), which remainders need.
    fn linear_with_cuts(&mut self, clause: &[Term]) -> Option<Step> {
        let (mut denied, mut lemmas): (Vec<Term>, Vec<Step>) = (clause.to_vec(), vec![]);
        for _ in 0..CUT_ROUNDS {
            let (mut cuts, known): (Vec<Comparison>, usize) = (vec![], lemmas.len());
            if let Some(conflict) = self.eliminate(&denied, &mut cuts) {
                if lemmas.is_empty() {
                    return Some(conflict);
                }
                lemmas.push(conflict);
                return self.resolve(clause, &lemmas);
            }
            for Comparison { mut parts, constant, .. } in cuts.into_iter().take(CUTS_A_ROUND) {
                parts.reverse();
                let cut: Term = Linear { parts, constant }.at_most_zero(&mut self.cx.terms);
                let negated: Term = self.cx.terms.not(cut);
                if !denied.contains(&negated)
                    && let Some(lemma) = self.linear(&[&denied[..], &[cut]].concat())
                {
                    lemmas.push(lemma);
                    denied.push(negated);
                }
            }
            if lemmas.len() == known {
                break;
            }
        }
        None
    }

    /// Unit propagation on the premises and the axioms of the clause's terms, where linear arithmetic refutes literals.
    pub(super) fn modulo_linear(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        let is_arithmetic: bool = clause.iter().any(|&literal| self.cx.terms.contains(literal, Contains::ARITHMETIC));
        if !is_arithmetic || clause.len() + premises.len() > MAX_LITERALS {
            return None;
        }
        let stated = premises.iter().flat_map(|&premise| self.clause(premise));
        let literals: Vec<Term> = clause.iter().chain(stated).copied().collect();
        let is_rounding = |op: Op| -> bool { matches!(op, Op::Div | Op::IntDiv | Op::Mod | Op::ToInt) };
        let enters =
            |op: Op| -> bool { is_rounding(op) || matches!(op, Op::Eq | Op::Le | Op::Add | Op::Mul | Op::ToReal) };
        let mut open: Vec<Step> = premises.to_vec();
        // Equations come last, so that all that defines their terms is known by then.
        for term in near_top_within(&self.cx.terms, &literals, 5, MAX_TERMS, enters).into_iter().take(MAX_TERMS).rev() {
            let op: Op = self.cx.terms.op(term);
            let is_goal: bool =
                op == Op::Eq && clause.contains(&term) && self.cx.terms.sort(self.cx.terms.arg(term, 0)).is_numeric();
            if is_goal || is_rounding(op) && open.len() < MAX_AXIOMS {
                open.extend(self.axioms_of(term));
            }
        }
        let mut lemmas: Vec<Step> = open.clone();
        let mut denied: Vec<Term> = clause.to_vec();
        loop {
            let before: usize = denied.len();
            for step in std::mem::take(&mut open) {
                let left: Args = match *self.clause(step) {
                    [unit] if !denied.contains(&unit) => Args::from_slice(&[unit]),
                    _ => self.unrefuted(step, &mut denied, &mut lemmas),
                };
                match left[..] {
                    [] => return self.resolve(clause, &lemmas),
                    [unit] => denied.push(self.cx.terms.not(unit)),
                    _ => open.push(step),
                }
            }
            if let Some(conflict) = self.linear_with_cuts(&denied) {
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
                let lemma: Option<Step> = self.linear_with_cuts(denied);
                denied.pop();
                lemmas.extend(lemma);
                if lemma.is_some() { denied.push(literal) } else { left.push(literal) }
            }
        }
        left
    }
}
