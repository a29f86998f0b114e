//! Clause form for the saturation engines: naming, Skolemization, flattening, and the theory reductions of [REW].
//!
//! Clauses come in blocks. A block holds the clauses of one formula, one definition or one lemma, and lists the blocks
//! that it needs. An engine loads only what the current branch reaches, so earlier branches leave nothing in its way.

mod builtin;
mod classes;
mod coverage;
mod flatten;
mod normal_form;
mod precedence;
mod reductions;
mod shapes;
#[cfg(test)]
mod tests;
mod theories;

pub(crate) use coverage::Gap;

use crate::evidence::{Context, Fact, Rule, Step};
use crate::logic::{Contains, Map, Role, Set, Sort, Stop, Term, Terms, handle};
use std::collections::VecDeque;

handle!(BlockId);

/// An equation or its negation. A predicate atom is an equation whose right side is `true`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Literal {
    pub(crate) left: Term,
    pub(crate) right: Term,
    pub(crate) positive: bool,
}

impl Literal {
    fn equation(left: Term, right: Term) -> Self {
        Self { left, right, positive: true }
    }

    pub(crate) fn formula(self, terms: &mut Terms) -> Term {
        let atom: Term = terms.eq(self.left, self.right);
        terms.literal(atom, self.positive)
    }

    fn is_ground(self, terms: &Terms) -> bool {
        terms.is_closed(self.left) && terms.is_closed(self.right)
    }
}

/// Its variables are universal. In the block of a branch formula, the step's clause also has that formula's negation.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) literals: Vec<Literal>,
    pub(crate) step: Step,
    pub(crate) goal: bool,
}

/// Constants that differ from each other. The step concludes their `distinct`.
#[derive(Clone, Debug)]
pub(crate) struct Distinct {
    pub(crate) terms: Vec<Term>,
    pub(crate) step: Step,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) clauses: Vec<Clause>,
    pub(crate) distinct: Vec<Distinct>,
    /// Definitions and lemmas, which hold in every branch.
    pub(crate) needs: Vec<BlockId>,
    /// The number of theory lemmas between the input and this block.
    depth: u8,
}

/// Which ground terms get a name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Flattening {
    /// All of them as long as the problem is in a fragment that terminates, and else the large ones.
    #[default]
    Auto,
    All,
}

/// Where the clauses of a formula go, and what they inherit.
#[derive(Clone, Copy, Debug)]
struct Target {
    block: BlockId,
    /// The negated branch formula that every step carries along.
    unless: Option<Term>,
    goal: bool,
    /// Whether the formula is an axiom, and so may be part of a theory.
    axiom: bool,
}

impl Target {
    fn step(self, cx: &mut Context, rule: Rule, clause: &[Term], premises: &[Step]) -> Step {
        if !cx.proof.on() {
            return Step::NONE;
        }
        let clause: Vec<Term> = clause.iter().copied().chain(self.unless).collect();
        cx.proof.step(rule, &clause, premises)
    }
}

/// A disjunction of formulas on its way to clauses.
#[derive(Clone, Debug)]
struct Draft {
    formulas: Vec<Term>,
    step: Step,
    target: Target,
    /// The formula that this draft defines a name for, which must not be named again.
    defines: Option<Term>,
}

impl Draft {
    fn is_ground(&self, terms: &Terms) -> bool {
        self.formulas.iter().all(|&formula| terms.is_closed(formula) && !terms.contains(formula, Contains::QUANTIFIER))
    }
}

#[derive(Default)]
pub(crate) struct Clausifier {
    flattening: Flattening,
    blocks: Vec<Block>,
    permanent: Vec<BlockId>,
    of_formula: Map<Term, BlockId>,
    /// Quantified drafts go first: their theories decide how the ground ones are flattened and ordered.
    quantified: VecDeque<Draft>,
    ground: VecDeque<Draft>,
    formulas: normal_form::Formulas,
    images: flatten::Images,
    builtin: builtin::Builtin,
    theories: theories::Theories,
    reductions: reductions::Reductions,
    precedence: precedence::Precedence,
    coverage: coverage::Coverage,
}

impl Clausifier {
    pub(crate) fn new(flattening: Flattening) -> Self {
        Self { flattening, ..Self::default() }
    }

    /// Adds the clauses of formulas that hold in every branch to the permanent blocks.
    pub(crate) fn assume(&mut self, cx: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        let block: BlockId = self.new_block(0);
        self.permanent.push(block);
        let has_goal: bool = axioms.iter().any(|fact| fact.role == Role::Goal);
        for (position, fact) in axioms.iter().enumerate() {
            // An SMT-LIB script names no goal. As a rule it comes last, and the ground assertions belong to it.
            let is_likely: bool =
                position + 1 == axioms.len() || !cx.terms.contains(fact.formula, Contains::QUANTIFIER);
            let goal: bool = fact.role == Role::Goal || fact.role == Role::Hypothesis && is_likely && !has_goal;
            let target = Target { block, unless: None, goal, axiom: true };
            self.enqueue(&cx.terms, Draft { formulas: vec![fact.formula], step: fact.step, target, defines: None });
        }
        self.complete(cx, block)
    }

    /// The block of each formula. Its own clauses hold wherever the formula does.
    pub(crate) fn branch(&mut self, cx: &mut Context, formulas: &[Term]) -> Result<Vec<BlockId>, Stop> {
        let first = BlockId::at(self.blocks.len());
        let blocks: Vec<BlockId> = formulas.iter().map(|&formula| self.block_of(cx, formula)).collect();
        if first.index() < self.blocks.len() {
            self.complete(cx, first)?;
        }
        Ok(blocks)
    }

