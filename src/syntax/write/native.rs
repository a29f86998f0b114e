//! Writes the native syntax. It has no declarations, so `as` states a sort wherever inference would find another.

use super::names::Names;
use super::sharing::Inventory;
use crate::logic::{
    Assertion, Budget, Contains, Language, Map, Op, Problem, Role, Set, Sort, Stop, Symbol, Term, Terms, deep,
};

const MAX_REPEATED_SIZE: usize = 4;

struct Writer<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    text: String,
    symbols: Map<Symbol, String>,
    /// The sorts that `as` must state for a variable in an equation, which may bound the size of its sort.
    sorts: Map<Sort, String>,
    /// The free sorts that have such a variable. Inference must not give any of their terms another sort.
    bounded: Set<Sort>,
    /// The symbols with a result of those sorts that `as` has not yet stated.
    unstated: Set<Symbol>,
    variables: Map<Term, usize>,
    /// The label of each shared term, once it has been written.
    labels: Map<Term, Option<usize>>,
    label_count: usize,
}

pub(super) fn problem(terms: &mut Terms, problem: &Problem, budget: &Budget) -> Result<String, Stop> {
    let is_axiom = |it: &&Assertion| {
        it.role == Role::Axiom || it.role == Role::Hypothesis && terms.contains(it.formula, Contains::QUANTIFIER)
    };
    let (axioms, rest): (Vec<&Assertion>, Vec<&Assertion>) = problem.assertions.iter().partition(is_axiom);
    let [hypotheses, goals] = [Role::Hypothesis, Role::Goal]
        .map(|role| rest.iter().filter(|it| it.role == role).map(|it| it.formula).collect::<Vec<Term>>());
    let goal: Term = terms.and(&goals);
    let conclusion: Term = terms.not(goal);

    let roots: Vec<Term> =
        axioms.iter().map(|it| it.formula).chain(hypotheses.iter().copied()).chain([conclusion]).collect();
    let inventory = Inventory::of(terms, &roots);
    let mut writer = Writer::new(terms, &inventory, &roots, budget);
    writer.text.push_str("(\n");
    let mut names = Names::new(Language::Native);
    let blocks: Vec<String> = problem.theories.iter().map(|block| names.claim(&block.name)).collect();
    let mut members: Map<Option<usize>, Vec<Term>> = Map::default();
    axioms.iter().for_each(|axiom| members.entry(axiom.theory).or_default().push(axiom.formula));
    writer.axioms(members.get(&None), "  ")?;
    for (position, block) in problem.theories.iter().enumerate() {
        let extends: String = block.extends.iter().map(|&other| format!(" {}", blocks[other])).collect();
        writer.text += &format!("  (theory {} (extends{extends}) (axioms\n", blocks[position]);
        writer.axioms(members.get(&Some(position)), "    ")?;
        writer.text.push_str("  ))\n");
    }
    writer.text.push_str(")\n");
    if hypotheses.is_empty() {
        writer.term(conclusion)?;
        return Ok(writer.text + "\n");
    }
    writer.text.push_str("(-> (and");
    for hypothesis in hypotheses {
        writer.text.push_str("\n      ");
        writer.term(hypothesis)?;
    }
    writer.text.push_str(")\n    ");
    writer.term(conclusion)?;
    Ok(writer.text + ")\n")
}

