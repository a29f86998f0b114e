//! Several engines on one problem. On one core they take turns that are counted in steps and grow from round to
//! round; on several, they race.

use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Counterexample, Fact, Reason, Stats, Verdict};
use crate::logic::{Stop, Term};

/// The steps of one share in the first round, and in the longest.
const FIRST_TURN: u64 = 4_000;
const LONGEST_TURN: u64 = 60_000;
/// Without a time limit, a run that has a candidate counterexample ends after this many steps.
const PATIENCE: u64 = 10_000_000;

/// Gives an engine's facts, or None if it has nothing to do. It runs only if the engine gets a turn.
pub(super) type Source<'a> = Box<dyn FnOnce(&mut Context) -> Result<Option<Vec<Fact>>, Stop> + Send + 'a>;

pub(super) struct Entrant<'a> {
    name: &'static str,
    share: u64,
    engine: Box<dyn Engine>,
    source: Option<Source<'a>>,
    /// Whether the engine has all the axioms, so that its models count.
    sees_all: bool,
    /// The rounds that it sits out first, since starting an engine has a cost of its own.
    waits: u32,
}

impl<'a> Entrant<'a> {
    pub(super) fn new(name: &'static str, share: u64, engine: Box<dyn Engine>, source: Source<'a>) -> Self {
        Self { name, share, engine, source: Some(source), sees_all: true, waits: 0 }
    }

    pub(super) fn after(self, waits: u32) -> Self {
        Self { waits, ..self }
    }

    pub(super) fn refuting_only(self) -> Self {
        Self { sees_all: false, ..self }
    }

    fn wins(&self, cx: &mut Context, answer: Verdict) -> Verdict {
        cx.stats.note("engine", format!("{}, the first engine to answer", self.name));
        answer
    }

    /// None if the engine drops out with nothing to say.
    fn take_turn(&mut self, cx: &mut Context, assumptions: &[Term], effort: Effort) -> Option<Verdict> {
        if let Some(source) = self.source.take() {
            let facts: Result<Vec<Fact>, Stop> = source(cx).transpose()?;
            if let Err(stop) = facts.and_then(|facts| self.engine.assume(cx, &facts)) {
                return Some(stop.into());
            }
        }
        match self.engine.decide(cx, assumptions, effort) {
            verdict if self.sees_all => Some(verdict),
            Verdict::Unknown(reason @ (Reason::Effort | Reason::Stopped(_)), _) => Some(Verdict::Unknown(reason, None)),
            verdict => matches!(verdict, Verdict::Refuted { .. }).then_some(verdict),
        }
    }
}

pub(super) fn run(
    cx: &mut Context,
    mut entrants: Vec<Entrant<'_>>,
    assumptions: &[Term],
    jobs: usize,
    limit: Effort,
) -> Verdict {
    if jobs <= 1 {
        return take_turns(cx, entrants, assumptions, limit);
    }
    // Most problems are over before threads and copies of the context would pay.
    if let Some(first) = entrants.first_mut() {
        match first.take_turn(cx, assumptions, Effort(FIRST_TURN * first.share)) {
            None | Some(Verdict::Unknown(..)) => {}
            Some(answer) => return first.wins(cx, answer),
        }
    }
    race(cx, entrants, assumptions, jobs, limit)
}

fn take_turns(cx: &mut Context, mut entrants: Vec<Entrant<'_>>, assumptions: &[Term], limit: Effort) -> Verdict {
    let (mut gap, mut candidate): (Option<Reason>, Option<Counterexample>) = (None, None);
    let (mut turn, mut spent, mut next): (u64, u64, usize) = (FIRST_TURN, 0, 0);
    while !entrants.is_empty() && spent < limit.0 {
        if candidate.is_some() && spent > PATIENCE && cx.budget.remaining().is_none() {
            gap = gap.or(Some(Reason::Incomplete("no engine could refute or confirm the candidate".into())));
            break;
        }
        if next >= entrants.len() {
            (next, turn) = (0, LONGEST_TURN.min(turn * 3 / 2));
        }
        if entrants[next].waits > 0 {
            entrants[next].waits -= 1;
            next += 1;
            continue;
        }
        let effort = Effort(turn * entrants[next].share);
        spent += effort.0;
        match entrants[next].take_turn(cx, assumptions, effort) {
            None => drop(entrants.remove(next)),
            Some(Verdict::Unknown(reason, found)) => {
                candidate = candidate.or(found);
                match reason {
                    Reason::Effort => next += 1,
                    Reason::Stopped(_) => return Verdict::Unknown(reason, candidate),
                    _ => {
                        gap = gap.or(Some(reason));
                        entrants.remove(next);
                    }
                }
            }
            Some(answer) => return entrants[next].wins(cx, answer),
        }
    }
    Verdict::Unknown(gap.unwrap_or(Reason::Effort), candidate)
}

/// Each thread has a copy of the context. That of the verdict replaces the caller's, since the verdict names its terms.
fn race(cx: &mut Context, entrants: Vec<Entrant<'_>>, assumptions: &[Term], jobs: usize, limit: Effort) -> Verdict {
    let mut teams: Vec<Vec<Entrant<'_>>> = (0..jobs.min(entrants.len())).map(|_| vec![]).collect();
    for entrant in entrants {
        let load = |team: &&mut Vec<Entrant<'_>>| team.iter().map(|member| member.share).sum::<u64>();
        teams.iter_mut().min_by_key(load).into_iter().zip([entrant]).for_each(|(team, entrant)| team.push(entrant));
    }
    let (budget, finish) = cx.budget.child();
    let mut results: Vec<(Verdict, Context)> = std::thread::scope(|scope| {
        let start = |team| {
            let (mut own, finish) =
                (Context { budget: budget.clone(), stats: Stats::default(), ..cx.clone() }, &finish);
            scope.spawn(move || {
                let verdict: Verdict = take_turns(&mut own, team, assumptions, limit);
                if !matches!(verdict, Verdict::Unknown(..)) {
                    finish.cancel();
                }
                (verdict, own)
            })
        };
        let threads: Vec<_> = teams.into_iter().map(start).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    results.sort_by_key(|(verdict, _)| match verdict {
        Verdict::Unknown(_, candidate) => usize::from(candidate.is_some()),
        _ => 2,
    });
    let mut last: Verdict = Verdict::Unknown(Reason::Effort, None);
    for (verdict, own) in results {
        cx.stats.merge(own.stats);
        (last, cx.terms, cx.proof) = (verdict, own.terms, own.proof);
    }
    last
}
