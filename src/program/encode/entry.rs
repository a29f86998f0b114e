//! The state on entry, and the run of a whole function from it.

use super::axioms::{Vocabulary, constant};
use super::cases::Cases;
use super::heap::Cell;
use super::memory::Memory;
use super::value::{Elements, Slot, Value, zero};
use super::{Encoded, Encoder, Encoding, Frame, Mode, State};
use crate::logic::{Assertion, Budget, Language, Problem, Role, Sort, Term, Terms};
use crate::program::ast::{CheckKind, Declared, Function, Type};
use crate::program::effects::Summaries;
use std::rc::Rc;

/// Encodes a function for the inputs in which each list or array parameter has the length that `lengths` gives for it.
/// Without `lengths`, it has no list parameter, and its arrays have any length.
pub(in crate::program) fn encode(
    terms: &mut Terms,
    budget: &Budget,
    summaries: &Summaries<'_>,
    function: usize,
    lengths: Option<&[usize]>,
    mode: Mode,
) -> Encoded<Encoding> {
    let mut encoder = Encoder::new(terms, budget, summaries, mode);
    let declared: &Function = &summaries.program.functions[function];
    let input = |(at, param): (usize, &Declared)| encoder.input(param, lengths.map(|lengths| lengths[at]));
    let args: Vec<Value> = declared.params().iter().enumerate().map(input).collect();
    encoder.enter(function, args);
    for clause in &declared.requires {
        let holds: Term = encoder.formula(clause)?;
        encoder.assume(holds);
    }
    encoder.encoding.precondition = (!declared.requires.is_empty()).then_some(encoder.state.path);
    encoder.run_body()?;
    Ok(encoder.finish())
}

/// The obligation of [BDD] section 4 for a program's first function: if its first parameter heads a list of `cells`
/// cells, its postcondition holds after as many iterations of its loop. The function has only pointers to one record of
/// `car` and `cdr`, Booleans, and integers that it only compares.
pub(in crate::program) fn encode_over_axioms(
    terms: &mut Terms,
    budget: &Budget,
    summaries: &Summaries<'_>,
    cells: usize,
) -> Encoded<Problem> {
    let vocabulary = Rc::new(Vocabulary::new(terms, &summaries.program.functions[0].variables, cells));
    let axioms = vocabulary.axioms(terms).into_iter().map(|axiom| Assertion::new(axiom, Role::Axiom));
    let mut problem =
        Problem { language: Language::Native, has_question: true, assertions: axioms.collect(), theories: vec![] };
    let initial: Term = vocabulary.constant(terms, "initial");
    let mut hypotheses: Vec<Term> = vocabulary.list(terms, initial, 0);
    let mut encoder = Encoder::new(terms, budget, summaries, Mode { bound: cells, ..Mode::default() });
    encoder.state.memory.axiomatic = Some((vocabulary, initial));
    encoder.frame.entry = Rc::new(encoder.state.memory.clone());
    encoder.run_body()?;
    hypotheses.append(&mut encoder.definitions);
    let failures = encoder.finish().failures.into_iter().filter(|failure| failure.0.kind == CheckKind::Ensures);
    let clauses: Vec<Term> = failures.map(|failure| terms.not(failure.1)).collect();
    let (hypothesis, postcondition): (Term, Term) = (terms.and(&hypotheses), terms.and(&clauses));
    let question: Term = terms.implies(hypothesis, postcondition);
    problem.assertions.push(Assertion::new(terms.not(question), Role::Goal));
    Ok(problem)
}

pub(super) fn sort_of(ty: Type) -> Sort {
    if ty == Type::Bool { Sort::BOOL } else { Sort::INT }
}

impl<'a> Encoder<'a> {
    fn new(terms: &'a mut Terms, budget: &'a Budget, summaries: &'a Summaries<'a>, mode: Mode) -> Self {
        Self {
            terms,
            budget,
            program: summaries.program,
            summaries,
            mode,
            state: State { path: Term::TRUE, memory: Memory::default() },
            frame: Frame::default(),
            in_old: false,
            bound: vec![],
            failures: vec![],
            definitions: vec![],
            last_address: 0,
            longest: 0,
            steps: 0,
            encoding: Encoding::default(),
        }
    }

