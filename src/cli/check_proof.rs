//! `coppice check-proof`.

use super::answer::JSON_VERSION;
use super::failure::print;
use super::{Exit, Failure, Flags, Outcome, guard};
use crate::kernel::{self, Refusal, Rejection, Report};
use crate::logic::Budget;
use crate::syntax::Source;
use serde_json::{Value, json};
use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The file that the prover was given, which needs the same --theory flags here
    problem: PathBuf,
    /// What --proof wrote, or get-proof printed
    proof: PathBuf,
}

pub(super) fn run(args: &Args, flags: &Flags) -> Outcome {
    let budget: Budget = flags.budget();
    let problem: Source = guard::bounded(&budget, flags.memory_bytes(), || Source::read(&args.problem))?;
    let proof: File = File::open(&args.proof).map_err(|error| Failure::at(&args.proof, error))?;
    if args.proof.is_dir() {
        return Err(Failure::at(&args.proof, "this is a folder, not a proof"));
    }
    let check = || kernel::check(problem, &flags.options(&budget), BufReader::new(proof));
    let (text, fields, exit) = match guard::bounded(&budget, flags.memory_bytes(), check) {
        Ok(report) => accepted(&report),
        Err(Refusal::Unreadable(error)) => return Err(error.into()),
        Err(Refusal::Rejected(rejection)) => {
            budget.poll()?;
            rejected(&rejection)
        }
    };
    print(&if flags.json { format!("{fields}\n") } else { format!("{text}\n") })?;
    Ok(exit)
}

fn accepted(report: &Report) -> (String, Value, Exit) {
    let Report { refuted, queries, steps } = report;
    let numbers: Vec<String> = refuted.iter().map(usize::to_string).collect();
    let what: String = match (queries, &numbers[..]) {
        (1, _) => "the problem".into(),
        (_, [only]) => format!("query {only} of {queries}"),
        _ => format!("queries {} of {queries}", numbers.join(", ")),
    };
    let fields: Value =
        json!({"version": JSON_VERSION, "accepted": true, "steps": steps, "queries": queries, "refuted": refuted});
    (
        format!("accepted: a proof of {what} in {steps} step{}", if *steps == 1 { "" } else { "s" }),
        fields,
        Exit::Success,
    )
}

fn rejected(rejection: &Rejection) -> (String, Value, Exit) {
    let Rejection { line, step, reason } = rejection;
    let fields: Value =
        json!({"version": JSON_VERSION, "accepted": false, "step": step, "line": line, "reason": reason});
    (format!("rejected: {rejection}"), fields, Exit::DoesNotHold)
}
