//! Formulas of the native syntax: operators, variables, and sharing by `#N=` and `#N#`.

use super::Builder;
use super::infer::{Expression, Expressions, Form, Function, Known, Slot, Variable};
use crate::logic::{Map, Op, Rational, Sort, SortKind, deep};
use crate::syntax::error::{Parsed, quote, wrong_arity};
use crate::syntax::sexp::{Forest, Items, Kind, Name, Sexp};

/// These words and the next are no function of the user's, unless they stand between bars.
pub(super) const LOGICAL: [&str; 13] =
    ["true", "false", "not", "and", "or", "->", "<->", "ite", "=", "neq", "distinct", "forall", "exists"];

/// These may still name a constant.
pub(super) const RESERVED: [&str; 14] =
    ["as", "+", "-", "*", "/", "div", "mod", "<", "<=", ">", ">=", "to_int", "to_real", "theory"];

/// What a label stands for, as long as its free variables mean the same.
enum Shared {
    Unfinished,
    Read(Expression, Vec<(Name, Expression)>),
}

/// Reads the formulas of one file.
pub(super) struct Formulas<'a, 'b> {
    pub(super) builder: &'a mut Builder<'b>,
    /// By name.
    functions: Vec<Option<Function>>,
    variables: Vec<Option<Expression>>,
    /// The position of each reference's label.
    targets: Map<usize, usize>,
    shared: Map<usize, Shared>,
    /// The variables that were mentioned inside the unfinished labels.
    mentioned: Vec<(Name, Expression)>,
    open_labels: usize,
    /// The capital variables of the axiom; nothing in the question.
    capitals: Option<Vec<(Name, Expression)>>,
    /// The variables of the formula's own quantifiers, whose indices come after those of the capitals.
    quantified: Vec<Variable>,
    depth: u32,
}

pub(super) fn is_capital(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase())
}

impl<'a, 'b> Formulas<'a, 'b> {
    /// A reference means the label of its own part of the file, the theory or the question, or else the earlier part's.
    pub(super) fn new(builder: &'a mut Builder<'b>, forest: &Forest, parts: &[usize]) -> Parsed<Self> {
        let mut labels: Map<&str, usize> = Map::default();
        let mut targets: Map<usize, usize> = Map::default();
        for &part in parts {
            let of_kind = |kind: Kind| forest.get(part).descendants().filter(move |sexp| sexp.kind() == kind);
            for label in of_kind(Kind::Label) {
                if labels.insert(label_number(label), label.position).is_some_and(|earlier| earlier >= part) {
                    return Err(label.fault(format!("`#{}=` is defined twice", label_number(label))));
                }
            }
            for reference in of_kind(Kind::Reference) {
                let number: &str = label_number(reference);
                let target: usize =
                    *labels.get(number).ok_or_else(|| reference.fault(format!("there is no `#{number}=`")))?;
                targets.insert(reference.position, target);
            }
        }
        let (functions, variables) = (vec![None; forest.name_count()], vec![None; forest.name_count()]);
        let (shared, mentioned, quantified) = Default::default();
        Ok(Self {
            builder,
            functions,
            variables,
            targets,
            shared,
            mentioned,
            open_labels: 0,
            capitals: None,
            quantified,
            depth: 0,
        })
    }

    /// An axiom, closed over its capital variables.
    pub(super) fn axiom(&mut self, sexp: Sexp<'_>) -> Parsed<Expression> {
        let origin = Box::new(sexp.origin());
        self.capitals = Some(vec![]);
        let mut args = Expressions::from_slice(&[self.formula(sexp)?]);
        for (name, variable) in self.capitals.take().unwrap_or_default() {
            self.variables[name.index()] = None;
            args.push(variable);
        }
        for variable in self.quantified.drain(..) {
            self.builder.draft.depths[variable.index()] += args.len() as u32 - 1;
        }
        Ok(if args.len() == 1 {
            args[0]
        } else {
            self.builder.draft.add(Form::Forall(origin), self.builder.truth, &args)
        })
    }

    pub(super) fn negated_question(&mut self, sexp: Sexp<'_>) -> Parsed<Expression> {
        let question: Expression = self.formula(sexp)?;
        Ok(self.not(question))
    }

    fn formula(&mut self, sexp: Sexp<'_>) -> Parsed<Expression> {
        self.typed(sexp, self.builder.truth)
    }

