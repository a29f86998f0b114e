//! Writers for the three languages. What they write has a model exactly if the problem has one, and is linear in the
//! DAG, but for `distinct` in TPTP.

mod names;
mod native;
mod plain;
mod sharing;
pub(crate) mod smtlib;
pub(crate) mod tptp;

use super::ReadError;
use crate::logic::{Budget, Language, Problem, Stop, Terms};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum WriteError {
    /// The text names what the language has no words for.
    Inexpressible(String),
    Stopped(Stop),
}

impl From<Stop> for WriteError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Inexpressible(what) => write!(out, "this format cannot express {what}"),
            Self::Stopped(_) => out.write_str("writing was cut short"),
        }
    }
}

impl From<WriteError> for ReadError {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Stopped(stop) => stop.into(),
            WriteError::Inexpressible(_) => Self::new(error.to_string()),
        }
    }
}

/// The text of a problem. It may add terms and symbols to the bank.
pub(crate) fn write(
    terms: &mut Terms,
    problem: &Problem,
    language: Language,
    budget: &Budget,
) -> Result<String, WriteError> {
    match language {
        Language::SmtLib => smtlib::problem(terms, problem, budget),
        Language::Native => {
            let problem: Problem = plain::without_theories(terms, problem, plain::Booleans::Keep, budget)?;
            Ok(native::problem(terms, &problem, budget)?)
        }
        Language::Tptp => {
            let problem: Problem = plain::without_theories(terms, problem, plain::Booleans::Encode, budget)?;
            let problem: Problem = plain::with_definitions(terms, &problem, budget)?;
            Ok(tptp::problem(terms, &problem, budget)?)
        }
    }
}

/// The line that goes before a written problem to tell `coppice check` and other tools its answer.
pub(crate) fn status_line(problem: &Problem, language: Language, satisfiable: bool) -> &'static str {
    match (language, satisfiable, tptp::conjecture(problem).is_some()) {
        (Language::Native, false, _) => "; expect: valid\n",
        (Language::Native, true, _) => "; expect: invalid\n",
        (Language::SmtLib, false, _) => "(set-info :status unsat)\n",
        (Language::SmtLib, true, _) => "(set-info :status sat)\n",
        (Language::Tptp, false, true) => "% Status : Theorem\n",
        (Language::Tptp, true, true) => "% Status : CounterSatisfiable\n",
        (Language::Tptp, false, false) => "% Status : Unsatisfiable\n",
        (Language::Tptp, true, false) => "% Status : Satisfiable\n",
    }
}
