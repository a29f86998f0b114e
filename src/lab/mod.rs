//! Experiments: generated families of problems, sweeps over the ways to split with their tables and pictures, and
//! branches written out for other machines.

pub(crate) mod collect;
pub(crate) mod drawing;
pub(crate) mod emit;
pub(crate) mod families;
pub(crate) mod manifest;
pub(crate) mod plots;
pub(crate) mod sweep;
pub(crate) mod table;
mod vocabulary;

use crate::engine::{Engine, cdcl::Cdcl, eprover::Eprover, exchange, superposition::Superposition};
use crate::evidence::{Context, Fact, Step};
use crate::logic::{Assertion, Problem, Stop};
use crate::prove::EngineChoice;

/// All the assertions of a problem, as a splitter takes them. None is dropped as irrelevant.
pub(crate) fn prepared(cx: &mut Context, problem: &Problem) -> Result<Vec<Fact>, Stop> {
    let fact = |assertion: &Assertion| Fact { formula: assertion.formula, step: Step::NONE, role: assertion.role };
    crate::prepare::formula::prepare(cx, &problem.assertions.iter().map(fact).collect::<Vec<Fact>>())
}

/// The experiments are about saturation, so that is what `auto` means here.
pub(crate) fn engine(choice: &EngineChoice) -> Box<dyn Engine> {
    match choice {
        EngineChoice::Auto | EngineChoice::Superposition => exchange::with_arithmetic(Box::<Superposition>::default()),
        EngineChoice::E(program) => exchange::with_arithmetic(Box::new(Eprover::new(program.clone()))),
        EngineChoice::Cdcl => Box::<Cdcl>::default(),
    }
}
