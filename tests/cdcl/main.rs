//! The cdcl engine against z3, on seeded random problems. `COPPICE_SEED` moves the seeds, for longer hunts.

#[path = "../common/mod.rs"]
mod common;
mod examples;
mod quantifiers;
mod random;
mod techniques;

use random::{Generator, SORTS};
use std::collections::BTreeSet;

fn seeds(count: u64) -> std::ops::Range<u64> {
    let first = std::env::var("COPPICE_SEED").map_or(0, |seed| seed.parse::<u64>().unwrap() * count);
    first..first + count
}

/// Declarations and assertions.
fn problems(theories: &'static str, count: u64) -> Vec<(String, String)> {
    let problem = |seed: u64| {
        let mut generator = Generator::new(seed, theories);
        (generator.declarations(), generator.assertions(2 + seed as usize % 9))
    };
    seeds(count).map(problem).collect()
}

/// z3's answers to scripts that share their declarations. Its limit counts steps, not time.
fn oracle(declarations: &str, scripts: impl Iterator<Item = String>) -> Vec<&'static str> {
    let checks: String = scripts.map(|script| format!("(push){script}(check-sat)(pop)\n")).collect();
    let output = common::z3(&format!("{SORTS}{declarations}(set-option :rlimit 200000){checks}"));
    assert!(!output.stdout.contains("error"), "{}", output.stdout);
    output.verdicts()
}

/// Our answers, each problem on its own, with the text that follows the answer.
fn answers(args: &[&str], problems: &[(String, String)], then: &str) -> Vec<(String, String)> {
    let script = |(declarations, assertions): &(String, String)| {
        format!("{SORTS}{declarations}{assertions}(check-sat){then}(echo \"end\")(reset)\n")
    };
    let output = common::session(args, &problems.iter().map(script).collect::<String>());
    let replies = output.stdout.split_terminator("\"end\"\n").map(|reply| reply.split_once('\n').unwrap());
    let replies: Vec<(String, String)> = replies.map(|(answer, rest)| (answer.into(), rest.into())).collect();
    assert_eq!(replies.len(), problems.len(), "{}\n{:?}", output.stderr, problems.get(replies.len()));
    replies
}

/// A script that z3 refutes only if the assertions hold in the model.
fn denial(model: &str, assertions: &str) -> String {
    let element = regex::Regex::new(r"\(as @(\w+) U\)").unwrap();
    let names: BTreeSet<&str> =
        element.captures_iter(model).map(|found| found.get(1).unwrap().as_str()).chain(["spare", "other"]).collect();
    let declared: String = names.iter().map(|name| format!("(declare-const {name} U)")).collect();
    let definitions = element.replace_all(&model.trim()[1..model.trim().len() - 1], "$1");
    let all = Vec::from_iter(names).join(" ");
    format!(
        "{declared}(assert (distinct {all})){definitions}(assert (not (and true {})))",
        assertions.replace("(assert ", "(and true ")
    )
}

fn agrees_with_z3(theories: &'static str, count: u64) {
    let problems = problems(theories, count);
    let ours = answers(&["--timeout", "20"], &problems, "");
    let theirs = oracle(&problems[0].0, problems.iter().map(|problem| problem.1.clone()));
    for (((declarations, assertions), (answer, _)), &expected) in problems.iter().zip(&ours).zip(&theirs) {
        let is_excused = expected == "unknown" || (answer == "unknown" && theories.contains('n'));
        assert!(
            answer == expected || is_excused,
            "{answer}, but z3 says {expected}:\n{SORTS}{declarations}\n{assertions}(check-sat)"
        );
    }
    for answer in ["sat", "unsat"] {
        assert!(ours.iter().filter(|ours| ours.0 == answer).count() as u64 > count / 25, "too few are {answer}");
    }
}

#[test]
fn equality_and_functions() {
    agrees_with_z3("u", 400);
}

#[test]
fn linear_arithmetic() {
    ["r", "i", "im", "irx"].into_iter().for_each(|theories| agrees_with_z3(theories, 300));
}

#[test]
fn arrays() {
    ["a", "iv", "ivw"].into_iter().for_each(|theories| agrees_with_z3(theories, 300));
}

#[test]
fn datatypes() {
    ["d", "e"].into_iter().for_each(|theories| agrees_with_z3(theories, 300));
}

#[test]
fn combinations() {
    ["uif", "uimrxfavwde", "in"].into_iter().for_each(|theories| agrees_with_z3(theories, 300));
}

#[test]
fn z3_accepts_our_models() {
    let problems = problems("uirxfv", 300);
    let replies = answers(&[], &problems, "(get-model)");
    let models = problems.iter().zip(&replies).filter(|(_, reply)| reply.0 == "sat");
    let denials: Vec<String> = models.map(|(problem, reply)| denial(&reply.1, &problem.1)).collect();
    assert!(denials.len() > 100);
    for (denial, answer) in denials.iter().zip(oracle("", denials.iter().cloned())) {
        assert_eq!(answer, "unsat", "{denial}");
    }
}

#[test]
fn push_and_pop_agree_with_z3() {
    for (seed, theories) in seeds(30).zip(["uif", "uimrxfavwde", "ua", "ivd", "r"].into_iter().cycle()) {
        let mut generator = Generator::new(seed, theories);
        let mut script = format!("{SORTS}{}", generator.declarations());
        for _ in 0..3 {
            script += &generator.assertions(1);
            for _ in 0..4 {
                let (outer, inner) = (generator.assertions(2), generator.assertions(4));
                script += &format!("(push 1){outer}(check-sat)(push 1){inner}(check-sat)(pop 2)\n");
            }
        }
        assert_eq!(
            common::session(&["--timeout", "20"], &script).verdicts(),
            common::z3(&script).verdicts(),
            "{script}"
        );
    }
}

#[test]
fn quantified_answers_never_contradict_z3() {
    for theories in ["uq", "uifq", "uaq", "eq"] {
        let problems = problems(theories, 60);
        let theirs = oracle(&problems[0].0, problems.iter().map(|problem| problem.1.clone()));
        let ours = answers(&["--timeout", "0.1"], &problems, "");
        for (((declarations, assertions), (answer, _)), expected) in problems.iter().zip(&ours).zip(theirs) {
            let is_open = answer == "unknown" || expected == "unknown";
            assert!(
                answer == expected || is_open,
                "{answer}, but z3 says {expected}:\n{SORTS}{declarations}\n{assertions}(check-sat)"
            );
        }
        assert!(ours.iter().any(|ours| ours.0 == "unsat") && ours.iter().any(|ours| ours.0 == "sat"));
    }
}
