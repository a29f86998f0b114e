//! Array values: a constant array under stores at rising indexes, none of which stores the default. Where the index
//! sort is finite, the default is the most frequent element, so that each function has one form.

use super::Model;
use crate::logic::{Map, Op, Sort, Term, Terms};

impl Model {
    /// The array of these points, whose indexes differ, and of `default` elsewhere.
    pub(crate) fn array(
        &mut self,
        terms: &mut Terms,
        sort: Sort,
        mut default: Term,
        mut points: Vec<(Term, Term)>,
    ) -> Term {
        points.retain(|point| point.1 != default);
        if let Some(indexes) = self.covered_indexes(terms, sort, points.len()) {
            let stored: Map<Term, Term> = points.into_iter().collect();
            points = indexes.into_iter().map(|index| (index, stored.get(&index).copied().unwrap_or(default))).collect();
            let mut counts: Map<Term, usize> = Map::default();
            points.iter().for_each(|point| *counts.entry(point.1).or_default() += 1);
            default =
                counts.into_iter().max_by_key(|&(element, count)| (count, element)).map_or(default, |most| most.0);
            points.retain(|point| point.1 != default);
        }
        points.sort_unstable();
        let constant: Term = terms.const_array(sort, default);
        points.into_iter().fold(constant, |array, (index, element)| terms.store(array, index, element))
    }

    /// All indexes of the sort, if so many points could make up half of them.
    fn covered_indexes(&mut self, terms: &mut Terms, sort: Sort, points: usize) -> Option<Vec<Term>> {
        let index: Sort = terms.sort_params(sort)[0];
        if points == 0 || self.sorts.universes.get(&index).is_some_and(|universe| universe.len() > 2 * points) {
            return None;
        }
        self.all_values(terms, index).filter(|indexes| indexes.len() <= 2 * points)
    }

    pub(super) fn write(&mut self, terms: &mut Terms, mut array: Term, index: Term, element: Term) -> Term {
        let mut points: Vec<(Term, Term)> = vec![(index, element)];
        while let (Op::Store, &[below, at, stored]) = (terms.op(array), terms.args(array)) {
            points.extend((at != index).then_some((at, stored)));
            array = below;
        }
        let default: Term = terms.args(array).first().copied().unwrap_or(element);
        self.array(terms, terms.sort(array), default, points)
    }
}

pub(super) fn read(terms: &Terms, mut array: Term, index: Term) -> Option<Term> {
    loop {
        match (terms.op(array), terms.args(array)) {
            (Op::Store, &[_, at, element]) if at == index => return Some(element),
            (Op::Store, &[below, ..]) => array = below,
            (Op::ConstArray, &[element]) => return Some(element),
            _ => return None,
        }
    }
}
