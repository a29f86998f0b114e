//! TPTP's cnf, fof and monomorphic tff, parsed by the `tptp` crate.

mod defined;
mod statements;
mod symbols;
mod typed;
mod untyped;

use super::error::{Fault, Parsed, ReadError, quote};
use super::{Options, Source, native};
use crate::logic::{Assertion, Language, Problem, Role, Set, Term, Terms};
use statements::Statement;
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use symbols::{Symbols, Translator};
use tptp::common::{AtomicWord, Name};
use tptp::top::{AnnotatedFormula, FormulaRole, Include, TPTPInput};

const MAX_INCLUDE_DEPTH: usize = 100;

/// A file to include, and the names of the formulas to take from it, if not all.
struct Inclusion {
    name: String,
    selection: Option<Set<String>>,
}

struct Reader<'a> {
    terms: &'a mut Terms,
    options: &'a Options,
    symbols: Symbols,
    assertions: Vec<Assertion>,
    conjectures: Vec<Assertion>,
    /// The files that are being read, the outermost first.
    reading: Vec<PathBuf>,
    /// The selections of those files, each with the names that it has met.
    selections: Vec<(Set<String>, Set<String>)>,
    /// The files that were read in full.
    finished: Set<PathBuf>,
}

pub(super) fn read(terms: &mut Terms, source: Source, options: &Options) -> Result<Problem, ReadError> {
    let symbols = Symbols::new(terms);
    let (assertions, conjectures, selections, finished) = Default::default();
    let reading: Vec<PathBuf> = source.path.iter().map(|path| identity(path)).collect();
    let mut reader = Reader { terms, options, symbols, assertions, conjectures, reading, selections, finished };
    reader.file(&source)?;
    let Reader { symbols, mut assertions, conjectures, .. } = reader;
    if assertions.is_empty() && conjectures.is_empty() {
        return Err(ReadError::new(format!("{}: the file states no formula", source.name)));
    }
    if let Some(first) = conjectures.first() {
        let all: Term = terms.and(&conjectures.iter().map(|conjecture| conjecture.formula).collect::<Vec<Term>>());
        assertions.push(Assertion { formula: terms.not(all), ..first.clone() });
    }
    let mut problem =
        Problem { language: Language::Tptp, assertions, theories: vec![], has_question: !conjectures.is_empty() };
    if !options.theories.is_empty() {
        native::add_theories(terms, &mut problem, &symbols.declared, Some(symbols.individual), options)?;
    }
    Ok(problem)
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// Looks beside the file that includes, then beside the problem, then under `$TPTP`.
fn find_included(name: &str, source: &Source, problem: Option<&PathBuf>) -> Option<PathBuf> {
    let beside = [source.path.as_ref(), problem].map(|path| path?.parent().map(PathBuf::from));
    (beside.into_iter().flatten().chain(std::env::var_os("TPTP").map(PathBuf::from)))
        .chain(source.path.is_none().then(PathBuf::new))
        .map(|folder| folder.join(name))
        .find(|path| path.exists())
}

/// The files that a problem includes, directly or not, as far as they can be read.
pub(crate) fn included(problem: &Source) -> Vec<Source> {
    let mut found: Vec<Source> = vec![];
    let mut seen: Set<PathBuf> = Set::default();
    let mut next: Option<&Source> = problem.language().is_ok_and(|it| it == Language::Tptp).then_some(problem);
    let mut visited: usize = 0;
    while let Some(source) = next {
        let (mut statement, mut paths): (Statement, Vec<PathBuf>) = Default::default();
        while statement.advance(&source.text).unwrap_or(false) {
            if source.text[statement.offset..].starts_with("include") {
                let name = statement.parse(|input| {
                    Ok(if let TPTPInput::Include(it) = input { inclusion(it).name } else { String::new() })
                });
                paths.extend(name.ok().and_then(|name| find_included(&name, source, problem.path.as_ref())));
            }
        }
        found
            .extend(paths.iter().filter(|path| seen.insert(identity(path))).filter_map(|path| Source::read(path).ok()));
        next = found.get(visited);
        visited += 1;
    }
    found
}

impl Reader<'_> {
    fn file(&mut self, source: &Source) -> Result<(), ReadError> {
        let mut statement = Statement::default();
        while statement.advance(&source.text).map_err(|fault| source.locate(fault))? {
            self.options.budget.poll()?;
            let inclusion: Option<Inclusion> = statement
                .parse(|input| match input {
                    TPTPInput::Annotated(formula) => self.annotated(formula, &statement, source).map(|()| None),
                    TPTPInput::Include(include) => Ok(Some(inclusion(include))),
                })
                .map_err(|fault| source.locate(fault))?;
            if let Some(inclusion) = inclusion {
                self.include(inclusion, source, statement.offset)?;
            }
        }
        Ok(())
    }

    fn include(&mut self, inclusion: Inclusion, source: &Source, offset: usize) -> Result<(), ReadError> {
        let refuse = |cause: String| source.locate(Fault::at(offset, cause));
        let name: String = quote(&inclusion.name);
        let path: PathBuf = find_included(&inclusion.name, source, self.reading.first())
            .ok_or_else(|| refuse(format!("the included file {name} is neither beside this one nor under $TPTP")))?;
        let identity: PathBuf = identity(&path);
        if self.reading.contains(&identity) {
            return Err(refuse(format!("circular include: {name} is already being read")));
        }
        if self.reading.len() > MAX_INCLUDE_DEPTH {
            return Err(refuse(format!("includes nest more than {MAX_INCLUDE_DEPTH} deep")));
        }
        let is_whole: bool = inclusion.selection.is_none() && self.selections.is_empty();
        if is_whole && !self.finished.insert(identity.clone()) {
            return Ok(());
        }
        let included = Source::read(&path).map_err(|error| refuse(error.to_string()))?;
        let outer: usize = self.selections.len();
        self.selections.extend(inclusion.selection.map(|wanted| (wanted, Set::default())));
        self.reading.push(identity);
        self.file(&included)?;
        self.reading.pop();
        match self.selections.drain(outer..).find_map(|(wanted, met)| wanted.difference(&met).min().cloned()) {
            Some(missing) => Err(refuse(format!("{name} has no formula {}", quote(&missing)))),
            None => Ok(()),
        }
    }

    fn annotated(&mut self, annotated: &AnnotatedFormula<'_>, statement: &Statement, source: &Source) -> Parsed<()> {
        let origin = source.origin(statement.offset);
        let mut translator = Translator::new(self.terms, &mut self.symbols, statement, &origin, &self.options.budget);
        let (name, role, formula): (&Name<'_>, &FormulaRole<'_>, Option<Term>) = match annotated {
            AnnotatedFormula::Cnf(it) => (&it.0.name, &it.0.role, Some(translator.clause(&it.0.formula)?)),
            AnnotatedFormula::Fof(it) => (&it.0.name, &it.0.role, Some(translator.fof(&it.0.formula.0)?)),
            AnnotatedFormula::Tfx(it) => (&it.0.name, &it.0.role, translator.tff(&it.0.formula)?),
        };
        let name: Cow<'_, str> = spell_name(name);
        let mut is_selected: bool = true;
        for (wanted, met) in &mut self.selections {
            met.insert(name.to_string());
            is_selected &= wanted.contains(&*name);
        }
        let Some(formula) = formula.filter(|_| is_selected) else { return Ok(()) };
        let (list, role): (&mut Vec<Assertion>, Role) = match role.0.0 {
            "axiom" | "definition" | "lemma" | "theorem" | "corollary" | "plain" => (&mut self.assertions, Role::Axiom),
            "hypothesis" | "assumption" => (&mut self.assertions, Role::Hypothesis),
            "negated_conjecture" => (&mut self.assertions, Role::Goal),
            "conjecture" | "question" => (&mut self.conjectures, Role::Goal),
            other => {
                return Err(Fault::at(
                    statement.offset_of(other),
                    format!("a formula cannot have the role {}", quote(other)),
                ));
            }
        };
        list.push(Assertion { name: Some(name.into()), origin: Some(origin), ..Assertion::new(formula, role) });
        Ok(())
    }
}

fn inclusion(include: &Include<'_>) -> Inclusion {
    let selection =
        include.selection.0.as_ref().map(|names| names.0.iter().map(|name| spell_name(name).into()).collect());
    Inclusion { name: unescape(include.file_name.0.0).into(), selection }
}

fn spell_name<'a>(name: &Name<'a>) -> Cow<'a, str> {
    match name {
        Name::AtomicWord(word) => unescape(spell(word)),
        Name::Integer(integer) => integer.0.into(),
    }
}

/// A word without its quotes, as it stands in the text.
fn spell<'a>(word: &AtomicWord<'a>) -> &'a str {
    match word {
        AtomicWord::Lower(word) => word.0,
        AtomicWord::SingleQuoted(word) => word.0,
    }
}

fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut chars = text.chars();
    std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) })).collect()
}
