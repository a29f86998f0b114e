//! The pipeline: from a problem and the user's settings to a verdict.

pub(crate) mod certify;
mod session;
mod settings;

pub(crate) use session::{Session, prove};
pub(crate) use settings::{EngineChoice, Settings, switches};
