//! The interpreter, which runs a program on one concrete input. It shares no code with the encoder, so that each is a
//! check on the other.

mod expression;
mod integers;
mod state;
mod trace;

use super::ast::{Check, CheckKind, Expr, ExprKind, Function, Loop, Program, Span, Statement, StatementKind};
use crate::logic::{Budget, deep};
use std::rc::Rc;
use trace::Recording;

pub(super) use state::{Cell, State, Tail, Value};
pub(super) use trace::{Step, Trace, trace};

/// A run may take this many statements and quantifier instances.
const FUEL: usize = 300_000;
const MAX_CALL_DEPTH: usize = 2_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum End {
    Passed,
    /// A precondition or an `assume` does not hold.
    Excluded,
    /// With what the values show about the failure, if anything.
    Failed(Check, Option<String>),
    /// The run is too long, or rests on a quantifier over all integers that trying values does not settle.
    Unsettled,
}

#[derive(Clone, Debug)]
pub(super) struct Run {
    pub(super) end: End,
    /// The most iterations of one loop, or calls within each other.
    pub(super) iterations: usize,
}

pub(super) fn run(program: &Program, budget: &Budget, input: &State) -> Run {
    let mut machine = Machine::new(program, budget, input);
    Run { end: machine.run(), iterations: machine.iterations }
}

type Flow<T> = Result<T, End>;

struct Machine<'a> {
    program: &'a Program,
    budget: &'a Budget,
    state: State,
    /// On entry to the current call.
    entry: Rc<State>,
    in_old: bool,
    bound: Vec<Value>,
    /// Whether the clause at hand rests on a quantifier that was not settled.
    guessed: bool,
    /// The value at which the outermost quantifier was decided.
    witness: Option<Value>,
    fuel: usize,
    depth: usize,
    iterations: usize,
    recording: Recording,
}

fn fail<T>(kind: CheckKind, span: Span, detail: Option<String>) -> Flow<T> {
    Err(End::Failed(Check { kind, span }, detail))
}

impl<'a> Machine<'a> {
    fn new(program: &'a Program, budget: &'a Budget, input: &State) -> Self {
        Self {
            program,
            budget,
            state: input.clone(),
            entry: Rc::default(),
            in_old: false,
            bound: vec![],
            guessed: false,
            witness: None,
            fuel: FUEL,
            depth: 0,
            iterations: 0,
            recording: Recording::default(),
        }
    }

