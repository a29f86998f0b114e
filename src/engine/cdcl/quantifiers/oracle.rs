//! Simplify's plain matcher ([THESIS] figure 4.1), as the oracle and the baseline of the incremental one.

use super::super::egraph::{Node, Why};
use super::super::solver::{Mode, Solver};
use super::Tactic;
use crate::engine::sat::{Lit, Theory};
use crate::evidence::Context;
use crate::logic::{Map, Op, Set, Sort, SortKind, Symbol, SymbolKind, Term, Terms};

struct Plain<'a> {
    solver: &'a Solver,
    terms: &'a Terms,
    bound: Map<Term, Node>,
    found: Vec<Map<Term, Node>>,
    visits: u64,
}

impl Plain<'_> {
    /// A job is a pattern and the class that it must match in, if any.
    fn run(&mut self, jobs: &[(Term, Option<Node>)]) {
        let egraph = &self.solver.egraph;
        let Some((&(pattern, class), rest)) = jobs.split_first() else { return self.found.push(self.bound.clone()) };
        if let Op::Var(_) = self.terms.op(pattern) {
            match self.bound.get(&pattern) {
                Some(&known) if Some(known) == class => self.run(rest),
                Some(_) => {}
                None => {
                    self.bound.insert(pattern, class.unwrap());
                    self.run(rest);
                    self.bound.remove(&pattern);
                }
            }
            return;
        }
        let candidates: Vec<Node> = match (class, egraph.known_head(self.terms.op(pattern), self.terms.sort(pattern))) {
            (Some(root), _) => egraph.members(root).collect(),
            (None, head) => head.map_or(vec![], |head| egraph.with_head(head).to_vec()),
        };
        for node in candidates {
            self.visits += 1;
            if self.terms.op(egraph.term(node)) == self.terms.op(pattern) {
                let classes = egraph.args(node).iter().map(|&arg| Some(egraph.root(arg)));
                self.run(
                    &self
                        .terms
                        .args(pattern)
                        .iter()
                        .copied()
                        .zip(classes)
                        .chain(rest.iter().copied())
                        .collect::<Vec<_>>(),
                );
            }
        }
    }
}

fn random_term(terms: &mut Terms, rng: &mut fastrand::Rng, functions: &[Symbol], leaves: &[Term], depth: u32) -> Term {
    let function = functions[rng.usize(..functions.len())];
    let arg = |_| {
        if depth > 1 && rng.bool() {
            random_term(terms, rng, functions, leaves, depth - 1)
        } else {
            leaves[rng.usize(..leaves.len())]
        }
    };
    let args: Vec<Term> = (0..1 + function.index() % 2).map(arg).collect();
    terms.app(function, &args)
}

/// Adds terms and merges classes, and compares the two matchers after each step. Returns the number of matches, the
/// ticks of the incremental matcher and the terms that the plain one visited.
fn compare(seed: u64, axioms: usize, steps: usize) -> [u64; 3] {
    let (mut rng, cx) = (fastrand::Rng::with_seed(seed), &mut Context::default());
    let sort = cx.terms.new_sort(SortKind::Free, "U", &[]);
    let functions: Vec<Symbol> =
        (0..6).map(|at| cx.terms.declare("f", &vec![sort; 1 + at % 2], sort, SymbolKind::Free)).collect();
    let constants: Vec<Term> = (0..steps / 3).map(|_| cx.terms.fresh_constant("c", sort)).collect();
    let leaves = [cx.terms.var(0, sort), cx.terms.var(1, sort), cx.terms.var(2, sort), constants[0]];
    let mut solver =
        Solver::new(Mode { relevancy: true, instantiates: true, ..Mode::default() }, Default::default(), 0);
    solver.quantifiers.tactic = Tactic { first_eager: 0, last_eager: 0, ..Tactic::default() };
    let mut triggers: Map<Term, Vec<Term>> = Map::default();
    for _ in 0..axioms {
        let parts: Vec<Term> =
            (0..rng.usize(1..=2)).map(|_| random_term(&mut cx.terms, &mut rng, &functions, &leaves, 3)).collect();
        let hint = cx.terms.pattern(&parts);
        let vars = cx.terms.free_vars(hint).to_vec();
        if parts.iter().all(|&part| !cx.terms.is_closed(part)) {
            let predicate = cx.terms.fresh_symbol("p", &vec![sort; vars.len()], Sort::BOOL);
            let body = cx.terms.app(predicate, &vars);
            let axiom = cx.terms.forall(&vars, body, &[hint]);
            let lit = solver.literal(cx, axiom);
            solver.introduce(cx, lit.var());
            solver.assert(cx, lit);
            triggers.insert(axiom, parts);
        }
    }
    while !solver.propagate(cx) {}
    let mut totals = [0; 3];
    for _ in 0..steps {
        let term = random_term(&mut cx.terms, &mut rng, &functions, &constants, 3);
        let node = solver.node(cx, term);
        solver.activate(cx, node);
        let [a, b] = [(); 2].map(|()| solver.egraph.active_nodes()[rng.usize(2..solver.egraph.active_nodes().len())]);
        solver.egraph.merge(a, b, Why::Literal(Lit::TRUE));
        let before = solver.sat.counters.ticks;
        while !solver.propagate(cx) {}
        totals[1] += solver.sat.counters.ticks - before;

        let mut expected: Set<(Term, Vec<Node>)> = Set::default();
        for axiom in &solver.quantifiers.axioms {
            let mut plain =
                Plain { solver: &solver, terms: &cx.terms, bound: Map::default(), found: vec![], visits: 0 };
            plain.run(&triggers[&axiom.formula].iter().map(|&part| (part, None)).collect::<Vec<_>>());
            totals[2] += plain.visits;
            expected.extend(
                plain.found.iter().map(|bound| (axiom.formula, axiom.vars.iter().map(|var| bound[var]).collect())),
            );
        }
        let found = solver.quantifiers.candidates.iter().map(|candidate| {
            (
                solver.quantifiers.axioms[candidate.axiom.index()].formula,
                candidate.tuple.iter().map(|&node| solver.egraph.root(node)).collect(),
            )
        });
        assert_eq!(found.collect::<Set<(Term, Vec<Node>)>>(), expected, "seed {seed}");
        totals[0] = expected.len() as u64;
    }
    totals
}

#[test]
fn finds_exactly_the_matches_of_the_plain_matcher() {
    assert!((0..60).map(|seed| compare(seed, 12, 24)[0]).sum::<u64>() > 1000);
}

/// `--nocapture` shows the counts. A tick is less work than a visit.
#[test]
fn does_less_work_than_the_plain_matcher() {
    let [matches, ticks, visits] = compare(1, 12, 36);
    println!("{matches} matches: {ticks} ticks, against {visits} visits");
    assert!(ticks < visits);
}
