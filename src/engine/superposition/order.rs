//! The Knuth-Bendix and the lexicographic path ordering, and their extension to literals.

use super::bank::{Bank, Functor, Node};
use super::clause::Literal;
use smallvec::SmallVec;
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    KnuthBendix,
    LexicographicPath,
}

impl Order {
    /// Nothing if the order of the two terms depends on the values of their variables.
    pub(super) fn compare(self, bank: &Bank, left: Node, right: Node) -> Option<Ordering> {
        match self {
            _ if left == right => Some(Ordering::Equal),
            Self::KnuthBendix => knuth_bendix(bank, left, right),
            Self::LexicographicPath if path_greater(bank, left, right) => Some(Ordering::Greater),
            Self::LexicographicPath => path_greater(bank, right, left).then_some(Ordering::Less),
        }
    }

    pub(super) fn greater(self, bank: &Bank, left: Node, right: Node) -> bool {
        match self {
            Self::KnuthBendix => left != right && knuth_bendix(bank, left, right) == Some(Ordering::Greater),
            Self::LexicographicPath => path_greater(bank, left, right),
        }
    }

    /// Compares `s = t` as the multiset `{s, t}`, and `s ≠ t` as `{s, s, t, t}`.
    pub(super) fn literal_greater(self, bank: &Bank, one: Literal, other: Literal) -> bool {
        let greater = |left: Node, right: Node| -> bool { self.greater(bank, left, right) };
        for (shared, mine) in [(one.left, one.right), (one.right, one.left)] {
            if shared == other.left || shared == other.right {
                let theirs: Node = if shared == other.left { other.right } else { other.left };
                return match (one.positive, other.positive) {
                    (false, true) => mine == theirs || greater(shared, theirs) || greater(mine, theirs),
                    (true, false) => greater(mine, shared) && greater(mine, theirs),
                    _ => greater(mine, theirs),
                };
            }
        }
        [other.left, other.right].into_iter().all(|side| greater(one.left, side) || greater(one.right, side))
    }
}

fn precedence(bank: &Bank, left: Functor, right: Functor) -> Ordering {
    (bank.signature(left).rating.rank, left).cmp(&(bank.signature(right).rating.rank, right))
}

fn above_variable(bank: &Bank, term: Node, variable: Node) -> bool {
    term != variable && bank.contains(term, variable)
}

/// For two different terms.
fn knuth_bendix(bank: &Bank, left: Node, right: Node) -> Option<Ordering> {
    let (Some(left_head), Some(right_head)) = (bank.functor(left), bank.functor(right)) else {
        return match bank.is_variable(right) {
            true => above_variable(bank, left, right).then_some(Ordering::Greater),
            false => above_variable(bank, right, left).then_some(Ordering::Less),
        };
    };
    let mut order: Ordering =
        bank.weight(left).cmp(&bank.weight(right)).then_with(|| precedence(bank, left_head, right_head));
    if order == Ordering::Equal {
        let (&one, &other) = bank.args(left).iter().zip(bank.args(right)).find(|pair| pair.0 != pair.1)?;
        order = knuth_bendix(bank, one, other)?;
    }
    let (large, small) = if order == Ordering::Greater { (left, right) } else { (right, left) };
    has_all_variables(bank, large, small).then_some(order)
}

/// Whether each variable occurs in `large` at least as often as in `small`.
fn has_all_variables(bank: &Bank, large: Node, small: Node) -> bool {
    fn count(bank: &Bank, node: Node, by: i32, balance: &mut SmallVec<[i32; 32]>) {
        if let Some(index) = bank.as_variable(node) {
            if balance.len() <= index {
                balance.resize(index + 1, 0);
            }
            balance[index] += by;
        } else if !bank.is_ground(node) {
            bank.args(node).iter().for_each(|&arg| count(bank, arg, by, balance));
        }
    }
    if bank.is_ground(small) || bank.variable_mask(small) & !bank.variable_mask(large) != 0 {
        return bank.is_ground(small);
    }
    let mut balance: SmallVec<[i32; 32]> = SmallVec::new();
    count(bank, large, 1, &mut balance);
    count(bank, small, -1, &mut balance);
    balance.iter().all(|&surplus| surplus >= 0)
}

/// Each case tries only the comparisons that can still succeed, which keeps it polynomial.
fn path_greater(bank: &Bank, left: Node, right: Node) -> bool {
    if left == right || bank.variable_mask(right) & !bank.variable_mask(left) != 0 {
        return false;
    }
    let (Some(left_head), Some(right_head)) = (bank.functor(left), bank.functor(right)) else {
        return bank.is_variable(right) && above_variable(bank, left, right);
    };
    let (mine, theirs): (&[Node], &[Node]) = (bank.args(left), bank.args(right));
    let above_all = |from: usize| -> bool { theirs[from..].iter().all(|&arg| path_greater(bank, left, arg)) };
    let by_argument = |from: usize| mine[from..].iter().any(|&arg| arg == right || path_greater(bank, arg, right));
    match precedence(bank, left_head, right_head) {
        Ordering::Greater => above_all(0),
        Ordering::Less => by_argument(0),
        Ordering::Equal => {
            let first: usize = mine.iter().zip(theirs).take_while(|pair| pair.0 == pair.1).count();
            if path_greater(bank, mine[first], theirs[first]) { above_all(first + 1) } else { by_argument(first + 1) }
        }
    }
}
