//! Clause splitting through the SAT core, after Voronkov's AVATAR.
//!
//! A clause whose components share no variable becomes a clause of the SAT core. One component that is true in the
//! core's model is assumed, and the clause stays frozen under it. An empty clause is the case with no component: it
//! forces a new model. Components that no clause asks for are never assumed.

use super::assumptions::{Assumption, Meaning, Support};
use super::bank::{Bank, Node};
use super::clause::{Clause, Literal, Literals, Ticket, variables};
use super::prover::{End, Prover, TICKS_PER_STEP};
use super::strategy::Splitting;
use super::unify::Parent;
use crate::engine::Effort;
use crate::engine::sat::{Lit, Outcome, Sat};
use crate::evidence::{Context, Reason, Step};
use crate::logic::{Map, Set, Term};
use smallvec::SmallVec;

/// A longer clause is split under every strategy.
const MAX_UNSPLIT: usize = 24;

#[derive(Default)]
pub(super) struct Splitter {
    pub(super) sat: Sat,
    pub(super) needs_model: bool,
    of_branch_atom: Map<Term, Lit>,
    /// A ground atom's assumptions, the negative one first.
    of_ground_atom: Map<(Node, Node), [Assumption; 2]>,
    of_component: Map<Literals, Assumption>,
    clauses: Set<SmallVec<[Lit; 6]>>,
    /// The components that hold, each with the clause that asked for it.
    assumed: Vec<(Assumption, Ticket)>,
}

impl Splitter {
    pub(super) fn is_idle(&self) -> bool {
        self.clauses.is_empty()
    }
}

/// A component of a clause.
pub(super) struct Part {
    pub(super) assumption: Assumption,
    /// As they are in the clause.
    pub(super) literals: Literals,
    /// From their variables to those of the assumption.
    pub(super) renaming: Vec<(Node, Node)>,
}

fn components(bank: &Bank, literals: &[Literal]) -> Vec<Literals> {
    let mut ground: Vec<Literals> = vec![];
    let mut open: Vec<(u32, Literals)> = vec![];
    for &literal in literals {
        let mut joined: (u32, Literals) = (literal.variable_mask(bank), Literals::from_slice(&[literal]));
        if joined.0 == 0 {
            ground.push(joined.1);
            continue;
        }
        for (mask, others) in open.extract_if(.., |other| other.0 & literal.variable_mask(bank) != 0) {
            joined.0 |= mask;
            joined.1.extend(others);
        }
        open.push(joined);
    }
    ground.into_iter().chain(open.into_iter().map(|component| component.1)).collect()
}

impl Prover {
    pub(super) fn is_splittable(&self, ticket: Ticket) -> bool {
        let literals: &[Literal] = &self.store[ticket].literals;
        if literals.len() <= if self.strategy.splitting == Splitting::Never { MAX_UNSPLIT } else { 1 } {
            return false;
        }
        let masks = || literals.iter().map(|literal| literal.variable_mask(&self.bank));
        let grow = |reached: u32| masks().fold(reached, |all, mask| if all & mask == 0 { all } else { all | mask });
        let mut reached: u32 = literals[0].variable_mask(&self.bank);
        while grow(reached) != reached {
            reached = grow(reached);
        }
        masks().any(|mask| mask & reached == 0)
    }

    /// Lets a clause wait for its split. Those about the lowest constants go first, which follows a program's steps.
    pub(super) fn postpone(&mut self, ticket: Ticket) {
        fn height(bank: &Bank, node: Node) -> u32 {
            let own = || bank.functor(node).map_or(0, |functor| bank.signature(functor).rating.rank as u32);
            bank.args(node).iter().map(|&arg| height(bank, arg)).max().unwrap_or_else(own)
        }
        self.expose(ticket);
        let sides = self.store[ticket].literals.iter().flat_map(|literal| [literal.left, literal.right]);
        let key: u32 = sides.map(|side| height(&self.bank, side)).max().unwrap_or(0);
        self.waiting.push(&self.store, key, ticket);
    }

