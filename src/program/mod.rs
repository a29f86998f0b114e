//! List programs: their language, their obligations, and the runs that show their bugs.

mod ast;
mod check;
mod effects;
mod encode;
mod families;
mod interpret;
mod parse;
mod report;
#[cfg(test)]
mod tests;

use check::Outcome;

pub(crate) use ast::Program;
pub(crate) use check::{Options, Report, Task, check};
pub(crate) use families::{ListFamily, list_obligation};
pub(crate) use parse::parse;
pub(crate) use report::Reporter;

/// The verdict on a whole program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Correct,
    Bug,
    /// With the reason.
    Undecided(String),
}

impl Reporter<'_> {
    pub(crate) fn answer(self, reports: &[Report]) -> Answer {
        if reports.iter().any(|report| matches!(report.outcome, Outcome::Bug(_))) {
            return Answer::Bug;
        }
        let open: Option<&Report> = reports.iter().find(|report| matches!(report.outcome, Outcome::Undecided { .. }));
        open.map_or(Answer::Correct, |report| Answer::Undecided(self.summary(report).0))
    }
}
