//! What the engine tells others: the verdict on a saturated branch, and the ground facts that arithmetic can use.

use super::assumptions::Meaning;
use super::bank::Node;
use super::clause::{Clause, Literal, Ticket};
use super::prover::Prover;
use super::rewrite::MAX_STEPS;
use crate::engine::Consequence;
use crate::evidence::{Context, Counterexample, Fact, Reason, Rule, Step, Verdict, Witness};
use crate::logic::{Contains, Map, Op, Role, Set, Sort, SymbolKind, Term, Terms};
use crate::prepare::clauses::Gap;

/// No more facts than this are kept for a caller that may never ask.
const MAX_OFFERED: usize = 10_000;

#[derive(Default)]
pub(super) struct Outbox {
    offered: Vec<Clause>,
    sent: Set<Vec<Term>>,
}

impl Prover {
    /// The verdict on a branch that is saturated with all its inferences.
    pub(super) fn verdict(&mut self, cx: &mut Context, facts: &[Fact]) -> Verdict {
        let counterexample: Counterexample = self.counterexample(cx, facts);
        let crowded: Option<Gap> = self.crowded_sort(&cx.terms).map(|sort| Gap::Cardinality(cx.terms.show_sort(sort)));
        match crowded.or_else(|| self.clausifier.gap(&cx.terms, &|sort| self.bounds(sort))) {
            None => Verdict::Satisfiable(Witness { counterexample, model: None }),
            Some(gap) => Verdict::Unknown(Reason::Incomplete(gap.to_string()), Some(counterexample)),
        }
    }

    /// The literals of the branch, the other atoms that the saturation decides, and the input's terms that are equal.
    fn counterexample(&mut self, cx: &mut Context, facts: &[Fact]) -> Counterexample {
        let terms: &mut Terms = &mut cx.terms;
        let branch: Vec<Term> = self.loaded.branch.iter().map(|formula| formula.term).collect();
        let is_atom =
            |terms: &Terms, term: Term| !terms.is_connective(term) && !matches!(terms.op(term), Op::Forall(_));
        let mut literals: Vec<Term> =
            branch.iter().copied().filter(|&part| is_atom(terms, terms.atom_of(part).0)).collect();
        // An axiom that is a literal is the same in every case, and not worth showing.
        let axioms = facts.iter().filter(|fact| fact.role == Role::Axiom).map(|fact| fact.formula);
        let stated: Set<Term> =
            axioms.chain(literals.iter().copied()).map(|literal| terms.atom_of(literal).0).collect();
        let roots: Vec<Term> = facts.iter().map(|fact| fact.formula).chain(branch).collect();
        let mut hidden: Set<Term> = Set::default();
        let mut classes: Vec<Vec<Term>> = vec![];
        let mut class_of: Map<Node, usize> = Map::default();
        for term in terms.post_order(&roots, |term| !matches!(terms.op(term), Op::Forall(_))) {
            if terms.head_kind(term) == Some(SymbolKind::Fresh)
                || terms.contains(term, Contains::QUANTIFIER | Contains::CONDITIONAL)
                || terms.args(term).iter().any(|arg| hidden.contains(arg))
            {
                hidden.insert(term);
            } else if terms.sort(term) == Sort::BOOL {
                let value: Option<bool> =
                    (is_atom(terms, term) && !stated.contains(&term)).then(|| self.truth(terms, term)).flatten();
                literals.extend(value.map(|value| terms.literal(term, value)));
            } else if let Some(value) = self.value_of(terms, term) {
                let class: usize = *class_of.entry(value).or_insert(classes.len());
                classes.resize(classes.len().max(class + 1), vec![]);
                classes[class].push(term);
            }
        }
        classes.retain(|class| class.len() > 1);
        Counterexample { literals, equalities: classes }
    }

    /// The normal form of a ground term of the input.
    fn value_of(&mut self, terms: &Terms, term: Term) -> Option<Node> {
        let node: Node = self.bank.find(self.clausifier.stand_in_for(terms, term)?)?;
        self.journal.begin();
        self.guard.clear();
        self.rules.fuel = MAX_STEPS;
        Some(self.normal_form(node))
    }

    fn truth(&mut self, terms: &Terms, atom: Term) -> Option<bool> {
        let (left, right): (Node, Node) = match (terms.op(atom), terms.args(atom)) {
            (Op::Eq, &[left, right]) => (self.value_of(terms, left)?, self.value_of(terms, right)?),
            _ => (self.value_of(terms, atom)?, Node::TRUE),
        };
        let sides: (Node, Node) = Literal::new(left, right, true).atom();
        let differ: bool = self.bank.is_value(left) && self.bank.is_value(right)
            || self.active.disequalities.get(&sides).is_some_and(|&unit| self.store.is_current(unit))
            || self.rely_on_group(sides);
        (left == right || differ).then_some(left == right)
    }

    /// Keeps a copy of a ground clause about numbers.
    pub(super) fn offer(&mut self, ticket: Ticket) {
        let (bank, clause): (_, &Clause) = (&self.bank, &self.store[ticket]);
        let is_arithmetic = |literal: &Literal| -> bool {
            literal.is_ground(bank) && (bank.sort(literal.left).is_numeric() || bank.op(literal.left) == Some(Op::Le))
        };
        let is_ground = |meaning: &Meaning| -> bool {
            !matches!(meaning, Meaning::Component(literals) if !literals[0].is_ground(bank))
        };
        if clause.literals.iter().all(is_arithmetic)
            && self.outbox.offered.len() < MAX_OFFERED
            && clause.support.assumptions.iter().all(|&assumption| is_ground(&self.assumptions[assumption].meaning))
        {
            self.outbox.offered.push(clause.clone());
        }
    }

    /// The clauses kept since the last call, in the input's terms.
    pub(super) fn consequences(&mut self, cx: &mut Context) -> Vec<Consequence> {
        let mut found: Vec<Consequence> = vec![];
        for clause in std::mem::take(&mut self.outbox.offered) {
            let mut literals: Vec<Term> = vec![];
            let mut premises: Vec<Step> = vec![];
            let mut named: Vec<Term> =
                clause.literals.iter().map(|own| own.export(&mut self.bank, &mut cx.terms)).collect();
            for &assumption in &clause.support.assumptions {
                let denial: Term = self.denial(&mut cx.terms, assumption);
                match self.assumptions[assumption].meaning {
                    Meaning::Branch(_) => literals.push(denial),
                    Meaning::Component(_) => named.push(denial),
                }
            }
            literals.extend(
                named.iter().map(|&literal| self.clausifier.unfold_with_steps(&mut cx.terms, literal, &mut premises)),
            );
            literals.retain(|&literal| literal != Term::FALSE);
            literals.sort_unstable();
            literals.dedup();
            let is_trivial = |&literal: &Term| -> bool {
                let (atom, positive) = cx.terms.atom_of(literal);
                literal == Term::TRUE || !positive && literals.contains(&atom)
            };
            if !literals.iter().any(is_trivial) && self.outbox.sent.insert(literals.clone()) {
                premises.push(self.justify(cx, clause.record));
                let step: Step = cx.proof.step(Rule::Congruence, &literals, &premises);
                found.push(Consequence { literals, step });
            }
        }
        found
    }
}
