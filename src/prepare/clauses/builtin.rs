//! The axioms of the built-in arrays and datatypes, added when a sort or an operator is first met.

use super::{BlockId, Clause, Clausifier, Draft, Literal, Target};
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Args, Constructor, Op, Set, Sort, SortKind, Symbol, SymbolKind, Term, Terms, deep};

#[derive(Default)]
pub(super) struct Builtin {
    sorts: Set<Sort>,
    operators: Set<(Op, Sort)>,
    recursive: Set<Sort>,
    pub(super) has_arrays: bool,
    has_datatypes: bool,
}

impl Builtin {
    pub(super) fn names(&self) -> impl Iterator<Item = &'static str> {
        let all: [(bool, &str); 2] = [(self.has_arrays, "built-in arrays"), (self.has_datatypes, "datatypes")];
        all.into_iter().filter_map(|(present, name)| present.then_some(name))
    }
}

/// The sorts that the values of a sort are made of.
fn components(terms: &Terms, sort: Sort) -> Vec<Sort> {
    match terms.sort_kind(sort) {
        SortKind::Array(index, element) => vec![index, element],
        _ => terms.constructors(sort).iter().flat_map(|c| terms.symbol(c.symbol).params.iter().copied()).collect(),
    }
}

fn is_recursive(terms: &Terms, sort: Sort) -> bool {
    let mut seen: Set<Sort> = Set::default();
    let mut stack: Vec<Sort> = components(terms, sort);
    while let Some(next) = stack.pop() {
        if seen.insert(next) {
            stack.extend(components(terms, next));
        }
    }
    seen.contains(&sort)
}

/// The constructor applied to variables.
fn generic(terms: &mut Terms, constructor: Symbol) -> Term {
    let params: Vec<Sort> = terms.symbol(constructor).params.to_vec();
    let vars: Args = (0..).zip(params).map(|(index, sort)| terms.var(index, sort)).collect();
    terms.app(constructor, &vars)
}

impl Clausifier {
    /// Takes note of a term's head and sort.
    pub(super) fn meet(&mut self, cx: &mut Context, term: Term) {
        let (op, sort): (Op, Sort) = (cx.terms.op(term), cx.terms.sort(term));
        self.coverage.note_head(&cx.terms, term);
        self.meet_sort(cx, sort);
        match (op, cx.terms.head_kind(term)) {
            (Op::Store | Op::ConstArray, _) if self.builtin.operators.insert((op, sort)) => {
                self.add_array(cx, op, sort)
            }
            (Op::App(tester), Some(SymbolKind::Tester(constructor))) => self.add_tester(cx, tester, constructor),
            _ => {}
        }
    }

    fn meet_sort(&mut self, cx: &mut Context, sort: Sort) {
        let kind: SortKind = cx.terms.sort_kind(sort);
        if matches!(kind, SortKind::Bool | SortKind::Free) || !self.builtin.sorts.insert(sort) {
            return;
        }
        self.coverage.note_sort(&cx.terms, sort);
        for component in components(&cx.terms, sort) {
            self.coverage.booleans_are_terms |= component == Sort::BOOL;
            deep(|| self.meet_sort(cx, component));
        }
        match kind {
            SortKind::Array(index, element) => {
                self.builtin.has_arrays = true;
                self.precedence.order_sorts(sort, index, element);
            }
            SortKind::Datatype => self.add_datatype(cx, sort),
            _ => {}
        }
    }

    fn add_axiom(&mut self, cx: &mut Context, rule: Rule, literals: &[Literal]) {
        let formulas: Vec<Term> = literals.iter().map(|literal| literal.formula(&mut cx.terms)).collect();
        let step: Step = cx.proof.step(rule, &formulas, &[]);
        self.add_permanent(vec![Clause { literals: literals.to_vec(), step, goal: false }]);
    }

