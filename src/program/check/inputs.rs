//! The lengths to check, and concrete inputs that make a function fail.

use crate::logic::{Budget, Rational};
use crate::program::ast::{Check, Declared, Program, Type};
use crate::program::interpret::{self, End, Run, State, Value};

/// How many random inputs are tried where the prover has no answer, and how many of them may fail to end.
const SAMPLES: usize = 2_000;
const UNSETTLED_SAMPLES: usize = 8;

pub(super) fn is_sized(param: &Declared) -> bool {
    param.ty.record().is_some() || param.ty.element().is_some()
}

/// Every choice of a length up to `longest` for each parameter, by their sum. A scalar has length 0.
pub(in crate::program) fn shapes(
    program: &Program,
    function: usize,
    longest: usize,
) -> impl Iterator<Item = Vec<usize>> {
    let most = |param: &Declared| match param.ty.record() {
        Some(record) if program.records[record].link.is_none() => longest.min(1),
        _ => longest * usize::from(is_sized(param)),
    };
    let most: Vec<usize> = program.functions[function].params().iter().map(most).collect();
    let mut next: Option<Vec<usize>> = Some(vec![0; most.len()]);
    std::iter::from_fn(move || {
        let shape: Vec<usize> = next.take()?;
        next = following(&shape, &most);
        Some(shape)
    })
}

/// Moves one cell to a later parameter, or else adds one; the cells before that place are packed to the front.
fn following(shape: &[usize], most: &[usize]) -> Option<Vec<usize>> {
    let first: usize = shape.iter().position(|&length| length > 0).unwrap_or(shape.len());
    let grown: Option<usize> = (first + 1..shape.len()).find(|&at| shape[at] < most[at]);
    let front: usize = grown.unwrap_or(shape.len());
    let mut next: Vec<usize> = shape.to_vec();
    let mut cells: usize = shape[..front].iter().sum();
    match grown {
        Some(at) => (next[at], cells) = (next[at] + 1, cells - 1),
        None => cells += 1,
    }
    for (length, &most) in next[..front].iter_mut().zip(most) {
        *length = cells.min(most);
        cells -= *length;
    }
    (cells == 0).then_some(next)
}

/// The inputs of one function that have one shape.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub(super) program: &'a Program,
    pub(super) budget: &'a Budget,
    pub(super) function: usize,
    pub(super) shape: &'a [usize],
}

impl Inputs<'_> {
    pub(super) fn state(self, scalars: &[Value]) -> State {
        let mut scalars = scalars.iter().cloned();
        State::input(self.program, self.function, self.shape, &mut |_| scalars.next().unwrap_or(Value::Bool(false)))
    }

    pub(super) fn run(self, scalars: &[Value]) -> Run {
        interpret::run(self.program, self.budget, &self.state(scalars))
    }

    fn failure(self, scalars: &[Value]) -> Option<Check> {
        if let End::Failed(check, _) = self.run(scalars).end { Some(check) } else { None }
    }

    /// Looks for a failing input among small values.
    pub(super) fn sample(self, seed: u64) -> Option<Vec<Value>> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut unsettled: usize = 0;
        for round in 0..SAMPLES {
            let reach: i64 = 1 + (round * 12 / SAMPLES) as i64;
            let mut scalars: Vec<Value> = vec![];
            State::input(self.program, self.function, self.shape, &mut |ty| {
                let number = Rational::int(random.i64(-reach / 2..=reach));
                scalars.push(if ty == Type::Bool { Value::Bool(random.bool()) } else { Value::Int(number) });
                Value::Bool(false)
            });
            match self.run(&scalars).end {
                End::Failed(..) => return Some(scalars),
                End::Unsettled if unsettled == UNSETTLED_SAMPLES => break,
                End::Unsettled => unsettled += 1,
                _ => {}
            }
        }
        None
    }

    /// Replaces negative and large numbers by digits, as far as the same check still fails.
    pub(super) fn simplify(self, mut scalars: Vec<Value>) -> Vec<Value> {
        let failure: Option<Check> = self.failure(&scalars);
        let digits: Vec<Value> = (0..10).map(|digit| Value::Int(Rational::int(digit))).collect();
        for at in 0..scalars.len() {
            let old: Value = scalars[at].clone();
            if matches!(old, Value::Int(_)) && !digits.contains(&old) && !scalars[..at].contains(&old) {
                let replaced =
                    |new: &Value| scalars.iter().map(|own| if *own == old { new } else { own }).cloned().collect();
                let simpler = digits.iter().map(replaced).find(|other: &Vec<Value>| self.failure(other) == failure);
                scalars = simpler.unwrap_or(scalars);
            }
        }
        scalars
    }
}
