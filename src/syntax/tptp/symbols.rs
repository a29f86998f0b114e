//! The symbols and variables of a TPTP problem, and what its three dialects have in common.

use super::statements::Statement;
use super::unescape;
use crate::logic::{Args, Budget, Label, Map, Origin, Sort, SortKind, Symbol, SymbolKind, Term, Terms};
use crate::syntax::error::{Fault, Parsed, quote, wrong_arity};
use smallvec::SmallVec;
use tptp::common::NonassocConnective;
use tptp::fof::Quantifier;

#[derive(Debug)]
pub(super) struct Symbols {
    /// `$i`
    pub(super) individual: Sort,
    pub(super) sorts: Map<Box<str>, Sort>,
    /// The symbols of each name. Without a declaration, they differ in arity or in being a predicate.
    functions: Map<Box<str>, Namesakes>,
    pub(super) declared: Vec<Symbol>,
    own: Map<(String, SmallVec<[Sort; 2]>), Symbol>,
    /// `$rat` or `$real`. Both are read as the reals, so a problem may have only one.
    pub(super) fractions: Option<&'static str>,
}

#[derive(Debug, Default)]
struct Namesakes {
    is_typed: bool,
    symbols: SmallVec<[Symbol; 1]>,
}

impl Symbols {
    pub(super) fn new(terms: &mut Terms) -> Self {
        let (sorts, functions, declared, own) = Default::default();
        Self { individual: terms.new_sort(SortKind::Free, "$i", &[]), sorts, functions, declared, own, fractions: None }
    }
}

/// Where an expression stands. It decides whether a symbol without a declaration is a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Position {
    Formula,
    Term,
}

/// Turns one statement into a term.
pub(super) struct Translator<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) symbols: &'a mut Symbols,
    statement: &'a Statement,
    origin: &'a Origin,
    budget: &'a Budget,
    variables: Map<&'a str, Term>,
    depth: u32,
    /// The variables of a clause, which no quantifier binds.
    pub(super) implicit: Option<Args>,
}

impl<'a> Translator<'a> {
    pub(super) fn new(
        terms: &'a mut Terms,
        symbols: &'a mut Symbols,
        statement: &'a Statement,
        origin: &'a Origin,
        budget: &'a Budget,
    ) -> Self {
        Self { terms, symbols, statement, origin, budget, variables: Map::default(), depth: 0, implicit: None }
    }

    /// An error at a piece of the statement; at its start, for any other string.
    #[cold]
    pub(super) fn fault(&self, piece: &str, cause: impl Into<String>) -> Fault {
        Fault::at(self.statement.offset_of(piece), cause)
    }

    pub(super) fn sort_name(&self, sort: Sort) -> &str {
        match sort {
            Sort::BOOL => "$o",
            Sort::INT => "$int",
            Sort::REAL => self.symbols.fractions.unwrap_or("$real"),
            _ => self.terms.sort_name(sort),
        }
    }

    pub(super) fn expect(&self, piece: &str, term: Term, sort: Sort) -> Parsed<Term> {
        if self.terms.sort(term) == sort {
            return Ok(term);
        }
        let (found, expected) = (self.sort_name(self.terms.sort(term)), self.sort_name(sort));
        Err(self
            .fault(piece, format!("{} has type {found}, where {expected} is expected", quote(&self.terms.show(term)))))
    }

    pub(super) fn declare(&mut self, name: &str, params: &[Sort], result: Sort) -> Parsed<()> {
        let namesakes: &mut Namesakes = self.symbols.functions.entry(name.into()).or_default();
        let agrees = |&symbol: &Symbol| {
            *self.terms.symbol(symbol).params == *params && self.terms.symbol(symbol).result == result
        };
        if !namesakes.symbols.iter().all(agrees) {
            return Err(self.fault(name, format!("{} already has another type", quote(name))));
        }
        namesakes.is_typed = true;
        if namesakes.symbols.is_empty() {
            self.add_symbol(name, params, result);
        }
        Ok(())
    }

    fn add_symbol(&mut self, name: &str, params: &[Sort], result: Sort) -> Symbol {
        let symbol: Symbol = self.terms.declare(&unescape(name), params, result, SymbolKind::Free);
        self.symbols.functions.entry(name.into()).or_default().symbols.push(symbol);
        self.symbols.declared.push(symbol);
        symbol
    }

