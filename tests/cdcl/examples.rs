//! Small problems on which a shortcut would go wrong, and families that only one technique makes easy.

use crate::common;

pub const HEAD: &str = "(set-logic ALL)(declare-sort U 0)(declare-datatypes ((L 0) (N 0)) (((nil) (cons (hd Int) (tl L))) ((z) (s (p N)))))
(declare-const x Int)(declare-const y Int)(declare-const u U)(declare-const v U)(declare-fun f (Int) U)";

/// The answer, which must be the same with a proof, and the statistics. Any proof is checked.
pub fn solve(body: &str) -> (&'static str, String) {
    let scratch = common::Scratch::new();
    let file = scratch.write("problem.smt2", format!("{HEAD}{body}(check-sat)"));
    let (plain, proof) = (common::coppice(&["--stats", "--timeout", "60", &file]), scratch.path("proof"));
    assert_eq!(plain.code, 0, "{}", plain.stderr);
    if plain.verdict() == "unsat" {
        assert_eq!(common::coppice(&["--timeout", "60", "--proof", &proof, &file]).verdict(), "unsat", "{body}");
        let checked = common::coppice(&["check-proof", &file, &proof]);
        assert_eq!(checked.code, 0, "{body}\n{}", checked.stdout);
    }
    (plain.verdict(), plain.stderr)
}

pub fn count(stats: &str, name: &str) -> u64 {
    stats.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok()).unwrap_or(0)
}

pub fn each(range: std::ops::Range<usize>, text: impl Fn(usize) -> String) -> String {
    range.map(text).collect()
}

#[test]
fn corner_cases() {
    for (expected, body) in [
        ("unsat", "(assert (< 3 x 6))(assert (distinct (f x) (f 4) (f 5)))"),
        ("unsat", "(assert (= (+ (* 6 x) (* 10 y)) 7))"),
        ("unsat", "(declare-const w Int)(assert (< 0 (- (* 4 x) (* 4 y) w) 4))(assert (= w (* 8 y)))"),
        ("sat", "(assert (> x 99999999999999999999999999999999999999999))(assert (= (mod x 7) 3))"),
        ("unsat", "(assert (= x y))(assert (distinct (div x 0) (div y 0)))"),
        ("sat", "(assert (distinct (div 1 0) (div 2 0)))"),
        ("unsat", "(assert (< (* x x) 0))"),
        ("sat", "(assert (= (* x y) 6))(assert (< 1 x y 5))"),
        ("unsat", "(declare-const a L)(assert (= a (cons x (tl (cons y a)))))"),
        (
            "sat",
            "(declare-const a N)(declare-const b N)(declare-const c N)(assert (distinct a (s b) (s (s c)) z (s z)))",
        ),
        ("unsat", "(assert (= (store ((as const (Array Int Int)) 0) x 1) ((as const (Array Int Int)) 1)))"),
        ("unsat", "(declare-fun m (Int) (Array Bool Bool))(assert (distinct (m 1) (m 2) (m 3) (m 4) (m 5)))"),
        ("sat", "(declare-fun m (Int) (Array Bool Bool))(assert (distinct (m 1) (m 2) (m 3) (m 4)))"),
        ("unknown", "(declare-const b (_ BitVec 1))(assert (distinct b #b0 #b1))"),
        ("unknown", "(declare-const b (_ BitVec 8))(assert (distinct (bvadd b #x00) b))"),
        ("unsat", "(assert (= x (+ y 1)))(assert (= y (+ x 1)))"),
        ("sat", "(declare-fun g (Int) Int)(assert (= x (g y)))(assert (= y (g x)))(assert (distinct x y))"),
    ] {
        assert_eq!(solve(body).0, expected, "{body}");
    }
}

#[test]
fn a_large_distinct_needs_no_pairs() {
    let group = format!(
        "{}(assert (distinct {}))",
        each(0..300, |i| format!("(declare-const e{i} U)")),
        each(0..300, |i| format!("e{i} "))
    );
    assert_eq!(solve(&format!("{group}(assert (or (= e7 e250) (and (= u e1) (= u e299))))")).0, "unsat");
    let (answer, stats) = solve(&format!("{group}(assert (or (= u e1) (= u e2)))"));
    assert_eq!(answer, "sat");
    assert!(count(&stats, "cdcl steps") < 2000, "{stats}");
}

#[test]
fn diamonds_need_no_search() {
    let declared = each(0..61, |i| format!("(declare-const a{i} U)(declare-const b{i} U)(declare-const c{i} U)"));
    let diamond = |i: usize| {
        format!("(assert (or (and (= a{i} b{i}) (= b{i} a{n})) (and (= a{i} c{i}) (= c{i} a{n}))))", n = i + 1)
    };
    let (answer, stats) = solve(&format!("{declared}{}(assert (distinct a0 a60))", each(0..60, diamond)));
    assert_eq!((answer, count(&stats, "decisions")), ("unsat", 0));
}

/// `pigeons` terms in `holes` constants; `extra` may spoil the symmetry.
fn pigeonhole(pigeons: usize, holes: usize, extra: &str) -> common::Output {
    let placed = each(0..pigeons, |i| format!("(assert (or {}))", each(0..holes, |j| format!("(= (f {i}) h{j})"))));
    let declared = each(0..holes, |j| format!("(declare-const h{j} U)"));
    let script = format!(
        "{HEAD}{declared}{placed}(assert (distinct {})){extra}(check-sat)",
        each(0..pigeons, |i| format!("(f {i})"))
    );
    common::coppice_on(&["--stats", "--timeout", "60"], "pigeons.smt2", script)
}

#[test]
fn symmetry_is_broken_only_where_it_holds() {
    let symmetric = pigeonhole(12, 11, "");
    assert_eq!(symmetric.verdict(), "unsat");
    assert!(count(&symmetric.stderr, "conflicts") < 500, "{}", symmetric.stderr);
    assert_eq!(pigeonhole(5, 5, "").verdict(), "sat");
    let skewed = pigeonhole(5, 5, "(assert (distinct (f 0) h0))(assert (distinct (f 1) h1))");
    assert_eq!((skewed.verdict(), count(&skewed.stderr, "symmetry clauses")), ("sat", 0));
}

#[test]
fn state_machines_leave_no_arithmetic() {
    let step = |i: usize| {
        let (state, choice) = (format!("s{i}"), format!("c{i}"));
        let next = format!(
            "(ite (= {state} 0) (ite {choice} 1 2) (ite (= {state} 1) (ite {choice} 0 3) (ite (= {state} 4) 5 {state})))"
        );
        format!("(declare-const {choice} Bool)(define-fun s{} () Int {next})", i + 1)
    };
    let machine = format!("(define-fun s0 () Int 0){}", each(0..30, step));
    for (expected, goal) in [("sat", "(= s30 3)"), ("unsat", "(>= s30 4)"), ("unsat", "(and (= s9 2) (= s30 1))")] {
        let (answer, stats) = solve(&format!("{machine}(assert {goal})"));
        assert_eq!((answer, count(&stats, "pivots")), (expected, 0), "{goal}");
    }
}
