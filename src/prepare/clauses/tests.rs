use super::*;
use crate::logic::Language;
use crate::syntax;

fn clausify(text: &str, language: Language) -> (Context, Clausifier) {
    let mut cx = Context::default();
    let problem = syntax::parse(&mut cx.terms, text, language).unwrap();
    let facts: Vec<Fact> =
        problem.assertions.iter().map(|a| Fact { formula: a.formula, step: Step::NONE, role: a.role }).collect();
    let mut clausifier = Clausifier::default();
    clausifier.assume(&mut cx, &facts).unwrap();
    (cx, clausifier)
}

fn clauses(clausifier: &Clausifier) -> Vec<&Clause> {
    let blocks = clausifier.reach(clausifier.permanent(), &mut Set::default());
    blocks.into_iter().flat_map(|block| &clausifier.block(block).clauses).collect()
}

fn fragment(axioms: &str, question: &str) -> String {
    clausify(&format!("{axioms}\n{question}"), Language::Native).0.stats.notes.pop().unwrap().1
}

#[test]
fn recognizes_each_theory_under_other_names() {
    let theories = [
        (include_str!("../../../theories/arrays.rv"), "arrays"),
        (include_str!("../../../theories/arrays-ext.rv"), "arrays with extensionality"),
        (include_str!("../../../theories/lists.rv"), "lists"),
        (include_str!("../../../theories/lists-ext.rv"), "lists"),
        (include_str!("../../../theories/sets.rv"), "sets"),
        (include_str!("../../../theories/sets-ext.rv"), "sets with extensionality"),
        (include_str!("../../../theories/records.rv"), "records"),
        (include_str!("../../../theories/records-ext.rv"), "records with extensionality"),
        (include_str!("../../../theories/offsets.rv"), "offsets"),
        (include_str!("../../../theories/offsets-mod.rv"), "offsets modulo"),
    ];
    for (axioms, name) in theories {
        let renamed = ["(read", "(write", "(c", "(member", "(insert", "(rs", "(s ", "(p"]
            .iter()
            .fold(axioms.to_string(), |text, head| text.replace(head, &head.replace('(', "(my_")));
        assert_eq!(fragment(&renamed, "(= a b)"), format!("known to terminate (equality, {name})"));
    }
}

#[test]
fn says_why_a_problem_is_outside_the_fragment() {
    let cases = [
        ("((= (f X Y) (f Y X)))", "(= a b)", "is of no known theory"),
        ("((= (f (g X Y)) X) (= (f (g X Y)) Y))", "(= a b)", "do not make up one known theory"),
        ("((= (read (write A I E) I) E))", "(= a b)", "do not make up one known theory"),
        (include_str!("../../../theories/arrays-ext.rv"), "(= a (write a a e))", "also used as an index"),
        (include_str!("../../../theories/offsets.rv"), "(precedes a b)", "precedes is used outside its axioms"),
    ];
    for (axioms, question, why) in cases {
        let note = fragment(axioms, question);
        assert!(note.starts_with("not known to terminate") && note.contains(why), "{note}");
    }
}

#[test]
fn extensionality_is_withheld_only_while_its_instances_suffice() {
    let has_axiom = |question: &str| {
        let text = format!("{}\n{question}", include_str!("../../../theories/arrays-ext.rv"));
        let (cx, clausifier) = clausify(&text, Language::Native);
        let is_axiom = |literal: &Literal| !literal.positive && !literal.is_ground(&cx.terms);
        clauses(&clausifier).iter().any(|clause| clause.literals.iter().any(is_axiom))
    };
    assert!(!has_axiom("(= (f a) (f (write a i (read a i))))"));
    assert!(has_axiom("(-> (forall x (p (write a x e))) (= a b))"));
}

#[test]
fn shared_formulas_and_terms_give_linearly_many_clauses() {
    let count = |depth: usize| {
        let level = |n: usize| {
            format!("(let ((q (xor q (or (p t) (and q (p (g t x)))))) (t (ite (and q (p c{n})) (g t t) (g x t)))) ")
        };
        let constants: String = (0..depth).map(|n| format!("(declare-const c{n} U)")).collect();
        let script = format!(
            "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun g (U U) U) {constants}
             (assert (forall ((x U)) (let ((q (p x)) (t x)) {} (or q (p t)) {}))) (check-sat)",
            (0..depth).map(level).collect::<String>(),
            ")".repeat(depth)
        );
        clauses(&clausify(&script, Language::SmtLib).1).len()
    };
    assert!(count(400) < 5 * count(100));
}

#[test]
fn a_distinct_costs_no_clause() {
    let names: Vec<String> = (0..500).map(|n| format!("c{n}")).collect();
    let constants: String = names.iter().map(|name| format!("(declare-const {name} U)")).collect();
    let script = format!("(declare-sort U 0) {constants} (assert (distinct {})) (check-sat)", names.join(" "));
    let (_, clausifier) = clausify(&script, Language::SmtLib);
    assert!(clauses(&clausifier).is_empty());
    assert_eq!(clausifier.block(clausifier.permanent()[0]).distinct[0].terms.len(), 500);
}

#[test]
fn a_memory_ranks_above_the_one_it_was_written_from() {
    let question = "(-> (and (= m3 (write m2 j e)) (= m2 (ite c (write m1 i e) m1)) (not (= i j))) (p (read m3 i)))";
    let (cx, clausifier) =
        clausify(&format!("{}\n{question}", include_str!("../../../theories/arrays.rv")), Language::Native);
    let rank = |name: &str| {
        let mut all = (0..cx.terms.count()).map(Term::at);
        clausifier.rank(&cx.terms, all.find(|&term| cx.terms.show(term) == name).unwrap())
    };
    assert!(["i", "m1", "m2", "m3", "(read m3 i)"].map(rank).is_sorted_by(|lower, higher| lower < higher));
}
