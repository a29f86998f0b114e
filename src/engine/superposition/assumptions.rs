//! What a clause depends on, as in Voronkov's AVATAR.
//!
//! An assumption is a formula of the branch or a component of a split clause. A clause goes when one of its assumptions
//! is retracted. A clause that was simplified under further assumptions is only frozen, and comes back when one of
//! those is. The assumptions of an empty clause are a conflict set.
//!
//! Definitions hold in every branch, but only some branches need them. They are loaded in a stack of scopes, which act
//! like assumptions but stay out of the conflict sets.

use super::clause::{Literals, Store, Ticket, push_pruning};
use crate::engine::sat::Lit;
use crate::logic::{Term, handle};
use smallvec::SmallVec;

handle!(Assumption);

/// Later scopes have larger numbers, and end no later than those below them. The default never ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Scope(u64);

#[derive(Clone, Debug, Default)]
pub(super) struct Support {
    /// Sorted.
    pub(super) assumptions: SmallVec<[Assumption; 4]>,
    pub(super) scope: Scope,
}

impl Support {
    pub(super) fn of(assumption: Assumption) -> Self {
        Self { assumptions: SmallVec::from_slice(&[assumption]), scope: Scope::default() }
    }

    pub(super) fn clear(&mut self) {
        self.assumptions.clear();
        self.scope = Scope::default();
    }

    #[inline]
    pub(super) fn add(&mut self, other: &Self) {
        self.scope = self.scope.max(other.scope);
        let mut at: usize = 0;
        for &assumption in &other.assumptions {
            while self.assumptions.get(at).is_some_and(|&mine| mine < assumption) {
                at += 1;
            }
            if self.assumptions.get(at) != Some(&assumption) {
                self.assumptions.insert(at, assumption);
            }
        }
    }

    /// Whether `other` holds for as long as this does.
    pub(super) fn includes(&self, other: &Self) -> bool {
        let mut mine = self.assumptions.iter();
        other.scope <= self.scope && other.assumptions.iter().all(|wanted| mine.any(|had| had == wanted))
    }
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Branch(Term),
    Component(Literals),
}

pub(super) struct Entry {
    pub(super) meaning: Meaning,
    /// Its literal in the SAT core, once a clause there mentions it.
    pub(super) lit: Option<Lit>,
    pub(super) holds: bool,
    watchers: Vec<Ticket>,
}

#[derive(Default)]
pub(super) struct Assumptions {
    entries: Vec<Entry>,
    scopes: Vec<(Scope, Vec<Ticket>)>,
    last_scope: Scope,
    /// The watchers of what was retracted, not yet dealt with.
    pub(super) shaken: Vec<Ticket>,
}

impl Assumptions {
    pub(super) fn declare(&mut self, meaning: Meaning, lit: Option<Lit>) -> Assumption {
        self.entries.push(Entry { meaning, lit, holds: false, watchers: vec![] });
        Assumption::at(self.entries.len() - 1)
    }

    pub(super) fn retract(&mut self, assumption: Assumption) {
        let entry: &mut Entry = &mut self.entries[assumption.index()];
        entry.holds = false;
        self.shaken.append(&mut entry.watchers);
    }

    pub(super) fn open_scope(&mut self) -> Scope {
        self.last_scope.0 += 1;
        self.scopes.push((self.last_scope, vec![]));
        self.last_scope
    }

    pub(super) fn close_scope(&mut self) {
        self.shaken.extend(self.scopes.pop().into_iter().flat_map(|scope| scope.1));
    }

    fn position(&self, scope: Scope) -> Option<usize> {
        self.scopes.binary_search_by_key(&scope, |open| open.0).ok()
    }

    pub(super) fn hold(&self, support: &Support) -> bool {
        support.assumptions.iter().all(|&assumption| self[assumption].holds)
            && (support.scope == Scope::default() || self.position(support.scope).is_some())
    }

    /// The ticket is shaken when a part of the support is retracted.
    pub(super) fn watch(&mut self, store: &Store, ticket: Ticket, support: &Support) {
        for assumption in &support.assumptions {
            push_pruning(&mut self.entries[assumption.index()].watchers, ticket, |&old| store.is_current(old));
        }
        if support.scope != Scope::default()
            && let Some(position) = self.position(support.scope)
        {
            push_pruning(&mut self.scopes[position].1, ticket, |&old| store.is_current(old));
        }
    }
}

impl std::ops::Index<Assumption> for Assumptions {
    type Output = Entry;
    #[inline]
    fn index(&self, assumption: Assumption) -> &Entry {
        &self.entries[assumption.index()]
    }
}

impl std::ops::IndexMut<Assumption> for Assumptions {
    fn index_mut(&mut self, assumption: Assumption) -> &mut Entry {
        &mut self.entries[assumption.index()]
    }
}
