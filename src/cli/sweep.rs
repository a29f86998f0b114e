//! `coppice sweep`.

use super::failure::{note, print};
use super::{Exit, Failure, Flags, Outcome, guard};
use crate::engine::Engine;
use crate::evidence::{Context, Fact};
use crate::lab::sweep::{Experiment, Row, Setting, Variation};
use crate::lab::table::{self, CSV_HEADER, Results};
use crate::lab::{drawing, plots};
use crate::logic::{Budget, Problem, Set};
use crate::prove::{self, EngineChoice, Settings};
use crate::split::{self, Outline, Plan, Split};
use indicatif::{ProgressBar, ProgressStyle};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Some settings never finish, so a sweep has a limit even without `--timeout`.
const DEFAULT_LIMIT: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The folder for sweep.csv and the pictures
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Repeat the paper: no conflict sets, and no refinement that --enable does not name
    #[arg(long)]
    plain: bool,
    /// Also run `max` and `auto` with each refinement, and with learning, turned the other way
    #[arg(long)]
    options: bool,
    /// Run each setting this many times, and keep the fastest
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
}

struct Sweep<'a> {
    args: &'a Args,
    flags: &'a Flags,
    settings: Settings,
    csv: csv::Writer<File>,
    /// The stems of the pictures so far.
    stems: Set<String>,
}

pub(super) fn run(args: &Args, flags: &Flags) -> Outcome {
    let mut settings: Settings = flags.settings()?;
    // The experiments are about saturation.
    if settings.engine == EngineChoice::Auto {
        settings.engine = EngineChoice::Superposition;
    }
    // A bad file is reported before any time is spent on the others.
    let mut inputs: Vec<(Context, Problem)> = vec![];
    for file in &args.files {
        let mut cx = Context { budget: flags.budget_within(None), ..flags.context() };
        let problem: Problem = flags.load(&mut cx, file)?;
        inputs.push((cx, problem));
    }
    std::fs::create_dir_all(&args.out).map_err(|error| Failure::at(&args.out, error))?;
    let path: PathBuf = args.out.join("sweep.csv");
    let csv = csv::Writer::from_path(&path).map_err(|error| Failure::at(&path, error))?;
    let mut sweep = Sweep { args, flags, settings, csv, stems: Set::default() };
    sweep.record(CSV_HEADER.map(String::from))?;
    let mut files: Vec<Results> = vec![];
    for (file, (cx, problem)) in args.files.iter().zip(inputs) {
        if !guard::was_interrupted() {
            files.push(sweep.file(file, cx, &problem)?);
        }
    }
    if !flags.json {
        print(&table::render(&files))?;
    }
    if guard::was_interrupted() {
        note(&format!("interrupted; the rows so far are in {}\n", path.display()));
    }
    Ok(Exit::Success)
}

impl Sweep<'_> {
    fn budget(&self) -> Budget {
        self.flags.budget_within(self.flags.timeout.or(Some(DEFAULT_LIMIT)))
    }

    /// Each record is flushed, so that a sweep that is killed keeps its rows.
    fn record(&mut self, record: [String; 11]) -> Result<(), Failure> {
        let written: csv::Result<()> = self.csv.write_record(record).and_then(|()| Ok(self.csv.flush()?));
        written.map_err(|error| Failure::at(&self.args.out.join("sweep.csv"), error))
    }

    fn file(&mut self, file: &Path, mut cx: Context, problem: &Problem) -> Result<Results, Failure> {
        let Settings { learn, jobs, .. } = self.settings;
        let plan = Plan { split: Split::Max, learn: learn && !self.args.plain, jobs };
        for &switch in split::SWITCHES.iter().filter(|_| self.args.plain) {
            cx.switches.set(switch, self.flags.enable.iter().any(|enabled| enabled.name == switch.name));
        }
        cx.budget = self.budget();
        let mut results = Results { name: file.display().to_string(), height: 0, rows: vec![] };
        let inputs: Vec<Fact> = prove::inputs(&mut cx, &problem.assertions);
        let prepared = prove::prepared(&mut cx, &inputs, &[], &self.settings.engine)
            .and_then(|facts| Ok((Outline::of(cx.clone(), &facts)?, facts)));
        let (outline, facts): (Outline, Vec<Fact>) = match prepared {
            Ok(prepared) => prepared,
            Err(stop) => return self.add(&mut results, Row::stopped(stop)).map(|()| results),
        };
        results.height = outline.height();
        let flipped = split::SWITCHES.iter().map(|&switch| Variation::Switch(switch, !cx.switches.on(switch)));
        let variations: Vec<Variation> =
            flipped.chain([Variation::Learning(!plan.learn)]).filter(|_| self.args.options).collect();
        let choice = self.settings.engine.clone();
        let engine = || -> Box<dyn Engine> { prove::engine(&choice) };
        let experiment = Experiment { cx: &cx, facts: &facts, plan, engine: &engine };
        let settings: Vec<Setting> = Setting::all(results.height, &variations);
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}");
        let bar =
            ProgressBar::new(settings.len() as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        for setting in settings {
            bar.set_message(format!("{} {} {}", results.name, setting.split, setting.option()));
            let row: Row = self.fastest_run(&experiment, setting);
            if guard::was_interrupted() {
                break;
            }
            bar.suspend(|| self.add(&mut results, row))?;
            bar.inc(1);
        }
        bar.finish_and_clear();
        self.draw(file, &results, &outline)?;
        Ok(results)
    }

    fn fastest_run(&self, experiment: &Experiment<'_>, setting: Setting) -> Row {
        let first: Row = experiment.run(setting, self.budget());
        let repeats: u16 = if first.is_decided() { self.args.runs - 1 } else { 0 };
        let others = (0..repeats).map(|_| experiment.run(setting, self.budget())).filter(Row::is_decided);
        others.fold(first, |best, row| if row.time < best.time { row } else { best })
    }

    fn add(&mut self, results: &mut Results, row: Row) -> Result<(), Failure> {
        self.record(results.record(&row))?;
        if self.flags.json {
            print(&format!("{}\n", results.json(&row)))?;
        }
        results.rows.push(row);
        Ok(())
    }

    fn draw(&mut self, file: &Path, results: &Results, outline: &Outline) -> Result<(), Failure> {
        let Some(best) = results.best() else { return Ok(()) };
        let name: String = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut stem: String = name.clone();
        for number in 2.. {
            if self.stems.insert(stem.to_lowercase()) {
                break;
            }
            stem = format!("{name}-{number}");
        }
        let pictures: [(&str, String); 3] = [
            ("cuts", plots::time_by_cut(results, &stem)?),
            ("branches", plots::time_by_size(results, &stem)?),
            ("bdd", drawing::bdd(outline, &stem, best.setting.split)?),
        ];
        for (kind, text) in pictures {
            let path: PathBuf = self.args.out.join(format!("{stem}.{kind}.svg"));
            std::fs::write(&path, text).map_err(|error| Failure::at(&path, error))?;
        }
        Ok(())
    }
}
