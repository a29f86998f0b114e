//! The operators of the theories that Coppice decides, and the conversions between `Int` and `Real`.

use super::Elaborator;
use crate::logic::{Args, Op, Rational, Sort, SortKind, Term, Terms};
use crate::syntax::error::{Fault, Parsed, overlong_number, quote, wrong_arity};
use crate::syntax::sexp::Sexp;

/// A reserved word, or a function of the core, arithmetic or arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Let,
    Forall,
    Exists,
    Match,
    Lambda,
    Annotate,
    As,
    Index,
    Truth(bool),
    Not,
    And,
    Or,
    Xor,
    Implies,
    Ite,
    Equal,
    Distinct,
    Plus,
    Minus,
    Times,
    Divide(Op),
    Remainder,
    Abs,
    AtMost,
    Below,
    AtLeast,
    Above,
    ToInt,
    ToReal,
    IsInt,
    Select,
    Store,
}

impl Operator {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "let" => Self::Let,
            "forall" => Self::Forall,
            "exists" => Self::Exists,
            "match" => Self::Match,
            "lambda" => Self::Lambda,
            "!" => Self::Annotate,
            "as" => Self::As,
            "_" => Self::Index,
            "true" => Self::Truth(true),
            "false" => Self::Truth(false),
            "not" => Self::Not,
            "and" => Self::And,
            "or" => Self::Or,
            "xor" => Self::Xor,
            "=>" | "implies" => Self::Implies,
            "ite" => Self::Ite,
            "=" | "iff" => Self::Equal,
            "distinct" => Self::Distinct,
            "+" => Self::Plus,
            "-" => Self::Minus,
            "*" => Self::Times,
            "/" => Self::Divide(Op::Div),
            "div" => Self::Divide(Op::IntDiv),
            "mod" => Self::Divide(Op::Mod),
            "rem" => Self::Remainder,
            "abs" => Self::Abs,
            "<=" => Self::AtMost,
            "<" => Self::Below,
            ">=" => Self::AtLeast,
            ">" => Self::Above,
            "to_int" => Self::ToInt,
            "to_real" => Self::ToReal,
            "is_int" => Self::IsInt,
            "select" => Self::Select,
            "store" => Self::Store,
            _ => return None,
        })
    }

    fn least_arity(self) -> usize {
        match self {
            Self::Plus | Self::Minus | Self::Times | Self::Distinct | Self::Xor | Self::Implies => 1,
            Self::Equal | Self::Divide(_) | Self::Select => 2,
            Self::AtMost | Self::Below | Self::AtLeast | Self::Above => 2,
            Self::Store => 3,
            _ => 0,
        }
    }
}

/// The conjunction of a relation over each two neighbours.
fn chain(terms: &mut Terms, args: &[Term], relate: impl Fn(&mut Terms, Term, Term) -> Term) -> Term {
    let links: Args = args.windows(2).map(|pair| relate(terms, pair[0], pair[1])).collect();
    terms.and(&links)
}

fn fold(terms: &mut Terms, args: &[Term], combine: impl Fn(&mut Terms, Term, Term) -> Term) -> Term {
    args[1..].iter().fold(args[0], |total, &arg| combine(terms, total, arg))
}

/// `term` if `sign` is not negative, else its negation.
fn signed_like(terms: &mut Terms, sign: Term, term: Term) -> Term {
    let zero: Term = terms.number(Rational::ZERO, terms.sort(sign));
    let (natural, negated) = (terms.le(zero, sign), terms.neg(term));
    terms.ite(natural, term, negated)
}

impl<'a> Elaborator<'a> {
    pub(super) fn operate(&mut self, at: Sexp<'a>, name: &str, operator: Operator, args: &mut [Term]) -> Parsed<Term> {
        use Operator::*;
        if args.len() < operator.least_arity() {
            return Err(at.fault(format!("{} takes {} or more arguments", quote(name), operator.least_arity())));
        }
        match operator {
            Let | Forall | Exists | Match | Lambda | Annotate | As | Index => return Err(at.expected("a term")),
            Truth(_) => self.pass(at, name, args, &[])?,
            Not => self.pass(at, name, args, &[Sort::BOOL])?,
            And | Or | Xor | Implies => self.convert_all(at, args, Sort::BOOL)?,
            Equal | Distinct => self.unify(at, name, args)?,
            Ite if args.len() != 3 => return Err(at.fault(wrong_arity(name, 3, args.len()))),
            Ite => {
                self.convert_all(at, &mut args[..1], Sort::BOOL)?;
                self.unify(at, name, &mut args[1..])?;
            }
            Abs if args.len() != 1 => return Err(at.fault(wrong_arity(name, 1, args.len()))),
            Plus | Minus | Times | Abs | AtMost | Below | AtLeast | Above => {
                let has_real: bool = args.iter().any(|&arg| self.terms.sort(arg) == Sort::REAL);
                self.convert_all(at, args, if has_real { Sort::REAL } else { Sort::INT })?;
            }
            Divide(Op::Div) => self.convert_all(at, args, Sort::REAL)?,
            Divide(_) => self.convert_all(at, args, Sort::INT)?,
            Remainder => self.pass(at, name, args, &[Sort::INT; 2])?,
            ToInt | ToReal | IsInt => self.pass(at, name, args, &[Sort::REAL])?,
            Select => return self.access(at, args, false),
            Store => return self.access(at, args, true),
        }
        let terms: &mut Terms = self.terms;
        if let Times | Divide(_) = operator
            && let Some(cause) = overlong_number(terms, args)
        {
            return Err(at.fault(cause));
        }
        Ok(match operator {
            Truth(value) => Term::truth(value),
            Not => terms.not(args[0]),
            And => terms.and(args),
            Or => terms.or(args),
            Xor => fold(terms, args, Terms::neq),
            Implies => {
                let premises: usize = args.len() - 1;
                args[..premises].iter_mut().for_each(|premise| *premise = terms.not(*premise));
                terms.or(args)
            }
            Ite => terms.ite(args[0], args[1], args[2]),
            Equal => chain(terms, args, Terms::eq),
            Distinct => terms.distinct(args),
            Plus => terms.add(args),
            Minus => {
                let kept: usize = usize::from(args.len() > 1);
                args[kept..].iter_mut().for_each(|arg| *arg = terms.neg(*arg));
                terms.add(args)
            }
            Times => fold(terms, args, Terms::mul),
            Divide(op) => fold(terms, args, |terms, dividend, divisor| terms.divide(op, dividend, divisor)),
            Remainder => {
                let modulus: Term = terms.divide(Op::Mod, args[0], args[1]);
                signed_like(terms, args[1], modulus)
            }
            Abs => signed_like(terms, args[0], args[0]),
            AtMost => chain(terms, args, Terms::le),
            Below => chain(terms, args, Terms::lt),
            AtLeast => chain(terms, args, |terms, left, right| terms.le(right, left)),
            Above => chain(terms, args, |terms, left, right| terms.lt(right, left)),
            ToInt => terms.floor(args[0]),
            IsInt => crate::syntax::is_integral(terms, args[0]),
            // `to_real`, whose argument was converted above.
            _ => args[0],
        })
    }

