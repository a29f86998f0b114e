//! `coppice debug`, as its user sees it.

mod common;

use common::{Output, Scratch, coppice, coppice_on, eprover_path, z3};
use serde_json::{Value, json};

const LIST: &str = "type list = pointer to record car: int; cdr: list end;\n";

fn debug(args: &[&str], text: &str) -> Output {
    coppice_on(&[&["debug"], args].concat(), "test.prog", format!("{LIST}{text}"))
}

fn fixture(args: &[&str], name: &str) -> Output {
    coppice(&[&["debug", &format!("fixtures/programs/{name}.prog")], args].concat())
}

/// The report on the last function.
fn report(output: &Output) -> Value {
    serde_json::from_str(output.stdout.lines().last().unwrap_or_else(|| panic!("{output:?}"))).unwrap()
}

#[test]
fn each_faulty_fixture_is_caught_with_a_smallest_input() {
    for (name, check, cells) in [
        ("append", "null", 1),
        ("binary-search", "repeats", 1),
        ("dedup", "ensures", 3),
        ("find", "null", 0),
        ("insert", "ensures", 2),
        ("maximum", "ensures", 2),
        ("merge", "ensures", 2),
        ("partition", "cycle", 2),
        ("remove", "ensures", 3),
        ("reverse", "cycle", 2),
    ] {
        let output = fixture(&["--json"], &format!("{name}-bug"));
        let report = report(&output);
        let size: usize = report["input"].as_object().unwrap().values().filter_map(Value::as_array).map(Vec::len).sum();
        assert_eq!((output.code, report["check"].as_str(), size), (1, Some(check), cells), "{name}: {report}");
    }
}

#[test]
fn every_engine_and_split_proves_and_refutes() {
    let e = eprover_path().display().to_string();
    for engine in ["cdcl", "superposition", "e"] {
        for split in ["auto", "none", "max", "depth=1"] {
            let flags = ["--engine", engine, "--eprover", &e, "--split", split, "--length", "3", "--json", "--stats"];
            let right = fixture(&flags, "remove");
            assert_eq!(right.code, 0, "{engine} {split}: {right:?}");
            let faulty = fixture(&flags, "remove-bug");
            assert!(!faulty.stderr.contains("random inputs"), "{engine} {split} gave no counterexample");
            let input = &report(&faulty)["input"];
            let head = input["head"].as_array().unwrap_or_else(|| panic!("{engine} {split}"));
            assert!(head[0] != input["v"] && head[1..] == [input["v"].clone(), input["v"].clone()], "{input}");
        }
    }
}

#[test]
fn checks_that_nobody_asked_for() {
    for (check, text) in [
        ("null", "func F(l: list): int begin result := l^.car end"),
        ("null", "func F(l: list) ensures forall p in l: p^.cdr^.car = 0 or true begin end"),
        ("bounds", "func F(a: array of int; i: int) requires i < length(a) begin a[i] := 0 end"),
        ("bounds", "func F(a: array of int) ensures forall k: int: a[k] = 0 or true begin end"),
        ("unset", "func F(b: bool): int var x: int; begin if b then x := 1 fi; result := x end"),
        ("unset", "func F(): int var p: list; begin new(p); result := p^.car end"),
        ("unset-result", "func F(x: int): int begin if x <> 77 then result := 1 fi end"),
        ("division", "func F(x: int): int begin result := 6 div (x - 1000) end"),
        ("negative-length", "func F(n: int) var a: array of bool; begin new(a, n) end"),
        ("cycle", "func F(l: list) requires l <> null ensures length(l) > 0 begin l^.cdr := l end"),
        ("requires", "func G(x: int) requires x > 0 begin end func F(x: int) requires x >= 0 begin G(x) end"),
        ("repeats", "func F(l: list) begin while l <> null do if l^.car <> 3 then l := l^.cdr fi od end"),
        (
            "repeats",
            "func F(n, d: int) var i: int; begin i := 0; while i < n do if d <> 1234 then i := i + 1 fi od end",
        ),
        ("repeats", "func F(n: int) var i: int; begin i := 0; while i < n invariant i >= 0 do skip od end"),
        ("invariant-on-entry", "func F(n: int) begin while n > 0 invariant n >= 0 do n := n - 1 od end"),
        ("assert", "func F() var i: int; begin i := 0; while i < 50 do i := i + 1 od; assert i < 50 end"),
        ("assert", "func F(x, y: int) begin assume x > 1 and y > 1; assert x * y <> 6 end"),
    ] {
        let output = debug(&["--json"], text);
        assert_eq!((output.code, report(&output)["check"].as_str()), (1, Some(check)), "{text}\n{output:?}");
    }
}

