//! Constructors of terms. Callers pass arguments of the right sorts.
//!
//! The proof checker builds its terms here too, so every simplification in this file is trusted. They are kept to
//! those that one look at the arguments justifies.

use super::{Args, Op, Rational, Sort, SortKind, Symbol, Term, Terms};

impl Terms {
    pub(crate) fn app(&mut self, symbol: Symbol, args: &[Term]) -> Term {
        debug_assert!(self.symbol(symbol).params.iter().copied().eq(args.iter().map(|&arg| self.sort(arg))));
        self.intern(Op::App(symbol), self.symbol(symbol).result, args)
    }

    /// A new constant of the prover's own.
    pub(crate) fn fresh_constant(&mut self, prefix: &str, sort: Sort) -> Term {
        let symbol: Symbol = self.fresh_symbol(prefix, &[], sort);
        self.app(symbol, &[])
    }

    pub(crate) fn not(&mut self, formula: Term) -> Term {
        match self.op(formula) {
            Op::True => Term::FALSE,
            Op::False => Term::TRUE,
            Op::Not => self.arg(formula, 0),
            _ => self.intern(Op::Not, Sort::BOOL, &[formula]),
        }
    }

    pub(crate) fn literal(&mut self, atom: Term, positive: bool) -> Term {
        if positive { atom } else { self.not(atom) }
    }

    pub(crate) fn and(&mut self, parts: &[Term]) -> Term {
        self.junction(Op::And, parts, Term::TRUE, Term::FALSE)
    }

    pub(crate) fn or(&mut self, parts: &[Term]) -> Term {
        self.junction(Op::Or, parts, Term::FALSE, Term::TRUE)
    }

    fn junction(&mut self, op: Op, parts: &[Term], neutral: Term, absorbing: Term) -> Term {
        if parts.contains(&absorbing) {
            return absorbing;
        }
        let parts: Args = parts.iter().copied().filter(|&part| part != neutral).collect();
        match parts[..] {
            [] => neutral,
            [only] => only,
            _ => self.intern(op, Sort::BOOL, &parts),
        }
    }

