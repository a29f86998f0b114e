//! The answer that a file says it has. Only `coppice check` asks; the readers pass over it.

use super::Source;
use super::sexp::{Forest, Items, Scan, Sexp};
use crate::logic::{Budget, Language};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expected {
    Unsatisfiable,
    Satisfiable,
    /// The answer is not known, so either will do.
    Anything,
    /// The prover should give no answer.
    Undecided,
    Error,
    /// The file is no problem of its own.
    Skip,
}

impl Expected {
    /// From a word of any of the languages.
    pub(crate) fn named(word: &str) -> Option<Self> {
        Some(match word.to_ascii_lowercase().as_str() {
            "unsat" | "valid" | "correct" | "theorem" | "unsatisfiable" | "contradictoryaxioms" => Self::Unsatisfiable,
            "sat" | "invalid" | "bug" | "satisfiable" | "countersatisfiable" => Self::Satisfiable,
            "unknown" | "open" => Self::Anything,
            "undecided" => Self::Undecided,
            "error" => Self::Error,
            "skip" => Self::Skip,
            _ => return None,
        })
    }
}

/// What the file states for each of its queries, of which it has at least one.
pub(crate) fn stated(source: &Source) -> Vec<Option<Expected>> {
    let commented: Option<Expected> = source.text.lines().find_map(in_comment);
    let mut stated: Vec<Option<Expected>> = vec![];
    if source.language().is_ok_and(|language| language == Language::SmtLib)
        && commented.is_none_or(|it| !matches!(it, Expected::Error | Expected::Skip))
    {
        stated = in_script(source.clone());
    }
    stated.resize(stated.len().max(1), None);
    stated.into_iter().map(|status| status.or(commented)).collect()
}

/// `; expect: valid`, behind any language's comment sign, or TPTP's `% Status : Theorem`.
fn in_comment(line: &str) -> Option<Expected> {
    let comment: &str = line.trim_start().strip_prefix([';', '%', '/'])?.trim_start_matches([';', '%', '/']);
    let (key, value): (&str, &str) = comment.split_once(':')?;
    let is_key: bool = ["expect", "expected", "status"].iter().any(|word| key.trim().eq_ignore_ascii_case(word));
    Expected::named(value.split(|c: char| !c.is_ascii_alphabetic()).find(|word| !word.is_empty())?).filter(|_| is_key)
}

/// A `:status` holds for the next `check-sat`.
fn in_script(source: Source) -> Vec<Option<Expected>> {
    let mut forest = Forest::new(source);
    let (mut stated, mut status): (Vec<Option<Expected>>, Option<Expected>) = (vec![], None);
    while let Ok(Scan::Found(position)) = forest.scan(&Budget::default()) {
        let mut items: Items<'_> = forest.get(position).items();
        match [(); 3].map(|()| items.next().map_or("", Sexp::word)) {
            ["set-info", ":status", word] => status = Expected::named(word),
            ["check-sat" | "check-sat-assuming", ..] => stated.push(status.take()),
            ["exit", ..] => break,
            _ => {}
        }
        forest.recycle();
    }
    if let [only @ None] = &mut stated[..] {
        *only = status;
    }
    stated
}