#[test]
fn says_how_far_a_result_holds() {
    let count = |invariant: &str| {
        format!(
            "func F(n: int): int requires n >= 0 ensures result = n\nbegin result := 0; while result < n {invariant} do result := result + 1 od end"
        )
    };
    let late = "func F(a: array of int) begin assert length(a) < 7 end";
    let weak = "func G(x: int): int ensures result > x begin result := x + 2 end
                func F(x: int) var y: int; begin y := G(x); assert y = x + 2 end";
    let unproved = "func G(a: array of int): int ensures result < 7 var i: int;
                    begin i := 0; while i < length(a) do i := i + 1 od; result := i end
                    func F(a: array of int) var y: int; begin y := G(a); assert y < 7 end";
    for (args, text, code, words) in [
        (&[][..], &count("invariant result <= n")[..], 0, "F: correct for all inputs (if it ends)"),
        (&[], &count(""), 3, "cut a run short"),
        (&[], &count("invariant result >= 0"), 3, "postcondition holds, from the invariant on line 3"),
        (
            &[],
            &count("invariant result <= n and result <> -1 and result <> 100"),
            3,
            "an iteration keeps this invariant",
        ),
        (&[], "func F(x: int): int ensures result > x begin result := x + 1 end", 0, "correct for all inputs\n"),
        (&[], "func F() var i: int; begin i := 0; while i < 500 do i := i + 1 od end", 0, "correct for all inputs"),
        (&["--unroll", "9"], "func F() var i: int; begin i := 0; while i < 10 do i := i + 1 od end", 3, "limit of 9"),
        (&[], "func F(n: int) begin if n > 0 then F(n - 1); F(n - 2) fi end", 3, "cut a run short"),
        (&[], late, 0, "correct up to length 5"),
        (&["--length", "7"], late, 1, "an assertion does not hold"),
        (&[], weak, 3, "from the contract of G"),
        (&[], unproved, 0, "F: correct up to length 5"),
        (&[], "func F(l: list) requires l = null and l <> null begin end", 0, "satisfies the precondition"),
        (&[], "func F(l↑: list)", 2, "expected `:`"),
        (&[], "func F(l: list): bool { a comment } begin result := ¬(l ≠ null ∧ l↑.car = 1) ∨ false end", 0, "correct"),
    ] {
        let output = debug(args, text);
        assert!(
            output.code == code && format!("{}{}", output.stdout, output.stderr).contains(words),
            "{text}\n{output:?}"
        );
    }
}

