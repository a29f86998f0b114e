//! From formulas to clauses. Small conjunctions are distributed; large or shared ones get a name, defined in the
//! polarity of its use alone, so the clauses stay linear in the DAG.

use super::{BlockId, Clausifier, Draft, Target};
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Args, Map, Op, Quantifier, Set, Sort, Stop, Symbol, Term, Terms, deep};
use smallvec::smallvec;

/// Distribution may multiply one disjunction into this many clauses. The SAT core does better with fewer.
const MAX_PRODUCT: u32 = 16;
const MAX_GROUND_PRODUCT: u32 = 2;
/// Distribution copies no more literals than this.
const MAX_COPIED: usize = 12;
/// A formula with more atoms is unfolded once, and named where it occurs again.
const MAX_REPEATED_ATOMS: u32 = 8;
/// Up to this many Boolean variables of a quantifier are replaced by their values.
const MAX_BOOLEAN_VARIABLES: usize = 4;

/// What unfolding a formula without any naming would give.
#[derive(Clone, Copy)]
struct Measure {
    clauses: u32,
    negated_clauses: u32,
    atoms: u32,
}

impl Measure {
    fn negated(self) -> Self {
        Self { clauses: self.negated_clauses, negated_clauses: self.clauses, ..self }
    }

    fn and(self, other: Self) -> Self {
        Self {
            clauses: self.clauses.saturating_add(other.clauses),
            negated_clauses: self.negated_clauses.saturating_mul(other.negated_clauses),
            atoms: self.atoms.saturating_add(other.atoms),
        }
    }

    fn or(self, other: Self) -> Self {
        self.negated().and(other.negated()).negated()
    }

