//! Proofs. While searching, each clause gets a record of the instances of other clauses that it follows from. Only the
//! records that a refutation or a split clause reaches become steps. With proofs off nothing is kept.

use super::assumptions::{Assumption, Meaning};
use super::bank::{Bank, Node};
use super::clause::{Clause, Literal, Literals, Ticket, variables};
use super::prover::Prover;
use super::splitting::Part;
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Op, Set, Term, Terms, handle};
use smallvec::SmallVec;

handle!(Record);

/// An instance of a recorded clause.
#[derive(Clone)]
struct Citation {
    record: Record,
    substitution: Box<[(Node, Node)]>,
}

#[derive(Clone)]
enum Origin {
    /// The clausifier's step, and its variables in the order of ours.
    Input(Step, Vec<Term>),
    /// Two arguments of this `distinct`.
    Pair(Term, Step),
    /// What its one assumption says.
    Component,
    /// It follows from these by congruence closure and unit propagation.
    Derived(Box<[Citation]>),
    Emitted(Step),
}

#[derive(Clone)]
struct Entry {
    literals: Literals,
    assumptions: SmallVec<[Assumption; 4]>,
    origin: Origin,
}

pub(super) struct Journal {
    on: bool,
    entries: Vec<Entry>,
    /// For the clause that is being derived.
    cited: Vec<Citation>,
}

impl Journal {
    pub(super) fn new(on: bool) -> Self {
        Self { on, entries: vec![], cited: vec![] }
    }

    #[inline]
    pub(super) fn begin(&mut self) {
        self.cited.clear();
    }

    #[inline]
    pub(super) fn cite(
        &mut self,
        bank: &mut Bank,
        record: Option<Record>,
        mut value: impl FnMut(&mut Bank, Node) -> Node,
    ) {
        if let Some(record) = record {
            // Work on proofs is not counted, so that it does not change the search.
            let ticks: u64 = bank.ticks;
            let pairs =
                variables(bank, &self.entries[record.index()].literals).into_iter().map(|var| (var, value(bank, var)));
            self.cited.push(Citation { record, substitution: pairs.filter(|pair| pair.0 != pair.1).collect() });
            bank.ticks = ticks;
        }
    }

    /// Records a clause that follows from what was cited since [`Self::begin`].
    #[inline]
    pub(super) fn derive(&mut self, clause: &Clause) -> Option<Record> {
        self.on.then(|| self.add(clause, Origin::Derived(self.cited[..].into())))
    }

    pub(super) fn input(&mut self, clause: &Clause, step: Step, variables: Vec<Term>) -> Option<Record> {
        self.on.then(|| self.add(clause, Origin::Input(step, variables)))
    }

    pub(super) fn pair(&mut self, clause: &Clause, distinct: Term, step: Step) -> Option<Record> {
        self.on.then(|| self.add(clause, Origin::Pair(distinct, step)))
    }

    pub(super) fn component(&mut self, clause: &Clause) -> Option<Record> {
        self.on.then(|| self.add(clause, Origin::Component))
    }

    fn add(&mut self, clause: &Clause, origin: Origin) -> Record {
        self.entries.push(Entry {
            literals: clause.literals.clone(),
            assumptions: clause.support.assumptions.clone(),
            origin,
        });
        Record::at(self.entries.len() - 1)
    }
}

/// The premise with terms for its variables.
fn substitute(cx: &mut Context, premise: Step, pairs: Vec<(Term, Term)>) -> Step {
    if pairs.iter().all(|pair| pair.0 == pair.1) {
        return premise;
    }
    let (vars, values): (Vec<Term>, Vec<Term>) = pairs.iter().copied().unzip();
    let mut substitution = crate::logic::Substitution::new(&vars, &values);
    let clause: Vec<Term> =
        cx.proof.inference(premise).clause.iter().map(|&formula| substitution.apply(&mut cx.terms, formula)).collect();
    cx.proof.step(Rule::Substitution(pairs), &clause, &[premise])
}

impl Prover {
    /// The step that concludes a recorded clause, with the negations of its assumptions.
    pub(super) fn justify(&mut self, cx: &mut Context, record: Option<Record>) -> Step {
        let Some(record) = record else { return Step::NONE };
        let (mut needed, mut seen): (Vec<Record>, Set<Record>) = (vec![record], Set::default());
        let mut next: usize = 0;
        while let Some(&current) = needed.get(next) {
            if let Origin::Derived(cited) = &self.journal.entries[current.index()].origin {
                needed.extend(cited.iter().map(|citation| citation.record).filter(|&parent| seen.insert(parent)));
            }
            next += 1;
        }
        needed.sort_unstable();
        needed.into_iter().fold(Step::NONE, |_, current| self.emit(cx, current))
    }

