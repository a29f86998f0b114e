//! Takes the quantifiers out of the Boolean structure. An outermost existential one is Skolemized. Any other outermost
//! one gives way to a name, which is defined in the directions that its occurrences need.

use super::equivalence::{Rewrite, derive};
use super::junctions::separate;
use super::{NAME_QUANTIFIERS, SKOLEMIZE, formulas, is_quantified};
use crate::evidence::{Context, Fact, Rule, Step};
use crate::logic::{Map, Op, Quantifier, Set, Sort, Stop, Term, Terms, deep};
use std::collections::VecDeque;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Polarity {
    Positive,
    Negative,
    Both,
}

impl Polarity {
    /// Of an argument of a term that has this polarity.
    fn of_arg(self, terms: &Terms, term: Term, position: usize) -> Self {
        match (terms.op(term), self) {
            (Op::Not, Self::Positive) => Self::Negative,
            (Op::Not, Self::Negative) => Self::Positive,
            (Op::And | Op::Or, _) => self,
            (Op::Ite, _) if position > 0 => self,
            _ => Self::Both,
        }
    }
}

pub(super) fn ground(cx: &mut Context, facts: &[Fact]) -> Result<Vec<Fact>, Stop> {
    let is_axiom = |fact: &&Fact| matches!(cx.terms.op(fact.formula), Op::Forall(_));
    let mut grounder = Grounder {
        axioms: facts.iter().filter(is_axiom).map(|fact| (fact.formula, fact.step)).collect(),
        positive: positive_quantifiers(&cx.terms, &formulas(facts)),
        pending: facts.iter().copied().collect(),
        ..Grounder::default()
    };
    let mut seen: Set<Term> = Set::default();
    while let Some(fact) = grounder.pending.pop_front() {
        if seen.insert(fact.formula) {
            grounder.take(cx, fact)?;
        }
    }
    cx.stats.add("quantifiers Skolemized", grounder.witnessed.len() as u64);
    cx.stats.add("quantifiers named", grounder.names.len() as u64);
    Ok(grounder.output)
}

/// The outermost quantifiers that have an occurrence other than a negative one.
fn positive_quantifiers(terms: &Terms, formulas: &[Term]) -> Set<Term> {
    let mut seen: Set<(Term, Polarity)> = Set::default();
    let mut found: Set<Term> = Set::default();
    let mut stack: Vec<(Term, Polarity)> = formulas.iter().map(|&formula| (formula, Polarity::Positive)).collect();
    while let Some((term, polarity)) = stack.pop() {
        if !is_quantified(terms, term) || !seen.insert((term, polarity)) {
            continue;
        }
        if !matches!(terms.op(term), Op::Forall(_)) {
            stack.extend(terms.args(term).iter().enumerate().map(|(at, &arg)| (arg, polarity.of_arg(terms, term, at))));
        } else if polarity != Polarity::Negative {
            found.insert(term);
        }
    }
    found
}

#[derive(Default)]
struct Grounder {
    /// The quantifiers that are facts, and so true wherever else they occur.
    axioms: Map<Term, Step>,
    /// These keep one name in all their occurrences, so that the splitter sees that they are one formula.
    positive: Set<Term>,
    witnessed: Map<Term, Rewrite>,
    names: Map<Term, Rewrite>,
    /// The directions in which each name is defined so far.
    defined: Set<(Term, Polarity)>,
    done: Map<(Term, Polarity), Rewrite>,
    pending: VecDeque<Fact>,
    output: Vec<Fact>,
}

impl Grounder {
    fn take(&mut self, cx: &mut Context, fact: Fact) -> Result<(), Stop> {
        let (atom, positive) = cx.terms.atom_of(fact.formula);
        match cx.terms.as_quantifier(atom) {
            Some(_) if positive => self.output.push(fact),
            Some(quantifier) if cx.switches.on(SKOLEMIZE) && !self.positive.contains(&atom) => {
                let witnessed: Rewrite = self.witness(cx, atom, &quantifier);
                let instance: Fact = Rewrite::of_args(cx, fact.formula, &[witnessed]).apply(cx, fact);
                self.pending.extend(separate(cx, &[instance])?);
            }
            _ => {
                let ground: Fact = self.rewrite(cx, fact, fact.formula, Polarity::Positive)?.apply(cx, fact);
                self.output.push(ground);
            }
        }
        Ok(())
    }

