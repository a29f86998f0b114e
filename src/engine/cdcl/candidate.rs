//! An assignment that instantiation cannot refute is only a candidate. This hands it to a saturation engine, which
//! either confirms that the axioms have a model in which it holds, or refutes it and so teaches a clause.

use super::atoms::{Meaning, is_application};
use super::egraph::Node;
use super::solver::Solver;
use crate::engine::sat::Lit;
use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Counterexample, Fact, Reason, Step, Verdict};
use crate::logic::{Args, Contains, Map, Op, Role, Set, Sort, SymbolKind, Term, Terms};

pub(super) enum Review {
    Confirmed,
    /// A clause that excludes the candidate has been added.
    Refuted,
    Undecided(Reason),
}

pub(super) struct Partner {
    engine: Box<dyn Engine>,
    /// The axioms that the engine has assumed.
    assumed: Set<Term>,
}

impl Partner {
    pub(super) fn new(engine: Box<dyn Engine>) -> Self {
        Self { engine, assumed: Set::default() }
    }

    /// `facts` hold in every branch.
    pub(super) fn review(&mut self, cx: &mut Context, solver: &mut Solver, facts: &[Fact], effort: Effort) -> Review {
        let is_new = |fact: &Fact| {
            cx.terms.contains(fact.formula, Contains::QUANTIFIER)
                && matches!(cx.terms.op(fact.formula), Op::Forall(_))
                && self.assumed.insert(fact.formula)
        };
        let axioms: Vec<Fact> =
            facts.iter().copied().filter(is_new).map(|fact| Fact { role: Role::Axiom, ..fact }).collect();
        if let Err(stop) = self.engine.assume(cx, &axioms) {
            return Review::Undecided(stop.into());
        }
        let local: Vec<Term> =
            solver.quantifiers.active().map(|axiom| axiom.0).filter(|axiom| !self.assumed.contains(axiom)).collect();
        let built_in: Contains = Contains::ARRAY | Contains::DATATYPE;
        if !self.assumed.iter().chain(&local).any(|&axiom| cx.terms.contains(axiom, built_in))
            && let Some(diagram) = solver.diagram(&mut cx.terms)
            && let Verdict::Satisfiable(_) = self.engine.decide(cx, &[&local[..], &diagram].concat(), effort)
        {
            return Review::Confirmed;
        }
        let mut branch: Vec<Term> = solver.sat.formulas(&mut cx.terms, &solver.relevant_literals(false));
        branch.retain(|&literal| !cx.terms.contains(literal, Contains::QUANTIFIER));
        match self.engine.decide(cx, &[local, branch].concat(), effort) {
            Verdict::Satisfiable(_) => Review::Confirmed,
            Verdict::Unknown(reason, _) => Review::Undecided(reason),
            Verdict::Refuted { used, step } => {
                solver.exclude(cx, &used, step);
                Review::Refuted
            }
        }
    }
}

impl Solver {
    /// The true literals in play that are not connectives; with `input_only`, none that an instance made.
    fn relevant_literals(&self, input_only: bool) -> Vec<Lit> {
        let counts = |lit: &Lit| {
            let atom = &self.atoms[lit.var().index()];
            self.relevancy.is_relevant(lit.var())
                && !matches!(atom.meaning, Meaning::Junction { .. } | Meaning::Choice { .. })
                && !(input_only && atom.lineage.instance.is_some())
        };
        self.sat.trail().iter().skip(1).copied().filter(counts).collect()
    }

    fn exclude(&mut self, cx: &mut Context, used: &[Term], step: Step) {
        let clause: Vec<Lit> = used.iter().map(|&literal| !self.literal(cx, literal)).collect();
        self.sat.add_clause(&clause, step);
    }

    /// The congruence closure as flat facts over a distinct constant for each class. It decides every equation, so
    /// saturating it needs no case split, and in any model of it the literals in play hold. None beside built-in theories.
    fn diagram(&self, terms: &mut Terms) -> Option<Vec<Term>> {
        let theories: Contains = Contains::ARITHMETIC | Contains::ARRAY | Contains::DATATYPE | Contains::OPAQUE;
        let mut names: Map<Node, Term> = Map::default();
        let mut name = |terms: &mut Terms, node: Node| -> Term {
            *names.entry(self.egraph.root(node)).or_insert_with(|| match self.egraph.value(node) {
                Some(value) => self.egraph.term(value),
                None => {
                    let symbol = terms.declare(
                        &format!("class!{}", terms.symbol_count()),
                        &[],
                        terms.sort(self.egraph.term(node)),
                        SymbolKind::Value,
                    );
                    terms.app(symbol, &[])
                }
            })
        };
        let mut facts: Vec<Term> = vec![];
        for &node in self.egraph.active_nodes().iter().filter(|&&node| self.egraph.is_representative(node)) {
            let term: Term = self.egraph.term(node);
            if terms.contains(term, theories) || (terms.sort(term) == Sort::BOOL && self.egraph.value(node).is_none()) {
                return None;
            }
            if is_application(terms, term) {
                let args: Args = self.egraph.args(node).iter().map(|&arg| name(terms, arg)).collect();
                let (flat, value) = (terms.rebuild(term, &args), name(terms, node));
                facts.push(terms.eq(flat, value));
            }
        }
        for lit in self.relevant_literals(false) {
            let atom: Term = self.sat.atom(lit.var());
            if terms.contains(atom, theories) {
                return None;
            }
            facts.extend(terms.args(atom).is_empty().then(|| self.sat.formula(terms, lit)));
        }
        facts.retain(|&fact| fact != Term::TRUE);
        Some(facts)
    }

    /// The input's literals that the assignment rests on, and the input's terms that it makes equal.
    pub(super) fn counterexample(&self, terms: &mut Terms) -> Counterexample {
        let mut lits: Vec<Lit> = self.relevant_literals(true);
        lits.retain(|lit| {
            !terms.is_connective(self.sat.atom(lit.var()))
                && !terms.contains(self.sat.atom(lit.var()), Contains::QUANTIFIER | Contains::CONDITIONAL)
        });
        let is_shown = |node: Node| {
            let term: Term = self.egraph.term(node);
            self.lineage_of(node).instance.is_none()
                && terms.sort(term) != Sort::BOOL
                && !terms.contains(term, Contains::CONDITIONAL)
        };
        let roots = self
            .egraph
            .active_nodes()
            .iter()
            .filter(|&&node| self.egraph.root(node) == node && self.egraph.size(node) > 1);
        let mut equalities: Vec<Vec<Term>> = roots
            .map(|&root| {
                self.egraph.members(root).filter(|&node| is_shown(node)).map(|node| self.egraph.term(node)).collect()
            })
            .collect();
        equalities.retain(|class| class.len() > 1);
        equalities.iter_mut().for_each(|class| class.sort_unstable());
        equalities.extend(
            self.simplifier
                .eliminated()
                .iter()
                .filter(|pair| terms.sort(pair.0) != Sort::BOOL)
                .map(|&(constant, meaning)| vec![constant, meaning]),
        );
        let mut literals: Vec<Term> = self.sat.formulas(terms, &lits);
        for &(constant, meaning) in self.simplifier.eliminated() {
            literals.extend((terms.sort(constant) == Sort::BOOL).then(|| terms.eq(constant, meaning)));
        }
        Counterexample { literals, equalities }
    }
}
