//! The proof checker, after chapter 5 of [THESIS]. It reads the problem itself and trusts nothing of the prover but
//! `logic` and the readers of `syntax`. `docs/proofs.md` gives the format; `rules.txt` and `checker.rs` give the rules.

mod checker;
mod congruence;
mod connectives;
mod datatypes;
mod farkas;
mod fresh;
mod lexer;
mod names;
mod operators;
mod polynomial;
mod quantifiers;
mod resolution;
mod rewrite;
mod scope;
mod stream;

pub(crate) use checker::{Checker, Form};
pub(crate) use farkas::{Comparison, Relation};
pub(crate) use names::Speller;
pub(crate) use rewrite::RULES;

use std::borrow::Cow;
use std::fmt;

/// The version of the format of proofs.
pub(crate) const VERSION: usize = 1;

/// The error says what is wrong; the stream adds where.
pub(crate) type Checked<T> = Result<T, Cow<'static, str>>;

/// Why a proof is not accepted.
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
