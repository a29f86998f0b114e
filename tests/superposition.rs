//! The superposition engine against z3, on seeded random problems. `COPPICE_SEEDS` sets how many each test takes.

mod common;

use common::{Scratch, coppice, coppice_on, eprover_path, z3};
use fastrand::Rng;

/// A function as Coppice reads it, its SMT-LIB text for z3 with `$N` for the arguments, and its sorts, the result last.
struct Function(&'static str, &'static str, &'static [&'static str]);

const UNINTERPRETED: &[Function] = &[
    Function("f", "(f $0)", &["U", "U"]),
    Function("g", "(g $0 $1)", &["U", "U", "V"]),
    Function("r", "(r $0 $1)", &["U", "U", "Bool"]),
];
const DECLARATIONS: &str = "(declare-sort U 0) (declare-sort V 0)
    (declare-fun f (U) U) (declare-fun g (U U) V) (declare-fun r (U U) Bool)";

/// Formulas over the functions and three constants of each sort. Each comes in Coppice's words and in z3's.
struct Family {
    functions: &'static [Function],
    declarations: &'static str,
    sorts: &'static [&'static str],
    quantified: bool,
}

type Texts = (String, String);

fn same(text: String) -> Texts {
    (text.clone(), text)
}

fn apply(head: &str, template: &str, args: &[Texts]) -> Texts {
    let ours: Vec<&str> = args.iter().map(|arg| arg.0.as_str()).collect();
    let theirs =
        args.iter().enumerate().fold(template.to_string(), |text, (n, arg)| text.replace(&format!("${n}"), &arg.1));
    (if args.is_empty() { head.into() } else { format!("({head} {})", ours.join(" ")) }, theirs)
}

fn connect(head: &str, args: &[Texts]) -> Texts {
    let places: Vec<String> = (0..args.len()).map(|n| format!("${n}")).collect();
    apply(head, &format!("({head} {})", places.join(" ")), args)
}

impl Family {
    fn application(&self, rng: &mut Rng, sort: &str, depth: u32, bound: u32) -> Option<Texts> {
        let all = self.functions.iter().chain(self.functions).chain(UNINTERPRETED);
        let fitting: Vec<&Function> = all.filter(|function| function.2.last() == Some(&sort)).collect();
        let Function(head, template, sorts) = rng.choice(fitting)?;
        let args: Vec<Texts> = sorts[..sorts.len() - 1].iter().map(|sort| self.term(rng, sort, depth, bound)).collect();
        Some(apply(head, template, &args))
    }

    fn term(&self, rng: &mut Rng, sort: &str, depth: u32, bound: u32) -> Texts {
        if sort == "Bool" {
            return self.formula(rng, 0, bound);
        }
        if sort == "U" && bound > 0 && rng.u8(..3) > 0 {
            return same(format!("x{}", rng.u32(..bound)));
        }
        if depth > 0 && rng.u8(..15) == 0 {
            let guard = self.formula(rng, 0, bound);
            return connect("ite", &[guard, self.term(rng, sort, depth - 1, bound), self.term(rng, sort, 0, bound)]);
        }
        let compound = (depth > 0 && rng.u8(..4) > 0).then(|| self.application(rng, sort, depth - 1, bound)).flatten();
        compound.unwrap_or_else(|| same(format!("{}{}", sort.to_lowercase(), rng.u8(..2) + rng.u8(..4) / 3)))
    }

    fn formula(&self, rng: &mut Rng, depth: u32, bound: u32) -> Texts {
        let part = |rng: &mut Rng| self.formula(rng, depth - 1, bound);
        match if depth == 0 { 6 + rng.u8(..6) } else { rng.u8(..12) } {
            0 | 1 => connect("or", &[part(rng), part(rng)]),
            2 => connect("not", &[connect("and", &[part(rng), part(rng)])]),
            3 => connect("ite", &[part(rng), part(rng), part(rng)]),
            4 | 5 if self.quantified => {
                let binder = format!("{} ((x{bound} U))", ["forall", "forall", "exists"][rng.usize(..3)]);
                connect(&binder, &[self.formula(rng, depth - 1 + u32::from(bound == 0), bound + 1)])
            }
            kind => {
                let sort = self.sorts[rng.usize(..self.sorts.len())];
                let height = rng.u32(..if depth == 0 { 2 } else { 4 });
                let sides = [self.term(rng, sort, height, bound), self.term(rng, sort, height / 2, bound)];
                let atom = match kind {
                    6 | 7 => self.application(rng, "Bool", height.saturating_sub(1), bound).unwrap(),
                    _ if sides[0] == sides[1] => return self.formula(rng, depth, bound),
                    _ => connect("=", &sides),
                };
                if rng.u8(..5) < 2 { connect("not", &[atom]) } else { atom }
            }
        }
    }

