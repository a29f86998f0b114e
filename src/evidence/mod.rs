//! What backs an answer: proofs, models and verdicts, and the context in which every pass works.

mod context;
mod model;
pub(crate) mod proof;
mod verdict;

pub(crate) use context::{Context, Fact, Stats, Switch};
pub(crate) use model::{Model, distinct_objects, is_finite};
pub(crate) use proof::{Recorder, Rule, Step};
pub(crate) use verdict::{Counterexample, Reason, Verdict, Witness};
