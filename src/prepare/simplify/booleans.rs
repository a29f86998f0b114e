//! Nested conjunctions and disjunctions become flat ones, and `ite` loses its trivial cases.

use super::Simplifier;
use super::conditionals::factor_out;
use crate::evidence::Context;
use crate::logic::{Args, Op, Set, Sort, Term, Terms};

/// Up to this length, a search for repeated parts needs no table.
const SHORT: usize = 12;

impl Simplifier {
    pub(super) fn junction(&mut self, cx: &mut Context, term: Term) -> Term {
        let op: Op = cx.terms.op(term);
        let decisive: Term = Term::truth(op == Op::Or);
        let mut parts: Vec<Term> = vec![];
        let mut pending: Vec<(Term, bool)> = cx.terms.args(term).iter().rev().map(|&arg| (arg, true)).collect();
        while let Some((part, positive)) = pending.pop() {
            match cx.terms.op(part) {
                Op::Not => pending.push((cx.terms.arg(part, 0), !positive)),
                inner @ (Op::And | Op::Or)
                    if (inner == op) == positive && !self.rewrites.contains_key(&part) && self.merged.insert(part) =>
                {
                    pending.extend(cx.terms.args(part).iter().rev().map(|&arg| (arg, positive)));
                }
                _ => {
                    let simplified: Term = self.visit(cx, part);
                    parts.push(cx.terms.literal(simplified, positive));
                    if parts.last() == Some(&decisive) {
                        return decisive;
                    }
                }
            }
        }
        match without_repeats(&cx.terms, parts) {
            Some(parts) => cx.terms.make(op, Sort::BOOL, &parts),
            None => decisive,
        }
    }

    pub(super) fn conditional(&mut self, cx: &mut Context, args: &Args) -> Term {
        match self.visit(cx, args[0]) {
            Term::TRUE => self.visit(cx, args[1]),
            Term::FALSE => self.visit(cx, args[2]),
            guard => {
                let [then, otherwise] = [args[1], args[2]].map(|branch| self.visit(cx, branch));
                factor_out(&mut cx.terms, guard, then, otherwise)
                    .unwrap_or_else(|| choose(&mut cx.terms, guard, then, otherwise))
            }
        }
    }
}

/// None if a part stands beside its negation.
fn without_repeats(terms: &Terms, parts: Vec<Term>) -> Option<Vec<Term>> {
    let mut seen: Set<Term> = Set::default();
    let mut kept: Vec<Term> = Vec::with_capacity(parts.len());
    for &part in &parts {
        if if parts.len() <= SHORT { !kept.contains(&part) } else { seen.insert(part) } {
            kept.push(part);
        }
    }
    let is_kept = |part: Term| if parts.len() <= SHORT { kept.contains(&part) } else { seen.contains(&part) };
    (!kept.iter().any(|&part| terms.op(part) == Op::Not && is_kept(terms.arg(part, 0)))).then_some(kept)
}

/// The `ite` of simplified parts.
fn choose(terms: &mut Terms, guard: Term, then: Term, otherwise: Term) -> Term {
    let (guard, positive) = terms.atom_of(guard);
    let branches: [Term; 2] = if positive { [then, otherwise] } else { [otherwise, then] };
    let [then, otherwise] = [0, 1].map(|side| match branches[side] {
        branch if terms.op(branch) == Op::Ite && terms.arg(branch, 0) == guard => terms.arg(branch, 1 + side),
        branch if branch == guard => Term::truth(side == 0),
        branch => branch,
    });
    match (then, otherwise) {
        _ if then == otherwise => then,
        (Term::TRUE, _) => terms.or(&[guard, otherwise]),
        (_, Term::FALSE) => terms.and(&[guard, then]),
        (_, Term::TRUE) => terms.implies(guard, then),
        (Term::FALSE, _) => {
            let unless: Term = terms.not(guard);
            terms.and(&[unless, otherwise])
        }
        _ => terms.ite(guard, then, otherwise),
    }
}
