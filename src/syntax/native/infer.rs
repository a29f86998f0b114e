//! Sort inference for the native syntax, which declares nothing.
//!
//! Expressions are first recorded as a draft, whose every position has a slot in a union-find structure. Once all
//! files are read, each class of slots has its sort and the draft becomes terms.

use crate::logic::{Args, Budget, Label, Map, Op, Origin, Rational, Sort, Symbol, SymbolKind, Term, Terms, handle};
use crate::syntax::error::{ReadError, overlong_number};
use smallvec::SmallVec;

handle!(Slot);
handle!(Expression);
handle!(Function);
handle!(Variable);

/// What is known of a slot's sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    Nothing,
    Number,
    Sort(Sort),
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Apply(Function),
    Variable(Variable),
    Number(Box<Rational>),
    /// The body, and then the variables.
    Forall(Box<Origin>),
    Operator(Op),
    Negate,
}

#[derive(Debug)]
struct Node {
    form: Form,
    slot: Slot,
    /// Where its arguments end in `Draft::args`.
    end: u32,
}

#[derive(Debug)]
pub(super) struct Signature {
    name: Box<str>,
    /// The slots of the parameters follow that of the result.
    pub(super) result: Slot,
    pub(super) arity: usize,
    symbol: Option<Symbol>,
}

#[derive(Debug, Default)]
pub(super) struct Draft {
    parents: Vec<Slot>,
    known: Vec<Known>,
    nodes: Vec<Node>,
    args: Vec<Expression>,
    functions: Vec<Signature>,
    /// The index of each variable.
    pub(super) depths: Vec<u32>,
    /// Without arithmetic, numerals are merely constants that differ.
    pub(super) has_arithmetic: bool,
}

impl Draft {
    pub(super) fn slot(&mut self, known: Known) -> Slot {
        let slot = Slot::at(self.parents.len());
        self.parents.push(slot);
        self.known.push(known);
        slot
    }

    fn root(&mut self, mut slot: Slot) -> Slot {
        while self.parents[slot.index()] != slot {
            self.parents[slot.index()] = self.parents[self.parents[slot.index()].index()];
            slot = self.parents[slot.index()];
        }
        slot
    }

    /// Gives two slots one sort, or else says what each has.
    pub(super) fn unify(&mut self, left: Slot, right: Slot) -> Result<(), [Known; 2]> {
        let (left, right) = (self.root(left), self.root(right));
        let both: Known = match [left, right].map(|slot| self.known[slot.index()]) {
            [Known::Nothing, other] | [other, Known::Nothing] => other,
            [one, other] if one == other => one,
            [Known::Number, Known::Sort(sort)] | [Known::Sort(sort), Known::Number] if sort.is_numeric() => {
                Known::Sort(sort)
            }
            clash => return Err(clash),
        };
        self.parents[left.max(right).index()] = left.min(right);
        self.known[left.min(right).index()] = both;
        Ok(())
    }

    pub(super) fn function(&mut self, name: &str, arity: usize) -> Function {
        let result: Slot = self.slot(Known::Nothing);
        (0..arity).for_each(|_| _ = self.slot(Known::Nothing));
        self.functions.push(Signature { name: name.into(), result, arity, symbol: None });
        Function::at(self.functions.len() - 1)
    }

    /// A function that a problem in another language has declared.
    pub(super) fn adopt(&mut self, terms: &Terms, symbol: Symbol) -> Function {
        let declaration = terms.symbol(symbol);
        let result: Slot = self.slot(Known::Sort(declaration.result));
        declaration.params.iter().for_each(|&sort| _ = self.slot(Known::Sort(sort)));
        let (name, arity) = (declaration.name[..].into(), declaration.params.len());
        self.functions.push(Signature { name, result, arity, symbol: Some(symbol) });
        Function::at(self.functions.len() - 1)
    }

    pub(super) fn signature(&self, function: Function) -> &Signature {
        &self.functions[function.index()]
    }

    pub(super) fn add(&mut self, form: Form, slot: Slot, args: &[Expression]) -> Expression {
        self.args.extend_from_slice(args);
        self.nodes.push(Node { form, slot, end: self.args.len() as u32 });
        Expression::at(self.nodes.len() - 1)
    }

    pub(super) fn slot_of(&self, expression: Expression) -> Slot {
        self.nodes[expression.index()].slot
    }

    /// The term of each expression. What nothing constrains has the sort `individual`.
    pub(super) fn finish(
        mut self,
        terms: &mut Terms,
        individual: Sort,
        budget: &Budget,
    ) -> Result<Vec<Term>, ReadError> {
        let sorts: Vec<Sort> = (0..self.parents.len())
            .map(|slot| {
                let root: Slot = self.root(Slot::at(slot));
                match self.known[root.index()] {
                    Known::Sort(sort) => sort,
                    Known::Number if self.has_arithmetic => Sort::INT,
                    Known::Number | Known::Nothing => individual,
                }
            })
            .collect();
        let declare = |function: &Signature| -> Symbol {
            let own: &[Sort] = &sorts[function.result.index()..][..=function.arity];
            function.symbol.unwrap_or_else(|| terms.declare(&function.name, &own[1..], own[0], SymbolKind::Free))
        };
        let symbols: Vec<Symbol> = self.functions.iter().map(declare).collect();
        let mut numerals: Map<Rational, Symbol> = Map::default();
        let mut built: Vec<Term> = Vec::with_capacity(self.nodes.len());
        let mut start: usize = 0;
        for Node { form, slot, end } in self.nodes {
            budget.poll()?;
            let args: Args = self.args[start..end as usize].iter().map(|arg| built[arg.index()]).collect();
            let sort: Sort = sorts[slot.index()];
            start = end as usize;
            if let Form::Operator(Op::Mul | Op::Div) = form
                && let Some(cause) = overlong_number(terms, &args)
            {
                return Err(ReadError::new(cause));
            }
            built.push(match form {
                Form::Apply(function) => terms.app(symbols[function.index()], &args),
                Form::Variable(variable) => terms.var(self.depths[variable.index()], sort),
                Form::Number(value) if sort.is_numeric() => terms.number(*value, sort),
                Form::Number(value) => {
                    let declare = |value: &Rational| terms.declare(&value.to_string(), &[], sort, SymbolKind::Value);
                    let symbol: Symbol = *numerals.entry(*value).or_insert_with_key(declare);
                    terms.app(symbol, &[])
                }
                Form::Forall(origin) => {
                    let formula: Term = terms.forall(&args[1..], args[0], &[]);
                    terms.set_label(formula, Label { origin: Some(*origin), ..Label::default() });
                    formula
                }
                Form::Operator(op) => terms.make(op, sort, &args),
                Form::Negate => terms.neg(args[0]),
            });
        }
        Ok(built)
    }
}

pub(super) type Expressions = SmallVec<[Expression; 4]>;
