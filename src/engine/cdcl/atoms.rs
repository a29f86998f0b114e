//! What an atom means to the theories. It is read when the atom first becomes relevant.

use super::arith::{Comparison, Premise};
use super::egraph::{Equation, Head, Node, Shape, Sides, Why};
use super::quantifiers::Axiom;
use super::relevancy::{Goal, Task};
use super::solver::{Lineage, NodeInfo, Solver};
use crate::engine::sat::{Lit, Var};
use crate::evidence::{Context, Rule};
use crate::logic::{Args, Op, Sort, SortKind, SymbolKind, Term, Terms, deep};
use crate::prepare::simplify::Linear;
use smallvec::SmallVec;

/// A `distinct` of at most this many terms is stated pair by pair.
const SMALL_GROUP: usize = 12;

type Nodes = SmallVec<[Node; 4]>;

#[derive(Clone, Debug, Default)]
pub(super) enum Meaning {
    #[default]
    Unread,
    /// Nothing beyond its clauses, and its node if it has one.
    Plain,
    /// The goal opens when `any` is true; when it is false, all the goal's atoms matter.
    Junction {
        any: Lit,
        goal: Goal,
    },
    /// The goals of a false and of a true `ite` or equivalence.
    Choice {
        guard: Lit,
        goals: [[Goal; 2]; 2],
    },
    /// With the nodes of its unknowns.
    Comparison(Comparison, Nodes),
    Equation {
        equation: Equation,
        needs_check: bool,
    },
    /// An equation between numbers that only arithmetic sees, through two comparisons.
    Bounds,
    Distinct,
    Tester,
    Quantifier(Axiom),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Atom {
    pub(super) meaning: Meaning,
    pub(super) node: Option<Node>,
    pub(super) lineage: Lineage,
}

/// Whether congruence closure sees the term's arguments. For the others, lemmas or clauses say what they are.
pub(super) fn is_application(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::App(_) | Op::Select => true,
        op => terms.sort(term) != Sort::BOOL && !matches!(op, Op::Ite | Op::Var(_)),
    }
}

/// The sort that tells the instances of a polymorphic operator apart.
pub(super) fn head_sort(terms: &Terms, term: Term) -> Sort {
    terms.sort(if terms.op(term) == Op::Select { terms.arg(term, 0) } else { term })
}

impl Solver {
    pub(super) fn head_of(&mut self, terms: &Terms, term: Term) -> Head {
        self.egraph.head(terms.op(term), head_sort(terms, term))
    }

    /// The node of a term, which may be inactive.
    pub(super) fn node(&mut self, cx: &mut Context, term: Term) -> Node {
        if let Some(&node) = self.nodes.get(&term) {
            return node;
        }
        let args: Args = if is_application(&cx.terms, term) { cx.terms.copy_args(term) } else { Args::new() };
        let args: Nodes = args.iter().map(|&arg| deep(|| self.node(cx, arg))).collect();
        let (sort, head) = (cx.terms.sort(term), self.head_of(&cx.terms, term));
        let lit: Option<Lit> = (sort == Sort::BOOL).then(|| self.formula_literal(cx, term));
        let Lineage { generation, instance } = self.lineage;
        let is_value: bool = cx.terms.is_value(term);
        let node: Node =
            self.egraph.add(Shape { term, head, lit, generation, is_value, is_number: sort.is_numeric() }, &args);
        self.sat.counters.ticks += 40;
        self.node_infos.push(NodeInfo { instance, lemmas: None });
        self.nodes.insert(term, node);
        if let Some(lit) = lit {
            self.atoms[lit.var().index()].node = Some(node);
        }
        node
    }

    /// A variable for the formula itself. A negation gets one of its own, so that a variable has at most one node.
    fn formula_literal(&mut self, cx: &mut Context, formula: Term) -> Lit {
        let lit: Lit = self.literal(cx, formula);
        if lit.is_positive() {
            return lit;
        }
        let alias: Lit = self.sat.new_var(formula);
        self.explanations.push(None);
        self.relevancy.add_var();
        let goal: Goal = self.relevancy.add_goal(&[lit]);
        self.atoms.push(Atom { meaning: Meaning::Junction { any: alias, goal }, node: None, lineage: self.lineage });
        for sign in [false, true] {
            let lits: [Lit; 2] = [alias.signed(sign), !lit.signed(sign)];
            self.sat.add_clause(&lits, self.record(cx, Rule::Resolution, &lits, &[]));
        }
        alias
    }

