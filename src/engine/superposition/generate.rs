//! The inferences of the superposition calculus: superposition, equality resolution and equality factoring.
//!
//! Superposition replaces all occurrences of a subterm in a clause at once. Resolution and factoring on predicates are
//! the cases in which the smaller side is `true`.

use super::active::sources_of;
use super::bank::{Extent, Node};
use super::clause::{Clause, Literal, Literals, Ticket};
use super::index::{Entry, Want};
use super::passive::Merit;
use super::prover::Prover;
use super::unify::Parent;
use crate::evidence::Context;
use crate::logic::Stop;

impl Prover {
    /// Draws all conclusions from the given clause, which has just become active, and the other active ones.
    pub(super) fn generate(&mut self, cx: &mut Context, given: Ticket) -> Result<(), Stop> {
        let literals: Literals = self.store[given].literals.clone();
        let (mut sources, mut partners): (Vec<Entry>, Vec<Entry>) =
            (self.active.borrow_list(), self.active.borrow_list());
        sources.extend(sources_of(&self.bank, given, &literals));
        for &source in &sources {
            self.active.targets.find(&mut self.bank, &self.store, &[source.term], Want::Unifiers, &mut partners);
            for target in partners.drain(..) {
                cx.budget.poll()?;
                self.superpose(source, target);
            }
            self.factor(source, &literals);
        }
        let targets: Vec<Entry> = self.active.targets_of(&self.bank, given, &literals);
        for &target in &targets {
            self.active.sources.find(&mut self.bank, &self.store, &[target.term], Want::Unifiers, &mut partners);
            for source in partners.drain(..).filter(|source| source.ticket != given) {
                cx.budget.poll()?;
                self.superpose(source, target);
            }
        }
        for position in (0..literals.len()).filter(|&at| literals[at].eligible && !literals[at].positive) {
            self.resolve_equality(given, position);
        }
        if sources.iter().any(|source| self.bank.is_variable(source.term)) {
            self.separate_values(cx);
        }
        [sources, targets, partners].into_iter().for_each(|list| self.active.return_list(list));
        Ok(())
    }

    /// From `l = r ∨ C` and `D[l']` with a unifier of `l` and `l'`: `C ∨ D[r]`.
    fn superpose(&mut self, source: Entry, target: Entry) {
        let equation: Literal = self.store[source.ticket].literals[source.literal as usize];
        let literal: Literal = self.store[target.ticket].literals[target.literal as usize];
        let (from, to): (Node, Node) = equation.sides(source.on_right);
        let (side, other): (Node, Node) = literal.sides(target.on_right);
        let is_tautology: bool = literal.positive && side == target.term && to == other && self.bank.is_ground(to);
        self.unifier.reset();
        self.bank.ticks += 4;
        if is_tautology
            || !self.unifier.unify(&self.bank, (from, Parent::First), (target.term, Parent::Second))
            || self.passive.is_limited() && !self.is_wanted(source, target)
            || !self.stays_eligible(target, Parent::Second)
            || !self.stays_eligible(source, Parent::First)
        {
            return;
        }
        let Self { bank, store, unifier, .. } = self;
        let new: Node = unifier.instance(bank, to, Parent::First);
        let into = store[target.ticket].literals.iter();
        let mut literals: Literals =
            into.map(|literal| literal.map(|side| unifier.replace(bank, side, target.term, new))).collect();
        for (_, rest) in (0..).zip(&store[source.ticket].literals).filter(|pair| pair.0 != source.literal) {
            literals.push(rest.map(|side| unifier.instance(bank, side, Parent::First)));
        }
        let conclusion: Clause = self.conclude(literals, &[source.ticket, target.ticket]);
        self.admit(conclusion);
    }

    /// Whether the queues have room for the conclusion of a superposition, by an estimate of its extent.
    fn is_wanted(&mut self, source: Entry, target: Entry) -> bool {
        let Self { bank, store, unifier, .. } = self;
        let (from, into): (&Clause, &Clause) = (&store[source.ticket], &store[target.ticket]);
        let mut extent = |clause: &Clause, parent: Parent| -> Extent {
            let sides = clause.literals.iter().flat_map(|literal| [literal.left, literal.right]);
            sides.map(|side| unifier.extent(bank, side, parent)).sum()
        };
        let both: Extent = [extent(from, Parent::First), extent(into, Parent::Second)].into_iter().sum();
        let replaced: Extent = unifier.extent(bank, source.term, Parent::First);
        let less = |all: u32, part: u32| -> u32 { all.saturating_sub(part).saturating_sub(part) };
        let extent = Extent { size: less(both.size, replaced.size), cost: less(both.cost, replaced.cost) };
        bank.ticks += u64::from(both.size.min(1000));
        self.passive.wants(Merit {
            extent,
            age: from.age.max(into.age).saturating_add(1),
            goal: from.goal || into.goal,
        })
    }

