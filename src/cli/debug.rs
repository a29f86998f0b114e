//! `coppice debug`.

use super::answer::{JSON_VERSION, stats_table};
use super::failure::{check_output, note, print};
use super::{Exit, Failure, Flags, Outcome, guard};
use crate::evidence::{Context, Reason, Recorder, Verdict};
use crate::logic::{Budget, Language, Problem};
use crate::program::{self, Answer, Options, Program, Report, Reporter, Task};
use crate::prove::certify::{self, Certificate, Refutation};
use crate::prove::{Settings, prove};
use crate::syntax::{self, Source, status_line};
use indicatif::ProgressBar;
use std::fs;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A list program (.prog)
    program: PathBuf,
    /// Check every input whose lists and arrays have up to N cells each
    #[arg(long, value_name = "N", default_value_t = Options::default().length as u16)]
    length: u16,
    /// Unroll a loop or a recursion at most N times [default: as a rule, 64 more than the input has cells]
    #[arg(long, value_name = "N")]
    unroll: Option<u16>,
    /// Draw the memory at each step of the first failing run
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write each obligation into this folder as an SMT-LIB file
    #[arg(long, value_name = "DIR")]
    emit: Option<PathBuf>,
    /// Write the proofs of the obligations to FILE, and the obligations to FILE.smt2, for `check-proof`
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
}

pub(super) fn run(args: &Args, flags: &Flags) -> Outcome {
    if !flags.theory.is_empty() {
        return Err("--theory does not apply to a program".into());
    }
    let source = Source::read(&args.program)?;
    let program: Program = program::parse(&source)?;
    let mut runner = Runner::new(args, flags.settings()?)?;
    let mut cx: Context = flags.context();
    let options = Options { length: args.length.into(), unroll: args.unroll.map(usize::from) };
    // The backstop loses the reports so far, so the check gets some time to end by itself.
    let backstop: Budget = flags.budget_within(flags.timeout.map(|limit| limit.saturating_add(Duration::from_secs(1))));
    let reports: Vec<Report> = guard::bounded(&backstop, None, || {
        program::check(&mut cx, &program, options, &mut |task, cx, problem| runner.decide(task, cx, problem))
    });
    runner.progress.finish_and_clear();
    let reporter = Reporter { source: &source, program: &program };
    let exit: Exit = match reporter.answer(&reports) {
        Answer::Correct => Exit::Success,
        Answer::Bug => Exit::DoesNotHold,
        Answer::Undecided(_) => Exit::Undecided,
    };
    let mut text = String::new();
    for report in &reports {
        note(&reporter.warnings(report));
        text += &if flags.json { format!("{}\n", reporter.json(report, JSON_VERSION)) } else { reporter.text(report) };
    }
    // The exit status tells of a bug even if nobody reads the report.
    print(&text).or_else(|failure| if matches!(failure, Failure::ClosedPipe) { Ok(()) } else { Err(failure) })?;
    if flags.stats {
        note(&stats_table(&cx.stats));
    }
    if let Some(path) = &args.svg {
        match reports.iter().find_map(|report| reporter.svg(report)) {
            Some(picture) => fs::write(path, picture).map_err(|error| Failure::at(path, error))?,
            None => note(&format!("there is no failing run to draw, so {} is not written\n", path.display())),
        }
    }
    runner.finish().map(|()| exit)
}

/// Decides the obligations, shows which one it is at, and writes those files that were asked for.
struct Runner<'a> {
    args: &'a Args,
    settings: Settings,
    progress: ProgressBar,
    emitted: usize,
    certificate: Certificate,
    /// The obligations that the certificate speaks of.
    scripts: Vec<String>,
    /// Holds the terms of all those, since a proof tells symbols of one name apart by their order in the whole file.
    recording: Context,
    failure: Option<Failure>,
}

