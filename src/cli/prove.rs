//! `coppice FILE`.

use super::answer::Reporter;
use super::failure::{check_output, print};
use super::{Exit, Failure, Flags, Outcome, guard, script};
use crate::engine::cdcl::SYMMETRY;
use crate::evidence::{Context, Recorder, Verdict};
use crate::logic::{Assertion, Language, Problem, Role, Term};
use crate::prove::certify::{self, Certificate, Refutation};
use crate::prove::{EngineChoice, Session, Settings};
use crate::syntax::{self, Options, ReadError, Source};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// Write the proof of each `valid` or `unsat` to this file
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// The kernel's format, or TSTP for a TPTP problem that saturation proves
    #[arg(long, value_name = "FORMAT", default_value = "coppice")]
    proof_format: ProofFormat,
    /// Warn if the axioms or hypotheses contradict each other by themselves
    #[arg(long)]
    smoke: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum ProofFormat {
    Coppice,
    Tstp,
}

impl Args {
    pub(super) fn are_given(&self) -> bool {
        self.proof.is_some() || self.smoke || self.proof_format == ProofFormat::Tstp
    }
}

/// One run of the prover, which may answer many queries.
pub(super) struct Run<'a> {
    pub(super) flags: &'a Flags,
    pub(super) settings: Settings,
    pub(super) cx: Context,
    pub(super) session: Session,
    pub(super) reporter: Reporter,
    /// How many queries were asked.
    pub(super) queries: usize,
    args: &'a Args,
    pub(super) certificate: Option<Certificate>,
}

pub(super) fn run(file: Option<&Path>, args: &Args, flags: &Flags) -> Outcome {
    let file: Option<&Path> = file.filter(|file| file.as_os_str() != "-");
    let reporter = Reporter::new(file.map_or("stdin".into(), |file| file.display().to_string()), flags);
    let settings: Settings = flags.settings()?;
    let session = Session::new(Problem::default(), settings.clone());
    let mut run = Run { flags, settings, cx: flags.context(), session, reporter, queries: 0, args, certificate: None };
    run.prepare_proof(file)?;
    let outcome: Outcome = run.input(file);
    guard::disarm();
    let written: Result<(), Failure> = run.write_proof();
    // Freeing a large search takes time, and only E leaves anything outside the process.
    if !matches!(run.settings.engine, EngineChoice::E(_)) {
        std::mem::forget(run);
    }
    outcome.and_then(|exit| written.map(|()| exit))
}

