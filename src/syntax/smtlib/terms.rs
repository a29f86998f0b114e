//! Terms of SMT-LIB: binders, annotations, and the user's functions. A `let` or `define-fun` shares its term.

use super::Elaborator;
use super::operators::Operator;
use super::scope::Meaning;
use super::sorts::SortArgs;
use crate::logic::{Args, Label, Rational, Sort, SortKind, Symbol, Term, deep};
use crate::syntax::error::{Fault, Parsed, quote, wrong_arity};
use crate::syntax::sexp::{Items, Kind, Name, Sexp};
use smallvec::SmallVec;

/// What the annotations on a quantifier's body say about the quantifier.
#[derive(Default)]
struct Advice {
    hints: Args,
    label: Label,
}

impl<'a> Elaborator<'a> {
    pub(super) fn formula(&mut self, sexp: Sexp<'a>) -> Parsed<Term> {
        self.term_of_sort(sexp, Sort::BOOL)
    }

    pub(super) fn term_of_sort(&mut self, sexp: Sexp<'a>, sort: Sort) -> Parsed<Term> {
        let term: Term = self.term(sexp)?;
        self.coerce(term, sort).ok_or_else(|| self.wrong_sort(sexp, term, sort))
    }

    #[inline]
    pub(super) fn term(&mut self, sexp: Sexp<'a>) -> Parsed<Term> {
        self.advised_term(sexp, None)
    }

    #[inline]
    fn advised_term(&mut self, sexp: Sexp<'a>, advice: Option<&mut Advice>) -> Parsed<Term> {
        match sexp.name() {
            Some(name) => match self.scope.entry(name).local {
                Some(term) => Ok(term),
                None => self.apply(sexp, sexp, &mut [], None),
            },
            None if sexp.kind() == Kind::List => deep(|| self.compound(sexp, advice)),
            None => self.literal(sexp),
        }
    }

    fn literal(&mut self, sexp: Sexp<'a>) -> Parsed<Term> {
        match sexp.kind() {
            Kind::Number => self.number(sexp.text()),
            Kind::Bits => self.bits(sexp.text()),
            Kind::String => Some(self.string(sexp.text())),
            _ => None,
        }
        .ok_or_else(|| sexp.expected("a term"))
    }

    fn number(&mut self, text: &str) -> Option<Term> {
        let is_numeral: bool = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
        let sort: Sort = if is_numeral { self.scope.numeral_sort() } else { Sort::REAL };
        Some(self.terms.number(Rational::parse(text)?, sort))
    }

    fn compound(&mut self, sexp: Sexp<'a>, advice: Option<&mut Advice>) -> Parsed<Term> {
        self.budget.poll()?;
        let mut items: Items<'a> = sexp.items();
        let head: Sexp<'a> = items.next().ok_or_else(|| sexp.expected("a term"))?;
        let reserved: Option<Name> = head.name().filter(|_| head.kind() == Kind::Symbol);
        match reserved.map(|name| (name, self.scope.entry(name).operator)) {
            Some((_, Some(Operator::Let))) => return self.let_term(sexp, advice),
            Some((_, Some(Operator::Annotate))) => return self.annotated(sexp, items, advice),
            Some((_, Some(Operator::Forall))) => return self.quantifier(sexp, true),
            Some((_, Some(Operator::Exists))) => return self.quantifier(sexp, false),
            Some((_, Some(Operator::As | Operator::Index))) => return self.qualified(sexp, sexp, &mut []),
            // Scripts from before SMT-LIB 2.6 may declare these two.
            Some((name, Some(operator @ (Operator::Match | Operator::Lambda))))
                if self.scope.meanings(name).next().is_none() =>
            {
                return match operator {
                    Operator::Match => self.match_term(sexp),
                    _ => Err(head.fault("`lambda` is not supported")),
                };
            }
            _ => {}
        }
        let mut args: SmallVec<[Term; 8]> = SmallVec::new();
        for item in items {
            args.push(self.term(item)?);
        }
        if head.kind() == Kind::List {
            self.qualified(sexp, head, &mut args)
        } else {
            self.apply(sexp, head, &mut args, None)
        }
    }

