//! The theory side of the search: it passes literals to congruence closure and arithmetic, passes their consequences
//! back, and has the last word on a complete assignment.

use super::arith::{Arithmetic, Premise};
use super::atoms::{Atom, Meaning};
use super::egraph::{Egraph, Equation, Event, Node, Why};
use super::explain::Explanation;
use super::products::Corrections;
use super::quantifiers::{Instance, Quantifiers};
use super::relevancy::{Goal, Relevancy, Task};
use crate::engine::sat::{Lit, Sat, Theory};
use crate::evidence::{Context, Step};
use crate::logic::{Map, Op, Term};
use crate::prepare::simplify::Simplifier;

/// After this many branches, cuts or lemmas on products in a row, quantifiers get a turn.
const ARITHMETIC_PATIENCE: u64 = 16;
/// Asserting and matching again after a longer backjump costs more than the jump gains.
const LONGEST_BACKJUMP: u32 = 10;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mode {
    /// Only atoms that the assignment needs reach the theories. Off, every atom does.
    pub(super) relevancy: bool,
    /// Off, a quantified formula is an atom like any other.
    pub(super) instantiates: bool,
    /// Whether equations between numbers go to congruence closure from the start.
    pub(super) shares_numbers: bool,
    /// Off, nothing is simplified or cut, and so no step is deferred.
    pub(super) defers: bool,
}

