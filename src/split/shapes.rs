//! The axioms that the splitter applies by itself, recognised by their shape whatever the symbols are called:
//! projections such as `car(cons(X, Y)) = X`, and the two axioms of arrays.

use crate::evidence::{Context, Fact, Rule, Step};
use crate::logic::{Args, Map, Op, Symbol, Term, Terms};

/// Larger formulas have none of the shapes, and are not looked into.
const MAX_SIZE: usize = 32;

/// Values for the variables of an axiom.
type Binding = smallvec::SmallVec<[(Term, Term); 4]>;

/// `pattern = variable`, for a variable of the pattern.
#[derive(Clone, Debug)]
struct Projection {
    axiom: Fact,
    pattern: Term,
    variable: Term,
}

/// Where a pair of symbols `read` and `write` take their arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ArrayShape {
    write: Op,
    /// The position of the array under `read`; the index has the other one.
    pub(super) array: usize,
    /// The positions of the array, the index and the element under `write`.
    written: [usize; 3],
}

/// A user's arrays, with the axiom `I = J ∨ pattern = read(A, J)`.
#[derive(Clone, Debug)]
struct Arrays {
    shape: ArrayShape,
    axiom: Fact,
    pattern: Term,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shapes {
    projections: Map<Symbol, Vec<Projection>>,
    arrays: Map<Symbol, Arrays>,
    /// With proofs on, the steps of the instances that were applied.
    pub(super) instances: Vec<Step>,
}

impl ArrayShape {
    const BUILT_IN: Self = Self { write: Op::Store, array: 0, written: [0, 1, 2] };

    /// The array, the index and the element of a write.
    pub(super) fn as_write(self, terms: &Terms, term: Term) -> Option<[Term; 3]> {
        (terms.op(term) == self.write).then(|| self.written.map(|position| terms.arg(term, position)))
    }

    /// A read like `model`, of another array and index.
    pub(super) fn read(self, terms: &mut Terms, model: Term, array: Term, index: Term) -> Term {
        terms.rebuild(model, &if self.array == 0 { [array, index] } else { [index, array] })
    }
}

impl Shapes {
    pub(super) fn recognise(terms: &mut Terms, axioms: &[Fact]) -> Self {
        let mut shapes = Self::default();
        let mut misses: Vec<(Fact, Term, Term)> = vec![];
        for &axiom in axioms {
            let mut literals: Args = Args::new();
            if !is_small(terms, axiom.formula, &mut { MAX_SIZE }) {
                continue;
            }
            collect_literals(terms, axiom.formula, &mut literals);
            match literals[..] {
                _ if literals.iter().any(|&literal| terms.op(literal) != Op::Eq) => {}
                [equation] => shapes.add_projection(terms, axiom, equation),
                [first, second] => misses.extend([(axiom, first, second), (axiom, second, first)]),
                _ => {}
            }
        }
        for (axiom, indices, reads) in misses {
            for (pattern, plain) in sides(terms, reads) {
                shapes.add_arrays(terms, axiom, indices, pattern, plain);
            }
        }
        shapes
    }

    fn add_projection(&mut self, terms: &Terms, axiom: Fact, equation: Term) {
        for (pattern, variable) in sides(terms, equation) {
            if let Op::App(head) = terms.op(pattern)
                && terms.free_vars(pattern).contains(&variable)
                && is_pattern(terms, pattern)
            {
                self.projections.entry(head).or_default().push(Projection { axiom, pattern, variable });
            }
        }
    }

    /// Accepts `I = J ∨ read(write(A, I, E), J) = read(A, J)` if `read(write(A, I, E), I) = E` is known too.
    fn add_arrays(&mut self, terms: &mut Terms, axiom: Fact, indices: Term, pattern: Term, plain: Term) -> Option<()> {
        let (Op::App(read), &[first, second]) = (terms.op(pattern), terms.args(pattern)) else { return None };
        let (array, write, j) = if terms.args(first).is_empty() { (1, second, first) } else { (0, first, second) };
        let i: Term = sides(terms, indices).into_iter().find(|sides| sides.0 == j)?.1;
        let a: Term = *terms.args(plain).get(array)?;
        let e: Term = *terms.args(write).iter().find(|&&arg| arg != a && arg != i)?;
        let position = |var: Term| -> Option<usize> { terms.args(write).iter().position(|&arg| arg == var) };
        let shape = ArrayShape { write: terms.op(write), array, written: [position(a)?, position(i)?, position(e)?] };
        let mut variables: [Term; 4] = [a, i, j, e];
        variables.sort_unstable();
        let general: bool = terms.args(write).len() == 3 && terms.free_vars(pattern) == variables;
        if !general || terms.op(plain) != Op::App(read) || terms.arg(plain, 1 - array) != j {
            return None;
        }
        let hit: Term = shape.read(terms, pattern, write, i);
        if self.projection_for(terms, hit)?.0 == e {
            self.arrays.entry(read).or_insert(Arrays { shape, axiom, pattern });
        }
        Some(())
    }

