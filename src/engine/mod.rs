//! An engine decides one branch modulo the axioms. Any engine works with any splitter.

pub(crate) mod cdcl;
pub(crate) mod eprover;
pub(crate) mod exchange;
pub(crate) mod sat;
pub(crate) mod superposition;

use crate::evidence::{Context, Fact, Step, Verdict};
use crate::logic::{Stop, Term};

/// A number of counted steps. Engines weigh their steps so that one is roughly a microsecond of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Effort(pub(crate) u64);

impl Effort {
    pub(crate) const UNLIMITED: Self = Self(u64::MAX);
}

/// A ground clause that follows from the axioms alone: it lists the negations of the branch formulas that it needs.
#[derive(Clone, Debug)]
pub(crate) struct Consequence {
    pub(crate) literals: Vec<Term>,
    pub(crate) step: Step,
}

pub(crate) trait Engine: Send {
    /// Adds formulas, of any shape, that hold in every later branch. After an error the engine may hold only some of
    /// them, and must not be asked again.
    fn assume(&mut self, cx: &mut Context, axioms: &[Fact]) -> Result<(), Stop>;

    /// Decides the axioms together with a branch: closed formulas, as a rule literals followed by whatever was left
    /// unsplit. A refutation names those of them that it used. Successive branches tend to share a prefix.
    fn decide(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Verdict;

    /// What a call of `decide` costs whatever the branch. `--split auto` hands a costly engine fewer, larger branches.
    fn overhead(&self) -> Effort {
        Effort(0)
    }

    /// The ground equalities and arithmetic facts derived since the last call, for another engine to use.
    fn consequences(&mut self, _cx: &mut Context) -> Vec<Consequence> {
        vec![]
    }
}

/// Makes an engine that has assumed nothing yet. Each thread calls it for its own.
pub(crate) type Factory<'a> = &'a (dyn Fn() -> Box<dyn Engine> + Sync);
