//! Instantiation, its cooperation with saturation, its profile, and Why3 as a client.

use crate::common;

const HEAD: &str = "(set-logic ALL)(declare-sort U 0)(declare-const a U)(declare-const b U)(declare-fun f (U) U)(declare-fun g (U U) U)
(declare-fun p (U) Bool)(declare-fun q (U U) Bool)(declare-fun h (Int) Int)(declare-const n Int)";

fn run(args: &[&str], body: &str) -> common::Output {
    common::coppice_on(
        &[&["--timeout", "60", "--jobs", "1"], args].concat(),
        "problem.smt2",
        format!("{HEAD}{body}(check-sat)"),
    )
}

#[test]
fn instantiation_refutes() {
    for body in [
        // A nested quantifier under a guard.
        "(assert (> n 2))(assert (=> (> n 1) (forall ((x U)) (or (p x) (exists ((y U)) (q x y))))))
         (assert (not (p b)))(assert (forall ((y U)) (not (q b y))))",
        // A trigger of two terms.
        "(assert (forall ((x U) (y U) (z U)) (=> (and (q x y) (q y z)) (q x z))))(assert (q a b))(assert (q b (f a)))(assert (not (q a (f a))))",
        // A match that only a merge makes.
        "(assert (forall ((x U)) (! (= (f (g x x)) x) :pattern ((f (g x x))))))(assert (or (= a b) (= (f a) (f b))))
         (assert (distinct (f (g (f a) (f b))) (f a)))",
        // A sum in the trigger.
        "(assert (forall ((i Int)) (! (> (h (+ i 1)) i) :pattern ((h (+ i 1))))))(assert (< (h n) n))",
        // A trigger that never fires.
        "(assert (forall ((x U)) (! (not (p x)) :pattern ((g x x)))))(assert (p (f b)))",
        // Forty rounds of a matching loop.
        "(assert (forall ((i Int)) (! (< (h i) (h (+ i 1))) :pattern ((h i)))))(assert (< (h (+ n 40)) (h n)))",
        // A product behind an equation.
        "(declare-const m Int)(assert (forall ((x U)) (p x)))(assert (= m (+ n 1)))(assert (distinct (* m (h 0)) (+ (* n (h 0)) (h 0))))",
    ] {
        assert_eq!(run(&["--engine", "cdcl"], body).verdict(), "unsat", "{body}");
    }
}

#[test]
fn a_formula_over_numbers_is_tried_at_its_boundaries() {
    for (hypothesis, claim) in [
        ("(<= 70 (+ n (h 0)))", "((x Int) (y Int)) (and (= (+ x y) 70) (<= x n) (<= y (h 0)))"),
        ("(= (mod n 7) 3)", "((k Int)) (= n (+ (* 7 k) 3))"),
        ("(< (+ n 40) (h 0))", "((k Int)) (< n (* 30 k) (h 0))"),
        ("true", "((r Real)) (and (= (* 3 r) (+ n 100)) (< n (* 3 r)))"),
    ] {
        let script = format!("{HEAD}(assert {hypothesis})(assert (not (exists {claim})))(check-sat)");
        let output = common::coppice_on(&["profile"], "problem.smt2", script);
        let (instances, rest) = output.stdout.split_once(' ').unwrap();
        assert!(instances.parse::<u32>().unwrap() <= 32 && rest.contains("; refuted"), "{claim}: {}", output.stdout);
    }
}

#[test]
fn a_very_deep_axiom_is_instantiated_once() {
    let tower = |base: &str| format!("{}{base}{}", "(f ".repeat(20_000), ")".repeat(20_000));
    let body = format!("(assert (forall ((x U)) (p {})))(assert (not (p {})))", tower("x"), tower("a"));
    let output = common::coppice_on(&["profile"], "deep.smt2", format!("{HEAD}{body}(check-sat)"));
    assert!(output.stdout.starts_with("1 instance; refuted"), "{}", output.stdout);
}

