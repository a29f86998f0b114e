//! Accepted and rejected steps for every rule.

use super::{check, file};
use crate::kernel::checker::BUILT_IN;
use crate::kernel::{Form, RULES};

const PROBLEM: &str = "
    (declare-sort U 0) (declare-datatypes ((L 0)) (((nil) (cons (head Int) (tail L)) (pair (left L) (right L)))))
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool) (declare-const k L) (declare-const l L)
    (declare-const a U) (declare-const b U) (declare-const c U) (declare-fun f (U) U) (declare-fun P (U) Bool)
    (declare-fun R (U U) Bool) (declare-const i Int) (declare-const j Int) (declare-const x Real) (declare-const y Real)
    (declare-const m (Array Int U)) (declare-const n (Array Int U))
    (assert (or p q)) (assert (forall ((u U)) (P u))) (check-sat)";

const DECLARATIONS: &str = "(var ?0 0 U) (var ?1 1 U) (var ?2 2 U) (array @A Int U)
    (fresh @c () U) (fresh @d () U) (fresh @g (U) U) (fresh @i () Int) (fresh @p () Bool)
    (let @1 (forall (?0) (P ?0))) (let @2 (forall (?1) (R ?0 ?1))) (let @3 (forall (?0 ?1) (R ?0 ?1)))";

