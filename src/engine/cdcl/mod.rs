//! The `cdcl` engine: the SAT core with congruence closure, arrays, datatypes, arithmetic and instantiation.
//!
//! It answers "satisfiable" only with a model that it has evaluated against its input, or with the word of a
//! saturation engine on a candidate that instantiation could not refute.

mod arith;
mod arrays;
mod atoms;
mod candidate;
mod combination;
mod datatypes;
mod egraph;
mod encode;
mod explain;
mod load;
mod model;
mod numbers;
mod products;
mod quantifiers;
mod relevancy;
mod solver;
mod team;

pub(crate) use load::{SWITCHES, SYMMETRY};
pub(crate) use quantifiers::{Profile, Tactic};
pub(crate) use team::Team;

use crate::engine::sat::{self, Lit, Outcome};
use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Fact, Model, Reason, Rule, Step, Verdict, Witness};
use crate::logic::{Contains, Stop, Term};
use candidate::{Partner, Review};
use model::Collision;
use solver::Solver;

/// The subterms that the check of a model may evaluate under quantifiers.
const EVALUATION_WORK: u64 = 200_000;
/// The steps that the partner gets for its first candidate. They double each time that they do not suffice.
const FIRST_REVIEW: u64 = 200_000;
/// Rounds of enumeration after which a candidate is given up, unless the caller sets a limit of its own.
const MAX_ENUMERATIONS: u64 = 40;

/// How the engine will be used, which decides what it may do to its input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Use {
    /// Any number of axioms and branches.
    #[default]
    Incremental,
    /// One set of axioms, and no branch but the empty one.
    Once,
    /// To prove deferred steps.
    Ground,
}

#[derive(Default)]
pub(crate) struct Cdcl {
    usage: Use,
    tactic: Tactic,
    /// Made at the first branch, when the kind of problem is known.
    solver: Option<Solver>,
    facts: Vec<Fact>,
    /// How many of the facts the solver has, and their simplified conjuncts.
    loaded: usize,
    conjuncts: Vec<Fact>,
    partner: Option<Partner>,
    failed_reviews: u32,
    triggers_only: bool,
    /// What a member of a [`Team`] assumes, and those of the literals that its last search has refuted.
    cube: Vec<Lit>,
    closed_cube: Option<Vec<Lit>>,
    /// The counters as they were last reported.
    reported: Vec<u64>,
}

impl Cdcl {
    /// For a whole problem: all of it must be assumed before the first call of `decide`, and every branch be empty.
    pub(crate) fn once(tactic: Tactic) -> Self {
        Self { usage: Use::Once, tactic, ..Self::default() }
    }

    pub(crate) fn incremental(tactic: Tactic) -> Self {
        Self { tactic, ..Self::default() }
    }

    /// Stops when the triggers run dry.
    pub(crate) fn without_enumeration(self) -> Self {
        Self { triggers_only: true, ..self }
    }

    /// Treats quantifiers as atoms and free variables as constants, and records no deferred step.
    pub(crate) fn ground() -> Self {
        Self { usage: Use::Ground, ..Self::default() }
    }

    /// Hands the candidates that instantiation leaves open to an engine that has assumed nothing.
    pub(crate) fn with_partner(self, saturation: Box<dyn Engine>) -> Self {
        Self { partner: Some(Partner::new(saturation)), ..self }
    }

    pub(crate) fn profile(&self) -> Profile {
        self.solver.as_ref().map(|solver| solver.quantifiers.profile()).unwrap_or_default()
    }

    /// Searches on from each complete assignment that turns out not to be an answer.
    fn solve(&mut self, cx: &mut Context, solver: &mut Solver, branch: &[Term], effort: Effort) -> Verdict {
        let assumptions: Vec<Lit> = [&solver.assumptions(cx, branch)[..], &self.cube].concat();
        let inputs: Vec<Term> = self.facts.iter().map(|fact| fact.formula).chain(branch.iter().copied()).collect();
        let (start, enumerated) = (solver.sat.steps(), solver.quantifiers.enumerations);
        let mut candidate = None;
        loop {
            let left = Effort(effort.0.saturating_sub(solver.sat.steps() - start));
            match sat::search(solver, cx, &assumptions, left) {
                Outcome::Sat => solver.sat.pause(),
                Outcome::Unknown(reason) => return Verdict::Unknown(reason, candidate),
                Outcome::Unsat { core, .. } if core.iter().any(|lit| self.cube.contains(lit)) => {
                    self.closed_cube = Some(core);
                    return Verdict::Unknown(Reason::Effort, None);
                }
                Outcome::Unsat { core, step } => return refutation(cx, solver, branch, &assumptions, &core, step),
            }
            let Some(mut model) = separate_classes(cx, solver, &inputs) else { continue };
            let counterexample = solver.counterexample(&mut cx.terms);
            let mut work_left: u64 = EVALUATION_WORK;
            let holds: bool = inputs.iter().all(|&input| {
                model.evaluate_within(&mut cx.terms, input, &cx.budget, &mut work_left) == Some(Term::TRUE)
            });
            solver.sat.counters.ticks +=
                10 * (EVALUATION_WORK - work_left) + 30 * solver.egraph.active_nodes().len() as u64;
            if holds {
                return Verdict::Satisfiable(Witness { counterexample, model: Some(model) });
            }
            match self.review(cx, solver, &inputs) {
                Review::Confirmed => return Verdict::Satisfiable(Witness { counterexample, model: None }),
                Review::Refuted => continue,
                Review::Undecided(_) => candidate = candidate.or(Some(counterexample)),
            }
            let may_enumerate: bool =
                effort != Effort::UNLIMITED || solver.quantifiers.enumerations - enumerated < MAX_ENUMERATIONS;
            if !(solver.mode.instantiates && !self.triggers_only && may_enumerate && solver.enumerate(cx)) {
                return Verdict::Unknown(
                    cx.budget.poll().map_or_else(Reason::from, |()| incompleteness(cx, solver, &inputs)),
                    candidate,
                );
            }
        }
    }

