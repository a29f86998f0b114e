//! Which axioms the question reaches. Structured theories are reduced as in [FLEX]. Flat ones are filtered as in Hoder
//! and Voronkov, "Sine Qua Non for Large Theory Reasoning": an axiom is reached through its rarest symbols.
//!
//! A refutation of any round refutes the problem. Only the last round can show that it has a model.

use super::{REDUCE_THEORIES, RELEVANCE, applications, is_quantified};
use crate::evidence::Context;
use crate::logic::{Map, Problem, Role, Set, Stop, Symbol};

/// Fewer quantified assertions than this are not worth a round of their own.
const FEW_AXIOMS: usize = 16;

/// How far one round of the filter goes.
#[derive(Clone, Copy, Debug)]
struct Reach {
    /// A symbol reaches an axiom if it is at most this many times as common as the axiom's rarest symbol.
    tolerance: f32,
    steps: usize,
}

const REACHES: [Reach; 3] = [
    Reach { tolerance: 1.5, steps: 2 },
    Reach { tolerance: 2.0, steps: 4 },
    Reach { tolerance: 4.0, steps: usize::MAX },
];

/// Ever larger sets of positions in `problem.assertions` that the question reaches. The last holds all of them.
pub(crate) fn relevance_rounds(cx: &mut Context, problem: &Problem) -> Result<Vec<Vec<usize>>, Stop> {
    let all: Vec<usize> = (0..problem.assertions.len()).collect();
    let quantified: Vec<bool> = problem.assertions.iter().map(|a| is_quantified(&cx.terms, a.formula)).collect();
    let axioms = |chosen: &[bool]| -> usize { all.iter().filter(|&&at| chosen[at] && quantified[at]).count() };
    let reduce: bool = cx.switches.on(REDUCE_THEORIES) && !problem.theories.is_empty();
    let filter: bool = cx.switches.on(RELEVANCE) && axioms(&quantified) >= FEW_AXIOMS;
    if !reduce && !filter {
        return Ok(vec![all]);
    }
    let mut symbols: Vec<Vec<Symbol>> = vec![];
    for assertion in &problem.assertions {
        cx.budget.poll()?;
        let mut own: Vec<Symbol> = applications(&cx.terms, &[assertion.formula]);
        own.sort_unstable();
        own.dedup();
        symbols.push(own);
    }
    let question: Vec<bool> = question(problem, &quantified);
    let positions = |chosen: &[bool]| -> Vec<usize> { all.iter().copied().filter(|&at| chosen[at]).collect() };
    let mut rounds: Vec<Vec<usize>> = vec![];
    // Ground assertions cost little, so every round has them.
    let mut chosen: Vec<bool> = all.iter().map(|&at| question[at] || !quantified[at]).collect();
    let mut last_size: Option<usize> = None;
    if reduce {
        chosen = reduce_theories(cx, problem, &symbols)?;
        last_size = Some(axioms(&chosen));
        rounds.extend(chosen.contains(&false).then(|| positions(&chosen)));
    }
    for reach in REACHES.into_iter().filter(|_| filter) {
        cx.budget.poll()?;
        chosen.iter_mut().zip(reached(&symbols, &question, reach)).for_each(|(chosen, reached)| *chosen |= reached);
        // A round that is much like its neighbours would only repeat their work.
        let size: usize = axioms(&chosen);
        if last_size.is_none_or(|last| 2 * size > 3 * last) && 4 * size <= 3 * axioms(&quantified) {
            rounds.push(positions(&chosen));
            last_size = Some(size);
        }
    }
    rounds.push(all);
    Ok(rounds)
}

/// The goal with its hypotheses. Where no goal is marked: the last assertion, and the ground ones just before it.
fn question(problem: &Problem, quantified: &[bool]) -> Vec<bool> {
    if problem.assertions.iter().any(|assertion| assertion.role == Role::Goal) {
        return problem.assertions.iter().map(|assertion| assertion.role != Role::Axiom).collect();
    }
    let before_last: &[bool] = &quantified[..quantified.len().saturating_sub(1)];
    let first: usize = before_last.iter().rposition(|&quantified| quantified).map_or(0, |at| at + 1);
    (0..quantified.len()).map(|at| at >= first).collect()
}

fn reached(symbols: &[Vec<Symbol>], question: &[bool], reach: Reach) -> Vec<bool> {
    let mut counts: Map<Symbol, u32> = Map::default();
    for &symbol in symbols.iter().flatten() {
        *counts.entry(symbol).or_default() += 1;
    }
    let mut triggers: Map<Symbol, Vec<usize>> = Map::default();
    for (at, own) in symbols.iter().enumerate() {
        let rarest: u32 = own.iter().map(|symbol| counts[symbol]).min().unwrap_or(0);
        for &symbol in own.iter().filter(|symbol| counts[symbol] as f32 <= reach.tolerance * rarest as f32) {
            triggers.entry(symbol).or_default().push(at);
        }
    }
    // No symbol could reach an axiom that has none, such as one on the size of a sort.
    let mut reached: Vec<bool> = symbols.iter().zip(question).map(|(own, &asked)| asked || own.is_empty()).collect();
    let mut frontier: Vec<usize> = (0..symbols.len()).filter(|&at| reached[at]).collect();
    let mut steps: usize = 0;
    while !frontier.is_empty() && steps < reach.steps {
        let triggered = frontier.iter().flat_map(|&at| &symbols[at]).filter_map(|symbol| triggers.remove(symbol));
        frontier = triggered.flatten().filter(|&at| !std::mem::replace(&mut reached[at], true)).collect();
        steps += 1;
    }
    reached
}

/// The assertions outside any block, the blocks that define one of their symbols, and all that those extend. A block
/// defines the symbols that it does not inherit; one that defines none states lemmas, and comes with its parents.
fn reduce_theories(cx: &Context, problem: &Problem, symbols: &[Vec<Symbol>]) -> Result<Vec<bool>, Stop> {
    let mut mentioned: Vec<Set<Symbol>> = vec![Set::default(); problem.theories.len()];
    let mut asked: Set<Symbol> = Set::default();
    for (assertion, own) in problem.assertions.iter().zip(symbols) {
        assertion.theory.map_or(&mut asked, |block| &mut mentioned[block]).extend(own);
    }
    let (mut defining, mut lemmas): (Vec<usize>, Vec<usize>) = (vec![], vec![]);
    for (block, theory) in problem.theories.iter().enumerate() {
        cx.budget.poll()?;
        let ancestors: Set<usize> = with_ancestors(problem, &theory.extends);
        let inherited = |symbol: &Symbol| ancestors.iter().any(|&parent| mentioned[parent].contains(symbol));
        let defined: Vec<&Symbol> = mentioned[block].iter().filter(|symbol| !inherited(symbol)).collect();
        if defined.is_empty() {
            lemmas.push(block);
        } else if defined.iter().any(|symbol| asked.contains(symbol)) {
            defining.push(block);
        }
    }
    let mut blocks: Set<usize> = with_ancestors(problem, &defining);
    for block in lemmas {
        if problem.theories[block].extends.iter().all(|parent| blocks.contains(parent)) {
            blocks.insert(block);
        }
    }
    Ok(problem.assertions.iter().map(|a| a.theory.is_none_or(|block| blocks.contains(&block))).collect())
}

fn with_ancestors(problem: &Problem, blocks: &[usize]) -> Set<usize> {
    let mut found: Set<usize> = Set::default();
    let mut stack: Vec<usize> = blocks.to_vec();
    while let Some(block) = stack.pop() {
        if found.insert(block) {
            stack.extend(&problem.theories[block].extends);
        }
    }
    found
}
