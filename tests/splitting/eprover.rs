//! E as an engine: the real one, and stand-ins that fail in each way.

use crate::common::{COPPICE, Output, Scratch, coppice, coppice_on, eprover_path, run};
use crate::{PLAIN, counter, obligation};
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::time::Duration;

fn with_e(options: &[&str], name: &str, text: &str) -> Output {
    coppice_on(&[&["--engine=e", "--eprover", eprover_path().to_str().unwrap()], options].concat(), name, text)
}

fn stand_in(scratch: &Scratch, body: &str) -> String {
    // Written by another process: a file that this one holds open for writing could not be run while it forks.
    let path = scratch.path("prover");
    run(Command::new("sh").args(["-c", "cat >\"$0\"", &path]), &format!("#!/bin/sh\n{body}\n"));
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
    path
}

fn wait_until(what: &str, done: impl Fn() -> bool) {
    let patient = (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        done()
    });
    assert!(patient, "{what}");
}

#[test]
fn decides_an_obligation_under_every_split() {
    for split in ["auto", "none", "max", "depth=2", "height=2", "sat"] {
        for (stays, answer) in [("c1", "unsat"), ("c2", "sat")] {
            let output = with_e(&["--split", split, "--stats", PLAIN], "a.rv", &obligation(stays));
            assert!(output.verdict() == answer && counter(&output, "runs of E") > 0, "{split}: {output:#?}");
        }
    }
}

#[test]
fn knows_that_distinct_objects_differ_and_that_sorts_are_apart() {
    assert_eq!(
        with_e(&[], "a.p", "fof(a, axiom, f(x) = \"one\"). fof(b, axiom, ![X]: f(X) = \"two\").").verdict(),
        "unsat"
    );
    let sorted = "(declare-sort A 0) (declare-sort B 0) (declare-const c B) (declare-const d B)
        (assert (forall ((x A) (y A)) (= x y))) (assert (distinct c d)) (check-sat)";
    assert_eq!(with_e(&[], "a.smt2", sorted).verdict(), "sat");
}

#[test]
fn no_model_has_too_few_or_too_many_booleans() {
    let pairs = "(declare-sort U 0) (declare-datatypes ((P 0)) (((pair (first U) (second Bool)))))";
    let sets = "(declare-sort U 0) (declare-const s (Array U Bool)) (declare-const a U) (declare-const b U)";
    let cases = [
        (pairs, "(assert (forall ((x P)) (second x)))", "unsat"),
        (
            pairs,
            "(declare-fun f (U) P) (assert (forall ((u U)) (and (= u (first (f u))) (distinct (f u) (pair u true) (pair u false)))))",
            "unsat",
        ),
        (sets, "(assert (select (store s a false) b))", "sat"),
    ];
    for (start, rest, answer) in cases {
        assert_eq!(
            with_e(&["--timeout=20"], "a.smt2", &format!("{start} {rest} (check-sat)")).verdict(),
            answer,
            "{rest}"
        );
    }
}

#[test]
fn a_variable_ranges_over_constructors_that_nothing_mentions() {
    let colours = "(declare-datatypes ((C 0)) (((red) (green) (blue)))) (declare-const b Bool)";
    for (claim, answer) in [("(= (distinct x y) b)", "unsat"), ("(or b (= x y))", "sat")] {
        let script = format!("{colours} (assert (forall ((x C) (y C)) {claim})) (check-sat)");
        assert_eq!(with_e(&["--timeout=20"], "a.smt2", &script).verdict(), answer, "{claim}");
    }
}

#[test]
fn auto_splits_further_where_a_branch_proves_hard() {
    let scratch = Scratch::new();
    let impatient = format!(
        "case \"$*\" in *processed-clauses-limit*) echo '# SZS status ResourceOut';; *) exec '{}' \"$@\";; esac",
        eprover_path().display()
    );
    let options = ["--engine=e", "--eprover", &stand_in(&scratch, &impatient), "--stats", PLAIN];
    for (stays, answer) in [("c1", "unsat"), ("c2", "sat")] {
        let output = coppice_on(&options, "a.rv", obligation(stays));
        assert!(output.verdict() == answer && counter(&output, "hard branches split further") > 0, "{output:#?}");
    }
}

#[test]
fn a_refutation_is_proved_again_for_the_kernel() {
    let scratch = Scratch::new();
    let (file, proof) = (scratch.write("a.rv", obligation("c1")), scratch.path("a.proof"));
    let output =
        coppice(&["--engine=e", "--eprover", eprover_path().to_str().unwrap(), PLAIN, "--proof", &proof, &file]);
    assert_eq!(output.verdict(), "unsat");
    assert_eq!(coppice(&["check-proof", &file, &proof]).code, 0);
}

#[test]
fn a_missing_e_is_explained() {
    let scratch = Scratch::new();
    let file = scratch.write("a.rv", obligation("c1"));
    let output = run(Command::new(COPPICE).args(["--engine=e", &file]).env("PATH", scratch.path("nothing")), "");
    assert!(output.code == 2 && output.stderr.contains("apt install eprover"), "{output:#?}");
}

#[test]
fn a_crash_or_garbage_is_unknown_with_its_cause() {
    let failures = [
        ("kill -SEGV $$", "signal"),
        ("echo 'out of cheese'; exit 3", "out of cheese"),
        ("printf '\\377\\376'", "no status"),
        ("echo '# SZS status Unsatisfiable'", "did not print"),
        ("echo '% SZS status Error'", "unexpected status"),
        ("echo '%% SZS status GaveUp'", "GaveUp"),
    ];
    for (body, cause) in failures {
        let scratch = Scratch::new();
        let output =
            coppice_on(&["--engine=e", "--eprover", &stand_in(&scratch, body), PLAIN], "a.rv", obligation("c1"));
        assert!(output.code == 0 && output.verdict() == "unknown" && output.stderr.contains(cause), "{output:#?}");
    }
}

#[test]
fn a_hang_leaves_no_process_and_no_file() {
    for interrupt in [false, true] {
        let (scratch, temporary) = (Scratch::new(), Scratch::new());
        let record = scratch.path("pid");
        let prover = stand_in(&scratch, &format!("sleep 300 &\necho $! >{record}.new; mv {record}.new {record}\nwait"));
        let mut command = Command::new(COPPICE);
        command.args(["--engine=e", "--eprover", &prover, PLAIN, &scratch.write("a.rv", obligation("c1"))]);
        command.arg(if interrupt { "--timeout=100" } else { "--timeout=2" }).env("TMPDIR", temporary.path(""));
        let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        wait_until("the prover never started", || std::fs::exists(&record).unwrap());
        if interrupt {
            rustix::process::kill_process(rustix::process::Pid::from_child(&child), rustix::process::Signal::INT)
                .unwrap();
        }
        assert!(String::from_utf8_lossy(&child.wait_with_output().unwrap().stdout).starts_with("unknown"));
        let status = format!("/proc/{}/stat", std::fs::read_to_string(&record).unwrap().trim());
        wait_until("the prover's child lives on", || {
            std::fs::read_to_string(&status).ok().is_none_or(|state| state.contains(") Z"))
        });
        assert_eq!(std::fs::read_dir(temporary.path("")).unwrap().count(), 0);
    }
}
