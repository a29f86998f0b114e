//! The E prover as a subprocess.

use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Fact, Reason, Switch, Verdict};
use crate::logic::{Stop, Term};

pub(crate) const SWITCHES: &[Switch] = &[];

#[derive(Default)]
pub(crate) struct Eprover;

impl Eprover {
    /// Finds E at `path`, or else on the search path. The error tells a user how to install it.
    pub(crate) fn locate(_path: Option<&std::path::Path>) -> Result<std::path::PathBuf, String> {
        Err("this engine is not built yet".into())
    }

    pub(crate) fn new(_program: std::path::PathBuf) -> Self {
        Self
    }
}

impl Engine for Eprover {
    fn assume(&mut self, _: &mut Context, _: &[Fact]) -> Result<(), Stop> {
        Ok(())
    }

    fn decide(&mut self, _: &mut Context, _: &[Term], _: Effort) -> Verdict {
        Verdict::Unknown(Reason::Incomplete("this engine is not built yet".into()), None)
    }
}
