//! SMT-LIB scripts, from a file or over a pipe.

mod options;
mod queries;

use super::answer::JSON_VERSION;
use super::failure::print;
use super::prove::Run;
use super::{Exit, Failure, Outcome, guard};
use crate::evidence::{Reason, Verdict};
use crate::logic::{Assertion, Budget, Cancel, Problem, Stop, Term};
use crate::prove::Session;
use crate::syntax::smtlib::{Command, Next, Reader, Written};
use crate::syntax::{ReadError, Source};
use options::ScriptOptions;
use std::io::{self, Read};
use std::time::{Duration, Instant};

enum Response {
    Success,
    Text(String),
    /// The answer of a `check-sat`, which is already printed.
    Given,
    Unsupported,
    /// The command asks for something that is not there. It changes nothing, so even a file goes on.
    Unavailable(String),
}

/// The last `check-sat`, until the assertions change.
struct Checked {
    verdict: Verdict,
    assumptions: Vec<Written>,
    /// All that was assumed: these assumptions, the named assertions, and the axioms of `--theory`.
    assumed: Vec<Term>,
}

struct Script<'a, 'b> {
    run: &'a mut Run<'b>,
    reader: Reader,
    is_file: bool,
    options: ScriptOptions,
    /// The assertions that an unsat core may name. They are passed to each check as assumptions.
    named: Vec<Assertion>,
    /// The assertions as written, if `get-assertions` may be asked.
    texts: Vec<String>,
    /// The lengths of these two at each `push`.
    levels: Vec<(usize, usize)>,
    checked: Option<Checked>,
}

/// An error ends the run, since an answer about part of a script misleads.
pub(super) fn run_file(run: &mut Run<'_>, source: Source) -> Outcome {
    run.arm();
    let mut script = Script::new(run, source, true);
    let progress: Result<Progress, Failure> = script.proceed();
    guard::disarm();
    let outcome: Outcome = match progress {
        Ok(_) => Ok(Exit::Success),
        Err(Failure::Input(ReadError::Stopped(stop))) => script.give_up(stop),
        Err(Failure::Input(error)) => script.print_error(&error).and(Err(error.into())),
        Err(failure) => Err(failure),
    };
    std::mem::forget(script);
    outcome
}

/// Answers each command on standard input as soon as it is complete.
pub(super) fn converse(run: &mut Run<'_>) -> Outcome {
    run.reporter.explains = io::IsTerminal::is_terminal(&io::stdin());
    let mut script = Script::new(run, Source::new("stdin", ""), false);
    script.resume_reading(false);
    let mut decoder: encoding_rs::Decoder = encoding_rs::UTF_8.new_decoder();
    let mut bytes: Vec<u8> = vec![0; 1 << 16];
    loop {
        let length: usize = match guard::while_idle(|| io::stdin().read(&mut bytes)) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            length => length?,
        };
        let mut text = String::with_capacity(3 * length + 16);
        let _ = decoder.decode_to_string(&bytes[..length], &mut text, length == 0);
        script.reader.feed(&text, length > 0)?;
        loop {
            match script.proceed() {
                Ok(Progress::Starved) => break,
                Ok(Progress::Finished) => return Ok(Exit::Success),
                Err(Failure::Input(ReadError::Stopped(stop))) => return script.give_up(stop),
                Err(Failure::Input(error)) => script.print_error(&error)?,
                Err(failure) => return Err(failure),
            }
            if length == 0 {
                return Ok(Exit::BadInput);
            }
        }
    }
}

enum Progress {
    Starved,
    Finished,
}

impl<'a, 'b> Script<'a, 'b> {
    fn new(run: &'a mut Run<'b>, source: Source, is_file: bool) -> Self {
        let (options, named, texts, levels) = Default::default();
        Self { run, reader: Reader::new(source), is_file, options, named, texts, levels, checked: None }
    }

    /// Carries out the commands that are complete, up to the first error.
    fn proceed(&mut self) -> Result<Progress, Failure> {
        loop {
            let command: Command = match self.reader.next(&mut self.run.cx.terms, &self.run.cx.budget)? {
                Next::Command(command) => command,
                Next::Starved => return Ok(Progress::Starved),
                Next::End => return Ok(Progress::Finished),
            };
            let (is_exit, acknowledged) = (matches!(command, Command::Exit), self.options.print_success);
            let response: Response = self.execute(command)?;
            let is_interrupted: bool = matches!(response, Response::Given) && guard::was_interrupted();
            match response {
                Response::Success if acknowledged || self.options.print_success => self.print("success")?,
                Response::Success | Response::Given => {}
                Response::Text(text) => self.print(&text)?,
                Response::Unsupported => self.print("unsupported")?,
                Response::Unavailable(cause) => self.print_error(&self.reader.error(cause))?,
            }
            if is_exit || is_interrupted {
                return Ok(Progress::Finished);
            }
        }
    }

