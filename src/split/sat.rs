//! Branches enumerated by a SAT solver ([FLEX] figure 1), for formulas whose BDD is too large.
//!
//! Of each assignment, the engine gets only the literals that make the formula true. Conditional terms hide behind
//! constants, and the equation of a constant counts only in the branches that mention it.

use super::hide::Hidden;
use super::judge::{Judge, Outcome};
use super::lemmas::Conflict;
use crate::engine::Effort;
use crate::engine::sat::{self, Exchange, Lit, SLICE, Sat, Theory};
use crate::evidence::{Context, Fact, Reason, Rule, Step, Verdict};
use crate::logic::{Map, Op, Set, Stop, Term, Terms};

struct Enumeration<'a, 'j> {
    sat: Sat,
    judge: &'a mut Judge<'j>,
    learn: bool,
    hidden: Hidden,
    variables: Map<Term, Lit>,
    roots: Vec<Term>,
    /// For a hidden constant, the formula that gives its two cases.
    cases: Map<Term, Term>,
    /// For an atom, the hidden constants in it.
    mentions: Map<Term, Vec<Term>>,
    /// Whether a branch was passed over undecided.
    skipped: bool,
    answer: Option<Box<Verdict>>,
}

/// Threads that begin with copies of one context may each take a seat at an exchange.
pub(super) fn refute(
    cx: &mut Context,
    judge: &mut Judge<'_>,
    facts: &[Fact],
    learn: bool,
    seat: Option<(&Exchange, usize)>,
) -> Outcome {
    let mut enumeration = Enumeration {
        sat: Sat::default(),
        judge,
        learn,
        hidden: Hidden::default(),
        variables: [(Term::TRUE, Lit::TRUE), (Term::FALSE, Lit::FALSE)].into_iter().collect(),
        roots: vec![],
        cases: Map::default(),
        mentions: Map::default(),
        skipped: false,
        answer: None,
    };
    enumeration.load(cx, facts)?;
    let assumptions: &[Term] = enumeration.judge.assumptions;
    let assumed: Vec<Lit> = assumptions.iter().map(|&formula| enumeration.lit(&cx.terms, formula)).collect();
    let outcome: sat::Outcome = match seat {
        Some((exchange, seat)) => enumeration.search_together(cx, &assumed, exchange, seat),
        None => sat::search(&mut enumeration, cx, &assumed, Effort::UNLIMITED),
    };
    match (enumeration.answer, outcome) {
        (Some(verdict), _) => Err(verdict),
        (None, sat::Outcome::Unknown(reason)) => Err(Verdict::Unknown(reason, None).into()),
        (None, sat::Outcome::Unsat { core, step }) if !enumeration.skipped => {
            Ok(Some(Conflict { formulas: enumeration.sat.formulas(&mut cx.terms, &core), step }))
        }
        (None, _) => Ok(None),
    }
}

impl Enumeration<'_, '_> {
    fn search_together(&mut self, cx: &mut Context, assumed: &[Lit], exchange: &Exchange, seat: usize) -> sat::Outcome {
        self.sat.start_sharing();
        let mut closed: Option<Vec<Lit>> = None;
        loop {
            let cube: Vec<Lit> = exchange.visit(seat, &mut self.sat, closed.take().as_deref());
            match sat::search(self, cx, &[assumed, &cube].concat(), SLICE) {
                sat::Outcome::Unknown(Reason::Effort) => {}
                sat::Outcome::Unsat { core, .. } if core.iter().any(|lit| !assumed.contains(lit)) => {
                    closed = Some(core)
                }
                outcome => {
                    exchange.leave(seat);
                    return outcome;
                }
            }
        }
    }

    fn load(&mut self, cx: &mut Context, facts: &[Fact]) -> Result<(), Stop> {
        let mut pending: Vec<Fact> = facts.iter().map(|&fact| self.hidden.hide(cx, fact)).collect::<Result<_, _>>()?;
        self.roots = pending.iter().map(|fact| fact.formula).collect();
        pending.reverse();
        let mut seen: Set<Term> = Set::default();
        while let Some(fact) = pending.pop() {
            let terms: &Terms = &cx.terms;
            for formula in terms.post_order(&[fact.formula], |part| terms.is_connective(part) && !seen.contains(&part))
            {
                cx.budget.poll()?;
                if !seen.insert(formula) {
                    continue;
                }
                if cx.terms.is_connective(formula) {
                    self.define(cx, formula);
                    continue;
                }
                let constants: Vec<Term> = self.hidden.constants_in(&cx.terms, &[formula]);
                for &constant in &constants {
                    if !self.cases.contains_key(&constant) {
                        let cases: Fact = self.hidden.cases(cx, constant)?;
                        self.cases.insert(constant, cases.formula);
                        pending.push(cases);
                    }
                }
                self.mentions.insert(formula, constants);
            }
            self.add(&cx.terms, &[fact.formula], fact.step);
        }
        Ok(())
    }

