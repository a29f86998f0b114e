//! Brings a problem into the logic of TPTP and the native syntax: free functions and arithmetic. Arrays, datatypes and
//! distinct values become axioms.

use super::WriteError;
use super::sharing::{Inventory, formulas};
use crate::logic::{Args, Assertion, Budget, Constructor, Contains, Map, Op, Problem, Role, Set, Sort, SortKind, Stop};
use crate::logic::{Symbol, SymbolKind, Term, Terms};
use std::collections::BTreeMap;

/// A definition costs a prover more than a repetition does, so only larger terms get one.
const MAX_REPEATED_SIZE: usize = 12;

/// What becomes of a formula that is an argument or a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Booleans {
    Keep,
    /// It turns into a term of a sort with two elements.
    Encode,
}

fn axiom(formula: Term) -> Assertion {
    Assertion::new(formula, Role::Axiom)
}

fn close(terms: &mut Terms, formula: Term) -> Term {
    let variables = Args::from_slice(terms.free_vars(formula));
    terms.forall(&variables, formula, &[])
}

pub(super) fn without_theories(
    terms: &mut Terms,
    problem: &Problem,
    booleans: Booleans,
    budget: &Budget,
) -> Result<Problem, WriteError> {
    let roots: Vec<Term> = formulas(problem);
    if roots.iter().any(|&root| terms.contains(root, Contains::OPAQUE)) {
        return Err(WriteError::Inexpressible("bit-vectors, floats, strings or other undecided operators".into()));
    }
    let inventory = Inventory::of(terms, &roots);
    let is_ground: bool = !roots.iter().any(|&root| terms.contains(root, Contains::QUANTIFIER));
    let mut axioms: Vec<Term> = array_axioms(terms, &inventory, is_ground);
    axioms.extend(datatype_axioms(terms, &inventory.sorts, is_ground)?);
    let mut plain: Problem = problem.clone();
    plain.assertions.splice(..0, axioms.into_iter().map(|formula| axiom(close(terms, formula))));

    let mut eraser = Eraser {
        terms,
        booleans,
        images: Map::default(),
        symbols: Map::default(),
        values: BTreeMap::new(),
        truth: None,
    };
    for term in eraser.terms.post_order(&formulas(&plain), |_| true) {
        budget.poll()?;
        let image: Term = eraser.erase(term);
        eraser.images.insert(term, image);
    }
    plain.assertions.iter_mut().for_each(|assertion| assertion.formula = eraser.images[&assertion.formula]);
    plain.assertions.splice(..0, eraser.axioms().into_iter().map(axiom));
    Ok(plain)
}

fn array_axioms(terms: &mut Terms, inventory: &Inventory, is_ground: bool) -> Vec<Term> {
    // Where arrays are compared by nothing but equations, a witness for each equation is all of extensionality.
    let (mut compared, mut constant): (Set<Sort>, Set<Sort>) = Default::default();
    let mut equations: Map<Sort, Vec<Term>> = Map::default();
    for &term in &inventory.subterms {
        match (terms.op(term), terms.args(term)) {
            (Op::Eq, &[left, _]) if is_ground => equations.entry(terms.sort(left)).or_default().push(term),
            (Op::ConstArray, _) => _ = constant.insert(terms.sort(term)),
            (Op::App(_) | Op::Distinct, args) => compared.extend(args.iter().map(|&arg| terms.sort(arg))),
            _ => {}
        }
    }
    for &sort in &inventory.sorts {
        compared.extend(terms.sort_params(sort));
        compared.extend(terms.constructors(sort).iter().flat_map(|it| terms.symbol(it.symbol).params.iter()));
    }
    let mut axioms: Vec<Term> = vec![];
    for &sort in &inventory.sorts {
        let SortKind::Array(index, element) = terms.sort_kind(sort) else { continue };
        let (array, other, at, elsewhere, value) =
            (terms.var(0, sort), terms.var(1, sort), terms.var(2, index), terms.var(3, index), terms.var(4, element));
        let stored: Term = terms.store(array, at, value);
        let (hit, miss, before) =
            (terms.select(stored, at), terms.select(stored, elsewhere), terms.select(array, elsewhere));
        let frame: [Term; 2] = [terms.eq(at, elsewhere), terms.eq(miss, before)];
        axioms.extend([terms.eq(hit, value), terms.or(&frame)]);
        if constant.contains(&sort) {
            let filled: Term = terms.const_array(sort, value);
            let read: Term = terms.select(filled, at);
            axioms.push(terms.eq(read, value));
        }
        if is_ground && !compared.contains(&sort) {
            for equation in equations.remove(&sort).unwrap_or_default() {
                let witness: Symbol = terms.declare("witness", &[], index, SymbolKind::Free);
                let witness: Term = terms.app(witness, &[]);
                let agree: Term = agree_at(terms, [terms.arg(equation, 0), terms.arg(equation, 1)], witness);
                axioms.push(terms.implies(agree, equation));
            }
        } else {
            let agree: Term = agree_at(terms, [array, other], at);
            let (everywhere, equal) = (terms.forall(&[at], agree, &[]), terms.eq(array, other));
            axioms.push(terms.implies(everywhere, equal));
        }
    }
    axioms
}

