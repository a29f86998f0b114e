//! The truth of an instance under the current assignment, found without making its terms.

use super::super::atoms::{head_sort, is_application};
use super::super::egraph::Node;
use super::super::solver::Solver;
use super::{AxiomData, Tuple};
use crate::logic::{Op, Sort, Term, Terms};

/// The subterms that one probe may visit.
const FUEL: u32 = 150;

struct Probe<'a> {
    solver: &'a Solver,
    terms: &'a Terms,
    vars: &'a [Term],
    tuple: &'a [Node],
    fuel: u32,
}

impl Solver {
    /// None if the terms in play do not settle it.
    pub(super) fn probe(&mut self, terms: &Terms, axiom: super::Axiom, tuple: &[Node]) -> Option<bool> {
        let AxiomData { vars, body, .. } = &self.quantifiers.axioms[axiom.index()];
        let mut probe = Probe { solver: self, terms, vars, tuple, fuel: FUEL };
        let truth: Option<bool> = probe.truth(*body);
        self.sat.counters.ticks += 3 * u64::from(FUEL - probe.fuel);
        truth
    }
}

impl Probe<'_> {
    fn truth(&mut self, formula: Term) -> Option<bool> {
        self.fuel = self.fuel.checked_sub(1)?;
        let egraph = &self.solver.egraph;
        match (self.terms.op(formula), self.terms.args(formula)) {
            (Op::Not, &[inner]) => self.truth(inner).map(|truth| !truth),
            (op @ (Op::And | Op::Or), parts) => {
                let (decisive, mut outcome) = (op == Op::Or, Some(op != Op::Or));
                for &part in parts {
                    match self.truth(part) {
                        Some(truth) if truth == decisive => return Some(decisive),
                        truth => outcome = outcome.and(truth),
                    }
                }
                outcome
            }
            (Op::Ite, &[guard, then, otherwise]) => {
                self.truth(guard).and_then(|truth| self.truth(if truth { then } else { otherwise }))
            }
            (Op::Eq, &[left, right]) if self.terms.sort(left) == Sort::BOOL => {
                Some(self.truth(left)? == self.truth(right)?)
            }
            (Op::Eq, &[left, right]) => {
                let (left, right) = (self.node(left)?, self.node(right)?);
                if egraph.are_equal(left, right) { Some(true) } else { egraph.separation(left, right).map(|_| false) }
            }
            (Op::Le, &[left, right]) => {
                let (left, right) = (self.node(left)?, self.node(right)?);
                let number = |node: Node| self.terms.as_number(egraph.term(egraph.value(node)?));
                if egraph.are_equal(left, right) { Some(true) } else { Some(number(left)? <= number(right)?) }
            }
            _ => egraph.value(self.node(formula)?).map(|value| value == Node::TRUE),
        }
    }

    fn node(&mut self, term: Term) -> Option<Node> {
        self.fuel = self.fuel.checked_sub(1)?;
        let egraph = &self.solver.egraph;
        match (self.terms.op(term), self.terms.args(term)) {
            (Op::Var(_), _) => self.vars.iter().position(|&var| var == term).map(|at| self.tuple[at]),
            (_, []) => self.solver.nodes.get(&term).copied(),
            (Op::Ite, &[guard, then, otherwise]) => {
                self.truth(guard).and_then(|truth| self.node(if truth { then } else { otherwise }))
            }
            (op, args) if is_application(self.terms, term) => {
                let head = egraph.known_head(op, head_sort(self.terms, term))?;
                egraph.find(head, &args.iter().map(|&arg| self.node(arg)).collect::<Option<Tuple>>()?)
            }
            _ => None,
        }
    }
}
