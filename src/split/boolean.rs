//! Boolean reasoning on atoms abstracted to variables, with a bound on the work and so on the nodes.

use crate::logic::{Budget, Map, Stop, Term, Terms};
use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, op_function};
use std::cell::Cell;
use std::rc::Rc;

/// The library fixes the number of variables beforehand, and unused ones cost nothing.
const VARIABLES: u16 = 65_000;

/// The steps charged for any operation, which allocates its tables anew.
const OVERHEAD: u64 = 8;

/// The library copies a diagram in every operation, so ours are at least shared between operations.
pub(super) type Guard = Rc<Bdd>;

/// Why a diagram was not finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    TooLarge,
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// Turns an overflow into `None`, for callers that have something to fall back on.
pub(super) fn if_it_fits<T>(result: Result<T, Halt>) -> Result<Option<T>, Stop> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::TooLarge) => Ok(None),
        Err(Halt::Stopped(stop)) => Err(stop),
    }
}

/// A step of an operation makes one node at most.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub(super) steps: u64,
    /// For one operation, whose tables grow with its steps.
    pub(super) steps_at_once: u64,
    pub(super) nodes: u64,
}

pub(super) struct Booleans {
    budget: Budget,
    limits: Limits,
    steps_left: Cell<u64>,
    pub(super) nodes_made: u64,
    /// In the order of the variables, which is that of first mention.
    pub(super) atoms: Vec<Term>,
    variables: Map<Term, Guard>,
    constants: [Guard; 2],
}

impl Booleans {
    pub(super) fn new(budget: &Budget, limits: Limits) -> Self {
        let truth: Bdd = from_nodes(None);
        Self {
            budget: budget.clone(),
            limits,
            steps_left: Cell::new(limits.steps),
            nodes_made: 0,
            atoms: vec![],
            variables: Map::default(),
            constants: [Rc::new(truth.not()), Rc::new(truth)],
        }
    }

    pub(super) fn allow(&mut self, steps: u64) {
        self.steps_left.set(steps);
    }

    pub(super) fn spend(&self, steps: u64) -> Result<(), Halt> {
        self.budget.poll()?;
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        if self.steps_left.get() == 0 { Err(Halt::TooLarge) } else { Ok(()) }
    }

    pub(super) fn constant(&self, value: bool) -> Guard {
        self.constants[usize::from(value)].clone()
    }

    pub(super) fn literal(&mut self, terms: &Terms, literal: Term) -> Result<Guard, Halt> {
        if literal == Term::TRUE || literal == Term::FALSE {
            return Ok(self.constant(literal == Term::TRUE));
        }
        let (atom, positive) = terms.atom_of(literal);
        if !self.variables.contains_key(&atom) {
            if self.atoms.len() == usize::from(VARIABLES) {
                return Err(Halt::TooLarge);
            }
            self.variables.insert(atom, Rc::new(from_nodes(Some(BddVariable::from_index(self.atoms.len())))));
            self.atoms.push(atom);
        }
        let variable: Guard = self.variables[&atom].clone();
        if positive { Ok(variable) } else { self.not(&variable) }
    }

    pub(super) fn not(&mut self, guard: &Guard) -> Result<Guard, Halt> {
        self.spend(guard.size() as u64 / 2)?;
        Ok(guard.as_bool().map_or_else(|| Rc::new(guard.not()), |value| self.constant(!value)))
    }

    pub(super) fn and(&mut self, left: &Guard, right: &Guard) -> Result<Guard, Halt> {
        match (left.as_bool(), right.as_bool()) {
            (Some(false), _) | (_, Some(true)) => Ok(left.clone()),
            (Some(true), _) | (_, Some(false)) => Ok(right.clone()),
            _ => self.apply(left, right, op_function::and),
        }
    }

