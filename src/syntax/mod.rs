//! Source text and its errors; reading and writing the native syntax, SMT-LIB and TPTP.

mod error;
pub(crate) mod expectation;
mod native;
mod sexp;
pub(crate) mod smtlib;
pub(crate) mod source;
pub(crate) mod theories;
mod tptp;
pub(crate) mod write;

pub(crate) use error::ReadError;
pub(crate) use source::{Source, language_of_path};
pub(crate) use tptp::included;
pub(crate) use write::{status_line, write};

use crate::logic::{Budget, Language, Problem, Term, Terms};
use std::path::Path;

/// How a problem is read. The default adds no theory and has no limit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// What `--theory` was given: names of built-in theories, or paths.
    pub(crate) theories: Vec<String>,
    pub(crate) budget: Budget,
    /// Which `check-sat` of a script is meant, counted from 1. Without it, a script may have only one.
    pub(crate) query: Option<usize>,
}

/// Reads a file in any of the three languages.
pub(crate) fn load(terms: &mut Terms, path: &Path, options: &Options) -> Result<Problem, ReadError> {
    let source = Source::read(path)?;
    let language: Language = source.language()?;
    read(terms, source, language, options)
}

/// Reads a problem from a string.
pub(crate) fn parse(terms: &mut Terms, text: &str, language: Language) -> Result<Problem, ReadError> {
    read(terms, Source::new("input", text), language, &Options::default())
}

pub(crate) fn read(
    terms: &mut Terms,
    source: Source,
    language: Language,
    options: &Options,
) -> Result<Problem, ReadError> {
    match language {
        Language::Native => native::read(terms, source, options),
        Language::SmtLib => smtlib::read(terms, source, options),
        Language::Tptp => tptp::read(terms, source, options),
    }
}

/// That a real is an integer.
fn is_integral(terms: &mut Terms, real: Term) -> Term {
    let floor: Term = terms.floor(real);
    let floor: Term = terms.real(floor);
    terms.eq(floor, real)
}