    fn function(&self) -> &'a Function {
        &self.program.functions[self.state.function]
    }

    fn run(&mut self) -> End {
        self.begin();
        let admitted: Flow<()> = self.function().requires.iter().try_for_each(|clause| self.assume(clause));
        admitted.and_then(|()| self.body()).err().unwrap_or(End::Passed)
    }

    /// The arguments are in place.
    fn begin(&mut self) {
        self.state.variables.resize(self.function().variables.len(), None);
        self.entry = Rc::new(self.state.clone());
    }

    fn body(&mut self) -> Flow<()> {
        let function: &Function = self.function();
        self.block(&function.body)?;
        if function.result.is_some_and(|result| self.state.variables[result].is_none()) {
            return fail(CheckKind::UnsetResult, function.end, None);
        }
        self.verify(CheckKind::Ensures, &function.ensures)
    }

    fn spend(&mut self, amount: usize) -> Flow<()> {
        self.fuel = self.fuel.checked_sub(amount).filter(|_| self.budget.poll().is_ok()).ok_or(End::Unsettled)?;
        Ok(())
    }

    fn assume(&mut self, clause: &Expr) -> Flow<()> {
        match (self.truth(clause)?, self.guessed) {
            (_, true) => Err(End::Unsettled),
            (holds, false) => holds.then_some(()).ok_or(End::Excluded),
        }
    }

    /// A clause that is not settled is passed over: a later failure is a bug whether it holds or not.
    fn verify(&mut self, kind: CheckKind, clauses: &[Expr]) -> Flow<()> {
        for clause in clauses {
            let holds: bool = self.truth(clause)?;
            if !std::mem::take(&mut self.guessed) && !holds {
                let is_universal: bool = matches!(clause.kind, ExprKind::Quantified { universal: true, .. });
                let witness: Option<Value> = self.witness.take().filter(|_| is_universal);
                return fail(kind, clause.span, witness.map(|witness| format!("false for {witness}")));
            }
        }
        Ok(())
    }

    fn block(&mut self, statements: &[Statement]) -> Flow<()> {
        statements.iter().try_for_each(|statement| deep(|| self.statement(statement)))
    }

    fn statement(&mut self, statement: &Statement) -> Flow<()> {
        self.spend(1)?;
        match &statement.kind {
            StatementKind::Assign { target, value } => {
                let value: Value = self.value(value)?;
                self.assign(target, value, statement.span)
            }
            StatementKind::Call(call) => self.value(call).map(drop),
            StatementKind::If { condition, then, otherwise } => {
                let taken: bool = self.test(condition, statement.span)?;
                self.block(if taken { then } else { otherwise })
            }
            StatementKind::While(repeated) => self.repeat(repeated, statement.span),
            StatementKind::Assert(formula) => {
                self.verify(CheckKind::Assert, std::slice::from_ref(formula))?;
                self.record(statement.span, None, |_| vec![]);
                Ok(())
            }
            StatementKind::Assume(formula) => {
                self.assume(formula)?;
                self.record(statement.span, None, |_| vec![]);
                Ok(())
            }
        }
    }

    fn test(&mut self, condition: &Expr, span: Span) -> Flow<bool> {
        let holds: bool = self.truth(condition)?;
        self.record(span, Some(holds), |_| vec![]);
        Ok(holds)
    }

    /// Finds a repeated state by Brent's method: it compares each with the one at the last power of two.
    fn repeat(&mut self, repeated: &Loop, span: Span) -> Flow<()> {
        self.verify(CheckKind::InvariantOnEntry, &repeated.invariants)?;
        let (mut count, mut mark, mut marked): (usize, usize, State) = (0, 0, self.state.clone());
        while self.test(&repeated.condition, span)? {
            count += 1;
            self.iterations = self.iterations.max(count);
            self.spend(1)?;
            self.block(&repeated.body)?;
            self.verify(CheckKind::InvariantKept, &repeated.invariants)?;
            if self.state == marked {
                let earlier: String =
                    if mark == 0 { "before the first".into() } else { format!("after iteration {mark}") };
                return fail(
                    CheckKind::Repeats,
                    span,
                    Some(format!("the state after iteration {count} is the one {earlier}")),
                );
            }
            if count.is_power_of_two() {
                (mark, marked) = (count, self.state.clone());
            }
        }
        Ok(())
    }

    fn assign(&mut self, target: &Expr, value: Value, span: Span) -> Flow<()> {
        match &target.kind {
            ExprKind::Variable(variable) => {
                self.state.variables[*variable] = Some(value.clone());
                self.record(span, None, |this| vec![(this.function().variables[*variable].name.clone(), value)]);
            }
            ExprKind::Field(pointer, field) => {
                let cell: usize = self.cell(pointer)?;
                self.state.cells[cell].fields[*field] = Some(value.clone());
                let name: &str = &self.program.records[self.state.cells[cell].record].fields[*field].name;
                self.record(span, None, |_| vec![(format!("{}.{name}", Value::Pointer(Some(cell))), value)]);
            }
            ExprKind::Element(array, index) => {
                let index: usize = self.element(array, index, target.span)?.1;
                if let ExprKind::Variable(variable) = array.kind
                    && let Some(Value::Array(values)) = &mut self.state.variables[variable]
                {
                    Rc::make_mut(values)[index] = value.clone();
                    let name: &str = &self.function().variables[variable].name;
                    self.record(span, None, |_| vec![(format!("{name}[{index}]"), value)]);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn call(&mut self, callee: usize, args: &[Expr], span: Span) -> Flow<Value> {
        let array = |arg: &Expr| match arg.kind {
            ExprKind::Variable(variable) if arg.ty.element().is_some() => Some(variable),
            _ => None,
        };
        let mut values: Vec<Option<Value>> = vec![None; args.len()];
        let (by_value, by_reference): (Vec<usize>, Vec<usize>) =
            (0..args.len()).partition(|&at| array(&args[at]).is_none());
        for &at in by_value.iter().chain(&by_reference) {
            values[at] = Some(self.value(&args[at])?);
        }
        self.depth += 1;
        self.iterations = self.iterations.max(self.depth);
        self.spend(if self.depth > MAX_CALL_DEPTH { usize::MAX } else { 1 + self.state.cells.len() / 16 })?;
        let caller: usize = std::mem::replace(&mut self.state.function, callee);
        let saved = (std::mem::replace(&mut self.state.variables, values), self.entry.clone());
        self.begin();
        self.record_call(span);
        self.verify(CheckKind::Requires, &self.function().requires)?;
        self.body()?;
        let result: Option<usize> = self.function().result;
        let mut last: Vec<Option<Value>> = std::mem::replace(&mut self.state.variables, saved.0);
        (self.state.function, self.entry) = (caller, saved.1);
        self.depth -= 1;
        for (at, variable) in args.iter().enumerate().filter_map(|(at, arg)| Some((at, array(arg)?))) {
            self.state.variables[variable] = last[at].take();
        }
        Ok(result.and_then(|result| last[result].take()).unwrap_or(Value::Bool(false)))
    }
}
