//! A problem is a list of closed formulas, and asks whether they have a model together. A question is stored negated.

use super::Term;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Language {
    Native,
    #[default]
    SmtLib,
    Tptp,
}

/// What a formula is for. It guides the search and the smoke test, never the meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Axiom,
    /// An SMT-LIB assertion or a TPTP hypothesis.
    Hypothesis,
    /// The negated question.
    Goal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) file: Arc<str>,
    pub(crate) line: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Assertion {
    pub(crate) formula: Term,
    pub(crate) role: Role,
    pub(crate) name: Option<Arc<str>>,
    pub(crate) origin: Option<Origin>,
    /// The position in [`Problem::theories`] of the block that states it.
    pub(crate) theory: Option<usize>,
}

impl Assertion {
    pub(crate) fn new(formula: Term, role: Role) -> Self {
        Self { formula, role, name: None, origin: None, theory: None }
    }
}

/// A `(theory NAME (extends ...) (axioms ...))` of the native syntax.
#[derive(Clone, Debug)]
pub(crate) struct TheoryBlock {
    pub(crate) name: Arc<str>,
    pub(crate) extends: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub(crate) language: Language,
    pub(crate) assertions: Vec<Assertion>,
    pub(crate) theories: Vec<TheoryBlock>,
    /// Whether the input asks for validity (a native question, a TPTP conjecture). It chooses the answer's word.
    pub(crate) has_question: bool,
}