    fn choice(guard: Self, then: Self, otherwise: Self) -> Self {
        let clauses = |then: Self, otherwise: Self| -> Self { guard.negated().or(then).and(guard.or(otherwise)) };
        Self { negated_clauses: clauses(then.negated(), otherwise.negated()).clauses, ..clauses(then, otherwise) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Name {
    pub(super) atom: Term,
    /// Concludes that the name is equivalent to the formula.
    pub(super) step: Step,
    /// The block that defines its negative and its positive use.
    blocks: [Option<BlockId>; 2],
}

#[derive(Default)]
pub(super) struct Formulas {
    measures: Map<Term, Measure>,
    unfolded: Set<Term>,
    names: Map<Term, Name>,
    /// For a universal formula, what its negation becomes.
    skolemized: Map<Term, (Term, Step)>,
}

impl Formulas {
    fn measure(&mut self, terms: &Terms, formula: Term) -> Measure {
        if !is_compound(terms, formula) {
            return Measure { clauses: 1, negated_clauses: 1, atoms: 1 };
        }
        if let Some(&known) = self.measures.get(&formula) {
            return known;
        }
        let args: &[Term] = terms.args(formula);
        let mut part = |position: usize| -> Measure { deep(|| self.measure(terms, args[position])) };
        let measure: Measure = match terms.op(formula) {
            Op::Not => part(0).negated(),
            Op::And => (1..args.len()).fold(part(0), |all, position| all.and(part(position))),
            Op::Or => (1..args.len()).fold(part(0), |all, position| all.or(part(position))),
            Op::Ite => Measure::choice(part(0), part(1), part(2)),
            Op::Eq => Measure::choice(part(0), part(1), part(1).negated()),
            Op::Distinct => {
                let pairs: u32 = (args.len() as u32).saturating_mul(args.len() as u32 - 1) / 2;
                Measure { clauses: pairs, negated_clauses: 1, atoms: pairs }
            }
            _ => {
                let body: Measure = part(0);
                Measure { clauses: body.clauses.saturating_mul(1 << boolean_variables(terms, formula)), ..body }
            }
        };
        self.measures.insert(formula, measure);
        measure
    }

    /// Whether unfolding the formula would repeat a large piece of work.
    fn is_repeated(&mut self, terms: &Terms, formula: Term) -> bool {
        self.unfolded.contains(&formula) && self.measure(terms, formula).atoms > MAX_REPEATED_ATOMS
    }

    fn skolemize(&mut self, cx: &mut Context, formula: Term, quantifier: &Quantifier) -> (Term, Step) {
        *self.skolemized.entry(formula).or_insert_with(|| {
            let witness = |&var: &Term| -> Term {
                let sort: Sort = cx.terms.sort(var);
                fresh_over(&mut cx.terms, "sk", &[formula], sort)
            };
            let witnesses: Vec<Term> = quantifier.vars.iter().map(witness).collect();
            let body: Term = cx.terms.substitute(quantifier.body, &quantifier.vars, &witnesses);
            let negated: Term = cx.terms.not(body);
            (negated, cx.proof.step(Rule::Skolem(witnesses), &[formula, negated], &[]))
        })
    }
}

/// A new symbol applied to the free variables of some terms.
pub(super) fn fresh_over(terms: &mut Terms, prefix: &str, over: &[Term], sort: Sort) -> Term {
    let mut vars: Args = over.iter().flat_map(|&term| terms.free_vars(term)).copied().collect();
    vars.sort_unstable();
    vars.dedup();
    let params: Vec<Sort> = vars.iter().map(|&var| terms.sort(var)).collect();
    let symbol: Symbol = terms.fresh_symbol(prefix, &params, sort);
    terms.app(symbol, &vars)
}

fn is_compound(terms: &Terms, formula: Term) -> bool {
    match terms.op(formula) {
        Op::True | Op::False => false,
        Op::Forall(_) | Op::Distinct => true,
        _ => terms.is_connective(formula),
    }
}

/// How many of a quantifier's variables are replaced by `true` and `false`.
fn boolean_variables(terms: &Terms, formula: Term) -> usize {
    let Op::Forall(count) = terms.op(formula) else { return 0 };
    let vars: &[Term] = &terms.args(formula)[1..=count as usize];
    vars.iter().filter(|&&var| terms.sort(var) == Sort::BOOL).count().min(MAX_BOOLEAN_VARIABLES)
}

/// The body of a universal formula with variables that are not `taken`, and the bits of `truths` for Boolean ones.
fn instance(cx: &mut Context, formula: Term, taken: &mut Set<Term>, truths: usize) -> (Term, Step) {
    let Some(Quantifier { vars, body, .. }) = cx.terms.as_quantifier(formula) else { return (formula, Step::NONE) };
    let mut bits = (0..boolean_variables(&cx.terms, formula)).map(|bit| Term::truth(truths >> bit & 1 == 1));
    let mut values: Vec<Term> = vec![];
    for &var in &vars {
        let sort: Sort = cx.terms.sort(var);
        let truth: Option<Term> = if sort == Sort::BOOL { bits.next() } else { None };
        values.push(truth.unwrap_or_else(|| if taken.insert(var) { var } else { cx.terms.fresh_var(sort) }));
    }
    let body: Term = if values[..] == vars[..] { body } else { cx.terms.substitute(body, &vars, &values) };
    let negated: Term = cx.terms.not(formula);
    (body, cx.proof.step(Rule::Instance(values), &[negated, body], &[]))
}

/// The step that concludes `¬formula ∨ parts`.
fn unfolding(cx: &mut Context, formula: Term, parts: &[Term]) -> Step {
    if !cx.proof.on() {
        return Step::NONE;
    }
    let clause: Vec<Term> = [&[cx.terms.not(formula)], parts].concat();
    cx.proof.step(Rule::Connective, &clause, &[])
}

/// The equations between any two arguments of a `distinct`.
fn equations(cx: &mut Context, args: &[Term]) -> Result<Vec<Term>, Stop> {
    let mut all: Vec<Term> = vec![];
    for (position, &right) in args.iter().enumerate() {
        cx.budget.poll()?;
        all.extend(args[..position].iter().map(|&left| cx.terms.eq(left, right)));
    }
    Ok(all)
}

/// The disjunctions whose conjunction a formula is, each with the step that unfolds the formula to it.
fn conjuncts(cx: &mut Context, formula: Term, taken: &mut Set<Term>) -> Result<Vec<(Args, Step)>, Stop> {
    let (atom, positive) = cx.terms.atom_of(formula);
    let args: Args = cx.terms.copy_args(atom);
    let cases: Vec<Args> = match cx.terms.op(atom) {
        Op::Forall(_) => {
            let instances =
                (0..1 << boolean_variables(&cx.terms, atom)).map(|truths| instance(cx, atom, taken, truths));
            return Ok(instances.map(|(body, step)| (smallvec![body], step)).collect());
        }
        Op::Distinct => equations(cx, &args)?.into_iter().map(|equal| smallvec![cx.terms.not(equal)]).collect(),
        Op::Ite | Op::Eq => {
            let otherwise: Term = args.get(2).copied().unwrap_or_else(|| cx.terms.not(args[1]));
            let (then, otherwise) = (cx.terms.literal(args[1], positive), cx.terms.literal(otherwise, positive));
            vec![smallvec![cx.terms.not(args[0]), then], smallvec![args[0], otherwise]]
        }
        _ => args.iter().map(|&arg| smallvec![cx.terms.literal(arg, positive)]).collect(),
    };
    Ok(cases.into_iter().map(|case| (case.clone(), unfolding(cx, formula, &case))).collect())
}

/// A draft with its disjunctions and quantifiers opened.
#[derive(Default)]
struct Opened {
    literals: Vec<Term>,
    conjunctions: Vec<Term>,
    premises: Vec<Step>,
    variables: Set<Term>,
}

impl Clausifier {
    /// Takes a draft one step further: to a clause, or to simpler drafts.
    pub(super) fn expand(&mut self, cx: &mut Context, draft: Draft) -> Result<(), Stop> {
        if let [only] = draft.formulas[..]
            && !is_compound(&cx.terms, cx.terms.atom_of(only).0)
        {
            self.flatten(cx, &draft);
            return Ok(());
        }
        let Some(mut opened) = self.open(cx, &draft)? else { return Ok(()) };
        self.name_conjunctions(cx, &draft, &mut opened);
        let Opened { literals, mut conjunctions, premises, mut variables } = opened;
        let target: Target = draft.target;
        let formulas: Vec<Term> = [&literals[..], &conjunctions].concat();
        let step: Step =
            if premises.len() == 1 { draft.step } else { target.step(cx, Rule::Resolution, &formulas, &premises) };
        let next = Draft { formulas, step, target, defines: draft.defines };
        if next.is_ground(&cx.terms) && !draft.is_ground(&cx.terms) {
            self.enqueue(&cx.terms, next);
            return Ok(());
        }
        let Some(conjunction) = conjunctions.pop() else {
            self.flatten(cx, &next);
            return Ok(());
        };
        if next.formulas.len() == 1 && cx.terms.op(conjunction) == Op::Distinct && cx.terms.is_closed(conjunction) {
            self.add_distinct(cx, conjunction, step, target);
            return Ok(());
        }
        self.formulas.unfolded.insert(conjunction);
        for (case, unfolded) in conjuncts(cx, conjunction, &mut variables)? {
            let formulas: Vec<Term> = [&literals[..], &conjunctions, &case].concat();
            let step: Step = target.step(cx, Rule::Resolution, &formulas, &[unfolded, step]);
            self.enqueue(&cx.terms, Draft { formulas, step, target, defines: None });
        }
        Ok(())
    }

    /// Nothing if the draft is a tautology.
    fn open(&mut self, cx: &mut Context, draft: &Draft) -> Result<Option<Opened>, Stop> {
        let mut opened = Opened { premises: vec![draft.step], ..Opened::default() };
        opened.variables.extend(draft.formulas.iter().flat_map(|&formula| cx.terms.free_vars(formula)));
        let mut signs: Map<Term, bool> = Map::default();
        let mut stack: Vec<Term> = draft.formulas.iter().rev().copied().collect();
        while let Some(formula) = stack.pop() {
            let (atom, positive) = cx.terms.atom_of(formula);
            match signs.insert(atom, positive) {
                Some(sign) if sign != positive => return Ok(None),
                None if formula == Term::TRUE => return Ok(None),
                None if formula != Term::FALSE => {}
                _ => continue,
            }
            if !is_compound(&cx.terms, atom) {
                opened.literals.push(formula);
            } else if draft.defines != Some(formula) && self.formulas.is_repeated(&cx.terms, formula) {
                self.stand_in(cx, formula, draft.target, &mut opened);
            } else if let Some((parts, step)) = self.disjuncts(cx, formula, &mut opened.variables)? {
                self.formulas.unfolded.insert(formula);
                opened.premises.push(step);
                stack.extend(parts.into_iter().rev());
            } else {
                opened.conjunctions.push(formula);
            }
        }
        opened.premises.reverse();
        Ok(Some(opened))
    }

    /// The parts of a formula that is a disjunction, with the step that unfolds it.
    fn disjuncts(
        &mut self,
        cx: &mut Context,
        formula: Term,
        variables: &mut Set<Term>,
    ) -> Result<Option<(Vec<Term>, Step)>, Stop> {
        let (atom, positive) = cx.terms.atom_of(formula);
        let args: Args = cx.terms.copy_args(atom);
        let parts: Vec<Term> = match (cx.terms.op(atom), positive) {
            (Op::Or, true) | (Op::And, false) => args.iter().map(|&arg| cx.terms.literal(arg, positive)).collect(),
            (Op::Distinct, false) => equations(cx, &args)?,
            (Op::Distinct, true) if args.iter().collect::<Set<&Term>>().len() < args.len() => {
                let negated: Term = cx.terms.not(atom);
                return Ok(Some((vec![], cx.proof.step(Rule::Congruence, &[negated], &[]))));
            }
            (Op::Forall(_), true) if boolean_variables(&cx.terms, atom) == 0 => {
                let (body, step) = instance(cx, atom, variables, 0);
                return Ok(Some((vec![body], step)));
            }
            (Op::Forall(_), false) => {
                let quantifier: Option<Quantifier> = cx.terms.as_quantifier(atom);
                let found: Option<(Term, Step)> = quantifier.map(|parts| self.formulas.skolemize(cx, atom, &parts));
                return Ok(found.map(|(body, step)| (vec![body], step)));
            }
            _ => return Ok(None),
        };
        let step: Step = unfolding(cx, formula, &parts);
        Ok(Some((parts, step)))
    }

    /// Names the conjunctions that would multiply the clause too much.
    fn name_conjunctions(&mut self, cx: &mut Context, draft: &Draft, opened: &mut Opened) {
        let count: usize = opened.conjunctions.len();
        let copied: usize = (opened.literals.len() + count).saturating_sub(1);
        if count == 1 && copied <= 1 {
            return;
        }
        let limit: u32 = if opened.variables.is_empty() { MAX_GROUND_PRODUCT } else { MAX_PRODUCT };
        let mut product: u32 = 1;
        for conjunction in std::mem::take(&mut opened.conjunctions) {
            let larger: u32 = product.saturating_mul(self.formulas.measure(&cx.terms, conjunction).clauses);
            if larger <= limit && copied <= MAX_COPIED {
                product = larger;
                opened.conjunctions.push(conjunction);
            } else {
                self.stand_in(cx, conjunction, draft.target, opened);
            }
        }
    }

    /// Puts a name in the place of a formula.
    fn stand_in(&mut self, cx: &mut Context, formula: Term, user: Target, opened: &mut Opened) {
        let (atom, positive) = cx.terms.atom_of(formula);
        let name: Name = self.name_formula(cx, atom, positive, user);
        let literal: Term = cx.terms.literal(name.atom, positive);
        opened.literals.push(literal);
        let negated: Term = cx.terms.not(formula);
        opened.premises.push(cx.proof.step(Rule::Congruence, &[negated, literal], &[name.step]));
    }

    /// The formula's name, with a definition in `user`'s reach that lets it stand for the formula under this sign.
    pub(super) fn name_formula(&mut self, cx: &mut Context, formula: Term, positive: bool, user: Target) -> Name {
        let mut name: Name = self.formulas.names.get(&formula).copied().unwrap_or_else(|| {
            let atom: Term = fresh_over(&mut cx.terms, "def", &[formula], Sort::BOOL);
            let equivalence: Term = cx.terms.eq(atom, formula);
            let step: Step = cx.proof.step(Rule::Definition { name: atom, meaning: formula }, &[equivalence], &[]);
            Name { atom, step, blocks: [None; 2] }
        });
        let block: BlockId = name.blocks[usize::from(positive)].unwrap_or_else(|| {
            let target: Target = self.side_target(user, false);
            let formulas: Vec<Term> = vec![cx.terms.literal(name.atom, !positive), cx.terms.literal(formula, positive)];
            let step: Step = cx.proof.step(Rule::Congruence, &formulas, &[name.step]);
            self.enqueue(&cx.terms, Draft { defines: Some(formulas[1]), formulas, step, target });
            target.block
        });
        name.blocks[usize::from(positive)] = Some(block);
        self.formulas.names.insert(formula, name);
        self.need(user.block, block);
        name
    }
}
