//! The values of a sort: some value, all values, and whether there are finitely many.

use super::Model;
use crate::logic::{Args, Rational, Set, Sort, SortKind, Symbol, SymbolKind, Term, Terms, deep};

/// A sort with more values counts as too large to list.
const MAX_LISTED: usize = 4096;

/// Whether a sort has finitely many values in every model.
pub(crate) fn is_finite(terms: &Terms, sort: Sort) -> bool {
    is_built_from(terms, sort, SortKind::Bool, &mut vec![], &mut Set::default())
}

/// The quoted names and numerals of a free sort. Each is an element of every model, even if no formula at hand holds it:
/// the readers already turn `"a" != "b"` into `true`. The values that the prover makes start with a letter or `@`.
pub(crate) fn distinct_objects(terms: &mut Terms, sort: Sort) -> Vec<Term> {
    let is_object = |&symbol: &Symbol| -> bool {
        let declared = terms.symbol(symbol);
        (declared.kind, declared.result) == (SymbolKind::Value, sort)
            && !declared.name.starts_with(|first: char| first.is_alphabetic() || first == '@')
    };
    let objects: Vec<Symbol> = match terms.sort_kind(sort) {
        SortKind::Free => (0..terms.symbol_count()).map(Symbol::at).filter(is_object).collect(),
        _ => vec![],
    };
    objects.into_iter().map(|symbol| terms.app(symbol, &[])).collect()
}

/// Whether a sort is built, without recursion, from Booleans and sorts of the kind `base`.
fn is_built_from(terms: &Terms, sort: Sort, base: SortKind, path: &mut Vec<Sort>, passed: &mut Set<Sort>) -> bool {
    let parts: Vec<Sort> = match terms.sort_kind(sort) {
        _ if passed.contains(&sort) => return true,
        _ if path.contains(&sort) => return false,
        SortKind::Array(index, element) => vec![index, element],
        SortKind::Datatype => {
            terms.constructors(sort).iter().flat_map(|c| terms.symbol(c.symbol).params.iter().copied()).collect()
        }
        kind => return kind == base || kind == SortKind::Bool,
    };
    path.push(sort);
    let built: bool = deep(|| parts.into_iter().all(|part| is_built_from(terms, part, base, path, passed)));
    path.pop();
    built && passed.insert(sort)
}

impl Model {
    /// The same value on each call. For an opaque sort it is a placeholder that evaluation refuses.
    pub(crate) fn some_value(&mut self, terms: &mut Terms, sort: Sort) -> Term {
        self.inhabitant(terms, sort, &mut vec![]).unwrap_or_else(|| terms.fresh_constant("unknown", sort))
    }

    fn inhabitant(&mut self, terms: &mut Terms, sort: Sort, path: &mut Vec<Sort>) -> Option<Term> {
        if let Some(&value) = self.sorts.defaults.get(&sort) {
            return Some(value);
        }
        if path.contains(&sort) {
            return None;
        }
        path.push(sort);
        let value: Option<Term> = deep(|| match terms.sort_kind(sort) {
            SortKind::Bool => Some(Term::FALSE),
            SortKind::Int | SortKind::Real => Some(terms.number(Rational::ZERO, sort)),
            SortKind::Opaque => Some(terms.fresh_constant("unknown", sort)),
            SortKind::Free => {
                let first: Option<Term> =
                    self.sorts.universes.get(&sort).and_then(|universe| universe.first().copied());
                Some(first.unwrap_or_else(|| self.new_element(terms, sort)))
            }
            SortKind::Array(_, element) => {
                self.inhabitant(terms, element, path).map(|value| terms.const_array(sort, value))
            }
            SortKind::Datatype => (0..terms.constructors(sort).len()).find_map(|position| {
                let symbol = terms.constructors(sort)[position].symbol;
                let params = terms.symbol(symbol).params.clone();
                let args: Args =
                    params.iter().map(|&field| self.inhabitant(terms, field, path)).collect::<Option<Args>>()?;
                Some(terms.app(symbol, &args))
            }),
        });
        path.pop();
        self.sorts.defaults.insert(sort, value?);
        value
    }

    /// Every value of the sort in this model, unless there are too many.
    pub(crate) fn all_values(&mut self, terms: &mut Terms, sort: Sort) -> Option<Vec<Term>> {
        if !is_built_from(terms, sort, SortKind::Free, &mut vec![], &mut Set::default()) {
            return None;
        }
        self.some_value(terms, sort);
        match terms.sort_kind(sort) {
            SortKind::Free => Some(self.universe(terms, sort)),
            SortKind::Array(index, element) => {
                let indexes: Vec<Term> = self.all_values(terms, index)?;
                let rows: Vec<Args> = self.all_tuples(terms, &vec![element; indexes.len()])?;
                let array = |row: Args| self.array(terms, sort, row[0], indexes.iter().copied().zip(row).collect());
                Some(rows.into_iter().map(array).collect())
            }
            SortKind::Datatype => {
                let mut values: Vec<Term> = vec![];
                for position in 0..terms.constructors(sort).len() {
                    let symbol = terms.constructors(sort)[position].symbol;
                    let tuples: Vec<Args> = self.all_tuples(terms, &terms.symbol(symbol).params.clone())?;
                    values.extend(tuples.iter().map(|args| terms.app(symbol, args)));
                }
                Some(values)
            }
            _ => Some(vec![Term::FALSE, Term::TRUE]),
        }
    }

    fn universe(&mut self, terms: &mut Terms, sort: Sort) -> Vec<Term> {
        let universe: &mut Vec<Term> = self.sorts.universes.entry(sort).or_default();
        if self.sorts.completed.insert(sort) {
            let present: Set<Term> = universe.iter().copied().collect();
            universe.extend(distinct_objects(terms, sort).into_iter().filter(|object| !present.contains(object)));
        }
        universe.clone()
    }

    fn all_tuples(&mut self, terms: &mut Terms, sorts: &[Sort]) -> Option<Vec<Args>> {
        sorts.iter().try_fold(vec![Args::new()], |tuples, &sort| {
            let values: Vec<Term> =
                deep(|| self.all_values(terms, sort)).filter(|values| values.len() * tuples.len() <= MAX_LISTED)?;
            Some(
                tuples
                    .iter()
                    .flat_map(|tuple| values.iter().map(|&value| tuple.iter().copied().chain([value]).collect()))
                    .collect(),
            )
        })
    }
}
