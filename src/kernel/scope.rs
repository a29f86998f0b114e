//! Reads the declarations and terms of one refutation. Every term is checked for its sorts as it is built.

use super::Checked;
use super::lexer::{Lexer, Token, small_number};
use super::names::Names;
use super::operators::{apply, operator};
use crate::logic::{Args, Map, Op, Rational, Sort, Symbol, SymbolKind, Term, Terms, deep};
use std::io::BufRead;

/// What the refutation itself has named. These names start with `@` or `?`, which no word of the problem does.
pub(super) struct Scope<'a, R> {
    pub(super) lexer: &'a mut Lexer<R>,
    pub(super) terms: &'a mut Terms,
    problem: &'a Names,
    sorts: Map<Box<[u8]>, Sort>,
    /// Fresh symbols and variables, with the sorts of the latter.
    heads: Map<Box<[u8]>, (Op, Sort)>,
    /// `@1`, `@2` and so on.
    shared: Vec<Term>,
}

impl<'a, R: BufRead> Scope<'a, R> {
    pub(super) fn new(lexer: &'a mut Lexer<R>, terms: &'a mut Terms, problem: &'a Names) -> Self {
        Self { lexer, terms, problem, sorts: Map::default(), heads: Map::default(), shared: vec![] }
    }

    /// `(array @NAME INDEX ELEMENT)`
    pub(super) fn declare_array(&mut self) -> Checked<()> {
        let name: Box<[u8]> = self.new_name()?;
        let (index, element) = (self.sort()?, self.sort()?);
        self.sorts.insert(name, self.terms.array_sort(index, element));
        self.lexer.expect(Token::Close)
    }

    /// `(fresh @NAME (SORT...) SORT)`
    pub(super) fn declare_symbol(&mut self) -> Checked<()> {
        let name: Box<[u8]> = self.new_name()?;
        self.lexer.expect(Token::Open)?;
        let mut params: Vec<Sort> = vec![];
        while self.lexer.next()? != Token::Close {
            params.push(self.named_sort()?);
        }
        let result: Sort = self.sort()?;
        let symbol: Symbol = self.terms.declare(&String::from_utf8_lossy(&name), &params, result, SymbolKind::Fresh);
        self.heads.insert(name, (Op::App(symbol), result));
        self.lexer.expect(Token::Close)
    }

    /// `(var ?NAME INDEX SORT)`
    pub(super) fn declare_variable(&mut self) -> Checked<()> {
        let name: Box<[u8]> = self.new_name()?;
        let variable: (Op, Sort) = (Op::Var(self.lexer.number()? as u32), self.sort()?);
        self.heads.insert(name, variable);
        self.lexer.expect(Token::Close)
    }

    /// `(let @NUMBER TERM)`
    pub(super) fn share(&mut self) -> Checked<()> {
        self.lexer.next()?;
        if self.lexer.word().strip_prefix(b"@").and_then(small_number) != Some(self.shared.len() + 1) {
            return self.lexer.unexpected(&format!("`@{}`", self.shared.len() + 1));
        }
        let [term] = self.terms_to_close()?[..] else { return Err("a `let` names one term".into()) };
        self.shared.push(term);
        Ok(())
    }

    /// The terms up to the next `)` of this level.
    pub(super) fn terms_to_close(&mut self) -> Checked<Args> {
        let mut list = Args::new();
        loop {
            list.push(match self.lexer.next()? {
                Token::Open => deep(|| self.application())?,
                Token::Word => self.leaf()?,
                Token::Close => return Ok(list),
                Token::End => return self.lexer.unexpected("a term"),
            });
        }
    }

    fn new_name(&mut self) -> Checked<Box<[u8]>> {
        self.lexer.next()?;
        match self.lexer.word() {
            name @ ([b'?', ..] | [b'@', b'A'..=b'Z' | b'a'..=b'z', ..])
                if !self.heads.contains_key(name) && !self.sorts.contains_key(name) =>
            {
                Ok(name.into())
            }
            _ => self.lexer.unexpected("a new name"),
        }
    }

    fn sort(&mut self) -> Checked<Sort> {
        self.lexer.next()?;
        self.named_sort()
    }

    fn named_sort(&self) -> Checked<Sort> {
        let sort: Option<&Sort> = self.problem.sorts.get(self.lexer.word()).or(self.sorts.get(self.lexer.word()));
        sort.copied().map_or_else(|| self.lexer.unexpected("a sort of the problem"), Ok)
    }

    fn head(&self) -> Checked<(Op, Sort)> {
        let word: &[u8] = self.lexer.word();
        let op: Option<Op> = operator(word).or_else(|| self.problem.symbols.get(word).map(|&symbol| Op::App(symbol)));
        let head: Option<(Op, Sort)> = op.map(|op| (op, Sort::BOOL)).or_else(|| self.heads.get(word).copied());
        head.map_or_else(|| self.lexer.unexpected("a symbol of the problem or of the proof"), Ok)
    }

    fn leaf(&mut self) -> Checked<Term> {
        match self.lexer.word() {
            [b'@', digits @ ..] if digits.first().is_some_and(u8::is_ascii_digit) => {
                let term: Option<&Term> = small_number(digits).and_then(|at| self.shared.get(at.checked_sub(1)?));
                term.copied().map_or_else(|| self.lexer.unexpected("a term that was named before"), Ok)
            }
            word @ [b'-' | b'0'..=b'9', ..] => match numeral(word) {
                Some((value, sort)) => Ok(self.terms.number(value, sort)),
                None => self.lexer.unexpected("a number"),
            },
            _ => match self.head()? {
                (Op::Var(index), sort) => Ok(self.terms.var(index, sort)),
                (op, sort) => apply(self.terms, op, sort, &[]),
            },
        }
    }

    fn application(&mut self) -> Checked<Term> {
        self.lexer.next()?;
        let (mut op, mut sort) = self.head()?;
        let mut bound = Args::new();
        if op == Op::ConstArray {
            sort = self.sort()?;
        } else if let Op::Forall(_) = op {
            self.lexer.expect(Token::Open)?;
            bound = self.terms_to_close()?;
            op = Op::Forall(bound.len() as u32);
        }
        let mut args: Args = self.terms_to_close()?;
        if !bound.is_empty() {
            args.insert_from_slice(args.len().min(1), &bound);
        }
        let term: Term = apply(self.terms, op, sort, &args)?;
        // Squaring a shared number again and again would take all memory in a few lines.
        if matches!(op, Op::Mul | Op::Div) && self.terms.as_number(term).is_some() {
            return Err("a product of numbers is written as its value".into());
        }
        Ok(term)
    }
}

/// `-3` is an integer; `3.0` and `3/4` are reals.
pub(super) fn numeral(word: &[u8]) -> Option<(Rational, Sort)> {
    let text: &str = std::str::from_utf8(word).ok().filter(|text| !text.contains(['e', 'E']))?;
    Some((Rational::parse(text)?, if text.contains(['.', '/']) { Sort::REAL } else { Sort::INT }))
}
