//! What the readers take a text to mean. z3 judges the converted problem, so no engine of ours is involved.

use crate::common::{Scratch, coppice, coppice_on, root, z3};

fn as_smtlib(flags: &[&str], name: &str, text: &str) -> String {
    let output = coppice_on(&[&["convert", "--format", "smtlib"], flags].concat(), name, text);
    assert_eq!(output.code, 0, "{text}\n{}", output.stderr);
    output.stdout
}

/// Asks one z3 about many problems.
#[track_caller]
fn assert_meanings(name: &str, cases: &[(&str, impl AsRef<str>)]) {
    let scripts: Vec<String> = cases.iter().map(|(_, text)| as_smtlib(&[], name, text.as_ref())).collect();
    let output = z3(&scripts.join("(reset)\n"));
    assert_eq!(output.stdout.lines().count(), cases.len(), "{}", output.stdout);
    for (((expected, text), script), answer) in cases.iter().zip(&scripts).zip(output.verdicts()) {
        assert_eq!(answer, *expected, "{}\n{script}", text.as_ref());
    }
}

#[test]
fn smtlib_terms_mean_what_z3_takes_them_to() {
    let prelude = "(declare-const x Int) (declare-const y Int) (declare-const r Real) (declare-const p Bool)
        (declare-const q Bool) (declare-fun f (Int) Int) (define-sort Table (K) (Array K K))
        (declare-const t (Table Int)) (declare-const grid (Array Int Int Bool)) (declare-const v (_ BitVec 8))
        (define-fun above ((a Int)) Bool (exists ((b Int)) (> b a)))
        (declare-datatypes ((Stack 1) (Pair 2)) ((par (T) ((empty) (on (top T) (rest (Stack T)))))
                                                (par (A B) ((pair (left A) (right B))))))
        (declare-datatypes ((Tree 0) (Grove 0)) (((node (kids Grove))) ((none) (more (one Tree) (others Grove)))))
        (declare-const s (Stack Int)) (declare-const g Grove)
        (define-fun-rec total ((l (Stack Int))) Int (match l ((empty 0) ((on h l) (+ h (total l))))))";
    let facts = [
        "(= (let ((x y) (y x)) (- x y)) (- y x))",
        "(= (=> p q p) (or (not p) (not q) p))",
        "(= (xor p q p) q)",
        "(= (< 1 x 3) (= x 2))",
        "(= (>= x y x) (= x y y))",
        "(= (- 10 x 3) (+ 7 (- x)))",
        "(= (div 100 7 2) 7)",
        "(and (= (div (- 7) 2) (- 4)) (= (mod (- 7) (- 2)) 1) (= (rem 7 (- 2)) (- 1)))",
        "(and (>= (abs x) 0) (= (abs (- 1.5)) 1.5))",
        "(= (is_int (+ x r)) (= r (to_real (to_int r))))",
        "(= (/ x 2) (* 0.5 x))",
        "((_ divisible 3) (* 6 x))",
        "(forall ((a Int)) (above (+ a 1)))",
        "(forall ((x Int)) (let ((outer x)) (exists ((x Int)) (> x outer))))",
        "(= (select (store t x y) x) y)",
        "(select (store grid x y true) x y)",
        "(= (select ((as const (Table Real)) 1) r) 1.0)",
        "(= (total (on 1 (on 2 (as empty (Stack Int))))) 3)",
        "(= (right (pair p (on r (as empty (Stack Real))))) (on r (as empty (Stack Real))))",
        "(xor ((_ is on) s) (is-empty s))",
        "(= (match g (((more a b) b) (other other))) (ite (= g none) none (others g)))",
        "(and (= #x0a #b00001010 (_ bv266 8)) (distinct #x0a #x0b))",
        "(= ((_ extract 7 0) (concat #x1 (bvadd v #x00))) v)",
        r#"(and (= "a""" "\u{61}\u0022") (distinct "a" "b") (= (str.len (str.++ "a" "b")) 2))"#,
        "(fp.isNaN (fp.add RNE (_ NaN 8 24) ((_ to_fp 8 24) roundTowardZero 1.0)))",
        "(= (! (f x) :named |f of x|) |f of x|)",
    ];
    let mut cases: Vec<_> = facts.iter().map(|fact| ("unsat", format!("{prelude} (assert (not {fact}))"))).collect();
    cases.extend(
        ["(= (div x 0) 5)", "(= (top (as empty (Stack Int))) 7)"]
            .map(|open| ("sat", format!("{} (assert {open})", &prelude[..prelude.find("(define-fun-rec").unwrap()]))),
    );
    cases.push(("sat", "(declare-fun abs (Int) Int) (declare-sort String 0) (assert (< (abs 1) 0))".into()));
    cases.push(("sat", "(declare-const p Bool) (push 1) (assert (not p)) (pop 1) (check-sat-assuming (p))".into()));
    assert_meanings("problem.smt2", &cases);
}

