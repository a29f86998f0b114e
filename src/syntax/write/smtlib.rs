//! Writes SMT-LIB: whole scripts, and the values and definitions of a model.

pub(crate) use super::names::smtlib_symbol as symbol;

use super::WriteError;
use super::names::Names;
use super::plain::parts_of;
use super::sharing::{Inventory, formulas};
use crate::logic::{Budget, Language, Map, Op, Problem, Set, Sort, SortKind, Symbol, SymbolKind, Term, Terms, deep};

const MAX_REPEATED_SIZE: usize = 6;

/// People read models, so less is shared there.
const MAX_REPEATED_VALUE_SIZE: usize = 60;

struct Writer<'a> {
    terms: &'a Terms,
    text: String,
    /// What has no entry in these two keeps the name that its script gave it.
    symbols: Map<Symbol, String>,
    sorts: Map<Sort, String>,
    variables: Map<Term, usize>,
    /// What to write in place of a shared term.
    abbreviations: Map<Term, String>,
}

/// A script with one `check-sat`. Each instance of a parametric sort is a sort of its own.
pub(super) fn problem(terms: &Terms, problem: &Problem, budget: &Budget) -> Result<String, WriteError> {
    let roots: Vec<Term> = formulas(problem);
    let inventory = Inventory::of(terms, &roots);
    let (mut writer, mut names) = (Writer::new(terms, &inventory), Names::new(Language::SmtLib));
    writer.text += &format!("(set-logic {})\n", logic(terms, &inventory));
    writer.declare_symbols(&inventory, &mut names)?;
    let titles: Vec<Option<String>> =
        problem.assertions.iter().map(|it| Some(names.claim(it.name.as_ref()?))).collect();
    for (number, term) in (1..).zip(inventory.shared(terms, &roots, MAX_REPEATED_SIZE, |_| false)) {
        budget.poll()?;
        let (name, variables): (String, &[Term]) = (names.claim(&format!("def{number}")), terms.free_vars(term));
        writer.define(&name, variables, term, Writer::term);
        let args: String = variables.iter().map(|variable| format!(" X{}", writer.variables[variable])).collect();
        writer.abbreviations.insert(term, if args.is_empty() { name } else { format!("({name}{args})") });
        writer.text.push('\n');
    }
    for (formula, title) in roots.into_iter().zip(titles) {
        budget.poll()?;
        writer.text.push_str(if title.is_some() { "(assert (! " } else { "(assert " });
        writer.term(formula);
        writer.text.extend(title.map(|title| format!(" :named {title})")));
        writer.text.push_str(")\n");
    }
    Ok(writer.text + "(check-sat)\n")
}

/// A term without quantifiers, in the names of the script that it came from.
pub(crate) fn value(terms: &Terms, term: Term) -> String {
    let mut writer = Writer::new(terms, &Inventory::of(terms, &[term]));
    writer.with_lets(term);
    writer.text
}

/// The `define-fun` that gives a symbol this meaning, a term over the variables `0..arity`.
pub(crate) fn definition(terms: &mut Terms, defined: Symbol, meaning: Term) -> String {
    let params = terms.symbol(defined).params.clone();
    let variables: Vec<Term> = (0..).zip(params.iter()).map(|(index, &sort)| terms.var(index, sort)).collect();
    let mut writer = Writer::new(terms, &Inventory::of(terms, &[meaning]));
    writer.variables.extend(variables.iter().copied().zip(0..));
    writer.define(&symbol(&terms.symbol(defined).name), &variables, meaning, Writer::with_lets);
    writer.text
}

