//! Recognizes the axioms of the theories of [REW] by their shape, whatever their symbols are called.

use super::Literal;
use crate::logic::{Op, Symbol, SymbolKind, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    ReadOwn,
    ReadOther,
    ArraysAgree,
    Empty,
    Inserted,
    MemberKept,
    MemberOld,
    SetsAgreeIn,
    SetsAgreeOut,
    /// `r(w(.. X ..)) = X` at this position: a selector, a record's own field, or an inverse function.
    Projection(usize),
    OtherField,
    /// `X = Y ∨ r1(X) ≠ r1(Y) ∨ ..`. With one function it says that this is injective.
    FieldsAgree,
    /// `w(r1(X), .., rn(X)) = X`
    Pairing,
    /// `s(..s(X)..) = X`, or its negation.
    Cycle(bool),
    Successor,
    Irreflexive,
    Transitive,
}

/// Capitals are variables, `1` is `true`, and `#` is `≠`. An axiom's symbols are listed in the order of their letters.
const PATTERNS: &[(Shape, &[&str])] = &[
    (Shape::ReadOwn, &["r(w(A,I,E),I)=E"]),
    (Shape::ReadOther, &["r(w(A,I,E),J)=r(A,J)", "I=J"]),
    (Shape::ArraysAgree, &["r(A,x(A,B))#r(B,x(A,B))", "A=B"]),
    (Shape::Empty, &["r(E,z)#1"]),
    (Shape::Inserted, &["r(E,w(E,S))=1"]),
    (Shape::MemberKept, &["r(E,w(F,S))=1", "r(E,S)#1", "E=F"]),
    (Shape::MemberKept, &["r(E,w(F,S))=1", "r(E,S)#1"]),
    (Shape::MemberOld, &["r(E,w(F,S))#1", "r(E,S)=1", "E=F"]),
    (Shape::SetsAgreeIn, &["r(x(S,T),S)=1", "r(x(S,T),T)=1", "S=T"]),
    (Shape::SetsAgreeOut, &["r(x(S,T),S)#1", "r(x(S,T),T)#1", "S=T"]),
    (Shape::OtherField, &["r(w(R,V))=r(R)"]),
    (Shape::Successor, &["r(X,s(X))=1"]),
    (Shape::Irreflexive, &["r(X,X)#1"]),
    (Shape::Transitive, &["r(X,Y)#1", "r(Y,Z)#1", "r(X,Z)=1"]),
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Axiom {
    pub(super) shape: Shape,
    pub(super) symbols: Vec<Symbol>,
}

pub(super) fn recognize(terms: &Terms, literals: &[Literal]) -> Option<Axiom> {
    let by_pattern = |&(shape, pattern): &(Shape, &[&str])| -> Option<Axiom> {
        let mut found: Reading = Reading::default().clause(terms, pattern, literals)?;
        found.symbols.sort_unstable();
        Some(Axiom { shape, symbols: found.symbols.into_iter().map(|named| named.1).collect() })
    };
    PATTERNS.iter().find_map(by_pattern).or_else(|| match *literals {
        [Literal { left, right, positive }] if is_variable(terms, right) => unit(terms, left, right, positive),
        [Literal { left, right, positive }] if is_variable(terms, left) => unit(terms, right, left, positive),
        _ => fields_agree(terms, literals),
    })
}

/// What the letters of a pattern stand for. Different letters stand for different things.
#[derive(Clone, Default)]
struct Reading {
    variables: Vec<(u8, Term)>,
    symbols: Vec<(u8, Symbol)>,
}

fn assign<T: Copy + PartialEq>(known: &mut Vec<(u8, T)>, letter: u8, value: T) -> Option<()> {
    match known.iter().find(|entry| entry.0 == letter || entry.1 == value) {
        Some(&entry) => (entry == (letter, value)).then_some(()),
        None => {
            known.push((letter, value));
            Some(())
        }
    }
}

impl Reading {
    fn clause(self, terms: &Terms, pattern: &[&str], literals: &[Literal]) -> Option<Self> {
        if pattern.len() != literals.len() {
            return None;
        }
        let Some((first, rest)) = pattern.split_first() else { return Some(self) };
        (0..literals.len()).find_map(|position| {
            let mut others: Vec<Literal> = literals.to_vec();
            let Literal { left, right, positive } = others.remove(position);
            [(left, right), (right, left)].into_iter().find_map(|(left, right)| {
                let mut reading: Self = self.clone();
                let sign: &[u8] = if positive { b"=" } else { b"#" };
                let text: &[u8] = reading.term(terms, first.as_bytes(), left)?.strip_prefix(sign)?;
                reading.term(terms, text, right)?;
                reading.clause(terms, rest, &others)
            })
        })
    }

    /// Matches the start of the text, and returns the rest.
    fn term<'a>(&mut self, terms: &Terms, text: &'a [u8], term: Term) -> Option<&'a [u8]> {
        let (&letter, mut text) = text.split_first()?;
        if letter == b'1' {
            return (term == Term::TRUE).then_some(text);
        }
        if letter.is_ascii_uppercase() {
            is_variable(terms, term).then_some(())?;
            return assign(&mut self.variables, letter, term).map(|()| text);
        }
        let (symbol, args) = application(terms, term)?;
        assign(&mut self.symbols, letter, symbol)?;
        for (position, &arg) in args.iter().enumerate() {
            text = self.term(terms, text.strip_prefix(if position == 0 { b"(" } else { b"," })?, arg)?;
        }
        if args.is_empty() { Some(text).filter(|text| !text.starts_with(b"(")) } else { text.strip_prefix(b")") }
    }
}

