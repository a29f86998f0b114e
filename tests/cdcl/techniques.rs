//! Seeded problems of the shapes that one technique acts on, against z3. Every proof is checked.

use crate::common;
use crate::examples::{HEAD, count, each, solve};
use fastrand::Rng;

/// Gives the statistics of each problem. Both answers must come up.
fn agree(seed: u64, problems: usize, mut make: impl FnMut(&mut Rng) -> String) -> Vec<String> {
    let mut rng = Rng::with_seed(seed);
    let bodies: Vec<String> = (0..problems).map(|_| make(&mut rng)).collect();
    let script: String = bodies.iter().map(|body| format!("{HEAD}{body}(check-sat)(reset)")).collect();
    let expected = common::z3(&script).verdicts();
    assert!(expected.len() == problems && expected.contains(&"sat") && expected.contains(&"unsat"), "{expected:?}");
    let compare = |(body, expected): (&String, &str)| {
        let (answer, stats) = solve(body);
        assert_eq!(answer, expected, "{body}");
        stats
    };
    bodies.iter().zip(expected).map(compare).collect()
}

fn number(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

/// A term over `g`, `h`, the constants `u` and `v`, and the variables `X` and `Y`.
fn algebraic(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..if depth == 0 { 6 } else { 14 }) {
        leaf @ 0..6 => ["u", "v", "X", "X", "Y", "Y"][usize::from(leaf)].into(),
        6..9 => format!("(g {})", algebraic(rng, depth - 1)),
        _ => format!("(h {} {})", algebraic(rng, depth - 1), algebraic(rng, depth - 1)),
    }
}

#[test]
fn breaking_symmetry_keeps_a_model() {
    let stats = agree(1, 150, |rng| {
        let size = rng.usize(2..5);
        let elements = each(0..size, |i| format!("e{i} "));
        let mut laws: Vec<String> = ["u", "v", "(g X)", "(h X Y)"]
            .map(|term| format!("(or {})", each(0..size, |i| format!("(= {term} e{i})"))))
            .into();
        for _ in 0..rng.usize(2..6) {
            let [a, b, c, d] = [(); 4].map(|()| algebraic(rng, 2));
            laws.push(match rng.u8(..4) {
                0 => format!("(= {a} {b})"),
                1 => format!("(distinct {a} {b})"),
                2 => format!("(or (distinct {a} {b}) (= X Y))"),
                _ => format!("(or (= {a} {b}) (distinct {c} {d}))"),
            });
        }
        let instance = |pair: usize| -> String {
            let (x, y) = (format!("e{}", pair / size), format!("e{}", pair % size));
            laws.iter().map(|law| format!("(assert {})", law.replace('X', &x).replace('Y', &y))).collect()
        };
        format!(
            "(declare-fun g (U) U)(declare-fun h (U U) U){}{}{}",
            each(0..size, |i| format!("(declare-const e{i} U)")),
            if rng.u8(..3) > 0 { format!("(assert (distinct {elements}))") } else { String::new() },
            each(0..size * size, instance)
        )
    });
    assert!(stats.iter().filter(|stats| count(stats, "symmetry clauses") > 0).count() > 50);
}

#[test]
fn unbounded_integers_with_and_without_signs() {
    agree(2, 80, |rng| {
        let (size, is_signed) = (rng.usize(2..5), rng.bool());
        let declare = |i: usize| {
            let signs = if is_signed {
                format!("(assert (and (>= p{i} 0) (>= m{i} 0)))")
            } else {
                format!("(assert (= m{i} 0))")
            };
            format!("(declare-const p{i} Int)(declare-const m{i} Int){signs}")
        };
        let mut constraint = |_| {
            let sum: String = (0..size).map(|i| format!("(* {} (- p{i} m{i}))", number(rng.i64(-9..10)))).collect();
            format!("(assert (<= (+ {sum}) {}))", number(rng.i64(-9..10)))
        };
        each(0..size, declare) + &(0..2 * size).map(&mut constraint).collect::<String>()
    });
}

#[test]
fn reads_jump_over_writes_at_other_offsets() {
    agree(3, 120, |rng| {
        let place = |rng: &mut Rng| format!("(+ {} {})", if rng.u8(..6) > 0 { "x" } else { "y" }, rng.u8(..4));
        let chain = |rng: &mut Rng| {
            let base = String::from(["a", "a", "b"][rng.usize(..3)]);
            (0..rng.u8(..6)).fold(base, |below, _| format!("(store {below} {} {})", place(rng), rng.u8(..3)))
        };
        let mut body = String::from("(declare-const a (Array Int Int))(declare-const b (Array Int Int))");
        for _ in 0..rng.u8(1..3) {
            body += &format!("(assert (= {} {}))", chain(rng), chain(rng));
        }
        body + &format!("(assert (distinct (select a {}) (select {} {})))", place(rng), chain(rng), place(rng))
    });
}

