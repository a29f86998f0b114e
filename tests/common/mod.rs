//! What the tests share: running the binary, and finding z3 and E.

// Each test binary uses its own part of this module.
#![allow(unused)]

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const COPPICE: &str = env!("CARGO_BIN_EXE_coppice");

#[derive(Debug)]
pub struct Output {
    /// -1 after a signal.
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// Every answer, as `unsat`, `sat` or `unknown`, whatever the language and the prover.
    pub fn verdicts(&self) -> Vec<&'static str> {
        let verdict = |line: &str| match line.split_once("SZS status ") {
            Some((_, status)) => Some(match status.split(' ').next() {
                Some("Theorem" | "Unsatisfiable" | "ContradictoryAxioms") => "unsat",
                Some("CounterSatisfiable" | "Satisfiable") => "sat",
                _ => "unknown",
            }),
            None => match line {
                "unsat" | "valid" => Some("unsat"),
                "sat" | "invalid" => Some("sat"),
                "unknown" | "timeout" => Some("unknown"),
                _ => None,
            },
        };
        self.stdout.lines().filter_map(verdict).collect()
    }

    /// The one answer.
    #[track_caller]
    pub fn verdict(&self) -> &'static str {
        let [verdict] = self.verdicts()[..] else { panic!("expected one answer: {self:#?}") };
        verdict
    }
}

/// Runs a command in the project's root, with this on its standard input.
pub fn run(command: &mut Command, input: &str) -> Output {
    if command.get_current_dir().is_none() {
        command.current_dir(root());
    }
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input.as_bytes()));
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Output { code: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

pub fn coppice(args: &[impl AsRef<OsStr>]) -> Output {
    run(Command::new(COPPICE).args(args), "")
}

/// Runs Coppice with these arguments and then a file of this name and content.
pub fn coppice_on(args: &[&str], name: &str, content: impl AsRef<[u8]>) -> Output {
    let scratch = Scratch::new();
    run(Command::new(COPPICE).args(args).arg(scratch.write(name, content)), "")
}

/// An SMT-LIB session with Coppice.
pub fn session(args: &[&str], script: &str) -> Output {
    run(Command::new(COPPICE).args(args), script)
}

/// An SMT-LIB session with z3, which gets 10 s for each check.
pub fn z3(script: &str) -> Output {
    run(Command::new(z3_path()).args(["-in", "-t:10000"]), script)
}

/// E's answer to a TPTP problem, within 10 s.
pub fn eprover(problem: &str) -> Output {
    run(Command::new(eprover_path()).args(["--auto", "--silent", "--cpu-limit=10"]), problem)
}

pub fn z3_path() -> PathBuf {
    tool("COPPICE_Z3", &["z3"])
}

pub fn eprover_path() -> PathBuf {
    tool("COPPICE_EPROVER", &["eprover", "eprover-ho"])
}

/// The program that a variable names, or else the first of these on the search path.
pub fn tool(variable: &str, names: &[&str]) -> PathBuf {
    let found = match std::env::var_os(variable) {
        Some(named) => which::which(named).ok(),
        None => names.iter().find_map(|name| which::which(name).ok()),
    };
    found.unwrap_or_else(|| panic!("this test needs {}: run `make test`, or set {variable}", names[0]))
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A folder that is removed with its files.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    /// Gives the file's path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }
}
