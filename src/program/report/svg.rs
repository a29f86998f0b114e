//! A failing run as a picture: a row for each step, with the statement on the left and the memory on the right. A cell
//! keeps its place from row to row, and what a step changed is coloured.

use super::{Reporter, effect, shown};
use crate::program::ast::Declared;
use crate::program::check::{Outcome, Report};
use crate::program::interpret::{State, Trace, Value};

const STYLE: &str = "text{font-family:monospace;font-size:13px;fill:#222}.note{fill:#666;font-size:11px}\
    .title{font-weight:bold;font-size:15px}.fault{fill:#b3261e;font-weight:bold}text.new{fill:#b45309;font-weight:bold}\
    rect{fill:#eef3fb;stroke:#35507a}rect.new{fill:#ffe2b0}.page{fill:#fff;stroke:none}.rule{stroke:#ddd}\
    path{fill:none;stroke:#35507a;stroke-width:1.4}path.new{stroke:#b45309;stroke-width:2}.head{fill:#35507a;stroke:none}";

/// In pixels.
const CHARACTER: usize = 8;
const MARGIN: usize = 16;
const LINE: usize = 17;
const BOX: usize = 26;
const GAP: usize = 38;
const ARC: usize = 30;

/// No more cells and elements are drawn, and no more characters of a line.
const MAX_BOXES: usize = 64;
const MAX_TEXT: usize = 64;

/// The left side of a row, and the state that it shows.
struct Row<'a> {
    title: String,
    remark: String,
    state: &'a State,
}

#[derive(Default)]
struct Canvas {
    body: String,
    width: usize,
    /// Where the memory begins.
    left: usize,
    /// The width of a field or an element.
    field: usize,
}

fn class(is_new: bool) -> &'static str {
    if is_new { "new" } else { "" }
}

impl Canvas {
    fn text(&mut self, x: usize, y: usize, class: &str, text: &str) {
        self.width = self.width.max(x + (text.chars().count() + 2) * (CHARACTER + usize::from(class == "title")));
        let text: String = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let text: String = text.chars().filter(|c| !c.is_control()).collect();
        self.body += &format!("<text x='{x}' y='{y}' class='{class}'>{text}</text>\n");
    }

    fn boxed(&mut self, x: usize, y: usize, is_new: bool, text: &str) {
        self.width = self.width.max(x + self.field + GAP);
        self.body +=
            &format!("<rect x='{x}' y='{y}' width='{}' height='{BOX}' class='{}'/>\n", self.field, class(is_new));
        self.text(x + self.field.saturating_sub(text.chars().count() * CHARACTER) / 2, y + 18, "", text);
    }

    fn arrow(&mut self, path: &str, is_new: bool) {
        self.body += &format!("<path d='{path}' class='{}' marker-end='url(#arrow)'/>\n", class(is_new));
    }
}

fn clipped(text: String) -> String {
    if text.chars().count() <= MAX_TEXT { text } else { text.chars().take(MAX_TEXT - 3).chain("...".chars()).collect() }
}

/// What a field's box holds: nothing for an arrow, and a slash for `null`.
fn label(value: &Option<Value>) -> String {
    match value {
        None => "?".into(),
        Some(Value::Pointer(None)) => "/".into(),
        Some(Value::Pointer(_)) => String::new(),
        Some(other) => other.to_string(),
    }
}

