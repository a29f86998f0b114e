//! The choices that make a search, and the schedule that combines them.

use super::bank::Rating;
use super::order::Order;
use crate::logic::{Map, Op, Sort, Term, Terms};
use crate::prepare::clauses::{Block, Clausifier, Flattening};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Precedence {
    /// The clausifier's, which makes the theories of [REW] terminate.
    Good,
    /// Rare symbols are greater, and constants least.
    Rarity,
    /// Symbols with more arguments are greater, and then rare ones.
    Arity,
    /// As `Rarity`, with all predicates above all functions and heavier.
    Predicates,
}

/// Which negative literal, if any, is the only one that inferences use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Selection {
    /// The most specific one that has an argument other than a variable, or else one that is maximal.
    Specific,
    /// The most specific one that is maximal, or as large as any literal.
    Largest,
    /// Only one that is maximal.
    Maximal,
    /// The most specific one, unless a single literal is maximal.
    Ambiguous,
}

/// When a clause that has parts without a common variable is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Splitting {
    /// When nothing else is left to do, so that all units have had their say.
    Last,
    AtOnce,
    /// Only if it is very long.
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Queue {
    Size,
    Age,
    /// By the cost of the symbols, times a penalty for clauses that descend from axioms alone.
    Cost,
    /// The input and the goal's descendants go first, by cost or by age.
    GoalCost,
    GoalAge,
}

#[derive(Clone, Debug)]
pub(super) struct Strategy {
    pub(super) name: &'static str,
    pub(super) flattening: Flattening,
    pub(super) order: Order,
    pub(super) precedence: Precedence,
    pub(super) selection: Selection,
    pub(super) splitting: Splitting,
    /// Each with the number of clauses that it gives in its turn.
    pub(super) queues: &'static [(Queue, u8)],
    /// Of a variable, of a symbol of the goal, and of any other.
    pub(super) costs: [u8; 3],
    /// The length of its turns, relative to the others'.
    pub(super) share: u64,
}

/// For the fragments that are known to terminate: there all clauses must be processed, so the small ones go first.
const DECISION: Strategy = Strategy {
    name: "decision",
    flattening: Flattening::All,
    order: Order::KnuthBendix,
    precedence: Precedence::Good,
    selection: Selection::Largest,
    splitting: Splitting::Last,
    queues: &[(Queue::Size, 1)],
    costs: [1, 1, 1],
    share: 3,
};

/// Both decide those fragments. Where the cases are too many, whole clauses may still have a short refutation.
pub(super) const DECISIONS: &[Strategy] =
    &[DECISION, Strategy { name: "decision without splitting", splitting: Splitting::Never, share: 1, ..DECISION }];

const SEARCH: Strategy = Strategy {
    name: "flat",
    selection: Selection::Maximal,
    splitting: Splitting::AtOnce,
    queues: &[(Queue::GoalCost, 3), (Queue::Size, 1), (Queue::GoalAge, 1), (Queue::Age, 1)],
    costs: [1, 1, 3],
    share: 2,
    ..DECISION
};

/// For all other problems. Out of random strategies, each was the best complement to those before it on verification
/// conditions. The first flattens all terms, because it takes over the clauses by which the schedule was chosen.
pub(super) const SCHEDULE: &[Strategy] = &[
    SEARCH,
    Strategy {
        name: "goal first",
        flattening: Flattening::Auto,
        precedence: Precedence::Rarity,
        queues: &[(Queue::GoalCost, 8), (Queue::GoalAge, 2), (Queue::Size, 1)],
        costs: [1, 1, 5],
        ..SEARCH
    },
    Strategy {
        name: "few variables",
        flattening: Flattening::Auto,
        precedence: Precedence::Arity,
        selection: Selection::Ambiguous,
        queues: &[(Queue::Cost, 9), (Queue::Age, 1)],
        costs: [4, 1, 5],
        ..SEARCH
    },
    Strategy {
        name: "predicates first",
        precedence: Precedence::Predicates,
        selection: Selection::Specific,
        costs: [2, 1, 3],
        share: 1,
        ..SEARCH
    },
    Strategy {
        name: "path ordering",
        order: Order::LexicographicPath,
        precedence: Precedence::Arity,
        costs: [3, 2, 2],
        share: 1,
        ..SEARCH
    },
    Strategy {
        name: "without splitting",
        flattening: Flattening::Auto,
        splitting: Splitting::Never,
        costs: [1, 1, 5],
        share: 1,
        ..SEARCH
    },
];

/// How often each operator occurs in the input, and whether it does in the goal.
#[derive(Default)]
pub(super) struct Census(Map<Op, (u32, bool)>);

impl Census {
    pub(super) fn count(&mut self, terms: &Terms, block: &Block) {
        for clause in &block.clauses {
            let mut stack: Vec<Term> =
                clause.literals.iter().flat_map(|literal| [literal.left, literal.right]).collect();
            while let Some(term) = stack.pop() {
                let entry: &mut (u32, bool) = self.0.entry(terms.op(term)).or_default();
                *entry = (entry.0.saturating_add(1), entry.1 || clause.goal);
                stack.extend(terms.args(term));
            }
        }
    }
}

impl Strategy {
    /// Whether [`Self::rate`] reads the census.
    pub(super) fn needs_census(&self) -> bool {
        self.precedence != Precedence::Good || self.costs[1] != self.costs[2]
    }

    pub(super) fn rate(&self, terms: &Terms, clausifier: &Clausifier, census: &Census, term: Term) -> Rating {
        let (count, in_goal): (u32, bool) = census.0.get(&terms.op(term)).copied().unwrap_or_default();
        let (arity, rarity): (u64, u64) = (terms.args(term).len() as u64, 1 + u64::from(u32::MAX - count));
        let is_heavy: bool = self.precedence == Precedence::Predicates && terms.sort(term) == Sort::BOOL && arity > 0;
        let rank: u64 = match self.precedence {
            Precedence::Good => clausifier.rank(terms, term),
            _ if terms.is_value(term) => 0,
            Precedence::Arity => arity << 33 | rarity,
            Precedence::Rarity | Precedence::Predicates => (arity.min(1) + u64::from(is_heavy)) << 33 | rarity,
        };
        let cost: u8 = if in_goal { self.costs[1] } else { self.costs[2] };
        Rating { rank, weight: if is_heavy { 100 } else { 1 }, cost: u32::from(cost) }
    }
}
