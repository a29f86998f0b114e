//! Subsumption and subsumption resolution, forward and backward.
//!
//! `C` subsumes `D` if an instance of `C` is part of `D`. If it is so but for the sign of one literal, that literal is
//! cut from `D`. An index on literals finds the candidates, and feature vectors rule most of them out.

use super::bank::{Bank, Node};
use super::clause::{Literal, Literals, Store, Ticket};
use super::index::{Entry, Index, Want};
use super::prover::Prover;
use super::simplify::Care;
use super::unify::Matcher;

/// Subsumption is NP-complete. A test that tries more pairs of literals than this fails.
const MAX_TRIES: u32 = 2000;
/// Longer clauses are left alone.
const MAX_LITERALS: usize = 64;

/// Counts that can only grow from a clause to one that it subsumes, whatever the signs.
#[derive(Clone, Copy, Default)]
pub(super) struct Features {
    /// Sixteen counters of seven bits: the literals, and the symbols in fifteen groups.
    counts: u128,
    /// Which symbols occur, in another grouping.
    present: u64,
}

impl Features {
    const CARRIES: u128 = u128::from_ne_bytes([0x80; 16]);

    pub(super) fn of(bank: &Bank, literals: &[Literal]) -> Self {
        fn count(bank: &Bank, node: Node, counts: &mut [u8; 16], present: &mut u64) {
            if let Some(functor) = bank.functor(node) {
                let counter: &mut u8 = &mut counts[functor.index() % 15];
                *counter = (*counter + 1).min(0x7f);
                *present |= 1 << (functor.index() % 64);
                bank.args(node).iter().for_each(|&arg| count(bank, arg, counts, present));
            }
        }
        let (mut counts, mut present): ([u8; 16], u64) = Default::default();
        counts[15] = literals.len().min(0x7f) as u8;
        for side in literals.iter().flat_map(|literal| [literal.left, literal.right]) {
            count(bank, side, &mut counts, &mut present);
        }
        Self { counts: u128::from_ne_bytes(counts), present }
    }

    #[inline]
    fn at_most(&self, other: &Self) -> bool {
        self.present & !other.present == 0
            && ((other.counts | Self::CARRIES) - self.counts) & Self::CARRIES == Self::CARRIES
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Embedding {
    Subsumes,
    Cuts(usize),
}

/// A search for an instance of one clause among the literals of another.
struct Embedder<'a> {
    bank: &'a Bank,
    matcher: &'a mut Matcher,
    special: &'a [Literal],
    tries: u32,
}

impl Embedder<'_> {
    /// Places the literals on those not in the mask `taken`.
    fn place(&mut self, general: &[Literal], taken: u64, so_far: Embedding) -> Option<Embedding> {
        let Some((&pattern, rest)) = general.split_first() else { return Some(so_far) };
        (0..self.special.len()).filter(|position| taken >> position & 1 == 0).find_map(|position| {
            let outcome: Embedding = match so_far {
                _ if self.special[position].positive == pattern.positive => so_far,
                Embedding::Subsumes => Embedding::Cuts(position),
                Embedding::Cuts(_) => return None,
            };
            self.place_at(pattern, position, rest, taken, outcome)
        })
    }

    fn place_at(
        &mut self,
        pattern: Literal,
        at: usize,
        rest: &[Literal],
        taken: u64,
        outcome: Embedding,
    ) -> Option<Embedding> {
        let (literal, mark): (Literal, usize) = (self.special[at], self.matcher.mark());
        let ways: usize = if pattern.right == Node::TRUE && literal.right == Node::TRUE { 1 } else { 2 };
        for (left, right) in [false, true].into_iter().take(ways).map(|flipped| literal.sides(flipped)) {
            self.tries += 1;
            if self.tries < MAX_TRIES
                && self.matcher.extend(self.bank, pattern.left, left)
                && self.matcher.extend(self.bank, pattern.right, right)
                && let Some(found) = self.place(rest, taken | 1 << at, outcome)
            {
                return Some(found);
            }
            self.matcher.undo(mark);
        }
        None
    }
}

