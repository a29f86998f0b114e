//! Moving from one branch to the next. Whatever depends only on the formulas that stay is kept.

use super::assumptions::{Assumption, Meaning, Scope, Support};
use super::bank::Node;
use super::clause::{Clause, Literal, Literals, Ticket};
use super::prover::Prover;
use super::strategy::Census;
use crate::evidence::{Context, Fact};
use crate::logic::{Map, Set, Stop, Term, Terms};
use crate::prepare::clauses::{Block, BlockId};

/// Derived literals that are larger than this, and than twice the largest input, are dropped.
const MAX_SIZE: u32 = 1000;

#[derive(Clone, Copy)]
pub(super) struct Formula {
    pub(super) term: Term,
    pub(super) assumption: Assumption,
    pub(super) block: BlockId,
}

#[derive(Default)]
pub(super) struct Loaded {
    pub(super) branch: Vec<Formula>,
    pub(super) max_size: u32,
    /// How many of the engine's facts the clausifier has had, and how many of its permanent blocks are loaded.
    pub(super) facts: usize,
    permanent: usize,
    for_good: Set<BlockId>,
    /// These and the blocks of the scopes.
    blocks: Set<BlockId>,
    /// Each open scope, with the formula that needed it and its blocks.
    scopes: Vec<(Term, Vec<BlockId>)>,
    of_formula: Map<Term, Assumption>,
    census: Census,
}

impl Prover {
    /// Makes the clauses those of the facts and the branch.
    pub(super) fn load(&mut self, cx: &mut Context, facts: &[Fact], branch: &[Term]) -> Result<(), Stop> {
        if self.loaded.facts < facts.len() {
            self.clausifier.assume(cx, &facts[self.loaded.facts..])?;
            self.loaded.facts = facts.len();
        }
        let is_same: bool = self.loaded.branch.iter().map(|formula| formula.term).eq(branch.iter().copied());
        if is_same && self.loaded.permanent == self.clausifier.permanent().len() {
            return Ok(());
        }
        let blocks: Vec<BlockId> = self.clausifier.branch(cx, branch)?;
        self.leave(&branch.iter().copied().collect());
        let mut arrivals: Vec<(BlockId, Support)> = vec![];
        let Loaded { permanent, for_good, .. } = &mut self.loaded;
        let roots: &[BlockId] =
            &self.clausifier.permanent()[std::mem::replace(permanent, self.clausifier.permanent().len())..];
        arrivals.extend(self.clausifier.reach(roots, for_good).into_iter().map(|block| (block, Support::default())));
        self.loaded.blocks.extend(arrivals.iter().map(|arrival| arrival.0));
        for (&term, block) in branch.iter().zip(blocks) {
            self.enter(term, block, &mut arrivals);
        }
        for (block, _) in arrivals.iter().filter(|_| self.strategy.needs_census()) {
            self.loaded.census.count(&cx.terms, self.clausifier.block(*block));
        }
        self.passive.make_room(arrivals.iter().map(|arrival| self.clausifier.block(arrival.0).clauses.len()).sum());
        arrivals.into_iter().for_each(|(block, support)| self.load_block(cx, block, &support));
        self.bank.ticks += 10 * branch.len() as u64;
        self.splitter.needs_model = !self.splitter.is_idle();
        Ok(())
    }

    /// Retracts the formulas of the last branch that do not stay, and the definitions from the first of them on.
    fn leave(&mut self, staying: &Set<Term>) {
        let Loaded { branch, scopes, blocks, for_good, .. } = &mut self.loaded;
        for formula in branch.drain(..).filter(|formula| !staying.contains(&formula.term)) {
            self.assumptions.retract(formula.assumption);
        }
        let kept: usize = scopes.iter().take_while(|scope| staying.contains(&scope.0)).count();
        for (_, closed) in scopes.drain(kept..) {
            self.assumptions.close_scope();
            for block in closed.iter().filter(|block| !for_good.contains(block)) {
                blocks.remove(block);
            }
        }
        self.settle();
        self.drop_orphans();
        self.groups.prune(&self.assumptions);
        self.values.forget_branch();
    }

    /// Assumes a formula, and lists the blocks that it brings.
    fn enter(&mut self, term: Term, block: BlockId, arrivals: &mut Vec<(BlockId, Support)>) {
        let declare = || self.assumptions.declare(Meaning::Branch(term), None);
        let assumption: Assumption = *self.loaded.of_formula.entry(term).or_insert_with(declare);
        self.loaded.branch.push(Formula { term, assumption, block });
        let needed: Vec<BlockId> = self.clausifier.reach(&self.clausifier.block(block).needs, &mut self.loaded.blocks);
        if !needed.is_empty() {
            let scope: Scope = self.assumptions.open_scope();
            arrivals.extend(needed.iter().rev().map(|&block| (block, Support { scope, ..Support::default() })));
            self.loaded.scopes.push((term, needed));
        }
        if !std::mem::replace(&mut self.assumptions[assumption].holds, true) {
            arrivals.push((block, Support::of(assumption)));
        }
    }

    fn load_block(&mut self, cx: &mut Context, id: BlockId, support: &Support) {
        let block: &Block = self.clausifier.block(id);
        let (clauses, groups) = (block.clauses.clone(), block.distinct.clone());
        for input in clauses {
            let mut variables: Vec<Term> = vec![];
            let mut literals = Literals::new();
            for literal in &input.literals {
                let [left, right] =
                    [literal.left, literal.right].map(|side| self.import(&cx.terms, side, &mut variables));
                literals.push(Literal::new(left, right, literal.positive));
            }
            let largest: u32 = literals.iter().map(|literal| literal.size(&self.bank)).max().unwrap_or(0);
            self.loaded.max_size = self.loaded.max_size.max(MAX_SIZE).max(largest.saturating_mul(2));
            let mut clause = Clause { literals, support: support.clone(), goal: input.goal, ..Clause::default() };
            clause.record = self.journal.input(&clause, input.step, variables);
            let ticket: Ticket = self.store.add(clause);
            self.passive.push(&self.bank, &self.store, ticket);
            self.bank.ticks += 50;
        }
        for group in groups {
            self.loaded.max_size = self.loaded.max_size.max(MAX_SIZE);
            let members: Vec<Node> =
                group.terms.iter().map(|&term| self.import(&cx.terms, term, &mut vec![])).collect();
            let formula: Term = cx.terms.distinct(&group.terms);
            self.add_group(members, support.clone(), formula, group.step);
        }
    }

    pub(super) fn import(&mut self, terms: &Terms, term: Term, variables: &mut Vec<Term>) -> Node {
        self.bank.import(terms, term, variables, &|head| {
            self.strategy.rate(terms, &self.clausifier, &self.loaded.census, head)
        })
    }
}