    /// Applies `(as NAME SORT)` or `(_ NAME INDEX ...)`.
    fn qualified(&mut self, at: Sexp<'a>, head: Sexp<'a>, args: &mut [Term]) -> Parsed<Term> {
        if let Some(items) = head.form("_") {
            return self.indexed(at, head, items, args);
        }
        let [name, sort] = head.form("as").and_then(Items::exactly).ok_or_else(|| head.expected("a function"))?;
        let sort: Sort = self.sort(sort)?;
        let local: Option<Term> = name.name().and_then(|name| self.scope.entry(name).local);
        let term: Term = match (local, &*args, self.terms.sort_kind(sort)) {
            (Some(term), [], _) => term,
            (_, &[element], SortKind::Array(..)) if name.word() == "const" => self.constant_array(at, sort, element)?,
            _ if name.form("_").is_some() => self.qualified(at, name, args)?,
            _ => self.apply(at, name, args, Some(sort))?,
        };
        self.coerce(term, sort).ok_or_else(|| self.wrong_sort(at, term, sort))
    }

    fn constant_array(&mut self, at: Sexp<'a>, sort: Sort, element: Term) -> Parsed<Term> {
        let wanted: Sort = self.terms.sort_params(sort)[1];
        let element: Term = match self.coerce(element, wanted) {
            Some(element) => element,
            None if matches!(self.terms.sort_kind(wanted), SortKind::Array(..)) => {
                deep(|| self.constant_array(at, wanted, element))?
            }
            None => return Err(self.wrong_sort(at, element, wanted)),
        };
        Ok(self.terms.const_array(sort, element))
    }

    fn indexed(&mut self, at: Sexp<'a>, head: Sexp<'a>, mut indices: Items<'a>, args: &mut [Term]) -> Parsed<Term> {
        let name: &str = indices.next().map_or("", Sexp::word);
        match (name, indices.clone().exactly(), &*args) {
            // z3 writes a constructor with its signature here.
            ("is", Some([constructor]), _) => {
                self.test(at, constructor.items().next().unwrap_or(constructor).symbol()?, args)
            }
            ("char", Some([code]), []) => {
                self.character(code.text()).ok_or_else(|| code.expected("`#x0` to `#x2ffff`"))
            }
            ("divisible", Some([divisor]), _) => {
                let divisor: Term = self.term_of_sort(divisor, Sort::INT)?;
                self.divisible(at, divisor, args)
            }
            _ => {
                let indices: Vec<u32> = indices.map(Sexp::numeral).collect::<Parsed<_>>()?;
                self.opaque_term(name, &indices, args, None).ok_or_else(|| self.unknown_function(head, args))
            }
        }
    }

    /// Applies the user's function of this name that fits the arguments, or else a theory's.
    #[inline]
    fn apply(&mut self, at: Sexp<'a>, head: Sexp<'a>, args: &mut [Term], result: Option<Sort>) -> Parsed<Term> {
        let name: Name = head.symbol()?;
        let latest: Option<&Meaning> = self.scope.meanings(name).next();
        match (latest, self.scope.entry(name).operator) {
            (Some(&Meaning::Declared(_, Some(constant))), _) if args.is_empty() && result.is_none() => Ok(constant),
            (Some(&Meaning::Declared(symbol, None)), _) if result.is_none() && self.fits(symbol, args) => {
                Ok(self.terms.app(symbol, args))
            }
            (None, Some(operator)) => self.operate(at, head.word(), operator, args),
            _ => self.resolve(at, head, args, result),
        }
    }

    #[inline]
    fn fits(&self, symbol: Symbol, args: &[Term]) -> bool {
        self.terms.symbol(symbol).params.iter().copied().eq(args.iter().map(|&arg| self.terms.sort(arg)))
    }

