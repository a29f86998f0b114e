//! The E prover as a subprocess: each branch goes to it as a TPTP problem, with all the axioms.

mod answer;
mod problem;
mod process;
mod replay;

pub(crate) use answer::{Status, statuses};
pub(crate) use problem::TptpProblem;

use crate::engine::{Consequence, Effort, Engine};
use crate::evidence::{Context, Counterexample, Fact, Reason, Step, Verdict, Witness};
use crate::logic::{Map, Op, Set, Sort, Stop, Term};
use crate::prepare::clauses::{BlockId, Clausifier};
use problem::Source;
use process::Finished;
use std::path::{Path, PathBuf};

/// How many steps of effort one of E's processed clauses counts for.
const STEPS_PER_CLAUSE: u64 = 10;

/// What it costs to start E, whatever it is asked.
pub(crate) const START: Effort = Effort(10_000);

/// Left to itself, E drops axioms from a large set and then cannot say that it is satisfiable.
pub(crate) const COMPLETE_SEARCH: [&str; 3] = ["--auto", "--silent", "--sine=Threshold(100000000)"];

/// The axioms in clause form, from which the problem of each branch is written.
#[derive(Default)]
pub(crate) struct Branches {
    clauses: Clausifier,
    /// Those of the last problem.
    blocks: Vec<BlockId>,
}

impl Branches {
    pub(crate) fn assume(&mut self, cx: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        self.clauses.assume(cx, axioms)
    }

    /// The problem, and the block of each formula of the branch.
    pub(crate) fn problem(&mut self, cx: &mut Context, branch: &[Term]) -> Result<(TptpProblem, Vec<BlockId>), Stop> {
        let own: Vec<BlockId> = self.clauses.branch(cx, branch)?;
        self.blocks = self.clauses.reach(&[self.clauses.permanent(), &own].concat(), &mut Set::default());
        Ok((TptpProblem::new(&mut cx.terms, &cx.budget, &self.clauses, &self.blocks)?, own))
    }

    /// Why a model of the last problem need not be one of the input.
    pub(crate) fn gap(&self, cx: &Context) -> Option<String> {
        let bounded: Vec<Sort> = problem::bounded_sorts(&cx.terms, &self.clauses, &self.blocks);
        self.clauses.gap(&cx.terms, &|sort| bounded.contains(&sort)).map(|gap| gap.to_string())
    }
}

pub(crate) struct Eprover {
    program: PathBuf,
    branches: Branches,
    /// The last branch that E did not refute, and the ground clauses that it derived there.
    open: (Vec<Term>, Vec<Vec<Term>>),
}

impl Eprover {
    /// Finds E at `path`, or else on the search path. The error tells a user how to install it.
    pub(crate) fn locate(path: Option<&Path>) -> Result<PathBuf, String> {
        let found = match path {
            Some(path) => {
                which::which(path).map_err(|_| format!("{} is not a program that can be run", path.display()))
            }
            None => which::which("eprover")
                .or_else(|_| which::which("eprover-ho"))
                .map_err(|_| "the E prover (eprover or eprover-ho) is not on the search path".into()),
        };
        found.map_err(|cause| {
            format!(
                "{cause}. Install E with `apt install eprover` or `brew install eprover`, or name it with \
                 --eprover PATH; `--engine superposition` needs nothing installed"
            )
        })
    }

    pub(crate) fn new(program: PathBuf) -> Self {
        Self { program, branches: Branches::default(), open: Default::default() }
    }

    fn options(&self, cx: &Context, problem: &TptpProblem, effort: Effort) -> Vec<String> {
        let output: [&str; 3] = ["--proof-object", "--tstp-format", "--print-saturated=eig"];
        let mut options: Vec<String> = COMPLETE_SEARCH.into_iter().chain(output).map(String::from).collect();
        let clauses: &Clausifier = &self.branches.clauses;
        if clauses.terminates() && problem.symbols.len() > 1 {
            options.extend(["-tLPO4", "-Garity", "--no-eq-unfolding"].map(String::from));
            options.push(format!("--precedence={}", problem.precedence(|term| clauses.rank(&cx.terms, term))));
        }
        if effort != Effort::UNLIMITED {
            // Each run starts from nothing, so it must at least get through its input.
            let limit: u64 = effort.0 / STEPS_PER_CLAUSE + 2 * problem.sources.len() as u64;
            options.push(format!("--processed-clauses-limit={}", limit.min(i32::MAX as u64)));
        }
        options
    }

