//! A stack of assertions that is checked again and again.

use super::{EngineChoice, Settings};
use crate::engine::{Engine, cdcl::Cdcl, eprover::Eprover, exchange, superposition::Superposition};
use crate::evidence::{Context, Fact, Rule, Verdict};
use crate::logic::{Assertion, Problem, Term};
use crate::split::Plan;
use crate::{prepare, split};

/// Decides a problem once.
pub(crate) fn prove(cx: &mut Context, problem: &Problem, settings: &Settings) -> Verdict {
    Session::new(problem.clone(), settings.clone()).check(cx, &[])
}

pub(crate) struct Session {
    problem: Problem,
    settings: Settings,
    /// The number of assertions at each `push`.
    scopes: Vec<usize>,
}

impl Session {
    pub(crate) fn new(problem: Problem, settings: Settings) -> Self {
        Self { problem, settings, scopes: vec![] }
    }

    /// The assertions in force.
    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(crate) fn assert(&mut self, assertion: Assertion) {
        self.problem.assertions.push(assertion);
    }

    pub(crate) fn push(&mut self) {
        self.scopes.push(self.problem.assertions.len());
    }

    pub(crate) fn pop(&mut self) {
        if let Some(length) = self.scopes.pop() {
            self.problem.assertions.truncate(length);
        }
    }

    /// Decides the assertions together with closed formulas, of which a refutation names those that it used.
    pub(crate) fn check(&mut self, cx: &mut Context, assumptions: &[Term]) -> Verdict {
        let facts: Vec<Fact> = (self.problem.assertions.iter())
            .map(|a| Fact { formula: a.formula, step: cx.proof.step(Rule::Input, &[a.formula], &[]), role: a.role })
            .collect();
        let facts: Vec<Fact> = match prepare::formula::prepare(cx, &facts) {
            Ok(facts) => facts,
            Err(stop) => return stop.into(),
        };
        let engine = || -> Box<dyn Engine> {
            match &self.settings.engine {
                EngineChoice::Superposition => exchange::with_arithmetic(Box::new(Superposition::default())),
                EngineChoice::E(program) => exchange::with_arithmetic(Box::new(Eprover::new(program.clone()))),
                EngineChoice::Auto | EngineChoice::Cdcl => Box::new(Cdcl::default()),
            }
        };
        let plan = Plan { split: self.settings.split, learn: self.settings.learn, jobs: self.settings.jobs };
        split::run(cx, &facts, assumptions, plan, &engine)
    }
}
