//! Puts the failures of one encoding to the prover.

use super::obligation::Obligation;
use super::{Checker, Task};
use crate::evidence::{Context, Reason, Verdict};
use crate::logic::{Budget, Stop, Term, Terms};
use crate::program::ast::Check;
use crate::program::encode::{Encoding, Halt, Mode, encode};
use crate::program::interpret::Value;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Without a time limit of the user's, the prover gets this long for an obligation with arithmetic or quantifiers,
/// on which it might never end.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);

/// A function, encoded for the inputs of one shape or for all.
pub(super) struct Encoded<'a> {
    function: usize,
    shape: Option<&'a [usize]>,
    mode: Mode,
    terms: Terms,
    pub(super) encoding: Encoding,
}

impl Encoded<'_> {
    pub(super) fn size(&self) -> usize {
        self.terms.count()
    }
}

pub(super) enum Reply {
    Holds,
    /// With the scalars of an input, if the prover gave any. Without a reason, the formula has a model.
    Open {
        scalars: Option<Vec<Value>>,
        reason: Option<Reason>,
    },
}

impl Checker<'_> {
    pub(super) fn encode<'s>(
        &self,
        function: usize,
        shape: Option<&'s [usize]>,
        mode: Mode,
    ) -> Result<Encoded<'s>, Halt> {
        let mut terms = Terms::default();
        let encoding: Encoding = encode(&mut terms, &self.cx.budget, self.summaries, function, shape, mode)?;
        Ok(Encoded { function, shape, mode, terms, encoding })
    }

    /// Whether the formula, which says that `check` fails or else that the precondition holds, has a model.
    pub(super) fn ask(&mut self, encoded: &Encoded<'_>, check: Option<Check>, formula: Term) -> Result<Reply, Stop> {
        let (budget, switches) = (self.cx.budget.clone(), self.cx.switches.clone());
        let mut cx = Context { budget, switches, seed: self.cx.seed, ..Context::default() };
        let obligation = Obligation::new(&encoded.terms, formula, &encoded.encoding.inputs, &mut cx.terms);
        let watch: Option<mpsc::Sender<()>> =
            (!obligation.is_equational && cx.budget.remaining().is_none()).then(|| lose_patience(&mut cx.budget));
        let function = &self.summaries.program.functions[encoded.function];
        let cells: Option<usize> = encoded.shape.map(|shape| shape.iter().sum());
        let task = Task { function: &function.name, check, cells };
        let verdict: Verdict = (self.prover)(&task, &mut cx, &obligation.problem);
        self.cx.stats.add("obligations", 1);
        self.cx.stats.merge(std::mem::take(&mut cx.stats));
        let reason: Option<Reason> = match &verdict {
            Verdict::Refuted { .. } => return Ok(Reply::Holds),
            Verdict::Satisfiable(_) => None,
            Verdict::Unknown(reason, _) => Some(reason.clone()),
        };
        let scalars: Option<Vec<Value>> = check.and(encoded.shape).and_then(|_| obligation.scalars(&mut cx, verdict));
        drop(watch);
        if reason.is_some() || scalars.is_none() {
            self.cx.budget.poll()?;
        }
        Ok(Reply::Open { scalars, reason })
    }

    /// Asks again about a check that only some instances of the quantifiers did not settle.
    pub(super) fn ask_exactly(&mut self, encoded: &Encoded<'_>, check: Check) -> Result<Reply, Halt> {
        let exact: Encoded<'_> =
            self.encode(encoded.function, encoded.shape, Mode { quantifiers: true, ..encoded.mode })?;
        match exact.encoding.failures.iter().find(|failure| failure.0 == check) {
            Some(&(_, fails)) => Ok(self.ask(&exact, Some(check), fails)?),
            None => Ok(Reply::Holds),
        }
    }
}

/// Narrows the budget to one that is cancelled after [`PATIENCE`], unless the result is dropped first.
fn lose_patience(budget: &mut Budget) -> mpsc::Sender<()> {
    let ((child, cancel), (sender, receiver)) = (budget.child(), mpsc::channel());
    *budget = child;
    let wait = move || {
        if receiver.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            cancel.cancel();
        }
    };
    // Without the thread there is no limit, as in any other run of the prover.
    let _ = std::thread::Builder::new().spawn(wait);
    sender
}
