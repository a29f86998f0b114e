//! Deep terms, exponential trees, and the ways to stop a run. How soon it stops is for benchmarks.

use crate::common::{COPPICE, Scratch, coppice, coppice_on, session};
use crate::conversion::convert;
use rustix::process::{Pid, Signal, kill_process};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

/// Far beyond what the machine stack holds without help.
const DEPTH: usize = 50_000;

fn nest(open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(DEPTH), close.repeat(DEPTH))
}

/// Pigeons in too few holes, which takes every engine far longer than any test.
pub fn pigeons(holes: usize) -> String {
    let mut text = String::new();
    for pigeon in 0..=holes {
        text.extend((0..holes).map(|hole| format!("(declare-const p{pigeon}_{hole} Bool)")));
        text += &format!("(assert (or{}))\n", (0..holes).map(|hole| format!(" p{pigeon}_{hole}")).collect::<String>());
        for other in 0..pigeon {
            text.extend((0..holes).map(|hole| format!("(assert (not (and p{pigeon}_{hole} p{other}_{hole})))\n")));
        }
    }
    text
}

#[test]
fn deep_terms_are_read_and_written_in_every_language() {
    let mut text = format!("() (-> (= (f a) a) (= {} a))", nest("(f ", "a", ")"));
    assert_eq!(coppice_on(&[], "a.rv", &text).verdict(), "unsat");
    for (from, to) in [("a.rv", "smtlib"), ("a.smt2", "tptp"), ("a.p", "native")] {
        text = convert(from, &text, to);
    }
    assert_eq!(text.matches("(f ").count(), DEPTH + 1);
    let lets = format!("(declare-const p Bool) (assert {}) (check-sat)", nest("(let ((p (not p))) ", "(xor p p)", ")"));
    assert_eq!(coppice_on(&[], "a.smt2", lets).verdict(), "unsat");
    let negations = format!("tff(c, conjecture, p => {}).", nest("~ (", "p", ")"));
    assert_eq!(coppice_on(&[], "a.p", negations).verdict(), "unsat");
}

#[test]
fn exponential_trees_stay_shared() {
    let chain = |leaf: &str, first: usize| {
        (first..first + 200).fold(format!("#{first}={leaf}"), |inner, n| format!("#{}=(g {inner} #{n}#)", n + 1))
    };
    let text = format!("((p {})) (-> (= a b) (= {} {}))", chain("X", 2000), chain("a", 0), chain("b", 1000));
    for (format, name) in [("native", "a.rv"), ("smtlib", "a.smt2"), ("tptp", "a.p")] {
        let written = convert("a.rv", &text, format);
        assert!(written.len() < 10 * text.len(), "{format}: {} bytes", written.len());
        assert!(convert(name, &written, "native").len() < 20 * text.len(), "{format}");
    }
    let ground = format!("() (-> (= a b) (= {} {}))", chain("a", 0), chain("b", 1000));
    assert_eq!(coppice_on(&[], "a.rv", &ground).verdict(), "unsat");
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let output = coppice_on(&[], "a.p", format!("fof(c, conjecture, {}p).", "~".repeat(600_000)));
    assert!(output.code == 2 && output.stderr.contains("levels at most"), "{}", output.stderr);
}

#[test]
fn a_chain_of_squares_is_refused_before_it_fills_memory() {
    let lets = format!("(assert (let ((x 3)) {}(< x 0){}))", "(let ((x (* x x))) ".repeat(60), ")".repeat(60));
    let labels = (0..60).fold("#0=3".to_string(), |inner, n| format!("#{}=(* {inner} #{n}#)", n + 1));
    for output in [coppice_on(&[], "a.smt2", lets), coppice_on(&[], "a.rv", format!("() (< 0 {labels})"))] {
        assert!(output.code == 2 && format!("{}{}", output.stdout, output.stderr).contains("bits at most"));
    }
}

#[test]
fn limits_give_unknown_with_the_reason() {
    let hard = pigeons(20) + "(check-sat)";
    for engine in ["auto", "cdcl", "superposition"] {
        for (flag, value, reason) in [("--timeout", "0.1", "time limit"), ("--memory", "1", "memory limit")] {
            let output = coppice_on(&["--engine", engine, flag, value], "a.smt2", &hard);
            assert!(
                output.code == 0 && output.stdout == "unknown\n" && output.stderr.contains(reason),
                "{engine}: {output:?}"
            );
        }
    }
    let output = coppice_on(&["--timeout", "0.000001"], "a.p", convert("a.smt2", &hard, "tptp"));
    assert_eq!(output.stdout, "% SZS status Timeout for a\n");
}

#[test]
fn ctrl_c_gives_unknown() {
    let scratch = Scratch::new();
    let file = scratch.write("a.smt2", pigeons(20) + "(echo \"ready\") (check-sat) (check-sat)");
    let mut child = Command::new(COPPICE).arg(file).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    lines.next();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(lines.collect::<Vec<_>>(), ["unknown"]);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("interrupted"));
}

#[test]
fn a_session_outlives_its_time_limit_and_ctrl_c() {
    let mut child = Command::new(COPPICE).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut input = child.stdin.take().unwrap();
    let asked = "(check-sat) (get-info :reason-unknown)";
    writeln!(input, "(push 1) {} (set-option :timeout 50) {asked}", pigeons(20)).unwrap();
    assert_eq!([lines.next().unwrap(), lines.next().unwrap()], ["unknown", "(:reason-unknown timeout)"]);
    // One write, or the session might echo and wait for the rest, and a signal ends a session that waits.
    let rest = format!("(set-option :timeout 0) (echo \"ready\") {asked} (pop 1) (check-sat) (exit)\n");
    input.write_all(rest.as_bytes()).unwrap();
    lines.next();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(lines.collect::<Vec<_>>(), ["unknown", "(:reason-unknown interrupted)", "sat"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_timeout_option_holds_only_for_the_checks_that_it_is_set_for() {
    for lift in ["(set-option :timeout 0)", "(reset)"] {
        let (hard, easier) = (pigeons(20), pigeons(7));
        let script = format!("(set-option :timeout 1) (push 1) {hard} (check-sat) (pop 1) {lift} {easier} (check-sat)");
        assert_eq!(coppice_on(&[], "a.smt2", script).verdicts(), ["unknown", "unsat"]);
    }
}

#[test]
fn a_session_outlives_its_memory_limit() {
    let script = format!("(push 1) {} (check-sat) (get-info :reason-unknown) (pop 1) (check-sat)", pigeons(20));
    let output = session(&["--memory", "40", "--engine", "superposition", "--split", "none"], &script);
    assert_eq!(output.stdout, "unknown\n(:reason-unknown memout)\nsat\n");
}

#[test]
fn the_time_limit_holds_while_a_file_is_read() {
    for (command, code, message) in [(&[][..], 0, "reason"), (&["convert", "--format", "tptp"], 3, "undecided")] {
        let mut process = Command::new(COPPICE);
        process.args(command).args(["--timeout", "0.05", "/dev/stdin"]);
        let mut child = process.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let _silent_writer = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && stderr.contains(&format!("{message}: the time limit")),
            "{stderr}"
        );
    }
}

#[test]
fn a_limit_is_not_taken_for_bad_input() {
    assert_eq!(coppice(&["generate", "delete", "200", "--timeout", "0.001"]).code, 3);
}
