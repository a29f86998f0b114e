//! Replacing equals by equals, under quantifiers too, with the steps that prove it.

use crate::evidence::{Context, Fact, Rule, Step};
use crate::logic::{Args, Term, Terms};

/// `from` equals `to` for all values of their free variables.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rewrite {
    pub(super) from: Term,
    pub(super) to: Term,
    /// Concludes `from = to`, unless the two are one term.
    pub(super) step: Step,
}

/// A formula, and a body that stands under none or more of its leading quantifiers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prefixed {
    pub(super) formula: Term,
    pub(super) body: Term,
}

impl Rewrite {
    pub(super) fn unchanged(term: Term) -> Self {
        Self { from: term, to: term, step: Step::NONE }
    }

    /// An equation that follows from the premises by `rule`.
    pub(super) fn by(cx: &mut Context, from: Term, to: Term, rule: Rule, premises: &[Step]) -> Self {
        if from == to || !cx.proof.on() {
            return Self { from, to, step: Step::NONE };
        }
        let equation: Term = cx.terms.eq(from, to);
        Self { from, to, step: cx.proof.step(rule, &[equation], premises) }
    }

    pub(super) fn then(self, cx: &mut Context, next: Self) -> Self {
        match (self.from == self.to, next.from == next.to) {
            (true, _) => next,
            (_, true) => self,
            _ => Self::by(cx, self.from, next.to, Rule::Deferred, &[self.step, next.step]),
        }
    }

    /// A term other than a quantifier, with each argument rewritten.
    pub(super) fn of_args(cx: &mut Context, term: Term, args: &[Self]) -> Self {
        let new_args: Args = args.iter().map(|arg| arg.to).collect();
        let to: Term = cx.terms.rebuild(term, &new_args);
        if !cx.proof.on() {
            return Self { from: term, to, step: Step::NONE };
        }
        let simplified: bool = cx.terms.op(to) != cx.terms.op(term) || cx.terms.args(to) != &new_args[..];
        Self::by(cx, term, to, if simplified { Rule::Deferred } else { Rule::Congruence }, &premises(args))
    }

    /// The formula `quantifier`, of which `body` rewrites the part under `vars`, with these variables in one binder.
    pub(super) fn of_body(cx: &mut Context, quantifier: Term, vars: &[Term], body: Self, hints: &[Term]) -> Self {
        let to: Term = cx.terms.forall(vars, body.to, hints);
        if let Some(label) = cx.terms.label(quantifier).cloned() {
            cx.terms.set_label(to, label);
        }
        let from = Prefixed { formula: quantifier, body: body.from };
        Self::of_prefixes(cx, from, Prefixed { formula: to, body: body.to }, &premises(&[body]))
    }

    /// Two formulas that bind the same variables in bodies that the premises make equivalent.
    pub(super) fn of_prefixes(cx: &mut Context, from: Prefixed, to: Prefixed, premises: &[Step]) -> Self {
        if from.formula == to.formula || !cx.proof.on() {
            return Self { from: from.formula, to: to.formula, step: Step::NONE };
        }
        let both: [Step; 2] = [entail(cx, from, to, premises), entail(cx, to, from, premises)];
        Self::by(cx, from.formula, to.formula, Rule::Deferred, &both)
    }

    /// The rewritten fact.
    pub(super) fn apply(self, cx: &mut Context, fact: Fact) -> Fact {
        if self.from == self.to { fact } else { derive(cx, fact, self.to, &[fact.step, self.step]) }
    }
}

/// The steps of those rewrites that change something.
pub(super) fn premises(rewrites: &[Rewrite]) -> Vec<Step> {
    rewrites.iter().filter(|rewrite| rewrite.from != rewrite.to).map(|rewrite| rewrite.step).collect()
}

/// A fact with the role of `parent` that follows from the premises by ground reasoning.
pub(super) fn derive(cx: &mut Context, parent: Fact, formula: Term, premises: &[Step]) -> Fact {
    Fact { formula, step: cx.proof.step(Rule::Deferred, &[formula], premises), role: parent.role }
}

impl Prefixed {
    /// The variables of all the leading quantifiers of a formula, and what stands under them.
    pub(super) fn peel(terms: &Terms, formula: Term) -> (Args, Self) {
        let (mut vars, mut body): (Args, Term) = (Args::new(), formula);
        while let Some(quantifier) = terms.as_quantifier(body) {
            vars.extend(quantifier.vars);
            body = quantifier.body;
        }
        vars.sort_unstable();
        vars.dedup();
        (vars, Self { formula, body })
    }

    /// Outermost first.
    pub(super) fn quantifiers(self, terms: &Terms) -> Vec<Term> {
        let next = |&formula: &Term| (formula != self.body).then(|| terms.arg(formula, 0));
        std::iter::successors(Some(self.formula), next).filter(|&formula| formula != self.body).collect()
    }

    /// Steps from which the formula implies its body.
    pub(super) fn open(self, cx: &mut Context) -> Vec<Step> {
        let mut steps: Vec<Step> = vec![];
        for formula in self.quantifiers(&cx.terms) {
            if let Some(quantifier) = cx.terms.as_quantifier(formula) {
                let clause: [Term; 2] = [cx.terms.not(formula), quantifier.body];
                steps.push(cx.proof.step(Rule::Instance(quantifier.vars.to_vec()), &clause, &[]));
            }
        }
        steps
    }

    /// From `body ∨ rest`, where the bound variables are not free in `rest`: `formula ∨ rest`.
    pub(super) fn close(self, cx: &mut Context, rest: &[Term], mut step: Step) -> Step {
        for formula in self.quantifiers(&cx.terms).into_iter().rev() {
            step = cx.proof.step(Rule::Generalization, &[&[formula], rest].concat(), &[step]);
        }
        step
    }
}

/// Concludes `¬from ∨ to`, where the premises lead from the one body to the other.
pub(super) fn entail(cx: &mut Context, from: Prefixed, to: Prefixed, premises: &[Step]) -> Step {
    let premises: Vec<Step> = [&from.open(cx), premises].concat();
    let denied: Term = cx.terms.not(from.formula);
    let step: Step = cx.proof.step(Rule::Deferred, &[to.body, denied], &premises);
    to.close(cx, &[denied], step)
}
