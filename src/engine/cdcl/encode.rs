//! From formulas to clauses: a variable for each subformula, defined by Tseitin's clauses.

use super::atoms::{Atom, Meaning};
use super::relevancy::{Goal, Task};
use super::solver::Solver;
use crate::engine::sat::Lit;
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Args, Op, Set, Term, deep};
use smallvec::SmallVec;

type Lits = SmallVec<[Lit; 8]>;

impl Solver {
    pub(super) fn literal(&mut self, cx: &mut Context, formula: Term) -> Lit {
        let (atom, positive) = cx.terms.atom_of(formula);
        let known: Option<Lit> = self.literals.get(&atom).copied();
        known.unwrap_or_else(|| deep(|| self.define(cx, atom))).signed(positive)
    }

    fn define(&mut self, cx: &mut Context, formula: Term) -> Lit {
        let is_gate: bool = cx.terms.is_connective(formula) && cx.budget.poll().is_ok();
        let args: Args = if is_gate { cx.terms.copy_args(formula) } else { Args::new() };
        let parts: Lits = args.iter().map(|&arg| self.literal(cx, arg)).collect();
        let gate: Lit = self.sat.new_var(formula);
        self.sat.counters.ticks += 40;
        self.literals.insert(formula, gate);
        self.explanations.push(None);
        self.relevancy.add_var();
        let meaning: Meaning = match (cx.terms.op(formula), &parts[..]) {
            (_, []) => Meaning::Unread,
            (Op::Ite, &[guard, then, otherwise]) => self.define_choice(cx, gate, guard, then, otherwise),
            (Op::Eq, &[left, right]) => self.define_choice(cx, gate, left, right, !right),
            (op, _) => self.define_junction(
                cx,
                gate.signed(op == Op::Or),
                parts.iter().map(|part| part.signed(op == Op::Or)).collect(),
            ),
        };
        self.atoms.push(Atom { meaning, node: None, lineage: self.lineage });
        if !self.mode.relevancy {
            self.relevancy.keep(Task::Introduce(gate.var()));
        }
        gate
    }

    /// `any` is true exactly if one of the parts is.
    fn define_junction(&mut self, cx: &mut Context, any: Lit, mut parts: Lits) -> Meaning {
        let goal: Goal = if self.mode.relevancy { self.relevancy.add_goal(&parts) } else { Goal::TRIVIAL };
        for &part in &parts {
            self.add_tautology(cx, &[any, !part]);
        }
        parts.push(!any);
        self.add_tautology(cx, &parts);
        if self.mode.relevancy { Meaning::Junction { any, goal } } else { Meaning::Plain }
    }

    fn define_choice(&mut self, cx: &mut Context, gate: Lit, guard: Lit, then: Lit, otherwise: Lit) -> Meaning {
        for sign in [false, true] {
            self.add_tautology(cx, &[!gate.signed(sign), !guard, then.signed(sign)]);
            self.add_tautology(cx, &[!gate.signed(sign), guard, otherwise.signed(sign)]);
        }
        if !self.mode.relevancy {
            return Meaning::Plain;
        }
        let goals = [false, true].map(|sign| {
            [[!guard, then.signed(sign)], [guard, otherwise.signed(sign)]].map(|lits| self.relevancy.add_goal(&lits))
        });
        Meaning::Choice { guard, goals }
    }

    fn add_tautology(&mut self, cx: &mut Context, lits: &[Lit]) {
        let step: Step = self.record(cx, Rule::Connective, lits, &[]);
        self.sat.add_clause(lits, step);
    }

    pub(super) fn record(&self, cx: &mut Context, rule: Rule, lits: &[Lit], premises: &[Step]) -> Step {
        if !cx.proof.on() {
            return Step::NONE;
        }
        let clause: Vec<Term> = self.sat.formulas(&mut cx.terms, lits);
        cx.proof.step(rule, &clause, premises)
    }

