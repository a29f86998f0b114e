//! Lifting a comparison with a number over `ite`, as [BDD] lifts every atom. A tower of conditionals over numbers,
//! such as a program counter, then leaves no arithmetic behind.
//!
//! A tower is read as a multi-terminal diagram: a map from each leaf to the condition under which it is chosen. The
//! conditions serve every number that the tower is compared with. No local step justifies this, so it is off with proofs.

use super::{Linear, Simplifier};
use crate::evidence::Context;
use crate::logic::{Args, Map, Op, Rational, Set, Sort, Term, Terms, deep};
use std::sync::Arc;

/// The most cases that lifting may make in all, and that a tower may pass on to those built on it.
const MAX_CASES: usize = 4_000_000;
const MAX_INHERITED: usize = 1024;

/// The leaves of a tower in the order of their handles, each with its condition. Exactly one condition holds.
type Cases = Arc<[(Term, Term)]>;

/// The guards passed on the way down a tower. Those that are cases of its main subtower are kept apart.
#[derive(Clone)]
struct Path {
    chosen: Option<Term>,
    /// The negations of cases: as a conjunction, and as a position in a linked list of the cases.
    not_chosen: Term,
    excluded: Option<usize>,
    others: Term,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Lifting {
    cases: Map<Term, Cases>,
    /// Conditionals that some tower has taken apart. To any other tower they are leaves.
    opened: Set<Term>,
    reaches_number: Map<Term, bool>,
    /// The least and the greatest value of each term that is built from numbers alone.
    ranges: Map<Term, Option<(Rational, Rational)>>,
    made: usize,
}

impl Lifting {
    fn reaches_number(&mut self, terms: &Terms, term: Term) -> bool {
        match (terms.op(term), self.reaches_number.get(&term)) {
            (_, Some(&known)) => known,
            (Op::Ite, None) => {
                let reaches: bool =
                    [1, 2].into_iter().any(|side| deep(|| self.reaches_number(terms, terms.arg(term, side))));
                self.reaches_number.insert(term, reaches);
                reaches
            }
            (op, None) => matches!(op, Op::Number(_)),
        }
    }

    fn range(&mut self, terms: &Terms, term: Term) -> Option<(Rational, Rational)> {
        if let Some(number) = terms.as_number(term) {
            return Some((number.clone(), number.clone()));
        }
        if let Some(known) = self.ranges.get(&term) {
            return known.clone();
        }
        let range: Option<(Rational, Rational)> = deep(|| match (terms.op(term), terms.args(term)) {
            (Op::Ite, &[_, then, otherwise]) => {
                let (then, otherwise) = (self.range(terms, then)?, self.range(terms, otherwise)?);
                Some((then.0.min(otherwise.0), then.1.max(otherwise.1)))
            }
            (Op::Add, parts) => parts.iter().try_fold((Rational::ZERO, Rational::ZERO), |sum, &part| {
                self.range(terms, part).map(|(least, most)| (&sum.0 + &least, &sum.1 + &most))
            }),
            (Op::Mul, &[factor, scaled]) => {
                let (factor, (least, most)) = (terms.as_number(factor)?, self.range(terms, scaled)?);
                Some(if factor.is_negative() {
                    (factor * &most, factor * &least)
                } else {
                    (factor * &least, factor * &most)
                })
            }
            _ => None,
        });
        self.ranges.insert(term, range.clone());
        range
    }

    /// The conditionals of a tower that no other tower has, and the largest one that another has.
    fn open(&mut self, terms: &Terms, tower: Term) -> (Set<Term>, Option<Term>) {
        let (mut own, mut shared): (Set<Term>, Option<Term>) = Default::default();
        let mut pending: Vec<Term> = vec![tower];
        while let Some(term) = pending.pop() {
            if self.opened.insert(term) || term == tower {
                own.insert(term);
                pending.extend(terms.args(term)[1..].iter().filter(|&&branch| terms.op(branch) == Op::Ite));
            } else {
                shared = shared.max(Some(term));
            }
        }
        (own, shared)
    }