    fn input(&mut self, param: &Declared, length: Option<usize>) -> Value {
        let name: &str = &param.name;
        match (param.ty, param.ty.element(), length) {
            (Type::Pointer(record), _, _) => self.input_list(name, record, length.unwrap_or(0)).into(),
            (_, Some(element), Some(length)) => {
                let values: Vec<Cases> =
                    (0..length).map(|at| self.input_scalar(&format!("{name}_{at}"), element)).collect();
                self.listed(element, values)
            }
            (ty, Some(_), None) => self.arbitrary(name, ty),
            (ty, None, _) => self.input_scalar(name, ty).into(),
        }
    }

    fn input_scalar(&mut self, name: &str, ty: Type) -> Cases {
        let input: Term = constant(self.terms, name, sort_of(ty));
        self.encoding.inputs.push(input);
        input.into()
    }

    /// Pointer fields other than the link are `null`.
    fn input_list(&mut self, name: &str, record: usize, length: usize) -> Term {
        let (declared, first) = (&self.program.records[record], self.last_address + 1);
        let address = |at: usize| -> i64 { if at < length { (first + at) as i64 } else { 0 } };
        for at in 0..length {
            let slot = |(position, field): (usize, &Declared)| match field.ty {
                Type::Pointer(_) if declared.link == Some(position) => Slot::holding(self.terms.int(address(at + 1))),
                Type::Pointer(_) => Slot::holding(self.terms.int(0)),
                ty => Slot::holding(self.input_scalar(&format!("{name}_{}_{}", at + 1, field.name), ty)),
            };
            let fields: Vec<Slot> = declared.fields.iter().enumerate().map(slot).collect();
            self.allocate(Cell { record, fields });
        }
        self.terms.int(address(0))
    }

    pub(super) fn allocate(&mut self, cell: Cell) -> Term {
        self.last_address += 1;
        self.state.memory.heap.insert(self.last_address, cell);
        self.terms.int(self.last_address as i64)
    }

    pub(super) fn listed(&mut self, element: Type, values: Vec<Cases>) -> Value {
        self.longest = self.longest.max(values.len());
        let length: Cases = self.terms.int(values.len() as i64).into();
        Value { scalar: length, elements: Some(Elements::listed(self.terms, sort_of(element), values)) }
    }

    pub(super) fn unset(&mut self, ty: Type) -> Slot {
        let elements = ty.element().map(|element| Elements::listed(self.terms, sort_of(element), vec![]));
        Slot { value: Value { scalar: zero(self.terms, sort_of(ty)).into(), elements }, set: Term::FALSE }
    }

    /// Opens a frame for the function, and returns the caller's.
    pub(super) fn enter(&mut self, function: usize, args: Vec<Value>) -> Frame {
        let base: usize = self.state.memory.variables.len();
        let locals = &self.program.functions[function].variables[args.len()..];
        let locals: Vec<Slot> = locals.iter().map(|local| self.unset(local.ty)).collect();
        self.state.memory.variables.extend(args.into_iter().map(Slot::holding).chain(locals));
        let frame = Frame { function, base, depth: self.frame.depth + 1, entry: Rc::new(self.state.memory.clone()) };
        std::mem::replace(&mut self.frame, frame)
    }

    pub(super) fn run_body(&mut self) -> Encoded<()> {
        let function: &Function = &self.program.functions[self.frame.function];
        self.block(&function.body)?;
        self.name_memory();
        if let Some(result) = function.result {
            let set: Term = self.state.memory.load(self.terms, self.frame.base + result).set;
            self.check(CheckKind::UnsetResult, function.end, set);
        }
        self.check_all(CheckKind::Ensures, &function.ensures)
    }

    /// Gives an axiomatic memory a name, as figure 4 of [BDD] does.
    pub(super) fn name_memory(&mut self) {
        if let Some((vocabulary, memory)) = &mut self.state.memory.axiomatic {
            let name: Term = vocabulary.constant(self.terms, &format!("m{}", self.definitions.len() + 1));
            self.definitions.push(self.terms.eq(name, std::mem::replace(memory, name)));
        }
    }
}