/// Steps are separated by `;`, and the last is the example. Each has the form `LITERALS | RULE TERMS | PREMISES`.
const ACCEPTED: &[&str] = &[
    "(or p q) | input (or p q)",
    "(forall (?2) (P ?2) (pattern (f ?2))) | input (forall (?2) (P ?2) (pattern (f ?2)))",
    "(not (or p q)) p q | parts (or p q); (or p q) | input (or p q); q p r | resolution | 1 2",
    "p (not p) | resolution",
    "(not (= a b)) (not (= (f b) c)) (not (P (f a))) (P c) | congruence",
    "(not (= i 1)) (not (= (+ i 1) j)) (not (= j 3)) | congruence",
    "(or p q) | input (or p q); p (= (ite q a b) a) | congruence | 1",
    "(not (and p (or q r))) q r | congruence",
    "(not (distinct a b c)) (not (= a c)) | congruence",
    "(not (<= x y)) (not (<= (+ y 1.0) x)) | farkas 1 1",
    "(<= (* 2 i) 0) (<= 2 (* 2 i)) | farkas 1 1",
    "(not (= x (* 2.0 y))) (<= y 1.0) (not (<= x 2.0)) | farkas -1 x 2 1",
    "(not (= (* 2 i) (+ (* 4 j) 1))) | farkas 1 (* 2 i)",
    "(not (= i j)) (= (+ i 1) (+ 1 j)) | farkas 1 i -1 (+ i 1)",
    "(not (and p q)) q | part (and p q) q",
    "(or p q) (not p) | part (or p q) p",
    "(and p q) (not p) (not q) | parts (and p q)",
    "(distinct a b c) (= a b) (= c a) (= b c) | parts (distinct a b c)",
    "(not (distinct a b c)) (not (= a c)) | differ (distinct a b c) c a",
    "(not p) (= (and p q r) (and q r)) | replace (and p q r) true q r",
    "(= (* (+ i 1) j) (+ j (* j i))) | polynomial (* (+ i 1) j) (+ j (* j i))",
    "(not @1) (P (f a)) | instance @1 (f a)",
    "(not (forall (?0) @2)) (forall (?2) (R ?1 ?2)) | instance (forall (?0) @2) ?1",
    "(not @3) (R ?0 ?1) | instance @3 ?0 ?1; (not @3) (R ?1 a) | substitute ?0 ?1 ?1 a | 1",
    "(not @3) (R ?0 ?1) | instance @3 ?0 ?1; (not @3) @2 | generalize @2 | 1",
    "@1 (not (P @c)) | skolem @1 @c",
    "@2 (not (R ?0 (@g ?0))) | skolem @2 (@g ?0)",
    "(= (@g ?0) (f @c)) | define (@g ?0) (f @c)",
    "(= m n) (not (= (select m @i) (select n @i))) | extensionality m n @i",
    "(= (tail (cons i k)) k) | selector (tail (cons i k))",
    "(not (is-nil (cons i k))) | tester (is-nil (cons i k))",
    "(not (is-cons k)) (= k (cons (head k) (tail k))) | construct (is-cons k)",
    "(is-nil k) (is-cons k) (is-pair k) | cases k",
    "(not (= k (cons i l))) (not (= l (pair nil k))) | acyclic k (cons i l) l (pair nil k)",
    "(and (or (not (= c b)) (= a b)) (or (= c a) (not (= c b)))) | symmetry 2 a b c",
    "(and (or (not (= (f a) c)) (= a c) (= b c)) (or (= (f a) a) (= (f a) b) (not (= (f a) c)))) | symmetry 3 a b c (f a) (f b)",
    "true | tower (ite p 1 2)",
    "true | tower (ite p 1 i); (= (<= (ite p 1 i) 0) (and (not p) (<= i 0))) | lift (<= (ite p 1 i) 0) (ite p 1 i) | 1",
    "true | tower (ite p 1 2); true | tower (ite p (ite q 3 4) (ite p 1 2)) (ite p 1 2) | 1; \
     (= (= (ite p (ite q 3 4) (ite p 1 2)) 2) (not p)) | lift (= (ite p (ite q 3 4) (ite p 1 2)) 2) (ite p (ite q 3 4) (ite p 1 2)) | 2",
    "(not p) (= (ite p a b) a) | ite-then (ite p a b)",
    "p (= (ite p a b) b) | ite-else (ite p a b)",
    "(not (ite p q r)) (not p) q | ite-then-elim (ite p q r)",
    "(not (ite p q r)) p r | ite-else-elim (ite p q r)",
    "(ite p q r) (not p) (not q) | ite-then-intro (ite p q r)",
    "(ite p q r) p (not r) | ite-else-intro (ite p q r)",
    "(not (= p q)) (not q) p | iff-elim q p",
    "(= p q) (not p) (not q) | iff-both p q",
    "(= p q) p q | iff-neither p q",
    "(= (select (store m i a) i) a) | read-written (store m i a)",
    "(= i j) (= (select (store m i a) j) (select m j)) | read-other (select (store m i a) j)",
    "(= (select (const @A a) i) a) | read-constant (select (const @A a) i)",
    "(= x y) (not (<= x y)) (not (<= y x)) | antisymmetry x y",
    "(= i (+ (* 3 (div i 3)) (mod i 3))) | div-mod (div i 3)",
    "(= j 0) (= i (+ (* j (div i j)) (mod i j))) | mod-div (mod i j)",
    "(= j 0) (<= 0 (mod i j)) | mod-lower (mod i j)",
    "(not (<= 3 (mod i 3))) | mod-positive (mod i 3)",
    "(not (<= 3 (mod i -3))) | mod-negative (mod i -3)",
    "(= y 0.0) (= x (* y (/ x y))) | quotient (/ x y)",
    "(<= (to_real (to_int x)) x) | floor-lower (to_int x)",
    "(not (<= (+ (to_real (to_int x)) 1.0) x)) | floor-upper (to_int x)",
    "(not (= i 0)) (= (* i j) 0) | left-factor (* i j) 0",
    "(not (= y 2.0)) (= (* x y) (* 2.0 x)) | right-factor (* x y) 2.0",
    "(not (<= i 0)) (not (<= j 0)) (<= 0 (* i j)) | below-below (* i j) 0 0",
    "(not (<= 2 i)) (not (<= 3 j)) (<= (+ (* 3 i) (* 2 j) -6) (* i j)) | above-above (* i j) 2 3",
    "(not (<= i 0)) (not (<= 0 j)) (<= (* i j) 0) | below-above (* i j) 0 0",
    "(not (<= 0.0 x)) (not (<= y 0.0)) (<= (* x y) 0.0) | above-below (* x y) 0.0 0.0",
];

