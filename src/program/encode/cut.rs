//! Modular reasoning, as in [THESIS] chapter 2: a loop is cut at its invariants, and a call is replaced by the callee's
//! contract. What they may change gets arbitrary values, of which only the specification is assumed.

use super::axioms::constant;
use super::cases::Cases;
use super::entry::sort_of;
use super::value::{Elements, Slot, Value};
use super::{Encoded, Encoder, State, guards};
use crate::logic::{Sort, Term};
use crate::program::ast::{CheckKind, Declared, Expr, Function, Loop, Type};
use crate::program::effects::Effects;

impl<'a> Encoder<'a> {
    pub(super) fn cut(&mut self, repeated: &'a Loop) -> Encoded<()> {
        self.check_all(CheckKind::InvariantOnEntry, &repeated.invariants)?;
        self.havoc(&self.summaries.of_loop(repeated));
        self.assume_all(&repeated.invariants)?;
        let condition: Term = self.formula(&repeated.condition)?;
        let exit: State = self.fork(condition).otherwise;
        self.block(&repeated.body)?;
        self.check_all(CheckKind::InvariantKept, &repeated.invariants)?;
        self.state = exit;
        Ok(())
    }

    /// Stands for the body of the function just entered.
    pub(super) fn apply_contract(&mut self) -> Encoded<()> {
        let function: &Function = &self.program.functions[self.frame.function];
        self.havoc(&self.summaries.functions[self.frame.function]);
        if let Some(result) = function.result {
            let value: Value = self.arbitrary(&function.name, function.variables[result].ty);
            self.state.memory.store(self.terms, self.frame.base + result, value);
        }
        self.assume_all(&function.ensures)
    }

    /// Assumes clauses that were checked elsewhere, and so also that evaluating them goes well.
    fn assume_all(&mut self, clauses: &'a [Expr]) -> Encoded<()> {
        for clause in clauses {
            let checked: usize = self.failures.len();
            let holds: Term = self.formula(clause)?;
            self.assume(holds);
            for (_, fails) in self.failures.split_off(checked) {
                let passes: Term = self.terms.not(fails);
                self.assume(passes);
            }
        }
        Ok(())
    }

    fn havoc(&mut self, effects: &Effects<'_>) {
        let variables: &[Declared] = &self.program.functions[self.frame.function].variables;
        for &variable in effects.variables.union(&effects.elements) {
            let mut slot: Slot = self.state.memory.load(self.terms, self.frame.base + variable);
            let declared: &Declared = &variables[variable];
            match declared.ty.element() {
                Some(element) if !effects.variables.contains(&variable) => {
                    slot.value.elements = Some(match slot.value.elements {
                        Some(Elements::Listed(old)) => Elements::Listed(
                            old.iter().map(|_| self.arbitrary(&declared.name, element).scalar).collect(),
                        ),
                        _ => self.arbitrary_elements(&declared.name, element),
                    });
                }
                _ => slot = self.overwritten(declared, slot.set),
            }
            self.state.memory.variables[self.frame.base + variable] = slot;
        }
        for &(record, field) in &effects.fields {
            for address in self.state.memory.heap.addresses(record) {
                let set: Term = self.state.memory.heap.slot(address, field).map_or(Term::FALSE, |slot| slot.set);
                let new: Slot = self.overwritten(&self.program.records[record].fields[field], set);
                if let Some(slot) = self.state.memory.heap.slot(address, field) {
                    *slot = new;
                }
            }
        }
    }

    /// What was set stays set.
    fn overwritten(&mut self, declared: &Declared, set: Term) -> Slot {
        let since: Term =
            if set == Term::TRUE { set } else { self.fresh(&format!("{}_set", declared.name), Sort::BOOL) };
        Slot { value: self.arbitrary(&declared.name, declared.ty), set: guards::or(self.terms, set, since) }
    }

    pub(super) fn fresh(&mut self, name: &str, sort: Sort) -> Term {
        constant(self.terms, &format!("{name}__{}", self.terms.symbol_count()), sort)
    }

    pub(super) fn arbitrary(&mut self, name: &str, ty: Type) -> Value {
        if let Type::Pointer(record) = ty {
            let mut pointer: Cases = self.state.memory.null(self.terms);
            for address in self.state.memory.heap.addresses(record) {
                let (chosen, cell): (Term, Cases) =
                    (self.fresh(name, Sort::BOOL), self.terms.int(address as i64).into());
                pointer = Cases::merge(self.terms, chosen, &cell, &pointer);
            }
            return pointer.into();
        }
        let Some(element) = ty.element() else { return self.fresh(name, sort_of(ty)).into() };
        let (zero, length): (Term, Term) = (self.terms.int(0), self.fresh(&format!("{name}_length"), Sort::INT));
        let natural: Term = self.terms.le(zero, length);
        self.assume(natural);
        Value { scalar: length.into(), elements: Some(self.arbitrary_elements(name, element)) }
    }

    fn arbitrary_elements(&mut self, name: &str, element: Type) -> Elements {
        let sort: Sort = self.terms.array_sort(Sort::INT, sort_of(element));
        Elements::Theory(self.fresh(name, sort))
    }
}