    /// A step of a state machine tests a few cases of the last state and otherwise keeps it. Since cases exclude each
    /// other, all the cases that it does not test stay the very same formulas.
    fn cases(&mut self, terms: &mut Terms, tower: Term) -> Cases {
        if let Some(known) = self.cases.get(&tower) {
            return known.clone();
        }
        let (mut own, main) = self.open(terms, tower);
        let tested: Cases = main.map(|main| self.inherited(terms, main)).unwrap_or_default();
        let mut leaves: Vec<(Term, Term)> = vec![];
        let mut exclusions: Vec<(Term, Option<usize>)> = vec![];
        let mut pending: Vec<(Term, Path)> =
            vec![(tower, Path { chosen: None, not_chosen: Term::TRUE, excluded: None, others: Term::TRUE })];
        while let Some((term, path)) = pending.pop() {
            if own.remove(&term) && Some(term) != main {
                let (guard, unless) = (terms.arg(term, 0), terms.not(terms.arg(term, 0)));
                for (side, holds, fails) in [(2, unless, guard), (1, guard, unless)] {
                    let (is_case, is_not_case) =
                        (tested.iter().any(|case| case.1 == holds), tested.iter().any(|case| case.1 == fails));
                    let mut path: Path = path.clone();
                    match path.chosen {
                        Some(chosen) if (is_case && chosen != holds) || chosen == fails => continue,
                        Some(_) if is_case || is_not_case => {}
                        None if is_case && !is_excluded(&exclusions, path.excluded, holds) => path.chosen = Some(holds),
                        None if is_case => continue,
                        None if is_not_case => {
                            exclusions.push((fails, path.excluded.replace(exclusions.len())));
                            path.not_chosen = terms.and(&[path.not_chosen, holds]);
                        }
                        _ => path.others = terms.and(&[path.others, holds]),
                    }
                    pending.push((terms.arg(term, side), path));
                }
            } else if Some(term) == main {
                let is_possible = |case: Term| {
                    path.chosen.map_or_else(|| !is_excluded(&exclusions, path.excluded, case), |chosen| chosen == case)
                };
                leaves.extend(
                    tested
                        .iter()
                        .filter(|case| is_possible(case.1))
                        .map(|&(leaf, case)| (leaf, terms.and(&[path.others, case]))),
                );
            } else {
                let condition: Term = terms.and(&[path.chosen.unwrap_or(path.not_chosen), path.others]);
                leaves.extend(
                    self.inherited(terms, term).iter().map(|&(leaf, case)| (leaf, terms.and(&[condition, case]))),
                );
            }
        }
        self.made += leaves.len();
        leaves.sort_unstable();
        let merged = leaves
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, terms.or(&same.iter().map(|leaf| leaf.1).collect::<Args>())));
        self.cases.entry(tower).or_insert(merged.collect()).clone()
    }

    /// The cases of a subtower, or the term as one leaf.
    fn inherited(&mut self, terms: &mut Terms, term: Term) -> Cases {
        let cases: Option<Cases> =
            (terms.op(term) == Op::Ite && self.made < MAX_CASES).then(|| deep(|| self.cases(terms, term)));
        cases.filter(|cases| cases.len() <= MAX_INHERITED).unwrap_or_else(|| Arc::new([(term, Term::TRUE)]))
    }
}

fn is_excluded(exclusions: &[(Term, Option<usize>)], last: Option<usize>, case: Term) -> bool {
    std::iter::successors(last, |&at| exclusions[at].1).any(|at| exclusions[at].0 == case)
}

impl Simplifier {
    /// How many cases lifting has made.
    pub(crate) fn lifted_cases(&self) -> usize {
        self.conditionals.made
    }