    pub(super) fn lineage_of(&self, node: Node) -> Lineage {
        Lineage { generation: self.egraph.shape(node).generation, instance: self.node_infos[node.index()].instance }
    }

    /// Brings a term and its subterms into play, with the lemmas that hold of them.
    pub(super) fn activate(&mut self, cx: &mut Context, node: Node) {
        if self.egraph.is_active(node) {
            return;
        }
        for at in 0..self.egraph.args(node).len() {
            deep(|| self.activate(cx, self.egraph.args(node)[at]));
        }
        self.egraph.activate(node);
        self.sat.counters.ticks += 10;
        if let Some(lit) = self.egraph.shape(node).lit {
            self.relevancy.need(lit.var());
            if let Some(value) = self.sat.value(lit) {
                self.egraph.merge(node, Node::truth(value), Why::Literal(lit.signed(value)));
            }
        }
        if self.node_infos[node.index()].lemmas.is_none() {
            let outer: Lineage = self.lineage;
            self.lineage = self.lineage_of(node);
            self.node_infos[node.index()].lemmas = Some(self.lemmas_of(cx, self.egraph.term(node)).into());
            self.lineage = outer;
        }
        self.relevancy
            .agenda
            .extend(self.node_infos[node.index()].lemmas.iter().flatten().map(|&goal| Task::Open(goal)));
    }

    fn lemmas_of(&mut self, cx: &mut Context, term: Term) -> Vec<Goal> {
        match (cx.terms.op(term), cx.terms.args(term)) {
            (Op::Ite, &[guard, then, otherwise]) if cx.terms.sort(term) != Sort::BOOL => {
                let cases: [[Term; 2]; 2] =
                    [[cx.terms.not(guard), cx.terms.eq(term, then)], [guard, cx.terms.eq(term, otherwise)]];
                // Deciding the guard first keeps the search from guessing both equations.
                let guard: Lit = self.literal(cx, guard);
                let decided: Goal = self.relevancy.add_goal(&[guard, !guard]);
                cases.iter().map(|case| self.lemma(cx, Rule::Connective, case)).chain([decided]).collect()
            }
            (Op::Select | Op::Store | Op::ConstArray, _) => self.array_lemmas(cx, term),
            (Op::Div | Op::IntDiv | Op::Mod | Op::ToInt, _) => self.rounding_lemmas(cx, term),
            (Op::App(_), _) => self.datatype_lemmas(cx, term),
            _ => vec![],
        }
    }

    fn read(&mut self, cx: &mut Context, lit: Lit) -> Meaning {
        let atom: Term = self.sat.atom(lit.var());
        match (cx.terms.op(atom), cx.terms.args(atom)) {
            (Op::Le, &[left, right]) => {
                let difference = Linear::difference(&cx.terms, left, right);
                let unknowns: Nodes = difference.parts.iter().map(|part| self.node(cx, part.0)).collect();
                Meaning::Comparison(self.arith.comparison(&cx.terms, &difference, Some(lit)), unknowns)
            }
            (Op::Eq, &[left, _]) if cx.terms.sort(left).is_numeric() && !self.mode.relevancy => {
                self.bound_equation(cx, atom);
                if self.mode.shares_numbers { self.read_equation(cx, lit) } else { Meaning::Bounds }
            }
            (Op::Eq, _) => self.read_equation(cx, lit),
            (Op::Distinct, _) => Meaning::Distinct,
            (Op::Forall(_), _) if self.mode.instantiates => {
                self.quantifiers.add(&cx.terms, atom, lit, self.lineage).map_or(Meaning::Plain, Meaning::Quantifier)
            }
            (Op::App(_) | Op::Select, [_, ..]) => {
                self.node(cx, atom);
                if matches!(cx.terms.head_kind(atom), Some(SymbolKind::Tester(_))) {
                    Meaning::Tester
                } else {
                    Meaning::Plain
                }
            }
            _ => Meaning::Plain,
        }
    }

    pub(super) fn read_equation(&mut self, cx: &mut Context, lit: Lit) -> Meaning {
        let sides: Args = cx.terms.copy_args(self.sat.atom(lit.var()));
        let (left, right) = (self.node(cx, sides[0]), self.node(cx, sides[1]));
        let needs_check: bool = match cx.terms.sort_kind(cx.terms.sort(sides[0])) {
            SortKind::Int | SortKind::Real => self.mode.relevancy,
            kind => matches!(kind, SortKind::Array(..)),
        };
        Meaning::Equation { equation: self.egraph.add_equation(Sides { left, right, lit }), needs_check }
    }