/// With a part of the reason.
const REJECTED: &[(&str, &str)] = &[
    ("p | input p", "does not assert"),
    ("(forall (?2) (P (f ?2))) | input (forall (?2) (P (f ?2)))", "does not assert"),
    ("(or p q) | input (or p q); p q | resolution | 1", "no conflict"),
    ("(not (= (f a) (f b))) (= a b) | congruence", "no conflict"),
    ("(not (= ?0 a)) (= @1 (forall (?0) (R ?0 ?0))) | congruence", "no conflict"),
    ("(not (= ?1 a)) (= @2 (forall (?1) (R ?0 a))) | congruence", "no conflict"),
    ("(not (= j 0)) (= (div i j) 0) | congruence", "no conflict"),
    ("(not (<= x y)) (not (<= y x)) | farkas 1 1", "no contradiction"),
    ("(<= (* 2.0 x) 0.0) (<= 2.0 (* 2.0 x)) | farkas 1 1", "no contradiction"),
    ("(not (<= x 0.0)) (not (<= x 1.0)) | farkas 1 -1", "negative factor"),
    ("(not (= (* 2.0 x) 1.0)) | farkas 1 1.0", "no contradiction"),
    ("(not (<= i j)) (= i j) | farkas 1 -1 i", "equations alone"),
    ("(= i j) (= (+ i 1) (+ j 1)) | farkas 1 i -1 (+ i 1)", "equations alone"),
    ("(not (= a b)) | farkas 1 a", "no comparison"),
    ("(not (and p q)) r | part (and p q) r", "no part"),
    ("(not p) | parts p", "no `and`"),
    ("(not (distinct a b c)) | differ (distinct a b c) a a", "not two arguments"),
    ("(not (= (P ?0) true)) @1 | replace @1 true ?0", "no congruence"),
    ("p | replace (f a) i", "wrong number or sorts"),
    ("(= (* i j) (* i i)) | polynomial (* i j) (* i i)", "differ"),
    ("(not (forall (?0) @2)) (forall (?1) (R ?1 ?1)) | instance (forall (?0) @2) ?1", "lacks"),
    ("(not @1) p | instance @1 i", "wrong number or sorts"),
    ("(not @1) (P (f ?0)) | instance @1 (f ?0); (not @1) (P a) | substitute (f ?0) a | 1", "only a variable"),
    ("(not (P ?0)) (P ?0) | resolution; (not (P ?0)) @1 | generalize @1 | 1", "free in another"),
    ("@1 (not (P a)) | skolem @1 a", "not a fresh symbol"),
    ("@1 (not (P ?0)) | skolem @1 ?0", "not a fresh symbol"),
    ("@2 (not (R ?0 @c)) | skolem @2 @c", "every free variable"),
    ("@2 (not (R ?0 (@g (f ?0)))) | skolem @2 (@g (f ?0))", "every free variable"),
    ("@3 (not (R @c @c)) | skolem @3 @c @c", "has a meaning already"),
    ("(= @c a) | define @c a; @1 (not (P @c)) | skolem @1 @c", "has a meaning already"),
    ("(forall (?0) (R ?0 @c)) (not (R @c @c)) | skolem (forall (?0) (R ?0 @c)) @c", "not declared after"),
    ("(= @p (not @p)) | define @p (not @p)", "not declared after"),
    ("(= @d (f @c)) | define @d (f @c); (= @c (f @d)) | define @c (f @d)", "not declared after"),
    ("(= @c ?0) | define @c ?0", "every free variable"),
    ("(= (@g a) a) | define (@g a) a; (= (@g b) b) | define (@g b) b", "has a meaning already"),
    ("(= m n) (not (= (select m i) (select n i))) | extensionality m n i", "not a fresh symbol"),
    ("p | extensionality (store m @i a) n @i", "not declared after"),
    ("(= (tail (pair k k)) k) | selector (tail (pair k k))", "its own constructor"),
    ("(not (is-nil k)) | tester (is-nil k)", "no constructor"),
    ("(not p) | construct p", "no tester"),
    (" | cases a", "not of a datatype"),
    ("(not (= k (cons i l))) | acyclic k (cons i l)", "no cycle"),
    ("(not (= k (tail k))) | acyclic k (tail k)", "no cycle"),
    (" | acyclic", "not pairs"),
    ("p | tower (ite p 1 2)", "lacks"),
    ("(= (= (ite p 1 2) 1) p) | lift (= (ite p 1 2) 1) (ite p 1 2)", "no table"),
    ("true | tower (ite p 1 2); (= (= (ite p 1 2) 2) p) | lift (= (ite p 1 2) 2) (ite p 1 2) | 1", "lacks"),
    ("true | tower ?0; p | lift @1 ?0 | 1", "no comparison"),
    ("p | symmetry 2 p r q", "not symmetric"),
    ("p | symmetry 3 p q r", "not symmetric"),
    ("p | symmetry 3 a b", "so many constants"),
    ("p | symmetry 2 a a c", "not different free constants"),
    ("p | symmetry 2 nil k l", "not different free constants"),
    ("p | symmetry 2 @c @d a", "not different free constants"),
    ("p | symmetry 2 a i", "of one sort"),
    ("p | symmetry 2 a b (f ?0)", "not closed"),
    ("p | symmetry 2 a b (f @c)", "fresh symbol"),
    ("true | symmetry 2 a b; p | symmetry 2 b a c", "used before"),
    ("(= (select m i) a) | read-constant (select m i)", "do not match"),
    ("(= a b) | iff-neither a b", "lacks"),
    ("(= a b) | antisymmetry a b", "not well sorted"),
];

