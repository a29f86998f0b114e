//! The obligations of [BDD] section 4: Search and Delete on a list of a given length.

use super::ast::Program;
use super::effects::Summaries;
use super::encode::{Halt, encode_over_axioms};
use super::parse::parse;
use crate::logic::{Budget, Problem, Stop, Terms};
use crate::syntax::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListFamily {
    Search,
    Delete,
}

/// In both programs, `CELL` is the test for a cell to look at.
const SEARCH: &str = "
    type list = pointer to record car: int; cdr: list end;
    func Search(head: list; v: int): bool
      ensures result <-> (exists p in head: p^.car = v)
    var ptr: list;
    begin
      ptr := head;
      while ptr <> null and ptr^.car <> v do ptr := ptr^.cdr od;
      result := CELL
    end";

const DELETE: &str = "
    type list = pointer to record car: int; cdr: list end;
    func Delete(head: list; v: int)
      ensures forall p in head: p^.car <> v
    var ptr, prev: list;
    begin
      ptr := head;
      prev := null;
      while CELL do
        if ptr^.car <> v then prev := ptr
        elsif prev = null then head := ptr^.cdr
        else prev^.cdr := ptr^.cdr
        fi;
        ptr := ptr^.cdr
      od
    end";

/// The claim that the program meets its postcondition on every list of `cells` cells, over the axioms of arrays and
/// lists. With `invalid`, the program overlooks the last cell.
pub(crate) fn list_obligation(
    terms: &mut Terms,
    budget: &Budget,
    family: ListFamily,
    cells: usize,
    invalid: bool,
) -> Result<Problem, Stop> {
    let text: &str = if family == ListFamily::Search { SEARCH } else { DELETE };
    let test: &str = if invalid { "ptr <> null and ptr^.cdr <> null" } else { "ptr <> null" };
    let program: Program = parse(&Source::new("", text.replace("CELL", test))).expect("both programs are well formed");
    encode_over_axioms(terms, budget, &Summaries::new(&program), cells).map_err(|halt| match halt {
        Halt::Stopped(stop) => stop,
        Halt::TooLarge => Stop::Memory,
    })
}
