//! One question for the prover, in a term bank of its own, and the input that its counterexample stands for.

use crate::evidence::{Context, Counterexample, Model, Verdict, Witness};
use crate::logic::{
    Assertion, Contains, Map, Op, Problem, Rational, Role, Sort, SortKind, Symbol, SymbolKind, Term, Terms,
};
use crate::program::interpret::Value;
use crate::prove::{EngineChoice, Settings, prove};

pub(super) struct Obligation {
    pub(super) problem: Problem,
    /// Integers that are only compared for equality are elements of a free sort, which every engine decides. These are
    /// then the constants that stand for numbers.
    numbers: Vec<(Term, Rational)>,
    /// The constant of each scalar of the input, or else a value that will do for it.
    inputs: Vec<Result<Term, Value>>,
    /// Whether it has no arithmetic, array or quantifier.
    pub(super) is_equational: bool,
}

impl Obligation {
    /// Copies the formula from the encoder's terms.
    pub(super) fn new(from: &Terms, formula: Term, inputs: &[Term], to: &mut Terms) -> Self {
        let order: Vec<Term> = from.post_order(&[formula], |_| true);
        let computes = |term: &Term| matches!(from.op(*term), Op::Add | Op::Mul | Op::Le | Op::IntDiv | Op::Mod);
        let is_equational: bool =
            !from.contains(formula, Contains::ARRAY | Contains::QUANTIFIER) && !order.iter().any(computes);
        let integers: Sort = if is_equational { to.new_sort(SortKind::Free, "Data", &[]) } else { Sort::INT };
        let mut numbers: Vec<(Term, Rational)> = vec![];
        let mut copies: Map<Term, Term> = Map::default();
        for term in order {
            let sort: Sort = match from.sort_kind(from.sort(term)) {
                SortKind::Array(index, element) => to.array_sort(index, element),
                SortKind::Int => integers,
                _ => Sort::BOOL,
            };
            let copy: Term = match (from.op(term), from.as_number(term)) {
                (Op::App(symbol), _) => constant(to, &from.symbol(symbol).name, sort),
                (_, Some(number)) if is_equational => {
                    let name: Term = constant(to, &format!("number_{number}").replace('-', "minus_"), sort);
                    numbers.push((name, number.clone()));
                    name
                }
                (_, Some(number)) => to.number(number.clone(), sort),
                (op, None) => to.make(op, sort, &from.args(term).iter().map(|arg| copies[arg]).collect::<Vec<Term>>()),
            };
            copies.insert(term, copy);
        }
        let differ: Term = to.distinct(&numbers.iter().map(|number| number.0).collect::<Vec<Term>>());
        let mut problem = Problem::default();
        problem.assertions.extend((differ != Term::TRUE).then(|| Assertion::new(differ, Role::Axiom)));
        problem.assertions.push(Assertion::new(copies[&formula], Role::Goal));
        let unused = |input: &Term| {
            if from.sort(*input) == Sort::BOOL { Value::Bool(false) } else { Value::Int(Rational::ZERO) }
        };
        let inputs = inputs.iter().map(|input| copies.get(input).copied().ok_or_else(|| unused(input))).collect();
        Self { problem, numbers, inputs, is_equational }
    }

    /// The scalars of an input that the verdict points to, be it only a candidate.
    pub(super) fn scalars(&self, cx: &mut Context, verdict: Verdict) -> Option<Vec<Value>> {
        let mut model: Model = match verdict {
            Verdict::Satisfiable(Witness { model: Some(model), .. }) => model,
            Verdict::Satisfiable(witness) => self.complete(cx, &witness.counterexample, true)?,
            Verdict::Unknown(_, Some(candidate)) => self.complete(cx, &candidate, false)?,
            _ => return None,
        };
        let terms: &mut Terms = &mut cx.terms;
        let mut numbers: Map<Term, Rational> = Map::default();
        for (name, number) in &self.numbers {
            numbers.insert(model.evaluate(terms, *name)?, number.clone());
        }
        let mut spare = (1..).map(Rational::int).filter(|spare| self.numbers.iter().all(|taken| taken.1 != *spare));
        let mut scalars: Vec<Value> = vec![];
        for input in &self.inputs {
            scalars.push(match input.clone().map(|constant| model.evaluate(terms, constant)) {
                Err(unused) => unused,
                Ok(None) => return None,
                Ok(Some(truth @ (Term::TRUE | Term::FALSE))) => Value::Bool(truth == Term::TRUE),
                Ok(Some(value)) => Value::Int(match terms.as_number(value) {
                    Some(number) => number.clone(),
                    None => numbers.entry(value).or_insert_with(|| spare.next().unwrap_or_default()).clone(),
                }),
            });
        }
        Some(scalars)
    }

    /// A saturation gives a case, not values: the ground engine finds values within that case. A case that is not
    /// `certain` is taken without the obligation, which no engine could decide.
    fn complete(&self, cx: &mut Context, case: &Counterexample, certain: bool) -> Option<Model> {
        let mut formulas: Vec<Term> = case.literals.clone();
        for class in &case.equalities {
            formulas.extend(class.windows(2).map(|pair| cx.terms.eq(pair[0], pair[1])));
        }
        formulas.extend(self.problem.assertions.iter().filter(|_| certain).map(|assertion| assertion.formula));
        formulas.retain(|&formula| !cx.terms.contains(formula, Contains::QUANTIFIER));
        let assertions = formulas.into_iter().map(|formula| Assertion::new(formula, Role::Hypothesis)).collect();
        let ground = Settings { engine: EngineChoice::Cdcl, ..Settings::default() };
        match prove(cx, &Problem { assertions, ..Problem::default() }, &ground) {
            Verdict::Satisfiable(witness) => witness.model,
            _ => None,
        }
    }
}

fn constant(terms: &mut Terms, name: &str, sort: Sort) -> Term {
    let symbol: Symbol = terms.declare(name, &[], sort, SymbolKind::Free);
    terms.app(symbol, &[])
}
