//! Seeded random problems over arrays, functions and `ite` get z3's answer under every split.

use crate::common::{Scratch, coppice, coppice_on, session, z3};
use crate::{PLAIN, counter, obligation};
use fastrand::Rng;

const DECLARATIONS: &str = "
    (declare-const a M) (declare-const b M) (declare-const m M)
    (declare-const i U) (declare-const j U) (declare-const k U) (declare-const x U)
    (declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun h (Bool) U) (declare-fun p (U) Bool) (declare-const q Bool)";

const BUILT_IN: &str = "
    (declare-sort U 0) (define-sort M () (Array U U))
    (define-fun get ((i U) (a M)) U (select a i))
    (define-fun put ((e U) (a M) (i U)) M (store a i e))";

/// Arrays under other names, with their arguments in another order.
const BY_AXIOMS: &str = "
    (declare-sort U 0) (declare-sort M 0) (declare-fun get (U M) U) (declare-fun put (U M U) M)
    (assert (forall ((a M) (i U) (e U)) (= e (get i (put e a i)))))
    (assert (forall ((a M) (i U) (j U) (e U)) (or (= (get j (put e a i)) (get j a)) (= j i))))";

struct Maker {
    rng: Rng,
    /// Without it, arrays are compared only where that cannot tell the two theories apart.
    extensional: bool,
}

impl Maker {
    fn pick(&mut self, words: &[&str]) -> String {
        words[self.rng.usize(..words.len())].into()
    }

    fn term(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else { return self.pick(&["i", "j", "k", "x"]) };
        match self.rng.u32(..12) {
            0..=2 => self.term(0),
            3 | 4 => format!("(f {})", self.term(below)),
            5 => format!("(g {} {})", self.term(below), self.term(0)),
            6 if self.rng.u32(..4) == 0 => format!("(h {})", self.formula(below)),
            6..=8 => format!("(ite {} {} {})", self.formula(below), self.term(below), self.term(below)),
            _ => format!("(get {} {})", self.term(below), self.array(below)),
        }
    }

