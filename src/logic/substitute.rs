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
            let mut inner: Option<Self> = terms.as_quantifier(term).map(|binder| self.under(terms, term, &binder));
            for arg in &mut args {
                *arg = inner.as_mut().unwrap_or(self).apply(terms, *arg);
            }
            terms.rebuild(term, &args)
        });
        self.images.insert(term, image);
        image
    }

    /// The substitution that applies inside a quantifier.
    fn under(&self, terms: &mut Terms, term: Term, binder: &Quantifier) -> Self {
        let mut images: Map<Term, Term> =
            terms.free_vars(term).iter().filter_map(|var| Some((*var, *self.images.get(var)?))).collect();
        let mut captured: Args = binder.vars.clone();
        captured.retain(|var| images.values().any(|&image| terms.free_vars(image).contains(var)));
        for var in captured {
            images.insert(var, terms.fresh_var(terms.sort(var)));
        }
        Self { images }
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
}
