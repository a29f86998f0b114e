//! z3 confirms the rules of the rule file at every sort, and what the built-in forms accept among random clauses.

use crate::kernel::operators::apply;
use crate::kernel::rewrite::{Rewrite, Template};
use crate::kernel::{Checker, Form, RULES};
use crate::logic::{Op, Rational, Sort, SortKind, SymbolKind, Term, Terms};
use std::io::Write;
use std::process::Command;

fn text(terms: &Terms, term: Term) -> String {
    let args: Vec<String> = terms.args(term).iter().map(|&arg| text(terms, arg)).collect();
    let shown = terms.show(term);
    match terms.op(term) {
        Op::Number(_) => {
            let value = terms.as_number(term).unwrap();
            let whole =
                format!("(- {} {})", value.numerator().max(Rational::ZERO), (-&value.numerator()).max(Rational::ZERO));
            if terms.sort(term) == Sort::INT {
                whole
            } else {
                format!("(/ (to_real {whole}) {}.0)", value.denominator())
            }
        }
        Op::ConstArray => format!("((as const {}) {})", terms.show_sort(terms.sort(term)), args[0]),
        _ if args.is_empty() => shown,
        _ => format!("{} {})", shown.split(' ').next().unwrap(), args.join(" ")),
    }
}

fn assert_valid(terms: &Terms, clauses: &[Vec<Term>]) {
    let mut script = String::from("(declare-sort U 0)\n");
    for symbol in (0..terms.symbol_count()).map(|at| terms.symbol(crate::logic::Symbol::at(at))) {
        let params: Vec<String> = symbol.params.iter().map(|&sort| terms.show_sort(sort)).collect();
        script += &format!("(declare-fun {} ({}) {})\n", symbol.name, params.join(" "), terms.show_sort(symbol.result));
    }
    let query = |clause: &Vec<Term>| -> String {
        clause.iter().map(|&literal| format!("(assert (not {}))", text(terms, literal))).collect()
    };
    script.extend(clauses.iter().map(|clause| format!("(push){}(check-sat)(pop)\n", query(clause))));
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(script.as_bytes()).unwrap();
    let z3 = std::env::var_os("COPPICE_Z3").unwrap_or("z3".into());
    let output = Command::new(z3)
        .arg("-smt2")
        .arg(file.path())
        .output()
        .expect("z3 is needed: put it on PATH, or set COPPICE_Z3");
    let answers = String::from_utf8(output.stdout).unwrap();
    for (answer, clause) in answers.lines().zip(clauses) {
        assert_eq!(answer, "unsat", "{}", query(clause));
    }
    assert_eq!(answers.lines().count(), clauses.len());
}

/// The template with these terms for its variables, if that is well sorted. A constant array is indexed by `index`.
fn fill(terms: &mut Terms, rule: &Rewrite, template: usize, values: &[Option<Term>], index: Sort) -> Option<Term> {
    let Template::Application(op, parts) = &rule.templates[template] else { return values[template] };
    let args: Vec<Term> = parts.iter().map(|&part| fill(terms, rule, part, values, index)).collect::<Option<_>>()?;
    let array = terms.array_sort(index, terms.sort(args[0]));
    apply(terms, *op, array, &args).ok()
}

#[test]
fn the_rule_file_is_valid_at_every_sort() {
    let mut terms = Terms::default();
    let mut sorts = vec![Sort::BOOL, Sort::INT, Sort::REAL, terms.new_sort(SortKind::Free, "U", &[])];
    sorts.extend(
        [(sorts[3], sorts[3]), (Sort::INT, Sort::BOOL), (Sort::BOOL, Sort::REAL)]
            .map(|(from, to)| terms.array_sort(from, to)),
    );
    let constants: Vec<Vec<Term>> = (0..4)
        .map(|position| {
            let constant = |(at, &sort): (usize, &Sort)| {
                let symbol = terms.declare(&format!("c{position}_{at}"), &[], sort, SymbolKind::Free);
                terms.app(symbol, &[])
            };
            sorts.iter().enumerate().map(constant).collect()
        })
        .collect();
    let mut clauses = vec![];
    for rule in RULES.iter() {
        let before = clauses.len();
        let variables: Vec<usize> =
            (0..rule.templates.len()).filter(|&at| matches!(rule.templates[at], Template::Variable(_))).collect();
        for mut choice in 0..sorts.len().pow(variables.len() as u32) {
            let (mut values, mut last) = (vec![None; rule.templates.len()], Sort::BOOL);
            for (position, &variable) in variables.iter().enumerate() {
                values[variable] = Some(constants[position][choice % sorts.len()]);
                (last, choice) = (sorts[choice % sorts.len()], choice / sorts.len());
            }
            let args: Option<Vec<Term>> =
                rule.patterns.iter().map(|&pattern| fill(&mut terms, rule, pattern, &values, last)).collect();
            let clause = args.and_then(|args| rule.conclude(&mut terms, &args).ok());
            clauses.extend(
                clause.filter(|clause| clause.iter().all(|&it| terms.sort(it) == Sort::BOOL)).map(|it| it.to_vec()),
            );
        }
        assert!(clauses.len() > before, "{} has no instance", rule.name);
    }
    assert_valid(&terms, &clauses);
}

