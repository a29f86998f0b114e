//! The memory of [BDD] section 4: one term over `read` and `write`, in which a variable is an address and a cell is a
//! `cons`. Nothing is folded, and the prover gets the axioms of arrays and lists.

use super::cases::Case;
use super::guards;
use super::heap::Reach;
use crate::logic::{Sort, SortKind, Symbol, SymbolKind, Term, Terms};
use crate::program::ast::{Declared, Type};

/// Where a variable is kept.
#[derive(Clone, Copy, Debug)]
enum Home {
    /// A value that the program only compares is a constant.
    Constant(Term),
    Address(Term),
    /// The address of `tt` or `ff`.
    Flag(Term),
}

#[derive(Debug)]
pub(super) struct Vocabulary {
    sort: Sort,
    read: Symbol,
    write: Symbol,
    cons: Symbol,
    /// `car` and `cdr`.
    fields: [Symbol; 2],
    pub(super) null: Term,
    /// `tt` and `ff`.
    truths: [Term; 2],
    homes: Vec<Home>,
    cells: Vec<Term>,
}

impl Vocabulary {
    pub(super) fn new(terms: &mut Terms, variables: &[Declared], cells: usize) -> Self {
        let sort: Sort = terms.new_sort(SortKind::Free, "U", &[]);
        let [read, write, cons, car, cdr] = [("read", 2), ("write", 3), ("cons", 2), ("car", 1), ("cdr", 1)]
            .map(|(name, arity)| terms.declare(name, &vec![sort; arity], sort, SymbolKind::Free));
        let [null, tt, ff] = ["null", "tt", "ff"].map(|name| constant(terms, name, sort));
        let home = |variable: &Declared| -> Home {
            let name: Term = constant(terms, &variable.name, sort);
            match variable.ty {
                Type::Int => Home::Constant(name),
                Type::Bool => Home::Flag(name),
                _ => Home::Address(name),
            }
        };
        let homes: Vec<Home> = variables.iter().map(home).collect();
        let cells: Vec<Term> = (1..=cells).map(|at| constant(terms, &format!("i{at}"), sort)).collect();
        Self { sort, read, write, cons, fields: [car, cdr], null, truths: [tt, ff], homes, cells }
    }

    pub(super) fn constant(&self, terms: &mut Terms, name: &str) -> Term {
        constant(terms, name, self.sort)
    }

    /// The axioms of arrays and lists, and that addresses differ.
    pub(super) fn axioms(&self, terms: &mut Terms) -> Vec<Term> {
        let [array, index, element, other] = [0, 1, 2, 3].map(|index| terms.var(index, self.sort));
        let written: Term = terms.app(self.write, &[array, index, element]);
        let [hit, miss, before] =
            [[written, index], [written, other], [array, other]].map(|args| terms.app(self.read, &args));
        let [hit, same, kept] = [(hit, element), (index, other), (miss, before)].map(|(a, b)| terms.eq(a, b));
        let miss: Term = terms.or(&[same, kept]);
        let mut axioms: Vec<Term> = vec![
            terms.forall(&[array, index, element], hit, &[]),
            terms.forall(&[array, index, element, other], miss, &[]),
        ];
        let parts: [Term; 2] = [array, index];
        let cell: Term = terms.app(self.cons, &parts);
        for (field, part) in self.fields.into_iter().zip(parts) {
            let selected: Term = terms.app(field, &[cell]);
            let equation: Term = terms.eq(selected, part);
            axioms.push(terms.forall(&parts, equation, &[]));
        }
        let address = |home: &Home| if let Home::Address(at) | Home::Flag(at) = *home { Some(at) } else { None };
        let addresses: Vec<Term> =
            self.homes.iter().filter_map(address).chain([self.null]).chain(self.cells.clone()).collect();
        for (at, &first) in addresses.iter().enumerate() {
            axioms.extend(addresses[at + 1..].iter().map(|&second| terms.neq(first, second)));
        }
        if self.homes.iter().any(|home| matches!(home, Home::Flag(_))) {
            axioms.push(terms.neq(self.truths[0], self.truths[1]));
        }
        axioms
    }

    /// The equations that say that the variable heads a list of all the cells.
    pub(super) fn list(&self, terms: &mut Terms, memory: Term, variable: usize) -> Vec<Term> {
        let pointers: Vec<Term> = [&self.cells[..], &[self.null]].concat();
        let head: Term = self.load(terms, memory, variable);
        let mut equations: Vec<Term> = vec![terms.eq(head, pointers[0])];
        for (at, pair) in pointers.windows(2).enumerate() {
            let value: Term = self.constant(terms, &format!("v{}", at + 1));
            let (read, cell): (Term, Term) =
                (terms.app(self.read, &[memory, pair[0]]), terms.app(self.cons, &[value, pair[1]]));
            equations.push(terms.eq(read, cell));
        }
        equations
    }

    pub(super) fn load(&self, terms: &mut Terms, memory: Term, variable: usize) -> Term {
        match self.homes[variable] {
            Home::Constant(value) => value,
            Home::Address(address) => terms.app(self.read, &[memory, address]),
            Home::Flag(address) => {
                let flag: Term = terms.app(self.read, &[memory, address]);
                terms.eq(flag, self.truths[0])
            }
        }
    }

    pub(super) fn store(&self, terms: &mut Terms, memory: Term, variable: usize, value: Term) -> Term {
        let (address, value): (Term, Term) = match self.homes[variable] {
            Home::Flag(address) => (address, terms.ite(value, self.truths[0], self.truths[1])),
            Home::Address(address) | Home::Constant(address) => (address, value),
        };
        terms.app(self.write, &[memory, address, value])
    }

    pub(super) fn read(&self, terms: &mut Terms, memory: Term, pointer: Term, field: usize) -> Term {
        let cell: Term = terms.app(self.read, &[memory, pointer]);
        terms.app(self.fields[field], &[cell])
    }

    pub(super) fn write(&self, terms: &mut Terms, memory: Term, pointer: Term, field: usize, value: Term) -> Term {
        let parts: [Term; 2] = [0, 1].map(|at| if at == field { value } else { self.read(terms, memory, pointer, at) });
        let cell: Term = terms.app(self.cons, &parts);
        terms.app(self.write, &[memory, pointer, cell])
    }

    /// Takes as many steps along `cdr` as there are cells.
    pub(super) fn reach(&self, terms: &mut Terms, memory: Term, mut pointer: Term) -> Reach {
        let mut members: Vec<Case> = vec![];
        let mut guard: Term = Term::TRUE;
        for _ in &self.cells {
            let goes_on: Term = terms.neq(pointer, self.null);
            guard = guards::and(terms, guard, goes_on);
            members.push(Case { value: pointer, guard });
            pointer = self.read(terms, memory, pointer, 1);
        }
        Reach { members, unset: Term::FALSE, cyclic: Term::FALSE }
    }
}

pub(super) fn constant(terms: &mut Terms, name: &str, sort: Sort) -> Term {
    let symbol: Symbol = terms.declare(name, &[], sort, SymbolKind::Free);
    terms.app(symbol, &[])
}