    fn resolve(&mut self, at: Sexp<'a>, head: Sexp<'a>, args: &mut [Term], result: Option<Sort>) -> Parsed<Term> {
        let name: Name = head.symbol()?;
        let meanings: SmallVec<[Meaning; 1]> = self.scope.meanings(name).cloned().collect();
        let mut converted: Option<Term> = None;
        let mut refusal: Option<Fault> = None;
        for meaning in &meanings {
            let mut passed: Args = Args::from_slice(args);
            match self.call(at, head, meaning, &mut passed, result) {
                Ok(term) if *passed == *args && result.is_none_or(|sort| sort == self.terms.sort(term)) => {
                    return Ok(term);
                }
                Ok(term) => converted = converted.or(Some(term)),
                Err(fault) => refusal = refusal.or(Some(fault)),
            }
        }
        if let Some(term) = converted {
            return Ok(term);
        }
        let word: &str = head.word();
        let tested: Option<Name> = word.strip_prefix("is-").and_then(|rest| head.forest.find_name(rest));
        let outcome: Parsed<Term> = match (self.scope.entry(name).operator, tested) {
            (Some(operator), _) => self.operate(at, word, operator, args),
            (_, Some(constructor)) => self.test(at, constructor, args),
            _ if args.is_empty() && word.starts_with('-') => {
                self.number(word).ok_or_else(|| self.unknown_function(head, args))
            }
            _ => self.opaque_term(word, &[], args, result).ok_or_else(|| self.unknown_function(head, args)),
        };
        outcome.map_err(|fault| refusal.unwrap_or(fault))
    }

    fn call(
        &mut self,
        at: Sexp<'a>,
        head: Sexp<'a>,
        meaning: &Meaning,
        args: &mut [Term],
        result: Option<Sort>,
    ) -> Parsed<Term> {
        let symbol: Symbol = match *meaning {
            Meaning::Declared(symbol, _) => symbol,
            Meaning::Named(term) => return self.pass(at, head.word(), args, &[]).map(|()| term),
            Meaning::Defined { ref params, body } => {
                let sorts: SortArgs = params.iter().map(|&param| self.terms.sort(param)).collect();
                self.pass(at, head.word(), args, &sorts)?;
                return Ok(if **params == *args { body } else { self.terms.substitute(body, params, args) });
            }
            Meaning::Constructor(family, position) => {
                let arity: usize = self.scope.sorts.variants(family)[position].fields.len();
                if arity != args.len() {
                    return Err(at.fault(wrong_arity(head.word(), arity, args.len())));
                }
                let given: Option<Sort> = result.filter(|&sort| self.scope.sorts.family_of(sort) == Some(family));
                let sort: Sort = given.or_else(|| self.constructed_sort(family, position, args)).ok_or_else(|| {
                    head.fault(format!("the sort of this constructor is ambiguous: write `(as {} SORT)`", head.text()))
                })?;
                self.terms.constructors(sort)[position].symbol
            }
            Meaning::Selector(family, position, field) => {
                let &mut [arg] = args else { return Err(at.fault(wrong_arity(head.word(), 1, args.len()))) };
                let sort: Sort = self.terms.sort(arg);
                if self.scope.sorts.family_of(sort) != Some(family) {
                    return Err(at.fault(format!(
                        "{} is no selector of {}",
                        quote(head.word()),
                        self.terms.show_sort(sort)
                    )));
                }
                self.terms.constructors(sort)[position].selectors[field]
            }
        };
        let sorts: SortArgs = self.terms.symbol(symbol).params[..].into();
        self.pass(at, head.word(), args, &sorts)?;
        Ok(self.terms.app(symbol, args))
    }

    fn unknown_function(&self, head: Sexp<'a>, args: &[Term]) -> Fault {
        let sorts: Vec<String> = args.iter().take(8).map(|&arg| self.terms.show_sort(self.terms.sort(arg))).collect();
        head.fault(match sorts[..] {
            [] => format!("{} is not declared", quote(head.word())),
            _ => format!("no function {} is declared for ({})", quote(head.word()), sorts.join(" ")),
        })
    }

