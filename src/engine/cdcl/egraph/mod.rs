//! Backtrackable congruence closure.
//!
//! A node stands for a term and lives for good, but takes part only while it is *active*; activation is undone like a
//! merge. Every node points straight at the root of its class, and the members of a class form a ring. Among congruent
//! nodes one is the *representative*, and only that one is in the signature table and is passed on to merged classes.
//! Entries that a merge outdates stay in the table, since backtracking makes them right again.

mod explain;
mod merge;

pub(super) use explain::Evidence;

use crate::engine::sat::Lit;
use crate::logic::{Map, Op, Sort, Term, handle};
use hashbrown::HashTable;
use smallvec::SmallVec;

handle!(Node);
handle!(
    /// An operator at one sort.
    Head
);
handle!(Equation);

impl Node {
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn truth(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

/// A set of heads that may hold too many.
pub(super) type HeadSet = u128;

impl Head {
    #[inline]
    pub(super) fn bit(self) -> HeadSet {
        1 << (self.0 % HeadSet::BITS)
    }
}

/// The label of an edge in the proof forest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Why {
    Literal(Lit),
    Congruence,
}

/// What the closure tells its owner.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// The literal follows; `Lit::FALSE` for a conflict.
    Implied(Lit, Evidence),
    /// Two numeric terms became equal.
    Numbers(Node, Node, Why),
    /// The two sides of a merge, as they were before it. Reported only for matching.
    Merged([Side; 2]),
    /// A node took the earlier generation of a congruent one. Reported only for matching.
    Rejuvenated(Node),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub(super) root: Node,
    pub(super) parent_count: u32,
    pub(super) heads: HeadSet,
    pub(super) parent_heads: HeadSet,
}

/// What the owner says about a new node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) term: Term,
    pub(super) head: Head,
    /// For a formula, its literal.
    pub(super) lit: Option<Lit>,
    /// How deep in instantiations the term was made.
    pub(super) generation: u32,
    pub(super) is_value: bool,
    pub(super) is_number: bool,
}

#[derive(Clone, Debug)]
struct NodeData {
    shape: Shape,
    args: SmallVec<[Node; 4]>,
    next: Node,
    edge: Option<(Node, Why)>,
    active: bool,
    representative: bool,
    /// The stamps of the last explanations that passed this node, and that used its edge.
    passed: u64,
    used: u64,
}

