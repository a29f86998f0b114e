//! The report for a programmer.

use super::{Reporter, effect, verdict};
use crate::program::ast::Span;
use crate::program::check::{Outcome, Report};
use crate::program::interpret::{End, State, Step, Trace, Value};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// A longer statement pushes its effect out of the column.
const STATEMENT_WIDTH: usize = 48;

impl<'a> Reporter<'a> {
    pub(crate) fn text(self, report: &'a Report) -> String {
        let (summary, check) = self.summary(report);
        let name: &str = &self.program.functions[report.function].name;
        let separator: &str = if matches!(report.outcome, Outcome::Correct { .. }) { " " } else { ": " };
        let mut text: String = format!("{name}: {}{separator}{summary}\n", verdict(&report.outcome));
        match (&report.outcome, check) {
            (Outcome::Bug(trace @ Trace { end: End::Failed(check, detail), .. }), _) => {
                text += &self.excerpt(check.span, detail.as_deref());
                text += &self.run(trace);
            }
            (Outcome::Undecided { searched, .. }, Some(check)) => {
                text += &self.excerpt(check.span, None);
                text += &searched
                    .map_or(String::new(), |length| format!("Unrolling finds no failing run up to length {length}.\n"));
            }
            _ => {}
        }
        text
    }

    pub(crate) fn warnings(self, report: &Report) -> String {
        report.warnings.iter().map(|(span, text)| format!("warning: {text}\n{}", self.excerpt(*span, None))).collect()
    }

    fn excerpt(self, span: Span, label: Option<&str>) -> String {
        let mark = AnnotationKind::Primary.span(span.start..span.end).label(label);
        let snippet = Snippet::source(&self.source.text).path(&*self.source.name).annotation(mark);
        Renderer::plain().term_width(160).render(&[Group::with_level(Level::ERROR).element(snippet)]) + "\n"
    }

    fn run(self, trace: &'a Trace) -> String {
        let inputs: String = self.assignment(&trace.input);
        let mut text: String = format!("\ninput   {}\n\n", if inputs.is_empty() { "none" } else { &inputs });
        let statement = |step: &Step| format!("{}{}", "  ".repeat(step.depth.min(12)), self.quote(step.span));
        let width: usize = trace.steps.iter().map(|step| statement(step).chars().count()).max().unwrap_or(0);
        let width: usize = width.min(STATEMENT_WIDTH);
        let mut shown: usize = 0;
        for step in &trace.steps {
            if step.number > shown + 1 {
                text += &format!("        ... {} more steps\n", step.number - shown - 1);
            }
            text += format!("{:>6}  {:<width$}   {}", step.span.line, statement(step), effect(step)).trim_end();
            text.push('\n');
            shown = step.number;
        }
        text += if trace.steps.is_empty() { "" } else { "\n" };
        text += &self.lists("before", &trace.input);
        let after: String = self.lists("after", &trace.last);
        if trace.last.function != trace.input.function && !after.is_empty() {
            return format!("{text}{after}        (in {})\n", self.program.functions[trace.last.function].name);
        }
        text + &after
    }

    /// The lists with their cells, the arrays and the result.
    fn lists(self, title: &str, state: &'a State) -> String {
        let mut text = String::new();
        for (name, value) in self.interface(state) {
            let cells: Vec<usize> = match value {
                Value::Pointer(head) => state.list(self.program, *head).0,
                Value::Int(_) | Value::Bool(_) if name != "result" => continue,
                _ => vec![],
            };
            let cells: Vec<String> = cells.into_iter().map(|cell| Value::Pointer(Some(cell)).to_string()).collect();
            let place: String = if cells.is_empty() { String::new() } else { format!(" in {}", cells.join(", ")) };
            text += &format!(
                "{:<8}{name} = {}{place}\n",
                if text.is_empty() { title } else { "" },
                self.deep(state, value)
            );
        }
        text
    }
}