/// The smallest of the logics that every solver knows.
fn logic(terms: &Terms, inventory: &Inventory) -> String {
    let has_sort = |test: fn(SortKind) -> bool| inventory.sorts.iter().any(|&sort| test(terms.sort_kind(sort)));
    let has_term = |test: &dyn Fn(Term) -> bool| inventory.subterms.iter().any(|&term| test(term));
    let is_exotic = |term: Term| match terms.op(term) {
        Op::Mul => terms.as_number(terms.arg(term, 0)).is_none(),
        Op::Div | Op::IntDiv | Op::Mod | Op::ConstArray => true,
        _ => terms.head_kind(term) == Some(SymbolKind::Opaque),
    };
    if has_sort(|kind| matches!(kind, SortKind::Datatype | SortKind::Opaque)) || has_term(&is_exotic) {
        return "ALL".into();
    }
    let has_functions: bool = inventory.symbols.iter().any(|&symbol| !terms.symbol(symbol).params.is_empty());
    let is_free: bool = has_functions || has_sort(|kind| kind == SortKind::Free);
    let is_quantified: bool = has_term(&|term| matches!(terms.op(term), Op::Forall(_)));
    let numbers: (bool, bool) = (has_sort(|kind| kind == SortKind::Int), has_sort(|kind| kind == SortKind::Real));
    let theories: &str = match (has_sort(|kind| matches!(kind, SortKind::Array(..))), numbers) {
        (true, (false, false)) if !has_functions && !is_quantified => "AX",
        (true, (_, false)) => "AUFLIA",
        (true, _) | (_, (true, true)) => return "ALL".into(),
        (false, (false, false)) => "UF",
        (false, (true, _)) if is_free => "UFLIA",
        (false, (true, _)) => "LIA",
        (false, (_, true)) if is_free => "UFLRA",
        (false, (_, true)) => "LRA",
    };
    format!("{}{theories}", if is_quantified { "" } else { "QF_" })
}

impl<'a> Writer<'a> {
    fn new(terms: &'a Terms, inventory: &Inventory) -> Self {
        let (text, symbols, sorts, abbreviations) = Default::default();
        Self { terms, text, symbols, sorts, variables: inventory.variables(terms), abbreviations }
    }

    fn declare_symbols(&mut self, inventory: &Inventory, names: &mut Names) -> Result<(), WriteError> {
        let terms: &Terms = self.terms;
        let mut declared: Vec<Symbol> = vec![];
        for &symbol in &inventory.symbols {
            let declaration = terms.symbol(symbol);
            match declaration.kind {
                SymbolKind::Opaque if declaration.name.starts_with('$') => {
                    return Err(WriteError::Inexpressible(format!("TPTP's `{}`", declaration.name)));
                }
                SymbolKind::Value if terms.sort_kind(declaration.result) == SortKind::Opaque => {}
                SymbolKind::Free | SymbolKind::Fresh | SymbolKind::Value => {
                    self.symbols.insert(symbol, names.claim(declaration.name.trim_matches('"')));
                    declared.push(symbol);
                }
                _ => {}
            }
        }
        self.declare_sorts(&inventory.sorts, names);
        let mut values: Map<Sort, Vec<&str>> = Map::default();
        for symbol in declared {
            let (declaration, name) = (terms.symbol(symbol), &self.symbols[&symbol]);
            let params: Vec<String> = declaration.params.iter().map(|&sort| self.sort(sort)).collect();
            self.text += &format!("(declare-fun {name} ({}) {})\n", params.join(" "), self.sort(declaration.result));
            if declaration.kind == SymbolKind::Value {
                values.entry(declaration.result).or_default().push(name);
            }
        }
        for group in inventory.sorts.iter().filter_map(|sort| values.get(sort)).filter(|group| group.len() > 1) {
            self.text += &format!("(assert (distinct {}))\n", group.join(" "));
        }
        Ok(())
    }

    /// A datatype comes alone once its parts are declared. Those that never are come together.
    fn declare_sorts(&mut self, sorts: &[Sort], names: &mut Names) {
        let terms: &Terms = self.terms;
        let mut sort_names = Names::new(Language::SmtLib);
        for &sort in sorts.iter().filter(|&&sort| matches!(terms.sort_kind(sort), SortKind::Free | SortKind::Datatype))
        {
            self.sorts.insert(sort, sort_names.claim_sort(terms, sort));
            if terms.sort_kind(sort) == SortKind::Free {
                self.text += &format!("(declare-sort {} 0)\n", self.sorts[&sort]);
            }
        }
        let (mut left, mut open): (Vec<Sort>, Set<Sort>) = (sorts.to_vec(), sorts.iter().copied().collect());
        loop {
            let count: usize = left.len();
            left.retain(|&sort| {
                let is_ready: bool = parts_of(terms, sort).all(|part| part == sort || !open.contains(&part));
                if is_ready {
                    open.remove(&sort);
                    self.declare_datatypes(&[sort], names);
                }
                !is_ready
            });
            if left.len() == count {
                return self.declare_datatypes(&left, names);
            }
        }
    }

