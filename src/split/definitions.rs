//! Substituting the equations that name a conditional term or a write, as in `m2 = ite(c, write(m1, i, e), m1)`.
//! Such an equation lies on every path, and lifting sees through a name only once it is replaced.

use super::rewrite::Rewriter;
use crate::evidence::{Context, Fact, Rule, Step};
use crate::logic::{Args, Contains, Map, Op, Set, Stop, SymbolKind, Term, Terms, deep};

pub(super) struct Definitions<'a> {
    rewriter: &'a Rewriter,
    /// For a constant, the term that it is said to equal, and the fact that says so.
    candidates: Map<Term, (Term, Fact)>,
    /// The constants whose meaning is being substituted, and whether each turned up in it.
    open: Map<Term, bool>,
    images: Map<Term, Term>,
    eliminated: Vec<Fact>,
}

impl<'a> Definitions<'a> {
    /// The other facts after substitution, and the equations that it used up. The constants of `kept` stay.
    pub(super) fn eliminate(
        cx: &mut Context,
        rewriter: &'a Rewriter,
        facts: &[Fact],
        kept: &[Term],
    ) -> Result<(Vec<Fact>, Vec<Term>), Stop> {
        let candidates: Map<Term, (Term, Fact)> = candidates(&cx.terms, facts, kept);
        if candidates.is_empty() {
            return Ok((facts.to_vec(), vec![]));
        }
        let mut all = Self { rewriter, candidates, open: Map::default(), images: Map::default(), eliminated: vec![] };
        let images: Vec<Term> = facts.iter().map(|fact| all.image(cx, fact.formula)).collect::<Result<_, Stop>>()?;
        let mut premises: Vec<Step> = all.eliminated.iter().map(|fact| fact.step).collect();
        let mut others: Vec<Fact> = vec![];
        for (&fact, formula) in facts.iter().zip(images).filter(|pair| pair.1 != Term::TRUE) {
            premises.push(fact.step);
            let same: bool = formula == fact.formula;
            let step: Step = if same { fact.step } else { cx.proof.step(Rule::Deferred, &[formula], &premises) };
            premises.pop();
            others.push(Fact { formula, step, ..fact });
        }
        Ok((others, all.eliminated.iter().map(|fact| fact.formula).collect()))
    }

    fn image(&mut self, cx: &mut Context, term: Term) -> Result<Term, Stop> {
        if let Some(&image) = self.images.get(&term) {
            return Ok(image);
        }
        if let Some(circular) = self.open.get_mut(&term) {
            *circular = true;
            return Ok(term);
        }
        cx.budget.poll()?;
        let image: Term = deep(|| -> Result<Term, Stop> {
            let Some(&(meaning, fact)) = self.candidates.get(&term) else {
                let mut args: Args = cx.terms.copy_args(term);
                for arg in &mut args {
                    *arg = self.image(cx, *arg)?;
                }
                return Ok(cx.terms.rebuild(term, &args));
            };
            self.open.insert(term, false);
            let meaning: Term = self.image(cx, meaning)?;
            let circular: bool = self.open.remove(&term) == Some(true);
            let useful: bool =
                cx.terms.contains(meaning, Contains::CONDITIONAL) || self.rewriter.is_constructed(&cx.terms, meaning);
            if circular || !useful {
                return Ok(term);
            }
            self.eliminated.push(fact);
            Ok(meaning)
        })?;
        self.images.insert(term, image);
        Ok(image)
    }
}

fn candidates(terms: &Terms, facts: &[Fact], kept: &[Term]) -> Map<Term, (Term, Fact)> {
    let kept: Set<Term> = terms.post_order(kept, |_| true).into_iter().collect();
    let mut found: Map<Term, (Term, Fact)> = Map::default();
    for &fact in facts {
        let (Op::Eq, &[left, right]) = (terms.op(fact.formula), terms.args(fact.formula)) else { continue };
        for (name, meaning) in [(left, right), (right, left)] {
            let free: bool = matches!(terms.head_kind(name), Some(SymbolKind::Free | SymbolKind::Fresh));
            if free && terms.args(name).is_empty() && !terms.args(meaning).is_empty() && !kept.contains(&name) {
                found.entry(name).or_insert((meaning, fact));
            }
        }
    }
    found
}