fn is_variable(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Var(_))
}

/// The head and arguments of a term whose head has no meaning of its own.
fn application(terms: &Terms, term: Term) -> Option<(Symbol, &[Term])> {
    match (terms.op(term), terms.head_kind(term)) {
        (Op::App(symbol), Some(SymbolKind::Free | SymbolKind::Fresh)) => Some((symbol, terms.args(term))),
        _ => None,
    }
}

/// The function of a term `f(variable)`.
fn applied_to(terms: &Terms, term: Term, variable: Term) -> Option<Symbol> {
    application(terms, term).filter(|(_, args)| *args == [variable]).map(|(symbol, _)| symbol)
}

fn unit(terms: &Terms, term: Term, variable: Term, positive: bool) -> Option<Axiom> {
    let (outer, args) = application(terms, term)?;
    let mut core: Term = term;
    while let Some((_, &[arg])) = application(terms, core).filter(|(symbol, _)| *symbol == outer) {
        core = arg;
    }
    if core == variable {
        return Some(Axiom { shape: Shape::Cycle(positive), symbols: vec![outer] });
    }
    positive.then_some(())?;
    if let [arg] = *args {
        let (inner, fields) = application(terms, arg)?;
        let position: usize = fields.iter().position(|&field| field == variable)?;
        let is_generic: bool =
            fields.iter().all(|&field| is_variable(terms, field)) && terms.free_vars(arg).len() == fields.len();
        return is_generic.then(|| Axiom { shape: Shape::Projection(position), symbols: vec![outer, inner] });
    }
    let readers = args.iter().map(|&arg| applied_to(terms, arg, variable));
    let symbols: Vec<Symbol> = readers.chain([Some(outer)]).collect::<Option<_>>()?;
    (symbols.len() > 1).then_some(Axiom { shape: Shape::Pairing, symbols })
}

fn fields_agree(terms: &Terms, literals: &[Literal]) -> Option<Axiom> {
    let (conclusions, premises): (Vec<Literal>, Vec<Literal>) = literals.iter().partition(|literal| literal.positive);
    let [Literal { left: one, right: other, .. }] = conclusions[..] else { return None };
    (is_variable(terms, one) && is_variable(terms, other) && !premises.is_empty()).then_some(())?;
    let field = |literal: &Literal| -> Option<Symbol> {
        [(one, other), (other, one)].into_iter().find_map(|(first, second)| {
            applied_to(terms, literal.left, first).filter(|&f| applied_to(terms, literal.right, second) == Some(f))
        })
    };
    Some(Axiom { shape: Shape::FieldsAgree, symbols: premises.iter().map(field).collect::<Option<_>>()? })
}