    /// The shape of the arrays that the term reads, if it is a read.
    pub(super) fn reading(&self, terms: &Terms, term: Term) -> Option<ArrayShape> {
        match terms.op(term) {
            Op::Select => Some(ArrayShape::BUILT_IN),
            Op::App(symbol) => self.arrays.get(&symbol).map(|arrays| arrays.shape),
            _ => None,
        }
    }

    pub(super) fn is_write(&self, terms: &Terms, term: Term) -> bool {
        terms.op(term) == Op::Store || self.arrays.values().any(|arrays| arrays.shape.write == terms.op(term))
    }

    /// The heads of the terms that a projection takes apart.
    pub(super) fn constructors(&self, terms: &Terms) -> Vec<Op> {
        let parts = self.projections.values().flatten().flat_map(|projection| terms.args(projection.pattern));
        parts.filter(|&&part| !terms.args(part).is_empty()).map(|&part| terms.op(part)).chain([Op::Store]).collect()
    }

    fn projection_for(&self, terms: &Terms, term: Term) -> Option<(Term, Fact, Binding)> {
        let Op::App(head) = terms.op(term) else { return None };
        self.projections.get(&head)?.iter().find_map(|projection| {
            let binding: Binding = matching(terms, projection.pattern, term)?;
            Some((value_of(&binding, projection.variable), projection.axiom, binding))
        })
    }

    /// The subterm that the term equals by a projection.
    pub(super) fn project(&mut self, cx: &mut Context, term: Term) -> Option<Term> {
        let (part, axiom, binding) = self.projection_for(&cx.terms, term)?;
        self.instantiate(cx, axiom, &binding);
        Some(part)
    }

    /// Records the two instances that rewrite a read of `write` at `index`, if the arrays are a user's.
    pub(super) fn justify_read(&mut self, cx: &mut Context, model: Term, write: Term, index: Term) {
        let Op::App(read) = cx.terms.op(model) else { return };
        if !cx.proof.on() {
            return;
        }
        let Arrays { shape, axiom, pattern } = self.arrays[&read];
        let written: Term = cx.terms.arg(write, shape.written[1]);
        let hit: Term = shape.read(&mut cx.terms, model, write, written);
        self.project(cx, hit);
        let miss: Term = shape.read(&mut cx.terms, model, write, index);
        if let Some(binding) = matching(&cx.terms, pattern, miss) {
            self.instantiate(cx, axiom, &binding);
        }
    }

    fn instantiate(&mut self, cx: &mut Context, axiom: Fact, binding: &Binding) {
        if !cx.proof.on() {
            return;
        }
        if !self.instances.contains(&axiom.step) {
            self.instances.push(axiom.step);
        }
        let mut pending: Vec<Term> = vec![axiom.formula];
        while let Some(formula) = pending.pop() {
            if let Some(quantifier) = cx.terms.as_quantifier(formula) {
                let values: Vec<Term> = quantifier.vars.iter().map(|&var| value_of(binding, var)).collect();
                let instance: Term = cx.terms.substitute(quantifier.body, &quantifier.vars, &values);
                let clause: [Term; 2] = [cx.terms.not(formula), instance];
                self.instances.push(cx.proof.step(Rule::Instance(values), &clause, &[]));
                pending.push(instance);
            } else if cx.terms.op(formula) == Op::Or {
                pending.extend(cx.terms.args(formula));
            }
        }
    }
}

fn is_small(terms: &Terms, term: Term, room: &mut usize) -> bool {
    *room = room.saturating_sub(1);
    *room > 0 && terms.args(term).iter().all(|&arg| is_small(terms, arg, room))
}

/// The literals of a clause, however its quantifiers are nested.
fn collect_literals(terms: &Terms, formula: Term, literals: &mut Args) {
    match terms.op(formula) {
        Op::Forall(_) => collect_literals(terms, terms.arg(formula, 0), literals),
        Op::Or => terms.args(formula).iter().for_each(|&part| collect_literals(terms, part, literals)),
        _ => literals.push(formula),
    }
}

fn sides(terms: &Terms, equation: Term) -> [(Term, Term); 2] {
    let (left, right) = (terms.arg(equation, 0), terms.arg(equation, 1));
    [(left, right), (right, left)]
}

fn is_pattern(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::App(_) | Op::Var(_)) && terms.args(term).iter().all(|&arg| is_pattern(terms, arg))
}

fn value_of(binding: &Binding, variable: Term) -> Term {
    binding.iter().find(|bound| bound.0 == variable).map_or(variable, |bound| bound.1)
}

fn matching(terms: &Terms, pattern: Term, term: Term) -> Option<Binding> {
    fn extend(terms: &Terms, pattern: Term, term: Term, binding: &mut Binding) -> bool {
        if let Op::Var(_) = terms.op(pattern) {
            if binding.iter().all(|bound| bound.0 != pattern) {
                binding.push((pattern, term));
            }
            return value_of(binding, pattern) == term;
        }
        let mut pairs = terms.args(pattern).iter().zip(terms.args(term));
        terms.op(pattern) == terms.op(term) && pairs.all(|(&pattern, &term)| extend(terms, pattern, term, binding))
    }
    let mut binding = Binding::new();
    extend(terms, pattern, term, &mut binding).then_some(binding)
}
