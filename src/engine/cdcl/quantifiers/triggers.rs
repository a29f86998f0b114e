//! Choosing triggers ([THESIS] chapter 3): the user's, or else the smallest terms of the body that hold all variables
//! and do not match a larger term of the body again.

use super::GENERATION;
use crate::logic::{Args, Contains, Map, Op, Quantifier, Set, Term, Terms, deep};

/// The most triggers of several terms that one axiom gets.
const MULTI_TRIGGERS: usize = 3;
/// Beyond this many terms, a body's candidates are not compared with each other.
const MAX_COMPARED: usize = 200;
/// Beyond this many, an instance is so large that only the outermost terms may trigger it.
const MAX_CANDIDATES: usize = 5000;

pub(super) struct Choice {
    pub(super) terms: Args,
    /// Added to the cost of its matches.
    pub(super) penalty: u32,
}

struct Body<'a> {
    terms: &'a Terms,
    vars: &'a [Term],
    /// The terms that could be triggers, arguments first.
    candidates: Vec<Term>,
}

pub(super) fn is_sum(terms: &Terms, term: Term) -> bool {
    terms.op(term) == Op::Add || (terms.op(term) == Op::Mul && terms.as_number(terms.arg(term, 0)).is_some())
}

pub(super) fn choose(terms: &Terms, quantifier: &Quantifier, liberal: bool) -> Vec<Choice> {
    let mut body = Body { terms, vars: &quantifier.vars, candidates: vec![] };
    let mut hints: Args = quantifier.hints.clone();
    let mut inner: Term = quantifier.body;
    while let Some(nested) = terms.as_quantifier(inner).filter(|_| hints.is_empty()) {
        (hints, inner) = (nested.hints, nested.body);
    }
    let given = hints.iter().filter(|&&hint| terms.op(hint) == Op::Pattern).map(|&hint| terms.copy_args(hint));
    let mut choices: Vec<Choice> = given
        .filter(|trigger| body.covers(trigger) && trigger.iter().all(|&part| !terms.args(part).is_empty()))
        .map(|terms| Choice { terms, penalty: 0 })
        .collect();
    if choices.is_empty() || liberal {
        let banned: Vec<Term> =
            hints.iter().filter(|&&hint| terms.op(hint) == Op::NoPattern).map(|&hint| terms.arg(hint, 0)).collect();
        body.collect(quantifier.body, &banned);
        let surcharge: u32 = if choices.is_empty() { 0 } else { 2 * GENERATION };
        for mut choice in body.infer(liberal) {
            choice.penalty += surcharge;
            if choices.iter().all(|known| known.terms != choice.terms) {
                choices.push(choice);
            }
        }
    }
    choices
}

