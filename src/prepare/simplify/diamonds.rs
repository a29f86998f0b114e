//! Equalities that hold on every side of a disjunction. A chain of such "diamonds" has no short proof over the
//! input's own atoms.

use crate::evidence::{Context, Fact, Rule};
use crate::logic::{Map, Op, Sort, Term, Terms};

/// For each term that the equations of a conjunction mention, one member of its class.
fn classes(terms: &Terms, side: Term) -> Map<Term, Term> {
    let parts: &[Term] = if terms.op(side) == Op::And { terms.args(side) } else { std::slice::from_ref(&side) };
    let mut above: Map<Term, Term> = Map::default();
    let root = |above: &mut Map<Term, Term>, mut term: Term| -> Term {
        while *above.entry(term).or_insert(term) != term {
            let grandparent: Term = above[&above[&term]];
            above.insert(term, grandparent);
            term = grandparent;
        }
        term
    };
    for &part in parts.iter().filter(|&&part| terms.op(part) == Op::Eq && terms.sort(terms.arg(part, 0)) != Sort::BOOL)
    {
        let [a, b] = [0, 1].map(|side| root(&mut above, terms.arg(part, side)));
        above.insert(a, b);
    }
    above.clone().into_keys().map(|term| (term, root(&mut above, term))).collect()
}

/// New facts that follow from the disjunctions among these simplified conjuncts.
pub(crate) fn common_equalities(cx: &mut Context, facts: &[Fact]) -> Vec<Fact> {
    let mut found: Vec<Fact> = vec![];
    for fact in facts {
        let sides: &[Term] = cx.terms.args(fact.formula);
        let is_diamond: bool = cx.terms.op(fact.formula) == Op::Or
            && sides.iter().all(|&side| matches!(cx.terms.op(side), Op::And | Op::Eq))
            && sides.iter().any(|&side| cx.terms.op(side) == Op::And);
        if !is_diamond {
            continue;
        }
        // Each term that is still in the running, with the first term that has been in its class on every side.
        let mut common: Vec<(Term, Term)> = classes(&cx.terms, sides[0]).into_iter().collect();
        common.sort_unstable();
        for &side in &sides[1..] {
            let (here, mut leaders) = (classes(&cx.terms, side), Map::default());
            common.retain_mut(|(term, leader)| {
                here.get(term).map(|root| *leader = *leaders.entry((*leader, *root)).or_insert(*term)).is_some()
            });
            if leaders.len() == common.len() {
                common.clear();
                break;
            }
        }
        for (term, leader) in common.into_iter().filter(|pair| pair.0 != pair.1) {
            let formula: Term = cx.terms.eq(term, leader);
            found.push(Fact { formula, step: cx.proof.step(Rule::Deferred, &[formula], &[fact.step]), ..*fact });
        }
    }
    found
}
