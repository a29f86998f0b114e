//! Simultaneous substitution for free variables. It renames a bound variable that would capture.

use super::{Args, Map, Quantifier, Term, Terms, deep};

/// Remembers its results, so applying it is linear in the DAG.
#[derive(Clone, Debug, Default)]
pub(crate) struct Substitution {
    images: Map<Term, Term>,
}

impl Substitution {
    pub(crate) fn new(vars: &[Term], values: &[Term]) -> Self {
        Self { images: vars.iter().copied().zip(values.iter().copied()).collect() }
    }

    pub(crate) fn apply(&mut self, terms: &mut Terms, term: Term) -> Term {
        if terms.is_closed(term) {
            return term;
        }
        if let Some(&image) = self.images.get(&term) {
            return image;
        }
        let image: Term = deep(|| {
            let mut args: Args = terms.copy_args(term);
            let mut inner: Option<Self> = terms.as_quantifier(term).and_then(|binder| self.under(terms, term, &binder));
            for arg in &mut args {
                *arg = inner.as_mut().unwrap_or(self).apply(terms, *arg);
            }
            terms.rebuild(term, &args)
        });
        self.images.insert(term, image);
        image
    }

    /// The substitution that applies inside a quantifier, unless that is this one, whose results then stay shared.
    fn under(&self, terms: &mut Terms, term: Term, binder: &Quantifier) -> Option<Self> {
        let mut images: Map<Term, Term> =
            terms.free_vars(term).iter().filter_map(|var| Some((*var, *self.images.get(var)?))).collect();
        let mut captured: Args = binder.vars.clone();
        captured.retain(|var| images.values().any(|&image| terms.free_vars(image).contains(var)));
        if captured.is_empty() && binder.vars.iter().all(|var| self.images.get(var).is_none_or(|image| image == var)) {
            return None;
        }
        for var in captured {
            images.insert(var, terms.fresh_var(terms.sort(var)));
        }
        Some(Self { images })
    }
}

impl Terms {
    pub(crate) fn substitute(&mut self, term: Term, vars: &[Term], values: &[Term]) -> Term {
        Substitution::new(vars, values).apply(self, term)
    }
}

#[cfg(test)]
mod tests {
    use crate::logic::{Sort, Terms};

    #[test]
    fn respects_binders() {
        let mut terms = Terms::default();
        let (x, y, one) = (terms.var(0, Sort::INT), terms.var(1, Sort::INT), terms.int(1));
        let body = terms.le(x, y);
        let bound = terms.forall(&[y], body, &[]);
        assert_eq!(terms.substitute(bound, &[y], &[one]), bound);
        let renamed = terms.substitute(bound, &[x], &[y]);
        assert_eq!(terms.free_vars(renamed), [y]);
        let swapped = terms.substitute(body, &[x, y], &[y, x]);
        assert_eq!(swapped, terms.le(y, x));
    }

    #[test]
    fn shared_quantifiers_are_visited_once() {
        let mut terms = Terms::default();
        let (x, y, one) = (terms.var(0, Sort::INT), terms.var(1, Sort::INT), terms.int(1));
        let mut tower = |leaf| {
            let (below, above) = (terms.le(leaf, y), terms.le(y, leaf));
            (0..100).fold(terms.forall(&[y], below, &[]), |inner, _| {
                let sides = [below, above].map(|side| {
                    let body = terms.or(&[side, inner]);
                    terms.forall(&[y], body, &[])
                });
                terms.and(&sides)
            })
        };
        let (general, special) = (tower(x), tower(one));
        assert_eq!(terms.substitute(general, &[x], &[one]), special);
    }
}
