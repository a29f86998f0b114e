use super::bank::{Bank, Node, Rating};
use super::clause::{Clause, Store};
use super::index::{Entry, Index, Want};
use super::order::Order;
use super::unify::{Matcher, Parent, Unifier};
use super::*;
use crate::evidence::Step;
use crate::logic::{Language, Op, Sort, SortKind, Symbol, SymbolKind, Terms};
use crate::syntax;
use fastrand::Rng;

const ARRAYS_AND_LISTS: &str = "((= (read (write A I E) I) E) (-> (not (= I J)) (= (read (write A I E) J) (read A J)))
    (= (car (cons X Y)) X) (= (cdr (cons X Y)) Y))";

fn read(text: &str, language: Language) -> (Context, Vec<Fact>) {
    let mut cx = Context::default();
    let problem = syntax::parse(&mut cx.terms, text, language).unwrap();
    let facts =
        problem.assertions.iter().map(|a| Fact { formula: a.formula, step: Step::NONE, role: a.role }).collect();
    (cx, facts)
}

fn engine(cx: &mut Context, axioms: &[Fact]) -> Superposition {
    let mut engine = Superposition::default();
    engine.assume(cx, axioms).unwrap();
    engine
}

fn answer(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Refuted { .. } => "unsat".into(),
        Verdict::Satisfiable(_) => "sat".into(),
        Verdict::Unknown(reason, _) => reason.to_string(),
    }
}

fn solve(script: &str) -> String {
    let (mut cx, facts) = read(&format!("(declare-sort U 0) {script} (check-sat)"), Language::SmtLib);
    answer(&engine(&mut cx, &facts).decide(&mut cx, &[], Effort(200_000)))
}

fn symbol(terms: &Terms, name: &str) -> Symbol {
    (0..terms.symbol_count()).map(Symbol::at).find(|&symbol| &*terms.symbol(symbol).name == name).unwrap()
}

/// Terms over three constants, three variables, and functions of one and two arguments.
fn random_terms(rng: &mut Rng, count: usize) -> (Bank, Vec<Node>) {
    let mut terms = Terms::default();
    let sort = terms.new_sort(SortKind::Free, "U", &[]);
    let symbols = [0, 0, 0, 1, 1, 2, 2].map(|arity| terms.declare("f", &vec![sort; arity], sort, SymbolKind::Free));
    let mut variables: Vec<Term> = (0..3).map(|index| terms.var(index, sort)).collect();
    let mut pool = variables.clone();
    while pool.len() < count {
        let symbol = symbols[rng.usize(..symbols.len())];
        let args: Vec<Term> =
            terms.symbol(symbol).params.iter().map(|_| pool[rng.usize(..pool.len().min(30))]).collect();
        pool.push(terms.app(symbol, &args));
    }
    let rate = |term| match terms.op(term) {
        Op::App(symbol) => {
            Rating { rank: 1 + symbol.index() as u64 * 3 % 7, weight: 1 + symbol.index() as u32 % 2, cost: 1 }
        }
        _ => unreachable!(),
    };
    let mut bank = Bank::new(&terms, 1);
    let nodes = pool.iter().map(|&term| bank.import(&terms, term, &mut variables, &rate)).collect();
    (bank, nodes)
}

#[test]
fn orderings_are_stable_and_total_on_ground_terms() {
    let rng = &mut Rng::with_seed(1);
    let (mut bank, nodes) = random_terms(rng, 150);
    let ground: Vec<Node> = nodes.iter().copied().filter(|&node| bank.is_ground(node)).collect();
    for order in [Order::KnuthBendix, Order::LexicographicPath] {
        for _ in 0..5000 {
            let [a, b, c] = [(); 3].map(|()| nodes[rng.usize(..nodes.len())]);
            let mut matcher = Matcher::default();
            nodes[..3].iter().for_each(|&var| assert!(matcher.extend(&bank, var, ground[rng.usize(..ground.len())])));
            let instances = [a, b].map(|node| matcher.instance(&mut bank, node));
            let of_instances = order.compare(&bank, instances[0], instances[1]).unwrap();
            assert!(order.compare(&bank, a, b).is_none_or(|general| general == of_instances));
            assert!(!(order.greater(&bank, a, b) && order.greater(&bank, b, c)) || order.greater(&bank, a, c));
            assert!(bank.args(a).iter().all(|&arg| order.greater(&bank, a, arg)));
        }
    }
}

