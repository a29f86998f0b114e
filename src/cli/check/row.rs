//! The result of one file, and how it stands against what was expected.

use crate::cli::answer::JSON_VERSION;
use crate::syntax::expectation::Expected;
use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    Ok,
    /// The other answer was expected, or the kernel rejected the proof.
    Wrong,
    Undecided,
    /// The file is bad input.
    Error,
    Crashed,
    Skipped,
}

impl Standing {
    pub(super) const ALL: [Self; 6] =
        [Self::Ok, Self::Wrong, Self::Undecided, Self::Error, Self::Crashed, Self::Skipped];

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Wrong => "wrong",
            Self::Undecided => "undecided",
            Self::Error => "error",
            Self::Crashed => "crashed",
            Self::Skipped => "skipped",
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) file: String,
    pub(super) standing: Standing,
    /// These two have a word for each query, with spaces between them.
    pub(super) answer: String,
    pub(super) expected: String,
    pub(super) seconds: f64,
    /// The reason for no answer, the error, or the evidence.
    pub(super) note: String,
    /// A hash of all that the result depends on.
    pub(super) digest: String,
    pub(super) is_resumed: bool,
}

impl Row {
    pub(super) fn to_json(&self) -> Value {
        json!({
            "version": JSON_VERSION,
            "file": self.file,
            "result": self.standing.word(),
            "answer": self.answer,
            "expected": self.expected,
            "seconds": self.seconds,
            "note": self.note,
            "digest": self.digest,
        })
    }

    pub(super) fn from_json(object: &Value) -> Option<Self> {
        let text = |key: &str| object[key].as_str().map(String::from);
        Some(Self {
            file: text("file").filter(|_| object["version"] == JSON_VERSION)?,
            standing: Standing::ALL.into_iter().find(|standing| object["result"] == standing.word())?,
            answer: text("answer")?,
            expected: text("expected")?,
            seconds: object["seconds"].as_f64()?,
            note: text("note")?,
            digest: text("digest")?,
            is_resumed: true,
        })
    }
}

/// The words of a kind of file for the two answers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vocabulary {
    pub(super) unsatisfiable: &'static str,
    pub(super) satisfiable: &'static str,
}

impl Vocabulary {
    pub(super) fn spell(self, answers: &[Expected], anything: &'static str) -> String {
        let word = |answer: &Expected| match answer {
            Expected::Unsatisfiable => self.unsatisfiable,
            Expected::Satisfiable => self.satisfiable,
            Expected::Anything => anything,
            Expected::Undecided => "unknown",
            Expected::Error => "error",
            Expected::Skip => "skip",
        };
        answers.iter().map(word).collect::<Vec<&str>>().join(" ")
    }
}

/// `answers` may be shorter than `expected`, if the run was cut short.
pub(super) fn compare(answers: &[Expected], expected: &[Expected]) -> Standing {
    let pairs = || answers.iter().zip(expected).filter(|(answer, expected)| answer != expected);
    if pairs().any(|(&answer, &expected)| answer != Expected::Undecided && expected != Expected::Anything) {
        Standing::Wrong
    } else if answers.len() < expected.len() || pairs().any(|(&answer, _)| answer == Expected::Undecided) {
        Standing::Undecided
    } else {
        Standing::Ok
    }
}
