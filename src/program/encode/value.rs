//! The symbolic values of variables and fields.

use super::cases::Cases;
use super::guards;
use crate::logic::{Op, Sort, Term, Terms};
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Elements {
    /// Of an array whose length is known, and not zero.
    Listed(Rc<[Cases]>),
    Theory(Term),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Value {
    /// An array's length, or all there is to any other value.
    pub(super) scalar: Cases,
    pub(super) elements: Option<Elements>,
}

impl<T: Into<Cases>> From<T> for Value {
    fn from(scalar: T) -> Self {
        Self { scalar: scalar.into(), elements: None }
    }
}

/// A variable or a field, with the condition under which it has been set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    pub(super) value: Value,
    pub(super) set: Term,
}

impl Slot {
    pub(super) fn holding(value: impl Into<Value>) -> Self {
        Self { value: value.into(), set: Term::TRUE }
    }

    pub(super) fn merge(terms: &mut Terms, condition: Term, then: &Self, otherwise: &Self) -> Self {
        let value: Value = if then.set == Term::FALSE {
            otherwise.value.clone()
        } else if otherwise.set == Term::FALSE || then.value == otherwise.value {
            then.value.clone()
        } else {
            let scalar: Cases = Cases::merge(terms, condition, &then.value.scalar, &otherwise.value.scalar);
            let arrays = then.value.elements.as_ref().zip(otherwise.value.elements.as_ref());
            Value { scalar, elements: arrays.map(|(then, otherwise)| then.merge(terms, condition, otherwise)) }
        };
        Self { value, set: guards::choose(terms, condition, then.set, otherwise.set) }
    }

    /// The formula that says that the two hold the same.
    pub(super) fn same(&self, terms: &mut Terms, other: &Self) -> Term {
        let mut parts: Vec<Term> = vec![self.value.scalar.equal(terms, &other.value.scalar)];
        match (&self.value.elements, &other.value.elements) {
            (Some(Elements::Listed(left)), Some(Elements::Listed(right))) => {
                parts.extend(left.iter().zip(right.iter()).map(|(left, right)| left.equal(terms, right)));
            }
            (Some(left), Some(right)) => {
                let (left, right): (Term, Term) = (left.term(terms), right.term(terms));
                parts.push(terms.eq(left, right));
            }
            _ => {}
        }
        let equal: Term = terms.and(&parts);
        let (both, neither): (Term, Term) = (guards::and(terms, other.set, equal), terms.not(other.set));
        guards::choose(terms, self.set, both, neither)
    }
}

/// `0` or `false`.
pub(super) fn zero(terms: &mut Terms, sort: Sort) -> Term {
    if sort == Sort::BOOL { Term::FALSE } else { terms.int(0) }
}

impl Elements {
    pub(super) fn zeros(terms: &mut Terms, element: Sort) -> Term {
        let (sort, zero): (Sort, Term) = (terms.array_sort(Sort::INT, element), zero(terms, element));
        terms.const_array(sort, zero)
    }

    pub(super) fn listed(terms: &mut Terms, element: Sort, values: Vec<Cases>) -> Self {
        if values.is_empty() { Self::Theory(Self::zeros(terms, element)) } else { Self::Listed(values.into()) }
    }

    fn term(&self, terms: &mut Terms) -> Term {
        let values: Vec<Term> = match self {
            Self::Theory(array) => return *array,
            Self::Listed(values) => values.iter().map(|value| value.term(terms)).collect(),
        };
        let mut array: Term = Self::zeros(terms, terms.sort(values[0]));
        for (position, value) in (0..).zip(values) {
            let index: Term = terms.int(position);
            array = terms.store(array, index, value);
        }
        array
    }

    fn merge(&self, terms: &mut Terms, condition: Term, otherwise: &Self) -> Self {
        match (self, otherwise) {
            (Self::Listed(then), Self::Listed(otherwise)) if then.len() == otherwise.len() => {
                let pairs = then.iter().zip(otherwise.iter());
                Self::Listed(pairs.map(|(then, otherwise)| Cases::merge(terms, condition, then, otherwise)).collect())
            }
            _ => {
                let (then, otherwise): (Term, Term) = (self.term(terms), otherwise.term(terms));
                Self::Theory(terms.ite(condition, then, otherwise))
            }
        }
    }

    /// Any value will do for an index out of bounds, which is checked apart.
    pub(super) fn read(&self, terms: &mut Terms, index: &Cases) -> Cases {
        match self {
            Self::Listed(values) => {
                let hits: Vec<Term> = hits(terms, index, values.len());
                Cases::select(terms, hits.into_iter().zip(values.iter())).unwrap_or_else(|| values[0].clone())
            }
            Self::Theory(array) if terms.op(*array) == Op::ConstArray => terms.arg(*array, 0).into(),
            Self::Theory(array) => {
                let index: Term = index.term(terms);
                terms.select(*array, index).into()
            }
        }
    }

    pub(super) fn write(&self, terms: &mut Terms, index: &Cases, value: &Cases) -> Self {
        match self {
            Self::Listed(values) => {
                let hits = hits(terms, index, values.len()).into_iter().zip(values.iter());
                Self::Listed(hits.map(|(hit, old)| Cases::merge(terms, hit, value, old)).collect())
            }
            Self::Theory(array) => {
                let (index, value): (Term, Term) = (index.term(terms), value.term(terms));
                Self::Theory(terms.store(*array, index, value))
            }
        }
    }
}

/// For each position of an array, the condition under which the index is that position.
fn hits(terms: &mut Terms, index: &Cases, length: usize) -> Vec<Term> {
    let hit = |position: usize| -> Term {
        let position: Cases = terms.int(position as i64).into();
        index.equal(terms, &position)
    };
    (0..length).map(hit).collect()
}
