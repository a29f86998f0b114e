//! The term bank. Terms and formulas are hash-consed nodes of one DAG, so equal terms have equal handles, and a
//! term's handle is larger than those of its arguments.
//!
//! A variable is an index with a sort. Readers number bound variables by their depth, which makes formulas that
//! differ only in the names of their variables one term.

use super::signature::Signature;
use super::{Args, Map, Origin, Rational, Set, Sort, SortKind, Symbol, SymbolKind, handle};
use hashbrown::HashTable;
use std::hash::BuildHasher;
use std::ops::BitOr;
use std::sync::Arc;

handle!(Term);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NumberId(u32);

impl Term {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    pub(crate) fn truth(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    True,
    False,
    Not,
    And,
    Or,
    /// On terms and on formulas.
    Ite,
    /// On formulas it is equivalence. The order of its two arguments means nothing.
    Eq,
    /// Three or more arguments.
    Distinct,
    App(Symbol),
    Var(u32),
    /// Its arguments are the body, this many variables, and then hints. See [`Quantifier`].
    Forall(u32),
    /// A hint: the terms of one trigger.
    Pattern,
    /// A hint: a term that no trigger may use.
    NoPattern,
    Number(NumberId),
    Add,
    /// Two arguments; a number comes first.
    Mul,
    /// The one comparison: `a < b` is the negation of `b <= a`.
    Le,
    /// Of reals. This and the next two are uninterpreted functions of the dividend where the divisor is zero.
    Div,
    /// Euclidean, as in SMT-LIB.
    IntDiv,
    Mod,
    ToInt,
    ToReal,
    Select,
    Store,
    /// The array that holds its argument everywhere.
    ConstArray,
}

/// What occurs somewhere in a term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Contains(u8);

impl Contains {
    /// An `ite` that is not a formula.
    pub(crate) const CONDITIONAL: Self = Self(1);
    pub(crate) const QUANTIFIER: Self = Self(2);
    /// A term of a numeric sort.
    pub(crate) const ARITHMETIC: Self = Self(4);
    pub(crate) const ARRAY: Self = Self(8);
    pub(crate) const DATATYPE: Self = Self(16);
    /// An opaque sort or symbol.
    pub(crate) const OPAQUE: Self = Self(32);
}

impl BitOr for Contains {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What the source says about a quantifier. It is no part of the term's identity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Label {
    pub(crate) qid: Option<Arc<str>>,
    pub(crate) weight: Option<u32>,
    pub(crate) origin: Option<Origin>,
}

/// The parts of a universal formula. An existential one is a negated universal one.
#[derive(Clone, Debug)]
pub(crate) struct Quantifier {
    pub(crate) vars: Args,
    pub(crate) body: Term,
    /// [`Op::Pattern`] and [`Op::NoPattern`] terms.
    pub(crate) hints: Args,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    op: Op,
    sort: Sort,
    first_arg: u32,
    arity: u32,
    /// A position in `var_sets`; 0 is the empty set.
    free: u32,
    contains: Contains,
}

#[derive(Clone, Debug, Default)]
struct Interner<T> {
    values: Vec<T>,
    positions: Map<T, u32>,
}

impl<T: Clone + Eq + std::hash::Hash> Interner<T> {
    fn intern(&mut self, value: T) -> u32 {
        *self.positions.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub(super) signature: Signature,
    nodes: Vec<Node>,
    args: Vec<Term>,
    /// Each term with its hash, so that growing the table reads no node.
    table: HashTable<(Term, u32)>,
    numbers: Interner<Rational>,
    var_sets: Interner<Args>,
    labels: Map<Term, Label>,
    /// Above the index of every variable.
    unused_var: u32,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self {
            signature: Signature::default(),
            nodes: vec![],
            args: vec![],
            table: HashTable::new(),
            numbers: Interner::default(),
            var_sets: Interner::default(),
            labels: Map::default(),
            unused_var: 0,
        };
        terms.var_sets.intern(Args::new());
        for (kind, name) in [(SortKind::Bool, "Bool"), (SortKind::Int, "Int"), (SortKind::Real, "Real")] {
            terms.new_sort(kind, name, &[]);
        }
        terms.intern(Op::True, Sort::BOOL, &[]);
        terms.intern(Op::False, Sort::BOOL, &[]);
        terms
    }
}

impl Terms {
    /// The number of terms; every handle's index is below it.
    pub(crate) fn count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    #[inline]
    pub(crate) fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    #[inline]
    pub(crate) fn args(&self, term: Term) -> &[Term] {
        let node: &Node = &self.nodes[term.index()];
        &self.args[node.first_arg as usize..][..node.arity as usize]
    }

