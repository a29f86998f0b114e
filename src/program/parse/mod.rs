//! Reads a program by recursive descent, and checks its names and types on the way. Types and the heads of functions
//! are read before any body, so declarations may come in any order.

mod expression;
mod lexer;
mod statement;

use super::ast::{Declared, Expr, Function, Program, Record, Span, Type};
use crate::logic::deep;
use crate::syntax::{ReadError, Source};
use lexer::{Kind, Token};

/// Statements and expressions nest no deeper, so plain recursion over them is safe.
const MAX_DEPTH: usize = 400;

#[derive(Debug)]
struct Error {
    offset: usize,
    cause: String,
}

type Parsed<T> = Result<T, Error>;

impl Error {
    fn new(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset, cause: cause.into() }
    }
}

fn fail<T>(span: Span, cause: impl Into<String>) -> Parsed<T> {
    Err(Error::new(span.start, cause))
}

pub(crate) fn parse(source: &Source) -> Result<Program, ReadError> {
    let read = || -> Parsed<Program> { Parser { tokens: lexer::tokens(&source.text)?, ..Parser::default() }.program() };
    read().map_err(|error| source.error_at(error.offset, error.cause))
}

#[derive(Default)]
struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    /// The depth of the deepest part that the current statement or expression has so far.
    deepest: usize,
    program: Program,
    /// Those in scope.
    variables: Vec<Declared>,
    arity: usize,
    bound: Vec<Declared>,
    in_specification: bool,
}

impl<'a> Parser<'a> {
    fn program(mut self) -> Parsed<Program> {
        for pair in self.tokens.windows(2).filter(|pair| pair[0].text == "type" && pair[1].kind == Kind::Name) {
            if self.program.records.iter().any(|record| record.name == pair[1].text) {
                return fail(pair[1].span, format!("the type `{}` is declared twice", pair[1].text));
            }
            self.program.records.push(Record { name: pair[1].text.into(), fields: vec![], link: None });
        }
        let mut bodies: Vec<usize> = vec![];
        while self.peek().kind != Kind::End {
            if self.eat("type") {
                self.record()?;
            } else if self.eat("func") {
                self.head()?;
                bodies.push(self.next);
                while !self.at_declaration() {
                    self.next += 1;
                }
            } else {
                return self.expected("`type` or `func`");
            }
        }
        if bodies.is_empty() {
            return fail(self.peek().span, "the program has no `func`");
        }
        for (function, start) in bodies.into_iter().enumerate() {
            self.next = start;
            self.body(function)?;
        }
        Ok(self.program)
    }

    fn at_declaration(&self) -> bool {
        matches!(self.peek().text, "type" | "func" | "")
    }

    fn record(&mut self) -> Parsed<()> {
        let record: usize = self.record_name()?;
        if !self.eat(":") {
            self.expect("=")?;
        }
        ["pointer", "to", "record"].into_iter().try_for_each(|word| self.expect(word))?;
        let mut fields: Vec<Declared> = vec![];
        while !self.eat("end") {
            self.group(&mut fields)?;
            if self.peek().text != "end" {
                self.expect(";")?;
            }
        }
        self.eat(";");
        if let Some(field) = fields.iter().find(|field| field.ty.element().is_some()) {
            return fail(field.span, "a field cannot be an array");
        }
        self.program.records[record].link = fields.iter().position(|field| field.ty == Type::Pointer(record));
        self.program.records[record].fields = fields;
        Ok(())
    }

    fn head(&mut self) -> Parsed<()> {
        let name: Token<'_> = self.name()?;
        if matches!(name.text, "old" | "length") {
            return fail(name.span, format!("`{}` is built in", name.text));
        }
        if self.program.functions.iter().any(|function| function.name == name.text) {
            return fail(name.span, format!("the function `{}` is declared twice", name.text));
        }
        let mut function = Function { name: name.text.into(), ..Function::default() };
        self.expect("(")?;
        while self.peek().text != ")" {
            if self.eat("var") {
                return fail(self.last(), "a parameter takes no `var`: arrays go by reference, all else by value");
            }
            self.group(&mut function.variables)?;
            if !self.eat(";") && !self.eat(",") {
                break;
            }
        }
        self.expect(")")?;
        function.arity = function.variables.len();
        if self.eat(":") {
            function.result = Some(function.arity);
            function.variables.push(Declared { name: "result".into(), ty: self.ty()?, span: name.span });
        }
        self.eat(";");
        self.program.functions.push(function);
        Ok(())
    }

