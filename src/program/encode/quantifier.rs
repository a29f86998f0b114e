//! Quantifiers and the length of a list.

use super::cases::Cases;
use super::expression::sum;
use super::heap::Reach;
use super::{Encoded, Encoder, cases::Case, guards};
use crate::logic::{Sort, Term};
use crate::program::ast::{CheckKind, Expr, ExprKind};

impl<'a> Encoder<'a> {
    /// The cells of a list. Those of `old(L)` are the ones that it reached on entry.
    fn members(&mut self, list: &'a Expr) -> Encoded<Vec<Case>> {
        if let ExprKind::Old(inner) = &list.kind {
            return self.on_entry(|this| this.members(inner));
        }
        let start: Cases = self.scalar(list)?;
        let link: Option<usize> = list.ty.record().and_then(|record| self.program.records[record].link);
        let (memory, terms) = self.reading();
        let reach: Reach = memory.reach(terms, &start, link);
        for (kind, fails) in [(CheckKind::Unset, reach.unset), (CheckKind::Cycle, reach.cyclic)] {
            let holds: Term = self.terms.not(fails);
            self.check(kind, list.span, holds);
        }
        Ok(reach.members)
    }

    pub(super) fn list_length(&mut self, list: &'a Expr) -> Encoded<Cases> {
        let one: Cases = self.terms.int(1).into();
        let mut length: Cases = self.terms.int(0).into();
        for member in self.members(list)? {
            self.step()?;
            let longer: Cases = length.combine(self.terms, &one, sum);
            length = Cases::merge(self.terms, member.guard, &longer, &length);
        }
        Ok(length)
    }

    /// Every instance is evaluated, so a check in any of them may fail.
    pub(super) fn quantified(&mut self, universal: bool, list: Option<&'a Expr>, body: &'a Expr) -> Encoded<Term> {
        let always = |value: Term| Case { value, guard: Term::TRUE };
        let range: Vec<Case> = match list {
            Some(list) => self.members(list)?,
            None if self.mode.quantifiers => return self.over_integers(universal, body),
            None => {
                self.encoding.approximate = true;
                let arbitrary: Term = self.fresh("k", Sort::INT);
                (0..self.longest as i64).map(|index| self.terms.int(index)).chain([arbitrary]).map(always).collect()
            }
        };
        let mut parts: Vec<Term> = vec![];
        for member in range {
            let holds: Term = self.instance(member, body)?;
            parts.push(guards::choose(self.terms, member.guard, holds, Term::truth(universal)));
        }
        Ok(if universal { self.terms.and(&parts) } else { self.terms.or(&parts) })
    }

    fn instance(&mut self, member: Case, body: &'a Expr) -> Encoded<Term> {
        self.step()?;
        self.bound.push(member.value.into());
        let holds: Term = self.guarded(member.guard, body)?;
        self.bound.pop();
        Ok(holds)
    }

    /// The checks in the body are made at an arbitrary integer, and its value is taken at a variable.
    fn over_integers(&mut self, universal: bool, body: &'a Expr) -> Encoded<Term> {
        if self.bound.iter().all(|outer| self.terms.is_closed(outer.all()[0].value)) {
            let arbitrary: Term = self.fresh("k", Sort::INT);
            self.instance(Case { value: arbitrary, guard: Term::TRUE }, body)?;
        }
        let (checked, variable): (usize, Term) =
            (self.failures.len(), self.terms.var(self.bound.len() as u32, Sort::INT));
        let holds: Term = self.instance(Case { value: variable, guard: Term::TRUE }, body)?;
        self.failures.truncate(checked);
        // One binder for directly nested variables lets a trigger cover them all.
        let mut matrix: Term = self.terms.literal(holds, universal);
        let mut variables: Vec<Term> = vec![variable];
        if let Some(inner) = self.terms.as_quantifier(matrix) {
            variables.extend(inner.vars);
            matrix = inner.body;
        }
        let all: Term = self.terms.forall(&variables, matrix, &[]);
        Ok(self.terms.literal(all, universal))
    }
}
