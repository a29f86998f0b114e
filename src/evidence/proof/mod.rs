//! Proofs: recording the steps, and writing those that matter.

mod recorder;
mod spelling;
mod write;

pub(crate) use recorder::{Inference, Recorder, Rule, Step};
pub(crate) use write::Derivation;
