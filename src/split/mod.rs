//! A splitter decides which cases there are ([BDD] section 3).
//!
//! Quantified facts and units hold in every branch. The other facts are lifted into one BDD, whose paths to `true`
//! an engine must all refute; or else a SAT solver enumerates their cases ([FLEX] figure 1).

mod boolean;
mod care;
mod definitions;
mod diagram;
mod hide;
mod judge;
mod lemmas;
mod lift;
mod order;
mod parallel;
mod parts;
mod reads;
mod rewrite;
mod sat;
mod shapes;
mod transitivity;
mod walk;

use crate::engine::sat::Exchange;
use crate::engine::{Effort, Engine, Factory};
use crate::evidence::{Context, Fact, Switch, Verdict};
use crate::logic::{Map, Stop, Term, Terms};
use boolean::Limits;
use diagram::Diagrams;
use hide::Hidden;
use judge::{Judge, Outcome};
use parallel::Claims;
use parts::Parts;
use rewrite::Rewriter;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use walk::Walk;

pub(crate) const INCREMENTAL_LIFTING: Switch = Switch {
    name: "incremental-lifting",
    default: false,
    help: "hide each conditional term behind a constant until a branch needs it",
};
const BALANCED_ORDER: Switch =
    Switch { name: "balanced-order", default: false, help: "reorder the BDD's variables for shorter branches" };
const UNIT_EQUALITIES: Switch =
    Switch { name: "unit-equalities", default: true, help: "simplify by the unit facts while lifting" };
const PATH_EQUALITIES: Switch =
    Switch { name: "path-equalities", default: true, help: "simplify a branch by the equalities on its path" };
const DISTINCT_CONSTANTS: Switch =
    Switch { name: "distinct-constants", default: true, help: "drop the BDD's equations between distinct terms" };
const TRANSITIVITY: Switch =
    Switch { name: "transitivity", default: false, help: "drop the BDD's edges that transitivity excludes" };
const READ_OVER_WRITE: Switch = Switch {
    name: "read-over-write",
    default: true,
    help: "lift a read of a write as an ite, and a selector of a constructor as its field",
};
const SPLIT_UNIT_READS: Switch = Switch {
    name: "split-unit-reads",
    default: true,
    help: "split a hard branch on the indices that its unit facts read and write",
};

pub(crate) const SWITCHES: &[Switch] = &[
    INCREMENTAL_LIFTING,
    BALANCED_ORDER,
    UNIT_EQUALITIES,
    PATH_EQUALITIES,
    DISTINCT_CONSTANTS,
    TRANSITIVITY,
    READ_OVER_WRITE,
    SPLIT_UNIT_READS,
];

/// The node budget. Lifting a long program takes very many small operations, and an explosion a few large ones.
const LIMITS: Limits = Limits { steps: 1 << 26, steps_at_once: 1 << 21, nodes: 1 << 23 };

/// `auto` gives up sooner on an explosion, since it has the SAT solver to turn to.
const AUTO_LIMITS: Limits = Limits { steps_at_once: 1 << 17, ..LIMITS };

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Split {
    #[default]
    Auto,
    None,
    Max,
    Depth(u32),
    Height(u32),
    Sat,
}

/// As written after `--split`.
impl fmt::Display for Split {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => out.write_str("auto"),
            Self::None => out.write_str("none"),
            Self::Max => out.write_str("max"),
            Self::Depth(depth) => write!(out, "depth={depth}"),
            Self::Height(height) => write!(out, "height={height}"),
            Self::Sat => out.write_str("sat"),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) split: Split,
    /// Whether a conflict set closes other branches.
    pub(crate) learn: bool,
    pub(crate) jobs: usize,
}

impl Plan {
    /// A proof is recorded by one thread.
    fn threads(self, cx: &Context) -> usize {
        if cx.proof.on() { 1 } else { self.jobs }
    }
}

/// Decides the facts under the assumptions. Quantified facts and units go to the engine as axioms; the rest is split.
pub(crate) fn run(cx: &mut Context, facts: &[Fact], assumptions: &[Term], plan: Plan, engine: Factory<'_>) -> Verdict {
    decide(cx, facts, assumptions, plan, engine).unwrap_or_else(Verdict::from)
}