    fn declarations(&self) -> String {
        let mut sorts = [self.sorts, &["U", "V"]].concat();
        sorts.sort_unstable();
        sorts.dedup();
        let constants = sorts
            .iter()
            .flat_map(|sort| (0..3).map(move |n| format!("(declare-const {}{n} {sort})", sort.to_lowercase())));
        format!("{DECLARATIONS} {} {}\n", self.declarations, constants.collect::<String>())
    }

    /// With a `theory`, Coppice reads the native syntax and those axioms, while z3 uses what it has built in.
    fn agrees_with_z3(&self, theory: Option<&str>) {
        let seeds: u64 = std::env::var("COPPICE_SEEDS").map_or(50, |count| count.parse().unwrap());
        let problems: Vec<Vec<Texts>> = (0..seeds)
            .map(Rng::with_seed)
            .map(|mut rng| (0..rng.usize(4..18)).map(|n| self.formula(&mut rng, 1 + n as u32 % 2, 0)).collect())
            .collect();
        let script = |problem: &[Texts]| {
            let assertions: String = problem.iter().map(|formula| format!("(assert {})\n", formula.1)).collect();
            format!("{}{assertions}(check-sat)\n", self.declarations())
        };
        let all: String = problems.iter().map(|problem| format!("(push) {} (pop)", script(problem))).collect();
        let expected = z3(&format!("(set-option :rlimit 200000) {all}")).verdicts();
        assert_eq!(expected.len(), problems.len());
        let scratch = Scratch::new();
        let mut agreed = vec![];
        for (seed, (problem, expected)) in problems.iter().zip(expected).enumerate() {
            let conjunction: Vec<&str> = problem.iter().map(|formula| formula.0.as_str()).collect();
            let text =
                if theory.is_some() { format!("() (not (and {}))", conjunction.join("\n")) } else { script(problem) };
            let file = scratch.write(if theory.is_some() { "p.rv" } else { "p.smt2" }, &text);
            let (proof, split) = (scratch.path("proof"), ["none", "none", "depth=2", "sat"][seed % 4]);
            let theory: Vec<&str> = theory.into_iter().flat_map(|name| ["--theory", name]).collect();
            let limit = if self.quantified { "0.5" } else { "20" };
            let mut args =
                [&["--engine", "superposition", "--timeout", limit, "--split", split, &file][..], &theory].concat();
            if seed % 4 == 0 {
                args.extend(["--proof", &proof]);
            }
            let output = coppice(&args);
            if expected == "unknown" || self.quantified && output.stderr.contains("time limit") {
                continue;
            }
            assert_eq!(output.verdict(), expected, "seed {seed}, split {split}\n{text}\n{}", output.stderr);
            if seed % 4 == 0 && expected == "unsat" {
                let check = coppice(&[&["check-proof", &file, &proof][..], &theory].concat());
                assert_eq!(check.code, 0, "seed {seed}\n{text}\n{}{}", check.stdout, check.stderr);
            }
            agreed.push(expected);
        }
        for answer in ["sat", "unsat"] {
            let count = agreed.iter().filter(|&&found| found == answer).count();
            assert!(count * 10 >= problems.len(), "only {count} problems are {answer}");
        }
    }
}

const ARRAYS: Family = Family {
    functions: &[
        Function("read", "(select $0 $1)", &["A", "U", "V"]),
        Function("write", "(store $0 $1 $2)", &["A", "U", "V", "A"]),
        Function("h", "(h $0)", &["A", "Bool"]),
    ],
    declarations: "(define-sort A () (Array U V)) (declare-fun h (A) Bool)",
    sorts: &["U", "V", "A", "A"],
    quantified: false,
};

