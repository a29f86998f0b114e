//! Sort inference. The native syntax and TPTP have one sort, but the reductions of [REW] need to know which terms are
//! arrays. Two places are in one class if a clause puts the same term in both, or equates their terms.

use super::Literal;
use crate::logic::{Map, Op, Sort, Term, Terms, handle};

handle!(Class);

/// An argument of an operator, or with `None` its result.
type Place = (Op, Sort, Option<usize>);

#[derive(Default)]
pub(super) struct Classes {
    places: Map<Place, Class>,
    /// A union-find forest whose roots are the oldest members.
    parents: Vec<Class>,
}

impl Classes {
    /// Classes made from now on have this handle or a larger one.
    pub(super) fn next(&self) -> Class {
        Class::at(self.parents.len())
    }

    pub(super) fn of_place(&mut self, place: Place) -> Class {
        let next: Class = self.next();
        let class: Class = *self.places.entry(place).or_insert(next);
        if class == next {
            self.parents.push(next);
        }
        self.root(class)
    }

    /// For a term that is not a variable.
    pub(super) fn of(&mut self, terms: &Terms, term: Term) -> Class {
        self.of_place((terms.op(term), terms.sort(term), None))
    }

    pub(super) fn root(&mut self, mut class: Class) -> Class {
        while self.parents[class.index()] != class {
            self.parents[class.index()] = self.parents[self.parents[class.index()].index()];
            class = self.parents[class.index()];
        }
        class
    }

    /// Learns from a clause. `merged` gets the younger root of each two classes that become one.
    pub(super) fn add(&mut self, terms: &Terms, literals: &[Literal], merged: &mut Vec<Class>) {
        let mut variables: Map<Term, Class> = Map::default();
        for literal in literals {
            let left: Class = self.visit(terms, literal.left, &mut variables, merged);
            let right: Class = self.visit(terms, literal.right, &mut variables, merged);
            self.merge(left, right, merged);
        }
    }

    /// The terms of a clause are small as trees.
    fn visit(&mut self, terms: &Terms, term: Term, variables: &mut Map<Term, Class>, merged: &mut Vec<Class>) -> Class {
        if let Op::Var(_) = terms.op(term) {
            return *variables.entry(term).or_insert_with(|| {
                self.parents.push(self.next());
                Class::at(self.parents.len() - 1)
            });
        }
        for (position, &arg) in terms.args(term).iter().enumerate() {
            let place: Class = self.of_place((terms.op(term), terms.sort(term), Some(position)));
            let filler: Class = self.visit(terms, arg, variables, merged);
            self.merge(place, filler, merged);
        }
        self.of(terms, term)
    }

    fn merge(&mut self, one: Class, other: Class, merged: &mut Vec<Class>) {
        let (one, other) = (self.root(one), self.root(other));
        if one != other {
            self.parents[one.max(other).index()] = one.min(other);
            merged.push(one.max(other));
        }
    }
}
