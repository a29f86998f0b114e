//! Writes TPTP: fof and cnf where there is one sort, and tff otherwise.

use super::names::Names;
use super::sharing::Inventory;
use crate::logic::{
    Budget, Language, Map, Op, Problem, Rational, Role, Sort, Stop, Symbol, SymbolKind, Term, Terms, deep,
};

/// An annotated formula. Its free variables are universal.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) name: String,
    pub(crate) role: &'static str,
    pub(crate) formula: Term,
    /// The text after the formula, such as `inference(...)`.
    pub(crate) source: Option<String>,
}

struct Writer<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    text: String,
    is_typed: bool,
    symbols: Map<Symbol, String>,
    sorts: Map<Sort, String>,
    variables: Map<Term, usize>,
}

/// The position of the assertion whose negation is the conjecture.
pub(super) fn conjecture(problem: &Problem) -> Option<usize> {
    problem.assertions.iter().rposition(|assertion| assertion.role == Role::Goal).filter(|_| problem.has_question)
}

pub(super) fn problem(terms: &mut Terms, problem: &Problem, budget: &Budget) -> Result<String, Stop> {
    let conjecture: Option<usize> = conjecture(problem);
    let mut list: Vec<Statement> = vec![];
    for (position, assertion) in problem.assertions.iter().enumerate() {
        let role: &str = match assertion.role {
            Role::Goal if conjecture == Some(position) => "conjecture",
            Role::Goal if conjecture.is_none() => "negated_conjecture",
            Role::Goal | Role::Hypothesis => "hypothesis",
            Role::Axiom => "axiom",
        };
        let name: String = assertion.name.as_deref().map_or_else(|| format!("{role}_{}", position + 1), String::from);
        list.push(Statement {
            name,
            role,
            formula: terms.literal(assertion.formula, conjecture != Some(position)),
            source: None,
        });
    }
    if list.is_empty() {
        list.push(Statement { name: "nothing".into(), role: "axiom", formula: Term::TRUE, source: None });
    }
    statements(terms, &list, budget)
}

/// Writes formulas as they are, after the types that they need: a shared term is repeated, and an array operator is
/// a symbol with no axioms.
pub(crate) fn statements(terms: &Terms, statements: &[Statement], budget: &Budget) -> Result<String, Stop> {
    let inventory = Inventory::of(terms, &statements.iter().map(|it| it.formula).collect::<Vec<Term>>());
    let mut names = Names::new(Language::Tptp);
    let mut symbol_name = |symbol: Symbol| match terms.symbol(symbol) {
        value if value.kind == SymbolKind::Value && value.name.starts_with('"') => value.name.to_string(),
        other => names.claim(&other.name),
    };
    let symbols: Map<Symbol, String> = inventory.symbols.iter().map(|&symbol| (symbol, symbol_name(symbol))).collect();
    let mut sort_name = |sort: Sort| match sort {
        Sort::INT => "$int".into(),
        Sort::REAL => "$real".into(),
        _ if terms.sort_name(sort) == "$i" && terms.sort_params(sort).is_empty() => "$i".into(),
        _ => names.claim_sort(terms, sort),
    };
    let mut sorts: Map<Sort, String> = inventory.sorts.iter().map(|&sort| (sort, sort_name(sort))).collect();
    sorts.insert(Sort::BOOL, "$o".into());
    let is_typed: bool = inventory.sorts.len() > 1 || inventory.sorts.iter().any(|sort| sort.is_numeric());
    let variables: Map<Term, usize> = inventory.variables(terms);
    let mut writer = Writer { terms, budget, text: String::new(), is_typed, symbols, sorts, variables };
    let mut titles = Names::new(Language::Tptp);
    let claimed: Vec<String> = statements.iter().map(|statement| titles.claim(&statement.name)).collect();
    if is_typed {
        writer.declarations(&inventory, &mut titles);
    }
    statements.iter().zip(claimed).try_for_each(|(statement, title)| writer.statement(statement, &title))?;
    Ok(writer.text)
}

