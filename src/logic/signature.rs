//! Sorts and symbols. Both are handles into tables of the term bank.

use super::{Map, Terms, handle};
use std::sync::Arc;

handle!(
    /// Equal sorts have equal handles.
    Sort
);
handle!(
    /// A function, predicate or constant. Two symbols may share a name.
    Symbol
);

impl Sort {
    pub(crate) const BOOL: Self = Self(0);
    pub(crate) const INT: Self = Self(1);
    pub(crate) const REAL: Self = Self(2);

    pub(crate) fn is_numeric(self) -> bool {
        self == Self::INT || self == Self::REAL
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SortKind {
    Bool,
    Int,
    Real,
    /// Extensional, from an index sort to an element sort.
    Array(Sort, Sort),
    /// Uninterpreted: any set that is not empty.
    Free,
    /// One instance of an algebraic datatype.
    Datatype,
    /// Has a meaning that no engine decides: bit-vectors, floats, strings.
    Opaque,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    /// Declared by the user, and uninterpreted.
    Free,
    /// Made by the prover: a Skolem function, or a name for a term. Never shown as the user's.
    Fresh,
    /// A constant that differs from every other one of this kind: a distinct object, an element of a model, or a
    /// literal of an opaque sort.
    Value,
    /// The constructor with this position in its datatype.
    Constructor(u32),
    Selector {
        constructor: Symbol,
        field: u32,
    },
    Tester(Symbol),
    /// Has a meaning that no engine decides. Treating it as uninterpreted is sound for `unsat` alone.
    Opaque,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: Arc<str>,
    pub(crate) params: Arc<[Sort]>,
    pub(crate) result: Sort,
    pub(crate) kind: SymbolKind,
}

#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    pub(crate) symbol: Symbol,
    pub(crate) tester: Symbol,
    pub(crate) selectors: Vec<Symbol>,
}

#[derive(Clone, Debug)]
struct SortEntry {
    kind: SortKind,
    name: Arc<str>,
    params: Vec<Sort>,
    constructors: Vec<Constructor>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Signature {
    sorts: Vec<SortEntry>,
    arrays: Map<(Sort, Sort), Sort>,
    symbols: Vec<Declaration>,
}

impl Terms {
    /// A sort that differs from all others. `params` are the arguments of a sort constructor, as in `(List Int)`.
    pub(crate) fn new_sort(&mut self, kind: SortKind, name: &str, params: &[Sort]) -> Sort {
        self.signature.sorts.push(SortEntry { kind, name: name.into(), params: params.into(), constructors: vec![] });
        Sort::at(self.signature.sorts.len() - 1)
    }

    pub(crate) fn array_sort(&mut self, index: Sort, element: Sort) -> Sort {
        if let Some(&sort) = self.signature.arrays.get(&(index, element)) {
            return sort;
        }
        let sort: Sort = self.new_sort(SortKind::Array(index, element), "Array", &[index, element]);
        self.signature.arrays.insert((index, element), sort);
        sort
    }

    /// Gives a datatype its next constructor, with a selector for each field and a tester.
    pub(crate) fn add_constructor(&mut self, datatype: Sort, name: &str, fields: &[(&str, Sort)]) -> Constructor {
        let position = self.constructors(datatype).len() as u32;
        let params: Vec<Sort> = fields.iter().map(|field| field.1).collect();
        let symbol: Symbol = self.declare(name, &params, datatype, SymbolKind::Constructor(position));
        let tester: Symbol = self.declare(&format!("is-{name}"), &[datatype], Sort::BOOL, SymbolKind::Tester(symbol));
        let selectors: Vec<Symbol> = (0..)
            .zip(fields)
            .map(|(field, &(name, sort))| {
                self.declare(name, &[datatype], sort, SymbolKind::Selector { constructor: symbol, field })
            })
            .collect();
        let constructor = Constructor { symbol, tester, selectors };
        self.signature.sorts[datatype.index()].constructors.push(constructor.clone());
        constructor
    }

    pub(crate) fn declare(&mut self, name: &str, params: &[Sort], result: Sort, kind: SymbolKind) -> Symbol {
        // The empty list is shared.
        let params: Arc<[Sort]> = if params.is_empty() { Arc::default() } else { params.into() };
        self.signature.symbols.push(Declaration { name: name.into(), params, result, kind });
        Symbol::at(self.signature.symbols.len() - 1)
    }

    /// A symbol of the prover's own, named `prefix!N`.
    pub(crate) fn fresh_symbol(&mut self, prefix: &str, params: &[Sort], result: Sort) -> Symbol {
        self.declare(&format!("{prefix}!{}", self.symbol_count()), params, result, SymbolKind::Fresh)
    }

    #[inline]
    pub(crate) fn symbol(&self, symbol: Symbol) -> &Declaration {
        &self.signature.symbols[symbol.index()]
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.signature.symbols.len()
    }

    #[inline]
    pub(crate) fn sort_kind(&self, sort: Sort) -> SortKind {
        self.signature.sorts[sort.index()].kind
    }

    pub(crate) fn sort_name(&self, sort: Sort) -> &str {
        &self.signature.sorts[sort.index()].name
    }

    pub(crate) fn sort_params(&self, sort: Sort) -> &[Sort] {
        &self.signature.sorts[sort.index()].params
    }

    /// Empty unless the sort is a datatype.
    pub(crate) fn constructors(&self, sort: Sort) -> &[Constructor] {
        &self.signature.sorts[sort.index()].constructors
    }
}