fn decide(
    cx: &mut Context,
    facts: &[Fact],
    assumptions: &[Term],
    plan: Plan,
    engine: Factory<'_>,
) -> Result<Verdict, Stop> {
    let found = if plan.split == Split::None { None } else { Parts::of(cx, facts, assumptions, plan.split)? };
    let Some((parts, rewriter)) = found else {
        cx.stats.note("split", "none");
        cx.stats.add("branches", 1);
        return Ok(start(cx, engine, facts)?.decide(cx, assumptions, Effort::UNLIMITED));
    };
    let Some(Lifted { diagrams, hidden, root, unsplit }) = Lifted::of(cx, &parts, rewriter, plan.split)? else {
        cx.stats.note("split", if plan.split == Split::Sat { "sat" } else { "sat, since the BDD is too large" });
        let threads: usize = plan.threads(cx);
        let (exchange, seats) = (Exchange::new(threads), AtomicUsize::new(0));
        let axioms: Vec<Fact> = [&parts.quantified[..], &parts.units].concat();
        return Ok(parallel::run(cx, threads, |cx| {
            let mut judge = Judge::new(start(cx, engine, &axioms)?, assumptions, &parts.definitions);
            let seat: Option<(&Exchange, usize)> =
                (threads > 1).then(|| (&exchange, seats.fetch_add(1, Ordering::Relaxed)));
            let outcome: Outcome = sat::refute(cx, &mut judge, &parts.to_split, plan.learn, seat);
            Ok(judge.sum_up(outcome))
        }));
    };
    cx.stats.note("split", format!("{} on the BDD", plan.split));
    if root.formula == Term::FALSE {
        return Ok(Verdict::Refuted { used: vec![], step: root.step });
    }
    let axioms: Vec<Fact> = [&parts.quantified[..], &parts.units, &unsplit].concat();
    let claims = Claims::new(diagrams.figures(root.formula), plan.jobs);
    let threads: usize = plan.threads(cx).min(diagrams.figures(root.formula).paths as usize);
    Ok(parallel::run(cx, threads, |cx| {
        let judge = Judge::new(start(cx, engine, &axioms)?, assumptions, &parts.definitions);
        let walk = Walk::new(cx, plan, judge, diagrams.clone(), hidden.clone(), parts.reads.as_ref());
        let mut walk: Walk<'_> = if threads > 1 { walk.sharing(&claims) } else { walk };
        let outcome: Outcome = walk.refute(cx, root);
        Ok(walk.judge.sum_up(outcome))
    }))
}

/// The BDD that `--split max` walks. A node is the formula `ite(atom, high, low)`.
pub(crate) struct Outline {
    pub(crate) terms: Terms,
    pub(crate) root: Term,
    /// The inner nodes, children first.
    pub(crate) nodes: Vec<Term>,
    pub(crate) heights: Map<Term, u32>,
}

impl Outline {
    /// Takes a context of its own, so that the terms of the diagram do not speed up a later run.
    pub(crate) fn of(mut cx: Context, facts: &[Fact]) -> Result<Self, Stop> {
        let mut outline = Self { terms: Terms::default(), root: Term::TRUE, nodes: vec![], heights: Map::default() };
        if let Some((parts, rewriter)) = Parts::of(&mut cx, facts, &[], Split::Max)?
            && let Some(Lifted { diagrams, root, .. }) = Lifted::of(&mut cx, &parts, rewriter, Split::Max)?
        {
            outline.root = root.formula;
            outline.nodes = Diagrams::nodes_below(&cx.terms, root.formula);
            outline.heights = outline.nodes.iter().map(|&node| (node, diagrams.figures(node).height)).collect();
        }
        Ok(Self { terms: cx.terms, ..outline })
    }

    pub(crate) fn height(&self) -> u32 {
        self.heights.get(&self.root).copied().unwrap_or(0)
    }
}

/// The facts to split, as a diagram and what did not fit into it.
struct Lifted {
    diagrams: Diagrams,
    hidden: Hidden,
    root: Fact,
    unsplit: Vec<Fact>,
}

impl Lifted {
    /// `None` if the SAT solver is to enumerate the branches.
    fn of(cx: &mut Context, parts: &Parts, rewriter: Rewriter, split: Split) -> Result<Option<Self>, Stop> {
        if split == Split::Sat {
            return Ok(None);
        }
        let limits: Limits = if split == Split::Auto { AUTO_LIMITS } else { LIMITS };
        let mut diagrams = Diagrams::new(rewriter, parts.units.iter().map(|unit| unit.step).collect(), limits);
        let mut hidden = Hidden::default();
        let mut visible: Vec<Fact> = parts.to_split.clone();
        if cx.switches.on(INCREMENTAL_LIFTING) {
            for fact in &mut visible {
                *fact = hidden.hide(cx, *fact)?;
            }
        }
        if let Some(root) = diagrams.whole(cx, &visible)? {
            return Ok(Some(Self { diagrams, hidden, root, unsplit: vec![] }));
        }
        if split == Split::Auto {
            return Ok(None);
        }
        let (root, unsplit) = diagrams.partial(cx, &parts.to_split)?;
        cx.stats.note("node budget", format!("exceeded: atoms are not lifted, and {} facts not split", unsplit.len()));
        Ok(Some(Self { diagrams, hidden: Hidden::default(), root, unsplit }))
    }
}

fn start(cx: &mut Context, engine: Factory<'_>, axioms: &[Fact]) -> Result<Box<dyn Engine>, Stop> {
    let mut engine: Box<dyn Engine> = engine();
    engine.assume(cx, axioms)?;
    Ok(engine)
}
