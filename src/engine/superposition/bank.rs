//! The engine's own shared terms: a head and arguments, with the weights that the inner loops read.
//!
//! A term that stays in a clause is small as a tree, so the functions over these terms recurse freely.

use crate::logic::{Args, Map, Op, Sort, Term, Terms, handle};
use hashbrown::HashTable;
use smallvec::SmallVec;
use std::hash::BuildHasher;

handle!(Node);
handle!(Functor);

pub(super) type Nodes = SmallVec<[Node; 6]>;

impl Node {
    pub(super) const TRUE: Self = Self(0);
}

/// Marks a head that is a variable's index.
const VARIABLE: u32 = 1 << 31;

/// How the strategy rates a functor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rating {
    /// Its place in the precedence. Values are below all others.
    pub(super) rank: u64,
    /// For the Knuth-Bendix ordering, in which a variable weighs 1.
    pub(super) weight: u32,
    /// For the choice of the given clause.
    pub(super) cost: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Signature {
    pub(super) op: Op,
    sort: Sort,
    pub(super) arity: u32,
    is_value: bool,
    pub(super) rating: Rating,
}

/// How large terms are, in the two measures by which clauses are chosen.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub(super) size: u32,
    pub(super) cost: u32,
}

impl std::iter::Sum for Extent {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            size: sum.size.saturating_add(part.size),
            cost: sum.cost.saturating_add(part.cost),
        })
    }
}

#[derive(Clone, Copy)]
struct Cell {
    head: u32,
    first_arg: u32,
    arity: u32,
    sort: Sort,
    size: u32,
    weight: u32,
    cost: u32,
    /// A bit for each variable's index, modulo 32.
    variables: u32,
}

pub(super) struct Bank {
    cells: Vec<Cell>,
    args: Vec<Node>,
    table: HashTable<(Node, u32)>,
    functors: Vec<Signature>,
    /// An operator is told from its other instances by its sort, its first argument's sort and its arity.
    functor_of: Map<(Op, Sort, Option<Sort>, usize), Functor>,
    imported: Map<Term, Node>,
    exported: Map<Node, Term>,
    variable_cost: u32,
    /// The engine's measure of work.
    pub(super) ticks: u64,
}

impl Bank {
    pub(super) fn new(terms: &Terms, variable_cost: u32) -> Self {
        let mut bank = Self {
            cells: vec![],
            args: vec![],
            table: HashTable::new(),
            functors: vec![],
            functor_of: Map::default(),
            imported: Map::default(),
            exported: Map::default(),
            variable_cost,
            ticks: 0,
        };
        for truth in [Term::TRUE, Term::FALSE] {
            bank.import(terms, truth, &mut vec![], &|_| Rating { rank: 0, weight: 1, cost: 0 });
        }
        bank
    }