impl Run<'_> {
    fn input(&mut self, file: Option<&Path>) -> Outcome {
        let source: Option<Source> = file.map(|file| self.read(file)).transpose()?;
        self.reporter.language = source.as_ref().map_or(Ok(Language::SmtLib), Source::language)?;
        if self.args.proof_format == ProofFormat::Tstp && self.reporter.language != Language::Tptp {
            return Err("--proof-format tstp is for TPTP problems".into());
        }
        match source {
            None => script::converse(self),
            Some(source) if self.reporter.language == Language::SmtLib => script::run_file(self, source),
            Some(source) => self.single(source),
        }
    }

    /// A large file or a slow pipe may reach a limit before the text tells the language of the answer.
    fn read(&mut self, file: &Path) -> Result<Source, ReadError> {
        self.reporter.language = syntax::language_of_path(file).unwrap_or_default();
        self.arm();
        Source::read(file)
    }

    fn single(&mut self, source: Source) -> Outcome {
        let options: Options = self.flags.options(&self.cx.budget);
        self.arm();
        let verdict: Verdict = match syntax::read(&mut self.cx.terms, source, self.reporter.language, &options) {
            Err(ReadError::Stopped(stop)) => stop.into(),
            problem => {
                self.session = Session::new(problem?, self.settings.clone());
                self.reporter.has_question = self.session.problem().has_question;
                self.decide(&[], &[], true)
            }
        };
        guard::disarm();
        self.reporter.report(&self.cx, &verdict)?;
        Ok(Exit::Success)
    }

    /// Lets the process end at the limit, unless that would lose the proofs of earlier queries.
    pub(super) fn arm(&self) {
        if self.certificate.as_ref().is_none_or(Certificate::is_empty) {
            // An exit with no time to spare would leave E running.
            let memory: Option<u64> =
                self.flags.memory_bytes().filter(|_| !matches!(self.settings.engine, EngineChoice::E(_)));
            guard::arm(&self.cx.budget, memory, self.reporter.last_words());
        }
    }

    /// Answers a query, with its proof if one is wanted. `stated` are the assertions among the assumptions, and come
    /// first there. After the last query the process may end at the limit.
    pub(super) fn decide(&mut self, stated: &[Assertion], assumptions: &[Term], is_last: bool) -> Verdict {
        self.queries += 1;
        guard::disarm();
        if is_last {
            self.arm();
        }
        let verdict: Verdict = self.search(assumptions);
        guard::disarm();
        let is_wanted: bool = self.args.smoke && !matches!(verdict, Verdict::Satisfiable(_));
        self.reporter.contradictory = is_wanted.then(|| self.smoke(stated, assumptions.len() > stated.len())).flatten();
        verdict
    }

    fn search(&mut self, assumptions: &[Term]) -> Verdict {
        let verdict: Verdict = self.session.check(&mut self.cx, assumptions);
        if let (Verdict::Refuted { step, .. }, Some(certificate)) = (&verdict, &mut self.certificate) {
            let refutation =
                Refutation { problem: self.session.problem(), assumptions, query: self.queries, step: *step };
            if let Err(failure) = certificate.add(&mut self.cx, refutation) {
                return Verdict::Unknown(failure.into(), None);
            }
        }
        verdict
    }

    /// The places of assertions that contradict each other without the question. A script's question is what
    /// `check-sat-assuming` assumes, or else its last assertion.
    fn smoke(&mut self, stated: &[Assertion], has_assumptions: bool) -> Option<Vec<String>> {
        let mut problem: Problem = self.session.problem().clone();
        if !stated.is_empty() {
            problem.assertions.extend_from_slice(stated);
            problem.assertions.sort_by_key(|it| (it.role != Role::Axiom, it.origin.as_ref().map(|origin| origin.line)));
        }
        problem.assertions.extend(has_assumptions.then(|| Assertion::new(Term::TRUE, Role::Goal)));
        let session = Session::new(problem, self.settings.clone());
        let (proof, stats) = (std::mem::take(&mut self.cx.proof), std::mem::take(&mut self.cx.stats));
        let positions: Option<Vec<usize>> = session.smoke(&mut self.cx);
        (self.cx.proof, self.cx.stats) = (proof, stats);
        let describe = |position: usize| -> String {
            let Assertion { origin, name, formula, .. } = &session.problem().assertions[position];
            let place: String = origin.iter().map(|origin| format!("{}:{}: ", origin.file, origin.line)).collect();
            place + &name.as_deref().map_or_else(|| self.cx.terms.show(*formula), String::from)
        };
        Some(positions?.into_iter().map(describe).collect())
    }

    fn prepare_proof(&mut self, problem: Option<&Path>) -> Result<(), Failure> {
        if let Some(path) = &self.args.proof {
            check_output(path, problem.into_iter().chain(self.flags.theory.iter().map(Path::new)))?;
        }
        self.certificate = match self.args.proof_format {
            ProofFormat::Coppice => self.args.proof.as_ref().map(|_| Certificate::new(certify::Format::Native)),
            ProofFormat::Tstp => Some(Certificate::new(certify::Format::Tstp)),
        };
        // Each line of a TSTP derivation follows from its parents, which a choice among models does not.
        if self.args.proof_format == ProofFormat::Tstp {
            self.cx.switches.set(SYMMETRY, false);
        }
        if self.certificate.is_some() {
            self.cx.proof = Recorder::recording();
        }
        Ok(())
    }

    /// A TSTP derivation with no file of its own follows the status.
    fn write_proof(&self) -> Result<(), Failure> {
        match (self.certificate.as_ref().filter(|certificate| !certificate.is_empty()), &self.args.proof) {
            (None, _) => Ok(()),
            (Some(certificate), Some(path)) => certificate.write(path).map_err(|error| Failure::at(path, error)),
            (Some(certificate), None) => print(&certificate.text()),
        }
    }
}
