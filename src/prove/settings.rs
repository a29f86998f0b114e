//! What the user chose, and the table of all switches.

use crate::engine::cdcl;
use crate::evidence::Switch;
use crate::split::Split;
use crate::{prepare, split};
use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum EngineChoice {
    #[default]
    Auto,
    Superposition,
    /// With the path of E's program.
    E(PathBuf),
    Cdcl,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) engine: EngineChoice,
    pub(crate) split: Split,
    pub(crate) learn: bool,
    pub(crate) jobs: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { engine: EngineChoice::Auto, split: Split::Auto, learn: true, jobs: 1 }
    }
}

pub(crate) fn switches() -> impl Iterator<Item = Switch> {
    [prepare::formula::SWITCHES, split::SWITCHES, cdcl::SWITCHES].into_iter().flatten().copied()
}
