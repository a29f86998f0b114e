//! Turns recorded steps into the kernel's, from the last one backwards, so that only what matters is elaborated.
//!
//! Every new step passes the kernel's own check before it is kept. A step that does not hold as it was recorded is
//! proved again. A new step may conclude less than the one that it stands for: every rule accepts a stronger premise.

use super::Failure;
use super::chain::Chain;
use super::reprove::Shapes;
use crate::evidence::proof::{Derivation, Inference};
use crate::evidence::{Context, Rule, Step};
use crate::kernel::{Checker, Form};
use crate::logic::{Args, Map, Op, Term};
use smallvec::SmallVec;

/// The characters of a clause in a message.
const MAX_SHOWN: usize = 400;

pub(super) type Steps = SmallVec<[Step; 4]>;

pub(super) struct Elaborator<'a> {
    pub(super) cx: &'a mut Context,
    pub(super) checker: Checker,
    pub(super) shapes: Shapes,
    /// The steps that arithmetic alone has given for disequations of indexes.
    pub(super) apart: Map<Term, Option<Step>>,
    chain: Chain,
    axioms: Map<(Form, Args), Option<Step>>,
}

/// The proof of the empty clause from `inputs`. `last` concludes negations of some of them.
pub(super) fn elaborate(cx: &mut Context, inputs: &[Term], last: Step) -> Result<Derivation, Failure> {
    let recorded: usize = cx.proof.count();
    let checker = Checker::new(inputs, 0);
    let mut elaborator = Elaborator {
        cx,
        checker,
        shapes: Shapes::default(),
        apart: Map::default(),
        chain: Chain::default(),
        axioms: Map::default(),
    };
    let last: Step = elaborator.discharge(last)?;
    let mut replacements: Vec<Step> = vec![];
    let mut pending: Vec<Step> = vec![last];
    while let Some(step) = pending.pop() {
        elaborator.cx.budget.poll()?;
        replacements.resize(elaborator.cx.proof.count(), Step::NONE);
        if replacements[step.index()] != Step::NONE {
            continue;
        }
        let inference: &Inference = elaborator.cx.proof.inference(step);
        if let Rule::Kernel(..) = inference.rule {
            replacements[step.index()] = step;
            pending.extend(&inference.premises);
        } else {
            // Proving again what came from proving again might never end.
            replacements[step.index()] = elaborator.justify(step, step.index() < recorded)?;
            pending.push(replacements[step.index()]);
        }
    }
    Ok(number(cx, last, replacements))
}

fn number(cx: &Context, last: Step, mut replacements: Vec<Step>) -> Derivation {
    for start in 0..replacements.len() {
        let mut end: Step = replacements[start];
        while end != Step::NONE && replacements[end.index()] != end {
            end = replacements[end.index()];
        }
        replacements[start] = end;
    }
    let order: Vec<Step> = cx.proof.trim(last, |step| replacements[step.index()]);
    let mut own: Vec<u32> = vec![0; replacements.len()];
    (0..).zip(&order).for_each(|(position, step)| own[step.index()] = position);
    let positions: Vec<u32> = replacements.iter().map(|step| own.get(step.index()).copied().unwrap_or(0)).collect();
    Derivation { order, positions }
}