#[test]
fn built_in_arrays() {
    ARRAYS.agrees_with_z3(None);
}

#[test]
fn arrays_by_axioms() {
    ARRAYS.agrees_with_z3(Some("arrays-ext"));
}

#[test]
fn nested_arrays_and_arrays_over_booleans() {
    let functions = &[
        Function("", "(select $0 $1)", &["A", "Bool", "V"]),
        Function("", "(store $0 $1 $2)", &["A", "Bool", "V", "A"]),
        Function("", "(select $0 $1)", &["M", "U", "A"]),
        Function("", "(store $0 $1 $2)", &["M", "U", "A", "M"]),
    ];
    let declarations = "(define-sort A () (Array Bool V)) (define-sort M () (Array U A))";
    Family { functions, declarations, sorts: &["U", "V", "A", "M"], quantified: false }.agrees_with_z3(None);
}

#[test]
fn datatypes_and_distinct() {
    let functions = &[
        Function("", "red", &["C"]),
        Function("", "blue", &["C"]),
        Function("", "(box $0 $1)", &["U", "C", "B"]),
        Function("", "(colour $0)", &["B", "C"]),
        Function("", "(content $0)", &["B", "U"]),
        Function("", "((_ is none) $0)", &["B", "Bool"]),
        Function("", "(distinct $0 $1 u3)", &["U", "U", "Bool"]),
    ];
    let declarations = "(declare-const u3 U)
        (declare-datatypes ((C 0) (B 0)) (((red) (blue)) ((none) (box (content U) (colour C)))))";
    Family { functions, declarations, sorts: &["U", "C", "B"], quantified: false }.agrees_with_z3(None);
}

#[test]
fn sets_by_axioms() {
    let functions = &[
        Function("empty", "((as const S) false)", &["S"]),
        Function("insert", "(store $1 $0 true)", &["U", "S", "S"]),
        Function("member", "(select $1 $0)", &["U", "S", "Bool"]),
    ];
    let declarations = "(define-sort S () (Array U Bool))";
    Family { functions, declarations, sorts: &["U", "S", "S"], quantified: false }.agrees_with_z3(Some("sets-ext"));
}

#[test]
fn records_by_axioms() {
    let functions = &[
        Function("rselect_key", "(key $0)", &["R", "U"]),
        Function("rselect_data", "(data $0)", &["R", "V"]),
        Function("rstore_key", "(record $1 (data $0))", &["R", "U", "R"]),
        Function("rstore_data", "(record (key $0) $1)", &["R", "V", "R"]),
        Function("h", "(h $0)", &["R", "Bool"]),
    ];
    let declarations = "(declare-datatypes ((R 0)) (((record (key U) (data V))))) (declare-fun h (R) Bool)";
    let family = Family { functions, declarations, sorts: &["U", "V", "R", "R"], quantified: false };
    family.agrees_with_z3(Some("records-ext:key,data"));
}

#[test]
fn offsets_by_axioms() {
    let functions = &[
        Function("s", "(+ $0 1)", &["N", "N"]),
        Function("p", "(- $0 1)", &["N", "N"]),
        Function("h", "(h $0)", &["N", "U"]),
    ];
    let declarations = "(define-sort N () Int) (declare-fun h (N) U)";
    Family { functions, declarations, sorts: &["U", "N"], quantified: false }.agrees_with_z3(Some("offsets"));
}

/// The axioms allow any number of cycles, which the high bits tell apart.
#[test]
fn offsets_modulo_by_axioms() {
    let functions = &[
        Function("s", "(step $0 #b01)", &["N", "N"]),
        Function("p", "(step $0 #b11)", &["N", "N"]),
        Function("h", "(h $0)", &["N", "U"]),
    ];
    let declarations = "(define-sort N () (_ BitVec 5)) (declare-fun h (N) U)
        (define-fun step ((n N) (by (_ BitVec 2))) N (concat ((_ extract 4 2) n) (bvadd ((_ extract 1 0) n) by)))";
    Family { functions, declarations, sorts: &["U", "N"], quantified: false }.agrees_with_z3(Some("offsets-mod:4"));
}