    fn body(&mut self, position: usize) -> Parsed<()> {
        let mut function: Function = self.program.functions[position].clone();
        self.arity = function.arity;
        loop {
            if self.eat("requires") {
                self.variables = function.params().to_vec();
                function.requires.push(self.specification()?);
            } else if self.eat("ensures") {
                self.variables = function.variables.clone();
                function.ensures.push(self.specification()?);
            } else {
                break;
            }
            self.eat(";");
        }
        while self.eat("var") {
            self.group(&mut function.variables)?;
            self.expect(";")?;
            while self.peek().kind == Kind::Name && matches!(self.tokens[self.next + 1].text, "," | ":") {
                self.group(&mut function.variables)?;
                self.expect(";")?;
            }
        }
        self.variables = function.variables.clone();
        self.expect("begin")?;
        function.body = self.block()?;
        self.expect("end")?;
        function.end = self.last();
        let _ = self.eat(";") || self.eat(".");
        if !self.at_declaration() {
            return self.expected("`type`, `func` or the end of the file");
        }
        self.program.functions[position] = function;
        Ok(())
    }

    /// `a, b: T`.
    fn group(&mut self, declared: &mut Vec<Declared>) -> Parsed<()> {
        let names: Vec<Token<'_>> = self.names()?;
        self.expect(":")?;
        let ty: Type = self.ty()?;
        for name in names {
            if name.text == "result" {
                return fail(name.span, "`result` names a function's result, and is not declared");
            }
            if declared.iter().any(|other| other.name == name.text) {
                return fail(name.span, format!("`{}` is declared twice", name.text));
            }
            declared.push(Declared { name: name.text.into(), ty, span: name.span });
        }
        Ok(())
    }

    fn ty(&mut self) -> Parsed<Type> {
        let array: bool = self.eat("array");
        if array {
            self.expect("of")?;
        }
        match (self.peek().text, array) {
            ("int", _) => self.expect("int").map(|()| if array { Type::IntArray } else { Type::Int }),
            ("bool", _) => self.expect("bool").map(|()| if array { Type::BoolArray } else { Type::Bool }),
            (_, true) => self.expected("`int` or `bool`"),
            _ if self.peek().kind == Kind::Name => self.record_name().map(Type::Pointer),
            _ => self.expected("a type"),
        }
    }

    fn record_name(&mut self) -> Parsed<usize> {
        let name: Token<'_> = self.name()?;
        let record: Option<usize> = self.program.records.iter().position(|record| record.name == name.text);
        record.map_or_else(|| fail(name.span, format!("there is no type `{}`", name.text)), Ok)
    }

    fn show(&self, ty: Type) -> String {
        let name: &str = match ty {
            Type::Int => "int",
            Type::Bool => "bool",
            Type::Pointer(record) => &self.program.records[record].name,
            Type::Null => "null",
            Type::IntArray => "array of int",
            Type::BoolArray => "array of bool",
            Type::Nothing => return "a call without a result".into(),
        };
        format!("`{name}`")
    }

    fn require(&self, expr: &Expr, ty: Type) -> Parsed<()> {
        if expr.ty == ty || (expr.ty == Type::Null && ty.record().is_some()) {
            return Ok(());
        }
        fail(expr.span, format!("expected {}, but this is {}", self.show(ty), self.show(expr.ty)))
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        self.reach(self.depth)
    }

    /// Makes all that was read of the current expression an operand, one level deeper.
    fn enclose(&mut self) -> Parsed<()> {
        self.reach(self.deepest + 1)
    }

    fn reach(&mut self, depth: usize) -> Parsed<()> {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_DEPTH { fail(self.peek().span, "this is nested too deeply") } else { Ok(()) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (depth, deepest): (usize, usize) = (self.depth, std::mem::take(&mut self.deepest));
        self.descend()?;
        let parsed: T = deep(|| parse(self))?;
        (self.depth, self.deepest) = (depth, self.deepest.max(deepest));
        Ok(parsed)
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    /// Of the token just read.
    fn last(&self) -> Span {
        self.tokens[self.next - 1].span
    }

    fn eat(&mut self, text: &str) -> bool {
        let found: bool = self.peek().text == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        match self.peek() {
            Token { kind: Kind::End, span, .. } => fail(span, format!("expected {what}, but the file ends")),
            Token { text, span, .. } => fail(span, format!("expected {what}, but found `{text}`")),
        }
    }

    fn name(&mut self) -> Parsed<Token<'a>> {
        if self.peek().kind != Kind::Name {
            return self.expected("a name");
        }
        self.next += 1;
        Ok(self.tokens[self.next - 1])
    }

    fn names(&mut self) -> Parsed<Vec<Token<'a>>> {
        let mut names: Vec<Token<'_>> = vec![self.name()?];
        while self.eat(",") {
            names.push(self.name()?);
        }
        Ok(names)
    }
}
