//! Expressions, by precedence climbing. A quantifier reaches as far to the right as it can.

use super::lexer::{Kind, Token};
use super::{Parsed, Parser, fail};
use crate::logic::Rational;
use crate::program::ast::{Declared, Expr, ExprKind, Operator, Span, Type};

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Equivalence,
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Sum,
    Product,
}

fn infix(sign: &str) -> Option<(Operator, Level)> {
    Some(match sign {
        "<->" => (Operator::Equal, Level::Equivalence),
        "->" => (Operator::Implies, Level::Implication),
        "or" => (Operator::Or, Level::Disjunction),
        "and" => (Operator::And, Level::Conjunction),
        "=" => (Operator::Equal, Level::Comparison),
        "<>" => (Operator::Unequal, Level::Comparison),
        "<" => (Operator::Less, Level::Comparison),
        "<=" => (Operator::AtMost, Level::Comparison),
        ">" => (Operator::Greater, Level::Comparison),
        ">=" => (Operator::AtLeast, Level::Comparison),
        "+" => (Operator::Add, Level::Sum),
        "-" => (Operator::Subtract, Level::Sum),
        "*" => (Operator::Multiply, Level::Product),
        "div" => (Operator::Divide, Level::Product),
        "mod" => (Operator::Modulo, Level::Product),
        _ => return None,
    })
}

fn binary(operator: Operator, ty: Type, left: Expr, right: Expr) -> Expr {
    Expr { ty, span: left.span.to(right.span), kind: ExprKind::Binary(operator, left.into(), right.into()) }
}