    fn ask(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Result<Verdict, Reason> {
        self.open = Default::default();
        let (problem, own) = self.branches.problem(cx, branch)?;
        cx.stats.add("runs of E", 1);
        let finished: Finished =
            process::run(&self.program, &self.options(cx, &problem, effort), &problem.text, &cx.budget)?;
        let status: Status<'_> =
            statuses(&finished.output).next().ok_or_else(|| failure(&finished, "gave no status"))?;
        if status == Status::Refuted {
            let sources: Vec<Source> = answer::inputs_used(&finished.output)
                .and_then(|numbers| numbers.iter().map(|&number| problem.sources.get(number).copied()).collect())
                .ok_or_else(|| failure(&finished, "claimed a proof but did not print it"))?;
            let blocks: Set<BlockId> = sources.iter().map(|source| source.block()).collect();
            let used: Vec<Term> =
                branch.iter().zip(own).filter(|pair| blocks.contains(&pair.1)).map(|pair| *pair.0).collect();
            if cx.proof.on() {
                return Ok(replay::prove(cx, &self.branches.clauses, &sources, &used));
            }
            return Ok(Verdict::Refuted { used, step: Step::NONE });
        }
        let mut derived: Vec<Vec<Term>> = answer::ground_clauses(&mut cx.terms, &problem.symbols, &finished.output);
        let counterexample = Counterexample { literals: branch.to_vec(), equalities: self.equalities(cx, &derived) };
        derived.retain(|clause| clause.iter().all(|&literal| is_arithmetic(cx, literal)));
        self.open = (branch.to_vec(), derived);
        Ok(match (status, self.branches.gap(cx)) {
            (Status::Satisfiable, None) => Verdict::Satisfiable(Witness { counterexample, model: None }),
            (Status::Satisfiable, Some(gap)) => Verdict::Unknown(Reason::Incomplete(gap), Some(counterexample)),
            (Status::Other("ResourceOut"), _) if effort != Effort::UNLIMITED => Verdict::Unknown(Reason::Effort, None),
            (Status::Other(word @ ("GaveUp" | "ResourceOut")), _) => {
                Verdict::Unknown(Reason::Incomplete(format!("E stopped with the status {word}")), None)
            }
            _ => return Err(failure(&finished, "gave an unexpected status")),
        })
    }

    /// The classes of the input's terms that E's unit equations join.
    fn equalities(&mut self, cx: &mut Context, derived: &[Vec<Term>]) -> Vec<Vec<Term>> {
        let mut classes: Vec<Vec<Term>> = vec![];
        let mut class_of: Map<Term, usize> = Map::default();
        for clause in derived {
            let &[equation] = &clause[..] else { continue };
            let equation: Term = self.branches.clauses.unfold(&mut cx.terms, equation);
            let (Op::Eq, &[left, right]) = (cx.terms.op(equation), cx.terms.args(equation)) else { continue };
            let mut numbers: [usize; 2] = [left, right].map(|side| {
                *class_of.entry(side).or_insert_with(|| {
                    classes.push(vec![side]);
                    classes.len() - 1
                })
            });
            numbers.sort_by_key(|&number| classes[number].len());
            let moved: Vec<Term> = std::mem::take(&mut classes[numbers[0]]);
            class_of.extend(moved.iter().map(|&term| (term, numbers[1])));
            classes[numbers[1]].extend(moved);
        }
        classes.retain(|class| class.len() > 1);
        classes
    }
}

impl Engine for Eprover {
    fn assume(&mut self, cx: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        self.branches.assume(cx, axioms)
    }

    fn decide(&mut self, cx: &mut Context, branch: &[Term], effort: Effort) -> Verdict {
        self.ask(cx, branch, effort).unwrap_or_else(|reason| Verdict::Unknown(reason, None))
    }

    fn overhead(&self) -> Effort {
        START
    }

    /// E does not say what a clause rests on, so each names the whole branch, and none comes with a proof.
    fn consequences(&mut self, cx: &mut Context) -> Vec<Consequence> {
        let (branch, derived) = std::mem::take(&mut self.open);
        let negated: Vec<Term> = branch.iter().map(|&formula| cx.terms.not(formula)).collect();
        let derived: Vec<Vec<Term>> = if cx.proof.on() { vec![] } else { derived };
        let consequence = |clause: Vec<Term>| -> Consequence {
            let unfolded = clause.into_iter().map(|literal| self.branches.clauses.unfold(&mut cx.terms, literal));
            Consequence { literals: unfolded.chain(negated.iter().copied()).collect(), step: Step::NONE }
        };
        derived.into_iter().map(consequence).collect()
    }
}

fn is_arithmetic(cx: &Context, literal: Term) -> bool {
    let (atom, _) = cx.terms.atom_of(literal);
    match cx.terms.op(atom) {
        Op::Eq => cx.terms.sort(cx.terms.arg(atom, 0)).is_numeric(),
        op => matches!(op, Op::Le | Op::False),
    }
}

fn failure(finished: &Finished, what: &str) -> Reason {
    let last: Option<&str> = finished.output.lines().map(str::trim).rfind(|line| !line.is_empty());
    let shown: String = last.unwrap_or("nothing").chars().filter(|c| !c.is_control()).take(160).collect();
    Reason::Failed(format!("E {what} ({}); it last printed: {shown}", finished.status))
}
