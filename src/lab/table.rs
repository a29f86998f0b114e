//! The results of a sweep as table 1 of [BDD], and as the records of a CSV file.

use super::sweep::{Row, fastest};
use crate::split::Split;
use serde_json::Value;

/// The first column of every record. A change to the others' meaning raises it.
const CSV_VERSION: &str = "1";

pub(crate) const CSV_HEADER: [&str; 11] = [
    "version",
    "file",
    "split",
    "option",
    "answer",
    "bdd_nodes",
    "bdd_nodes_made",
    "bdd_height",
    "branches",
    "literals_a_branch",
    "seconds",
];

/// All that was measured on one file.
pub(crate) struct Results {
    pub(crate) name: String,
    pub(crate) height: u32,
    pub(crate) rows: Vec<Row>,
}

impl Results {
    pub(crate) fn record(&self, row: &Row) -> [String; 11] {
        // A spreadsheet would run a name that starts like a formula.
        let guard: &str = if self.name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "./" } else { "" };
        [
            CSV_VERSION.into(),
            format!("{guard}{}", self.name),
            row.setting.split.to_string(),
            row.setting.option(),
            row.answer.word().into(),
            row.nodes.to_string(),
            row.nodes_made.to_string(),
            self.height.to_string(),
            row.branches.to_string(),
            format!("{:.1}", row.mean_size),
            format!("{:.6}", row.time.as_secs_f64()),
        ]
    }

    /// The same record, as an object with the names of the columns.
    pub(crate) fn json(&self, row: &Row) -> Value {
        let fields = CSV_HEADER.into_iter().zip(self.record(row)).map(|(name, text)| match name {
            "file" => (name, self.name.as_str().into()),
            "split" | "option" | "answer" => (name, text.into()),
            _ => (name, text.parse().unwrap_or(Value::Null)),
        });
        fields.collect()
    }

    /// The fastest depth or height.
    pub(crate) fn best(&self) -> Option<&Row> {
        fastest(&self.rows, |split| split != Split::Auto)
    }

    fn plain(&self, wanted: Split) -> Option<&Row> {
        fastest(&self.rows, |split| split == wanted)
    }

    fn auto_to_best(&self) -> Option<f64> {
        ratio(self.plain(Split::Auto), self.best())
    }

    fn line(&self) -> Vec<String> {
        let max: Option<&Row> = self.plain(Split::Max);
        let decided: Option<&Row> = self.rows.iter().find(|row| row.is_decided());
        let agree: bool =
            self.rows.iter().all(|row| !row.is_decided() || decided.is_some_and(|d| d.answer == row.answer));
        let mut cells: Vec<String> = vec![
            self.name.clone(),
            if agree { decided.map_or("unknown", |row| row.answer.word()) } else { "CONFLICTING" }.into(),
            max.map_or("-".into(), |row| format!("{}/{}", row.nodes, row.nodes_made)),
            self.height.to_string(),
        ];
        cells.extend(figures(max));
        for by_depth in [true, false] {
            let level = |split: Split| -> Option<u32> {
                match (split, by_depth) {
                    (Split::Depth(level), true) | (Split::Height(level), false) => Some(level),
                    _ => None,
                }
            };
            let best: Option<&Row> = fastest(&self.rows, |split| level(split).is_some());
            cells.push(best.and_then(|row| level(row.setting.split)).map_or("-".into(), |level| level.to_string()));
            cells.extend(figures(best));
            cells.push(factor(ratio(max, best)));
        }
        let [branches, _, time] = figures(self.plain(Split::Auto));
        cells.extend([branches, time, factor(self.auto_to_best())]);
        cells
    }
}

fn figures(row: Option<&Row>) -> [String; 3] {
    let Some(row) = row else { return ["-", "-", "-"].map(String::from) };
    let milliseconds: f64 = row.time.as_secs_f64() * 1e3;
    let digits: usize = if milliseconds < 10.0 { 2 } else { usize::from(milliseconds < 100.0) };
    let time: String = if row.is_decided() { format!("{milliseconds:.digits$}") } else { row.answer.word().into() };
    [row.branches.to_string(), format!("{:.1}", row.mean_size), time]
}

fn ratio(slow: Option<&Row>, fast: Option<&Row>) -> Option<f64> {
    let [slow, fast] = [slow, fast].map(|row| row.filter(|row| row.is_decided()).map(|row| row.time.as_secs_f64()));
    Some(slow? / fast?.max(1e-9))
}

fn factor(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"))
}

/// Table 1, the variations if there are any, and how `auto` compares.
pub(crate) fn render(files: &[Results]) -> String {
    let words = |line: &str| -> Vec<String> { line.split(',').map(String::from).collect() };
    let mut lines: Vec<Vec<String>> = vec![
        words(",,,max,,,,best,,,,,best,,,,,auto,,"),
        words(
            "file,answer,nodes,depth,branches,size,ms,depth,branches,size,ms,gain,height,branches,size,ms,gain,\
             branches,ms,/best",
        ),
    ];
    lines.extend(files.iter().map(Results::line));
    let mut text: String = align(&lines, &[3, 7, 12, 17]);
    let ratios: Vec<f64> = files.iter().filter_map(Results::auto_to_best).collect();
    if !ratios.is_empty() {
        let mean: f64 = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        text += &format!("\nauto takes {mean:.2} times the best setting (geometric mean, n = {})\n", ratios.len());
    }
    let mut varied: Vec<Vec<String>> = vec![words("file,split,option,nodes,branches,size,ms,gain")];
    for file in files {
        for row in file.rows.iter().filter(|row| row.setting.variation.is_some()) {
            let names = [file.name.clone(), row.setting.split.to_string(), row.setting.option(), row.nodes.to_string()];
            let gain: String = factor(ratio(file.plain(row.setting.split), Some(row)));
            varied.push(names.into_iter().chain(figures(Some(row))).chain([gain]).collect());
        }
    }
    if varied.len() > 1 {
        text += &format!("\n{}", align(&varied, &[3]));
    }
    text
}

/// Pads the cells to columns, with a rule before each of `groups`. Names go to the left and figures to the right.
fn align(lines: &[Vec<String>], groups: &[usize]) -> String {
    let width = |column: usize| -> usize { lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0) };
    let mut text = String::new();
    for line in lines {
        let cells = line.iter().enumerate().map(|(column, cell)| {
            let (cell, width) = (cell.replace(char::is_control, "?"), width(column));
            let rule: &str = if groups.contains(&column) { "| " } else { "" };
            if column < groups[0] { format!("{cell:width$}") } else { format!("{rule}{cell:>width$}") }
        });
        text += cells.collect::<Vec<String>>().join(" ").trim_end();
        text.push('\n');
    }
    text
}
