//! What is wrong with an input, and where.

use crate::logic::{Stop, Term, Terms};
use std::fmt;
use std::sync::Arc;

/// Why a text gave no problem.
#[derive(Clone, Debug)]
pub(crate) enum ReadError {
    Bad(Box<Diagnostic>),
    Stopped(Stop),
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub(crate) cause: String,
    pub(crate) place: Option<Place>,
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) file: Arc<str>,
    /// Lines and columns count from 1; a column is a character.
    pub(crate) line: u32,
    pub(crate) column: usize,
    /// The line, or the part of a long one around the place.
    pub(crate) excerpt: String,
    /// The place's byte offset in the excerpt.
    pub(crate) offset: usize,
}

impl ReadError {
    /// An error that belongs to no line.
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self::Bad(Box::new(Diagnostic { cause: cause.into(), place: None }))
    }
}

impl From<Stop> for ReadError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// `FILE:LINE:COLUMN: CAUSE`.
impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stopped(_) => out.write_str("reading was cut short"),
            Self::Bad(diagnostic) => match &diagnostic.place {
                Some(place) => write!(out, "{}:{}:{}: {}", place.file, place.line, place.column, diagnostic.cause),
                None => out.write_str(&diagnostic.cause),
            },
        }
    }
}

/// An error inside a reader, which knows a byte offset but not yet its line.
#[derive(Debug)]
pub(super) enum Fault {
    At(Box<(usize, String)>),
    Stopped(Stop),
}

pub(super) type Parsed<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    pub(super) fn at(offset: usize, cause: impl Into<String>) -> Self {
        Self::At(Box::new((offset, cause.into())))
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// A piece of input in backquotes, cut short if it is long.
pub(super) fn quote(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// "`f` takes 2 arguments, not 3".
pub(super) fn wrong_arity(name: &str, expected: usize, found: usize) -> String {
    format!("{} takes {expected} argument{}, not {found}", quote(name), if expected == 1 { "" } else { "s" })
}

/// The cause for which these operands of arithmetic are refused. A chain of shared squares doubles a number's length
/// at each link.
pub(super) fn overlong_number(terms: &Terms, operands: &[Term]) -> Option<String> {
    const MAX_BITS: usize = 1 << 20;
    let mut numbers = operands.iter().filter_map(|&operand| terms.as_number(operand));
    numbers
        .any(|number| number.is_longer_than(MAX_BITS))
        .then(|| format!("a factor or divisor may have {MAX_BITS} bits at most"))
}
