//! SMT-LIB 2.6, read one command at a time. The reader keeps the declarations; its caller keeps the assertions.

mod datatypes;
mod declarations;
mod opaque;
mod operators;
mod scope;
mod sorts;
mod terms;

use super::error::{Parsed, ReadError, quote};
use super::sexp::{Forest, Items, Kind, Scan, Sexp};
use super::{Options, Source, native};
use crate::logic::{Assertion, Budget, Language, Problem, Role, Symbol, Term, Terms};
use declarations::Heading;
use scope::{Mark, Meaning, Scope};
use sorts::{Shape, SortArgs};

/// Bounds the assertion stack.
const MAX_LEVELS: usize = 1 << 20;

/// A term with its text, which responses repeat.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub(crate) term: Term,
    pub(crate) text: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    /// A declaration or definition, which the reader has carried out.
    Declare,
    /// `set-logic`, or `set-info`, which the prover never sees.
    Describe,
    Assert(Assertion),
    /// The equations of recursive functions.
    Define(Vec<Assertion>),
    Push(usize),
    Pop(usize),
    /// With the assumptions.
    CheckSat(Vec<Written>),
    GetValue(Vec<Written>),
    GetModel,
    GetAssignment,
    GetAssertions,
    GetProof,
    GetUnsatCore,
    GetUnsatAssumptions,
    GetInfo(String),
    GetOption(String),
    SetOption(String, String),
    /// With the quotes.
    Echo(String),
    Reset,
    ResetAssertions,
    Exit,
}

#[derive(Clone, Debug)]
pub(crate) enum Next {
    Command(Command),
    /// The text so far holds no further complete command.
    Starved,
    End,
}

#[derive(Debug)]
pub(crate) struct Reader {
    forest: Forest,
    scope: Scope,
    stack: Stack,
    /// Where the last command starts.
    offset: usize,
}

#[derive(Debug, Default)]
struct Stack {
    levels: Vec<Mark>,
    global_declarations: bool,
}

/// Turns the expressions of one command into sorts and terms.
struct Elaborator<'a> {
    scope: &'a mut Scope,
    terms: &'a mut Terms,
    budget: &'a Budget,
}

impl Reader {
    pub(crate) fn new(source: Source) -> Self {
        Self { forest: Forest::new(source), scope: Scope::default(), stack: Stack::default(), offset: 0 }
    }

    /// Adds text to the script, and says whether more may follow.
    pub(crate) fn feed(&mut self, text: &str, more: bool) -> Result<(), ReadError> {
        if self.forest.source.text.len() + text.len() > super::source::MAX_BYTES {
            return Err(ReadError::new("the input is larger than 2 GiB"));
        }
        self.forest.source.text.push_str(text);
        self.forest.growing = more;
        Ok(())
    }

