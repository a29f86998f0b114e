//! Scope minimization. Unlike the classical rules, it reads conjunctions and disjunctions as sets, and chooses the
//! order of a quantifier's variables:
//!
//! - `∀x. A ∧ B` is `(∀x.A) ∧ (∀x.B)`;
//! - the disjuncts fall into groups that share no bound variable, and each group gets a quantifier of its own;
//! - within one group, the variables that most disjuncts hold are bound first, which may part the others.

use super::equivalence::{Prefixed, Rewrite, entail, premises};
use super::junctions::operands;
use super::{formulas, is_quantified};
use crate::evidence::{Context, Fact, Rule, Step};
use crate::logic::{Args, Map, Op, Quantifier, Stop, Term, Terms, deep};

/// Shared subformulas can be reached under many sets of variables, so the work is bounded: this many operands for
/// each term of the input.
const OPERANDS_PER_TERM: usize = 32;

pub(super) fn minimize(cx: &mut Context, facts: &[Fact]) -> Result<Vec<Fact>, Stop> {
    let open = |term: Term| is_quantified(&cx.terms, term) || !cx.terms.is_closed(term);
    let fuel: usize = OPERANDS_PER_TERM * cx.terms.post_order(&formulas(facts), open).len();
    let mut scopes = Scopes { minimized: Map::default(), pushed: Map::default(), fuel };
    let mut minimized: Vec<Fact> = vec![];
    for &fact in facts {
        // A universal axiom yields the same clauses in any form.
        let matrix: Term = Prefixed::peel(&cx.terms, fact.formula).1.body;
        let universal: bool = !is_quantified(&cx.terms, matrix);
        minimized.push(if universal { fact } else { scopes.minimize(cx, fact.formula)?.apply(cx, fact) });
    }
    Ok(minimized)
}

struct Scopes {
    minimized: Map<Term, Rewrite>,
    pushed: Map<Term, Rewrite>,
    fuel: usize,
}

impl Scopes {
    fn minimize(&mut self, cx: &mut Context, term: Term) -> Result<Rewrite, Stop> {
        if !is_quantified(&cx.terms, term) {
            return Ok(Rewrite::unchanged(term));
        }
        if let Some(&rewrite) = self.minimized.get(&term) {
            return Ok(rewrite);
        }
        cx.budget.poll()?;
        let rewrite: Rewrite = deep(|| self.minimize_anew(cx, term))?;
        self.minimized.insert(term, rewrite);
        Ok(rewrite)
    }

    fn minimize_anew(&mut self, cx: &mut Context, term: Term) -> Result<Rewrite, Stop> {
        let Some(Quantifier { mut vars, mut body, hints }) = cx.terms.as_quantifier(term) else {
            let args: Vec<Rewrite> =
                cx.terms.copy_args(term).into_iter().map(|arg| self.minimize(cx, arg)).collect::<Result<_, Stop>>()?;
            return Ok(Rewrite::of_args(cx, term, &args));
        };
        // Triggers speak of one binder as it stands.
        if !hints.is_empty() {
            let body: Rewrite = self.minimize(cx, body)?;
            return Ok(Rewrite::of_body(cx, term, &vars, body, &hints));
        }
        while let Some(inner) = cx.terms.as_quantifier(body).filter(|inner| inner.hints.is_empty()) {
            vars.extend(inner.vars);
            body = inner.body;
        }
        let body: Rewrite = self.minimize(cx, body)?;
        vars.sort_unstable();
        let vars: Args = occurring(&cx.terms, &vars, body.to);
        let merged: Rewrite = Rewrite::of_body(cx, term, &vars, body, &[]);
        let pushed: Rewrite = self.push(cx, Prefixed { formula: merged.to, body: body.to })?;
        Ok(merged.then(cx, pushed))
    }

    /// Moves one quantifier, if there is one over the body, inwards.
    fn push(&mut self, cx: &mut Context, whole: Prefixed) -> Result<Rewrite, Stop> {
        let quantifier: Option<Quantifier> = cx.terms.as_quantifier(whole.formula);
        let Some(Quantifier { vars, .. }) = quantifier.filter(|_| whole.formula != whole.body && self.fuel > 0) else {
            return Ok(Rewrite::unchanged(whole.formula));
        };
        if let Some(&rewrite) = self.pushed.get(&whole.formula) {
            return Ok(rewrite);
        }
        cx.budget.poll()?;
        let rewrite: Rewrite = deep(|| self.push_anew(cx, whole, &vars))?;
        self.pushed.insert(whole.formula, rewrite);
        Ok(rewrite)
    }