    /// Adds the clauses of `formula`, each with `unless` as a further literal, and returns their goals unopened.
    /// The step concludes `unless ∨ formula`.
    pub(super) fn add_formula(&mut self, cx: &mut Context, unless: Lit, formula: Term, step: Step) -> Vec<Goal> {
        let (mut goals, mut pending): (Vec<Goal>, Vec<(Term, Step)>) = (vec![], vec![(formula, step)]);
        let mut seen: Set<Term> = Set::default();
        while let Some((formula, mut step)) = pending.pop() {
            let (atom, positive) = cx.terms.atom_of(formula);
            let is_junction: bool = matches!(cx.terms.op(atom), Op::And | Op::Or) && !self.literals.contains_key(&atom);
            let parts: Args = match is_junction {
                true => cx.terms.copy_args(atom).into_iter().map(|arg| cx.terms.literal(arg, positive)).collect(),
                false => Args::from_slice(&[formula]),
            };
            if is_junction && (cx.terms.op(atom) == Op::And) == positive {
                for &part in parts.iter().rev().filter(|&&part| seen.insert(part)) {
                    pending.push((part, self.unfold(cx, unless, formula, &[part], step)));
                }
                continue;
            }
            if is_junction {
                step = self.unfold(cx, unless, formula, &parts, step);
            }
            let mut lits: Lits = parts.iter().map(|&part| self.literal(cx, part)).collect();
            if self.mode.relevancy {
                goals.push(self.relevancy.add_goal(&lits));
            }
            lits.extend((unless != Lit::FALSE).then_some(unless));
            self.sat.add_clause(&lits, step);
        }
        goals
    }

    /// From `unless ∨ formula` to `unless ∨ parts`.
    fn unfold(&self, cx: &mut Context, unless: Lit, formula: Term, parts: &[Term], step: Step) -> Step {
        if !cx.proof.on() {
            return Step::NONE;
        }
        let unfolding: Step = cx.proof.step(Rule::Connective, &[&[cx.terms.not(formula)], parts].concat(), &[]);
        let others: Option<Term> = (unless != Lit::FALSE).then(|| self.sat.formula(&mut cx.terms, unless));
        cx.proof.step(Rule::Resolution, &[others.as_slice(), parts].concat(), &[step, unfolding])
    }

    /// Adds a valid clause, once, and returns its goal unopened.
    pub(super) fn lemma(&mut self, cx: &mut Context, rule: Rule, clause: &[Term]) -> Goal {
        self.lemma_by(cx, clause, |cx| cx.proof.step(rule, clause, &[]))
    }

    pub(super) fn lemma_by(
        &mut self,
        cx: &mut Context,
        clause: &[Term],
        prove: impl FnOnce(&mut Context) -> Step,
    ) -> Goal {
        self.sat.counters.ticks += 30;
        let key: Term = cx.terms.or(clause);
        if key == Term::TRUE {
            return Goal::TRIVIAL;
        }
        if let Some(&goal) = self.lemmas.get(&key) {
            return goal;
        }
        let lits: Lits = clause.iter().map(|&formula| self.literal(cx, formula)).collect();
        self.sat.add_clause(&lits, prove(cx));
        let goal: Goal = self.relevancy.add_goal(&lits);
        self.lemmas.insert(key, goal);
        goal
    }

    /// Adds a lemma and opens it; false if it was in play already.
    pub(super) fn require(&mut self, cx: &mut Context, rule: Rule, clause: &[Term]) -> bool {
        let goal: Goal = self.lemma(cx, rule, clause);
        self.open(goal)
    }

    /// Has the search decide a formula, true first; false if it is decided and in play already.
    pub(super) fn split_on(&mut self, cx: &mut Context, formula: Term) -> bool {
        let known: usize = self.atoms.len();
        let lit: Lit = self.literal(cx, formula);
        let is_new: bool = lit.var().index() >= known || !self.relevancy.is_relevant(lit.var());
        self.sat.prefer(lit);
        self.relevancy.need(lit.var());
        is_new
    }
}
