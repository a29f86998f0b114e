//! The report for programs: one object for each function.

use super::{Reporter, verdict};
use crate::program::ast::Span;
use crate::program::check::{Outcome, Report};
use crate::program::interpret::{End, State, Step, Tail, Trace, Value};
use serde_json::{Map, Value as Json, json};

/// A cell is `"#1"`. An integer beyond 64 bits is a string of digits.
fn plain(value: &Value) -> Json {
    match value {
        Value::Int(number) => number.to_i64().map_or_else(|| number.to_string().into(), Json::from),
        Value::Bool(truth) => (*truth).into(),
        Value::Pointer(None) => Json::Null,
        Value::Pointer(_) => value.to_string().into(),
        Value::Array(values) => values.iter().map(plain).collect(),
    }
}

fn slot(value: &Option<Value>) -> Json {
    value.as_ref().map_or("unset".into(), plain)
}

impl<'a> Reporter<'a> {
    pub(crate) fn json(self, report: &'a Report, version: u32) -> Json {
        let (summary, check) = self.summary(report);
        let mut object: Json = json!({
            "version": version,
            "file": *self.source.name,
            "function": self.program.functions[report.function].name,
            "answer": verdict(&report.outcome),
            "summary": summary,
        });
        if let Some(check) = check {
            object["check"] = check.kind.name().into();
            object["line"] = check.span.line.into();
            object["clause"] = self.quote(check.span).into();
        }
        match &report.outcome {
            Outcome::Correct { up_to, partial } => {
                object["all_inputs"] = up_to.is_none().into();
                object["length"] = (*up_to).into();
                object["partial"] = (*partial).into();
            }
            Outcome::Bug(trace) => self.add_run(&mut object, trace),
            Outcome::Undecided { searched, .. } => object["length"] = (*searched).into(),
        }
        let warning = |(span, text): &(Span, String)| json!({ "line": span.line, "text": text });
        object["warnings"] = report.warnings.iter().map(warning).collect();
        object
    }

    fn add_run(self, object: &mut Json, trace: &'a Trace) {
        let step = |step: &Step| -> Json {
            let changes: Map<String, Json> =
                step.changes.iter().map(|(name, value)| (name.clone(), plain(value))).collect();
            json!({
                "step": step.number,
                "line": step.span.line,
                "depth": step.depth,
                "statement": self.quote(step.span),
                "condition": step.condition,
                "changes": changes,
            })
        };
        if let End::Failed(_, detail) = &trace.end {
            object["detail"] = detail.as_deref().into();
        }
        object["input"] = self.values(&trace.input);
        object["trace"] = trace.steps.iter().map(step).collect();
        for (key, state) in [("before", &trace.input), ("after", &trace.last)] {
            let function: &str = &self.program.functions[state.function].name;
            object[key] = json!({ "function": function, "values": self.values(state), "cells": self.cells(state) });
        }
    }

    /// The parameters and the result. A list is an array of its items, and ends with a string if not with `null`.
    fn values(self, state: &'a State) -> Json {
        let item = |cell: usize| match &self.contents(&state.cells[cell])[..] {
            [(_, only)] => slot(only),
            fields => fields.iter().map(|(field, value)| (field.name.clone(), slot(value))).collect(),
        };
        let deep = |value: &Value| -> Json {
            let Value::Pointer(head) = value else { return plain(value) };
            let (cells, tail): (Vec<usize>, Tail) = state.list(self.program, *head);
            let tail: Option<Json> = match tail {
                Tail::Null => None,
                Tail::Unset => Some("unset link".into()),
                Tail::Cycle(cell) => Some(format!("back to {}", Value::Pointer(Some(cell))).into()),
            };
            cells.into_iter().map(item).chain(tail).collect()
        };
        self.interface(state).map(|(name, value)| (name, deep(value))).collect()
    }

    /// The cells of each list.
    fn cells(self, state: &'a State) -> Json {
        let list = |(name, value): (&'a str, &Value)| -> Option<(&str, Json)> {
            let Value::Pointer(head) = value else { return None };
            Some((
                name,
                state.list(self.program, *head).0.into_iter().map(|cell| plain(&Value::Pointer(Some(cell)))).collect(),
            ))
        };
        self.interface(state).filter_map(list).collect()
    }
}