    #[inline]
    pub(crate) fn arg(&self, term: Term, position: usize) -> Term {
        self.args(term)[position]
    }

    #[inline]
    pub(crate) fn copy_args(&self, term: Term) -> Args {
        Args::from_slice(self.args(term))
    }

    /// Whether any of `what` occurs in the term.
    #[inline]
    pub(crate) fn contains(&self, term: Term, what: Contains) -> bool {
        self.nodes[term.index()].contains.0 & what.0 != 0
    }

    /// In the order of their handles.
    #[inline]
    pub(crate) fn free_vars(&self, term: Term) -> &[Term] {
        &self.var_sets.values[self.nodes[term.index()].free as usize]
    }

    #[inline]
    pub(crate) fn is_closed(&self, term: Term) -> bool {
        self.nodes[term.index()].free == 0
    }

    #[inline]
    pub(crate) fn as_number(&self, term: Term) -> Option<&Rational> {
        match self.op(term) {
            Op::Number(id) => Some(&self.numbers.values[id.0 as usize]),
            _ => None,
        }
    }

    /// The kind of the term's head, if that is a symbol.
    #[inline]
    pub(crate) fn head_kind(&self, term: Term) -> Option<SymbolKind> {
        match self.op(term) {
            Op::App(symbol) => Some(self.symbol(symbol).kind),
            _ => None,
        }
    }

    /// Whether the term is a constant that differs from every other such constant.
    #[inline]
    pub(crate) fn is_value(&self, term: Term) -> bool {
        match self.op(term) {
            Op::True | Op::False | Op::Number(_) => true,
            Op::App(symbol) => match self.symbol(symbol).kind {
                SymbolKind::Value => true,
                SymbolKind::Constructor(_) => self.args(term).is_empty(),
                _ => false,
            },
            _ => false,
        }
    }

    /// A literal's atom, and whether the literal is positive.
    #[inline]
    pub(crate) fn atom_of(&self, literal: Term) -> (Term, bool) {
        if self.op(literal) == Op::Not { (self.arg(literal, 0), false) } else { (literal, true) }
    }

    /// Whether a formula's top is a Boolean connective or constant. A quantifier is not.
    pub(crate) fn is_connective(&self, term: Term) -> bool {
        match self.op(term) {
            Op::True | Op::False | Op::Not | Op::And | Op::Or => true,
            Op::Ite => self.sort(term) == Sort::BOOL,
            Op::Eq => self.sort(self.arg(term, 0)) == Sort::BOOL,
            _ => false,
        }
    }

    pub(crate) fn as_quantifier(&self, term: Term) -> Option<Quantifier> {
        let Op::Forall(count) = self.op(term) else { return None };
        let (vars, hints) = self.args(term)[1..].split_at(count as usize);
        Some(Quantifier { vars: Args::from_slice(vars), body: self.arg(term, 0), hints: Args::from_slice(hints) })
    }

    pub(crate) fn label(&self, quantifier: Term) -> Option<&Label> {
        self.labels.get(&quantifier)
    }

    /// The first label that a quantifier gets stays.
    pub(crate) fn set_label(&mut self, quantifier: Term, label: Label) {
        if matches!(self.op(quantifier), Op::Forall(_)) {
            self.labels.entry(quantifier).or_insert(label);
        }
    }

