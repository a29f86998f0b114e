//! Values in the inference rules, after Schulz and Bonacina's "On Handling Distinct Objects in the Superposition
//! Calculus". Values are the least terms and an equation between two of them is false, so their disequalities are
//! needed only by an equation with a bare variable as its greater side. Such a clause may bound the size of a sort.

use super::assumptions::{Assumption, Support};
use super::bank::{Bank, Node};
use super::clause::{Clause, Literal, Ticket};
use super::index::Entry;
use super::prover::Prover;
use super::unify::Parent;
use crate::evidence::Context;
use crate::logic::{Map, Set, Sort, Symbol, SymbolKind, Term, Terms};
use crate::prepare::clauses::BlockId;

/// The instances that one round adds, before other clauses get their turn.
const MAX_INSTANCES: usize = 1000;

/// A value, with the formula of the branch to which it owes its existence.
type Present = (Node, Option<Assumption>);

#[derive(Default)]
pub(super) struct Values {
    /// The bare variables from which superposition goes.
    bare: Vec<Entry>,
    present: Map<Sort, Vec<Present>>,
    separated: Set<(Ticket, u32, Node, Node)>,
}

impl Values {
    pub(super) fn note_source(&mut self, bank: &Bank, source: Entry) {
        if bank.is_variable(source.term) {
            self.bare.push(source);
        }
    }

    pub(super) fn forget_branch(&mut self) {
        self.present.clear();
        self.separated.clear();
    }
}

impl Prover {
    /// Whether an active clause may limit the size of the sort. If none does, there is a model in which it is infinite.
    pub(super) fn bounds(&self, sort: Sort) -> bool {
        self.values.bare.iter().any(|bare| self.store.is_current(bare.ticket) && self.bank.sort(bare.term) == sort)
    }

    /// A bounded sort with distinct objects that the branch does not mention, and that may not fit in it.
    pub(super) fn crowded_sort(&self, terms: &Terms) -> Option<Sort> {
        if self.values.bare.is_empty() {
            return None;
        }
        let mut declared: Map<Sort, usize> = Map::default();
        for symbol in (0..terms.symbol_count()).map(|index| terms.symbol(Symbol::at(index))) {
            *declared.entry(symbol.result).or_default() += usize::from(symbol.kind == SymbolKind::Value);
        }
        let present = |sort: Sort| -> usize { self.values.present.get(&sort).map_or(0, Vec::len).max(1) };
        declared.into_iter().find(|&(sort, count)| count > present(sort) && self.bounds(sort)).map(|found| found.0)
    }

    /// Adds the instances in which a bare variable's equation is one between different values. False if none is new.
    pub(super) fn separate_values(&mut self, cx: &mut Context) -> bool {
        self.values.bare.retain(|bare| self.store.is_current(bare.ticket));
        let mut added: usize = 0;
        for bare in self.values.bare.clone() {
            let literal: Literal = self.store[bare.ticket].literals[bare.literal as usize];
            let other: Node = literal.sides(bare.on_right).1;
            let values: Vec<Present> = self.present_values(cx, self.bank.sort(bare.term));
            let partners: &[Present] = match self.bank.is_variable(other) {
                true => &values,
                false if self.bank.is_value(other) => &[(other, None)],
                false => &[],
            };
            for (&one, &two) in values.iter().flat_map(|one| partners.iter().map(move |two| (one, two))) {
                let key = (bare.ticket, bare.literal, one.0.min(two.0), one.0.max(two.0));
                if one.0 != two.0 && self.values.separated.insert(key) {
                    self.separate(bare.ticket, [(bare.term, one), (other, two)]);
                    added += 1;
                }
                if added >= MAX_INSTANCES {
                    return true;
                }
            }
        }
        added > 0
    }

    fn separate(&mut self, ticket: Ticket, sides: [(Node, Present); 2]) {
        self.unifier.reset();
        for (side, (value, _)) in sides {
            self.unifier.unify(&self.bank, (side, Parent::First), (value, Parent::First));
        }
        let mut instance: Clause = self.instantiate(ticket);
        sides.iter().filter_map(|side| side.1.1).for_each(|sponsor| instance.support.add(&Support::of(sponsor)));
        instance.record = self.journal.derive(&instance);
        self.admit(instance);
    }

    fn present_values(&mut self, cx: &mut Context, sort: Sort) -> Vec<Present> {
        if let Some(known) = self.values.present.get(&sort) {
            return known.clone();
        }
        let constructors: Vec<Symbol> =
            cx.terms.constructors(sort).iter().filter(|c| c.selectors.is_empty()).map(|c| c.symbol).collect();
        let mut found: Vec<(Term, Option<Assumption>)> = vec![(Term::TRUE, None), (Term::FALSE, None)];
        found.extend(constructors.into_iter().map(|constructor| (cx.terms.app(constructor, &[]), None)));
        let permanent = self.clausifier.permanent().iter().map(|&block| (block, None));
        let mut reached: Set<BlockId> = Set::default();
        for (root, sponsor) in
            permanent.chain(self.loaded.branch.iter().map(|part| (part.block, Some(part.assumption))))
        {
            for block in self.clausifier.reach(&[root], &mut reached).into_iter().map(|id| self.clausifier.block(id)) {
                let literals = block.clauses.iter().flat_map(|clause| &clause.literals);
                let members = block.distinct.iter().flat_map(|group| group.terms.iter().copied());
                let roots: Vec<Term> =
                    literals.flat_map(|literal| [literal.left, literal.right]).chain(members).collect();
                found.extend(cx.terms.post_order(&roots, |_| true).into_iter().map(|term| (term, sponsor)));
            }
        }
        let mut seen: Set<Term> = Set::default();
        found.retain(|&(term, _)| cx.terms.is_value(term) && cx.terms.sort(term) == sort && seen.insert(term));
        let present: Vec<Present> =
            found.into_iter().map(|(term, sponsor)| (self.import(&cx.terms, term, &mut vec![]), sponsor)).collect();
        self.values.present.insert(sort, present.clone());
        present
    }
}