    /// Every node's index is below this.
    pub(super) fn count(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub(super) fn as_variable(&self, node: Node) -> Option<usize> {
        let head: u32 = self.cells[node.index()].head;
        (head & VARIABLE != 0).then_some((head & !VARIABLE) as usize)
    }

    #[inline]
    pub(super) fn is_variable(&self, node: Node) -> bool {
        self.as_variable(node).is_some()
    }

    #[inline]
    pub(super) fn functor(&self, node: Node) -> Option<Functor> {
        let head: u32 = self.cells[node.index()].head;
        (head & VARIABLE == 0).then_some(Functor(head))
    }

    #[inline]
    pub(super) fn signature(&self, functor: Functor) -> &Signature {
        &self.functors[functor.index()]
    }

    pub(super) fn op(&self, node: Node) -> Option<Op> {
        self.functor(node).map(|functor| self.signature(functor).op)
    }

    /// A value differs from every other one, and is smaller than every term that is none.
    #[inline]
    pub(super) fn is_value(&self, node: Node) -> bool {
        self.functor(node).is_some_and(|functor| self.signature(functor).is_value)
    }

    #[inline]
    pub(super) fn args(&self, node: Node) -> &[Node] {
        let cell: &Cell = &self.cells[node.index()];
        &self.args[cell.first_arg as usize..][..cell.arity as usize]
    }

    #[inline]
    pub(super) fn sort(&self, node: Node) -> Sort {
        self.cells[node.index()].sort
    }

    /// The number of symbols and variables in the tree.
    #[inline]
    pub(super) fn size(&self, node: Node) -> u32 {
        self.cells[node.index()].size
    }

    #[inline]
    pub(super) fn weight(&self, node: Node) -> u32 {
        self.cells[node.index()].weight
    }

    #[inline]
    pub(super) fn extent(&self, node: Node) -> Extent {
        Extent { size: self.size(node), cost: self.cells[node.index()].cost }
    }

    /// Terms whose masks share no bit share no variable.
    #[inline]
    pub(super) fn variable_mask(&self, node: Node) -> u32 {
        self.cells[node.index()].variables
    }

    #[inline]
    pub(super) fn is_ground(&self, node: Node) -> bool {
        self.variable_mask(node) == 0
    }

    pub(super) fn contains(&self, node: Node, variable: Node) -> bool {
        node == variable
            || self.variable_mask(node) & self.variable_mask(variable) != 0
                && self.args(node).iter().any(|&arg| self.contains(arg, variable))
    }

    /// Adds the term's variables that are not yet in the list.
    pub(super) fn collect_variables(&self, node: Node, found: &mut Nodes) {
        if self.is_variable(node) && !found.contains(&node) {
            found.push(node);
        } else if !self.is_ground(node) {
            self.args(node).iter().for_each(|&arg| self.collect_variables(arg, found));
        }
    }

    pub(super) fn variable(&mut self, index: usize, sort: Sort) -> Node {
        let head: u32 = VARIABLE | index as u32;
        let hash = rustc_hash::FxBuildHasher.hash_one((head, sort)) as u32;
        let same = |entry: &(Node, u32)| -> bool {
            let cell: &Cell = &self.cells[entry.0.index()];
            cell.head == head && cell.sort == sort
        };
        if let Some(&(node, _)) = self.table.find(spread(hash), same) {
            return node;
        }
        let (cost, variables): (u32, u32) = (self.variable_cost, 1 << (index % 32));
        self.insert(hash, Cell { head, first_arg: 0, arity: 0, sort, size: 1, weight: 1, cost, variables })
    }

    pub(super) fn apply(&mut self, functor: Functor, args: &[Node]) -> Node {
        self.ticks += 4;
        let mix = |hash: u64, arg: &Node| (hash.rotate_left(26) ^ u64::from(arg.0)).wrapping_mul(MULTIPLIER);
        let hash = (args.iter().fold(u64::from(functor.0 + 1).wrapping_mul(MULTIPLIER), mix) >> 32) as u32;
        let same = |&(node, other): &(Node, u32)| -> bool {
            other == hash && self.cells[node.index()].head == functor.0 && self.args(node) == args
        };
        if let Some(&(node, _)) = self.table.find(spread(hash), same) {
            return node;
        }
        let Signature { sort, arity, rating: Rating { weight, cost, .. }, .. } = *self.signature(functor);
        let first_arg = self.args.len() as u32;
        let mut cell = Cell { head: functor.0, first_arg, arity, sort, size: 1, weight, cost, variables: 0 };
        for arg in args.iter().map(|arg| &self.cells[arg.index()]) {
            cell.size = cell.size.saturating_add(arg.size);
            cell.weight = cell.weight.saturating_add(arg.weight);
            cell.cost = cell.cost.saturating_add(arg.cost);
            cell.variables |= arg.variables;
        }
        self.args.extend_from_slice(args);
        self.insert(hash, cell)
    }

    /// The term with `change` applied to each argument.
    #[inline]
    pub(super) fn map_args(&mut self, node: Node, mut change: impl FnMut(&mut Self, Node) -> Node) -> Node {
        let Cell { head, first_arg, arity, .. } = self.cells[node.index()];
        let (mut args, mut changed): (Nodes, bool) = (Nodes::new(), false);
        for position in first_arg..first_arg + arity {
            let old: Node = self.args[position as usize];
            let new: Node = change(self, old);
            changed |= new != old;
            args.push(new);
        }
        if changed { self.apply(Functor(head), &args) } else { node }
    }

    fn insert(&mut self, hash: u32, cell: Cell) -> Node {
        self.ticks += 8;
        let node = Node::at(self.cells.len());
        self.cells.push(cell);
        self.table.insert_unique(spread(hash), (node, hash), |entry| spread(entry.1));
        node
    }

    /// A variable's index is its position in `variables`, which grows. `rate` gets a term with each new head.
    pub(super) fn import(
        &mut self,
        terms: &Terms,
        term: Term,
        variables: &mut Vec<Term>,
        rate: &dyn Fn(Term) -> Rating,
    ) -> Node {
        if let Some(&node) = self.imported.get(&term) {
            return node;
        }
        let (op, sort, args): (Op, Sort, &[Term]) = (terms.op(term), terms.sort(term), terms.args(term));
        if let Op::Var(_) = op {
            let index: usize = variables.iter().position(|&known| known == term).unwrap_or_else(|| {
                variables.push(term);
                variables.len() - 1
            });
            return self.variable(index, sort);
        }
        let nodes: Nodes = args.iter().map(|&arg| self.import(terms, arg, variables, rate)).collect();
        let key = (op, sort, args.first().map(|&arg| terms.sort(arg)), args.len());
        let functor: Functor = *self.functor_of.entry(key).or_insert_with(|| {
            self.functors.push(Signature {
                op,
                sort,
                arity: args.len() as u32,
                is_value: terms.is_value(term),
                rating: rate(term),
            });
            Functor::at(self.functors.len() - 1)
        });
        let node: Node = self.apply(functor, &nodes);
        if terms.is_closed(term) {
            self.imported.insert(term, node);
        }
        node
    }

    /// The node of a ground term that some clause has held.
    pub(super) fn find(&self, term: Term) -> Option<Node> {
        self.imported.get(&term).copied()
    }

    pub(super) fn export(&mut self, terms: &mut Terms, node: Node) -> Term {
        if let Some(&term) = self.exported.get(&node) {
            return term;
        }
        let args: Args = Nodes::from_slice(self.args(node)).into_iter().map(|arg| self.export(terms, arg)).collect();
        let op: Op = self.op(node).unwrap_or(Op::Var(self.cells[node.index()].head & !VARIABLE));
        let term: Term = terms.make(op, self.sort(node), &args);
        self.exported.insert(node, term);
        term
    }
}

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
