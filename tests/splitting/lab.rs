//! `generate` and `sweep`.

use crate::common::{COPPICE, Scratch, coppice, coppice_on, eprover_path, root, z3};
use crate::obligation;
use std::fs;
use std::process::{Command, Stdio};

const FAMILIES: [&str; 8] = ["search", "delete", "storecomm", "swap", "storeinv", "ios", "queue", "circular-queue"];

fn generate(family: &str, size: usize, options: &[&str]) -> String {
    let output = coppice(&[&["generate", family, &size.to_string()], options].concat());
    assert_eq!(output.code, 0, "{output:#?}");
    output.stdout
}

fn decides_every_family(engine: &str) {
    for family in FAMILIES {
        for (format, name) in [("native", "a.rv"), ("smtlib", "a.smt2"), ("tptp", "a.p")] {
            for (fault, answer) in [(&[][..], "unsat"), (&["--invalid"], "sat")] {
                let text =
                    generate(family, if family == "delete" { 3 } else { 6 }, &[&["--format", format], fault].concat());
                let path = eprover_path();
                let output =
                    coppice_on(&["--engine", engine, "--eprover", path.to_str().unwrap(), "--timeout=60"], name, text);
                assert_eq!(output.verdict(), answer, "{family} {format} {fault:?}");
            }
        }
    }
}

#[test]
fn superposition_decides_every_family() {
    decides_every_family("superposition");
}

#[test]
fn e_decides_every_family() {
    decides_every_family("e");
}

/// z3 does not find the models of the list programs, whose axioms are quantified.
#[test]
fn z3_agrees_on_the_families() {
    let (mut script, mut expected) = (String::new(), vec![]);
    for family in FAMILIES {
        for (size, seed) in [(1, "1"), (2, "2"), (3, "3"), (6, "0")] {
            for (fault, answer) in [(&[][..], "unsat"), (&["--invalid"], "sat")] {
                if answer == "unsat" || !["search", "delete"].contains(&family) {
                    let text = generate(family, size, &[&["--format=smtlib", "--seed", seed], fault].concat());
                    script += &(text.replace("(exit)", "") + "(reset)\n");
                    expected.push(answer);
                }
            }
        }
    }
    assert_eq!(z3(&script).verdicts(), expected);
}

#[test]
fn a_long_list_is_lifted_within_the_node_budget() {
    for (fault, answer) in [(&[][..], "unsat"), (&["--invalid"], "sat")] {
        let options = ["--engine=superposition", "--split=max", "--stats", "--timeout=60"];
        let output = coppice_on(&options, "a.rv", generate("delete", 12, fault));
        assert!(output.verdict() == answer && !output.stderr.contains("node budget"), "{output:#?}");
    }
}

#[test]
fn the_seed_fixes_the_instance() {
    assert_eq!(generate("swap", 8, &["--seed=1"]), generate("swap", 8, &["--seed=1"]));
    assert_ne!(generate("swap", 8, &["--seed=1"]), generate("swap", 8, &["--seed=2"]));
    assert_eq!(coppice(&["generate", "swap", "0"]).code, 2);
}

fn records(path: &str) -> (csv::StringRecord, Vec<csv::StringRecord>) {
    let mut reader = csv::Reader::from_path(path).unwrap();
    (reader.headers().unwrap().clone(), reader.records().map(Result::unwrap).collect())
}

#[test]
fn a_sweep_runs_every_cut_and_draws_it() {
    let scratch = Scratch::new();
    let (file, out) = (scratch.write("a<&>, \"b\".rv", obligation("c1")), scratch.path("out"));
    let output = coppice(&[
        "sweep",
        &file,
        &scratch.write("other/a<&>, \"b\".rv", obligation("c2")),
        "--out",
        &out,
        "--plain",
        "--options",
    ]);
    assert!(output.stdout.contains(" valid ") && output.stdout.contains(" invalid "), "{output:#?}");
    assert!(output.stdout.contains("geometric mean") && output.stdout.contains("enable read-over-write"));
    let (header, mut rows) = records(&format!("{out}/sweep.csv"));
    assert_eq!(header, records(root().join("fixtures/lab/sweep-v1.csv").to_str().unwrap()).0);
    rows.retain(|row| row[1] == file);
    assert!(rows.iter().all(|row| &row[0] == "1" && &row[4] == "valid"));
    let branches = |split: &str| rows.iter().find(|row| &row[2] == split).unwrap()[8].parse::<u32>().unwrap();
    let height = &rows[0][7];
    assert_eq!([branches("depth=0"), branches(&format!("height={height}"))], [1, 1]);
    assert_eq!([branches("height=0"), branches(&format!("depth={height}"))], [branches("max"); 2]);
    assert!(1 < branches("depth=2") && branches("depth=2") < branches("max"));
    for (kind, text) in [("cuts", "time (ms"), ("branches", "(literals)"), ("bdd", "a branch ends here")] {
        let picture = fs::read_to_string(format!("{out}/a<&>, \"b\"-2.{kind}.svg")).unwrap();
        assert!(picture.contains(text) && picture.contains("a&lt;&amp;&gt;"), "{kind}");
        assert!(kind == "bdd" || picture.matches("text-anchor=\"end\"").count() >= 3, "{kind}: too few ticks of time");
    }
}

#[test]
fn a_sweep_has_rows_for_timeouts_and_keeps_them_when_killed() {
    let scratch = Scratch::new();
    let endless =
        "((-> (p X) (p (f X))) (-> (and (r X Y) (r Y Z)) (r (f X) (g Z))) (r a a) (-> (p X) (r X X)) (r X (g X)))
        (and (or (p a) (p b)) (or (p c) (p d)) (or (r b c) (r c d)))";
    let (file, csv) = (scratch.write("a.rv", endless), scratch.path("out/sweep.csv"));
    let mut command = Command::new(COPPICE);
    command.args(["sweep", &file, "--out", &scratch.path("out"), "--timeout=0.1", "--options"]);
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() && fs::read_to_string(&csv).map_or(0, |text| text.lines().count()) < 3 {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    let rows = records(&csv).1;
    assert!(rows.len() >= 2 && rows.iter().all(|row| &row[4] == "timeout"), "{rows:?}");
}
