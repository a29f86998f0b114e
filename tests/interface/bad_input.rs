//! Bad input gets its place, its line, its cause and exit status 2, and never an answer or a crash.

use crate::common::{Output, Scratch, coppice, coppice_on};

#[track_caller]
fn assert_refused(output: &Output, message: &str) {
    assert!(
        output.code == 2 && output.verdicts().is_empty() && output.stderr.contains(message),
        "{message}: {output:#?}"
    );
}

#[test]
fn an_error_names_its_place_and_cause() {
    for (name, text, message) in [
        ("a.rv", "()\n(= (f a) (f a b))", "a.rv:2:10: `f` takes 1 argument, not 2"),
        ("a.rv", "()\n(p X)", "a.rv:2:4: `X` is a variable"),
        ("a.rv", "()\n(and (< a 1) a)", "a.rv:2:14: expected a formula, but this is a number"),
        ("a.rv", "()\n(p #1#)", "a.rv:2:4: there is no `#1=`"),
        ("a.rv", "()\n(p #1=(f #1#))", "a.rv:2:4: this expression contains itself"),
        ("a.rv", "()\n(and (p a)", "a.rv:2:1: the text ends inside this expression"),
        ("a.rv", "((p a))", "expected a list of axioms and then a question"),
        ("a.rv", "() p)", "a.rv:1:5: this `)` closes nothing"),
        ("a.rv", "((theory t (extends nowhere) (axioms))) p", "a.rv:1:21: there is no theory `nowhere`"),
        ("a.smt2", "(declare-const é Int)\n(assert (= é y))", "a.smt2:2:14: `y` is not declared"),
        ("a.smt2", "(assert (and true 1))", "a.smt2:1:19: expected a term of sort Bool, found one of sort Int"),
        ("a.smt2", "(declare-const x Int) (declare-const x Int)", "a.smt2:1:38: `x` is already declared"),
        ("a.smt2", "(push 1) (declare-const p Bool) (pop 1) (assert p)", "`p` is not declared"),
        ("a.smt2", "(pop 1)", "cannot pop 1 of 0 levels"),
        ("a.smt2", "(declare-datatype D ((c (s D))))", "this datatype has no finite value"),
        ("a.smt2", "(declare-datatypes ((D 1)) ((par (T) ((n) (c (s (D (D T))))))))", "ever larger sorts"),
        ("a.smt2", "(declare-datatype D ((a) (b))) (assert (match a ((b true))))", "does not cover every constructor"),
        ("a.smt2", "(assert |open) (check-sat)", "a.smt2:1:9: this `|` is never closed"),
        ("a.smt", "(benchmark old :logic QF_UF :formula true)", "this is SMT-LIB 1"),
        ("a.p", "fof(a, axiom, p).\nfof(b, axiom, p & & q).", "a.p:2:1"),
        ("a.p", "fof(a, axiom, p).\nfof(b, conjecture, ", "a.p:2:1: the file ends inside this statement"),
        ("a.p", "fof(a, axiom, p). /* open", "a.p:1:19: this comment is never closed"),
        ("a.p", "fof(a, axiom, p(X)).", "a.p:1:17: no quantifier binds `X`"),
        ("a.p", "fof(a, axoim, p).", "a.p:1:8: a formula cannot have the role `axoim`"),
        (
            "a.p",
            "tff(p, type, p: $int > $o).\ntff(a, axiom, p(a)).",
            "a.p:2:15: `a` has type $i, where $int is expected",
        ),
        ("a.p", "tff(p, type, p: !>[A: $tType]: (A > $o)).", "polymorphic types are not supported"),
        ("a.p", "thf(a, axiom, p @ q).", "thf is higher-order logic"),
        ("a.p", "include('missing.ax').", "a.p:1:1: the included file `missing.ax` is neither"),
        ("a.p", "include('a.p').", "circular include"),
        ("a.txt", "Dear reader,", "this is not native syntax"),
    ] {
        let output = coppice_on(&[], name, text);
        assert_refused(&output, message);
        assert!(text.lines().any(|line| output.stderr.contains(line)), "the line is not shown: {output:#?}");
    }
}

#[test]
fn what_is_no_text_gets_its_own_message() {
    assert_refused(&coppice_on(&[], "a.smt2", " \n"), "the file is empty");
    assert_refused(&coppice_on(&[], "a.p", "% only a comment"), "states no formula");
    assert_refused(&coppice_on(&[], "a.rv", b"\x7fELF\x02\x01\x01\0\0\0"), "binary file");
    assert_refused(&coppice_on(&[], "a.smt2", b"\x1f\x8b\x08\0"), "compressed file");
    assert_refused(&coppice(&["theories"]), "this is a folder");
    assert_refused(&coppice(&["nowhere.rv"]), "nowhere.rv: no such file");
}

#[test]
fn bad_usage_is_refused() {
    let scratch = Scratch::new();
    let file = scratch.write("a.rv", "() true");
    for (flags, message) in [
        (&["--split", "depth=x"][..], "not a whole number"),
        (&["--timeout", "0"], "positive number of seconds"),
        (&["--enable", "magic"], "no such switch"),
        (&["--theory", "trees"], "neither a file nor a built-in theory"),
        (&["--theory", "records"], "records:head,tail"),
        (&["--theory", "offsets-mod:0"], "from 1 to 256"),
        (&["--theory", &file], "with no question"),
        (&["--proof", &file], "would overwrite an input"),
        (&["--proof", &scratch.path("missing/proof")], "a folder that exists"),
    ] {
        assert_refused(&coppice(&[flags, &[&file]].concat()), message);
    }
}
