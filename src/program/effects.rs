//! What a piece of program may change and what it is made of, read off its text.

use super::ast::{Expr, ExprKind, Function, Loop, Program, Statement, StatementKind};
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default)]
pub(super) struct Effects<'a> {
    /// The variables that are assigned as a whole.
    pub(super) variables: BTreeSet<usize>,
    /// The array variables whose elements may change.
    pub(super) elements: BTreeSet<usize>,
    /// Each as a record and a field of it.
    pub(super) fields: BTreeSet<(usize, usize)>,
    pub(super) allocates: bool,
    pub(super) has_pointers: bool,
    pub(super) loops: Vec<&'a Loop>,
    pub(super) calls: BTreeSet<usize>,
    /// The functions that a function calls at any depth.
    pub(super) callees: BTreeSet<usize>,
    /// Each array argument: its variable, the callee and the parameter.
    passed: Vec<(usize, usize, usize)>,
}

impl<'a> Effects<'a> {
    fn block(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Assign { target, value } => {
                    match &target.kind {
                        ExprKind::Variable(variable) => self.variables.extend([variable]),
                        ExprKind::Field(cell, field) => self.fields.extend(cell.ty.record().map(|of| (of, *field))),
                        ExprKind::Element(array, _) => self.elements.extend(variable_of(array)),
                        _ => {}
                    }
                    self.expression(target);
                    self.expression(value);
                }
                StatementKind::If { condition, then, otherwise } => {
                    self.expression(condition);
                    self.block(then);
                    self.block(otherwise);
                }
                StatementKind::While(repeated) => self.repetition(repeated),
                StatementKind::Call(expr) | StatementKind::Assert(expr) | StatementKind::Assume(expr) => {
                    self.expression(expr);
                }
            }
        }
    }

    fn repetition(&mut self, repeated: &'a Loop) {
        self.loops.push(repeated);
        self.expression(&repeated.condition);
        self.block(&repeated.body);
    }

    fn expression(&mut self, expr: &Expr) {
        expr.walk(&mut |expr| match &expr.kind {
            ExprKind::NewCell(_) => self.allocates = true,
            ExprKind::Call(callee, args) => {
                self.calls.insert(*callee);
                for (param, arg) in args.iter().enumerate().filter(|(_, arg)| arg.ty.element().is_some()) {
                    self.passed.extend(variable_of(arg).map(|array| (array, *callee, param)));
                }
            }
            _ => {}
        });
    }

    /// Adds what the callees do. Says whether that was anything new.
    fn absorb(&mut self, summaries: &[Effects<'_>]) -> bool {
        let size = |of: &Self| (of.elements.len(), of.fields.len(), of.allocates, of.has_pointers);
        let before = size(self);
        for &callee in &self.calls {
            self.fields.extend(&summaries[callee].fields);
            self.allocates |= summaries[callee].allocates;
            self.has_pointers |= summaries[callee].has_pointers;
        }
        let changed = self.passed.iter().filter(|(_, callee, param)| summaries[*callee].elements.contains(param));
        self.elements.extend(changed.map(|passed| passed.0));
        size(self) != before
    }

    fn of_text(function: &'a Function) -> Self {
        let has_pointers: bool = function.variables.iter().any(|variable| variable.ty.record().is_some());
        let mut effects = Self { has_pointers, ..Self::default() };
        effects.block(&function.body);
        effects
    }
}

pub(super) fn variable_of(expr: &Expr) -> Option<usize> {
    if let ExprKind::Variable(variable) = expr.kind { Some(variable) } else { None }
}

/// The effects of each function. All but `variables`, `loops` and `calls` include those of its callees, at any depth.
#[derive(Debug)]
pub(super) struct Summaries<'a> {
    pub(super) program: &'a Program,
    pub(super) functions: Vec<Effects<'a>>,
}

impl<'a> Summaries<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let mut functions: Vec<Effects<'a>> = program.functions.iter().map(Effects::of_text).collect();
        let mut changed: bool = true;
        while changed {
            let known: Vec<Effects<'a>> = functions.clone();
            changed = false;
            for function in &mut functions {
                changed |= function.absorb(&known);
            }
        }
        for function in 0..functions.len() {
            functions[function].callees = reached(&functions, functions[function].calls.iter().copied(), |_| true);
        }
        Self { program, functions }
    }

    pub(super) fn of_loop(&self, repeated: &'a Loop) -> Effects<'a> {
        let mut effects = Effects::default();
        effects.repetition(repeated);
        effects.absorb(&self.functions);
        effects
    }

    /// Whether a proof cuts the loop at its invariants. It cannot stand for any number of new cells.
    pub(super) fn is_cut(&self, repeated: &'a Loop) -> bool {
        !repeated.invariants.is_empty() && !self.of_loop(repeated).allocates
    }

    /// Whether a proof replaces a call by the callee's contract. A contract over lists is checked only for short,
    /// disjoint ones, which a caller need not pass, so such a callee is entered.
    pub(super) fn has_contract(&self, function: usize) -> bool {
        !self.functions[function].has_pointers && !self.program.functions[function].ensures.is_empty()
    }

    /// The function and the callees that a proof of it enters.
    pub(super) fn entered(&self, function: usize) -> BTreeSet<usize> {
        reached(&self.functions, [function], |callee| !self.has_contract(callee))
    }
}

/// The functions `from`, and those that they call at any depth, through calls that are entered.
fn reached(
    functions: &[Effects<'_>],
    from: impl IntoIterator<Item = usize>,
    enters: impl Fn(usize) -> bool,
) -> BTreeSet<usize> {
    let mut reached: BTreeSet<usize> = BTreeSet::new();
    let mut stack: Vec<usize> = from.into_iter().collect();
    while let Some(next) = stack.pop() {
        if reached.insert(next) {
            stack.extend(functions[next].calls.iter().filter(|&&callee| enters(callee)));
        }
    }
    reached
}