    fn array(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else { return self.pick(&["a", "a", "b", "m"]) };
        match self.rng.u32(..5) {
            0 => self.array(0),
            1 => format!("(ite {} {} {})", self.formula(0), self.array(below), self.array(below)),
            _ => format!("(put {} {} {})", self.term(below), self.array(below), self.term(0)),
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match self.rng.u32(if depth == 0 { 0..6 } else { 0..13 }) {
            0 => self.pick(&["q", "(p i)", "(distinct i j k)"]),
            1 => format!("(p {})", self.term(depth)),
            2 | 3 => format!("(not (= {} {}))", self.term(depth), self.term(below)),
            4..=6 => format!("(= {} {})", self.term(depth), self.term(below)),
            7 if self.extensional => format!("(= {} {})", self.array(below), self.array(below)),
            7 | 8 => format!("(not {})", self.formula(depth)),
            9 => format!("(ite {} {} {})", self.formula(below), self.formula(below), self.formula(below)),
            _ => format!(
                "({} {} {})",
                self.pick(&["and", "or", "or", "=", "=>"]),
                self.formula(below),
                self.formula(below)
            ),
        }
    }

    /// Literals about one chain of writes, which may go through names and even through itself.
    fn units(&mut self) -> String {
        let mut write =
            |array: &str| format!("(put (get {} {}) {array} {})", self.term(0), self.array(0), self.term(0));
        let first = write("a");
        let mut facts = vec![
            format!("(= b {})", write(&first)),
            format!("(= m {})", write("b")),
            format!("(= x (get i {}))", write("m")),
        ];
        for _ in 0..self.rng.u32(2..6) {
            let [left, right] = [(); 2].map(|()| format!("(get {} {})", self.term(0), self.array(0)));
            facts.push(match self.rng.u32(..8) {
                0 if self.extensional => format!("(distinct {} {})", self.array(0), self.array(0)),
                1 => format!("(= {left} {right})"),
                2 | 3 => format!("({} {} {})", self.pick(&["=", "distinct"]), self.term(0), self.term(0)),
                _ => format!("(distinct {left} {right})"),
            });
        }
        facts.iter().map(|fact| format!("(assert {fact})\n")).collect::<String>() + "(check-sat)"
    }

    /// A walk from a pointer in which each step is tested first, as a list program's obligation has it.
    fn chain(&mut self, pointer: &str, steps: u32) -> String {
        let next = format!("(get {pointer} {})", self.array(1));
        let rest = if steps == 0 { format!("(= {next} {})", self.term(0)) } else { self.chain(&next, steps - 1) };
        match self.rng.u32(..4) {
            0 => format!("(or (= {pointer} k) {rest})"),
            1 => format!("(and (not (= {pointer} k)) {rest})"),
            2 => format!("(or q {rest})"),
            _ => format!("(and (or (= {pointer} k) {rest}) (or {} {rest}))", self.formula(0)),
        }
    }

    /// Chains from one pointer that may be `k`, so that a read is left out under one test and needed under another.
    fn chains(&mut self) -> String {
        let pointer = format!("(ite q k (ite {} i {}))", self.formula(0), self.term(0));
        let facts = (0..9).map(|_| format!("(assert (= {} {}))\n", self.rng.bool(), self.chain(&pointer, 1)));
        facts.collect::<String>() + "(check-sat)"
    }

    /// The assertions and the query of one problem.
    fn problem(&mut self) -> String {
        let mut facts: Vec<String> = (0..self.rng.u32(3..7)).map(|_| self.formula(2)).collect();
        facts.extend((0..self.rng.u32(..4)).map(|_| self.formula(0)));
        if self.rng.bool() {
            facts.push(format!("(= m {})", self.array(2)));
        }
        if self.rng.bool() {
            facts.push(format!("(= x {})", self.term(2)));
        }
        let query =
            self.pick(&["(check-sat)", "(check-sat)", "(check-sat-assuming (q))", "(check-sat-assuming ((not q)))"]);
        facts.iter().map(|fact| format!("(assert {fact})\n")).collect::<String>() + &query
    }
}

fn script(theory: &str, problems: &[String]) -> String {
    problems.iter().map(|problem| format!("{theory}{DECLARATIONS}\n{problem}\n(reset)\n")).collect()
}

/// Runs `count` problems under each set of options; `$COPPICE_RANDOM_SCALE` multiplies it.
fn agree(seed: u64, count: usize, theory: &str, settings: &[Vec<&str>]) {
    let count = count * std::env::var("COPPICE_RANDOM_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let mut maker = Maker { rng: Rng::with_seed(seed), extensional: theory == BUILT_IN };
    let problems: Vec<String> = (0..count).map(|_| maker.problem()).collect();
    compare(&problems, theory, settings);
}

fn compare(problems: &[String], theory: &str, settings: &[Vec<&str>]) {
    let count = problems.len();
    let scoped: String = problems.iter().map(|problem| format!("(push)\n{problem}\n(pop)\n")).collect();
    let expected = z3(&format!("{BUILT_IN}{DECLARATIONS}{scoped}")).verdicts();
    assert_eq!(expected.len(), count);
    for answer in ["sat", "unsat"] {
        assert!(expected.iter().filter(|&&other| other == answer).count() > count / 8, "too few are {answer}");
    }
    for options in settings {
        let output = session(&[&options[..], &["--timeout=20"]].concat(), &script(theory, problems));
        assert_eq!(output.verdicts().len(), count, "{options:?}: {}", output.stderr);
        for (number, verdict) in output.verdicts().into_iter().enumerate() {
            assert_eq!(verdict, expected[number], "{options:?} on\n{}", script(theory, &problems[number..=number]));
        }
    }
}

fn splits(engine: &'static str) -> Vec<Vec<&'static str>> {
    let splits = ["auto", "none", "max", "depth=0", "depth=2", "height=2", "sat"];
    splits.into_iter().map(|split| vec!["--engine", engine, "--split", split]).collect()
}

fn refinements(engine: &'static str) -> Vec<Vec<&'static str>> {
    let options: [&[&str]; 9] = [
        &["--split=sat", "--jobs=2"],
        &["--split=max", PLAIN, "--no-learn"],
        &["--split=height=1", PLAIN],
        &["--split=max", "--enable=incremental-lifting"],
        &["--split=depth=1", "--enable=incremental-lifting,transitivity"],
        &["--split=max", "--enable=balanced-order,transitivity"],
        &["--split=sat", "--no-learn"],
        &["--split=max", "--jobs=3"],
        &["--split=auto", "--jobs=2", "--enable=incremental-lifting"],
    ];
    options.into_iter().map(|options| [&["--engine", engine], options].concat()).collect()
}

#[test]
fn every_split_agrees_with_z3_on_the_cdcl_engine() {
    agree(1, 1000, BUILT_IN, &splits("cdcl"));
}

#[test]
fn every_split_agrees_with_z3_on_superposition() {
    agree(2, 300, BUILT_IN, &splits("superposition"));
}

#[test]
fn every_split_agrees_with_z3_on_a_users_arrays() {
    agree(3, 300, BY_AXIOMS, &splits("superposition"));
}

#[test]
fn every_refinement_agrees_with_z3() {
    agree(4, 300, BUILT_IN, &refinements("cdcl"));
    agree(5, 150, BY_AXIOMS, &refinements("superposition"));
}

#[test]
fn e_agrees_with_z3() {
    let path = crate::common::eprover_path();
    let with = |split| vec!["--engine=e", "--eprover", path.to_str().unwrap(), split];
    agree(6, 30, BUILT_IN, &[with("--split=auto"), with("--split=sat")]);
    agree(7, 30, BY_AXIOMS, &[with("--split=max")]);
}

#[test]
fn the_kernel_accepts_the_proofs_of_every_split() {
    let scratch = Scratch::new();
    for (theory, engine) in [(BUILT_IN, "cdcl"), (BY_AXIOMS, "superposition")] {
        let mut maker = Maker { rng: Rng::with_seed(8), extensional: theory == BUILT_IN };
        let problems: Vec<String> = (0..40).map(|_| maker.problem()).collect();
        let (file, proof) = (scratch.write("all.smt2", script(theory, &problems)), scratch.path("all.proof"));
        for options in [splits(engine), refinements(engine)].concat() {
            let output = coppice(&[&options[..], &["--proof", &proof, &file]].concat());
            assert!(
                output.verdicts().contains(&"unsat") && !output.verdicts().contains(&"unknown"),
                "{options:?} {output:#?}"
            );
            let check = coppice(&["check-proof", &file, &proof]);
            assert_eq!(check.code, 0, "{options:?} {check:#?}");
        }
    }
}

#[test]
fn splitting_on_indices_agrees_with_z3() {
    for theory in [BUILT_IN, BY_AXIOMS] {
        let mut maker = Maker { rng: Rng::with_seed(9), extensional: theory == BUILT_IN };
        let problems: Vec<String> = (0..300).map(|_| maker.units()).collect();
        compare(&problems, theory, &[vec!["--engine=superposition", "--split=max"]]);
        let output = session(&["--engine=superposition", "--split=max", "--stats"], &script(theory, &problems[..20]));
        assert!(output.stderr.contains("splits on indices"));
    }
}

#[test]
fn reads_that_a_test_guards_agree_with_z3() {
    let mut maker = Maker { rng: Rng::with_seed(10), extensional: true };
    let problems: Vec<String> = (0..300).map(|_| maker.chains()).collect();
    compare(&problems, BUILT_IN, &[vec!["--engine=cdcl", "--split=max"], vec!["--engine=cdcl", "--split=depth=1"]]);
}

#[test]
fn conflict_sets_close_branches_unseen() {
    let branches = |learning: &[&str]| {
        let options = [&["--engine=superposition", "--split=max", "--stats", PLAIN], learning].concat();
        let output = coppice_on(&options, "a.rv", obligation("c1"));
        assert_eq!(output.verdict(), "unsat");
        counter(&output, "branches")
    };
    assert!(branches(&[]) < branches(&["--no-learn"]));
}

#[test]
fn a_counterexample_has_none_of_the_splitters_own_names() {
    for option in ["--split=max", "--split=sat", "--enable=incremental-lifting"] {
        let output = coppice_on(&["--engine=superposition", option], "a.rv", obligation("c2"));
        let text = output.stdout.clone() + &output.stderr;
        assert!(output.verdict() == "sat" && text.contains("(= ") && !text.contains('!'), "{option}: {output:#?}");
    }
}

#[test]
fn past_the_node_budget_the_engine_gets_the_rest() {
    // In the order of first mention all the p come before all the q, and the BDD has 2^40 nodes.
    let each = |text: &dyn Fn(usize) -> String| (0..40).map(text).collect::<String>();
    let start = each(&|n| format!("(declare-const p{n} Bool) (declare-const q{n} Bool)"))
        + &format!("(assert (or {})) (assert (or {}))", each(&|n| format!("p{n} ")), each(&|n| format!("(not q{n}) ")))
        + &each(&|n| format!("(assert (= p{n} q{n}))"));
    let all_alike = each(&|n| format!("(assert (= q{n} q{}))", (n + 1) % 40));
    for (split, note) in [("--split=max", "node budget"), ("--split=auto", "too large")] {
        let output = coppice_on(
            &["--engine=superposition", split, "--stats"],
            "a.smt2",
            format!("{start}{all_alike}(check-sat)"),
        );
        assert!(output.verdict() == "unsat" && output.stderr.contains(note), "{output:#?}");
    }
}