impl Parser<'_> {
    pub(super) fn specification(&mut self) -> Parsed<Expr> {
        self.in_specification = true;
        let formula: Expr = self.typed(Type::Bool)?;
        self.in_specification = false;
        Ok(formula)
    }

    pub(super) fn typed(&mut self, ty: Type) -> Parsed<Expr> {
        let expr: Expr = self.expression()?;
        self.require(&expr, ty).map(|()| expr)
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.above(Level::Any)
    }

    /// An expression whose operators bind tighter than `floor`.
    fn above(&mut self, floor: Level) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left: Expr = parser.prefix()?;
            // The right operand of a comparison just read: `a <= b < c` means `a <= b and b < c`.
            let mut compared: Option<Expr> = None;
            while let Some((operator, level)) = infix(parser.peek().text).filter(|infix| infix.1 > floor) {
                parser.next += 1;
                parser.enclose()?;
                let right: Expr = parser.above(if level == Level::Implication { Level::Equivalence } else { level })?;
                let middle: Option<Expr> = compared.take().filter(|_| level == Level::Comparison);
                if level == Level::Comparison && infix(parser.peek().text).is_some_and(|next| next.1 == level) {
                    if right.ty != Type::Int || right.has_call() {
                        return fail(right.span, "a chain of comparisons takes integers and no calls; use brackets");
                    }
                    compared = Some(right.clone());
                }
                left = match middle {
                    Some(middle) => {
                        binary(Operator::And, Type::Bool, left, parser.apply(operator, level, middle, right)?)
                    }
                    None => parser.apply(operator, level, left, right)?,
                };
            }
            Ok(left)
        })
    }

    fn apply(&self, operator: Operator, level: Level, left: Expr, right: Expr) -> Parsed<Expr> {
        let operands: Type = match (operator, left.ty) {
            _ if level < Level::Comparison => Type::Bool,
            (Operator::Equal | Operator::Unequal, Type::IntArray | Type::BoolArray | Type::Nothing) => {
                return fail(left.span, format!("{} cannot be compared", self.show(left.ty)));
            }
            (Operator::Equal | Operator::Unequal, Type::Null) => right.ty,
            (Operator::Equal | Operator::Unequal, ty) => ty,
            _ => Type::Int,
        };
        self.require(&left, operands)?;
        self.require(&right, operands)?;
        Ok(binary(operator, if level > Level::Comparison { Type::Int } else { Type::Bool }, left, right))
    }

    fn prefix(&mut self) -> Parsed<Expr> {
        let start: Span = self.peek().span;
        if self.eat("not") {
            let operand: Expr = self.above(Level::Conjunction)?;
            self.require(&operand, Type::Bool)?;
            Ok(self.finish(ExprKind::Not(operand.into()), Type::Bool, start))
        } else if self.eat("-") {
            let zero = Expr { kind: ExprKind::Int(Rational::ZERO), ty: Type::Int, span: start };
            let operand: Expr = self.above(Level::Product)?;
            self.apply(Operator::Subtract, Level::Sum, zero, operand)
        } else if self.eat("forall") || self.eat("exists") {
            self.quantified(self.tokens[self.next - 1].text == "forall", start)
        } else {
            self.postfix()
        }
    }

    fn quantified(&mut self, universal: bool, start: Span) -> Parsed<Expr> {
        self.only_in_specification(start, "a quantifier")?;
        let names: Vec<Token<'_>> = self.names()?;
        let list: Option<Box<Expr>> = if self.eat("in") {
            Some(self.postfix()?.into())
        } else if self.eat(":") && self.eat("int") {
            None
        } else {
            return self.expected("`in LIST` or `: int`");
        };
        if let Some(list) = list.as_ref().filter(|list| list.ty.record().is_none()) {
            return fail(list.span, format!("expected a list, but this is {}", self.show(list.ty)));
        }
        self.expect(":")?;
        let ty: Type = list.as_ref().map_or(Type::Int, |list| list.ty);
        for name in &names {
            self.descend()?;
            self.bound.push(Declared { name: name.text.into(), ty, span: name.span });
        }
        let mut formula: Expr = self.typed(Type::Bool)?;
        for _ in &names {
            self.bound.pop();
            let kind = ExprKind::Quantified { universal, list: list.clone(), body: formula.into() };
            formula = self.finish(kind, Type::Bool, start);
        }
        Ok(formula)
    }

    pub(super) fn postfix(&mut self) -> Parsed<Expr> {
        let mut expr: Expr = self.primary()?;
        loop {
            let start: Span = expr.span;
            if self.eat("^") || self.peek().text == "." {
                self.expect(".")?;
                let Type::Pointer(record) = expr.ty else {
                    return fail(start, format!("expected a pointer, but this is {}", self.show(expr.ty)));
                };
                let name: Token<'_> = self.name()?;
                let fields: &[Declared] = &self.program.records[record].fields;
                let Some(field) = fields.iter().position(|field| field.name == name.text) else {
                    return fail(name.span, format!("{} has no field `{}`", self.show(expr.ty), name.text));
                };
                expr = self.finish(ExprKind::Field(expr.into(), field), fields[field].ty, start);
            } else if self.eat("[") {
                let Some(element) = expr.ty.element() else {
                    return fail(start, format!("expected an array, but this is {}", self.show(expr.ty)));
                };
                let index: Expr = self.typed(Type::Int)?;
                self.expect("]")?;
                expr = self.finish(ExprKind::Element(expr.into(), index.into()), element, start);
            } else {
                return Ok(expr);
            }
            self.enclose()?;
        }
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let token: Token<'_> = self.peek();
        if token.kind != Kind::Name
            && token.kind != Kind::Number
            && !matches!(token.text, "true" | "false" | "null" | "(")
        {
            return self.expected("an expression");
        }
        self.next += 1;
        let (kind, ty): (ExprKind, Type) = match token.text {
            "true" | "false" => (ExprKind::Bool(token.text == "true"), Type::Bool),
            "null" => (ExprKind::Null, Type::Null),
            "(" => {
                let inner: Expr = self.expression()?;
                self.expect(")")?;
                (inner.kind, inner.ty)
            }
            digits if token.kind == Kind::Number => match Rational::parse(digits) {
                Some(value) => (ExprKind::Int(value), Type::Int),
                None => return fail(token.span, "this number is too long"),
            },
            _ if self.eat("(") => self.application(token)?,
            _ => self.variable(token)?,
        };
        Ok(self.finish(kind, ty, token.span))
    }

    fn variable(&self, name: Token<'_>) -> Parsed<(ExprKind, Type)> {
        if let Some(depth) = self.bound.iter().rposition(|bound| bound.name == name.text) {
            return Ok((ExprKind::Bound(depth), self.bound[depth].ty));
        }
        match self.variables.iter().position(|variable| variable.name == name.text) {
            Some(variable) => Ok((ExprKind::Variable(variable), self.variables[variable].ty)),
            None if name.text == "result" => {
                fail(name.span, "`result` stands only in the body and the `ensures` of a function with a result type")
            }
            None => {
                let advice: &str = match name.text {
                    "return" => "; a function returns what it assigned to `result`",
                    "for" | "repeat" | "break" | "continue" => "; the only loop is `while ... do ... od`",
                    _ => "",
                };
                fail(name.span, format!("`{}` is not declared{advice}", name.text))
            }
        }
    }

    /// What follows `name(`.
    fn application(&mut self, name: Token<'_>) -> Parsed<(ExprKind, Type)> {
        if !matches!(name.text, "old" | "length") {
            return self.call(name);
        }
        let arg: Expr = self.expression()?;
        self.expect(")")?;
        match (name.text, arg.ty) {
            ("old", ty) => {
                self.only_in_specification(name.span, "`old`")?;
                if arg.any(|expr| matches!(expr.kind, ExprKind::Variable(variable) if variable >= self.arity)) {
                    return fail(arg.span, "`old` reads the state on entry, in which only the parameters are set");
                }
                return Ok((ExprKind::Old(arg.into()), ty));
            }
            (_, Type::Pointer(_)) => self.only_in_specification(name.span, "the length of a list")?,
            (_, Type::IntArray | Type::BoolArray) => {}
            (_, ty) => return fail(arg.span, format!("`length` takes an array or a list, not {}", self.show(ty))),
        }
        Ok((ExprKind::Length(arg.into()), Type::Int))
    }

    fn call(&mut self, name: Token<'_>) -> Parsed<(ExprKind, Type)> {
        let Some(callee) = self.program.functions.iter().position(|function| function.name == name.text) else {
            return fail(name.span, format!("there is no function `{}`", name.text));
        };
        if self.in_specification {
            return fail(name.span, "a specification cannot call a function; keep the result in a variable first");
        }
        let mut args: Vec<Expr> = vec![];
        while self.peek().text != ")" && (args.is_empty() || self.eat(",")) {
            args.push(self.expression()?);
        }
        self.expect(")")?;
        let function = &self.program.functions[callee];
        if args.len() != function.arity {
            let plural: &str = if function.arity == 1 { "" } else { "s" };
            return fail(
                name.span,
                format!("`{}` takes {} argument{plural}, not {}", name.text, function.arity, args.len()),
            );
        }
        let mut arrays: Vec<usize> = vec![];
        for (arg, param) in args.iter().zip(function.params()) {
            self.require(arg, param.ty)?;
            match arg.kind {
                _ if arg.ty.element().is_none() => {}
                ExprKind::Variable(array) if !arrays.contains(&array) => arrays.push(array),
                _ => return fail(arg.span, "an array goes by reference: pass a variable, and pass it only once"),
            }
        }
        let ty: Type = function.result.map_or(Type::Nothing, |result| function.variables[result].ty);
        Ok((ExprKind::Call(callee, args), ty))
    }

    fn only_in_specification(&self, span: Span, what: &str) -> Parsed<()> {
        if self.in_specification {
            return Ok(());
        }
        fail(span, format!("{what} stands only in `requires`, `ensures`, `invariant`, `assert` and `assume`"))
    }

    /// An expression that runs from `start` to the token just read.
    fn finish(&self, kind: ExprKind, ty: Type, start: Span) -> Expr {
        Expr { kind, ty, span: start.to(self.last()) }
    }
}