/// Embeds `general` with its first literal at a given position. The matcher keeps the substitution.
fn embed(
    bank: &mut Bank,
    matcher: &mut Matcher,
    general: &[Literal],
    special: &[Literal],
    at: usize,
) -> Option<Embedding> {
    matcher.undo(0);
    let outcome: Embedding =
        if general[0].positive == special[at].positive { Embedding::Subsumes } else { Embedding::Cuts(at) };
    let mut embedder = Embedder { bank, matcher, special, tries: 0 };
    let found: Option<Embedding> = embedder.place_at(general[0], at, &general[1..], 0, outcome);
    bank.ticks += 2 + 2 * u64::from(embedder.tries);
    found
}

impl Prover {
    /// Cuts literals with the active clauses. True if one of them subsumes the clause.
    pub(super) fn is_subsumed(&mut self, literals: &mut Literals, care: Care) -> bool {
        let Self { active, .. } = self;
        let use_longer: bool = care == Care::Thorough && literals.len() > 1;
        let is_idle = |indexes: &[Index; 2]| -> bool { indexes.iter().all(Index::is_empty) };
        if literals.len() > MAX_LITERALS || is_idle(&active.units) && (!use_longer || is_idle(&active.subsumers)) {
            return false;
        }
        let mut found: Vec<Entry> = active.borrow_list();
        let features: Option<Features> = use_longer.then(|| Features::of(&self.bank, literals));
        let mut position: usize = 0;
        while let Some(&literal) = literals.get(position) {
            let Self { bank, store, active, matcher, .. } = self;
            found.clear();
            find_literal(&mut active.units, bank, store, literal, Want::Generalizations, &mut found);
            if let Some(features) = &features {
                find_literal(&mut active.subsumers, bank, store, literal, Want::Generalizations, &mut found);
                found.retain(|entry| active.features[entry.ticket.slot()].at_most(features));
            }
            let embedding = |entry: &Entry| {
                Some((entry.ticket, embed(bank, matcher, &store[entry.ticket].literals, literals, position)?))
            };
            let Some((ticket, embedding)) = found.iter().find_map(embedding) else {
                position += 1;
                continue;
            };
            self.rely_on(ticket);
            let Embedding::Cuts(cut) = embedding else {
                self.counters.subsumed += 1;
                break;
            };
            self.counters.cut += 1;
            literals.remove(cut);
            position -= usize::from(cut < position);
        }
        self.active.return_list(found);
        position < literals.len()
    }

    /// Recalls the clauses that a new one subsumes or cuts.
    pub(super) fn subsume_others(&mut self, ticket: Ticket) {
        let mut found: Vec<Entry> = self.active.borrow_list();
        let general: Literals = self.store[ticket].literals.clone();
        find_literal(&mut self.active.literals, &mut self.bank, &self.store, general[0], Want::Instances, &mut found);
        let features: Features =
            if found.is_empty() { Features::default() } else { Features::of(&self.bank, &general) };
        for entry in &found {
            let special: &[Literal] = &self.store[entry.ticket].literals;
            if features.at_most(&self.active.features[entry.ticket.slot()])
                && self.store.is_current(entry.ticket)
                && special.len() <= MAX_LITERALS
                && embed(&mut self.bank, &mut self.matcher, &general, special, entry.literal as usize).is_some()
            {
                self.recall(entry.ticket);
            }
        }
        self.active.return_list(found);
    }
}

/// Adds the entries of either sign for a literal, read in both directions.
fn find_literal(
    indexes: &mut [Index; 2],
    bank: &mut Bank,
    store: &Store,
    literal: Literal,
    want: Want,
    found: &mut Vec<Entry>,
) {
    for sign in [literal.positive, !literal.positive] {
        indexes[usize::from(sign)].find(bank, store, &[literal.left, literal.right], want, found);
        if literal.right != Node::TRUE {
            indexes[usize::from(sign)].find(bank, store, &[literal.right, literal.left], want, found);
        }
    }
}
