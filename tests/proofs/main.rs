//! The prover's proofs pass the kernel, and altered or foreign ones do not.

#[path = "../common/mod.rs"]
mod common;
mod random;

use common::{Output, Scratch, coppice, eprover, eprover_path, root, session, z3};
use fastrand::Rng;
use std::fs;

const SAMPLE: &str = "fixtures/proofs/sample.smt2";

fn check(scratch: &Scratch, problem: &str, proof: impl AsRef<[u8]>) -> Output {
    coppice(&["check-proof", problem, &scratch.write("offered.proof", proof)])
}

/// Proves the problem, and has the kernel confirm each `unsat`. Gives how many there are.
fn prove_and_check(scratch: &Scratch, flags: &[&str], problem: &str) -> usize {
    let proof = scratch.path("written.proof");
    let _ = fs::remove_file(&proof);
    let proved = coppice(&[flags, &["--proof", &proof, problem]].concat());
    let shown = || format!("{flags:?}\n{}\n{proved:#?}", fs::read_to_string(root().join(problem)).unwrap());
    assert!(proved.code == 0 && !proved.stderr.contains("no proof could be written"), "{}", shown());
    let refuted: Vec<usize> = (1..).zip(proved.verdicts()).filter(|it| it.1 == "unsat").map(|it| it.0).collect();
    if refuted.is_empty() {
        assert!(!fs::exists(&proof).unwrap(), "{}", shown());
    } else {
        let checked = coppice(&["check-proof", "--json", problem, &proof]);
        let report: serde_json::Value = serde_json::from_str(&checked.stdout).unwrap();
        assert!(checked.code == 0 && report["refuted"] == serde_json::json!(refuted), "{checked:#?}\n{}", shown());
    }
    refuted.len()
}

/// `COPPICE_SEED` varies the scripts, for longer runs.
fn prove_random_scripts(flags: &[&str], queries: usize) {
    let scratch = Scratch::new();
    let mut random = Rng::with_seed(std::env::var("COPPICE_SEED").map_or(1, |seed| seed.parse().unwrap()));
    let flags = [flags, &["--timeout", "0.3"]].concat();
    let prove = |(name, grammar): (&str, random::Grammar)| {
        let problem = scratch.write(&format!("{name}.smt2"), random::script(grammar, queries, &mut random));
        prove_and_check(&scratch, &flags, &problem)
    };
    let refuted: usize = random::THEORIES.map(prove).iter().sum();
    assert!(refuted >= queries, "only {refuted} queries were refuted");
}

#[test]
fn random_proofs_of_cdcl_check() {
    prove_random_scripts(&["--engine", "cdcl"], 12);
}

#[test]
fn random_proofs_of_superposition_check() {
    prove_random_scripts(&["--engine", "superposition"], 3);
}

#[test]
fn every_engine_and_split_gives_a_proof() {
    let scratch = Scratch::new();
    let problem = scratch.write(
        "cases.smt2",
        format!(
            "{}(assert (forall ((u U)) (=> (P u) (= (f u) u)))) (assert (or (P a) (and (P b) (= a b))))
            (assert (not (= (f (f a)) (ite p a (select (store m c a) c))))) (check-sat)",
            random::DECLARATIONS
        ),
    );
    let program = eprover_path().display().to_string();
    for engine in ["auto", "cdcl", "superposition", "e"] {
        for split in ["auto", "none", "max", "depth=1", "height=1", "sat"] {
            let flags = ["--engine", engine, "--split", split, "--eprover", &program];
            assert_eq!(prove_and_check(&scratch, &flags, &problem), 1, "{flags:?}");
        }
    }
}

#[test]
fn the_sample_of_version_1_is_accepted() {
    let output = coppice(&["check-proof", SAMPLE, "fixtures/proofs/sample.proof"]);
    assert!(output.code == 0 && output.stdout.starts_with("accepted"), "{output:#?}");
}

