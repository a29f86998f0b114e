//! The search for a failing run: every shape of input in turn, with the loops unrolled further until none goes on.

use super::ask::{Encoded, Reply};
use super::inputs::{Inputs, shapes};
use super::{Checker, Doubt};
use crate::evidence::Reason;
use crate::logic::{Budget, Term};
use crate::program::ast::{Check, CheckKind};
use crate::program::encode::{Halt, Mode};
use crate::program::interpret::{self, End, Run, Trace, Value};

/// Without `--unroll`, an encoding may grow to this many terms, and [`GROWTH`] more for each that it had at
/// first. Nested loops and recursion multiply it at every round.
const ROOM: usize = 20_000;
const GROWTH: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Search {
    pub(super) bug: Option<Trace>,
    /// The first thing that was left open.
    pub(super) doubt: Option<Doubt>,
    /// Whether some input may satisfy the precondition.
    pub(super) admitted: bool,
    /// Whether the search ended early, without a bug.
    pub(super) abandoned: bool,
}

enum Finding {
    Holds,
    Bug(Vec<Value>),
    /// With the iterations of a run that goes beyond the bound, if one is known.
    Open(Option<Reason>, usize),
}

impl Checker<'_> {
    /// A search that is not `deep` unrolls little more than a walk over the input takes.
    pub(super) fn search(&mut self, function: usize, deep: bool) -> Search {
        let mut search = Search::default();
        let (program, budget): (_, Budget) = (self.summaries.program, self.cx.budget.clone());
        let mut bound: usize = 0;
        for shape in shapes(program, function, self.options.length) {
            let cells: usize = shape.iter().sum();
            let limit: usize = if deep { self.limit(cells) } else { self.limit(cells).min(cells + 2) };
            bound = if deep { bound.max(cells + 1).min(limit) } else { limit };
            let inputs = Inputs { program, budget: &budget, function, shape: &shape };
            if let Err(halt) = self.search_shape(&mut search, inputs, &mut bound, limit) {
                (search.doubt, search.abandoned) = (Some(Doubt::Halted { halt, cells }), true);
            }
            if search.bug.is_some() || search.abandoned {
                break;
            }
        }
        search
    }

    fn search_shape(
        &mut self,
        search: &mut Search,
        inputs: Inputs<'_>,
        bound: &mut usize,
        mut limit: usize,
    ) -> Result<(), Halt> {
        let cells: usize = inputs.shape.iter().sum();
        let mut room: Option<usize> = None;
        let (mut shallower, mut has_leapt): (usize, bool) = (*bound, false);
        'deeper: loop {
            let mode = Mode { bound: *bound, repeats: *bound == limit, ..Mode::default() };
            let encoded: Result<Encoded<'_>, Halt> = self.encode(inputs.function, Some(inputs.shape), mode);
            let fits = |encoded: &Encoded<'_>| {
                encoded.size() <= *room.get_or_insert(ROOM + GROWTH * encoded.size()) || self.options.unroll.is_some()
            };
            if !encoded.as_ref().is_ok_and(fits) && *bound > shallower {
                (*bound, limit) = (shallower, shallower);
                continue;
            }
            let encoded: Encoded<'_> = encoded?;
            shallower = *bound;
            search.admitted = search.admitted
                || match encoded.encoding.precondition {
                    None | Some(Term::TRUE) => true,
                    Some(Term::FALSE) => false,
                    Some(formula) => !matches!(self.ask(&encoded, None, formula)?, Reply::Holds),
                };
            for &(check, fails) in &encoded.encoding.failures {
                let is_free: bool = check.kind == CheckKind::Unrolling && self.options.unroll.is_none();
                let is_certain: bool = fails == encoded.encoding.precondition.unwrap_or(Term::TRUE);
                match self.examine(inputs, &encoded, check, fails)? {
                    Finding::Holds => {}
                    Finding::Bug(scalars) => {
                        search.bug = Some(interpret::trace(inputs.program, &inputs.state(&inputs.simplify(scalars))));
                        return Ok(());
                    }
                    Finding::Open(Some(reason @ (Reason::Stopped(_) | Reason::Failed(_))), _) => {
                        // Longer inputs would fare no better.
                        search.doubt = Some(Doubt::Unknown { check, cells, reason: Some(reason) });
                        search.abandoned = true;
                        return Ok(());
                    }
                    // A loop that every run takes this far is followed as far as the interpreter saw it go.
                    Finding::Open(None, iterations) if is_free && is_certain && iterations > limit && !has_leapt => {
                        (*bound, limit, has_leapt) = (iterations, iterations, true);
                        continue 'deeper;
                    }
                    Finding::Open(..) if check.kind == CheckKind::Unrolling && *bound < limit => {
                        *bound = limit.min(2 * *bound);
                        continue 'deeper;
                    }
                    Finding::Open(None, _) if check.kind == CheckKind::Unrolling => {
                        search.doubt.get_or_insert(Doubt::Unrolling { check, limit });
                    }
                    Finding::Open(reason, _) => {
                        search.doubt.get_or_insert(Doubt::Unknown { check, cells, reason });
                    }
                }
            }
            return Ok(());
        }
    }

    /// Only a run of the interpreter makes a bug.
    fn examine(
        &mut self,
        inputs: Inputs<'_>,
        encoded: &Encoded<'_>,
        check: Check,
        fails: Term,
    ) -> Result<Finding, Halt> {
        let mut finding: Finding = replay(inputs, self.ask(encoded, Some(check), fails)?);
        if let Finding::Open(None, iterations) = finding
            && encoded.encoding.approximate
            && (check.kind != CheckKind::Unrolling || iterations == 0)
        {
            finding = replay(inputs, self.ask_exactly(encoded, check)?);
        }
        if let Finding::Open(reason, _) = &finding
            && (reason.is_some() || check.kind != CheckKind::Unrolling)
        {
            self.cx.budget.poll()?;
            self.cx.stats.add("obligations left to random inputs", 1);
            finding = inputs.sample(self.cx.seed).map_or(finding, Finding::Bug);
        }
        Ok(finding)
    }
}

fn replay(inputs: Inputs<'_>, reply: Reply) -> Finding {
    let Reply::Open { scalars, reason } = reply else { return Finding::Holds };
    let Some(scalars) = scalars else { return Finding::Open(reason, 0) };
    match inputs.run(&scalars) {
        Run { end: End::Failed(..), .. } => Finding::Bug(scalars),
        Run { end: End::Unsettled, .. } => Finding::Open(reason, 0),
        Run { iterations, .. } => Finding::Open(reason, iterations),
    }
}
