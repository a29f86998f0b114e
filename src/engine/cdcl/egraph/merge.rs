//! Merging classes, keeping classes apart, and finding the equations that either decides.

use super::{Class, Egraph, Equation, Event, Evidence, Node, Side, Sides, Undo, Why};
use crate::engine::sat::{Lit, Sat};

/// A new disequality is compared with at most this many equations. Those it misses still conflict when asserted.
const SCAN_LIMIT: usize = 64;

/// What undoing a merge needs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    absorbed: Node,
    /// The ends of the edge that the merge added to the proof forest.
    edge: [Node; 2],
    parents: u32,
    equations: u32,
    groups: u32,
    had_value: bool,
}

impl Egraph {
    pub(in super::super) fn merge(&mut self, a: Node, b: Node, why: Why) {
        self.pending.push((a, b, why));
    }

    /// Carries out one queued merge; false if there was none.
    pub(in super::super) fn close_one(&mut self, sat: &Sat) -> bool {
        let Some((a, b, why)) = self.pending.pop() else { return false };
        if !self.are_equal(a, b) {
            let weight = |node: Node| -> usize {
                let class: &Class = &self.classes[self.root(node).index()];
                class.size as usize + class.parents.len() + class.equations.len()
            };
            let (light, heavy) = if weight(a) <= weight(b) { (a, b) } else { (b, a) };
            self.unite(light, heavy, why, sat);
        }
        true
    }

    fn unite(&mut self, light: Node, heavy: Node, why: Why, sat: &Sat) {
        let (absorbed, root) = (self.root(light), self.root(heavy));
        self.add_edge(light, heavy, why);
        self.compare_values(absorbed, root, sat);
        if self.shape(light).is_number {
            self.events.push(Event::Numbers(light, heavy, why));
        }
        if self.for_matching {
            self.unite_heads(absorbed, root);
        }
        let mut member: Node = absorbed;
        while self.roots[member.index()] == absorbed {
            self.roots[member.index()] = root;
            member = self.nodes[member.index()].next;
        }
        self.swap_rings(absorbed, root);

        let Class { size, value, .. } = self.classes[absorbed.index()];
        self.ticks += 10 + u64::from(size);
        let class: &mut Class = &mut self.classes[root.index()];
        let (parents, equations, groups) =
            (class.parents.len() as u32, class.equations.len() as u32, class.groups.len() as u32);
        let had_value: bool = class.value.is_some();
        self.undo.push(Undo::Merged(Record { absorbed, edge: [light, heavy], parents, equations, groups, had_value }));
        class.size += size;
        class.value = class.value.or(value);

        for at in 0..self.classes[absorbed.index()].groups.len() {
            let (group, member) = self.classes[absorbed.index()].groups[at];
            self.join_group(group, member);
        }
        for at in 0..self.classes[absorbed.index()].equations.len() {
            let equation: Equation = self.classes[absorbed.index()].equations[at];
            if self.review(equation, sat) {
                self.classes[root.index()].equations.push(equation);
            }
        }
        for at in 0..self.classes[absorbed.index()].parents.len() {
            let parent: Node = self.classes[absorbed.index()].parents[at];
            if self.is_representative(parent) && self.index(parent) {
                self.classes[root.index()].parents.push(parent);
            }
        }
    }

