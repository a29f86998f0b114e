//! Direct proofs for the common shapes of ground steps, most of them rewrites `t = t'`. None looks far below the top of
//! the clause, since the rewrites of a large formula would then take quadratic time.

use super::elaborate::Elaborator;
use crate::evidence::Step;
use crate::kernel::Form;
use crate::logic::{Args, Contains, Map, Op, Sort, Term};

/// How far congruence closure opens the terms.
const LEVELS: usize = 4;
/// The most axioms from which the unneeded ones are removed, one attempt each.
const MAX_PRUNED: usize = 16;

impl Elaborator<'_> {
    pub(super) fn derive(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        self.resolve(clause, premises)
            .or_else(|| self.linear(clause))
            .or_else(|| self.congruence(clause, premises, LEVELS))
            .or_else(|| self.rewrite(clause, premises))
            .or_else(|| self.by_data_axioms(clause, premises))
            .or_else(|| self.modulo_linear(clause, premises))
    }

    fn rewrite(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        let equation: Term = clause.iter().copied().rfind(|&literal| self.cx.terms.op(literal) == Op::Eq)?;
        let (left, right) = (self.cx.terms.arg(equation, 0), self.cx.terms.arg(equation, 1));
        let sort: Sort = self.cx.terms.sort(left);
        self.replace(left, clause, premises).or_else(|| self.replace(right, clause, premises)).or_else(|| match sort {
            Sort::BOOL => self.equivalence(left, right, clause, premises),
            Sort::INT | Sort::REAL if premises.is_empty() => self.axiom(Form::Polynomial, &[left, right]),
            _ => None,
        })
    }

    /// Equal arguments, after which a term constructor simplified the result.
    fn replace(&mut self, term: Term, clause: &[Term], premises: &[Step]) -> Option<Step> {
        let terms = &self.cx.terms;
        let units = premises.iter().filter_map(|&step| if let [unit] = *self.clause(step) { Some(unit) } else { None });
        let denied = clause.iter().map(|&literal| terms.atom_of(literal)).map(|(atom, positive)| (atom, !positive));
        let mut equal: Map<Term, Term> = Map::default();
        for (atom, holds) in units.map(|unit| terms.atom_of(unit)).chain(denied) {
            equal.entry(atom).or_insert(Term::truth(holds));
            if let (Op::Eq, true, &[left, right]) = (terms.op(atom), holds, terms.args(atom)) {
                equal.extend([(left, right), (right, left)]);
            }
        }
        if !terms.args(term).iter().any(|arg| equal.contains_key(arg)) {
            return None;
        }
        let replaced = terms.args(term).iter().map(|arg| *equal.get(arg).unwrap_or(arg));
        let args: Args = [term].into_iter().chain(replaced).collect();
        let premises: Vec<Step> = [premises, &[self.axiom(Form::Replace, &args)?]].concat();
        self.resolve(clause, &premises).or_else(|| self.congruence(clause, &premises, LEVELS))
    }

    /// By cases on one side. Two comparisons imply each other by certificates.
    fn equivalence(&mut self, left: Term, right: Term, clause: &[Term], premises: &[Step]) -> Option<Step> {
        let (not_left, not_right) = (self.cx.terms.not(left), self.cx.terms.not(right));
        let forward: Vec<Step> = premises.iter().copied().chain(self.linear(&[not_left, right])).collect();
        let backward: Vec<Step> = premises.iter().copied().chain(self.linear(&[left, not_right])).collect();
        let when_false: Step = self.congruence(&[clause, &[left]].concat(), &backward, LEVELS)?;
        self.congruence(clause, &[&forward[..], &[when_false]].concat(), LEVELS)
    }

    fn by_data_axioms(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        if !clause.iter().any(|&literal| self.cx.terms.contains(literal, Contains::ARRAY | Contains::DATATYPE)) {
            return None;
        }
        let mut all: Vec<Step> = [premises, &self.data_axioms(clause)].concat();
        if all.len() == premises.len() || !self.closes(clause, &all, LEVELS) {
            return self.cycle(clause);
        }
        if all.len() <= MAX_PRUNED {
            for position in (0..all.len()).rev() {
                let axiom: Step = all.remove(position);
                if !self.closes(clause, &all, LEVELS) {
                    all.push(axiom);
                }
            }
        }
        Some(self.record(Form::Congruence, &[], &all, clause))
    }
}
