//! Groups of constants that differ from each other, without a clause for each pair.
//!
//! The pairs simplify other clauses as they are. Only an equation that may replace a member needs clauses to go into,
//! and then that member's pairs are spelled out.

use super::assumptions::{Assumptions, Support};
use super::bank::Node;
use super::clause::{Clause, Literal, Literals, Ticket};
use super::index::{Entry, Want};
use super::journal::Record;
use super::prover::Prover;
use crate::evidence::Step;
use crate::logic::{Map, Set, Term};
use std::collections::VecDeque;

struct Group {
    members: Vec<Node>,
    support: Support,
    /// The `distinct` of the members, and the step that concludes it.
    formula: Term,
    step: Step,
    spelled_out: Set<Node>,
    is_queued: bool,
}

#[derive(Default)]
pub(super) struct Groups {
    all: Vec<Group>,
    of_member: Map<Node, Vec<usize>>,
    queued: VecDeque<Node>,
    /// The given clauses until the next member leaves the queue.
    pause: usize,
}

impl Groups {
    /// Forgets the groups that have lost their support.
    pub(super) fn prune(&mut self, assumptions: &Assumptions) {
        if self.all.iter().all(|group| assumptions.hold(&group.support)) {
            return;
        }
        self.of_member.clear();
        let kept = std::mem::take(&mut self.all).into_iter().filter(|group| assumptions.hold(&group.support));
        kept.for_each(|group| self.add(group));
    }

    fn add(&mut self, group: Group) {
        group.members.iter().for_each(|&member| self.of_member.entry(member).or_default().push(self.all.len()));
        self.all.push(group);
    }
}

impl Prover {
    pub(super) fn add_group(&mut self, members: Vec<Node>, support: Support, formula: Term, step: Step) {
        self.groups.add(Group {
            members: members.clone(),
            support,
            formula,
            step,
            spelled_out: Set::default(),
            is_queued: false,
        });
        let mut sources: Vec<Entry> = self.active.borrow_list();
        for member in members {
            self.active.sources.find(&mut self.bank, &self.store, &[member], Want::Unifiers, &mut sources);
            sources.drain(..).for_each(|source| self.note_replaceable(source.term));
        }
        self.active.return_list(sources);
    }

    /// An active equation may replace this term. A variable may stand for any member, and all pairs at once would swamp
    /// the search, so the members then queue up.
    pub(super) fn note_replaceable(&mut self, source: Node) {
        let Groups { all, queued, .. } = &mut self.groups;
        if !self.bank.is_variable(source) {
            return self.spell_out(source);
        }
        for group in all.iter_mut().filter(|group| self.bank.sort(group.members[0]) == self.bank.sort(source)) {
            if !std::mem::replace(&mut group.is_queued, true) {
                queued.extend(&group.members);
            }
        }
    }

    /// Spells out the pairs of the next member in the queue, if the search is idle or has had time for the last one's.
    pub(super) fn spell_out_next(&mut self, is_idle: bool) -> bool {
        let Groups { queued, pause, .. } = &mut self.groups;
        *pause = pause.saturating_sub(1);
        let next: Option<Node> = if is_idle || *pause == 0 { queued.pop_front() } else { None };
        if let Some(member) = next {
            *pause = 4 * queued.len();
            self.spell_out(member);
        }
        next.is_some()
    }

    fn spell_out(&mut self, source: Node) {
        for position in self.groups.of_member.get(&source).cloned().unwrap_or_default() {
            let group: &mut Group = &mut self.groups.all[position];
            if !group.spelled_out.insert(source) {
                continue;
            }
            for &other in group.members.iter().filter(|other| !group.spelled_out.contains(other)) {
                let mut pair: Clause = disequality(group, (source, other));
                pair.record = self.journal.pair(&pair, group.formula, group.step);
                self.bank.ticks += 20;
                let ticket: Ticket = self.store.add(pair);
                self.passive.push(&self.bank, &self.store, ticket);
            }
        }
    }

    /// Whether a group has both constants. If so, the current simplification relies on it.
    pub(super) fn rely_on_group(&mut self, sides: (Node, Node)) -> bool {
        let Groups { all, of_member, .. } = &self.groups;
        let (Some(left), Some(right)) = (of_member.get(&sides.0), of_member.get(&sides.1)) else { return false };
        let Some(group) = left.iter().find(|group| right.contains(group)).map(|&shared| &all[shared]) else {
            return false;
        };
        self.guard.add(&group.support);
        let record: Option<Record> = self.journal.pair(&disequality(group, sides), group.formula, group.step);
        self.journal.cite(&mut self.bank, record, |_, var| var);
        true
    }
}

fn disequality(group: &Group, sides: (Node, Node)) -> Clause {
    let literals = Literals::from_slice(&[Literal::new(sides.0, sides.1, false)]);
    Clause { literals, support: group.support.clone(), ..Clause::default() }
}
