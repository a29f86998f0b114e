//! A script as the problems that its `check-sat` commands pose, for those who answer no other command.

use super::{Command, Next, Reader, Written};
use crate::logic::{Assertion, Problem, Role, Terms};
use crate::syntax::{Options, ReadError, Source};

#[derive(Debug)]
pub(crate) struct Queries {
    reader: Reader,
    assertions: Vec<Assertion>,
    /// The number of assertions at each `push`.
    levels: Vec<usize>,
}

impl Queries {
    pub(crate) fn new(source: Source) -> Self {
        Self { reader: Reader::new(source), assertions: vec![], levels: vec![] }
    }

    /// Reads on to the next `check-sat`, and gives its assumptions.
    pub(crate) fn advance(&mut self, terms: &mut Terms, options: &Options) -> Result<Option<Vec<Written>>, ReadError> {
        while let Next::Command(command) = self.reader.next(terms, &options.budget)? {
            match command {
                Command::CheckSat(assumptions) => return Ok(Some(assumptions)),
                Command::Exit => break,
                Command::Assert(assertion) => self.assertions.push(assertion),
                Command::Define(axioms) => self.assertions.extend(axioms),
                Command::Push(count) => self.levels.resize(self.levels.len() + count, self.assertions.len()),
                Command::Pop(count) => {
                    if let Some(kept) = self.levels.drain(self.levels.len() - count..).next() {
                        self.assertions.truncate(kept);
                    }
                }
                Command::Reset | Command::ResetAssertions => (self.assertions, self.levels) = (vec![], vec![]),
                _ => {}
            }
        }
        Ok(None)
    }

    /// All that is in force here, with these assumptions.
    pub(crate) fn problem(
        &self,
        terms: &mut Terms,
        assumptions: &[Written],
        options: &Options,
    ) -> Result<Problem, ReadError> {
        let mut problem: Problem = self.reader.theories(terms, options)?;
        problem.assertions.extend_from_slice(&self.assertions);
        problem.assertions.extend(assumptions.iter().map(|it| Assertion::new(it.term, Role::Hypothesis)));
        Ok(problem)
    }
}

/// The problem that one `check-sat` of a script poses; all its assertions, if it has none.
pub(in crate::syntax) fn read(terms: &mut Terms, source: Source, options: &Options) -> Result<Problem, ReadError> {
    let mut queries = Queries::new(source);
    let wanted: usize = options.query.unwrap_or(1);
    let mut chosen: Option<Problem> = None;
    let mut count: usize = 0;
    while let Some(assumptions) = queries.advance(terms, options)? {
        count += 1;
        if count == wanted {
            chosen = Some(queries.problem(terms, &assumptions, options)?);
        } else if options.query.is_none() {
            return Err(queries
                .reader
                .error("this command takes one problem, but the script has a second `check-sat`"));
        }
    }
    match chosen {
        Some(problem) => Ok(problem),
        None if wanted == 1 => queries.problem(terms, &[], options),
        None => Err(queries.reader.error(format!("the script has no `check-sat` number {wanted}"))),
    }
}