impl Elaborator<'_> {
    /// Resolves away the negated assumptions.
    fn discharge(&mut self, last: Step) -> Result<Step, Failure> {
        let mut premises: Vec<Step> = vec![last];
        for literal in Args::from_slice(self.clause(last)) {
            let assumption: Term = self.cx.terms.not(literal);
            if literal != Term::FALSE {
                premises.push(self.cx.proof.step(Rule::Input, &[assumption], &[]));
            }
        }
        self.resolve(&[], &premises).ok_or_else(|| Failure::Unproved("the last step is no contradiction".into()))
    }

    fn justify(&mut self, step: Step, may_search: bool) -> Result<Step, Failure> {
        let inference: &Inference = self.cx.proof.inference(step);
        if inference.premises.iter().any(|&premise| premise >= step) {
            return Err(self.unproved(step, "has a premise that was not recorded"));
        }
        if let Rule::Resolution = inference.rule
            && let Some(core) = self.chain.find(&self.cx.terms, &self.cx.proof, &inference.clause, &inference.premises)
        {
            let clause = Args::from_slice(&inference.clause);
            return Ok(self.chain_step(&clause, &core));
        }
        let Inference { rule, clause, premises } = inference.clone();
        let mut premises: Vec<Step> = premises.into();
        let direct: Option<Step> = match rule {
            Rule::Resolution | Rule::Deferred | Rule::Kernel(..) => None,
            Rule::Congruence => self.congruence(&clause, &premises, usize::MAX),
            Rule::Connective | Rule::Array | Rule::Datatype | Rule::Arithmetic => self.single_axiom(&clause),
            Rule::Farkas(factors) => self.farkas(&clause, &factors),
            _ => self.cite(&rule, &clause, &mut premises),
        };
        if let Some(found) = direct.or_else(|| self.derive(&clause, &premises)) {
            return Ok(found);
        }
        let found: Option<Step> = if may_search { self.reprove(&clause, &premises)? } else { None };
        found.ok_or_else(|| self.unproved(step, "does not follow"))
    }

    /// For a rule that the kernel has too. If it gives another clause than the recorded one, that joins the premises.
    fn cite(&mut self, rule: &Rule, clause: &[Term], premises: &mut Vec<Step>) -> Option<Step> {
        let first: Term = clause.first().copied().unwrap_or(Term::FALSE);
        let atoms = clause.iter().map(|&literal| self.cx.terms.atom_of(literal).0);
        let quantifier: Option<Term> = { atoms }.find(|&atom| matches!(self.cx.terms.op(atom), Op::Forall(_)));
        let (form, args): (Form, Vec<Term>) = match rule {
            Rule::Input => (Form::Input, vec![first]),
            Rule::Instance(values) => (Form::Instance, [&[quantifier?], &values[..]].concat()),
            Rule::Skolem(witnesses) => (Form::Skolem, [&[quantifier?], &witnesses[..]].concat()),
            Rule::Definition { name, meaning } => (Form::Define, vec![*name, *meaning]),
            Rule::Extensionality { left, right, witness } => (Form::Extensionality, vec![*left, *right, *witness]),
            Rule::Generalization => return self.generalize(quantifier?, clause, premises),
            Rule::Substitution(pairs) => return self.substitute(pairs, clause, premises),
            _ => return None,
        };
        if form == Form::Instance
            && let Some(step) = self.attempt(form, &args, &[], clause)
        {
            return Some(step);
        }
        let axiom: Step = self.axiom(form, &args)?;
        premises.push(axiom);
        self.resolve(clause, &[axiom]).or_else(|| self.attempt(Form::Substitute, &[], &[axiom], clause))
    }

    fn substitute(&mut self, pairs: &[(Term, Term)], clause: &[Term], premises: &mut Vec<Step>) -> Option<Step> {
        let premise: Step = *premises.first()?;
        let args: Args = pairs.iter().filter(|pair| pair.0 != pair.1).flat_map(|pair| [pair.0, pair.1]).collect();
        let unchanged: Option<Step> = if args.is_empty() { self.resolve(clause, &[premise]) } else { None };
        unchanged.or_else(|| self.attempt(Form::Substitute, &args, &[premise], clause)).or_else(|| {
            premises.push(self.conclude(Form::Substitute, &args, &[premise])?);
            None
        })
    }

    /// The premise may spell the quantifier's body as several literals.
    fn generalize(&mut self, quantifier: Term, clause: &[Term], premises: &[Step]) -> Option<Step> {
        if let Some(step) = self.attempt(Form::Generalize, &[quantifier], premises.get(..1)?, clause) {
            return Some(step);
        }
        let body: Term = self.cx.terms.arg(quantifier, 0);
        let opened: Args = clause.iter().map(|&literal| if literal == quantifier { body } else { literal }).collect();
        let premise: Step = self.derive(&opened, premises)?;
        self.attempt(Form::Generalize, &[quantifier], &[premise], clause)
    }

    fn unproved(&self, step: Step, fault: &str) -> Failure {
        let show = |step: Step| -> String {
            let literals: Vec<String> =
                self.clause(step).iter().take(12).map(|&literal| self.cx.terms.show(literal)).collect();
            format!("[{:.MAX_SHOWN$}]", literals.join(", "))
        };
        let inference: &Inference = self.cx.proof.inference(step);
        let rule: String = format!("{:?}", inference.rule).chars().take_while(char::is_ascii_alphabetic).collect();
        let known = inference.premises.iter().copied().filter(|&premise| premise < step);
        let premises: String = known.take(6).map(|premise| format!("; premise {}", show(premise))).collect();
        Failure::Unproved(format!("the {} step {} {fault}{premises}", rule.to_lowercase(), show(step)))
    }

    pub(super) fn clause(&self, step: Step) -> &[Term] {
        &self.cx.proof.inference(step).clause
    }

    /// Keeps a step that is known to pass the kernel.
    pub(super) fn record(&mut self, form: Form, args: &[Term], premises: &[Step], clause: &[Term]) -> Step {
        let clause: Args = clause.iter().copied().filter(|&literal| literal != Term::FALSE).collect();
        self.cx.proof.step(Rule::Kernel(form, args.into()), &clause, premises)
    }

    /// The step, if the kernel accepts it.
    pub(super) fn attempt(&mut self, form: Form, args: &[Term], premises: &[Step], clause: &[Term]) -> Option<Step> {
        let clauses: SmallVec<[&[Term]; 1]> =
            premises.iter().map(|&step| &*self.cx.proof.inference(step).clause).collect();
        self.checker.check(&mut self.cx.terms, form, args, &clauses, clause).ok()?;
        drop(clauses);
        Some(self.record(form, args, premises, clause))
    }

    /// The step with the clause that the rule gives.
    pub(super) fn conclude(&mut self, form: Form, args: &[Term], premises: &[Step]) -> Option<Step> {
        let clauses: Vec<&[Term]> = premises.iter().map(|&step| &*self.cx.proof.inference(step).clause).collect();
        let clause: Args = self.checker.conclude(&mut self.cx.terms, form, args, &clauses).ok()?;
        Some(self.record(form, args, premises, &clause))
    }

    /// The one step for a rule without premises.
    pub(super) fn axiom(&mut self, form: Form, args: &[Term]) -> Option<Step> {
        let key: (Form, Args) = (form, Args::from_slice(args));
        if let Some(&known) = self.axioms.get(&key) {
            return known;
        }
        let step: Option<Step> = self.conclude(form, args, &[]);
        self.axioms.insert(key, step);
        step
    }

    pub(super) fn resolve(&mut self, clause: &[Term], premises: &[Step]) -> Option<Step> {
        let core: Vec<Step> = self.chain.find(&self.cx.terms, &self.cx.proof, clause, premises)?;
        Some(self.chain_step(clause, &core))
    }

    /// A premise that is a conflict by itself is part of the clause, and stands for it.
    fn chain_step(&mut self, clause: &[Term], core: &[Step]) -> Step {
        if let [only] = *core { only } else { self.record(Form::Resolution, &[], core, clause) }
    }

    pub(super) fn closes(&mut self, clause: &[Term], premises: &[Step], levels: usize) -> bool {
        let clauses: Vec<&[Term]> = premises.iter().map(|&step| &*self.cx.proof.inference(step).clause).collect();
        self.checker.closure.refutes(&mut self.cx.terms, &clauses, clause, levels)
    }

    pub(super) fn congruence(&mut self, clause: &[Term], premises: &[Step], levels: usize) -> Option<Step> {
        self.closes(clause, premises, levels).then(|| self.record(Form::Congruence, &[], premises, clause))
    }
}