impl<'a> Runner<'a> {
    fn new(args: &'a Args, settings: Settings) -> Result<Self, Failure> {
        if let Some(folder) = &args.emit {
            fs::create_dir_all(folder).map_err(|error| Failure::at(folder, error))?;
        }
        for path in args.svg.iter().chain(&args.proof) {
            check_output(path, std::iter::once(args.program.as_path()))?;
        }
        // It draws nothing unless standard error is a terminal.
        let progress = ProgressBar::new_spinner();
        if !progress.is_hidden() {
            progress.enable_steady_tick(Duration::from_millis(100));
        }
        let certificate = Certificate::new(certify::Format::Native);
        Ok(Self {
            args,
            settings,
            progress,
            emitted: 0,
            certificate,
            scripts: vec![],
            recording: Context::default(),
            failure: None,
        })
    }

    fn decide(&mut self, task: &Task<'_>, cx: &mut Context, problem: &Problem) -> Verdict {
        let length: String = task.cells.map_or("any".into(), |cells| cells.to_string());
        let Some(check) = task.check else {
            self.progress.set_message(format!("{}: precondition, length {length}", task.function));
            return prove(cx, problem, &self.settings);
        };
        let (function, kind, line) = (task.function, check.kind.name(), check.span.line);
        let title: String = format!("{function}: {kind} on line {line}, length {length}");
        self.progress.set_message(title.clone());
        if self.args.emit.is_none() && self.args.proof.is_none() {
            return prove(cx, problem, &self.settings);
        }
        let script: String = match syntax::write(&mut cx.terms, problem, Language::SmtLib, &cx.budget) {
            Ok(script) => script,
            Err(error) => return Verdict::Unknown(Reason::Failed(error.to_string()), None),
        };
        let certified: Option<Verdict> = self.args.proof.as_ref().and_then(|_| self.certify(cx, &title, &script));
        let verdict: Verdict = certified.unwrap_or_else(|| prove(cx, problem, &self.settings));
        if let Some(folder) = &self.args.emit {
            self.emitted += 1;
            let path: PathBuf =
                folder.join(format!("{:04}-{function}-{kind}-line-{line}-length-{length}.smt2", self.emitted));
            let status: &str = match verdict {
                Verdict::Unknown(..) => "",
                _ => status_line(problem, Language::SmtLib, matches!(verdict, Verdict::Satisfiable(_))),
            };
            if let Err(error) = fs::write(&path, format!("; {title}\n{status}{script}")) {
                self.failure.get_or_insert(Failure::at(&path, error));
            }
        }
        verdict
    }

    /// Proves the obligation as the checker will read it. `None` if it does not hold: the caller then finds out why.
    fn certify(&mut self, outer: &mut Context, title: &str, script: &str) -> Option<Verdict> {
        let cx: &mut Context = &mut self.recording;
        (cx.budget, cx.switches, cx.seed) = (outer.budget.clone(), outer.switches.clone(), outer.seed);
        cx.proof = Recorder::recording();
        self.scripts.push(format!("; {title}\n{script}"));
        let problem: Problem = match syntax::parse(&mut cx.terms, script, Language::SmtLib) {
            Ok(problem) => problem,
            Err(error) => return Some(Verdict::Unknown(Reason::Failed(error.to_string()), None)),
        };
        let verdict: Verdict = match prove(cx, &problem, &self.settings) {
            Verdict::Satisfiable(_) => return None,
            Verdict::Unknown(reason, _) => Verdict::Unknown(reason, None),
            Verdict::Refuted { used, step } => {
                let refutation = Refutation { problem: &problem, assumptions: &[], query: self.scripts.len(), step };
                match self.certificate.add(cx, refutation) {
                    Ok(()) => Verdict::Refuted { used, step },
                    Err(failure) => Verdict::Unknown(failure.into(), None),
                }
            }
        };
        outer.stats.merge(std::mem::take(&mut cx.stats));
        Some(verdict)
    }

    fn finish(self) -> Result<(), Failure> {
        match &self.args.proof {
            Some(path) if self.certificate.is_empty() => {
                note(&format!("the prover refuted no obligation, so {} is not written\n", path.display()));
            }
            Some(path) => {
                let mut script = path.clone().into_os_string();
                script.push(".smt2");
                fs::write(&script, self.scripts.join("(reset)\n"))
                    .map_err(|error| Failure::at(script.as_ref(), error))?;
                self.certificate.write(path).map_err(|error| Failure::at(path, error))?;
            }
            None => {}
        }
        self.failure.map_or(Ok(()), Err)
    }
}