impl<'a> Reporter<'a> {
    /// `None` unless the report is of a bug.
    pub(crate) fn svg(self, report: &'a Report) -> Option<String> {
        let Outcome::Bug(trace) = &report.outcome else { return None };
        let (summary, Some(check)) = self.summary(report) else { return None };
        let rows: Vec<Row<'_>> = self.rows(trace);
        let longest: usize =
            rows.iter().flat_map(|row| [&row.title, &row.remark]).map(|text| text.chars().count()).max()?;
        let widest: usize = rows.iter().map(|row| widest_value(row.state)).max()?;
        let mut canvas = Canvas {
            left: 2 * MARGIN + (longest + 4) * CHARACTER,
            field: (widest * CHARACTER + 12).max(30),
            ..Canvas::default()
        };
        let name: &str = &self.program.functions[report.function].name;
        canvas.text(MARGIN, MARGIN + 12, "title", &format!("{name}: {summary}"));
        canvas.text(
            MARGIN,
            MARGIN + 12 + LINE,
            "note",
            "A slash is null, ? is not set, and orange is what the step changed.",
        );
        let mut top: usize = MARGIN + 2 * LINE + 8;
        let mut rules: Vec<usize> = vec![top];
        for (at, row) in rows.iter().enumerate() {
            canvas.text(MARGIN, top + LINE + 4, "", &row.title);
            canvas.text(MARGIN + 4 * CHARACTER, top + 2 * LINE + 4, class(at > 0), &row.remark);
            top = self.memory(&mut canvas, top, rows[at.saturating_sub(1)].state, row.state).max(top + 2 * LINE + 14);
            rules.push(top);
        }
        canvas.text(
            MARGIN,
            top + LINE + 6,
            "fault",
            &format!("{}: {summary}: {}", check.span.line, clipped(self.quote(check.span))),
        );
        let (width, height): (usize, usize) = (canvas.width + MARGIN, top + LINE + 6 + MARGIN);
        let rules: String =
            rules.iter().map(|y| format!("<line x1='0' x2='{width}' y1='{y}' y2='{y}' class='rule'/>\n")).collect();
        Some(format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}'>\n\
             <style>{STYLE}</style>\n\
             <marker id='arrow' markerUnits='userSpaceOnUse' markerWidth='9' markerHeight='8' refX='8' refY='4' orient='auto'>\
             <path d='M0 0L9 4L0 8z' class='head'/></marker>\n\
             <rect width='{width}' height='{height}' class='page'/>\n{rules}{}</svg>\n",
            canvas.body
        ))
    }

    fn rows(self, trace: &'a Trace) -> Vec<Row<'a>> {
        let mut rows =
            vec![Row { title: "input".into(), remark: clipped(self.assignment(&trace.input)), state: &trace.input }];
        let mut drawn: usize = 0;
        for step in &trace.steps {
            let skipped: String = match step.number - drawn - 1 {
                0 => String::new(),
                count => format!("({count} steps later) "),
            };
            let title: String = clipped(format!("{skipped}{}: {}", step.span.line, self.quote(step.span)));
            rows.push(Row { title, remark: clipped(effect(step)), state: &step.after });
            drawn = step.number;
        }
        rows
    }

    /// Draws the scalars, the arrays and the cells from `top` down, and returns the bottom.
    fn memory(self, canvas: &mut Canvas, mut top: usize, before: &State, state: &State) -> usize {
        let variables: &[Declared] = &self.program.functions[state.function].variables;
        let old =
            |at: usize| before.variables.get(at).filter(|_| before.function == state.function).and_then(Option::as_ref);
        let set = || state.variables.iter().enumerate().filter_map(|(at, value)| Some((at, value.as_ref()?)));
        let mut x: usize = canvas.left;
        for (at, value) in set().filter(|(_, value)| !matches!(value, Value::Array(_) | Value::Pointer(Some(_)))) {
            let text: String = format!("{} = {}", variables[at].name, shown(&state.variables[at]));
            canvas.text(x, top + LINE + 4, class(old(at) != Some(value)), &text);
            x += (text.chars().count() + 3) * CHARACTER;
        }
        top += LINE + 12;
        for (at, value) in set() {
            let Value::Array(values) = value else { continue };
            let name: String = format!("{}{}", variables[at].name, if values.is_empty() { " = []" } else { "" });
            canvas.text(canvas.left, top + 18, "", &name);
            for (index, element) in values.iter().enumerate().take(MAX_BOXES) {
                let is_new: bool = !matches!(old(at), Some(Value::Array(old)) if old.get(index) == Some(element));
                let x: usize = canvas.left + (name.chars().count() + 1) * CHARACTER + index * canvas.field;
                canvas.boxed(x, top, is_new, &element.to_string());
                canvas.text(x + 3, top + BOX + 12, "note", &index.to_string());
            }
            top += BOX + LINE + 4;
        }
        if state.cells.is_empty() {
            return top;
        }
        let mut names: Vec<Vec<usize>> = vec![vec![]; state.cells.len()];
        for (at, value) in set() {
            if let Value::Pointer(Some(cell)) = value {
                names[*cell].push(at);
            }
        }
        top += (LINE - 3) * names.iter().map(Vec::len).max().unwrap_or(0) + 4;
        for (cell, names) in names.iter().enumerate().take(MAX_BOXES) {
            for (level, &at) in names.iter().enumerate() {
                let is_new: bool = old(at) != state.variables[at].as_ref();
                canvas.text(self.place(canvas, cell), top - 6 - level * (LINE - 3), class(is_new), &variables[at].name);
            }
            self.cell(canvas, top, before, state, cell);
        }
        top + BOX + ARC
    }

    /// The left edge of a cell.
    fn place(self, canvas: &Canvas, cell: usize) -> usize {
        let fields: usize = self.program.records.iter().map(|record| record.fields.len()).max().unwrap_or(1);
        canvas.left + cell * (fields * canvas.field + GAP)
    }

    fn cell(self, canvas: &mut Canvas, top: usize, before: &State, state: &State, cell: usize) {
        let (left, fields) = (self.place(canvas, cell), &state.cells[cell].fields);
        let is_new = |at: usize| before.cells.get(cell).is_none_or(|old| old.fields[at] != fields[at]);
        canvas.text(left, top + BOX + 12, "note", &Value::Pointer(Some(cell)).to_string());
        for (at, value) in fields.iter().enumerate() {
            canvas.boxed(left + at * canvas.field, top, is_new(at), &label(value));
        }
        for (at, value) in fields.iter().enumerate() {
            let Some(Value::Pointer(Some(target))) = *value else { continue };
            let (x, y): (usize, usize) = (left + at * canvas.field + canvas.field / 2, top + BOX / 2);
            let (edge, bottom): (usize, usize) = (self.place(canvas, target.min(MAX_BOXES)), top + BOX);
            if target == cell + 1 && at + 1 == fields.len() {
                canvas.arrow(&format!("M{x} {y}H{edge}"), is_new(at));
            } else {
                let (end, low): (usize, usize) = (edge + canvas.field - 6, bottom + ARC);
                canvas.arrow(&format!("M{x} {y}V{bottom}C{x} {low} {end} {low} {end} {bottom}"), is_new(at));
            }
        }
    }
}

/// In characters, among the fields and the elements.
fn widest_value(state: &State) -> usize {
    let fields = state.cells.iter().take(MAX_BOXES).flat_map(|cell| &cell.fields).map(label);
    let arrays = state
        .variables
        .iter()
        .flatten()
        .filter_map(|value| if let Value::Array(values) = value { Some(values) } else { None });
    let elements = arrays.flat_map(|values| values.iter().take(MAX_BOXES)).map(Value::to_string);
    fields.chain(elements).map(|text| text.len()).max().unwrap_or(1)
}
