//! Solves the equations that the bounds amount to, so that sums which they make equal get one form.

use super::diophantine::{Sparse, add_scaled};
use super::{Arithmetic, Unknown, ZERO};
use crate::logic::{Map, Op, Rational, Set, Sort, Term, Terms};
use crate::prepare::simplify::Linear;
use std::collections::VecDeque;

/// Only this many equations, those nearest to the sums, are solved.
const MAX_EQUATIONS: usize = 100;

impl Arithmetic {
    /// For each term, an equal sum without the unknowns that the equations were solved for.
    pub(in super::super) fn reduce(&mut self, terms: &mut Terms, sums: &[Term]) -> Vec<Term> {
        if sums.is_empty() {
            return vec![];
        }
        let forms: Vec<Option<Sparse>> = sums.iter().map(|&sum| self.form_of(terms, sum)).collect();
        let mut solved: Vec<(Unknown, Sparse)> = vec![];
        for mut equation in self.equations_near(terms, forms.iter().flatten().flat_map(Sparse::keys).copied()) {
            eliminate(&mut equation, &solved);
            self.tableau.ticks += 10 * (solved.len() + equation.len()) as u64;
            if let Some(pivot) = self.pivot_of(terms, &equation) {
                let mut solution = Sparse::new();
                add_scaled(&mut solution, &-&equation[&pivot].inverse(), &equation);
                solved.push((pivot, solution));
            }
        }
        let reduce = |(&sum, form): (&Term, Option<Sparse>)| -> Term {
            let Some(mut form) = form else { return sum };
            if !eliminate(&mut form, &solved) {
                return sum;
            }
            let constant: Rational = form.remove(&ZERO).unwrap_or_default();
            let sort: Sort = terms.sort(sum);
            self.linear_of(&form, constant).to_term(terms, sort)
        };
        sums.iter().zip(forms).map(reduce).collect()
    }

    /// In this module the factor of [`ZERO`] is a sum's constant.
    fn form_of(&self, terms: &Terms, sum: Term) -> Option<Sparse> {
        let Linear { parts, constant } = Linear::of(terms, sum);
        let known = parts.into_iter().map(|(leaf, factor)| Some((*self.of_term.get(&leaf)?, factor)));
        known.chain((!constant.is_zero()).then_some(Some((ZERO, constant)))).collect()
    }

    /// Sums that are zero, each over one sort: those nearest to these unknowns, shortest first.
    fn equations_near(&mut self, terms: &Terms, from: impl Iterator<Item = Unknown>) -> Vec<Sparse> {
        let mut equations: Vec<Sparse> = vec![];
        let mut mentions: Map<Unknown, Vec<usize>> = Map::default();
        self.tableau.ticks += 2 * self.bounds.len() as u64;
        let mut fixed: Set<Unknown> = Set::from_iter([ZERO]);
        for bound in
            self.bounds.iter().rev().filter(|bound| self.is_fixed(bound.unknown) && fixed.insert(bound.unknown))
        {
            let mut sum: Sparse = self.expansion(bound.unknown);
            let sorts: Set<Sort> = sum.keys().filter_map(|&part| Some(terms.sort(self.leaf(part)?))).collect();
            if sorts.len() == 1 {
                sum.keys().for_each(|&part| mentions.entry(part).or_default().push(equations.len()));
                sum.extend(Some((ZERO, -&self.value(bound.unknown).real)).filter(|part| !part.1.is_zero()));
                equations.push(sum);
            }
        }
        let (mut queue, mut near): (VecDeque<Unknown>, Vec<Sparse>) = (from.collect(), vec![]);
        while let Some(unknown) = queue.pop_front().filter(|_| near.len() < MAX_EQUATIONS) {
            for position in mentions.remove(&unknown).into_iter().flatten() {
                let equation: Sparse = std::mem::take(&mut equations[position]);
                queue.extend(equation.keys());
                near.extend((!equation.is_empty()).then_some(equation));
            }
        }
        near.truncate(MAX_EQUATIONS);
        near.sort_by_key(Sparse::len);
        near
    }

    /// The newest unknown that an equation gives as a sum of its own sort. Products go first, which keeps degrees low.
    fn pivot_of(&self, terms: &Terms, equation: &Sparse) -> Option<Unknown> {
        let divides = |factor: &Rational| equation.values().all(|other| (other / factor).is_integer());
        let solvable =
            equation.iter().filter(|(unknown, factor)| !self.unknowns[unknown.index()].is_integer || divides(factor));
        let ranked = solvable.filter_map(|(&unknown, _)| {
            let leaf: Term = self.leaf(unknown)?;
            Some((terms.op(leaf) == Op::Mul, leaf, unknown))
        });
        ranked.max().map(|best| best.2)
    }
}

/// Each solution holds its own pivot with a factor of -1, and no earlier one. False if the sum holds none.
fn eliminate(sum: &mut Sparse, solved: &[(Unknown, Sparse)]) -> bool {
    let mut changed: bool = false;
    for (pivot, solution) in solved {
        if let Some(factor) = sum.get(pivot).cloned() {
            add_scaled(sum, &factor, solution);
            changed = true;
        }
    }
    changed
}