    /// Brings a relevant atom into play, and asserts it if it has a value.
    pub(super) fn introduce(&mut self, cx: &mut Context, var: Var) {
        let lit = Lit::new(var, true);
        self.lineage = self.atoms[var.index()].lineage;
        if let Meaning::Unread = self.atoms[var.index()].meaning {
            self.atoms[var.index()].meaning = self.read(cx, lit);
        }
        match self.atoms[var.index()].meaning.clone() {
            Meaning::Choice { guard, .. } => self.relevancy.need(guard.var()),
            Meaning::Comparison(comparison, unknowns) => {
                unknowns.into_iter().for_each(|unknown| self.activate(cx, unknown));
                self.arith.review(comparison);
            }
            Meaning::Equation { equation, .. } => {
                let Sides { left, right, .. } = self.egraph.sides(equation);
                self.activate(cx, left);
                self.activate(cx, right);
                self.egraph.attach(equation, &self.sat);
            }
            _ => {}
        }
        if let Some(node) = self.atoms[var.index()].node {
            self.activate(cx, node);
        }
        match self.sat.value(lit) {
            Some(value) => self.assert(cx, lit.signed(value)),
            None => self.sat.requeue(var),
        }
    }

    /// Tells the theories of a true literal whose atom is in play. Doing so twice is harmless.
    pub(super) fn assert(&mut self, cx: &mut Context, lit: Lit) {
        let atom: &Atom = &self.atoms[lit.var().index()];
        self.lineage = atom.lineage;
        if let Some(node) = atom.node.filter(|&node| self.egraph.is_active(node)) {
            self.egraph.merge(node, Node::truth(lit.is_positive()), Why::Literal(lit));
        }
        match atom.meaning {
            Meaning::Unread | Meaning::Plain | Meaning::Bounds => {}
            Meaning::Junction { any, goal } if any == lit => drop(self.open(goal)),
            Meaning::Junction { goal, .. } => (0..self.relevancy.lits(goal).len())
                .for_each(|at| self.relevancy.need(self.relevancy.lits(goal)[at].var())),
            Meaning::Choice { goals, .. } => {
                self.relevancy.agenda.extend(goals[usize::from(lit.is_positive())].map(Task::Open))
            }
            Meaning::Comparison(comparison, _) => {
                self.arith.assert(comparison, lit.is_positive(), Premise::Literal(lit))
            }
            Meaning::Equation { equation, .. } if lit.is_positive() => {
                let Sides { left, right, .. } = self.egraph.sides(equation);
                self.egraph.merge(left, right, Why::Literal(lit));
            }
            Meaning::Equation { equation, needs_check } => {
                self.egraph.refute(equation, &self.sat);
                self.disequalities.extend(needs_check.then_some(equation));
            }
            Meaning::Distinct => self.assert_distinct(cx, lit),
            Meaning::Tester if lit.is_positive() => self.assert_tester(cx, self.sat.atom(lit.var())),
            Meaning::Tester => {}
            Meaning::Quantifier(axiom) if lit.is_positive() => self.assert_universal(cx, axiom),
            Meaning::Quantifier(axiom) => self.skolemize(cx, axiom),
        }
    }

    fn assert_distinct(&mut self, cx: &mut Context, lit: Lit) {
        let atom: Term = self.sat.atom(lit.var());
        let members: Args = cx.terms.copy_args(atom);
        let is_pairwise: bool =
            members.len() <= SMALL_GROUP || (cx.terms.sort(members[0]).is_numeric() && !self.mode.shares_numbers);
        if lit.is_positive() && !is_pairwise {
            let nodes: Vec<Node> = members.iter().map(|&member| self.node(cx, member)).collect();
            nodes.iter().for_each(|&node| self.activate(cx, node));
            if !self.egraph.is_in_group(lit, nodes[0]) {
                nodes.iter().for_each(|&node| self.egraph.add_to_group(lit, node));
            }
            return;
        }
        let mut equations: Vec<Term> = vec![];
        for at in (0..members.len()).take_while(|_| cx.budget.poll().is_ok()) {
            equations.extend(members[..at].iter().map(|&other| cx.terms.eq(members[at], other)));
        }
        if !lit.is_positive() {
            equations.push(atom);
            self.require(cx, Rule::Connective, &equations);
            return;
        }
        for equation in equations {
            let clause: [Term; 2] = [cx.terms.not(atom), cx.terms.not(equation)];
            self.require(cx, Rule::Connective, &clause);
        }
    }
}
