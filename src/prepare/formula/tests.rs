#[path = "../../../tests/preparation/random.rs"]
mod random;

use super::*;
use crate::evidence::Step;
use crate::logic::{Assertion, Language, Problem, Role};
use crate::syntax;
use random::{Generator, PRELUDE};

fn facts(cx: &mut Context, assertions: &str) -> Vec<Fact> {
    let problem = syntax::parse(&mut cx.terms, &format!("{PRELUDE}{assertions}(check-sat)"), Language::SmtLib).unwrap();
    problem.assertions.iter().map(|a| Fact { formula: a.formula, step: Step::NONE, role: a.role }).collect()
}

/// The prepared assertions, with the numbers of fresh names left out.
fn prepared(assertions: &str, off: &[Switch]) -> Vec<String> {
    let mut cx = Context::default();
    off.iter().for_each(|&switch| cx.switches.set(switch, false));
    let facts = facts(&mut cx, assertions);
    let numbers = regex::Regex::new(r"!\d+").unwrap();
    let prepared = prepare_under(&mut cx, &facts, &[]).unwrap();
    prepared.iter().map(|fact| numbers.replace_all(&cx.terms.show(fact.formula), "!").into()).collect()
}

fn script(cx: &mut Context, formulas: &[Term]) -> String {
    let assertions = formulas.iter().map(|&formula| Assertion::new(formula, Role::Hypothesis)).collect();
    let problem = Problem { assertions, ..Problem::default() };
    syntax::write(&mut cx.terms, &problem, Language::SmtLib, &cx.budget).unwrap() + "(reset)\n"
}

fn z3(script: &str) -> Vec<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script).unwrap();
    let mut command = std::process::Command::new(std::env::var_os("COPPICE_Z3").unwrap_or("z3".into()));
    let output = command.args(["-smt2", "-t:500"]).arg(file.path()).output().expect("z3, on PATH or in COPPICE_Z3");
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
}

#[test]
fn keeps_satisfiability_and_leaves_ground_facts_and_axioms() {
    const SEEDS: u64 = 120;
    let mut scripts = String::new();
    for seed in 0..SEEDS {
        let (mut cx, mut generator) = (Context::default(), Generator::new(seed));
        let off = [UNFOLD, MINIMIZE_SCOPE, SKOLEMIZE, NAME_QUANTIFIERS].get(seed as usize % 12);
        off.iter().for_each(|&&switch| cx.switches.set(switch, false));
        // With a finite sort, z3 decides every problem.
        let finite = "(assert (forall ((x U)) (or (= x a) (= x b) (= x c))))";
        let text = format!("{finite}{}(assert {})", generator.assertions(), generator.atom(0));
        let mut facts = facts(&mut cx, &text);
        let (all, assumption) = (formulas(&facts), facts.pop().unwrap().formula);
        let under = formulas(&prepare_under(&mut cx, &facts, &[assumption]).unwrap());
        for &fact in under.iter().filter(|&&fact| is_quantified(&cx.terms, fact) && off.is_none()) {
            let axiom = if cx.terms.op(fact) == Op::Or { cx.terms.arg(fact, 1) } else { fact };
            assert!(cx.terms.as_quantifier(axiom).is_some(), "seed {seed}: {}", cx.terms.show(fact));
        }
        let whole = cx.terms.and(&formulas(&facts));
        let (denied, kept) = (cx.terms.not(whole), formulas(&prepare(&mut cx, &facts).unwrap()));
        for query in [all, [under, vec![assumption]].concat(), [kept, vec![denied]].concat()] {
            scripts += &script(&mut cx, &query);
        }
    }
    let answers = z3(&scripts);
    assert_eq!(answers.len(), 3 * SEEDS as usize, "{answers:?}");
    for (seed, answers) in answers.chunks(3).enumerate() {
        assert!(answers[0] == answers[1] || answers[..2].contains(&"unknown".into()), "seed {seed}: {answers:?}");
        assert_ne!(answers[2], "sat", "seed {seed}: a model of the prepared facts is none of the input");
    }
    for answer in ["sat", "unsat"] {
        assert!(answers.chunks(3).filter(|answers| answers[0] == answer && answers[1] == answer).count() >= 15);
    }
}