    /// After an error the command has had no effect, and reading goes on behind it.
    pub(crate) fn next(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Next, ReadError> {
        self.forest.recycle();
        let root: usize = match self.forest.scan(budget).map_err(|fault| self.forest.source.locate(fault))? {
            Scan::Found(root) => root,
            Scan::Starved => return Ok(Next::Starved),
            Scan::End => return Ok(Next::End),
        };
        self.offset = self.forest.get(root).offset();
        self.scope.admit(&self.forest);
        let before: Mark = self.scope.mark();
        let mut elaborator = Elaborator { scope: &mut self.scope, terms, budget };
        elaborator.command(self.forest.get(root), &mut self.stack).map(Next::Command).map_err(|fault| {
            self.scope.rewind(before);
            self.forest.source.locate(fault)
        })
    }

    /// An error at the last command.
    pub(crate) fn error(&self, cause: impl Into<String>) -> ReadError {
        self.forest.source.error_at(self.offset, cause)
    }

    /// The first argument of the command just read, as it was written.
    pub(crate) fn argument(&self) -> &str {
        self.forest.get(0).items().nth(1).map_or("", Sexp::text)
    }

    /// The text behind the last command.
    pub(crate) fn unread(&self) -> &str {
        self.forest.unread()
    }

    /// The functions and constants in scope, in the order of their declaration.
    pub(crate) fn declared(&self) -> Vec<Symbol> {
        let symbol = |meaning: &Meaning| if let Meaning::Declared(symbol, _) = *meaning { Some(symbol) } else { None };
        self.scope.visible().filter_map(|global| symbol(&global.meaning)).collect()
    }

    /// The `:named` terms in scope.
    pub(crate) fn named(&self) -> impl Iterator<Item = (&str, Term)> {
        self.scope.visible().filter_map(|global| match global.meaning {
            Meaning::Named(term) => Some((self.forest.spelling(global.name), term)),
            _ => None,
        })
    }

    /// The axioms of `--theory`, over the functions in scope.
    pub(crate) fn theories(&self, terms: &mut Terms, options: &Options) -> Result<Problem, ReadError> {
        let mut problem = Problem { language: Language::SmtLib, ..Problem::default() };
        if !options.theories.is_empty() {
            native::add_theories(terms, &mut problem, &self.declared(), None, options)?;
        }
        Ok(problem)
    }
}

/// The problem that one `check-sat` of a script poses; all its assertions, if it has none.
pub(super) fn read(terms: &mut Terms, source: Source, options: &Options) -> Result<Problem, ReadError> {
    let mut reader = Reader::new(source);
    let (mut assertions, mut levels): (Vec<Assertion>, Vec<usize>) = (vec![], vec![]);
    let mut chosen: Option<Problem> = None;
    let mut queries: usize = 0;
    while let Next::Command(command) = reader.next(terms, &options.budget)? {
        match command {
            Command::Assert(assertion) => assertions.push(assertion),
            Command::Define(axioms) => assertions.extend(axioms),
            Command::Push(count) => levels.resize(levels.len() + count, assertions.len()),
            Command::Pop(count) => {
                levels.drain(levels.len() - count..).take(1).for_each(|length| assertions.truncate(length));
            }
            Command::Reset | Command::ResetAssertions => (assertions, levels) = (vec![], vec![]),
            Command::CheckSat(assumptions) => {
                if options.query.unwrap_or(1) == queries + 1 {
                    let problem: &mut Problem = chosen.insert(reader.theories(terms, options)?);
                    problem.assertions.extend_from_slice(&assertions);
                    problem.assertions.extend(assumptions.iter().map(|it| Assertion::new(it.term, Role::Hypothesis)));
                } else if options.query.is_none() {
                    return Err(reader.error("this command takes one problem, but the script has a second `check-sat`"));
                }
                queries += 1;
            }
            Command::Exit => break,
            _ => {}
        }
    }
    match (chosen, options.query) {
        (Some(problem), _) => Ok(problem),
        (None, Some(query)) if query != 1 => Err(reader.error(format!("the script has no `check-sat` number {query}"))),
        (None, _) => {
            let mut problem: Problem = reader.theories(terms, options)?;
            problem.assertions.extend(assertions);
            Ok(problem)
        }
    }
}

/// The arguments of a command that has this shape.
fn arguments<'a, const N: usize>(command: Sexp<'a>, shape: &str) -> Parsed<[Sexp<'a>; N]> {
    let mut items: Items<'a> = command.items();
    let name: &str = items.next().map_or("", Sexp::text);
    items.exactly().ok_or_else(|| command.fault(format!("expected `({name}{}{shape})`", if N == 0 { "" } else { " " })))
}

fn keyword(sexp: Sexp<'_>) -> Parsed<String> {
    if sexp.kind() == Kind::Keyword { Ok(sexp.text().into()) } else { Err(sexp.expected("a keyword")) }
}