    pub(super) fn split(&mut self, cx: &mut Context, ticket: Ticket) {
        let ticket: Ticket = self.store.renew(ticket);
        self.counters.splits += 1;
        self.bank.ticks += 40 * (1 + self.store[ticket].literals.len() as u64);
        let found: Vec<Literals> = components(&self.bank, &self.store[ticket].literals);
        let parts: Vec<Part> = found.into_iter().map(|literals| self.part(cx, literals)).collect();
        let mut lits: SmallVec<[Lit; 6]> = parts.iter().map(|part| self.lit(cx, part.assumption)).collect();
        let support: Support = self.store[ticket].support.clone();
        lits.extend(support.assumptions.iter().map(|&assumption| !self.lit(cx, assumption)));
        lits.sort_unstable();
        if !self.splitter.clauses.contains(&lits) {
            let step: Step = self.justify_split(cx, ticket, &parts);
            self.splitter.sat.add_clause(&lits, step);
            self.splitter.clauses.insert(lits);
        }
        let Some(chosen) = self.choose(&parts) else {
            self.splitter.needs_model = true;
            return self.passive.push_urgent(ticket);
        };
        self.guard = Support::of(chosen);
        self.freeze(ticket);
        if !self.assumptions[chosen].holds {
            self.assume_component(chosen, ticket);
        }
        if self.strategy.splitting == Splitting::Last {
            parts.iter().for_each(|part| self.exclude(part.literals[0], ticket));
        }
    }

    /// Assumes the negation of a literal on constants that the model makes false. It is cut from the other clauses
    /// then, which keeps their splits from visiting the same case under other names.
    fn exclude(&mut self, literal: Literal, asker: Ticket) {
        if let Some(opposite) = self.opposite(literal).filter(|_| literal.size(&self.bank) == 2)
            && !self.assumptions[opposite].holds
            && self.assumptions[opposite].lit.is_some_and(|lit| self.splitter.sat.is_true(lit))
        {
            self.assume_component(opposite, asker);
        }
    }

    fn opposite(&self, literal: Literal) -> Option<Assumption> {
        self.splitter.of_ground_atom.get(&literal.atom()).map(|both| both[usize::from(!literal.positive)])
    }

    /// A component that holds already, or else one that the model allows. An equation between constants comes first,
    /// since it leaves the fewest cases.
    fn choose(&self, parts: &[Part]) -> Option<Assumption> {
        let rating = |part: &&Part| -> Option<(bool, bool, bool)> {
            let entry = &self.assumptions[part.assumption];
            let first: Literal = part.literals[0];
            let opposite: Option<Assumption> = self.opposite(first);
            let value: Option<bool> = self.splitter.sat.value(entry.lit?);
            let is_excluded: bool = value == Some(false) || opposite.is_some_and(|other| self.assumptions[other].holds);
            let merges: bool = first.positive && first.size(&self.bank) == 2 && first.right != Node::TRUE;
            (!is_excluded).then_some((!entry.holds, value.is_none(), !merges))
        };
        parts.iter().filter(|part| rating(part).is_some()).min_by_key(rating).map(|part| part.assumption)
    }

    fn assume_component(&mut self, assumption: Assumption, asker: Ticket) {
        let entry = &mut self.assumptions[assumption];
        let (Meaning::Component(literals), Some(lit)) = (&entry.meaning, entry.lit) else { return };
        let Clause { age, goal, .. } = self.store[asker];
        let mut clause =
            Clause { literals: literals.clone(), support: Support::of(assumption), age, goal, ..Clause::default() };
        entry.holds = true;
        clause.record = self.journal.component(&clause);
        self.splitter.sat.prefer(lit);
        self.splitter.assumed.push((assumption, asker));
        let ticket: Ticket = self.store.add(clause);
        self.passive.push_urgent(ticket);
    }

