//! `coppice profile`.

use super::answer::JSON_VERSION;
use super::failure::print;
use super::{Exit, Flags, Outcome};
use crate::engine::Effort;
use crate::engine::cdcl::Profile;
use crate::evidence::{Context, Verdict};
use crate::logic::{Contains, Map, Op, Origin, Problem, Term, Terms};
use crate::prove;
use serde_json::{Value, json};
use std::path::PathBuf;

/// Without a time limit, a search that does not end is profiled for this many steps.
const DEFAULT_EFFORT: Effort = Effort(1_000_000);
const FORMULA_WIDTH: usize = 70;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// A problem with quantified axioms
    file: PathBuf,
    /// List this many axioms
    #[arg(long, value_name = "N", default_value_t = 20)]
    top: usize,
}

/// How the input calls its quantifiers.
struct Names<'a> {
    terms: &'a Terms,
    /// The assertion that holds each quantifier: its name and its place.
    holders: Map<Term, (Option<&'a str>, Option<&'a Origin>)>,
}

impl<'a> Names<'a> {
    fn new(terms: &'a Terms, problem: &'a Problem) -> Self {
        let mut holders = Map::default();
        for assertion in &problem.assertions {
            let inside = terms.post_order(&[assertion.formula], |term| {
                terms.contains(term, Contains::QUANTIFIER) && !holders.contains_key(&term)
            });
            for term in inside {
                holders.entry(term).or_insert((assertion.name.as_deref(), assertion.origin.as_ref()));
            }
        }
        holders.retain(|&term, _| matches!(terms.op(term), Op::Forall(_)));
        Self { terms, holders }
    }

    fn origin(&self, axiom: Term) -> Option<&'a Origin> {
        self.terms.label(axiom).and_then(|label| label.origin.as_ref()).or_else(|| self.holders.get(&axiom)?.1)
    }

    fn place(&self, axiom: Term) -> String {
        self.origin(axiom).map_or("?".into(), |origin| format!("{}:{}", origin.file, origin.line))
    }

    fn name(&self, axiom: Term) -> Option<&'a str> {
        self.terms.label(axiom).and_then(|label| label.qid.as_deref()).or_else(|| self.holders.get(&axiom)?.0)
    }

    /// The name, or else the start of the formula.
    fn title(&self, axiom: Term) -> String {
        let full: String = self.name(axiom).map_or_else(|| self.terms.show(axiom), String::from);
        full.char_indices().nth(FORMULA_WIDTH).map_or(full.clone(), |(end, _)| format!("{}...", &full[..end]))
    }

    fn values(&self, values: &[Term]) -> Vec<String> {
        values.iter().map(|&value| self.terms.show(value)).collect()
    }
}

pub(super) fn run(args: &Args, flags: &Flags) -> Outcome {
    let mut cx: Context = flags.context();
    let problem: Problem = flags.load(&mut cx, &args.file)?;
    let effort: Effort = if cx.budget.remaining().is_some() { Effort::UNLIMITED } else { DEFAULT_EFFORT };
    let (verdict, mut profile) = prove::profile(&mut cx, &problem, effort);
    let outcome: String = match verdict {
        Verdict::Refuted { .. } => "refuted".into(),
        Verdict::Satisfiable(_) => "a model was found".into(),
        Verdict::Unknown(reason, _) => reason.to_string(),
    };
    let total: u64 = profile.axioms.iter().map(|axiom| axiom.instances).sum();
    profile.axioms.truncate(args.top);
    let names = Names::new(&cx.terms, &problem);
    print(&if flags.json {
        format!("{}\n", object(&names, &profile, total, &outcome))
    } else {
        table(&names, &profile, total, &outcome)
    })?;
    Ok(Exit::Success)
}

fn table(names: &Names<'_>, profile: &Profile, total: u64, outcome: &str) -> String {
    let mut text: String = format!("{total} {}; {outcome}\n", if total == 1 { "instance" } else { "instances" });
    if !profile.axioms.is_empty() {
        text += &format!("\n{:>9} {:>6} {:>9}  axiom\n", "instances", "depth", "cost");
    }
    for axiom in &profile.axioms {
        let (place, title) = (names.place(axiom.formula), names.title(axiom.formula));
        text += &format!("{:>9} {:>6} {:>9.0}  {place}  {title}\n", axiom.instances, axiom.depth, axiom.cost);
    }
    if let Some(found) = &profile.matching_loop {
        text += &format!("\nmatching loop, {} rounds deep, through\n", found.repeats);
        text.extend(found.axioms.iter().map(|&axiom| format!("  {}  {}\n", names.place(axiom), names.title(axiom))));
        text += "which builds\n";
        text.extend(found.rounds.iter().map(|values| format!("  {}\n", names.values(values).join(", "))));
    }
    text
}

fn object(names: &Names<'_>, profile: &Profile, total: u64, outcome: &str) -> Value {
    let identity = |axiom: Term| {
        let (file, line) = names.origin(axiom).map(|origin| (&*origin.file, origin.line)).unzip();
        json!({ "file": file, "line": line, "name": names.name(axiom), "formula": names.terms.show(axiom) })
    };
    let rows = profile.axioms.iter().map(|row| {
        json!({ "axiom": identity(row.formula), "instances": row.instances, "depth": row.depth, "cost": row.cost })
    });
    let matching_loop: Option<Value> = profile.matching_loop.as_ref().map(|found| {
        let axioms: Vec<Value> = found.axioms.iter().map(|&axiom| identity(axiom)).collect();
        let terms: Vec<Vec<String>> = found.rounds.iter().map(|values| names.values(values)).collect();
        json!({ "rounds": found.repeats, "axioms": axioms, "terms": terms })
    });
    json!({
        "version": JSON_VERSION,
        "outcome": outcome,
        "instances": total,
        "axioms": rows.collect::<Vec<Value>>(),
        "loop": matching_loop,
    })
}
