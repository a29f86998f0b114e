//! The library's interface: parse or build a problem, solve it within limits, and read the verdict.

use crate::evidence::{self, Context, Model};
use crate::logic::{self, Assertion, Budget, Op, Rational, Role, SortKind, Stop, SymbolKind, Terms};
use crate::prove::{Session, Settings};
use crate::syntax::{self, Options, ReadError};
use std::fmt;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// A language that Coppice reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Axioms and a question, as in a `.rv` file.
    Native,
    /// An SMT-LIB 2.6 script with at most one `check-sat`.
    SmtLib,
    /// TPTP's cnf, fof and monomorphic tff.
    Tptp,
}

/// Bad input, or a term that is ill-sorted. It prints as a message, with the file, line and column if there are any.
#[derive(Clone, Debug)]
pub struct Error(ReadError);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl std::error::Error for Error {}

fn refuse<T>(cause: impl Into<String>) -> Result<T, Error> {
    Err(Error(ReadError::new(cause)))
}

/// A handle, with the number of the problem that it belongs to; 0 for the sorts that all share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Owned<T>(u64, T);

/// A sort of one [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(Owned<logic::Sort>);

impl Sort {
    /// The sort of formulas.
    pub const BOOL: Self = Self(Owned(0, logic::Sort::BOOL));
    /// The integers.
    pub const INT: Self = Self(Owned(0, logic::Sort::INT));
    /// The reals.
    pub const REAL: Self = Self(Owned(0, logic::Sort::REAL));
}

/// A function, predicate or constant of one [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Function(Owned<logic::Symbol>);

/// A term or formula of one [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(Owned<logic::Term>);

/// What [`Problem::apply`] applies. The meanings are SMT-LIB's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// A function of the problem.
    Call(Function),
    /// Of one formula.
    Not,
    /// Of any number of formulas; of none, it is true.
    And,
    /// Of any number of formulas; of none, it is false.
    Or,
    /// Of two formulas.
    Implies,
    /// Of a formula, and two terms of one sort.
    Ite,
    /// Of two terms of one sort.
    Equal,
    /// Of any number of terms of one sort.
    Distinct,
    /// Of variables from [`Problem::variable`], and then a formula.
    Forall,
    /// Like [`Operator::Forall`].
    Exists,
    /// Of one or more integers, or of reals.
    Add,
    /// Of two numbers of one sort, as are the next three.
    Subtract,
    /// Decided only if one factor is a constant.
    Multiply,
    /// `<=`
    AtMost,
    /// `<`
    Less,
    /// Of two reals, or Euclidean of two integers.
    Divide,
    /// Of an array and an index.
    Select,
    /// Of an array, an index and an element.
    Store,
}

/// Stops a search from another thread. Once cancelled it stays so. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(logic::Cancel);

impl Cancel {
    /// Makes every [`Problem::solve`] with this handle return [`Reason::Cancelled`].
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

/// The budget of one search. The default has no limit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time.
    pub time: Option<Duration>,
    /// Resident bytes of the whole process.
    pub memory: Option<u64>,
    /// Keep a clone of it to stop the search.
    pub cancel: Cancel,
}

/// Whether the assertions have a model. A question or conjecture is asserted negated.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// There is no model, so the question is valid.
    Unsatisfiable,
    /// There is one, so the question is invalid. See [`Problem::value`] and [`Problem::counterexample`].
    Satisfiable,
    /// The search ended without an answer.
    Unknown(Reason),
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// [`Limits::time`] was reached.
    Timeout,
    /// [`Limits::memory`] was reached.
    Memory,
    /// [`Cancel::cancel`] was called.
    Cancelled,
    /// The prover can neither refute the problem nor vouch for a model. The text, for people, says why.
    Incomplete(String),
}

/// Assertions over their own sorts, functions and terms. More may be added after [`Problem::solve`].
pub struct Problem {
    number: u64,
    cx: Context,
    session: Session,
    model: Option<Model>,
    counterexample: Vec<logic::Term>,
}

impl Default for Problem {
    fn default() -> Self {
        Self::with(Terms::default(), logic::Problem::default())
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Problem")
            .field("assertions", &self.session.problem().assertions.len())
            .finish_non_exhaustive()
    }
}

