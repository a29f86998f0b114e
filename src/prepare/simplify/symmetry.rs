//! Symmetry breaking, after Déharbe, Fontaine, Merz and Woltzenlogel Paleo.
//!
//! If the facts stay the same under every permutation of some constants, and a term must equal one of those, then it
//! may as well equal one that was already singled out, or the next. That keeps a model if there is one, but does not
//! follow from the facts: it serves no proof, and no problem that may still grow.

use crate::evidence::Fact;
use crate::logic::{Map, Op, Set, Sort, SymbolKind, Term, Terms};
use std::collections::BTreeMap;

/// How many sets of constants are tested.
const CANDIDATES: usize = 3;
/// The most parts that the test for symmetry may merge into junctions.
const MAX_MERGED: usize = 4_000_000;

/// For `t = c1 ∨ ... ∨ t = cn`: the term and the constants in order.
fn domain(terms: &Terms, clause: Term) -> Option<(Term, Vec<Term>)> {
    let equations: &[Term] = Some(terms.args(clause))
        .filter(|parts| terms.op(clause) == Op::Or && parts.iter().all(|&part| terms.op(part) == Op::Eq))?;
    terms.args(equations[0]).iter().find_map(|&subject| {
        let other = |&equation: &Term| -> Option<Term> {
            let side: usize = terms.args(equation).iter().position(|&side| side == subject)?;
            Some(terms.arg(equation, 1 - side))
                .filter(|&other| terms.args(other).is_empty() && terms.head_kind(other) == Some(SymbolKind::Free))
        };
        let mut constants: Vec<Term> = equations.iter().map(other).collect::<Option<_>>()?;
        constants.sort_unstable();
        Some((subject, constants))
    })
}

/// Numbers terms up to the order and nesting of arguments, where those mean nothing.
#[derive(Default)]
struct Shapes {
    numbers: Map<(Op, Sort, Vec<usize>), usize>,
    parts: Vec<(Op, Vec<usize>)>,
    merged: usize,
}

impl Shapes {
    /// The number of the last term of `order`, a post-order, with the constants renamed.
    fn number(&mut self, terms: &Terms, order: &[Term], renaming: &Map<Term, Term>) -> Option<usize> {
        let mut numbers: Vec<usize> = vec![0; terms.count()];
        for &term in order {
            let op: Op = terms.op(*renaming.get(&term).unwrap_or(&term));
            let mut args: Vec<usize> = vec![];
            for arg in terms.args(term) {
                match &self.parts[numbers[arg.index()]] {
                    (inner @ (Op::And | Op::Or), parts) if *inner == op => {
                        self.merged = Some(self.merged + parts.len()).filter(|&merged| merged < MAX_MERGED)?;
                        args.extend(parts);
                    }
                    _ => args.push(numbers[arg.index()]),
                }
            }
            if matches!(op, Op::And | Op::Or | Op::Eq | Op::Distinct) {
                args.sort_unstable();
            }
            if matches!(op, Op::And | Op::Or) {
                args.dedup();
            }
            numbers[term.index()] = *self.numbers.entry((op, terms.sort(term), args)).or_insert_with_key(|key| {
                self.parts.push((op, key.2.clone()));
                self.parts.len() - 1
            });
        }
        order.last().map(|root| numbers[root.index()])
    }
}

/// One exchange and one rotation generate all permutations.
fn is_symmetric(terms: &Terms, whole: Term, constants: &[Term]) -> bool {
    let order: Vec<Term> = terms.post_order(&[whole], |_| true);
    let mut uses: Map<Term, usize> = constants.iter().map(|&constant| (constant, 0)).collect();
    for arg in order.iter().filter(|&&term| matches!(terms.op(term), Op::App(_))).flat_map(|&term| terms.args(term)) {
        uses.entry(*arg).and_modify(|count| *count += 1);
    }
    if uses.values().any(|count| *count != uses[&constants[0]]) {
        return false;
    }
    let mut shapes = Shapes::default();
    let rotation = |moved: &[Term]| -> Map<Term, Term> {
        moved.iter().copied().zip(moved.iter().copied().cycle().skip(1)).collect()
    };
    let Some(original) = shapes.number(terms, &order, &Map::default()) else { return false };
    [&constants[..2], constants].iter().all(|moved| shapes.number(terms, &order, &rotation(moved)) == Some(original))
}

/// Clauses that may be added to these simplified, quantifier-free conjuncts.
pub(crate) fn break_symmetry(terms: &mut Terms, facts: &[Fact]) -> Vec<Term> {
    let mut subjects: BTreeMap<Vec<Term>, Vec<Term>> = BTreeMap::new();
    for (subject, constants) in facts.iter().filter_map(|fact| domain(terms, fact.formula)) {
        subjects.entry(constants).or_default().push(subject);
    }
    let mut candidates: Vec<(Vec<Term>, Vec<Term>)> = subjects.into_iter().collect();
    candidates.sort_by_key(|(constants, subjects)| std::cmp::Reverse(constants.len() * subjects.len()));
    let formulas: Vec<Term> = facts.iter().map(|fact| fact.formula).collect();
    for (constants, subjects) in candidates.into_iter().take(CANDIDATES) {
        let whole: Term = terms.and(&formulas);
        if is_symmetric(terms, whole, &constants) {
            return restrict(terms, constants, subjects);
        }
    }
    vec![]
}

fn restrict(terms: &mut Terms, mut unused: Vec<Term>, subjects: Vec<Term>) -> Vec<Term> {
    let mut subjects: Vec<(Term, Set<Term>)> = subjects
        .into_iter()
        .map(|subject| (subject, terms.post_order(&[subject], |_| true).into_iter().collect()))
        .collect();
    let (mut used, mut clauses): (Vec<Term>, Vec<Term>) = (vec![], vec![]);
    while let Some(best) =
        (0..subjects.len()).min_by_key(|&at| unused.iter().filter(|constant| subjects[at].1.contains(constant)).count())
    {
        let (subject, inside) = subjects.remove(best);
        used.extend(unused.extract_if(.., |constant| inside.contains(constant)));
        if unused.len() < 2 {
            break;
        }
        used.push(unused.remove(0));
        let equations: Vec<Term> = used.iter().map(|&constant| terms.eq(subject, constant)).collect();
        clauses.push(terms.or(&equations));
    }
    clauses
}
