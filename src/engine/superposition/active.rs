//! The active clauses: which of their literals are eligible, and the indexes that hold them.

use super::bank::{Bank, Node};
use super::clause::{Literal, Literals, Ticket};
use super::index::{Entry, Index};
use super::prover::Prover;
use super::strategy::Selection;
use super::subsume::Features;
use crate::logic::{Map, Op};
use smallvec::SmallVec;
use std::cmp::Ordering;

#[derive(Default)]
pub(super) struct Active {
    /// The sides of eligible equations that may be the greater.
    pub(super) sources: Index,
    /// The subterms of such sides of all eligible literals.
    pub(super) targets: Index,
    /// All other subterms, which only rewriting changes.
    pub(super) bystanders: Index,
    pub(super) disequalities: Map<(Node, Node), Ticket>,
    /// These three have an index for each sign. The unit clauses that are neither ground nor rewrite rules.
    pub(super) units: [Index; 2],
    /// The largest literal of each longer clause.
    pub(super) subsumers: [Index; 2],
    /// All literals but those of ground units.
    pub(super) literals: [Index; 2],
    /// By the slot of the clause.
    pub(super) features: Vec<Features>,
    /// For each node, the last pass over a clause that met it.
    visits: Vec<u64>,
    pass: u64,
    /// Lists for the results of searches, kept for their memory.
    spare: Vec<Vec<Entry>>,
}

impl Active {
    pub(super) fn borrow_list(&mut self) -> Vec<Entry> {
        self.spare.pop().unwrap_or_default()
    }

    pub(super) fn return_list(&mut self, mut list: Vec<Entry>) {
        list.clear();
        self.spare.push(list);
    }

    /// Adds an entry for each subterm that no pass since `since` has met. Variables and values are never replaced.
    fn subterms(&mut self, bank: &Bank, entry: Entry, since: u64, found: &mut Vec<Entry>) {
        let node: Node = entry.term;
        if bank.is_variable(node) || bank.is_value(node) || self.visits[node.index()] >= since {
            return;
        }
        self.visits[node.index()] = self.pass;
        found.push(entry);
        bank.args(node).iter().for_each(|&term| self.subterms(bank, Entry { term, ..entry }, since, found));
    }

    /// The places where superposition may go into a clause.
    pub(super) fn targets_of(&mut self, bank: &Bank, ticket: Ticket, literals: &[Literal]) -> Vec<Entry> {
        self.visits.resize(bank.count(), 0);
        let mut found: Vec<Entry> = self.borrow_list();
        for (position, literal) in (0..).zip(literals).filter(|pair| pair.1.eligible) {
            for on_right in literal.maximal_sides() {
                self.pass += 1;
                let side = Entry { term: literal.sides(on_right).0, ticket, literal: position, on_right };
                self.subterms(bank, side, self.pass, &mut found);
            }
        }
        found
    }
}

/// The sides from which superposition may go. A variable that is also an argument is never the greatest term.
pub(super) fn sources_of<'a>(
    bank: &'a Bank,
    ticket: Ticket,
    literals: &'a [Literal],
) -> impl Iterator<Item = Entry> + 'a {
    let is_shielded = move |variable: Node| -> bool {
        let mut sides = literals.iter().flat_map(|literal| [literal.left, literal.right]);
        sides.any(|side| side != variable && bank.contains(side, variable))
    };
    let equations = (0..).zip(literals).filter(|pair| pair.1.eligible && pair.1.positive);
    let sides = equations.flat_map(move |(position, literal)| {
        let entry =
            move |on_right: bool| Entry { term: literal.sides(on_right).0, ticket, literal: position, on_right };
        literal.maximal_sides().map(entry)
    });
    sides.filter(move |side| !(bank.is_value(side.term) || bank.is_variable(side.term) && is_shielded(side.term)))
}

/// The number of symbols in a term that are no variables.
fn symbols(bank: &Bank, node: Node) -> u32 {
    match bank.is_ground(node) {
        true => bank.size(node),
        false => {
            u32::from(!bank.is_variable(node)) + bank.args(node).iter().map(|&arg| symbols(bank, arg)).sum::<u32>()
        }
    }
}

/// A comparison of variables and numerals is a constraint for arithmetic to settle, not something to resolve on.
fn is_constraint(bank: &Bank, literal: Literal) -> bool {
    bank.op(literal.left) == Some(Op::Le)
        && bank.args(literal.left).iter().all(|&arg| bank.is_variable(arg) || bank.is_value(arg))
}

