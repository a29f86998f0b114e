//! Linear arithmetic over reals and integers, after Dutertre and de Moura.
//!
//! Every term that is not a sum or a multiple is an *unknown*, and so is each sum that a comparison mentions (a
//! *slack*), scaled to coprime whole factors. A comparison is then a bound on one unknown.

mod bounds;
mod cube;
mod delta;
mod diophantine;
mod equations;
mod integers;
mod simplex;
mod tableau;
mod values;

pub(super) use delta::Delta;
pub(super) use integers::Remedy;

use super::egraph::Node;
use crate::engine::sat::Lit;
use crate::logic::{Map, Rational, Sort, Term, Terms, handle};
use crate::prepare::simplify::Linear;
use diophantine::Sparse;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;
use tableau::Tableau;

handle!(Unknown);
handle!(Comparison);
handle!(
    /// A position on the stack of asserted bounds.
    BoundId
);

/// The unknown that is always zero; a comparison of constants is a bound on it.
const ZERO: Unknown = Unknown(0);

type Sum = Arc<[(Unknown, Rational)]>;

#[derive(Clone, Debug)]
enum Definition {
    Term(Term),
    Slack { sum: Sum, in_tableau: bool },
}

#[derive(Clone, Debug)]
struct UnknownData {
    definition: Definition,
    is_integer: bool,
    value: Delta,
    /// The lower bound and the upper one.
    bounds: [Option<BoundId>; 2],
    /// The comparisons that have a literal, by rising threshold.
    watched: Vec<Comparison>,
    queued: bool,
}

/// A formula `s <= t` as a threshold: on one side of it `unknown <= below` holds, on the other `above <= unknown`.
#[derive(Clone, Debug)]
struct Threshold {
    unknown: Unknown,
    below: Delta,
    above: Delta,
    /// Whether the formula is the side `unknown <= below`.
    true_below: bool,
    lit: Option<Lit>,
    /// Takes a Farkas factor of the bound to one of the formula.
    scale: Rational,
}

/// Why a comparison holds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Premise {
    Literal(Lit),
    /// The first node is at most the second, since they are equal.
    Equality(Node, Node),
}

#[derive(Clone, Debug)]
struct Bound {
    value: Delta,
    unknown: Unknown,
    is_upper: bool,
    /// None for the bounds of [`ZERO`], and those of the cube test.
    source: Option<(Comparison, Premise)>,
    previous: Option<BoundId>,
}

/// Bounds whose weighted sum is contradictory, with the negation of the conclusion if there is one.
#[derive(Clone, Debug)]
pub(super) struct Deduction {
    bounds: Range<usize>,
    conclusion: Option<Comparison>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Arithmetic {
    unknowns: Vec<UnknownData>,
    of_term: Map<Term, Unknown>,
    of_sum: Map<Sum, Unknown>,
    thresholds: Vec<Threshold>,
    /// The two comparisons of each equality that congruence closure has passed on.
    of_equality: Map<(Term, Term), [Comparison; 2]>,
    tableau: Tableau,
    bounds: Vec<Bound>,
    /// The bounds before this position have been propagated through the rows.
    propagated: usize,
    /// The weighted bounds of all deductions.
    weights: Vec<(BoundId, Rational)>,
    /// The lengths of `bounds` and `weights` at each decision.
    levels: Vec<(usize, usize)>,
    /// Basic unknowns that may be out of bounds.
    suspects: BinaryHeap<Reverse<Unknown>>,
    /// Whether a row is kept only while its slack has a bound. That suits problems in which most atoms are idle.
    lazy_rows: bool,
    integers: integers::State,
    /// Literals that follow, and `Lit::FALSE` for a conflict.
    pub(super) implied: Vec<(Lit, Deduction)>,
    pub(super) pivots: u64,
}

impl Arithmetic {
    pub(super) fn new(lazy_rows: bool) -> Self {
        let mut arith = Self { lazy_rows, ..Self::default() };
        arith.add_unknown(Definition::Slack { sum: Arc::new([]), in_tableau: true }, true);
        for is_upper in [false, true] {
            arith.push_bound(Bound { value: Delta::default(), unknown: ZERO, is_upper, source: None, previous: None });
        }
        arith
    }

