//! The encoder: symbolic execution that merges its states again after every branch and loop, and yields for each
//! check the condition on the inputs under which it fails.
//!
//! A run goes on after a failed check, with values that mean nothing. That is sound: the first failure of a run does
//! not depend on any later one.

mod axioms;
mod cases;
mod cut;
mod entry;
mod expression;
mod guards;
mod heap;
mod memory;
mod quantifier;
mod statement;
mod unroll;
mod value;

use super::ast::{Check, CheckKind, Program, Span};
use super::effects::Summaries;
use crate::logic::{Budget, Stop, Term, Terms};
use cases::Cases;
use memory::Memory;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) use entry::{encode, encode_over_axioms};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mode {
    /// The iterations of one loop, and the calls within each other, that are unrolled.
    pub(super) bound: usize,
    /// Whether loops are cut at their invariants, and calls replaced by contracts.
    pub(super) modular: bool,
    /// Whether a quantifier over the integers stays one. Otherwise it is tried at every index of an array and at one
    /// arbitrary integer, which keeps every real run, may add some, and leaves the obligations ground.
    pub(super) quantifiers: bool,
    /// Whether to state when a loop that reaches the bound has been in that state before.
    pub(super) repeats: bool,
}

#[derive(Debug, Default)]
pub(super) struct Encoding {
    /// Each check that may fail, with the condition under which it does.
    pub(super) failures: Vec<(Check, Term)>,
    pub(super) precondition: Option<Term>,
    /// A constant for each scalar of the input: by parameter, then cell or index, then field.
    pub(super) inputs: Vec<Term>,
    /// Whether a quantifier gave way to some of its instances.
    pub(super) approximate: bool,
}

/// Why there is no encoding.
#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    Stopped(Stop),
    TooLarge,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

type Encoded<T> = Result<T, Halt>;

#[derive(Clone, Debug)]
struct State {
    /// The condition under which a run gets here.
    path: Term,
    memory: Memory,
}

/// One call under way.
#[derive(Clone, Debug, Default)]
struct Frame {
    function: usize,
    /// The position of its first variable in the memory.
    base: usize,
    depth: usize,
    entry: Rc<Memory>,
}

struct Encoder<'a> {
    terms: &'a mut Terms,
    budget: &'a Budget,
    program: &'a Program,
    summaries: &'a Summaries<'a>,
    mode: Mode,
    state: State,
    frame: Frame,
    /// Whether the expression at hand reads the state on entry.
    in_old: bool,
    /// The values of the quantified variables, outermost first.
    bound: Vec<Cases>,
    failures: Vec<(Check, Term)>,
    /// Equations that name memories.
    definitions: Vec<Term>,
    last_address: usize,
    /// The length of the longest array whose elements are listed.
    longest: usize,
    steps: usize,
    encoding: Encoding,
}

impl Encoder<'_> {
    /// Limits the statements and quantifier instances of one encoding, which nested loops and recursion multiply.
    const MAX_STEPS: usize = 1 << 18;

    fn step(&mut self) -> Encoded<()> {
        self.steps += 1;
        if self.steps > Self::MAX_STEPS { Err(Halt::TooLarge) } else { Ok(self.budget.poll()?) }
    }

    fn is_dead(&self) -> bool {
        self.state.path == Term::FALSE
    }

    fn known(&self, formula: Term) -> Term {
        guards::under(self.terms, self.state.path, formula)
    }

    fn assume(&mut self, formula: Term) {
        let formula: Term = self.known(formula);
        self.state.path = guards::and(self.terms, self.state.path, formula);
    }

    fn check(&mut self, kind: CheckKind, span: Span, holds: Term) {
        let holds: Term = self.known(holds);
        if holds != Term::TRUE && !self.is_dead() {
            let fails: Term = self.terms.not(holds);
            self.failures.push((Check { kind, span }, guards::and(self.terms, self.state.path, fails)));
            // In a proof each check may lean on those before it, and only the first to fail is named.
            if holds == Term::FALSE || self.mode.modular {
                self.assume(holds);
            }
        }
    }

    /// Runs the two arms under the condition and its negation, and merges their states.
    fn branch(
        &mut self,
        condition: Term,
        then: impl FnOnce(&mut Self) -> Encoded<()>,
        otherwise: impl FnOnce(&mut Self) -> Encoded<()>,
    ) -> Encoded<()> {
        match self.known(condition) {
            Term::TRUE => then(self),
            Term::FALSE => otherwise(self),
            _ => {
                let fork: Fork = self.fork(condition);
                then(self)?;
                let then: State = std::mem::replace(&mut self.state, fork.otherwise.clone());
                otherwise(self)?;
                let otherwise: State = std::mem::replace(&mut self.state, then);
                self.join(Fork { otherwise, ..fork });
                Ok(())
            }
        }
    }

    /// Goes on where the condition holds.
    fn fork(&mut self, condition: Term) -> Fork {
        let (before, negated): (Term, Term) = (self.state.path, self.terms.not(condition));
        let arms: [Term; 2] = [condition, negated].map(|taken| guards::and(self.terms, before, taken));
        self.state.path = arms[0];
        Fork { condition, before, arms, otherwise: State { path: arms[1], memory: self.state.memory.clone() } }
    }

    fn join(&mut self, fork: Fork) {
        let paths: [Term; 2] = [self.state.path, fork.otherwise.path];
        if paths[0] == Term::FALSE {
            self.state = fork.otherwise;
        } else if paths[1] != Term::FALSE {
            self.state.memory.merge(self.terms, fork.condition, &fork.otherwise.memory);
            self.state.path = if paths == fork.arms { fork.before } else { self.terms.or(&paths) };
        }
    }

    fn finish(mut self) -> Encoding {
        let mut ways: BTreeMap<Check, Vec<Term>> = BTreeMap::new();
        for (check, fails) in self.failures.into_iter().filter(|failure| failure.1 != Term::FALSE) {
            ways.entry(check).or_default().push(fails);
        }
        self.encoding.failures = ways.into_iter().map(|(check, ways)| (check, self.terms.or(&ways))).collect();
        self.encoding
    }
}

/// A branch whose arms have not met again.
struct Fork {
    condition: Term,
    /// The path before the branch, and at the start of each arm.
    before: Term,
    arms: [Term; 2],
    otherwise: State,
}
