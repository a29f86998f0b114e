//! Incremental lifting ([BDD] 3.4, refinement 1): a conditional term hides behind a constant until a branch that
//! mentions the constant fails to be refuted.

use crate::evidence::{Context, Counterexample, Fact, Rule, Step, Verdict};
use crate::logic::{Args, Contains, Map, Op, Role, Sort, Stop, Term, Terms, deep};

#[derive(Clone, Default)]
pub(super) struct Hidden {
    /// For each constant, the conditional term behind it and the step that defines it.
    meanings: Map<Term, (Term, Step)>,
    /// For each term met, the same with its outermost conditional terms hidden.
    images: Map<Term, Term>,
    /// The first constant. No term with a smaller handle mentions any.
    oldest: Option<Term>,
}

impl Hidden {
    pub(super) fn hide(&mut self, cx: &mut Context, fact: Fact) -> Result<Fact, Stop> {
        let formula: Term = self.image(cx, fact.formula)?;
        Ok(self.derived(cx, formula, fact.step))
    }

    /// The equation of a constant with its `ite`, whose own conditional terms stay hidden.
    pub(super) fn open(&mut self, cx: &mut Context, constant: Term) -> Result<Fact, Stop> {
        let (conditional, step) = self.meanings[&constant];
        let meaning: Term = self.image_inside(cx, conditional)?;
        let formula: Term = cx.terms.eq(constant, meaning);
        Ok(self.derived(cx, formula, step))
    }

    /// The same as a formula over plain equations: `ite(guard, constant = then, constant = otherwise)`.
    pub(super) fn cases(&mut self, cx: &mut Context, constant: Term) -> Result<Fact, Stop> {
        let (conditional, step) = self.meanings[&constant];
        let mut args: Args = cx.terms.copy_args(conditional);
        for arg in &mut args {
            *arg = self.image(cx, *arg)?;
        }
        let (then, otherwise) = (cx.terms.eq(constant, args[1]), cx.terms.eq(constant, args[2]));
        let formula: Term = cx.terms.ite(args[0], then, otherwise);
        Ok(self.derived(cx, formula, step))
    }

    fn derived(&self, cx: &mut Context, formula: Term, source: Step) -> Fact {
        let mut premises: Vec<Step> = vec![source];
        if cx.proof.on() {
            premises.extend(self.constants_in(&cx.terms, &[formula]).iter().map(|constant| self.meanings[constant].1));
        }
        Fact { formula, step: cx.proof.step(Rule::Deferred, &[formula], &premises), role: Role::Goal }
    }

    pub(super) fn constants_in(&self, terms: &Terms, formulas: &[Term]) -> Vec<Term> {
        let Some(oldest) = self.oldest else { return vec![] };
        let mut found: Vec<Term> = terms.post_order(formulas, |term| term > oldest);
        found.retain(|term| self.meanings.contains_key(term));
        found
    }

    fn image(&mut self, cx: &mut Context, term: Term) -> Result<Term, Stop> {
        if !cx.terms.contains(term, Contains::CONDITIONAL) {
            return Ok(term);
        }
        if let Some(&image) = self.images.get(&term) {
            return Ok(image);
        }
        cx.budget.poll()?;
        let image: Term = if cx.terms.op(term) == Op::Ite && cx.terms.sort(term) != Sort::BOOL {
            let name: Term = cx.terms.fresh_constant("hidden", cx.terms.sort(term));
            let equation: Term = cx.terms.eq(name, term);
            let step: Step = cx.proof.step(Rule::Definition { name, meaning: term }, &[equation], &[]);
            self.meanings.insert(name, (term, step));
            self.oldest.get_or_insert(name);
            name
        } else {
            deep(|| self.image_inside(cx, term))?
        };
        self.images.insert(term, image);
        Ok(image)
    }

    fn image_inside(&mut self, cx: &mut Context, term: Term) -> Result<Term, Stop> {
        let mut args: Args = cx.terms.copy_args(term);
        for arg in &mut args {
            *arg = self.image(cx, *arg)?;
        }
        Ok(cx.terms.rebuild(term, &args))
    }

    /// Puts the user's conditional terms back in place of the constants.
    pub(super) fn reveal(&self, terms: &mut Terms, verdict: &mut Verdict) {
        let example: &mut Counterexample = match verdict {
            _ if self.meanings.is_empty() => return,
            Verdict::Satisfiable(witness) => &mut witness.counterexample,
            Verdict::Unknown(_, Some(candidate)) => candidate,
            _ => return,
        };
        let shown: Vec<Term> = example.literals.iter().chain(example.equalities.iter().flatten()).copied().collect();
        let mut images: Map<Term, Term> = Map::default();
        for term in terms.post_order(&shown, |_| true) {
            let args: Args = terms.args(term).iter().map(|arg| images[arg]).collect();
            images.insert(term, self.meanings.get(&term).map_or_else(|| terms.rebuild(term, &args), |found| found.0));
        }
        example.literals.iter_mut().chain(example.equalities.iter_mut().flatten()).for_each(|t| *t = images[t]);
        example.literals.retain(|&literal| literal != Term::TRUE);
    }
}
