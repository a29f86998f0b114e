//! The cdcl engine.

use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Fact, Reason, Switch, Verdict};
use crate::logic::{Stop, Term};

pub(crate) const SWITCHES: &[Switch] = &[];

#[derive(Default)]
pub(crate) struct Cdcl;

impl Engine for Cdcl {
    fn assume(&mut self, _: &mut Context, _: &[Fact]) -> Result<(), Stop> {
        Ok(())
    }

    fn decide(&mut self, _: &mut Context, _: &[Term], _: Effort) -> Verdict {
        Verdict::Unknown(Reason::Incomplete("this engine is not built yet".into()), None)
    }
}
