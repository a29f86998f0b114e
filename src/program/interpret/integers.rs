//! The values at which a quantifier over the integers is tried. Where its guard confines the variable, as in
//! `0 <= k and k < n -> ...`, they are all that matter. Otherwise they are those around the numbers of the state.

use super::expression::count;
use super::{Machine, Value};
use crate::logic::Rational;
use crate::program::ast::{Expr, ExprKind, Operator, Type};
use std::collections::BTreeSet;

/// A wider range is only sampled.
const MAX_RANGE: i64 = 10_000;

/// A number plus, unless it is `None`, the variable at this depth.
type Offset = (Option<usize>, Rational);

/// `low - high <= slack`, where `None` stands for zero.
struct Difference {
    low: Option<usize>,
    high: Option<usize>,
    slack: Rational,
}

/// Collects comparisons that hold wherever `formula` has the value `truth`. Those under a quantifier hold at its witness.
fn necessary<'a>(formula: &'a Expr, truth: bool, found: &mut Vec<(&'a Expr, &'a Expr, bool)>) {
    match (&formula.kind, truth) {
        (ExprKind::Not(inner), _) => necessary(inner, !truth, found),
        // Variables of sibling quantifiers share a depth, so only a quantifier with no such sibling is entered.
        (ExprKind::Quantified { universal, body, .. }, _) if *universal != truth => necessary(body, truth, found),
        (ExprKind::Binary(operator, left, right), _) => match (operator, truth) {
            (Operator::And, true) | (Operator::Or | Operator::Implies, false) => {
                let quantifies = |side: &Expr| side.any(|expr| matches!(expr.kind, ExprKind::Quantified { .. }));
                necessary(left, *operator != Operator::Or, found);
                if !quantifies(left) || !quantifies(right) {
                    necessary(right, truth, found);
                }
            }
            (Operator::Less, true) | (Operator::AtLeast, false) => found.push((left, right, true)),
            (Operator::AtMost, true) | (Operator::Greater, false) => found.push((left, right, false)),
            (Operator::Greater, true) | (Operator::AtMost, false) => found.push((right, left, true)),
            (Operator::AtLeast, true) | (Operator::Less, false) => found.push((right, left, false)),
            (Operator::Equal, true) | (Operator::Unequal, false) => {
                found.extend([(&**left, &**right, false), (right, left, false)])
            }
            _ => {}
        },
        _ => {}
    }
}

/// The least `slack` for which the differences give `from - 0 <= slack`, by the method of Bellman and Ford.
fn upper_bound(differences: &[Difference], from: usize) -> Option<Rational> {
    let mut bounds: Vec<(Option<usize>, Rational)> = vec![(None, Rational::ZERO)];
    for _ in differences {
        for difference in differences.iter().filter(|difference| difference.low.is_some()) {
            let Some(high) = bounds.iter().find(|bound| bound.0 == difference.high) else { continue };
            let through: Rational = &high.1 + &difference.slack;
            match bounds.iter_mut().find(|bound| bound.0 == difference.low) {
                Some(bound) => bound.1 = through.min(bound.1.clone()),
                None => bounds.push((difference.low, through)),
            }
        }
    }
    bounds.into_iter().find(|bound| bound.0 == Some(from)).map(|bound| bound.1)
}

impl Machine<'_> {
    /// The values to try for the next variable, and whether no other could decide the quantifier.
    pub(super) fn integers(&mut self, universal: bool, body: &Expr) -> (Vec<Value>, bool) {
        let mut comparisons: Vec<(&Expr, &Expr, bool)> = vec![];
        necessary(body, !universal, &mut comparisons);
        let mut upwards: Vec<Difference> = vec![];
        for (left, right, strict) in comparisons {
            if let Some((left, right)) = self.offset(left).zip(self.offset(right)) {
                let slack: Rational = &(&right.1 - &left.1) - &count(usize::from(strict));
                upwards.push(Difference { low: left.0, high: right.0, slack });
            }
        }
        let mirror = |of: &Difference| Difference { low: of.high, high: of.low, slack: of.slack.clone() };
        let downwards: Vec<Difference> = upwards.iter().map(mirror).collect();
        let greatest: Option<Rational> = upper_bound(&upwards, self.bound.len());
        let least: Option<Rational> = upper_bound(&downwards, self.bound.len()).map(|negated| -&negated);
        let width: Option<i64> =
            least.as_ref().zip(greatest.as_ref()).and_then(|(least, greatest)| (greatest - least).to_i64());
        let width: Option<i64> = width.filter(|&width| width <= MAX_RANGE);
        // The values just outside a range show an index that its guard comes too late for.
        let mut centres: Vec<Rational> = least.iter().chain(&greatest).cloned().chain([Rational::ZERO]).collect();
        match width.zip(least) {
            Some((width, least)) => centres.extend((0..=width).map(|step| &least + &Rational::int(step))),
            None => self.numbers(body, &mut centres),
        }
        centres.extend(self.state.variables.iter().flatten().filter_map(|value| match value {
            Value::Array(values) => Some(count(values.len())),
            _ => None,
        }));
        let around = |centre: &Rational| [-1, 0, 1].map(|step| centre + &Rational::int(step));
        (
            centres.iter().flat_map(around).collect::<BTreeSet<Rational>>().into_iter().map(Value::Int).collect(),
            width.is_some(),
        )
    }

    /// Reads an expression as a number plus at most one of the variables that have no value yet.
    fn offset(&mut self, expr: &Expr) -> Option<Offset> {
        let known: usize = self.bound.len();
        match &expr.kind {
            _ if expr.ty != Type::Int => None,
            ExprKind::Bound(depth) if *depth >= known => Some((Some(*depth), Rational::ZERO)),
            ExprKind::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
                match (operator, self.offset(left)?, self.offset(right)?) {
                    (Operator::Subtract, (variable, first), (None, second)) => Some((variable, &first - &second)),
                    (Operator::Add, (variable, first), (None, second))
                    | (Operator::Add, (None, first), (variable, second)) => Some((variable, &first + &second)),
                    _ => None,
                }
            }
            _ if expr.any(|inner| matches!(inner.kind, ExprKind::Bound(depth) if depth >= known)) => None,
            _ => self.integer(expr).ok().map(|number| (None, number)),
        }
    }

    /// The numbers of the formula and of the state, and the indexes of its arrays.
    fn numbers(&mut self, body: &Expr, found: &mut Vec<Rational>) {
        body.walk(&mut |expr| {
            found.extend(self.offset(expr).filter(|offset| offset.0.is_none()).map(|offset| offset.1))
        });
        let slots = [&self.state, &*self.entry].into_iter();
        let slots = slots.flat_map(|state| state.cells.iter().flat_map(|cell| &cell.fields).chain(&state.variables));
        let mut values: Vec<&Value> = slots.flatten().chain(&self.bound).collect();
        while let Some(value) = values.pop() {
            match value {
                Value::Int(number) => found.push(number.clone()),
                Value::Array(elements) => {
                    found.extend((0..elements.len()).map(count));
                    values.extend(elements.iter());
                }
                _ => {}
            }
        }
    }
}