    fn review(&mut self, cx: &mut Context, solver: &mut Solver, inputs: &[Term]) -> Review {
        // Saturation knows neither arithmetic nor opaque operators. A review that fails makes the next one rarer.
        let is_pure: bool =
            !inputs.iter().any(|&input| cx.terms.contains(input, Contains::ARITHMETIC | Contains::OPAQUE));
        let is_due: bool = solver.quantifiers.enumerations + 1 >= 4u64.saturating_pow(self.failed_reviews);
        let Some(partner) = self.partner.as_mut().filter(|_| is_pure && is_due && solver.mode.instantiates) else {
            return Review::Undecided(Reason::Effort);
        };
        let effort =
            Effort((FIRST_REVIEW << self.failed_reviews.min(20)) + 50 * solver.egraph.active_nodes().len() as u64);
        cx.stats.add("candidates given to saturation", 1);
        let review: Review = partner.review(cx, solver, &self.conjuncts, effort);
        if let Review::Undecided(reason) = &review {
            self.failed_reviews += 1;
            solver.sat.charge(if *reason == Reason::Effort { Effort(2 * effort.0) } else { Effort(0) });
        }
        review
    }

    fn report(&mut self, cx: &mut Context, solver: &Solver) {
        let counts: [(&'static str, u64); 12] = [
            ("decisions", solver.sat.counters.decisions),
            ("conflicts", solver.sat.counters.conflicts),
            ("cdcl steps", solver.sat.steps()),
            ("complete assignments", solver.counters.final_checks),
            ("pivots", solver.arith.pivots),
            ("integer branches", solver.counters.branches),
            ("cuts", solver.counters.cuts),
            ("shared equalities", solver.counters.shared_equalities),
            ("product lemmas", solver.counters.product_lemmas),
            ("array lemmas", solver.counters.array_lemmas),
            ("instances", solver.quantifiers.instance_count() as u64),
            ("rounds of enumeration", solver.quantifiers.enumerations),
        ];
        self.reported.resize(counts.len(), 0);
        for ((name, count), reported) in
            counts.into_iter().zip(&mut self.reported).filter(|(count, reported)| count.1 > **reported)
        {
            cx.stats.add(name, count - std::mem::replace(reported, count));
        }
    }
}

/// A model, or None after making the search decide whether two arrays that came out the same are equal.
fn separate_classes(cx: &mut Context, solver: &mut Solver, inputs: &[Term]) -> Option<Model> {
    let mut stride: usize = 1;
    loop {
        let Collision(left, right) = match solver.model(cx, inputs, stride) {
            Ok(model) => return Some(model),
            Err(collision) => collision,
        };
        if solver.separate_arrays(cx, left, right) {
            return None;
        }
        if stride > solver.egraph.active_nodes().len() {
            // Evaluation will find out whether the collision matters.
            return solver.model(cx, inputs, 0).ok();
        }
        stride *= 4;
    }
}

fn refutation(
    cx: &mut Context,
    solver: &Solver,
    branch: &[Term],
    assumptions: &[Lit],
    core: &[Lit],
    step: Step,
) -> Verdict {
    let mut wanted: crate::logic::Set<Lit> = core.iter().copied().collect();
    let used: Vec<Term> =
        branch.iter().zip(assumptions).filter(|(_, lit)| wanted.remove(lit)).map(|(&formula, _)| formula).collect();
    let rewrites: Vec<Step> = used.iter().filter_map(|&formula| solver.simplifier.step_of(formula)).collect();
    if rewrites.is_empty() || !cx.proof.on() {
        return Verdict::Refuted { used, step };
    }
    let clause: Vec<Term> = used.iter().map(|&formula| cx.terms.not(formula)).collect();
    Verdict::Refuted { step: cx.proof.step(Rule::Congruence, &clause, &[&rewrites[..], &[step]].concat()), used }
}

fn incompleteness(cx: &Context, solver: &Solver, inputs: &[Term]) -> Reason {
    let mentions = |what: Contains| inputs.iter().any(|&input| cx.terms.contains(input, what));
    Reason::Incomplete(String::from(if mentions(Contains::QUANTIFIER) {
        "instantiation found no contradiction, but the quantified formulas may still exclude the candidate"
    } else if mentions(Contains::OPAQUE) {
        "bit-vectors, floats and strings are left uninterpreted"
    } else if solver.counters.product_lemmas > 0 {
        "non-linear arithmetic is not decided"
    } else {
        "the candidate model does not satisfy the input"
    }))
}

impl Engine for Cdcl {
    fn assume(&mut self, _: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        self.facts.extend_from_slice(axioms);
        Ok(())
    }

    fn decide(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Verdict {
        let mut solver: Solver = self.loaded_solver(cx, branch);
        let verdict: Verdict = self.solve(cx, &mut solver, branch, effort);
        self.report(cx, &solver);
        solver.is_spoilt = cx.budget.poll().is_err();
        self.solver = Some(solver);
        verdict
    }
}
