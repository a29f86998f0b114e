//! The rules of `rules.txt`. As in chapter 5 of [THESIS], a rule rewrites its name, applied to terms, to what it proves.

use super::Checked;
use super::lexer::{Lexer, Token};
use super::operators::{apply, operator};
use super::scope::numeral;
use crate::logic::{Args, Op, Rational, Sort, Term, Terms};
use smallvec::{SmallVec, smallvec};
use std::sync::LazyLock;

pub(crate) static RULES: LazyLock<Vec<Rewrite>> =
    LazyLock::new(|| read(include_str!("rules.txt")).expect("the rule file is part of the program, and is tested"));

/// Equal parts of a rule are one template. The numbers are positions among the rule's templates.
#[derive(Debug, PartialEq)]
pub(super) enum Template {
    Variable(String),
    Number(Rational),
    Application(Op, Vec<usize>),
}

#[derive(Debug, Default)]
pub(crate) struct Rewrite {
    pub(super) name: String,
    pub(super) templates: Vec<Template>,
    pub(super) patterns: Vec<usize>,
    literals: Vec<usize>,
}

type Bindings = SmallVec<[Option<Term>; 16]>;

impl Rewrite {
    /// The operator at the top of the rule's first pattern.
    pub(crate) fn head(&self) -> Option<Op> {
        match self.templates[*self.patterns.first()?] {
            Template::Application(op, _) => Some(op),
            _ => None,
        }
    }

    pub(super) fn conclude(&self, terms: &mut Terms, args: &[Term]) -> Checked<Args> {
        let mut bound: Bindings = smallvec![None; self.templates.len()];
        if !self.match_all(terms, &self.patterns, args, &mut bound) {
            return Err("the arguments do not match the rule's patterns".into());
        }
        let literals = self.literals.iter().map(|&literal| self.build(terms, literal, Sort::BOOL, &mut bound));
        literals.collect()
    }

    fn match_all(&self, terms: &Terms, patterns: &[usize], args: &[Term], bound: &mut Bindings) -> bool {
        let matches = |(&pattern, &term): (&usize, &Term)| -> bool {
            *bound[pattern].get_or_insert(term) == term
                && match &self.templates[pattern] {
                    Template::Variable(_) => true,
                    Template::Number(value) => terms.as_number(term) == Some(value),
                    Template::Application(op, parts) => {
                        terms.op(term) == *op && self.match_all(terms, parts, terms.args(term), bound)
                    }
                }
        };
        patterns.len() == args.len() && patterns.iter().zip(args).all(matches)
    }

    /// A number takes the sort `beside`.
    fn build(&self, terms: &mut Terms, template: usize, beside: Sort, bound: &mut Bindings) -> Checked<Term> {
        match (bound[template], &self.templates[template]) {
            (_, Template::Number(value)) if beside.is_numeric() => Ok(terms.number(value.clone(), beside)),
            (Some(term), _) => Ok(term),
            (None, Template::Application(op, parts)) => {
                let mut sort: Sort = Sort::BOOL;
                if let Some(&other) = parts.iter().find(|&&part| !matches!(self.templates[part], Template::Number(_))) {
                    let other: Term = self.build(terms, other, Sort::BOOL, bound)?;
                    sort = terms.sort(other);
                }
                let args: Args =
                    parts.iter().map(|&part| self.build(terms, part, sort, bound)).collect::<Checked<_>>()?;
                Ok(*bound[template].insert(apply(terms, *op, Sort::BOOL, &args)?))
            }
            _ => Err("a term is not well sorted".into()),
        }
    }

    fn read_to_close(&mut self, lexer: &mut Lexer<&[u8]>) -> Checked<Vec<usize>> {
        let mut list: Vec<usize> = vec![];
        loop {
            let template: Template = match lexer.next()? {
                Token::Close => return Ok(list),
                Token::End => return lexer.unexpected("`)`"),
                Token::Word => match numeral(lexer.word()) {
                    Some((value, _)) => Template::Number(value),
                    None => Template::Variable(String::from_utf8_lossy(lexer.word()).into()),
                },
                Token::Open => {
                    lexer.next()?;
                    let Some(op) = operator(lexer.word()) else { return lexer.unexpected("an operator") };
                    Template::Application(op, self.read_to_close(lexer)?)
                }
            };
            list.push(self.templates.iter().position(|known| *known == template).unwrap_or_else(|| {
                self.templates.push(template);
                self.templates.len() - 1
            }));
        }
    }
}

fn read(text: &str) -> Checked<Vec<Rewrite>> {
    let mut lexer: Lexer<&[u8]> = Lexer::new(text.as_bytes());
    let mut rules: Vec<Rewrite> = vec![];
    while lexer.next()? != Token::End {
        lexer.expect(Token::Open)?;
        lexer.expect(Token::Word)?;
        let mut rule = Rewrite { name: String::from_utf8_lossy(lexer.word()).into(), ..Rewrite::default() };
        rule.patterns = rule.read_to_close(&mut lexer)?;
        lexer.keyword("=>")?;
        rule.literals = rule.read_to_close(&mut lexer)?;
        rules.push(rule);
    }
    Ok(rules)
}
