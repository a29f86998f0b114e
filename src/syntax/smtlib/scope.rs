//! What the names of a script mean, under `push`, `pop` and binders.

use super::opaque::Opaque;
use super::operators::Operator;
use super::sorts::{Family, Sorts};
use crate::logic::{Sort, Symbol, Term};
use crate::syntax::sexp::{Forest, Name};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    /// With the term itself, if it is a constant.
    Declared(Symbol, Option<Term>),
    /// A `define-fun`, over the variables `params`.
    Defined {
        params: Arc<[Term]>,
        body: Term,
    },
    /// A `:named` term.
    Named(Term),
    /// A datatype, and the position of the constructor in it.
    Constructor(Family, usize),
    Selector(Family, usize, usize),
}

#[derive(Clone, Debug)]
pub(super) struct Global {
    pub(super) name: Name,
    pub(super) meaning: Meaning,
    /// The earlier function of this name, which takes other sorts.
    overloads: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) local: Option<Term>,
    global: Option<u32>,
    pub(super) operator: Option<Operator>,
    pub(super) family: Option<Family>,
}

/// How much was declared at some point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    globals: usize,
    families: usize,
}

#[derive(Debug, Default)]
pub(super) struct Scope {
    /// By name.
    entries: Vec<Entry>,
    pub(super) globals: Vec<Global>,
    family_names: Vec<Name>,
    /// Each bound name, with the term that it stood for before.
    locals: Vec<(Name, Option<Term>)>,
    /// The number of variables in scope.
    pub(super) depth: u32,
    pub(super) sorts: Sorts,
    pub(super) opaque: Opaque,
    /// Whether the logic has reals and no integers.
    pub(super) real_numerals: bool,
}

impl Scope {
    /// Makes room for the names that were scanned since the last call.
    pub(super) fn admit(&mut self, forest: &Forest) {
        for name in (self.entries.len()..forest.name_count()).map(Name::at) {
            let operator: Option<Operator> = Operator::named(forest.spelling(name));
            self.entries.push(Entry { local: None, global: None, operator, family: None });
        }
    }

    #[inline]
    pub(super) fn entry(&self, name: Name) -> Entry {
        self.entries[name.index()]
    }

    /// The functions of this name, the latest first.
    #[inline]
    pub(super) fn meanings(&self, name: Name) -> impl Iterator<Item = &Meaning> {
        let global = |position: Option<u32>| position.map(|position| &self.globals[position as usize]);
        std::iter::successors(global(self.entry(name).global), move |later| global(later.overloads))
            .map(|global| &global.meaning)
    }

    pub(super) fn define(&mut self, name: Name, meaning: Meaning) {
        let overloads: Option<u32> = self.entries[name.index()].global.replace(self.globals.len() as u32);
        self.globals.push(Global { name, meaning, overloads });
    }

    pub(super) fn define_family(&mut self, name: Name, family: Family) {
        self.entries[name.index()].family = Some(family);
        self.family_names.push(name);
    }

    pub(super) fn bind(&mut self, name: Name, term: Term) {
        self.locals.push((name, self.entries[name.index()].local.replace(term)));
    }

    pub(super) fn bound_count(&self) -> usize {
        self.locals.len()
    }

    pub(super) fn unbind_to(&mut self, count: usize) {
        for (name, earlier) in self.locals.drain(count..).rev() {
            self.entries[name.index()].local = earlier;
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { globals: self.globals.len(), families: self.family_names.len() }
    }

    /// Forgets all that was declared or bound after the mark.
    pub(super) fn rewind(&mut self, mark: Mark) {
        self.unbind_to(0);
        self.depth = 0;
        for global in self.globals.drain(mark.globals.min(self.globals.len())..).rev() {
            self.entries[global.name.index()].global = global.overloads;
        }
        for name in self.family_names.drain(mark.families.min(self.family_names.len())..) {
            self.entries[name.index()].family = None;
        }
    }

    pub(super) fn numeral_sort(&self) -> Sort {
        if self.real_numerals { Sort::REAL } else { Sort::INT }
    }
}
