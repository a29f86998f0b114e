//! From matches to candidates to instances, and the choice of which to make next.

use super::super::egraph::{Egraph, Node};
use super::super::relevancy::{Goal, Task};
use super::super::solver::{Lineage, Solver};
use super::index::{Trigger, TriggerId};
use super::matcher::{Matcher, Row};
use super::{Axiom, AxiomData, Candidate, GENERATION, Instance, InstanceData, Quantifiers, Tuple, Undo};
use super::{boundaries, triggers};
use crate::engine::sat::Lit;
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Args, Map, Op, Term, Terms};
use crate::prepare::simplify::Linear;
use smallvec::SmallVec;

/// Matches beyond this many in one branch are dropped, which bounds the memory that they take.
const MAX_CANDIDATES: usize = 400_000;
/// The work after which a trigger gets no more terms in one round of matching, so that it cannot starve the others.
const WORK_PER_TRIGGER: u64 = 100_000;
/// The instances made between two rounds of propagation.
const BATCH: usize = 200;
/// An axiom's candidates cost a generation more each time that its instances in play double beyond this number.
const CROWD: u32 = 64;

/// The same for tuples of the same classes. A collision only loses an instance.
pub(super) fn digest(egraph: &Egraph, axiom: Axiom, tuple: &[Node]) -> u64 {
    let mix = |hash: u64, word: usize| (hash.rotate_left(29) ^ word as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    tuple.iter().fold(mix(1, axiom.index()), |hash, &node| mix(hash, egraph.root(node).index()))
}

impl Quantifiers {
    pub(in super::super) fn add(&mut self, terms: &Terms, formula: Term, lit: Lit, lineage: Lineage) -> Option<Axiom> {
        let quantifier = terms.as_quantifier(formula)?;
        let weight: u32 = terms
            .label(formula)
            .and_then(|label| label.weight)
            .map_or(GENERATION, |weight| (weight.min(1000) * GENERATION).max(1));
        let (vars, body) = (quantifier.vars, quantifier.body);
        self.axioms.push(AxiomData {
            formula,
            lit,
            vars,
            body,
            weight,
            lineage,
            triggers: None,
            points: vec![],
            skolemized: None,
            active: false,
            live: 0,
        });
        Some(Axiom::at(self.axioms.len() - 1))
    }

    /// False if a candidate with these classes is known.
    pub(super) fn propose(&mut self, egraph: &Egraph, candidate: Candidate) -> bool {
        let digest: u64 = digest(egraph, candidate.axiom, &candidate.tuple);
        let is_new: bool = self.candidates.len() < MAX_CANDIDATES && self.seen.insert(digest);
        if is_new {
            self.undo.push(Undo::Seen(digest));
            self.candidates.push(candidate);
        }
        is_new
    }

    /// What a candidate costs now. A crowded axiom waits, so that it cannot starve the others.
    fn price(&self, position: usize) -> u32 {
        let candidate: &Candidate = &self.candidates[position];
        candidate.cost + GENERATION * (1 + self.axioms[candidate.axiom.index()].live / CROWD).ilog2()
    }

    fn eager_limit(&self) -> u32 {
        self.limit.clamp(self.tactic.first_eager * GENERATION, self.tactic.last_eager.saturating_mul(GENERATION))
    }
}

impl Solver {
    pub(in super::super) fn assert_universal(&mut self, cx: &mut Context, axiom: Axiom) {
        let data: &mut AxiomData = &mut self.quantifiers.axioms[axiom.index()];
        if std::mem::replace(&mut data.active, true) {
            return;
        }
        if let (None, Some(quantifier)) = (&data.triggers, cx.terms.as_quantifier(data.formula)) {
            let choices = triggers::choose(&cx.terms, &quantifier, self.quantifiers.tactic.liberal);
            let compiled: Vec<TriggerId> =
                choices.iter().filter_map(|choice| self.compile(cx, axiom, choice)).collect();
            let data: &mut AxiomData = &mut self.quantifiers.axioms[axiom.index()];
            if compiled.is_empty() {
                data.points = boundaries::points(&mut cx.terms, &quantifier.vars, quantifier.body);
            }
            data.triggers = Some(compiled);
            self.sat.counters.ticks += 1000;
        }
        self.quantifiers.undo.push(Undo::Active(axiom));
        self.quantifiers.new_axioms.push(axiom);
        let triggers = self.quantifiers.axioms[axiom.index()].triggers.iter().flatten();
        let grounds: Vec<Node> =
            triggers.flat_map(|trigger| &self.quantifiers.index.triggers[trigger.index()].grounds).copied().collect();
        grounds.into_iter().for_each(|ground| self.activate(cx, ground));
        self.propose_points(cx, axiom);
    }

    fn propose_points(&mut self, cx: &mut Context, axiom: Axiom) {
        let AxiomData { ref points, lineage, weight, .. } = self.quantifiers.axioms[axiom.index()];
        let cost: u32 = lineage.generation + weight + GENERATION;
        for point in points.clone() {
            self.sat.counters.ticks += 100;
            self.lineage = Lineage { generation: cost, ..lineage };
            let node = |&value: &Term| -> Node {
                let value: Term = self.simplifier.term(cx, value);
                self.node(cx, value)
            };
            let tuple: Tuple = point.iter().map(node).collect();
            self.quantifiers.propose(&self.egraph, Candidate { axiom, tuple, cost, cause: Node::TRUE, done: false });
        }
    }

    pub(in super::super) fn skolemize(&mut self, cx: &mut Context, axiom: Axiom) {
        let AxiomData { formula, lit, vars, body, skolemized, .. } = self.quantifiers.axioms[axiom.index()].clone();
        let goals: Vec<Goal> = skolemized.unwrap_or_else(|| {
            let witnesses: Vec<Term> =
                vars.iter().map(|&var| cx.terms.fresh_constant("sk", cx.terms.sort(var))).collect();
            let instance: Term = cx.terms.substitute(body, &vars, &witnesses);
            let counterexample: Term = cx.terms.not(instance);
            let step: Step = cx.proof.step(Rule::Skolem(witnesses), &[formula, counterexample], &[]);
            let (counterexample, step) = self.simplifier.literal(cx, &[formula], counterexample, step);
            self.add_formula(cx, lit, counterexample, step)
        });
        self.relevancy.agenda.extend(goals.iter().map(|&goal| Task::Open(goal)));
        self.quantifiers.axioms[axiom.index()].skolemized = Some(goals);
    }

    /// Matches the new axioms against all terms, and all axioms against the terms that are new or touched.
    pub(super) fn match_changes(&mut self, cx: &mut Context) {
        let (quantifiers, egraph) = (&mut self.quantifiers, &self.egraph);
        if quantifiers.new_axioms.is_empty()
            && quantifiers.touched.is_empty()
            && quantifiers.matched == egraph.active_nodes().len()
        {
            return;
        }
        let mut touched: Vec<Node> = std::mem::take(&mut quantifiers.touched);
        let mut matcher = Matcher::new(egraph, &quantifiers.index, quantifiers.horizon);
        matcher.work += quantifiers.index.climb(egraph, &mut touched) / 4;
        touched
            .extend(&egraph.active_nodes()[std::mem::replace(&mut quantifiers.matched, egraph.active_nodes().len())..]);
        let mut found: Vec<(TriggerId, Row)> = vec![];
        let mut spent: Map<TriggerId, u64> = Map::default();
        let mut run = |id: TriggerId, part: usize, node: Node| {
            let (trigger, before) = (&quantifiers.index.triggers[id.index()], matcher.work);
            let spent: Option<&mut u64> = (trigger.parts.len() > 1).then(|| spent.entry(id).or_default());
            if spent.as_ref().is_none_or(|spent| **spent < WORK_PER_TRIGGER) {
                found.extend(matcher.matches(trigger, part, node).into_iter().map(|row| (id, row)));
                spent.into_iter().for_each(|spent| *spent += matcher.work - before);
            }
        };
        for axiom in quantifiers.new_axioms.drain(..) {
            for &id in quantifiers.axioms[axiom.index()].triggers.iter().flatten() {
                let parts = quantifiers.index.triggers[id.index()]
                    .parts
                    .iter()
                    .map(|part| egraph.with_head(quantifiers.index.patterns[part.index()].head));
                if let Some((part, nodes)) = parts.enumerate().min_by_key(|(_, nodes)| nodes.len()) {
                    nodes.iter().for_each(|&node| run(id, part, node));
                }
            }
        }
        let mut entries: Vec<(TriggerId, usize)> = vec![];
        for &node in touched
            .iter()
            .filter(|&&node| egraph.is_representative(node) && egraph.shape(node).generation <= quantifiers.horizon)
            .take_while(|_| cx.budget.poll().is_ok())
        {
            quantifiers.index.entries_for(egraph, node, &mut entries);
            self.sat.counters.ticks += 4 + entries.len() as u64;
            for (id, part) in entries.drain(..) {
                if quantifiers.axioms[quantifiers.index.triggers[id.index()].axiom.index()].active {
                    run(id, part, node);
                }
            }
        }
        self.sat.counters.ticks += 3 * matcher.work + 10 * found.len() as u64;
        for (id, row) in found {
            if let Some(candidate) = self.candidate(cx, id, row) {
                self.quantifiers.propose(&self.egraph, candidate);
            }
        }
    }

    fn candidate(&mut self, cx: &mut Context, id: TriggerId, mut row: Row) -> Option<Candidate> {
        let Trigger { axiom, penalty, ref slots, .. } = self.quantifiers.index.triggers[id.index()];
        let AxiomData { weight, lineage, ref vars, .. } = self.quantifiers.axioms[axiom.index()];
        let (arity, mut cost) =
            (vars.len(), self.egraph.shape(row.newest).generation.max(lineage.generation) + weight + penalty);
        if slots.len() > arity {
            self.lineage = Lineage { generation: cost, ..self.lineage_of(row.newest) };
            cost += self.settle_sums(cx, &slots.clone(), &mut row)?;
        }
        let tuple: Tuple = (0..arity).map(|slot| row.get(slot)).collect::<Option<Tuple>>()?;
        Some(Candidate { axiom, tuple, cost, cause: row.newest, done: false })
    }

    /// Solves each sum of a trigger for its unbound variable. A sum that has none, and is not known to equal the
    /// term in its place, adds to the cost, which is returned.
    fn settle_sums(&mut self, cx: &mut Context, slots: &[Term], row: &mut Row) -> Option<u32> {
        let mut surcharge: u32 = 0;
        row.slots.resize(slots.len(), None);
        for (slot, &sum) in slots.iter().enumerate() {
            if matches!(cx.terms.op(sum), Op::Var(_)) {
                continue;
            }
            self.sat.counters.ticks += 100;
            let bound = slots.iter().zip(&row.slots).filter(|(term, _)| cx.terms.free_vars(sum).contains(term));
            let (vars, values): (Args, Args) =
                bound.filter_map(|(&var, node)| Some((var, self.egraph.term((*node)?)))).unzip();
            let (instance, matched) = (cx.terms.substitute(sum, &vars, &values), row.get(slot)?);
            let mut gap = Linear::difference(&cx.terms, instance, self.egraph.term(matched));
            if let Some(at) = gap.parts.iter().position(|part| matches!(cx.terms.op(part.0), Op::Var(_))) {
                let (var, factor) = gap.parts.remove(at);
                let sort = cx.terms.sort(var);
                let rest: Term = gap.to_term(&mut cx.terms, sort);
                let solution: Term = cx.terms.scale(-&factor, rest);
                let solution: Term = self.simplifier.term(cx, solution);
                row.slots[slots.iter().position(|&term| term == var)?] = Some(self.node(cx, solution));
            } else if gap.parts.is_empty() {
                gap.constant.is_zero().then_some(())?;
            } else {
                let instance: Term = self.simplifier.term(cx, instance);
                let is_equal: bool =
                    self.nodes.get(&instance).is_some_and(|&node| self.egraph.are_equal(node, matched));
                surcharge += if is_equal { 0 } else { 2 * GENERATION };
            }
        }
        Some(surcharge)
    }

    /// Makes a batch of the candidates within the limit.
    pub(in super::super) fn instantiate_eagerly(&mut self, cx: &mut Context) {
        let (limit, mut made) = (self.quantifiers.eager_limit(), 0);
        self.widen_horizon(limit.saturating_sub(1));
        self.match_changes(cx);
        while made < BATCH && self.quantifiers.scanned < self.quantifiers.candidates.len() {
            let position: usize = self.quantifiers.scanned;
            self.quantifiers.scanned += 1;
            self.sat.counters.ticks += 1;
            if !self.quantifiers.candidates[position].done && self.quantifiers.price(position) <= limit {
                made += usize::from(self.instantiate(cx, position));
            }
        }
    }

    /// Lets matching see the terms up to this generation.
    fn widen_horizon(&mut self, horizon: u32) {
        let old: u32 = self.quantifiers.horizon;
        if horizon > old {
            let matched: &[Node] = &self.egraph.active_nodes()[..self.quantifiers.matched];
            self.sat.counters.ticks += matched.len() as u64;
            self.quantifiers.touched.extend(
                matched.iter().filter(|&&node| (old + 1..=horizon).contains(&self.egraph.shape(node).generation)),
            );
            self.quantifiers.horizon = horizon;
        }
    }

    /// At a complete assignment: makes some instance, unless there is none left to make.
    pub(in super::super) fn instantiate_delayed(&mut self, cx: &mut Context) -> bool {
        loop {
            let generations = self.egraph.active_nodes().iter().map(|&node| self.egraph.shape(node).generation);
            let hidden: Option<u32> = generations.filter(|&generation| generation > self.quantifiers.horizon).min();
            self.sat.counters.ticks += self.egraph.active_nodes().len() as u64;
            if self.instantiate_cheapest(cx, hidden.map_or(u32::MAX, |hidden| hidden + GENERATION - 1)) {
                return true;
            }
            let Some(hidden) = hidden.filter(|_| cx.budget.poll().is_ok()) else { return false };
            self.widen_horizon(hidden);
            self.match_changes(cx);
        }
    }

    /// A candidate that conflicts with the assignment, or else the cheapest ones, if they cost at most `ceiling`.
    fn instantiate_cheapest(&mut self, cx: &mut Context, ceiling: u32) -> bool {
        let mut waiting: Vec<usize> =
            (0..self.quantifiers.candidates.len()).filter(|&at| !self.quantifiers.candidates[at].done).collect();
        waiting.sort_by_cached_key(|&at| self.quantifiers.price(at));
        self.sat.counters.ticks += 5 * waiting.len() as u64;
        for &position in waiting.iter().take(20 * BATCH) {
            let Candidate { axiom, tuple, .. } = self.quantifiers.candidates[position].clone();
            if self.probe(&cx.terms, axiom, &tuple) == Some(false) && self.instantiate(cx, position) {
                return true;
            }
        }
        let mut cheapest: Option<u32> = None;
        for position in waiting {
            let price: u32 = self.quantifiers.price(position);
            if price <= cheapest.unwrap_or(ceiling) && self.instantiate(cx, position) {
                cheapest = cheapest.or(Some(price));
            }
        }
        let Some(cheapest) = cheapest else { return false };
        if cheapest > self.quantifiers.limit {
            self.quantifiers.limit = cheapest;
            self.quantifiers.scanned = 0;
            if cheapest / GENERATION >= self.quantifiers.tactic.enumerate_from {
                self.enumerate(cx);
            }
        }
        true
    }

    /// Brings a candidate's instance into play; false if it holds already.
    pub(super) fn instantiate(&mut self, cx: &mut Context, position: usize) -> bool {
        let Candidate { axiom, tuple, cost, cause, done } = self.quantifiers.candidates[position].clone();
        if done || cx.budget.poll().is_err() {
            return false;
        }
        self.quantifiers.candidates[position].done = true;
        self.quantifiers.axioms[axiom.index()].live += 1;
        self.quantifiers.undo.push(Undo::Done(position));
        if self.probe(&cx.terms, axiom, &tuple) == Some(true) {
            return false;
        }
        let key: (Axiom, Args) = (axiom, tuple.iter().map(|&node| self.egraph.term(node)).collect());
        let instance: Instance = self.quantifiers.instance_of.get(&key).copied().unwrap_or_else(|| {
            let mut parents: SmallVec<[Instance; 2]> = SmallVec::new();
            let makers = [cause]
                .into_iter()
                .chain(tuple)
                .map(|node| self.lineage_of(node))
                .chain([self.quantifiers.axioms[axiom.index()].lineage]);
            for parent in makers.filter_map(|lineage| lineage.instance) {
                parents.extend((!parents.contains(&parent)).then_some(parent));
            }
            let instance = Instance::at(self.quantifiers.instances.len());
            self.lineage = Lineage { generation: cost, instance: Some(instance) };
            let goals: Vec<Goal> = self.encode_instance(cx, axiom, &key.1);
            self.quantifiers.instances.push(InstanceData { axiom, values: key.1.clone(), goals, parents });
            self.quantifiers.instance_of.insert(key, instance);
            instance
        });
        self.sat.counters.ticks += 15;
        let goals: &[Goal] = &self.quantifiers.instances[instance.index()].goals;
        self.relevancy.agenda.extend(goals.iter().map(|&goal| Task::Open(goal)));
        !goals.is_empty()
    }

    fn encode_instance(&mut self, cx: &mut Context, axiom: Axiom, values: &[Term]) -> Vec<Goal> {
        let AxiomData { formula, lit, ref vars, body, .. } = self.quantifiers.axioms[axiom.index()];
        let known: usize = cx.terms.count();
        let (unless, instance) = (cx.terms.not(formula), cx.terms.substitute(body, vars, values));
        let step: Step = if cx.proof.on() {
            cx.proof.step(Rule::Instance(values.to_vec()), &[unless, instance], &[])
        } else {
            Step::NONE
        };
        let (instance, step) = self.simplifier.literal(cx, &[unless], instance, step);
        self.sat.counters.ticks += 200 + 30 * (cx.terms.count() - known) as u64;
        self.add_formula(cx, !lit, instance, step)
    }
}
