//! Completing and writing proofs. Engines record coarse steps; those that matter are elaborated into the kernel's rules.

mod arithmetic;
mod arrays;
mod axioms;
mod chain;
mod elaborate;
mod elimination;
mod ground;
mod reprove;
mod tstp;

use crate::evidence::{Context, Reason, Step};
use crate::kernel::VERSION;
use crate::logic::{Problem, Stop, Term};
use std::io::{self, Write};
use std::path::Path;
use std::{fmt, fs};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Format {
    /// What the kernel checks.
    #[default]
    Native,
    /// The derivation of the TPTP world.
    Tstp,
}

/// Why a refutation has no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    Stopped(Stop),
    /// The text names the step.
    Unproved(String),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Failure> for Reason {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Stopped(stop) => Self::Stopped(stop),
            Failure::Unproved(text) => Self::Incomplete(format!("no proof could be written: {text}")),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Reason::from(self.clone()).fmt(out)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Refutation<'a> {
    /// The assertions in force.
    pub(crate) problem: &'a Problem,
    pub(crate) assumptions: &'a [Term],
    /// Which `check-sat` or `check-sat-assuming` of the script it answers, from 1.
    pub(crate) query: usize,
    /// Concludes the negations of some of the assumptions.
    pub(crate) step: Step,
}

/// The proofs of one run: one for each query that was refuted.
#[derive(Clone, Debug)]
pub(crate) struct Certificate {
    format: Format,
    pieces: Vec<String>,
}

impl Certificate {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, pieces: vec![] }
    }

    /// On a failure the certificate stays as it was.
    pub(crate) fn add(&mut self, cx: &mut Context, refutation: Refutation<'_>) -> Result<(), Failure> {
        let recorded: usize = cx.proof.count();
        if refutation.step.index() >= recorded {
            return Err(Failure::Unproved("the refutation was not recorded".into()));
        }
        if self.format == Format::Tstp {
            self.pieces.push(tstp::derivation(cx, refutation)?);
            return Ok(());
        }
        let asserted = refutation.problem.assertions.iter().map(|assertion| assertion.formula);
        let inputs: Vec<Term> = asserted.chain(refutation.assumptions.iter().copied()).collect();
        let text: Result<String, Failure> = elaborate::elaborate(cx, &inputs, refutation.step).and_then(|derivation| {
            cx.stats.add("proof steps", derivation.order.len() as u64);
            Ok(derivation.write(&cx.terms, &cx.proof, &inputs, &cx.budget)?)
        });
        cx.proof.truncate(recorded);
        self.pieces.extend([format!("(refutation {}\n", refutation.query), text?, ")\n".into()]);
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// The whole file.
    pub(crate) fn text(&self) -> String {
        let (header, footer) = self.frame();
        [&header].into_iter().chain(&self.pieces).map(String::as_str).chain([footer]).collect()
    }

    /// A file appears whole or not at all. A device or a pipe, which cannot be replaced, is written in place.
    pub(crate) fn write(&self, path: &Path) -> io::Result<()> {
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return self.write_to(&mut fs::File::create(path)?);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder: &Path = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |name: &Path| -> io::Result<fs::File> { fs::File::create_new(name) };
        let mut file: tempfile::NamedTempFile = tempfile::Builder::new().prefix(".coppice").make_in(folder, create)?;
        self.write_to(file.as_file_mut())?;
        file.persist(&target).map(drop).map_err(|failure| failure.error)
    }

    fn write_to(&self, file: &mut fs::File) -> io::Result<()> {
        let (header, footer) = self.frame();
        let mut pieces = [&header].into_iter().chain(&self.pieces).map(String::as_str).chain([footer]);
        pieces.try_for_each(|piece| file.write_all(piece.as_bytes()))
    }

    fn frame(&self) -> (String, &'static str) {
        match self.format {
            Format::Native => (format!("(coppice-proof {VERSION}\n"), ")\n"),
            Format::Tstp => (String::new(), ""),
        }
    }
}
