//! Cuts a TPTP file into statements for the `tptp` crate, which by itself ends silently on a truncated file, points
//! only to the start of a bad statement, and recurses on the machine stack.

use crate::syntax::error::{Fault, Parsed, quote};
use crate::syntax::source::{is_wide_space, skip_comments};
use nom::error::{ErrorKind, ParseError};
use tptp::Parse;
use tptp::top::TPTPInput;

/// Each bracket, negation and quantifier around a place is one level.
const MAX_NESTING: usize = 500_000;

/// An upper bound on the stack that the crate's parser takes for one level.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 24 << 10 } else { 8 << 10 };
const STACK_BASE: usize = 256 << 10;

/// The text of one statement, with its comments blanked.
#[derive(Debug, Default)]
pub(super) struct Statement {
    pub(super) offset: usize,
    bytes: Vec<u8>,
    nesting: usize,
}

/// The failure that got furthest, as the number of bytes left.
struct Furthest(usize);

impl ParseError<&[u8]> for Furthest {
    fn from_error_kind(rest: &[u8], _: ErrorKind) -> Self {
        Self(rest.len())
    }

    fn append(_: &[u8], _: ErrorKind, inner: Self) -> Self {
        inner
    }

    fn or(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
}

impl Statement {
    /// Becomes the statement that follows it in the text, if there is one.
    pub(super) fn advance(&mut self, text: &str) -> Parsed<bool> {
        self.offset += self.bytes.len();
        self.bytes.clear();
        while let Some(length) = blank_length(text, self.offset)? {
            self.offset += length;
        }
        let (mut level, mut outer): (usize, Vec<usize>) = (0, vec![]);
        self.nesting = 0;
        loop {
            let position: usize = self.offset + self.bytes.len();
            let Some(&byte) = text.as_bytes().get(position) else {
                let cause: &str = "the file ends inside this statement";
                return if self.bytes.is_empty() { Ok(false) } else { Err(Fault::at(self.offset, cause)) };
            };
            match byte {
                b'\'' | b'"' => {
                    self.bytes.extend_from_slice(quoted(text, position)?);
                    continue;
                }
                b'%' | b'/' | 0x80.. => {
                    if let Some(length) = blank_length(text, position)? {
                        self.bytes.resize(self.bytes.len() + length, b' ');
                        continue;
                    }
                }
                b'(' | b'[' => {
                    level += 1;
                    outer.push(level);
                }
                b')' | b']' => {
                    level = outer.pop().ok_or_else(|| Fault::at(position, "this bracket closes nothing"))? - 1
                }
                b'~' | b':' => level += 1,
                b'&' | b'|' | b',' => level = outer.last().copied().unwrap_or(0),
                _ => {}
            }
            self.bytes.push(byte);
            self.nesting = self.nesting.max(level);
            if level > MAX_NESTING {
                return Err(Fault::at(position, format!("a TPTP formula may nest {MAX_NESTING} levels at most")));
            }
            // Inside brackets, only the point of a number may follow a digit.
            if byte == b'.' && !text.as_bytes().get(position + 1).is_some_and(|next| next.is_ascii_digit()) {
                let cause: &str = "the statement ends with a bracket still open";
                return if outer.is_empty() { Ok(true) } else { Err(Fault::at(position, cause)) };
            }
        }
    }

    /// The offset in the file of a piece of the statement.
    pub(super) fn offset_of(&self, piece: &str) -> usize {
        let inside: usize = piece.as_ptr().addr().wrapping_sub(self.bytes.as_ptr().addr());
        self.offset + if inside < self.bytes.len() { inside } else { 0 }
    }

    /// Parses the statement, and passes it on while the stack has room for its depth.
    pub(super) fn parse<T>(&self, consume: impl FnOnce(&TPTPInput<'_>) -> Parsed<T>) -> Parsed<T> {
        let stack: usize = STACK_BASE + self.nesting * STACK_PER_LEVEL;
        stacker::maybe_grow(stack, stack, || match <TPTPInput<'_> as Parse<Furthest>>::parse(&self.bytes) {
            Ok((_, input)) => consume(&input),
            Err(nom::Err::Error(Furthest(left)) | nom::Err::Failure(Furthest(left))) => Err(self.refusal(left)),
            Err(nom::Err::Incomplete(_)) => Err(self.refusal(1)),
        })
    }

    fn refusal(&self, left: usize) -> Fault {
        let position: usize = self.bytes.len() - left.min(self.bytes.len());
        let rest = String::from_utf8_lossy(&self.bytes[position..]);
        let mentions = |word: &[u8]| self.bytes.windows(word.len()).position(|window| window == word);
        let (position, cause): (usize, String) = match self.bytes[..] {
            [b't', b'h', b'f', ..] => {
                (0, "thf is higher-order logic; Coppice reads cnf, fof and monomorphic tff".into())
            }
            [b't', b'c', b'f', ..] => (0, "tcf is not supported; write the clause as tff".into()),
            _ if position == 0 => (0, "expected `cnf`, `fof`, `tff` or `include`".into()),
            _ => match (self.bytes.iter().position(|byte| !byte.is_ascii()), mentions(b"$let")) {
                (Some(position), _) => (position, "TPTP allows only ASCII outside comments".into()),
                (_, Some(position)) => (position, "`$let` is not supported".into()),
                _ => (
                    position,
                    format!(
                        "syntax error at or after {}",
                        quote(skip_comments(&rest).lines().next().unwrap_or_default())
                    ),
                ),
            },
        };
        Fault::at(self.offset + position, cause)
    }
}

/// The length of the space or comment at a position.
fn blank_length(text: &str, position: usize) -> Parsed<Option<usize>> {
    let Some(rest) = text.get(position..) else { return Ok(None) };
    Ok(match rest.as_bytes() {
        // E starts its comments with `#`.
        [b'%' | b'#', ..] => Some(rest.find('\n').unwrap_or(rest.len())),
        [b'/', b'*', ..] => {
            Some(rest[2..].find("*/").ok_or_else(|| Fault::at(position, "this comment is never closed"))? + 4)
        }
        _ => rest.chars().next().filter(|&c| c.is_whitespace() || is_wide_space(c)).map(char::len_utf8),
    })
}

/// The quoted word or distinct object at a position.
fn quoted(text: &str, position: usize) -> Parsed<&[u8]> {
    let rest: &[u8] = &text.as_bytes()[position..];
    let mut end: usize = 1;
    loop {
        match rest.get(end) {
            Some(&byte) if byte == rest[0] => return Ok(&rest[..=end]),
            Some(b'\\') => end += 2,
            Some(b'\n') | None => return Err(Fault::at(position, "this quote is not closed on its line")),
            Some(_) => end += 1,
        }
    }
}