fn agree_at(terms: &mut Terms, arrays: [Term; 2], index: Term) -> Term {
    let [left, right] = arrays.map(|array| terms.select(array, index));
    terms.eq(left, right)
}

fn datatype_axioms(terms: &mut Terms, sorts: &[Sort], is_ground: bool) -> Result<Vec<Term>, WriteError> {
    let mut axioms: Vec<Term> = vec![];
    for &sort in sorts {
        let constructors: Vec<Constructor> = terms.constructors(sort).to_vec();
        let mut cases: Vec<Term> = vec![];
        for constructor in &constructors {
            let (built, fields) = generic_value(terms, constructor.symbol);
            for other in &constructors {
                let test: Term = terms.app(other.tester, &[built]);
                axioms.push(terms.literal(test, other.symbol == constructor.symbol));
            }
            let any: Term = terms.var(0, sort);
            let mut parts = Args::new();
            for (&selector, &field) in constructor.selectors.iter().zip(&fields) {
                let selected: Term = terms.app(selector, &[built]);
                axioms.push(terms.eq(selected, field));
                parts.push(terms.app(selector, &[any]));
            }
            let rebuilt: Term = terms.app(constructor.symbol, &parts);
            cases.push(terms.eq(any, rebuilt));
        }
        axioms.extend((!cases.is_empty()).then(|| terms.or(&cases)));
    }
    let recursive: Vec<Sort> = recursive_sorts(terms, sorts);
    if !recursive.is_empty() {
        if !is_ground || recursive.iter().any(|&sort| terms.sort_kind(sort) != SortKind::Datatype) {
            return Err(WriteError::Inexpressible("recursive datatypes beside quantifiers or inside arrays".into()));
        }
        axioms.extend(acyclicity(terms, &recursive));
    }
    Ok(axioms)
}

/// A constructor applied to variables, and those variables.
fn generic_value(terms: &mut Terms, constructor: Symbol) -> (Term, Args) {
    let params = terms.symbol(constructor).params.clone();
    let fields: Args = (0..).zip(params.iter()).map(|(index, &sort)| terms.var(index, sort)).collect();
    (terms.app(constructor, &fields), fields)
}

/// The sorts whose values nest to any depth.
pub(super) fn recursive_sorts(terms: &Terms, sorts: &[Sort]) -> Vec<Sort> {
    let mut left: Vec<Sort> = sorts.to_vec();
    let mut open: Set<Sort> = sorts.iter().copied().collect();
    loop {
        let count: usize = left.len();
        left.retain(|&sort| parts_of(terms, sort).any(|part| open.contains(&part)) || !open.remove(&sort));
        if left.len() == count {
            return left;
        }
    }
}

