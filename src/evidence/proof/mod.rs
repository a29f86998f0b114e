//! Proofs: recording the steps, and writing those that matter.

mod recorder;

pub(crate) use recorder::{Recorder, Rule, Step};
