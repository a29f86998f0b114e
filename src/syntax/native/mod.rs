//! The native syntax: that of [BDD] appendix A, with haRVey's later quantifiers, arithmetic and structured theories.
//!
//! A file is a list of axioms and theories, and then a question. A file for `--theory` has the list alone.

mod formulas;
mod infer;

use super::error::{Fault, Parsed, ReadError, quote};
use super::sexp::{Forest, Items, Scan, Sexp};
use super::{Options, Source, theories};
use crate::logic::{Assertion, Language, Map, Problem, Role, Sort, SortKind, Symbol, Term, Terms, TheoryBlock};
use formulas::Formulas;
use infer::{Draft, Expression, Function, Known, Slot};
use std::ops::Range;
use std::path::Path;

/// Gathers the files of one problem.
struct Builder<'a> {
    terms: &'a mut Terms,
    options: &'a Options,
    problem: &'a mut Problem,
    /// The functions of a problem in another language.
    declared: &'a [Symbol],
    draft: Draft,
    /// The slot of formulas.
    truth: Slot,
    functions: Map<Box<str>, Function>,
    sorts: Map<Box<str>, Sort>,
    /// Each assertion, still without its formula.
    assertions: Vec<(Expression, Assertion)>,
    blocks: Map<Box<str>, usize>,
    /// The assertions of each built-in theory that was read.
    built_in: Map<Box<str>, Range<usize>>,
}

pub(super) fn read(terms: &mut Terms, source: Source, options: &Options) -> Result<Problem, ReadError> {
    let mut problem = Problem { language: Language::Native, has_question: true, ..Problem::default() };
    let mut builder = Builder::new(terms, &mut problem, &[], options);
    builder.requested_theories()?;
    builder.file(source, true)?;
    builder.finish(None)?;
    Ok(problem)
}

/// Puts the axioms of `--theory` before those of a problem, whose functions they share by name.
pub(super) fn add_theories(
    terms: &mut Terms,
    problem: &mut Problem,
    declared: &[Symbol],
    individual: Option<Sort>,
    options: &Options,
) -> Result<(), ReadError> {
    let mut builder = Builder::new(terms, problem, declared, options);
    builder.requested_theories()?;
    builder.finish(individual)
}

impl<'a> Builder<'a> {
    fn new(terms: &'a mut Terms, problem: &'a mut Problem, declared: &'a [Symbol], options: &'a Options) -> Self {
        let mut draft = Draft::default();
        let truth: Slot = draft.slot(Known::Sort(Sort::BOOL));
        let (functions, sorts, assertions, blocks, built_in) = Default::default();
        Self { terms, options, problem, declared, draft, truth, functions, sorts, assertions, blocks, built_in }
    }

    fn finish(self, individual: Option<Sort>) -> Result<(), ReadError> {
        let individual: Sort = individual.unwrap_or_else(|| self.terms.new_sort(SortKind::Free, "U", &[]));
        let formulas: Vec<Term> = self.draft.finish(self.terms, individual, &self.options.budget)?;
        let complete = |(expression, assertion): (Expression, Assertion)| Assertion {
            formula: formulas[expression.index()],
            ..assertion
        };
        self.problem.assertions.splice(..0, self.assertions.into_iter().map(complete));
        Ok(())
    }

    fn function(&mut self, name: &str, arity: usize) -> Function {
        *self.functions.entry(name.into()).or_insert_with(|| {
            let namesakes = self.declared.iter().filter(|&&symbol| *self.terms.symbol(symbol).name == *name);
            match namesakes.min_by_key(|&&symbol| self.terms.symbol(symbol).params.len() != arity) {
                Some(&symbol) => self.draft.adopt(self.terms, symbol),
                None => self.draft.function(name, arity),
            }
        })
    }

    fn requested_theories(&mut self) -> Result<(), ReadError> {
        for theory in &self.options.theories {
            if self.built_in_theory(theory)?.is_some() {
                continue;
            }
            if !Path::new(theory).exists() {
                let cause: String =
                    format!("{} is neither a file nor a built-in theory ({})", quote(theory), theories::NAMES);
                return Err(ReadError::new(cause));
            }
            let source = Source::read(Path::new(theory))?;
            if source.language()? != Language::Native {
                return Err(ReadError::new(format!("{theory}: a theory is written in the native syntax")));
            }
            self.file(source, false)?;
        }
        Ok(())
    }

    /// Reads a built-in theory once, and gives the positions of its axioms.
    fn built_in_theory(&mut self, name: &str) -> Result<Option<Range<usize>>, ReadError> {
        if let (false, Some(text)) = (self.built_in.contains_key(name), theories::text(name)) {
            let start: usize = self.assertions.len();
            self.file(Source::new(&format!("theory {name}"), text.map_err(ReadError::new)?), false)?;
            self.built_in.insert(name.into(), start..self.assertions.len());
        }
        Ok(self.built_in.get(name).cloned())
    }