#[test]
fn hints_survive() {
    let text = "(declare-fun f (Int) Int)
        (assert (forall ((n Int)) (! (> (f n) n) :qid grows :pattern ((f n)) :weight 3 :skolemid |7|)))";
    assert!(as_smtlib(&[], "a.smt2", text).contains(":pattern ((f X0)) :qid grows :weight 3"));
}

#[test]
fn native_problems() {
    assert_meanings(
        "problem.rv",
        &[
            ("unsat", "((= (f X) X)) (= (f (f a)) a)"),
            ("sat", "((= (f x) x)) (= (f a) a)"),
            ("unsat", "() (and (neq 1 2) (distinct 1 2 3))"),
            ("sat", "((or (= X 1) (= X 2))) false"),
            ("unsat", "((or (= X 1) (= X 2))) (< a 0)"),
            ("sat", "((= X Y)) (< (f a) 3)"),
            ("unsat", "() (-> (< 0 x) (<= 1 x))"),
            ("sat", "() (-> (< 0.0 x) (<= 1 x))"),
            ("unsat", "() (= (- 5 2 -1) (* 2 (div 5 2)))"),
            ("unsat", "((<-> (p X) (exists y (q X y)))) (forall u v (-> (q u v) (p u)))"),
            ("unsat", "() (-> (= #1=(f #2=(g a)) #2#) (= (g a) #1#))"),
            ("unsat", "() (-> (p #1#) (p #1=(f a)))"),
            ("unsat", "((p #1=(f X)) (q #1#)) (and (p (f a)) (q (f b)))"),
            ("unsat", "((forall x #1=(p x))) (forall x #1#)"),
            ("sat", "((p |X|)) (p a)"),
            ("unsat", "() (not (distinct (f (as p Bool)) (f true) (f false)))"),
            (
                "unsat",
                "((theory a (extends b lists) (axioms (p (car (cons c d))))) (theory b (extends) (axioms))) (p c)",
            ),
        ],
    );
}