#[test]
fn long_chains_of_writes_need_few_lemmas() {
    let chain = |base: &str| (0..100).fold(base.to_string(), |below, i| format!("(store {below} (+ x {i}) {base}{i})"));
    let declared = each(0..100, |i| format!("(declare-const a{i} U)(declare-const b{i} U)"));
    let (answer, stats) = solve(&format!(
        "(declare-const a (Array Int U))(declare-const b (Array Int U)){declared}(assert (= {} {}))(assert (distinct a7 b7))",
        chain("a"),
        chain("b")
    ));
    assert!(answer == "unsat" && count(&stats, "array lemmas") < 500, "{stats}");
}

/// The next value of a program counter or of a counter, from earlier ones.
fn transition(rng: &mut Rng, step: usize, depth: u32) -> String {
    let earlier = |rng: &mut Rng| format!("s{}", step - if rng.u8(..5) > 0 { 0 } else { rng.usize(..=step) });
    let guard = |rng: &mut Rng| match rng.u8(..8) {
        0..3 => format!("(= {} {})", earlier(rng), rng.u8(..4)),
        3 => format!("(distinct {} {})", earlier(rng), rng.u8(..4)),
        4 => format!("(<= {} {})", earlier(rng), rng.u8(..4)),
        _ => format!("c{}", rng.u8(..4)),
    };
    match rng.u8(..if depth == 0 { 20 } else { 70 }) {
        0 => "x".into(),
        1 => format!("(+ {} 1)", earlier(rng)),
        2..9 => earlier(rng),
        9..20 => rng.u8(..5).to_string(),
        _ => format!("(ite {} {} {})", guard(rng), transition(rng, step, depth - 1), transition(rng, step, depth - 1)),
    }
}

#[test]
fn towers_of_conditionals() {
    agree(5, 200, |rng| {
        let mut body = each(0..4, |i| format!("(declare-const c{i} Bool)")) + "(define-fun s0 () Int (ite c0 0 1))";
        for step in 0..6 {
            body += &format!("(define-fun s{} () Int {})", step + 1, transition(rng, step, 3));
        }
        body + &format!("(assert (= s6 {}))(assert (<= s{} {}))", rng.u8(..5), rng.u8(..6), rng.u8(..4))
    });
}

#[test]
fn threads_that_divide_a_search_agree_with_z3() {
    let mut rng = Rng::with_seed(4);
    let (mut answers, mut divided) = (vec![], 0);
    for _ in 0..10 {
        let atom = |at: usize| if at < 170 { format!("p{at}") } else { format!("(= (f {at}) {})", ["u", "v"][at % 2]) };
        let mut literal =
            || if rng.bool() { atom(rng.usize(..190)) } else { format!("(not {})", atom(rng.usize(..190))) };
        let clauses: String =
            (0..805).map(|_| format!("(assert (or {} {} {}))", literal(), literal(), literal())).collect();
        let script = format!("{HEAD}{}{clauses}(check-sat)", each(0..170, |i| format!("(declare-const p{i} Bool)")));
        answers.push(common::z3(&script).verdict());
        for flags in [&["--jobs=3"][..], &["--jobs=2", "--split=sat"]] {
            let ours = common::coppice_on(&[flags, &["--stats", "--timeout=60"]].concat(), "hard.smt2", &script);
            assert_eq!(Some(&ours.verdict()), answers.last(), "{flags:?} {script}");
            divided += usize::from(ours.stderr.contains("among the threads"));
        }
    }
    assert!(divided >= 4 && answers.contains(&"sat") && answers.contains(&"unsat"), "{divided} {answers:?}");
}

/// No finite number of tangents proves these, since the factors are unbounded.
#[test]
fn products_follow_the_equations_and_the_order_of_their_factors() {
    agree(7, 80, |rng| {
        let sort = ["Int", "Real"][rng.usize(..2)];
        let declared: String = ["x1", "x2", "x3", "x4"].map(|name| format!("(declare-const {name} {sort})")).concat();
        let [a, b, c] = [(); 3].map(|()| number(rng.i64(-3..4)));
        let (sum, off) = (format!("(+ (* {a} x2) (* {b} x3) {c})"), rng.u8(..2));
        let claim = if rng.bool() {
            format!("(=> (<= x1 {sum} x1) (= (* x1 x4) (+ (* x4 {sum}) {off})))")
        } else {
            format!("(=> (and (<= (+ x1 {c}) x2) (<= 0 x4)) (<= (+ (* x4 x1) (* {c} x4) {off}) (* x2 x4)))")
        };
        format!("{declared}(assert (not {claim}))")
    });
}
