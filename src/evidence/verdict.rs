//! The three answers, each with what backs it.

use super::{Model, Step};
use crate::logic::{Stop, Term};
use std::fmt;

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    /// There is no model in which the assumptions in `used` hold. The step concludes the clause of their negations.
    Refuted {
        used: Vec<Term>,
        step: Step,
    },
    Satisfiable(Witness),
    /// With the candidate counterexample, if the search reached one.
    Unknown(Reason, Option<Counterexample>),
}

impl From<Stop> for Verdict {
    fn from(stop: Stop) -> Self {
        Self::Unknown(Reason::Stopped(stop), None)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Witness {
    pub(crate) counterexample: Counterexample,
    /// A model that was evaluated against the input. Without one, the answer rests on a saturation of all axioms.
    pub(crate) model: Option<Model>,
}

/// The case in which the formula holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counterexample {
    pub(crate) literals: Vec<Term>,
    /// Classes of two or more terms that are equal in this case.
    pub(crate) equalities: Vec<Vec<Term>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Stopped(Stop),
    /// The steps granted to this call are spent. Another call goes on from there.
    Effort,
    /// The search ended without a refutation, but cannot vouch for a model; the text says why.
    Incomplete(String),
    /// An outside prover could not be run, crashed or answered garbage.
    Failed(String),
}

impl From<Stop> for Reason {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Stopped(Stop::Timeout) => "the time limit was reached",
            Self::Stopped(Stop::Memory) => "the memory limit was reached",
            Self::Stopped(Stop::Cancelled) => "the run was interrupted",
            Self::Effort => "the limit on steps was reached",
            Self::Incomplete(cause) | Self::Failed(cause) => cause,
        })
    }
}
