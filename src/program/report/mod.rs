//! Reports in words, as JSON and as a picture.

mod json;
mod svg;
mod text;

use super::ast::{Check, CheckKind, Declared, Program, Span};
use super::check::{Basis, Doubt, Outcome, Report, explain};
use super::encode::Halt;
use super::interpret::{Cell, End, State, Step, Tail, Value};
use crate::evidence::Reason;
use crate::syntax::Source;

/// Puts the reports on one program into words.
#[derive(Clone, Copy)]
pub(crate) struct Reporter<'a> {
    pub(crate) source: &'a Source,
    pub(crate) program: &'a Program,
}

impl CheckKind {
    /// A name for programs and file names.
    pub(crate) fn name(self) -> &'static str {
        self.words().0
    }

    /// The name, the failure, and the claim that there is none.
    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Null => ("null", "a null pointer is dereferenced", "this pointer is not null"),
            Self::Bounds => ("bounds", "an index is out of bounds", "this index is within bounds"),
            Self::Unset => ("unset", "a value is read before it is set", "this value is set"),
            Self::UnsetResult => ("unset-result", "the function ends with `result` not set", "`result` is set"),
            Self::Division => ("division", "a number is divided by zero", "this divisor is not zero"),
            Self::NegativeLength => {
                ("negative-length", "an array gets a negative length", "this length is not negative")
            }
            Self::Cycle => ("cycle", "a list in a specification is cyclic", "this list is acyclic"),
            Self::Requires => ("requires", "a call breaks the callee's precondition", "a call meets this precondition"),
            Self::Assert => ("assert", "an assertion does not hold", "this assertion holds"),
            Self::InvariantOnEntry => {
                ("invariant-on-entry", "an invariant does not hold on entry", "this invariant holds on entry")
            }
            Self::InvariantKept => {
                ("invariant-kept", "an iteration breaks an invariant", "an iteration keeps this invariant")
            }
            Self::Ensures => ("ensures", "the postcondition does not hold", "this postcondition holds"),
            Self::Repeats => ("repeats", "a loop does not end", "this loop repeats no state"),
            Self::Unrolling => {
                ("unrolling", "the limit on unrolling cut a run short", "this ends within the unrolling")
            }
        }
    }
}

impl<'a> Reporter<'a> {
    /// The verdict in a sentence, and the check that it is about.
    pub(super) fn summary(self, report: &Report) -> (String, Option<Check>) {
        match &report.outcome {
            Outcome::Correct { up_to, partial } => {
                let range: String = up_to.map_or("for all inputs".into(), |length| format!("up to length {length}"));
                (format!("{range}{}", if *partial { " (if it ends)" } else { "" }), None)
            }
            Outcome::Bug(trace) => match trace.end {
                End::Failed(check, _) => (check.kind.words().1.into(), Some(check)),
                _ => (String::new(), None),
            },
            Outcome::Undecided { doubt, .. } => self.doubt(doubt),
        }
    }

    fn doubt(self, doubt: &Doubt) -> (String, Option<Check>) {
        match doubt {
            Doubt::Unrolling { check, limit } => (
                format!("the limit of {limit} on unrolling cut a run short; add an invariant or raise --unroll"),
                Some(*check),
            ),
            Doubt::Unknown { check, cells, reason } => {
                let why: String =
                    reason.as_ref().map_or("the interpreter could not confirm the counterexample".into(), explain);
                (format!("could not tell{} whether {}: {why}", size(*cells), check.kind.words().2), Some(*check))
            }
            Doubt::Unshown { check, basis, reason } => {
                let why: String = reason.as_ref().map_or(String::new(), |reason| format!(": {}", explain(reason)));
                (format!("could not show that {}, from {}{why}", check.kind.words().2, self.basis(basis)), Some(*check))
            }
            Doubt::Halted { halt: Halt::Stopped(stop), cells } => {
                (format!("{}{}", Reason::from(*stop), size(*cells)), None)
            }
            Doubt::Halted { halt: Halt::TooLarge, cells } => {
                (format!("the unrolled program is too large{}; add an invariant or lower --unroll", size(*cells)), None)
            }
        }
    }

    fn basis(self, basis: &Basis) -> String {
        let lines: Vec<String> = basis.invariants.iter().map(u32::to_string).collect();
        let mut parts: Vec<String> = match &lines[..] {
            [] => vec![],
            [line] => vec![format!("the invariant on line {line}")],
            _ => vec![format!("the invariants on lines {}", lines.join(", "))],
        };
        parts.extend(
            basis.contracts.iter().map(|&callee| format!("the contract of {}", self.program.functions[callee].name)),
        );
        parts.join(" and ")
    }

    /// The source of a span on one line.
    fn quote(self, span: Span) -> String {
        self.source.text[span.start..span.end].split_whitespace().collect::<Vec<&str>>().join(" ")
    }

    /// The parameters and the result that are set.
    fn interface(self, state: &'a State) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let function = &self.program.functions[state.function];
        let variables =
            function.variables.iter().zip(&state.variables).take(function.arity + function.result.iter().len());
        variables.filter_map(|(variable, value)| Some((variable.name.as_str(), value.as_ref()?)))
    }

    /// The fields of a cell but its link.
    fn contents(self, cell: &'a Cell) -> Vec<(&'a Declared, &'a Option<Value>)> {
        let record = &self.program.records[cell.record];
        let fields = record.fields.iter().zip(&cell.fields).enumerate();
        fields.filter(|(at, _)| record.link != Some(*at)).map(|(_, field)| field).collect()
    }

    /// A value, with a pointer as the list that it reaches: `[7, 7]`.
    fn deep(self, state: &'a State, value: &Value) -> String {
        let Value::Pointer(head) = value else { return value.to_string() };
        let (cells, tail): (Vec<usize>, Tail) = state.list(self.program, *head);
        let item = |&cell: &usize| match &self.contents(&state.cells[cell])[..] {
            [(_, only)] => shown(only),
            fields => {
                let fields: Vec<String> =
                    fields.iter().map(|(field, value)| format!("{}: {}", field.name, shown(value))).collect();
                format!("{{{}}}", fields.join(", "))
            }
        };
        let mut items: Vec<String> = cells.iter().map(item).collect();
        match tail {
            Tail::Null => {}
            Tail::Unset => items.push("unset link".into()),
            Tail::Cycle(cell) => items.push(format!("back to {}", Value::Pointer(Some(cell)))),
        }
        format!("[{}]", items.join(", "))
    }

    /// `head = [7, 7], v = 7`.
    fn assignment(self, state: &'a State) -> String {
        let pairs = self.interface(state).map(|(name, value)| format!("{name} = {}", self.deep(state, value)));
        pairs.collect::<Vec<String>>().join(", ")
    }
}

fn size(cells: usize) -> String {
    match cells {
        0 => String::new(),
        1 => " on inputs of one cell".into(),
        _ => format!(" on inputs of {cells} cells"),
    }
}

fn shown(value: &Option<Value>) -> String {
    value.as_ref().map_or("unset".into(), Value::to_string)
}

/// What a step found or changed.
fn effect(step: &Step) -> String {
    let changes = step.changes.iter().map(|(name, value)| format!("{name} = {value}"));
    step.condition.iter().map(bool::to_string).chain(changes).collect::<Vec<String>>().join(", ")
}

/// The word for a verdict.
fn verdict(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Correct { .. } => "correct",
        Outcome::Bug(_) => "bug",
        Outcome::Undecided { .. } => "undecided",
    }
}
