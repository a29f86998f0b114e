//! Proves a ground step again with the cdcl engine.
//!
//! A small step is first cut down to its shape, with variables for what lies deep in it. The engine then sees little
//! of a large formula, and all steps of one shape are instances of one lemma.

use super::Failure;
use super::axioms::near_top;
use super::elaborate::Elaborator;
use crate::engine::cdcl::Cdcl;
use crate::engine::{Effort, Engine};
use crate::evidence::{Fact, Reason, Rule, Step, Verdict};
use crate::kernel::Form;
use crate::logic::{Args, Map, Op, Role, Set, Sort, Term, Terms};

/// The depths at which a shape is cut, in turn.
const DEPTHS: [usize; 6] = [1, 2, 3, 5, 8, 16];
const MAX_PREMISES: usize = 16;
const MAX_SHAPE: usize = 2000;
const SHAPE_EFFORT: Effort = Effort(200_000);

#[derive(Default)]
pub(super) struct Shapes {
    /// The variable for each sort and position in a shape.
    variables: Map<(Sort, usize), Term>,
    lemmas: Map<Args, Option<Step>>,
}

impl Shapes {
    /// The clause with only the terms in `kept` left, and each variable followed by the term that it stands for.
    fn cut(&mut self, terms: &mut Terms, clause: &[Term], kept: &Set<Term>) -> (Args, Vec<Term>) {
        let stays = |terms: &Terms, term: Term| -> bool {
            match terms.op(term) {
                Op::Forall(_) => false,
                Op::Not => true,
                _ => kept.contains(&term) && !terms.args(term).is_empty(),
            }
        };
        let mut images: Map<Term, Term> = Map::default();
        let mut pairs: Vec<Term> = vec![];
        for term in terms.post_order(clause, |term| stays(terms, term)) {
            let image: Term = if terms.is_value(term) {
                term
            } else if stays(terms, term) {
                let args: Args = terms.args(term).iter().map(|arg| images[arg]).collect();
                terms.rebuild(term, &args)
            } else {
                let sort: Sort = terms.sort(term);
                let variable: Term =
                    *self.variables.entry((sort, pairs.len())).or_insert_with(|| terms.fresh_var(sort));
                pairs.extend([variable, term]);
                variable
            };
            images.insert(term, image);
        }
        (clause.iter().map(|literal| images[literal]).collect(), pairs)
    }
}

impl Elaborator<'_> {
    pub(super) fn reprove(&mut self, clause: &[Term], premises: &[Step]) -> Result<Option<Step>, Failure> {
        if premises.len() <= MAX_PREMISES
            && let Some(step) = self.by_shape(clause, premises)?
        {
            return Ok(Some(step));
        }
        if let Some(step) = self.congruence(clause, premises, usize::MAX) {
            return Ok(Some(step));
        }
        self.cx.stats.add("proof steps searched in full", 1);
        let facts: Vec<Fact> = premises.iter().map(|&premise| self.as_fact(premise)).collect();
        self.search(clause, &facts, Effort::UNLIMITED)
    }

    fn by_shape(&mut self, clause: &[Term], premises: &[Step]) -> Result<Option<Step>, Failure> {
        let facts: Vec<Fact> = premises.iter().map(|&premise| self.as_fact(premise)).collect();
        let denied = facts.iter().map(|fact| self.cx.terms.not(fact.formula));
        let lemma: Vec<Term> = clause.iter().copied().chain(denied).collect();
        for depth in DEPTHS {
            let kept: Set<Term> = near_top(&self.cx.terms, &lemma, depth, MAX_SHAPE).into_iter().collect();
            if kept.len() > MAX_SHAPE {
                break;
            }
            let (shape, pairs) = self.shapes.cut(&mut self.cx.terms, &lemma, &kept);
            let proved: Option<Step> = match self.shapes.lemmas.get(&shape) {
                Some(&known) => known,
                None => {
                    self.cx.stats.add("proof shapes searched", 1);
                    let proved: Option<Step> = self.search(&shape, &[], SHAPE_EFFORT)?;
                    *self.shapes.lemmas.entry(shape).or_insert(proved)
                }
            };
            if let Some(instance) = proved.and_then(|proved| self.conclude(Form::Substitute, &pairs, &[proved])) {
                let premises: Vec<Step> = facts.iter().map(|fact| fact.step).chain([instance]).collect();
                return Ok(self.resolve(clause, &premises));
            }
        }
        Ok(None)
    }

    fn as_fact(&mut self, premise: Step) -> Fact {
        let literals: &[Term] = &self.cx.proof.inference(premise).clause;
        let formula: Term = self.cx.terms.or(literals);
        let step: Step =
            if *literals == [formula] { premise } else { self.cx.proof.step(Rule::Congruence, &[formula], &[premise]) };
        Fact { formula, step, role: Role::Hypothesis }
    }

    /// What the engine counts here is no part of the search that the user asked about.
    fn search(&mut self, clause: &[Term], facts: &[Fact], effort: Effort) -> Result<Option<Step>, Failure> {
        let stats = std::mem::take(&mut self.cx.stats);
        let branch: Vec<Term> = clause.iter().map(|&literal| self.cx.terms.not(literal)).collect();
        let mut engine: Cdcl = Cdcl::ground();
        let verdict: Verdict = match engine.assume(self.cx, facts) {
            Ok(()) => engine.decide(self.cx, &branch, effort),
            Err(stop) => stop.into(),
        };
        self.cx.stats = stats;
        match verdict {
            Verdict::Refuted { step, .. } if step != Step::NONE => Ok(self.resolve(clause, &[step])),
            Verdict::Unknown(Reason::Stopped(stop), _) => Err(stop.into()),
            _ => Ok(None),
        }
    }
}
