//! Algebraic datatypes, by lemmas. Each constructor term states what its selectors and testers give, so congruence
//! makes constructors injective and distinct. Case splits and the check for cycles wait for a complete assignment.

use super::egraph::Node;
use super::relevancy::Goal;
use super::solver::Solver;
use crate::evidence::{Context, Rule, is_finite};
use crate::logic::{Args, Constructor, Map, Op, Set, Sort, SortKind, SymbolKind, Term, Terms};

impl Solver {
    pub(super) fn datatype_lemmas(&mut self, cx: &mut Context, term: Term) -> Vec<Goal> {
        let terms: &mut Terms = &mut cx.terms;
        let mut units: Vec<Term> = vec![];
        match terms.head_kind(term) {
            Some(SymbolKind::Constructor(own)) => {
                let all: &[Constructor] = terms.constructors(terms.sort(term));
                let selectors = all[own as usize].selectors.clone();
                // Constructors without fields are values, which differ from each other already.
                let tested = (0..).zip(all).filter(|(position, other)| *position == own || !other.selectors.is_empty());
                for (tester, holds) in
                    tested.map(|(position, other)| (other.tester, position == own)).collect::<Vec<_>>()
                {
                    let test: Term = terms.app(tester, &[term]);
                    units.push(terms.literal(test, holds));
                }
                for (selector, field) in selectors.into_iter().zip(terms.copy_args(term)) {
                    let selected: Term = terms.app(selector, &[term]);
                    units.push(terms.eq(selected, field));
                }
            }
            // Triggers need to see the fields of a record from the start.
            Some(SymbolKind::Selector { .. }) if self.mode.instantiates => {
                if let [only] = terms.constructors(terms.sort(terms.arg(term, 0))) {
                    units.push(terms.app(only.tester, &[terms.arg(term, 0)]));
                }
            }
            _ => {}
        }
        units.into_iter().map(|unit| self.lemma(cx, Rule::Datatype, &[unit])).collect()
    }

    /// A term that passes a tester is that constructor applied to its own fields.
    pub(super) fn assert_tester(&mut self, cx: &mut Context, test: Term) {
        let subject: Term = cx.terms.arg(test, 0);
        let Some(SymbolKind::Tester(constructor)) = cx.terms.head_kind(test) else { return };
        let SymbolKind::Constructor(position) = cx.terms.symbol(constructor).kind else { return };
        if cx.terms.op(subject) == Op::App(constructor) {
            return;
        }
        let selectors = cx.terms.constructors(cx.terms.sort(subject))[position as usize].selectors.clone();
        let fields: Args = selectors.into_iter().map(|selector| cx.terms.app(selector, &[subject])).collect();
        let built: Term = cx.terms.app(constructor, &fields);
        let clause: [Term; 2] = [cx.terms.not(test), cx.terms.eq(subject, built)];
        self.require(cx, Rule::Datatype, &clause);
    }

    /// For each class that has one, a member built by a constructor.
    pub(super) fn constructed(&self, terms: &Terms) -> Map<Node, Node> {
        let is_built =
            |&&node: &&Node| matches!(terms.head_kind(self.egraph.term(node)), Some(SymbolKind::Constructor(_)));
        self.egraph.active_nodes().iter().rev().filter(is_built).map(|&node| (self.egraph.root(node), node)).collect()
    }

    pub(super) fn refine_datatypes(&mut self, cx: &mut Context) -> bool {
        let is_datatype = |node: Node| cx.terms.sort_kind(cx.terms.sort(self.egraph.term(node))) == SortKind::Datatype;
        let roots: Vec<Node> = self
            .egraph
            .active_nodes()
            .iter()
            .copied()
            .filter(|&node| self.egraph.root(node) == node && is_datatype(node))
            .collect();
        if roots.is_empty() {
            return false;
        }
        let constructed: Map<Node, Node> = self.constructed(&cx.terms);
        if let Some(cycle) = self.find_cycle(&cx.terms, &roots, &constructed) {
            let clause: Vec<Term> = cycle.into_iter().map(|(field, built)| cx.terms.neq(field, built)).collect();
            return self.require(cx, Rule::Datatype, &clause);
        }
        let mut finite: Map<Sort, bool> = Map::default();
        let mut progress: bool = false;
        for root in roots.into_iter().filter(|root| !constructed.contains_key(root)) {
            let oldest: Node = self.egraph.members(root).min().unwrap_or(root);
            let (subject, sort) = (self.egraph.term(oldest), cx.terms.sort(self.egraph.term(root)));
            let inspects = |&parent: &Node| {
                matches!(
                    cx.terms.head_kind(self.egraph.term(parent)),
                    Some(SymbolKind::Selector { .. } | SymbolKind::Tester(_))
                )
            };
            if self.egraph.parents(root).iter().any(inspects)
                || *finite.entry(sort).or_insert_with(|| is_finite(&cx.terms, sort))
            {
                self.lineage = self.lineage_of(oldest);
                let testers: Vec<_> =
                    cx.terms.constructors(sort).iter().map(|constructor| constructor.tester).collect();
                let cases: Vec<Term> = testers.into_iter().map(|tester| cx.terms.app(tester, &[subject])).collect();
                progress |= self.require(cx, Rule::Datatype, &cases);
            }
        }
        progress
    }

    /// Pairs of a term and a constructor term equal to it, each term a field of the constructor term before it.
    fn find_cycle(&self, terms: &Terms, roots: &[Node], constructed: &Map<Node, Node>) -> Option<Vec<(Term, Term)>> {
        let mut finished: Set<Node> = Set::default();
        let mut depth_of: Map<Node, usize> = Map::default();
        for &start in roots {
            // A term, the constructor term of its class, and how many of that one's fields are done.
            let mut path: Vec<(Node, Node, usize)> = vec![];
            let mut next: Option<Node> = Some(start);
            loop {
                if let Some((field, root)) =
                    next.map(|field| (field, self.egraph.root(field))).filter(|pair| !finished.contains(&pair.1))
                {
                    if let Some(&depth) = depth_of.get(&root) {
                        path[depth].0 = field;
                        return Some(
                            path[depth..]
                                .iter()
                                .map(|step| (self.egraph.term(step.0), self.egraph.term(step.1)))
                                .collect(),
                        );
                    }
                    if let Some(&built) =
                        constructed.get(&root).filter(|&&built| !terms.is_value(self.egraph.term(built)))
                    {
                        depth_of.insert(root, path.len());
                        path.push((field, built, 0));
                    }
                }
                let Some((_, built, done)) = path.last_mut() else { break };
                next = self.egraph.args(*built).get(*done).copied();
                *done += 1;
                if next.is_none() {
                    finished.insert(self.egraph.root(*built));
                    path.pop();
                }
            }
        }
        None
    }
}