    /// Whether the entry's side and literal can still be maximal under the unifier.
    fn stays_eligible(&mut self, entry: Entry, parent: Parent) -> bool {
        let Self { bank, store, unifier, strategy, .. } = self;
        let clause: &Clause = &store[entry.ticket];
        let literal: Literal = clause.literals[entry.literal as usize];
        let mut rivals =
            (0..).zip(&clause.literals).filter(|pair| pair.1.eligible && pair.0 != entry.literal).peekable();
        if literal.oriented && rivals.peek().is_none() {
            return true;
        }
        bank.ticks += 10;
        let instance: Literal = literal.map(|side| unifier.instance(bank, side, parent));
        let (side, other): (Node, Node) = instance.sides(entry.on_right);
        (literal.oriented || side != other && !strategy.order.greater(bank, other, side))
            && rivals.all(|(_, rival)| {
                let rival: Literal = rival.map(|side| unifier.instance(bank, side, parent));
                !strategy.order.literal_greater(bank, rival, instance)
            })
    }

    /// From `s ≠ t ∨ C` with a unifier of `s` and `t`: `C`.
    fn resolve_equality(&mut self, ticket: Ticket, position: usize) {
        let literal: Literal = self.store[ticket].literals[position];
        self.unifier.reset();
        if self.unifier.unify(&self.bank, (literal.left, Parent::First), (literal.right, Parent::First)) {
            let conclusion: Clause = self.instantiate(ticket);
            self.admit(conclusion);
        }
    }

    /// From `s = t ∨ s' = t' ∨ C` with a unifier of `s` and `s'`: `t ≠ t' ∨ s' = t' ∨ C`.
    fn factor(&mut self, source: Entry, literals: &[Literal]) {
        let position = source.literal as usize;
        let (side, other): (Node, Node) = literals[position].sides(source.on_right);
        for (_, partner) in literals.iter().enumerate().filter(|&(at, partner)| at != position && partner.positive) {
            for (twin, twin_other) in [false, true].map(|right_first| partner.sides(right_first)) {
                self.unifier.reset();
                if self.unifier.unify(&self.bank, (side, Parent::First), (twin, Parent::First))
                    && self.stays_eligible(source, Parent::First)
                {
                    let mut factored = Literals::from_slice(literals);
                    factored[position] = Literal::new(other, twin_other, false);
                    for literal in &mut factored {
                        *literal = literal.map(|side| self.unifier.instance(&mut self.bank, side, Parent::First));
                    }
                    let conclusion: Clause = self.conclude(factored, &[source.ticket]);
                    self.admit(conclusion);
                }
            }
        }
    }

    /// The clause under the unifier.
    pub(super) fn instantiate(&mut self, ticket: Ticket) -> Clause {
        let Self { bank, store, unifier, .. } = self;
        let literals = store[ticket].literals.iter();
        let instance: Literals =
            literals.map(|literal| literal.map(|side| unifier.instance(bank, side, Parent::First))).collect();
        self.conclude(instance, &[ticket])
    }

    /// A clause that follows from the instances of one or two parents under the unifier.
    fn conclude(&mut self, literals: Literals, parents: &[Ticket]) -> Clause {
        let mut clause = Clause { literals, ..Clause::default() };
        self.journal.begin();
        for (&ticket, parent) in parents.iter().zip([Parent::First, Parent::Second]) {
            let premise: &Clause = &self.store[ticket];
            clause.support.add(&premise.support);
            clause.age = clause.age.max(premise.age.saturating_add(1));
            clause.goal |= premise.goal;
            self.journal.cite(&mut self.bank, premise.record, |bank, var| self.unifier.instance(bank, var, parent));
        }
        clause.record = self.journal.derive(&clause);
        clause
    }
}