    pub(super) fn apply(&mut self, name: &str, args: &[Term], position: Position) -> Parsed<Term> {
        self.budget.poll()?;
        let result: Sort = if position == Position::Formula { Sort::BOOL } else { self.symbols.individual };
        let fits = |symbol: Symbol| {
            self.terms.symbol(symbol).params.len() == args.len() && self.terms.symbol(symbol).result == result
        };
        let known: Option<Symbol> = (self.symbols.functions.get(name))
            .and_then(|namesakes| namesakes.symbols.iter().copied().find(|&symbol| namesakes.is_typed || fits(symbol)));
        let symbol: Symbol =
            known.unwrap_or_else(|| self.add_symbol(name, &vec![self.symbols.individual; args.len()], result));
        let params: &[Sort] = &self.terms.symbol(symbol).params;
        if params.len() != args.len() {
            return Err(self.fault(name, wrong_arity(name, params.len(), args.len())));
        }
        args.iter().zip(params).try_for_each(|(&arg, &sort)| self.expect(name, arg, sort).map(drop))?;
        Ok(self.terms.app(symbol, args))
    }

    /// Applies a symbol that TPTP defines: a value, or a function that no engine decides.
    pub(super) fn apply_own(&mut self, name: String, args: &[Term], result: Sort, kind: SymbolKind) -> Term {
        let params: SmallVec<[Sort; 2]> = args.iter().map(|&arg| self.terms.sort(arg)).collect();
        let symbol: Symbol = *(self.symbols.own.entry((name, params)))
            .or_insert_with_key(|(name, params)| self.terms.declare(name, params, result, kind));
        self.terms.app(symbol, args)
    }

    /// An individual that differs from all others of its kind.
    pub(super) fn value(&mut self, name: String) -> Term {
        self.apply_own(name, &[], self.symbols.individual, SymbolKind::Value)
    }

    pub(super) fn variable(&mut self, name: &'a str) -> Parsed<Term> {
        match (self.variables.get(name), &mut self.implicit) {
            (Some(&variable), _) => Ok(variable),
            (None, None) => Err(self.fault(name, format!("no quantifier binds {}", quote(name)))),
            (None, Some(implicit)) => {
                let variable: Term = self.terms.var(implicit.len() as u32, self.symbols.individual);
                implicit.push(variable);
                self.variables.insert(name, variable);
                Ok(variable)
            }
        }
    }

    pub(super) fn quantify(
        &mut self,
        quantifier: &Quantifier,
        bound: &[(&'a str, Sort)],
        body: impl FnOnce(&mut Self) -> Parsed<Term>,
    ) -> Parsed<Term> {
        let variables: Args = (self.depth..).zip(bound).map(|(index, it)| self.terms.var(index, it.1)).collect();
        let hidden: Vec<Option<Term>> =
            bound.iter().zip(&variables).map(|(it, &variable)| self.variables.insert(it.0, variable)).collect();
        self.depth += bound.len() as u32;
        let body: Term = body(self)?;
        self.depth -= bound.len() as u32;
        for (&(name, _), earlier) in bound.iter().zip(hidden).rev() {
            match earlier {
                Some(earlier) => self.variables.insert(name, earlier),
                None => self.variables.remove(name),
            };
        }
        let universal: bool = matches!(quantifier, Quantifier::Forall);
        let matrix: Term = self.terms.literal(body, universal);
        let formula: Term = self.close(&variables, matrix);
        Ok(self.terms.literal(formula, universal))
    }

    pub(super) fn close(&mut self, variables: &[Term], body: Term) -> Term {
        let formula: Term = self.terms.forall(variables, body, &[]);
        self.terms.set_label(formula, Label { origin: Some(self.origin.clone()), ..Label::default() });
        formula
    }

    pub(super) fn connect(&mut self, connective: &NonassocConnective, left: Term, right: Term) -> Term {
        let (formula, positive): (Term, bool) = match connective {
            NonassocConnective::LRImplies => (self.terms.implies(left, right), true),
            NonassocConnective::RLImplies => (self.terms.implies(right, left), true),
            NonassocConnective::Equivalent => (self.terms.eq(left, right), true),
            NonassocConnective::NotEquivalent => (self.terms.eq(left, right), false),
            NonassocConnective::NotOr => (self.terms.or(&[left, right]), false),
            NonassocConnective::NotAnd => (self.terms.and(&[left, right]), false),
        };
        self.terms.literal(formula, positive)
    }

    pub(super) fn equation(&mut self, left: Term, right: Term, positive: bool) -> Parsed<Term> {
        self.expect("", right, self.terms.sort(left))?;
        let equal: Term = self.terms.eq(left, right);
        Ok(self.terms.literal(equal, positive))
    }
}