const PAIRS: &str = "(assert (forall ((x U) (y U)) (= (f (g x y)) x)))(declare-fun second (U) U)(assert (forall ((x U) (y U)) (= (second (g x y)) y)))";

#[test]
fn only_saturation_confirms_a_candidate_without_a_finite_model() {
    let body = format!("{PAIRS}(assert (or (distinct (f a) (f b)) (= (g a a) (g b b))))(assert (distinct a b))");
    for jobs in ["1", "2"] {
        let both = common::coppice_on(&["--stats", "--jobs", jobs], "problem.smt2", format!("{HEAD}{body}(check-sat)"));
        assert_eq!(both.verdict(), "sat", "{}", both.stderr);
    }
    assert!(run(&["--stats"], &body).stderr.contains("candidates given to saturation"));
    let alone =
        common::coppice_on(&["--engine", "cdcl", "--timeout", "1"], "problem.smt2", format!("{HEAD}{body}(check-sat)"));
    assert_eq!(alone.verdict(), "unknown");
    assert!(alone.stderr.contains("candidate"), "{}", alone.stderr);
}

#[test]
fn saturation_refutes_what_triggers_miss() {
    let body = format!("{PAIRS}(assert (or (= (g a a) (g b a)) (= (g a a) (g a b))))(assert (distinct a b))");
    assert_eq!(run(&[], &body).verdict(), "unsat");
}

#[test]
fn a_finite_model_is_checked_against_the_quantifiers() {
    let two = "(assert (forall ((x U)) (or (= x a) (= x b))))(assert (< (h 0) n))";
    assert_eq!(run(&["--engine", "cdcl"], &format!("{two}(assert (distinct a (f a)))")).verdict(), "sat");
    assert_eq!(run(&["--engine", "cdcl"], &format!("{two}(assert (distinct a (f a) (f b)))")).verdict(), "unsat");
}

#[test]
fn the_profile_names_a_loop_and_only_a_loop() {
    let looping = common::root().join("fixtures/quantifiers/ancestors.smt2");
    let output = common::coppice(&["profile", "--json", "--timeout", "1", looping.to_str().unwrap()]);
    let report: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!(report["axioms"][0]["axiom"]["line"], 8);
    assert_eq!(report["loop"]["axioms"][0]["name"], "parents-are-older");
    assert_eq!(report["loop"]["terms"][2][0], "(parent (parent ada))");

    let tower = format!("{}a{}", "(f ".repeat(12), ")".repeat(12));
    let descent = format!(
        "{HEAD}(assert (forall ((x U)) (! (=> (p (f x)) (p x)) :pattern ((p (f x))))))(assert (p {tower}))(assert (not (p a)))(check-sat)"
    );
    let output = common::coppice_on(&["profile"], "descent.smt2", descent);
    assert!(output.stdout.starts_with("12 instances; refuted") && !output.stdout.contains("loop"), "{}", output.stdout);
}

#[test]
#[ignore = "needs why3"]
fn why3_proves_a_program_and_not_a_faulty_one() {
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_coppice")).parent().unwrap();
    let path = format!("{}:{}", binary.display(), std::env::var("PATH").unwrap());
    let prove = |module: &str| {
        let mut why3 = std::process::Command::new(common::tool("COPPICE_WHY3", &["why3"]));
        why3.current_dir(common::root()).env("PATH", &path).args([
            "--extra-config",
            "docs/coppice.why3.conf",
            "prove",
            "-P",
            "Coppice",
        ]);
        common::run(why3.args(["-t", "60", "-a", "split_vc", "fixtures/why3/maximum.mlw", "-T", module]), "")
    };
    let right = prove("Maximum");
    assert!(right.code == 0 && right.stdout.matches("Valid").count() >= 8, "{}{}", right.stdout, right.stderr);
    let faulty = prove("Faulty");
    // Of the two branches, only the one that allows `x = y` fails.
    assert_eq!(["Valid", "Unknown"].map(|result| faulty.stdout.matches(result).count()), [1, 1], "{}", faulty.stdout);
}
