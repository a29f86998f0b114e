//! Expressions, with the checks that evaluating them implies.

use super::cases::Cases;
use super::entry::sort_of;
use super::heap::Cell;
use super::memory::Memory;
use super::value::{Elements, Slot, Value, zero};
use super::{Encoded, Encoder, Halt, guards};
use crate::logic::{Op, Term, Terms, deep};
use crate::program::ast::{CheckKind, Expr, ExprKind, Operator, Span, Type};

/// A new array of a known length up to this has its elements listed.
const MAX_LISTED: i64 = 256;

impl<'a> Encoder<'a> {
    pub(super) fn formula(&mut self, expr: &'a Expr) -> Encoded<Term> {
        Ok(self.scalar(expr)?.term(self.terms))
    }

    pub(super) fn scalar(&mut self, expr: &'a Expr) -> Encoded<Cases> {
        Ok(self.value(expr)?.scalar)
    }

    pub(super) fn value(&mut self, expr: &'a Expr) -> Encoded<Value> {
        deep(|| self.evaluate(expr))
    }

    /// The memory that expressions read, and the terms.
    pub(super) fn reading(&mut self) -> (&Memory, &mut Terms) {
        (if self.in_old { &self.frame.entry } else { &self.state.memory }, self.terms)
    }

    fn evaluate(&mut self, expr: &'a Expr) -> Encoded<Value> {
        Ok(match &expr.kind {
            ExprKind::Int(number) => self.terms.number(number.clone(), sort_of(Type::Int)).into(),
            ExprKind::Bool(truth) => Term::truth(*truth).into(),
            ExprKind::Null => self.state.memory.null(self.terms).into(),
            ExprKind::Bound(depth) => self.bound[*depth].clone().into(),
            ExprKind::Variable(variable) => {
                let position: usize = self.frame.base + variable;
                let (memory, terms) = self.reading();
                let slot: Slot = memory.load(terms, position);
                self.check(CheckKind::Unset, expr.span, slot.set);
                slot.value
            }
            ExprKind::Field(pointer, field) => {
                let pointer: Cases = self.dereference(pointer)?;
                let (memory, terms) = self.reading();
                let slot: Slot = memory.read(terms, &pointer, *field).unwrap_or_else(|| self.unset(expr.ty));
                self.check(CheckKind::Unset, expr.span, slot.set);
                slot.value
            }
            ExprKind::Element(array, index) => {
                let (array, index): (Value, Cases) = self.locate(array, index, expr.span)?;
                array.elements.map_or(array.scalar, |elements| elements.read(self.terms, &index)).into()
            }
            ExprKind::Length(list) if list.ty.record().is_some() => self.list_length(list)?.into(),
            ExprKind::Length(array) => self.scalar(array)?.into(),
            ExprKind::Old(inner) => self.on_entry(|this| this.value(inner))?,
            ExprKind::Not(inner) => {
                let inner: Term = self.formula(inner)?;
                self.terms.not(inner).into()
            }
            ExprKind::Binary(operator @ (Operator::And | Operator::Or | Operator::Implies), left, right) => {
                self.short_circuit(*operator, left, right)?.into()
            }
            ExprKind::Binary(operator, left, right) => {
                let (first, second): (Cases, Cases) = (self.scalar(left)?, self.scalar(right)?);
                self.binary(*operator, &first, &second, right.span)?.into()
            }
            ExprKind::Call(callee, args) => self.call(*callee, args, expr.span)?,
            ExprKind::NewCell(record) => {
                let fields = self.program.records[*record].fields.iter().map(|field| self.unset(field.ty)).collect();
                self.allocate(Cell { record: *record, fields }).into()
            }
            ExprKind::NewArray(length) => self.new_array(expr.ty.element().unwrap_or(Type::Int), length)?,
            ExprKind::Quantified { universal, list, body } => {
                self.quantified(*universal, list.as_deref(), body)?.into()
            }
        })
    }