impl Writer<'_> {
    fn declarations(&mut self, inventory: &Inventory, titles: &mut Names) {
        for name in inventory.sorts.iter().map(|sort| &self.sorts[sort]).filter(|name| !name.starts_with('$')) {
            self.text += &format!("tff({}, type, {name}: $tType).\n", titles.claim("sort"));
        }
        for &symbol in inventory.symbols.iter().filter(|symbol| !self.symbols[symbol].starts_with('"')) {
            let declaration = self.terms.symbol(symbol);
            let params: Vec<&str> = declaration.params.iter().map(|sort| self.sorts[sort].as_str()).collect();
            let domain: String = match params[..] {
                [] => String::new(),
                [only] => format!("{only} > "),
                _ => format!("({}) > ", params.join(" * ")),
            };
            let (name, result) = (&self.symbols[&symbol], &self.sorts[&declaration.result]);
            self.text += &format!("tff({}, type, {name}: {domain}{result}).\n", titles.claim("symbol"));
        }
    }

    fn statement(&mut self, statement: &Statement, title: &str) -> Result<(), Stop> {
        let (terms, formula): (&Terms, Term) = (self.terms, statement.formula);
        let is_literal = |&literal: &Term| {
            let atom: Term = terms.atom_of(literal).0;
            !terms.is_connective(atom) && matches!(terms.op(atom), Op::App(_) | Op::Eq)
        };
        let literals: &[Term] = if terms.op(formula) == Op::Or { terms.args(formula) } else { &[formula] };
        let is_clause: bool = !self.is_typed && !terms.is_closed(formula) && literals.iter().all(is_literal);
        let dialect: &str = if self.is_typed {
            "tff"
        } else if is_clause {
            "cnf"
        } else {
            "fof"
        };
        self.text += &format!("{dialect}({title}, {}, ", statement.role);
        if !is_clause && !terms.is_closed(formula) {
            self.binder('!', terms.free_vars(formula));
        }
        self.term(formula)?;
        self.text.extend(statement.source.iter().flat_map(|source| [", ", source]));
        self.text.push_str(").\n");
        Ok(())
    }

    fn binder(&mut self, sign: char, variables: &[Term]) {
        let declare = |variable: &Term| match self.is_typed {
            true => format!("X{}: {}", self.variables[variable], self.sorts[&self.terms.sort(*variable)]),
            false => format!("X{}", self.variables[variable]),
        };
        self.text += &format!("{sign} [{}] : ", variables.iter().map(declare).collect::<Vec<String>>().join(", "));
    }

    /// Writes a term, or a formula that needs no further parentheses.
    fn term(&mut self, term: Term) -> Result<(), Stop> {
        self.budget.poll()?;
        deep(|| self.spell(term))
    }

    fn spell(&mut self, term: Term) -> Result<(), Stop> {
        let terms: &Terms = self.terms;
        let args: &[Term] = terms.args(term);
        let head: &str = match terms.op(term) {
            Op::Not => return self.negation(args[0]),
            Op::And => return self.list("(", args, " & ", ")"),
            Op::Or => return self.list("(", args, " | ", ")"),
            Op::Eq if terms.is_connective(term) => return self.list("(", args, " <=> ", ")"),
            Op::Eq => return self.list("", args, " = ", ""),
            Op::Distinct => return self.pairwise(args),
            Op::Add => return self.sum(args),
            Op::Forall(count) => {
                self.binder('!', &args[1..=count as usize]);
                return self.operand(args[0]);
            }
            Op::Var(_) => &format!("X{}", self.variables[&term]),
            Op::Number(_) => &terms.as_number(term).map(|value| number(value, terms.sort(term))).unwrap_or_default(),
            Op::App(symbol) => &self.symbols[&symbol],
            Op::True | Op::Pattern | Op::NoPattern => "$true",
            Op::False => "$false",
            Op::Ite => "$ite",
            Op::Mul => "$product",
            Op::Le => "$lesseq",
            Op::Div => "$quotient",
            Op::IntDiv => "$quotient_e",
            Op::Mod => "$remainder_e",
            Op::ToInt => "$to_int",
            Op::ToReal => "$to_real",
            op @ (Op::Select | Op::Store | Op::ConstArray) => op.name(),
        };
        self.text.push_str(head);
        if args.is_empty() { Ok(()) } else { self.list("(", args, ",", ")") }
    }

    fn negation(&mut self, formula: Term) -> Result<(), Stop> {
        if self.is_equation(formula) {
            return self.list("", self.terms.args(formula), " != ", "");
        }
        self.text.push_str("~ ");
        self.term(formula)
    }

    fn is_equation(&self, term: Term) -> bool {
        self.terms.op(term) == Op::Eq && !self.terms.is_connective(term)
    }

    /// Provers disagree on how far a quantifier reaches into an equation.
    fn operand(&mut self, formula: Term) -> Result<(), Stop> {
        if self.is_equation(self.terms.atom_of(formula).0) {
            self.list("(", &[formula], "", ")")
        } else {
            self.term(formula)
        }
    }

    fn list(&mut self, open: &str, items: &[Term], separator: &str, close: &str) -> Result<(), Stop> {
        for (position, &item) in items.iter().enumerate() {
            self.text.push_str(if position == 0 { open } else { separator });
            // E reads `a = b <=> c` as an equation with a formula on its right.
            if separator == " <=> " { self.operand(item)? } else { self.term(item)? }
        }
        self.text.push_str(close);
        Ok(())
    }

    fn pairwise(&mut self, args: &[Term]) -> Result<(), Stop> {
        let mut open: &str = "(";
        for (position, &right) in args.iter().enumerate() {
            for &left in &args[..position] {
                self.list(std::mem::replace(&mut open, " & "), &[left, right], " != ", "")?;
            }
        }
        self.text.push(')');
        Ok(())
    }

    fn sum(&mut self, parts: &[Term]) -> Result<(), Stop> {
        if let [only] = parts {
            return self.term(*only);
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        for (before, half) in [("$sum(", left), (",", right)] {
            self.text.push_str(before);
            self.sum(half)?;
        }
        self.text.push(')');
        Ok(())
    }
}

fn number(value: &Rational, sort: Sort) -> String {
    match sort {
        Sort::INT => value.to_string(),
        _ if value.is_integer() => format!("{value}.0"),
        _ => format!("$quotient({}.0,{}.0)", value.numerator(), value.denominator()),
    }
}