    fn typed(&mut self, sexp: Sexp<'_>, slot: Slot) -> Parsed<Expression> {
        let expression: Expression = self.expression(sexp)?;
        let found: Slot = self.builder.draft.slot_of(expression);
        self.builder.draft.unify(slot, found).map_err(|clash| {
            let [expected, found] = clash.map(|known| match known {
                Known::Sort(Sort::BOOL) => "a formula".into(),
                Known::Sort(sort) => format!("a term of sort {}", self.builder.terms.show_sort(sort)),
                Known::Number | Known::Nothing => "a number".to_string(),
            });
            sexp.fault(format!("expected {expected}, but this is {found}"))
        })?;
        Ok(expression)
    }

    fn expression(&mut self, sexp: Sexp<'_>) -> Parsed<Expression> {
        match sexp.kind() {
            Kind::Symbol | Kind::Quoted => self.atom(sexp),
            Kind::Number => self.number(sexp),
            Kind::List => deep(|| self.compound(sexp)),
            Kind::Label => deep(|| self.labelled(sexp)),
            Kind::Reference => deep(|| self.labelled(sexp.forest.get(self.targets[&sexp.position]))),
            Kind::Keyword | Kind::Bits | Kind::String => Err(sexp.expected("a term")),
        }
    }

    fn labelled(&mut self, label: Sexp<'_>) -> Parsed<Expression> {
        let start: usize = self.mentioned.len();
        let is_in_scope = |variables: &[Option<Expression>], &(name, variable): &(Name, Expression)| -> bool {
            variables[name.index()] == Some(variable)
        };
        let (expression, free) = match self.shared.insert(label.position, Shared::Unfinished) {
            Some(Shared::Unfinished) => return Err(label.fault("this expression contains itself")),
            Some(Shared::Read(expression, free)) if free.iter().all(|it| is_in_scope(&self.variables, it)) => {
                (expression, free)
            }
            _ => {
                self.open_labels += 1;
                let expression: Expression = self.expression(label.forest.get(label.position + 1))?;
                self.open_labels -= 1;
                let mut free: Vec<(Name, Expression)> = self.mentioned.split_off(start);
                free.retain(|it| is_in_scope(&self.variables, it));
                free.sort_unstable();
                free.dedup();
                (expression, free)
            }
        };
        if self.open_labels > 0 {
            self.mentioned.extend_from_slice(&free);
        }
        self.shared.insert(label.position, Shared::Read(expression, free));
        Ok(expression)
    }

    fn atom(&mut self, sexp: Sexp<'_>) -> Parsed<Expression> {
        let name: Name = sexp.symbol()?;
        let variable: Expression = match (self.variables[name.index()], sexp.text().as_bytes()) {
            (Some(variable), _) => variable,
            (_, b"true") => return Ok(self.connective(Op::True, &[])),
            (_, b"false") => return Ok(self.connective(Op::False, &[])),
            (_, [b'-', b'0'..=b'9', ..]) => return self.number(sexp),
            _ if is_capital(sexp.text()) => self.capital(sexp, name)?,
            _ if self.functions[name.index()].is_none() && LOGICAL.contains(&sexp.text()) => {
                return Err(sexp.fault(format!("{} must follow a `(`", quote(sexp.text()))));
            }
            _ => return self.application(sexp, sexp, sexp.items()),
        };
        if self.open_labels > 0 {
            self.mentioned.push((name, variable));
        }
        Ok(variable)
    }

    fn capital(&mut self, sexp: Sexp<'_>, name: Name) -> Parsed<Expression> {
        let Some(index) = self.capitals.as_ref().map(Vec::len) else {
            let name: String = quote(sexp.text());
            return Err(
                sexp.fault(format!("{name} is a variable, since it starts with a capital; a question must bind it"))
            );
        };
        let variable: Expression = self.variable(index as u32);
        self.variables[name.index()] = Some(variable);
        self.capitals.get_or_insert_default().push((name, variable));
        Ok(variable)
    }

    fn variable(&mut self, index: u32) -> Expression {
        let draft = &mut self.builder.draft;
        let (variable, slot) = (Variable::at(draft.depths.len()), draft.slot(Known::Nothing));
        draft.depths.push(index);
        draft.add(Form::Variable(variable), slot, &[])
    }

