//! Triggers compiled for matching, and the indexes that say which of them a term or a merge may concern.
//!
//! Equal subtriggers of different axioms are one pattern. The patterns at the top of triggers hang in a tree for each
//! head that tests their ground arguments, which is the flat matcher of [THESIS] section 4.4.

use super::super::atoms::is_application;
use super::super::egraph::{Egraph, Head, HeadSet, Node, Side};
use super::super::solver::Solver;
use super::triggers::{Choice, is_sum};
use super::{Axiom, GENERATION, Quantifiers};
use crate::evidence::Context;
use crate::logic::{Map, Op, Set, Term, deep, handle};
use crate::prepare::simplify::Linear;
use smallvec::SmallVec;

handle!(PatternId);
handle!(TriggerId);

/// Deeper patterns are matched only when their top term is new.
const MAX_CLIMB: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Arg {
    /// The axiom's variables come first among the slots.
    Slot(usize),
    Ground(Node),
    Pattern(PatternId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    pub(super) head: Head,
    pub(super) args: SmallVec<[Arg; 4]>,
    /// Whether its two arguments may match in either order.
    pub(super) commutes: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Trigger {
    pub(super) axiom: Axiom,
    pub(super) parts: SmallVec<[PatternId; 2]>,
    /// What each slot stands for: a variable, or a sum that matches any term and is solved or compared afterwards.
    pub(super) slots: Vec<Term>,
    pub(super) grounds: Vec<Node>,
    pub(super) penalty: u32,
}

#[derive(Clone, Debug, Default)]
struct Tree {
    /// By the next argument's ground term, or `None` for any other.
    branches: Vec<(Option<Node>, Tree)>,
    /// A trigger, and which of its parts.
    entries: Vec<(TriggerId, usize)>,
}

#[derive(Clone, Debug, Default)]
struct HeadInfo {
    tree: Tree,
    /// The heads that patterns want directly below this one.
    children: HeadSet,
    /// The heads that share a variable with this one in a trigger.
    partners: HeadSet,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    pub(super) patterns: Vec<Pattern>,
    pattern_ids: Map<Pattern, PatternId>,
    pub(super) triggers: Vec<Trigger>,
    heads: Vec<HeadInfo>,
    /// By a head's bit: the heads that have it among their children.
    above: Map<u32, HeadSet>,
}

fn union_over(table: &Map<u32, HeadSet>, mut heads: HeadSet) -> HeadSet {
    let mut union: HeadSet = 0;
    while heads != 0 {
        union |= table.get(&heads.trailing_zeros()).unwrap_or(&0);
        heads &= heads - 1;
    }
    union
}

impl Index {
    fn info(&mut self, head: Head) -> &mut HeadInfo {
        self.heads.resize_with(self.heads.len().max(head.index() + 1), HeadInfo::default);
        &mut self.heads[head.index()]
    }

    pub(super) fn add_pattern(&mut self, egraph: &Egraph, pattern: Pattern) -> PatternId {
        for arg in &pattern.args {
            let child: Head = match *arg {
                Arg::Slot(_) => continue,
                Arg::Ground(node) => egraph.shape(node).head,
                Arg::Pattern(inner) => self.patterns[inner.index()].head,
            };
            self.info(pattern.head).children |= child.bit();
            *self.above.entry(child.bit().trailing_zeros()).or_default() |= pattern.head.bit();
        }
        *self.pattern_ids.entry(pattern).or_insert_with_key(|pattern| {
            self.patterns.push(pattern.clone());
            PatternId::at(self.patterns.len() - 1)
        })
    }

    pub(super) fn add_trigger(&mut self, trigger: Trigger) -> TriggerId {
        let id = TriggerId::at(self.triggers.len());
        for (part, pattern) in trigger.parts.iter().enumerate() {
            let Pattern { head, args, commutes } = self.patterns[pattern.index()].clone();
            let mut tree: &mut Tree = &mut self.info(head).tree;
            let keys: Vec<Option<Node>> = args
                .iter()
                .map(|arg| if let (&Arg::Ground(node), false) = (arg, commutes) { Some(node) } else { None })
                .collect();
            for &key in &keys[..keys.iter().rposition(Option::is_some).map_or(0, |last| last + 1)] {
                let position: usize =
                    tree.branches.iter().position(|branch| branch.0 == key).unwrap_or(tree.branches.len());
                tree.branches.resize_with(tree.branches.len().max(position + 1), || (key, Tree::default()));
                tree = &mut tree.branches[position].1;
            }
            tree.entries.push((id, part));
        }
        self.note_partners(&trigger);
        self.triggers.push(trigger);
        id
    }

    fn note_partners(&mut self, trigger: &Trigger) {
        let mut holders: Vec<Vec<Head>> = vec![vec![]; trigger.slots.len()];
        let (mut pending, mut visits): (Vec<PatternId>, Map<PatternId, u32>) = (trigger.parts.to_vec(), Map::default());
        while let Some(id) = pending.pop() {
            // A second visit finds the variables of a repeated subtrigger twice, which is all that matters.
            if *visits.entry(id).and_modify(|count| *count += 1).or_insert(1) > 2 {
                continue;
            }
            for arg in &self.patterns[id.index()].args {
                match *arg {
                    Arg::Slot(slot) => holders[slot].push(self.patterns[id.index()].head),
                    Arg::Pattern(inner) => pending.push(inner),
                    Arg::Ground(_) => {}
                }
            }
        }
        for heads in holders.iter().filter(|heads| heads.len() > 1) {
            for (at, &head) in heads.iter().enumerate() {
                let others: HeadSet =
                    heads.iter().enumerate().filter(|other| other.0 != at).fold(0, |all, other| all | other.1.bit());
                self.info(head).partners |= others;
            }
        }
    }

    /// The parts of triggers whose head and ground arguments fit a term.
    pub(super) fn entries_for(&self, egraph: &Egraph, node: Node, found: &mut Vec<(TriggerId, usize)>) {
        let Some(info) = self.heads.get(egraph.shape(node).head.index()) else { return };
        let mut pending: SmallVec<[(&Tree, &[Node]); 8]> = SmallVec::from_elem((&info.tree, egraph.args(node)), 1);
        while let Some((tree, args)) = pending.pop() {
            found.extend(&tree.entries);
            if let Some((&arg, rest)) = args.split_first() {
                let fitting =
                    tree.branches.iter().filter(|branch| branch.0.is_none_or(|ground| egraph.are_equal(ground, arg)));
                pending.extend(fitting.map(|branch| (&branch.1, rest)));
            }
        }
    }

    /// Adds the terms above these, as far as patterns reach, and leaves each once.
    pub(super) fn climb(&self, egraph: &Egraph, touched: &mut Vec<Node>) -> u64 {
        let (mut seen, mut climbed): (Set<Node>, Set<(Node, Head)>) = Default::default();
        touched.retain(|&node| seen.insert(node));
        let (mut start, mut work): (usize, u64) = (0, 0);
        for _ in 0..MAX_CLIMB {
            for at in std::mem::replace(&mut start, touched.len())..touched.len() {
                let (root, head) = (egraph.root(touched[at]), egraph.shape(touched[at]).head);
                if self.above.contains_key(&head.bit().trailing_zeros()) && climbed.insert((root, head)) {
                    let wants = |parent: Node| {
                        self.heads
                            .get(egraph.shape(parent).head.index())
                            .is_some_and(|info| info.children & head.bit() != 0)
                    };
                    work += egraph.parents(root).len() as u64;
                    touched.extend(egraph.parents(root).iter().filter(|&&parent| wants(parent) && seen.insert(parent)));
                }
            }
        }
        work
    }
}

impl Quantifiers {
    /// Marks the terms that may match anew: the parents of one side, if a pattern wants below them a head of the
    /// other side, or shares their variable with a parent of the other side.
    pub(in super::super) fn note_merge(&mut self, egraph: &Egraph, [light, heavy]: [Side; 2]) {
        let index: &Index = &self.index;
        let mut touch = |side: Side, heads: HeadSet, parent_heads: HeadSet| {
            let is_concerned = |&&parent: &&Node| {
                let info: Option<&HeadInfo> = index.heads.get(egraph.shape(parent).head.index());
                info.is_some_and(|info| (info.children & heads) | (info.partners & parent_heads) != 0)
            };
            self.touched.extend(egraph.parents(side.root)[..side.parent_count as usize].iter().filter(is_concerned));
        };
        // A match that needs a shared variable has a term above each side, and is found from the lighter one.
        touch(light, heavy.heads, heavy.parent_heads);
        if union_over(&index.above, light.heads) & heavy.parent_heads != 0 {
            touch(heavy, light.heads, 0);
        }
    }
}

struct Compiler {
    trigger: Trigger,
    compiled: Map<Term, Option<Arg>>,
    /// The variables that occur outside sums.
    plain: Set<Term>,
}

impl Solver {
    /// None if some variable could not be bound.
    pub(super) fn compile(&mut self, cx: &mut Context, axiom: Axiom, choice: &Choice) -> Option<TriggerId> {
        let inner: Vec<Term> = cx.terms.post_order(&choice.terms, |term| {
            !cx.terms.is_closed(term) && (!is_sum(&cx.terms, term) || choice.terms.contains(&term))
        });
        let plain: Set<Term> = inner.into_iter().filter(|&term| matches!(cx.terms.op(term), Op::Var(_))).collect();
        let vars: Vec<Term> = self.quantifiers.axioms[axiom.index()].vars.to_vec();
        let trigger =
            Trigger { axiom, parts: SmallVec::new(), slots: vars.clone(), grounds: vec![], penalty: choice.penalty };
        let mut compiler = Compiler { trigger, compiled: Map::default(), plain };
        for &part in choice.terms.iter().filter(|&&part| !cx.terms.is_closed(part)).collect::<Vec<&Term>>() {
            let pattern: PatternId = self.compile_pattern(cx, &mut compiler, part)?;
            compiler.trigger.parts.push(pattern);
        }
        vars.iter()
            .all(|var| compiler.plain.contains(var))
            .then(|| self.quantifiers.index.add_trigger(compiler.trigger))
    }

    fn compile_pattern(&mut self, cx: &mut Context, compiler: &mut Compiler, term: Term) -> Option<PatternId> {
        if !is_application(&cx.terms, term) {
            return None;
        }
        let args: SmallVec<[Arg; 4]> = cx
            .terms
            .copy_args(term)
            .into_iter()
            .map(|arg| self.compile_arg(cx, compiler, arg))
            .collect::<Option<_>>()?;
        let commutes: bool = matches!(cx.terms.op(term), Op::Add | Op::Mul) && args.len() == 2;
        let head: Head = self.head_of(&cx.terms, term);
        Some(self.quantifiers.index.add_pattern(&self.egraph, Pattern { head, args, commutes }))
    }

    fn compile_arg(&mut self, cx: &mut Context, compiler: &mut Compiler, term: Term) -> Option<Arg> {
        if let Some(&known) = compiler.compiled.get(&term) {
            return known;
        }
        let arg: Option<Arg> = if cx.terms.is_closed(term) {
            let simplified: Term = self.simplifier.term(cx, term);
            let node: Node = self.node(cx, simplified);
            compiler.trigger.grounds.push(node);
            Some(Arg::Ground(node))
        } else if matches!(cx.terms.op(term), Op::Var(_)) || (is_sum(&cx.terms, term) && compiler.accepts_sum(cx, term))
        {
            compiler.plain.insert(term);
            let slots: &mut Vec<Term> = &mut compiler.trigger.slots;
            let slot: usize = slots.iter().position(|&known| known == term).unwrap_or(slots.len());
            slots.resize(slots.len().max(slot + 1), term);
            Some(Arg::Slot(slot))
        } else {
            deep(|| self.compile_pattern(cx, compiler, term)).map(Arg::Pattern)
        };
        compiler.compiled.insert(term, arg);
        arg
    }
}

impl Compiler {
    /// Whether a sum can stand for any term: all its variables are bound elsewhere, but one that it can be solved for.
    fn accepts_sum(&mut self, cx: &Context, sum: Term) -> bool {
        let mut unbound = cx.terms.free_vars(sum).iter().filter(|var| !self.plain.contains(var));
        let (Some(&var), None) = (unbound.next(), unbound.next()) else {
            return cx.terms.free_vars(sum).iter().all(|var| self.plain.contains(var));
        };
        let linear = Linear::of(&cx.terms, sum);
        let mut holders = linear.parts.iter().filter(|part| cx.terms.free_vars(part.0).contains(&var));
        let is_solvable: bool = matches!((holders.next(), holders.next()), (Some((only, factor)), None) if *only == var && factor.abs().is_one())
            && cx.terms.sort(var) == cx.terms.sort(sum)
            && self.trigger.slots.contains(&var);
        if is_solvable {
            self.plain.insert(var);
            self.trigger.penalty += GENERATION / 2;
        }
        is_solvable
    }
}
