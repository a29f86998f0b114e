//! The axioms of algebraic datatypes, whose shape depends on the problem's declarations.

use super::Checked;
use super::operators::same_sorts;
use crate::logic::{Args, Constructor, Op, Symbol, SymbolKind, Term, Terms};
use smallvec::smallvec;

/// `selector(c(.. x ..)) = x`
pub(super) fn selector(terms: &mut Terms, term: Term) -> Checked<Args> {
    match terms.head_kind(term) {
        Some(SymbolKind::Selector { constructor, field }) if terms.op(terms.arg(term, 0)) == Op::App(constructor) => {
            Ok(smallvec![terms.eq(term, terms.arg(terms.arg(term, 0), field as usize))])
        }
        _ => Err("the argument is no selector on its own constructor".into()),
    }
}

/// `is-c(c(..))`, or `¬is-c(d(..))`.
pub(super) fn tester(terms: &mut Terms, test: Term) -> Checked<Args> {
    let (constructor, tested) = tested(terms, test)?;
    if !is_constructed(terms, tested) {
        return Err("the tested term has no constructor at its top".into());
    }
    Ok(smallvec![terms.literal(test, terms.op(tested) == Op::App(constructor))])
}

/// `¬is-c(t) ∨ t = c(selector(t) ..)`
pub(super) fn construct(terms: &mut Terms, test: Term) -> Checked<Args> {
    let (symbol, tested) = tested(terms, test)?;
    let declared: Option<&Constructor> = terms.constructors(terms.sort(tested)).iter().find(|c| c.symbol == symbol);
    let selectors: Vec<Symbol> = declared.ok_or("the tester has no constructor")?.selectors.clone();
    let fields: Args = selectors.iter().map(|&selector| terms.app(selector, &[tested])).collect();
    let built: Term = terms.app(symbol, &fields);
    Ok(smallvec![terms.not(test), terms.eq(tested, built)])
}

/// `is-c(t) ∨ is-d(t) ..` over all constructors.
pub(super) fn cases(terms: &mut Terms, term: Term) -> Checked<Args> {
    let testers: Vec<Symbol> = terms.constructors(terms.sort(term)).iter().map(|c| c.tester).collect();
    if testers.is_empty() {
        return Err("the argument is not of a datatype".into());
    }
    Ok(testers.iter().map(|&tester| terms.app(tester, &[term])).collect())
}

/// `t0 ≠ c(.. t1 ..) ∨ t1 ≠ d(.. t2 ..) .. ∨ tn ≠ e(.. t0 ..)`, from the two sides of each literal in turn.
pub(super) fn acyclic(terms: &mut Terms, sides: &[Term]) -> Checked<Args> {
    if sides.is_empty() || !sides.len().is_multiple_of(2) {
        return Err("the arguments are not pairs".into());
    }
    let mut clause = Args::new();
    for at in (0..sides.len()).step_by(2) {
        let (term, built, next) = (sides[at], sides[at + 1], sides[(at + 2) % sides.len()]);
        same_sorts(terms, &[term], &[built])?;
        if !is_constructed(terms, built) || !terms.args(built).contains(&next) {
            return Err("the terms are no cycle through constructors".into());
        }
        clause.push(terms.neq(term, built));
    }
    Ok(clause)
}

fn is_constructed(terms: &Terms, term: Term) -> bool {
    matches!(terms.head_kind(term), Some(SymbolKind::Constructor(_)))
}

fn tested(terms: &Terms, test: Term) -> Checked<(Symbol, Term)> {
    match terms.head_kind(test) {
        Some(SymbolKind::Tester(constructor)) => Ok((constructor, terms.arg(test, 0))),
        _ => Err("the argument is no tester".into()),
    }
}
