//! Statements and calls.

use super::cases::Cases;
use super::value::{Slot, Value};
use super::{Encoded, Encoder, Frame};
use crate::logic::{Term, deep};
use crate::program::ast::{CheckKind, Expr, ExprKind, Function, Span, Statement, StatementKind, Type};
use crate::program::effects::variable_of;

impl<'a> Encoder<'a> {
    pub(super) fn block(&mut self, statements: &'a [Statement]) -> Encoded<()> {
        for statement in statements {
            if self.is_dead() {
                break;
            }
            self.step()?;
            deep(|| self.statement(statement))?;
        }
        Ok(())
    }

    fn statement(&mut self, statement: &'a Statement) -> Encoded<()> {
        match &statement.kind {
            StatementKind::Assign { target, value } => {
                let value: Value = self.value(value)?;
                self.assign(target, value)
            }
            StatementKind::Call(call) => self.value(call).map(drop),
            StatementKind::If { condition, then, otherwise } => {
                let condition: Term = self.formula(condition)?;
                self.branch(condition, |this| this.block(then), |this| this.block(otherwise))
            }
            StatementKind::While(repeated) if self.state.memory.axiomatic.is_some() => self.iterate(repeated),
            StatementKind::While(repeated) if self.mode.modular && self.summaries.is_cut(repeated) => {
                self.cut(repeated)
            }
            StatementKind::While(repeated) => self.unroll(repeated, statement.span),
            StatementKind::Assert(formula) => self.check_all(CheckKind::Assert, std::slice::from_ref(formula)),
            StatementKind::Assume(formula) => self.formula(formula).map(|holds| self.assume(holds)),
        }
    }

    pub(super) fn check_all(&mut self, kind: CheckKind, clauses: &'a [Expr]) -> Encoded<()> {
        for clause in clauses {
            let holds: Term = self.formula(clause)?;
            self.check(kind, clause.span, holds);
        }
        Ok(())
    }

    fn assign(&mut self, target: &'a Expr, value: Value) -> Encoded<()> {
        match &target.kind {
            ExprKind::Variable(variable) => self.state.memory.store(self.terms, self.frame.base + variable, value),
            ExprKind::Field(pointer, field) => {
                let pointer: Cases = self.dereference(pointer)?;
                self.state.memory.write(self.terms, &pointer, *field, &value.scalar);
            }
            ExprKind::Element(array, index) => {
                let (mut changed, index): (Value, Cases) = self.locate(array, index, target.span)?;
                changed.elements = changed.elements.map(|old| old.write(self.terms, &index, &value.scalar));
                self.assign(array, changed)?;
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn call(&mut self, callee: usize, args: &'a [Expr], span: Span) -> Encoded<Value> {
        let function: &Function = &self.program.functions[callee];
        let is_array = |arg: &Expr| arg.ty.element().is_some();
        // Arrays are read last, since a call in another argument may change them.
        let mut values: Vec<Value> = vec![Term::FALSE.into(); args.len()];
        for arrays in [false, true] {
            for (value, arg) in values.iter_mut().zip(args).filter(|(_, arg)| is_array(arg) == arrays) {
                *value = self.value(arg)?;
            }
        }
        let caller: Frame = self.enter(callee, values);
        self.check_all(CheckKind::Requires, &function.requires)?;
        let recursive: bool = self.summaries.functions[callee].callees.contains(&callee);
        if self.mode.modular && self.summaries.has_contract(callee) {
            self.apply_contract()?;
        } else if recursive && self.frame.depth > self.mode.bound + 1 {
            self.check(CheckKind::Unrolling, span, Term::FALSE);
        } else {
            self.run_body()?;
        }
        let slots: Vec<Slot> = self.state.memory.variables.split_off(self.frame.base);
        self.frame = caller;
        for (arg, slot) in args.iter().zip(&slots).filter(|(arg, _)| is_array(arg)) {
            if let Some(array) = variable_of(arg) {
                self.state.memory.store(self.terms, self.frame.base + array, slot.value.clone());
            }
        }
        Ok(function.result.map_or_else(|| self.unset(Type::Nothing).value, |result| slots[result].value.clone()))
    }
}
