//! Unrolling. A loop is a nest of conditionals, so that within an iteration the variables know nothing of the runs that
//! left earlier.
//!
//! Merging forgets how variables depend on each other: after one step of merging two lists, both may have advanced, or
//! neither. So where the condition of a loop reads several variables with several cases, the states are kept apart by
//! the values of those and of the loop's pointers, and meet again only where they agree on them.

use super::value::Slot;
use super::{Encoded, Encoder, Fork, State, guards};
use crate::logic::Term;
use crate::program::ast::{CheckKind, Loop, Span};
use crate::program::effects::variable_of;
use std::collections::BTreeSet;

/// No more states are kept apart in one iteration.
const MAX_APART: usize = 128;

/// The runs that have left a loop so far.
#[derive(Default)]
struct Exits {
    /// While each iteration had one state.
    nested: Vec<Fork>,
    /// The others, whose paths exclude each other.
    apart: Vec<State>,
    has_parted: bool,
}

impl<'a> Encoder<'a> {
    pub(super) fn unroll(&mut self, repeated: &'a Loop, span: Span) -> Encoded<()> {
        let (tested, steering): (Vec<usize>, Vec<usize>) = self.steering(repeated);
        let (mut exits, mut earlier): (Exits, Vec<State>) = Default::default();
        let (mut frontier, mut iteration): (Vec<State>, usize) = (vec![self.state.clone()], 0);
        while !frontier.is_empty() {
            if self.mode.repeats && iteration < self.mode.bound {
                earlier.extend(frontier.iter().cloned());
            }
            exits.has_parted |= frontier.len() > 1;
            for state in std::mem::take(&mut frontier) {
                self.state = state;
                self.step()?;
                let kind = if iteration == 0 { CheckKind::InvariantOnEntry } else { CheckKind::InvariantKept };
                self.check_all(kind, &repeated.invariants)?;
                if iteration == self.mode.bound {
                    self.check_is_new(&earlier, span);
                }
                self.test(repeated, &mut exits)?;
                if iteration == self.mode.bound {
                    self.check(CheckKind::Unrolling, span, Term::FALSE);
                }
                self.block(&repeated.body)?;
                let parts: bool = exits.has_parted || self.uncertain(&self.state, &tested).count() > 1;
                self.carry_over(if parts { &steering } else { &[] }, &mut frontier);
            }
            iteration += 1;
        }
        self.state = exits.apart.into_iter().reduce(|all, state| self.unite(state, all)).unwrap_or_else(|| self.dead());
        while let Some(exit) = exits.nested.pop() {
            self.budget.poll()?;
            self.join(exit);
        }
        Ok(())
    }

    /// A loop as [BDD] has it: a fixed number of conditionals in a row.
    pub(super) fn iterate(&mut self, repeated: &'a Loop) -> Encoded<()> {
        for _ in 0..self.mode.bound {
            self.name_memory();
            let condition: Term = self.formula(&repeated.condition)?;
            self.branch(condition, |this| this.block(&repeated.body), |_| Ok(()))?;
        }
        Ok(())
    }

    /// The variables of the condition; and those together with the pointers that the loop moves.
    fn steering(&self, repeated: &'a Loop) -> (Vec<usize>, Vec<usize>) {
        let mut tested: BTreeSet<usize> = BTreeSet::new();
        repeated.condition.walk(&mut |expr| tested.extend(variable_of(expr)));
        let mut steering: BTreeSet<usize> = self.summaries.of_loop(repeated).variables;
        steering.retain(|&at| self.program.functions[self.frame.function].variables[at].ty.record().is_some());
        steering.extend(&tested);
        [tested, steering].map(|variables| variables.iter().map(|at| self.frame.base + at).collect()).into()
    }

    fn dead(&self) -> State {
        State { path: Term::FALSE, memory: self.state.memory.clone() }
    }

    fn check_is_new(&mut self, earlier: &[State], span: Span) {
        let same = |old: &State| -> Term {
            let same: Term = self.state.memory.same(self.terms, &old.memory);
            guards::and(self.terms, old.path, same)
        };
        let same: Vec<Term> = earlier.iter().map(same).collect();
        let repeats: Term = self.terms.or(&same);
        let is_new: Term = self.terms.not(repeats);
        self.check(CheckKind::Repeats, span, is_new);
    }

    /// Goes on with the runs that stay in the loop.
    fn test(&mut self, repeated: &'a Loop, exits: &mut Exits) -> Encoded<()> {
        let condition: Term = self.formula(&repeated.condition)?;
        match self.known(condition) {
            _ if self.is_dead() => {}
            Term::TRUE => {}
            Term::FALSE => {
                exits.apart.push(self.state.clone());
                self.state.path = Term::FALSE;
            }
            _ if exits.has_parted => exits.apart.push(self.fork(condition).otherwise),
            _ => exits.nested.push(self.fork(condition)),
        }
        Ok(())
    }

    /// Adds the state to those of the next iteration.
    fn carry_over(&mut self, steering: &[usize], frontier: &mut Vec<State>) {
        let mut pending: Vec<State> = vec![self.state.clone()];
        while let Some(state) = pending.pop() {
            let has_room: bool = frontier.len() + pending.len() < MAX_APART;
            let uncertain: Option<usize> = self.uncertain(&state, steering).next().filter(|_| has_room);
            if state.path == Term::FALSE {
                continue;
            } else if let Some(variable) = uncertain {
                pending.extend(self.part(&state, variable));
                continue;
            }
            let twin: Option<State> = match frontier.iter().position(|other| self.agree(&state, other, steering)) {
                Some(at) => Some(frontier.swap_remove(at)),
                None if has_room => None,
                None => frontier.pop(),
            };
            frontier.push(match twin {
                Some(twin) => self.unite(state, twin),
                None => state,
            });
        }
    }

    /// Whether none of the variables has known values that tell the two states apart.
    fn agree(&self, left: &State, right: &State, variables: &[usize]) -> bool {
        variables.iter().all(|&at| {
            let [left, right] = [left, right].map(|state| &state.memory.variables[at].value.scalar);
            left == right || !(left.is_concrete(self.terms) && right.is_concrete(self.terms))
        })
    }

    /// Those of the variables that hold one of several known values.
    fn uncertain<'s>(&'s self, state: &'s State, variables: &'s [usize]) -> impl Iterator<Item = usize> {
        variables.iter().copied().filter(move |&at| {
            // Where a variable is not set, none of its guards need hold.
            let Slot { value, set } = &state.memory.variables[at];
            *set == Term::TRUE && value.scalar.all().len() > 1 && value.scalar.is_concrete(self.terms)
        })
    }

    /// A state for each case of the variable, in which the other variables lose the cases that it rules out.
    fn part(&mut self, state: &State, variable: usize) -> Vec<State> {
        let mut parts: Vec<State> = vec![];
        for case in state.memory.variables[variable].value.scalar.all() {
            let mut part =
                State { path: guards::and(self.terms, state.path, case.guard), memory: state.memory.clone() };
            for slot in &mut part.memory.variables[self.frame.base..] {
                slot.value.scalar = slot.value.scalar.on(self.terms, part.path);
            }
            part.memory.variables[variable].value.scalar = case.value.into();
            parts.push(part);
        }
        parts
    }

    /// Merges two states whose paths exclude each other.
    fn unite(&mut self, mut state: State, other: State) -> State {
        state.memory.merge(self.terms, state.path, &other.memory);
        State { path: guards::or(self.terms, state.path, other.path), memory: state.memory }
    }
}
