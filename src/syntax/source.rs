//! Source text: files as people save them, decoded in one place, and the lines that offsets fall on.

use super::error::{Diagnostic, Fault, Place, ReadError};
use crate::logic::{Language, Origin};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::cell::Cell;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Offsets are 32 bits wide.
pub(super) const MAX_BYTES: usize = 1 << 31;

/// An excerpt shows this many characters on each side of an error.
const EXCERPT_REACH: usize = 70;

/// A text in UTF-8 whose lines end with a line feed.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: Arc<str>,
    pub(crate) path: Option<PathBuf>,
    pub(crate) text: String,
    /// The offset and line of the last query, since the next one is as a rule close by.
    cursor: Cell<(usize, u32)>,
}

impl Source {
    pub(crate) fn new(name: &str, text: impl Into<String>) -> Self {
        let mut text: String = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { name: name.into(), path: None, text, cursor: Cell::new((0, 1)) }
    }

    /// Reads a file in UTF-8, UTF-16 or Latin-1. An empty or binary one is an error.
    pub(crate) fn read(path: &Path) -> Result<Self, ReadError> {
        let name: String = path.display().to_string();
        let refuse = |cause: &str| ReadError::new(format!("{name}: {cause}"));
        let bytes: Vec<u8> = read_bytes(path).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => refuse("no such file"),
            _ if path.is_dir() => refuse("this is a folder; `coppice check` runs the files in a folder"),
            _ => refuse(&error.to_string()),
        })?;
        let source = Self::new(&name, decode(bytes).map_err(refuse)?);
        if source.text.trim_start().is_empty() {
            return Err(refuse("the file is empty"));
        }
        Ok(Self { path: Some(path.into()), ..source })
    }

    /// Told by the extension, or else by the first words.
    pub(crate) fn language(&self) -> Result<Language, ReadError> {
        let language: Option<Language> = self.path.as_deref().and_then(language_of_path);
        language.or_else(|| language_of_content(&self.text)).ok_or_else(|| {
            let cause: &str = "this is not native syntax (.rv), SMT-LIB 2 (.smt2) or TPTP (.p)";
            self.locate(Fault::at(self.text.len() - skip_comments(&self.text).len(), cause))
        })
    }

    pub(crate) fn error_at(&self, offset: usize, cause: impl Into<String>) -> ReadError {
        self.locate(Fault::at(offset, cause))
    }

    pub(super) fn origin(&self, offset: usize) -> Origin {
        Origin { file: self.name.clone(), line: self.line(offset) }
    }

    fn line(&self, offset: usize) -> u32 {
        let (known, line) = self.cursor.get();
        let between: &[u8] = &self.text.as_bytes()[known.min(offset)..known.max(offset)];
        let feeds: u32 = between.iter().map(|&byte| u32::from(byte == b'\n')).sum();
        let line: u32 = if offset < known { line - feeds } else { line + feeds };
        self.cursor.set((offset, line));
        line
    }

    pub(super) fn locate(&self, fault: Fault) -> ReadError {
        let (mut offset, cause) = match fault {
            Fault::Stopped(stop) => return stop.into(),
            Fault::At(fault) => *fault,
        };
        offset = offset.min(self.text.len());
        while !self.text.is_char_boundary(offset) {
            offset -= 1;
        }
        let before: &str = self.text[..offset].rsplit('\n').next().unwrap_or_default();
        let after: &str = self.text[offset..].lines().next().unwrap_or_default();
        let column: usize = before.chars().count() + 1;
        let printable = |c: char| -> char { if c.is_control() { ' ' } else { c } };
        let mut excerpt: String = before.chars().skip(column.saturating_sub(EXCERPT_REACH)).map(printable).collect();
        let start: usize = excerpt.len();
        excerpt.extend(after.chars().take(EXCERPT_REACH).map(printable));
        let place = Place { file: self.name.clone(), line: self.line(offset), column, excerpt, offset: start };
        ReadError::Bad(Box::new(Diagnostic { cause, place: Some(place) }))
    }
}

fn read_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    let too_large = || std::io::Error::other("the file is larger than 2 GiB");
    let file = std::fs::File::open(path)?;
    let size: u64 = file.metadata()?.len();
    if size >= MAX_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes: Vec<u8> = Vec::with_capacity(size as usize + 1);
    file.take(MAX_BYTES as u64).read_to_end(&mut bytes)?;
    if bytes.len() == MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    let wide: Option<&Encoding> = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err("the file is in UTF-32; save it as UTF-8"),
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => return Err("this is a compressed file; unpack it first"),
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(UTF_16BE),
        _ => None,
    };
    const BINARY: &str = "this is a binary file, not text";
    let mut text: String = match wide.map(|encoding| encoding.decode_with_bom_removal(&bytes)) {
        Some((_, true)) => return Err("the file begins as UTF-16, but is damaged or binary"),
        Some((text, false)) => text.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| decode_mixed(error.as_bytes())),
    };
    // Old editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.bytes().take(8192).any(|byte| byte < 8) { Err(BINARY) } else { Ok(text) }
}

/// Bytes that are not UTF-8 are Latin-1, as when a comment was pasted from another editor.
fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

pub(crate) fn language_of_path(path: &Path) -> Option<Language> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "rv" => Some(Language::Native),
        "smt2" => Some(Language::SmtLib),
        "p" | "tptp" | "ax" => Some(Language::Tptp),
        _ => None,
    }
}

/// Whether a character beyond ASCII is read as a space.
pub(super) fn is_wide_space(c: char) -> bool {
    !c.is_ascii() && (c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}')
}

/// Skips spaces and the comments of every language.
pub(super) fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || is_wide_space(c));
        let end: &str = match text.as_bytes() {
            [b';' | b'%' | b'#', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            _ => return text,
        };
        text = text.split_once(end).map_or("", |parts| parts.1);
    }
}

fn language_of_content(text: &str) -> Option<Language> {
    let text: &str = skip_comments(text);
    let Some(list) = text.strip_prefix('(') else {
        let starts: [&str; 6] = ["cnf", "fof", "tff", "tcf", "thf", "include"];
        let is_tptp = |start: &&str| text.strip_prefix(start).is_some_and(|rest| skip_comments(rest).starts_with('('));
        return starts.iter().any(is_tptp).then_some(Language::Tptp);
    };
    let commands: [&str; 12] = [
        "set-",
        "declare-",
        "define-",
        "get-",
        "assert",
        "check-sat",
        "push",
        "pop",
        "echo",
        "reset",
        "exit",
        "benchmark",
    ];
    let is_script: bool = commands.iter().any(|command| skip_comments(list).starts_with(command));
    Some(if is_script { Language::SmtLib } else { Language::Native })
}