#[test]
fn errors_point_at_the_source() {
    // Neither the brackets nor any one sum is too deep alone.
    let sums = (0..190).fold("x".to_string(), |inner, _| format!("({inner}{})", "+x".repeat(190)));
    for (text, place, cause) in [
        ("func F() begin x := 1 end", "2:16", "`x` is not declared"),
        ("func F(x: int) begin x := true end", "2:27", "expected `int`, but this is `bool`"),
        ("func F(l: list) begin l^.next := l end", "2:26", "`list` has no field `next`"),
        ("func F(x: int) begin x := 1 x := 2 end", "2:28", "expected `;`"),
        ("func F(x: int) begin if x = 1 then x := 2 end", "2:43", "expected `fi`"),
        ("func F(x: int) begin x := old(x) end", "2:27", "`old` stands only in"),
        ("func F(x: int): int requires result = 1 begin end", "2:30", "`result` stands only in"),
        ("func F(a, b: array of int) begin F(a, a) end", "2:39", "pass it only once"),
        ("func F(x: int) begin F() end", "2:22", "takes 1 argument, not 0"),
        ("func F(x: tree) begin end", "2:11", "there is no type `tree`"),
        ("func F(x: int): int begin return x end", "2:27", "assigned to `result`"),
        ("func F(x: int) begin for x := 1 to 2 do skip od end", "2:22", "the only loop is `while"),
        (&format!("func F(x: int) begin x := {sums} end"), "2:", "nested too deeply"),
        ("(* open", "2:1", "no closing `*)`"),
        (&format!("func F(x: int) begin x := {} end", "(".repeat(9000)), "2:", "nested too deeply"),
        (&format!("func F(x: int) begin x := 1{} end", "+1".repeat(9000)), "2:", "nested too deeply"),
    ] {
        let output = debug(&[], text);
        let found = output.stderr.contains(&format!("test.prog:{place}")) && output.stderr.contains(cause);
        assert!(output.code == 2 && found, "{text}\n{output:?}");
    }
}

#[test]
fn the_json_report_holds_the_whole_run() {
    let text = "func F(l: list): list\nensures result <> l\nbegin\nassume l <> null and l^.car = 7;\nl^.car := 8;\nresult := l\nend";
    let report = report(&debug(&["--json"], text));
    assert_eq!(
        (&report["line"], &report["clause"], &report["input"]),
        (&json!(3), &json!("result <> l"), &json!({"l": [7]}))
    );
    assert_eq!((&report["trace"][1]["line"], &report["trace"][1]["changes"]), (&json!(6), &json!({"#1.car": 8})));
    assert_eq!(report["after"]["values"], json!({"l": [8], "result": [8]}));
}

#[test]
fn the_picture_has_a_row_for_each_step() {
    let scratch = Scratch::new();
    let steps = report(&fixture(&["--json", "--svg", &scratch.path("run.svg")], "remove-bug"))["trace"]
        .as_array()
        .unwrap()
        .len();
    let picture = std::fs::read_to_string(scratch.path("run.svg")).unwrap();
    assert_eq!(picture.matches("class='rule'").count(), steps + 2);
    assert_eq!(picture.matches(">#3</text>").count(), steps + 1);
    assert!(picture.contains("while at &lt;&gt; null"));
}

#[test]
fn emitted_obligations_get_their_stated_answers_from_z3_and_from_check() {
    for name in ["remove-bug", "insert", "maximum"] {
        let scratch = Scratch::new();
        fixture(&["--length", "3", "--emit", &scratch.path("out")], name);
        let files = std::fs::read_dir(scratch.path("out")).unwrap();
        let scripts: Vec<String> = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
        let stated: Vec<&str> =
            scripts.iter().map(|script| if script.contains("status sat") { "sat" } else { "unsat" }).collect();
        assert!(scripts.len() > 2 && stated.contains(&"sat") == name.ends_with("bug"));
        assert_eq!(z3(&scripts.join("(reset)\n")).verdicts(), stated, "{name}");
        assert_eq!(coppice(&["check", &scratch.path("out")]).code, 0, "{name}");
    }
}

#[test]
fn proofs_of_the_obligations_are_accepted() {
    for (name, engine) in [("remove", "auto"), ("remove", "superposition"), ("maximum", "auto")] {
        let scratch = Scratch::new();
        let output = fixture(&["--length", "3", "--engine", engine, "--proof", &scratch.path("proof")], name);
        assert_eq!(output.code, 0, "{output:?}");
        let output = coppice(&["check-proof", &scratch.path("proof.smt2"), &scratch.path("proof")]);
        assert_eq!(output.code, 0, "{output:?}");
    }
}