    fn let_term(&mut self, sexp: Sexp<'a>, advice: Option<&mut Advice>) -> Parsed<Term> {
        let [_, bindings, body] = sexp.tuple("`(let ((NAME TERM) ...) TERM)`")?;
        let mut values: SmallVec<[(Name, Term); 4]> = SmallVec::new();
        for binding in bindings.list("a list of bindings")? {
            let [name, value] = binding.tuple("`(NAME TERM)`")?;
            values.push((name.symbol()?, self.term(value)?));
        }
        let outer: usize = self.scope.bound_count();
        values.into_iter().for_each(|(name, value)| self.scope.bind(name, value));
        let term: Term = self.advised_term(body, advice)?;
        self.scope.unbind_to(outer);
        Ok(term)
    }

    /// Binds `((NAME SORT) ...)` to the next variables.
    pub(super) fn bind_variables(&mut self, list: Sexp<'a>) -> Parsed<Args> {
        let mut variables = Args::new();
        for item in list.list("a list of variables")? {
            let [name, sort] = item.tuple("`(NAME SORT)`")?;
            let sort: Sort = self.sort(sort)?;
            let variable: Term = self.terms.var(self.scope.depth, sort);
            self.scope.bind(name.symbol()?, variable);
            self.scope.depth += 1;
            variables.push(variable);
        }
        Ok(variables)
    }

    pub(super) fn unbind_variables(&mut self, variables: &[Term]) {
        self.scope.unbind_to(self.scope.bound_count() - variables.len());
        self.scope.depth -= variables.len() as u32;
    }

    fn quantifier(&mut self, sexp: Sexp<'a>, universal: bool) -> Parsed<Term> {
        let [_, variables, body] = sexp.tuple("a quantifier with `((NAME SORT) ...)` and a formula")?;
        let mut advice = Advice::default();
        advice.label.origin = Some(sexp.origin());
        let variables: Args = self.bind_variables(variables)?;
        let matrix: Term = self.advised_term(body, Some(&mut advice))?;
        if self.terms.sort(matrix) != Sort::BOOL {
            return Err(self.wrong_sort(body, matrix, Sort::BOOL));
        }
        self.unbind_variables(&variables);
        let matrix: Term = self.terms.literal(matrix, universal);
        let quantified: Term = self.terms.forall(&variables, matrix, &advice.hints);
        self.terms.set_label(quantified, advice.label);
        Ok(self.terms.literal(quantified, universal))
    }

    fn annotated(&mut self, sexp: Sexp<'a>, mut items: Items<'a>, mut advice: Option<&mut Advice>) -> Parsed<Term> {
        let body: Sexp<'a> = items.next().ok_or_else(|| sexp.expected("`(! TERM ATTRIBUTE ...)`"))?;
        let term: Term = self.advised_term(body, advice.as_deref_mut())?;
        let mut items = items.peekable();
        while let Some(keyword) = items.next() {
            if keyword.kind() != Kind::Keyword {
                return Err(keyword.expected("a keyword"));
            }
            let Some(value) = items.next_if(|value| value.kind() != Kind::Keyword) else { continue };
            match (keyword.text(), advice.as_deref_mut()) {
                (":named", _) if self.terms.is_closed(term) => self.define(value, &[], Meaning::Named(term))?,
                (":named", _) => return Err(value.fault("a named term may have no free variable")),
                (":pattern", Some(advice)) => {
                    let trigger: Args =
                        value.list("a list of terms")?.map(|item| self.term(item)).collect::<Parsed<_>>()?;
                    advice.hints.extend((!trigger.is_empty()).then(|| self.terms.pattern(&trigger)));
                }
                (":no-pattern", Some(advice)) => {
                    let excluded: Term = self.term(value)?;
                    advice.hints.push(self.terms.no_pattern(excluded));
                }
                (":weight", Some(advice)) => advice.label.weight = Some(value.numeral()?),
                (":qid", Some(advice)) => advice.label.qid = Some(value.word().into()),
                _ => {}
            }
        }
        Ok(term)
    }
}