    fn file(&mut self, source: Source, has_question: bool) -> Result<(), ReadError> {
        let mut forest = Forest::new(source);
        self.parts(&mut forest, has_question).map_err(|fault| forest.source.locate(fault))
    }

    fn parts(&mut self, forest: &mut Forest, has_question: bool) -> Parsed<()> {
        let mut parts: Vec<usize> = vec![];
        while let Scan::Found(part) = forest.scan(&self.options.budget)? {
            parts.push(part);
        }
        let end: usize = forest.source.text.trim_end().len();
        let (list, question): (usize, Option<usize>) = match (&parts[..], has_question) {
            (&[list], false) => (list, None),
            (&[list, question], true) => (list, Some(question)),
            ([], _) => return Err(Fault::at(end, "expected a list of axioms, which may be `()`")),
            ([_], true) => {
                return Err(Fault::at(
                    end,
                    "expected a list of axioms and then a question; the file has only one of them",
                ));
            }
            (&[_, extra, ..], false) => {
                return Err(forest.get(extra).fault("a theory is one list of axioms, with no question"));
            }
            (&[_, _, extra, ..], true) => return Err(forest.get(extra).fault("nothing may follow the question")),
        };
        let list: Sexp<'_> = forest.get(list);
        let items: Vec<Sexp<'_>> = match list.form("theory") {
            Some(_) => vec![list],
            None => list.list("a list of axioms")?.collect(),
        };
        for name in items.iter().filter_map(|item| item.form("theory")?.next()) {
            self.block(name.word());
        }
        let mut formulas = Formulas::new(self, forest, &parts)?;
        for item in items {
            match item.form("theory") {
                Some(fields) => formulas.theory(item, fields)?,
                None => formulas.state(item, Role::Axiom, None)?,
            }
        }
        question.map_or(Ok(()), |question| formulas.state(forest.get(question), Role::Goal, None))
    }

    /// Theories of one name are one block.
    fn block(&mut self, name: &str) -> usize {
        *self.blocks.entry(name.into()).or_insert_with(|| {
            self.problem.theories.push(TheoryBlock { name: name.into(), extends: vec![] });
            self.problem.theories.len() - 1
        })
    }

    fn extended_block(&mut self, name: Sexp<'_>) -> Parsed<usize> {
        if let Some(&block) = self.blocks.get(name.word()) {
            return Ok(block);
        }
        let axioms: Range<usize> = match self.built_in_theory(name.word()) {
            Ok(Some(axioms)) => axioms,
            Ok(None) => return Err(name.fault(format!("there is no theory {}", quote(name.word())))),
            Err(ReadError::Stopped(stop)) => return Err(stop.into()),
            Err(error) => return Err(name.fault(error.to_string())),
        };
        let block: usize = self.block(name.word());
        self.assertions[axioms].iter_mut().for_each(|(_, axiom)| axiom.theory = Some(block));
        Ok(block)
    }
}

impl Formulas<'_, '_> {
    fn theory(&mut self, sexp: Sexp<'_>, mut fields: Items<'_>) -> Parsed<()> {
        let name: Option<Sexp<'_>> = fields.next().filter(|name| name.name().is_some());
        let name: Sexp<'_> =
            name.ok_or_else(|| sexp.expected("`(theory NAME (extends NAME ...) (axioms FORMULA ...))`"))?;
        let block: usize = self.builder.block(name.word());
        for field in fields {
            if let Some(mut axioms) = field.form("axioms") {
                axioms.try_for_each(|axiom| self.state(axiom, Role::Axiom, Some(block)))?;
                continue;
            }
            for name in field.form("extends").ok_or_else(|| field.expected("`(extends ...)` or `(axioms ...)`"))? {
                let extended: usize = self.builder.extended_block(name)?;
                let extends: &mut Vec<usize> = &mut self.builder.problem.theories[block].extends;
                if extended != block && !extends.contains(&extended) {
                    extends.push(extended);
                }
            }
        }
        Ok(())
    }

    fn state(&mut self, sexp: Sexp<'_>, role: Role, theory: Option<usize>) -> Parsed<()> {
        let assertion = Assertion { origin: Some(sexp.origin()), theory, ..Assertion::new(Term::TRUE, role) };
        let formula: Expression = if role == Role::Goal { self.negated_question(sexp)? } else { self.axiom(sexp)? };
        self.builder.assertions.push((formula, assertion));
        Ok(())
    }
}

/// Whether a name would be read as a variable or an operator.
pub(super) fn needs_bars(name: &str) -> bool {
    formulas::is_capital(name) || formulas::LOGICAL.contains(&name) || formulas::RESERVED.contains(&name)
}
