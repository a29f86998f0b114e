//! Checks one step. A step concludes a clause: formulas read as their disjunction, whose free variables are universal.
//!
//! Three forms refute the negation of the clause. Every other rule computes a clause, all of which the step's must hold.

use super::congruence::Closure;
use super::farkas::Farkas;
use super::fresh::Freshness;
use super::quantifiers::{self, Renaming};
use super::resolution::Propagation;
use super::rewrite::RULES;
use super::towers::Towers;
use super::{Checked, connectives, datatypes, polynomial, symmetry};
use crate::logic::{Args, Set, Sort, Term, Terms};
use smallvec::smallvec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Resolution,
    Congruence,
    Farkas,
    Input,
    Part,
    Parts,
    Differ,
    Replace,
    Polynomial,
    Instance,
    Substitute,
    Generalize,
    Skolem,
    Define,
    Extensionality,
    Selector,
    Tester,
    Construct,
    Cases,
    Acyclic,
    Symmetry,
    Tower,
    Lift,
    /// The rule with this position in the rule file.
    Rewrite(usize),
}

pub(super) const BUILT_IN: [(&str, Form); 23] = [
    ("resolution", Form::Resolution),
    ("congruence", Form::Congruence),
    ("farkas", Form::Farkas),
    ("input", Form::Input),
    ("part", Form::Part),
    ("parts", Form::Parts),
    ("differ", Form::Differ),
    ("replace", Form::Replace),
    ("polynomial", Form::Polynomial),
    ("instance", Form::Instance),
    ("substitute", Form::Substitute),
    ("generalize", Form::Generalize),
    ("skolem", Form::Skolem),
    ("define", Form::Define),
    ("extensionality", Form::Extensionality),
    ("selector", Form::Selector),
    ("tester", Form::Tester),
    ("construct", Form::Construct),
    ("cases", Form::Cases),
    ("acyclic", Form::Acyclic),
    ("symmetry", Form::Symmetry),
    ("tower", Form::Tower),
    ("lift", Form::Lift),
];

impl Form {
    pub(crate) fn named(word: &[u8]) -> Option<Self> {
        let built_in: Option<Self> = BUILT_IN.iter().find(|entry| entry.0.as_bytes() == word).map(|entry| entry.1);
        built_in.or_else(|| RULES.iter().position(|rule| rule.name.as_bytes() == word).map(Self::Rewrite))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rewrite(position) => &RULES[position].name,
            _ => BUILT_IN.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0),
        }
    }
}

pub(crate) struct Checker {
    inputs: Set<Term>,
    has_renamed_inputs: bool,
    /// The inputs, until their symmetry has been used.
    unbroken: Option<Vec<Term>>,
    propagation: Propagation,
    pub(crate) closure: Closure,
    pub(crate) farkas: Farkas,
    freshness: Freshness,
    renaming: Renaming,
    towers: Towers,
}

impl Checker {
    /// `inputs` are the formulas of the problem. They hold no fresh symbol whose index is `first_fresh` or more.
    pub(crate) fn new(inputs: &[Term], first_fresh: usize) -> Self {
        Self {
            inputs: inputs.iter().copied().collect(),
            has_renamed_inputs: false,
            unbroken: Some(inputs.to_vec()),
            propagation: Propagation::default(),
            closure: Closure::default(),
            farkas: Farkas::default(),
            freshness: Freshness::new(first_fresh),
            renaming: Renaming::default(),
            towers: Towers::default(),
        }
    }

    pub(crate) fn check(
        &mut self,
        terms: &mut Terms,
        form: Form,
        args: &[Term],
        premises: &[&[Term]],
        clause: &[Term],
    ) -> Checked<()> {
        if clause.iter().any(|&literal| terms.sort(literal) != Sort::BOOL) {
            return Err("a literal is not a formula".into());
        }
        let (holds, otherwise): (bool, &'static str) = match (form, args, premises) {
            (Form::Resolution, [], _) => {
                (self.propagation.refutes(terms, premises, clause), "unit propagation finds no conflict")
            }
            (Form::Congruence, [], _) => {
                (self.closure.refutes(terms, premises, clause, usize::MAX), "congruence closure finds no conflict")
            }
            (Form::Farkas, _, []) => (self.farkas.refutes(terms, args, clause)?, "the sum is no contradiction"),
            _ => {
                let proved: Args = self.conclude(terms, form, args, premises)?;
                return self.weaken(terms, &proved, clause);
            }
        };
        if holds { Ok(()) } else { Err(otherwise.into()) }
    }

