//! The pipeline: from a problem and the user's settings to a verdict.

mod auto;
pub(crate) mod certify;
mod metered;
mod pipeline;
mod portfolio;
mod session;
mod settings;

pub(crate) use pipeline::{engine, inputs, prepared, profile};
pub(crate) use session::{Session, prove};
pub(crate) use settings::{EngineChoice, Settings, switches};
