//! Reads a proof command by command. Only the terms and the clauses that are not yet forgotten stay in memory.

use super::lexer::{Lexer, Token, small_number};
use super::names::Names;
use super::scope::Scope;
use super::{Checked, Checker, Form, Rejection, Report, VERSION};
use crate::logic::{Args, Budget, Term, Terms};
use std::io::BufRead;

pub(super) struct Stream<R> {
    lexer: Lexer<R>,
    names: Names,
    /// The query of the next refutation, whose head has been read.
    awaited: Option<usize>,
    /// The step that is being read or checked.
    step: Option<usize>,
    report: Report,
}

impl<R: BufRead> Stream<R> {
    pub(super) fn open(input: R) -> Result<Self, Rejection> {
        let lexer: Lexer<R> = Lexer::new(input);
        let mut stream = Self { lexer, names: Names::default(), awaited: None, step: None, report: Report::default() };
        stream.header().and_then(|()| stream.advance()).map_err(|reason| stream.reject(reason))?;
        Ok(stream)
    }

    /// The problem poses its next query. If the next refutation is for it, that is checked.
    pub(super) fn query(&mut self, terms: &mut Terms, inputs: &[Term], budget: &Budget) -> Result<(), Rejection> {
        self.report.queries += 1;
        if self.awaited == Some(self.report.queries) {
            self.report.steps += self.refutation(terms, inputs, budget).map_err(|reason| self.reject(reason))?;
            self.report.refuted.push(self.report.queries);
            self.advance().map_err(|reason| self.reject(reason))?;
        }
        Ok(())
    }

    /// The problem has ended.
    pub(super) fn close(self) -> Result<Report, Rejection> {
        match self.awaited {
            Some(query) => Err(self.reject(format!("the problem has no further query with the number {query}"))),
            None if self.report.refuted.is_empty() => Err(self.reject("the proof holds no refutation")),
            None => Ok(self.report),
        }
    }

    fn reject(&self, reason: impl Into<String>) -> Rejection {
        Rejection { line: self.lexer.line, step: self.step, reason: reason.into() }
    }

    fn header(&mut self) -> Checked<()> {
        self.lexer.expect(Token::Open)?;
        self.lexer.keyword("coppice-proof")?;
        match self.lexer.number()? {
            VERSION => Ok(()),
            other => Err(format!("the proof has version {other}, and this program reads version {VERSION}").into()),
        }
    }

    /// Reads the head of the next refutation, or the end of the file.
    fn advance(&mut self) -> Checked<()> {
        self.awaited = None;
        if !self.lexer.more()? {
            return self.lexer.expect(Token::End);
        }
        self.lexer.keyword("refutation")?;
        self.awaited = Some(self.lexer.number()?);
        Ok(())
    }

    /// Checks the rest of a refutation of these formulas, and counts its steps.
    fn refutation(&mut self, terms: &mut Terms, inputs: &[Term], budget: &Budget) -> Checked<usize> {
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