#[test]
fn the_index_misses_no_partner_and_forgets_lapsed_entries() {
    let (mut bank, nodes) = random_terms(&mut Rng::with_seed(2), 120);
    let (mut store, mut index) = (Store::default(), Index::default());
    let entries: Vec<Entry> = nodes
        .iter()
        .map(|&term| Entry { term, ticket: store.add(Clause::default()), literal: 0, on_right: false })
        .collect();
    entries.iter().for_each(|&entry| index.insert(&mut bank, &store, &[entry.term], entry));
    entries.iter().step_by(3).for_each(|entry| drop(store.remove(entry.ticket)));
    for &query in &nodes {
        for want in [Want::Generalizations, Want::Instances, Want::Unifiers] {
            let mut found = vec![];
            index.find(&mut bank, &store, &[query], want, &mut found);
            assert!(found.iter().all(|entry| store.is_current(entry.ticket)));
            for entry in entries.iter().filter(|entry| store.is_current(entry.ticket)) {
                let mut unifier = Unifier::default();
                let fits = match want {
                    Want::Generalizations => Matcher::default().extend(&bank, entry.term, query),
                    Want::Instances => Matcher::default().extend(&bank, query, entry.term),
                    Want::Unifiers => unifier.unify(&bank, (query, Parent::First), (entry.term, Parent::Second)),
                };
                assert!(!fits || found.iter().any(|candidate| candidate.ticket == entry.ticket));
                if fits && want == Want::Unifiers {
                    let instance = unifier.instance(&mut bank, query, Parent::First);
                    assert_eq!(instance, unifier.instance(&mut bank, entry.term, Parent::Second));
                }
            }
        }
    }
}

fn random_term(rng: &mut Rng, depth: u32) -> String {
    let arg = |rng: &mut Rng| random_term(rng, depth - 1);
    match if depth == 0 { 9 } else { rng.u8(..8) } {
        0 | 1 => format!("(select (store m {} {}) {})", arg(rng), arg(rng), arg(rng)),
        2 | 3 => format!("(f {})", arg(rng)),
        4 => format!("(ite (p {}) {} {})", arg(rng), arg(rng), arg(rng)),
        _ => ["a", "b", "c", "d"][rng.usize(..4)].into(),
    }
}

fn random_formula(rng: &mut Rng, depth: u32) -> String {
    let term = |rng: &mut Rng| random_term(rng, 2);
    match rng.u8(if depth == 0 { 2..10 } else { 0..10 }) {
        0 | 1 => format!("(or {} {})", random_formula(rng, depth - 1), random_formula(rng, depth - 1)),
        2 => format!("(distinct a b {})", term(rng)),
        3 => format!("(p {})", term(rng)),
        4 => format!("(not (p {}))", term(rng)),
        5 | 6 => format!("(not (= {} {}))", term(rng), term(rng)),
        _ => format!("(= {} {})", term(rng), term(rng)),
    }
}

/// Each strategy walks through branches in small slices, leaves some unfinished, and must answer like a new engine.
#[test]
fn earlier_branches_never_change_an_answer() {
    let mut answers = vec![];
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let assertions: String = (0..16).map(|_| format!("(assert {})", random_formula(rng, 2))).collect();
        let declarations = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
            (declare-const d U) (declare-const m (Array U U)) (declare-fun f (U) U) (declare-fun p (U) Bool)";
        let (mut cx, facts) = read(&format!("{declarations} {assertions} (check-sat)"), Language::SmtLib);
        let strategy = [&DECISIONS[0], &SCHEDULE[seed as usize / 2 % SCHEDULE.len()]][seed as usize % 2];
        let mut prover = Prover::new(&cx, strategy, Clausifier::new(strategy.flattening), usize::MAX);
        let mut branch: Vec<Term> = vec![];
        for round in 0..12 {
            let axioms = &facts[..1 + round / 8];
            branch.truncate(rng.usize(..=branch.len()));
            if !branch.is_empty() && rng.bool() {
                branch.remove(0);
            }
            branch.extend((0..rng.usize(1..5)).map(|_| facts[rng.usize(..facts.len())].formula));
            prover.load(&mut cx, axioms, &branch).unwrap();
            let slices = if rng.u8(..4) == 0 { 2 } else { 1000 };
            let Some(end) = (0..slices).find_map(|_| prover.run(&mut cx, prover.bank.ticks + 1000).ok()) else {
                continue;
            };
            let (question, expected) = match end {
                End::Refuted { used, .. } => (used, "unsat"),
                End::Saturated => (branch.clone(), "sat"),
            };
            assert!(question.iter().all(|formula| branch.contains(formula)));
            let verdict = engine(&mut cx, axioms).decide(&mut cx, &question, Effort::UNLIMITED);
            assert_eq!(answer(&verdict), expected, "seed {seed}, round {round}");
            answers.push(expected);
        }
    }
    assert!(["sat", "unsat"].iter().all(|answer| answers.iter().filter(|&found| found == answer).count() > 200));
}

