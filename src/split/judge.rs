//! Putting branches to an engine, and keeping what its answers mean for the whole problem.

use super::lemmas::Conflict;
use super::parallel::Share;
use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Reason, Verdict};
use crate::logic::{Set, Stop, Term};

/// After a branch stays undecided, only a counterexample can still settle the problem. This many are tried for one.
const MAX_UNDECIDED: usize = 8;

/// A closed branch has a conflict. An error is the answer to the whole problem.
pub(super) type Outcome = Result<Option<Conflict>, Box<Verdict>>;

impl From<Stop> for Box<Verdict> {
    fn from(stop: Stop) -> Self {
        Self::new(stop.into())
    }
}

pub(super) struct Judge<'a> {
    engine: Box<dyn Engine>,
    pub(super) assumptions: &'a [Term],
    /// The equations that were substituted away.
    definitions: &'a [Term],
    /// Every formula that some refutation used, kept only where there are assumptions.
    used: Set<Term>,
    undecided: Vec<Verdict>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(engine: Box<dyn Engine>, assumptions: &'a [Term], definitions: &'a [Term]) -> Self {
        Self { engine, assumptions, definitions, used: Set::default(), undecided: vec![] }
    }

    pub(super) fn overhead(&self) -> Effort {
        self.engine.overhead()
    }

    pub(super) fn assumes(&self, formula: Term) -> bool {
        self.assumptions.contains(&formula)
    }

    /// Decides the formulas under the assumptions.
    pub(super) fn decide(&mut self, cx: &mut Context, formulas: &[Term], effort: Effort) -> Verdict {
        let branch: Vec<Term> = [self.assumptions, formulas].concat();
        cx.stats.add("branches", 1);
        cx.stats.add("branch literals", formulas.len() as u64);
        let verdict: Verdict = self.engine.decide(cx, &branch, effort);
        if let Verdict::Refuted { used, .. } = &verdict
            && !self.assumptions.is_empty()
        {
            self.used.extend(used);
        }
        verdict
    }

    /// Takes the engine's last word on a branch.
    pub(super) fn accept(&mut self, cx: &mut Context, formulas: &[Term], verdict: Verdict) -> Outcome {
        match verdict {
            Verdict::Refuted { used, step } => Ok(Some(Conflict { formulas: used, step })),
            Verdict::Satisfiable(witness) if witness.model.is_some() && !self.definitions.is_empty() => {
                Err(self.complete_model(cx, formulas).into())
            }
            Verdict::Unknown(Reason::Incomplete(_) | Reason::Effort, _) => {
                self.undecided.push(verdict);
                if self.undecided.len() < MAX_UNDECIDED { Ok(None) } else { Err(self.undecided.swap_remove(0).into()) }
            }
            _ => Err(verdict.into()),
        }
    }

    /// A model has to give values to the constants that were substituted away.
    fn complete_model(&mut self, cx: &mut Context, formulas: &[Term]) -> Verdict {
        match self.engine.decide(cx, &[self.assumptions, formulas, self.definitions].concat(), Effort::UNLIMITED) {
            Verdict::Refuted { .. } => Verdict::Unknown(
                Reason::Failed("the engine refuted a branch that it had found a model of".into()),
                None,
            ),
            verdict => verdict,
        }
    }

    /// What the outcome at the root comes to.
    pub(super) fn sum_up(&mut self, outcome: Outcome) -> Share {
        match (outcome, self.undecided.drain(..).next()) {
            (Ok(Some(Conflict { formulas, step })), _) => Share::Final(Verdict::Refuted { used: formulas, step }),
            (Err(verdict), _) => Share::Final(*verdict),
            (Ok(None), Some(verdict)) => Share::Doubtful(verdict),
            (Ok(None), None) => {
                Share::Closed(self.assumptions.iter().copied().filter(|formula| self.used.contains(formula)).collect())
            }
        }
    }
}
