//! The commands of a script: their shapes, and what `push`, `pop` and the resets do to the declarations.

use super::declarations::Heading;
use super::scope::Mark;
use super::sorts::{Shape, SortArgs};
use super::{Command, Elaborator, Written};
use crate::logic::{Assertion, Role, Term};
use crate::syntax::error::{Parsed, quote};
use crate::syntax::sexp::{Items, Kind, Sexp};

/// Bounds the assertion stack.
const MAX_LEVELS: usize = 1 << 20;

#[derive(Debug, Default)]
pub(super) struct Stack {
    levels: Vec<Mark>,
    global_declarations: bool,
    /// The equations of the recursive functions that were declared globally, which no `pop` removes.
    pub(super) global_equations: Vec<Assertion>,
    /// Where the first other one was declared outside all levels. It must not outlast its equation.
    first_recursive: Option<Mark>,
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
    pub(super) fn command(&mut self, sexp: Sexp<'a>, stack: &mut Stack) -> Parsed<Command> {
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
                self.recursive(&[([name, params, result], body)], stack)?
            }
            "define-funs-rec" => self.recursive(&recursive_group(sexp)?, stack)?,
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

    fn recursive(&mut self, group: &[(Heading<'a>, Sexp<'a>)], stack: &mut Stack) -> Parsed<Command> {
        let before: Mark = self.scope.mark();
        let mut equations: Vec<Assertion> = self.define_recursive(group)?;
        if stack.global_declarations {
            stack.global_equations.append(&mut equations);
        } else if stack.levels.is_empty() {
            stack.first_recursive.get_or_insert(before);
        }
        Ok(Command::Define(equations))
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
            _ => (Command::ResetAssertions, stack.first_recursive.take().or(stack.levels.drain(..).next())),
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