    /// What holds in every branch. The list only grows, in [`Self::branch`] too.
    pub(crate) fn permanent(&self) -> &[BlockId] {
        &self.permanent
    }

    pub(crate) fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }

    /// The roots and all that they need, less those in `seen`, which then holds them too.
    pub(crate) fn reach(&self, roots: &[BlockId], seen: &mut Set<BlockId>) -> Vec<BlockId> {
        let mut reached: Vec<BlockId> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
        let mut next: usize = 0;
        while let Some(&id) = reached.get(next) {
            reached.extend(self.block(id).needs.iter().copied().filter(|&needed| seen.insert(needed)));
            next += 1;
        }
        reached
    }

    /// The place of the term's head in a precedence that is good for the theories. Larger is greater.
    pub(crate) fn rank(&self, terms: &Terms, term: Term) -> u64 {
        self.precedence.rank(terms, term)
    }

    /// Whether the clauses lie in a fragment on which saturation with a good precedence is known to terminate.
    pub(crate) fn terminates(&self) -> bool {
        self.theories.obstacle().is_none()
    }

    /// Why a saturation of the clauses would not show that the formulas have a model. `bounded` tells of each sort
    /// whether the saturated clauses may limit its size.
    pub(crate) fn gap(&self, terms: &Terms, bounded: &dyn Fn(Sort) -> bool) -> Option<Gap> {
        self.coverage.gap(terms, &self.theories, bounded)
    }

    /// Whether a Boolean term is anywhere else than on the left of a literal whose right side is `true`.
    pub(crate) fn booleans_are_terms(&self) -> bool {
        self.coverage.booleans_are_terms
    }

    fn block_of(&mut self, cx: &mut Context, formula: Term) -> BlockId {
        if let Some(&block) = self.of_formula.get(&formula) {
            return block;
        }
        let block: BlockId = self.new_block(0);
        let target = Target { block, unless: Some(cx.terms.not(formula)), goal: true, axiom: false };
        let step: Step = target.step(cx, Rule::Resolution, &[formula], &[]);
        self.enqueue(&cx.terms, Draft { formulas: vec![formula], step, target, defines: None });
        self.of_formula.insert(formula, block);
        block
    }

    fn new_block(&mut self, depth: u8) -> BlockId {
        self.blocks.push(Block { depth, ..Block::default() });
        BlockId::at(self.blocks.len() - 1)
    }

    /// A new block for a definition, or for a lemma if `deeper`, that a formula bound for `user` calls for.
    fn side_target(&mut self, user: Target, deeper: bool) -> Target {
        let block: BlockId = self.new_block(self.block(user.block).depth.saturating_add(u8::from(deeper)));
        Target { block, unless: None, goal: user.goal, axiom: false }
    }

    fn need(&mut self, user: BlockId, needed: BlockId) {
        let needs: &mut Vec<BlockId> = &mut self.blocks[user.index()].needs;
        if !needs.iter().rev().take(4).any(|&recent| recent == needed) {
            needs.push(needed);
        }
    }

    fn enqueue(&mut self, terms: &Terms, draft: Draft) {
        if draft.is_ground(terms) { self.ground.push_back(draft) } else { self.quantified.push_back(draft) }
    }

    /// Finishes the blocks from `first` on. Earlier ones are in an engine's hands and stay as they are.
    fn complete(&mut self, cx: &mut Context, first: BlockId) -> Result<(), Stop> {
        while let Some(draft) = self.quantified.pop_front() {
            cx.budget.poll()?;
            self.expand(cx, draft)?;
        }
        self.theories.review(&cx.terms);
        let roots: Vec<Term> = self.ground.iter().flat_map(|draft| &draft.formulas).copied().collect();
        let subterms: Vec<Term> = cx.terms.post_order(&roots, |_| true);
        self.theories.note_ground(&cx.terms, &subterms);
        self.precedence.survey(&cx.terms, &self.theories, &self.ground, &subterms);
        loop {
            while let Some(draft) = self.quantified.pop_front().or_else(|| self.ground.pop_front()) {
                cx.budget.poll()?;
                self.expand(cx, draft)?;
            }
            self.theories.review(&cx.terms);
            self.reduce(cx, first)?;
            if self.quantified.is_empty() && self.ground.is_empty() {
                break;
            }
        }
        let released: Vec<Clause> = self.theories.release();
        if !released.is_empty() {
            self.add_permanent(released);
        }
        cx.stats.note("fragment", self.theories.describe(self.builtin.names()));
        Ok(())
    }

    fn add_permanent(&mut self, clauses: Vec<Clause>) {
        self.permanent.push(BlockId::at(self.blocks.len()));
        self.blocks.push(Block { clauses, ..Block::default() });
    }

    /// Files a finished clause.
    fn add_clause(&mut self, terms: &Terms, target: Target, literals: Vec<Literal>, step: Step) {
        let clause = Clause { literals, step, goal: target.goal };
        if !clause.literals.iter().all(|literal| literal.is_ground(terms)) {
            self.coverage.note_variables(terms, &clause);
            if self.theories.withholds(terms, &clause, target.axiom) {
                return;
            }
        }
        self.blocks[target.block.index()].clauses.push(clause);
    }
}
