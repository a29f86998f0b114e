//! Relevancy: which atoms the current assignment needs.
//!
//! A *goal* is a disjunction that must have a true, relevant literal. The input's clauses are open goals for good. A
//! true disjunction, a lemma or an instance is open only until the search backtracks past its cause, so instances
//! that no conflict needed drop out of play again ([EXPL] section 6). Only relevant atoms reach the theories, and only
//! they and the literals of open goals are decided. With relevancy off, every atom is relevant.

use super::solver::Solver;
use crate::engine::sat::{Lit, Sat, Var};
use crate::logic::handle;
use smallvec::SmallVec;
use std::collections::VecDeque;

handle!(Goal);

impl Goal {
    /// Always met.
    pub(super) const TRIVIAL: Self = Self(0);
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// Bring the atom's terms into play.
    Introduce(Var),
    /// The same for an atom that is relevant already, but has come to mean more.
    Reintroduce(Var),
    Open(Goal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    Open,
    Met,
}

#[derive(Clone, Copy, Debug)]
enum Undo {
    Relevant(Var),
    Goal(Goal, State),
}

#[derive(Clone, Debug)]
pub(super) struct Relevancy {
    on: bool,
    goals: Vec<(State, SmallVec<[Lit; 4]>)>,
    /// By literal: the open goals that hold it, and some that have been met since.
    waiting: Vec<SmallVec<[Goal; 2]>>,
    relevant: Vec<bool>,
    /// What must hold at every level, with the level at which it was last done.
    lasting: Vec<(Task, u32)>,
    undo: Vec<Undo>,
    levels: Vec<usize>,
    pub(super) agenda: VecDeque<Task>,
}

impl Relevancy {
    pub(super) fn new(on: bool) -> Self {
        let (goals, waiting) = (vec![(State::Met, SmallVec::new())], vec![SmallVec::new(); 2]);
        Self {
            on,
            goals,
            waiting,
            relevant: vec![true],
            lasting: vec![],
            undo: vec![],
            levels: vec![],
            agenda: VecDeque::new(),
        }
    }

    pub(super) fn add_var(&mut self) {
        self.relevant.push(false);
        if self.on {
            self.waiting.extend([SmallVec::new(), SmallVec::new()]);
        }
    }

    pub(super) fn add_goal(&mut self, lits: &[Lit]) -> Goal {
        self.goals.push((State::Idle, if self.on { lits.into() } else { SmallVec::new() }));
        Goal::at(self.goals.len() - 1)
    }

    pub(super) fn lits(&self, goal: Goal) -> &[Lit] {
        &self.goals[goal.index()].1
    }

    #[inline]
    pub(super) fn is_relevant(&self, var: Var) -> bool {
        self.relevant[var.index()]
    }

    /// Queues the atom, unless it is relevant already.
    pub(super) fn need(&mut self, var: Var) {
        if !std::mem::replace(&mut self.relevant[var.index()], true) {
            self.undo.push(Undo::Relevant(var));
            self.agenda.push_back(Task::Introduce(var));
        }
    }

    /// Does a task now, and again after each backjump that undoes it.
    pub(super) fn keep(&mut self, task: Task) {
        if !self.levels.is_empty() {
            self.lasting.push((task, self.levels.len() as u32));
        }
        match task {
            Task::Introduce(var) => self.need(var),
            _ => self.agenda.push_back(task),
        }
    }

    fn set(&mut self, goal: Goal, state: State) {
        self.undo.push(Undo::Goal(goal, std::mem::replace(&mut self.goals[goal.index()].0, state)));
    }

    /// A literal has become true, and meets the goals that wait for it.
    #[inline]
    pub(super) fn assigned(&mut self, lit: Lit) {
        for at in 0..self.waiting.get(lit.index()).map_or(0, SmallVec::len) {
            let goal: Goal = self.waiting[lit.index()][at];
            if self.goals[goal.index()].0 == State::Open {
                self.set(goal, State::Met);
                self.need(lit.var());
            }
        }
    }

    /// The most active variable that matters. One that only goals want takes the sign that they want, until
    /// conflicts have taught it a sign of its own.
    pub(super) fn decide(&mut self, sat: &mut Sat) -> Option<Lit> {
        loop {
            let lit: Lit = sat.next_decision()?;
            let is_wanted =
                |lit: Lit| self.waiting[lit.index()].iter().rev().any(|goal| self.goals[goal.index()].0 == State::Open);
            sat.counters.ticks += 5;
            if !self.on || self.is_relevant(lit.var()) || is_wanted(lit) {
                return Some(lit);
            }
            if is_wanted(!lit) {
                return Some(lit.signed(sat.was_in_conflict(lit.var())));
            }
        }
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push(self.undo.len());
    }

    pub(super) fn backtrack(&mut self, sat: &mut Sat) {
        let level: u32 = sat.level();
        self.agenda.clear();
        for undo in self.undo.drain(self.levels[level as usize]..).rev() {
            sat.counters.ticks += 3;
            match undo {
                Undo::Relevant(var) => self.relevant[var.index()] = false,
                Undo::Goal(goal, before) => {
                    let (state, lits) = &mut self.goals[goal.index()];
                    match std::mem::replace(state, before) {
                        State::Open => lits.iter().for_each(|lit| _ = self.waiting[lit.index()].pop()),
                        State::Met if before == State::Open => lits.iter().for_each(|lit| sat.requeue(lit.var())),
                        _ => {}
                    }
                }
            }
        }
        self.levels.truncate(level as usize);
        let kept: usize = self.lasting.partition_point(|task| task.1 <= level);
        for (task, _) in self.lasting.split_off(kept) {
            self.keep(task);
        }
    }
}

impl Solver {
    /// Requires a goal from now on; false if it was required already.
    pub(super) fn open(&mut self, goal: Goal) -> bool {
        let relevancy: &mut Relevancy = &mut self.relevancy;
        if relevancy.goals[goal.index()].0 != State::Idle {
            return false;
        }
        if !relevancy.on {
            relevancy.goals[goal.index()].0 = State::Met;
            return true;
        }
        let true_lits = relevancy.lits(goal).iter().filter(|&&lit| self.sat.is_true(lit));
        if let Some(&witness) = true_lits.min_by_key(|lit| !relevancy.is_relevant(lit.var())) {
            relevancy.set(goal, State::Met);
            relevancy.need(witness.var());
        } else {
            relevancy.set(goal, State::Open);
            for lit in &relevancy.goals[goal.index()].1 {
                relevancy.waiting[lit.index()].push(goal);
                self.sat.requeue(lit.var());
            }
        }
        true
    }
}
