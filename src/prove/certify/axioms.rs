//! Guesses the instances of the kernel's axioms that a clause is about, from the terms near its top.

use super::elaborate::{Elaborator, Steps};
use crate::evidence::Step;
use crate::kernel::{Form, RULES};
use crate::logic::{Args, Constructor, Map, Op, Set, Sort, SymbolKind, Term, Terms};
use smallvec::smallvec;

/// How many terms near the top of a clause are searched for instances.
const MAX_TERMS: usize = 64;

/// The terms of these literals, level by level, down to `levels` below the atoms.
pub(super) fn near_top(terms: &Terms, literals: &[Term], levels: usize, limit: usize) -> Vec<Term> {
    near_top_within(terms, literals, levels, limit, |op| !matches!(op, Op::Forall(_)))
}

pub(super) fn near_top_within(
    terms: &Terms,
    literals: &[Term],
    levels: usize,
    limit: usize,
    enters: impl Fn(Op) -> bool,
) -> Vec<Term> {
    let mut seen: Set<Term> = Set::default();
    let mut found: Vec<Term> = literals.iter().map(|&literal| terms.atom_of(literal).0).collect();
    found.retain(|&atom| seen.insert(atom));
    let mut start: usize = 0;
    for _ in 0..levels {
        let level = start..found.len();
        if level.is_empty() || found.len() >= limit {
            break;
        }
        start = level.end;
        for position in level {
            if enters(terms.op(found[position])) {
                let atoms = terms.args(found[position]).iter().map(|&arg| terms.atom_of(arg).0);
                found.extend(atoms.filter(|&atom| seen.insert(atom)));
            }
        }
    }
    found
}