    fn number(&mut self, sexp: Sexp<'_>) -> Parsed<Expression> {
        let value: Rational = Rational::parse(sexp.text()).ok_or_else(|| sexp.expected("a number"))?;
        let is_whole: bool = sexp.text().bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
        let slot: Slot = if is_whole { self.builder.draft.slot(Known::Number) } else { self.numeric(Some(Sort::REAL)) };
        Ok(self.builder.draft.add(Form::Number(Box::new(value)), slot, &[]))
    }

    fn numeric(&mut self, sort: Option<Sort>) -> Slot {
        self.builder.draft.has_arithmetic = true;
        self.builder.draft.slot(sort.map_or(Known::Number, Known::Sort))
    }

    fn application(&mut self, at: Sexp<'_>, head: Sexp<'_>, items: Items<'_>) -> Parsed<Expression> {
        let (name, count): (Name, usize) = (head.symbol()?, items.clone().count());
        let function: Function =
            *self.functions[name.index()].get_or_insert_with(|| self.builder.function(head.word(), count));
        let (result, arity) =
            (self.builder.draft.signature(function).result, self.builder.draft.signature(function).arity);
        if arity != count {
            return Err(at.fault(wrong_arity(head.word(), arity, count)));
        }
        let slots = (result.index() + 1..).map(Slot::at);
        let args: Expressions = items.zip(slots).map(|(item, slot)| self.typed(item, slot)).collect::<Parsed<_>>()?;
        Ok(self.builder.draft.add(Form::Apply(function), result, &args))
    }

    fn compound(&mut self, sexp: Sexp<'_>) -> Parsed<Expression> {
        self.builder.options.budget.poll()?;
        let mut items: Items<'_> = sexp.items();
        let head: Sexp<'_> = items.next().ok_or_else(|| sexp.expected("a term"))?;
        let word: &str = if head.kind() == Kind::Symbol { head.text() } else { "" };
        let truth: Slot = self.builder.truth;
        let (slot, arity): (Slot, Option<usize>) = match word {
            "forall" | "exists" => return self.quantifier(sexp, items, word == "forall"),
            "ite" => return self.conditional(sexp, items),
            "as" => return self.ascription(sexp, items),
            "and" | "or" => (truth, None),
            "not" => (truth, Some(1)),
            "->" | "<->" => (truth, Some(2)),
            "=" | "neq" => (self.builder.draft.slot(Known::Nothing), Some(2)),
            "distinct" => (self.builder.draft.slot(Known::Nothing), None),
            "+" | "-" | "*" => (self.numeric(None), None),
            "<" | "<=" | ">" | ">=" => (self.numeric(None), Some(2)),
            "/" => (self.numeric(Some(Sort::REAL)), Some(2)),
            "div" | "mod" => (self.numeric(Some(Sort::INT)), Some(2)),
            "to_int" => (self.numeric(Some(Sort::REAL)), Some(1)),
            "to_real" => (self.numeric(Some(Sort::INT)), Some(1)),
            _ => return self.application(sexp, head, items),
        };
        let args: Expressions = items.map(|item| self.typed(item, slot)).collect::<Parsed<_>>()?;
        match arity {
            Some(arity) if arity != args.len() => Err(sexp.fault(wrong_arity(word, arity, args.len()))),
            None if args.is_empty() && slot != truth => Err(sexp.fault(format!("{} needs arguments", quote(word)))),
            _ => Ok(self.operation(word, slot, args)),
        }
    }