/// The sorts that the values of an array or datatype are made of.
pub(super) fn parts_of(terms: &Terms, sort: Sort) -> impl Iterator<Item = Sort> {
    let of_array: &[Sort] =
        if matches!(terms.sort_kind(sort), SortKind::Array(..)) { terms.sort_params(sort) } else { &[] };
    let fields = terms.constructors(sort).iter().flat_map(|it| terms.symbol(it.symbol).params.iter());
    of_array.iter().chain(fields).copied()
}

/// Each value has a rank in a strict order, above the ranks of its fields.
fn acyclicity(terms: &mut Terms, sorts: &[Sort]) -> Vec<Term> {
    let order: Sort = terms.new_sort(SortKind::Free, "Rank", &[]);
    let below: Symbol = terms.declare("below", &[order, order], Sort::BOOL, SymbolKind::Free);
    let ranks: Map<Sort, Symbol> =
        sorts.iter().map(|&sort| (sort, terms.declare("rank", &[sort], order, SymbolKind::Free))).collect();
    let [x, y, z] = [0, 1, 2].map(|index| terms.var(index, order));
    let [xx, xy, yz, xz] = [[x, x], [x, y], [y, z], [x, z]].map(|pair| terms.app(below, &pair));
    let chain: Term = terms.and(&[xy, yz]);
    let mut axioms: Vec<Term> = vec![terms.not(xx), terms.implies(chain, xz)];
    for &sort in sorts {
        for constructor in terms.constructors(sort).to_vec() {
            let (built, fields) = generic_value(terms, constructor.symbol);
            for field in fields {
                let Some(&rank) = ranks.get(&terms.sort(field)) else { continue };
                let pair: [Term; 2] = [terms.app(rank, &[field]), terms.app(ranks[&sort], &[built])];
                axioms.push(terms.app(below, &pair));
            }
        }
    }
    axioms
}

/// Replaces the operators of theories by free symbols.
struct Eraser<'a> {
    terms: &'a mut Terms,
    booleans: Booleans,
    images: Map<Term, Term>,
    /// By operator, and the sort of its array if it has one.
    symbols: Map<(Op, Sort), Symbol>,
    values: BTreeMap<Sort, Vec<Term>>,
    /// The two elements that encode `true` and `false`.
    truth: Option<[Term; 2]>,
}

impl Eraser<'_> {
    fn truth(&mut self) -> [Term; 2] {
        *self.truth.get_or_insert_with(|| {
            let sort: Sort = self.terms.new_sort(SortKind::Free, "boolean", &[]);
            ["tt", "ff"].map(|name| {
                let symbol: Symbol = self.terms.declare(name, &[], sort, SymbolKind::Free);
                self.terms.app(symbol, &[])
            })
        })
    }

    /// The image of a term that stands as an argument or is bound.
    fn argument(&mut self, term: Term) -> Term {
        if self.booleans == Booleans::Keep || self.terms.sort(term) != Sort::BOOL {
            return self.images[&term];
        }
        let [yes, no] = self.truth();
        match self.terms.op(term) {
            Op::Var(index) => self.terms.var(index, self.terms.sort(yes)),
            _ => self.terms.ite(self.images[&term], yes, no),
        }
    }

    fn erase(&mut self, term: Term) -> Term {
        let (op, sort, args) = (self.terms.op(term), self.terms.sort(term), self.terms.copy_args(term));
        let (name, owner): (std::sync::Arc<str>, Sort) = match op {
            Op::App(symbol) => (self.terms.symbol(symbol).name.clone(), sort),
            Op::Select => ("read".into(), self.terms.sort(args[0])),
            Op::Store => ("write".into(), sort),
            Op::ConstArray => ("const".into(), sort),
            Op::Pattern | Op::NoPattern => return Term::TRUE,
            Op::Var(_) if sort == Sort::BOOL && self.booleans == Booleans::Encode => {
                let (variable, [yes, _]) = (self.argument(term), self.truth());
                return self.terms.eq(variable, yes);
            }
            Op::Forall(count) => {
                let variables: Args =
                    args[1..=count as usize].iter().map(|&variable| self.argument(variable)).collect();
                return self.terms.forall(&variables, self.images[&args[0]], &[]);
            }
            _ => return self.terms.make(op, sort, &args.iter().map(|arg| self.images[arg]).collect::<Args>()),
        };
        let args: Args = args.iter().map(|&arg| self.argument(arg)).collect();
        let symbol: Symbol = *self.symbols.entry((op, owner)).or_insert_with(|| {
            let params: Vec<Sort> = args.iter().map(|&arg| self.terms.sort(arg)).collect();
            self.terms.declare(name.trim_matches('"'), &params, sort, SymbolKind::Free)
        });
        let image: Term = self.terms.app(symbol, &args);
        if self.terms.head_kind(term) == Some(SymbolKind::Value) {
            self.values.entry(sort).or_default().push(image);
        }
        image
    }

    fn axioms(self) -> Vec<Term> {
        let mut axioms: Vec<Term> = self.values.values().map(|values| self.terms.distinct(values)).collect();
        if let Some([yes, no]) = self.truth {
            let any: Term = self.terms.var(0, self.terms.sort(yes));
            let cases: [Term; 2] = [self.terms.eq(any, yes), self.terms.eq(any, no)];
            let either: Term = self.terms.or(&cases);
            axioms.extend([self.terms.neq(yes, no), close(self.terms, either)]);
        }
        axioms.retain(|&formula| formula != Term::TRUE);
        axioms
    }
}

