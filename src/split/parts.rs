//! Sorting the facts into those that hold in every branch and those that are split.

use super::definitions::Definitions;
use super::reads::Reads;
use super::rewrite::{Reasons, Rewriter};
use super::{DISTINCT_CONSTANTS, PATH_EQUALITIES, READ_OVER_WRITE, SPLIT_UNIT_READS, Split, UNIT_EQUALITIES};
use crate::evidence::{Context, Fact, Rule, Step, Switch};
use crate::logic::{Contains, Op, Set, Stop, Term, Terms};

#[derive(Default)]
pub(super) struct Parts {
    pub(super) quantified: Vec<Fact>,
    /// Literals without conditional terms.
    pub(super) units: Vec<Fact>,
    pub(super) to_split: Vec<Fact>,
    /// Equations that were substituted away. Only a model needs them back.
    pub(super) definitions: Vec<Term>,
    /// The reads of writes in the units, if a hard branch may be split on them.
    pub(super) reads: Option<Reads>,
}

impl Parts {
    /// `None` if there is nothing to split.
    pub(super) fn of(
        cx: &mut Context,
        facts: &[Fact],
        assumptions: &[Term],
        split: Split,
    ) -> Result<Option<(Self, Rewriter)>, Stop> {
        let (quantified, mut ground): (Vec<Fact>, Vec<Fact>) =
            conjuncts(cx, facts)?.into_iter().partition(|fact| cx.terms.contains(fact.formula, Contains::QUANTIFIER));
        let only_units: bool = ground.iter().all(|fact| is_unit(&cx.terms, fact.formula));
        let mut rewriter = Rewriter::new(cx, &quantified);
        let mut parts = Self { quantified, ..Self::default() };
        if cx.switches.on(UNIT_EQUALITIES) && !only_units {
            let kept: Vec<Term> =
                parts.quantified.iter().map(|fact| fact.formula).chain(assumptions.to_vec()).collect();
            (ground, parts.definitions) = Definitions::eliminate(cx, &rewriter, &ground, &kept)?;
        }
        (parts.units, parts.to_split) = ground.into_iter().partition(|fact| is_unit(&cx.terms, fact.formula));
        let needed: [Switch; 4] = [SPLIT_UNIT_READS, READ_OVER_WRITE, PATH_EQUALITIES, DISTINCT_CONSTANTS];
        if matches!(split, Split::Auto | Split::Max) && needed.iter().all(|&on| cx.switches.on(on)) && !cx.proof.on() {
            parts.reads = Reads::of(cx, &rewriter.shapes, &mut parts.units);
        }
        if only_units && parts.reads.is_none() {
            return Ok(None);
        }
        parts.teach(cx, &mut rewriter)?;
        Ok(Some((parts, rewriter)))
    }

    /// Literals over constants come first, since the others are simplified by them.
    fn teach(&self, cx: &mut Context, rewriter: &mut Rewriter) -> Result<(), Stop> {
        let equalities: bool = cx.switches.on(UNIT_EQUALITIES);
        for over_constants in [true, false] {
            for unit in &self.units {
                let (atom, positive) = cx.terms.atom_of(unit.formula);
                let flat: bool = cx.terms.args(atom).iter().all(|&arg| cx.terms.args(arg).is_empty());
                let apart: bool = matches!((cx.terms.op(atom), positive), (Op::Eq, false) | (Op::Distinct, true));
                if flat == over_constants && (equalities || (flat && apart)) {
                    rewriter.assume(cx, unit.formula, Reasons::NONE)?;
                }
            }
            rewriter.refresh();
        }
        Ok(())
    }
}

fn is_unit(terms: &Terms, formula: Term) -> bool {
    !terms.is_connective(terms.atom_of(formula).0) && !terms.contains(formula, Contains::CONDITIONAL)
}

/// The facts with their outermost conjunctions taken apart, each once.
fn conjuncts(cx: &mut Context, facts: &[Fact]) -> Result<Vec<Fact>, Stop> {
    let mut seen: Set<Term> = [Term::TRUE].into_iter().collect();
    let mut found: Vec<Fact> = vec![];
    let mut pending: Vec<Fact> = facts.iter().rev().copied().collect();
    while let Some(fact) = pending.pop() {
        cx.budget.poll()?;
        if !seen.insert(fact.formula) {
            continue;
        }
        let (whole, positive) = cx.terms.atom_of(fact.formula);
        if cx.terms.op(whole) != if positive { Op::And } else { Op::Or } {
            found.push(fact);
            continue;
        }
        for arg in cx.terms.copy_args(whole).into_iter().rev() {
            let formula: Term = cx.terms.literal(arg, positive);
            let mut step = Step::NONE;
            if cx.proof.on() {
                let clause: [Term; 2] = [cx.terms.not(fact.formula), formula];
                let unfolding: Step = cx.proof.step(Rule::Connective, &clause, &[]);
                step = cx.proof.step(Rule::Resolution, &[formula], &[fact.step, unfolding]);
            }
            pending.push(Fact { formula, step, ..fact });
        }
    }
    Ok(found)
}
