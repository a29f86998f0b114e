//! A verdict in the words of its input's language, as text or JSON.

use super::failure::{note, print};
use super::{Exit, Failure, Flags};
use crate::evidence::{Context, Counterexample, Reason, Stats, Verdict, Witness};
use crate::logic::{Language, Op, Stop, Term, Terms};
use serde_json::{Map, Value, json};
use std::time::Instant;

/// The version of the objects that `--json` prints.
pub(super) const JSON_VERSION: u32 = 1;

/// A counterexample on standard error is cut after this many lines.
const MAX_NOTED_LINES: usize = 40;

/// Prints the answers about one input.
#[derive(Clone, Debug)]
pub(super) struct Reporter {
    pub(super) file: String,
    pub(super) language: Language,
    pub(super) has_question: bool,
    /// A client at the other end of a pipe may never read standard error.
    pub(super) explains: bool,
    pub(super) json: bool,
    stats: bool,
    pub(super) started: Instant,
    /// What `--smoke` found for this answer.
    pub(super) contradictory: Option<Vec<String>>,
}

impl Reporter {
    pub(super) fn new(file: String, flags: &Flags) -> Self {
        let (language, started) = (Language::SmtLib, Instant::now());
        Self {
            file,
            language,
            has_question: false,
            explains: true,
            json: flags.json,
            stats: flags.stats,
            started,
            contradictory: None,
        }
    }

    pub(super) fn report(&self, cx: &Context, verdict: &Verdict) -> Result<(), Failure> {
        if self.json {
            print(&format!("{}\n", self.object(cx, verdict)))?;
        } else {
            self.print_text(&cx.terms, verdict)?;
        }
        if let Some(places) = &self.contradictory {
            let lines: String = places.iter().map(|place| format!("  {}\n", one_line(place))).collect();
            note(&format!("warning: these contradict each other without the question, so anything follows:\n{lines}"));
        }
        if self.stats {
            note(&format!("{}{:<32} {:.3}\n", stats_table(&cx.stats), "seconds", self.started.elapsed().as_secs_f64()));
        }
        Ok(())
    }

    /// What to print if the search does not come back in time.
    pub(super) fn last_words(&self) -> impl FnOnce(Stop) -> Exit + Send + use<> {
        let reporter: Self = self.clone();
        move |stop| reporter.report(&Context::default(), &stop.into()).map_or_else(Failure::report, |()| Exit::Success)
    }

