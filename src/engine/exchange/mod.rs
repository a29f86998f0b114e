//! The extended Nelson-Oppen schema of [FLEX]: a saturation engine and arithmetic exchange ground facts.
//!
//! The cdcl engine stands for arithmetic and for the paper's module of case splits. It holds the ground formulas, and
//! takes in the ground clauses that saturation derives. Every other round, its model says which numeric terms are
//! equal; saturation either refutes that guess, which teaches another clause, or confirms it.

mod arrangement;

use crate::engine::cdcl::Cdcl;
use crate::engine::{Consequence, Effort, Engine};
use crate::evidence::{Context, Fact, Model, Reason, Rule, Step, Verdict, Witness};
use crate::logic::{Contains, Role, Set, Stop, Term};
use crate::prepare::clauses::Gap;

/// Saturation need not end, so it runs in slices: this long at first, and twice as long whenever nothing came of one.
const FIRST_SLICE: u64 = 10_000;

/// After this many guesses that saturation neither refutes nor can vouch for, the branch stays undecided.
const MAX_OPEN_GUESSES: u32 = 16;

/// A problem without arithmetic goes straight to `saturation`.
pub(crate) fn with_arithmetic(saturation: Box<dyn Engine>) -> Box<dyn Engine> {
    Box::new(Exchange {
        saturation,
        arithmetic: None,
        axioms: vec![],
        told: [0; 2],
        numeric: false,
        exchanged: Set::default(),
        slice: FIRST_SLICE,
    })
}

struct Exchange {
    saturation: Box<dyn Engine>,
    arithmetic: Option<Box<Cdcl>>,
    axioms: Vec<Fact>,
    /// How many of the axioms saturation and arithmetic have been through. Each is told only when it is needed.
    told: [usize; 2],
    /// Whether an axiom or a branch has had a numeric term.
    numeric: bool,
    /// The clauses that arithmetic has received.
    exchanged: Set<Term>,
    slice: u64,
}

impl Engine for Exchange {
    fn assume(&mut self, cx: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        self.numeric |= axioms.iter().any(|axiom| cx.terms.contains(axiom.formula, Contains::ARITHMETIC));
        self.axioms.extend(axioms);
        Ok(())
    }

    fn decide(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Verdict {
        self.numeric |= branch.iter().any(|&formula| cx.terms.contains(formula, Contains::ARITHMETIC));
        let verdict = if self.numeric { self.exchange(cx, branch, effort) } else { self.saturate(cx, branch, effort) };
        verdict.unwrap_or_else(Verdict::from)
    }

    fn overhead(&self) -> Effort {
        self.saturation.overhead()
    }

    fn consequences(&mut self, cx: &mut Context) -> Vec<Consequence> {
        self.saturation.consequences(cx)
    }
}

impl Exchange {
    fn saturate(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Result<Verdict, Stop> {
        let news: &[Fact] = &self.axioms[std::mem::replace(&mut self.told[0], self.axioms.len())..];
        if !news.is_empty() {
            self.saturation.assume(cx, news)?;
        }
        Ok(self.saturation.decide(cx, branch, effort))
    }

    fn calculate(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Result<Verdict, Stop> {
        let mut news: Vec<Fact> = self.axioms[std::mem::replace(&mut self.told[1], self.axioms.len())..].to_vec();
        news.retain(|axiom| !cx.terms.contains(axiom.formula, Contains::QUANTIFIER));
        let arithmetic: &mut Cdcl = self.arithmetic.get_or_insert_default();
        arithmetic.assume(cx, &news)?;
        Ok(arithmetic.decide(cx, branch, effort))
    }

    fn exchange(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Result<Verdict, Stop> {
        let formulas = self.axioms.iter().map(|axiom| axiom.formula).chain(branch.iter().copied());
        let (quantified, mut ground): (Vec<Term>, Vec<Term>) =
            formulas.partition(|&formula| cx.terms.contains(formula, Contains::QUANTIFIER));
        let (inner, disjoint) = arrangement::ground_parts(&cx.terms, &quantified);
        ground.extend(inner);
        let (mut guessing, mut open_guesses, mut left): (bool, u32, u64) = (false, 0, effort.0);
        while left > 0 {
            let mut candidate: Witness = match self.calculate(cx, branch, effort)? {
                Verdict::Satisfiable(witness) if !quantified.is_empty() => witness,
                Verdict::Unknown(Reason::Incomplete(_), example) if !quantified.is_empty() => {
                    Witness { counterexample: example.unwrap_or_default(), model: None }
                }
                verdict => return Ok(verdict),
            };
            let model: Option<&mut Model> = candidate.model.as_mut().filter(|_| guessing);
            let guess: Option<Vec<Term>> = model.and_then(|model| arrangement::of(&mut cx.terms, model, &ground));
            let mut extended: Vec<Term> = branch.to_vec();
            extended.extend(guess.iter().flatten().filter(|literal| !branch.contains(literal)));
            cx.stats.add("rounds of exchange", 1);
            let slice: u64 = self.slice.min(left);
            left -= if effort == Effort::UNLIMITED { 0 } else { slice };
            let reason: Reason = match self.saturate(cx, &extended, Effort(slice))? {
                Verdict::Refuted { used, step } if !used.iter().all(|formula| branch.contains(formula)) => {
                    let literals: Vec<Term> = used.iter().map(|&formula| cx.terms.not(formula)).collect();
                    self.pass_on(cx, vec![Consequence { literals, step }])?;
                    continue;
                }
                Verdict::Unknown(reason @ (Reason::Effort | Reason::Incomplete(_)), _) => reason,
                verdict => return Ok(verdict),
            };
            // With this gap alone, the saturated clauses have a model with as many numbers as there truly are. Its
            // elements can be renamed to the values that arithmetic found, whose own model ignores the quantifiers.
            if disjoint && guess.is_some() && reason == Reason::Incomplete(Gap::Arithmetic.to_string()) {
                return Ok(Verdict::Satisfiable(Witness { model: None, ..candidate }));
            }
            let derived: Vec<Consequence> = self.saturation.consequences(cx);
            let progress: bool = self.pass_on(cx, derived)?;
            if guessing && reason != Reason::Effort {
                open_guesses += 1;
                if !progress || open_guesses == MAX_OPEN_GUESSES {
                    return Ok(Verdict::Unknown(reason, Some(candidate.counterexample)));
                }
            } else if guessing && !progress {
                self.slice = self.slice.saturating_mul(2);
            }
            // Guesses take turns with the bare branch, whose consequences hold for all of them.
            guessing = !guessing;
        }
        Ok(Verdict::Unknown(Reason::Effort, None))
    }

    /// Gives clauses to arithmetic, and says whether any was new.
    fn pass_on(&mut self, cx: &mut Context, clauses: Vec<Consequence>) -> Result<bool, Stop> {
        let mut facts: Vec<Fact> = vec![];
        for Consequence { mut literals, step } in clauses {
            literals.sort_unstable();
            literals.dedup();
            let formula: Term = cx.terms.or(&literals);
            if formula != Term::TRUE && self.exchanged.insert(formula) {
                let step: Step = cx.proof.step(Rule::Deferred, &[formula], &[step]);
                facts.push(Fact { formula, step, role: Role::Axiom });
            }
        }
        cx.stats.add("clauses passed to arithmetic", facts.len() as u64);
        self.arithmetic.get_or_insert_default().assume(cx, &facts)?;
        Ok(!facts.is_empty())
    }
}