    /// Takes a literal in normal form.
    pub(super) fn lift(&mut self, cx: &mut Context, literal: Term) -> Term {
        let (atom, positive) = cx.terms.atom_of(literal);
        let &[left, right] = cx.terms.args(atom) else { return literal };
        let (tower, number) = if cx.terms.as_number(left).is_some() { (right, left) } else { (left, right) };
        let is_liftable: bool = cx.terms.op(tower) == Op::Ite && cx.terms.as_number(number).is_some();
        if !is_liftable
            || cx.proof.on()
            || self.conditionals.made > MAX_CASES
            || !self.conditionals.reaches_number(&cx.terms, tower)
        {
            return literal;
        }
        let range: Option<(Rational, Rational)> = self.conditionals.range(&cx.terms, tower);
        if let (Some((least, most)), Some(value)) = (&range, cx.terms.as_number(number)) {
            let (low, high) =
                if tower == left { ((least, most), (value, value)) } else { ((value, value), (least, most)) };
            match cx.terms.op(atom) {
                Op::Eq if value < least || value > most => return Term::truth(!positive),
                Op::Le if low.1 <= high.0 => return Term::truth(positive),
                Op::Le if low.0 > high.1 => return Term::truth(!positive),
                _ => {}
            }
        }
        let mut ways: Vec<Term> = vec![];
        let mut always: bool = true;
        for &(leaf, condition) in self.conditionals.cases(&mut cx.terms, tower).iter() {
            let case: Term = cx.terms.rebuild(atom, &if tower == left { [leaf, right] } else { [left, leaf] });
            // Going on through a sum shifts the number, which only a known range brings to an end.
            let is_endless: bool =
                matches!(cx.terms.op(leaf), Op::Add | Op::Mul) && self.conditionals.range(&cx.terms, leaf).is_none();
            let case: Term = if is_endless || cx.terms.is_value(case) { case } else { self.visit(cx, case) };
            always &= case == Term::TRUE;
            if case != Term::FALSE {
                self.conditionals.made += 4;
                ways.push(cx.terms.and(&[condition, case]));
            }
        }
        let lifted: Term = if always { Term::TRUE } else { cx.terms.or(&ways) };
        cx.terms.literal(lifted, positive)
    }
}

/// `ite(c, p + g·s, p + g·t)` as `p + g·ite(c, s, t)`, which shows that a wrap-around keeps a sum's remainder.
pub(super) fn factor_out(terms: &mut Terms, guard: Term, then: Term, otherwise: Term) -> Option<Term> {
    let is_sum = |branch: Term| terms.op(branch) == Op::Add;
    if terms.sort(then) != Sort::INT || !(is_sum(then) || is_sum(otherwise)) {
        return None;
    }
    let sides: [Linear; 2] = [then, otherwise].map(|branch| Linear::of(terms, branch));
    let mut common = Linear::default();
    common.parts.extend(sides[0].parts.iter().filter(|part| sides[1].parts.binary_search(part).is_ok()).cloned());
    let rests: [Linear; 2] = sides.map(|mut side| {
        side.parts.retain(|part| common.parts.binary_search(part).is_err());
        side
    });
    let numbers = rests.iter().flat_map(|rest| rest.parts.iter().map(|part| &part.1).chain([&rest.constant]));
    let divisor: Rational = numbers.fold(Rational::ZERO, |divisor, number| divisor.gcd(number));
    if common.parts.is_empty() || divisor <= Rational::int(2) {
        return None;
    }
    let [then, otherwise] = rests.map(|mut rest| {
        rest.parts.iter_mut().for_each(|part| part.1 = &part.1 / &divisor);
        rest.constant = &rest.constant / &divisor;
        rest.to_term(terms, Sort::INT)
    });
    common.parts.push((terms.ite(guard, then, otherwise), divisor));
    Some(Linear::of_sum(terms, common.parts).to_term(terms, Sort::INT))
}
