//! The proof of a function from its invariants and its callees' contracts.

use super::ask::{Encoded, Reply};
use super::inputs::{is_sized, shapes};
use super::{Checker, Doubt};
use crate::logic::Term;
use crate::program::ast::{Check, CheckKind, Declared, Loop};
use crate::program::encode::{Halt, Mode};
use std::collections::BTreeSet;

/// What a proof of a function would rest on.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    /// The lines of the invariants at which loops are cut.
    pub(in crate::program) invariants: BTreeSet<u32>,
    /// The callees whose contracts stand for them.
    pub(in crate::program) contracts: BTreeSet<usize>,
    /// Whether it speaks of inputs of any length.
    pub(super) unbounded: bool,
}

impl Basis {
    pub(in crate::program) fn is_modular(&self) -> bool {
        !self.invariants.is_empty() || !self.contracts.is_empty()
    }
}

pub(super) enum Attempt {
    Proved,
    Failed(Doubt),
    /// A loop without invariants outlasts the unrolling.
    Inconclusive,
}

impl Checker<'_> {
    /// `None` if a proof would show nothing that unrolling does not.
    pub(super) fn basis(&self, function: usize) -> Option<Basis> {
        let summaries = self.summaries;
        let params: &[Declared] = summaries.program.functions[function].params();
        let unbounded: bool = params.iter().all(|param| param.ty.record().is_none());
        let mut basis = Basis { invariants: BTreeSet::new(), contracts: BTreeSet::new(), unbounded };
        for entered in summaries.entered(function) {
            let effects = &summaries.functions[entered];
            let (cut, unrolled): (Vec<&Loop>, Vec<&Loop>) =
                effects.loops.iter().partition(|each| summaries.is_cut(each));
            basis.invariants.extend(cut.iter().flat_map(|each| &each.invariants).map(|invariant| invariant.span.line));
            basis.contracts.extend(effects.calls.iter().filter(|&&callee| summaries.has_contract(callee)));
            basis.unbounded &=
                unrolled.is_empty() && (summaries.has_contract(entered) || !effects.callees.contains(&entered));
        }
        (basis.is_modular() || (basis.unbounded && params.iter().any(is_sized))).then_some(basis)
    }

    pub(super) fn attempt(&mut self, function: usize, basis: &Basis) -> Attempt {
        let (program, length) = (self.summaries.program, self.options.length);
        let mut attempt = |shape: Option<&[usize]>| -> Attempt {
            let cells: usize = shape.map_or(0, |shape| shape.iter().sum());
            self.attempt_shape(function, basis, shape)
                .unwrap_or_else(|halt| Attempt::Failed(Doubt::Halted { halt, cells }))
        };
        if basis.unbounded {
            return attempt(None);
        }
        let mut attempts = shapes(program, function, length).map(|shape| attempt(Some(&shape)));
        attempts.find(|attempt| !matches!(attempt, Attempt::Proved)).unwrap_or(Attempt::Proved)
    }

    fn attempt_shape(&mut self, function: usize, basis: &Basis, shape: Option<&[usize]>) -> Result<Attempt, Halt> {
        let cells: usize = shape.map_or(0, |shape| shape.iter().sum());
        let limit: usize = self.limit(cells);
        let mut bound: usize = limit.min(cells + 1);
        'deeper: loop {
            let mode = Mode { bound, modular: true, quantifiers: shape.is_none(), repeats: false };
            let encoded: Encoded<'_> = self.encode(function, shape, mode)?;
            // A weak invariant makes other checks fail too, and is the thing to name.
            let mut failures: Vec<(Check, Term)> = encoded.encoding.failures.clone();
            failures.sort_by_key(|(check, _)| {
                !matches!(check.kind, CheckKind::InvariantOnEntry | CheckKind::InvariantKept)
            });
            for (check, fails) in failures {
                let mut reply: Reply = self.ask(&encoded, Some(check), fails)?;
                if encoded.encoding.approximate && check.kind != CheckKind::Unrolling && !matches!(reply, Reply::Holds)
                {
                    reply = self.ask_exactly(&encoded, check)?;
                }
                match reply {
                    Reply::Holds => {}
                    Reply::Open { .. } if check.kind == CheckKind::Unrolling && bound < limit => {
                        bound = limit.min(2 * bound);
                        continue 'deeper;
                    }
                    Reply::Open { .. } if check.kind == CheckKind::Unrolling => return Ok(Attempt::Inconclusive),
                    Reply::Open { reason, .. } => {
                        return Ok(Attempt::Failed(Doubt::Unshown { check, basis: basis.clone(), reason }));
                    }
                }
            }
            return Ok(Attempt::Proved);
        }
    }
}
