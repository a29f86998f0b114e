//! The main loop, and when to restart and to delete clauses.

use super::analyze::{self, Learned};
use super::clauses::ClauseRef;
use super::{Cause, Late, Lit, Sat};
use crate::engine::Effort;
use crate::evidence::{Context, Reason, Step};

const TICKS_PER_STEP: u64 = 100;
/// The search restarts when recent clauses have this much more glue than usual, but not more often than so.
const RESTART_MARGIN: f64 = 1.1;
const RESTART_INTERVAL: u64 = 50;
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_GROWTH: u64 = 300;

#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Sat,
    /// The step concludes the clause of the negations of `core`, which are assumptions.
    Unsat {
        core: Vec<Lit>,
        step: Step,
    },
    Unknown(Reason),
}

/// The owner of a SAT core, which gives meaning to its variables. The defaults are those of no theory at all.
pub(crate) trait Theory {
    fn sat(&mut self) -> &mut Sat;

    /// Reads the new part of the trail. It may imply literals, add clauses or report a conflict; it is called again
    /// until it does none of these and returns true.
    fn propagate(&mut self, _cx: &mut Context) -> bool {
        true
    }

    /// Extends `clause`, which holds a literal that the theory implied, by false literals that are older on the trail.
    fn explain(&mut self, _cx: &mut Context, _clause: &mut Vec<Lit>) -> Step {
        Step::NONE
    }

    /// The literal is an assumption or a decision.
    fn open_level(&mut self, _decision: Lit) {}

    /// The core has just gone back to its current level.
    fn backtracked(&mut self) {}

    /// A conflict that would undo more levels undoes only one. That suits a theory whose work is costly to redo.
    fn longest_backjump(&self) -> u32 {
        u32::MAX
    }

    fn decide(&mut self) -> Option<Lit> {
        self.sat().next_decision()
    }

    /// Nothing is left to decide. Either the theory accepts the assignment, or it has made more work.
    fn accepts(&mut self, _cx: &mut Context) -> bool {
        true
    }
}

