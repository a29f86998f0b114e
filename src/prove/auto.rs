//! `auto`: which splitter and which engines get a problem, and with what share of the steps.

use super::portfolio::{self, Entrant, Source};
use super::{EngineChoice, Settings, metered, pipeline};
use crate::engine::cdcl::{Cdcl, Tactic, Team};
use crate::engine::{Effort, Engine, superposition::Superposition};
use crate::evidence::{Context, Fact, Reason, Verdict};
use crate::logic::{Contains, Problem, Stop, Term};
use crate::prepare::formula;
use crate::split::{self, Plan, Split};

/// The steps that saturation gets on the branches of the BDD, before the engines take the whole problem.
const LIFTED_EFFORT: Effort = Effort(400_000);

/// The steps that one search gets alone on a problem without quantifiers.
const HEAD_START: Effort = Effort(30_000);

/// These make few instances at a time. The second also draws on more triggers, and the last two on enumeration.
const CAUTIOUS: Tactic =
    Tactic { first_eager: 0, last_eager: 1, enumerate_from: u32::MAX, liberal: false, algebra: false, contrary: false };
const THOROUGH: Tactic = Tactic { enumerate_from: 2, liberal: true, algebra: true, ..CAUTIOUS };
const ENUMERATIVE: Tactic = Tactic { last_eager: 0, enumerate_from: 1, algebra: true, ..CAUTIOUS };

/// `limit` bounds the steps of all engines together.
pub(super) fn decide(
    cx: &mut Context,
    problem: &Problem,
    facts: &[Fact],
    assumptions: &[Term],
    settings: &Settings,
    limit: Effort,
) -> Result<Verdict, Stop> {
    let mentions = |what: Contains| {
        facts.iter().map(|fact| &fact.formula).chain(assumptions).any(|&formula| cx.terms.contains(formula, what))
    };
    let cdcl = |tactic: Tactic| cdcl_for(tactic, assumptions);
    let all = || -> Source<'_> { Box::new(|_| Ok(Some(facts.to_vec()))) };
    if !mentions(Contains::QUANTIFIER) {
        return decide_ground(cx, facts, assumptions, settings.jobs, limit);
    }
    let saturates: bool = settings.engine == EngineChoice::Auto;
    let is_pure: bool = !mentions(Contains::ARITHMETIC | Contains::OPAQUE);
    let is_conditional = |fact: &Fact| {
        cx.terms.contains(fact.formula, Contains::CONDITIONAL) && !cx.terms.contains(fact.formula, Contains::QUANTIFIER)
    };
    if saturates
        && is_pure
        && settings.split == Split::Auto
        && facts.iter().any(is_conditional)
        && let Some(verdict) = lift_and_saturate(cx, facts, assumptions, settings)?
    {
        cx.stats.note("engine", "superposition on the branches of the BDD, since the problem has axioms and conditional terms but no arithmetic");
        return Ok(verdict);
    }

    let first: Cdcl = cdcl(Tactic::default());
    let first: Cdcl = if saturates { first.with_partner(Box::new(Superposition::default())) } else { first };
    let mut entrants: Vec<Entrant<'_>> = vec![
        Entrant::new("cdcl, instantiating eagerly", 4, Box::new(first), all()),
        Entrant::new("cdcl, instantiating cautiously", 2, Box::new(cdcl(CAUTIOUS)), all()).after(1),
        Entrant::new("cdcl, instantiating thoroughly", 2, Box::new(cdcl(THOROUGH)), all()).after(2),
        Entrant::new("cdcl, enumerating", 1, Box::new(cdcl(ENUMERATIVE)), all()).after(3),
    ];
    if saturates {
        let whole = |cx: &mut Context| formula::prepare_under(cx, facts, assumptions).map(Some);
        let nearest = |cx: &mut Context| {
            let rounds: Vec<Vec<usize>> = formula::relevance_rounds(cx, problem)?;
            let part: Option<Vec<Fact>> = (rounds.len() > 1)
                .then(|| rounds[(rounds.len() - 1) / 2].iter().map(|&position| facts[position]).collect());
            part.map(|part| formula::prepare_under(cx, &part, assumptions)).transpose()
        };
        let superposition = || pipeline::engine(&EngineChoice::Superposition);
        entrants.push(
            Entrant::new("superposition", if is_pure { 14 } else { 4 }, superposition(), Box::new(whole))
                .after(if is_pure { 0 } else { 4 }),
        );
        entrants.push(
            Entrant::new(
                "superposition on the relevant axioms",
                if is_pure { 2 } else { 1 },
                superposition(),
                Box::new(nearest),
            )
            .refuting_only()
            .after(if is_pure { 2 } else { 4 }),
        );
    }
    Ok(portfolio::run(cx, entrants, assumptions, settings.jobs, limit))
}

fn cdcl_for(tactic: Tactic, assumptions: &[Term]) -> Cdcl {
    if assumptions.is_empty() { Cdcl::once(tactic) } else { Cdcl::incremental(tactic) }
}

/// A search that runs long is often just unlucky, so a second one with the other setting of relevancy then joins in.
/// More threads race the two, or else divide a search that is mostly Boolean.
fn decide_ground(
    cx: &mut Context,
    facts: &[Fact],
    assumptions: &[Term],
    jobs: usize,
    limit: Effort,
) -> Result<Verdict, Stop> {
    cx.stats.note("engine", "cdcl on the whole formula, since it has no quantifier");
    let mut usual: Cdcl = cdcl_for(Tactic::default(), assumptions);
    usual.assume(cx, facts)?;
    match usual.decide(cx, assumptions, HEAD_START.min(limit)) {
        Verdict::Unknown(Reason::Effort, _) => {}
        verdict => return Ok(verdict),
    }
    if jobs > 1 && assumptions.is_empty() && !cx.proof.on() && usual.is_divisible(HEAD_START) {
        cx.stats.note("engine", "cdcl, dividing the whole formula among the threads");
        return Ok(Team::new(cx, usual, jobs).decide(cx, limit));
    }
    let contrary: Cdcl = cdcl_for(Tactic { contrary: true, ..Tactic::default() }, assumptions);
    let entrants: Vec<Entrant<'_>> = vec![
        Entrant::new("cdcl on the whole formula", 16, Box::new(usual), Box::new(|_| Ok(Some(vec![])))),
        Entrant::new(
            "cdcl with the other setting of relevancy",
            3,
            Box::new(contrary),
            Box::new(|_| Ok(Some(facts.to_vec()))),
        )
        .after(4),
    ];
    Ok(portfolio::run(cx, entrants, assumptions, jobs, limit))
}

/// The method of [BDD]. None unless it answers.
fn lift_and_saturate(
    cx: &mut Context,
    facts: &[Fact],
    assumptions: &[Term],
    settings: &Settings,
) -> Result<Option<Verdict>, Stop> {
    let facts: Vec<Fact> = formula::prepare_under(cx, facts, assumptions)?;
    let plan = Plan { split: Split::Auto, learn: settings.learn, jobs: settings.jobs };
    let factory = || pipeline::engine(&EngineChoice::Superposition);
    let verdict: Option<Verdict> =
        metered::within(cx, LIFTED_EFFORT, &factory, |cx, engine| split::run(cx, &facts, assumptions, plan, engine));
    Ok(verdict.filter(|verdict| !matches!(verdict, Verdict::Unknown(..))))
}
