//! The rules that give a fresh symbol its meaning: Skolem functions, definitions, and witnesses that arrays differ.
//!
//! Three conditions keep them sound. The symbol is the proof's own and gets a meaning at most once. That meaning holds
//! only fresh symbols that were declared before it, so no meanings are circular. And the symbol takes every free
//! variable of the meaning as an argument. Any model of the problem then extends to the fresh symbols, one after
//! another in the order of their declarations. All other rules hold whatever these symbols mean.

use super::Checked;
use super::operators::{apply, same_sorts};
use super::quantifiers::body_at;
use crate::logic::{Args, Op, Set, Sort, Symbol, SymbolKind, Term, Terms};
use smallvec::smallvec;

pub(super) struct Freshness {
    first_fresh: usize,
    defined: Set<Symbol>,
    /// For each term, the last declared of the fresh symbols in it.
    newest: Vec<Option<Symbol>>,
}

impl Freshness {
    pub(super) fn new(first_fresh: usize) -> Self {
        Self { first_fresh, defined: Set::default(), newest: vec![] }
    }

    /// `∀x.F ∨ ¬F[witnesses]`
    pub(super) fn skolem(&mut self, terms: &mut Terms, formula: Term, witnesses: &[Term]) -> Checked<Args> {
        let body: Term = body_at(terms, formula, witnesses)?;
        witnesses.iter().try_for_each(|&witness| self.introduce(terms, witness, &[formula]))?;
        Ok(smallvec![formula, terms.not(body)])
    }

    /// `name = meaning`
    pub(super) fn define(&mut self, terms: &mut Terms, name: Term, meaning: Term) -> Checked<Args> {
        same_sorts(terms, &[name], &[meaning])?;
        self.introduce(terms, name, &[meaning])?;
        Ok(smallvec![terms.eq(name, meaning)])
    }

    /// `left = right ∨ select(left, at) ≠ select(right, at)`
    pub(super) fn extensionality(&mut self, terms: &mut Terms, left: Term, right: Term, at: Term) -> Checked<Args> {
        same_sorts(terms, &[left], &[right])?;
        let left_read: Term = apply(terms, Op::Select, Sort::BOOL, &[left, at])?;
        let right_read: Term = terms.select(right, at);
        self.introduce(terms, at, &[left, right])?;
        Ok(smallvec![terms.eq(left, right), terms.neq(left_read, right_read)])
    }

    fn introduce(&mut self, terms: &Terms, name: Term, meaning: &[Term]) -> Checked<()> {
        let refuse = |why: &str| -> Checked<()> { Err(format!("{} {why}", terms.show(name)).into()) };
        let Some(symbol) = self.fresh_head(terms, name) else { return refuse("is not a fresh symbol") };
        for term in (self.newest.len()..terms.count()).map(Term::at) {
            let inside = terms.args(term).iter().map(|arg| self.newest[arg.index()]);
            self.newest.push(inside.fold(self.fresh_head(terms, term), Option::max));
        }
        if meaning.iter().any(|part| self.newest[part.index()] >= Some(symbol)) {
            return refuse("is not declared after every symbol of its meaning");
        }
        if !meaning.iter().flat_map(|&part| terms.free_vars(part)).all(|var| terms.args(name).contains(var)) {
            return refuse("does not take every free variable of its meaning");
        }
        if self.defined.insert(symbol) { Ok(()) } else { refuse("has a meaning already") }
    }

    fn fresh_head(&self, terms: &Terms, term: Term) -> Option<Symbol> {
        let Op::App(symbol) = terms.op(term) else { return None };
        (symbol.index() >= self.first_fresh && terms.symbol(symbol).kind == SymbolKind::Fresh).then_some(symbol)
    }
}
