//! Direct proofs for the common shapes of ground steps, most of them rewrites `t = t'`. None looks far below the top of
//! the clause, since the rewrites of a large formula would then take quadratic time.

use super::axioms::near_top;
use super::elaborate::Elaborator;
use crate::evidence::Step;
use crate::kernel::Form;
use crate::logic::{Args, Contains, Map, Op, Sort, Term, Terms};

/// How far congruence closure opens the terms.
pub(super) const LEVELS: usize = 4;
/// The most axioms from which the unneeded ones are removed, one attempt each.
const MAX_PRUNED: usize = 16;
/// The most guards of conditionals on which a step is split.
const MAX_GUARDS: usize = 2;

impl Elaborator<'_> {
    pub(super) fn derive(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        self.resolve(clause, premises)
            .or_else(|| self.linear(clause))
            .or_else(|| self.congruence(clause, premises, LEVELS))
            .or_else(|| self.rewrite(clause, premises))
            .or_else(|| self.by_data_axioms(clause, premises))
            .or_else(|| self.modulo_linear(clause, premises))
            .or_else(|| self.flatten(clause, premises))
    }

    /// The sides of the clause's last equation. An atom alone is equal to `true` or `false`.
    fn sides(&self, clause: &[Term]) -> Option<[Term; 2]> {
        let terms: &Terms = &self.cx.terms;
        match (clause.iter().rfind(|&&literal| terms.op(literal) == Op::Eq), clause) {
            (Some(&equation), _) => Some([terms.arg(equation, 0), terms.arg(equation, 1)]),
            (None, &[only]) => Some(terms.atom_of(only)).map(|(atom, positive)| [atom, Term::truth(positive)]),
            _ => None,
        }
    }

    fn rewrite(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        let [left, right] = self.sides(clause)?;
        let equal: Map<Term, Term> = self.equalities(clause, premises);
        let mut premises: Vec<Step> = premises.to_vec();
        for (side, other) in [(left, right), (right, left)] {
            let rebuilt: Term = self.replace(side, &equal, &mut premises);
            let lemma: Option<Step> = match self.cx.terms.op(rebuilt) {
                _ if rebuilt == other => None,
                Op::Select => self.read_over_writes(rebuilt, other, &premises),
                Op::Store => self.same_writes(rebuilt, other, &premises),
                Op::Add | Op::Mul if clause.len() == 1 && is_product(&self.cx.terms, rebuilt) => {
                    self.axiom(Form::Polynomial, &[rebuilt, other])
                }
                _ => None,
            };
            if rebuilt == other || lemma.is_some() {
                premises.extend(lemma);
                if let Some(step) =
                    self.resolve(clause, &premises).or_else(|| self.congruence(clause, &premises, LEVELS))
                {
                    return Some(step);
                }
            }
        }
        self.split(left, right, clause, &premises)
    }

    /// What the unit premises and the negated clause make each term equal to.
    fn equalities(&self, clause: &[Term], premises: &[Step]) -> Map<Term, Term> {
        let terms: &Terms = &self.cx.terms;
        let units = premises.iter().filter_map(|&step| if let [unit] = *self.clause(step) { Some(unit) } else { None });
        let denied = clause.iter().map(|&literal| terms.atom_of(literal)).map(|(atom, positive)| (atom, !positive));
        let mut equal: Map<Term, Term> = Map::default();
        for (atom, holds) in units.map(|unit| terms.atom_of(unit)).chain(denied) {
            equal.entry(atom).or_insert(Term::truth(holds));
            if let (Op::Eq, true, &[left, right]) = (terms.op(atom), holds, terms.args(atom)) {
                equal.extend([(left, right), (right, left)]);
            }
        }
        equal
    }

    /// The term over equal arguments, as the term constructors simplify it. The step that says so joins the premises.
    fn replace(&mut self, term: Term, equal: &Map<Term, Term>, premises: &mut Vec<Step>) -> Term {
        let args: Args = self.cx.terms.args(term).iter().map(|arg| *equal.get(arg).unwrap_or(arg)).collect();
        if self.cx.terms.args(term) == &args[..] || matches!(self.cx.terms.op(term), Op::Forall(_)) {
            return term;
        }
        let rebuilt: Term = self.cx.terms.rebuild(term, &args);
        let is_simplified: bool =
            self.cx.terms.op(rebuilt) != self.cx.terms.op(term) || self.cx.terms.args(rebuilt) != &args[..];
        if is_simplified && self.cx.terms.sort(term) != Sort::BOOL {
            premises.extend(self.axiom(Form::Replace, &[&[term], &args[..]].concat()));
        }
        rebuilt
    }

    /// By cases on the guards near the top, and on one side of an equivalence.
    fn split(&mut self, left: Term, right: Term, clause: &[Term], premises: &[Step]) -> Option<Step> {
        let terms: &Terms = &self.cx.terms;
        let conditionals = near_top(terms, &[left, right], 1, 32).into_iter().filter(|&term| terms.op(term) == Op::Ite);
        let mut cases: Args = conditionals.take(MAX_GUARDS).map(|term| terms.arg(term, 0)).collect();
        cases.dedup();
        let mut premises: Vec<Step> = premises.to_vec();
        if terms.sort(left) == Sort::BOOL && !terms.is_value(right) {
            cases.push(left);
            let (not_left, not_right) = (self.cx.terms.not(left), self.cx.terms.not(right));
            for implication in [[not_left, right], [left, not_right]] {
                let lemma: Option<Step> = self.comparisons_imply(&implication, &premises);
                premises.extend(lemma);
            }
        }
        self.by_cases(clause, &premises, &cases, LEVELS)
    }

    /// Two comparisons, given the premises' equations between their terms.
    fn comparisons_imply(&mut self, implication: &[Term; 2], premises: &[Step]) -> Option<Step> {
        if implication.iter().any(|&literal| self.checker.farkas.negation(&self.cx.terms, literal).is_none()) {
            return None;
        }
        let units = premises
            .iter()
            .filter_map(|&step| if let [unit] = *self.cx.proof.inference(step).clause { Some(unit) } else { None });
        let denied: Vec<Term> = units.map(|unit| self.cx.terms.not(unit)).chain(*implication).collect();
        self.linear(&denied)
    }

    fn by_cases(&mut self, clause: &[Term], premises: &[Step], cases: &[Term], levels: usize) -> Option<Step> {
        let (&first, rest) = cases.split_first()?;
        let mut prove = |clause: &[Term], premises: &[Step]| -> Option<Step> {
            self.congruence(clause, premises, levels).or_else(|| self.by_cases(clause, premises, rest, levels))
        };
        let otherwise: Step = prove(&[clause, &[first]].concat(), premises)?;
        prove(clause, &[premises, &[otherwise]].concat())
    }

    /// Nested junctions of any depth. Closure stops at the level where it succeeds, as it nearly always does here.
    fn flatten(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        let is_junction = |&side: &Term| matches!(self.cx.terms.op(self.cx.terms.atom_of(side).0), Op::And | Op::Or);
        let junction: Term = self.sides(clause)?.into_iter().find(is_junction)?;
        self.by_cases(clause, premises, &[junction], usize::MAX)
    }

    fn by_data_axioms(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        if !clause.iter().any(|&literal| self.cx.terms.contains(literal, Contains::ARRAY | Contains::DATATYPE)) {
            return None;
        }
        let mut all: Vec<Step> = [premises, &self.data_axioms(clause, premises)].concat();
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

/// Whether the term, or a summand of it, multiplies two terms that are not numbers.
fn is_product(terms: &Terms, term: Term) -> bool {
    let mut near = near_top(terms, &[term], 2, 64).into_iter();
    near.any(|part| terms.op(part) == Op::Mul && terms.as_number(terms.arg(part, 0)).is_none())
}
