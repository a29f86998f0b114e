//! The lemmas for products of unknowns whose values are wrong. Each product gets only so many, and past that the model
//! is left to fail its evaluation.

use super::egraph::Node;
use super::relevancy::Goal;
use super::solver::Solver;
use crate::engine::sat::Lit;
use crate::evidence::{Context, Rule, Step};
use crate::kernel::Form;
use crate::logic::{Map, Op, Rational, Sort, Term, Terms};
use crate::prepare::simplify::{degree, multiply_out};
use std::cell::LazyCell;

const MAX_TANGENTS: u32 = 40;
const MAX_TANGENTS_BESIDE_QUANTIFIERS: u32 = 4;
const MAX_EXPANSIONS: usize = 4;
const MAX_RIVALS: usize = 2;
/// An expansion makes no product of more factors.
const MAX_DEGREE: usize = 3;
/// Of the products with one factor, these many are tried as rivals.
const FIRST_SHARERS: usize = 8;

/// The lemmas that a product has had.
#[derive(Clone, Debug, Default)]
pub(super) struct Corrections {
    tangents: u32,
    /// The sums that stood for its factors.
    expansions: Vec<[Term; 2]>,
    /// The products that it was compared with.
    rivals: Vec<Term>,
    /// Whether it only stands for the difference of two others.
    is_difference: bool,
}

struct Product {
    node: Node,
    term: Term,
    factors: [Term; 2],
    value: Rational,
    /// Those of the factors.
    values: [Rational; 2],
}

impl Product {
    fn is_wrong(&self) -> bool {
        self.value != &self.values[0] * &self.values[1]
    }
}

impl Solver {
    pub(super) fn refine_products(&mut self, cx: &mut Context) -> bool {
        let all: Vec<Product> = self.products(&cx.terms);
        let mut related: Vec<&Product> = all.iter().collect();
        related.retain(|product| self.corrections.get(&product.term).is_none_or(|had| !had.is_difference));
        if related.iter().all(|product| !product.is_wrong()) {
            return false;
        }
        if !self.quantifiers.tactic.algebra {
            related.clear();
        }
        let mut progress: bool = self.expand_products(cx, &related);
        for product in all.iter().filter(|product| product.is_wrong()) {
            progress |= self.linearize(cx, product);
        }
        progress || self.compare_products(cx, &related)
    }

    fn products(&self, terms: &Terms) -> Vec<Product> {
        let heads = [Sort::INT, Sort::REAL].map(|sort| self.egraph.known_head(Op::Mul, sort));
        let delta = LazyCell::new(|| self.arith.safe_delta());
        let product = |&node: &Node| -> Option<Product> {
            let term: Term = self.egraph.term(node);
            let factors: [Term; 2] = [terms.arg(term, 0), terms.arg(term, 1)];
            terms.as_number(factors[0]).is_none().then_some(())?;
            let [p, x, y] = [term, factors[0], factors[1]].map(|term| self.arith.value_of(terms, term).at(&delta));
            Some(Product { node, term, factors, value: p, values: [x, y] })
        };
        heads.into_iter().flatten().flat_map(|head| self.egraph.with_head(head)).filter_map(product).collect()
    }

    /// Puts into the factors what the equations in force say that they are, and multiplies out. So `y = x + 1` gives
    /// `y·z = x·z + z`, which no number of tangents would.
    fn expand_products(&mut self, cx: &mut Context, products: &[&Product]) -> bool {
        let factors: Vec<Term> = products.iter().flat_map(|product| product.factors).collect();
        let reduced: Vec<Term> = self.arith.reduce(&mut cx.terms, &factors);
        let mut progress: bool = false;
        for (product, &[s, t]) in products.iter().zip(reduced.as_chunks().0).filter(|pair| pair.0.factors != *pair.1) {
            let (whole, expanded) = (cx.terms.mul(s, t), multiply_out(&mut cx.terms, s, t));
            let had: &mut Vec<[Term; 2]> = &mut self.corrections.entry(product.term).or_default().expansions;
            if degree(&cx.terms, expanded) > MAX_DEGREE || !admit(had, [s, t], MAX_EXPANSIONS) {
                continue;
            }
            let [unless_x, unless_y] = [cx.terms.neq(product.factors[0], s), cx.terms.neq(product.factors[1], t)];
            let clause: [Term; 3] = [unless_x, unless_y, cx.terms.eq(product.term, expanded)];
            self.lineage = self.lineage_of(product.node);
            let goal: Goal = self.lemma_by(cx, &clause, |cx| {
                let replaced: [Term; 3] = [unless_x, unless_y, cx.terms.eq(product.term, whole)];
                let replace = Rule::Kernel(Form::Replace, [product.term, s, t].into());
                let premises: [Step; 2] = [cx.proof.step(replace, &replaced, &[]), identity(cx, whole, expanded)];
                cx.proof.step(Rule::Deferred, &clause, &premises)
            });
            progress |= self.open(goal);
        }
        progress
    }

    fn compare_products(&mut self, cx: &mut Context, products: &[&Product]) -> bool {
        let mut by_factor: Map<Term, Vec<(&Product, usize)>> = Map::default();
        let mut progress: bool = false;
        for &product in products {
            for side in 0..if product.factors[0] == product.factors[1] { 1 } else { 2 } {
                let sharers: &mut Vec<(&Product, usize)> = by_factor.entry(product.factors[1 - side]).or_default();
                for &rival in sharers.iter().take(FIRST_SHARERS) {
                    progress |= self.compare(cx, (product, side), rival);
                }
                sharers.push((product, side));
            }
        }
        progress
    }

