//! `coppice check`.

use crate::common::{COPPICE, Output, Scratch, coppice, root, run};
use crate::limits::pigeons;
use serde_json::Value;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

/// Runs `check` in the folder, one file at a time.
fn check(scratch: &Scratch, args: &[&str]) -> Output {
    run(Command::new(COPPICE).current_dir(scratch.path("")).args(["check", "--jobs", "1"]).args(args), "")
}

fn column(lines: &str, key: &str) -> Vec<String> {
    lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()[key].as_str().unwrap().into()).collect()
}

#[test]
fn each_file_is_held_to_the_answer_it_expects() {
    let scratch = Scratch::new();
    let cases = [
        ("a.rv", "() (-> p p)", "ok"),
        ("b.rv", "() p", "wrong"),
        ("c.RV", "; expect: invalid\n() p", "ok"),
        ("d.p", "% Status   : CounterSatisfiable\nfof(c, conjecture, p).", "ok"),
        ("e.smt2", "(set-info :status sat) (assert false) (check-sat)", "wrong"),
        ("f.smt2", "(set-info :status sat) (check-sat) (assert false) (set-info :status unsat) (check-sat)", "ok"),
        ("g.smt2", "(set-info :status unknown) (check-sat)", "ok"),
        ("h.rv", "() (", "error"),
        ("i.rv", "; expect: error\n() (", "ok"),
        ("j.rv", "; expect: skip\n()", "skipped"),
        ("k.smt2", &(pigeons(20) + "(check-sat)"), "undecided"),
        ("listed/l.rv", "() p", "ok"),
        ("listed/m.smt2", "(set-info :status unknown) (check-sat)", "wrong"),
        ("n.prog", include_str!("../../fixtures/programs/find-bug.prog"), "ok"),
    ];
    cases.iter().for_each(|(name, text, _)| _ = scratch.write(name, text));
    scratch.write("listed/status.tsv", "file\tstatus\r\nl.rv\tsat\r\nm.smt2\tunsat\r\n");
    scratch.write("notes.txt", "not a problem");
    std::os::unix::fs::symlink("..", scratch.path("listed/loop")).unwrap();
    let output = check(&scratch, &["--json", "--timeout", "1.5", "."]);
    assert_eq!(column(&output.stdout, "file"), cases.map(|case| format!("./{}", case.0)));
    assert_eq!(column(&output.stdout, "result"), cases.map(|case| case.2), "{}", output.stdout);
    assert_eq!(output.code, 1);
    for (files, code) in [(["a.rv", "c.RV"], 0), (["a.rv", "h.rv"], 2), (["j.rv", "k.smt2"], 3)] {
        assert_eq!(check(&scratch, &[&["--timeout", "0.5"], &files[..]].concat()).code, code, "{files:?}");
    }
    assert_eq!(coppice(&["check", "src"]).code, 2);
}

#[test]
fn certify_says_what_backs_each_answer() {
    let scratch = Scratch::new();
    scratch.write("a.rv", "((= (f X) X)) (= (f (f a)) a)");
    scratch.write("b.smt2", "(set-info :status sat) (declare-const x Int) (assert (> x 1)) (check-sat)");
    let output = check(&scratch, &["--json", "--certify", "."]);
    assert_eq!(column(&output.stdout, "note"), ["proof checked", "model evaluated"]);
    scratch.write("c.rv", "; expect: invalid\n((= (g (f X)) X)) (= (f a) a)");
    let output = check(&scratch, &["--json", "--certify", "--engine", "superposition", "c.rv"]);
    assert_eq!(column(&output.stdout, "note"), ["rests on a saturation"]);
}

#[test]
fn names_stay_text_in_every_report() {
    let scratch = Scratch::new();
    let name = "=1+1, \"<a&b>\"\né.rv";
    scratch.write(name, "() p");
    let output = check(&scratch, &["--out", "out", name]);
    assert_eq!(output.stdout.lines().count(), 3, "{}", output.stdout);
    let report = |file: &str| std::fs::read_to_string(scratch.path(file)).unwrap();
    assert_eq!(column(&report("out/results.jsonl"), "file"), [name]);
    let record = csv::Reader::from_reader(report("out/results.csv").as_bytes()).records().next().unwrap().unwrap();
    assert_eq!([&record[1], &record[2]], [&format!("'{name}"), "wrong"]);
    let reader = "import sys, xml.etree.ElementTree as tree
case = tree.parse(sys.stdin).find('*/testcase')
print(case.get('name'), case[0].tag)";
    let parsed = run(Command::new("python3").args(["-X", "utf8", "-c", reader]), &report("out/junit.xml"));
    assert_eq!(parsed.stdout, format!("{} failure\n", name.replace('\n', "\\n")));
}

#[test]
fn resume_goes_on_after_a_kill_and_redoes_what_changed() {
    let scratch = Scratch::new();
    scratch.write("a.rv", "() true");
    scratch.write("b.p", "include('axioms.ax'). fof(c, conjecture, p).");
    scratch.write("axioms.ax", "fof(a, axiom, p).");
    scratch.write("c.smt2", pigeons(20) + "(check-sat)");
    let args = ["--timeout", "2", "--out", "out", "--resume", "."];
    let mut command = Command::new(COPPICE);
    let mut child = command
        .current_dir(scratch.path(""))
        .args(["check", "--jobs", "1"])
        .args(args)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).lines().nth(2);
    child.kill().unwrap();
    child.wait().unwrap();
    let journal = std::fs::read_to_string(scratch.path("out/results.jsonl")).unwrap();
    assert_eq!(column(&journal, "file"), ["./a.rv", "./b.p"]);
    scratch.write("out/results.jsonl", journal + "{\"version\":1,\"fi");

    scratch.write("c.smt2", "(assert false) (check-sat)");
    scratch.write("axioms.ax", "fof(a, axiom, q).");
    let output = check(&scratch, &args);
    let kept: Vec<&str> = output.stdout.lines().filter(|line| line.contains("earlier run")).collect();
    assert!(kept.len() == 1 && kept[0].contains("a.rv"), "{}", output.stdout);
    let journal = std::fs::read_to_string(scratch.path("out/results.jsonl")).unwrap();
    assert_eq!(column(&journal, "result"), ["ok", "wrong", "ok"]);
    assert!(!check(&scratch, &[&args[..], &["--seed", "1"]].concat()).stdout.contains("earlier run"));
}

#[test]
fn reports_are_those_of_the_samples() {
    let scratch = Scratch::new();
    scratch.write("right.rv", "() (-> p p)");
    scratch.write("wrong.rv", "() p");
    check(&scratch, &["--out", "out", "right.rv", "wrong.rv"]);
    let varying = regex::Regex::new(r"\d+\.\d+|[0-9a-f]{32}").unwrap();
    for (name, sample) in
        [("results.jsonl", "results-1.jsonl"), ("results.csv", "results-1.csv"), ("junit.xml", "junit.xml")]
    {
        let [found, sample] =
            [scratch.path(&format!("out/{name}")).into(), root().join("fixtures/reports").join(sample)]
                .map(|path| varying.replace_all(&std::fs::read_to_string(path).unwrap(), "").into_owned());
        assert_eq!(found, sample);
    }
}
