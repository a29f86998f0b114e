//! Preparation of quantified formulas, after [FLEX]: relevance, unfolding, scopes, Skolemization and naming.

mod equivalence;
mod grounding;
mod junctions;
mod relevance;
mod scope;
#[cfg(test)]
mod tests;
mod unfold;

use crate::evidence::{Context, Fact, Switch};
use crate::logic::{Contains, Op, Stop, Symbol, Term, Terms};

pub(crate) use relevance::relevance_rounds;

const REDUCE_THEORIES: Switch = Switch {
    name: "reduce-theories",
    default: true,
    help: "Try first the theory blocks that define the question's symbols, and those that they extend",
};
const RELEVANCE: Switch =
    Switch { name: "relevance", default: true, help: "Try first the axioms that share rare symbols with the question" };
const UNFOLD: Switch =
    Switch { name: "unfold", default: true, help: "Replace a symbol that has a non-recursive definition by its body" };
const MINIMIZE_SCOPE: Switch =
    Switch { name: "minimize-scope", default: true, help: "Move quantifiers as far inwards as they go" };
const SKOLEMIZE: Switch = Switch {
    name: "skolemize",
    default: true,
    help: "Replace the outermost existential quantifiers by constants before splitting",
};
const NAME_QUANTIFIERS: Switch = Switch {
    name: "name-quantifiers",
    default: true,
    help: "Name quantified subformulas, so that the splitter gets the Boolean structure around them",
};

pub(crate) const SWITCHES: &[Switch] =
    &[REDUCE_THEORIES, RELEVANCE, UNFOLD, MINIMIZE_SCOPE, SKOLEMIZE, NAME_QUANTIFIERS];

/// Facts for a splitter and a saturation engine: each is ground, `∀x.F`, or `¬name ∨ ∀x.F`. They follow from `facts`,
/// and a model of them is a model of `facts`.
pub(crate) fn prepare(cx: &mut Context, facts: &[Fact]) -> Result<Vec<Fact>, Stop> {
    run(cx, facts, None)
}

/// As [`prepare`], but without the unfolded definitions that `assumptions` do not need. Together with the assumptions,
/// the result has a model exactly if `facts` have; that model says nothing of the symbols whose definitions went.
pub(crate) fn prepare_under(cx: &mut Context, facts: &[Fact], assumptions: &[Term]) -> Result<Vec<Fact>, Stop> {
    run(cx, facts, Some(assumptions))
}

fn run(cx: &mut Context, facts: &[Fact], assumptions: Option<&[Term]>) -> Result<Vec<Fact>, Stop> {
    if !facts.iter().any(|fact| is_quantified(&cx.terms, fact.formula)) {
        return Ok(facts.to_vec());
    }
    let mut facts: Vec<Fact> = junctions::separate(cx, facts)?;
    if cx.switches.on(UNFOLD) {
        facts = unfold::unfold(cx, &facts, assumptions)?;
    }
    if cx.switches.on(MINIMIZE_SCOPE) {
        facts = scope::minimize(cx, &facts)?;
    }
    let facts: Vec<Fact> = junctions::separate(cx, &facts)?;
    grounding::ground(cx, &facts)
}

fn is_quantified(terms: &Terms, term: Term) -> bool {
    terms.contains(term, Contains::QUANTIFIER)
}

/// The head of each distinct application in the terms, hints aside.
fn applications(terms: &Terms, roots: &[Term]) -> Vec<Symbol> {
    let head = |term: Term| if let Op::App(symbol) = terms.op(term) { Some(symbol) } else { None };
    let is_hint = |term: Term| matches!(terms.op(term), Op::Pattern | Op::NoPattern);
    terms.post_order(roots, |term| !is_hint(term)).into_iter().filter_map(head).collect()
}

fn formulas(facts: &[Fact]) -> Vec<Term> {
    facts.iter().map(|fact| fact.formula).collect()
}