#[test]
fn tptp_problems() {
    assert_meanings(
        "problem.p",
        &[
            ("unsat", "cnf(a, axiom, p(X) | ~ q(X)). cnf(b, axiom, q('a b')). cnf(c, negated_conjecture, ~ p(Y))."),
            ("unsat", "fof(a, axiom, 'p' <= q). fof(b, hypothesis, q). fof(c, conjecture, p)."),
            ("unsat", "fof(c, conjecture, (p ~& q) <=> ((p <~> q) | (p ~| q)))."),
            ("unsat", r#"fof(c, conjecture, "a" != "b" & 1 != 2 & 2/4 = 1/2)."#),
            ("sat", r#"fof(c, conjecture, "a" != a)."#),
            ("sat", "fof(a, axiom, p). fof(b, conjecture, p). fof(c, conjecture, q)."),
            ("sat", "fof(c, conjecture, (! [X] : ? [Y] : r(X, Y)) => ? [Y] : ! [X] : r(X, Y))."),
            ("sat", "tff(s, type, s: $tType). tff(a, axiom, ! [X: s, Y: s] : X = Y). tff(c, conjecture, a = b)."),
            ("unsat", "tff(f, type, f: ($int * $i) > $o). tff(c, conjecture, f($sum(1, 1), a) => f(2, a))."),
            ("unsat", "tff(c, conjecture, ! [X: $int] : $lesseq(0, $ite($less(X, 0), $uminus(X), X)))."),
            ("unsat", "tff(c, conjecture, ? [X: $rat] : ($less(0/1, X) & $less(X, 1/2) & $is_rat(X)))."),
            ("unsat", "tff(c, conjecture, $truncate(-1.5) = -1.0 & $ceiling(1.5) = 2.0 & $to_int(-1.5) = -2)."),
        ],
    );
}

#[test]
fn tptp_divisions_round_as_rust_does() {
    let mut claims: Vec<String> = vec![];
    for (a, b) in [(7i32, 2i32), (-7, 2), (7, -2), (-7, -2), (6, -3), (-6, 3)] {
        let floor = (f64::from(a) / f64::from(b)).floor() as i32;
        for (kind, q) in [("e", a.div_euclid(b)), ("t", a / b), ("f", floor)] {
            for point in ["", ".0"] {
                claims.push(format!("$quotient_{kind}({a}{point}, {b}{point}) = {q}{point}"));
                claims.push(format!("$remainder_{kind}({a}{point}, {b}{point}) = {}{point}", a - q * b));
            }
        }
    }
    assert_meanings("problem.p", &[("unsat", format!("tff(c, conjecture, {}).", claims.join(" & ")))]);
}

#[test]
fn includes_are_found_beside_the_file_and_under_the_variable() {
    let scratch = Scratch::new();
    scratch.write("library/Axioms/all.ax", "fof(one, axiom, p). fof(two, axiom, q).");
    scratch.write("here/near.ax", "fof(three, axiom, r).");
    for (selection, answer) in [("", "unsat"), (", [two]", "unsat"), (", [one]", "sat")] {
        let text = format!("include('near.ax'). include('Axioms/all.ax'{selection}). fof(c, conjecture, q & r).");
        let mut command = std::process::Command::new(crate::common::COPPICE);
        command.arg(scratch.write("here/problem.p", text)).env("TPTP", scratch.path("library"));
        assert_eq!(crate::common::run(&mut command, "").verdict(), answer, "{selection}");
    }
}

#[test]
fn a_theory_shares_the_symbols_of_any_language() {
    for (name, text) in [
        ("a.rv", "() (= (read (write a i e) i) e)"),
        ("a.p", "fof(c, conjecture, read(write(a, i, e), i) = e)."),
        (
            "a.smt2",
            "(declare-sort A 0) (declare-fun read (A Int) Real) (declare-fun write (A Int Real) A) (declare-const a A)
             (assert (distinct (read (write a 1 2.5) 1) 2.5)) (check-sat)",
        ),
    ] {
        assert_eq!(coppice_on(&["--theory", "arrays"], name, text).verdict(), "unsat", "{name}");
        assert_eq!(z3(&as_smtlib(&["--theory", "arrays"], name, text)).verdict(), "unsat", "{name}");
        assert_eq!(coppice_on(&[], name, text).verdict(), "sat", "{name}");
    }
}

#[test]
fn built_in_theories_are_their_files() {
    let scratch = Scratch::new();
    let question = scratch.write("question.rv", "() false");
    for entry in std::fs::read_dir(root().join("theories")).unwrap() {
        let path = entry.unwrap().path();
        let name = match path.file_stem().unwrap().to_str().unwrap() {
            "offsets-mod" => "offsets-mod:3".into(),
            records @ ("records" | "records-ext") => format!("{records}:head,tail"),
            fixed => fixed.to_string(),
        };
        let [built_in, file] = [&name, path.to_str().unwrap()].map(|theory| {
            let output = coppice(&["convert", "--format", "native", "--theory", theory, &question]);
            assert!(output.stdout.contains("(= "), "{theory}: {output:?}");
            output.stdout
        });
        assert_eq!(built_in, file, "{name}");
    }
}
