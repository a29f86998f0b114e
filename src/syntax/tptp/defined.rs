//! The words that TPTP defines: `$true`, `$distinct`, `$ite`, numbers and arithmetic.

use super::symbols::Translator;
use crate::logic::{Op, Rational, Sort, SymbolKind, Term, Terms};
use crate::syntax::error::{Fault, Parsed, quote};
use crate::syntax::is_integral;
use tptp::common::{DefinedFunctor, DefinedTerm, Number};

/// How a quotient is made whole.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rounding {
    Euclidean,
    Floor,
    Truncate,
}

impl Translator<'_> {
    pub(super) fn system_symbol(&self) -> Fault {
        self.fault("", "symbols that start with `$$` belong to other systems")
    }

    pub(super) fn rational(&self, number: &Number<'_>) -> Parsed<Rational> {
        let text: &str = match number {
            Number::Integer(it) => it.0,
            Number::Rational(it) => it.0,
            Number::Real(it) => it.0,
        };
        Rational::parse(text).ok_or_else(|| self.fault(text, "this number is out of range"))
    }

    pub(super) fn defined_term(&mut self, term: &DefinedTerm<'_>) -> Parsed<Term> {
        match term {
            DefinedTerm::Distinct(object) => Ok(self.value(format!("\"{}\"", object.0))),
            DefinedTerm::Number(number) => {
                let sort: Sort = if matches!(number, Number::Integer(_)) { Sort::INT } else { Sort::REAL };
                self.rational(number).map(|value| self.terms.number(value, sort))
            }
        }
    }

    pub(super) fn defined(&mut self, functor: &DefinedFunctor<'_>, args: &[Term]) -> Parsed<Term> {
        let name: &str = functor.0.0.0.0;
        let operands: &[Term] = if name == "ite" && args.len() == 3 { &args[1..] } else { args };
        let sort: Sort = operands.first().map_or(Sort::BOOL, |&first| self.terms.sort(first));
        operands.iter().try_for_each(|&operand| self.expect(name, operand, sort).map(drop))?;
        let term: Option<Term> = match (name, args) {
            ("true", []) => Some(Term::TRUE),
            ("false", []) => Some(Term::FALSE),
            ("distinct", _) => Some(self.terms.distinct(args)),
            ("ite", &[guard, then, otherwise]) => {
                Some(self.terms.ite(self.expect(name, guard, Sort::BOOL)?, then, otherwise))
            }
            (_, &[operand]) if sort.is_numeric() => self.unary_arithmetic(name, operand),
            (_, &[left, right]) if sort.is_numeric() => self.binary_arithmetic(name, left, right),
            _ => None,
        };
        term.ok_or_else(|| {
            let (word, count, sort) = (quote(&format!("${name}")), args.len(), self.sort_name(sort));
            self.fault(name, format!("TPTP defines no {word} for {count} arguments of type {sort}"))
        })
    }

    fn undecided(&mut self, name: &str, args: &[Term], result: Sort) -> Term {
        self.apply_own(format!("${name}"), args, result, SymbolKind::Opaque)
    }

    fn unary_arithmetic(&mut self, name: &str, operand: Term) -> Option<Term> {
        let is_integer: bool = self.terms.sort(operand) == Sort::INT;
        let is_rational: bool = is_integer || self.symbols.fractions != Some("$real") || self.terms.is_value(operand);
        let terms: &mut Terms = self.terms;
        Some(match name {
            "uminus" => terms.neg(operand),
            "abs" => by_sign(terms, operand, operand, |terms| terms.neg(operand)),
            "floor" | "ceiling" | "truncate" | "round" | "to_int" if is_integer => operand,
            "floor" => floor(terms, operand),
            "ceiling" => ceiling(terms, operand),
            "truncate" => truncate(terms, operand),
            "round" => self.undecided(name, &[operand], Sort::REAL),
            "to_int" => terms.floor(operand),
            "to_rat" if !is_rational => self.undecided(name, &[operand], Sort::REAL),
            "to_rat" | "to_real" => as_real(terms, operand),
            "is_int" if is_integer => Term::TRUE,
            "is_int" => is_integral(terms, operand),
            "is_rat" if is_rational => Term::TRUE,
            "is_rat" => self.undecided(name, &[operand], Sort::BOOL),
            _ => return None,
        })
    }

    fn binary_arithmetic(&mut self, name: &str, left: Term, right: Term) -> Option<Term> {
        let terms: &mut Terms = self.terms;
        let is_integer: bool = terms.sort(left) == Sort::INT;
        Some(match name {
            "less" => terms.lt(left, right),
            "lesseq" => terms.le(left, right),
            "greater" => terms.lt(right, left),
            "greatereq" => terms.le(right, left),
            "sum" => terms.add(&[left, right]),
            "difference" => terms.sub(left, right),
            "product" => terms.mul(left, right),
            "quotient" => {
                let (left, right) = (as_real(terms, left), as_real(terms, right));
                terms.divide(Op::Div, left, right)
            }
            "quotient_e" if is_integer => terms.divide(Op::IntDiv, left, right),
            "remainder_e" if is_integer => terms.divide(Op::Mod, left, right),
            _ => return self.rounded_division(name, left, right),
        })
    }

    fn rounded_division(&mut self, name: &str, dividend: Term, divisor: Term) -> Option<Term> {
        let (result, rounding): (&str, Rounding) = match name.split_once('_')? {
            (result, "e") => (result, Rounding::Euclidean),
            (result, "f") => (result, Rounding::Floor),
            (result, "t") => (result, Rounding::Truncate),
            _ => return None,
        };
        let sort: Sort = self.terms.sort(dividend);
        let quotient: Term = whole_quotient(self.terms, dividend, divisor, rounding);
        let multiple: Term = self.terms.mul(quotient, divisor);
        let value: Term = match result {
            "quotient" => quotient,
            "remainder" => self.terms.sub(dividend, multiple),
            _ => return None,
        };
        // By zero each of these is a function of its own, which the others say nothing about.
        let (zero, unspecified) = (self.terms.number(Rational::ZERO, sort), self.undecided(name, &[dividend], sort));
        let by_zero: Term = self.terms.eq(divisor, zero);
        Some(self.terms.ite(by_zero, unspecified, value))
    }
}

