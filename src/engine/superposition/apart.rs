//! Groups of constants that differ from each other, without a clause for each pair.
//!
//! The pairs simplify other clauses as they are. Only an equation that may replace a member needs clauses to go into,
//! and then that member's pairs are spelled out.

use super::assumptions::{Assumptions, Support};
use super::bank::Node;
use super::clause::{Clause, Literal, Literals};
use super::index::{Entry, Want};
use super::prover::Prover;
use crate::evidence::Step;
use crate::logic::{Map, Set, Term};

struct Group {
    members: Vec<Node>,
    support: Support,
    /// The `distinct` of the members, and the step that concludes it.
    formula: Term,
    step: Step,
    spelled_out: Set<Node>,
}

#[derive(Default)]
pub(super) struct Groups {
    all: Vec<Group>,
    of_member: Map<Node, Vec<usize>>,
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
        self.groups.add(Group { members: members.clone(), support, formula, step, spelled_out: Set::default() });
        let mut sources: Vec<Entry> = self.active.borrow_list();
        for member in members {
            self.active.sources.find(&mut self.bank, &self.store, &[member], Want::Unifiers, &mut sources);
            if !sources.is_empty() {
                self.open_groups(member);
            }
            sources.clear();
        }
        self.active.return_list(sources);
    }

    /// An active equation may replace this term: spells out the pairs of the members that it unifies with.
    pub(super) fn open_groups(&mut self, source: Node) {
        if self.groups.all.is_empty() {
            return;
        }
        if self.bank.is_variable(source) {
            let members = self.groups.all.iter().flat_map(|group| &group.members).copied();
            let alike: Vec<Node> = members.filter(|&member| self.bank.sort(member) == self.bank.sort(source)).collect();
            return alike.into_iter().for_each(|member| self.open_groups(member));
        }
        for position in self.groups.of_member.get(&source).cloned().unwrap_or_default() {
            let group: &mut Group = &mut self.groups.all[position];
            if !group.spelled_out.insert(source) {
                continue;
            }
            for &other in group.members.iter().filter(|other| !group.spelled_out.contains(other)) {
                let mut pair: Clause = disequality(group, (source, other));
                pair.record = self.journal.pair(&pair, group.formula, group.step);
                let ticket = self.store.add(pair);
                self.passive.push(&self.bank, &self.store, ticket);
            }
        }
    }

    /// Whether a group has both constants. If so, the current simplification relies on it.
    pub(super) fn rely_on_group(&mut self, sides: (Node, Node)) -> bool {
        let Groups { all, of_member } = &self.groups;
        let (Some(left), Some(right)) = (of_member.get(&sides.0), of_member.get(&sides.1)) else { return false };
        let Some(group) = left.iter().find(|group| right.contains(group)).map(|&shared| &all[shared]) else {
            return false;
        };
        self.guard.add(&group.support);
        let record = self.journal.pair(&disequality(group, sides), group.formula, group.step);
        self.journal.cite(&mut self.bank, record, |_, var| var);
        true
    }
}

fn disequality(group: &Group, sides: (Node, Node)) -> Clause {
    let literals = Literals::from_slice(&[Literal::new(sides.0, sides.1, false)]);
    Clause { literals, support: group.support.clone(), ..Clause::default() }
}