#[test]
fn awkward_names_scopes_and_cores_have_proofs() {
    let scratch = Scratch::new();
    let script = "(set-option :produce-unsat-cores true)
        (declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T)))))))
        (push 1) (declare-sort S 0) (declare-const x S) (assert (distinct x x)) (check-sat) (pop 1)
        (declare-sort S 0) (declare-const x S) (declare-const |@1| S) (declare-const |a\n~b (| S) (declare-fun const (S) Bool)
        (declare-const l (List S)) (declare-const k (List Int)) (declare-const sk!1 Bool)
        (assert (! (= l (cons x (as nil (List S)))) :named first)) (assert (= k (cons 1 (as nil (List Int)))))
        (assert (= x |@1| |a\n~b (|)) (assert (= sk!1 (and (= (head k) 1) (= (const (head l)) (const |a\n~b (|)))))
        (check-sat) (check-sat-assuming ((not sk!1)))
        (reset) (declare-const x (_ BitVec 2)) (assert (= x #b01)) (assert (= x #b10)) (check-sat)";
    assert_eq!(prove_and_check(&scratch, &[], &scratch.write("names.smt2", script)), 3);
}

#[test]
fn a_proof_with_a_theory_needs_that_theory() {
    let scratch = Scratch::new();
    let (problem, proof) = (scratch.write("car.rv", "() (= (car (cons a b)) a)"), scratch.path("car.proof"));
    assert_eq!(coppice(&["--theory", "lists", "--proof", &proof, &problem]).verdict(), "unsat");
    assert_eq!(coppice(&["check-proof", "--theory", "lists", &problem, &proof]).code, 0);
    assert_eq!(coppice(&["check-proof", &problem, &proof]).code, 1);
}

#[test]
fn get_proof_prints_what_the_kernel_accepts() {
    let problem = fs::read_to_string(root().join(SAMPLE)).unwrap();
    let output = session(&[], &format!("(set-option :produce-proofs true){problem}(get-proof)"));
    assert_eq!(check(&Scratch::new(), SAMPLE, output.stdout.strip_prefix("unsat\n").unwrap()).code, 0, "{output:#?}");
}

#[test]
fn a_failed_run_leaves_the_file_as_it_was() {
    let scratch = Scratch::new();
    let proof = scratch.write("out/kept.proof", "old");
    assert_eq!(coppice(&["--proof", &proof, &scratch.write("sat.smt2", "(check-sat)")]).verdict(), "sat");
    let limited = format!("trap '' XFSZ; ulimit -f 0; exec '{}' --proof '{proof}' {SAMPLE}", common::COPPICE);
    assert_eq!(common::run(std::process::Command::new("sh").args(["-c", &limited]), "").code, 2);
    assert_eq!(fs::read_to_string(&proof).unwrap(), "old");
    assert_eq!(fs::read_dir(scratch.path("out")).unwrap().count(), 1);
}

/// Swaps, drops or repeats a word, or damages a byte.
fn mutate(proof: &str, random: &mut Rng) -> Vec<u8> {
    let spaced = proof.replace('(', "( ").replace(')', " )");
    let mut words: Vec<&str> = spaced.split([' ', '\n']).collect();
    let places: Vec<usize> = (0..words.len()).filter(|&at| !matches!(words[at], "(" | ")" | "")).collect();
    let [at, other] = [(); 2].map(|()| places[random.usize(..places.len())]);
    match random.u32(..6) {
        0 => drop(words.remove(at)),
        1 => words.insert(at, words[other]),
        2 => {
            let mut bytes = proof.as_bytes().to_vec();
            bytes[random.usize(..proof.len())] = random.u8(..);
            return bytes;
        }
        _ => words[at] = words[other],
    }
    words.join(" ").into_bytes()
}

/// An altered proof may still be right, so it is also offered for a problem that z3 finds satisfiable.
#[test]
fn altered_and_foreign_proofs_are_rejected() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(2));
    let (mut mutants, mut rejected) = (0, 0);
    for (_, grammar) in random::THEORIES.iter().cycle().take(24) {
        let mut assertions = random::assertions(grammar, &mut random);
        let script = |assertions: &[String]| format!("{}{}(check-sat)", random::DECLARATIONS, assertions.concat());
        let problem = scratch.write("problem.smt2", script(&assertions));
        if prove_and_check(&scratch, &["--engine", "cdcl", "--timeout", "0.3"], &problem) == 0 {
            continue;
        }
        let proof = fs::read_to_string(scratch.path("written.proof")).unwrap();
        let checks: String = assertions.iter().map(|assertion| format!("{assertion}(check-sat)")).collect();
        let verdicts = z3(&format!("{}(set-option :timeout 300){checks}", random::DECLARATIONS)).verdicts();
        assertions.truncate(verdicts.iter().take_while(|&&verdict| verdict == "sat").count());
        let variant = scratch.write("variant.smt2", script(&assertions));
        let foreign = check(&scratch, &variant, &proof);
        assert!(foreign.code == 1 && foreign.stdout.starts_with("rejected: step "), "{foreign:#?}");
        assert_eq!(check(&scratch, &problem, &proof[..random.usize(..proof.len() - 1)]).code, 1);
        for _ in 0..12 {
            let mutant = mutate(&proof, &mut random);
            assert_eq!(check(&scratch, &variant, &mutant).code, 1, "{}", String::from_utf8_lossy(&mutant));
            let code = check(&scratch, &problem, &mutant).code;
            assert!(code == 0 || code == 1, "{}", String::from_utf8_lossy(&mutant));
            (mutants, rejected) = (mutants + 1, rejected + code);
        }
    }
    assert!(mutants >= 60 && rejected * 10 >= mutants * 8, "{rejected} of {mutants}");
}

#[test]
fn e_confirms_each_inference_of_a_tstp_derivation() {
    let output = coppice(&["--engine", "superposition", "--proof-format", "tstp", "fixtures/proofs/socrates.p"]);
    assert!(output.stdout.ends_with("% SZS output end Refutation for socrates\n"), "{output:#?}");
    let line =
        regex::Regex::new(r"(?m)^(cnf|fof)\((\w+), \w+, (.*), (file|introduced|inference)\((.*)\)\)\.$").unwrap();
    let lines: Vec<[&str; 5]> = line.captures_iter(&output.stdout).map(|found| found.extract().1).collect();
    assert_eq!(lines.last().unwrap()[2], "$false");
    assert!(lines.iter().any(|line| line[3] == "file" && line[4].ends_with(",men_are_mortal")));
    for [_, _, formula, _, source] in lines.iter().filter(|line| line[4].contains("status(thm)")) {
        let parents = source.rsplit('[').next().unwrap().trim_end_matches(']').split(',');
        let parents = parents.map(|parent| lines.iter().find(|line| line[1] == parent).unwrap());
        let axioms: String = parents.map(|line| format!("{}({}, axiom, {}).\n", line[0], line[1], line[2])).collect();
        let variables: String = (0..9).map(|index| format!("! [X{index}] : ")).collect();
        assert_eq!(
            eprover(&format!("{axioms}fof(goal, conjecture, {variables}({formula})).")).verdict(),
            "unsat",
            "{source}"
        );
    }
}
