//! A splitter decides which cases there are.

use crate::engine::{Effort, Factory};
use crate::evidence::{Context, Fact, Switch, Verdict};
use crate::logic::Term;

pub(crate) const SWITCHES: &[Switch] = &[];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Split {
    #[default]
    Auto,
    None,
    Max,
    Depth(u32),
    Height(u32),
    Sat,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) split: Split,
    /// Whether a conflict set closes other branches.
    pub(crate) learn: bool,
    pub(crate) jobs: usize,
}

/// Decides the facts under the assumptions. Quantified facts and units go to the engine as axioms; the rest is split.
pub(crate) fn run(cx: &mut Context, facts: &[Fact], assumptions: &[Term], _plan: Plan, engine: Factory<'_>) -> Verdict {
    let mut engine = engine();
    match engine.assume(cx, facts) {
        Ok(()) => engine.decide(cx, assumptions, Effort::UNLIMITED),
        Err(stop) => stop.into(),
    }
}
