//! SMT-LIB sessions, as a client sees them.

use crate::common::{COPPICE, Scratch, coppice, coppice_on, root, run, session, z3};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

/// Each line is commands, and after `=>` their responses with `/` between them. A response may end in `...`.
#[track_caller]
fn assert_dialogue(dialogue: &str) {
    let lines = || dialogue.lines().map(|line| line.split_once(" => ").unwrap_or((line, "")));
    let output = session(&[], &lines().map(|line| format!("{}\n", line.0)).collect::<String>());
    let expected: Vec<&str> = lines().flat_map(|line| line.1.split(" / ")).filter(|it| !it.is_empty()).collect();
    let matches = |(found, wanted): (&str, &&str)| {
        wanted.strip_suffix("...").map_or(found == *wanted, |start| found.starts_with(start))
    };
    let agrees = output.stdout.lines().count() == expected.len() && output.stdout.lines().zip(&expected).all(matches);
    assert!(
        agrees && output.code == 0 && output.stderr.is_empty(),
        "expected {expected:#?}\n{}{}",
        output.stdout,
        output.stderr
    );
}

#[test]
fn options_and_information() {
    assert_dialogue(
        r#"(get-option :print-success) => false
        (set-option :print-success true) (set-logic MADE_UP) (set-info :source |two words|) => success / success / success
        (set-option :smt.mbqi false) (get-option :nothing) (get-info :nothing) => unsupported / unsupported / unsupported
        (set-option :produce-models maybe) => (error "stdin:4:9: the value of :produce-models is true or false")
        (set-option :random-seed 7) (get-option :random-seed) => success / 7
        (get-info :name) (get-info :error-behavior) => (:name "Coppice") / (:error-behavior continued-execution)
        (push 2) (get-info :assertion-stack-levels) => success / (:assertion-stack-levels 2)
        (echo "say ""hi""") => "say ""hi"""
        (reset) (get-option :random-seed) (exit) (check-sat) => success / 0"#,
    );
}

