//! Making the solver for the kind of problem at hand, and bringing simplified formulas into it.

use super::relevancy::Task;
use super::solver::{Lineage, Mode, Solver};
use super::{Cdcl, Use};
use crate::engine::sat::{self, Lit};
use crate::evidence::{Context, Fact, Step, Switch};
use crate::logic::{Contains, Symbol, Term, Terms};
use crate::prepare::simplify::{break_symmetry, common_equalities, conjuncts};

const SOLVE_EQUATIONS: Switch =
    Switch { name: "solve-equations", default: true, help: "replace the constants that top-level equations define" };
const SYMMETRY: Switch =
    Switch { name: "symmetry", default: true, help: "break symmetries among constants (off with proofs)" };

pub(crate) const SWITCHES: &[Switch] = &[SOLVE_EQUATIONS, SYMMETRY];

fn has_function_of_numbers(terms: &Terms) -> bool {
    (0..terms.symbol_count()).any(|at| terms.symbol(Symbol::at(at)).params.iter().any(|sort| sort.is_numeric()))
}

impl Cdcl {
    /// The solver with all facts in it. It starts afresh when the first quantifier arrives.
    pub(super) fn loaded_solver(&mut self, cx: &mut Context, branch: &[Term]) -> Solver {
        let mentions = |facts: &[Fact], what: Contains| {
            facts.iter().map(|fact| &fact.formula).chain(branch).any(|&formula| cx.terms.contains(formula, what))
        };
        let is_ground: bool = self.usage == Use::Ground;
        let fits = |solver: &Solver| {
            !solver.is_spoilt
                && (is_ground
                    || solver.mode.instantiates
                    || !mentions(&self.facts[self.loaded..], Contains::QUANTIFIER))
        };
        let mut solver: Solver = self.solver.take().filter(fits).unwrap_or_else(|| {
            let instantiates: bool = !is_ground && mentions(&self.facts, Contains::QUANTIFIER);
            let shares_numbers: bool = is_ground
                || instantiates
                || mentions(&self.facts, Contains::ARRAY)
                || has_function_of_numbers(&cx.terms);
            let relevancy: bool = instantiates || self.usage == Use::Incremental;
            let mut solver = Solver::new(Mode { relevancy, instantiates, shares_numbers, defers: !is_ground }, cx.seed);
            solver.quantifiers.tactic = self.tactic;
            (self.loaded, self.conjuncts, self.reported) = (0, vec![], vec![]);
            solver
        });
        if self.loaded < self.facts.len() {
            sat::rewind(&mut solver, 0);
            let facts: Vec<Fact> = self.simplified(cx, &mut solver);
            for fact in &facts {
                solver.add_fact(cx, fact.formula, fact.step);
            }
            self.conjuncts.extend(facts);
            self.loaded = self.facts.len();
        }
        solver
    }

    fn simplified(&self, cx: &mut Context, solver: &mut Solver) -> Vec<Fact> {
        let mut facts: Vec<Fact> = conjuncts(cx, &self.facts[self.loaded..]);
        if !solver.mode.defers {
            return facts;
        }
        let is_final: bool = self.usage == Use::Once && !solver.mode.instantiates;
        solver.simplifier.learn_disequalities(cx, &facts);
        if is_final && cx.switches.on(SOLVE_EQUATIONS) {
            solver.simplifier.learn_definitions(cx, &facts);
        }
        for fact in &mut facts {
            (fact.formula, fact.step) = solver.simplifier.literal(cx, &[], fact.formula, fact.step);
        }
        let mut facts: Vec<Fact> = conjuncts(cx, &facts);
        if let Some(&contradiction) = facts.iter().find(|fact| fact.formula == Term::FALSE) {
            return vec![contradiction];
        }
        if is_final && !cx.proof.on() && cx.switches.on(SYMMETRY) {
            for clause in break_symmetry(&mut cx.terms, &facts) {
                cx.stats.add("symmetry clauses", 1);
                solver.add_fact(cx, clause, Step::NONE);
            }
        }
        facts.extend(common_equalities(cx, &facts));
        facts
    }
}

impl Solver {
    fn add_fact(&mut self, cx: &mut Context, formula: Term, step: Step) {
        self.lineage = Lineage::default();
        for goal in self.add_formula(cx, Lit::FALSE, formula, step) {
            self.relevancy.keep(Task::Open(goal));
        }
    }

    /// The literals of a branch. Each becomes relevant when the search assumes it.
    pub(super) fn assumptions(&mut self, cx: &mut Context, branch: &[Term]) -> Vec<Lit> {
        self.lineage = Lineage::default();
        let literal = |&formula: &Term| {
            let formula: Term = if self.mode.defers { self.simplifier.term(cx, formula) } else { formula };
            self.literal(cx, formula)
        };
        branch.iter().map(literal).collect()
    }
}
