//! `coppice check`: a batch of files, each against the answer that it expects.
//!
//! Each file runs in a process of its own, so that a crash or a limit ends that file alone.

mod files;
mod job;
mod journal;
mod report;
mod row;

use super::failure::{note, print};
use super::{Exit, Failure, Flags, Outcome, guard};
use crate::logic::Cancel;
use files::Case;
use indicatif::{ProgressBar, ProgressStyle};
use job::Runner;
use journal::Journal;
use report::Report;
use row::{Row, Standing};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files, and folders to search for .rv, .smt2, .p, .tptp and .prog files. Without --timeout, each gets 60 s
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// What to print on standard output
    #[arg(long, default_value = "table", conflicts_with = "json")]
    format: Report,
    /// Also keep results.jsonl, results.csv and junit.xml in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Keep the results in --out of the files and flags that have not changed
    #[arg(long, requires = "out")]
    resume: bool,
    /// Have the kernel check each proof, and say which answers rest on a saturation instead of a model
    #[arg(long)]
    certify: bool,
}

pub(super) fn run(args: &Args, flags: &Flags) -> Outcome {
    let cases: Vec<Case> = files::gather(&args.paths)?;
    let runner = Runner::new(flags, args.certify)?;
    let mut journal: Option<Journal> =
        args.out.as_deref().map(|folder| Journal::open(folder, args.resume)).transpose()?;
    let earlier: journal::Earlier = journal.as_mut().map(Journal::take_earlier).unwrap_or_default();
    let format: Report = if flags.json { Report::Json } else { args.format };
    let workers: usize =
        flags.jobs.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from);
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} files, {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let progress: ProgressBar = ProgressBar::new(cases.len() as u64).with_style(style);

    print(&format.header())?;
    let mut rows: Vec<Row> = vec![];
    let (next, cancel): (AtomicUsize, Cancel) = (AtomicUsize::new(0), guard::interruption());
    let (sender, arrivals) = mpsc::channel::<Row>();
    let work = |sender: mpsc::Sender<Row>| {
        while let Some(row) =
            cases.get(next.fetch_add(1, Ordering::Relaxed)).and_then(|case| runner.run(case, &earlier))
        {
            let _ = sender.send(row);
        }
    };
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, workers.min(cases.len())) {
            scope.spawn(|| work(sender));
        }
        let recorded: Result<(), Failure> = arrivals.iter().try_for_each(|row| {
            journal.iter_mut().try_for_each(|journal| journal.add(&row))?;
            progress.suspend(|| print(&format.row(&row)))?;
            progress.inc(1);
            rows.push(row);
            Ok(())
        });
        recorded.inspect_err(|_| cancel.cancel())
    })?;
    progress.finish_and_clear();

    rows.sort_by(|one, other| one.file.cmp(&other.file));
    journal.map(|journal| journal.close(&rows, rows.len() == cases.len())).transpose()?;
    print(&format.footer(&rows))?;
    if rows.len() < cases.len() {
        note(&format!("interrupted: {} files were not run\n", cases.len() - rows.len()));
    }
    let has = |standing: Standing| rows.iter().any(|row| row.standing == standing);
    Ok(if has(Standing::Wrong) {
        Exit::DoesNotHold
    } else if has(Standing::Error) {
        Exit::BadInput
    } else if has(Standing::Undecided) || has(Standing::Crashed) || rows.len() < cases.len() {
        Exit::Undecided
    } else {
        Exit::Success
    })
}