/// The first branch's lemma is what gives `(s b)` its name.
#[test]
fn a_term_that_a_lemma_named_gets_its_own_lemmas() {
    let axioms = include_str!("../../../theories/offsets.rv");
    let (mut cx, facts) =
        read(&format!("{axioms} (not (and (= (s b) a) (= b (s c)) (= c (s (s b)))))"), Language::Native);
    let (question, axioms) = facts.split_last().unwrap();
    let parts = cx.terms.copy_args(question.formula);
    let mut engine = engine(&mut cx, axioms);
    assert_eq!(answer(&engine.decide(&mut cx, &parts[..1], Effort::UNLIMITED)), "sat");
    assert_eq!(answer(&engine.decide(&mut cx, &parts[1..], Effort::UNLIMITED)), "unsat");
}

#[test]
fn a_conflict_set_leaves_out_what_was_not_used() {
    let script = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U) (declare-fun f (U) U)
        (declare-fun p (U) Bool) (assert (p (f a))) (assert (p c)) (assert (= a b)) (assert (not (p (f b)))) (check-sat)";
    let (mut cx, facts) = read(script, Language::SmtLib);
    let branch: Vec<Term> = facts.iter().map(|fact| fact.formula).collect();
    let Verdict::Refuted { used, .. } = engine(&mut cx, &[]).decide(&mut cx, &branch, Effort::UNLIMITED) else {
        panic!()
    };
    assert_eq!(used, [branch[0], branch[2], branch[3]]);
}

/// A model as flat equations on values: a chain of writes, with reads of each memory.
#[test]
fn a_candidate_model_is_confirmed_in_steps_linear_in_its_size() {
    let (mut cx, facts) = read(&format!("{ARRAYS_AND_LISTS} (= a b)"), Language::Native);
    let [read, write] = ["read", "write"].map(|name| symbol(&cx.terms, name));
    let sort = cx.terms.symbol(read).result;
    let mut values = |count: usize| -> Vec<Term> {
        let symbols: Vec<Symbol> = (0..count).map(|_| cx.terms.declare("v", &[], sort, SymbolKind::Value)).collect();
        symbols.into_iter().map(|value| cx.terms.app(value, &[])).collect()
    };
    let (memories, indexes, elements) = (values(201), values(10), values(200));
    let mut branch = vec![];
    for step in 0..200 {
        let written = cx.terms.app(write, &[memories[step], indexes[step % 10], elements[step]]);
        branch.push(cx.terms.eq(written, memories[step + 1]));
        for earlier in step.saturating_sub(9)..=step {
            let found = cx.terms.app(read, &[memories[step + 1], indexes[earlier % 10]]);
            branch.push(cx.terms.eq(found, elements[earlier]));
        }
    }
    Rng::with_seed(3).shuffle(&mut branch);
    let mut engine = engine(&mut cx, &facts[..facts.len() - 1]);
    assert_eq!(answer(&engine.decide(&mut cx, &branch, Effort(6 * branch.len() as u64))), "sat");
    let stale = cx.terms.app(read, &[memories[200], indexes[0]]);
    branch.push(cx.terms.eq(stale, elements[0]));
    assert_eq!(answer(&engine.decide(&mut cx, &branch, Effort(100))), "unsat");
}

