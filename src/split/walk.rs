//! The generalized branches of a diagram ([BDD] 3.3), enumerated depth first.
//!
//! A node is closed by a conflict set: literals of its path, and as a rule the node's own formula. The sets of two
//! children resolve into one for their parent, and a set without the parent's decision closes the parent at once.

use super::diagram::{Diagrams, Node, parts};
use super::hide::Hidden;
use super::judge::{Judge, Outcome};
use super::lemmas::{Conflict, Lemmas};
use super::parallel::Claims;
use super::reads::{Reading, Reads};
use super::rewrite::{Reasons, Rewriter};
use super::{PATH_EQUALITIES, Plan, Split};
use crate::engine::Effort;
use crate::evidence::{Context, Fact, Reason, Rule, Step, Verdict};
use crate::logic::{Map, Set, Stop, Term, deep};

/// The steps that an engine is expected to spend on each path of a sub-diagram that it gets whole.
const STEPS_PER_PATH: f64 = 150.0;

/// What an engine may spend on a branch that could be split further, besides a few times its overhead.
const PATIENCE: u64 = 20_000;

pub(super) struct Walk<'a> {
    plan: Plan,
    pub(super) judge: Judge<'a>,
    /// `auto` cuts at the first node with no more paths than this: at least those that cost less than another call.
    paths_left_whole: f64,
    diagrams: Diagrams,
    hidden: Hidden,
    reads: Option<&'a Reads>,
    /// Whether branches are split on their reads at once: under `max`, and after one that proved hard.
    hard: bool,
    /// The hidden constants that are open on this path.
    opened: Vec<Term>,
    /// For a set of hidden constants, the diagram of their equations.
    stages: Map<Vec<Term>, Fact>,
    path: Vec<Term>,
    on_path: Set<Term>,
    /// Knows the path, if its equalities are used.
    rewriter: Option<Rewriter>,
    lemmas: Lemmas,
    /// Where several threads walk one diagram, until this one has claimed a part.
    claims: Option<&'a Claims>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(
        cx: &Context,
        plan: Plan,
        judge: Judge<'a>,
        diagrams: Diagrams,
        hidden: Hidden,
        reads: Option<&'a Reads>,
    ) -> Self {
        let simplify: bool = cx.switches.on(PATH_EQUALITIES) && !cx.proof.on();
        Self {
            plan,
            paths_left_whole: judge.overhead().0 as f64 / STEPS_PER_PATH,
            judge,
            rewriter: simplify.then(|| diagrams.rewriter.clone()),
            diagrams,
            hidden,
            reads,
            hard: plan.split == Split::Max,
            opened: vec![],
            stages: Map::default(),
            path: vec![],
            on_path: Set::default(),
            lemmas: Lemmas::default(),
            claims: None,
        }
    }

    pub(super) fn sharing(self, claims: &'a Claims) -> Self {
        Self { claims: Some(claims), ..self }
    }

    /// Closes every branch of a diagram that is known to hold.
    pub(super) fn refute(&mut self, cx: &mut Context, root: Fact) -> Outcome {
        if root.formula == Term::FALSE {
            return Ok(Some(Conflict { formulas: vec![], step: root.step }));
        }
        // Conflict sets make a shared sub-diagram cheap to meet again. Without them the walk pays for every path, so
        // it shares them evenly with the engine.
        if !self.plan.learn {
            self.paths_left_whole = self.paths_left_whole.max(self.diagrams.figures(root.formula).paths.sqrt());
        }
        let conflict: Option<Conflict> = self.explore(cx, root.formula)?;
        Ok(conflict.map(|conflict| resolve(cx, conflict, root.formula, &[], root.step)))
    }

    fn explore(&mut self, cx: &mut Context, formula: Term) -> Outcome {
        cx.budget.poll()?;
        if let Some(conflict) = self.known_conflict(cx, formula) {
            return Ok(Some(conflict));
        }
        let node: Option<Node> = self.diagrams.node(formula);
        let cut: bool = node.is_none_or(|node| self.cuts(node));
        let claims: Option<&Claims> = self.claims;
        if let Some(claims) = claims.filter(|claims| cut || claims.is_share(self.diagrams.figures(formula))) {
            if !claims.claim(&self.path) {
                return Ok(None);
            }
            self.claims = None;
        }
        let outcome: Outcome = deep(|| if cut { self.submit(cx, formula) } else { self.split(cx, formula) });
        self.claims = claims;
        if let Ok(Some(conflict)) = &outcome
            && node.is_some()
            && conflict.formulas.contains(&formula)
        {
            self.learn(conflict, formula);
        }
        outcome
    }

    /// Whether the node goes to the engine unsplit.
    fn cuts(&self, node: Node) -> bool {
        match self.plan.split {
            Split::Depth(depth) => self.path.len() >= depth as usize,
            Split::Height(height) => node.height <= height,
            Split::Auto => node.paths <= self.paths_left_whole,
            Split::None | Split::Max | Split::Sat => false,
        }
    }

    fn split(&mut self, cx: &mut Context, node: Term) -> Outcome {
        let [atom, high, low] = parts(&cx.terms, node);
        let mut reasons = Reasons::NONE;
        if let value @ (Term::TRUE | Term::FALSE) = self.simplify(cx, atom, &mut reasons)? {
            cx.stats.add("atoms decided by the path", 1);
            return self.explore_in_place_of(cx, node, if value == Term::TRUE { high } else { low }, reasons);
        }
        let mut sides: [(Term, Term); 2] = [(atom, high), (cx.terms.not(atom), low)];
        sides.sort_by(|a, b| self.diagrams.figures(a.1).paths.total_cmp(&self.diagrams.figures(b.1).paths));
        self.both_cases(cx, sides.map(|side| side.0), |walk, cx, side| {
            walk.descend(cx, node, sides[side].0, sides[side].1)
        })
    }

    /// Closes the cases of a literal and of its negation, and resolves their conflicts.
    fn both_cases(
        &mut self,
        cx: &mut Context,
        literals: [Term; 2],
        case: impl Fn(&mut Self, &mut Context, usize) -> Outcome,
    ) -> Outcome {
        let mut closed: Vec<Conflict> = vec![];
        for (side, literal) in literals.iter().enumerate() {
            let Some(conflict) = case(self, cx, side)? else { continue };
            if self.plan.learn && !conflict.formulas.contains(literal) {
                return Ok(Some(conflict));
            }
            closed.push(conflict);
        }
        let Ok([first, second]) = <[Conflict; 2]>::try_from(closed) else { return Ok(None) };
        if !second.formulas.contains(&literals[1]) {
            return Ok(Some(second));
        }
        let others: Vec<Term> = second.formulas.into_iter().filter(|&formula| formula != literals[1]).collect();
        Ok(Some(resolve(cx, first, literals[0], &others, second.step)))
    }

    /// Takes one edge, and states the conflict behind it in terms of the node and the literal.
    fn descend(&mut self, cx: &mut Context, node: Term, literal: Term, child: Term) -> Outcome {
        let unfolding = |cx: &mut Context| -> Step {
            if !cx.proof.on() {
                return Step::NONE;
            }
            let clause: [Term; 3] = [cx.terms.not(node), cx.terms.not(literal), child];
            cx.proof.step(Rule::Connective, &clause, &[])
        };
        if child == Term::FALSE {
            return Ok(Some(Conflict { formulas: vec![node, literal], step: unfolding(cx) }));
        }
        let outcome: Option<Conflict> = self.with(cx, literal, |walk, cx| walk.explore(cx, child))?;
        Ok(outcome.map(|conflict| {
            let step: Step = unfolding(cx);
            resolve(cx, conflict, child, &[node, literal], step)
        }))
    }

    /// Explores a formula that equals `original` for reasons on the path.
    fn explore_in_place_of(&mut self, cx: &mut Context, original: Term, formula: Term, reasons: Reasons) -> Outcome {
        let conflict: Option<Conflict> = match formula {
            Term::FALSE => Some(Conflict { formulas: vec![formula], step: Step::NONE }),
            _ => self.explore(cx, formula)?,
        };
        Ok(conflict.map(|conflict| self.restate(cx, conflict, formula, original, reasons)))
    }

    fn restate(
        &self,
        cx: &mut Context,
        conflict: Conflict,
        formula: Term,
        original: Term,
        reasons: Reasons,
    ) -> Conflict {
        let grounds: Vec<Term> = self.literals_of(reasons).chain([original]).collect();
        if formula == original { conflict } else { resolve(cx, conflict, formula, &grounds, Step::NONE) }
    }

    fn literals_of(&self, reasons: Reasons) -> impl Iterator<Item = Term> {
        self.path.iter().enumerate().filter(move |entry| reasons.includes(entry.0)).map(|entry| *entry.1)
    }

    /// Runs `then` with one more formula on the path.
    fn with(
        &mut self,
        cx: &mut Context,
        formula: Term,
        then: impl FnOnce(&mut Self, &mut Context) -> Outcome,
    ) -> Outcome {
        if formula == Term::TRUE || self.on_path.contains(&formula) {
            return then(self, cx);
        }
        if let Some(conflict) = self.known_conflict(cx, formula) {
            return Ok(Some(conflict));
        }
        let mark: usize = self.rewriter.as_ref().map_or(0, Rewriter::mark);
        if let Some(rewriter) = &mut self.rewriter {
            rewriter.assume(cx, formula, Reasons::at(self.path.len()))?;
            rewriter.refresh();
        }
        self.path.push(formula);
        self.on_path.insert(formula);
        let outcome: Outcome = then(self, cx);
        self.path.pop();
        self.on_path.remove(&formula);
        if let Some(rewriter) = &mut self.rewriter {
            rewriter.retract(mark);
        }
        outcome
    }

    /// Hands the path and the unsplit rest to the engine.
    fn submit(&mut self, cx: &mut Context, rest: Term) -> Outcome {
        let mut reasons = Reasons::NONE;
        let simplified: Term = self.simplify(cx, rest, &mut reasons)?;
        if simplified == Term::FALSE {
            return self.explore_in_place_of(cx, rest, simplified, reasons);
        }
        let branch: Vec<Term> = self.path.iter().copied().chain([simplified]).filter(|&f| f != Term::TRUE).collect();
        let mut closed: Vec<Term> = self.hidden.constants_in(&cx.terms, &branch);
        closed.retain(|constant| !self.opened.contains(constant));
        let divisible: bool = self.plan.split == Split::Auto && self.diagrams.node(rest).is_some();
        let reads: Option<&Reads> = self.reads.filter(|_| closed.is_empty());
        let verdict: Verdict = match (divisible || !closed.is_empty(), reads) {
            (false, None) => self.judge.decide(cx, &branch, Effort::UNLIMITED),
            (false, Some(_)) if self.hard => Verdict::Unknown(Reason::Effort, None),
            _ => self.judge.decide(cx, &branch, Effort(PATIENCE + 2 * self.judge.overhead().0)),
        };
        let outcome: Option<Conflict> = match (&verdict, reads) {
            (Verdict::Unknown(Reason::Effort, _), _) if divisible => {
                cx.stats.add("hard branches split further", 1);
                return self.split(cx, rest);
            }
            (Verdict::Unknown(Reason::Effort, _), Some(reads)) => {
                self.hard = true;
                self.with(cx, simplified, |walk, cx| walk.split_on_reads(cx, reads))?
            }
            (Verdict::Satisfiable(_) | Verdict::Unknown(Reason::Effort | Reason::Incomplete(_), _), _)
                if !closed.is_empty() =>
            {
                self.with(cx, simplified, |walk, cx| walk.open(cx, closed))?
            }
            _ => self.accept(cx, &branch, verdict)?,
        };
        Ok(outcome.map(|conflict| self.restate(cx, conflict, simplified, rest, reasons)))
    }

    /// Takes the engine's last word on a branch, and learns a conflict set that lies on the path.
    fn accept(&mut self, cx: &mut Context, branch: &[Term], mut verdict: Verdict) -> Outcome {
        self.hidden.reveal(&mut cx.terms, &mut verdict);
        let conflict: Option<Conflict> = self.judge.accept(cx, branch, verdict)?;
        if let Some(conflict) = &conflict
            && conflict.formulas.iter().all(|&formula| self.on_path.contains(&formula) || self.judge.assumes(formula))
            && let Some(&last) = self.path.iter().rfind(|literal| conflict.formulas.contains(literal))
        {
            self.learn(conflict, last);
        }
        Ok(conflict)
    }

    fn split_on_reads(&mut self, cx: &mut Context, reads: &Reads) -> Outcome {
        let reading: Reading = match &mut self.rewriter {
            Some(rewriter) => reads.evaluate(cx, rewriter, &self.on_path)?,
            None => Reading::Settled,
        };
        match reading {
            Reading::False(reasons) => {
                Ok(Some(Conflict { formulas: self.literals_of(reasons).collect(), step: Step::NONE }))
            }
            Reading::Needs(equation) => {
                cx.stats.add("splits on indices", 1);
                let literals: [Term; 2] = [cx.terms.not(equation), equation];
                self.both_cases(cx, literals, |walk, cx, side| {
                    deep(|| walk.with(cx, literals[side], |walk, cx| walk.split_on_reads(cx, reads)))
                })
            }
            Reading::Settled => {
                let branch: Vec<Term> = self.path.clone();
                let verdict: Verdict = self.judge.decide(cx, &branch, Effort::UNLIMITED);
                self.accept(cx, &branch, verdict)
            }
        }
    }

    /// Goes on from this branch with the diagram of what the constants hide.
    fn open(&mut self, cx: &mut Context, constants: Vec<Term>) -> Outcome {
        cx.stats.add("conditional terms opened", constants.len() as u64);
        if !self.stages.contains_key(&constants) {
            let equations: Vec<Fact> =
                constants.iter().map(|&constant| self.hidden.open(cx, constant)).collect::<Result<_, Stop>>()?;
            let stage: Fact = match self.diagrams.whole(cx, &equations)? {
                Some(diagram) => diagram,
                None => conjunction(cx, &equations),
            };
            self.stages.insert(constants.clone(), stage);
        }
        let before: usize = self.opened.len();
        self.opened.extend(&constants);
        let outcome: Outcome = self.refute(cx, self.stages[&constants]);
        self.opened.truncate(before);
        outcome
    }

    fn simplify(&mut self, cx: &mut Context, formula: Term, reasons: &mut Reasons) -> Result<Term, Stop> {
        self.rewriter.as_mut().map_or(Ok(formula), |rewriter| rewriter.simplify(cx, formula, reasons))
    }

    fn learn(&mut self, conflict: &Conflict, watched: Term) {
        if self.plan.learn {
            self.lemmas.learn(conflict.clone(), watched);
        }
    }

    fn known_conflict(&mut self, cx: &mut Context, formula: Term) -> Option<Conflict> {
        let holds = |other: Term| -> bool { self.on_path.contains(&other) || self.judge.assumes(other) };
        let conflict: Conflict = self.lemmas.wake(formula, holds)?;
        cx.stats.add("branches closed by lemmas", 1);
        Some(conflict)
    }
}

/// Replaces `pivot` in a conflict by `grounds`, from which it follows by `step`.
fn resolve(cx: &mut Context, mut conflict: Conflict, pivot: Term, grounds: &[Term], step: Step) -> Conflict {
    if !conflict.formulas.contains(&pivot) {
        return conflict;
    }
    conflict.formulas.retain(|&formula| formula != pivot);
    conflict.formulas.extend(grounds);
    conflict.formulas.sort_unstable();
    conflict.formulas.dedup();
    if cx.proof.on() {
        let clause: Vec<Term> = conflict.formulas.iter().map(|&formula| cx.terms.not(formula)).collect();
        conflict.step = cx.proof.step(Rule::Resolution, &clause, &[conflict.step, step]);
    }
    conflict
}

fn conjunction(cx: &mut Context, facts: &[Fact]) -> Fact {
    let (formulas, steps): (Vec<Term>, Vec<Step>) = facts.iter().map(|fact| (fact.formula, fact.step)).unzip();
    let formula: Term = cx.terms.and(&formulas);
    Fact { formula, step: cx.proof.step(Rule::Deferred, &[formula], &steps), ..facts[0] }
}
