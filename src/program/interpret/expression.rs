//! Evaluating expressions.

use super::{Cell, End, Flow, Machine, State, Tail, Value, fail};
use crate::logic::{Rational, deep};
use crate::program::ast::{CheckKind, Expr, ExprKind, Operator, Span, Type};
use std::rc::Rc;

pub(super) fn count(count: usize) -> Rational {
    Rational::int(count as i64)
}

impl Machine<'_> {
    pub(super) fn truth(&mut self, expr: &Expr) -> Flow<bool> {
        Ok(self.value(expr)? == Value::Bool(true))
    }

    pub(super) fn integer(&mut self, expr: &Expr) -> Flow<Rational> {
        if let Value::Int(number) = self.value(expr)? { Ok(number) } else { Err(End::Unsettled) }
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Flow<Value> {
        deep(|| self.evaluate(expr))
    }

    fn visible(&self) -> &State {
        if self.in_old { &self.entry } else { &self.state }
    }

    fn evaluate(&mut self, expr: &Expr) -> Flow<Value> {
        let is_set = |value: Option<Value>| value.map_or_else(|| fail(CheckKind::Unset, expr.span, None), Ok);
        Ok(match &expr.kind {
            ExprKind::Int(number) => Value::Int(number.clone()),
            ExprKind::Bool(truth) => Value::Bool(*truth),
            ExprKind::Null => Value::Pointer(None),
            ExprKind::Variable(variable) => is_set(self.visible().variables[*variable].clone())?,
            ExprKind::Bound(depth) => self.bound[*depth].clone(),
            ExprKind::Field(pointer, field) => {
                let cell: usize = self.cell(pointer)?;
                is_set(self.visible().cells.get(cell).and_then(|cell| cell.fields[*field].clone()))?
            }
            ExprKind::Element(array, index) => {
                let (values, index) = self.element(array, index, expr.span)?;
                values[index].clone()
            }
            ExprKind::Length(list) if list.ty.record().is_some() => Value::Int(count(self.cells(list)?.len())),
            ExprKind::Length(array) => Value::Int(count(self.array(array)?.len())),
            ExprKind::Old(inner) => self.in_entry_state(|this| this.value(inner))?,
            ExprKind::Not(inner) => Value::Bool(!self.truth(inner)?),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right)?,
            ExprKind::Call(callee, args) => self.call(*callee, args, expr.span)?,
            ExprKind::NewCell(record) => {
                self.state
                    .cells
                    .push(Cell { record: *record, fields: vec![None; self.program.records[*record].fields.len()] });
                Value::Pointer(Some(self.state.cells.len() - 1))
            }
            ExprKind::NewArray(length) => self.new_array(expr.ty, length)?,
            ExprKind::Quantified { universal, list: Some(list), body } => {
                let cells: Vec<Value> = self.cells(list)?.into_iter().map(|cell| Value::Pointer(Some(cell))).collect();
                Value::Bool(self.quantify(*universal, cells, true, body)?)
            }
            ExprKind::Quantified { universal, list: None, body } => {
                let (values, complete): (Vec<Value>, bool) = self.integers(*universal, body);
                Value::Bool(self.quantify(*universal, values, complete, body)?)
            }
        })
    }

    fn in_entry_state<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        let outer: bool = std::mem::replace(&mut self.in_old, true);
        let value: Flow<T> = evaluate(self);
        self.in_old = outer;
        value
    }

    fn new_array(&mut self, ty: Type, length: &Expr) -> Flow<Value> {
        let number: Rational = self.integer(length)?;
        if number.is_negative() {
            return fail(CheckKind::NegativeLength, length.span, Some(format!("it is {number}")));
        }
        let size: usize = number.to_i64().map_or(usize::MAX, |size| size as usize);
        self.spend(size)?;
        let zero: Value = if ty == Type::BoolArray { Value::Bool(false) } else { Value::Int(Rational::ZERO) };
        Ok(Value::Array(Rc::new(vec![zero; size])))
    }

    pub(super) fn cell(&mut self, pointer: &Expr) -> Flow<usize> {
        if let Value::Pointer(Some(cell)) = self.value(pointer)? {
            Ok(cell)
        } else {
            fail(CheckKind::Null, pointer.span, None)
        }
    }

    fn array(&mut self, array: &Expr) -> Flow<Rc<Vec<Value>>> {
        if let Value::Array(values) = self.value(array)? { Ok(values) } else { Err(End::Unsettled) }
    }

    pub(super) fn element(&mut self, array: &Expr, index: &Expr, span: Span) -> Flow<(Rc<Vec<Value>>, usize)> {
        let (index, values) = (self.integer(index)?, self.array(array)?);
        match index.to_i64().and_then(|index| usize::try_from(index).ok()).filter(|&index| index < values.len()) {
            Some(index) => Ok((values, index)),
            None => {
                fail(CheckKind::Bounds, span, Some(format!("the index is {index} and the length is {}", values.len())))
            }
        }
    }

    fn cells(&mut self, list: &Expr) -> Flow<Vec<usize>> {
        if let ExprKind::Old(inner) = &list.kind {
            return self.in_entry_state(|this| this.cells(inner));
        }
        let Value::Pointer(head) = self.value(list)? else { return Err(End::Unsettled) };
        match self.visible().list(self.program, head) {
            (cells, Tail::Null) => Ok(cells),
            (_, Tail::Unset) => {
                fail(CheckKind::Unset, list.span, Some("the list runs into a link that is not set".into()))
            }
            (_, Tail::Cycle(cell)) => {
                fail(CheckKind::Cycle, list.span, Some(format!("it comes back to {}", Value::Pointer(Some(cell)))))
            }
        }
    }

    /// Tries every value. Unless they are `complete`, only one that decides the quantifier settles it.
    fn quantify(&mut self, universal: bool, values: Vec<Value>, complete: bool, body: &Expr) -> Flow<bool> {
        let (outer, mut guessed): (bool, bool) = (self.guessed, !complete);
        let mut witness: Option<Value> = None;
        for value in values {
            self.spend(1)?;
            self.guessed = false;
            self.bound.push(value);
            let holds: Flow<bool> = self.truth(body);
            let value: Option<Value> = self.bound.pop();
            if holds? != universal && !self.guessed {
                witness = witness.or(value);
            }
            guessed |= self.guessed;
        }
        self.guessed = outer || (guessed && witness.is_none());
        self.witness = witness;
        Ok(self.witness.is_some() != universal)
    }

    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Flow<Value> {
        Ok(Value::Bool(match operator {
            Operator::And => self.truth(left)? && self.second(right)?,
            Operator::Or => self.truth(left)? || self.second(right)?,
            Operator::Implies => !self.truth(left)? || self.second(right)?,
            Operator::Equal => self.value(left)? == self.value(right)?,
            Operator::Unequal => self.value(left)? != self.value(right)?,
            Operator::Less => self.integer(left)? < self.integer(right)?,
            Operator::AtMost => self.integer(left)? <= self.integer(right)?,
            Operator::Greater => self.integer(left)? > self.integer(right)?,
            Operator::AtLeast => self.integer(left)? >= self.integer(right)?,
            _ => return self.arithmetic(operator, left, right).map(Value::Int),
        }))
    }

    /// The right operand of a connective. If the left one was not settled, an error here is not certain.
    fn second(&mut self, right: &Expr) -> Flow<bool> {
        let guessed: bool = self.guessed;
        self.truth(right).map_err(|end| if guessed { End::Unsettled } else { end })
    }

    fn arithmetic(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Flow<Rational> {
        let (first, second): (Rational, Rational) = (self.integer(left)?, self.integer(right)?);
        Ok(match operator {
            Operator::Add => &first + &second,
            Operator::Subtract => &first - &second,
            Operator::Multiply if !first.is_small() && !second.is_small() => return Err(End::Unsettled),
            Operator::Multiply => &first * &second,
            _ if second.is_zero() => return fail(CheckKind::Division, right.span, None),
            Operator::Divide => first.div_euclid(&second),
            _ => first.rem_euclid(&second),
        })
    }
}