#[test]
fn values_of_one_branch_do_not_refute_the_next() {
    let script = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-fun p (U) Bool)
        (assert (forall ((x U)) (or (= x a) (= x b)))) (assert (p a)) (check-sat)";
    let (mut cx, facts) = read(script, Language::SmtLib);
    let p = symbol(&cx.terms, "p");
    let sort: Sort = cx.terms.symbol(p).params[0];
    let branch = [(); 3].map(|()| {
        let value = cx.terms.declare("v", &[], sort, SymbolKind::Value);
        let value = cx.terms.app(value, &[]);
        cx.terms.app(p, &[value])
    });
    let mut engine = engine(&mut cx, &facts);
    assert_eq!(answer(&engine.decide(&mut cx, &branch, Effort(100_000))), "unsat");
    assert!(answer(&engine.decide(&mut cx, &branch[..2], Effort(100_000))).contains("too few elements"));
}

#[test]
fn a_saturation_is_sat_only_where_the_clauses_say_it_all() {
    let cases = [
        ("(declare-const x Int) (assert (distinct x 1 2))", "sat"),
        (
            "(declare-fun f (U) U) (declare-const a U) (assert (distinct a (f a) (f (f a)))) (assert (forall ((x U)) (or (= x a) (= x (f a)))))",
            "unsat",
        ),
        ("(declare-const x Int) (assert (< 1 x 2))", "arithmetic"),
        ("(declare-fun f (Int) U) (declare-const c U) (assert (forall ((x Int)) (= (f x) c)))", "sat"),
        ("(declare-const c Int) (assert (forall ((x Int)) (= x c)))", "too few elements in Int"),
        ("(declare-const x (_ BitVec 1)) (assert (distinct x #b0 #b1))", "uninterpreted"),
        ("(declare-datatypes ((L 0)) (((nil) (cons (tl L))))) (declare-const x L) (assert (= x (cons x)))", "cyclic"),
        (
            "(declare-const i U) (assert (forall ((a (Array U Bool))) (exists ((j U)) (= (select a j) (select a i)))))",
            "only in part",
        ),
        ("(declare-fun f (Bool) U) (declare-const p Bool) (assert (distinct (f p) (f true) (f false)))", "unsat"),
    ];
    for (script, expected) in cases {
        let found = solve(script);
        assert!(
            if expected.ends_with("sat") { found == expected } else { found.contains(expected) },
            "{script}: {found}"
        );
    }
}

#[test]
fn a_search_that_dropped_clauses_is_not_complete() {
    let axioms = "((= (f (f X Y) Z) (f X (f Y Z))) (= (f X (g X)) (f (g Y) (h Y))) (-> (p X) (p (f X Y))) (p (g X)))";
    let (mut cx, facts) = read(&format!("{axioms} (= a b)"), Language::Native);
    let mut prover = Prover::new(&cx, &SCHEDULE[0], Clausifier::default(), 16);
    prover.load(&mut cx, &facts, &[]).unwrap();
    assert!(prover.is_complete());
    assert!(!matches!(prover.run(&mut cx, 1_000_000), Ok(End::Refuted { .. })));
    assert!(!prover.is_complete());
}

#[test]
fn proves_that_a_group_of_involutions_commutes() {
    let script = "(declare-fun m (U U) U) (declare-const e U)
        (assert (forall ((x U) (y U) (z U)) (= (m (m x y) z) (m x (m y z)))))
        (assert (forall ((x U)) (= (m e x) x))) (assert (forall ((x U)) (= (m x x) e)))
        (assert (not (forall ((x U) (y U)) (= (m x y) (m y x)))))";
    assert_eq!(solve(script), "unsat");
}

#[test]
fn consequences_are_in_the_terms_of_the_input() {
    let script = "(declare-fun f (Int) Int) (declare-fun g (Int) Int) (declare-const a Int) (declare-const b Int)
        (assert (forall ((x Int)) (= (g (f x)) x))) (assert (= (f (+ a 1)) (f b))) (assert (= (+ a 1) b)) (check-sat)";
    let (mut cx, facts) = read(script, Language::SmtLib);
    let mut engine = engine(&mut cx, &facts[..1]);
    engine.decide(&mut cx, &[facts[1].formula], Effort::UNLIMITED);
    let mut expected = vec![cx.terms.not(facts[1].formula), facts[2].formula];
    expected.sort_unstable();
    assert!(engine.consequences(&mut cx).iter().any(|consequence| consequence.literals == expected));
    assert!(engine.consequences(&mut cx).is_empty());
}
