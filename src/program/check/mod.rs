//! Checks each function of a program: a short search for a failing run, then the proof that its invariants and
//! contracts allow, and without one the full search.

mod ask;
mod inputs;
mod obligation;
mod proof;
mod search;

use super::ast::{Check, Declared, Program, Span};
use super::effects::Summaries;
use super::encode::Halt;
use super::interpret::Trace;
use crate::evidence::{Context, Reason, Verdict};
use crate::logic::{Problem, Stop};
use proof::Attempt;
use search::Search;

#[cfg(test)]
pub(super) use inputs::shapes;
pub(super) use proof::Basis;

/// Without `--unroll`, a loop is unrolled this many times more than the input has cells.
const EXTRA_ITERATIONS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// The most cells in a list or an array of the input.
    pub(crate) length: usize,
    /// The most iterations of a loop.
    pub(crate) unroll: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self { length: 5, unroll: None }
    }
}

/// What an obligation is about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task<'a> {
    pub(crate) function: &'a str,
    /// The obligation says that this check fails, or else that the precondition holds.
    pub(crate) check: Option<Check>,
    /// In all lists and arrays of the input together. `None` is any number.
    pub(crate) cells: Option<usize>,
}

/// Decides an obligation, which has a context of its own.
pub(crate) type Prover<'a> = &'a mut dyn FnMut(&Task<'_>, &mut Context, &Problem) -> Verdict;

/// Why a function is neither correct nor faulty, as far as is known.
#[derive(Clone, Debug)]
pub(super) enum Doubt {
    Unrolling {
        check: Check,
        limit: usize,
    },
    /// Without a reason, the prover's counterexample did not replay.
    Unknown {
        check: Check,
        cells: usize,
        reason: Option<Reason>,
    },
    /// Without a reason, the check does not follow from the basis.
    Unshown {
        check: Check,
        basis: Basis,
        reason: Option<Reason>,
    },
    Halted {
        halt: Halt,
        cells: usize,
    },
}

#[derive(Clone, Debug)]
pub(super) enum Outcome {
    /// For all inputs, or up to a length. A proof from invariants and contracts is `partial`: of the runs that end.
    Correct {
        up_to: Option<usize>,
        partial: bool,
    },
    Bug(Trace),
    /// With the length up to which no run fails, if the search was complete.
    Undecided {
        doubt: Doubt,
        searched: Option<usize>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Report {
    pub(super) function: usize,
    pub(super) outcome: Outcome,
    pub(super) warnings: Vec<(Span, String)>,
}

struct Checker<'a> {
    summaries: &'a Summaries<'a>,
    options: Options,
    cx: &'a mut Context,
    prover: Prover<'a>,
}

/// A report on each function. `cx` gives the budget, the switches and the seed, and takes the counters.
pub(crate) fn check(cx: &mut Context, program: &Program, options: Options, prover: Prover<'_>) -> Vec<Report> {
    let summaries = Summaries::new(program);
    let mut checker = Checker { summaries: &summaries, options, cx, prover };
    let (mut reports, mut trusted): (Vec<Report>, Vec<Vec<usize>>) =
        (0..program.functions.len()).map(|function| checker.function(function)).unzip();
    // A proof stands only while the contracts that it uses hold for all inputs.
    let holds = |report: &Report| matches!(report.outcome, Outcome::Correct { up_to: None, .. });
    while let Some(caller) = trusted.iter().position(|callees| !callees.iter().all(|&callee| holds(&reports[callee]))) {
        trusted[caller].clear();
        let search: Search = checker.search(caller, true);
        reports[caller].outcome = checker.conclude(caller, search, None);
    }
    reports
}

impl Checker<'_> {
    /// With the callees whose contracts the result rests on.
    fn function(&mut self, function: usize) -> (Report, Vec<usize>) {
        let basis: Option<Basis> = self.basis(function);
        let mut search: Search = self.search(function, basis.is_none());
        let mut unshown: Option<Doubt> = None;
        if let Some(basis) = basis {
            match search.bug.is_none().then(|| self.attempt(function, &basis)) {
                Some(Attempt::Proved) => {
                    let up_to: Option<usize> = self.up_to(function).filter(|_| !basis.unbounded);
                    let ends: bool = search.doubt.is_none() && up_to == self.up_to(function);
                    let outcome = Outcome::Correct { up_to, partial: !ends && self.may_diverge(function) };
                    let report = Report { function, outcome, warnings: self.warnings(function, &search) };
                    return (report, basis.contracts.into_iter().collect());
                }
                Some(Attempt::Failed(doubt)) if basis.is_modular() => unshown = Some(doubt),
                _ => {}
            }
            if search.doubt.is_some() && !search.abandoned {
                let deep: Search = self.search(function, true);
                search = if deep.bug.is_some() || search.bug.is_none() { deep } else { search };
            }
        }
        let warnings: Vec<(Span, String)> = self.warnings(function, &search);
        (Report { function, outcome: self.conclude(function, search, unshown), warnings }, vec![])
    }

    fn conclude(&self, function: usize, search: Search, unshown: Option<Doubt>) -> Outcome {
        let searched: Option<usize> = search.doubt.is_none().then_some(self.options.length);
        match (search.bug, unshown.or(search.doubt)) {
            (Some(trace), _) => Outcome::Bug(trace),
            (None, Some(doubt)) => Outcome::Undecided { doubt, searched },
            (None, None) => Outcome::Correct { up_to: self.up_to(function), partial: false },
        }
    }

    /// The length that bounds a search, unless the function takes neither list nor array.
    fn up_to(&self, function: usize) -> Option<usize> {
        self.summaries.program.functions[function].params().iter().any(inputs::is_sized).then_some(self.options.length)
    }

    fn may_diverge(&self, function: usize) -> bool {
        let functions = &self.summaries.functions;
        let repeats = |&each: &usize| !functions[each].loops.is_empty() || functions[each].callees.contains(&each);
        functions[function].callees.iter().chain([&function]).any(repeats)
    }

    fn limit(&self, cells: usize) -> usize {
        self.options.unroll.unwrap_or(cells + EXTRA_ITERATIONS)
    }

    fn warnings(&self, function: usize, search: &Search) -> Vec<(Span, String)> {
        let program: &Program = self.summaries.program;
        let mut warnings: Vec<(Span, String)> = vec![];
        if let Some(clause) = program.functions[function].requires.first()
            && !(search.admitted || search.abandoned || search.bug.is_some())
        {
            let range: String = self.up_to(function).map_or(String::new(), |length| format!(" up to length {length}"));
            warnings.push((clause.span, format!("no input{range} satisfies the precondition")));
        }
        for param in program.functions[function].params() {
            let Some(record) = param.ty.record().map(|record| &program.records[record]) else { continue };
            let is_side = |(at, field): &(usize, &Declared)| field.ty.record().is_some() && record.link != Some(*at);
            for (_, field) in record.fields.iter().enumerate().filter(is_side) {
                let text: String =
                    format!("`{}` is checked only with `{}` null in all its cells", param.name, field.name);
                warnings.push((param.span, text));
            }
        }
        warnings
    }
}

/// A reason in words. The only budget that is cancelled while the run goes on is that of one obligation.
pub(super) fn explain(reason: &Reason) -> String {
    match reason {
        Reason::Stopped(Stop::Cancelled) => {
            format!("the prover had no answer after {} s (--timeout sets another limit)", ask::PATIENCE.as_secs())
        }
        other => other.to_string(),
    }
}
