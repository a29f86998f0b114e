//! Algebraic datatypes: their declarations, constructors and `match`.

use super::Elaborator;
use super::scope::Meaning;
use super::sorts::{Definition, Family, Shape, SortArgs, Template, Variant};
use crate::logic::{Constructor, Set, Sort, SortKind, Term};
use crate::syntax::error::{Parsed, quote, wrong_arity};
use crate::syntax::sexp::{Items, Kind, Name, Sexp};
use std::sync::Arc;

/// One datatype of a declaration, as written.
struct Declared<'a> {
    name: Sexp<'a>,
    parameters: Vec<Name>,
    variants: Items<'a>,
}

impl<'a> Declared<'a> {
    /// From `(par (T ...) (VARIANT ...))` or `(VARIANT ...)`.
    fn new(name: Sexp<'a>, body: Sexp<'a>) -> Parsed<Self> {
        let what: &str = "a list of constructors";
        if body.form("par").is_none() {
            return Ok(Self { name, parameters: vec![], variants: body.list(what)? });
        }
        let [_, parameters, variants] = body.tuple("`(par (PARAMETER ...) (CONSTRUCTOR ...))`")?;
        let parameters: Vec<Name> = parameters.list("sort parameters")?.map(Sexp::symbol).collect::<Parsed<_>>()?;
        Ok(Self { name, parameters, variants: variants.list(what)? })
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn declare_datatype(&mut self, name: Sexp<'a>, body: Sexp<'a>) -> Parsed<()> {
        self.declare_group(&[Declared::new(name, body)?])
    }

    pub(super) fn declare_datatypes(&mut self, heads: Sexp<'a>, bodies: Sexp<'a>) -> Parsed<()> {
        let (names, count) = (heads.list("a list of sorts")?, heads.items().count());
        let mut group: Vec<Declared<'a>> = vec![];
        if count == 0 {
            // The form of SMT-LIB 2.5, in which a body starts with its name.
            for body in bodies.list("a list of datatypes")? {
                let mut variants: Items<'a> = body.list("a datatype")?;
                let name: Sexp<'a> = variants.next().ok_or_else(|| body.expected("a datatype"))?;
                group.push(Declared { name, parameters: vec![], variants });
            }
        } else if bodies.items().count() != count {
            return Err(bodies.fault(format!("expected the constructors of {count} datatypes")));
        }
        for (head, body) in names.zip(bodies.items()) {
            let [name, arity] = head.tuple("`(NAME ARITY)`")?;
            let declared = Declared::new(name, body)?;
            if declared.parameters.len() != arity.numeral()? as usize {
                return Err(arity.fault(format!("the datatype has {} parameters", declared.parameters.len())));
            }
            group.push(declared);
        }
        self.declare_group(&group)
    }

    fn declare_group(&mut self, group: &[Declared<'a>]) -> Parsed<()> {
        let first: usize = self.scope.sorts.families.len();
        for declared in group {
            self.declare_family(declared.name, declared.parameters.len(), Shape::Datatype(vec![]))?;
        }
        for (family, declared) in (first..).map(Family::at).zip(group) {
            let variants: Vec<Variant> = (declared.variants.clone().enumerate())
                .map(|(position, variant)| {
                    self.variant(variant, &declared.parameters, family, position, first..first + group.len())
                })
                .collect::<Parsed<_>>()?;
            let (name, arity) = (declared.name.word().into(), declared.parameters.len());
            self.scope.sorts.families[family.index()] =
                Arc::new(Definition { name, arity, shape: Shape::Datatype(variants) });
        }
        let sorts: Vec<Sort> = ((first..).map(Family::at).zip(group))
            .map(|(family, declared)| {
                self.scope.sorts.instance(self.terms, family, &vec![Sort::BOOL; declared.parameters.len()])
            })
            .collect();
        let inhabited: Set<Sort> = self.inhabited(&sorts)?;
        match group.iter().zip(&sorts).find(|(_, sort)| !inhabited.contains(sort)) {
            Some((declared, _)) => Err(declared.name.fault("this datatype has no finite value")),
            None => Ok(()),
        }
    }

    fn variant(
        &mut self,
        sexp: Sexp<'a>,
        parameters: &[Name],
        family: Family,
        position: usize,
        group: std::ops::Range<usize>,
    ) -> Parsed<Variant> {
        let mut items: Items<'a> = sexp.items();
        let name: Sexp<'a> = if sexp.kind() == Kind::List { items.next().unwrap_or(sexp) } else { sexp };
        self.define_member(name, family, Meaning::Constructor(family, position))?;
        let has_parameter = |template: &Template| template.any(&|part| matches!(part, Template::Parameter(_)));
        let grows = |part: &Template| !matches!(part, Template::Parameter(_)) && has_parameter(part);
        let is_irregular = |template: &Template| -> bool {
            matches!(template, Template::Instance(other, parts) if group.contains(&other.index()) && parts.iter().any(grows))
        };
        let mut fields: Vec<(Box<str>, Template)> = vec![];
        for field in items {
            let [selector, sort] = field.tuple("`(SELECTOR SORT)`")?;
            let template: Template = self.template(sort, parameters)?;
            if template.any(&is_irregular) {
                return Err(sort.fault("a datatype that recurs at ever larger sorts is not supported"));
            }
            self.define_member(selector, family, Meaning::Selector(family, position, fields.len()))?;
            fields.push((selector.word().into(), template));
        }
        Ok(Variant { name: name.word().into(), fields })
    }

    fn define_member(&mut self, name: Sexp<'a>, family: Family, meaning: Meaning) -> Parsed<()> {
        let clashes = |other: &Meaning| -> bool {
            matches!(*other, Meaning::Constructor(owner, _) | Meaning::Selector(owner, ..) if owner == family)
        };
        if self.scope.meanings(name.symbol()?).any(clashes) {
            return Err(name.fault(format!("{} is already declared", quote(name.word()))));
        }
        self.scope.define(name.symbol()?, meaning);
        Ok(())
    }

    /// Of the sorts that `roots` are built from, those that have a finite value.
    fn inhabited(&self, roots: &[Sort]) -> Parsed<Set<Sort>> {
        let oldest: Option<Sort> = roots.iter().copied().min();
        let recipes = |sort: Sort| -> Vec<Vec<Sort>> {
            match self.terms.sort_kind(sort) {
                _ if Some(sort) < oldest => vec![vec![]],
                SortKind::Array(_, element) => vec![vec![element]],
                SortKind::Datatype => (self.terms.constructors(sort).iter())
                    .map(|constructor| self.terms.symbol(constructor.symbol).params.to_vec())
                    .collect(),
                _ => vec![vec![]],
            }
        };
        let mut sorts: Vec<Sort> = roots.to_vec();
        let mut seen: Set<Sort> = roots.iter().copied().collect();
        let mut rules: Vec<(Sort, Vec<Sort>)> = vec![];
        while let Some(sort) = sorts.pop() {
            for needs in recipes(sort) {
                sorts.extend(needs.iter().filter(|&&need| seen.insert(need)));
                rules.push((sort, needs));
            }
        }
        let mut inhabited: Set<Sort> = Set::default();
        loop {
            self.budget.poll()?;
            let before: usize = inhabited.len();
            for (sort, needs) in rules.iter().rev() {
                if needs.iter().all(|need| inhabited.contains(need)) {
                    inhabited.insert(*sort);
                }
            }
            if inhabited.len() == before {
                return Ok(inhabited);
            }
        }
    }

    /// The instance of a datatype that a constructor builds from these arguments.
    pub(super) fn constructed_sort(&mut self, family: Family, position: usize, args: &[Term]) -> Option<Sort> {
        let mut found: Vec<Option<Sort>> = vec![None; self.scope.sorts.families[family.index()].arity];
        if !found.is_empty() {
            let fields = self.scope.sorts.variants(family)[position].fields.iter().zip(args);
            // A bare parameter comes last, since a numeral there may stand for a real.
            let (bare, nested): (Vec<_>, Vec<_>) = fields.partition(|((_, template), _)| template.parts().is_empty());
            for ((_, template), &arg) in nested.into_iter().chain(bare) {
                self.scope.sorts.infer(self.terms, template, self.terms.sort(arg), &mut found);
            }
        }
        let parameters: SortArgs = found.into_iter().collect::<Option<_>>()?;
        Some(self.scope.sorts.instance(self.terms, family, &parameters))
    }

    /// The position of the constructor of this name in a sort.
    fn constructor_position(&self, name: Name, sort: Sort) -> Option<usize> {
        self.scope.meanings(name).find_map(|meaning| match *meaning {
            Meaning::Constructor(family, position) if self.scope.sorts.family_of(sort) == Some(family) => {
                Some(position)
            }
            _ => None,
        })
    }

    pub(super) fn test(&mut self, at: Sexp<'a>, constructor: Name, args: &[Term]) -> Parsed<Term> {
        let &[arg] = args else { return Err(at.fault(wrong_arity("is", 1, args.len()))) };
        let sort: Sort = self.terms.sort(arg);
        let position: usize = self.constructor_position(constructor, sort).ok_or_else(|| {
            at.fault(format!(
                "{} is no constructor of {}",
                quote(at.forest.spelling(constructor)),
                self.terms.show_sort(sort)
            ))
        })?;
        Ok(self.terms.app(self.terms.constructors(sort)[position].tester, args))
    }

    /// A `match` is a chain of `ite` over testers, and its variables are selectors.
    pub(super) fn match_term(&mut self, sexp: Sexp<'a>) -> Parsed<Term> {
        let [_, subject, cases] = sexp.tuple("`(match TERM ((PATTERN TERM) ...))`")?;
        let value: Term = self.term(subject)?;
        let sort: Sort = self.terms.sort(value);
        if self.terms.sort_kind(sort) != SortKind::Datatype {
            return Err(subject.fault(format!("expected a datatype, found {}", self.terms.show_sort(sort))));
        }
        let mut covered: Vec<bool> = vec![false; self.terms.constructors(sort).len()];
        let (mut guards, mut results): (Vec<Term>, Vec<Term>) = (vec![], vec![]);
        for case in cases.list("a list of cases")? {
            let [pattern, body] = case.tuple("`(PATTERN TERM)`")?;
            let outer: usize = self.scope.bound_count();
            guards.push(self.bind_pattern(pattern, value, &mut covered)?);
            results.push(self.term(body)?);
            self.scope.unbind_to(outer);
        }
        self.unify(cases, "match", &mut results)?;
        match results.pop() {
            Some(last) if !covered.contains(&false) => Ok(guards
                .iter()
                .zip(&results)
                .rfold(last, |rest, (&guard, &result)| self.terms.ite(guard, result, rest))),
            _ => Err(sexp.fault("this `match` does not cover every constructor")),
        }
    }

    /// Binds the pattern's variables, and gives the condition under which it matches.
    fn bind_pattern(&mut self, pattern: Sexp<'a>, value: Term, covered: &mut [bool]) -> Parsed<Term> {
        let sort: Sort = self.terms.sort(value);
        let mut variables: Items<'a> = pattern.items();
        let head: Sexp<'a> = variables.next().unwrap_or(pattern);
        let Some(position) = self.constructor_position(head.symbol()?, sort) else {
            self.scope.bind(pattern.name().ok_or_else(|| head.expected("a constructor of the matched sort"))?, value);
            covered.fill(true);
            return Ok(Term::TRUE);
        };
        let Constructor { tester, selectors, .. } = self.terms.constructors(sort)[position].clone();
        if variables.clone().count() != selectors.len() {
            return Err(pattern.fault(wrong_arity(head.word(), selectors.len(), variables.count())));
        }
        for (variable, selector) in variables.zip(selectors) {
            self.scope.bind(variable.symbol()?, self.terms.app(selector, &[value]));
        }
        covered[position] = true;
        Ok(self.terms.app(tester, &[value]))
    }
}
