//! `coppice collect`.

use super::answer::JSON_VERSION;
use super::emit::how_to_run;
use super::failure::{note, print};
use super::{Exit, Flags, Outcome};
use crate::lab::collect::{Collection, Finding};
use crate::lab::manifest::{Branch, TODO};
use serde_json::{Value, json};
use std::path::PathBuf;

/// A longer list is cut short on the terminal; the file and `--json` have all of it.
const MAX_LISTED: usize = 20;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A folder that `emit` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn run(args: &Args, flags: &Flags) -> Outcome {
    let collection: Collection = Collection::gather(&args.folder)?;
    let (refuted, total) = (collection.refuted(), collection.findings.len());
    let counterexample: Option<&Branch> = collection.counterexample();
    let answer: &str = match counterexample {
        Some(_) => "invalid",
        None if refuted == total => "valid",
        None => "unknown",
    };
    let [mut again, mut candidates]: [Vec<(&str, &str)>; 2] = Default::default();
    for (branch, finding) in &collection.findings {
        match finding {
            Finding::Again(reason) => again.push((&branch.name, reason)),
            Finding::Candidate(reason) => candidates.push((&branch.name, reason)),
            Finding::Refuted | Finding::Counterexample => {}
        }
    }
    if flags.json {
        let listed = |list: &[(&str, &str)]| -> Vec<Value> {
            list.iter().map(|(name, reason)| json!({ "branch": name, "reason": reason })).collect()
        };
        let counterexample = counterexample.map(|branch| json!({ "branch": branch.name, "literals": branch.literals }));
        let report: Value = json!({
            "version": JSON_VERSION,
            "answer": answer,
            "branches": total,
            "refuted": refuted,
            "counterexample": counterexample,
            "again": listed(&again),
            "candidates": listed(&candidates),
            "other_runs": collection.strays,
        });
        return print(&format!("{report}\n")).map(|()| Exit::Success);
    }
    print(&format!("{answer}\n"))?;
    note(&format!("{refuted} of {total} branches refuted\n"));
    list("ignored, since they are from another run", collection.strays.iter().cloned());
    if let Some(branch) = counterexample {
        let title: String = format!("counterexample, in {}", branch.result());
        if branch.literals.is_empty() {
            note(&format!("{title}\n"));
        }
        list(&title, branch.literals.iter().cloned());
        return Ok(Exit::Success);
    }
    let line = |(name, reason): &(&str, &str)| format!("{name}: {reason}");
    list("satisfiable as clauses, which does not settle them", candidates.iter().map(line));
    list(&format!("to run again, as listed in {TODO}"), again.iter().map(line));
    if !again.is_empty() {
        note(&how_to_run(&args.folder.display().to_string(), again.len()));
    }
    Ok(Exit::Success)
}

fn list(title: &str, lines: impl ExactSizeIterator<Item = String>) {
    let count: usize = lines.len();
    if count > 0 {
        note(&format!("{title}:\n"));
    }
    lines.take(MAX_LISTED).for_each(|line| note(&format!("  {}\n", line.replace(char::is_control, "?"))));
    if count > MAX_LISTED {
        note(&format!("  and {} more\n", count - MAX_LISTED));
    }
}