    /// The distinct subterms of `roots`, arguments first. The arguments of a term are visited only if `enter` says so.
    pub(crate) fn post_order(&self, roots: &[Term], mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut seen: Set<Term> = Set::default();
        let mut order: Vec<Term> = vec![];
        let mut stack: Vec<(Term, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, done)) = stack.pop() {
            if done {
                order.push(term);
            } else if seen.insert(term) {
                stack.push((term, true));
                if enter(term) {
                    stack.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
                }
            }
        }
        order
    }

    pub(crate) fn number(&mut self, value: Rational, sort: Sort) -> Term {
        let id = NumberId(self.numbers.intern(value));
        self.intern(Op::Number(id), sort, &[])
    }

    pub(crate) fn var(&mut self, index: u32, sort: Sort) -> Term {
        self.unused_var = self.unused_var.max(index.saturating_add(1));
        self.intern(Op::Var(index), sort, &[])
    }

    /// A variable that occurs in no term yet.
    pub(crate) fn fresh_var(&mut self, sort: Sort) -> Term {
        self.var(self.unused_var, sort)
    }

    pub(super) fn intern(&mut self, op: Op, sort: Sort, args: &[Term]) -> Term {
        let spread = |hash: u32| -> u64 { u64::from(hash) << 32 | u64::from(hash) };
        let hash = rustc_hash::FxBuildHasher.hash_one((op, sort, args)) as u32;
        let same = |&(term, other): &(Term, u32)| -> bool {
            other == hash && self.op(term) == op && self.sort(term) == sort && self.args(term) == args
        };
        if let Some(&(term, _)) = self.table.find(spread(hash), same) {
            return term;
        }
        let term = Term::at(self.nodes.len());
        let contains: Contains =
            args.iter().fold(self.own_content(op, sort), |all, arg| all | self.nodes[arg.index()].contains);
        let free: u32 = self.free_set(term, op, args);
        self.nodes.push(Node { op, sort, first_arg: self.args.len() as u32, arity: args.len() as u32, free, contains });
        self.args.extend_from_slice(args);
        self.table.insert_unique(spread(hash), (term, hash), |entry| spread(entry.1));
        term
    }

    fn own_content(&self, op: Op, sort: Sort) -> Contains {
        let of_sort: Contains = match self.sort_kind(sort) {
            SortKind::Int | SortKind::Real => Contains::ARITHMETIC,
            SortKind::Array(..) => Contains::ARRAY,
            SortKind::Datatype => Contains::DATATYPE,
            SortKind::Opaque => Contains::OPAQUE,
            SortKind::Bool | SortKind::Free => Contains::default(),
        };
        match op {
            Op::Ite if sort != Sort::BOOL => of_sort | Contains::CONDITIONAL,
            Op::Forall(_) => Contains::QUANTIFIER,
            Op::App(symbol) if self.symbol(symbol).kind == SymbolKind::Opaque => of_sort | Contains::OPAQUE,
            _ => of_sort,
        }
    }

    fn free_set(&mut self, term: Term, op: Op, args: &[Term]) -> u32 {
        if let Op::Var(_) = op {
            return self.var_sets.intern(Args::from_slice(&[term]));
        }
        let bound: &[Term] = if let Op::Forall(count) = op { &args[1..=count as usize] } else { &[] };
        let mut sets = args.iter().map(|arg| self.nodes[arg.index()].free).filter(|&set| set != 0);
        let Some(first) = sets.next() else { return 0 };
        if bound.is_empty() && sets.all(|set| set == first) {
            return first;
        }
        let mut vars: Args = args.iter().flat_map(|&arg| self.free_vars(arg)).copied().collect();
        vars.sort_unstable();
        vars.dedup();
        vars.retain(|var| !bound.contains(var));
        self.var_sets.intern(vars)
    }
}
