//! Evaluation of terms in a model. It shares no code with the engines whose models it checks.

use super::{Model, arrays};
use crate::logic::{Args, Budget, Contains, Map, Op, Quantifier, Rational, Set, SymbolKind, Term, Terms, deep};

/// The subterms that may be evaluated under quantifiers, in one call.
const QUANTIFIED_WORK: u64 = 2_000_000;

struct Evaluator<'a> {
    model: &'a mut Model,
    terms: &'a mut Terms,
    budget: &'a Budget,
    /// The values of the variables in scope, and of the open terms met under them.
    scope: Map<Term, Option<Term>>,
    work_left: u64,
}

impl Model {
    /// The value of a closed term; `None` if that depends on an opaque operator or a quantifier over an infinite sort.
    pub(crate) fn evaluate(&mut self, terms: &mut Terms, term: Term) -> Option<Term> {
        self.evaluate_within(terms, term, &Budget::default(), &mut { QUANTIFIED_WORK })
    }

    /// Also `None` once the budget, or the work left for quantifiers, has run out.
    pub(crate) fn evaluate_within(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
        work_left: &mut u64,
    ) -> Option<Term> {
        let mut evaluator = Evaluator { model: self, terms, budget, scope: Map::default(), work_left: *work_left };
        let value: Option<Term> = evaluator.value(term);
        *work_left = evaluator.work_left;
        value
    }
}

impl Evaluator<'_> {
    fn value(&mut self, term: Term) -> Option<Term> {
        let is_closed: bool = self.terms.is_closed(term);
        if let Some(&known) = if is_closed { &self.model.cache } else { &self.scope }.get(&term) {
            return known;
        }
        self.budget.poll().ok()?;
        self.work_left = self.work_left.checked_sub(u64::from(!is_closed))?;
        let value: Option<Term> = deep(|| self.compute(term));
        if is_closed { &mut self.model.cache } else { &mut self.scope }.insert(term, value);
        value
    }

    fn compute(&mut self, term: Term) -> Option<Term> {
        let (op, mut args) = (self.terms.op(term), self.terms.copy_args(term));
        match op {
            Op::And | Op::Or => return self.junction(&args, Term::truth(op == Op::Or)),
            Op::Ite => {
                return self.value(args[0]).and_then(|guard| self.value(args[if guard == Term::TRUE { 1 } else { 2 }]));
            }
            Op::Forall(_) => return self.universal(&self.terms.as_quantifier(term)?),
            Op::Var(_) | Op::Pattern | Op::NoPattern => return None,
            _ => {}
        }
        for arg in &mut args {
            *arg = self.value(*arg)?;
        }
        // Nothing is known of the size of an opaque sort, so arrays over one have no normal form.
        let is_murky =
            |&value: &Term| self.terms.contains(value, Contains::OPAQUE) && self.terms.contains(value, Contains::ARRAY);
        if matches!(op, Op::Eq | Op::Distinct | Op::App(_)) && args.iter().any(is_murky) {
            return None;
        }
        match op {
            Op::Eq => Some(Term::truth(args[0] == args[1])),
            Op::Distinct => Some(Term::truth(args.iter().collect::<Set<&Term>>().len() == args.len())),
            Op::Select => arrays::read(self.terms, args[0], args[1]),
            Op::Store => Some(self.model.write(self.terms, args[0], args[1], args[2])),
            Op::Div | Op::IntDiv | Op::Mod if self.terms.as_number(args[1]).is_some_and(Rational::is_zero) => {
                self.look_up(term, &args)
            }
            Op::App(symbol) => match self.terms.symbol(symbol).kind {
                SymbolKind::Opaque => None,
                SymbolKind::Value | SymbolKind::Constructor(_) => Some(self.terms.app(symbol, &args)),
                SymbolKind::Tester(constructor) => Some(Term::truth(self.terms.op(args[0]) == Op::App(constructor))),
                SymbolKind::Selector { constructor, field } if self.terms.op(args[0]) == Op::App(constructor) => {
                    Some(self.terms.arg(args[0], field as usize))
                }
                SymbolKind::Free | SymbolKind::Fresh | SymbolKind::Selector { .. } => self.look_up(term, &args),
            },
            _ => Some(self.terms.rebuild(term, &args)),
        }
    }

    fn look_up(&mut self, term: Term, args: &Args) -> Option<Term> {
        let point: Option<Term> = self.model.point(self.terms.op(term), args);
        let value: Term = point.unwrap_or_else(|| self.model.some_value(self.terms, self.terms.sort(term)));
        let is_placeholder = |part: Term| self.terms.head_kind(part) == Some(SymbolKind::Fresh);
        let is_opaque: bool = self.terms.contains(value, Contains::OPAQUE);
        let is_unknown: bool = is_placeholder(value)
            || (is_opaque && self.terms.post_order(&[value], |_| true).into_iter().any(is_placeholder));
        (!is_unknown).then_some(value)
    }

    /// One part with the `decisive` value settles it, even beside parts that have none.
    fn junction(&mut self, parts: &[Term], decisive: Term) -> Option<Term> {
        let mut outcome: Option<Term> = Some(self.terms.not(decisive));
        for &part in parts {
            match self.value(part) {
                Some(value) if value == decisive => return Some(decisive),
                value => outcome = outcome.and(value),
            }
        }
        outcome
    }

    fn universal(&mut self, quantifier: &Quantifier) -> Option<Term> {
        let domains: Vec<Vec<Term>> = quantifier
            .vars
            .iter()
            .map(|&var| self.model.all_values(self.terms, self.terms.sort(var)))
            .collect::<Option<_>>()?;
        let outer: Map<Term, Option<Term>> = std::mem::take(&mut self.scope);
        let visible: Vec<(Term, Option<Term>)> =
            self.terms.free_vars(quantifier.body).iter().map(|var| (*var, outer.get(var).copied().flatten())).collect();
        let mut positions: Vec<usize> = vec![0; domains.len()];
        let outcome: Option<Term> = loop {
            self.scope.clear();
            self.scope.extend(visible.iter().copied());
            self.scope.extend(
                quantifier
                    .vars
                    .iter()
                    .zip(&domains)
                    .zip(&positions)
                    .map(|((&var, domain), &at)| (var, Some(domain[at]))),
            );
            let value: Option<Term> = self.value(quantifier.body);
            match (0..domains.len()).find(|&var| positions[var] + 1 < domains[var].len()) {
                Some(var) if value == Some(Term::TRUE) => {
                    positions[..var].fill(0);
                    positions[var] += 1;
                }
                _ => break value,
            }
        };
        self.scope = outer;
        outcome
    }
}
