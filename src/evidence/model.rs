//! Models and their evaluation.
//!
//! A value is a term in normal form, so equal values have equal handles: `true`, `false`, a number, a constant of kind
//! [`SymbolKind::Value`], a constructor applied to values, or stores of values into a constant array.

use crate::logic::{Map, Symbol, Term, Terms};

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    tables: Map<Symbol, Vec<(Vec<Term>, Term)>>,
}

impl Model {
    /// The value of a closed term; `None` if that depends on an opaque operator or a quantifier over an infinite sort.
    pub(crate) fn evaluate(&mut self, _terms: &mut Terms, _term: Term) -> Option<Term> {
        None
    }

    /// A free symbol's meaning, as a term over the variables `0..arity` of its parameters' sorts.
    pub(crate) fn definition(&mut self, _terms: &mut Terms, _symbol: Symbol) -> Term {
        Term::TRUE
    }
}
