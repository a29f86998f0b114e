//! SMT-LIB 2.6, read one command at a time. The reader keeps the declarations; its caller keeps the assertions.

mod commands;
mod datatypes;
mod declarations;
mod opaque;
mod operators;
mod queries;
mod scope;
mod sorts;
mod terms;

pub(super) use queries::read;

use super::error::ReadError;
use super::sexp::{Forest, Scan, Sexp};
use super::{Options, Source, native};
use crate::logic::{Assertion, Budget, Language, Problem, Symbol, Term, Terms};
use commands::Stack;
use scope::{Mark, Meaning, Scope};

/// A term with its text, which responses repeat.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub(crate) term: Term,
    pub(crate) text: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    /// A declaration or definition, which the reader has carried out.
    Declare,
    /// `set-logic`, or `set-info`, which the prover never sees.
    Describe,
    Assert(Assertion),
    /// The equations of recursive functions.
    Define(Vec<Assertion>),
    Push(usize),
    Pop(usize),
    /// With the assumptions.
    CheckSat(Vec<Written>),
    GetValue(Vec<Written>),
    GetModel,
    GetAssignment,
    GetAssertions,
    GetProof,
    GetUnsatCore,
    GetUnsatAssumptions,
    GetInfo(String),
    GetOption(String),
    SetOption(String, String),
    /// With the quotes.
    Echo(String),
    Reset,
    ResetAssertions,
    Exit,
}

#[derive(Clone, Debug)]
pub(crate) enum Next {
    Command(Command),
    /// The text so far holds no further complete command.
    Starved,
    End,
}

#[derive(Debug)]
pub(crate) struct Reader {
    forest: Forest,
    scope: Scope,
    stack: Stack,
    /// Where the last command starts.
    offset: usize,
}

/// Turns the expressions of one command into sorts and terms.
struct Elaborator<'a> {
    scope: &'a mut Scope,
    terms: &'a mut Terms,
    budget: &'a Budget,
}

impl Reader {
    pub(crate) fn new(source: Source) -> Self {
        Self { forest: Forest::new(source), scope: Scope::default(), stack: Stack::default(), offset: 0 }
    }

    /// Adds text to the script, and says whether more may follow.
    pub(crate) fn feed(&mut self, text: &str, more: bool) -> Result<(), ReadError> {
        if self.forest.source.text.len() + text.len() > super::source::MAX_BYTES {
            return Err(ReadError::new("the input is larger than 2 GiB"));
        }
        self.forest.source.text.push_str(text);
        self.forest.growing = more;
        Ok(())
    }

    /// After an error the command has had no effect, and reading goes on behind it.
    pub(crate) fn next(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Next, ReadError> {
        self.forest.recycle();
        let root: usize = match self.forest.scan(budget).map_err(|fault| self.forest.source.locate(fault))? {
            Scan::Found(root) => root,
            Scan::Starved => return Ok(Next::Starved),
            Scan::End => return Ok(Next::End),
        };
        self.offset = self.forest.get(root).offset();
        self.scope.admit(&self.forest);
        let before: Mark = self.scope.mark();
        let mut elaborator = Elaborator { scope: &mut self.scope, terms, budget };
        elaborator.command(self.forest.get(root), &mut self.stack).map(Next::Command).map_err(|fault| {
            self.scope.rewind(before);
            self.forest.source.locate(fault)
        })
    }

    /// An error at the last command.
    pub(crate) fn error(&self, cause: impl Into<String>) -> ReadError {
        self.forest.source.error_at(self.offset, cause)
    }

    /// The first argument of the command just read, as it was written.
    pub(crate) fn argument(&self) -> &str {
        self.forest.get(0).items().nth(1).map_or("", Sexp::text)
    }

    /// The text behind the last command.
    pub(crate) fn unread(&self) -> &str {
        self.forest.unread()
    }

    /// The functions and constants in scope, in the order of their declaration.
    pub(crate) fn declared(&self) -> Vec<Symbol> {
        let symbol = |meaning: &Meaning| if let Meaning::Declared(symbol, _) = *meaning { Some(symbol) } else { None };
        self.scope.visible().filter_map(|global| symbol(&global.meaning)).collect()
    }

    /// The `:named` terms in scope.
    pub(crate) fn named(&self) -> impl Iterator<Item = (&str, Term)> {
        self.scope.visible().filter_map(|global| match global.meaning {
            Meaning::Named(term) => Some((self.forest.spelling(global.name), term)),
            _ => None,
        })
    }

    /// The axioms outside the stack: those of `--theory`, over the functions in scope, and of global definitions.
    pub(crate) fn theories(&self, terms: &mut Terms, options: &Options) -> Result<Problem, ReadError> {
        let mut problem = Problem { language: Language::SmtLib, ..Problem::default() };
        if !options.theories.is_empty() {
            native::add_theories(terms, &mut problem, &self.declared(), None, options)?;
        }
        problem.assertions.extend_from_slice(&self.stack.global_equations);
        Ok(problem)
    }
}

pub(super) fn is_operator(name: &str) -> bool {
    operators::Operator::named(name).is_some()
}