#[test]
fn unfolds_definitions_but_not_around_a_cycle() {
    let chain =
        "(assert (forall ((x U)) (= (p x) (q (f x))))) (assert (forall ((x U)) (= (f x) (g x x)))) (assert (p a))";
    assert_eq!(prepared(chain, &[]), ["(q (g a a))"]);
    assert_eq!(prepared(chain, &[UNFOLD]).len(), 3);
    let cycle = "(assert (forall ((x U)) (= (p x) (not (q x))))) (assert (forall ((x U)) (= (q x) (p x))))";
    assert_eq!(prepared(cycle, &[]), ["(forall X0 (= (p X0) (not (p X0))))"]);
}

#[test]
fn bounds_the_growth_of_unfolding() {
    let mut text = String::from("(declare-fun d0 (U) U)");
    for level in 1..60 {
        let below = level - 1;
        text +=
            &format!("(declare-fun d{level} (U) U) (assert (forall ((x U)) (= (d{level} x) (d{below} (d{below} x)))))");
    }
    let mut cx = Context::default();
    let facts = facts(&mut cx, &(text + "(assert (p (d59 a)))"));
    prepare_under(&mut cx, &facts, &[]).unwrap();
    assert!(cx.stats.count("definitions unfolded") > 0 && cx.terms.count() < 20_000, "{}", cx.terms.count());
}

#[test]
fn minimizes_scopes_whatever_the_order_of_variables_and_operands() {
    let plain = [SKOLEMIZE, NAME_QUANTIFIERS];
    let conjuncts = "(assert (or (p a) (forall ((x U) (y U)) (and (p x) (and (r x y) s)))))";
    assert_eq!(prepared(conjuncts, &plain), ["(or (p a) (and (forall X0 (p X0)) (forall X0 X1 (r X0 X1)) s))"]);
    let linked = "(assert (or s (forall ((x U) (y U) (z U)) (or (r x z) (r z y)))))";
    assert_eq!(prepared(linked, &plain), ["(or s (forall X2 (or (forall X0 (r X0 X2)) (forall X1 (r X2 X1)))))"]);
}

#[test]
fn skolemizes_and_names_by_polarity() {
    assert_eq!(prepared("(assert (or s (exists ((x U)) (p x))))", &[]), ["(or s (p sk!))"]);
    assert_eq!(
        prepared("(assert (or s (forall ((x U)) (p x))))", &[]),
        ["(or (not q!) (forall X0 (p X0)))", "(or s q!)"]
    );
    let both = prepared("(assert (= s (forall ((x U)) (p x))))", &[]);
    assert_eq!(both, ["(or (not q!) (forall X0 (p X0)))", "(= s q!)", "(or (not (p sk!)) q!)"]);
}

fn rounds(text: &str, language: Language) -> Vec<Vec<usize>> {
    let mut cx = Context::default();
    let problem = syntax::parse(&mut cx.terms, text, language).unwrap();
    relevance_rounds(&mut cx, &problem).unwrap()
}

#[test]
fn relevance_widens_along_a_chain() {
    let mut text: String = (0..=40).map(|at| format!("(declare-fun p{at} (Int) Bool)")).collect();
    text.extend((0..40).map(|at| format!("(assert (forall ((x Int)) (=> (p{} x) (p{at} x))))", at + 1)));
    let rounds = rounds(&(text + "(assert (not (p0 7))) (check-sat)"), Language::SmtLib);
    assert_eq!(rounds, [vec![0, 1, 40], vec![0, 1, 2, 3, 40], (0..=40).collect()]);
}

#[test]
fn a_question_reaches_the_blocks_that_define_its_symbols_and_their_parents() {
    let text = "((theory base (extends) (axioms (forall x (p (f x)))))
                 (theory used (extends base) (axioms (forall x (-> (p x) (q x)))))
                 (theory unused (extends base) (axioms (forall x (-> (p x) (r x)))))
                 (theory lemma (extends used) (axioms (forall x (q (f x))))))
                (q a)";
    assert_eq!(rounds(text, Language::Native), [vec![0, 1, 3, 4], vec![0, 1, 2, 3, 4]]);
}
