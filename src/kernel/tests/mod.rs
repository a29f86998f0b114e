//! The kernel on proofs written by hand. `tests/proofs` runs it on the prover's.

mod examples;
mod validity;

use super::{Refusal, Rejection, Report};
use crate::syntax::{Options, Source};
use std::path::Path;

fn check(problem: &str, proof: &str) -> Result<Report, Rejection> {
    match super::check(Source::new("test", problem), &Options::default(), proof.as_bytes()) {
        Ok(report) => Ok(report),
        Err(Refusal::Rejected(rejection)) => Err(rejection),
        Err(Refusal::Unreadable(error)) => panic!("{error}"),
    }
}

fn rejection(problem: &str, proof: &str) -> String {
    check(problem, proof).expect_err("the proof must be rejected").to_string()
}

const CONTRADICTION: &str = "(declare-const p Bool) (assert p) (assert (not p)) (check-sat)";
const STEPS: &str = "(step 1 (p) (input p))\n(step 2 ((not p)) (input (not p)))\n(step 3 () (resolution) 1 2)\n";

fn file(queries: &[usize], steps: &str) -> String {
    let refutations: String = queries.iter().map(|query| format!("(refutation {query}\n{steps})\n")).collect();
    format!("(coppice-proof 1\n{refutations})\n")
}

#[test]
fn accepts_a_refutation_and_counts_its_steps() {
    assert_eq!(check(CONTRADICTION, &file(&[1], STEPS)), Ok(Report { refuted: vec![1], queries: 1, steps: 3 }));
}

#[test]
fn rejects_every_proper_prefix_of_a_proof() {
    let proof = file(&[1], STEPS);
    for length in 0..proof.trim_end().len() {
        assert!(check(CONTRADICTION, &proof[..length]).is_err(), "{}", &proof[..length]);
    }
}

#[test]
fn a_rejection_names_the_step_and_the_reason() {
    let cases = [
        (STEPS.replace("1 2)", "1 1)"), "step 3, line 5: resolution: unit propagation finds no conflict"),
        (STEPS.replace("1 2)", "1 3)"), "step 3, line 5: expected an earlier step"),
        (STEPS.replace("(step 3", "(forget 1)\n(step 3"), "step 3, line 6: expected an earlier step"),
        (STEPS.replace("step 2", "step 5"), "step 2, line 4: expected the number 2"),
        (STEPS.replace("resolution", "trust"), "step 3, line 5: expected a rule"),
        (STEPS.replace("3 ()", "3 (p)"), "line 6: the last step does not conclude the empty clause"),
        (STEPS.replace("(p)", "(q)"), "step 1, line 3: expected a symbol"),
        (STEPS.replace("(p)", "((+ p 1))"), "step 1, line 3: a term is not well sorted"),
        (STEPS.replace("(p)", "(p 1)"), "step 1, line 3: input: a literal is not a formula"),
        (format!("(let @1 (* 9 9))\n{STEPS}"), "line 3: a product of numbers"),
        (format!("(let @1 (not @1))\n{STEPS}"), "line 3: expected a term that was named before"),
        (format!("(fresh p () Bool)\n{STEPS}"), "line 3: expected a new name"),
        (format!("(var ?0 4294967295 Int)\n{STEPS}"), "line 3: expected a number"),
    ];
    for (steps, expected) in cases {
        let found = rejection(CONTRADICTION, &file(&[1], &steps));
        assert!(found.starts_with(expected), "{found}");
    }
    assert!(rejection(CONTRADICTION, &file(&[], "")).contains("no refutation"));
    assert!(rejection(CONTRADICTION, &(file(&[1], STEPS) + "(")).contains("end of the file"));
    assert!(rejection(CONTRADICTION, &file(&[1], STEPS).replace("proof 1", "proof 2")).contains("version 2"));
}

#[test]
fn a_refutation_sees_only_the_assertions_of_its_query() {
    let script =
        "(declare-const p Bool) (assert p) (check-sat) (push 2) (assert (not p)) (check-sat) (pop 1) (check-sat)
        (check-sat-assuming ((not p))) (check-sat) (reset-assertions) (check-sat) (exit) (check-sat)";
    assert_eq!(check(script, &file(&[2, 4], STEPS)), Ok(Report { refuted: vec![2, 4], queries: 6, steps: 6 }));
    for query in [1, 3, 5, 6] {
        assert!(rejection(script, &file(&[query], STEPS)).contains("does not assert"), "{query}");
    }
    for queries in [&[0][..], &[7], &[4, 2], &[2, 2]] {
        assert!(rejection(script, &file(queries, STEPS)).contains("no further query"), "{queries:?}");
    }
}