    /// The clauses that tie a connective's variable to those of its arguments.
    fn define(&mut self, cx: &mut Context, formula: Term) {
        let op: Op = cx.terms.op(formula);
        let args: Vec<Term> = cx.terms.args(formula).to_vec();
        let negated: Vec<Term> = args.iter().map(|&arg| cx.terms.not(arg)).collect();
        let (yes, no) = (formula, cx.terms.not(formula));
        let clauses: Vec<Vec<Term>> = match op {
            Op::And => args.iter().map(|&arg| vec![no, arg]).chain([[&[yes], &negated[..]].concat()]).collect(),
            Op::Or => negated.iter().map(|&arg| vec![yes, arg]).chain([[&[no], &args[..]].concat()]).collect(),
            Op::Ite => vec![
                vec![no, negated[0], args[1]],
                vec![no, args[0], args[2]],
                vec![yes, negated[0], negated[1]],
                vec![yes, args[0], negated[2]],
            ],
            Op::Eq => vec![
                vec![no, negated[0], args[1]],
                vec![no, args[0], negated[1]],
                vec![yes, negated[0], negated[1]],
                vec![yes, args[0], args[1]],
            ],
            _ => vec![],
        };
        for clause in clauses {
            let step: Step = cx.proof.step(Rule::Connective, &clause, &[]);
            self.add(&cx.terms, &clause, step);
        }
    }

    fn add(&mut self, terms: &Terms, clause: &[Term], step: Step) {
        let lits: Vec<Lit> = clause.iter().map(|&formula| self.lit(terms, formula)).collect();
        self.sat.add_clause(&lits, step);
    }

    fn lit(&mut self, terms: &Terms, formula: Term) -> Lit {
        let (atom, positive) = terms.atom_of(formula);
        self.variables.entry(atom).or_insert_with(|| self.sat.new_var(atom)).signed(positive)
    }

    fn value(&self, terms: &Terms, formula: Term) -> bool {
        let (atom, positive) = terms.atom_of(formula);
        self.sat.is_true(self.variables[&atom].signed(positive))
    }

    /// Literals of the assignment that make the facts true by themselves, oldest first.
    fn branch(&self, terms: &mut Terms) -> Vec<Term> {
        let mut needed: Set<Term> = Set::default();
        let mut pending: Vec<Term> = self.roots.iter().rev().copied().collect();
        while let Some(formula) = pending.pop() {
            let (formula, _) = terms.atom_of(formula);
            if !needed.insert(formula) {
                continue;
            }
            let (args, value) = (terms.args(formula), self.value(terms, formula));
            match (terms.op(formula), value) {
                _ if !terms.is_connective(formula) => {
                    pending.extend(self.mentions[&formula].iter().map(|constant| self.cases[constant]));
                }
                (Op::And, false) | (Op::Or, true) => {
                    let deciding = args.iter().filter(|&&arg| self.value(terms, arg) == value);
                    pending.extend(deciding.min_by_key(|&&arg| !needed.contains(&terms.atom_of(arg).0)));
                }
                (Op::Ite, _) => pending.extend([args[0], args[2 - usize::from(self.value(terms, args[0]))]]),
                _ => pending.extend(args),
            }
        }
        let mut lits: Vec<Lit> = self.sat.trail().to_vec();
        lits.retain(|lit| needed.contains(&self.sat.atom(lit.var())) && !terms.is_connective(self.sat.atom(lit.var())));
        self.sat.formulas(terms, &lits)
    }
}

impl Theory for Enumeration<'_, '_> {
    fn sat(&mut self) -> &mut Sat {
        &mut self.sat
    }

    fn accepts(&mut self, cx: &mut Context) -> bool {
        let branch: Vec<Term> = self.branch(&mut cx.terms);
        let mut verdict: Verdict = self.judge.decide(cx, &branch, Effort::UNLIMITED);
        self.hidden.reveal(&mut cx.terms, &mut verdict);
        let (formulas, step): (Vec<Term>, Step) = match self.judge.accept(cx, &branch, verdict) {
            Ok(Some(conflict)) if self.learn => (conflict.formulas, conflict.step),
            Ok(Some(conflict)) => ([branch, conflict.formulas].concat(), conflict.step),
            Ok(None) => {
                self.skipped = true;
                self.sat.stop_offering();
                (branch, Step::NONE)
            }
            Err(verdict) => {
                self.answer = Some(verdict);
                return true;
            }
        };
        let clause: Vec<Lit> = formulas.iter().map(|&formula| !self.lit(&cx.terms, formula)).collect();
        self.sat.add_clause(&clause, step);
        self.sat.offer(&clause, 0);
        // A branch is worth far more than a visit to the exchange.
        self.sat.charge(SLICE);
        false
    }
}
