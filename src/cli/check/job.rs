//! Runs one file of a batch in a child process, and its proof through the kernel in another.

use super::files::{Case, is_program};
use super::journal::Earlier;
use super::row::{Row, Standing, Vocabulary, compare};
use crate::cli::{Failure, Flags, guard};
use crate::logic::{Budget, Language};
use crate::syntax::expectation::Expected;
use crate::syntax::{self, Source};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::ffi::{OsStr, OsString};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use wait_timeout::ChildExt;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

/// How long a child may outlast its limit, or a request to end, before it is killed.
const GRACE: Duration = Duration::from_secs(2);

const POLL_PERIOD: Duration = Duration::from_millis(20);

pub(super) struct Runner {
    program: PathBuf,
    /// The flags of every child.
    flags: Vec<OsString>,
    timeout: Duration,
    certify: bool,
    /// Has taken in the flags and the files of `--theory`.
    hasher: Sha256,
    /// Ends with Ctrl-C.
    budget: Budget,
}

/// What a child left behind.
struct Finished {
    /// Nothing if it had to be stopped.
    status: Option<ExitStatus>,
    stdout: String,
    /// The first line of its standard error that says something.
    complaint: String,
    seconds: f64,
}

/// What became of a file, before it is compared with what was expected.
#[derive(Default)]
struct Attempt {
    answers: Vec<Expected>,
    /// Takes the place of the comparison.
    mishap: Option<Standing>,
    notes: Vec<String>,
    seconds: f64,
}

impl Runner {
    pub(super) fn new(flags: &Flags, certify: bool) -> Result<Self, Failure> {
        flags.settings()?;
        // A bad theory is one mistake of usage, not one in each file.
        syntax::read(
            &mut Default::default(),
            Source::new("", "() true"),
            Language::Native,
            &flags.options(&Budget::default()),
        )?;
        let timeout: Duration = flags.timeout.unwrap_or(DEFAULT_TIMEOUT);
        let passed: Vec<OsString> = Flags { timeout: Some(timeout), ..flags.clone() }.for_child();
        let mut hasher: Sha256 = Sha256::new_with_prefix(format!("{} {passed:?} {certify}", env!("CARGO_PKG_VERSION")));
        flags.theory.iter().filter_map(|theory| std::fs::read(theory).ok()).for_each(|bytes| hasher.update(bytes));
        let budget = Budget::start(None, None, &guard::interruption());
        Ok(Self { program: std::env::current_exe()?, flags: passed, timeout, certify, hasher, budget })
    }

    /// Nothing once the batch is interrupted.
    pub(super) fn run(&self, case: &Case, earlier: &Earlier) -> Option<Row> {
        self.budget.poll().ok()?;
        // A pipe could be read only once, and that is for the prover.
        let source: Option<Source> = case.path.is_file().then(|| Source::read(&case.path).ok()).flatten();
        let expected: Vec<Expected> = case.expectations(source.as_ref());
        let (file, digest) = (case.path.display().to_string(), self.digest(source.as_ref(), &expected));
        if let Some(row) = earlier.get(&file).filter(|row| row.digest == digest && source.is_some()) {
            return Some(row.clone());
        }
        let (unsatisfiable, satisfiable) = match source.and_then(|source| source.language().ok()) {
            _ if is_program(&case.path) => ("correct", "bug"),
            Some(Language::Native) => ("valid", "invalid"),
            _ => ("unsat", "sat"),
        };
        let words = Vocabulary { unsatisfiable, satisfiable };
        let attempt: io::Result<Attempt> = match expected[0] {
            Expected::Skip => Ok(Attempt { mishap: Some(Standing::Skipped), ..Attempt::default() }),
            _ if is_program(&case.path) => self.debug(&case.path),
            _ => self.prove(&case.path, expected.len()),
        };
        self.budget.poll().ok()?;
        let Attempt { answers, mishap, mut notes, seconds } = attempt.unwrap_or_else(|error| Attempt {
            mishap: Some(Standing::Crashed),
            notes: vec![format!("cannot run the prover: {error}")],
            ..Attempt::default()
        });
        let standing: Standing = match (mishap, compare(&answers, &expected)) {
            (Some(Standing::Error), _) if expected[0] == Expected::Error => Standing::Ok,
            (None, standing) | (_, standing @ Standing::Wrong) | (Some(standing), _) => standing,
        };
        notes.sort_unstable();
        notes.dedup();
        let (answer, expected) = (words.spell(&answers, "unknown"), words.spell(&expected, "any"));
        Some(Row { file, standing, answer, expected, seconds, note: notes.join("; "), digest, is_resumed: false })
    }

    fn digest(&self, source: Option<&Source>, expected: &[Expected]) -> String {
        let mut hasher: Sha256 = self.hasher.clone().chain_update(format!("{expected:?}"));
        if let Some(source) = source {
            hasher.update(&source.text);
            syntax::included(source).iter().for_each(|included| hasher.update(&included.text));
        }
        hasher.finalize().iter().take(16).map(|byte| format!("{byte:02x}")).collect()
    }

