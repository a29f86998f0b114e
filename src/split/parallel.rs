//! Branches in parallel. Every thread walks the top of the diagram with its own terms and engine, and the first to
//! reach a small enough sub-diagram takes it.

use super::diagram::Node;
use crate::evidence::{Context, Reason, Stats, Step, Verdict};
use crate::logic::{Set, Stop, Term};
use std::sync::{Mutex, PoisonError};

/// Enough that threads finish at about the same time.
const SHARES_PER_JOB: f64 = 16.0;

pub(super) struct Claims {
    /// The most branches in one share.
    share: f64,
    taken: Mutex<Set<Vec<Term>>>,
}

impl Claims {
    pub(super) fn new(root: Node, jobs: usize) -> Self {
        Self { share: root.paths / (jobs as f64 * SHARES_PER_JOB), taken: Mutex::default() }
    }

    pub(super) fn is_share(&self, node: Node) -> bool {
        node.paths <= self.share
    }

    /// Whether the caller is the first on this path, whose literals all threads know by the same handles.
    pub(super) fn claim(&self, path: &[Term]) -> bool {
        self.taken.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_vec())
    }
}

/// What one thread found.
pub(super) enum Share {
    /// It closed all that it claimed, with these assumptions.
    Closed(Vec<Term>),
    /// One of its branches stayed undecided.
    Doubtful(Verdict),
    /// The answer to the whole problem.
    Final(Verdict),
}

/// Runs `work` on `jobs` copies of the context. The terms of the thread whose verdict counts become those of `cx`.
pub(super) fn run(cx: &mut Context, jobs: usize, work: impl Fn(&mut Context) -> Result<Share, Stop> + Sync) -> Verdict {
    let work = |cx: &mut Context| -> Share { work(cx).unwrap_or_else(|stop| Share::Final(stop.into())) };
    if jobs <= 1 {
        return alone(work(cx));
    }
    let (budget, cancel) = cx.budget.child();
    let job = || -> (Share, Context) {
        let mut own = Context { budget: budget.clone(), stats: Stats::default(), ..cx.clone() };
        let share: Share = work(&mut own);
        if let Share::Final(_) = share {
            cancel.cancel();
        }
        (share, own)
    };
    let results: Vec<(Share, Context)> = std::thread::scope(|scope| {
        // A thread that cannot be started claims nothing, so the others do its part.
        let others: Vec<_> =
            (1..jobs).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, job).ok()).collect();
        let first: (Share, Context) = job();
        let joined =
            others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.chain([first]).collect()
    });
    let mut used: Vec<Term> = vec![];
    let mut best: Option<(Verdict, Context)> = None;
    for (share, mut own) in results {
        cx.stats.merge(std::mem::take(&mut own.stats));
        match share {
            Share::Closed(assumptions) => used.extend(assumptions),
            Share::Doubtful(verdict) | Share::Final(verdict) => {
                if best.as_ref().is_none_or(|best| weight(&verdict) > weight(&best.0)) {
                    best = Some((verdict, own));
                }
            }
        }
    }
    used.sort_unstable();
    used.dedup();
    let Some((verdict, own)) = best else { return Verdict::Refuted { used, step: Step::NONE } };
    cx.terms = own.terms;
    verdict
}

/// A thread that was merely told to stop has the least to say.
fn weight(verdict: &Verdict) -> u8 {
    match verdict {
        Verdict::Unknown(Reason::Stopped(Stop::Cancelled), _) => 0,
        Verdict::Unknown(..) => 1,
        Verdict::Refuted { .. } | Verdict::Satisfiable(_) => 2,
    }
}

/// The verdict of a thread that had all the branches to itself.
fn alone(share: Share) -> Verdict {
    match share {
        Share::Final(verdict) | Share::Doubtful(verdict) => verdict,
        Share::Closed(_) => Verdict::Unknown(Reason::Failed("a branch was left without an answer".into()), None),
    }
}
