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
    globals: Vec<Global>,
    /// Each declared name of a sort, with the stale family that it hides.
    family_names: Vec<(Name, Option<Family>)>,
    /// What was declared before `reset-assertions` may still be used, as clients of z3 expect, and may be declared
    /// again, as the standard says. These count the globals and the families at that point.
    stale_globals: usize,
    stale_families: usize,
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
        self.meanings_since(name, 0)
    }

    pub(super) fn define(&mut self, name: Name, meaning: Meaning) {
        let overloads: Option<u32> = self.entries[name.index()].global.replace(self.globals.len() as u32);
        self.globals.push(Global { name, meaning, overloads });
    }

    pub(super) fn define_family(&mut self, name: Name, family: Family) {
        self.family_names.push((name, self.entries[name.index()].family.replace(family)));
    }

    /// The meanings that a new declaration of this name must not repeat.
    pub(super) fn rivals(&self, name: Name) -> impl Iterator<Item = &Meaning> {
        self.meanings_since(name, self.stale_globals)
    }

    #[inline]
    fn meanings_since(&self, name: Name, first: usize) -> impl Iterator<Item = &Meaning> {
        let global = move |position: Option<u32>| -> Option<&Global> {
            position.map(|it| it as usize).filter(|&it| it >= first).map(|it| &self.globals[it])
        };
        std::iter::successors(global(self.entry(name).global), move |later| global(later.overloads))
            .map(|global| &global.meaning)
    }

    pub(super) fn has_rival_family(&self, name: Name) -> bool {
        self.entry(name).family.is_some_and(|family| family.index() >= self.stale_families)
    }

    pub(super) fn make_stale(&mut self) {
        (self.stale_globals, self.stale_families) = (self.globals.len(), self.sorts.families.len());
    }

    /// In the order of their declaration, without the stale ones that were declared again.
    pub(super) fn visible(&self) -> impl Iterator<Item = &Global> {
        let is_visible = |&(position, global): &(usize, &Global)| {
            position >= self.stale_globals || self.entry(global.name).global == Some(position as u32)
        };
        self.globals.iter().enumerate().filter(is_visible).map(|(_, global)| global)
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
        for (name, hidden) in self.family_names.drain(mark.families.min(self.family_names.len())..).rev() {
            self.entries[name.index()].family = hidden;
        }
        self.stale_globals = self.stale_globals.min(self.globals.len());
    }

    pub(super) fn numeral_sort(&self) -> Sort {
        if self.real_numerals { Sort::REAL } else { Sort::INT }
    }
}
