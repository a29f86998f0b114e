//! The operators of a proof, and the sort check in front of the term constructors.

use super::Checked;
use crate::logic::{Op, Sort, SortKind, Term, Terms};

pub(crate) fn operator(word: &[u8]) -> Option<Op> {
    Some(match word {
        b"true" => Op::True,
        b"false" => Op::False,
        b"not" => Op::Not,
        b"and" => Op::And,
        b"or" => Op::Or,
        b"ite" => Op::Ite,
        b"=" => Op::Eq,
        b"distinct" => Op::Distinct,
        b"forall" => Op::Forall(0),
        b"pattern" => Op::Pattern,
        b"no-pattern" => Op::NoPattern,
        b"+" => Op::Add,
        b"*" => Op::Mul,
        b"<=" => Op::Le,
        b"/" => Op::Div,
        b"div" => Op::IntDiv,
        b"mod" => Op::Mod,
        b"to_int" => Op::ToInt,
        b"to_real" => Op::ToReal,
        b"select" => Op::Select,
        b"store" => Op::Store,
        b"const" => Op::ConstArray,
        _ => return None,
    })
}

/// Applies an operator to arguments of the right sorts. Only a constant array reads `sort`.
pub(super) fn apply(terms: &mut Terms, op: Op, sort: Sort, args: &[Term]) -> Checked<Term> {
    let of = |term: Term| -> Sort { terms.sort(term) };
    let all = |sort: Sort| -> bool { args.iter().all(|&arg| of(arg) == sort) };
    let indexed = |array: Term, index: Term| -> Option<Sort> {
        match terms.sort_kind(of(array)) {
            SortKind::Array(from, to) if from == of(index) => Some(to),
            _ => None,
        }
    };
    let well_sorted: bool = match (op, args) {
        (Op::True | Op::False, []) | (Op::Pattern, _) | (Op::NoPattern, [_]) => true,
        (Op::Not, [_]) | (Op::And | Op::Or, _) => all(Sort::BOOL),
        (Op::Ite, &[guard, then, otherwise]) => of(guard) == Sort::BOOL && of(then) == of(otherwise),
        (Op::Eq, &[first, _]) | (Op::Distinct, &[first, ..]) => all(of(first)),
        (Op::App(symbol), _) => terms.symbol(symbol).params.iter().copied().eq(args.iter().map(|&arg| of(arg))),
        (Op::Forall(count), &[body, ref rest @ ..]) => {
            let vars: Option<&[Term]> = rest.get(..count as usize);
            of(body) == Sort::BOOL && vars.is_some_and(|vars| vars.iter().all(|&var| is_variable(terms, var)))
        }
        (Op::Add, &[first, ..]) | (Op::Mul | Op::Le, &[first, _]) => of(first).is_numeric() && all(of(first)),
        (Op::Div, [_, _]) | (Op::ToInt, [_]) => all(Sort::REAL),
        (Op::IntDiv | Op::Mod, [_, _]) | (Op::ToReal, [_]) => all(Sort::INT),
        (Op::Select, &[array, index]) => indexed(array, index).is_some(),
        (Op::Store, &[array, index, element]) => indexed(array, index) == Some(of(element)),
        (Op::ConstArray, &[element]) => matches!(terms.sort_kind(sort), SortKind::Array(_, to) if to == of(element)),
        _ => false,
    };
    if well_sorted { Ok(terms.make(op, sort, args)) } else { Err("a term is not well sorted".into()) }
}

pub(super) fn is_variable(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Var(_))
}

pub(super) fn same_sorts(terms: &Terms, left: &[Term], right: &[Term]) -> Checked<()> {
    let same: bool = left.iter().map(|&term| terms.sort(term)).eq(right.iter().map(|&term| terms.sort(term)));
    if same { Ok(()) } else { Err("the arguments are of the wrong number or sorts".into()) }
}