impl Problem {
    fn with(terms: Terms, problem: logic::Problem) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(1);
        let (cx, session) = (Context { terms, ..Context::default() }, Session::new(problem, Settings::default()));
        Self { number: COUNT.fetch_add(1, Ordering::Relaxed), cx, session, model: None, counterexample: vec![] }
    }

    /// Reads a problem from a string.
    pub fn parse(text: &str, language: Language) -> Result<Self, Error> {
        let language: logic::Language = match language {
            Language::Native => logic::Language::Native,
            Language::SmtLib => logic::Language::SmtLib,
            Language::Tptp => logic::Language::Tptp,
        };
        let mut terms = Terms::default();
        syntax::parse(&mut terms, text, language).map(|problem| Self::with(terms, problem)).map_err(Error)
    }

    /// Reads a file, whose language is told by its extension or content.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut terms = Terms::default();
        syntax::load(&mut terms, path.as_ref(), &Options::default())
            .map(|problem| Self::with(terms, problem))
            .map_err(Error)
    }

    fn open<T>(&self, Owned(number, handle): Owned<T>) -> Result<T, Error> {
        if number == 0 || number == self.number { Ok(handle) } else { refuse("this belongs to another problem") }
    }

    fn own(&self, term: logic::Term) -> Term {
        Term(Owned(self.number, term))
    }

    /// A new uninterpreted sort.
    pub fn sort(&mut self, name: &str) -> Sort {
        Sort(Owned(self.number, self.cx.terms.new_sort(SortKind::Free, name, &[])))
    }

    /// The sort of extensional arrays.
    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Result<Sort, Error> {
        Ok(Sort(Owned(self.number, self.cx.terms.array_sort(self.open(index.0)?, self.open(element.0)?))))
    }

    /// A new uninterpreted function, even if another has its name.
    pub fn function(&mut self, name: &str, params: &[Sort], result: Sort) -> Result<Function, Error> {
        let params: Vec<logic::Sort> = params.iter().map(|param| self.open(param.0)).collect::<Result<_, _>>()?;
        Ok(Function(Owned(self.number, self.cx.terms.declare(name, &params, self.open(result.0)?, SymbolKind::Free))))
    }

    /// The latest function or constant of this name, such as one of a problem that was parsed.
    pub fn find(&self, name: &str) -> Option<Function> {
        let mut symbols = (0..self.cx.terms.symbol_count()).map(logic::Symbol::at);
        let is_it = |&symbol: &logic::Symbol| {
            *self.cx.terms.symbol(symbol).name == *name && self.cx.terms.symbol(symbol).kind != SymbolKind::Fresh
        };
        symbols.rfind(is_it).map(|symbol| Function(Owned(self.number, symbol)))
    }

    /// A new uninterpreted constant.
    pub fn constant(&mut self, name: &str, sort: Sort) -> Result<Term, Error> {
        let function: Function = self.function(name, &[], sort)?;
        self.apply(Operator::Call(function), &[])
    }

    /// A new variable, for [`Operator::Forall`] or [`Operator::Exists`] to bind.
    pub fn variable(&mut self, sort: Sort) -> Result<Term, Error> {
        Ok(Term(Owned(self.number, self.cx.terms.fresh_var(self.open(sort.0)?))))
    }

    /// A number of any size, written as `-12`, `3/4` or `1.5`.
    pub fn number(&mut self, text: &str, sort: Sort) -> Result<Term, Error> {
        match Rational::parse(text).filter(|value| sort == Sort::REAL || sort == Sort::INT && value.is_integer()) {
            Some(value) => Ok(Term(Owned(self.number, self.cx.terms.number(value, sort.0.1)))),
            None => refuse(format!("`{text}` is no number of this sort")),
        }
    }

    /// Builds a term. It fails unless the arguments have the number and sorts that the operator takes.
    pub fn apply(&mut self, operator: Operator, args: &[Term]) -> Result<Term, Error> {
        let args: Vec<logic::Term> = args.iter().map(|arg| self.open(arg.0)).collect::<Result<_, _>>()?;
        if let Operator::Call(function) = operator {
            self.open(function.0)?;
        }
        match build(&mut self.cx.terms, operator, &args) {
            Some(term) => Ok(self.own(term)),
            None => {
                let sorts: Vec<String> =
                    args.iter().map(|&arg| self.cx.terms.show_sort(self.cx.terms.sort(arg))).collect();
                let name: String = match operator {
                    Operator::Call(function) => self.cx.terms.symbol(function.0.1).name.to_string(),
                    _ => format!("{operator:?}"),
                };
                refuse(format!("`{name}` does not apply to ({})", sorts.join(" ")))
            }
        }
    }

    /// Adds a formula without free variables.
    pub fn assert(&mut self, formula: Term) -> Result<(), Error> {
        let formula: logic::Term = self.open(formula.0)?;
        if self.cx.terms.sort(formula) != logic::Sort::BOOL || !self.cx.terms.is_closed(formula) {
            return refuse(format!("{} is not a formula without free variables", self.cx.terms.show(formula)));
        }
        (self.model, self.counterexample) = (None, vec![]);
        self.session.assert(Assertion::new(formula, Role::Hypothesis));
        Ok(())
    }

    /// Decides the assertions, as `coppice FILE` does with no flags.
    pub fn solve(&mut self, limits: &Limits) -> Verdict {
        self.cx.budget = Budget::start(limits.time, limits.memory, &limits.cancel.0);
        let verdict: evidence::Verdict = self.session.check(&mut self.cx, &[]);
        (self.cx.budget, self.model, self.counterexample) = Default::default();
        match verdict {
            evidence::Verdict::Refuted { .. } => Verdict::Unsatisfiable,
            evidence::Verdict::Satisfiable(witness) => {
                (self.model, self.counterexample) = (witness.model, witness.counterexample.literals);
                Verdict::Satisfiable
            }
            evidence::Verdict::Unknown(reason, candidate) => {
                self.counterexample = candidate.unwrap_or_default().literals;
                Verdict::Unknown(match reason {
                    evidence::Reason::Stopped(Stop::Timeout) => Reason::Timeout,
                    evidence::Reason::Stopped(Stop::Memory) => Reason::Memory,
                    evidence::Reason::Stopped(Stop::Cancelled) => Reason::Cancelled,
                    other => Reason::Incomplete(other.to_string()),
                })
            }
        }
    }

    /// A term's value in the model of the last [`Verdict::Satisfiable`], as SMT-LIB writes it. There is none if that
    /// verdict rests on a saturation.
    pub fn value(&mut self, term: Term) -> Option<String> {
        let term: logic::Term = self.open(term.0).ok().filter(|&term| self.cx.terms.is_closed(term))?;
        let value: logic::Term = self.model.as_mut()?.evaluate(&mut self.cx.terms, term)?;
        Some(syntax::write::smtlib::value(&self.cx.terms, value))
    }

    /// The literals of the case that the last search could not refute, written for people.
    pub fn counterexample(&self) -> Vec<String> {
        self.counterexample.iter().map(|&literal| self.cx.terms.show(literal)).collect()
    }
}

