//! Walking an expression, and saying what is wrong with its shape.

use super::{Forest, Kind, Name, Node};
use crate::logic::Origin;
use crate::syntax::error::{Fault, Parsed, quote};

#[derive(Clone, Copy, Debug)]
pub(in crate::syntax) struct Sexp<'a> {
    pub(in crate::syntax) forest: &'a Forest,
    pub(in crate::syntax) position: usize,
}

impl<'a> Sexp<'a> {
    #[inline]
    fn node(self) -> &'a Node {
        &self.forest.nodes[self.position]
    }

    #[inline]
    pub(in crate::syntax) fn kind(self) -> Kind {
        self.node().kind
    }

    #[inline]
    pub(in crate::syntax) fn name(self) -> Option<Name> {
        matches!(self.kind(), Kind::Symbol | Kind::Quoted).then(|| Name::at(self.node().link as usize))
    }

    /// The expression as it was written.
    pub(in crate::syntax) fn text(self) -> &'a str {
        &self.forest.source.text[self.node().start as usize..self.node().end as usize]
    }

    /// The text without the bars of a symbol.
    pub(in crate::syntax) fn word(self) -> &'a str {
        self.name().map_or_else(|| self.text(), |name| self.forest.spelling(name))
    }

    pub(in crate::syntax) fn offset(self) -> usize {
        self.node().start as usize
    }

    pub(in crate::syntax) fn origin(self) -> Origin {
        self.forest.source.origin(self.offset())
    }

    #[inline]
    fn after(self) -> usize {
        if matches!(self.kind(), Kind::List | Kind::Label) { self.node().link as usize } else { self.position + 1 }
    }

    /// None for an atom.
    #[inline]
    pub(in crate::syntax) fn items(self) -> Items<'a> {
        Items { forest: self.forest, next: self.position + 1, end: self.after() }
    }

    /// The expression and all that it contains, in the order of the text.
    pub(in crate::syntax) fn descendants(self) -> impl Iterator<Item = Sexp<'a>> {
        (self.position..self.after()).map(|position| self.forest.get(position))
    }

    /// The items after the first, if that is the bare word `head`.
    pub(in crate::syntax) fn form(self, head: &str) -> Option<Items<'a>> {
        let mut items: Items<'a> = self.items();
        (self.kind() == Kind::List && items.next()?.text() == head).then_some(items)
    }

    pub(in crate::syntax) fn list(self, what: &str) -> Parsed<Items<'a>> {
        if self.kind() == Kind::List { Ok(self.items()) } else { Err(self.expected(what)) }
    }

    /// The items of a list that has exactly `N`.
    pub(in crate::syntax) fn tuple<const N: usize>(self, what: &str) -> Parsed<[Self; N]> {
        self.list(what)?.exactly().ok_or_else(|| self.expected(what))
    }

    pub(in crate::syntax) fn symbol(self) -> Parsed<Name> {
        self.name().ok_or_else(|| self.expected("a symbol"))
    }

    pub(in crate::syntax) fn numeral(self) -> Parsed<u32> {
        let value: Option<u32> = self.text().parse().ok().filter(|_| self.kind() == Kind::Number);
        value.ok_or_else(|| self.expected("a numeral below 2^32"))
    }

    #[cold]
    pub(in crate::syntax) fn fault(self, cause: impl Into<String>) -> Fault {
        Fault::at(self.offset(), cause)
    }

    #[cold]
    pub(in crate::syntax) fn expected(self, what: &str) -> Fault {
        self.fault(format!("expected {what}, found {}", quote(self.text().lines().next().unwrap_or_default())))
    }
}

#[derive(Clone, Debug)]
pub(in crate::syntax) struct Items<'a> {
    forest: &'a Forest,
    next: usize,
    end: usize,
}

impl<'a> Items<'a> {
    pub(in crate::syntax) fn exactly<const N: usize>(mut self) -> Option<[Sexp<'a>; N]> {
        let mut found: [Sexp<'a>; N] = [self.forest.get(0); N];
        for item in &mut found {
            *item = self.next()?;
        }
        self.next().is_none().then_some(found)
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Sexp<'a>;

    #[inline]
    fn next(&mut self) -> Option<Sexp<'a>> {
        let item: Sexp<'a> = (self.next < self.end).then(|| self.forest.get(self.next))?;
        self.next = item.after();
        Some(item)
    }
}
