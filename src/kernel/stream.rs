//! Reads a proof command by command. Only the terms and the clauses that are not yet forgotten stay in memory.

use super::lexer::{Lexer, Token, small_number};
use super::names::Names;
use super::scope::Scope;
use super::{Checked, Checker, Form, Rejection, VERSION};
use crate::logic::{Args, Budget, Term, Terms};
use std::io::BufRead;

pub(super) struct Stream<R> {
    lexer: Lexer<R>,
    names: Names,
    /// The step that is being read or checked.
    step: Option<usize>,
}

impl<R: BufRead> Stream<R> {
    pub(super) fn new(input: R) -> Self {
        Self { lexer: Lexer::new(input), names: Names::default(), step: None }
    }

    pub(super) fn reject(&self, reason: impl Into<String>) -> Rejection {
        Rejection { line: self.lexer.line, step: self.step, reason: reason.into() }
    }

    pub(super) fn header(&mut self) -> Checked<()> {
        self.lexer.expect(Token::Open)?;
        self.lexer.keyword("coppice-proof")?;
        match self.lexer.number()? {
            VERSION => Ok(()),
            other => Err(format!("the proof has version {other}, and this program reads version {VERSION}").into()),
        }
    }

    /// The number of the next query that the proof refutes, or nothing at the proper end of the file.
    pub(super) fn next_query(&mut self) -> Checked<Option<usize>> {
        if !self.lexer.more()? {
            return self.lexer.expect(Token::End).map(|()| None);
        }
        self.lexer.keyword("refutation")?;
        self.lexer.number().map(Some)
    }

    /// The problem goes on in a new bank of terms.
    pub(super) fn forget_names(&mut self) {
        self.names = Names::default();
    }

    /// Checks the rest of a refutation of these formulas, and counts its steps.
    pub(super) fn refutation(&mut self, terms: &mut Terms, inputs: &[Term], budget: &Budget) -> Checked<usize> {
        self.names.update(terms);
        let mut checker = Checker::new(inputs, terms.symbol_count());
        let mut scope: Scope<'_, R> = Scope::new(&mut self.lexer, terms, &self.names);
        let mut clauses: Vec<Option<Box<[Term]>>> = vec![];
        while scope.lexer.more()? {
            budget.poll().map_err(|_| "the check was stopped by its limits")?;
            scope.lexer.next()?;
            match scope.lexer.word() {
                b"let" => scope.share()?,
                b"array" => scope.declare_array()?,
                b"fresh" => scope.declare_symbol()?,
                b"var" => scope.declare_variable()?,
                b"step" => {
                    self.step = Some(clauses.len() + 1);
                    clauses.push(Some(step(&mut scope, &mut checker, &clauses)?));
                    self.step = None;
                }
                b"forget" => {
                    while scope.lexer.next()? != Token::Close {
                        let position: usize = earlier(scope.lexer, &clauses)?.0;
                        clauses[position] = None;
                    }
                }
                _ => return scope.lexer.unexpected("a command"),
            }
        }
        match clauses.last() {
            Some(Some(last)) if last.is_empty() => Ok(clauses.len()),
            _ => Err("the last step does not conclude the empty clause".into()),
        }
    }
}

/// `(step NUMBER (LITERAL...) (RULE TERM...) PREMISE...)`
fn step<R: BufRead>(
    scope: &mut Scope<'_, R>,
    checker: &mut Checker,
    clauses: &[Option<Box<[Term]>>],
) -> Checked<Box<[Term]>> {
    if scope.lexer.number()? != clauses.len() + 1 {
        return scope.lexer.unexpected(&format!("the number {}", clauses.len() + 1));
    }
    scope.lexer.expect(Token::Open)?;
    let clause: Args = scope.terms_to_close()?;
    scope.lexer.expect(Token::Open)?;
    scope.lexer.next()?;
    let Some(form) = Form::named(scope.lexer.word()) else { return scope.lexer.unexpected("a rule") };
    let args: Args = scope.terms_to_close()?;
    let mut premises: Vec<&[Term]> = vec![];
    while scope.lexer.next()? != Token::Close {
        premises.push(earlier(scope.lexer, clauses)?.1);
    }
    match checker.check(scope.terms, form, &args, &premises, &clause) {
        Ok(()) => Ok(clause[..].into()),
        Err(reason) => Err(format!("{}: {reason}", form.name()).into()),
    }
}

/// The position and the clause of the step whose number was just read.
fn earlier<'a, R: BufRead>(lexer: &Lexer<R>, clauses: &'a [Option<Box<[Term]>>]) -> Checked<(usize, &'a [Term])> {
    let position: Option<usize> = small_number(lexer.word()).and_then(|number| number.checked_sub(1));
    let found: Option<(usize, &[Term])> = position.and_then(|at| Some((at, clauses.get(at)?.as_deref()?)));
    found.map_or_else(|| lexer.unexpected("an earlier step that is not forgotten"), Ok)
}
