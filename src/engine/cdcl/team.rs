//! One quantifier-free problem on several threads. Once it has proved hard, the solver is copied, and the copies
//! search as `sat::share` says.

use super::Cdcl;
use crate::engine::sat::{Exchange, Lit, SLICE};
use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Reason, Stats, Verdict};
use crate::logic::{Budget, Cancel};
use std::sync::atomic::{AtomicU64, Ordering};

/// A search that takes more steps than this for a conflict spends them in the theories, and is a matter of luck.
const STEPS_PER_CONFLICT: u64 = 500;

/// Records no proof.
pub(crate) struct Team {
    lead: Cdcl,
    helpers: Vec<(Cdcl, Context)>,
    exchange: Exchange,
}

/// One call of `decide`, which ends for all members at once.
struct Round<'a> {
    exchange: &'a Exchange,
    slices_left: AtomicU64,
    finish: Cancel,
}

impl Round<'_> {
    /// None if the slices ran out.
    fn work(&self, seat: usize, member: &mut Cdcl, cx: &mut Context) -> Option<Verdict> {
        let take_slice =
            || self.slices_left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1));
        while take_slice().is_ok() {
            let closed: Option<Vec<Lit>> = member.closed_cube.take();
            member.cube = self.exchange.visit(seat, &mut member.solver.as_mut()?.sat, closed.as_deref());
            match member.decide(cx, &[], SLICE) {
                Verdict::Unknown(Reason::Effort, _) => {}
                verdict => {
                    self.exchange.leave(seat);
                    if seat == 0 || !matches!(verdict, Verdict::Unknown(..)) {
                        self.finish.cancel();
                    }
                    return Some(verdict);
                }
            }
        }
        None
    }
}

impl Cdcl {
    /// Whether the search, after this effort, is one that more threads would shorten.
    pub(crate) fn is_divisible(&self, effort: Effort) -> bool {
        self.solver.as_ref().is_some_and(|solver| effort.0 < STEPS_PER_CONFLICT * solver.sat.counters.conflicts)
    }
}

impl Team {
    /// The lead comes from [`Cdcl::once`], and has begun its search.
    pub(crate) fn new(cx: &Context, mut lead: Cdcl, jobs: usize) -> Self {
        lead.solver.iter_mut().for_each(|solver| solver.sat.start_sharing());
        let copy = |_| -> (Cdcl, Context) {
            let (solver, facts, reported) = (lead.solver.clone(), lead.facts.clone(), lead.reported.clone());
            let member = Cdcl { solver, facts, reported, loaded: lead.loaded, ..Cdcl::once(lead.tactic) };
            (member, Context { stats: Stats::default(), ..cx.clone() })
        };
        let helpers: Vec<(Cdcl, Context)> = (1..jobs).take_while(|_| cx.budget.poll().is_ok()).map(copy).collect();
        Self { exchange: Exchange::new(1 + helpers.len()), lead, helpers }
    }

    pub(crate) fn decide(&mut self, cx: &mut Context, effort: Effort) -> Verdict {
        let helpers: &mut [(Cdcl, Context)] = &mut self.helpers;
        let (budget, finish) = cx.budget.child();
        let slices: u64 = effort.0.div_ceil(SLICE.0).saturating_mul(1 + helpers.len() as u64);
        let round = &Round { exchange: &self.exchange, slices_left: slices.into(), finish };
        let outer: Budget = std::mem::replace(&mut cx.budget, budget.clone());
        let (own, verdicts): (Option<Verdict>, Vec<Option<Verdict>>) = std::thread::scope(|scope| {
            let mut threads = vec![];
            for (seat, (member, cx)) in (1..).zip(helpers.iter_mut()) {
                cx.budget = budget.clone();
                let thread = std::thread::Builder::new().spawn_scoped(scope, move || round.work(seat, member, cx));
                threads.push(thread.inspect_err(|_| round.exchange.leave(seat)).ok());
            }
            let own: Option<Verdict> = round.work(0, &mut self.lead, cx);
            let joined = threads
                .into_iter()
                .map(|thread| thread?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            (own, joined.collect())
        });
        cx.budget = outer;
        helpers.iter_mut().for_each(|(_, own)| cx.stats.merge(std::mem::take(&mut own.stats)));
        for ((member, own), verdict) in helpers.iter_mut().zip(verdicts) {
            match verdict {
                None => {}
                Some(Verdict::Unknown(..)) => member.solver = None,
                Some(answer) => {
                    // The answer names that member's terms.
                    std::mem::swap(&mut cx.terms, &mut own.terms);
                    return answer;
                }
            }
        }
        own.unwrap_or(Verdict::Unknown(Reason::Effort, None))
    }
}
