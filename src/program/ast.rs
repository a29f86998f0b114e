//! A program whose names are resolved and whose expressions are typed.

use crate::logic::Rational;

/// A stretch of the source in bytes, and the line on which it starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) line: u32,
}

impl Span {
    pub(super) fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Int,
    Bool,
    /// To the record with this position in [`Program::records`].
    Pointer(usize),
    /// Of `null` itself, which fits every pointer.
    Null,
    IntArray,
    BoolArray,
    /// Of a call that has no result.
    Nothing,
}

impl Type {
    pub(super) fn element(self) -> Option<Self> {
        match self {
            Self::IntArray => Some(Self::Int),
            Self::BoolArray => Some(Self::Bool),
            _ => None,
        }
    }

    pub(super) fn record(self) -> Option<usize> {
        if let Self::Pointer(record) = self { Some(record) } else { None }
    }
}

/// A variable or a field.
#[derive(Clone, Debug)]
pub(super) struct Declared {
    pub(super) name: String,
    pub(super) ty: Type,
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Record {
    pub(super) name: String,
    pub(super) fields: Vec<Declared>,
    /// The field along which lists run: the first that points to this record.
    pub(super) link: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Function {
    pub(super) name: String,
    /// The parameters, then `result` if there is one, then the locals.
    pub(super) variables: Vec<Declared>,
    pub(super) arity: usize,
    pub(super) result: Option<usize>,
    pub(super) requires: Vec<Expr>,
    pub(super) ensures: Vec<Expr>,
    pub(super) body: Vec<Statement>,
    /// Of the closing `end`.
    pub(super) end: Span,
}

impl Function {
    pub(super) fn params(&self) -> &[Declared] {
        &self.variables[..self.arity]
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(super) records: Vec<Record>,
    pub(super) functions: Vec<Function>,
}

#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub(super) kind: StatementKind,
    /// Of a compound statement: up to the end of its condition.
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum StatementKind {
    /// The target is a variable, a field or an element. The value is evaluated first.
    Assign {
        target: Expr,
        value: Expr,
    },
    Call(Expr),
    If {
        condition: Expr,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    While(Loop),
    Assert(Expr),
    Assume(Expr),
}

#[derive(Clone, Debug)]
pub(super) struct Loop {
    pub(super) condition: Expr,
    pub(super) invariants: Vec<Expr>,
    pub(super) body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(super) struct Expr {
    pub(super) kind: ExprKind,
    pub(super) ty: Type,
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum ExprKind {
    Int(Rational),
    Bool(bool),
    Null,
    /// A position in [`Function::variables`].
    Variable(usize),
    /// Bound by the quantifier at this depth.
    Bound(usize),
    Field(Box<Expr>, usize),
    Element(Box<Expr>, Box<Expr>),
    /// Of an array or a list.
    Length(Box<Expr>),
    Old(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Call(usize, Vec<Expr>),
    /// A cell of this record, with no field set.
    NewCell(usize),
    /// An array of this length that holds `0` or `false`.
    NewArray(Box<Expr>),
    /// Over the cells of `list`, or else over the integers.
    Quantified {
        universal: bool,
        list: Option<Box<Expr>>,
        body: Box<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    /// This and the next two skip the right operand where the left one decides.
    And,
    Or,
    Implies,
    /// Also `<->`.
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    /// Euclidean: the remainder is never negative.
    Divide,
    Modulo,
}

/// Something that can go wrong at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Check {
    pub(crate) kind: CheckKind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum CheckKind {
    Null,
    Bounds,
    Unset,
    UnsetResult,
    Division,
    NegativeLength,
    Cycle,
    /// At a call.
    Requires,
    Assert,
    InvariantOnEntry,
    InvariantKept,
    Ensures,
    /// A loop comes back to a state that it was in.
    Repeats,
    /// A loop or a recursion goes on beyond the bound on unrolling.
    Unrolling,
}

impl Expr {
    /// Calls `visit` on this expression and all within it.
    pub(super) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match &self.kind {
            ExprKind::Field(inner, _)
            | ExprKind::Length(inner)
            | ExprKind::Old(inner)
            | ExprKind::Not(inner)
            | ExprKind::NewArray(inner) => inner.walk(visit),
            ExprKind::Element(left, right) | ExprKind::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            ExprKind::Call(_, args) => args.iter().for_each(|arg| arg.walk(visit)),
            ExprKind::Quantified { list, body, .. } => list.iter().chain([body]).for_each(|part| part.walk(visit)),
            _ => {}
        }
    }

    pub(super) fn any(&self, test: impl Fn(&Self) -> bool) -> bool {
        let mut found: bool = false;
        self.walk(&mut |expr| found |= test(expr));
        found
    }

    pub(super) fn has_call(&self) -> bool {
        self.any(|expr| matches!(expr.kind, ExprKind::Call(..)))
    }
}