    pub(crate) fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let negated: Term = self.not(premise);
        self.or(&[negated, conclusion])
    }

    pub(crate) fn ite(&mut self, guard: Term, then: Term, otherwise: Term) -> Term {
        debug_assert_eq!(self.sort(then), self.sort(otherwise));
        if guard == Term::TRUE || then == otherwise {
            then
        } else if guard == Term::FALSE {
            otherwise
        } else {
            self.intern(Op::Ite, self.sort(then), &[guard, then, otherwise])
        }
    }

    pub(crate) fn eq(&mut self, left: Term, right: Term) -> Term {
        debug_assert_eq!(self.sort(left), self.sort(right));
        match (left.min(right), left.max(right)) {
            (low, high) if low == high => Term::TRUE,
            (Term::TRUE, other) => other,
            (Term::FALSE, other) => self.not(other),
            (low, high) if self.is_value(low) && self.is_value(high) => Term::FALSE,
            (low, high) => self.intern(Op::Eq, Sort::BOOL, &[low, high]),
        }
    }

    pub(crate) fn neq(&mut self, left: Term, right: Term) -> Term {
        let equal: Term = self.eq(left, right);
        self.not(equal)
    }

    pub(crate) fn distinct(&mut self, args: &[Term]) -> Term {
        match *args {
            [] | [_] => Term::TRUE,
            [left, right] => self.neq(left, right),
            [first, ..] if self.sort(first) == Sort::BOOL => Term::FALSE,
            _ => self.intern(Op::Distinct, Sort::BOOL, args),
        }
    }

    /// Sorts are not empty, so a quantifier none of whose variables occur in its body is that body.
    pub(crate) fn forall(&mut self, vars: &[Term], body: Term, hints: &[Term]) -> Term {
        if !vars.iter().any(|var| self.free_vars(body).binary_search(var).is_ok()) {
            return body;
        }
        let args: Vec<Term> = [&[body], vars, hints].concat();
        self.intern(Op::Forall(vars.len() as u32), Sort::BOOL, &args)
    }

    pub(crate) fn exists(&mut self, vars: &[Term], body: Term, hints: &[Term]) -> Term {
        let negated: Term = self.not(body);
        let universal: Term = self.forall(vars, negated, hints);
        self.not(universal)
    }

    pub(crate) fn pattern(&mut self, trigger: &[Term]) -> Term {
        self.intern(Op::Pattern, Sort::BOOL, trigger)
    }

    pub(crate) fn no_pattern(&mut self, term: Term) -> Term {
        self.intern(Op::NoPattern, Sort::BOOL, &[term])
    }

    pub(crate) fn int(&mut self, value: i64) -> Term {
        self.number(Rational::int(value), Sort::INT)
    }

    /// The sum of one or more terms of one numeric sort.
    pub(crate) fn add(&mut self, parts: &[Term]) -> Term {
        let sort: Sort = self.sort(parts[0]);
        let total: Option<Rational> =
            parts.iter().try_fold(Rational::ZERO, |total, &part| Some(&total + self.as_number(part)?));
        match (total, parts) {
            (Some(total), _) => self.number(total, sort),
            (None, &[only]) => only,
            (None, _) => self.intern(Op::Add, sort, parts),
        }
    }

    pub(crate) fn mul(&mut self, left: Term, right: Term) -> Term {
        let sort: Sort = self.sort(left);
        match (self.as_number(left), self.as_number(right)) {
            (Some(left), Some(right)) => self.number(left * right, sort),
            (None, Some(_)) => self.mul(right, left),
            (Some(factor), None) if factor.is_one() => right,
            (Some(factor), None) if factor.is_zero() => left,
            _ => self.intern(Op::Mul, sort, &[left, right]),
        }
    }

    pub(crate) fn scale(&mut self, factor: Rational, term: Term) -> Term {
        let factor: Term = self.number(factor, self.sort(term));
        self.mul(factor, term)
    }

    pub(crate) fn neg(&mut self, term: Term) -> Term {
        self.scale(Rational::int(-1), term)
    }

    pub(crate) fn sub(&mut self, left: Term, right: Term) -> Term {
        let negated: Term = self.neg(right);
        self.add(&[left, negated])
    }

    pub(crate) fn le(&mut self, left: Term, right: Term) -> Term {
        debug_assert_eq!(self.sort(left), self.sort(right));
        match (self.as_number(left), self.as_number(right)) {
            (Some(left), Some(right)) => Term::truth(left <= right),
            _ if left == right => Term::TRUE,
            _ => self.intern(Op::Le, Sort::BOOL, &[left, right]),
        }
    }

    pub(crate) fn lt(&mut self, left: Term, right: Term) -> Term {
        let at_least: Term = self.le(right, left);
        self.not(at_least)
    }

    /// `op` is [`Op::Div`], [`Op::IntDiv`] or [`Op::Mod`].
    pub(crate) fn divide(&mut self, op: Op, dividend: Term, divisor: Term) -> Term {
        let sort: Sort = self.sort(dividend);
        match (op, self.as_number(dividend), self.as_number(divisor).filter(|divisor| !divisor.is_zero())) {
            (Op::Div, _, Some(divisor)) => self.scale(divisor.inverse(), dividend),
            (Op::IntDiv, Some(dividend), Some(divisor)) => self.number(dividend.div_euclid(divisor), sort),
            (Op::Mod, Some(dividend), Some(divisor)) => self.number(dividend.rem_euclid(divisor), sort),
            _ => self.intern(op, sort, &[dividend, divisor]),
        }
    }

    /// SMT-LIB's `to_int`.
    pub(crate) fn floor(&mut self, real: Term) -> Term {
        match self.as_number(real) {
            Some(value) => self.number(value.floor(), Sort::INT),
            None => self.intern(Op::ToInt, Sort::INT, &[real]),
        }
    }

    /// SMT-LIB's `to_real`.
    pub(crate) fn real(&mut self, integer: Term) -> Term {
        match self.as_number(integer) {
            Some(value) => self.number(value.clone(), Sort::REAL),
            None => self.intern(Op::ToReal, Sort::REAL, &[integer]),
        }
    }

    pub(crate) fn select(&mut self, array: Term, index: Term) -> Term {
        debug_assert!(matches!(self.sort_kind(self.sort(array)), SortKind::Array(from, _) if from == self.sort(index)));
        self.intern(Op::Select, self.sort_params(self.sort(array))[1], &[array, index])
    }

    pub(crate) fn store(&mut self, array: Term, index: Term, element: Term) -> Term {
        self.intern(Op::Store, self.sort(array), &[array, index, element])
    }

    pub(crate) fn const_array(&mut self, sort: Sort, element: Term) -> Term {
        self.intern(Op::ConstArray, sort, &[element])
    }

    /// Applies any operator. Only those whose arguments do not fix the sort of the result read `sort`.
    pub(crate) fn make(&mut self, op: Op, sort: Sort, args: &[Term]) -> Term {
        match op {
            Op::Not => self.not(args[0]),
            Op::And => self.and(args),
            Op::Or => self.or(args),
            Op::Ite => self.ite(args[0], args[1], args[2]),
            Op::Eq => self.eq(args[0], args[1]),
            Op::Distinct => self.distinct(args),
            Op::App(symbol) => self.app(symbol, args),
            Op::Var(index) => self.var(index, sort),
            Op::Forall(count) => self.forall(&args[1..=count as usize], args[0], &args[count as usize + 1..]),
            Op::Add => self.add(args),
            Op::Mul => self.mul(args[0], args[1]),
            Op::Le => self.le(args[0], args[1]),
            Op::Div | Op::IntDiv | Op::Mod => self.divide(op, args[0], args[1]),
            Op::ToInt => self.floor(args[0]),
            Op::ToReal => self.real(args[0]),
            Op::Select => self.select(args[0], args[1]),
            Op::Store => self.store(args[0], args[1], args[2]),
            Op::True | Op::False | Op::Pattern | Op::NoPattern => self.intern(op, Sort::BOOL, args),
            Op::Number(_) | Op::ConstArray => self.intern(op, sort, args),
        }
    }

    /// The term with other arguments. A quantifier keeps its label.
    pub(crate) fn rebuild(&mut self, term: Term, args: &[Term]) -> Term {
        if self.args(term) == args {
            return term;
        }
        let op: Op = self.op(term);
        let rebuilt: Term = self.make(op, self.sort(term), args);
        if let Op::Forall(_) = op
            && let Some(label) = self.label(term).cloned()
        {
            self.set_label(rebuilt, label);
        }
        rebuilt
    }
}
