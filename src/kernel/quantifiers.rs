//! Instances, substitution and generalization, and equality of formulas up to the names of bound variables.

use super::operators::{is_variable, same_sorts};
use super::{Checked, limits};
use crate::logic::{Args, Contains, Map, Quantifier, Sort, Substitution, Term, Terms, deep};
use smallvec::smallvec;

fn quantifier(terms: &Terms, formula: Term) -> Checked<Quantifier> {
    terms.as_quantifier(formula).ok_or("the first argument is no quantifier".into())
}

/// The quantifier's body with these values for its variables.
pub(super) fn body_at(terms: &mut Terms, formula: Term, values: &[Term]) -> Checked<Term> {
    let Quantifier { vars, body, .. } = quantifier(terms, formula)?;
    same_sorts(terms, &vars, values)?;
    limits::degree(terms, &[body])?;
    Ok(terms.substitute(body, &vars, values))
}

/// `¬∀x.F ∨ F[values]`
pub(super) fn instance(terms: &mut Terms, formula: Term, values: &[Term]) -> Checked<Args> {
    let body: Term = body_at(terms, formula, values)?;
    Ok(smallvec![terms.not(formula), body])
}

/// The premise with terms for its free variables. `pairs` holds a variable, its term, the next variable, and so on.
pub(super) fn substitute(terms: &mut Terms, premise: &[Term], pairs: &[Term]) -> Checked<Args> {
    let vars: Args = pairs.iter().copied().step_by(2).collect();
    let values: Args = pairs.iter().copied().skip(1).step_by(2).collect();
    same_sorts(terms, &vars, &values)?;
    if !vars.iter().all(|&var| is_variable(terms, var)) {
        return Err("only a variable can be replaced".into());
    }
    limits::degree(terms, premise)?;
    let mut substitution = Substitution::new(&vars, &values);
    Ok(premise.iter().map(|&literal| substitution.apply(terms, literal)).collect())
}

/// From `C ∨ F`, where `x` is not free in `C`: `C ∨ ∀x.F`.
pub(super) fn generalize(terms: &mut Terms, premise: &[Term], formula: Term) -> Checked<Args> {
    let Quantifier { vars, body, .. } = quantifier(terms, formula)?;
    let mut clause: Args = premise.iter().copied().filter(|&literal| literal != body).collect();
    if clause.iter().any(|&literal| terms.free_vars(literal).iter().any(|var| vars.contains(var))) {
        return Err("a variable of the quantifier is free in another literal".into());
    }
    clause.push(formula);
    Ok(clause)
}

/// Gives each formula an equivalent one without hints, whose bound variables depend on its shape alone.
#[derive(Default)]
pub(super) struct Renaming {
    /// With the number of quantifiers nested in it.
    normal: Map<Term, (Term, u32)>,
    /// By that number, the position in the binder, and the sort.
    variables: Map<(u32, usize, Sort), Term>,
}

impl Renaming {
    pub(super) fn normal(&mut self, terms: &mut Terms, term: Term) -> Term {
        self.rename(terms, term).0
    }

    fn rename(&mut self, terms: &mut Terms, term: Term) -> (Term, u32) {
        if !terms.contains(term, Contains::QUANTIFIER) {
            return (term, 0);
        }
        if let Some(&known) = self.normal.get(&term) {
            return known;
        }
        let renamed: (Term, u32) = deep(|| match terms.as_quantifier(term) {
            Some(quantifier) => self.rename_bound(terms, &quantifier).unwrap_or((term, 0)),
            None => {
                let (args, heights): (Vec<Term>, Vec<u32>) =
                    terms.copy_args(term).into_iter().map(|arg| self.rename(terms, arg)).unzip();
                (terms.rebuild(term, &args), heights.into_iter().max().unwrap_or(0))
            }
        });
        self.normal.insert(term, renamed);
        renamed
    }

    /// Nothing if the new binder would capture a variable.
    fn rename_bound(&mut self, terms: &mut Terms, quantifier: &Quantifier) -> Option<(Term, u32)> {
        let (body, height) = self.rename(terms, quantifier.body);
        let mut vars = Args::new();
        for (position, &old) in quantifier.vars.iter().enumerate() {
            let sort: Sort = terms.sort(old);
            vars.push(*self.variables.entry((height, position, sort)).or_insert_with(|| terms.fresh_var(sort)));
        }
        if terms.free_vars(body).iter().any(|var| vars.contains(var) && !quantifier.vars.contains(var)) {
            return None;
        }
        let body: Term = terms.substitute(body, &quantifier.vars, &vars);
        Some((terms.forall(&vars, body, &[]), height + 1))
    }
}
