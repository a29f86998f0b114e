//! One problem, from its assertions to a verdict, with the engine and the splitter that the user named.

use super::{EngineChoice, Settings, auto, metered};
use crate::engine::cdcl::{Cdcl, Profile, Tactic};
use crate::engine::{Effort, Engine, eprover::Eprover, exchange, superposition::Superposition};
use crate::evidence::{Context, Fact, Rule, Verdict};
use crate::logic::{Assertion, Problem, Stop, Term};
use crate::prepare::formula;
use crate::split::{self, Plan, Split};

/// The steps that a saturation engine may spend on a part of the axioms before the part is widened.
const PARTIAL_EFFORT: Effort = Effort(300_000);

pub(crate) fn inputs(cx: &mut Context, assertions: &[Assertion]) -> Vec<Fact> {
    let fact = |&Assertion { formula, role, .. }: &Assertion| Fact {
        formula,
        step: cx.proof.step(Rule::Input, &[formula], &[]),
        role,
    };
    assertions.iter().map(fact).collect()
}

/// An engine for the branches of a splitter.
pub(crate) fn engine(choice: &EngineChoice) -> Box<dyn Engine> {
    match choice {
        EngineChoice::Superposition => exchange::with_arithmetic(Box::new(Superposition::default())),
        EngineChoice::E(program) => exchange::with_arithmetic(Box::new(Eprover::new(program.clone()))),
        EngineChoice::Cdcl => Box::new(Cdcl::default()),
        EngineChoice::Auto => Box::new(Cdcl::default().with_partner(Box::new(Superposition::default()))),
    }
}

/// The facts as a splitter takes them for that engine. A model must also give a meaning to unfolded symbols.
pub(crate) fn prepared(
    cx: &mut Context,
    facts: &[Fact],
    assumptions: &[Term],
    choice: &EngineChoice,
) -> Result<Vec<Fact>, Stop> {
    match choice {
        EngineChoice::Superposition | EngineChoice::E(_) => formula::prepare_under(cx, facts, assumptions),
        EngineChoice::Cdcl | EngineChoice::Auto => formula::prepare(cx, facts),
    }
}

/// Whether the settings leave the Boolean structure to the cdcl engine.
pub(super) fn is_unsplit(settings: &Settings) -> bool {
    matches!(settings.engine, EngineChoice::Auto | EngineChoice::Cdcl)
        && matches!(settings.split, Split::Auto | Split::None)
}

pub(super) fn decide(
    cx: &mut Context,
    problem: &Problem,
    assumptions: &[Term],
    settings: &Settings,
) -> Result<Verdict, Stop> {
    let facts: Vec<Fact> = inputs(cx, &problem.assertions);
    if is_unsplit(settings) {
        return auto::decide(cx, problem, &facts, assumptions, settings, Effort::UNLIMITED);
    }
    let plan = Plan { split: settings.split, learn: settings.learn, jobs: settings.jobs };
    let factory = || engine(&settings.engine);
    let mut rounds: Vec<Vec<usize>> = formula::relevance_rounds(cx, problem)?;
    rounds.pop();
    for round in
        rounds.into_iter().filter(|_| matches!(settings.engine, EngineChoice::Superposition | EngineChoice::E(_)))
    {
        let part: Vec<Fact> = round.iter().map(|&position| facts[position]).collect();
        let part: Vec<Fact> = prepared(cx, &part, assumptions, &settings.engine)?;
        let verdict: Option<Verdict> = metered::within(cx, PARTIAL_EFFORT, &factory, |cx, engine| {
            split::run(cx, &part, assumptions, plan, engine)
        });
        if let Some(refuted @ Verdict::Refuted { .. }) = verdict {
            cx.stats.note("axioms", format!("{} of {} assertions sufficed", round.len(), facts.len()));
            return Ok(refuted);
        }
    }
    let facts: Vec<Fact> = prepared(cx, &facts, assumptions, &settings.engine)?;
    Ok(split::run(cx, &facts, assumptions, plan, &factory))
}

/// Runs instantiation alone, and reports what each axiom cost.
pub(crate) fn profile(cx: &mut Context, problem: &Problem, effort: Effort) -> (Verdict, Profile) {
    let (facts, mut engine) = (inputs(cx, &problem.assertions), Cdcl::once(Tactic::default()).without_enumeration());
    let verdict: Verdict = engine.assume(cx, &facts).map_or_else(Verdict::from, |()| engine.decide(cx, &[], effort));
    (verdict, engine.profile())
}