fn whole_quotient(terms: &mut Terms, dividend: Term, divisor: Term, rounding: Rounding) -> Term {
    if terms.sort(dividend) == Sort::REAL {
        let exact: Term = terms.divide(Op::Div, dividend, divisor);
        let below: Term = floor(terms, exact);
        return match rounding {
            Rounding::Euclidean => by_sign(terms, divisor, below, |terms| ceiling(terms, exact)),
            Rounding::Floor => below,
            Rounding::Truncate => truncate(terms, exact),
        };
    }
    let (euclidean, opposite) = (terms.divide(Op::IntDiv, dividend, divisor), terms.neg(dividend));
    let sign: Term = if rounding == Rounding::Floor { divisor } else { dividend };
    by_sign(terms, sign, euclidean, |terms| {
        let divisor: Term = terms.neg(divisor);
        terms.divide(Op::IntDiv, opposite, divisor)
    })
}

/// `natural` if `sign` is not negative.
fn by_sign(terms: &mut Terms, sign: Term, natural: Term, negative: impl FnOnce(&mut Terms) -> Term) -> Term {
    let zero: Term = terms.number(Rational::ZERO, terms.sort(sign));
    let (guard, negative) = (terms.le(zero, sign), negative(terms));
    terms.ite(guard, natural, negative)
}

fn as_real(terms: &mut Terms, number: Term) -> Term {
    if terms.sort(number) == Sort::INT { terms.real(number) } else { number }
}

fn floor(terms: &mut Terms, real: Term) -> Term {
    let integer: Term = terms.floor(real);
    terms.real(integer)
}

fn ceiling(terms: &mut Terms, real: Term) -> Term {
    let opposite: Term = terms.neg(real);
    let below: Term = floor(terms, opposite);
    terms.neg(below)
}

fn truncate(terms: &mut Terms, real: Term) -> Term {
    let below: Term = floor(terms, real);
    by_sign(terms, real, below, |terms| ceiling(terms, real))
}