    /// Two values clash; a truth value passes to the formulas of the other class.
    fn compare_values(&mut self, a: Node, b: Node, sat: &Sat) {
        let (truth, formulas) = match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => return self.events.push(Event::Implied(Lit::FALSE, Evidence::equal(a, b))),
            (Some(truth @ (Node::TRUE | Node::FALSE)), None) => (truth, b),
            (None, Some(truth @ (Node::TRUE | Node::FALSE))) => (truth, a),
            _ => return,
        };
        let mut events: Vec<Event> = std::mem::take(&mut self.events);
        events.extend(self.members(formulas).filter_map(|formula| {
            let lit: Lit = self.shape(formula).lit?.signed(truth == Node::TRUE);
            (!sat.is_true(lit)).then_some(Event::Implied(lit, Evidence::equal(formula, truth)))
        }));
        self.events = events;
    }

    fn unite_heads(&mut self, absorbed: Node, root: Node) {
        let [light, heavy] = [absorbed, root].map(|root| {
            let Class { heads, parent_heads, ref parents, .. } = self.classes[root.index()];
            Side { root, parent_count: parents.len() as u32, heads, parent_heads }
        });
        self.events.push(Event::Merged([light, heavy]));
        self.saved_heads.push((heavy.heads, heavy.parent_heads));
        self.classes[root.index()].heads |= light.heads;
        self.classes[root.index()].parent_heads |= light.parent_heads;
    }

    fn swap_rings(&mut self, a: Node, b: Node) {
        let after_a: Node = self.nodes[a.index()].next;
        self.nodes[a.index()].next = std::mem::replace(&mut self.nodes[b.index()].next, after_a);
    }

    pub(super) fn unmerge(&mut self, record: Record) {
        let (absorbed, root) = (record.absorbed, self.root(record.absorbed));
        self.swap_rings(absorbed, root);
        let mut member: Node = absorbed;
        while self.roots[member.index()] == root {
            self.roots[member.index()] = absorbed;
            member = self.nodes[member.index()].next;
        }
        let size: u32 = self.classes[absorbed.index()].size;
        let class: &mut Class = &mut self.classes[root.index()];
        class.size -= size;
        class.parents.truncate(record.parents as usize);
        class.equations.truncate(record.equations as usize);
        class.groups.truncate(record.groups as usize);
        class.value = class.value.filter(|_| record.had_value);
        if let Some(saved) = self.saved_heads.pop() {
            (class.heads, class.parent_heads) = saved;
        }
        self.remove_edge(record.edge);
    }

    /// Starts to watch an equation between active nodes.
    pub(in super::super) fn attach(&mut self, equation: Equation, sat: &Sat) {
        let Sides { left, right, .. } = self.sides(equation);
        for side in [left, right] {
            self.classes[self.roots[side.index()].index()].equations.push(equation);
        }
        self.undo.push(Undo::Attached(equation));
        self.review(equation, sat);
    }

    /// Asserts an attached equation whose literal is false.
    pub(in super::super) fn refute(&mut self, equation: Equation, sat: &Sat) {
        if !self.review(equation, sat) {
            return;
        }
        let Sides { left, right, .. } = self.sides(equation);
        let mut events: Vec<Event> = std::mem::take(&mut self.events);
        let [a, b] = [left, right].map(|side| &self.classes[self.root(side).index()].equations);
        let shorter: &[Equation] = if a.len() < b.len() { a } else { b };
        let pair: (Node, Node) = self.pair(left, right);
        let scanned: usize = shorter.len().min(SCAN_LIMIT);
        for &other in shorter.iter().rev().take(SCAN_LIMIT) {
            let Sides { left, right, lit } = self.sides(other);
            if sat.value(lit).is_none() && self.pair(left, right) == pair {
                events.push(Event::Implied(!lit, self.apart_by(equation, left, right)));
            }
        }
        self.events = events;
        self.ticks += scanned as u64;
    }

    /// Draws the consequences of the classes that an equation now joins. False if it needs no more watching there.
    #[inline]
    fn review(&mut self, equation: Equation, sat: &Sat) -> bool {
        self.ticks += 3;
        let Sides { left, right, lit } = self.sides(equation);
        let pair: (Node, Node) = self.pair(left, right);
        match sat.value(lit) {
            Some(true) => false,
            _ if pair.0 == pair.1 => {
                self.events.push(Event::Implied(lit, Evidence::equal(left, right)));
                false
            }
            Some(false) => {
                let mut is_new: bool = false;
                let known: Equation = *self.apart.entry(pair).or_insert_with(|| {
                    is_new = true;
                    equation
                });
                if is_new {
                    self.undo.push(Undo::Apart(pair.0, pair.1));
                }
                known == equation
            }
            None => {
                if let Some(evidence) = self.separation(left, right) {
                    self.events.push(Event::Implied(!lit, evidence));
                }
                true
            }
        }
    }

    #[inline]
    fn pair(&self, a: Node, b: Node) -> (Node, Node) {
        let (a, b) = (self.root(a), self.root(b));
        (a.min(b), a.max(b))
    }

    /// Why two nodes of different classes cannot be equal, if that is known.
    #[inline]
    pub(in super::super) fn separation(&self, a: Node, b: Node) -> Option<Evidence> {
        let [first, second] = [a, b].map(|node| &self.classes[self.root(node).index()]);
        if let (Some(x), Some(y)) = (first.value, second.value) {
            return Some(Evidence { pairs: [(a, x), (b, y)], apart: None });
        }
        if let Some(&equation) = self.apart.get(&self.pair(a, b)) {
            return Some(self.apart_by(equation, a, b));
        }
        first.groups.iter().find_map(|&(group, x)| {
            let &(_, y) = second.groups.iter().find(|other| other.0 == group)?;
            Some(Evidence { pairs: [(a, x), (b, y)], apart: Some(group) })
        })
    }

    fn apart_by(&self, equation: Equation, a: Node, b: Node) -> Evidence {
        let Sides { left, right, lit } = self.sides(equation);
        let pairs: [(Node, Node); 2] =
            if self.are_equal(a, left) { [(a, left), (b, right)] } else { [(a, right), (b, left)] };
        Evidence { pairs, apart: Some(!lit) }
    }

    /// Asserts one member of a true `distinct`.
    pub(in super::super) fn add_to_group(&mut self, group: Lit, member: Node) {
        self.join_group(group, member);
        self.undo.push(Undo::Grouped(self.root(member)));
    }

    fn join_group(&mut self, group: Lit, member: Node) {
        let groups: &mut Vec<(Lit, Node)> = &mut self.classes[self.roots[member.index()].index()].groups;
        if let Some(&(_, rival)) = groups.iter().find(|other| other.0 == group) {
            let evidence = Evidence { pairs: [(member, member), (member, rival)], apart: Some(group) };
            self.events.push(Event::Implied(Lit::FALSE, evidence));
        }
        groups.push((group, member));
    }
}
