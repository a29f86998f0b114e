//! The tokens of a proof and of the rule file, read one line at a time.

use super::Checked;
use std::io::BufRead;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Open,
    Close,
    /// Its text is [`Lexer::word`].
    Word,
    End,
}

pub(super) struct Lexer<R> {
    input: R,
    text: Vec<u8>,
    /// Where the last token starts and ends in `text`.
    start: usize,
    end: usize,
    pub(super) line: usize,
}

impl<R: BufRead> Lexer<R> {
    pub(super) fn new(input: R) -> Self {
        Self { input, text: vec![], start: 0, end: 0, line: 0 }
    }

    pub(super) fn next(&mut self) -> Checked<Token> {
        loop {
            self.start = self.end;
            self.end += 1;
            match self.text.get(self.start) {
                Some(b'(') => return Ok(Token::Open),
                Some(b')') => return Ok(Token::Close),
                Some(b' ' | b'\t' | b'\r') => {}
                None | Some(b';' | b'\n') => {
                    self.text.clear();
                    (self.start, self.end) = (0, 0);
                    if self.input.read_until(b'\n', &mut self.text).map_err(|error| error.to_string())? == 0 {
                        return Ok(Token::End);
                    }
                    self.line += 1;
                }
                Some(b'|') => {
                    let length: Option<usize> = self.text[self.end..].iter().position(|&byte| byte == b'|');
                    self.end += length.ok_or("a quoted name is not closed")? + 1;
                    return Ok(Token::Word);
                }
                Some(_) => {
                    let goes_on = |byte: &&u8| -> bool { !matches!(byte, b'(' | b')' | b';' | ..=b' ') };
                    self.end += self.text[self.end..].iter().take_while(goes_on).count();
                    return Ok(Token::Word);
                }
            }
        }
    }

    pub(super) fn word(&self) -> &[u8] {
        &self.text[self.start..self.end]
    }

    /// The last token, for a message.
    pub(super) fn shown(&self) -> String {
        match self.word() {
            [] => "the end of the file".into(),
            word => format!("`{}`", String::from_utf8_lossy(&word[..word.len().min(80)]).escape_debug()),
        }
    }

    pub(super) fn unexpected<T>(&self, wanted: &str) -> Checked<T> {
        Err(format!("expected {wanted}, but found {}", self.shown()).into())
    }

    pub(super) fn expect(&mut self, token: Token) -> Checked<()> {
        if self.next()? == token {
            return Ok(());
        }
        self.unexpected(match token {
            Token::Open => "`(`",
            Token::Close => "`)`",
            Token::Word => "a word",
            Token::End => "the end of the file",
        })
    }

    pub(super) fn keyword(&mut self, keyword: &str) -> Checked<()> {
        self.next()?;
        if self.word() == keyword.as_bytes() { Ok(()) } else { self.unexpected(&format!("`{keyword}`")) }
    }

    /// Whether a list of lists goes on. If so, the `(` of its next item has been read.
    pub(super) fn more(&mut self) -> Checked<bool> {
        match self.next()? {
            Token::Open => Ok(true),
            Token::Close => Ok(false),
            _ => self.unexpected("`(` or `)`"),
        }
    }

    pub(super) fn number(&mut self) -> Checked<usize> {
        self.next()?;
        small_number(self.word()).map_or_else(|| self.unexpected("a number"), Ok)
    }
}

/// Nine digits at most, so that a variable's index stays far from overflow.
pub(super) fn small_number(digits: &[u8]) -> Option<usize> {
    let well_formed: bool = (1..=9).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit);
    well_formed.then(|| digits.iter().fold(0, |value, digit| value * 10 + usize::from(digit - b'0')))
}