impl Theory for Sat {
    fn sat(&mut self) -> &mut Sat {
        self
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Schedule {
    /// The assumptions of the last search, and whether it was cut short, so that the next may go on from there.
    assumed: Vec<Lit>,
    paused: bool,
    last_restart: u64,
    last_reduction: u64,
    reductions: u64,
    /// Moving averages of the glue of learned clauses.
    recent_glue: f64,
    usual_glue: f64,
}

pub(crate) fn search(theory: &mut impl Theory, cx: &mut Context, assumptions: &[Lit], effort: Effort) -> Outcome {
    resume(theory, assumptions);
    let last_tick: u64 = theory.sat().counters.ticks.saturating_add(effort.0.saturating_mul(TICKS_PER_STEP));
    loop {
        let sat: &mut Sat = theory.sat();
        if let Some(step) = sat.contradiction {
            return Outcome::Unsat { core: vec![], step };
        }
        if let Some(reason) = cx.budget.poll().err().map(Reason::from) {
            return Outcome::Unknown(reason);
        }
        if sat.counters.ticks > last_tick {
            sat.pause();
            return Outcome::Unknown(Reason::Effort);
        }
        sat.propagate();
        if let Some(conflict) = sat.conflict.take() {
            resolve_conflict(theory, cx, conflict);
            continue;
        }
        let at_rest: bool = theory.propagate(cx) && theory.sat().is_quiet();
        if !at_rest || cx.budget.poll().is_err() || maintain(theory, assumptions.len() as u32) {
            continue;
        }
        if let Some(&assumption) = assumptions.get(theory.sat().level() as usize) {
            if theory.sat().is_true(!assumption) {
                let (core, step) = analyze::core(theory, cx, assumption);
                return Outcome::Unsat { core, step };
            }
            open_level(theory, assumption);
        } else if let Some(decision) = theory.decide() {
            open_level(theory, decision);
        } else if theory.accepts(cx) && cx.budget.poll().is_ok() {
            return Outcome::Sat;
        }
    }
}

impl Sat {
    /// The work done so far, in the units of [`Effort`].
    pub(crate) fn steps(&self) -> u64 {
        self.counters.ticks / TICKS_PER_STEP
    }

    /// Counts work that was done elsewhere.
    pub(crate) fn charge(&mut self, effort: Effort) {
        self.counters.ticks += effort.0 * TICKS_PER_STEP;
    }

    pub(super) fn assumed_levels(&self) -> usize {
        self.schedule.assumed.len()
    }

    /// Lets the next search under the same assumptions go on from the present assignment.
    pub(crate) fn pause(&mut self) {
        self.schedule.paused = true;
    }
}

/// Keeps the levels of the assumptions that this search shares with the last one.
fn resume(theory: &mut impl Theory, assumptions: &[Lit]) {
    let schedule: &mut Schedule = &mut theory.sat().schedule;
    if std::mem::take(&mut schedule.paused) && schedule.assumed == assumptions {
        return;
    }
    let shared: usize = schedule.assumed.iter().zip(assumptions).take_while(|(old, new)| old == new).count();
    schedule.assumed = assumptions.to_vec();
    rewind(theory, shared as u32);
}

/// Undoes all but the first `level` decisions and assumptions.
pub(crate) fn rewind(theory: &mut impl Theory, level: u32) {
    backtrack(theory, level);
    theory.sat().replay_late();
}

fn open_level(theory: &mut impl Theory, decision: Lit) {
    let sat: &mut Sat = theory.sat();
    sat.counters.decisions += 1;
    sat.counters.ticks += 20;
    sat.levels.push(sat.trail.len());
    if sat.value(decision).is_none() {
        sat.assign(decision, Cause::Decision);
    }
    theory.open_level(decision);
}

fn backtrack(theory: &mut impl Theory, level: u32) {
    let sat: &mut Sat = theory.sat();
    if level < sat.level() {
        sat.conflict = None;
        sat.undo_to(level);
        theory.backtracked();
    }
}

fn resolve_conflict(theory: &mut impl Theory, cx: &mut Context, conflict: ClauseRef) {
    let sat: &mut Sat = theory.sat();
    sat.counters.conflicts += 1;
    let highest: u32 = sat.arena.lits(conflict).iter().map(|&lit| sat.level_of(lit)).max().unwrap_or(0);
    if highest == 0 {
        let step: Step = analyze::justify(theory, cx, conflict, &[]);
        return theory.sat().contradiction = Some(step);
    }
    backtrack(theory, highest);
    let Learned { lits, glue, step } = analyze::learn(theory, cx, conflict);
    let level: u32 = lits.get(1).map_or(0, |&lit| theory.sat().level_of(lit));
    let is_far: bool = level > 0 && highest - level > theory.longest_backjump();
    backtrack(theory, if is_far { highest - 1 } else { level });
    let sat: &mut Sat = theory.sat();
    sat.schedule.recent_glue += (f64::from(glue) - sat.schedule.recent_glue) / 32.0;
    sat.schedule.usual_glue += (f64::from(glue) - sat.schedule.usual_glue) / sat.counters.conflicts.min(8192) as f64;
    let clause: ClauseRef = sat.arena.add(&lits, step);
    sat.arena.mark_used(clause, glue);
    sat.watch(clause);
    sat.learned.push(clause);
    sat.offer(&lits, glue);
    sat.activities.decay();
    sat.assign(lits[0], Cause::Clause(clause));
    sat.replay_late();
    if is_far {
        sat.late.push(Late { clause, due: level, at: sat.level() });
    }
}

/// Deletes clauses and restarts when these are due; true if it restarted.
fn maintain(theory: &mut impl Theory, assumed: u32) -> bool {
    let sat: &mut Sat = theory.sat();
    let conflicts: u64 = sat.counters.conflicts;
    if conflicts - sat.schedule.last_reduction >= FIRST_REDUCTION + REDUCTION_GROWTH * sat.schedule.reductions {
        sat.schedule.last_reduction = conflicts;
        sat.schedule.reductions += 1;
        sat.reduce();
    }
    let is_stuck: bool = sat.schedule.recent_glue > RESTART_MARGIN * sat.schedule.usual_glue;
    if !is_stuck || conflicts - sat.schedule.last_restart < RESTART_INTERVAL {
        return false;
    }
    sat.schedule.last_restart = conflicts;
    rewind(theory, assumed);
    true
}
