//! A limit in steps on a whole run of a splitter, which itself knows only the budget.

use crate::engine::{Consequence, Effort, Engine, Factory};
use crate::evidence::{Context, Fact, Reason, Verdict};
use crate::logic::{Budget, Cancel, Stop, Term};

/// The steps granted at a time. A branch that needs fewer is charged an eighth of them.
const SLICE: u64 = 16_000;

struct Metered {
    engine: Box<dyn Engine>,
    left: u64,
    end: Cancel,
}

/// Runs `work` with engines that end its budget once one of them has spent `effort`. None if that happened.
pub(super) fn within(
    cx: &mut Context,
    effort: Effort,
    engine: Factory<'_>,
    work: impl FnOnce(&mut Context, Factory<'_>) -> Verdict,
) -> Option<Verdict> {
    let (budget, end) = cx.budget.child();
    let outer: Budget = std::mem::replace(&mut cx.budget, budget);
    let verdict: Verdict = work(cx, &|| Box::new(Metered { engine: engine(), left: effort.0, end: end.clone() }));
    let inner: Budget = std::mem::replace(&mut cx.budget, outer);
    let is_spent: bool = matches!(verdict, Verdict::Unknown(..)) && inner.poll().is_err() && cx.budget.poll().is_ok();
    (!is_spent).then_some(verdict)
}

impl Engine for Metered {
    fn assume(&mut self, cx: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        self.engine.assume(cx, axioms)
    }

    fn decide(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Verdict {
        // An engine that starts afresh on each call cannot be fed in slices.
        let slice: u64 = if self.overhead() > Effort(0) { self.left } else { SLICE };
        let mut wanted: u64 = effort.0;
        while self.left > 0 {
            let granted: u64 = slice.min(wanted);
            let verdict: Verdict = self.engine.decide(cx, branch, Effort(granted));
            let is_open: bool = matches!(verdict, Verdict::Unknown(Reason::Effort, _));
            self.left = self.left.saturating_sub(if is_open { granted } else { SLICE / 8 + self.overhead().0 });
            wanted -= granted;
            if !is_open || wanted == 0 {
                return verdict;
            }
        }
        self.end.cancel();
        Stop::Cancelled.into()
    }

    fn overhead(&self) -> Effort {
        self.engine.overhead()
    }

    fn consequences(&mut self, cx: &mut Context) -> Vec<Consequence> {
        self.engine.consequences(cx)
    }
}