#[test]
fn the_stack_scopes_assertions_and_declarations() {
    assert_dialogue(
        "(set-option :produce-assertions true) (declare-const x Int) (assert (> x 0))
        (push 2) (declare-const y Int) (assert (< x y 1)) (check-sat) => unsat
        (get-assertions) => ((> x 0) (< x y 1))
        (pop 1) (check-sat) (get-assertions) => sat / ((> x 0))
        (assert (= y 0)) => (error ...
        (declare-const y Bool) (assert (and y (< x 0))) (check-sat) => unsat
        (reset-assertions) (assert (< x 0)) (check-sat) => sat
        (declare-const x Bool) (assert (not x)) (check-sat) (get-model) => sat / ( /   (define-fun x () Bool false) / )
        (reset) (assert x) => (error ...
        (set-option :global-declarations true) (push 1) (declare-const z Bool) (pop 1) (assert z) (check-sat) => sat",
    );
}

#[test]
fn a_recursive_function_lasts_as_long_as_its_equation() {
    let definition = "(define-fun-rec f ((x Int)) Int (ite (> x 0) (f (- x 1)) 1))";
    assert_dialogue(&format!(
        "(declare-const y Int) {definition} (reset-assertions) (assert (= y 0)) (assert (= (f y) 2)) => (error ...
        (reset) (set-option :global-declarations true) (push 1) {definition} (pop 1)
        (assert (= (f 1) 2)) (check-sat) => unsat
        (reset-assertions) (check-sat-assuming ((= (f 0) 2))) => unsat
        (reset) (check-sat) => sat"
    ));
    let script = format!(
        "(set-option :global-declarations true) (push 1) {definition} (pop 1) (assert (= (f 1) 2)) (check-sat)"
    );
    assert!(coppice_on(&["check", "--certify"], "a.smt2", script).stdout.contains("proof checked"));
}

#[test]
fn literals_keep_their_meaning() {
    assert_dialogue(
        r#"(declare-const |true| Bool) (assert (= "a" (_ char #x30000))) => (error ... / (error ...
        (assert (distinct "a" (_ char #x61))) (check-sat) => unsat"#,
    );
}

#[test]
fn an_error_changes_nothing_and_the_session_goes_on() {
    assert_dialogue(
        "(declare-const p Bool) ) (frobnicate 1) => (error ... / (error ...
        (assert (let ((p false)) (and (! p :named n) missing))) => (error ...
        (assert n) (assert (and p \u{1} false)) => (error ... / (error ...
        (assert p) (get-model) (check-sat) (get-unsat-core) (get-proof) => (error ... / sat / (error ... / (error ...",
    );
    assert_eq!(session(&[], "(check-sat) (assert (and").code, 2);
}

#[test]
fn an_error_ends_a_file_but_a_missing_model_does_not() {
    let output = coppice_on(&[], "a.smt2", "(check-sat) (assert missing) (check-sat)");
    assert!(output.code == 2 && output.verdicts() == ["sat"] && output.stdout.contains("(error \""), "{output:?}");
    let output = coppice_on(&[], "a.smt2", "(assert false) (check-sat) (get-model) (check-sat)");
    assert!(output.code == 0 && output.verdicts() == ["unsat"; 2] && output.stdout.contains("(error \""), "{output:?}");
}

#[test]
fn values_assignments_and_cores() {
    assert_dialogue(
        "(set-option :produce-unsat-cores true) (declare-const x Int) (declare-const r Real) (declare-const p Bool)
        (declare-const q Bool) (assert (! (= x (- 2)) :named |x is|)) (assert (! (= (* 3 r) x) :named third))
        (assert (=> p (! (> x 0) :named positive))) (check-sat) => sat
        (get-value (x r (+ x 1) p)) => ((x (- 2)) (r (- (/ 2.0 3.0))) ((+ x 1) (- 1)) (p false))
        (get-assignment) => ((|x is| true) (third true) (positive false))
        (check-sat-assuming ((not q) p)) (get-unsat-assumptions) => unsat / (p)
        (push 1) (assert (! p :named wish)) (check-sat) (get-unsat-core) => unsat / (|x is| wish)
        (pop 1) (check-sat) => sat",
    );
}

#[test]
fn z3_accepts_a_model_of_every_kind_of_sort() {
    let sorts = "(declare-sort U 0) (declare-datatypes ((L 1)) ((par (T) ((nil) (cons (hd T) (tl (L T)))))))";
    let symbols = "(declare-fun f (U Int) Real) (declare-const u U) (declare-const |v v| U) (declare-const l (L Int))
        (declare-const a (Array Int (L Int))) (declare-fun unused (Bool) U) (declare-const s String)
        (declare-const bits (Array Int (_ BitVec 4))) (declare-fun float (RoundingMode) Float32)
        (declare-const mode RoundingMode) (declare-const sequence (Seq Int))";
    let assertions =
        "(assert (< (f u 1) (f |v v| 1) (- 0.5) (f u 2))) (assert (> (hd (tl l)) 3)) (assert ((_ is cons) (tl l)))
        (assert ((_ is cons) l)) (assert (distinct l (select a 0) (select a 1)))";
    let output = session(&[], &format!("{sorts}{symbols}{assertions}(check-sat)(get-model)"));
    let model = output.stdout.strip_prefix("sat\n(").and_then(|rest| rest.strip_suffix(")\n")).expect(&output.stdout);
    let mut values: Vec<&str> = model.split([' ', ')']).filter(|word| word.starts_with('@')).collect();
    values.sort_unstable();
    values.dedup();
    let universe: String = values.iter().map(|value| format!("(declare-const {value} U)")).collect();
    let script = format!("{sorts}{universe}(assert (distinct {})){model}{assertions}(check-sat)", values.join(" "));
    assert_eq!(z3(&script).stdout, "sat\n", "{script}");
}

#[test]
fn the_kernel_accepts_what_get_proof_prints() {
    let script = "(set-option :produce-proofs true) (declare-sort U 0) (declare-fun f (U) U) (declare-const a U)
        (assert (= (f a) a)) (check-sat) (assert (distinct (f (f a)) a)) (check-sat) (get-proof)";
    let output = session(&[], script);
    let proof = output.stdout.strip_prefix("sat\nunsat\n").expect(&output.stdout);
    let scratch = Scratch::new();
    let checked = coppice(&["check-proof", &scratch.write("a.smt2", script), &scratch.write("a.proof", proof)]);
    assert_eq!(checked.code, 0, "{checked:?}");
}

#[test]
fn a_command_is_answered_as_soon_as_it_is_complete() {
    let mut child = Command::new(COPPICE).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut input = child.stdin.take().unwrap();
    // Each piece ends inside a token, a comment or a character of the next command.
    for (piece, response) in [
        (&b"(check-sat)(ech"[..], "sat"),
        (b"o \"a\")(echo \"b\"", "\"a\""),
        (b"\"\") ; (exit", "\"b\"\"\""),
        (b")\n(check-sat)(echo \"\xc3", "sat"),
        (b"\xa9\")", "\"é\""),
    ] {
        input.write_all(piece).unwrap();
        assert_eq!(lines.next().unwrap(), response);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn pysmt_drives_it() {
    let mut python = Command::new("python3");
    python.arg(root().join("tests/interface/pysmt_client.py")).arg(COPPICE);
    python.envs(std::env::var_os("COPPICE_PYSMT").map(|folder| ("PYTHONPATH", folder)));
    let output = run(&mut python, "");
    assert_eq!(output.stdout, "agreed\n", "this test needs pySMT, which `make test` fetches:\n{}", output.stderr);
}

#[test]
fn json_answers_are_those_of_the_sample() {
    let sample = std::fs::read_to_string(root().join("fixtures/reports/answers-1.jsonl")).unwrap();
    for (line, text) in sample.lines().zip(["() (-> p p)", "() (-> (p a) (p b))"]) {
        let sample: serde_json::Value = serde_json::from_str(line).unwrap();
        let found: serde_json::Value = serde_json::from_str(&coppice_on(&["--json"], "a.rv", text).stdout).unwrap();
        assert!(sample.as_object().unwrap().keys().eq(found.as_object().unwrap().keys()), "{found}");
        assert!(["version", "answer", "verdict"].iter().all(|key| sample[key] == found[key]), "{found}");
    }
}

#[test]
fn smoke_names_the_assertions_that_clash() {
    let script = "(set-option :produce-unsat-cores true) (declare-const x Int)
        (assert (! (> x 0) :named positive))
        (assert (< x 9))
        (assert (< x 0))
        (assert (= x 5)) (check-sat)";
    let output = coppice_on(&["--smoke"], "a.smt2", script);
    let places: Vec<&str> = output.stderr.lines().filter_map(|line| line.split("a.smt2").nth(1)).collect();
    assert_eq!((output.verdict(), &places[..]), ("unsat", &[":2: positive", ":4: (not (<= 0 x))"][..]));
    assert_eq!(coppice_on(&["--smoke"], "a.smt2", script.replace("(< x 0)", "(< x 3)")).stderr, "");
    assert!(coppice_on(&["--smoke"], "a.rv", "((p X) (not (p a))) q").stderr.contains("a.rv:1: (not (p a))"));
}
