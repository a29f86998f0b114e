//! Direct proofs about long chains of writes, whose indexes differ by a premise or by arithmetic.

use super::elaborate::Elaborator;
use super::ground::LEVELS;
use crate::evidence::Step;
use crate::kernel::Form;
use crate::logic::{Args, Map, Op, Set, Sort, SortKind, Symbol, Term, Terms};

/// The premises that keep terms apart: each disequation by its equation, and each `distinct` by its arguments.
type Separations = Map<Term, Step>;

/// The array and all below it in its chain of writes.
fn chain(terms: &Terms, array: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(Some(array), |&above| (terms.op(above) == Op::Store).then(|| terms.arg(above, 0)))
}

impl Elaborator<'_> {
    /// `read = result`, where the read passes writes until it meets its own index or the array that `result` reads.
    pub(super) fn read_over_writes(&mut self, read: Term, result: Term, premises: &[Step]) -> Option<Step> {
        let (separations, index) = (self.separations(premises), self.cx.terms.arg(read, 1));
        let mut lemmas: Vec<Step> = vec![];
        let mut current: Term = read;
        while current != result {
            let array: Term = self.cx.terms.arg(current, 0);
            match (self.cx.terms.op(array), self.cx.terms.args(array)) {
                (Op::Store, &[below, at, _]) if at != index => {
                    self.keep_apart(at, index, &separations, &mut lemmas)?;
                    lemmas.push(self.cite_rule("read-other", current)?);
                    current = self.cx.terms.select(below, index);
                }
                (Op::Store, &[.., element]) if element == result => {
                    lemmas.push(self.cite_rule("read-written", array)?);
                    break;
                }
                (Op::ConstArray, &[element]) if element == result => {
                    lemmas.push(self.cite_rule("read-constant", current)?);
                    break;
                }
                _ => return None,
            }
        }
        let equation: Term = self.cx.terms.eq(read, result);
        self.resolve(&[equation], &lemmas).or_else(|| self.congruence(&[equation], &lemmas, LEVELS))
    }

    /// `left = right`, where both make the same writes in another order. They agree at each written index, and elsewhere.
    pub(super) fn same_writes(&mut self, left: Term, right: Term, premises: &[Step]) -> Option<Step> {
        let terms: &mut Terms = &mut self.cx.terms;
        let SortKind::Array(index_sort, _) = terms.sort_kind(terms.sort(left)) else { return None };
        let below_left: Set<Term> = chain(terms, left).collect();
        let base: Term = chain(terms, right).find(|array| below_left.contains(array))?;
        let chains: [Vec<Term>; 2] = [left, right].map(|top| chain(terms, top).take_while(|&it| it != base).collect());
        let [ours, theirs] =
            chains.each_ref().map(|chain| chain.iter().map(|&it| &terms.args(it)[1..]).collect::<Set<_>>());
        if ours != theirs {
            return None;
        }
        let equation: Term = terms.eq(left, right);
        let variables = Args::from_slice(terms.free_vars(equation));
        let sorts: Vec<Sort> = variables.iter().map(|&variable| terms.sort(variable)).collect();
        let symbol: Symbol = terms.fresh_symbol("diff", &sorts, index_sort);
        let witness: Term = terms.app(symbol, &variables);
        let mut general: Vec<Step> = vec![self.axiom(Form::Extensionality, &[left, right, witness])?];
        for &write in chains.iter().flatten() {
            let read: Term = self.cx.terms.select(write, witness);
            general.push(self.cite_rule("read-other", read)?);
        }
        let separations: Separations = self.separations(premises);
        let mut cases: Vec<Step> = general.clone();
        for &write in &chains[0] {
            self.cx.budget.poll().ok()?;
            let index: Term = self.cx.terms.arg(write, 1);
            let mut lemmas: Vec<Step> = vec![general[0]];
            for (chain, passes) in chains.iter().zip([&general[1..], &general[1 + chains[0].len()..]]) {
                let own: usize = chain.iter().position(|&other| self.cx.terms.arg(other, 1) == index)?;
                for &above in &chain[..own] {
                    self.keep_apart(self.cx.terms.arg(above, 1), index, &separations, &mut lemmas)?;
                }
                lemmas.extend(&passes[..own]);
                lemmas.push(self.cite_rule("read-written", chain[own])?);
            }
            let elsewhere: Term = self.cx.terms.neq(witness, index);
            cases.push(self.congruence(&[equation, elsewhere], &lemmas, LEVELS)?);
        }
        self.congruence(&[equation], &cases, LEVELS)
    }

    fn cite_rule(&mut self, name: &str, term: Term) -> Option<Step> {
        self.axiom(Form::named(name.as_bytes())?, &[term])
    }

    fn separations(&self, premises: &[Step]) -> Separations {
        let terms: &Terms = &self.cx.terms;
        let mut separations = Separations::default();
        for &premise in premises {
            let [unit] = *self.clause(premise) else { continue };
            if matches!(terms.op(unit), Op::Not | Op::Distinct) {
                separations.extend(terms.args(unit).iter().map(|&key| (key, premise)));
            }
        }
        separations
    }

    /// Adds the steps from which `first ≠ second`.
    fn keep_apart(&mut self, first: Term, second: Term, known: &Separations, lemmas: &mut Vec<Step>) -> Option<()> {
        let equation: Term = self.cx.terms.eq(first, second);
        if equation == Term::FALSE {
            return Some(());
        }
        let step: Step =
            match (known.get(&equation), known.get(&first).filter(|&group| known.get(&second) == Some(group))) {
                (Some(&stated), _) => stated,
                (_, Some(&group)) => {
                    let differ: Step =
                        self.axiom(Form::Differ, &[self.clause(group)[0], first.min(second), first.max(second)])?;
                    let disequation: Term = self.cx.terms.not(equation);
                    self.resolve(&[disequation], &[differ, group])?
                }
                _ if !self.cx.terms.sort(first).is_numeric() => return None,
                _ => match self.apart.get(&equation) {
                    Some(&found) => found?,
                    None => {
                        let clause: [Term; 1] = [self.cx.terms.not(equation)];
                        let found: Option<Step> = self.linear(&clause).or_else(|| self.modulo_linear(&clause, &[]));
                        (*self.apart.entry(equation).or_insert(found))?
                    }
                },
            };
        lemmas.push(step);
        Some(())
    }
}
