//! Unification of the terms of two clauses, and matching.

use super::bank::{Bank, Extent, Node};

/// Tells the variables of two clauses apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parent {
    First = 0,
    Second = 1,
}

/// Unification is exponential on some terms; a unifier that takes more steps than this is given up.
const MAX_STEPS: u32 = 100_000;

#[derive(Clone, Copy, Default)]
struct Slot {
    binding: Option<(Node, Parent)>,
    /// The variable's instance in the conclusion.
    image: Option<Node>,
}

#[derive(Default)]
pub(super) struct Unifier {
    slots: Vec<Slot>,
    touched: Vec<usize>,
    next_variable: usize,
    steps: u32,
    /// Whether a unifier was ever given up.
    pub(super) gave_up: bool,
}

impl Unifier {
    pub(super) fn reset(&mut self) {
        self.touched.drain(..).for_each(|slot| self.slots[slot] = Slot::default());
        (self.next_variable, self.steps) = (0, 0);
    }

    #[inline]
    fn slot(&self, variable: usize, parent: Parent) -> Slot {
        self.slots.get(2 * variable + parent as usize).copied().unwrap_or_default()
    }

    fn slot_mut(&mut self, variable: usize, parent: Parent) -> &mut Slot {
        let slot: usize = 2 * variable + parent as usize;
        if self.slots.len() <= slot {
            self.slots.resize(slot + 1, Slot::default());
        }
        self.touched.push(slot);
        &mut self.slots[slot]
    }

    #[inline]
    fn resolve(&self, bank: &Bank, mut term: (Node, Parent)) -> (Node, Parent) {
        while let Some(bound) = bank.as_variable(term.0).and_then(|variable| self.slot(variable, term.1).binding) {
            term = bound;
        }
        term
    }

    /// Whether the term is still a variable under the unifier.
    pub(super) fn is_free(&self, bank: &Bank, term: (Node, Parent)) -> bool {
        bank.is_variable(self.resolve(bank, term).0)
    }

    /// Extends the unifier. After a failure it is as it was.
    pub(super) fn unify(&mut self, bank: &Bank, left: (Node, Parent), right: (Node, Parent)) -> bool {
        let mark: usize = self.touched.len();
        let unified: bool = bank.sort(left.0) == bank.sort(right.0) && self.solve(bank, left, right);
        if !unified {
            self.touched.drain(mark..).for_each(|slot| self.slots[slot] = Slot::default());
        }
        unified
    }

    fn is_spent(&mut self) -> bool {
        self.steps = self.steps.saturating_add(1);
        self.gave_up |= self.steps > MAX_STEPS;
        self.steps > MAX_STEPS
    }

    fn solve(&mut self, bank: &Bank, left: (Node, Parent), right: (Node, Parent)) -> bool {
        let (left, right) = (self.resolve(bank, left), self.resolve(bank, right));
        if left == right || bank.is_ground(left.0) && bank.is_ground(right.0) {
            return left.0 == right.0;
        }
        let (variable, index, value) = match (bank.as_variable(left.0), bank.as_variable(right.0)) {
            (Some(index), _) => (left, index, right),
            (_, Some(index)) => (right, index, left),
            _ => {
                let mut pairs = bank.args(left.0).iter().zip(bank.args(right.0));
                return bank.functor(left.0) == bank.functor(right.0)
                    && !self.is_spent()
                    && pairs.all(|(&one, &other)| self.solve(bank, (one, left.1), (other, right.1)));
            }
        };
        if self.occurs(bank, variable, value) {
            return false;
        }
        self.slot_mut(index, variable.1).binding = Some(value);
        true
    }

    fn occurs(&mut self, bank: &Bank, variable: (Node, Parent), term: (Node, Parent)) -> bool {
        let (node, parent) = self.resolve(bank, term);
        !bank.is_ground(node)
            && ((node, parent) == variable
                || self.is_spent()
                || bank.args(node).iter().any(|&arg| self.occurs(bank, variable, (arg, parent))))
    }

    /// The term under the unifier. The variables that remain are numbered in the order in which they are asked for.
    pub(super) fn instance(&mut self, bank: &mut Bank, node: Node, parent: Parent) -> Node {
        if bank.is_ground(node) {
            return node;
        }
        let Some(index) = bank.as_variable(node) else {
            return bank.map_args(node, |bank, arg| self.instance(bank, arg, parent));
        };
        let image: Node = match self.slot(index, parent) {
            Slot { image: Some(image), .. } => return image,
            Slot { binding: Some((value, owner)), .. } => self.instance(bank, value, owner),
            _ => {
                self.next_variable += 1;
                bank.variable(self.next_variable - 1, bank.sort(node))
            }
        };
        self.slot_mut(index, parent).image = Some(image);
        image
    }

    /// The extent of a term's instance, without building it.
    pub(super) fn extent(&mut self, bank: &Bank, node: Node, parent: Parent) -> Extent {
        let (node, parent) = self.resolve(bank, (node, parent));
        match bank.functor(node) {
            Some(functor) if !bank.is_ground(node) && !self.is_spent() => {
                let head = Extent { size: 1, cost: bank.signature(functor).rating.cost };
                bank.args(node).iter().map(|&arg| self.extent(bank, arg, parent)).chain([head]).sum()
            }
            _ => bank.extent(node),
        }
    }

    /// The instance of a term of the second parent, with `new` wherever it has `old`.
    pub(super) fn replace(&mut self, bank: &mut Bank, node: Node, old: Node, new: Node) -> Node {
        if node == old {
            new
        } else if bank.size(node) <= bank.size(old) {
            self.instance(bank, node, Parent::Second)
        } else {
            bank.map_args(node, |bank, arg| self.replace(bank, arg, old, new))
        }
    }
}

/// A substitution for the variables of a pattern. The other term's variables are constants to it.
#[derive(Default)]
pub(super) struct Matcher {
    values: Vec<Option<Node>>,
    bound: Vec<usize>,
}

impl Matcher {
    pub(super) fn mark(&self) -> usize {
        self.bound.len()
    }

    #[inline]
    pub(super) fn undo(&mut self, mark: usize) {
        self.bound.drain(mark..).for_each(|index| self.values[index] = None);
    }

    /// Extends the substitution. A failure may leave bindings to undo.
    pub(super) fn extend(&mut self, bank: &Bank, pattern: Node, term: Node) -> bool {
        if bank.is_ground(pattern) {
            return pattern == term;
        }
        let Some(index) = bank.as_variable(pattern) else {
            return bank.functor(pattern) == bank.functor(term)
                && bank.size(pattern) <= bank.size(term)
                && bank.args(pattern).iter().zip(bank.args(term)).all(|(&part, &arg)| self.extend(bank, part, arg));
        };
        if self.values.len() <= index {
            self.values.resize(index + 1, None);
        }
        if let Some(value) = self.values[index] {
            return value == term;
        }
        self.values[index] = Some(term);
        self.bound.push(index);
        bank.sort(pattern) == bank.sort(term)
    }

    pub(super) fn instance(&self, bank: &mut Bank, pattern: Node) -> Node {
        match bank.as_variable(pattern) {
            Some(index) => self.values.get(index).copied().flatten().unwrap_or(pattern),
            None if bank.is_ground(pattern) => pattern,
            None => bank.map_args(pattern, |bank, arg| self.instance(bank, arg)),
        }
    }
}
