//! cnf and fof, in which every term is an individual. A number there is an individual that differs from the others.

use super::spell;
use super::symbols::{Position, Translator};
use crate::logic::{Args, Sort, Term, deep};
use crate::syntax::error::Parsed;
use tptp::{cnf, common, fof};

impl<'a> Translator<'a> {
    pub(super) fn clause(&mut self, clause: &cnf::Formula<'a>) -> Parsed<Term> {
        let (cnf::Formula::Disjunction(disjunction) | cnf::Formula::Parenthesised(disjunction)) = clause;
        self.implicit = Some(Args::new());
        let mut literals = Args::new();
        for literal in &disjunction.0 {
            literals.push(match literal {
                cnf::Literal::Atomic(atom) => self.fof_atom(atom)?,
                cnf::Literal::NegatedAtomic(atom) => self.fof_atom(atom).map(|atom| self.terms.not(atom))?,
                cnf::Literal::Infix(infix) => self.fof_equation(&infix.left, &infix.right, false)?,
            });
        }
        let (variables, body) = (self.implicit.take().unwrap_or_default(), self.terms.or(&literals));
        Ok(self.close(&variables, body))
    }

    pub(super) fn fof(&mut self, formula: &fof::LogicFormula<'a>) -> Parsed<Term> {
        let binary: &fof::BinaryFormula<'a> = match formula {
            fof::LogicFormula::Binary(binary) => binary,
            fof::LogicFormula::Unary(unary) => return self.fof_unary(unary),
            fof::LogicFormula::Unitary(unitary) => return self.fof_unitary(unitary),
        };
        let mut parts =
            |parts: &[fof::UnitFormula<'a>]| parts.iter().map(|part| self.fof_unit(part)).collect::<Parsed<Args>>();
        match binary {
            fof::BinaryFormula::Assoc(fof::BinaryAssoc::And(and)) => parts(&and.0).map(|parts| self.terms.and(&parts)),
            fof::BinaryFormula::Assoc(fof::BinaryAssoc::Or(or)) => parts(&or.0).map(|parts| self.terms.or(&parts)),
            fof::BinaryFormula::Nonassoc(binary) => {
                let (left, right) = (self.fof_unit(&binary.left)?, self.fof_unit(&binary.right)?);
                Ok(self.connect(&binary.op, left, right))
            }
        }
    }

    fn fof_unit(&mut self, formula: &fof::UnitFormula<'a>) -> Parsed<Term> {
        deep(|| match formula {
            fof::UnitFormula::Unitary(unitary) => self.fof_unitary(unitary),
            fof::UnitFormula::Unary(unary) => self.fof_unary(unary),
        })
    }

    fn fof_unary(&mut self, formula: &fof::UnaryFormula<'a>) -> Parsed<Term> {
        match formula {
            fof::UnaryFormula::Unary(_, negated) => self.fof_unit(negated).map(|negated| self.terms.not(negated)),
            fof::UnaryFormula::InfixUnary(infix) => self.fof_equation(&infix.left, &infix.right, false),
        }
    }

    fn fof_unitary(&mut self, formula: &fof::UnitaryFormula<'a>) -> Parsed<Term> {
        match formula {
            fof::UnitaryFormula::Atomic(atom) => self.fof_atom(atom),
            fof::UnitaryFormula::Parenthesised(inner) => deep(|| self.fof(inner)),
            fof::UnitaryFormula::Quantified(quantified) => {
                let bound: Vec<(&str, Sort)> =
                    quantified.bound.0.iter().map(|it| (it.0.0, self.symbols.individual)).collect();
                self.quantify(&quantified.quantifier, &bound, |inner| inner.fof_unit(&quantified.formula))
            }
        }
    }

    fn fof_atom(&mut self, atom: &fof::AtomicFormula<'a>) -> Parsed<Term> {
        let term: Term = match atom {
            fof::AtomicFormula::Plain(plain) => self.fof_plain(&plain.0, Position::Formula)?,
            fof::AtomicFormula::System(_) => return Err(self.system_symbol()),
            fof::AtomicFormula::Defined(fof::DefinedAtomicFormula::Plain(plain)) => self.fof_defined(&plain.0)?,
            fof::AtomicFormula::Defined(fof::DefinedAtomicFormula::Infix(infix)) => {
                self.fof_equation(&infix.left, &infix.right, true)?
            }
        };
        self.expect("", term, Sort::BOOL)
    }

    fn fof_equation(&mut self, left: &fof::Term<'a>, right: &fof::Term<'a>, positive: bool) -> Parsed<Term> {
        let (left, right) = (self.fof_term(left)?, self.fof_term(right)?);
        self.equation(left, right, positive)
    }

    fn fof_term(&mut self, term: &fof::Term<'a>) -> Parsed<Term> {
        let function: &fof::FunctionTerm<'a> = match term {
            fof::Term::Variable(variable) => return self.variable(variable.0.0),
            fof::Term::Function(function) => function,
        };
        match function {
            fof::FunctionTerm::Plain(plain) => self.fof_plain(plain, Position::Term),
            fof::FunctionTerm::System(_) => Err(self.system_symbol()),
            fof::FunctionTerm::Defined(fof::DefinedTerm::Atomic(atomic)) => self.fof_defined(&atomic.0),
            fof::FunctionTerm::Defined(fof::DefinedTerm::Defined(common::DefinedTerm::Number(number))) => {
                self.rational(number).map(|value| self.value(value.to_string()))
            }
            fof::FunctionTerm::Defined(fof::DefinedTerm::Defined(object)) => self.defined_term(object),
        }
    }

    fn fof_arguments(&mut self, arguments: &fof::Arguments<'a>) -> Parsed<Args> {
        deep(|| arguments.0.iter().map(|argument| self.fof_term(argument)).collect())
    }

    fn fof_plain(&mut self, term: &fof::PlainTerm<'a>, position: Position) -> Parsed<Term> {
        match term {
            fof::PlainTerm::Constant(constant) => self.apply(spell(&constant.0.0), &[], position),
            fof::PlainTerm::Function(functor, arguments) => {
                let args: Args = self.fof_arguments(arguments)?;
                self.apply(spell(&functor.0), &args, position)
            }
        }
    }

    fn fof_defined(&mut self, term: &fof::DefinedPlainTerm<'a>) -> Parsed<Term> {
        match term {
            fof::DefinedPlainTerm::Constant(constant) => self.defined(&constant.0, &[]),
            fof::DefinedPlainTerm::Function(functor, arguments) => {
                let args: Args = self.fof_arguments(arguments)?;
                self.defined(functor, &args)
            }
        }
    }
}
