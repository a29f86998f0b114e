//! Preparation of quantified formulas: relevance, unfolding, scopes, Skolemization and naming.

use crate::evidence::{Context, Fact, Switch};
use crate::logic::{Problem, Stop};

pub(crate) const SWITCHES: &[Switch] = &[];

/// Ever larger sets of positions in `problem.assertions` that the question reaches. The last holds all of them.
pub(crate) fn relevance_rounds(_cx: &mut Context, problem: &Problem) -> Result<Vec<Vec<usize>>, Stop> {
    Ok(vec![(0..problem.assertions.len()).collect()])
}

/// Facts that have a model exactly if `facts` have, for a splitter and a saturation engine.
pub(crate) fn prepare(_cx: &mut Context, facts: &[Fact]) -> Result<Vec<Fact>, Stop> {
    Ok(facts.to_vec())
}