    /// The clause that a rule computes. A rule that gives a fresh symbol its meaning does so once.
    pub(crate) fn conclude(
        &mut self,
        terms: &mut Terms,
        form: Form,
        args: &[Term],
        premises: &[&[Term]],
    ) -> Checked<Args> {
        match (form, args, premises) {
            (Form::Input, &[formula], []) => self.input(terms, formula),
            (Form::Part, &[whole, part], []) => connectives::part(terms, whole, part),
            (Form::Parts, &[whole], []) => connectives::parts(terms, whole),
            (Form::Differ, &[whole, left, right], []) => connectives::differ(terms, whole, left, right),
            (Form::Replace, &[term, ref others @ ..], []) => connectives::replace(terms, term, others),
            (Form::Polynomial, &[left, right], []) => polynomial::identity(terms, left, right),
            (Form::Instance, &[formula, ref values @ ..], []) => quantifiers::instance(terms, formula, values),
            (Form::Substitute, _, &[premise]) => quantifiers::substitute(terms, premise, args),
            (Form::Generalize, &[formula], &[premise]) => quantifiers::generalize(terms, premise, formula),
            (Form::Skolem, &[formula, ref witnesses @ ..], []) => self.freshness.skolem(terms, formula, witnesses),
            (Form::Define, &[name, meaning], []) => self.freshness.define(terms, name, meaning),
            (Form::Extensionality, &[left, right, at], []) => self.freshness.extensionality(terms, left, right, at),
            (Form::Selector, &[term], []) => datatypes::selector(terms, term),
            (Form::Tester, &[test], []) => datatypes::tester(terms, test),
            (Form::Construct, &[test], []) => datatypes::construct(terms, test),
            (Form::Cases, &[term], []) => datatypes::cases(terms, term),
            (Form::Acyclic, _, []) => datatypes::acyclic(terms, args),
            (Form::Symmetry, _, []) => {
                symmetry::precedence(terms, &self.unbroken.take().ok_or("the rule was used before")?, args)
            }
            // The premises of these two only keep the steps that made their tables in a trimmed proof.
            (Form::Tower, &[tower, ref subtowers @ ..], _) => self.towers.tower(terms, tower, subtowers),
            (Form::Lift, &[atom, tower], _) => self.towers.lift(terms, atom, tower),
            (Form::Rewrite(position), _, []) => RULES[position].conclude(terms, args),
            _ => Err("the number of arguments or premises is wrong".into()),
        }
    }

    /// Whether `clause` has every literal of `part` but `false`.
    pub(crate) fn includes(&mut self, terms: &Terms, clause: &[Term], part: &[Term]) -> bool {
        self.propagation.includes(terms, clause, part)
    }

    fn input(&mut self, terms: &mut Terms, formula: Term) -> Checked<Args> {
        if !self.inputs.contains(&formula) {
            if !std::mem::replace(&mut self.has_renamed_inputs, true) {
                let renamed: Vec<Term> = self.inputs.iter().map(|&input| self.renaming.normal(terms, input)).collect();
                self.inputs.extend(renamed);
            }
            if !self.inputs.contains(&self.renaming.normal(terms, formula)) {
                return Err(format!("the problem does not assert {}", terms.show(formula)).into());
            }
        }
        Ok(smallvec![formula])
    }

    /// Bound variables may differ, since the prover and the kernel rename them apart independently.
    fn weaken(&mut self, terms: &mut Terms, proved: &[Term], clause: &[Term]) -> Checked<()> {
        if self.includes(terms, clause, proved) {
            return Ok(());
        }
        let stated: Set<Term> = clause.iter().map(|&literal| self.renaming.normal(terms, literal)).collect();
        for &literal in proved {
            let normal: Term = self.renaming.normal(terms, literal);
            if normal != Term::FALSE && !stated.contains(&normal) {
                return Err(format!("the clause lacks {}", terms.show(literal)).into());
            }
        }
        Ok(())
    }
}