    pub(super) fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.tableau.ticks)
    }

    fn add_unknown(&mut self, definition: Definition, is_integer: bool) -> Unknown {
        let value = Delta::default();
        self.unknowns.push(UnknownData {
            definition,
            is_integer,
            value,
            bounds: [None; 2],
            watched: vec![],
            queued: false,
        });
        self.tableau.add_unknown();
        Unknown::at(self.unknowns.len() - 1)
    }

    fn unknown_for(&mut self, terms: &Terms, term: Term) -> Unknown {
        if let Some(&unknown) = self.of_term.get(&term) {
            return unknown;
        }
        let unknown: Unknown = self.add_unknown(Definition::Term(term), terms.sort(term) == Sort::INT);
        self.of_term.insert(term, unknown);
        unknown
    }

    /// The comparison `difference <= 0`. If it has a literal, bounds on the same unknown will imply that.
    pub(super) fn comparison(&mut self, terms: &Terms, difference: &Linear, lit: Option<Lit>) -> Comparison {
        self.tableau.ticks += 40;
        let divisor: Rational = difference.content();
        let mut sum: Vec<(Unknown, Rational)> =
            difference.parts.iter().map(|(term, factor)| (self.unknown_for(terms, *term), factor / &divisor)).collect();
        let unknown: Unknown = match sum[..] {
            [] => ZERO,
            [(only, _)] => only,
            _ => {
                sum.sort_unstable_by_key(|part| part.0);
                self.slack_for(sum.into())
            }
        };
        let (limit, true_below) = (-&(&difference.constant / &divisor), divisor.is_positive());
        let is_integer: bool = self.unknowns[unknown.index()].is_integer;
        let (below, above): (Delta, Delta) = match (is_integer, true_below) {
            (true, true) => (limit.floor().into(), (&limit.floor() + &Rational::ONE).into()),
            (true, false) => ((&limit.ceil() - &Rational::ONE).into(), limit.ceil().into()),
            (false, true) => (limit.clone().into(), Delta { real: limit, delta: Rational::ONE }),
            (false, false) => (Delta { real: limit.clone(), delta: Rational::int(-1) }, limit.into()),
        };
        let scale: Rational = if is_integer { Rational::ONE } else { divisor.abs().inverse() };
        let comparison = Comparison::at(self.thresholds.len());
        if lit.is_some() {
            let watched: &mut Vec<Comparison> = &mut self.unknowns[unknown.index()].watched;
            watched.insert(watched.partition_point(|other| self.thresholds[other.index()].below <= below), comparison);
        }
        self.thresholds.push(Threshold { unknown, below, above, true_below, lit, scale });
        if !self.lazy_rows {
            self.ensure_row(unknown);
        }
        comparison
    }

    fn slack_for(&mut self, sum: Sum) -> Unknown {
        if let Some(&slack) = self.of_sum.get(&sum) {
            return slack;
        }
        let is_integer: bool = sum.iter().all(|part| self.unknowns[part.0.index()].is_integer);
        let slack: Unknown = self.add_unknown(Definition::Slack { sum: sum.clone(), in_tableau: false }, is_integer);
        self.of_sum.insert(sum, slack);
        slack
    }

    /// Asserts that the terms of two nodes are equal.
    pub(super) fn equate(&mut self, terms: &Terms, (a, left): (Node, Term), (b, right): (Node, Term)) {
        if right < left {
            return self.equate(terms, (b, right), (a, left));
        }
        let [at_most, at_least] = self.of_equality.get(&(left, right)).copied().unwrap_or_else(|| {
            let both: [Comparison; 2] = [(left, right), (right, left)]
                .map(|(s, t)| self.comparison(terms, &Linear::difference(terms, s, t), None));
            self.of_equality.insert((left, right), both);
            both
        });
        self.assert(at_most, true, Premise::Equality(a, b));
        self.assert(at_least, true, Premise::Equality(b, a));
    }

    /// The premises of a deduction, each with its Farkas factor.
    pub(super) fn premises(&self, deduction: &Deduction) -> impl Iterator<Item = (Premise, &Rational, &Rational)> {
        self.weights[deduction.bounds.clone()].iter().filter_map(|(bound, weight)| {
            let (comparison, premise) = self.bounds[bound.index()].source?;
            Some((premise, weight, &self.thresholds[comparison.index()].scale))
        })
    }

    /// The Farkas factor of the negated conclusion.
    pub(super) fn conclusion_factor(&self, deduction: &Deduction) -> Option<Rational> {
        deduction.conclusion.map(|comparison| self.thresholds[comparison.index()].scale.clone())
    }

    #[inline]
    fn bound(&self, unknown: Unknown, upper: bool) -> Option<&Delta> {
        self.unknowns[unknown.index()].bounds[usize::from(upper)].map(|bound| &self.bounds[bound.index()].value)
    }

    #[inline]
    fn value(&self, unknown: Unknown) -> &Delta {
        &self.unknowns[unknown.index()].value
    }

    fn value_of_sum<'a>(&self, sum: impl Iterator<Item = (Unknown, &'a Rational)>) -> Delta {
        let mut value = Delta::default();
        sum.for_each(|(part, factor)| value.add_scaled(factor, self.value(part)));
        value
    }

    fn leaf(&self, unknown: Unknown) -> Option<Term> {
        if let Definition::Term(term) = self.unknowns[unknown.index()].definition { Some(term) } else { None }
    }

    /// A sum without slacks, over the terms that its unknowns stand for.
    fn linear_of(&self, sum: &Sparse, constant: Rational) -> Linear {
        let parts = sum.iter().filter_map(|(&unknown, factor)| Some((self.leaf(unknown)?, factor.clone())));
        let mut linear = Linear { parts: parts.collect(), constant };
        linear.parts.sort_unstable_by_key(|part| part.0);
        linear
    }

    fn is_fixed(&self, unknown: Unknown) -> bool {
        self.bound(unknown, true).is_some_and(|upper| self.bound(unknown, false) == Some(upper))
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push((self.bounds.len(), self.weights.len()));
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let (bounds, weights) = self.levels[level];
        self.levels.truncate(level);
        for bound in self.bounds.drain(bounds..).rev() {
            self.unknowns[bound.unknown.index()].bounds[usize::from(bound.is_upper)] = bound.previous;
        }
        self.weights.truncate(weights);
        self.propagated = self.propagated.min(bounds);
        self.implied.clear();
    }
}