    fn rewrite(&mut self, cx: &mut Context, fact: Fact, term: Term, polarity: Polarity) -> Result<Rewrite, Stop> {
        if !is_quantified(&cx.terms, term) {
            return Ok(Rewrite::unchanged(term));
        }
        if let Some(&rewrite) = self.done.get(&(term, polarity)) {
            return Ok(rewrite);
        }
        cx.budget.poll()?;
        let rewrite: Rewrite = deep(|| self.rewrite_anew(cx, fact, term, polarity))?;
        self.done.insert((term, polarity), rewrite);
        Ok(rewrite)
    }

    fn rewrite_anew(&mut self, cx: &mut Context, fact: Fact, term: Term, polarity: Polarity) -> Result<Rewrite, Stop> {
        let Some(quantifier) = cx.terms.as_quantifier(term) else {
            let mut args: Vec<Rewrite> = vec![];
            for (position, arg) in cx.terms.copy_args(term).into_iter().enumerate() {
                args.push(self.rewrite(cx, fact, arg, polarity.of_arg(&cx.terms, term, position))?);
            }
            return Ok(Rewrite::of_args(cx, term, &args));
        };
        let naming: bool = cx.switches.on(NAME_QUANTIFIERS);
        if naming && let Some(&step) = self.axioms.get(&term) {
            return Ok(Rewrite { from: term, to: Term::TRUE, step });
        }
        if polarity == Polarity::Negative && cx.switches.on(SKOLEMIZE) && !(naming && self.positive.contains(&term)) {
            let witnessed: Rewrite = self.witness(cx, term, &quantifier);
            let rest: Rewrite = self.rewrite(cx, fact, witnessed.to, polarity)?;
            return Ok(witnessed.then(cx, rest));
        }
        Ok(if naming { self.name(cx, fact, term, &quantifier, polarity) } else { Rewrite::unchanged(term) })
    }

    /// A quantifier equals its body at constants that falsify the body if any do.
    fn witness(&mut self, cx: &mut Context, term: Term, quantifier: &Quantifier) -> Rewrite {
        *self.witnessed.entry(term).or_insert_with(|| {
            let constants: Vec<Term> =
                quantifier.vars.iter().map(|&var| cx.terms.fresh_constant("sk", cx.terms.sort(var))).collect();
            let instance: Term = cx.terms.substitute(quantifier.body, &quantifier.vars, &constants);
            let (denied, refuted): (Term, Term) = (cx.terms.not(term), cx.terms.not(instance));
            let steps: [Step; 2] = [
                cx.proof.step(Rule::Skolem(constants.clone()), &[term, refuted], &[]),
                cx.proof.step(Rule::Instance(constants), &[denied, instance], &[]),
            ];
            Rewrite::by(cx, term, instance, Rule::Deferred, &steps)
        })
    }

    fn name(&mut self, cx: &mut Context, fact: Fact, term: Term, parts: &Quantifier, polarity: Polarity) -> Rewrite {
        let named: Rewrite = *self.names.entry(term).or_insert_with(|| {
            let name: Term = cx.terms.fresh_constant("q", Sort::BOOL);
            Rewrite::by(cx, term, name, Rule::Definition { name, meaning: term }, &[])
        });
        if polarity != Polarity::Negative && self.defined.insert((term, Polarity::Positive)) {
            let definition: Term = cx.terms.implies(named.to, term);
            self.output.push(derive(cx, fact, definition, &[named.step]));
        }
        if polarity != Polarity::Positive && self.defined.insert((term, Polarity::Negative)) {
            if cx.switches.on(SKOLEMIZE) {
                let witnessed: Rewrite = self.witness(cx, term, parts);
                let definition: Term = cx.terms.implies(witnessed.to, named.to);
                self.pending.push_back(derive(cx, fact, definition, &[named.step, witnessed.step]));
            } else {
                let definition: Term = cx.terms.implies(term, named.to);
                self.output.push(derive(cx, fact, definition, &[named.step]));
            }
        }
        named
    }
}
