//! `coppice convert` keeps the answer, the sharing and the names, and the peers read what it writes.

use crate::common::{coppice_on, eprover, z3};
use fastrand::Rng;

const FORMATS: [(&str, &str); 3] = [("native", "a.rv"), ("smtlib", "a.smt2"), ("tptp", "a.p")];

#[track_caller]
pub fn convert(name: &str, text: &str, format: &str) -> String {
    let output = coppice_on(&["convert", "--format", format], name, text);
    assert_eq!(output.code, 0, "{text}\n{}", output.stderr);
    output.stdout
}

const PRELUDE: &str = "(declare-sort S 0) (declare-sort T 0) (declare-datatype Box ((none) (some (content S))))
    (declare-const a S) (declare-const b S) (declare-const c T) (declare-const d T) (declare-const p Bool)
    (declare-const m (Array S T)) (declare-const box Box) (declare-fun f (S) T) (declare-fun g (Bool) S)\n";

/// `bound` are the variables in scope, with their sorts.
fn term(rng: &mut Rng, sort: &str, depth: u32, bound: &mut Vec<(String, &'static str)>) -> String {
    let variables: Vec<String> = bound.iter().filter(|it| it.1 == sort).map(|it| it.0.clone()).collect();
    if depth == 0 && !variables.is_empty() && rng.u8(..4) > 0 {
        return rng.choice(variables).unwrap();
    }
    if sort == "Bool" && depth > 1 && rng.u8(..4) == 0 {
        let (name, of) = (format!("x{}", bound.len()), rng.choice(["S", "T", "Bool"]).unwrap());
        bound.push((name.clone(), of));
        let body = term(rng, sort, depth - 1, bound);
        bound.pop();
        return format!("({} (({name} {of})) {body})", rng.choice(["forall", "exists"]).unwrap());
    }
    let (leaves, shapes): (&[&str], &[&str]) = match sort {
        "S" => (&["a", "b"], &["g Bool", "content Box", "ite Bool S S"]),
        "T" => (&["c", "d"], &["f S", "select A S", "ite Bool T T"]),
        "A" => (&["m"], &["store A S T"]),
        "Box" => (&["none", "box"], &["some S"]),
        _ => (
            &["p"],
            &["= S S", "= T T", "= A A", "= Box Box", "distinct S S S", "not Bool", "= Bool Bool", "or Bool Bool"],
        ),
    };
    if depth == 0 {
        return rng.choice(leaves).unwrap().to_string();
    }
    let mut words = rng.choice(shapes).unwrap().split(' ');
    let head = words.next().unwrap();
    let args: Vec<String> = words
        .map(|sort| {
            let depth = rng.u32(..depth);
            term(rng, sort, depth, bound)
        })
        .collect();
    format!("({head} {})", args.join(" "))
}

#[test]
fn random_problems_keep_their_answer_through_every_format() {
    let mut rng = Rng::with_seed(1);
    let mut decided = [0; 2];
    for _ in 0..40 {
        let assertions: String =
            (0..6).map(|_| format!("(assert {})\n", term(&mut rng, "Bool", 3, &mut vec![]))).collect();
        let original = format!("{PRELUDE}{assertions}(check-sat)\n");
        let texts = FORMATS.map(|(format, _)| convert("a.smt2", &original, format));
        let back = [0, 1, 2].map(|position| convert(FORMATS[position].1, &texts[position], "smtlib"));
        let limit = "(reset)(set-option :rlimit 60000)\n";
        let output = z3(&format!("{limit}{original}{limit}{}", back.join(limit)));
        let answers = output.verdicts();
        assert_eq!(output.stdout.lines().count(), 4, "{original}{}", output.stdout);
        for (answer, text) in answers[1..].iter().zip(&texts).filter(|it| *it.0 != "unknown" && answers[0] != "unknown")
        {
            assert_eq!(*answer, answers[0], "{original}\n{text}");
            decided[usize::from(*answer == "sat")] += 1;
        }
    }
    assert!(decided.iter().all(|&count| count >= 20), "{decided:?}");
}

#[test]
fn a_finite_sort_stays_apart_from_the_others() {
    let one = "(declare-sort S 0) (declare-sort T 0) (assert (forall ((x S) (y S)) (= x y)))
        (declare-const a S) (declare-const b S) (declare-const c T) (declare-const d T) (declare-fun f (S) T)
        (declare-fun q (S) Bool)";
    let unconnected = "(exists ((x S) (y S)) (and (distinct c d) (q x) (not (q y))))";
    for (claim, answer) in [("(distinct c d)", "sat"), ("(distinct (f a) (f b))", "unsat"), (unconnected, "unsat")] {
        for (format, name) in FORMATS {
            let text = convert("a.smt2", &format!("{one} (assert {claim})"), format);
            assert_eq!(z3(&convert(name, &text, "smtlib")).verdict(), answer, "{text}");
        }
    }
}

#[test]
fn any_name_survives_and_the_peers_agree() {
    let names = [
        "Upper",
        "and",
        "X0",
        "two words",
        "it's",
        "é",
        "_u e9",
        "1",
        "-1",
        "$i",
        "",
        "a\nb",
        "select",
        "def1",
        "a\\b",
    ];
    let declarations: String = names.iter().map(|name| format!("(declare-const |{name}| |a sort|)\n")).collect();
    let listed: String = names.iter().map(|name| format!(" |{name}|")).collect();
    let start = format!(
        "(declare-sort |a sort| 0) {declarations} (declare-fun |f(| (Bool) |a sort|) (assert (distinct{listed}))"
    );
    let clash = "(assert (= |Upper| (|f(| true))) (assert (= |é| (|f(| (distinct |1| |-1|))))";
    for (text, answer) in [(start.clone(), "sat"), (format!("{start}{clash}"), "unsat")] {
        for (format, name) in FORMATS {
            let written = convert("a.smt2", &text, format);
            assert!(written.contains("two words"), "{written}");
            let output = z3(&convert(name, &written, "smtlib"));
            assert_eq!(output.stdout.trim(), answer, "{written}");
        }
        assert_eq!(eprover(&convert("a.smt2", &text, "tptp")).verdict(), answer);
    }
}

#[test]
fn e_proves_converted_arrays_and_lists() {
    let text = "(declare-sort I 0) (declare-datatype L ((nil) (cons (head I) (tail L))))
        (declare-const a (Array I I)) (declare-const i I) (declare-const l L)
        (assert (or (distinct (store a i (select a i)) a) (= l (cons i (cons i l)))))";
    assert_eq!(eprover(&convert("a.smt2", text, "tptp")).verdict(), "unsat");
}

#[test]
fn what_a_format_cannot_say_is_refused() {
    let output =
        coppice_on(&["convert", "--format", "tptp"], "a.smt2", "(declare-const v (_ BitVec 1)) (assert (= v #b1))");
    assert!(output.code == 2 && output.stdout.is_empty() && output.stderr.contains("bit-vectors"), "{output:?}");
    let two = "(push 1) (assert false) (check-sat) (pop 1) (check-sat)";
    assert_eq!(coppice_on(&["convert", "--format", "smtlib"], "a.smt2", two).code, 2);
    for (query, answer) in [("1", "unsat"), ("2", "sat")] {
        let output = coppice_on(&["convert", "--format", "smtlib", "--query", query], "a.smt2", two);
        assert_eq!(z3(&output.stdout).verdict(), answer);
    }
}
