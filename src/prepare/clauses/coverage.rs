//! What the clauses leave out of the formulas' meaning, and so whether a saturation shows that a model exists.

use super::Clause;
use super::theories::Theories;
use crate::logic::{Op, Sort, SortKind, SymbolKind, Term, Terms};
use std::fmt;

/// A reason why a model of the clauses may not be a model of the formulas.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    /// Reported only if nothing else is missing.
    Arithmetic,
    Opaque(String),
    RecursiveDatatype(String),
    Extensionality,
    /// The model might have too few elements for this sort.
    Cardinality(String),
}

impl fmt::Display for Gap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Arithmetic => write!(out, "saturation treats arithmetic as uninterpreted"),
            Self::Opaque(name) => write!(out, "saturation treats {name} as uninterpreted"),
            Self::RecursiveDatatype(sort) => write!(out, "saturation does not exclude cyclic values of {sort}"),
            Self::Extensionality => write!(out, "saturation applied the extensionality of arrays only in part"),
            Self::Cardinality(sort) => write!(out, "the axioms may leave too few elements in {sort}"),
        }
    }
}

#[derive(Default)]
pub(super) struct Coverage {
    pub(super) booleans_are_terms: bool,
    pub(super) lacks_extensionality: bool,
    opaque: Option<String>,
    recursive: Option<Sort>,
    has_arithmetic: bool,
    pub(super) has_constant_arrays: bool,
    numeric: Vec<Sort>,
    arrays: Vec<Sort>,
}

impl Coverage {
    pub(super) fn note_head(&mut self, terms: &Terms, term: Term) {
        match terms.op(term) {
            Op::Add | Op::Mul | Op::Le | Op::Div | Op::IntDiv | Op::Mod | Op::ToInt | Op::ToReal => {
                self.has_arithmetic = true;
            }
            Op::ConstArray => self.has_constant_arrays = true,
            Op::App(symbol) if terms.symbol(symbol).kind == SymbolKind::Opaque => {
                self.opaque.get_or_insert_with(|| terms.symbol(symbol).name.to_string());
            }
            _ => {}
        }
    }

    pub(super) fn note_sort(&mut self, terms: &Terms, sort: Sort) {
        if terms.sort_kind(sort) == SortKind::Opaque {
            self.opaque.get_or_insert_with(|| terms.show_sort(sort));
        } else if sort.is_numeric() {
            self.numeric.push(sort);
        } else if let SortKind::Array(..) = terms.sort_kind(sort) {
            self.arrays.push(sort);
        }
    }

    pub(super) fn note_recursive(&mut self, sort: Sort) {
        self.recursive.get_or_insert(sort);
    }

    /// A variable over arrays, even inside a datatype, ranges over all functions, and those no clause describes.
    pub(super) fn note_variables(&mut self, terms: &Terms, clause: &Clause) {
        let sides = clause.literals.iter().flat_map(|literal| [literal.left, literal.right]);
        let mut sorts: Vec<Sort> = sides.flat_map(|side| terms.free_vars(side)).map(|&var| terms.sort(var)).collect();
        let mut next: usize = 0;
        while let Some(&sort) = sorts.get(next) {
            self.lacks_extensionality |= matches!(terms.sort_kind(sort), SortKind::Array(..));
            for &field in terms.constructors(sort).iter().flat_map(|c| terms.symbol(c.symbol).params.iter()) {
                if !sorts.contains(&field) {
                    sorts.push(field);
                }
            }
            next += 1;
        }
    }

    pub(super) fn gap(&self, terms: &Terms, theories: &Theories, bounded: &dyn Fn(Sort) -> bool) -> Option<Gap> {
        if let Some(name) = &self.opaque {
            return Some(Gap::Opaque(name.clone()));
        }
        if let Some(sort) = self.recursive {
            return Some(Gap::RecursiveDatatype(terms.show_sort(sort)));
        }
        if self.lacks_extensionality {
            return Some(Gap::Extensionality);
        }
        if let Some(sort) = self.too_small(theories, bounded) {
            return Some(Gap::Cardinality(terms.show_sort(sort)));
        }
        self.has_arithmetic.then_some(Gap::Arithmetic)
    }

    /// A sort whose size is fixed, and which may have fewer elements in every model of the clauses.
    ///
    /// Without their operators the numbers are just an infinite set. The known theories have models in which all sorts
    /// are of one infinite size, but they may embed the reals in the integers. Other axioms have a countable model
    /// unless their saturation bounds the sort; nothing is known of larger ones. An equation between constant arrays
    /// can bound their index sort, which may itself be one of arrays.
    fn too_small(&self, theories: &Theories, bounded: &dyn Fn(Sort) -> bool) -> Option<Sort> {
        if theories.obstacle().is_none() && !self.has_constant_arrays {
            let has_both: bool = [Sort::INT, Sort::REAL].iter().all(|sort| self.numeric.contains(sort));
            return (has_both && !theories.found.is_empty()).then_some(Sort::REAL);
        }
        let arrays = self.arrays.iter().filter(|_| self.has_constant_arrays);
        self.numeric.iter().chain(arrays).copied().find(|&sort| sort == Sort::REAL || bounded(sort))
    }
}