#[test]
fn symbols_of_one_name_stay_apart() {
    let script =
        "(push 1) (declare-const p Bool) (pop 1) (declare-const p Bool) (assert p) (assert (not p)) (check-sat)";
    assert!(rejection(script, &file(&[1], STEPS)).contains("does not assert"));
    let second = STEPS.replace("(p)", "(|p~2|)").replace(" p)", " |p~2|)");
    assert!(check(script, &file(&[1], &second)).is_ok());
}

#[test]
fn deep_nesting_is_no_crash() {
    let literal = format!("{}p{}", "(not ".repeat(200_000), ")".repeat(200_000));
    assert!(check(CONTRADICTION, &file(&[1], &STEPS.replace("(p)", &format!("({literal})")))).is_ok());
    assert!(check(CONTRADICTION, &file(&[1], &format!("(let @1 {}", "(not ".repeat(200_000)))).is_err());
}

#[test]
fn a_small_proof_cannot_ask_for_all_memory() {
    let problem = "(declare-const x Real) (declare-const y Real) (declare-const z Real) (check-sat)";
    let chain = |first: &str, next: &dyn Fn(usize) -> String| -> String {
        (1..64).fold(format!("(let @1 {first})"), |text, last| format!("{text} (let @{} {})", last + 1, next(last)))
    };
    let squares = |first: &str| chain(first, &|last| format!("(* @{last} @{last})"));
    let (many, long) = (" x".repeat(100_000), "9".repeat(6_000));
    let cases = [
        (chain("9.0", &|last| format!("(/ @{last} (/ 1.0 @{last}))")), "a product of numbers"),
        (squares("x") + "(step 1 ((not (= x 9.0)) (<= @64 0.0)) (congruence))", "no conflict"),
        (format!("(var ?0 0 Real) {} (step 1 () (instance (forall (?0) (<= @64 x)) 9.0))", squares("?0")), "too large"),
        (
            format!(
                "(var ?0 0 Real) {} (step 1 (true (<= @64 x)) (resolution)) (step 2 () (substitute ?0 9.0) 1)",
                squares("?0")
            ),
            "too large",
        ),
        (
            format!(
                "(let @1 {long}.0) (step 1 ((<= {} x {} 0.0)) (farkas 1))",
                "(* @1 ".repeat(20_000),
                ")".repeat(20_000)
            ),
            "no contradiction",
        ),
        (format!("(step 1 () (parts (distinct {many})))"), "too large"),
        (format!("(step 1 () (symmetry 2 y z {many}))"), "too large"),
    ];
    for (steps, expected) in cases {
        let found = rejection(problem, &file(&[1], &steps));
        assert!(found.contains(expected), "{found}");
    }
}

/// The code of the files in a folder, without their tests.
fn sources(folder: &Path) -> Vec<(String, String)> {
    let mut found = vec![];
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.file_stem().unwrap() == "tests" {
            continue;
        }
        if path.is_dir() {
            found.extend(sources(&path));
        } else {
            let text = std::fs::read_to_string(&path).unwrap();
            found.push((
                path.display().to_string(),
                text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_string(),
            ));
        }
    }
    found
}

#[test]
fn the_kernel_is_small_and_uses_only_terms_numbers_and_the_readers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let foreign = regex::Regex::new(r"\bcrate\s*(::\s*(\w+|\{)|as\b)|#\[path|include!").unwrap();
    let climb = regex::Regex::new(r"(super::)+").unwrap();
    for (folder, allowed) in
        [("kernel", &["kernel", "logic", "syntax"][..]), ("syntax", &["logic", "syntax"]), ("logic", &["logic"])]
    {
        for (path, text) in sources(&root.join(folder)) {
            for found in foreign.captures_iter(&text) {
                assert!(found.get(2).is_some_and(|used| allowed.contains(&used.as_str())), "{path} has {}", &found[0]);
            }
            let depth = Path::new(&path).strip_prefix(&root).unwrap().components().count()
                - usize::from(path.ends_with("mod.rs"));
            assert!(climb.find_iter(&text).all(|up| up.len() / "super::".len() < depth), "{path} leaves its folder");
        }
    }
    // A method of `Terms` that another folder adds would reach the kernel without a path.
    let lent = regex::Regex::new(r"(?m)^impl (\w+::)*(Terms|Term|Rational|Substitution) \{").unwrap();
    for (path, text) in sources(&root).iter().filter(|file| !Path::new(&file.0).starts_with(root.join("logic"))) {
        assert!(!lent.is_match(text), "{path} extends a type that the kernel trusts");
    }
    let lines: usize = sources(&root.join("kernel")).iter().map(|file| file.1.lines().count()).sum();
    assert!((1000..=2500).contains(&lines), "the kernel has {lines} lines");
}