impl<'a> Writer<'a> {
    fn new(terms: &'a Terms, inventory: &Inventory, roots: &[Term], budget: &'a Budget) -> Self {
        let (mut names, mut sort_names) = (Names::new(Language::Native), Names::new(Language::Native));
        let symbols =
            inventory.symbols.iter().map(|&symbol| (symbol, names.claim(&terms.symbol(symbol).name))).collect();
        let mut sorts: Map<Sort, String> =
            [Sort::BOOL, Sort::INT, Sort::REAL].map(|sort| (sort, terms.show_sort(sort))).into_iter().collect();
        sorts.values().for_each(|name| _ = sort_names.claim(name));
        if inventory.sorts.len() > 1 {
            let free = inventory.sorts.iter().filter(|sort| !sort.is_numeric());
            sorts.extend(free.map(|&sort| (sort, sort_names.claim_sort(terms, sort))));
        }
        let equations =
            inventory.subterms.iter().filter(|&&term| matches!(terms.op(term), Op::Eq | Op::Distinct | Op::Ite));
        let exposed = equations.flat_map(|&term| terms.args(term)).filter(|&&arg| matches!(terms.op(arg), Op::Var(_)));
        let bounded: Set<Sort> =
            exposed.map(|&arg| terms.sort(arg)).filter(|&sort| sort != Sort::BOOL && !sort.is_numeric()).collect();
        let unstated =
            inventory.symbols.iter().copied().filter(|&it| bounded.contains(&terms.symbol(it).result)).collect();
        let labels =
            inventory.shared(terms, roots, MAX_REPEATED_SIZE, |_| false).into_iter().map(|term| (term, None)).collect();
        Self {
            terms,
            budget,
            text: String::new(),
            symbols,
            sorts,
            bounded,
            unstated,
            variables: inventory.variables(terms),
            labels,
            label_count: 0,
        }
    }

    /// The variables are capitals, so the outermost quantifier goes without saying.
    fn axioms(&mut self, axioms: Option<&Vec<Term>>, indent: &str) -> Result<(), Stop> {
        for &axiom in axioms.into_iter().flatten() {
            self.text.push_str(indent);
            let is_implicit: bool = matches!(self.terms.op(axiom), Op::Forall(_)) && !self.labels.contains_key(&axiom);
            self.term(if is_implicit { self.terms.arg(axiom, 0) } else { axiom })?;
            self.text.push('\n');
        }
        Ok(())
    }

    fn term(&mut self, term: Term) -> Result<(), Stop> {
        self.budget.poll()?;
        match self.labels.get_mut(&term) {
            Some(Some(label)) => {
                self.text += &format!("#{label}#");
                return Ok(());
            }
            Some(label) => {
                self.label_count += 1;
                self.text += &format!("#{}=", label.insert(self.label_count));
            }
            None => {}
        }
        deep(|| self.spell(term))
    }

    fn spell(&mut self, term: Term) -> Result<(), Stop> {
        let terms: &Terms = self.terms;
        let (op, args) = (terms.op(term), terms.args(term));
        let head: &str = match op {
            Op::Var(_) => &format!("X{}", self.variables[&term]),
            Op::Number(_) => &super::smtlib::number(terms, term),
            Op::App(symbol) => &self.symbols[&symbol],
            Op::Eq if terms.sort(args[0]) == Sort::BOOL => "<->",
            _ => op.name(),
        };
        if args.is_empty() {
            self.text.push_str(head);
            return Ok(());
        }
        self.text.push('(');
        self.text.push_str(head);
        let rotation: usize = usize::from(matches!(op, Op::Forall(_)));
        let has_number: bool = args.iter().any(|&arg| terms.as_number(arg).is_some());
        for (position, &arg) in args[rotation..].iter().chain(&args[..rotation]).enumerate() {
            let sort: Sort = terms.sort(arg);
            let is_unclear: bool = match op {
                Op::Eq | Op::Distinct | Op::Ite => sort != Sort::BOOL && matches!(terms.op(arg), Op::Var(_)),
                Op::Le | Op::Add | Op::Mul => sort == Sort::REAL && position == 0 && !has_number,
                Op::App(_) if sort == Sort::BOOL => matches!(terms.op(arg), Op::App(_) | Op::Var(_) | Op::Ite),
                Op::App(_) => self.bounded.contains(&sort) && matches!(terms.op(arg), Op::Var(_)),
                _ => false,
            };
            let is_unclear: bool =
                is_unclear | matches!(terms.op(arg), Op::App(symbol) if self.unstated.remove(&symbol));
            let ascription: Option<String> =
                self.sorts.get(&sort).filter(|_| is_unclear).map(|name| format!(" {name})"));
            self.text.push_str(if ascription.is_some() { " (as " } else { " " });
            self.term(arg)?;
            self.text.extend(ascription);
        }
        self.text.push(')');
        Ok(())
    }
}
