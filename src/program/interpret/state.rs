//! Concrete values, cells and inputs.

use crate::logic::Rational;
use crate::program::ast::{Declared, Program, Type};
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::program) enum Value {
    Int(Rational),
    Bool(bool),
    /// A position in [`State::cells`], or `null`.
    Pointer(Option<usize>),
    Array(Rc<Vec<Value>>),
}

/// A cell is shown as `#1`, `#2` and so on.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(out, "{number}"),
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Pointer(None) => out.write_str("null"),
            Self::Pointer(Some(cell)) => write!(out, "#{}", cell + 1),
            Self::Array(values) => {
                write!(out, "[{}]", values.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::program) struct Cell {
    pub(in crate::program) record: usize,
    pub(in crate::program) fields: Vec<Option<Value>>,
}

/// The variables of one call, and the heap. What is not set is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::program) struct State {
    pub(in crate::program) function: usize,
    pub(in crate::program) variables: Vec<Option<Value>>,
    pub(in crate::program) cells: Vec<Cell>,
}

/// How a walk along a list ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::program) enum Tail {
    Null,
    Unset,
    /// Back at this cell.
    Cycle(usize),
}

impl State {
    /// The input in which each list or array parameter has its length in `lengths`. `scalar` gives each integer and
    /// Boolean: by parameter, then cell or index, then field.
    pub(in crate::program) fn input(
        program: &Program,
        function: usize,
        lengths: &[usize],
        scalar: &mut dyn FnMut(Type) -> Value,
    ) -> Self {
        let mut state = Self { function, ..Self::default() };
        for (param, &length) in program.functions[function].params().iter().zip(lengths) {
            let value: Value = match (param.ty, param.ty.element()) {
                (Type::Pointer(record), _) => {
                    let (declared, first) = (&program.records[record], state.cells.len());
                    for at in 1..=length {
                        let next: Option<usize> = (at < length).then_some(first + at);
                        let field = |(position, field): (usize, &Declared)| match field.ty {
                            Type::Pointer(_) => Some(Value::Pointer(next.filter(|_| declared.link == Some(position)))),
                            ty => Some(scalar(ty)),
                        };
                        state
                            .cells
                            .push(Cell { record, fields: declared.fields.iter().enumerate().map(field).collect() });
                    }
                    Value::Pointer((length > 0).then_some(first))
                }
                (_, Some(element)) => Value::Array(Rc::new((0..length).map(|_| scalar(element)).collect())),
                (ty, None) => scalar(ty),
            };
            state.variables.push(Some(value));
        }
        state
    }

    /// The cells that a pointer reaches, in their order.
    pub(in crate::program) fn list(&self, program: &Program, mut next: Option<usize>) -> (Vec<usize>, Tail) {
        let mut cells: Vec<usize> = vec![];
        let mut seen: Vec<bool> = vec![false; self.cells.len()];
        while let Some(at) = next {
            let Some(cell) = self.cells.get(at) else { return (cells, Tail::Unset) };
            if std::mem::replace(&mut seen[at], true) {
                return (cells, Tail::Cycle(at));
            }
            cells.push(at);
            next = match program.records[cell.record].link.map(|link| &cell.fields[link]) {
                Some(Some(Value::Pointer(next))) => *next,
                Some(_) => return (cells, Tail::Unset),
                None => None,
            };
        }
        (cells, Tail::Null)
    }
}
