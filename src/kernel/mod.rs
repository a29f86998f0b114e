//! The proof checker, after chapter 5 of [THESIS]. It reads the problem itself and trusts nothing of the prover but
//! `logic` and the readers of `syntax`. `docs/proofs.md` gives the format; `rules.txt` and `checker.rs` give the rules.

mod checker;
mod congruence;
mod connectives;
mod datatypes;
mod farkas;
mod fresh;
mod lexer;
mod limits;
mod names;
mod operators;
mod polynomial;
mod problem;
mod quantifiers;
mod resolution;
mod rewrite;
mod scope;
mod stream;
mod symmetry;
#[cfg(test)]
mod tests;
pub(crate) mod towers;

pub(crate) use checker::{Checker, Form};
pub(crate) use farkas::{Comparison, Relation};
pub(crate) use names::Speller;
pub(crate) use problem::check;
pub(crate) use rewrite::RULES;
pub(crate) use symmetry::precedence;

use crate::syntax::ReadError;
use std::borrow::Cow;
use std::fmt;

/// The version of the format of proofs.
pub(crate) const VERSION: usize = 1;

/// The error says what is wrong; the stream adds where.
pub(crate) type Checked<T> = Result<T, Cow<'static, str>>;

/// What an accepted proof shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Report {
    /// The numbers, from 1, of the queries that have no model.
    pub(crate) refuted: Vec<usize>,
    /// How many queries the problem poses.
    pub(crate) queries: usize,
    pub(crate) steps: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Refusal {
    /// The fault is in the problem.
    Unreadable(ReadError),
    Rejected(Rejection),
}

impl From<ReadError> for Refusal {
    fn from(error: ReadError) -> Self {
        Self::Unreadable(error)
    }
}

impl From<Rejection> for Refusal {
    fn from(rejection: Rejection) -> Self {
        Self::Rejected(rejection)
    }
}

/// Where and why a proof fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rejection {
    pub(crate) line: usize,
    pub(crate) step: Option<usize>,
    pub(crate) reason: String,
}

impl fmt::Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.step {
            Some(step) => write!(out, "step {step}, line {}: {}", self.line, self.reason),
            None => write!(out, "line {}: {}", self.line, self.reason),
        }
    }
}