/// Meaningful at a root. The lists of an absorbed class stay as they were.
#[derive(Clone, Debug, Default)]
struct Class {
    size: u32,
    value: Option<Node>,
    parents: Vec<Node>,
    equations: Vec<Equation>,
    /// The true `distinct` atoms that hold a member of the class, each with that member.
    groups: Vec<(Lit, Node)>,
    heads: HeadSet,
    parent_heads: HeadSet,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sides {
    pub(super) left: Node,
    pub(super) right: Node,
    pub(super) lit: Lit,
}

#[derive(Clone, Copy, Debug)]
enum Undo {
    Activated(Node),
    Indexed(Node, u32),
    /// The node gave way to a congruent one, whose generation was this.
    Superseded(Node, Node, u32),
    Attached(Equation),
    Apart(Node, Node),
    Grouped(Node),
    Merged(merge::Record),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Egraph {
    nodes: Vec<NodeData>,
    roots: Vec<Node>,
    classes: Vec<Class>,
    equations: Vec<Sides>,
    heads: Map<(Op, Sort), Head>,
    /// The active nodes: all, and by head.
    active: Vec<Node>,
    by_head: Vec<Vec<Node>>,
    signatures: HashTable<(Node, u32)>,
    /// A false equation between two roots, the smaller first.
    apart: Map<(Node, Node), Equation>,
    pending: Vec<(Node, Node, Why)>,
    undo: Vec<Undo>,
    levels: Vec<usize>,
    stamp: u64,
    /// Sets of heads before each merge, kept only for matching.
    saved_heads: Vec<(HeadSet, HeadSet)>,
    pub(super) for_matching: bool,
    pub(super) events: Vec<Event>,
    pub(super) ticks: u64,
}

fn signature_hash(head: Head, roots: impl Iterator<Item = Node>) -> u32 {
    let mix =
        |hash: u64, word: u32| -> u64 { (hash.rotate_left(23) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15) };
    (roots.fold(mix(1, head.0), |hash, root| mix(hash, root.0)) >> 32) as u32
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Egraph {
    pub(super) fn new(for_matching: bool) -> Self {
        let mut egraph = Self { for_matching, ..Self::default() };
        for (term, op) in [(Term::TRUE, Op::True), (Term::FALSE, Op::False)] {
            let head: Head = egraph.head(op, Sort::BOOL);
            let node: Node =
                egraph.add(Shape { term, head, lit: None, generation: 0, is_value: true, is_number: false }, &[]);
            egraph.activate(node);
        }
        egraph
    }

    pub(super) fn head(&mut self, op: Op, sort: Sort) -> Head {
        *self.heads.entry((op, sort)).or_insert_with(|| {
            self.by_head.push(vec![]);
            Head::at(self.by_head.len() - 1)
        })
    }

    pub(super) fn known_head(&self, op: Op, sort: Sort) -> Option<Head> {
        self.heads.get(&(op, sort)).copied()
    }

    /// A new inactive node. One without arguments is congruent to no other.
    pub(super) fn add(&mut self, shape: Shape, args: &[Node]) -> Node {
        let node = Node::at(self.nodes.len());
        let args: SmallVec<[Node; 4]> = args.into();
        self.nodes.push(NodeData {
            shape,
            args,
            next: node,
            edge: None,
            active: false,
            representative: true,
            passed: 0,
            used: 0,
        });
        self.roots.push(node);
        let value: Option<Node> = shape.is_value.then_some(node);
        self.classes.push(Class { size: 1, value, heads: shape.head.bit(), ..Class::default() });
        node
    }

    pub(super) fn add_equation(&mut self, sides: Sides) -> Equation {
        self.equations.push(sides);
        Equation::at(self.equations.len() - 1)
    }

    /// The node's arguments must be active.
    pub(super) fn activate(&mut self, node: Node) {
        let data: &mut NodeData = &mut self.nodes[node.index()];
        data.active = true;
        for arg in &data.args {
            let class: &mut Class = &mut self.classes[self.roots[arg.index()].index()];
            class.parents.push(node);
            class.parent_heads |= data.shape.head.bit();
        }
        self.by_head[data.shape.head.index()].push(node);
        self.active.push(node);
        self.undo.push(Undo::Activated(node));
        if !data.args.is_empty() {
            self.index(node);
        }
    }

    /// Enters a node under its current signature, or queues its merge with the node found there.
    fn index(&mut self, node: Node) -> bool {
        self.ticks += 5;
        let (head, args) = (self.shape(node).head, self.args(node));
        let hash: u32 = signature_hash(head, args.iter().map(|&arg| self.root(arg)));
        match self.find_hashed(head, args, hash) {
            Some(twin) if twin == node => return false,
            Some(twin) => {
                let (own, twins) = (self.shape(node).generation, self.shape(twin).generation);
                self.nodes[node.index()].representative = false;
                self.nodes[twin.index()].shape.generation = own.min(twins);
                self.events.extend((own < twins).then_some(Event::Rejuvenated(twin)));
                self.undo.push(Undo::Superseded(node, twin, twins));
                self.pending.push((node, twin, Why::Congruence));
                return false;
            }
            None => self.signatures.insert_unique(spread(hash), (node, hash), |entry| spread(entry.1)),
        };
        self.undo.push(Undo::Indexed(node, hash));
        true
    }

    /// An active application of `head` to arguments equal to these.
    pub(super) fn find(&self, head: Head, args: &[Node]) -> Option<Node> {
        self.find_hashed(head, args, signature_hash(head, args.iter().map(|&arg| self.root(arg))))
    }

    #[inline]
    fn find_hashed(&self, head: Head, args: &[Node], hash: u32) -> Option<Node> {
        let congruent = |&(other, other_hash): &(Node, u32)| -> bool {
            other_hash == hash && {
                let data: &NodeData = &self.nodes[other.index()];
                (data.representative && data.shape.head == head && data.args.len() == args.len())
                    && data.args.iter().zip(args).all(|(&a, &b)| self.are_equal(a, b))
            }
        };
        self.signatures.find(spread(hash), congruent).map(|entry| entry.0)
    }

    #[inline]
    pub(super) fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    #[inline]
    pub(super) fn are_equal(&self, a: Node, b: Node) -> bool {
        self.root(a) == self.root(b)
    }

    #[inline]
    pub(super) fn shape(&self, node: Node) -> &Shape {
        &self.nodes[node.index()].shape
    }

    #[inline]
    pub(super) fn term(&self, node: Node) -> Term {
        self.shape(node).term
    }

    #[inline]
    pub(super) fn args(&self, node: Node) -> &[Node] {
        &self.nodes[node.index()].args
    }

    #[inline]
    pub(super) fn is_active(&self, node: Node) -> bool {
        self.nodes[node.index()].active
    }

    #[inline]
    pub(super) fn is_representative(&self, node: Node) -> bool {
        self.nodes[node.index()].representative
    }

    pub(super) fn sides(&self, equation: Equation) -> Sides {
        self.equations[equation.index()]
    }

    pub(super) fn size(&self, root: Node) -> usize {
        self.classes[root.index()].size as usize
    }

    pub(super) fn active_nodes(&self) -> &[Node] {
        &self.active
    }

    pub(super) fn with_head(&self, head: Head) -> &[Node] {
        &self.by_head[head.index()]
    }

    pub(super) fn members(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        std::iter::successors(Some(node), move |member| {
            Some(self.nodes[member.index()].next).filter(|&next| next != node)
        })
    }

    /// The applications to a member of the class; of congruent ones, at least the representative.
    #[inline]
    pub(super) fn parents(&self, root: Node) -> &[Node] {
        &self.classes[root.index()].parents
    }

    #[inline]
    pub(super) fn heads_in(&self, root: Node) -> HeadSet {
        self.classes[root.index()].heads
    }

    pub(super) fn value(&self, node: Node) -> Option<Node> {
        self.classes[self.root(node).index()].value
    }

    pub(super) fn is_grouped(&self, root: Node) -> bool {
        !self.classes[root.index()].groups.is_empty()
    }

    pub(super) fn is_in_group(&self, group: Lit, member: Node) -> bool {
        self.classes[self.root(member).index()].groups.contains(&(group, member))
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push(self.undo.len());
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let length: usize = self.levels[level];
        self.levels.truncate(level);
        self.pending.clear();
        self.events.clear();
        self.ticks += 2 * (self.undo.len() - length) as u64;
        while self.undo.len() > length {
            match self.undo.pop() {
                Some(Undo::Activated(node)) => self.deactivate(node),
                Some(Undo::Indexed(node, hash)) => {
                    if let Ok(entry) = self.signatures.find_entry(spread(hash), |&entry| entry == (node, hash)) {
                        entry.remove();
                    }
                }
                Some(Undo::Superseded(node, twin, generation)) => {
                    self.nodes[node.index()].representative = true;
                    self.nodes[twin.index()].shape.generation = generation;
                }
                Some(Undo::Attached(equation)) => {
                    let Sides { left, right, .. } = self.sides(equation);
                    for side in [left, right] {
                        self.classes[self.roots[side.index()].index()].equations.pop();
                    }
                }
                Some(Undo::Apart(a, b)) => drop(self.apart.remove(&(a, b))),
                Some(Undo::Grouped(root)) => drop(self.classes[root.index()].groups.pop()),
                Some(Undo::Merged(record)) => self.unmerge(record),
                None => {}
            }
        }
    }

    fn deactivate(&mut self, node: Node) {
        let data: &mut NodeData = &mut self.nodes[node.index()];
        data.active = false;
        for arg in &data.args {
            self.classes[self.roots[arg.index()].index()].parents.pop();
        }
        self.by_head[data.shape.head.index()].pop();
        self.active.pop();
    }
}
