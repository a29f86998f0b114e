//! Statements.

use super::lexer::Kind;
use super::{Parsed, Parser, fail};
use crate::program::ast::{Expr, ExprKind, Loop, Span, Statement, StatementKind, Type};

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements: Vec<Statement> = vec![];
        let closed = |parser: &Self| {
            parser.at_declaration() || matches!(parser.peek().text, "end" | "else" | "elsif" | "fi" | "od")
        };
        while !closed(self) {
            if self.eat(";") || self.eat("skip") {
                continue;
            }
            let statement: Statement = self.nested(Self::statement)?;
            let compound: bool = matches!(statement.kind, StatementKind::If { .. } | StatementKind::While(_));
            if !compound && !closed(self) && !self.eat(";") {
                return fail(Span { start: self.last().end, ..self.last() }, "expected `;` after this statement");
            }
            statements.push(statement);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let start: Span = self.peek().span;
        let kind: StatementKind = if self.eat("if") {
            return self.conditional();
        } else if self.eat("while") {
            return self.repetition();
        } else if self.eat("assert") {
            StatementKind::Assert(self.specification()?)
        } else if self.eat("assume") {
            StatementKind::Assume(self.specification()?)
        } else if self.eat("new") {
            self.allocation(start)?
        } else if self.peek().kind == Kind::Name {
            self.assignment_or_call()?
        } else {
            return self.expected("a statement");
        };
        Ok(Statement { kind, span: start.to(self.last()) })
    }

    /// What follows `if` or `elsif`.
    fn conditional(&mut self) -> Parsed<Statement> {
        let start: Span = self.last();
        let condition: Expr = self.typed(Type::Bool)?;
        let span: Span = start.to(self.last());
        self.expect("then")?;
        let then: Vec<Statement> = self.block()?;
        let otherwise: Vec<Statement> = if self.eat("elsif") {
            vec![self.nested(Self::conditional)?]
        } else {
            let otherwise: Vec<Statement> = if self.eat("else") { self.block()? } else { vec![] };
            self.close("fi", start)?;
            otherwise
        };
        Ok(Statement { kind: StatementKind::If { condition, then, otherwise }, span })
    }

    fn repetition(&mut self) -> Parsed<Statement> {
        let start: Span = self.last();
        let condition: Expr = self.typed(Type::Bool)?;
        let span: Span = start.to(self.last());
        let mut invariants: Vec<Expr> = vec![];
        while self.eat("invariant") {
            invariants.push(self.specification()?);
            self.eat(";");
        }
        self.expect("do")?;
        let body: Vec<Statement> = self.block()?;
        self.close("od", start)?;
        Ok(Statement { kind: StatementKind::While(Loop { condition, invariants, body }), span })
    }

    fn close(&mut self, word: &str, opening: Span) -> Parsed<()> {
        if self.eat(word) {
            Ok(())
        } else {
            self.expected(&format!("`{word}` for the statement on line {}", opening.line))
        }
    }

    /// `new(p)`, `new p` or `new(a, length)`.
    fn allocation(&mut self, start: Span) -> Parsed<StatementKind> {
        let bracketed: bool = self.eat("(");
        let target: Expr = self.postfix()?;
        self.assignable(&target)?;
        let kind: ExprKind = match target.ty {
            Type::Pointer(record) => ExprKind::NewCell(record),
            Type::IntArray | Type::BoolArray if self.eat(",") => ExprKind::NewArray(self.typed(Type::Int)?.into()),
            Type::IntArray | Type::BoolArray => return self.expected("`,` and the array's length"),
            other => return fail(target.span, format!("`new` takes a pointer or an array, not {}", self.show(other))),
        };
        if bracketed {
            self.expect(")")?;
        }
        Ok(StatementKind::Assign { value: Expr { kind, ty: target.ty, span: start.to(self.last()) }, target })
    }

    fn assignment_or_call(&mut self) -> Parsed<StatementKind> {
        let target: Expr = self.postfix()?;
        if matches!(target.kind, ExprKind::Call(..)) && self.peek().text != ":=" {
            return Ok(StatementKind::Call(target));
        }
        self.expect(":=")?;
        self.assignable(&target)?;
        let value: Expr = if self.eat("new") { self.new_cell(target.ty)? } else { self.expression()? };
        self.require(&value, target.ty)?;
        Ok(StatementKind::Assign { target, value })
    }

    /// The `new`, `new T` or `new(T)` of an assignment.
    fn new_cell(&mut self, target: Type) -> Parsed<Expr> {
        let start: Span = self.last();
        let bracketed: bool = self.eat("(");
        let record: usize = match target {
            _ if self.peek().kind == Kind::Name => self.record_name()?,
            Type::Pointer(record) => record,
            _ => return fail(start, format!("`new` gives a pointer, not {}", self.show(target))),
        };
        if bracketed {
            self.expect(")")?;
        }
        Ok(Expr { kind: ExprKind::NewCell(record), ty: Type::Pointer(record), span: start.to(self.last()) })
    }

    fn assignable(&self, target: &Expr) -> Parsed<()> {
        match &target.kind {
            ExprKind::Variable(variable) if *variable < self.arity && target.ty.element().is_some() => {
                fail(target.span, "an array parameter keeps its length: assign to its elements")
            }
            ExprKind::Variable(_) | ExprKind::Field(..) => Ok(()),
            ExprKind::Element(array, _) if matches!(array.kind, ExprKind::Variable(_)) => Ok(()),
            _ => fail(target.span, "only a variable, a field or an element can be assigned"),
        }
    }
}
