//! The checker against the interpreter, on mutants of the fixtures and of programs that use the rest of the language.

use super::ast::Type;
use super::check::{Doubt, Outcome, shapes};
use super::interpret::{self, End, State, Value};
use super::*;
use crate::evidence::Context;
use crate::logic::{Budget, Cancel, Problem, Rational};
use crate::prove::{Settings, prove};
use crate::syntax::Source;
use std::time::Duration;

const PROGRAMS: &[&str] = &[
    include_str!("../../fixtures/programs/append.prog"),
    include_str!("../../fixtures/programs/binary-search.prog"),
    include_str!("../../fixtures/programs/dedup.prog"),
    include_str!("../../fixtures/programs/find.prog"),
    include_str!("../../fixtures/programs/insert.prog"),
    include_str!("../../fixtures/programs/maximum.prog"),
    include_str!("../../fixtures/programs/merge.prog"),
    include_str!("../../fixtures/programs/partition.prog"),
    include_str!("../../fixtures/programs/remove.prog"),
    include_str!("../../fixtures/programs/reverse.prog"),
    "type list = pointer to record value: int; next: list end;
     func Copy(from: list; skipped: int): list
       ensures length(result) <= length(from)
       ensures forall p in result: p^.value <> skipped and (exists q in from: q <> p and q^.value = p^.value)
     begin
       if from = null then result := null;
       elsif from^.value = skipped then result := Copy(from^.next, skipped);
       else
         new(result);
         result^.value := from^.value;
         result^.next := Copy(from^.next, skipped);
       fi;
     end",
    "func Swapped(a: array of int; i, j: int): bool
       requires 0 <= i and i < j and j < length(a)
       ensures a[i] = old(a[j]) and a[j] = old(a[i]) and result
       ensures forall k: int: 0 <= k and k < length(a) and k <> i and k <> j -> a[k] = old(a[k])
     var kept: int;
     begin
       kept := a[i];
       a[i] := a[j];
       a[j] := kept;
       result := true;
     end
     func Sort(a: array of int)
       ensures forall k: int: 0 < k and k < length(a) -> a[k - 1] <= a[k]
     var i, j: int;
     begin
       i := 1;
       while i < length(a) do
         j := i;
         while j > 0 and a[j - 1] > a[j] and Swapped(a, j - 1, j) do
           j := j - 1;
         od;
         i := i + 1;
       od;
     end",
    "func Mark(a: array of int; odd: bool): int
       ensures result = -1 or (a[result] mod 2 = 1 <-> odd)
     var i: int; marks: array of bool;
     begin
       new(marks, length(a));
       i := 0;
       result := -1;
       while i < length(a) do
         marks[i] := (a[i] mod 2 = 1) = odd;
         if marks[i] then result := i fi;
         assert i >= 0;
         i := i + 1;
       od;
     end",
    "type list = pointer to record value: int; next: list end;
     func Clear(head: list; v: int)
       ensures forall p in head: p^.value = v
     var at: list;
     begin
       at := head;
       while at <> null
         invariant at = null or (exists p in head: p = at)
         invariant forall p in head: p^.value = v or (exists q in at: q = p)
       do
         at^.value := v;
         at := at^.next;
       od;
     end",
];

/// Drops a statement, or exchanges a word or a sign for another of its kind.
fn mutant(text: &str, random: &mut fastrand::Rng) -> String {
    let pattern = regex::Regex::new(r"//.*|[\w^.\[\]]+ := [^;\n]*;|<->|->|:=|<>|<=|>=|\w+|[-+<>=]").unwrap();
    let words = regex::Regex::new(r"//.*|<->|->|:=|<>|<=|>=|\w+|[-+<>=]").unwrap();
    let places: Vec<regex::Match<'_>> = if random.u8(..6) == 0 { &pattern } else { &words }.find_iter(text).collect();
    let place = places[random.usize(..places.len())];
    let kinds: [&[&str]; 6] = [
        &["=", "<>", "<", "<=", ">", ">="],
        &["and", "or", "->", "<->"],
        &["+", "-", "div", "mod"],
        &["0", "1", "2"],
        &["forall", "exists"],
        &["true", "false"],
    ];
    let new = match kinds.iter().find(|kind| kind.contains(&place.as_str())) {
        Some(kind) => kind[random.usize(..kind.len())],
        None if place.as_str().ends_with(';') => "",
        None => places[random.usize(..places.len())].as_str(),
    };
    format!("{}{new}{}", &text[..place.start()], &text[place.end()..])
}

/// The fewest cells on which the interpreter sees a failure, among all inputs with small values.
fn smallest_failure(program: &Program, function: usize, length: usize) -> Option<usize> {
    let fails = |shape: &Vec<usize>| {
        let mut unsettled = 0;
        for code in 0.. {
            let mut rest: i64 = code;
            let input = State::input(program, function, shape, &mut |ty| {
                let (base, digits) = (if ty == Type::Bool { 2 } else { 3 }, rest);
                rest /= base;
                if ty == Type::Bool { Value::Bool(digits % 2 == 1) } else { Value::Int(Rational::int(digits % 3)) }
            });
            if rest > 0 || unsettled > 1 {
                break;
            }
            match interpret::run(program, &Budget::default(), &input).end {
                End::Failed(..) => return true,
                End::Unsettled => unsettled += 1,
                _ => {}
            }
        }
        false
    };
    shapes(program, function, length).find(fails).map(|shape| shape.iter().sum())
}

