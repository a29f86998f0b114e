//! Quantifier instantiation, after [EXPL] and [THESIS].
//!
//! A quantified formula is a literal. False, it is Skolemized. True, it is an *axiom*, whose triggers are matched
//! against the terms in play. Each match is a *candidate* with a cost: the generation of its newest term plus the
//! axiom's weight. The terms of an instance get its cost as their generation, so a matching loop grows ever dearer.
//! Candidates up to a limit are instantiated at once; when the assignment is complete and still stands, those that
//! conflict with it go first, and failing those the cheapest, which raises the limit. Terms beyond a *horizon* of
//! generations are not even matched until their candidates could be the cheapest.

mod boundaries;
mod enumerate;
mod index;
mod instantiate;
mod matcher;
#[cfg(test)]
mod oracle;
mod probe;
mod profile;
mod triggers;

pub(crate) use profile::Profile;

use super::egraph::Node;
use super::relevancy::Goal;
use super::solver::Lineage;
use crate::engine::sat::Lit;
use crate::logic::{Args, Map, Set, Sort, Term, handle};
use smallvec::SmallVec;

handle!(Axiom);
handle!(Instance);

/// The cost of one instance of an axiom of weight 1.
const GENERATION: u32 = 4;

/// A node for each variable of an axiom.
type Tuple = SmallVec<[Node; 6]>;

/// How boldly to instantiate. No one setting suits all problems.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tactic {
    /// The generations that are instantiated at once from the start, and the most that ever are.
    pub(crate) first_eager: u32,
    pub(crate) last_eager: u32,
    /// Terms are enumerated once the cheapest candidate is this many generations deep, without waiting for the
    /// triggers to run dry.
    pub(crate) enumerate_from: u32,
    /// Whether an axiom also gets the triggers that a cautious choice passes over, at a higher cost.
    pub(crate) liberal: bool,
    /// Whether products of unknowns are related to each other, which makes more of them.
    pub(crate) algebra: bool,
    /// Without quantifiers: use relevancy just where it seems not to pay, and the other way round.
    pub(crate) contrary: bool,
}

impl Default for Tactic {
    fn default() -> Self {
        Self {
            first_eager: 2,
            last_eager: u32::MAX,
            enumerate_from: u32::MAX,
            liberal: false,
            algebra: true,
            contrary: false,
        }
    }
}

#[derive(Clone, Debug)]
struct AxiomData {
    formula: Term,
    lit: Lit,
    vars: Args,
    body: Term,
    weight: u32,
    lineage: Lineage,
    /// None until the axiom is first true.
    triggers: Option<Vec<index::TriggerId>>,
    /// The values to try if it has no trigger.
    points: Vec<Args>,
    /// None until it is first false.
    skolemized: Option<Vec<Goal>>,
    active: bool,
    /// The instances in play.
    live: u32,
}

#[derive(Clone, Debug)]
struct Candidate {
    axiom: Axiom,
    tuple: Tuple,
    cost: u32,
    /// The newest term that the trigger matched.
    cause: Node,
    done: bool,
}

#[derive(Clone, Debug)]
struct InstanceData {
    axiom: Axiom,
    values: Args,
    goals: Vec<Goal>,
    /// The instances that made its terms, the one of the newest term first.
    parents: SmallVec<[Instance; 2]>,
}

#[derive(Clone, Copy, Debug)]
enum Undo {
    Active(Axiom),
    Seen(u64),
    Done(usize),
}

#[derive(Clone, Copy, Debug)]
struct Level {
    undo: usize,
    candidates: usize,
    horizon: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Quantifiers {
    pub(super) tactic: Tactic,
    axioms: Vec<AxiomData>,
    index: index::Index,
    /// Axioms that became true, and terms that merges touched, since the last round of matching.
    new_axioms: Vec<Axiom>,
    touched: Vec<Node>,
    /// The active nodes before this position have been matched.
    matched: usize,
    /// Digests of an axiom with the classes of a tuple.
    seen: Set<u64>,
    candidates: Vec<Candidate>,
    /// The candidates before this position are done or above the limit.
    scanned: usize,
    limit: u32,
    horizon: u32,
    pub(super) enumerations: u64,
    stand_ins: Map<Sort, Term>,
    instances: Vec<InstanceData>,
    instance_of: Map<(Axiom, Args), Instance>,
    undo: Vec<Undo>,
    levels: Vec<Level>,
}

impl Quantifiers {
    pub(super) fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// The formulas of the true axioms, with their literals.
    pub(super) fn active(&self) -> impl Iterator<Item = (Term, Lit)> + '_ {
        self.axioms.iter().filter(|axiom| axiom.active).map(|axiom| (axiom.formula, axiom.lit))
    }

    pub(super) fn note_rejuvenated(&mut self, node: Node) {
        self.touched.push(node);
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push(Level { undo: self.undo.len(), candidates: self.candidates.len(), horizon: self.horizon });
    }

    /// Matching is complete before each decision, so nothing of an earlier level is left to match.
    pub(super) fn backtrack(&mut self, level: usize, active_nodes: usize) {
        let Level { undo, candidates, horizon } = self.levels[level];
        self.horizon = horizon;
        self.levels.truncate(level);
        for undo in self.undo.drain(undo..) {
            match undo {
                Undo::Active(axiom) => self.axioms[axiom.index()].active = false,
                Undo::Seen(digest) => drop(self.seen.remove(&digest)),
                Undo::Done(position) => {
                    self.candidates[position].done = false;
                    self.axioms[self.candidates[position].axiom.index()].live -= 1;
                    self.scanned = self.scanned.min(position);
                }
            }
        }
        self.candidates.truncate(candidates);
        self.scanned = self.scanned.min(candidates);
        self.matched = self.matched.min(active_nodes);
        self.new_axioms.clear();
        self.touched.clear();
    }
}