    /// The records that it cites have been emitted.
    fn emit(&mut self, cx: &mut Context, record: Record) -> Step {
        if let Origin::Emitted(step) = self.journal.entries[record.index()].origin {
            return step;
        }
        let Entry { literals, assumptions, origin } = self.journal.entries[record.index()].clone();
        let mut clause: Vec<Term> =
            literals.iter().map(|literal| literal.export(&mut self.bank, &mut cx.terms)).collect();
        clause.extend(assumptions.iter().map(|&assumption| self.denial(&mut cx.terms, assumption)));
        let step: Step = match origin {
            Origin::Emitted(step) => step,
            Origin::Input(step, variables) => {
                let renamed = (0..).zip(variables).map(|(index, var)| (var, cx.terms.var(index, cx.terms.sort(var))));
                let pairs: Vec<(Term, Term)> = renamed.collect();
                substitute(cx, step, pairs)
            }
            Origin::Pair(distinct, step) => {
                let pair: [Term; 2] = [cx.terms.not(distinct), clause[0]];
                let rule: Rule =
                    if cx.terms.op(distinct) == Op::Distinct { Rule::Connective } else { Rule::Resolution };
                let unfolded: Step = cx.proof.step(rule, &pair, &[]);
                cx.proof.step(Rule::Resolution, &clause, &[unfolded, step])
            }
            Origin::Component => {
                let denial: Term = clause[literals.len()];
                match cx.terms.as_quantifier(cx.terms.atom_of(denial).0) {
                    Some(quantifier) => {
                        let open: Step =
                            cx.proof.step(Rule::Instance(quantifier.vars.to_vec()), &[denial, quantifier.body], &[]);
                        cx.proof.step(Rule::Congruence, &clause, &[open])
                    }
                    None => cx.proof.step(Rule::Congruence, &clause, &[]),
                }
            }
            Origin::Derived(cited) => {
                let premises: Vec<Step> = cited.iter().map(|citation| self.emit_instance(cx, citation)).collect();
                cx.proof.step(Rule::Congruence, &clause, &premises)
            }
        };
        self.journal.entries[record.index()].origin = Origin::Emitted(step);
        step
    }

    fn emit_instance(&mut self, cx: &mut Context, citation: &Citation) -> Step {
        let general: Step = self.emit(cx, citation.record);
        let mut export = |node: Node| -> Term { self.bank.export(&mut cx.terms, node) };
        let pairs: Vec<(Term, Term)> =
            citation.substitution.iter().map(|&(var, value)| (export(var), export(value))).collect();
        substitute(cx, general, pairs)
    }

    /// The negation of what an assumption says.
    pub(super) fn denial(&mut self, terms: &mut Terms, assumption: Assumption) -> Term {
        let formula: Term = match self.assumptions[assumption].meaning.clone() {
            Meaning::Branch(formula) => formula,
            Meaning::Component(literals) => self.closure(terms, &literals),
        };
        terms.not(formula)
    }

    /// The clause as a closed formula.
    pub(super) fn closure(&mut self, terms: &mut Terms, literals: &[Literal]) -> Term {
        let vars: Vec<Term> =
            variables(&self.bank, literals).into_iter().map(|var| self.bank.export(terms, var)).collect();
        let formulas: Vec<Term> = literals.iter().map(|literal| literal.export(&mut self.bank, terms)).collect();
        let body: Term = terms.or(&formulas);
        terms.forall(&vars, body, &[])
    }

    /// The step that concludes a split clause, with each component as a closed formula.
    pub(super) fn justify_split(&mut self, cx: &mut Context, ticket: Ticket, parts: &[Part]) -> Step {
        let mut step: Step = self.justify(cx, self.store[ticket].record);
        if step == Step::NONE {
            return step;
        }
        // Each component in turn takes the variables of its assumption, so all first move out of the way.
        let all = parts.iter().flat_map(|part| &part.renaming);
        let beyond: usize =
            all.clone().filter_map(|pair| self.bank.as_variable(pair.0)).max().map_or(0, |last| last + 1);
        let aside = |bank: &Bank, terms: &mut Terms, var: Node| -> Term {
            terms.var((beyond + bank.as_variable(var).unwrap_or(0)) as u32, bank.sort(var))
        };
        let pairs: Vec<(Term, Term)> = all
            .map(|&(var, _)| (self.bank.export(&mut cx.terms, var), aside(&self.bank, &mut cx.terms, var)))
            .collect();
        step = substitute(cx, step, pairs);
        for part in parts.iter().filter(|part| !part.renaming.is_empty()) {
            let Meaning::Component(literals) = self.assumptions[part.assumption].meaning.clone() else { continue };
            let back = |&(var, own): &(Node, Node)| {
                (aside(&self.bank, &mut cx.terms, var), self.bank.export(&mut cx.terms, own))
            };
            let pairs: Vec<(Term, Term)> = part.renaming.iter().map(back).collect();
            step = substitute(cx, step, pairs);
            let own: Vec<Term> = literals.iter().map(|literal| literal.export(&mut self.bank, &mut cx.terms)).collect();
            let closed: Term = self.closure(&mut cx.terms, &literals);
            let rest = cx.proof.inference(step).clause.iter().copied().filter(|formula| !own.contains(formula));
            let mut clause: Vec<Term> = [cx.terms.or(&own)].into_iter().chain(rest).collect();
            step = cx.proof.step(Rule::Congruence, &clause, &[step]);
            if std::mem::replace(&mut clause[0], closed) != closed {
                step = cx.proof.step(Rule::Generalization, &clause, &[step]);
            }
        }
        step
    }
}
