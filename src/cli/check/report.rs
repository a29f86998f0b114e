//! The reports of a batch. A name stays text in each of them, whatever characters it holds.

use super::row::{Row, Standing};
use crate::cli::answer::{JSON_VERSION, one_line};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Report {
    Table,
    /// One object a line
    Json,
    Csv,
    /// JUnit XML, written at the end
    Junit,
}

impl Report {
    pub(super) fn header(self) -> String {
        match self {
            Self::Table => table_line(["result", "answer", "expected", "seconds", "file"]),
            Self::Csv => csv_line(["version", "file", "result", "answer", "expected", "seconds", "note"]),
            Self::Json | Self::Junit => String::new(),
        }
    }

    pub(super) fn row(self, row: &Row) -> String {
        let (result, seconds): (&str, String) = (row.standing.word(), format!("{:.3}", row.seconds));
        match self {
            Self::Table => {
                let notes = [row.note.as_str(), if row.is_resumed { "from the earlier run" } else { "" }];
                let notes: String =
                    notes.iter().filter(|note| !note.is_empty()).map(|note| format!("  ({note})")).collect();
                table_line([
                    result,
                    &brief(&row.answer),
                    &brief(&row.expected),
                    &seconds,
                    &one_line(&(row.file.clone() + &notes)),
                ])
            }
            Self::Json => format!("{}\n", row.to_json()),
            Self::Csv => csv_line([
                &JSON_VERSION.to_string(),
                &row.file,
                result,
                &row.answer,
                &row.expected,
                &seconds,
                &row.note,
            ]),
            Self::Junit => String::new(),
        }
    }

    pub(super) fn footer(self, rows: &[Row]) -> String {
        match self {
            Self::Table => {
                let counts = Standing::ALL.map(|standing| (count(rows, &[standing]), standing.word()));
                let parts: Vec<String> =
                    counts.iter().filter(|it| it.0 > 0).map(|(count, word)| format!("{count} {word}")).collect();
                format!("{} file{}: {}\n", rows.len(), if rows.len() == 1 { "" } else { "s" }, parts.join(", "))
            }
            Self::Junit => junit(rows),
            Self::Json | Self::Csv => String::new(),
        }
    }
}

fn count(rows: &[Row], standings: &[Standing]) -> usize {
    rows.iter().filter(|row| standings.contains(&row.standing)).count()
}

fn brief(words: &str) -> String {
    match words.split_whitespace().count() {
        0 => "-".into(),
        1 => words.into(),
        count => format!("{count} checks"),
    }
}

fn table_line([result, answer, expected, seconds, file]: [&str; 5]) -> String {
    format!("{result:<10} {answer:<9} {expected:<9} {seconds:>8}  {file}\n")
}

/// A cell that a spreadsheet would run as a formula gets an apostrophe.
fn csv_line(cells: [&str; 7]) -> String {
    let inert =
        |cell: &str| if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{cell}") } else { cell.into() };
    let mut writer = csv::Writer::from_writer(vec![]);
    let bytes: Option<Vec<u8>> = writer.write_record(cells.map(inert)).ok().and_then(|()| writer.into_inner().ok());
    String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
}

/// XML cannot hold control characters at all, so they are spelled out.
fn xml(text: &str) -> String {
    let text: String = one_line(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn junit(rows: &[Row]) -> String {
    let failures: usize = count(rows, &[Standing::Wrong]);
    let errors: usize = count(rows, &[Standing::Undecided, Standing::Error, Standing::Crashed]);
    let (skipped, time): (usize, f64) = (count(rows, &[Standing::Skipped]), rows.iter().map(|row| row.seconds).sum());
    let mut text: String = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"coppice\" tests=\"{}\" \
         failures=\"{failures}\" errors=\"{errors}\" skipped=\"{skipped}\" time=\"{time:.3}\">\n",
        rows.len()
    );
    for row in rows {
        let message: String =
            xml(format!("expected {}, got {}. {}", row.expected, brief(&row.answer), row.note).trim_end());
        let body: String = match row.standing {
            Standing::Ok => String::new(),
            Standing::Skipped => "<skipped/>".into(),
            Standing::Wrong => format!("<failure type=\"wrong\" message=\"{message}\"/>"),
            other => format!("<error type=\"{}\" message=\"{message}\"/>", other.word()),
        };
        text += &format!(
            "    <testcase classname=\"coppice\" name=\"{}\" time=\"{:.3}\">{body}</testcase>\n",
            xml(&row.file),
            row.seconds
        );
    }
    text + "  </testsuite>\n</testsuites>\n"
}
