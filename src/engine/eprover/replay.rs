//! A checkable proof for a branch that E refuted: the in-tree engine proves it again from what E used.

use super::problem::Source;
use crate::engine::superposition::Superposition;
use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Fact, Reason, Rule, Step, Verdict};
use crate::logic::{Role, Set, Term};
use crate::prepare::clauses::{BlockId, Clause, Clausifier};

/// The formulas of the branch are clausified anew, so of `sources` only the clauses that always hold are taken.
pub(super) fn prove(cx: &mut Context, clauses: &Clausifier, sources: &[Source], branch: &[Term]) -> Verdict {
    let permanent: Set<BlockId> = clauses.reach(clauses.permanent(), &mut Set::default()).into_iter().collect();
    let mut facts: Vec<Fact> = vec![];
    for &source in sources.iter().filter(|source| permanent.contains(&source.block())) {
        facts.push(match source {
            Source::Clause(block, position) => closure(cx, &clauses.block(block).clauses[position]),
            Source::Distinct(block, position) => {
                let distinct = &clauses.block(block).distinct[position];
                Fact { formula: cx.terms.distinct(&distinct.terms), step: distinct.step, role: Role::Axiom }
            }
        });
    }
    let mut engine = Superposition::default();
    if let Err(stop) = engine.assume(cx, &facts) {
        return stop.into();
    }
    match engine.decide(cx, branch, Effort::UNLIMITED) {
        verdict @ (Verdict::Refuted { .. } | Verdict::Unknown(Reason::Stopped(_), _)) => verdict,
        _ => Verdict::Unknown(Reason::Failed("a refutation by E could not be proved again".into()), None),
    }
}

/// The clause as one closed formula.
fn closure(cx: &mut Context, clause: &Clause) -> Fact {
    let literals: Vec<Term> = clause.literals.iter().map(|literal| literal.formula(&mut cx.terms)).collect();
    let body: Term = cx.terms.or(&literals);
    let vars: Vec<Term> = cx.terms.free_vars(body).to_vec();
    let formula: Term = cx.terms.forall(&vars, body, &[]);
    let mut step: Step = cx.proof.step(Rule::Deferred, &[body], &[clause.step]);
    if formula != body {
        step = cx.proof.step(Rule::Generalization, &[formula], &[step]);
    }
    Fact { formula, step, role: if clause.goal { Role::Goal } else { Role::Axiom } }
}
