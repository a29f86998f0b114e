//! The flags that all commands share, and the settings, context and problem that they yield.

use super::{Failure, guard, heap};
use crate::engine::eprover::Eprover;
use crate::evidence::{Context, Switch};
use crate::logic::{Budget, Language, Problem};
use crate::prove::{self, EngineChoice, Settings};
use crate::split::Split;
use crate::syntax::{self, Options};
use clap::ValueEnum;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Prover options")]
pub(super) struct Flags {
    /// What decides a branch
    #[arg(long, global = true, default_value = "auto")]
    pub(super) engine: EngineName,
    /// How the formula is cut into branches: auto, none, max, depth=N, height=N or sat
    #[arg(long, global = true, default_value = "auto", value_parser = parse_split)]
    pub(super) split: Split,
    /// Do not let a branch's conflict set close other branches
    #[arg(long, global = true)]
    pub(super) no_learn: bool,
    /// Add the axioms of a native file, or of arrays, arrays-ext, lists, lists-ext, sets, sets-ext, offsets,
    /// offsets-mod:K, records:FIELD,... or records-ext:FIELD,... (repeatable)
    #[arg(long, global = true, value_name = "NAME|FILE")]
    pub(super) theory: Vec<String>,
    /// Answer `unknown` after this long; the limit holds for each check-sat and each file
    #[arg(long, global = true, value_name = "SECONDS", value_parser = parse_seconds)]
    pub(super) timeout: Option<Duration>,
    /// Answer `unknown` beyond this much resident memory
    #[arg(long, global = true, value_name = "MIB", value_parser = clap::value_parser!(u64).range(1..1 << 40))]
    pub(super) memory: Option<u64>,
    /// How many threads to use; for `check`, how many files run at once [default: 1; for `check`, one a core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(super) jobs: Option<u16>,
    /// The seed of all random choices
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    pub(super) seed: u64,
    /// Turn a technique on; `coppice switches` lists them (repeatable)
    #[arg(long, global = true, value_name = "SWITCH", value_delimiter = ',', value_parser = parse_switch)]
    pub(super) enable: Vec<Switch>,
    /// Turn a technique off (repeatable)
    #[arg(long, global = true, value_name = "SWITCH", value_delimiter = ',', value_parser = parse_switch)]
    pub(super) disable: Vec<Switch>,
    /// E's program, for `--engine e` [default: eprover or eprover-ho on the search path]
    #[arg(long, global = true, value_name = "PATH")]
    pub(super) eprover: Option<PathBuf>,
    /// Print counters, and what `auto` chose, on standard error
    #[arg(long, global = true)]
    pub(super) stats: bool,
    /// Print results as JSON, one object a line
    #[arg(long, global = true)]
    pub(super) json: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum EngineName {
    Auto,
    Superposition,
    E,
    Cdcl,
}

/// The value of a `--format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Native,
    Smtlib,
    Tptp,
}

impl From<Format> for Language {
    fn from(format: Format) -> Self {
        match format {
            Format::Native => Self::Native,
            Format::Smtlib => Self::SmtLib,
            Format::Tptp => Self::Tptp,
        }
    }
}

impl Flags {
    /// Fails if the flags contradict each other, or ask for an E that is not there.
    pub(super) fn settings(&self) -> Result<Settings, Failure> {
        if let Some(switch) = self.enable.iter().find(|on| self.disable.iter().any(|off| off.name == on.name)) {
            return Err(format!("`{}` is both enabled and disabled", switch.name).into());
        }
        let engine: EngineChoice = match self.engine {
            EngineName::Auto => EngineChoice::Auto,
            EngineName::Superposition => EngineChoice::Superposition,
            EngineName::E => EngineChoice::E(Eprover::locate(self.eprover.as_deref())?),
            EngineName::Cdcl => EngineChoice::Cdcl,
        };
        Ok(Settings { engine, split: self.split, learn: !self.no_learn, jobs: self.jobs.unwrap_or(1).into() })
    }

    pub(super) fn memory_bytes(&self) -> Option<u64> {
        self.memory.map(|mebibytes| mebibytes << 20)
    }

    /// Starts the clock of `--timeout`. From here on, Ctrl-C stops every budget instead of the process.
    pub(super) fn budget(&self) -> Budget {
        self.budget_within(self.timeout)
    }

    pub(super) fn budget_within(&self, time: Option<Duration>) -> Budget {
        if self.memory.is_some() {
            heap::release();
        }
        Budget::start(time, self.memory_bytes(), &guard::interruption())
    }

    /// A context with no terms yet, whose budget starts now.
    pub(super) fn context(&self) -> Context {
        let mut cx = Context { budget: self.budget(), seed: self.seed, ..Context::default() };
        self.enable.iter().for_each(|&switch| cx.switches.set(switch, true));
        self.disable.iter().for_each(|&switch| cx.switches.set(switch, false));
        cx
    }

    pub(super) fn options(&self, budget: &Budget) -> Options {
        Options { theories: self.theory.clone(), budget: budget.clone(), query: None }
    }

    /// The arguments that make a child process prove as these flags say, on one thread.
    pub(super) fn for_child(&self) -> Vec<OsString> {
        let mut words: Vec<String> =
            vec![format!("--split={}", self.split), format!("--seed={}", self.seed), "--jobs=1".into()];
        words.extend(self.engine.to_possible_value().map(|name| format!("--engine={}", name.get_name())));
        words.extend(self.no_learn.then(|| "--no-learn".into()));
        words.extend(self.timeout.map(|time| format!("--timeout={}", time.as_secs_f64())));
        words.extend(self.memory.map(|mebibytes| format!("--memory={mebibytes}")));
        words.extend(self.theory.iter().map(|theory| format!("--theory={theory}")));
        words.extend(self.enable.iter().map(|switch| format!("--enable={}", switch.name)));
        words.extend(self.disable.iter().map(|switch| format!("--disable={}", switch.name)));
        let eprover = self.eprover.iter().flat_map(|path| ["--eprover".into(), path.into()]);
        words.into_iter().map(OsString::from).chain(eprover).collect()
    }

    /// Reads a problem with the theories of `--theory`.
    pub(super) fn load(&self, cx: &mut Context, path: &Path) -> Result<Problem, Failure> {
        let options: Options = self.options(&cx.budget);
        Ok(guard::bounded(&cx.budget, self.memory_bytes(), || syntax::load(&mut cx.terms, path, &options))?)
    }
}

fn parse_split(text: &str) -> Result<Split, String> {
    let number = |text: &str| text.parse::<u32>().map_err(|_| format!("`{text}` is not a whole number"));
    match (text, text.split_once('=')) {
        ("auto", _) => Ok(Split::Auto),
        ("none", _) => Ok(Split::None),
        ("max", _) => Ok(Split::Max),
        ("sat", _) => Ok(Split::Sat),
        (_, Some(("depth", depth))) => number(depth).map(Split::Depth),
        (_, Some(("height", height))) => number(height).map(Split::Height),
        _ => Err("expected auto, none, max, depth=N, height=N or sat".into()),
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let time: Option<Duration> = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds, such as 10 or 0.5")
}

fn parse_switch(name: &str) -> Result<Switch, &'static str> {
    prove::switches().find(|switch| switch.name == name).ok_or("no such switch; `coppice switches` lists them")
}
