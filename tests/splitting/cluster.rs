//! `emit` and `collect`, with the real GNU parallel and E on this machine.

use crate::common::{COPPICE, Output, Scratch, coppice, eprover_path, root, run, tool};
use crate::{PLAIN, obligation};
use std::fs;
use std::process::Command;

fn emit(scratch: &Scratch, text: &str) -> String {
    let folder = scratch.path("the job's folder");
    let output = coppice(&["emit", &scratch.write("a.rv", text), "--out", &folder, "--split=depth=4", PLAIN]);
    assert_eq!(output.code, 0, "{output:#?}");
    folder
}

fn todo(folder: &str) -> Vec<String> {
    fs::read_to_string(format!("{folder}/todo.txt")).unwrap().lines().map(String::from).collect()
}

fn result_of(folder: &str, problem: &str) -> String {
    format!("{folder}/{}", problem.replace("problems/", "results/").replace(".p", ".out"))
}

fn e() -> String {
    format!("'{}' --auto --silent", eprover_path().display())
}

fn parallel(folder: &str, prover: &str) {
    tool("COPPICE_PARALLEL", &["parallel"]);
    let mut command = Command::new("sh");
    command.arg(format!("{folder}/run-parallel.sh")).env("PROVER", prover).env("PARALLEL_HOME", folder);
    let output = run(&mut command, "");
    assert_eq!(output.code, 0, "{output:#?}");
}

/// Runs each task as Slurm would.
fn array(folder: &str, prover: &str) {
    for task in 1..=todo(folder).len() {
        let mut command = Command::new("sh");
        command.arg("run-slurm.sh").current_dir(folder).env("SLURM_ARRAY_TASK_ID", task.to_string());
        assert_eq!(run(command.env("PROVER", prover), "").code, 0);
    }
}

fn collect(folder: &str) -> Output {
    coppice(&["collect", folder])
}

#[test]
#[ignore = "needs GNU parallel"]
fn a_job_that_is_killed_midway_is_run_again() {
    let scratch = Scratch::new();
    let folder = emit(&scratch, &obligation("c1"));
    let problems = todo(&folder);
    assert!(problems.len() > 2);
    assert_eq!(collect(&folder).verdict(), "unknown");
    // The second job's E is started on a pipe that never ends its input, and then killed.
    let wrapper = format!(
        "case $1 in *b00002*) mkfifo pipe; {e} <pipe & {{ cat \"$1\"; kill -KILL $!; }} >pipe; wait;; *) exec {e} \"$1\";; esac",
        e = e()
    );
    parallel(&folder, &format!("sh {}", scratch.write("killing.sh", wrapper)));
    let first = collect(&folder);
    assert!(first.verdict() == "unknown" && first.stderr.contains("did not finish"), "{first:#?}");
    assert_eq!(todo(&folder), problems[1..2]);
    parallel(&folder, &e());
    assert_eq!(collect(&folder).verdict(), "unsat");
    assert!(todo(&folder).is_empty());
}

#[test]
fn coppice_runs_the_problems_as_a_job_array() {
    for (stays, answer) in [("c1", "unsat"), ("c2", "sat")] {
        let scratch = Scratch::new();
        let folder = emit(&scratch, &obligation(stays));
        array(&folder, &format!("'{COPPICE}' --engine superposition"));
        assert_eq!(collect(&folder).verdict(), answer);
    }
}

#[test]
fn results_of_another_run_do_not_count() {
    let scratch = Scratch::new();
    let folder = emit(&scratch, &obligation("c1"));
    let refuted = result_of(&folder, &todo(&folder)[0]);
    array(&folder, &e());
    emit(&scratch, &obligation("c2"));
    let stale = collect(&folder);
    assert!(stale.verdict() == "unknown" && stale.stderr.contains("another run"), "{stale:#?}");
    for forged in [fs::read_to_string(refuted).unwrap(), "% SZS status Unsatisfiable\n".into()] {
        let problems = todo(&folder);
        problems.iter().for_each(|problem| fs::write(result_of(&folder, problem), &forged).unwrap());
        assert_eq!(collect(&folder).verdict(), "unknown");
        assert_eq!(todo(&folder), problems);
    }
    fs::write(format!("{folder}/{}", todo(&folder)[0]), "cnf(a, axiom, $false).").unwrap();
    let changed = collect(&folder);
    assert!(changed.code == 2 && changed.stderr.contains("has changed"), "{changed:#?}");
}

#[test]
fn a_model_without_arithmetic_is_no_counterexample() {
    let scratch = Scratch::new();
    let file = scratch.write("a.smt2", "(declare-const x Int) (assert (< (+ x 1) x)) (check-sat)");
    let folder = scratch.path("out");
    assert_eq!(coppice(&["emit", &file, "--out", &folder]).code, 0);
    array(&folder, &e());
    let output = collect(&folder);
    assert!(output.verdict() == "unknown" && output.stderr.contains("arithmetic"), "{output:#?}");
}

#[test]
fn too_many_branches_leave_nothing_to_run() {
    let scratch = Scratch::new();
    let (file, folder) = (scratch.write("b.rv", obligation("c1")), emit(&scratch, &obligation("c2")));
    let output = coppice(&["emit", &file, "--out", &folder, "--split=max", "--max-branches=2", PLAIN]);
    assert!(output.code == 2 && output.stderr.contains("depth=N"), "{output:#?}");
    assert_eq!(collect(&folder).code, 2);
    assert_eq!(fs::read_dir(format!("{folder}/problems")).unwrap().count(), 0);
    assert!(!fs::exists(format!("{folder}/todo.txt")).unwrap());
}

#[test]
fn a_folder_of_version_1_still_opens() {
    let scratch = Scratch::new();
    let folder = scratch.path("copy");
    assert_eq!(run(Command::new("cp").arg("-R").arg(root().join("fixtures/lab/branches-v1")).arg(&folder), "").code, 0);
    assert_eq!(collect(&folder).verdict(), "unsat");
    let manifest = fs::read_to_string(format!("{folder}/manifest.json")).unwrap();
    for (old, new, cause) in
        [("\"version\": 1", "\"version\": 2", "version 2"), ("\"count\": 2", "\"count\": 3", "damaged")]
    {
        fs::write(format!("{folder}/manifest.json"), manifest.replace(old, new)).unwrap();
        let output = collect(&folder);
        assert!(output.code == 2 && output.stderr.contains(cause), "{output:#?}");
    }
}
