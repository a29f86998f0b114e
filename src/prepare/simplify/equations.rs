//! What the top-level conjuncts say: constants that an equation defines are replaced, and terms stated to differ are
//! known to.

use super::{Linear, Simplifier};
use crate::evidence::{Context, Fact, Rule, Step};
use crate::logic::{Contains, Map, Op, Rational, Set, Sort, SortKind, SymbolKind, Term, Terms};

/// Longer sums stay behind their names, or the tableau would fill up.
const LONGEST_SUM: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Equations {
    /// Constants that are still to be unfolded.
    definitions: Map<Term, (Term, Step)>,
    unfolding: Set<Term>,
    /// Constants that were replaced, with what.
    eliminated: Vec<(Term, Term)>,
    apart: Map<(Term, Term), Step>,
    /// For a member of a `distinct`, the last such fact.
    groups: Map<Term, (Term, Step)>,
    has_steps: bool,
}

impl Equations {
    pub(super) fn defines(&self, constant: Term) -> bool {
        self.definitions.contains_key(&constant)
    }

    pub(super) fn has_steps(&self) -> bool {
        self.has_steps
    }

    /// The fact that keeps two different terms apart.
    pub(super) fn separation(&self, a: Term, b: Term) -> Option<Step> {
        let grouped = || self.groups.get(&a).filter(|&group| self.groups.get(&b) == Some(group)).map(|group| group.1);
        self.apart.get(&(a.min(b), a.max(b))).copied().or_else(grouped)
    }
}

/// The facts with their conjunctions, and negated disjunctions, taken apart.
pub(crate) fn conjuncts(cx: &mut Context, facts: &[Fact]) -> Vec<Fact> {
    let mut seen: Set<Term> = Set::default();
    let (mut pending, mut parts): (Vec<Fact>, Vec<Fact>) = (facts.iter().rev().copied().collect(), vec![]);
    while let Some(fact) = pending.pop() {
        let (atom, positive) = cx.terms.atom_of(fact.formula);
        if fact.formula == Term::TRUE || !seen.insert(fact.formula) {
            continue;
        }
        if cx.terms.op(atom) != if positive { Op::And } else { Op::Or } {
            parts.push(fact);
            continue;
        }
        for arg in cx.terms.copy_args(atom).into_iter().rev() {
            let (formula, mut step) = (cx.terms.literal(arg, positive), Step::NONE);
            if cx.proof.on() {
                let unfolding: Step = cx.proof.step(Rule::Connective, &[cx.terms.not(fact.formula), formula], &[]);
                step = cx.proof.step(Rule::Resolution, &[formula], &[fact.step, unfolding]);
            }
            pending.push(Fact { formula, step, ..fact });
        }
    }
    parts
}

fn is_free_constant(terms: &Terms, term: Term) -> bool {
    terms.args(term).is_empty() && matches!(terms.head_kind(term), Some(SymbolKind::Free | SymbolKind::Fresh))
}

impl Simplifier {
    /// Notes which terms these conjuncts keep apart.
    pub(crate) fn learn_disequalities(&mut self, cx: &Context, facts: &[Fact]) {
        self.equations.has_steps = cx.proof.on();
        for fact in facts {
            let (atom, positive) = cx.terms.atom_of(fact.formula);
            // A compound side could be rewritten on the strength of the very fact that it is in.
            let sides = cx.terms.args(atom).iter().filter(|&&side| cx.terms.args(side).is_empty());
            match (cx.terms.op(atom), cx.terms.args(atom), positive) {
                (Op::Eq, &[a, b], false) if sides.clone().count() == 2 => {
                    _ = self.equations.apart.insert((a, b), fact.step)
                }
                (Op::Distinct, _, true) => self.equations.groups.extend(sides.map(|&side| (side, (atom, fact.step)))),
                _ => {}
            }
        }
    }

    /// Replaces from now on the constants that these conjuncts define. It must come before any simplification.
    /// Beside quantifiers only sums of constants replace one, since triggers may need the terms of other equations.
    pub(crate) fn learn_definitions(&mut self, cx: &mut Context, facts: &[Fact]) {
        // Congruence closure deals better with an equation over a free sort, unless it lets reads meet writes.
        let has_structures: bool =
            facts.iter().any(|fact| cx.terms.contains(fact.formula, Contains::ARRAY | Contains::DATATYPE));
        let is_quantified: bool = facts.iter().any(|fact| cx.terms.contains(fact.formula, Contains::QUANTIFIER));
        for fact in facts {
            let is_open = |terms: &Terms, term: Term| is_free_constant(terms, term) && !self.equations.defines(term);
            let (atom, positive) = cx.terms.atom_of(fact.formula);
            let definition: Option<(Term, Term)> = match (cx.terms.op(atom), cx.terms.args(atom)) {
                _ if is_open(&cx.terms, atom) => Some((atom, Term::truth(positive))),
                (Op::Eq, &[a, b])
                    if positive && (has_structures || cx.terms.sort_kind(cx.terms.sort(a)) != SortKind::Free) =>
                {
                    let direct = [(b, a), (a, b)].into_iter().find(|sides| is_open(&cx.terms, sides.0));
                    direct.or_else(|| solve(&mut cx.terms, a, b, is_open))
                }
                _ => None,
            };
            let is_plain_sum = |&(_, meaning): &(Term, Term)| {
                cx.terms.sort(meaning).is_numeric()
                    && Linear::of(&cx.terms, meaning).parts.iter().all(|part| cx.terms.args(part.0).is_empty())
            };
            let definition: Option<(Term, Term)> =
                definition.filter(|definition| !is_quantified || is_plain_sum(definition));
            self.equations.definitions.extend(definition.map(|(constant, meaning)| (constant, (meaning, fact.step))));
        }
    }

    /// The replaced constants, each with a term over those that remain.
    pub(crate) fn eliminated(&self) -> &[(Term, Term)] {
        &self.equations.eliminated
    }

    /// A constant that is met inside its own definition stays, and so does its equation.
    pub(super) fn unfold(&mut self, cx: &mut Context, constant: Term) -> Term {
        let Some(&(meaning, step)) = self.equations.definitions.get(&constant) else { return constant };
        if !self.equations.unfolding.insert(constant) {
            return constant;
        }
        let result: Term = self.visit(cx, meaning);
        if self.rewrites.contains_key(&constant)
            || (cx.terms.op(result) == Op::Add && cx.terms.args(result).len() > LONGEST_SUM)
        {
            return constant;
        }
        self.rely_on(step);
        self.equations.eliminated.push((constant, result));
        result
    }
}

/// Solves a linear equation for a constant that it determines without leaving its sort.
fn solve(terms: &mut Terms, left: Term, right: Term, is_open: impl Fn(&Terms, Term) -> bool) -> Option<(Term, Term)> {
    let sort: Sort = Some(terms.sort(left)).filter(|sort| sort.is_numeric())?;
    let mut linear = Linear::difference(terms, left, right);
    let is_solvable =
        |(term, factor): &(Term, Rational)| is_open(terms, *term) && terms.sort(*term) == sort && factor.abs().is_one();
    let (constant, factor) = linear.parts.remove(linear.parts.iter().rposition(is_solvable)?);
    let rest: Term = linear.to_term(terms, sort);
    Some((constant, terms.scale(-&factor, rest)))
}
