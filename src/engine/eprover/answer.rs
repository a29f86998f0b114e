//! Reading what a TPTP prover printed: its status, the inputs that its proof used, and the clauses that it derived.

use crate::logic::{Args, Sort, Term, Terms, deep};
use regex::Regex;
use std::sync::LazyLock;

/// What an SZS status says about a set of clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status<'a> {
    Refuted,
    Satisfiable,
    /// Any other status, with its word.
    Other(&'a str),
}

/// Every status in the output. The comment sign before it differs between provers and versions.
pub(crate) fn statuses(output: &str) -> impl Iterator<Item = Status<'_>> {
    output.lines().filter_map(|line| {
        let word: &str =
            line.trim_start_matches(['#', '%', ' ']).strip_prefix("SZS status ")?.split_whitespace().next()?;
        Some(match word {
            "Unsatisfiable" | "ContradictoryAxioms" | "Theorem" => Status::Refuted,
            "Satisfiable" | "CounterSatisfiable" => Status::Satisfiable,
            _ => Status::Other(word),
        })
    })
}

/// The numbers `N` of the inputs `cN` in a proof; `None` unless the proof was printed to its end.
pub(super) fn inputs_used(output: &str) -> Option<Vec<usize>> {
    static INPUT: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"file\('[^']*', *c([0-9]+)\)").ok());
    let (proof, _) = output.split_once("SZS output start")?.1.split_once("SZS output end")?;
    INPUT.as_ref()?.captures_iter(proof).map(|found| found[1].parse().ok()).collect()
}

/// The ground clauses that `--print-saturated` listed. The symbol `fN` is the head of `symbols[N]`.
pub(super) fn ground_clauses(terms: &mut Terms, symbols: &[Term], output: &str) -> Vec<Vec<Term>> {
    let listed = output.lines().skip_while(|line| !line.contains("Processed positive unit clauses"));
    let bodies = listed.filter_map(|line| line.splitn(3, ", ").nth(2)?.strip_suffix(")."));
    let mut clause = |body: &str| -> Option<Vec<Term>> {
        let body: &str = body.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(body);
        body.split('|').map(|text| Reader { terms, symbols, rest: text }.literal()).collect()
    };
    bodies.filter_map(&mut clause).collect()
}

/// Reads only what [`super::problem`] writes; a variable, or a symbol of E's own, makes it fail.
struct Reader<'a> {
    terms: &'a mut Terms,
    symbols: &'a [Term],
    rest: &'a str,
}

impl Reader<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn literal(&mut self) -> Option<Term> {
        let mut positive: bool = !self.eat("~");
        let bracketed: bool = self.eat("(");
        let left: Term = self.term()?;
        positive ^= self.eat("!");
        let right: Term = if self.eat("=") { self.term()? } else { Term::TRUE };
        let well_formed: bool = self.eat(")") == bracketed && self.rest.is_empty();
        let atom: Term =
            (well_formed && self.terms.sort(left) == self.terms.sort(right)).then(|| self.terms.eq(left, right))?;
        Some(self.terms.literal(atom, positive))
    }

    fn term(&mut self) -> Option<Term> {
        let rest: &str = self.rest.strip_prefix('f')?;
        let (digits, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
        let model: Term = *self.symbols.get(digits.parse::<usize>().ok()?)?;
        self.rest = rest;
        let mut args: Args = self.terms.copy_args(model);
        for (position, arg) in args.iter_mut().enumerate() {
            let sort: Sort = self.terms.sort(*arg);
            self.eat(if position == 0 { "(" } else { "," }).then_some(())?;
            *arg = deep(|| self.term()).filter(|&found| self.terms.sort(found) == sort)?;
        }
        (args.is_empty() || self.eat(")")).then(|| self.terms.rebuild(model, &args))
    }
}
