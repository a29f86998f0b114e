//! Lifting a comparison with a number over `ite`, as [BDD] lifts every atom. A tower of conditionals over numbers,
//! such as a program counter, then leaves no arithmetic behind.
//!
//! The kernel's `towers` reads a tower as a multi-terminal diagram, whose conditions serve every number that the tower
//! is compared with. This file chooses where one tower ends and the next begins.

use super::{Linear, Simplifier};
use crate::evidence::{Context, Rule, Step};
use crate::kernel::Form;
use crate::kernel::towers::{Cases, Towers, any_of, at_leaf};
use crate::logic::{Map, Op, Rational, Set, Sort, Term, Terms, deep};

/// The most cases that lifting may make in all.
const MAX_CASES: usize = 4_000_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Lifting {
    towers: Towers,
    /// The step that made each table.
    steps: Map<Term, Step>,
    /// Conditionals that some tower has taken apart. To any other tower they are subtowers.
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

    /// The conditionals in a tower that another tower has, the largest first, and then those that it has twice.
    fn subtowers(&mut self, terms: &Terms, tower: Term) -> Vec<Term> {
        let (mut own, mut shared): (Set<Term>, Vec<Term>) = Default::default();
        let mut pending: Vec<Term> = vec![tower];
        while let Some(term) = pending.pop() {
            if self.opened.insert(term) || term == tower {
                own.insert(term);
                pending.extend(terms.args(term)[1..].iter().filter(|&&branch| terms.op(branch) == Op::Ite));
            } else {
                shared.push(term);
            }
        }
        shared.sort_unstable_by_key(|&term| (own.contains(&term), std::cmp::Reverse(term)));
        shared.dedup();
        shared
    }

    /// Makes the table of a tower, unless lifting has made too much, and returns the step for it.
    fn tabulate(&mut self, cx: &mut Context, tower: Term) -> Option<Step> {
        if self.steps.contains_key(&tower) || self.made > MAX_CASES {
            return self.steps.get(&tower).copied();
        }
        let subtowers: Vec<Term> = self.subtowers(&cx.terms, tower);
        let premises: Vec<Step> =
            subtowers.iter().map(|&below| deep(|| self.tabulate(cx, below))).collect::<Option<_>>()?;
        self.made += self.towers.tabulate(&mut cx.terms, tower, &subtowers);
        let rule = Rule::Kernel(Form::Tower, [&[tower], &subtowers[..]].concat().into());
        Some(*self.steps.entry(tower).or_insert(cx.proof.step(rule, &[Term::TRUE], &premises)))
    }

    /// What the least and the greatest value of the tower say of its comparison with a number.
    fn by_range(&mut self, terms: &Terms, atom: Term, tower: Term, number: Term) -> Option<bool> {
        let ((least, most), value) = (&self.range(terms, tower)?, terms.as_number(number)?);
        let (low, high) =
            if tower == terms.arg(atom, 0) { ((least, most), (value, value)) } else { ((value, value), (least, most)) };
        match terms.op(atom) {
            Op::Eq if value < least || value > most => Some(false),
            Op::Le if low.1 <= high.0 => Some(true),
            Op::Le if low.0 > high.1 => Some(false),
            _ => None,
        }
    }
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
        if !is_liftable || self.conditionals.made > MAX_CASES || !self.conditionals.reaches_number(&cx.terms, tower) {
            return literal;
        }
        if !cx.proof.on()
            && let Some(holds) = self.conditionals.by_range(&cx.terms, atom, tower, number)
        {
            return Term::truth(holds == positive);
        }
        let Some(table) = self.conditionals.tabulate(cx, tower) else { return literal };
        let cases: Cases = self.conditionals.towers.table(tower).cloned().unwrap_or_default();
        let (outer, mut ways, mut changes): (usize, Vec<(Term, Term)>, Vec<Step>) =
            (self.premises.len(), vec![], vec![]);
        for &(leaf, condition) in cases.iter() {
            let case: Term = at_leaf(&mut cx.terms, atom, tower, leaf);
            // Going on through a sum shifts the number, which only a known range brings to an end.
            let is_endless: bool =
                matches!(cx.terms.op(leaf), Op::Add | Op::Mul) && self.conditionals.range(&cx.terms, leaf).is_none();
            let simplified: Term = if is_endless || cx.terms.is_value(case) { case } else { self.visit(cx, case) };
            if cx.proof.on() && simplified != case {
                let [before, after] = [case, simplified].map(|case| cx.terms.and(&[condition, case]));
                changes.push(cx.proof.step(
                    Rule::Deferred,
                    &[cx.terms.eq(before, after)],
                    &self.premises.split_off(outer),
                ));
            }
            if simplified != Term::FALSE {
                self.conditionals.made += 4;
                ways.push((condition, simplified));
            }
        }
        let is_certain: bool =
            ways.len() == cases.len() && ways.iter().all(|way| way.1 == Term::TRUE) && changes.is_empty();
        let lifted: Term = if is_certain { Term::TRUE } else { any_of(&mut cx.terms, &ways) };
        if cx.proof.on()
            && let Ok(clause) = self.conditionals.towers.lift(&mut cx.terms, atom, tower)
        {
            let mut step: Step = cx.proof.step(Rule::Kernel(Form::Lift, [atom, tower].into()), &clause, &[table]);
            if !changes.is_empty() {
                changes.push(step);
                step = cx.proof.step(Rule::Deferred, &[cx.terms.eq(atom, lifted)], &changes);
            }
            self.rely_on(step);
        }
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