    /// Where `p = x·z` and `q = y·z` do not differ by what `(x - y)·z` should be, that becomes a product too. Its sign
    /// then says that multiplication is monotonic. Each comes with the position of the factor that is its own.
    fn compare(&mut self, cx: &mut Context, (p, x): (&Product, usize), (q, y): (&Product, usize)) -> bool {
        self.sat.counters.ticks += 20;
        if &p.value - &q.value == &(&p.values[x] - &q.values[y]) * &p.values[1 - x]
            || !admit(&mut self.corrections.entry(p.term).or_default().rivals, q.term, MAX_RIVALS)
        {
            return false;
        }
        self.lineage = self.lineage_of(p.node);
        let (difference, gap) = (cx.terms.sub(p.factors[x], q.factors[y]), cx.terms.sub(p.term, q.term));
        let whole: Term = cx.terms.mul(difference, p.factors[1 - x]);
        self.corrections.entry(whole).or_default().is_difference = true;
        let equation: Term = cx.terms.eq(whole, gap);
        let goal: Goal = self.lemma_by(cx, &[equation], |cx| identity(cx, whole, gap));
        self.open(goal)
    }

    /// The product's sign, or else the tangent planes at the factors' values (Cimatti, Griggio, Irfan, Roveri and
    /// Sebastiani's incremental linearization).
    fn linearize(&mut self, cx: &mut Context, product: &Product) -> bool {
        self.lineage = self.lineage_of(product.node);
        if self.require_tangents(cx, product.term, &Rational::ZERO, &Rational::ZERO) {
            return true;
        }
        let had: &mut Corrections = self.corrections.entry(product.term).or_default();
        if had.tangents >= if self.mode.instantiates { MAX_TANGENTS_BESIDE_QUANTIFIERS } else { MAX_TANGENTS } {
            return false;
        }
        had.tangents += 1;
        let (side, is_difference) = (usize::from(had.tangents % 16 < 8), had.is_difference);
        let grid = Rational::int(1 << (had.tangents / 4));
        let point: [Rational; 2] = product.values.each_ref().map(|value| plain_near(value, &grid, &mut self.random));
        if is_difference {
            // At the edge, `x - y ≤ d` and `0 ≤ z` give `(x - y)·z ≤ d·z` for all `z`.
            return self.require_tangents(cx, product.term, &point[0], &Rational::ZERO);
        }
        let mut progress: bool = self.require_tangents(cx, product.term, &point[0], &point[1]);
        if !self.mode.instantiates {
            // While one factor keeps its value, the tangents are exact. That is how most models are found.
            let value: Term = cx.terms.number(point[side].clone(), cx.terms.sort(product.term));
            let kept: Term = cx.terms.eq(product.factors[side], value);
            progress |= self.split_on(cx, kept);
            let kept: Lit = self.literal(cx, kept);
            self.sat.hasten(kept.var());
        }
        progress
    }

    fn require_tangents(&mut self, cx: &mut Context, product: Term, a: &Rational, b: &Rational) -> bool {
        let terms: &mut Terms = &mut cx.terms;
        let (sort, x, y) = (terms.sort(product), terms.arg(product, 0), terms.arg(product, 1));
        let (along_x, along_y, corner) =
            (terms.scale(b.clone(), x), terms.scale(a.clone(), y), terms.number(-&(a * b), sort));
        let (plane, a, b) =
            (terms.add(&[along_x, along_y, corner]), terms.number(a.clone(), sort), terms.number(b.clone(), sort));
        let (above, below) = (terms.le(plane, product), terms.le(product, plane));
        let clauses: [&[Term]; 6] = [
            &[terms.neq(x, a), terms.eq(product, along_y)],
            &[terms.neq(y, b), terms.eq(product, along_x)],
            &[terms.lt(a, x), terms.lt(b, y), above],
            &[terms.lt(x, a), terms.lt(y, b), above],
            &[terms.lt(a, x), terms.lt(y, b), below],
            &[terms.lt(x, a), terms.lt(b, y), below],
        ];
        let added: usize = clauses.iter().filter(|clause| self.require(cx, Rule::Arithmetic, clause)).count();
        self.counters.product_lemmas += added as u64;
        added > 0
    }
}

/// Tangents at the values themselves would square the length of the numbers in each round. So a long fraction is
/// rounded to a multiple of `1/grid`, and a small number is drawn in place of a huge one.
fn plain_near(value: &Rational, grid: &Rational, random: &mut fastrand::Rng) -> Rational {
    let rounded: Rational =
        if value.denominator() <= Rational::int(16) { value.clone() } else { &(value * grid).floor() / grid };
    if rounded.is_small() { rounded } else { Rational::int(random.i64(-4..=4)) }
}

fn identity(cx: &mut Context, left: Term, right: Term) -> Step {
    let equation: Term = cx.terms.eq(left, right);
    cx.proof.step(Rule::Kernel(Form::Polynomial, [left, right].into()), &[equation], &[])
}

/// Whether an item is in the list, which takes it if it has room.
fn admit<T: PartialEq>(list: &mut Vec<T>, item: T, room: usize) -> bool {
    list.contains(&item) || (list.len() < room).then(|| list.push(item)).is_some()
}