    fn debug(&self, path: &Path) -> io::Result<Attempt> {
        let finished: Finished = self.child(&["debug".as_ref()], &[path], 1)?;
        let mut attempt = Attempt { seconds: finished.seconds, ..Attempt::default() };
        match finished.status.and_then(|status| status.code()) {
            Some(0) => attempt.answers.push(Expected::Unsatisfiable),
            Some(1) => attempt.answers.push(Expected::Satisfiable),
            Some(3) => attempt.answers.push(Expected::Undecided),
            _ => attempt.fail(finished),
        }
        Ok(attempt)
    }

    fn prove(&self, path: &Path, queries: usize) -> io::Result<Attempt> {
        let folder: Option<tempfile::TempDir> = self.certify.then(tempfile::tempdir).transpose()?;
        let proof: Option<PathBuf> = folder.as_ref().map(|folder| folder.path().join("proof"));
        let mut options: Vec<&OsStr> = vec!["--json".as_ref()];
        options.extend(proof.iter().flat_map(|proof| ["--proof".as_ref(), proof.as_os_str()]));
        let finished: Finished = self.child(&options, &[path], queries)?;
        let mut attempt = Attempt { seconds: finished.seconds, ..Attempt::default() };
        for object in finished.stdout.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
            let (answer, note): (Expected, Option<&str>) =
                match (object["verdict"].as_str(), object["evidence"].as_str()) {
                    (None, _) => continue,
                    (Some("unsat"), _) => (Expected::Unsatisfiable, None),
                    (Some("sat"), Some("model")) => (Expected::Satisfiable, self.certify.then_some("model evaluated")),
                    (Some("sat"), _) => (Expected::Satisfiable, self.certify.then_some("rests on a saturation")),
                    (Some(_), _) => (Expected::Undecided, object["reason"].as_str()),
                };
            attempt.answers.push(answer);
            attempt.notes.extend(note.map(String::from));
        }
        if !finished.status.is_some_and(|status| status.success()) {
            attempt.fail(finished);
        } else if attempt.answers.is_empty() {
            attempt.mishap = Some(Standing::Error);
            attempt.notes.push("the script has no `check-sat`".into());
        } else if let Some(proof) = proof.filter(|_| attempt.answers.contains(&Expected::Unsatisfiable)) {
            attempt.take_in_kernel(self.child(&["check-proof".as_ref()], &[path, &proof], queries)?);
        }
        Ok(attempt)
    }

    /// Its output goes to files, so it never waits for us to read.
    fn child(&self, options: &[&OsStr], operands: &[&Path], queries: usize) -> io::Result<Finished> {
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(&self.program);
        command.args(options).args(&self.flags).arg("--").args(operands).stdin(Stdio::null());
        let started = Instant::now();
        let mut child: Child = command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
        let limit: Duration = self.timeout.saturating_mul(queries as u32).saturating_add(GRACE);
        let status: Option<ExitStatus> = loop {
            match child.wait_timeout(POLL_PERIOD)? {
                None if self.budget.poll().is_ok() && started.elapsed() < limit => {}
                None => break stop(&mut child).map(|()| None)?,
                status => break status,
            }
        };
        let seconds: f64 = started.elapsed().as_millis() as f64 / 1e3;
        let (stdout, stderr) = (read_back(stdout)?, read_back(stderr)?);
        let mut lines = stderr.lines().filter(|line| !line.is_empty() && !line.starts_with("thread '"));
        let complaint: &str = lines.next().unwrap_or_default().trim_start_matches("error: ");
        Ok(Finished { status, stdout, complaint: complaint.into(), seconds })
    }
}

impl Attempt {
    fn fail(&mut self, finished: Finished) {
        let (standing, note): (Standing, String) = match finished.status {
            None => (Standing::Undecided, "stopped past the time limit".into()),
            Some(status) if status.code() == Some(2) => (Standing::Error, finished.complaint),
            Some(status) if status.code() == Some(3) => (Standing::Undecided, finished.complaint),
            Some(status) => (Standing::Crashed, format!("{status} {}", finished.complaint).trim_end().into()),
        };
        self.mishap = Some(standing);
        self.notes.push(note);
    }

    fn take_in_kernel(&mut self, kernel: Finished) {
        match kernel.status.and_then(|status| status.code()) {
            Some(0) => self.notes.push("proof checked".into()),
            Some(1) => {
                self.mishap = Some(Standing::Wrong);
                self.notes.push(format!("proof: {} {}", kernel.stdout.trim(), kernel.complaint).trim_end().into());
            }
            _ => {
                self.fail(Finished { complaint: format!("the proof was not checked: {}", kernel.complaint), ..kernel })
            }
        }
    }
}

/// Asks first, so that the child can clean up after E.
fn stop(child: &mut Child) -> io::Result<()> {
    let _ = kill_process(Pid::from_child(child), Signal::TERM);
    if child.wait_timeout(GRACE)?.is_none() {
        child.kill()?;
        child.wait()?;
    }
    Ok(())
}

fn read_back(mut file: std::fs::File) -> io::Result<String> {
    let mut bytes: Vec<u8> = vec![];
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