impl Prover {
    /// Puts the greater side of each literal on the left, and marks the eligible ones.
    pub(super) fn orient(&mut self, ticket: Ticket) {
        let (bank, order) = (&self.bank, self.strategy.order);
        let mut literals: Literals = std::mem::take(&mut self.store[ticket].literals);
        for literal in &mut literals {
            let comparison: Option<Ordering> = order.compare(bank, literal.left, literal.right);
            (literal.left, literal.right) = literal.sides(comparison == Some(Ordering::Less));
            literal.oriented = comparison.is_some();
        }
        let mut maximal: SmallVec<[usize; 8]> = SmallVec::new();
        let mut comparisons: usize = literals.len();
        for (position, &literal) in literals.iter().enumerate() {
            comparisons += maximal.len();
            if !maximal.iter().any(|&other| order.literal_greater(bank, literals[other], literal)) {
                maximal.retain(|other| !order.literal_greater(bank, literal, literals[*other]));
                maximal.push(position);
            }
        }
        maximal.into_iter().for_each(|position| literals[position].eligible = true);
        let selected: Option<usize> = if literals.len() > 1 { self.select(&literals) } else { None };
        if let Some(selected) = selected {
            literals.iter_mut().enumerate().for_each(|(position, literal)| literal.eligible = position == selected);
        }
        self.bank.ticks += 10 * comparisons as u64;
        self.store[ticket].literals = literals;
    }

    /// So far, the maximal literals are the eligible ones.
    fn select(&self, literals: &[Literal]) -> Option<usize> {
        let bank: &Bank = &self.bank;
        let specificity = |literal: Literal| -> u32 {
            (symbols(bank, literal.left) + symbols(bank, literal.right)) - u32::from(literal.right == Node::TRUE)
        };
        let best = |fits: &dyn Fn(Literal) -> bool| -> Option<usize> {
            let is_candidate = |literal: Literal| !literal.positive && !is_constraint(bank, literal) && fits(literal);
            let candidates = (0..literals.len()).rev().filter(|&position| is_candidate(literals[position]));
            candidates.max_by_key(|&at| (specificity(literals[at]), literals[at].eligible, literals[at].size(bank)))
        };
        match self.strategy.selection {
            Selection::Specific => best(&|literal| literal.eligible || specificity(literal) > 1),
            Selection::Largest => best(&|literal| literal.eligible || literal.size(bank) == literals[0].size(bank)),
            Selection::Maximal => best(&|literal| literal.eligible),
            Selection::Ambiguous => {
                let is_ambiguous: bool = literals.iter().filter(|literal| literal.eligible).count() > 1;
                best(&|literal| is_ambiguous || literal.eligible)
            }
        }
    }

    /// Enters an oriented clause in the indexes.
    pub(super) fn activate(&mut self, ticket: Ticket) {
        self.expose(ticket);
        let Self { bank, store, active, .. } = self;
        let literals: &[Literal] = &store[ticket].literals;
        let (first, sign): (Literal, usize) = (literals[0], usize::from(literals[0].positive));
        let entry = Entry { term: first.left, ticket, literal: 0, on_right: false };
        if literals.len() > 1 {
            active.subsumers[sign].insert(bank, store, &[first.left, first.right], entry);
        } else if !first.positive && first.is_ground(bank) {
            active.disequalities.insert(first.atom(), ticket);
        } else if !(first.positive && first.oriented) {
            active.units[sign].insert(bank, store, &[first.left, first.right], entry);
        }
        if literals.len() == 1 && first.positive {
            self.rules.add(bank, store, ticket);
        }
        let mut sources: Vec<Entry> = active.borrow_list();
        sources.extend(sources_of(bank, ticket, literals));
        for &source in &sources {
            self.active.sources.insert(&mut self.bank, &self.store, &[source.term], source);
            self.values.note_source(&self.bank, source);
            self.note_replaceable(source.term);
        }
        self.active.return_list(sources);
    }

    /// Enters a clause in the indexes through which others find it, and has its support watched.
    pub(super) fn expose(&mut self, ticket: Ticket) {
        let Self { bank, store, active, .. } = self;
        self.assumptions.watch(store, ticket, &store[ticket].support);
        let literals: &[Literal] = &store[ticket].literals;
        let since: u64 = active.pass + 1;
        let mut found: Vec<Entry> = active.targets_of(bank, ticket, literals);
        found.drain(..).for_each(|target| active.targets.insert(bank, store, &[target.term], target));
        active.pass += 1;
        let is_ground_unit: bool = literals.len() == 1 && literals[0].is_ground(bank);
        for (position, literal) in (0..).zip(literals) {
            let entry = Entry { term: literal.left, ticket, literal: position, on_right: false };
            active.subterms(bank, entry, since, &mut found);
            active.subterms(bank, Entry { term: literal.right, on_right: true, ..entry }, since, &mut found);
            if !is_ground_unit {
                active.literals[usize::from(literal.positive)].insert(
                    bank,
                    store,
                    &[literal.left, literal.right],
                    entry,
                );
            }
        }
        found.iter().for_each(|&subterm| active.bystanders.insert(bank, store, &[subterm.term], subterm));
        active.return_list(found);
        if !is_ground_unit {
            active.features.resize(active.features.len().max(ticket.slot() + 1), Features::default());
            active.features[ticket.slot()] = Features::of(bank, literals);
        }
    }
}