    fn word(&self, verdict: &Verdict) -> &'static str {
        match (self.language, verdict) {
            (Language::Native, Verdict::Refuted { .. }) => "valid",
            (Language::Native, Verdict::Satisfiable(_)) => "invalid",
            (Language::Native | Language::SmtLib, _) => smtlib_word(verdict),
            (Language::Tptp, Verdict::Refuted { .. }) if self.has_question => "Theorem",
            (Language::Tptp, Verdict::Refuted { .. }) => "Unsatisfiable",
            (Language::Tptp, Verdict::Satisfiable(_)) if self.has_question => "CounterSatisfiable",
            (Language::Tptp, Verdict::Satisfiable(_)) => "Satisfiable",
            (Language::Tptp, Verdict::Unknown(reason, _)) => match reason {
                Reason::Stopped(Stop::Timeout) => "Timeout",
                Reason::Stopped(Stop::Memory) => "MemoryOut",
                Reason::Stopped(Stop::Cancelled) => "User",
                Reason::Effort => "ResourceOut",
                Reason::Incomplete(_) => "GaveUp",
                Reason::Failed(_) => "Error",
            },
        }
    }

    fn print_text(&self, terms: &Terms, verdict: &Verdict) -> Result<(), Failure> {
        let word: &str = self.word(verdict);
        if self.language == Language::Tptp {
            let stem = std::path::Path::new(&self.file).file_stem().unwrap_or_default().to_string_lossy();
            print(&format!("% SZS status {word} for {}\n", one_line(&stem)))?;
        } else {
            print(&format!("{word}\n"))?;
        }
        match verdict {
            Verdict::Satisfiable(witness) if self.language != Language::SmtLib => {
                print(&self.comments("counterexample", terms, &witness.counterexample, usize::MAX))?;
            }
            Verdict::Satisfiable(Witness { counterexample, model: None }) if self.explains => {
                note(&self.comments("counterexample", terms, counterexample, MAX_NOTED_LINES));
            }
            Verdict::Unknown(reason, candidate) if self.explains => {
                note(&format!("{} reason: {reason}\n", self.comment_sign()));
                if let Some(candidate) = candidate {
                    note(&self.comments("candidate counterexample", terms, candidate, MAX_NOTED_LINES));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn comment_sign(&self) -> char {
        if self.language == Language::Tptp { '%' } else { ';' }
    }

    /// A counterexample as comments, so that no name in it can be taken for an answer.
    fn comments(&self, title: &str, terms: &Terms, counterexample: &Counterexample, limit: usize) -> String {
        let sign: char = self.comment_sign();
        let literals = counterexample.literals.iter().map(|&literal| self.show(terms, literal));
        let classes = counterexample.equalities.iter().map(|class| {
            let members: Vec<String> = class.iter().map(|&member| self.show(terms, member)).collect();
            if self.language == Language::Tptp { members.join(" = ") } else { format!("(= {})", members.join(" ")) }
        });
        let count: usize = literals.len() + classes.len();
        let mut text: String = if count == 0 { String::new() } else { format!("{sign} {title}:\n") };
        for (position, line) in literals.chain(classes).take(limit).enumerate() {
            if position == counterexample.literals.len() {
                text += &format!("{sign} equal terms:\n");
            }
            text += &format!("{sign}   {}\n", one_line(&line));
        }
        if count > limit {
            text += &format!("{sign}   and {} more, which --json lists\n", count - limit);
        }
        text
    }

    fn show(&self, terms: &Terms, term: Term) -> String {
        if self.language == Language::Tptp { show_tptp(terms, term, &mut 200) } else { terms.show(term) }
    }

    fn object(&self, cx: &Context, verdict: &Verdict) -> Value {
        let mut object: Value = json!({
            "version": JSON_VERSION,
            "file": self.file,
            "answer": self.word(verdict),
            "verdict": smtlib_word(verdict),
            "seconds": self.started.elapsed().as_micros() as f64 / 1e6,
        });
        let counterexample: Option<&Counterexample> = match verdict {
            Verdict::Refuted { .. } => None,
            Verdict::Satisfiable(witness) => {
                object["evidence"] = if witness.model.is_some() { "model" } else { "saturation" }.into();
                Some(&witness.counterexample)
            }
            Verdict::Unknown(reason, candidate) => {
                object["reason"] = reason.to_string().into();
                candidate.as_ref()
            }
        };
        if let Some(Counterexample { literals, equalities }) = counterexample {
            let show = |list: &Vec<Term>| -> Value { list.iter().map(|&term| self.show(&cx.terms, term)).collect() };
            object["counterexample"] =
                json!({"literals": show(literals), "equalities": equalities.iter().map(show).collect::<Value>()});
        }
        if let Some(places) = &self.contradictory {
            object["contradictory"] = places.clone().into();
        }
        let counts = cx.stats.counts.iter().map(|&(name, count)| (name.into(), count.into()));
        let notes = cx.stats.notes.iter().map(|(name, text)| ((*name).into(), text.as_str().into()));
        object["stats"] = notes.chain(counts).collect::<Map<String, Value>>().into();
        object
    }
}

fn smtlib_word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Refuted { .. } => "unsat",
        Verdict::Satisfiable(_) => "sat",
        Verdict::Unknown(..) => "unknown",
    }
}

pub(super) fn stats_table(stats: &Stats) -> String {
    let notes = stats.notes.iter().map(|(name, text)| format!("{name:<32} {text}\n"));
    notes.chain(stats.counts.iter().map(|(name, count)| format!("{name:<32} {count}\n"))).collect()
}

/// Escapes control characters.
pub(super) fn one_line(text: &str) -> String {
    text.chars().fold(String::new(), |mut line, c| {
        if c.is_control() {
            line.extend(c.escape_default())
        } else {
            line.push(c)
        }
        line
    })
}

/// A literal or term in TPTP's notation, cut after `room` symbols.
fn show_tptp(terms: &Terms, term: Term, room: &mut usize) -> String {
    if *room == 0 {
        return "...".into();
    }
    *room -= 1;
    let (atom, positive) = terms.atom_of(term);
    let sign: &str = if positive { "" } else { "~ " };
    let head: &str = match terms.op(atom) {
        Op::App(symbol) => &terms.symbol(symbol).name,
        Op::Eq => "",
        Op::Le => "$lesseq",
        Op::Add => "$sum",
        Op::Mul => "$product",
        _ => return terms.show(term),
    };
    let args: Vec<String> = terms.args(atom).iter().map(|&arg| show_tptp(terms, arg, room)).collect();
    match terms.op(atom) {
        Op::Eq => args.join(if positive { " = " } else { " != " }),
        _ if args.is_empty() => format!("{sign}{head}"),
        _ => format!("{sign}{head}({})", args.join(",")),
    }
}
