//! The one recorder of proof steps. With proofs off it stores nothing.
//!
//! A step concludes a clause: a set of formulas, read as their disjunction, whose free variables are universal. A
//! literal is any formula or its negation; `false` may be left out. The empty clause is the contradiction.

use crate::kernel::Form;
use crate::logic::{Rational, Term, handle};

handle!(Step);

impl Step {
    /// What the recorder returns with proofs off.
    pub(crate) const NONE: Self = Self(u32::MAX);
}

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    /// The unit clause of an assertion of the problem.
    Input,
    /// Unit propagation on the premises, in any order, refutes the negated clause.
    Resolution,
    /// The same modulo congruence closure. Every operator but a quantifier is a congruence, values differ from each
    /// other, a formula is a term equal to `true` or `false`, and free variables are read as constants.
    Congruence,
    /// A clause that unfolds one `and`, `or`, `ite`, equivalence or `distinct`, as in a definitional clause form:
    /// `¬(a ∧ b) ∨ a`, `¬c ∨ ite(c, s, t) = s`, `¬distinct(s, t, u) ∨ s ≠ t`, and the like.
    Connective,
    /// `¬∀x.F ∨ F[values]`, the quantifier first.
    Instance(Vec<Term>),
    /// The premise with these terms for these free variables.
    Substitution(Vec<(Term, Term)>),
    /// `∀x.F ∨ ¬F[witnesses]`, the quantifier first. A witness is a fresh symbol applied to the quantifier's free
    /// variables.
    Skolem(Vec<Term>),
    /// The unit clause `name = meaning`, where `name` is a fresh symbol applied to the free variables of `meaning`.
    Definition { name: Term, meaning: Term },
    /// From the premise `C ∨ F`, in which the variables bound here are free in `F` alone: `C ∨ ∀x.F`, the quantifier
    /// first.
    Generalization,
    /// `select(store(a, i, e), i) = e`, `i = j ∨ select(store(a, i, e), j) = select(a, j)`, or
    /// `select(const(e), i) = e`.
    Array,
    /// `a = b ∨ select(a, k) ≠ select(b, k)`, where `k` is a fresh symbol applied to the free variables of `a = b`.
    Extensionality { left: Term, right: Term, witness: Term },
    /// `sel(c(..x..)) = x`, `is-c(c(..))`, `¬is-c(d(..))`, `¬is-c(t) ∨ t = c(sel(t)..)`, `is-c(t) ∨ is-d(t) ∨ ..`
    /// over all constructors, or a cycle `t0 ≠ c(..t1..) ∨ t1 ≠ d(..t2..) ∨ .. ∨ tn ≠ e(..t0..)`.
    Datatype,
    /// The negated literals, each times its factor, add up to a false comparison of numbers. A literal is `s <= t`,
    /// its negation, or `s ≠ t`. An inequality over integers is first divided by the greatest common divisor of its
    /// coefficients and rounded, and its factor is positive and applies to that form; an equation `s = t` reads
    /// `first argument - second = 0` and takes any sign.
    Farkas(Vec<Rational>),
    /// `s = t ∨ ¬(s <= t) ∨ ¬(t <= s)`; what defines `div`, `mod`, `/` and `to_int`; signs of products.
    Arithmetic,
    /// The clause follows from the premises by ground reasoning in the built-in theories, with free variables read as
    /// constants and quantifiers as atoms. If the final proof needs it, it is proved again in the rules above.
    Deferred,
    /// A step as the kernel checks it, with its arguments. The rules above are elaborated into these.
    Kernel(Form, Box<[Term]>),
}

#[derive(Clone, Debug)]
pub(crate) struct Inference {
    pub(crate) rule: Rule,
    pub(crate) clause: Box<[Term]>,
    pub(crate) premises: Box<[Step]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Recorder {
    on: bool,
    steps: Vec<Inference>,
}

impl Recorder {
    pub(crate) fn recording() -> Self {
        Self { on: true, steps: vec![] }
    }

    /// Callers ask before they build a clause for the recorder alone.
    #[inline]
    pub(crate) fn on(&self) -> bool {
        self.on
    }

    #[inline]
    pub(crate) fn step(&mut self, rule: Rule, clause: &[Term], premises: &[Step]) -> Step {
        if !self.on {
            return Step::NONE;
        }
        self.steps.push(Inference { rule, clause: clause.into(), premises: premises.into() });
        Step::at(self.steps.len() - 1)
    }

    pub(crate) fn inference(&self, step: Step) -> &Inference {
        &self.steps[step.index()]
    }

    /// The number of steps; every step's index is below it.
    pub(crate) fn count(&self) -> usize {
        self.steps.len()
    }

    /// Drops the steps that were recorded after the first `count`.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.steps.truncate(count);
    }

    /// The steps on which `last` rests, premises first. `replace` maps each premise to the step that stands for it.
    pub(crate) fn trim(&self, last: Step, replace: impl Fn(Step) -> Step) -> Vec<Step> {
        let mut seen: Vec<bool> = vec![false; self.count()];
        let mut order: Vec<Step> = vec![];
        let mut stack: Vec<(Step, usize)> = vec![(replace(last), 0)];
        while let Some((step, done)) = stack.last_mut() {
            let Some(premise) = self.inference(*step).premises.get(*done).copied().map(&replace) else {
                order.push(*step);
                stack.pop();
                continue;
            };
            *done += 1;
            if !std::mem::replace(&mut seen[premise.index()], true) {
                stack.push((premise, 0));
            }
        }
        order
    }
}