    fn declare_datatypes(&mut self, sorts: &[Sort], names: &mut Names) {
        let terms: &Terms = self.terms;
        let (mut heads, mut bodies): (Vec<String>, Vec<String>) = (vec![], vec![]);
        for &sort in sorts.iter().filter(|&&sort| terms.sort_kind(sort) == SortKind::Datatype) {
            let mut variants: Vec<String> = vec![];
            for constructor in terms.constructors(sort) {
                for &member in [&constructor.symbol].into_iter().chain(&constructor.selectors) {
                    self.symbols.insert(member, names.claim(&terms.symbol(member).name));
                }
                let field = |selector: &Symbol| {
                    format!(" ({} {})", self.symbols[selector], self.sort(terms.symbol(*selector).result))
                };
                let fields: String = constructor.selectors.iter().map(field).collect();
                variants.push(format!("({}{fields})", self.symbols[&constructor.symbol]));
            }
            heads.push(format!("({} 0)", self.sorts[&sort]));
            bodies.push(format!("({})", variants.join(" ")));
        }
        if !heads.is_empty() {
            self.text += &format!("(declare-datatypes ({}) ({}))\n", heads.join(" "), bodies.join(" "));
        }
    }

    fn sort(&self, sort: Sort) -> String {
        let name: &str = self.terms.sort_name(sort);
        let head: String = match (self.sorts.get(&sort), self.terms.sort_kind(sort)) {
            (Some(name), _) => return name.clone(),
            (None, SortKind::Free | SortKind::Datatype) => symbol(name),
            (None, _) => name.into(),
        };
        let params: Vec<String> = self.terms.sort_params(sort).iter().map(|&param| deep(|| self.sort(param))).collect();
        if params.is_empty() { head } else { format!("({head} {})", params.join(" ")) }
    }

    fn head(&self, head: Symbol) -> String {
        let declaration = self.terms.symbol(head);
        let is_literal: bool = self.terms.sort_kind(declaration.result) == SortKind::Opaque
            && (declaration.name.starts_with(['(', '"'])
                || declaration.name.len() == 3 && declaration.name.starts_with('R'));
        let qualified = |name: &str| format!("(as {name} {})", self.sort(declaration.result));
        match (self.symbols.get(&head), declaration.kind) {
            (Some(name), _) => name.clone(),
            (_, SymbolKind::Tester(constructor)) => {
                let name: Option<String> = self.symbols.get(&constructor).cloned();
                format!("(_ is {})", name.unwrap_or_else(|| symbol(&self.terms.symbol(constructor).name)))
            }
            (_, SymbolKind::Opaque) => declaration.name.to_string(),
            (_, SymbolKind::Fresh) if self.terms.sort_kind(declaration.result) == SortKind::Opaque => {
                self.any_literal(declaration.result)
            }
            (_, SymbolKind::Value) if is_literal => declaration.name.to_string(),
            (_, SymbolKind::Value) => qualified(&format!("@v{}", head.index())),
            (_, SymbolKind::Constructor(_)) if self.is_ambiguous(head) => qualified(&symbol(&declaration.name)),
            _ => symbol(&declaration.name),
        }
    }

    /// Stands where a model leaves a value of an opaque sort open, since it holds for each.
    fn any_literal(&self, sort: Sort) -> String {
        match self.terms.sort_name(sort) {
            "String" => "\"\"".into(),
            "RoundingMode" => "RNE".into(),
            "RegLan" => "re.none".into(),
            "RegEx" => format!("(as re.none {})", self.sort(sort)),
            "Seq" => format!("(as seq.empty {})", self.sort(sort)),
            indexed => indexed.replace("BitVec", "bv0").replace("FloatingPoint", "+zero"),
        }
    }

