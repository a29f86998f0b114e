//! Conflict analysis: the first unique implication point, clause minimization, and cores of assumptions.

use super::clauses::ClauseRef;
use super::{Cause, Lit, Sat, Theory, Var};
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Set, Term};

const MINIMIZE_DEPTH: u32 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// In the clause, or implied by literals that are.
    Implied,
    Needed,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    marks: Vec<Mark>,
    marked: Vec<Var>,
    /// By level: the last `stamp` at which a clause had a literal there.
    level_stamps: Vec<u64>,
    stamp: u64,
    explanation: Vec<Lit>,
    /// By variable of level 0: the step that concludes its literal.
    units: Vec<Step>,
}

impl Scratch {
    pub(super) fn add_var(&mut self) {
        self.marks.push(Mark::Unseen);
        self.units.push(Step::NONE);
    }

    #[inline]
    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }
}

pub(super) struct Learned {
    /// The asserting literal, then one of the highest level among the rest.
    pub(super) lits: Vec<Lit>,
    pub(super) glue: u32,
    pub(super) step: Step,
}

/// The clause that implied a true literal; a theory is asked for it at most once.
fn antecedent(theory: &mut impl Theory, cx: &mut Context, lit: Lit) -> Option<ClauseRef> {
    match theory.sat().assignments[lit.var().index()].cause {
        Cause::Decision => None,
        Cause::Clause(clause) => Some(clause),
        Cause::Theory => {
            let mut lits: Vec<Lit> = std::mem::take(&mut theory.sat().analysis.explanation);
            lits.clear();
            lits.push(lit);
            let step: Step = theory.explain(cx, &mut lits);
            let sat: &mut Sat = theory.sat();
            debug_assert!(lits[1..].iter().all(|&other| sat.is_true(!other)));
            let clause: ClauseRef = sat.arena.add_transient(&lits, step);
            sat.assignments[lit.var().index()].cause = Cause::Clause(clause);
            sat.analysis.explanation = lits;
            Some(clause)
        }
    }
}

/// Learns from a false clause that has a literal of the current level.
pub(super) fn learn(theory: &mut impl Theory, cx: &mut Context, conflict: ClauseRef) -> Learned {
    let mut lits: Vec<Lit> = vec![Lit::FALSE];
    let mut position: usize = theory.sat().trail.len();
    let (mut clause, mut open) = (conflict, 0);
    loop {
        let sat: &mut Sat = theory.sat();
        open += sat.resolve(clause, &mut lits);
        position = sat.trail[..position]
            .iter()
            .rposition(|lit| sat.analysis.marks[lit.var().index()] != Mark::Unseen)
            .unwrap_or(0);
        let pivot: Lit = sat.trail[position];
        open -= 1;
        match (open > 0).then(|| antecedent(theory, cx, pivot)).flatten() {
            Some(next) => clause = next,
            None => break lits[0] = !pivot,
        }
    }
    let sat: &mut Sat = theory.sat();
    sat.glue(&lits);
    let asserting: Lit = lits[0];
    lits.retain(|&lit| lit == asserting || !is_redundant(theory, cx, lit, 0));
    let sat: &mut Sat = theory.sat();
    while let Some(var) = sat.analysis.marked.pop() {
        sat.analysis.marks[var.index()] = Mark::Unseen;
    }
    if let Some(highest) = (1..lits.len()).max_by_key(|&at| sat.level_of(lits[at])) {
        lits.swap(1, highest);
    }
    let glue: u32 = sat.glue(&lits);
    let step: Step = justify(theory, cx, conflict, &lits);
    Learned { lits, glue, step }
}

/// Whether the other literals of the learned clause imply this false one. Their levels carry the current stamp.
fn is_redundant(theory: &mut impl Theory, cx: &mut Context, lit: Lit, depth: u32) -> bool {
    let sat: &mut Sat = theory.sat();
    let (level, mark) = (sat.level_of(lit), sat.analysis.marks[lit.var().index()]);
    if level == 0 || (depth > 0 && mark != Mark::Unseen) {
        return mark != Mark::Needed;
    }
    if depth > MINIMIZE_DEPTH || sat.analysis.level_stamps[level as usize] != sat.analysis.stamp {
        return false;
    }
    // Asking the theory for explanations this deep costs more than the shorter clause saves.
    if depth > 0 && sat.assignments[lit.var().index()].cause == Cause::Theory {
        return false;
    }
    sat.counters.ticks += 3;
    let redundant: bool = antecedent(theory, cx, !lit).is_some_and(|clause| {
        (0..theory.sat().arena.lits(clause).len()).all(|at| {
            let other: Lit = theory.sat().arena.lits(clause)[at];
            other == !lit || is_redundant(theory, cx, other, depth + 1)
        })
    });
    if depth > 0 {
        theory.sat().analysis.mark(lit.var(), if redundant { Mark::Implied } else { Mark::Needed });
    }
    redundant
}

