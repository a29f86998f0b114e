//! `set-option`, `get-option` and `get-info`.

use super::{Checked, Response, Script, string_literal};
use crate::evidence::{Reason, Recorder, Verdict};
use crate::logic::Stop;
use crate::syntax::ReadError;
use std::time::Duration;

#[derive(Debug, Default)]
pub(super) struct ScriptOptions {
    pub(super) print_success: bool,
    pub(super) unsat_cores: bool,
    pub(super) proofs: bool,
    pub(super) assertions: bool,
    pub(super) timeout: Option<Duration>,
    // What these three would turn on is always there, and the reader sees to the fourth.
    models: bool,
    assignments: bool,
    unsat_assumptions: bool,
    global_declarations: bool,
    verbosity: u64,
    diagnostics_on_stdout: bool,
}

impl ScriptOptions {
    fn flag(&mut self, name: &str) -> Option<&mut bool> {
        Some(match name {
            ":print-success" => &mut self.print_success,
            ":produce-unsat-cores" => &mut self.unsat_cores,
            ":produce-proofs" => &mut self.proofs,
            ":produce-models" => &mut self.models,
            ":produce-assignments" => &mut self.assignments,
            ":produce-assertions" | ":interactive-mode" => &mut self.assertions,
            ":produce-unsat-assumptions" => &mut self.unsat_assumptions,
            ":global-declarations" | ":global-decls" => &mut self.global_declarations,
            _ => return None,
        })
    }
}

impl Script<'_, '_> {
    pub(super) fn set_option(&mut self, name: &str, value: &str) -> Result<Response, ReadError> {
        let refuse = |expected: &str| self.reader.error(format!("the value of {name} is {expected}"));
        let is_fresh: bool = self.run.session.problem().assertions.is_empty() && self.named.is_empty();
        if let Some(flag) = self.options.flag(name) {
            let on: bool = value.parse().map_err(|_| refuse("true or false"))?;
            let must_be_early: bool =
                matches!(name, ":produce-unsat-cores" | ":produce-proofs" | ":produce-assertions");
            if must_be_early && on && !*flag && !is_fresh {
                return Ok(Response::Unavailable(format!("{name} must be set before the first assertion")));
            }
            *flag = on;
            if self.options.proofs && !self.run.cx.proof.on() {
                self.start_recording();
            }
            return Ok(Response::Success);
        }
        let number = || value.parse::<u64>().map_err(|_| refuse("a numeral"));
        match (name, value) {
            (":random-seed", _) => self.run.cx.seed = number()?,
            (":verbosity", _) => self.options.verbosity = number()?,
            (":timeout", _) => {
                self.options.timeout = Some(Duration::from_millis(number()?)).filter(|time| !time.is_zero());
            }
            (":regular-output-channel", "\"stdout\"") | (":reproducible-resource-limit", "0") => {}
            (":diagnostic-output-channel", "\"stdout\"" | "\"stderr\"") => {
                self.options.diagnostics_on_stdout = value == "\"stdout\"";
                self.run.reporter.explains &= !self.options.diagnostics_on_stdout;
            }
            _ => return Ok(Response::Unsupported),
        }
        Ok(Response::Success)
    }

    /// The engines start anew, since what they derived so far was not recorded.
    fn start_recording(&mut self) {
        let height: usize = self.levels.len();
        self.clear();
        self.levels.resize(height, (0, 0));
        (0..height).for_each(|_| self.run.session.push());
        self.run.cx.proof = Recorder::recording();
        self.checked = None;
    }

    pub(super) fn reset_options(&mut self) {
        self.options = ScriptOptions::default();
        self.run.cx.seed = self.run.flags.seed;
        self.run.cx.proof = if self.run.certificate.is_some() { Recorder::recording() } else { Recorder::default() };
    }

    pub(super) fn get_option(&mut self, name: &str) -> Response {
        Response::Text(match (self.options.flag(name).copied(), name) {
            (Some(flag), _) => flag.to_string(),
            (_, ":random-seed") => self.run.cx.seed.to_string(),
            (_, ":verbosity") => self.options.verbosity.to_string(),
            (_, ":timeout") => self.options.timeout.unwrap_or_default().as_millis().to_string(),
            (_, ":reproducible-resource-limit") => "0".into(),
            (_, ":diagnostic-output-channel") if !self.options.diagnostics_on_stdout => string_literal("stderr"),
            (_, ":regular-output-channel" | ":diagnostic-output-channel") => string_literal("stdout"),
            _ => return Response::Unsupported,
        })
    }

    pub(super) fn get_info(&self, name: &str) -> Response {
        let value: String = match (name, &self.checked) {
            (":name", _) => string_literal("Coppice"),
            (":version", _) => string_literal(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string_literal("The Coppice project"),
            (":error-behavior", _) => if self.is_file { "immediate-exit" } else { "continued-execution" }.into(),
            (":assertion-stack-levels", _) => self.levels.len().to_string(),
            (":all-statistics", _) => {
                let keyword = |name: &str| name.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
                let counts =
                    self.run.cx.stats.counts.iter().map(|(name, count)| format!(" :{} {count}", keyword(name)));
                return Response::Text(format!("(:checks {}{})", self.run.queries, counts.collect::<String>()));
            }
            (":reason-unknown", Some(Checked { verdict: Verdict::Unknown(reason, _), .. })) => match reason {
                Reason::Stopped(Stop::Timeout) => "timeout".into(),
                Reason::Stopped(Stop::Memory) => "memout".into(),
                Reason::Stopped(Stop::Cancelled) => "interrupted".into(),
                Reason::Effort | Reason::Incomplete(_) => "incomplete".into(),
                Reason::Failed(cause) => string_literal(cause),
            },
            // Clients ask after every check, whatever its answer.
            (":reason-unknown", _) => string_literal(""),
            _ => return Response::Unsupported,
        };
        Response::Text(format!("({name} {value})"))
    }
}