    /// The arguments have the sort of `slot`.
    fn operation(&mut self, word: &str, slot: Slot, mut args: Expressions) -> Expression {
        let (op, result): (Op, Slot) = match word {
            "not" => (Op::Not, slot),
            "and" => (Op::And, slot),
            "or" => (Op::Or, slot),
            "->" => {
                args[0] = self.not(args[0]);
                (Op::Or, slot)
            }
            "=" | "<->" => (Op::Eq, self.builder.truth),
            "neq" | "distinct" => (Op::Distinct, self.builder.truth),
            "+" => (Op::Add, slot),
            "-" => {
                let kept: usize = usize::from(args.len() > 1);
                args[kept..].iter_mut().for_each(|arg| *arg = self.builder.draft.add(Form::Negate, slot, &[*arg]));
                (Op::Add, slot)
            }
            "*" => {
                let times =
                    |product: Expression, &arg| self.builder.draft.add(Form::Operator(Op::Mul), slot, &[product, arg]);
                return args[1..].iter().fold(args[0], times);
            }
            "/" => (Op::Div, slot),
            "div" => (Op::IntDiv, slot),
            "mod" => (Op::Mod, slot),
            "to_int" => (Op::ToInt, self.numeric(Some(Sort::INT))),
            "to_real" => (Op::ToReal, self.numeric(Some(Sort::REAL))),
            comparison => {
                if matches!(comparison, "<" | ">=") {
                    args.reverse();
                }
                let at_most: Expression = self.connective(Op::Le, &args);
                return if comparison.ends_with('=') { at_most } else { self.not(at_most) };
            }
        };
        self.builder.draft.add(Form::Operator(op), result, &args)
    }

    fn connective(&mut self, op: Op, args: &[Expression]) -> Expression {
        self.builder.draft.add(Form::Operator(op), self.builder.truth, args)
    }

    fn not(&mut self, formula: Expression) -> Expression {
        self.connective(Op::Not, &[formula])
    }

    fn conditional(&mut self, sexp: Sexp<'_>, items: Items<'_>) -> Parsed<Expression> {
        let [guard, then, otherwise] =
            items.clone().exactly().ok_or_else(|| sexp.fault(wrong_arity("ite", 3, items.count())))?;
        let (guard, then) = (self.formula(guard)?, self.expression(then)?);
        let slot: Slot = self.builder.draft.slot_of(then);
        let otherwise: Expression = self.typed(otherwise, slot)?;
        Ok(self.builder.draft.add(Form::Operator(Op::Ite), slot, &[guard, then, otherwise]))
    }

    /// `(as TERM SORT)`. A name other than `Bool`, `Int` and `Real` is that of a free sort.
    fn ascription(&mut self, sexp: Sexp<'_>, items: Items<'_>) -> Parsed<Expression> {
        let [term, sort] = items.exactly().ok_or_else(|| sexp.expected("`(as TERM SORT)`"))?;
        sort.symbol()?;
        let slot: Slot = match sort.text() {
            "Bool" => self.builder.truth,
            "Int" => self.numeric(Some(Sort::INT)),
            "Real" => self.numeric(Some(Sort::REAL)),
            _ => {
                let Builder { sorts, terms, draft, .. } = &mut *self.builder;
                let sort: Sort = *sorts
                    .entry(sort.word().into())
                    .or_insert_with(|| terms.new_sort(SortKind::Free, sort.word(), &[]));
                draft.slot(Known::Sort(sort))
            }
        };
        self.typed(term, slot)
    }

    /// `(forall x y F)`, or `(forall (x y) F)`.
    fn quantifier(&mut self, sexp: Sexp<'_>, items: Items<'_>, universal: bool) -> Parsed<Expression> {
        let origin = Box::new(sexp.origin());
        let mut names: Vec<Sexp<'_>> = items.collect();
        let body: Sexp<'_> =
            names.pop().filter(|_| !names.is_empty()).ok_or_else(|| sexp.expected("variables and a formula"))?;
        if names.len() == 1 && names[0].kind() == Kind::List {
            names = names[0].items().collect();
        }
        let mut hidden: Vec<(Name, Option<Expression>)> = vec![];
        let mut args = Expressions::new();
        for name in names {
            let name: Name = name.symbol()?;
            self.quantified.push(Variable::at(self.builder.draft.depths.len()));
            let variable: Expression = self.variable(self.depth);
            self.depth += 1;
            hidden.push((name, self.variables[name.index()].replace(variable)));
            args.push(variable);
        }
        let matrix: Expression = self.formula(body)?;
        self.depth -= hidden.len() as u32;
        hidden.into_iter().rev().for_each(|(name, earlier)| self.variables[name.index()] = earlier);
        args.insert(0, if universal { matrix } else { self.not(matrix) });
        let formula: Expression = self.builder.draft.add(Form::Forall(origin), self.builder.truth, &args);
        Ok(if universal { formula } else { self.not(formula) })
    }
}

fn label_number(sexp: Sexp<'_>) -> &str {
    sexp.text()[1..].split(['=', '#']).next().unwrap_or_default()
}
