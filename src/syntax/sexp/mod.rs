//! S-expressions, for SMT-LIB and the native syntax.
//!
//! An expression is a flat array of nodes in the order of the text, and symbols are interned as spans of that text, so
//! no token allocates and no depth recurses. Scanning resumes where it stopped when more text arrives.

mod view;

pub(super) use view::{Items, Sexp};

use super::error::{Fault, Parsed};
use super::source::{MAX_BYTES, Source, is_wide_space};
use crate::logic::{Budget, handle};
use hashbrown::HashTable;
use std::hash::BuildHasher;

handle!(
    /// Equal symbols have equal names, with or without bars.
    Name
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    List,
    Symbol,
    /// `|a symbol|`
    Quoted,
    Keyword,
    /// Any token that starts with a digit.
    Number,
    /// `#x1f` or `#b01`
    Bits,
    String,
    /// `#1=`, whose one item is the expression after it.
    Label,
    /// `#1#`
    Reference,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    kind: Kind,
    start: u32,
    end: u32,
    /// A symbol's name, or the position after the last descendant of a list or label.
    link: u32,
}

/// What scanning came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scan {
    /// The position of a complete expression.
    Found(usize),
    Starved,
    End,
}

#[derive(Debug)]
pub(super) struct Forest {
    pub(super) source: Source,
    /// Whether more text may follow.
    pub(super) growing: bool,
    position: usize,
    nodes: Vec<Node>,
    open: Vec<u32>,
    /// Waits for the end of its expression, so that a session goes on with the next command.
    pending: Option<Fault>,
    spans: Vec<(u32, u32)>,
    names: HashTable<(Name, u32)>,
}

/// The ASCII characters that go on a token.
const IN_TOKEN: [bool; 256] = {
    let mut table: [bool; 256] = [false; 256];
    let mut byte: u8 = b'!';
    while byte <= b'~' {
        table[byte as usize] = !matches!(byte, b'(' | b')' | b';' | b'"' | b'|');
        byte += 1;
    }
    table
};

