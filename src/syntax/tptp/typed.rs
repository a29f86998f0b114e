//! Monomorphic tff. A formula may stand where a term of type `$o` does.

use super::symbols::{Position, Translator};
use super::{spell, unescape};
use crate::logic::{Args, Sort, SortKind, Term, deep};
use crate::syntax::error::{Fault, Parsed, quote};
use tptp::common::UntypedAtom;
use tptp::tfx::{self, AtomicType, LogicFormula, UnitFormula, UnitaryFormula, UnitaryTerm, UnitaryType};

impl<'a> Translator<'a> {
    /// Nothing for a declaration.
    pub(super) fn tff(&mut self, formula: &tfx::Formula<'a>) -> Parsed<Option<Term>> {
        match formula {
            tfx::Formula::AtomTyping(typing) => self.typing(typing).map(|()| None),
            tfx::Formula::Logic(logic) => {
                let formula: Term = self.logic(logic, Position::Formula)?;
                self.expect("", formula, Sort::BOOL).map(Some)
            }
        }
    }

    fn polymorphic(&self, piece: &str) -> Fault {
        self.fault(piece, "polymorphic types are not supported; Coppice reads monomorphic tff")
    }

    fn typing(&mut self, mut typing: &tfx::AtomTyping<'a>) -> Parsed<()> {
        let (name, top): (&str, &tfx::TopLevelType<'a>) = loop {
            match typing {
                tfx::AtomTyping::Parenthesised(inner) => typing = inner,
                tfx::AtomTyping::Typing(UntypedAtom::Constant(constant), top) => break (spell(&constant.0.0), top),
                tfx::AtomTyping::Typing(UntypedAtom::System(_), _) => return Err(self.system_symbol()),
            }
        };
        let mut compound: &tfx::NonAtomicType<'a> = match top {
            tfx::TopLevelType::NonAtomic(compound) => compound,
            tfx::TopLevelType::Atomic(atomic) if atomic.to_string() == "$tType" => {
                let new_sort = || self.terms.new_sort(SortKind::Free, &unescape(name), &[]);
                self.symbols.sorts.entry(name.into()).or_insert_with(new_sort);
                return Ok(());
            }
            tfx::TopLevelType::Atomic(atomic) => {
                return self.sort(atomic).and_then(|sort| self.declare(name, &[], sort));
            }
        };
        let mapping: &tfx::MappingType<'a> = loop {
            match compound {
                tfx::NonAtomicType::Parenthesised(inner) => compound = inner,
                tfx::NonAtomicType::Mapping(mapping) => break mapping,
                tfx::NonAtomicType::Quantified(_) => return Err(self.polymorphic(name)),
            }
        };
        let mut params: Vec<Sort> = vec![];
        let mut factors: Vec<&UnitaryType<'a>> = vec![&mapping.domain];
        while let Some(factor) = factors.pop() {
            match factor {
                UnitaryType::Atomic(atomic) => params.push(self.sort(atomic)?),
                UnitaryType::Product(product) => factors.extend(product.0.iter().rev()),
            }
        }
        let result: Sort = self.sort(&mapping.range)?;
        self.declare(name, &params, result)
    }

    fn sort(&mut self, atomic: &AtomicType<'a>) -> Parsed<Sort> {
        let name: &str = match atomic {
            AtomicType::Defined(defined) => defined.0.0.0.0,
            AtomicType::Variable(variable) => return Err(self.polymorphic(variable.0.0)),
            AtomicType::Function(functor, _) => return Err(self.polymorphic(spell(&functor.0))),
            AtomicType::Constant(constant) => {
                let name: &str = spell(&constant.0.0);
                let undeclared = || self.fault(name, format!("the type {} is not declared", quote(name)));
                return self.symbols.sorts.get(name).copied().ok_or_else(undeclared);
            }
        };
        let fractions: &'static str = match name {
            "o" | "oType" => return Ok(Sort::BOOL),
            "i" | "iType" => return Ok(self.symbols.individual),
            "int" => return Ok(Sort::INT),
            "rat" => "$rat",
            "real" => "$real",
            "tType" => return Err(self.polymorphic(name)),
            _ => return Err(self.fault(name, format!("unknown type {}", quote(&format!("${name}"))))),
        };
        if *self.symbols.fractions.get_or_insert(fractions) != fractions {
            return Err(self.fault(name, "a problem with both `$rat` and `$real` is not supported"));
        }
        Ok(Sort::REAL)
    }

    fn logic(&mut self, formula: &LogicFormula<'a>, position: Position) -> Parsed<Term> {
        deep(|| match formula {
            LogicFormula::Unary(unary) => self.unary(unary),
            LogicFormula::Unitary(unitary) => self.unitary(unitary, position),
            LogicFormula::DefinedInfix(infix) => self.infix(&infix.left, &infix.right, true),
            LogicFormula::Binary(tfx::BinaryFormula::Assoc(tfx::BinaryAssoc::And(and))) => {
                self.units(&and.0).map(|parts| self.terms.and(&parts))
            }
            LogicFormula::Binary(tfx::BinaryFormula::Assoc(tfx::BinaryAssoc::Or(or))) => {
                self.units(&or.0).map(|parts| self.terms.or(&parts))
            }
            LogicFormula::Binary(tfx::BinaryFormula::Nonassoc(binary)) => {
                let (left, right) = (self.unit(&binary.left)?, self.unit(&binary.right)?);
                Ok(self.connect(&binary.op, left, right))
            }
        })
    }

    fn units(&mut self, parts: &[UnitFormula<'a>]) -> Parsed<Args> {
        parts.iter().map(|part| self.unit(part)).collect()
    }

    fn unit(&mut self, formula: &UnitFormula<'a>) -> Parsed<Term> {
        let formula: Term = deep(|| match formula {
            UnitFormula::Unitary(unitary) => self.unitary(unitary, Position::Formula),
            UnitFormula::Unary(unary) => self.unary(unary),
            UnitFormula::DefinedInfix(infix) => self.infix(&infix.left, &infix.right, true),
        })?;
        self.expect("", formula, Sort::BOOL)
    }

    fn unary(&mut self, formula: &tfx::UnaryFormula<'a>) -> Parsed<Term> {
        let mut prefix: &tfx::PrefixUnary<'a> = match formula {
            tfx::UnaryFormula::Infix(infix) => return self.infix(&infix.left, &infix.right, false),
            tfx::UnaryFormula::Prefix(prefix) => prefix,
        };
        let mut positive: bool = false;
        let operand: Term = loop {
            match &*prefix.formula {
                tfx::PreunitFormula::Prefix(inner) => (prefix, positive) = (inner, !positive),
                tfx::PreunitFormula::Unitary(unitary) => break self.unitary(unitary, Position::Formula)?,
            }
        };
        self.expect("", operand, Sort::BOOL).map(|operand| self.terms.literal(operand, positive))
    }

    fn unitary(&mut self, formula: &UnitaryFormula<'a>, position: Position) -> Parsed<Term> {
        let quantified: &tfx::QuantifiedFormula<'a> = match formula {
            UnitaryFormula::Atomic(atomic) => return self.atomic(atomic, position),
            UnitaryFormula::Variable(variable) => return self.variable(variable.0.0),
            UnitaryFormula::Logic(logic) => return self.logic(logic, position),
            UnitaryFormula::Quantified(quantified) => quantified,
        };
        let mut bound: Vec<(&'a str, Sort)> = vec![];
        for variable in &quantified.bound.0 {
            bound.push(match variable {
                tfx::Variable::Typed(typed) => (typed.variable.0.0, self.sort(&typed.typ)?),
                tfx::Variable::Untyped(variable) => (variable.0.0, self.symbols.individual),
            });
        }
        self.quantify(&quantified.quantifier, &bound, |inner| inner.unit(&quantified.formula))
    }

    fn infix(&mut self, left: &UnitaryTerm<'a>, right: &UnitaryTerm<'a>, positive: bool) -> Parsed<Term> {
        let mut side = |side: &UnitaryTerm<'a>| match side {
            UnitaryTerm::Atomic(atomic) => self.atomic(atomic, Position::Term),
            UnitaryTerm::Defined(defined) => self.defined_term(defined),
            UnitaryTerm::Variable(variable) => self.variable(variable.0.0),
            UnitaryTerm::Logic(logic) => self.logic(logic, Position::Term),
        };
        let (left, right) = (side(left)?, side(right)?);
        self.equation(left, right, positive)
    }

    fn atomic(&mut self, atomic: &tfx::AtomicFormula<'a>, position: Position) -> Parsed<Term> {
        match atomic {
            tfx::AtomicFormula::System(_) => Err(self.system_symbol()),
            tfx::AtomicFormula::Plain(tfx::PlainAtomic::Constant(constant)) => {
                self.apply(spell(&constant.0.0), &[], position)
            }
            tfx::AtomicFormula::Plain(tfx::PlainAtomic::Function(functor, arguments)) => {
                let args: Args =
                    arguments.0.iter().map(|it| self.argument(it, Position::Term)).collect::<Parsed<_>>()?;
                self.apply(spell(&functor.0), &args, position)
            }
            tfx::AtomicFormula::Defined(defined) => match &defined.0 {
                tfx::DefinedPlain::Constant(constant) => self.defined(&constant.0, &[]),
                tfx::DefinedPlain::Function(functor, arguments) => {
                    let is_ite: bool = functor.0.0.0.0 == "ite";
                    let positions = if is_ite { [Position::Formula, position] } else { [Position::Term; 2] };
                    let args: Args = (arguments.0.iter().enumerate())
                        .map(|(index, it)| self.argument(it, positions[index.min(1)]))
                        .collect::<Parsed<_>>()?;
                    self.defined(functor, &args)
                }
            },
        }
    }

    fn argument(&mut self, argument: &tfx::Term<'a>, position: Position) -> Parsed<Term> {
        match argument {
            tfx::Term::Logic(logic) => self.logic(logic, position),
            tfx::Term::Defined(defined) => self.defined_term(defined),
        }
    }
}
