//! A discrimination tree over the first symbols of terms. It finds candidates for matching and unification.
//!
//! Nothing is ever removed by name. An entry lapses with its clause's ticket, and is dropped when a search meets it.

use super::bank::{Bank, Functor, Node};
use super::clause::{Store, Ticket, push_pruning};
use smallvec::SmallVec;

const DEPTH: usize = 14;
/// The key of every variable. It sorts last.
const ANY: u32 = u32::MAX;

/// A term in one side of one literal of a clause.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) term: Node,
    pub(super) ticket: Ticket,
    pub(super) literal: u32,
    pub(super) on_right: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    Generalizations,
    Instances,
    Unifiers,
}

#[derive(Default)]
struct Branch {
    /// Sorted by key. A leaf has none.
    children: SmallVec<[(u32, u32); 2]>,
    entries: Vec<Entry>,
}

pub(super) struct Index {
    branches: Vec<Branch>,
    unused: Vec<u32>,
    /// The subterms that a walk has yet to read, the next one last.
    ahead: Vec<Node>,
}

impl Default for Index {
    fn default() -> Self {
        Self { branches: vec![Branch::default()], unused: vec![], ahead: vec![] }
    }
}

struct Search<'a> {
    bank: &'a Bank,
    store: &'a Store,
    want: Want,
    found: &'a mut Vec<Entry>,
    visits: u64,
}

fn key(bank: &Bank, node: Node) -> u32 {
    bank.functor(node).map_or(ANY, |functor| functor.index() as u32)
}

impl Index {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.branches[0].children.is_empty()
    }

    /// All paths of one index have the same number of terms.
    pub(super) fn insert(&mut self, bank: &mut Bank, store: &Store, path: &[Node], entry: Entry) {
        self.ahead.clear();
        self.look_ahead(path);
        let mut at: usize = 0;
        for _ in 0..DEPTH {
            let Some(node) = self.ahead.pop() else { break };
            self.look_ahead(bank.args(node));
            bank.ticks += 3;
            at = self.child_or_new(at, key(bank, node));
        }
        push_pruning(&mut self.branches[at].entries, entry, |old| store.is_current(old.ticket));
    }

    #[inline]
    fn look_ahead(&mut self, nodes: &[Node]) {
        for position in (0..nodes.len()).rev() {
            self.ahead.push(nodes[position]);
        }
    }

    fn child_or_new(&mut self, at: usize, key: u32) -> usize {
        match self.branches[at].children.binary_search_by_key(&key, |child| child.0) {
            Ok(position) => self.branches[at].children[position].1 as usize,
            Err(position) => {
                let child: u32 = self.unused.pop().unwrap_or_else(|| {
                    self.branches.push(Branch::default());
                    self.branches.len() as u32 - 1
                });
                self.branches[at].children.insert(position, (key, child));
                child as usize
            }
        }
    }

    /// Adds the candidates to `found`.
    #[inline]
    pub(super) fn find(&mut self, bank: &mut Bank, store: &Store, path: &[Node], want: Want, found: &mut Vec<Entry>) {
        if self.is_empty() {
            return;
        }
        self.ahead.clear();
        self.look_ahead(path);
        let mut search = Search { bank, store, want, found, visits: 0 };
        self.walk(0, 0, &mut search);
        bank.ticks += search.visits;
    }

    /// `skip` subterms of the stored paths lie under a variable of the query. True if nothing is left in the branch.
    fn walk(&mut self, at: usize, skip: u32, search: &mut Search<'_>) -> bool {
        search.visits += 2;
        if self.branches[at].children.is_empty() {
            let entries: &mut Vec<Entry> = &mut self.branches[at].entries;
            search.visits += 2 * entries.len() as u64;
            entries.retain(|entry| search.store.is_current(entry.ticket));
            search.found.extend_from_slice(entries);
            return entries.is_empty();
        }
        if skip > 0 {
            self.walk_all(at, skip - 1, search);
        } else if let Some(node) = self.ahead.pop() {
            let key: u32 = key(search.bank, node);
            if key == ANY && search.want != Want::Generalizations {
                self.walk_all(at, 0, search);
            } else {
                let last: usize = self.branches[at].children.len() - 1;
                if search.want != Want::Instances && self.branches[at].children[last].0 == ANY {
                    self.walk_child(at, last, 0, search);
                }
                if key != ANY
                    && let Ok(position) = self.branches[at].children.binary_search_by_key(&key, |child| child.0)
                {
                    let length: usize = self.ahead.len();
                    self.look_ahead(search.bank.args(node));
                    self.walk_child(at, position, 0, search);
                    self.ahead.truncate(length);
                }
            }
            self.ahead.push(node);
        }
        self.branches[at].children.is_empty()
    }

    fn walk_all(&mut self, at: usize, skip: u32, search: &mut Search<'_>) {
        for position in (0..self.branches[at].children.len()).rev() {
            let arity: u32 = match self.branches[at].children[position].0 {
                ANY => 0,
                key => search.bank.signature(Functor::at(key as usize)).arity,
            };
            self.walk_child(at, position, skip + arity, search);
        }
    }

    #[inline]
    fn walk_child(&mut self, at: usize, position: usize, skip: u32, search: &mut Search<'_>) {
        let child: u32 = self.branches[at].children[position].1;
        if self.walk(child as usize, skip, search) {
            self.branches[at].children.remove(position);
            self.unused.push(child);
        }
    }
}