impl Sat {
    /// Takes in the unseen literals of a clause, and counts those of the current level.
    fn resolve(&mut self, clause: ClauseRef, learned: &mut Vec<Lit>) -> u32 {
        let known_glue: u32 = self.arena.glue(clause);
        if known_glue > 0 {
            self.arena.mark_used(clause, known_glue);
        }
        let mut current: u32 = 0;
        self.counters.ticks += 4 + 2 * self.arena.lits(clause).len() as u64;
        for &lit in self.arena.lits(clause) {
            let level: u32 = self.level_of(lit);
            if level > 0 && self.analysis.marks[lit.var().index()] == Mark::Unseen {
                self.analysis.mark(lit.var(), Mark::Implied);
                self.activities.bump(lit.var());
                if level == self.level() {
                    current += 1;
                } else {
                    learned.push(lit);
                }
            }
        }
        current
    }

    /// The number of levels among the literals, which it stamps.
    fn glue(&mut self, lits: &[Lit]) -> u32 {
        let scratch: &mut Scratch = &mut self.analysis;
        scratch.stamp += 1;
        scratch.level_stamps.resize(scratch.level_stamps.len().max(self.levels.len() + 1), 0);
        let levels = lits.iter().map(|lit| self.assignments[lit.var().index()].level as usize);
        levels
            .filter(|&level| std::mem::replace(&mut scratch.level_stamps[level], scratch.stamp) != scratch.stamp)
            .count() as u32
    }
}

/// Records that `goal`, a clause of false literals that cut the conflict off from the decisions, follows.
pub(super) fn justify(theory: &mut impl Theory, cx: &mut Context, conflict: ClauseRef, goal: &[Lit]) -> Step {
    if !cx.proof.on() {
        return Step::NONE;
    }
    let mut seen: Set<Var> = goal.iter().map(|lit| lit.var()).chain([Lit::TRUE.var()]).collect();
    let (mut premises, mut stack): (Vec<Step>, Vec<ClauseRef>) = (vec![], vec![conflict]);
    while let Some(clause) = stack.pop() {
        premises.push(theory.sat().arena.step(clause));
        for at in 0..theory.sat().arena.lits(clause).len() {
            let lit: Lit = theory.sat().arena.lits(clause)[at];
            if !seen.insert(lit.var()) {
                continue;
            }
            if theory.sat().level_of(lit) == 0 {
                premises.push(unit_step(theory, cx, !lit));
            } else {
                stack.extend(antecedent(theory, cx, !lit));
            }
        }
    }
    premises.reverse();
    let clause: Vec<Term> = theory.sat().formulas(&mut cx.terms, goal);
    cx.proof.step(Rule::Resolution, &clause, &premises)
}

/// The step that concludes a literal of level 0.
fn unit_step(theory: &mut impl Theory, cx: &mut Context, unit: Lit) -> Step {
    let mut stack: Vec<Lit> = vec![unit];
    while let Some(&lit) = stack.last() {
        let known: bool = theory.sat().analysis.units[lit.var().index()] != Step::NONE;
        let Some(clause) = (!known).then(|| antecedent(theory, cx, lit)).flatten() else {
            stack.pop();
            continue;
        };
        let sat: &mut Sat = theory.sat();
        let (mut premises, waiting): (Vec<Step>, usize) = (vec![], stack.len());
        for &other in sat.arena.lits(clause).iter().filter(|&&other| other != lit && other != Lit::FALSE) {
            match sat.analysis.units[other.var().index()] {
                Step::NONE => stack.push(!other),
                step => premises.push(step),
            }
        }
        if stack.len() == waiting {
            premises.push(sat.arena.step(clause));
            let formula: Term = sat.formula(&mut cx.terms, lit);
            sat.analysis.units[lit.var().index()] = match premises[..] {
                [only] => only,
                _ => cx.proof.step(Rule::Resolution, &[formula], &premises),
            };
        }
    }
    theory.sat().analysis.units[unit.var().index()]
}

/// The assumptions that make the assumption `failed` false, with it, and the step for the clause of their negations.
pub(super) fn core(theory: &mut impl Theory, cx: &mut Context, failed: Lit) -> (Vec<Lit>, Step) {
    let (mut core, mut stack): (Vec<Lit>, Vec<Lit>) = (vec![failed], vec![failed]);
    let mut seen: Set<Var> = Set::from_iter([failed.var()]);
    while let Some(lit) = stack.pop() {
        if theory.sat().level_of(lit) == 0 {
            continue;
        }
        match antecedent(theory, cx, !lit) {
            Some(clause) => stack.extend(theory.sat().arena.lits(clause).iter().filter(|lit| seen.insert(lit.var()))),
            None => core.push(!lit),
        }
    }
    let goal: Vec<Lit> = core.iter().map(|&lit| !lit).collect();
    let step: Step = match antecedent(theory, cx, !failed) {
        Some(clause) => justify(theory, cx, clause, &goal),
        None => {
            let tautology: Vec<Term> = theory.sat().formulas(&mut cx.terms, &goal);
            cx.proof.step(Rule::Resolution, &tautology, &[])
        }
    };
    (core, step)
}