    fn add_array(&mut self, cx: &mut Context, op: Op, sort: Sort) {
        let terms: &mut Terms = &mut cx.terms;
        let SortKind::Array(index, element) = terms.sort_kind(sort) else { return };
        let [array, written, read, value] =
            [(0, sort), (1, index), (2, index), (3, element)].map(|v| terms.var(v.0, v.1));
        if op == Op::ConstArray {
            let constant: Term = terms.const_array(sort, value);
            let anywhere = Literal::equation(terms.select(constant, read), value);
            return self.add_axiom(cx, Rule::Array, &[anywhere]);
        }
        let stored: Term = terms.store(array, written, value);
        let same_index = Literal::equation(terms.select(stored, written), value);
        let other_index = Literal::equation(terms.select(stored, read), terms.select(array, read));
        self.add_axiom(cx, Rule::Array, &[same_index]);
        self.add_axiom(cx, Rule::Array, &[Literal::equation(written, read), other_index]);
    }

    /// Constructors without fields differ because they are values; testers keep the others apart.
    fn add_datatype(&mut self, cx: &mut Context, sort: Sort) {
        self.builtin.has_datatypes = true;
        if is_recursive(&cx.terms, sort) {
            self.builtin.recursive.insert(sort);
            self.coverage.note_recursive(sort);
        }
        let constructors: Vec<Constructor> = cx.terms.constructors(sort).to_vec();
        for constructor in constructors.iter().filter(|constructor| !constructor.selectors.is_empty()) {
            let built: Term = generic(&mut cx.terms, constructor.symbol);
            for (field, &selector) in constructor.selectors.iter().enumerate() {
                let selected = Literal::equation(cx.terms.app(selector, &[built]), cx.terms.arg(built, field));
                self.add_axiom(cx, Rule::Datatype, &[selected]);
            }
            self.add_tester(cx, constructor.tester, constructor.symbol);
        }
    }

    fn add_tester(&mut self, cx: &mut Context, tester: Symbol, accepted: Symbol) {
        let sort: Sort = cx.terms.symbol(accepted).result;
        if !self.builtin.operators.insert((Op::App(tester), sort)) {
            return;
        }
        let constructors: Vec<Symbol> = cx.terms.constructors(sort).iter().map(|c| c.symbol).collect();
        for constructor in constructors {
            let built: Term = generic(&mut cx.terms, constructor);
            let test = Literal::equation(cx.terms.app(tester, &[built]), Term::TRUE);
            self.add_axiom(cx, Rule::Datatype, &[Literal { positive: constructor == accepted, ..test }]);
        }
    }

    /// The lemma that some constructor builds the term. The fields of a recursive datatype are not opened again.
    pub(super) fn constructor_cases(&mut self, cx: &mut Context, term: Term, user: Target) -> Option<BlockId> {
        let sort: Sort = cx.terms.sort(term);
        let is_built: bool = matches!(cx.terms.head_kind(term), Some(SymbolKind::Constructor(_)));
        if is_built || self.block(user.block).depth > 0 && self.builtin.recursive.contains(&sort) {
            return None;
        }
        let constructors: Vec<Constructor> = cx.terms.constructors(sort).to_vec();
        let (mut formulas, mut tests, mut premises): (Vec<Term>, Vec<Term>, Vec<Step>) = Default::default();
        for constructor in constructors {
            let fields: Args = constructor.selectors.iter().map(|&selector| cx.terms.app(selector, &[term])).collect();
            let built: Term = cx.terms.app(constructor.symbol, &fields);
            let test: Term = cx.terms.app(constructor.tester, &[term]);
            let clause: [Term; 2] = [cx.terms.not(test), cx.terms.eq(term, built)];
            premises.push(cx.proof.step(Rule::Datatype, &clause, &[]));
            formulas.push(clause[1]);
            tests.push(test);
        }
        premises.push(cx.proof.step(Rule::Datatype, &tests, &[]));
        let step: Step = cx.proof.step(Rule::Resolution, &formulas, &premises);
        let target: Target = self.side_target(user, true);
        self.enqueue(&cx.terms, Draft { formulas, step, target, defines: None });
        Some(target.block)
    }
}
