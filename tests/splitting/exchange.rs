//! Saturation with arithmetic: the worked examples of [FLEX], and the limits of the schema.

use crate::common::{Scratch, coppice, eprover_path};

/// Both engines give one of the answers, and the in-tree engine's refutation passes the kernel.
#[track_caller]
fn answers(script: &str, allowed: &[&str]) {
    let scratch = Scratch::new();
    let (file, proof) = (scratch.write("a.smt2", format!("{script} (check-sat)")), scratch.path("a.proof"));
    let limit = if allowed.contains(&"unknown") { "--timeout=0.5" } else { "--timeout=20" };
    for engine in ["superposition", "e"] {
        let output = coppice(&["--engine", engine, "--eprover", eprover_path().to_str().unwrap(), limit, &file]);
        assert!(allowed.contains(&output.verdict()), "{engine}: {output:#?}");
    }
    if allowed == ["unsat"] {
        assert_eq!(coppice(&["--engine=superposition", "--timeout=20", "--proof", &proof, &file]).verdict(), "unsat");
        assert_eq!(coppice(&["check-proof", &file, &proof]).code, 0);
    }
}

fn arrays(element: &str) -> String {
    format!(
        "(declare-sort M 0) (declare-sort I 0) (declare-fun rd (M I) {element}) (declare-fun wr (M I {element}) M)
         (assert (forall ((a M) (i I) (e {element})) (= (rd (wr a i e) i) e)))
         (assert (forall ((a M) (i I) (j I) (e {element})) (=> (distinct i j) (= (rd (wr a i e) j) (rd a j)))))
         (declare-const a M) (declare-const b M) (declare-const i I) (declare-const j I)
         (declare-const e1 {element}) (declare-const e2 {element})"
    )
}

#[test]
fn a_swap_that_changes_nothing() {
    let swap = "(assert (= a (wr (wr a i (rd a j)) j (rd a i)))) (assert (distinct (rd a i) (rd a j)))";
    answers(&(arrays("Real") + swap), &["unsat"]);
}

#[test]
fn an_equality_goes_from_arrays_to_arithmetic() {
    let rest = "(assert (= (wr a i e1) b)) (assert (distinct (+ e1 e2) (* 2 e2)))";
    answers(&format!("{} (assert (= (rd b i) e2)) {rest}", arrays("Real")), &["unsat"]);
    answers(&format!("{} (assert (= (rd b j) e2)) {rest}", arrays("Real")), &["sat"]);
}

#[test]
fn saturation_finds_the_instances_that_arithmetic_needs() {
    let script = "(declare-fun uir (Real Real) Real) (declare-const pv51 Real)
        (assert (forall ((u Real) (v Real)) (=> (<= 0 u) (<= (uir v u) u))))
        (assert (forall ((u Real) (v Real)) (=> (<= 0 u) (<= 0 (uir v u)))))
        (define-fun r () Real (uir 1 (- (- 135300 1) 0)))
        (assert (and (<= 0 pv51) (<= pv51 (- 5 1))))
        (assert (not (and (<= 0 0) (<= 0 pv51) (<= pv51 (- 5 1)) (<= 0 r) (<= r (- 135300 1)))))";
    answers(script, &["unsat"]);
}

#[test]
fn a_range_defined_by_cases() {
    let cases: String = (0..200).map(|n| format!("(= n {n}) ")).collect();
    let script = format!(
        "(declare-fun small (Real) Bool) (declare-const x Real) (assert (forall ((n Real)) (= (small n) (or {cases}))))
         (assert (small x)) (assert (not (and (<= 0 x) (<= x 199))))"
    );
    answers(&script, &["unsat"]);
}

#[test]
fn a_disjunction_of_equalities_goes_from_arithmetic_to_saturation() {
    let script = |high| {
        format!(
            "(declare-sort U 0) (declare-fun f (Int U) U) (declare-const x Int) (declare-const c U)
             (assert (forall ((u U)) (= (f 1 u) u))) (assert (forall ((u U)) (= (f 2 u) u)))
             (assert (and (< 0 x) (< x {high}) (distinct (f x c) c)))"
        )
    };
    answers(&script(3), &["unsat"]);
    answers(&script(4), &["sat"]);
}

#[test]
fn no_model_is_claimed_where_the_schema_is_incomplete() {
    let few_integers = "(declare-const a Int) (declare-const b Int) (assert (< a b))
        (assert (forall ((x Int)) (or (= x a) (= x b))))";
    let shared_symbols = "(declare-fun f (Int) Int) (assert (forall ((x Int)) (= (* 2 (f x)) x))) (assert (< 0 (f 2)))";
    for script in [few_integers, shared_symbols] {
        answers(script, &["unsat", "unknown"]);
    }
}