/// Where a term or atom came from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lineage {
    pub(super) generation: u32,
    pub(super) instance: Option<Instance>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct NodeInfo {
    pub(super) instance: Option<Instance>,
    /// The lemmas that hold of the term, once it has been active.
    pub(super) lemmas: Option<Box<[Goal]>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Counters {
    pub(super) final_checks: u64,
    pub(super) array_lemmas: u64,
    pub(super) branches: u64,
    pub(super) cuts: u64,
    pub(super) shared_equalities: u64,
    pub(super) product_lemmas: u64,
}

#[derive(Clone)]
pub(super) struct Solver {
    pub(super) mode: Mode,
    pub(super) sat: Sat,
    pub(super) egraph: Egraph,
    pub(super) arith: Arithmetic,
    pub(super) relevancy: Relevancy,
    pub(super) quantifiers: Quantifiers,
    pub(super) simplifier: Simplifier,
    pub(super) literals: Map<Term, Lit>,
    pub(super) nodes: Map<Term, Node>,
    /// By variable, and by node.
    pub(super) atoms: Vec<Atom>,
    pub(super) node_infos: Vec<NodeInfo>,
    pub(super) explanations: Vec<Option<Explanation>>,
    /// The lemmas made so far, by their disjunction.
    pub(super) lemmas: Map<Term, Goal>,
    /// The witness of each difference of arrays.
    pub(super) witnesses: Map<Term, Goal>,
    /// By product.
    pub(super) corrections: Map<Term, Corrections>,
    /// The false equations between numbers or arrays, and their number at each decision.
    pub(super) disequalities: Vec<Equation>,
    disequality_levels: Vec<usize>,
    /// The lineage of whatever is being made.
    pub(super) lineage: Lineage,
    /// The part of the trail before this has been read.
    read: usize,
    pub(super) random: fastrand::Rng,
    pub(super) counters: Counters,
    /// Set once a budget has ended, since work may then have been left half done.
    pub(super) is_spoilt: bool,
}

impl Solver {
    pub(super) fn new(mode: Mode, simplifier: Simplifier, seed: u64) -> Self {
        Self {
            mode,
            sat: Sat::default(),
            egraph: Egraph::new(mode.instantiates),
            arith: Arithmetic::new(mode.relevancy),
            relevancy: Relevancy::new(mode.relevancy),
            quantifiers: Quantifiers::default(),
            simplifier,
            literals: Map::from_iter([(Term::TRUE, Lit::TRUE), (Term::FALSE, Lit::FALSE)]),
            nodes: Map::from_iter([(Term::TRUE, Node::TRUE), (Term::FALSE, Node::FALSE)]),
            atoms: vec![Atom::default()],
            node_infos: vec![NodeInfo::default(); 2],
            explanations: vec![None],
            lemmas: Map::default(),
            witnesses: Map::default(),
            corrections: Map::default(),
            disequalities: vec![],
            disequality_levels: vec![],
            lineage: Lineage::default(),
            read: 0,
            random: fastrand::Rng::with_seed(seed),
            counters: Counters::default(),
            is_spoilt: false,
        }
    }

    /// Works off the trail and the agenda, until both are empty or there is a conflict.
    fn assert_all(&mut self, cx: &mut Context) {
        while !self.sat.in_conflict() {
            if !self.egraph.events.is_empty() {
                self.take_egraph_events(cx);
            } else if !self.arith.implied.is_empty() {
                self.take_deductions(cx);
            } else if self.egraph.close_one(&self.sat) {
            } else if let Some(task) = self.relevancy.agenda.pop_front().filter(|_| cx.budget.poll().is_ok()) {
                self.sat.counters.ticks += 8;
                match task {
                    Task::Introduce(var) | Task::Reintroduce(var) => self.introduce(cx, var),
                    Task::Open(goal) => drop(self.open(goal)),
                }
            } else if let Some(&lit) = self.sat.trail().get(self.read) {
                self.read += 1;
                self.relevancy.assigned(lit);
                if self.relevancy.is_relevant(lit.var()) {
                    self.assert(cx, lit);
                }
            } else {
                return;
            }
        }
    }

    fn take_egraph_events(&mut self, cx: &mut Context) {
        let mut events: Vec<Event> = std::mem::take(&mut self.egraph.events);
        for event in events.drain(..) {
            match event {
                Event::Implied(lit, evidence) => self.conclude(cx, lit, Explanation::Congruence(evidence)),
                Event::Merged(sides) => self.quantifiers.note_merge(&self.egraph, sides),
                Event::Rejuvenated(node) => self.quantifiers.note_rejuvenated(node),
                Event::Numbers(a, b, why) => {
                    let (left, right) = (self.egraph.term(a), self.egraph.term(b));
                    let is_known: bool = match why {
                        Why::Literal(_) => !self.mode.relevancy,
                        Why::Congruence => cx.terms.op(left) == Op::Add,
                    };
                    if !is_known {
                        self.arith.equate(&cx.terms, (a, left), (b, right));
                    }
                }
            }
        }
        self.egraph.events = events;
    }

    fn take_deductions(&mut self, cx: &mut Context) {
        let mut implied = std::mem::take(&mut self.arith.implied);
        for (lit, deduction) in implied.drain(..) {
            self.conclude(cx, lit, Explanation::Farkas(deduction));
        }
        self.arith.implied = implied;
    }

    fn conclude(&mut self, cx: &mut Context, lit: Lit, explanation: Explanation) {
        match self.sat.value(lit) {
            _ if self.sat.in_conflict() => {}
            Some(true) => {}
            None => {
                self.explanations[lit.var().index()] = Some(explanation);
                self.sat.imply(lit);
            }
            Some(false) => {
                let mut clause: Vec<Lit> = vec![lit];
                let step: Step = self.justify(cx, &explanation, &mut clause);
                self.sat.report_conflict(&clause, step);
            }
        }
    }

    /// The negations of the literals behind a premise of arithmetic.
    pub(super) fn negate_premise(&mut self, premise: Premise, clause: &mut Vec<Lit>) {
        match premise {
            Premise::Literal(lit) => clause.push(!lit),
            Premise::Equality(a, b) => self.egraph.explain(super::egraph::Evidence::equal(a, b), clause),
        }
    }
}

impl Theory for Solver {
    fn sat(&mut self) -> &mut Sat {
        &mut self.sat
    }

    fn propagate(&mut self, cx: &mut Context) -> bool {
        self.assert_all(cx);
        if self.sat.is_quiet() {
            self.arith.check(&cx.budget);
            if self.arith.implied.is_empty() {
                self.arith.propagate(&self.sat);
            }
            self.take_deductions(cx);
        }
        if self.sat.is_quiet() && self.mode.instantiates {
            self.instantiate_eagerly(cx);
        }
        self.sat.counters.ticks += std::mem::take(&mut self.egraph.ticks) + self.arith.take_ticks();
        self.relevancy.agenda.is_empty()
    }

    fn explain(&mut self, cx: &mut Context, clause: &mut Vec<Lit>) -> Step {
        let explanation: Option<Explanation> = self.explanations[clause[0].var().index()].take();
        explanation.map_or(Step::NONE, |explanation| self.justify(cx, &explanation, clause))
    }

    fn open_level(&mut self, decision: Lit) {
        self.egraph.open_level();
        self.arith.open_level();
        self.relevancy.open_level();
        self.quantifiers.open_level();
        self.disequality_levels.push(self.disequalities.len());
        self.relevancy.need(decision.var());
    }

    fn backtracked(&mut self) {
        let level = self.sat.level() as usize;
        self.egraph.backtrack(level);
        self.arith.backtrack(level);
        self.relevancy.backtrack(&mut self.sat);
        self.quantifiers.backtrack(level, self.egraph.active_nodes().len());
        self.disequalities.truncate(self.disequality_levels[level]);
        self.disequality_levels.truncate(level);
        self.read = self.read.min(self.sat.trail().len());
    }

    fn longest_backjump(&self) -> u32 {
        LONGEST_BACKJUMP
    }

    fn decide(&mut self) -> Option<Lit> {
        let lit: Lit = self.relevancy.decide(&mut self.sat)?;
        // A true equation merges classes and so propagates far more than a false one.
        let merges: bool = !self.mode.relevancy
            && !self.sat.was_in_conflict(lit.var())
            && matches!(self.atoms[lit.var().index()].meaning, Meaning::Equation { equation, .. }
                if !self.egraph.shape(self.egraph.sides(equation).left).is_number);
        Some(if merges { Lit::new(lit.var(), true) } else { lit })
    }

    /// Cheap and decisive checks come first. Each returns whether it made work.
    fn accepts(&mut self, cx: &mut Context) -> bool {
        self.counters.final_checks += 1;
        self.sat.counters.ticks += 3 * self.egraph.active_nodes().len() as u64;
        if !self.refine_integers(cx) {
            if self.refine_datatypes(cx) | self.refine_arrays(cx) || self.combine(cx) {
                return false;
            }
            if !self.refine_products(cx) {
                return !(self.mode.instantiates && self.instantiate_delayed(cx));
            }
        }
        if self.mode.instantiates && self.counters.final_checks.is_multiple_of(ARITHMETIC_PATIENCE) {
            self.instantiate_delayed(cx);
        }
        false
    }
}
