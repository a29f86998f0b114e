//! The lines that a run executes, with the values that change.

use super::{End, Machine, State, Value};
use crate::logic::Budget;
use crate::program::ast::{Program, Span};

/// Of a longer run, this many steps are kept at each end.
const KEPT_AT_EACH_END: usize = 100;

#[derive(Clone, Debug)]
pub(in crate::program) struct Step {
    /// Counts from 1.
    pub(in crate::program) number: usize,
    pub(in crate::program) span: Span,
    /// The calls under way.
    pub(in crate::program) depth: usize,
    /// The value of the condition of an `if` or a `while`.
    pub(in crate::program) condition: Option<bool>,
    pub(in crate::program) changes: Vec<(String, Value)>,
    pub(in crate::program) after: State,
}

#[derive(Clone, Debug)]
pub(in crate::program) struct Trace {
    pub(in crate::program) input: State,
    pub(in crate::program) steps: Vec<Step>,
    /// In which the run ends, maybe within a call.
    pub(in crate::program) last: State,
    pub(in crate::program) end: End,
}

#[derive(Debug, Default)]
pub(super) struct Recording {
    count: usize,
    /// The number of steps in the whole run. Nothing is kept until that is known.
    total: Option<usize>,
    steps: Vec<Step>,
}

pub(in crate::program) fn trace(program: &Program, input: &State) -> Trace {
    let budget = Budget::default();
    let mut counting = Machine::new(program, &budget, input);
    counting.run();
    let mut machine = Machine::new(program, &budget, input);
    machine.recording.total = Some(counting.recording.count);
    let end: End = machine.run();
    Trace { input: input.clone(), steps: machine.recording.steps, last: machine.state, end }
}

impl Machine<'_> {
    pub(super) fn record(
        &mut self,
        span: Span,
        condition: Option<bool>,
        changes: impl FnOnce(&Self) -> Vec<(String, Value)>,
    ) {
        self.recording.count += 1;
        let number: usize = self.recording.count;
        if self.recording.total.is_some_and(|total| number <= KEPT_AT_EACH_END || number + KEPT_AT_EACH_END > total) {
            let step =
                Step { number, span, depth: self.depth, condition, changes: changes(self), after: self.state.clone() };
            self.recording.steps.push(step);
        }
    }

    /// The step of a call just entered sets its parameters, and belongs to the caller.
    pub(super) fn record_call(&mut self, span: Span) {
        self.depth -= 1;
        self.record(span, None, |this| {
            let params = this.function().params().iter().zip(&this.state.variables);
            params.filter_map(|(param, value)| Some((param.name.clone(), value.clone()?))).collect()
        });
        self.depth += 1;
    }
}