impl<'a> Elaborator<'a> {
    fn command(&mut self, sexp: Sexp<'a>, stack: &mut Stack) -> Parsed<Command> {
        let mut items: Items<'a> = sexp.list("a command in parentheses")?;
        let head: Sexp<'a> = items.next().ok_or_else(|| sexp.expected("a command"))?;
        let bare = |command: Command| arguments::<0>(sexp, "").map(|_| command);
        Ok(match head.text() {
            "assert" => Command::Assert(self.assertion(sexp)?),
            "check-sat" => bare(Command::CheckSat(vec![]))?,
            "check-sat-assuming" => Command::CheckSat(self.written(sexp, Self::formula)?),
            "get-value" => Command::GetValue(self.written(sexp, Self::term)?),
            "get-model" => bare(Command::GetModel)?,
            "get-assignment" => bare(Command::GetAssignment)?,
            "get-assertions" => bare(Command::GetAssertions)?,
            "get-proof" => bare(Command::GetProof)?,
            "get-unsat-core" => bare(Command::GetUnsatCore)?,
            "get-unsat-assumptions" => bare(Command::GetUnsatAssumptions)?,
            "exit" => bare(Command::Exit)?,
            "get-info" => Command::GetInfo(keyword(arguments::<1>(sexp, "KEYWORD")?[0])?),
            "get-option" => Command::GetOption(keyword(arguments::<1>(sexp, "KEYWORD")?[0])?),
            "set-info" => keyword(items.next().unwrap_or(sexp)).map(|_| Command::Describe)?,
            "set-option" => {
                let (name, value): (String, &str) =
                    (keyword(items.next().unwrap_or(sexp))?, items.next().map_or("", Sexp::text));
                if let (":global-declarations" | ":global-decls", Ok(value)) = (name.as_str(), value.parse::<bool>()) {
                    stack.global_declarations = value;
                }
                Command::SetOption(name, value.into())
            }
            "set-logic" => {
                let logic: &str = arguments::<1>(sexp, "NAME")?[0].word();
                self.scope.real_numerals = ["LRA", "NRA", "RDL"].iter().any(|suffix| logic.ends_with(suffix));
                Command::Describe
            }
            "echo" => match arguments(sexp, "STRING")? {
                [text] if text.kind() == Kind::String => Command::Echo(text.text().into()),
                [other] => return Err(other.expected("a string")),
            },
            "push" | "pop" | "reset" | "reset-assertions" => self.change_stack(sexp, head.text(), items, stack)?,
            "define-fun-rec" => {
                let [name, params, result, body] = arguments(sexp, "NAME ((NAME SORT) ...) SORT TERM")?;
                Command::Define(self.define_recursive(&[([name, params, result], body)])?)
            }
            "define-funs-rec" => Command::Define(self.define_recursive(&recursive_group(sexp)?)?),
            _ => self.declaration(sexp, head, items).map(|()| Command::Declare)?,
        })
    }

    fn declaration(&mut self, sexp: Sexp<'a>, head: Sexp<'a>, items: Items<'a>) -> Parsed<()> {
        match head.text() {
            "declare-fun" => {
                let [name, params, result] = arguments(sexp, "NAME (SORT ...) SORT")?;
                let params: SortArgs =
                    params.list("a list of sorts")?.map(|sort| self.sort(sort)).collect::<Parsed<_>>()?;
                self.declare_function(name, &params, result).map(drop)
            }
            "declare-const" => {
                let [name, sort] = arguments(sexp, "NAME SORT")?;
                self.declare_function(name, &[], sort).map(drop)
            }
            "define-fun" => {
                let [name, params, result, body] = arguments(sexp, "NAME ((NAME SORT) ...) SORT TERM")?;
                self.define_function(name, Some(params), result, body)
            }
            "define-const" => {
                let [name, result, body] = arguments(sexp, "NAME SORT TERM")?;
                self.define_function(name, None, result, body)
            }
            "declare-sort" => match items.exactly() {
                Some([name]) => self.declare_family(name, 0, Shape::Free),
                None => {
                    let [name, arity] = arguments(sexp, "NAME ARITY")?;
                    self.declare_family(name, arity.numeral()? as usize, Shape::Free)
                }
            },
            "define-sort" => {
                let [name, parameters, body] = arguments(sexp, "NAME (NAME ...) SORT")?;
                self.define_sort(name, parameters, body)
            }
            "declare-datatype" => {
                let [name, body] = arguments(sexp, "NAME (CONSTRUCTOR ...)")?;
                self.declare_datatype(name, body)
            }
            "declare-datatypes" => {
                let [heads, bodies] = arguments(sexp, "((NAME ARITY) ...) ((CONSTRUCTOR ...) ...)")?;
                self.declare_datatypes(heads, bodies)
            }
            "benchmark" => Err(head.fault("this is SMT-LIB 1, which is not supported; convert it to SMT-LIB 2")),
            other => Err(head.fault(format!("unknown command {}", quote(other)))),
        }
    }