impl Elaborator<'_> {
    /// One axiom that is part of the clause.
    pub(super) fn single_axiom(&mut self, clause: &[Term]) -> Option<Step> {
        if let Some(step) = self.unfold_junction(clause) {
            return Some(step);
        }
        for levels in 0..=2 {
            for term in near_top(&self.cx.terms, clause, levels, MAX_TERMS) {
                for axiom in self.axioms_of(term) {
                    if self.clause(axiom).iter().all(|literal| clause.contains(literal)) {
                        return Some(axiom);
                    }
                }
            }
        }
        self.product(clause).or_else(|| self.cycle(clause))
    }

    /// One literal bounds a product, and one or two compare its factors with numbers.
    fn product(&mut self, clause: &[Term]) -> Option<Step> {
        let terms: &Terms = &self.cx.terms;
        let near: Vec<Term> = near_top(terms, clause.get(..3).unwrap_or(clause), 1, MAX_TERMS);
        let numbers: Args = near.iter().copied().filter(|&term| terms.as_number(term).is_some()).collect();
        let mut guesses: Vec<Args> = vec![];
        for &product in near.iter().filter(|&&term| terms.op(term) == Op::Mul) {
            for &first in &numbers {
                guesses.push(smallvec![product, first]);
                guesses.extend(numbers.iter().map(|&second| smallvec![product, first, second]));
            }
        }
        let mut rules = (0..RULES.len()).filter(|&position| RULES[position].head() == Some(Op::Mul)).map(Form::Rewrite);
        rules.find_map(|form| guesses.iter().find_map(|args| self.attempt_exactly(form, args, clause)))
    }

    fn unfold_junction(&mut self, clause: &[Term]) -> Option<Step> {
        for &literal in clause {
            let (whole, positive) = self.cx.terms.atom_of(literal);
            let found: Option<Step> = match (self.cx.terms.op(whole), positive) {
                (Op::And | Op::Distinct, true) | (Op::Or, false)
                    if self.cx.terms.args(whole).len() <= 2 * clause.len() =>
                {
                    self.attempt_exactly(Form::Parts, &[whole], clause)
                }
                (Op::And | Op::Distinct, false) | (Op::Or, true) if clause.len() <= 2 => {
                    let other: Term = clause.iter().copied().find(|&other| other != literal)?;
                    self.unfold_part(whole, other, clause)
                }
                _ => None,
            };
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn unfold_part(&mut self, whole: Term, other: Term, clause: &[Term]) -> Option<Step> {
        let negated: Term = self.cx.terms.not(other);
        match (self.cx.terms.op(whole), self.cx.terms.args(negated)) {
            (Op::And, _) => self.attempt_exactly(Form::Part, &[whole, other], clause),
            (Op::Or, _) => self.attempt_exactly(Form::Part, &[whole, negated], clause),
            (_, &[left, right]) => self.attempt_exactly(Form::Differ, &[whole, left, right], clause),
            _ => None,
        }
    }

    /// For a guess. On a miss [`Self::attempt`] would go on to rename bound variables and word its refusal.
    fn attempt_exactly(&mut self, form: Form, args: &[Term], clause: &[Term]) -> Option<Step> {
        let proved: Args = self.checker.conclude(&mut self.cx.terms, form, args, &[]).ok()?;
        self.checker.includes(&self.cx.terms, clause, &proved).then(|| self.record(form, args, &[], &proved))
    }

    /// The instances that speak of this term.
    pub(super) fn axioms_of(&mut self, term: Term) -> Steps {
        let terms: &Terms = &self.cx.terms;
        let op: Op = terms.op(term);
        let mut guesses: Vec<(Form, Args)> = vec![];
        let mut guess = |form: Form, args: &[Term]| guesses.push((form, Args::from_slice(args)));
        let named = |name: &str| -> Option<Form> { Form::named(name.as_bytes()) };
        match (op, terms.args(term), terms.head_kind(term)) {
            (Op::Eq, &[left, right], _) if terms.sort(left) == Sort::BOOL => {
                let forms = ["iff-elim", "iff-both", "iff-neither"].into_iter().filter_map(named);
                forms.for_each(|form| guess(form, &[left, right]));
                named("iff-elim").into_iter().for_each(|form| guess(form, &[right, left]));
            }
            (Op::Eq, &[left, right], _) if terms.sort(left).is_numeric() => {
                named("antisymmetry").into_iter().for_each(|form| guess(form, &[left, right]));
            }
            (_, _, Some(SymbolKind::Selector { .. })) => guess(Form::Selector, &[term]),
            (_, &[tested], Some(SymbolKind::Tester(_))) => {
                guess(Form::Tester, &[term]);
                guess(Form::Construct, &[term]);
                guess(Form::Cases, &[tested]);
            }
            (Op::App(_) | Op::Mul, ..) => {}
            _ => {
                let fitting = RULES.iter().enumerate().filter(|rule| rule.1.head() == Some(op));
                fitting.for_each(|(position, _)| guess(Form::Rewrite(position), &[term]));
            }
        }
        guesses.iter().filter_map(|(form, args)| self.axiom(*form, args)).collect()
    }

    /// The instances for arrays and datatypes that congruence closure may need for the clause.
    pub(super) fn data_axioms(&mut self, clause: &[Term], premises: &[Step]) -> Vec<Step> {
        let mut near: Vec<Term> = near_top(&self.cx.terms, clause, 2, MAX_TERMS);
        let stated: Vec<Term> =
            premises.iter().flat_map(|&premise| self.clause(premise)).take(MAX_TERMS).copied().collect();
        near.extend(near_top(&self.cx.terms, &stated, 1, MAX_TERMS));
        near.truncate(MAX_TERMS);
        self.add_destructors(&mut near);
        let mut axioms: Vec<Step> = vec![];
        for term in near {
            if matches!(self.cx.terms.op(term), Op::Select | Op::Store | Op::App(_)) {
                axioms.extend(self.axioms_of(term));
            }
        }
        axioms.sort_unstable();
        axioms.dedup();
        axioms
    }

    /// Selectors show that a constructor is injective, and testers that two of them differ.
    fn add_destructors(&mut self, found: &mut Vec<Term>) {
        let terms: &mut Terms = &mut self.cx.terms;
        let constructor = |&term: &Term| -> Option<(Term, Constructor)> {
            let SymbolKind::Constructor(position) = terms.head_kind(term)? else { return None };
            Some((term, terms.constructors(terms.sort(term))[position as usize].clone()))
        };
        let built: Vec<(Term, Constructor)> = found.iter().filter_map(constructor).collect();
        for (term, constructor) in &built {
            found.extend(constructor.selectors.iter().map(|&selector| terms.app(selector, &[*term])));
            for (other, _) in &built {
                if terms.sort(*other) == terms.sort(*term) {
                    found.push(terms.app(constructor.tester, &[*other]));
                }
            }
        }
        found.sort_unstable();
        found.dedup();
    }

    /// Searches the denied equations, and the constructors within them, for a term that holds itself.
    pub(super) fn cycle(&mut self, clause: &[Term]) -> Option<Step> {
        let terms: &Terms = &self.cx.terms;
        let is_built = |term: Term| -> bool { matches!(terms.head_kind(term), Some(SymbolKind::Constructor(_))) };
        let mut equals: Map<Term, Args> = Map::default();
        for (atom, positive) in clause.iter().map(|&literal| terms.atom_of(literal)) {
            if let (Op::Eq, false, &[left, right]) = (terms.op(atom), positive, terms.args(atom)) {
                for (term, built) in [(left, right), (right, left)].into_iter().filter(|pair| is_built(pair.1)) {
                    equals.entry(term).or_default().push(built);
                }
            }
        }
        let edges = |term: Term| -> Vec<(Term, Term)> {
            let equal = equals.get(&term).into_iter().flatten().copied().chain(is_built(term).then_some(term));
            equal.flat_map(|built| terms.args(built).iter().map(move |&field| (built, field))).collect()
        };
        let mut seen: Set<Term> = Set::default();
        for &start in equals.keys() {
            // The path holds each term with its edges that are left, of which the last is being followed.
            let mut path: Vec<(Term, Vec<(Term, Term)>)> = vec![(start, edges(start))];
            while let Some((_, left)) = path.last() {
                let Some(&(_, next)) = left.last() else {
                    path.pop();
                    path.last_mut().and_then(|before| before.1.pop());
                    continue;
                };
                if let Some(first) = path.iter().position(|visit| visit.0 == next) {
                    let sides = path[first..].iter().filter_map(|(term, left)| Some([*term, left.last()?.0]));
                    let sides: Vec<Term> = sides.flatten().collect();
                    return self.axiom(Form::Acyclic, &sides);
                }
                path.push((next, if seen.insert(next) { edges(next) } else { vec![] }));
            }
        }
        None
    }
}