    pub(super) fn or(&mut self, left: &Guard, right: &Guard) -> Result<Guard, Halt> {
        match (left.as_bool(), right.as_bool()) {
            (Some(true), _) | (_, Some(false)) => Ok(left.clone()),
            (Some(false), _) | (_, Some(true)) => Ok(right.clone()),
            _ => self.apply(left, right, op_function::or),
        }
    }

    pub(super) fn iff(&mut self, left: &Guard, right: &Guard) -> Result<Guard, Halt> {
        self.apply(left, right, op_function::iff)
    }

    pub(super) fn ite(&mut self, guard: &Guard, then: &Guard, otherwise: &Guard) -> Result<Guard, Halt> {
        let negated: Guard = self.not(guard)?;
        let (then, otherwise) = (self.and(guard, then)?, self.and(&negated, otherwise)?);
        self.or(&then, &otherwise)
    }

    /// The conjunction or the disjunction, combined in a balanced tree since every operation copies.
    pub(super) fn junction(&mut self, parts: &[Guard], conjunction: bool) -> Result<Guard, Halt> {
        match parts {
            [] => Ok(self.constant(conjunction)),
            [only] => Ok(only.clone()),
            _ => {
                let (left, right) = parts.split_at(parts.len() / 2);
                let (left, right) = (self.junction(left, conjunction)?, self.junction(right, conjunction)?);
                if conjunction { self.and(&left, &right) } else { self.or(&left, &right) }
            }
        }
    }

    /// The library's own limit counts the nodes of the result alone, while its table of visited pairs may be far
    /// larger. So the operator counts its calls, and cuts the traversal short by answering `false`.
    fn apply(
        &mut self,
        left: &Bdd,
        right: &Bdd,
        operator: impl Fn(Option<bool>, Option<bool>) -> Option<bool>,
    ) -> Result<Guard, Halt> {
        self.spend(OVERHEAD + left.size().max(right.size()) as u64 / 8)?;
        // The steps beyond one operation's share are set aside while it runs.
        let later: u64 = self.steps_left.get().saturating_sub(self.limits.steps_at_once);
        self.steps_left.set(self.steps_left.get() - later);
        let counted = |left: Option<bool>, right: Option<bool>| -> Option<bool> {
            if self.spend(1).is_ok() { operator(left, right) } else { Some(false) }
        };
        let result: Bdd = Bdd::binary_op(left, right, counted);
        self.spend(0)?;
        self.steps_left.set(self.steps_left.get() + later);
        self.nodes_made += result.size().saturating_sub(2) as u64;
        if self.nodes_made > self.limits.nodes { Err(Halt::TooLarge) } else { Ok(Rc::new(result)) }
    }

    /// The diagram as nested `ite` formulas. `keep` may replace a node by its high (`true`) or low child.
    pub(super) fn to_formula(&self, terms: &mut Terms, bdd: &Bdd, keep: impl Fn(BddPointer) -> Option<bool>) -> Term {
        let mut formulas: Vec<Term> = vec![Term::FALSE, Term::TRUE];
        for node in bdd.pointers().skip(2) {
            let high: Term = formulas[bdd.high_link_of(node).to_index()];
            let low: Term = formulas[bdd.low_link_of(node).to_index()];
            let guard: Term = keep(node).map_or(self.atoms[bdd.var_of(node).to_index()], Term::truth);
            formulas.push(terms.ite(guard, high, low));
        }
        formulas[bdd.root_pointer().to_index()]
    }
}

/// A variable, or `true`. A `BddVariableSet` would spell out a name for each of the variables.
fn from_nodes(variable: Option<BddVariable>) -> Bdd {
    let mut nodes: Vec<BddNode> = vec![BddNode::mk_zero(VARIABLES), BddNode::mk_one(VARIABLES)];
    nodes.extend(variable.map(|variable| BddNode::mk_node(variable, BddPointer::zero(), BddPointer::one())));
    Bdd::from_nodes(&nodes).expect("two terminals and a variable in range are a diagram")
}