    fn push_anew(&mut self, cx: &mut Context, whole: Prefixed, vars: &[Term]) -> Result<Rewrite, Stop> {
        let bound = |terms: &Terms, term: Term| !occurring(terms, vars, term).is_empty();
        let conjuncts: Vec<Term> = operands(&mut cx.terms, Op::And, whole.body, bound);
        let disjuncts: Vec<Term> = operands(&mut cx.terms, Op::Or, whole.body, bound);
        self.fuel = self.fuel.saturating_sub(conjuncts.len() + disjuncts.len() * vars.len());
        if conjuncts.len() > 1 {
            return self.distribute(cx, whole, vars, Op::And, &conjuncts);
        }
        let groups: Vec<Vec<Term>> = connected(&cx.terms, vars, &disjuncts);
        if groups.len() > 1 {
            let groups: Vec<Term> = groups.iter().map(|group| cx.terms.or(group)).collect();
            return self.distribute(cx, whole, vars, Op::Or, &groups);
        }
        let holders = |var: &Term| disjuncts.iter().filter(|&&part| cx.terms.free_vars(part).contains(var)).count();
        let most: usize = vars.iter().map(holders).max().unwrap_or(0);
        let (outer, inner): (Args, Args) = vars.iter().copied().partition(|var| holders(var) == most);
        if inner.is_empty() {
            return Ok(Rewrite::unchanged(whole.formula));
        }
        let inside: Term = cx.terms.forall(&inner, whole.body, &[]);
        let nested: Term = cx.terms.forall(&outer, inside, &[]);
        let regrouped: Rewrite = Rewrite::of_prefixes(cx, whole, Prefixed { formula: nested, body: whole.body }, &[]);
        let pushed: Rewrite = self.push(cx, Prefixed { formula: inside, body: whole.body })?;
        let rest: Rewrite = Rewrite::of_body(cx, nested, &outer, pushed, &[]);
        Ok(regrouped.then(cx, rest))
    }

    /// Gives each operand of the body a quantifier of its own.
    fn distribute(
        &mut self,
        cx: &mut Context,
        whole: Prefixed,
        vars: &[Term],
        junction: Op,
        operands: &[Term],
    ) -> Result<Rewrite, Stop> {
        let mut parts: Vec<Prefixed> = vec![];
        let mut pushed: Vec<Rewrite> = vec![];
        for &body in operands {
            let own: Args = occurring(&cx.terms, vars, body);
            let part = Prefixed { formula: cx.terms.forall(&own, body, &[]), body };
            pushed.push(self.push(cx, part)?);
            parts.push(part);
        }
        let results: Vec<Term> = pushed.iter().map(|part| part.to).collect();
        let to: Term = if junction == Op::And { cx.terms.and(&results) } else { cx.terms.or(&results) };
        let mut steps: Vec<Step> = vec![];
        if cx.proof.on() {
            steps = premises(&pushed);
            let opened: Vec<Step> = parts.iter().flat_map(|part| part.open(cx)).chain(steps.clone()).collect();
            steps.push(entail(cx, Prefixed { formula: to, body: to }, whole, &opened));
            match junction {
                Op::And => steps.extend(parts.iter().map(|&part| entail(cx, whole, part, &[]))),
                _ => steps.push(entail_one_of(cx, whole, &parts)),
            }
        }
        Ok(Rewrite::by(cx, whole.formula, to, Rule::Deferred, &steps))
    }
}

/// Concludes that `whole` implies one of the parts, which share no bound variable.
fn entail_one_of(cx: &mut Context, whole: Prefixed, parts: &[Prefixed]) -> Step {
    let mut clause: Vec<Term> = parts.iter().map(|part| part.body).collect();
    clause.push(cx.terms.not(whole.formula));
    let opened: Vec<Step> = whole.open(cx);
    let mut step: Step = cx.proof.step(Rule::Deferred, &clause, &opened);
    for part in parts {
        clause.remove(0);
        step = part.close(cx, &clause, step);
        clause.push(part.formula);
    }
    step
}

/// Those of the sorted `vars` that are free in the term.
fn occurring(terms: &Terms, vars: &[Term], term: Term) -> Args {
    terms.free_vars(term).iter().copied().filter(|var| vars.binary_search(var).is_ok()).collect()
}

/// Groups the formulas that are linked by any of the sorted `vars`. Those with none of them form one group.
fn connected(terms: &Terms, vars: &[Term], formulas: &[Term]) -> Vec<Vec<Term>> {
    let position = |var: &Term| -> usize { vars.partition_point(|other| other < var) };
    let mut leaders: Vec<usize> = (0..vars.len()).collect();
    for &formula in formulas {
        let linked: Vec<usize> = occurring(terms, vars, formula).iter().map(|var| leaders[position(var)]).collect();
        leaders.iter_mut().filter(|leader| linked.contains(leader)).for_each(|leader| *leader = linked[0]);
    }
    let mut groups: Vec<Vec<Term>> = vec![vec![]; vars.len() + 1];
    for &formula in formulas {
        groups[occurring(terms, vars, formula).first().map_or(0, |var| 1 + leaders[position(var)])].push(formula);
    }
    groups.retain(|group| !group.is_empty());
    groups
}