    pub(super) fn on_entry<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> Encoded<T>) -> Encoded<T> {
        let outer: bool = std::mem::replace(&mut self.in_old, true);
        let value: T = evaluate(self)?;
        self.in_old = outer;
        Ok(value)
    }

    pub(super) fn dereference(&mut self, pointer: &'a Expr) -> Encoded<Cases> {
        let (value, null): (Cases, Cases) = (self.scalar(pointer)?, self.state.memory.null(self.terms));
        let is_null: Term = value.equal(self.terms, &null);
        let is_cell: Term = self.terms.not(is_null);
        self.check(CheckKind::Null, pointer.span, is_cell);
        Ok(value)
    }

    /// An array and an index within it. The index is evaluated first.
    pub(super) fn locate(&mut self, array: &'a Expr, index: &'a Expr, span: Span) -> Encoded<(Value, Cases)> {
        let (index, array): (Cases, Value) = (self.scalar(index)?, self.value(array)?);
        let within: [Term; 2] = [self.is_natural(&index), index.relate(self.terms, &array.scalar, Terms::lt)];
        let within: [Term; 2] = within.map(|bound| self.known(bound));
        let within: Term = self.terms.and(&within);
        self.check(CheckKind::Bounds, span, within);
        Ok((array, index))
    }

    fn is_natural(&mut self, number: &Cases) -> Term {
        Cases::from(self.terms.int(0)).relate(self.terms, number, Terms::le)
    }

    fn new_array(&mut self, element: Type, length: &'a Expr) -> Encoded<Value> {
        let scalar: Cases = self.scalar(length)?;
        let natural: Term = self.is_natural(&scalar);
        self.check(CheckKind::NegativeLength, length.span, natural);
        let whole: Term = scalar.term(self.terms);
        Ok(match self.terms.as_number(whole).and_then(|number| number.to_i64()) {
            Some(count @ 0..=MAX_LISTED) => {
                let values: Vec<Cases> = vec![zero(self.terms, sort_of(element)).into(); count as usize];
                self.listed(element, values)
            }
            _ => Value { scalar, elements: Some(Elements::Theory(Elements::zeros(self.terms, sort_of(element)))) },
        })
    }

    /// Evaluates a formula that changes nothing, and checks it only where the guard holds.
    pub(super) fn guarded(&mut self, guard: Term, expr: &'a Expr) -> Encoded<Term> {
        let path: Term = self.state.path;
        self.assume(guard);
        let value: Term = if self.known(guard) == Term::FALSE { Term::FALSE } else { self.formula(expr)? };
        self.state.path = path;
        Ok(value)
    }

    fn short_circuit(&mut self, operator: Operator, left: &'a Expr, right: &'a Expr) -> Encoded<Term> {
        let first: Term = self.formula(left)?;
        let goes_on: Term = self.terms.literal(first, operator != Operator::Or);
        let mut second: Term = Term::FALSE;
        if right.has_call() {
            self.branch(goes_on, |this| this.formula(right).map(|value| second = value), |_| Ok(()))?;
        } else {
            second = self.guarded(goes_on, right)?;
        }
        Ok(guards::choose(self.terms, goes_on, second, Term::truth(operator != Operator::And)))
    }

    fn binary(&mut self, operator: Operator, left: &Cases, right: &Cases, right_span: Span) -> Encoded<Cases> {
        if matches!(operator, Operator::Divide | Operator::Modulo) {
            let is_zero: Term = Cases::from(self.terms.int(0)).equal(self.terms, right);
            let divides: Term = self.terms.not(is_zero);
            self.check(CheckKind::Division, right_span, divides);
        }
        let terms: &mut Terms = self.terms;
        let is_huge =
            |of: &Cases| of.all().iter().any(|case| terms.as_number(case.value).is_some_and(|n| !n.is_small()));
        Ok(match operator {
            // Repeated squaring would fill the memory.
            Operator::Multiply if is_huge(left) && is_huge(right) => return Err(Halt::TooLarge),
            Operator::Multiply => left.combine(terms, right, Terms::mul),
            Operator::Add => left.combine(terms, right, sum),
            Operator::Subtract => left.combine(terms, right, |terms, left, right| {
                let negated: Term = terms.neg(right);
                sum(terms, left, negated)
            }),
            Operator::Divide => left.combine(terms, right, |terms, left, right| terms.divide(Op::IntDiv, left, right)),
            Operator::Modulo => left.combine(terms, right, |terms, left, right| terms.divide(Op::Mod, left, right)),
            Operator::Less => left.relate(terms, right, Terms::lt).into(),
            Operator::AtMost => left.relate(terms, right, Terms::le).into(),
            Operator::Greater => right.relate(terms, left, Terms::lt).into(),
            Operator::AtLeast => right.relate(terms, left, Terms::le).into(),
            _ => {
                let equal: Term = left.equal(terms, right);
                terms.literal(equal, operator == Operator::Equal).into()
            }
        })
    }
}

/// Keeps a symbolic counter in the form `start + number`.
pub(super) fn sum(terms: &mut Terms, left: Term, right: Term) -> Term {
    match (terms.args(left), terms.as_number(right)) {
        (_, Some(step)) if step.is_zero() => left,
        (&[start, offset], Some(_)) if terms.op(left) == Op::Add && terms.is_value(offset) => {
            let offset: Term = terms.add(&[offset, right]);
            sum(terms, start, offset)
        }
        (_, None) if terms.is_value(left) => sum(terms, right, left),
        _ => terms.add(&[left, right]),
    }
}
