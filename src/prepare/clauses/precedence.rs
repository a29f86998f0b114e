//! A good precedence ([REW] definition 2): functions above constants, and arrays above elements above indexes.
//!
//! Among the constants of a sort, one that is defined from another is the greater. Reads then move down a chain of
//! writes and never up. Constants that are known to differ come last but for the values, so that all rewrites to them.

use super::Draft;
use super::theories::Theories;
use crate::logic::{Map, Op, Set, Sort, Term, Terms, deep};
use std::collections::VecDeque;

const APART: u64 = 1;
const PLAIN: u64 = 2;
/// A defined constant leaves room below itself for the longer definitions of later branches.
const HEADROOM: u64 = 1 << 10;
const TIER_SHIFT: u32 = 56;
const FUNCTION: u64 = 1 << 62;

#[derive(Default)]
pub(super) struct Precedence {
    heights: Map<Term, u64>,
    definitions: Map<Term, Term>,
    tiers: Map<Sort, u64>,
}

/// The sides of the disequalities among the conjuncts of these formulas.
fn kept_apart(terms: &Terms, formulas: Vec<Term>) -> Vec<Term> {
    let mut stack: Vec<(Term, bool)> = formulas.into_iter().map(|formula| (formula, true)).collect();
    let (mut seen, mut sides): (Set<(Term, bool)>, Vec<Term>) = Default::default();
    while let Some((formula, holds)) = stack.pop() {
        let args = terms.args(formula).iter().copied();
        match (terms.op(formula), holds) {
            (Op::Not, _) => stack.extend(args.map(|arg| (arg, !holds))),
            (Op::And, true) | (Op::Or, false) if seen.insert((formula, holds)) => {
                stack.extend(args.map(|arg| (arg, holds)))
            }
            (Op::Eq, false) | (Op::Distinct, true) => sides.extend(args),
            _ => {}
        }
    }
    sides
}

impl Precedence {
    pub(super) fn rank(&self, terms: &Terms, term: Term) -> u64 {
        let height = || -> u64 { self.heights.get(&term).copied().unwrap_or(PLAIN) };
        match terms.args(term).len() {
            0 if matches!(term, Term::TRUE | Term::FALSE) => 0,
            0 if terms.is_value(term) => height(),
            0 => {
                let tier: u64 = self.tiers.get(&terms.sort(term)).copied().unwrap_or(0);
                (1 + tier) << TIER_SHIFT | height()
            }
            arity => FUNCTION | arity as u64,
        }
    }

    pub(super) fn order_sorts(&mut self, array: Sort, index: Sort, element: Sort) {
        if element != index {
            self.tiers.entry(element).or_insert(1);
        }
        if array != index {
            self.tiers.insert(array, 2);
        }
    }

    /// Places the constants of new ground formulas, given with all their subterms.
    pub(super) fn survey(&mut self, terms: &Terms, theories: &Theories, drafts: &VecDeque<Draft>, subterms: &[Term]) {
        theories.array_sorts(terms).for_each(|[array, index, element]| self.order_sorts(array, index, element));
        let is_constant = |term: Term| -> bool { terms.args(term).is_empty() };
        let units = drafts.iter().filter(|draft| draft.target.axiom && draft.formulas.len() == 1);
        let apart: Vec<Term> = kept_apart(terms, units.map(|unit| unit.formulas[0]).collect());
        let equations = || subterms.iter().filter(|&&term| terms.op(term) == Op::Eq).map(|&term| terms.args(term));
        for (constant, value) in equations().flat_map(|sides| [(sides[0], sides[1]), (sides[1], sides[0])]) {
            if is_constant(constant) && (terms.op(value) == Op::Ite || theories.updated(terms, value).is_some()) {
                self.definitions.entry(constant).or_insert(value);
            }
        }
        for constant in apart.into_iter().filter(|&term| is_constant(term) && !self.definitions.contains_key(&term)) {
            self.heights.entry(constant).or_insert(APART);
        }
        for sides in equations().filter(|sides| is_constant(sides[0]) && is_constant(sides[1])) {
            self.definitions.entry(sides[1]).or_insert(sides[0]);
        }
        for &constant in subterms.iter().filter(|&&term| is_constant(term)) {
            self.height(terms, theories, constant);
        }
    }

    pub(super) fn name(&mut self, terms: &Terms, theories: &Theories, name: Term, meaning: Term) {
        let height: u64 = self.height(terms, theories, meaning);
        self.heights.insert(name, height);
    }

    fn height(&mut self, terms: &Terms, theories: &Theories, term: Term) -> u64 {
        if let Some(&height) = self.heights.get(&term) {
            return height;
        }
        // Entered first, because definitions may be circular.
        self.heights.insert(term, PLAIN);
        let definition: Option<Term> = self.definitions.get(&term).copied();
        let base: Option<Term> = definition.or_else(|| theories.updated(terms, term));
        let below: &[Term] = match terms.op(term) {
            _ if base.is_some() => base.as_slice(),
            Op::Ite => &terms.args(term)[1..],
            _ => terms.args(term),
        };
        let highest: Option<u64> = deep(|| below.iter().map(|&part| self.height(terms, theories, part)).max());
        let gap: u64 = if definition.is_some() { HEADROOM } else { 1 };
        let height: u64 = highest.map_or(PLAIN, |highest| highest.max(PLAIN) + gap);
        self.heights.insert(term, height);
        height
    }
}
