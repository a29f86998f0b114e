//! The commands that declare or define sorts and functions.

use super::Elaborator;
use super::scope::Meaning;
use super::sorts::{Family, Shape, SortArgs, Template};
use crate::logic::{Args, Assertion, Label, Role, Sort, Symbol, SymbolKind, Term};
use crate::syntax::error::{Fault, Parsed, quote};
use crate::syntax::sexp::{Name, Sexp};

/// `NAME ((NAME SORT) ...) SORT`
pub(super) type Heading<'a> = [Sexp<'a>; 3];

fn declared_twice(name: Sexp<'_>) -> Fault {
    name.fault(format!("{} is already declared", quote(name.word())))
}

impl<'a> Elaborator<'a> {
    pub(super) fn declare_family(&mut self, name: Sexp<'a>, arity: usize, shape: Shape) -> Parsed<()> {
        if self.scope.has_rival_family(name.symbol()?) || name.word() == "Bool" {
            return Err(declared_twice(name));
        }
        let family: Family = self.scope.sorts.add(name.word(), arity, shape);
        self.scope.define_family(name.symbol()?, family);
        Ok(())
    }

    pub(super) fn define_sort(&mut self, name: Sexp<'a>, parameters: Sexp<'a>, body: Sexp<'a>) -> Parsed<()> {
        let parameters: Vec<Name> = parameters.list("sort parameters")?.map(Sexp::symbol).collect::<Parsed<_>>()?;
        let template: Template =
            if parameters.is_empty() { Template::Fixed(self.sort(body)?) } else { self.template(body, &parameters)? };
        self.declare_family(name, parameters.len(), Shape::Alias(template))
    }

    /// A name may be declared again only for other sorts of arguments.
    pub(super) fn define(&mut self, name: Sexp<'a>, params: &[Sort], meaning: Meaning) -> Parsed<()> {
        let clashes = |other: &Meaning| match other {
            Meaning::Declared(symbol, _) => *self.terms.symbol(*symbol).params == *params,
            Meaning::Defined { params: others, .. } => {
                others.iter().map(|&other| self.terms.sort(other)).eq(params.iter().copied())
            }
            Meaning::Named(_) => params.is_empty(),
            Meaning::Constructor(family, position) => {
                params.is_empty() && self.scope.sorts.variants(*family)[*position].fields.is_empty()
            }
            Meaning::Selector(..) => false,
        };
        if self.scope.rivals(name.symbol()?).any(clashes) || matches!(name.word(), "true" | "false") {
            return Err(declared_twice(name));
        }
        self.scope.define(name.symbol()?, meaning);
        Ok(())
    }

    pub(super) fn declare_function(&mut self, name: Sexp<'a>, params: &[Sort], result: Sexp<'a>) -> Parsed<Symbol> {
        let result: Sort = self.sort(result)?;
        let symbol: Symbol = self.terms.declare(name.word(), params, result, SymbolKind::Free);
        let constant: Option<Term> = params.is_empty().then(|| self.terms.app(symbol, &[]));
        self.define(name, params, Meaning::Declared(symbol, constant))?;
        Ok(symbol)
    }

    pub(super) fn define_function(
        &mut self,
        name: Sexp<'a>,
        params: Option<Sexp<'a>>,
        result: Sexp<'a>,
        body: Sexp<'a>,
    ) -> Parsed<()> {
        let params: Args = params.map_or(Ok(Args::new()), |params| self.bind_variables(params))?;
        let result: Sort = self.sort(result)?;
        let body: Term = self.term_of_sort(body, result)?;
        self.unbind_variables(&params);
        let sorts: SortArgs = params.iter().map(|&param| self.terms.sort(param)).collect();
        self.define(name, &sorts, Meaning::Defined { params: params[..].into(), body })
    }

    /// Recursive functions are declared, and each gets its equation as an axiom.
    pub(super) fn define_recursive(&mut self, group: &[(Heading<'a>, Sexp<'a>)]) -> Parsed<Vec<Assertion>> {
        let mut symbols: Vec<Symbol> = vec![];
        for &([name, params, result], _) in group {
            let params: Args = self.bind_variables(params)?;
            self.unbind_variables(&params);
            let sorts: SortArgs = params.iter().map(|&param| self.terms.sort(param)).collect();
            symbols.push(self.declare_function(name, &sorts, result)?);
        }
        let mut axioms: Vec<Assertion> = vec![];
        for (&([name, params, _], body), symbol) in group.iter().zip(symbols) {
            let label = Label { qid: Some(name.word().into()), weight: None, origin: Some(name.origin()) };
            let params: Args = self.bind_variables(params)?;
            let body: Term = self.term_of_sort(body, self.terms.symbol(symbol).result)?;
            self.unbind_variables(&params);
            let call: Term = self.terms.app(symbol, &params);
            let (equation, trigger) = (self.terms.eq(call, body), self.terms.pattern(&[call]));
            let formula: Term = self.terms.forall(&params, equation, &[trigger]);
            axioms.push(Assertion { origin: label.origin.clone(), ..Assertion::new(formula, Role::Axiom) });
            self.terms.set_label(formula, label);
        }
        Ok(axioms)
    }
}
