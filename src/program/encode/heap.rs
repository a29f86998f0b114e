//! A heap of finitely many cells. An address is a number, with 0 for `null`, and a pointer lists the addresses that it
//! may hold. No address reaches the prover.

use super::cases::{Case, Cases};
use super::guards;
use super::value::Slot;
use crate::logic::{Term, Terms};
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub(super) record: usize,
    pub(super) fields: Vec<Slot>,
}

/// By address. A gap is `null`, or a cell that only other paths have made.
#[derive(Clone, Debug, Default)]
pub(super) struct Heap(Vec<Option<Rc<Cell>>>);

/// The cells that a pointer reaches along a link.
#[derive(Debug)]
pub(super) struct Reach {
    /// Each cell, with the condition under which it is on the list.
    pub(super) members: Vec<Case>,
    /// The condition under which the walk reads a link that is not set.
    pub(super) unset: Term,
    pub(super) cyclic: Term,
}

fn address(terms: &Terms, pointer: Term) -> usize {
    terms.as_number(pointer).and_then(|number| number.to_i64()).unwrap_or(0) as usize
}

impl Heap {
    pub(super) fn insert(&mut self, address: usize, cell: Cell) {
        self.0.resize(self.0.len().max(address + 1), None);
        self.0[address] = Some(Rc::new(cell));
    }

    fn cell(&self, address: usize) -> Option<&Cell> {
        self.0.get(address)?.as_deref()
    }

    pub(super) fn addresses(&self, record: usize) -> Vec<usize> {
        (0..self.0.len()).filter(|&at| self.cell(at).is_some_and(|cell| cell.record == record)).collect()
    }

    pub(super) fn slot(&mut self, address: usize, field: usize) -> Option<&mut Slot> {
        self.0.get_mut(address)?.as_mut().map(|cell| &mut Rc::make_mut(cell).fields[field])
    }

    /// `None` if the pointer holds no cell of this heap.
    pub(super) fn read(&self, terms: &mut Terms, pointer: &Cases, field: usize) -> Option<Slot> {
        let mut choices: Vec<(Term, &Cases)> = vec![];
        let mut unset: Vec<Term> = vec![];
        for case in pointer.all().iter().filter(|case| address(terms, case.value) != 0).collect::<Vec<&Case>>() {
            let slot: Option<&Slot> = self.cell(address(terms, case.value)).map(|cell| &cell.fields[field]);
            let missing: Term = terms.not(slot.map_or(Term::FALSE, |slot| slot.set));
            unset.push(guards::and(terms, case.guard, missing));
            choices.extend(slot.filter(|slot| slot.set != Term::FALSE).map(|slot| (case.guard, &slot.value.scalar)));
        }
        let unset: Term = terms.or(&unset);
        Some(Slot { value: Cases::select(terms, choices)?.into(), set: terms.not(unset) })
    }

    pub(super) fn write(&mut self, terms: &mut Terms, pointer: &Cases, field: usize, value: &Cases) {
        let new: Slot = Slot::holding(value.clone());
        for case in pointer.all() {
            if let Some(slot) = self.slot(address(terms, case.value), field) {
                *slot = Slot::merge(terms, case.guard, &new, slot);
            }
        }
    }

    pub(super) fn merge(&mut self, terms: &mut Terms, condition: Term, otherwise: &Self) {
        self.0.resize(self.0.len().max(otherwise.0.len()), None);
        for (own, other) in self.0.iter_mut().zip(&otherwise.0) {
            match (own.as_mut(), other) {
                (Some(own), Some(other)) if !Rc::ptr_eq(own, other) => {
                    for (own, other) in Rc::make_mut(own).fields.iter_mut().zip(&other.fields) {
                        *own = Slot::merge(terms, condition, own, other);
                    }
                }
                (None, _) => own.clone_from(other),
                _ => {}
            }
        }
    }

