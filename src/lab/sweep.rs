//! The experiment of [BDD] section 4: one problem decided at every splitting depth and height.

use crate::engine::{Consequence, Effort, Engine, Factory};
use crate::evidence::{Context, Fact, Reason, Switch, Verdict};
use crate::logic::{Budget, Stop, Term, Terms};
use crate::split::{self, Plan, Split};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A setting keeps the size and the time of this many branches.
const MAX_SAMPLES: usize = 20_000;

/// A way to split, with at most one option turned the other way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setting {
    pub(crate) split: Split,
    pub(crate) variation: Option<Variation>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Variation {
    Learning(bool),
    Switch(Switch, bool),
}

impl Setting {
    /// `max` and `auto`, each depth and height that cuts a BDD of this height, and then the variations.
    pub(crate) fn all(height: u32, variations: &[Variation]) -> Vec<Self> {
        let whole: [Split; 2] = [Split::Max, Split::Auto];
        let cuts = whole.into_iter().chain((0..=height).map(Split::Depth)).chain((0..=height).map(Split::Height));
        let varied = variations.iter().flat_map(|&one| whole.map(|split| Self { split, variation: Some(one) }));
        cuts.map(|split| Self { split, variation: None }).chain(varied).collect()
    }

    /// The flag that makes the variation.
    pub(crate) fn option(self) -> String {
        match self.variation {
            None => String::new(),
            Some(Variation::Learning(on)) => if on { "learn" } else { "no-learn" }.into(),
            Some(Variation::Switch(switch, on)) => format!("{} {}", if on { "enable" } else { "disable" }, switch.name),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Valid,
    Invalid,
    Unknown(Reason),
}

impl Answer {
    pub(crate) fn word(&self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::Unknown(Reason::Stopped(Stop::Timeout)) => "timeout",
            Self::Unknown(Reason::Stopped(Stop::Memory)) => "memory",
            Self::Unknown(_) => "unknown",
        }
    }
}

/// One call of the engine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    /// The literals of the path, and the atoms and connectives of the unsplit rest.
    pub(crate) size: usize,
    pub(crate) time: Duration,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) setting: Setting,
    pub(crate) answer: Answer,
    pub(crate) nodes: u64,
    pub(crate) nodes_made: u64,
    pub(crate) branches: u64,
    pub(crate) mean_size: f64,
    /// Of lifting, splitting and the engine.
    pub(crate) time: Duration,
    pub(crate) samples: Vec<Sample>,
}

impl Row {
    /// The one row of a problem that could not even be lifted.
    pub(crate) fn stopped(stop: Stop) -> Self {
        let (setting, answer) = (Setting { split: Split::Max, variation: None }, Answer::Unknown(stop.into()));
        let (time, samples) = (Duration::ZERO, vec![]);
        Self { setting, answer, nodes: 0, nodes_made: 0, branches: 0, mean_size: 0.0, time, samples }
    }

    pub(crate) fn is_decided(&self) -> bool {
        !matches!(self.answer, Answer::Unknown(_))
    }
}

/// The fastest of the decided rows without a variation whose split is of the wanted kind.
pub(crate) fn fastest(rows: &[Row], wanted: impl Fn(Split) -> bool) -> Option<&Row> {
    let plain = rows.iter().filter(|row| row.setting.variation.is_none() && wanted(row.setting.split));
    plain.min_by_key(|row| (!row.is_decided(), row.time))
}

/// A prepared problem, and what all of its settings share.
pub(crate) struct Experiment<'a> {
    pub(crate) cx: &'a Context,
    pub(crate) facts: &'a [Fact],
    pub(crate) plan: Plan,
    pub(crate) engine: Factory<'a>,
}

impl Experiment<'_> {
    pub(crate) fn run(&self, setting: Setting, budget: Budget) -> Row {
        let mut cx = Context { budget, stats: Default::default(), ..self.cx.clone() };
        let mut plan = Plan { split: setting.split, ..self.plan };
        match setting.variation {
            Some(Variation::Learning(on)) => plan.learn = on,
            Some(Variation::Switch(switch, on)) => cx.switches.set(switch, on),
            None => {}
        }
        let tally: Arc<Mutex<Tally>> = Arc::default();
        let timed = || -> Box<dyn Engine> { Box::new(Timed { engine: (self.engine)(), tally: tally.clone() }) };
        let start = Instant::now();
        let verdict: Verdict = split::run(&mut cx, self.facts, &[], plan, &timed);
        let time: Duration = start.elapsed();
        let tally: Tally = std::mem::take(&mut tally.lock().unwrap_or_else(PoisonError::into_inner));
        Row {
            setting,
            answer: match verdict {
                Verdict::Refuted { .. } => Answer::Valid,
                Verdict::Satisfiable(_) => Answer::Invalid,
                Verdict::Unknown(reason, _) => Answer::Unknown(reason),
            },
            nodes: cx.stats.count("bdd nodes"),
            nodes_made: cx.stats.count("bdd nodes made"),
            branches: tally.branches,
            mean_size: tally.size as f64 / tally.branches.max(1) as f64,
            time,
            samples: tally.samples,
        }
    }
}

#[derive(Default)]
struct Tally {
    branches: u64,
    size: usize,
    samples: Vec<Sample>,
}

/// An engine under a stopwatch.
struct Timed {
    engine: Box<dyn Engine>,
    tally: Arc<Mutex<Tally>>,
}

impl Engine for Timed {
    fn assume(&mut self, cx: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        self.engine.assume(cx, axioms)
    }

    fn decide(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Verdict {
        let start = Instant::now();
        let verdict: Verdict = self.engine.decide(cx, branch, effort);
        let sample = Sample { time: start.elapsed(), size: size_of_branch(&cx.terms, branch) };
        let mut tally = self.tally.lock().unwrap_or_else(PoisonError::into_inner);
        tally.branches += 1;
        tally.size += sample.size;
        if tally.samples.len() < MAX_SAMPLES {
            tally.samples.push(sample);
        }
        verdict
    }

    fn overhead(&self) -> Effort {
        self.engine.overhead()
    }

    fn consequences(&mut self, cx: &mut Context) -> Vec<Consequence> {
        self.engine.consequences(cx)
    }
}

fn size_of_branch(terms: &Terms, branch: &[Term]) -> usize {
    let (rest, literals): (Vec<Term>, Vec<Term>) =
        branch.iter().map(|&formula| terms.atom_of(formula).0).partition(|&atom| terms.is_connective(atom));
    let parts: Vec<Term> = terms.post_order(&rest, |part| terms.is_connective(part));
    literals.len() + parts.iter().filter(|&&part| part != Term::TRUE && part != Term::FALSE).count()
}
