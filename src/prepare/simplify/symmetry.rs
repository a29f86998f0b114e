//! Symmetry breaking, after Déharbe, Fontaine, Merz and Woltzenlogel Paleo, with the precedence of values that
//! Claessen and Sörensson's model finder asks for.
//!
//! This finds constants that terms range over, and puts those terms in order. The kernel's rule tests the symmetry and
//! gives the clauses. They keep a model if there is one, so they serve no problem that may still grow.

use crate::evidence::{Context, Fact, Rule};
use crate::kernel::{self, Form};
use crate::logic::{Args, Map, Op, Role, SymbolKind, Term, Terms};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// How many sets of constants are tested.
const CANDIDATES: usize = 3;
/// The clauses grow with the square of this.
const MAX_SUBJECTS: usize = 64;

/// For `t = c1 ∨ ... ∨ t = cn`: the term and the constants in order.
fn domain(terms: &Terms, clause: Term) -> Option<(Term, Vec<Term>)> {
    let equations: &[Term] = Some(terms.args(clause))
        .filter(|parts| terms.op(clause) == Op::Or && parts.iter().all(|&part| terms.op(part) == Op::Eq))?;
    terms.args(equations[0]).iter().find_map(|&subject| {
        let other = |&equation: &Term| -> Option<Term> {
            let side: usize = terms.args(equation).iter().position(|&side| side == subject)?;
            Some(terms.arg(equation, 1 - side))
                .filter(|&other| terms.args(other).is_empty() && terms.head_kind(other) == Some(SymbolKind::Free))
        };
        let mut constants: Vec<Term> = equations.iter().map(other).collect::<Option<_>>()?;
        constants.sort_unstable();
        Some((subject, constants))
    })
}

/// How often each term is an argument of a function.
fn uses(terms: &Terms, formulas: &[Term]) -> Map<Term, usize> {
    let mut uses: Map<Term, usize> = Map::default();
    for term in terms.post_order(formulas, |_| true).into_iter().filter(|&term| matches!(terms.op(term), Op::App(_))) {
        terms.args(term).iter().for_each(|&arg| *uses.entry(arg).or_default() += 1);
    }
    uses
}

/// A formula that may be added to the simplified, quantifier-free conjuncts `facts` of the whole problem `inputs`.
pub(crate) fn break_symmetry(cx: &mut Context, inputs: &[Fact], facts: &[Fact]) -> Option<Fact> {
    let mut subjects: BTreeMap<Vec<Term>, Vec<Term>> = BTreeMap::new();
    for (subject, constants) in facts.iter().filter_map(|fact| domain(&cx.terms, fact.formula)) {
        subjects.entry(constants).or_default().push(subject);
    }
    let mut candidates: Vec<(Vec<Term>, Vec<Term>)> = subjects.into_iter().collect();
    candidates.sort_by_key(|(constants, subjects)| Reverse(constants.len() * subjects.len()));
    let formulas: Vec<Term> = inputs.iter().map(|fact| fact.formula).collect();
    let uses: Map<Term, usize> = uses(&cx.terms, if candidates.is_empty() { &[] } else { &formulas });
    candidates.into_iter().take(CANDIDATES).find_map(|(constants, mut subjects)| {
        if constants.iter().any(|constant| uses.get(constant) != uses.get(&constants[0])) {
            return None;
        }
        subjects.sort_by_cached_key(|subject| {
            let parts: Vec<Term> = cx.terms.post_order(&[*subject], |_| true);
            let held = parts.iter().filter_map(|part| constants.binary_search(part).ok()).max();
            (held, Reverse(uses.get(subject)))
        });
        subjects.truncate(MAX_SUBJECTS);
        let args: Box<[Term]> = [&[cx.terms.int(constants.len() as i64)], &constants[..], &subjects].concat().into();
        let clause: Args = kernel::precedence(&mut cx.terms, &formulas, &args).ok()?;
        let step = cx.proof.step(Rule::Kernel(Form::Symmetry, args), &clause, &[]);
        Some(Fact { formula: clause[0], step, role: Role::Hypothesis })
    })
}