    /// Whether a constructor's arguments may leave a parameter of its sort open.
    fn is_ambiguous(&self, constructor: Symbol) -> bool {
        let declaration = self.terms.symbol(constructor);
        let parameters: &[Sort] = self.terms.sort_params(declaration.result);
        !parameters.is_empty()
            && !declaration.params.contains(&declaration.result)
            && *declaration.params != *parameters
    }

    fn define(&mut self, name: &str, variables: &[Term], body: Term, write_body: fn(&mut Self, Term)) {
        self.text += &format!("(define-fun {name} {} {} ", self.binder(variables), self.sort(self.terms.sort(body)));
        write_body(self, body);
        self.text.push(')');
    }

    fn binder(&self, variables: &[Term]) -> String {
        let declare =
            |variable: &Term| format!("(X{} {})", self.variables[variable], self.sort(self.terms.sort(*variable)));
        format!("({})", variables.iter().map(declare).collect::<Vec<String>>().join(" "))
    }

    fn with_lets(&mut self, term: Term) {
        let shared: Vec<Term> =
            Inventory::of(self.terms, &[term]).shared(self.terms, &[term], MAX_REPEATED_VALUE_SIZE, |_| false);
        for (number, &part) in shared.iter().enumerate() {
            self.text += &format!("(let ((.s{number} ");
            self.term(part);
            self.text.push_str(")) ");
            self.abbreviations.insert(part, format!(".s{number}"));
        }
        self.term(term);
        self.text.push_str(&")".repeat(shared.len()));
    }

    fn term(&mut self, term: Term) {
        let terms: &Terms = self.terms;
        let head: &str = match (self.abbreviations.get(&term), terms.op(term)) {
            (Some(abbreviation), _) => return self.text.push_str(abbreviation),
            (_, Op::Forall(count)) => return deep(|| self.quantifier(term, count as usize)),
            (_, Op::Var(_)) => &format!("X{}", self.variables[&term]),
            (_, Op::Number(_)) => &number(terms, term),
            (_, Op::App(symbol)) => &self.head(symbol),
            (_, Op::ConstArray) => &format!("(as const {})", self.sort(terms.sort(term))),
            (_, op) => op.name(),
        };
        if terms.args(term).is_empty() {
            return self.text.push_str(head);
        }
        self.text.push('(');
        self.text.push_str(head);
        deep(|| self.each(terms.args(term), " "));
        self.text.push(')');
    }

    fn each(&mut self, items: &[Term], first_separator: &str) {
        for (position, &item) in items.iter().enumerate() {
            self.text.push_str(if position == 0 { first_separator } else { " " });
            self.term(item);
        }
    }

    fn quantifier(&mut self, term: Term, count: usize) {
        let terms: &Terms = self.terms;
        let (variables, hints) = terms.args(term)[1..].split_at(count);
        let label = terms.label(term);
        let qid = label
            .and_then(|label| label.qid.as_ref())
            .filter(|qid| !qid.contains('|'))
            .map(|qid| format!(" :qid {}", symbol(qid)));
        let attributes: String =
            qid.into_iter().chain(label.and_then(|it| it.weight).map(|it| format!(" :weight {it}"))).collect();
        let is_annotated: bool = !hints.is_empty() || !attributes.is_empty();
        self.text += &format!("(forall {} {}", self.binder(variables), if is_annotated { "(! " } else { "" });
        self.term(terms.arg(term, 0));
        for &hint in hints {
            let is_pattern: bool = terms.op(hint) == Op::Pattern;
            self.each(terms.args(hint), if is_pattern { " :pattern (" } else { " :no-pattern " });
            self.text.extend(is_pattern.then_some(')'));
        }
        self.text += &format!("{attributes}{})", if is_annotated { ")" } else { "" });
    }
}

pub(super) fn number(terms: &Terms, term: Term) -> String {
    let Some(value) = terms.as_number(term) else { return String::new() };
    let magnitude: String = match terms.sort(term) {
        Sort::INT => value.abs().to_string(),
        _ if value.is_integer() => format!("{}.0", value.abs()),
        _ => format!("(/ {}.0 {}.0)", value.abs().numerator(), value.denominator()),
    };
    if value.is_negative() { format!("(- {magnitude})") } else { magnitude }
}
