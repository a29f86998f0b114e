//! Writes the kernel's steps of one refutation. A term that occurs twice is written once, and named.

use super::spelling::Spelling;
use super::{Inference, Recorder, Rule, Step};
use crate::logic::{Budget, Op, Sort, Stop, Term, Terms, deep};

/// A term is named, even if it occurs once, where a line would nest more deeply than this.
const MAX_NESTING: u8 = 6;
/// Steps are forgotten this many at a time.
const FORGET_BATCH: usize = 64;

/// A trimmed proof in the rules of the kernel.
pub(crate) struct Derivation {
    /// Premises first, and the empty clause last.
    pub(crate) order: Vec<Step>,
    /// For each step of the recorder that is some step's premise, its position in `order`.
    pub(crate) positions: Vec<u32>,
}

impl Derivation {
    pub(crate) fn write(
        &self,
        terms: &Terms,
        proof: &Recorder,
        inputs: &[Term],
        budget: &Budget,
    ) -> Result<String, Stop> {
        let mut last_use: Vec<usize> = vec![0; self.order.len()];
        let mut uses = Uses { terms, counts: vec![0; terms.count()], used: vec![] };
        for (position, &step) in self.order.iter().enumerate() {
            budget.poll()?;
            let inference: &Inference = proof.inference(step);
            inference.clause.iter().chain(arguments(inference)).for_each(|&term| uses.count(term));
            inference.premises.iter().for_each(|premise| last_use[self.positions[premise.index()] as usize] = position);
        }
        let mut spelling = Spelling::new(terms, inputs, &uses.used);
        let text: String = std::mem::take(&mut spelling.declarations);
        let mut writer = Writer { terms, spelling, text, counts: uses.counts, names: vec![0; terms.count()], named: 0 };
        let mut unneeded: Vec<usize> = vec![];
        for (position, &step) in self.order.iter().enumerate() {
            budget.poll()?;
            if unneeded.len() >= FORGET_BATCH {
                writer.text += "(forget";
                writer.close_with_steps(unneeded.drain(..));
            }
            let inference: &Inference = proof.inference(step);
            let premises = inference.premises.iter().map(|premise| self.positions[premise.index()] as usize);
            writer.open_step(position, inference);
            writer.close_with_steps(premises.clone());
            unneeded.extend(premises.filter(|&premise| {
                let is_last: bool = last_use[premise] == position;
                last_use[premise] = if is_last { 0 } else { last_use[premise] };
                is_last
            }));
        }
        Ok(writer.text)
    }
}

fn arguments(inference: &Inference) -> &[Term] {
    if let Rule::Kernel(_, args) = &inference.rule { args } else { &[] }
}

/// How often each term would be written. A negation is always written out, and counts as its atom.
struct Uses<'a> {
    terms: &'a Terms,
    counts: Vec<u8>,
    used: Vec<Term>,
}

impl Uses<'_> {
    fn count(&mut self, term: Term) {
        let atom: Term = self.terms.atom_of(term).0;
        self.counts[atom.index()] = self.counts[atom.index()].saturating_add(1);
        if self.counts[atom.index()] == 1 {
            self.used.push(atom);
            deep(|| self.terms.args(atom).iter().for_each(|&arg| self.count(arg)));
        }
    }
}

struct Writer<'a> {
    terms: &'a Terms,
    spelling: Spelling<'a>,
    text: String,
    counts: Vec<u8>,
    /// The number of each term that has been named, and else 0.
    names: Vec<u32>,
    named: u32,
}

impl Writer<'_> {
    fn open_step(&mut self, position: usize, inference: &Inference) {
        for &term in inference.clause.iter().chain(arguments(inference)) {
            self.name_within(term);
        }
        self.text += "(step ";
        self.number(position + 1);
        self.text += " (";
        self.list(&inference.clause);
        self.text += ") (";
        if let Rule::Kernel(form, args) = &inference.rule {
            self.text += form.name();
            self.each_after_space(args);
        }
        self.text.push(')');
    }

    fn close_with_steps(&mut self, positions: impl Iterator<Item = usize>) {
        for position in positions {
            self.text.push(' ');
            self.number(position + 1);
        }
        self.text += ")\n";
    }

    /// Writes the `let` lines that the term needs, and returns how deeply what is left of it nests.
    fn name_within(&mut self, term: Term) -> u8 {
        let atom: Term = self.terms.atom_of(term).0;
        let args: &[Term] = self.terms.args(atom);
        if self.names[atom.index()] != 0 || args.is_empty() {
            return 0;
        }
        let nesting: u8 = 1 + deep(|| args.iter().map(|&arg| self.name_within(arg)).max().unwrap_or(0));
        if self.counts[atom.index()] == 1 && nesting < MAX_NESTING {
            return nesting;
        }
        self.named += 1;
        self.text += "(let @";
        self.number(self.named as usize);
        self.text.push(' ');
        self.term(atom);
        self.text += ")\n";
        self.names[atom.index()] = self.named;
        0
    }

    fn term(&mut self, term: Term) {
        if self.names[term.index()] != 0 {
            self.text.push('@');
            return self.number(self.names[term.index()] as usize);
        }
        let mut args: &[Term] = self.terms.args(term);
        if args.is_empty() {
            return self.head(term);
        }
        self.text.push('(');
        self.head(term);
        if let Op::Forall(count) = self.terms.op(term) {
            self.text += " (";
            self.list(&args[1..=count as usize]);
            self.text += ") ";
            self.term(args[0]);
            args = &args[count as usize + 1..];
        }
        self.each_after_space(args);
        self.text.push(')');
    }

    fn head(&mut self, term: Term) {
        self.text += match self.terms.op(term) {
            Op::App(symbol) => self.spelling.symbol(symbol),
            Op::Var(_) => self.spelling.variable(term),
            Op::Number(_) => {
                let digits: String = self.terms.show(term);
                let needs_point: bool = self.terms.sort(term) == Sort::REAL && !digits.contains('/');
                return self.text.extend([digits.as_str(), if needs_point { ".0" } else { "" }]);
            }
            Op::ConstArray => return self.text.extend(["const ", self.spelling.sort(self.terms.sort(term))]),
            op => op.name(),
        };
    }

    fn list(&mut self, items: &[Term]) {
        if let [first, rest @ ..] = items {
            self.term(*first);
            self.each_after_space(rest);
        }
    }

    fn each_after_space(&mut self, items: &[Term]) {
        for &item in items {
            self.text.push(' ');
            self.term(item);
        }
    }

    /// Most of a large proof is numbers, and `write!` takes several times as long.
    fn number(&mut self, value: usize) {
        if value >= 10 {
            self.number(value / 10);
        }
        self.text.push(char::from(b'0' + (value % 10) as u8));
    }
}