    /// Finds a component's assumption, which its variants share.
    fn part(&mut self, cx: &mut Context, mut literals: Literals) -> Part {
        if let [literal] = literals[..]
            && literal.is_ground(&self.bank)
        {
            let both: [Assumption; 2] =
                self.splitter.of_ground_atom.get(&literal.atom()).copied().unwrap_or_else(|| {
                    let signed =
                        |positive: bool| Literals::from_slice(&[Literal::new(literal.left, literal.right, positive)]);
                    let lit: Lit = self.new_lit(cx, &signed(true));
                    [false, true]
                        .map(|sign| self.assumptions.declare(Meaning::Component(signed(sign)), Some(lit.signed(sign))))
                });
            self.splitter.of_ground_atom.insert(literal.atom(), both);
            return Part { assumption: both[usize::from(literal.positive)], literals, renaming: vec![] };
        }
        let Self { bank, unifier, .. } = self;
        literals.sort_by_key(|literal| (literal.size(bank), bank.functor(literal.left), literal.positive));
        unifier.reset();
        let mut rename = |bank: &mut Bank, node: Node| -> Node { unifier.instance(bank, node, Parent::First) };
        let normal: Literals = literals.iter().map(|literal| literal.map(|side| rename(bank, side))).collect();
        let renaming: Vec<(Node, Node)> =
            variables(bank, &literals).into_iter().map(|var| (var, rename(bank, var))).collect();
        let assumption: Assumption = self.splitter.of_component.get(&normal).copied().unwrap_or_else(|| {
            let lit: Lit = self.new_lit(cx, &normal);
            self.assumptions.declare(Meaning::Component(normal.clone()), Some(lit))
        });
        self.splitter.of_component.insert(normal, assumption);
        Part { assumption, literals, renaming }
    }

    fn new_lit(&mut self, cx: &mut Context, component: &[Literal]) -> Lit {
        let atom: Term = if cx.proof.on() { self.closure(&mut cx.terms, component) } else { Term::TRUE };
        self.splitter.sat.new_var(atom)
    }

    fn lit(&mut self, cx: &Context, assumption: Assumption) -> Lit {
        let entry = &mut self.assumptions[assumption];
        if let (None, &Meaning::Branch(formula)) = (entry.lit, &entry.meaning) {
            let (atom, positive) = cx.terms.atom_of(formula);
            let Splitter { of_branch_atom, sat, .. } = &mut self.splitter;
            entry.lit = Some(of_branch_atom.entry(atom).or_insert_with(|| sat.new_var(atom)).signed(positive));
        }
        entry.lit.unwrap_or(Lit::TRUE)
    }

    /// Asks the SAT core for a model of the branch, and retracts the components that are false in it.
    pub(super) fn find_model(&mut self, cx: &mut Context, deadline: u64) -> Result<Option<End>, Reason> {
        let branch: Vec<Lit> =
            self.loaded.branch.iter().filter_map(|part| self.assumptions[part.assumption].lit).collect();
        let sat: &mut Sat = &mut self.splitter.sat;
        let before: u64 = sat.counters.ticks;
        let outcome: Outcome = sat.solve(cx, &branch, Effort(1 + (deadline - self.bank.ticks) / TICKS_PER_STEP));
        self.bank.ticks += (sat.counters.ticks - before) / 2 + self.splitter.assumed.len() as u64;
        match outcome {
            Outcome::Unknown(reason) => return Err(reason),
            Outcome::Unsat { core, step } => {
                return Ok(Some(End::Refuted { used: sat.formulas(&mut cx.terms, &core), step }));
            }
            Outcome::Sat => self.splitter.needs_model = false,
        }
        self.splitter.assumed.retain(|&(assumption, _)| {
            let stays: bool = self.assumptions[assumption].lit.is_some_and(|lit| sat.is_true(lit));
            if !stays {
                self.assumptions.retract(assumption);
            }
            stays
        });
        self.settle();
        Ok(None)
    }

    /// Retracts the components that only clauses of an earlier branch asked for.
    pub(super) fn drop_orphans(&mut self) {
        for (assumption, asker) in std::mem::take(&mut self.splitter.assumed) {
            if self.store.is_current(asker) {
                self.splitter.assumed.push((assumption, asker));
            } else {
                self.assumptions.retract(assumption);
                self.settle();
            }
        }
    }
}