fn parts(step: &str) -> [&str; 3] {
    let mut parts = step.split('|').map(str::trim);
    [(); 3].map(|()| parts.next().unwrap_or_default())
}

fn last_step(example: &str) -> [&str; 3] {
    parts(example.rsplit(';').next().unwrap())
}

/// Why the example's last step is rejected.
fn objection(example: &str) -> Option<String> {
    let steps = example.split(';').map(parts).zip(1..);
    let steps: String =
        steps.map(|([clause, rule, from], at)| format!("(step {at} ({clause}) ({rule}) {from})")).collect();
    let Err(rejection) = check(PROBLEM, &file(&[1], &format!("{DECLARATIONS}{steps}"))) else { panic!("{example}") };
    if rejection.reason.contains("does not conclude the empty clause") {
        return None;
    }
    assert_eq!(rejection.step, Some(example.split(';').count()), "{example}: {rejection}");
    Some(rejection.reason)
}

#[test]
fn every_rule_has_an_accepted_example() {
    for example in ACCEPTED {
        assert_eq!(objection(example), None, "{example}");
    }
    for form in BUILT_IN.iter().map(|entry| entry.1).chain((0..RULES.len()).map(Form::Rewrite)) {
        assert!(
            ACCEPTED.iter().any(|example| last_step(example)[1].split(' ').next() == Some(form.name())),
            "{form:?}"
        );
    }
}

#[test]
fn every_accepted_example_is_rejected_with_its_first_literal_negated() {
    for example in ACCEPTED {
        let start = example.rfind(';').map_or(0, |at| at + 2);
        let mut depth = 0;
        let length = example[start..].find(|next| {
            depth += i32::from(next == '(') - i32::from(next == ')');
            depth == 0 && next == ' '
        });
        let (first, rest) = example[start..].split_at(length.unwrap());
        let altered = format!("{}(not {first}){rest}", &example[..start]);
        assert!(objection(&altered).is_some(), "{altered}");
    }
}

#[test]
fn side_conditions_are_checked() {
    for (example, reason) in REJECTED {
        let found = objection(example);
        assert!(found.as_ref().is_some_and(|found| found.contains(reason)), "{example}: {found:?}");
    }
}