    fn assertion(&mut self, command: Sexp<'a>) -> Parsed<Assertion> {
        let [body] = arguments(command, "TERM")?;
        let origin = Some(command.origin());
        let name: Option<Sexp<'a>> =
            body.form("!").and_then(|items| items.skip_while(|item| item.text() != ":named").nth(1));
        let name = name.map(|name| name.word().into());
        Ok(Assertion { name, origin, ..Assertion::new(self.formula(body)?, Role::Hypothesis) })
    }

    fn written(&mut self, command: Sexp<'a>, read: fn(&mut Self, Sexp<'a>) -> Parsed<Term>) -> Parsed<Vec<Written>> {
        let [list] = arguments(command, "(TERM ...)")?;
        list.list("a list of terms")?
            .map(|item| Ok(Written { term: read(self, item)?, text: item.text().into() }))
            .collect()
    }

    fn change_stack(&mut self, sexp: Sexp<'a>, name: &str, mut items: Items<'a>, stack: &mut Stack) -> Parsed<Command> {
        let count: usize = items.next().map_or(Ok(1), Sexp::numeral)? as usize;
        let height: usize = stack.levels.len();
        let (command, mark): (Command, Option<Mark>) = match name {
            _ if items.next().is_some() => return Err(sexp.fault("too many arguments")),
            "push" if height + count > MAX_LEVELS => return Err(sexp.fault(format!("more than {MAX_LEVELS} levels"))),
            "push" => {
                stack.levels.resize(height + count, self.scope.mark());
                (Command::Push(count), None)
            }
            "pop" if count > height => return Err(sexp.fault(format!("cannot pop {count} of {height} levels"))),
            "pop" => (Command::Pop(count), stack.levels.drain(height - count..).next()),
            "reset" => {
                (*stack, self.scope.real_numerals) = (Stack::default(), false);
                (Command::Reset, Some(Mark::default()))
            }
            _ => (Command::ResetAssertions, stack.levels.drain(..).next()),
        };
        if let Some(mark) = mark.filter(|_| !stack.global_declarations) {
            self.scope.rewind(mark);
        }
        if matches!(command, Command::ResetAssertions) && !stack.global_declarations {
            self.scope.make_stale();
        }
        Ok(command)
    }
}

fn recursive_group(command: Sexp<'_>) -> Parsed<Vec<(Heading<'_>, Sexp<'_>)>> {
    let [headings, bodies] = arguments(command, "((NAME ((NAME SORT) ...) SORT) ...) (TERM ...)")?;
    if headings.list("a list of functions")?.count() != bodies.list("a list of terms")?.count() {
        return Err(bodies.fault("expected one term for each function"));
    }
    let pairs = headings.items().zip(bodies.items());
    pairs.map(|(heading, body)| Ok((heading.tuple("`(NAME ((NAME SORT) ...) SORT)`")?, body))).collect()
}

pub(super) fn is_operator(name: &str) -> bool {
    operators::Operator::named(name).is_some()
}
