//! Reads over writes at indexes known to differ, and one form for chains of writes that commute.

use super::{Simplifier, arithmetic};
use crate::evidence::{Context, Step};
use crate::logic::{Map, Op, Term, Terms};
use std::hash::BuildHasher;

/// The most writes that reads and writes may step over, in all.
const MAX_STEPS: u64 = 5_000_000;

/// The top `length` writes of a chain, whose indexes all differ, over the array `base`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Run {
    base: Term,
    length: usize,
    /// The same for every order of the writes.
    digest: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Runs {
    of_chain: Map<Term, Run>,
    first_chain: Map<Run, Term>,
    steps: u64,
}

/// The index and element of each write of a chain, from the top.
fn writes(terms: &Terms, chain: Term) -> impl Iterator<Item = (Term, Term)> {
    let below = move |&array: &Term| terms.args(array).first().copied();
    let stores = std::iter::successors(Some(chain), below).take_while(|&array| terms.op(array) == Op::Store);
    stores.map(|store| (terms.arg(store, 1), terms.arg(store, 2)))
}

impl Simplifier {
    fn are_apart(&mut self, terms: &Terms, a: Term, b: Term) -> bool {
        self.runs.steps += 1;
        if a == b || self.runs.steps > MAX_STEPS {
            return false;
        }
        let stated: Option<Step> = self.equations.separation(a, b);
        stated.inspect(|&step| self.rely_on(step)).is_some()
            || (terms.is_value(a) && terms.is_value(b))
            || arithmetic::differ_by_a_constant(terms, a, b)
    }

    /// The array under all the top writes whose indexes are known to differ from `index`, and the steps that say so.
    pub(crate) fn under_writes(&mut self, terms: &Terms, mut array: Term, index: Term) -> (Term, Vec<Step>) {
        let outer: usize = self.premises.len();
        while self.is_passed(terms, array, index) {
            array = terms.arg(array, 0);
        }
        (array, self.premises.split_off(outer))
    }

    /// Whether the array is a write at an index that is known to differ from this one.
    pub(crate) fn writes_elsewhere(&mut self, terms: &Terms, array: Term, index: Term) -> bool {
        let outer: usize = self.premises.len();
        let is_passed: bool = self.is_passed(terms, array, index);
        self.premises.truncate(outer);
        is_passed
    }

    fn is_passed(&mut self, terms: &Terms, array: Term, index: Term) -> bool {
        terms.op(array) == Op::Store && self.are_apart(terms, terms.arg(array, 1), index)
    }

    pub(super) fn read(&mut self, cx: &mut Context, mut array: Term, index: Term) -> Term {
        loop {
            match (cx.terms.op(array), cx.terms.args(array)) {
                (Op::ConstArray, &[element]) => return element,
                (Op::Store, &[_, at, element]) if at == index => return element,
                (Op::Store, &[below, at, _]) if self.are_apart(&cx.terms, at, index) => array = below,
                _ => return cx.terms.select(array, index),
            }
        }
    }

    pub(super) fn write(&mut self, cx: &mut Context, array: Term, index: Term, element: Term) -> Term {
        if cx.terms.op(element) == Op::Select && cx.terms.args(element) == [array, index] {
            return array;
        }
        // Two writes that exchange elements agree where their indexes are equal, so they commute.
        if let (Op::Store, &[base, other, first]) = (cx.terms.op(array), cx.terms.args(array))
            && index < other
            && self.read(cx, base, other) == element
            && self.read(cx, base, index) == first
        {
            let inner: Term = cx.terms.store(base, index, element);
            return cx.terms.store(inner, other, first);
        }
        let chain: Term = cx.terms.store(array, index, element);
        self.first_with_same_writes(&cx.terms, chain)
    }

    /// Reordering the writes would make new terms, so the first chain that was met stands for its permutations.
    fn first_with_same_writes(&mut self, terms: &Terms, chain: Term) -> Term {
        let &[array, index, element] = terms.args(chain) else { return chain };
        let outer: usize = self.premises.len();
        let below: Option<Run> = self.runs.of_chain.get(&array).copied();
        let mut run: Run = below
            .filter(|run| writes(terms, array).take(run.length).all(|(other, _)| self.are_apart(terms, index, other)))
            .unwrap_or(Run { base: array, length: 0, digest: 0 });
        self.premises.truncate(outer);
        run.length += 1;
        run.digest = run.digest.wrapping_add(rustc_hash::FxBuildHasher.hash_one((index, element)).wrapping_pow(3));
        self.runs.of_chain.insert(chain, run);
        let first: Term = *self.runs.first_chain.entry(run).or_insert(chain);
        if first == chain {
            return chain;
        }
        let [ours, theirs] = [chain, first].map(|chain| {
            let mut sorted: Vec<(Term, Term)> = writes(terms, chain).take(run.length).collect();
            sorted.sort_unstable();
            sorted
        });
        if ours != theirs {
            return chain;
        }
        if self.equations.has_steps() {
            for (at, a) in ours.iter().enumerate() {
                self.premises.extend(ours[..at].iter().filter_map(|b| self.equations.separation(a.0, b.0)));
            }
        }
        first
    }
}