/// Random terms of each sort, over few constants so that many clauses are valid.
fn pool(terms: &mut Terms, random: &mut fastrand::Rng, seeds: &[Term], ops: &[Op]) -> Vec<Term> {
    let mut pool = seeds.to_vec();
    while pool.len() < seeds.len() + 10 {
        let args: Vec<Term> = (0..random.usize(1..=3)).map(|_| pool[random.usize(..pool.len())]).collect();
        if let Ok(term) = apply(terms, ops[random.usize(..ops.len())], Sort::BOOL, &args)
            && !pool.contains(&term)
        {
            pool.push(term);
        }
    }
    pool.retain(|&term| terms.sort(term) == Sort::BOOL && !terms.is_value(term));
    pool
}

/// The clauses that a form accepts, but for those that hold a literal and its negation.
fn accepted(terms: &mut Terms, seeds: &[Term], ops: &[Op], form: Form) -> Vec<Vec<Term>> {
    let mut random = fastrand::Rng::with_seed(7);
    let mut checker = Checker::new(&[], 0);
    let mut clauses = vec![];
    while clauses.len() < 300 {
        let mut atoms = pool(terms, &mut random, seeds, ops);
        random.shuffle(&mut atoms);
        let (mut clause, mut args) = (vec![], vec![]);
        for &atom in atoms.iter().take(random.usize(1..=4)) {
            clause.push(terms.literal(atom, random.bool()));
            if form == Form::Farkas {
                args.push(terms.int([-1, 1, 1, 2][random.usize(..4)]));
                args.extend((terms.op(atom) == Op::Eq).then(|| terms.arg(atom, random.usize(..2))));
            }
        }
        if checker.check(terms, form, &args, &[], &clause).is_ok()
            && checker.check(terms, Form::Resolution, &[], &[], &clause).is_err()
        {
            clauses.push(clause);
        }
    }
    clauses
}

#[test]
fn what_congruence_closure_and_certificates_accept_is_valid() {
    let mut terms = Terms::default();
    let mut seeds: Vec<Term> = [-1, 1, 2].map(|value| terms.int(value)).into();
    seeds.push(terms.number(Rational::parse("1/2").unwrap(), Sort::REAL));
    for (name, sort) in [("i", Sort::INT), ("j", Sort::INT), ("x", Sort::REAL), ("p", Sort::BOOL), ("q", Sort::BOOL)] {
        let symbol = terms.declare(name, &[], sort, SymbolKind::Free);
        seeds.push(terms.app(symbol, &[]));
    }
    let f = Op::App(terms.declare("f", &[Sort::INT], Sort::INT, SymbolKind::Free));
    let g = Op::App(terms.declare("g", &[Sort::BOOL], Sort::BOOL, SymbolKind::Free));
    let ops = [f, g, Op::Not, Op::And, Op::Or, Op::Ite, Op::Eq, Op::Eq, Op::Distinct, Op::Add, Op::Le, Op::Mod];
    let mut clauses = accepted(&mut terms, &seeds, &ops, Form::Congruence);
    clauses.extend(accepted(
        &mut terms,
        &seeds[..7],
        &[Op::Add, Op::Mul, Op::Le, Op::Le, Op::Eq, Op::ToReal],
        Form::Farkas,
    ));
    assert_valid(&terms, &clauses);
}
