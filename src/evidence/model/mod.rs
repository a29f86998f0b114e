//! Models and their evaluation.
//!
//! A value is a term in normal form, so equal values have equal handles: `true`, `false`, a number, a constant of kind
//! [`SymbolKind::Value`], a constructor applied to values, or stores of values into a constant array. A free sort
//! holds just the input's distinct objects and the elements that the model has made for it.

mod arrays;
mod domains;
mod evaluate;

pub(crate) use domains::{distinct_objects, is_finite};

use crate::logic::{Args, Map, Op, Set, Sort, Symbol, SymbolKind, Term, Terms};

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// The points of free symbols, of selectors on the wrong constructor, and of division by zero.
    tables: Map<Op, Map<Args, Term>>,
    constants: Map<Op, Term>,
    sorts: Box<Sorts>,
    /// The values of closed terms.
    cache: Map<Term, Option<Term>>,
}

#[derive(Clone, Debug, Default)]
struct Sorts {
    universes: Map<Sort, Vec<Term>>,
    /// The sorts whose universe is known to hold all their distinct objects.
    completed: Set<Sort>,
    /// The first value of each sort, which is also a function's value outside its table.
    defaults: Map<Sort, Term>,
}

impl Model {
    /// Sets one point of a function. No term that depends on it may have been evaluated yet.
    pub(crate) fn set(&mut self, op: Op, args: Args, value: Term) {
        match args.is_empty() {
            true => self.constants.insert(op, value),
            false => self.tables.entry(op).or_default().insert(args, value),
        };
    }

    fn point(&self, op: Op, args: &Args) -> Option<Term> {
        if args.is_empty() { self.constants.get(&op) } else { self.tables.get(&op)?.get(args) }.copied()
    }

    /// A new element of a free sort. All must be made before a quantifier or an array over the sort is evaluated.
    pub(crate) fn new_element(&mut self, terms: &mut Terms, sort: Sort) -> Term {
        let universe: &[Term] = self.sorts.universes.get(&sort).map_or(&[], Vec::as_slice);
        let name: String = format!("@{}!{}", terms.sort_name(sort), universe.len());
        let symbol: Symbol = terms.declare(&name, &[], sort, SymbolKind::Value);
        let element: Term = terms.app(symbol, &[]);
        self.add_element(sort, element);
        element
    }

    /// Makes a distinct object of the input an element of its sort.
    pub(crate) fn add_element(&mut self, sort: Sort, element: Term) {
        self.sorts.universes.entry(sort).or_default().push(element);
    }

    /// A free symbol's meaning, as a term over the variables `0..arity` of its parameters' sorts.
    pub(crate) fn definition(&mut self, terms: &mut Terms, symbol: Symbol) -> Term {
        let (params, result) = (terms.symbol(symbol).params.clone(), terms.symbol(symbol).result);
        let vars: Vec<Term> = (0..).zip(params.iter()).map(|(index, &sort)| terms.var(index, sort)).collect();
        let default: Term = self.point(Op::App(symbol), &Args::new()).unwrap_or_else(|| self.some_value(terms, result));
        let mut points: Vec<(&Args, &Term)> = self.tables.get(&Op::App(symbol)).into_iter().flatten().collect();
        points.sort_unstable();
        points.into_iter().rfold(default, |rest, (args, &value)| {
            let tests: Vec<Term> = vars.iter().zip(args).map(|(&var, &arg)| terms.eq(var, arg)).collect();
            let test: Term = terms.and(&tests);
            if value == default { rest } else { terms.ite(test, value, rest) }
        })
    }
}
