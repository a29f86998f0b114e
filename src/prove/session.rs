//! A stack of assertions that is checked again and again.
//!
//! The first check treats the problem as a whole. From the second on, one cdcl engine stays: it has assumed the
//! assertions outside all scopes, takes the others as assumptions, and so keeps what it learns.

use super::{Settings, auto, pipeline};
use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Fact, Reason, Rule, Step, Verdict};
use crate::logic::{Assertion, Contains, Language, Map, Problem, Role, Set, Stop, Term};

/// The steps that the lasting engine gets on a quantified problem, before all engines start on it afresh.
const LASTING_EFFORT: Effort = Effort(300_000);
/// The steps of the smoke test, which as a rule cannot end sooner.
const SMOKE_EFFORT: Effort = Effort(1_500_000);

/// Decides a problem once.
pub(crate) fn prove(cx: &mut Context, problem: &Problem, settings: &Settings) -> Verdict {
    pipeline::decide(cx, problem, &[], settings).unwrap_or_else(Verdict::from)
}

struct Lasting {
    engine: Box<dyn Engine>,
    /// How many assertions it has assumed.
    assumed: usize,
    /// Whether it records proofs.
    records: bool,
}

pub(crate) struct Session {
    problem: Problem,
    settings: Settings,
    /// The number of assertions at each `push`.
    scopes: Vec<usize>,
    was_checked: bool,
    lasting: Option<Lasting>,
}

impl Session {
    pub(crate) fn new(problem: Problem, settings: Settings) -> Self {
        Self { problem, settings, scopes: vec![], was_checked: false, lasting: None }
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
    /// Every call must be given the same context.
    pub(crate) fn check(&mut self, cx: &mut Context, assumptions: &[Term]) -> Verdict {
        self.try_check(cx, assumptions).unwrap_or_else(Verdict::from)
    }

    fn try_check(&mut self, cx: &mut Context, assumptions: &[Term]) -> Result<Verdict, Stop> {
        if std::mem::replace(&mut self.was_checked, true) && pipeline::is_unsplit(&self.settings) {
            let mut formulas = self.problem.assertions.iter().map(|assertion| &assertion.formula).chain(assumptions);
            let is_quantified: bool = formulas.any(|&formula| cx.terms.contains(formula, Contains::QUANTIFIER));
            let verdict: Verdict =
                self.check_again(cx, assumptions, if is_quantified { LASTING_EFFORT } else { Effort::UNLIMITED })?;
            match verdict {
                Verdict::Unknown(Reason::Stopped(_), _) => self.lasting = None,
                Verdict::Unknown(..) => return pipeline::decide(cx, &self.problem, assumptions, &self.settings),
                _ => cx.stats.note("engine", "cdcl, going on from the last check"),
            }
            return Ok(verdict);
        }
        pipeline::decide(cx, &self.problem, assumptions, &self.settings)
    }

    fn check_again(&mut self, cx: &mut Context, assumptions: &[Term], effort: Effort) -> Result<Verdict, Stop> {
        let (outer, scoped) =
            self.problem.assertions.split_at(self.scopes.first().copied().unwrap_or(self.problem.assertions.len()));
        let records: bool = cx.proof.on();
        self.lasting.take_if(|lasting| lasting.records != records);
        let lasting: &mut Lasting = self.lasting.get_or_insert_with(|| Lasting {
            engine: pipeline::engine(&self.settings.engine),
            assumed: 0,
            records,
        });
        let facts: Vec<Fact> = pipeline::inputs(cx, &outer[std::mem::replace(&mut lasting.assumed, outer.len())..]);
        lasting.engine.assume(cx, &facts)?;
        let branch: Vec<Term> =
            scoped.iter().map(|assertion| assertion.formula).chain(assumptions.iter().copied()).collect();
        let verdict: Verdict = lasting.engine.decide(cx, &branch, effort);
        let Verdict::Refuted { used, step } = verdict else { return Ok(verdict) };
        let asserted: Set<Term> = scoped.iter().map(|assertion| assertion.formula).collect();
        let (inputs, used): (Vec<Term>, Vec<Term>) = used.into_iter().partition(|formula| asserted.contains(formula));
        let premises: Vec<Step> =
            inputs.iter().map(|&formula| cx.proof.step(Rule::Input, &[formula], &[])).chain([step]).collect();
        let clause: Vec<Term> = used.iter().map(|&formula| cx.terms.not(formula)).collect();
        Ok(Verdict::Refuted { used, step: cx.proof.step(Rule::Resolution, &clause, &premises) })
    }

    /// The positions of axioms and hypotheses that contradict each other without the question, if some are found.
    /// An SMT-LIB script's question is its last assertion.
    pub(crate) fn smoke(&self, cx: &mut Context) -> Option<Vec<usize>> {
        let all: &[Assertion] = &self.problem.assertions;
        let given: &[Assertion] = if self.problem.language == Language::SmtLib { all.split_last()?.1 } else { all };
        let given = given.iter().enumerate().filter(|(_, assertion)| assertion.role != Role::Goal);
        let formulas: Vec<Term> = given.clone().map(|(_, assertion)| assertion.formula).collect();
        let positions: Map<Term, usize> = given.map(|(position, assertion)| (assertion.formula, position)).collect();
        match auto::decide(cx, &Problem::default(), &[], &formulas, &Settings::default(), SMOKE_EFFORT) {
            Ok(Verdict::Refuted { used, .. }) => {
                let mut found: Vec<usize> = used.iter().filter_map(|formula| positions.get(formula).copied()).collect();
                found.sort_unstable();
                Some(found)
            }
            _ => None,
        }
    }
}