fn build(terms: &mut Terms, operator: Operator, args: &[logic::Term]) -> Option<logic::Term> {
    use Operator::*;
    const BOOL: logic::Sort = logic::Sort::BOOL;
    let sorts: Vec<logic::Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
    let first: logic::Sort = sorts.first().copied().unwrap_or(BOOL);
    let alike: bool = sorts.iter().all(|&sort| sort == first);
    let (logical, numeric): (bool, bool) = (alike && first == BOOL, alike && first.is_numeric());
    let are_variables = |list: &[logic::Term]| list.iter().all(|&it| matches!(terms.op(it), Op::Var(_)));
    let array: SortKind = terms.sort_kind(first);
    Some(match (operator, args) {
        (Call(function), _) if *terms.symbol(function.0.1).params == *sorts => terms.app(function.0.1, args),
        (Not, &[formula]) if logical => terms.not(formula),
        (And, _) if logical => terms.and(args),
        (Or, _) if logical => terms.or(args),
        (Implies, &[premise, conclusion]) if logical => terms.implies(premise, conclusion),
        (Ite, &[guard, then, otherwise]) if first == BOOL && sorts[1] == sorts[2] => terms.ite(guard, then, otherwise),
        (Equal, &[left, right]) if alike => terms.eq(left, right),
        (Distinct, _) if alike => terms.distinct(args),
        (Forall | Exists, [bound @ .., body]) if terms.sort(*body) == BOOL && are_variables(bound) => {
            let mut bound: Vec<logic::Term> = bound.to_vec();
            bound.sort_unstable();
            bound.dedup();
            if operator == Forall { terms.forall(&bound, *body, &[]) } else { terms.exists(&bound, *body, &[]) }
        }
        (Add, _) if numeric => terms.add(args),
        (Subtract, &[left, right]) if numeric => terms.sub(left, right),
        (Multiply, &[left, right]) if numeric => terms.mul(left, right),
        (AtMost, &[left, right]) if numeric => terms.le(left, right),
        (Less, &[left, right]) if numeric => terms.lt(left, right),
        (Divide, &[left, right]) if numeric => {
            terms.divide(if first == logic::Sort::INT { Op::IntDiv } else { Op::Div }, left, right)
        }
        (Select, &[from, index]) if matches!(array, SortKind::Array(sort, _) if sort == sorts[1]) => {
            terms.select(from, index)
        }
        (Store, &[into, index, element]) if array == SortKind::Array(sorts[1], sorts[2]) => {
            terms.store(into, index, element)
        }
        _ => return None,
    })
}
