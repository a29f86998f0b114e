//! What every pass and engine is handed: the terms, the budget, the proof recorder, counters and switches.

use super::{Recorder, Step};
use crate::logic::{Budget, Role, Term, Terms};

#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    pub(crate) terms: Terms,
    pub(crate) budget: Budget,
    pub(crate) proof: Recorder,
    pub(crate) stats: Stats,
    pub(crate) switches: Switches,
    pub(crate) seed: u64,
}

/// A closed formula that holds, with the step that concludes the unit clause of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fact {
    pub(crate) formula: Term,
    pub(crate) step: Step,
    pub(crate) role: Role,
}

/// A technique that `--enable NAME` and `--disable NAME` control. Each folder keeps the table of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    pub(crate) name: &'static str,
    pub(crate) default: bool,
    pub(crate) help: &'static str,
}

/// The switches that were set; the last setting of each counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Switches(Vec<(&'static str, bool)>);

impl Switches {
    pub(crate) fn set(&mut self, switch: Switch, on: bool) {
        self.0.push((switch.name, on));
    }

    pub(crate) fn on(&self, switch: Switch) -> bool {
        self.0.iter().rfind(|setting| setting.0 == switch.name).map_or(switch.default, |setting| setting.1)
    }
}

/// What `--stats` prints, in the order of first mention. Hot loops count in fields of their own and add here once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    pub(crate) counts: Vec<(&'static str, u64)>,
    pub(crate) notes: Vec<(&'static str, String)>,
}

impl Stats {
    pub(crate) fn add(&mut self, name: &'static str, amount: u64) {
        match self.counts.iter_mut().find(|count| count.0 == name) {
            Some(count) => count.1 += amount,
            None => self.counts.push((name, amount)),
        }
    }

    pub(crate) fn count(&self, name: &str) -> u64 {
        self.counts.iter().find(|count| count.0 == name).map_or(0, |count| count.1)
    }

    /// A later note replaces an earlier one of the same name.
    pub(crate) fn note(&mut self, name: &'static str, text: impl Into<String>) {
        match self.notes.iter_mut().find(|note| note.0 == name) {
            Some(note) => note.1 = text.into(),
            None => self.notes.push((name, text.into())),
        }
    }

    /// Takes in the figures of another thread.
    pub(crate) fn merge(&mut self, other: Self) {
        other.counts.into_iter().for_each(|(name, amount)| self.add(name, amount));
        other.notes.into_iter().for_each(|(name, text)| self.note(name, text));
    }
}