fn hash_name(name: &[u8]) -> u32 {
    rustc_hash::FxBuildHasher.hash_one(name) as u32
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Forest {
    pub(super) fn new(source: Source) -> Self {
        let (nodes, open, spans, names) = Default::default();
        Self { source, growing: false, position: 0, nodes, open, pending: None, spans, names }
    }

    pub(super) fn get(&self, position: usize) -> Sexp<'_> {
        Sexp { forest: self, position }
    }

    /// Drops the nodes of the complete expressions.
    pub(super) fn recycle(&mut self) {
        if self.open.is_empty() {
            self.nodes.clear();
        }
    }

    pub(super) fn unread(&self) -> &str {
        &self.source.text[self.position..]
    }

    pub(super) fn name_count(&self) -> usize {
        self.spans.len()
    }

    pub(super) fn spelling(&self, name: Name) -> &str {
        let (start, end) = self.spans[name.index()];
        &self.source.text[start as usize..end as usize]
    }

    pub(super) fn find_name(&self, spelling: &str) -> Option<Name> {
        self.lookup(spelling.as_bytes(), hash_name(spelling.as_bytes()))
    }

    #[inline]
    fn lookup(&self, spelling: &[u8], hash: u32) -> Option<Name> {
        let same = |&(name, other): &(Name, u32)| -> bool {
            let (start, end) = self.spans[name.index()];
            other == hash && self.source.text.as_bytes()[start as usize..end as usize] == *spelling
        };
        self.names.find(spread(hash), same).map(|entry| entry.0)
    }

    #[inline]
    fn intern(&mut self, start: usize, end: usize) -> Name {
        let spelling: &[u8] = &self.source.text.as_bytes()[start..end];
        let hash: u32 = hash_name(spelling);
        self.lookup(spelling, hash).unwrap_or_else(|| {
            let name = Name::at(self.spans.len());
            self.spans.push((start as u32, end as u32));
            self.names.insert_unique(spread(hash), (name, hash), |entry| spread(entry.1));
            name
        })
    }

    /// Reads on to the end of the next expression.
    pub(super) fn scan(&mut self, budget: &Budget) -> Parsed<Scan> {
        if self.source.text.len() > MAX_BYTES {
            return Err(self.give_up(0, "the input is larger than 2 GiB"));
        }
        loop {
            let bytes: &[u8] = self.source.text.as_bytes();
            let mut start: usize = self.position;
            while let Some(b' ' | b'\t'..=b'\r') = bytes.get(start) {
                start += 1;
            }
            self.position = start;
            let Some(&first) = bytes.get(start) else { return self.at_end() };
            let mut last: usize = self.nodes.len();
            if last.is_multiple_of(1024) {
                budget.poll()?;
            }
            match first {
                b'(' => {
                    self.begin(Kind::List, start + 1);
                    continue;
                }
                b')' => last = self.close_list()?,
                b';' => {
                    match bytes[start..].iter().position(|&byte| byte == b'\n' || byte == b'\r') {
                        Some(length) => self.position += length,
                        None if self.growing => return Ok(Scan::Starved),
                        None => self.position = bytes.len(),
                    }
                    continue;
                }
                _ => match self.token(first) {
                    Some((Some(Kind::Label), end)) => {
                        self.begin(Kind::Label, end);
                        continue;
                    }
                    Some((Some(kind), end)) => self.push_atom(kind, end),
                    Some((None, end)) => {
                        self.position = end;
                        continue;
                    }
                    None if self.growing => return Ok(Scan::Starved),
                    None => return Err(self.give_up(start, format!("this `{}` is never closed", first as char))),
                },
            }
            while let Some(&label) = self.open.last().filter(|&&top| self.nodes[top as usize].kind == Kind::Label) {
                last = label as usize;
                self.finish(last);
            }
            if self.open.is_empty() {
                return self.pending.take().map_or(Ok(Scan::Found(last)), Err);
            }
        }
    }

    fn at_end(&mut self) -> Parsed<Scan> {
        match self.open.first() {
            _ if self.growing => Ok(Scan::Starved),
            None => self.pending.take().map_or(Ok(Scan::End), Err),
            Some(&first) => {
                let start = self.nodes[first as usize].start as usize;
                let cause: String = format!("the text ends inside this expression: {} `)` missing", self.open.len());
                Err(self.give_up(start, cause))
            }
        }
    }

    fn give_up(&mut self, offset: usize, cause: impl Into<String>) -> Fault {
        self.position = self.source.text.len();
        self.open.clear();
        self.pending.take().unwrap_or_else(|| Fault::at(offset, cause))
    }

    #[inline]
    fn begin(&mut self, kind: Kind, next: usize) {
        self.open.push(self.nodes.len() as u32);
        self.nodes.push(Node { kind, start: self.position as u32, end: 0, link: 0 });
        self.position = next;
    }

    #[inline]
    fn finish(&mut self, node: usize) {
        self.open.pop();
        self.nodes[node].link = self.nodes.len() as u32;
        self.nodes[node].end = self.position as u32;
    }

    #[inline]
    fn close_list(&mut self) -> Parsed<usize> {
        self.position += 1;
        while let Some(top) = self.open.last().map(|&top| top as usize) {
            self.finish(top);
            if self.nodes[top].kind == Kind::List {
                return Ok(top);
            }
            self.pending.get_or_insert(Fault::at(self.nodes[top].start as usize, "an expression must follow a label"));
        }
        Err(self.pending.take().unwrap_or_else(|| Fault::at(self.position - 1, "this `)` closes nothing")))
    }

    #[inline]
    fn push_atom(&mut self, kind: Kind, end: usize) {
        let link: usize = match kind {
            Kind::Symbol => self.intern(self.position, end).index(),
            Kind::Quoted => self.intern(self.position + 1, end - 1).index(),
            _ => 0,
        };
        self.nodes.push(Node { kind, start: self.position as u32, end: end as u32, link: link as u32 });
        self.position = end;
    }

    /// The kind and end of the token here; no kind for a character to skip, and nothing if the token is incomplete.
    #[inline]
    fn token(&mut self, first: u8) -> Option<(Option<Kind>, usize)> {
        let (text, start) = (self.source.text.as_str(), self.position);
        let bytes: &[u8] = text.as_bytes();
        let mut end: usize = start;
        let kind: Kind = match first {
            b'|' => return Some((Some(Kind::Quoted), start + 2 + text[start + 1..].find('|')?)),
            b'"' => {
                while *bytes.get(end).or((!self.growing).then_some(&b' '))? == b'"' {
                    end += 2 + text[end + 1..].find('"')?;
                }
                return Some((Some(Kind::String), end));
            }
            b'#' => {
                let digits: usize = bytes[start + 1..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                match bytes.get(start + 1 + digits) {
                    Some(b'=') if digits > 0 => return Some((Some(Kind::Label), start + digits + 2)),
                    Some(b'#') if digits > 0 => return Some((Some(Kind::Reference), start + digits + 2)),
                    _ => Kind::Bits,
                }
            }
            b':' => Kind::Keyword,
            b'0'..=b'9' => Kind::Number,
            _ => Kind::Symbol,
        };
        loop {
            while bytes.get(end).is_some_and(|&byte| IN_TOKEN[byte as usize]) {
                end += 1;
            }
            match bytes.get(end) {
                None if self.growing => return None,
                Some(0x80..) => match text[end..].chars().next()? {
                    c if !is_wide_space(c) => end += c.len_utf8(),
                    c if end == start => return Some((None, end + c.len_utf8())),
                    _ => break,
                },
                _ => break,
            }
        }
        if end == start {
            self.pending.get_or_insert(Fault::at(start, format!("unexpected control character {first:#04x}")));
            return Some((None, start + 1));
        }
        Some((Some(kind), end))
    }
}