fn reports(program: &Program, length: usize) -> Vec<Report> {
    let mut prover = |_: &Task<'_>, cx: &mut Context, problem: &Problem| {
        if problem.assertions.iter().any(|a| cx.terms.contains(a.formula, crate::logic::Contains::QUANTIFIER)) {
            cx.budget = Budget::start(Some(Duration::from_millis(300)), None, &Cancel::default());
        }
        prove(cx, problem, &Settings::default())
    };
    check(&mut Context::default(), program, Options { length, unroll: Some(10) }, &mut prover)
}

fn cells(input: &State) -> usize {
    let elements = |value: &Value| if let Value::Array(values) = value { values.len() } else { 0 };
    input.cells.len() + input.variables.iter().flatten().map(elements).sum::<usize>()
}

#[test]
fn verdicts_on_mutants_are_those_of_the_interpreter() {
    let mutants: usize = std::env::var("COPPICE_MUTANTS").map_or(16, |count| count.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(1);
    let (mut bugs, mut correct, mut undecided) = (0, 0, 0);
    for original in PROGRAMS {
        let texts = std::iter::repeat_with(|| mutant(original, &mut random)).filter(|text| text != original);
        let read = |text: String| Some((parse(&Source::new("mutant", &text)).ok()?, text));
        for (program, text) in texts.filter_map(read).take(mutants) {
            let lists = program.functions[0].params().iter().filter(|param| param.ty.record().is_some()).count();
            let length = if lists > 1 { 2 } else { 3 };
            for report in reports(&program, length) {
                let smallest = smallest_failure(&program, report.function, length);
                match &report.outcome {
                    Outcome::Bug(trace) => {
                        assert!(matches!(trace.end, End::Failed(..)), "{text}");
                        assert!(smallest.is_none_or(|smallest| cells(&trace.input) <= smallest), "{text}");
                        bugs += 1;
                    }
                    Outcome::Correct { .. } => {
                        assert_eq!(smallest, None, "{text}");
                        correct += 1;
                    }
                    Outcome::Undecided { doubt, .. } => {
                        let spurious = matches!(doubt, Doubt::Unknown { reason: None, .. });
                        assert!(smallest.is_none() && (!spurious || text.contains(": int:")), "{text}\n{doubt:?}");
                        undecided += 1;
                    }
                }
            }
            // With no search to speak of, only the proof stands between a bug and `correct`.
            for report in
                if text.contains("ensures") && program.records.is_empty() { reports(&program, 0) } else { vec![] }
            {
                if let Outcome::Correct { up_to: None, .. } = report.outcome {
                    let failure = smallest_failure(&program, report.function, 3);
                    assert!(
                        failure.is_none()
                            || matches!(report.outcome, Outcome::Correct { partial: true, .. })
                                && diverges(&program, report.function),
                        "{text}"
                    );
                }
            }
        }
    }
    println!("{bugs} bugs, {correct} correct, {undecided} undecided");
    assert!(bugs > 5 * mutants && correct > mutants && undecided < 2 * mutants, "{bugs}, {correct}, {undecided}");
}

fn diverges(program: &Program, function: usize) -> bool {
    let outcome = &reports(program, 3)[function].outcome;
    matches!(outcome, Outcome::Bug(trace) if matches!(trace.end, End::Failed(check, _) if check.kind == ast::CheckKind::Repeats))
}

#[test]
fn the_programs_that_are_mutated_are_correct() {
    for text in PROGRAMS {
        let program = parse(&Source::new("program", *text)).unwrap();
        let mut prover = |_: &Task<'_>, cx: &mut Context, problem: &Problem| prove(cx, problem, &Settings::default());
        for report in check(&mut Context::default(), &program, Options { length: 3, unroll: None }, &mut prover) {
            assert!(matches!(report.outcome, Outcome::Correct { .. }), "{text}\n{report:?}");
        }
    }
}

#[test]
fn shapes_come_once_each_and_by_their_size() {
    let text = "type l = pointer to record n: l end; type box = pointer to record v: int end;
                func F(a: l; x: int; b: box; c: array of int; d: l) begin end";
    let mut all: Vec<Vec<usize>> = shapes(&parse(&Source::new("", text)).unwrap(), 0, 3).collect();
    assert!(all.is_sorted_by_key(|shape| shape.iter().sum::<usize>()) && all.len() == 4 * 2 * 4 * 4);
    all.sort();
    all.dedup();
    assert_eq!((all.len(), all.last().unwrap()), (128, &vec![3, 0, 1, 3, 3]));
}

#[test]
fn every_cut_of_a_program_is_an_error_or_a_program() {
    for text in PROGRAMS {
        let cuts = (0..text.len()).step_by(3).filter(|&end| parse(&Source::new("cut", &text[..end])).is_err());
        assert!(cuts.count() + 6 >= text.len() / 3, "{text}");
    }
}