/// Defines a function for each conditional term and each large shared term, since TPTP has neither.
pub(super) fn with_definitions(terms: &mut Terms, problem: &Problem, budget: &Budget) -> Result<Problem, Stop> {
    let roots: Vec<Term> = formulas(problem);
    let inventory = Inventory::of(terms, &roots);
    let repeats = |term: Term| matches!(terms.op(term), Op::Ite | Op::Distinct);
    let shared: Set<Term> = inventory.shared(terms, &roots, MAX_REPEATED_SIZE, repeats).into_iter().collect();
    let mut images: Map<Term, Term> = Map::default();
    let mut definitions: Vec<Assertion> = vec![];
    for term in inventory.subterms {
        budget.poll()?;
        let args: Args = terms.args(term).iter().map(|arg| images[arg]).collect();
        let (sort, is_ite) = (terms.sort(term), terms.op(term) == Op::Ite);
        let mut image: Term = if is_ite && sort == Sort::BOOL {
            by_cases(terms, args[0], args[1], args[2])
        } else {
            terms.rebuild(term, &args)
        };
        if shared.contains(&term) || is_ite && sort != Sort::BOOL {
            let variables = Args::from_slice(terms.free_vars(image));
            let params: Vec<Sort> = variables.iter().map(|&variable| terms.sort(variable)).collect();
            let symbol: Symbol =
                terms.declare(&format!("def{}", definitions.len() + 1), &params, sort, SymbolKind::Free);
            let name: Term = terms.app(symbol, &variables);
            let meaning: Term = if is_ite && sort != Sort::BOOL {
                let (then, otherwise) = (terms.eq(name, args[1]), terms.eq(name, args[2]));
                by_cases(terms, args[0], then, otherwise)
            } else {
                terms.eq(name, image)
            };
            definitions.push(axiom(close(terms, meaning)));
            image = name;
        }
        images.insert(term, image);
    }
    let mut defined: Problem = problem.clone();
    defined.assertions.iter_mut().for_each(|assertion| assertion.formula = images[&assertion.formula]);
    let goal: usize =
        defined.assertions.iter().position(|it| it.role == Role::Goal).unwrap_or(defined.assertions.len());
    defined.assertions.splice(goal..goal, definitions);
    Ok(defined)
}

fn by_cases(terms: &mut Terms, guard: Term, then: Term, otherwise: Term) -> Term {
    let cases: [Term; 2] = [terms.implies(guard, then), terms.or(&[guard, otherwise])];
    terms.and(&cases)
}
