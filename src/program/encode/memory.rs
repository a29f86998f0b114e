//! The variables and the heap of one symbolic state, in either of two forms.

use super::axioms::Vocabulary;
use super::cases::Cases;
use super::heap::{Heap, Reach};
use super::value::{Slot, Value};
use crate::logic::{Term, Terms};
use std::rc::Rc;

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// Of all the calls under way.
    pub(super) variables: Vec<Slot>,
    pub(super) heap: Heap,
    /// If present, this term stands for both of the above, over the axioms of arrays and lists.
    pub(super) axiomatic: Option<(Rc<Vocabulary>, Term)>,
}

impl Memory {
    pub(super) fn null(&self, terms: &mut Terms) -> Cases {
        self.axiomatic.as_ref().map_or_else(|| terms.int(0), |(vocabulary, _)| vocabulary.null).into()
    }

    pub(super) fn load(&self, terms: &mut Terms, variable: usize) -> Slot {
        match &self.axiomatic {
            Some((vocabulary, memory)) => Slot::holding(vocabulary.load(terms, *memory, variable)),
            None => self.variables[variable].clone(),
        }
    }

    pub(super) fn store(&mut self, terms: &mut Terms, variable: usize, value: Value) {
        match &mut self.axiomatic {
            Some((vocabulary, memory)) => {
                let value: Term = value.scalar.term(terms);
                *memory = vocabulary.store(terms, *memory, variable, value);
            }
            None => self.variables[variable] = Slot::holding(value),
        }
    }

    pub(super) fn read(&self, terms: &mut Terms, pointer: &Cases, field: usize) -> Option<Slot> {
        let Some((vocabulary, memory)) = &self.axiomatic else { return self.heap.read(terms, pointer, field) };
        let pointer: Term = pointer.term(terms);
        Some(Slot::holding(vocabulary.read(terms, *memory, pointer, field)))
    }

    pub(super) fn write(&mut self, terms: &mut Terms, pointer: &Cases, field: usize, value: &Cases) {
        let Some((vocabulary, memory)) = &mut self.axiomatic else {
            return self.heap.write(terms, pointer, field, value);
        };
        let (pointer, value): (Term, Term) = (pointer.term(terms), value.term(terms));
        *memory = vocabulary.write(terms, *memory, pointer, field, value);
    }

    pub(super) fn reach(&self, terms: &mut Terms, start: &Cases, link: Option<usize>) -> Reach {
        let Some((vocabulary, memory)) = &self.axiomatic else { return self.heap.reach(terms, start, link) };
        let start: Term = start.term(terms);
        vocabulary.reach(terms, *memory, start)
    }

    /// Becomes `otherwise` where the condition fails.
    pub(super) fn merge(&mut self, terms: &mut Terms, condition: Term, otherwise: &Self) {
        if let (Some((_, own)), Some((_, other))) = (&mut self.axiomatic, &otherwise.axiomatic) {
            *own = terms.ite(condition, *own, *other);
        }
        for (own, other) in self.variables.iter_mut().zip(&otherwise.variables).filter(|(own, other)| *own != *other) {
            *own = Slot::merge(terms, condition, own, other);
        }
        self.heap.merge(terms, condition, &otherwise.heap);
    }

    /// The formula that says that this state is an earlier one.
    pub(super) fn same(&self, terms: &mut Terms, earlier: &Self) -> Term {
        let pairs = self.variables.iter().zip(&earlier.variables).filter(|(own, other)| own != other);
        let mut parts: Vec<Term> = pairs.map(|(own, other)| own.same(terms, other)).collect();
        parts.push(self.heap.same(terms, &earlier.heap));
        terms.and(&parts)
    }
}