impl Body<'_> {
    fn own_vars(&self, term: Term) -> impl Iterator<Item = Term> {
        self.terms.free_vars(term).iter().copied().filter(|var| self.vars.contains(var))
    }

    fn covers(&self, trigger: &[Term]) -> bool {
        let occurs = |var: &Term| trigger.iter().any(|&part| self.terms.free_vars(part).contains(var));
        self.vars.iter().all(occurs)
    }

    fn collect(&mut self, body: Term, banned: &[Term]) {
        let terms: &Terms = self.terms;
        let mut unmatchable: Set<Term> = Set::default();
        for term in terms.post_order(&[body], |term| !terms.is_closed(term) && terms.op(term) != Op::NoPattern) {
            let is_term: bool = matches!(
                terms.op(term),
                Op::App(_) | Op::Select | Op::Store | Op::ConstArray | Op::Mul | Op::Div | Op::IntDiv | Op::Mod
            );
            if terms.is_closed(term) || matches!(terms.op(term), Op::Var(_)) {
                continue;
            }
            if !(is_term || is_sum(terms, term)) || terms.args(term).iter().any(|arg| unmatchable.contains(arg)) {
                unmatchable.insert(term);
            } else if !is_sum(terms, term) && !banned.contains(&term) && self.own_vars(term).next().is_some() {
                self.candidates.push(term);
            }
        }
        if self.candidates.len() > MAX_CANDIDATES {
            let inner: Set<Term> = self.candidates.iter().flat_map(|&term| terms.args(term)).copied().collect();
            self.candidates.retain(|term| !inner.contains(term));
        }
    }

    fn inside(&self, term: Term) -> Vec<Term> {
        self.terms.post_order(self.terms.args(term), |term| !self.terms.is_closed(term))
    }

    /// Whether a candidate matches another one in a way that makes a variable's term grow.
    fn loops(&self, candidate: Term) -> bool {
        self.candidates.len() <= MAX_COMPARED
            && self.candidates.iter().any(|&other| {
                let mut images: Map<Term, Term> = Map::default();
                let grows = |(var, image): (&Term, &Term)| {
                    var != image && !self.terms.args(*image).is_empty() && !self.terms.is_closed(*image)
                };
                other != candidate && self.matches(candidate, other, &mut images) && images.iter().any(grows)
            })
    }

    fn matches(&self, pattern: Term, term: Term, images: &mut Map<Term, Term>) -> bool {
        let terms: &Terms = self.terms;
        if let Some(&image) = images.get(&pattern) {
            return image == term;
        }
        if terms.is_closed(pattern) {
            return pattern == term;
        }
        let same_shape = |images: &mut Map<Term, Term>| {
            (terms.op(pattern), terms.args(pattern).len()) == (terms.op(term), terms.args(term).len())
                && terms
                    .args(pattern)
                    .iter()
                    .zip(terms.args(term))
                    .all(|(&inner, &arg)| deep(|| self.matches(inner, arg, images)))
        };
        let matched: bool =
            terms.sort(pattern) == terms.sort(term) && (self.vars.contains(&pattern) || same_shape(images));
        matched && images.insert(pattern, term).is_none()
    }

    /// Lower is better: a term that loops or has arithmetic inside is a last resort.
    fn rank(&self, candidate: Term) -> u32 {
        let is_arithmetic =
            |term: Term| !self.terms.is_closed(term) && matches!(self.terms.op(term), Op::Add | Op::Mul);
        let has_sum: bool = self.terms.contains(candidate, Contains::ARITHMETIC)
            && (is_arithmetic(candidate)
                || self.candidates.len() <= MAX_COMPARED && self.inside(candidate).into_iter().any(is_arithmetic));
        let is_foreign: bool = self.own_vars(candidate).count() < self.terms.free_vars(candidate).len();
        2 * u32::from(self.loops(candidate)) + u32::from(has_sum) + u32::from(is_foreign)
    }

    fn infer(&self, liberal: bool) -> Vec<Choice> {
        let ranks: Map<Term, u32> =
            self.candidates.iter().map(|&candidate| (candidate, self.rank(candidate))).collect();
        // A term is passed over if one inside it has the same variables and is as good.
        let mut best_inside: Map<Term, u32> = Map::default();
        let mut smallest: Vec<Term> = vec![];
        for &candidate in &self.candidates {
            let count: usize = self.own_vars(candidate).count();
            let inner = self
                .terms
                .args(candidate)
                .iter()
                .filter(|&&arg| self.own_vars(arg).count() == count)
                .filter_map(|arg| best_inside.get(arg));
            let inner: u32 = inner.copied().min().unwrap_or(u32::MAX);
            best_inside.insert(candidate, inner.min(ranks[&candidate]));
            smallest.extend((ranks[&candidate] < inner).then_some(candidate));
        }
        let whole: Vec<Term> = smallest.iter().copied().filter(|&candidate| self.covers(&[candidate])).collect();
        let best: Option<u32> = whole.iter().map(|candidate| ranks[candidate]).min();
        let single = |&candidate: &Term| Choice {
            terms: Args::from_slice(&[candidate]),
            penalty: (ranks[&candidate] - best.unwrap_or(0)) * 2 * GENERATION,
        };
        let mut choices: Vec<Choice> =
            whole.iter().map(single).filter(|choice| liberal || choice.penalty == 0).collect();
        if best.is_none_or(|best| best > 0) || liberal {
            let penalty: u32 = if best.is_some() { 2 * GENERATION } else { GENERATION / 2 };
            smallest.retain(|candidate| !whole.contains(candidate));
            smallest.sort_by_key(|&candidate| (ranks[&candidate], std::cmp::Reverse(self.own_vars(candidate).count())));
            choices.extend(self.combine(&smallest).into_iter().map(|terms| Choice { terms, penalty }));
        }
        choices
    }

    /// Sets of terms that hold all variables: each starts from another term, and adds the one that joins best.
    fn combine(&self, parts: &[Term]) -> Vec<Args> {
        let mut triggers: Vec<Args> = vec![];
        for &first in parts.iter().take(2 * MULTI_TRIGGERS) {
            let mut trigger = Args::from_slice(&[first]);
            while !self.covers(&trigger) {
                let is_bound = |var: &Term| trigger.iter().any(|&part| self.terms.free_vars(part).contains(var));
                let merit = |part: Term| {
                    (
                        self.own_vars(part).filter(|var| !is_bound(var)).count(),
                        self.own_vars(part).filter(is_bound).count(),
                    )
                };
                match parts.iter().rev().copied().max_by_key(|&part| merit(part)).filter(|&part| merit(part).0 > 0) {
                    Some(part) => trigger.push(part),
                    None => return triggers,
                }
            }
            if trigger.len() > 1 && self.covers(&trigger[1..]) {
                trigger.remove(0);
            }
            trigger.sort_unstable();
            if !triggers.contains(&trigger) && triggers.len() < MULTI_TRIGGERS {
                triggers.push(trigger);
            }
        }
        triggers
    }
}