    fn execute(&mut self, command: Command) -> Result<Response, Failure> {
        match command {
            Command::Declare | Command::Describe | Command::Exit => return Ok(Response::Success),
            Command::CheckSat(assumptions) => return self.check(assumptions),
            Command::SetOption(name, value) => return Ok(self.set_option(&name, &value)?),
            Command::GetOption(name) => return Ok(self.get_option(&name)),
            Command::GetInfo(name) => return Ok(self.get_info(&name)),
            Command::Echo(text) => return Ok(Response::Text(text)),
            Command::GetValue(terms) => return Ok(self.get_value(&terms).into()),
            Command::GetModel => return Ok(self.get_model().into()),
            Command::GetAssignment => return Ok(self.get_assignment().into()),
            Command::GetAssertions => return Ok(self.get_assertions().into()),
            Command::GetProof => return Ok(self.get_proof().into()),
            Command::GetUnsatCore => return Ok(self.get_unsat_core().into()),
            Command::GetUnsatAssumptions => return Ok(self.get_unsat_assumptions().into()),
            Command::Assert(assertion) => self.assert(assertion),
            Command::Define(axioms) => axioms.into_iter().for_each(|axiom| self.run.session.assert(axiom)),
            Command::Push(count) => (0..count).for_each(|_| {
                self.levels.push((self.named.len(), self.texts.len()));
                self.run.session.push();
            }),
            Command::Pop(count) => (0..count).for_each(|_| {
                let (named, texts): (usize, usize) = self.levels.pop().unwrap_or_default();
                self.named.truncate(named);
                self.texts.truncate(texts);
                self.run.session.pop();
            }),
            Command::ResetAssertions => self.clear(),
            Command::Reset => {
                self.clear();
                self.reset_options();
            }
        }
        self.checked = None;
        Ok(Response::Success)
    }

    fn assert(&mut self, assertion: Assertion) {
        if self.options.assertions {
            self.texts.push(self.reader.argument().into());
        }
        if self.options.unsat_cores && assertion.name.is_some() {
            self.named.push(assertion);
        } else {
            self.run.session.assert(assertion);
        }
    }

    fn clear(&mut self) {
        self.run.session = Session::new(Problem::default(), self.run.settings.clone());
        (self.named, self.texts, self.levels) = Default::default();
    }

    /// In a file, the time for a check includes reading the commands before it. In a session it starts now.
    fn start_check(&mut self) {
        let mut time: Option<Duration> = self.run.cx.budget.remaining();
        if !self.is_file {
            (self.run.reporter.started, time) = (Instant::now(), self.run.flags.timeout);
        }
        if !self.is_file || self.options.timeout.is_some() {
            self.run.cx.budget = self.run.flags.budget_within(time.into_iter().chain(self.options.timeout).min());
        }
    }

    /// Starts the limits on reading up to the next check. A session that ran out of memory must get to its `pop`.
    fn resume_reading(&mut self, is_full: bool) {
        if self.is_file {
            self.run.reporter.started = Instant::now();
            self.run.cx.budget = self.run.flags.budget();
            self.run.arm();
        } else {
            guard::forgive_interruption();
            let memory: Option<u64> = self.run.flags.memory_bytes().filter(|_| !is_full).map(guard::ceiling);
            self.run.cx.budget = Budget::start(None, memory, &Cancel::default());
        }
    }

    /// A limit was reached between two checks. The script is no longer whole, so nothing follows this answer.
    fn give_up(&self, stop: Stop) -> Outcome {
        self.run.reporter.report(&self.run.cx, &stop.into()).map(|()| Exit::Success)
    }

    fn check(&mut self, assumptions: Vec<Written>) -> Result<Response, Failure> {
        self.start_check();
        let theories: Problem =
            self.reader.theories(&mut self.run.cx.terms, &self.run.flags.options(&Budget::default()))?;
        let stated: Vec<Assertion> = [&theories.assertions[..], &self.named].concat();
        let assumed: Vec<Term> =
            stated.iter().map(|it| it.formula).chain(assumptions.iter().map(|it| it.term)).collect();
        let is_last: bool = self.is_file && !self.reader.unread().contains("check-sat");
        let verdict: Verdict = self.run.decide(&stated, &assumed, is_last);
        self.run.reporter.report(&self.run.cx, &verdict)?;
        let is_full: bool = matches!(verdict, Verdict::Unknown(Reason::Stopped(Stop::Memory), _));
        self.checked = Some(Checked { verdict, assumptions, assumed });
        if is_last {
            self.run.cx.budget = Budget::default();
        } else {
            self.resume_reading(is_full);
        }
        Ok(Response::Given)
    }

    fn print(&self, response: &str) -> Result<(), Failure> {
        if self.run.reporter.json {
            return print(&format!("{}\n", serde_json::json!({"version": JSON_VERSION, "response": response})));
        }
        print(&format!("{response}\n"))
    }

    fn print_error(&self, error: &ReadError) -> Result<(), Failure> {
        self.print(&format!("(error {})", string_literal(&super::answer::one_line(&error.to_string()))))
    }
}

impl From<Result<String, String>> for Response {
    fn from(result: Result<String, String>) -> Self {
        result.map_or_else(Self::Unavailable, Self::Text)
    }
}

fn string_literal(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
