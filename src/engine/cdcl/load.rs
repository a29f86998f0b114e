//! Making the solver for the kind of problem at hand, and bringing simplified formulas into it.

use super::relevancy::Task;
use super::solver::{Lineage, Mode, Solver};
use super::{Cdcl, Use};
use crate::engine::sat::{self, Lit};
use crate::evidence::{Context, Fact, Step, Switch};
use crate::logic::{Contains, Symbol, Term, Terms};
use crate::prepare::simplify::{Simplifier, break_symmetry, common_equalities, conjuncts};

const SOLVE_EQUATIONS: Switch =
    Switch { name: "solve-equations", default: true, help: "replace the constants that top-level equations define" };
pub(crate) const SYMMETRY: Switch =
    Switch { name: "symmetry", default: true, help: "break symmetries among constants" };

pub(crate) const SWITCHES: &[Switch] = &[SOLVE_EQUATIONS, SYMMETRY];

/// Past this many lifted cases, a problem is a state machine of which one run needs few atoms.
const MANY_CASES: usize = 5000;

fn mentions(terms: &Terms, facts: &[Fact], branch: &[Term], what: Contains) -> bool {
    facts.iter().map(|fact| &fact.formula).chain(branch).any(|&formula| terms.contains(formula, what))
}

fn has_function_of_numbers(terms: &Terms) -> bool {
    (0..terms.symbol_count()).any(|at| terms.symbol(Symbol::at(at)).params.iter().any(|sort| sort.is_numeric()))
}

impl Cdcl {
    /// The solver with all facts in it. It starts afresh when the first quantifier arrives.
    pub(super) fn loaded_solver(&mut self, cx: &mut Context, branch: &[Term]) -> Solver {
        let instantiates: bool =
            self.usage != Use::Ground && mentions(&cx.terms, &self.facts[self.loaded..], branch, Contains::QUANTIFIER);
        let kept: Option<Solver> =
            self.solver.take().filter(|solver| !solver.is_spoilt && (solver.mode.instantiates || !instantiates));
        let (mut solver, facts) = match kept {
            Some(mut solver) => {
                let facts: Vec<Fact> = self.simplified(cx, &mut solver.simplifier);
                (solver, facts)
            }
            None => self.start(cx, branch),
        };
        if !facts.is_empty() {
            sat::rewind(&mut solver, 0);
        }
        for fact in &facts {
            solver.add_fact(cx, fact.formula, fact.step);
        }
        self.conjuncts.extend(facts);
        self.loaded = self.facts.len();
        solver
    }

    /// An empty solver that suits the problem, and the facts for it.
    fn start(&mut self, cx: &mut Context, branch: &[Term]) -> (Solver, Vec<Fact>) {
        (self.loaded, self.conjuncts, self.reported) = (0, vec![], vec![]);
        let mut simplifier = Simplifier::default();
        let mut facts: Vec<Fact> = self.simplified(cx, &mut simplifier);
        let has = |what: Contains| mentions(&cx.terms, &self.facts, branch, what);
        let is_ground: bool = self.usage == Use::Ground;
        let instantiates: bool = !is_ground && has(Contains::QUANTIFIER);
        let shares_numbers: bool =
            is_ground || instantiates || has(Contains::ARRAY) || has_function_of_numbers(&cx.terms);
        let is_mostly_idle: bool = simplifier.lifted_cases() > MANY_CASES;
        let relevancy: bool = instantiates || self.usage == Use::Incremental || is_mostly_idle != self.tactic.contrary;
        if self.usage == Use::Once
            && !instantiates
            && cx.switches.on(SYMMETRY)
            && let Some(choice) = break_symmetry(cx, &self.facts, &facts)
        {
            let clauses: Vec<Fact> = conjuncts(cx, &[choice]);
            cx.stats.add("symmetry clauses", clauses.len() as u64);
            facts.extend(clauses);
        }
        let mut solver =
            Solver::new(Mode { relevancy, instantiates, shares_numbers, defers: !is_ground }, simplifier, cx.seed);
        solver.quantifiers.tactic = self.tactic;
        (solver, facts)
    }

    /// The conjuncts of the facts that the solver does not have yet.
    fn simplified(&self, cx: &mut Context, simplifier: &mut Simplifier) -> Vec<Fact> {
        let mut facts: Vec<Fact> = conjuncts(cx, &self.facts[self.loaded..]);
        if self.usage == Use::Ground || facts.is_empty() {
            return facts;
        }
        simplifier.learn_disequalities(cx, &facts);
        if self.usage == Use::Once && cx.switches.on(SOLVE_EQUATIONS) {
            simplifier.learn_definitions(cx, &facts);
        }
        for fact in &mut facts {
            (fact.formula, fact.step) = simplifier.literal(cx, &[], fact.formula, fact.step);
        }
        let mut facts: Vec<Fact> = conjuncts(cx, &facts);
        if let Some(&contradiction) = facts.iter().find(|fact| fact.formula == Term::FALSE) {
            return vec![contradiction];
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
