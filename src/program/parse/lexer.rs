//! Words, numbers and signs. Every other spelling of a sign is mapped to the plain one.

use super::{Error, Parsed};
use crate::program::ast::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    /// A keyword or a sign.
    Fixed,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) span: Span,
}

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "and", "array", "assert", "assume", "begin", "bool", "div", "do", "else", "elsif", "end", "ensures", "exists",
    "false", "fi", "forall", "func", "if", "in", "int", "invariant", "mod", "new", "not", "null", "od", "of", "or",
    "pointer", "record", "requires", "skip", "then", "to", "true", "type", "var", "while",
];

/// Each spelling with its plain form, the longer before their prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("<->", "<->"), ("<=>", "<->"), ("↔", "<->"), ("⇔", "<->"), ("->", "->"), ("=>", "->"), ("→", "->"), ("⇒", "->"),
    (":=", ":="), ("<>", "<>"), ("!=", "<>"), ("≠", "<>"), ("<=", "<="), ("≤", "<="), (">=", ">="), ("≥", ">="),
    ("==", "="), ("=", "="), ("<", "<"), (">", ">"), ("&&", "and"), ("∧", "and"), ("||", "or"), ("∨", "or"),
    ("!", "not"), ("¬", "not"), ("^", "^"), ("↑", "^"), ("∀", "forall"), ("∃", "exists"), ("∈", "in"),
    ("+", "+"), ("-", "-"), ("−", "-"), ("*", "*"), ("/", "div"), ("%", "mod"),
    ("(", "("), (")", ")"), ("[", "["), ("]", "]"), (".", "."), (",", ","), (":", ":"), (";", ";"),
];

const COMMENTS: [(&str, &str); 4] = [("//", "\n"), ("(*", "*)"), ("/*", "*/"), ("{", "}")];

/// The last token is of kind [`Kind::End`].
pub(super) fn tokens(text: &str) -> Parsed<Vec<Token<'_>>> {
    let mut tokens: Vec<Token<'_>> = vec![];
    let (mut start, mut line): (usize, u32) = (0, 1);
    while let Some(first) = text[start..].chars().next() {
        let rest: &str = &text[start..];
        let run = |inside: fn(char) -> bool| -> &str { &rest[..rest.find(|c| !inside(c)).unwrap_or(rest.len())] };
        let (length, token): (usize, Option<(Kind, &str)>) =
            if first.is_whitespace() || matches!(first, '\u{feff}' | '\u{200b}') {
                (first.len_utf8(), None)
            } else if let Some((open, close)) = COMMENTS.iter().find(|comment| rest.starts_with(comment.0)) {
                match rest[open.len()..].find(close) {
                    Some(inside) => (open.len() + inside + close.len(), None),
                    None if *close == "\n" => (rest.len(), None),
                    None => return Err(Error::new(start, format!("this comment has no closing `{close}`"))),
                }
            } else if first.is_ascii_digit() {
                let digits: &str = run(|c| c.is_ascii_digit());
                (digits.len(), Some((Kind::Number, digits)))
            } else if first.is_alphabetic() || first == '_' {
                let word: &str = run(|c| c.is_alphanumeric() || c == '_');
                let plain: &str = if word == "nil" { "null" } else { word };
                (word.len(), Some((if KEYWORDS.contains(&plain) { Kind::Fixed } else { Kind::Name }, plain)))
            } else if let Some((spelling, plain)) = SIGNS.iter().find(|sign| rest.starts_with(sign.0)) {
                (spelling.len(), Some((Kind::Fixed, plain)))
            } else {
                return Err(Error::new(start, format!("`{}` has no meaning in a program", first.escape_debug())));
            };
        let span = Span { start, end: start + length, line };
        tokens.extend(token.map(|(kind, text)| Token { kind, text, span }));
        line += rest[..length].matches('\n').count() as u32;
        start += length;
    }
    let last: Span = tokens.last().map(|token| token.span).unwrap_or_default();
    tokens.push(Token { kind: Kind::End, text: "", span: Span { start: last.end, ..last } });
    Ok(tokens)
}
