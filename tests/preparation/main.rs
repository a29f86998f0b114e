//! The steps that prepare quantified formulas are accepted by the proof checker.

#[path = "../common/mod.rs"]
mod common;
mod random;

use common::{Scratch, coppice, z3};
use random::{Generator, PRELUDE};

#[test]
fn refutations_of_prepared_formulas_have_proofs() {
    let scripts: Vec<String> =
        (0..120).map(|seed| format!("{PRELUDE}{}(check-sat)\n", Generator::new(seed).assertions())).collect();
    let answers =
        z3(&scripts.iter().map(|script| format!("(set-option :rlimit 20000){script}(reset)")).collect::<String>())
            .verdicts();
    let scratch = Scratch::new();
    let mut checked = 0;
    for (script, _) in scripts.iter().zip(answers).filter(|(_, answer)| *answer == "unsat") {
        let (problem, proof) = (scratch.write("problem.smt2", script), scratch.path("proof"));
        let output = coppice(&["--engine", "superposition", "--timeout", "1", "--proof", &proof, &problem]);
        assert!(output.verdict() != "sat" && !output.stderr.contains("no proof"), "{script}{output:?}");
        if output.verdict() == "unsat" {
            let output = coppice(&["check-proof", &problem, &proof]);
            assert_eq!(output.code, 0, "{script}{output:?}");
            checked += 1;
        }
    }
    assert!(checked >= 8, "only {checked} proofs");
}