    /// `select` or `store`. With several indices they go through an array of arrays.
    fn access(&mut self, at: Sexp<'a>, args: &mut [Term], storing: bool) -> Parsed<Term> {
        let last: usize = args.len() - 1 - usize::from(storing);
        let mut arrays: Args = Args::from_slice(&args[..1]);
        for position in 1..=last {
            let array: Term = arrays[position - 1];
            let SortKind::Array(index, element) = self.terms.sort_kind(self.terms.sort(array)) else {
                let found: String = self.terms.show_sort(self.terms.sort(array));
                return Err(argument(at, 0).fault(format!("expected an array, found a term of sort {found}")));
            };
            self.convert(at, args, position, index)?;
            if storing && position == last {
                self.convert(at, args, last + 1, element)?;
                let levels = arrays.iter().zip(&args[1..=last]);
                return Ok(
                    levels.rfold(args[last + 1], |inner, (&array, &index)| self.terms.store(array, index, inner))
                );
            }
            arrays.push(self.terms.select(array, args[position]));
        }
        Ok(arrays[last])
    }

    pub(super) fn divisible(&mut self, at: Sexp<'a>, divisor: Term, args: &mut [Term]) -> Parsed<Term> {
        self.pass(at, "divisible", args, &[Sort::INT])?;
        let (remainder, zero) = (self.terms.divide(Op::Mod, args[0], divisor), self.terms.int(0));
        Ok(self.terms.eq(remainder, zero))
    }

    /// An integer serves as a real, and so does a numeral of a logic of reals as an integer.
    #[inline]
    pub(super) fn coerce(&mut self, term: Term, sort: Sort) -> Option<Term> {
        match (self.terms.sort(term), sort) {
            (found, _) if found == sort => Some(term),
            (Sort::INT, Sort::REAL) => Some(self.terms.real(term)),
            (Sort::REAL, Sort::INT) if self.scope.real_numerals && self.terms.as_number(term)?.is_integer() => {
                Some(self.terms.floor(term))
            }
            _ => None,
        }
    }

    #[inline]
    fn convert(&mut self, at: Sexp<'a>, args: &mut [Term], position: usize, sort: Sort) -> Parsed<()> {
        let arg: Term = args[position];
        args[position] = self.coerce(arg, sort).ok_or_else(|| self.wrong_sort(argument(at, position), arg, sort))?;
        Ok(())
    }

    fn convert_all(&mut self, at: Sexp<'a>, args: &mut [Term], sort: Sort) -> Parsed<()> {
        (0..args.len()).try_for_each(|position| self.convert(at, args, position, sort))
    }

    /// Converts the arguments to the sorts of a function's parameters.
    pub(super) fn pass(&mut self, at: Sexp<'a>, name: &str, args: &mut [Term], sorts: &[Sort]) -> Parsed<()> {
        if args.len() != sorts.len() {
            return Err(at.fault(wrong_arity(name, sorts.len(), args.len())));
        }
        sorts.iter().enumerate().try_for_each(|(position, &sort)| self.convert(at, args, position, sort))
    }

    /// Converts terms to one sort.
    pub(super) fn unify(&mut self, at: Sexp<'a>, name: &str, args: &mut [Term]) -> Parsed<()> {
        let mut sorts = args.iter().map(|&arg| self.terms.sort(arg));
        let Some(first) = sorts.next() else { return Ok(()) };
        let Some(other) = sorts.find(|&sort| sort != first) else { return Ok(()) };
        if first.is_numeric() && other.is_numeric() {
            return self.convert_all(at, args, Sort::REAL);
        }
        let [first, other] = [first, other].map(|sort| self.terms.show_sort(sort));
        Err(at.fault(format!("{} joins terms of different sorts, {first} and {other}", quote(name))))
    }

    #[cold]
    pub(super) fn wrong_sort(&self, at: Sexp<'a>, term: Term, sort: Sort) -> Fault {
        let [expected, found] = [sort, self.terms.sort(term)].map(|sort| self.terms.show_sort(sort));
        at.fault(format!("expected a term of sort {expected}, found one of sort {found}"))
    }
}

fn argument(application: Sexp<'_>, position: usize) -> Sexp<'_> {
    application.items().nth(position + 1).unwrap_or(application)
}