#[test]
fn quantified_formulas() {
    Family { functions: &[], declarations: "", sorts: &["U", "U", "V"], quantified: true }.agrees_with_z3(None);
}

#[test]
fn distinct_objects_bound_a_sort_from_below() {
    let answer = |text: &str| coppice_on(&["--engine", "superposition"], "p.p", text).verdict();
    let two = "fof(two, axiom, ![X]: (X = a | X = b)).";
    assert_eq!(answer(&format!("{two} fof(p, axiom, p(\"x\", \"y\")).")), "sat");
    assert_eq!(answer(&format!("{two} fof(p, axiom, p(\"x\", \"y\", \"z\")).")), "unsat");
    assert_ne!(answer(&format!("{two} fof(p, axiom, q | p(\"x\", \"y\", \"z\")).")), "sat");
}

/// The answers of both saturation engines and of those that evaluate a model, with and without splitting.
fn answers(name: &str, text: &str) -> Vec<&'static str> {
    let eprover = eprover_path();
    let settings = ["superposition", "e", "cdcl", "auto"].map(|engine| ["none", "max"].map(|split| (engine, split)));
    let answer = |&(engine, split): &(&str, &str)| {
        let flags = ["--engine", engine, "--split", split, "--timeout", "1", "--eprover", eprover.to_str().unwrap()];
        coppice_on(&flags, name, text).verdict()
    };
    settings.iter().flatten().map(answer).collect()
}

#[test]
fn a_model_holds_the_distinct_objects_that_its_branch_lacks() {
    for rest in ["q | p(\"x\", \"y\")", "\"x\" != \"y\"", "p(1) | p(2) | q"] {
        let found = answers("p.p", &format!("fof(one, axiom, ![X, Y]: X = Y). fof(rest, axiom, {rest})."));
        assert!(!found.contains(&"sat"), "{rest}: {found:?}");
    }
    let found = answers("p.p", "fof(all, axiom, ![X]: p(X)). fof(rest, axiom, q | \"x\" != \"y\").");
    assert!(!found.contains(&"unsat") && found.starts_with(&["sat"; 4]) && found.ends_with(&["sat"; 2]), "{found:?}");
}

#[test]
fn a_sort_that_is_forced_to_be_too_small_is_no_model() {
    let one_index = |index: &str| {
        format!(
            "(declare-const i {index}) (define-sort S () (Array {index} Bool))
            (assert (= (store ((as const S) false) i true) ((as const S) true)))"
        )
    };
    let offsets = "(declare-fun s (U) U) (declare-fun less (U U) Bool)
        (assert (forall ((x U)) (and (less x (s x)) (not (less x x)))))
        (assert (forall ((x U) (y U) (z U)) (=> (and (less x y) (less y z)) (less x z))))";
    let arrays = "(declare-sort A 0) (declare-fun r (A U) U) (declare-fun w (A U U) A)
        (assert (forall ((a A) (j U) (e U)) (= (r (w a j e) j) e)))
        (assert (forall ((a A) (j U) (k U) (e U)) (or (= j k) (= (r (w a j e) k) (r a k)))))
        (assert (forall ((a A) (b A)) (=> (forall ((j U)) (= (r a j) (r b j))) (= a b))))
        (declare-const c A) (declare-const d A) (assert (distinct c d))";
    let scripts = [
        one_index("(Array Bool Bool)"),
        format!("(declare-datatypes ((R 0)) (((box (content (Array U Bool)))))) {}", one_index("R")),
        one_index("U") + offsets,
        one_index("U") + arrays,
        "(declare-fun f (Real) Int) (declare-fun g (Int) Real) (assert (forall ((x Real)) (= (g (f x)) x)))".into(),
    ];
    for script in scripts {
        let found = answers("p.smt2", &format!("(declare-sort U 0) {script} (check-sat)"));
        assert!(!found.contains(&"sat"), "{script}: {found:?}");
    }
}