    /// The formula that says that this heap is an earlier one.
    pub(super) fn same(&self, terms: &mut Terms, earlier: &Self) -> Term {
        if self.0.len() != earlier.0.len() {
            return Term::FALSE;
        }
        let cells = self.0.iter().zip(&earlier.0).filter_map(|(own, other)| own.as_ref().zip(other.as_ref()));
        let slots = cells.flat_map(|(own, other)| own.fields.iter().zip(&other.fields));
        let parts: Vec<Term> = slots.map(|(own, other)| own.same(terms, other)).collect();
        terms.and(&parts)
    }

    /// The cells that a cell's link may hold.
    fn successors(&self, terms: &Terms, from: usize, link: Option<usize>) -> Vec<(usize, Term)> {
        let slot: Option<&Slot> = self.cell(from).zip(link).map(|(cell, link)| &cell.fields[link]);
        slot.map_or(vec![], |slot| self.targets(terms, &slot.value.scalar))
    }

    fn targets(&self, terms: &Terms, pointer: &Cases) -> Vec<(usize, Term)> {
        let cases = pointer.all().iter().map(|case| (address(terms, case.value), case.guard));
        cases.filter(|&(address, _)| self.cell(address).is_some()).collect()
    }

    /// Where the links that may exist form no cycle, one pass in their order finds the members. The cells on or behind
    /// a possible cycle take as many rounds as there are of them, and a walk that outlasts those is cyclic.
    pub(super) fn reach(&self, terms: &mut Terms, start: &Cases, link: Option<usize>) -> Reach {
        let count: usize = self.0.len();
        let mut ways: Vec<Vec<Term>> = vec![vec![]; count];
        let mut edges: Vec<Option<Vec<(usize, Term)>>> = vec![None; count];
        let mut waiting: Vec<usize> = vec![0; count];
        let mut stack: Vec<usize> = vec![];
        for (cell, guard) in self.targets(terms, start) {
            ways[cell].push(guard);
            stack.push(cell);
        }
        while let Some(cell) = stack.pop() {
            if edges[cell].is_none() {
                for &(next, _) in edges[cell].insert(self.successors(terms, cell, link)).iter() {
                    waiting[next] += 1;
                    stack.push(next);
                }
            }
        }
        let follow = |terms: &mut Terms, cell: usize, here: Term, ways: &mut [Vec<Term>]| {
            edges[cell].iter().flatten().for_each(|&(next, guard)| ways[next].push(guards::and(terms, here, guard)));
        };
        let mut member: Vec<Term> = vec![Term::FALSE; count];
        stack.extend((0..count).filter(|&cell| edges[cell].is_some() && waiting[cell] == 0));
        while let Some(cell) = stack.pop() {
            member[cell] = terms.or(&std::mem::take(&mut ways[cell]));
            follow(terms, cell, member[cell], &mut ways);
            for &(next, _) in edges[cell].iter().flatten() {
                waiting[next] -= 1;
                stack.extend((waiting[next] == 0).then_some(next));
            }
        }
        let tangled: Vec<usize> = (0..count).filter(|&cell| waiting[cell] > 0).collect();
        for _ in &tangled {
            let arrivals: Vec<Term> = tangled.iter().map(|&cell| terms.or(&std::mem::take(&mut ways[cell]))).collect();
            for (&cell, here) in tangled.iter().zip(arrivals) {
                member[cell] = guards::or(terms, member[cell], here);
                follow(terms, cell, here, &mut ways);
            }
        }
        let cases = (0..count).filter(|&cell| member[cell] != Term::FALSE);
        let members: Vec<Case> =
            cases.map(|cell| Case { value: terms.int(cell as i64), guard: member[cell] }).collect();
        Reach { unset: self.unset_links(terms, &members, link), cyclic: terms.or(&ways.concat()), members }
    }

    fn unset_links(&self, terms: &mut Terms, members: &[Case], link: Option<usize>) -> Term {
        let mut unset: Vec<Term> = vec![];
        for member in members {
            if let Some((cell, link)) = self.cell(address(terms, member.value)).zip(link) {
                let missing: Term = terms.not(cell.fields[link].set);
                unset.push(guards::and(terms, member.guard, missing));
            }
        }
        terms.or(&unset)
    }
}
