//! Simplification by what is known to hold: the unit facts, and the literals on a path ([BDD] 3.4, refinements 3 and 4).
//!
//! An equation becomes a rule, and a disequation a group of terms that differ. The rules are not completed: whatever
//! is missed here, the engine finds.

use super::shapes::Shapes;
use super::{DISTINCT_CONSTANTS, READ_OVER_WRITE};
use crate::evidence::{Context, Fact};
use crate::logic::{Args, Map, Op, Set, Stop, SymbolKind, Term, Terms, deep};
use std::ops::{BitOr, BitOrAssign};

/// The positions on the path that a result rests on, modulo 128: on a longer path it errs towards more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Reasons(u128);

impl Reasons {
    pub(super) const NONE: Self = Self(0);

    pub(super) fn at(position: usize) -> Self {
        Self(1 << (position % 128))
    }

    pub(super) fn includes(self, position: usize) -> bool {
        self.0 & Self::at(position).0 != 0
    }
}

impl BitOr for Reasons {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Reasons {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// Terms that differ from each other, known by the literal that says so and each by its position in it.
#[derive(Clone, Copy, Debug)]
struct Membership {
    group: Term,
    position: usize,
    reasons: Reasons,
}

#[derive(Clone, Copy, Debug)]
enum Undo {
    Rule(Term),
    Membership(Term),
}

#[derive(Clone, Debug)]
pub(super) struct Rewriter {
    pub(super) shapes: Shapes,
    pub(super) reads: bool,
    distinctness: bool,
    constructors: Set<Op>,
    rules: Map<Term, (Term, Reasons)>,
    groups: Map<Term, Vec<Membership>>,
    /// For a term and a group, the place in the term's list.
    places: Map<(Term, Term), usize>,
    trail: Vec<Undo>,
    normal_forms: Map<Term, (Term, Reasons)>,
}

impl Rewriter {
    pub(super) fn new(cx: &mut Context, axioms: &[Fact]) -> Self {
        let reads: bool = cx.switches.on(READ_OVER_WRITE);
        let shapes: Shapes = Shapes::recognise(&mut cx.terms, if reads { axioms } else { &[] });
        Self {
            constructors: shapes.constructors(&cx.terms).into_iter().collect(),
            shapes,
            reads,
            distinctness: cx.switches.on(DISTINCT_CONSTANTS),
            rules: Map::default(),
            groups: Map::default(),
            places: Map::default(),
            trail: vec![],
            normal_forms: Map::default(),
        }
    }

    /// Takes in a literal. Normal forms found earlier stay right, but use it only after [`Self::refresh`].
    pub(super) fn assume(&mut self, cx: &mut Context, literal: Term, mut reasons: Reasons) -> Result<(), Stop> {
        let simplified: Term = self.simplify(cx, literal, &mut reasons)?;
        let terms: &Terms = &cx.terms;
        let (atom, positive) = terms.atom_of(simplified);
        match (terms.op(atom), positive) {
            _ if terms.is_connective(atom) => {}
            (Op::Eq, true) => self.merge(terms, terms.arg(atom, 0), terms.arg(atom, 1), reasons),
            (Op::Eq, false) | (Op::Distinct, true) if !self.distinctness => {}
            (Op::Eq, false) | (Op::Distinct, true) => {
                for (position, &term) in terms.args(atom).iter().enumerate() {
                    self.join(term, Membership { group: atom, position, reasons });
                }
            }
            _ => self.merge(terms, atom, Term::truth(positive), reasons),
        }
        Ok(())
    }

    pub(super) fn refresh(&mut self) {
        if self.normal_forms.capacity() > 1024 {
            self.normal_forms = Map::default();
        }
        self.normal_forms.clear();
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets what was assumed since the mark.
    pub(super) fn retract(&mut self, mark: usize) {
        for undo in self.trail.drain(mark..).rev() {
            match undo {
                Undo::Rule(term) => drop(self.rules.remove(&term)),
                Undo::Membership(term) => {
                    if let Some(last) = self.groups.get_mut(&term).and_then(Vec::pop) {
                        self.places.remove(&(term, last.group));
                    }
                }
            }
        }
        self.refresh();
    }

    fn memberships(&self, term: Term) -> &[Membership] {
        self.groups.get(&term).map_or(&[], Vec::as_slice)
    }

    fn join(&mut self, term: Term, membership: Membership) {
        if !self.places.contains_key(&(term, membership.group)) {
            let list: &mut Vec<Membership> = self.groups.entry(term).or_default();
            self.places.insert((term, membership.group), list.len());
            list.push(membership);
            self.trail.push(Undo::Membership(term));
        }
    }

    /// Whether other terms are built on it for the projections to take apart.
    pub(super) fn is_constructed(&self, terms: &Terms, term: Term) -> bool {
        self.constructors.contains(&terms.op(term)) || matches!(terms.head_kind(term), Some(SymbolKind::Constructor(_)))
    }

    /// The side that stays is the one about which more is known.
    fn merge(&mut self, terms: &Terms, left: Term, right: Term, mut reasons: Reasons) {
        let (left, right) = (self.follow(left, &mut reasons), self.follow(right, &mut reasons));
        let rank = |term: Term| {
            let (constant, groups) = (terms.args(term).is_empty(), self.memberships(term).len());
            let known: usize = if constant { groups } else { 0 };
            (terms.is_value(term), known, self.is_constructed(terms, term), constant, std::cmp::Reverse(term))
        };
        let (from, to) = if rank(left) < rank(right) { (left, right) } else { (right, left) };
        if from == to || terms.is_value(from) {
            return;
        }
        self.rules.insert(from, (to, reasons));
        self.trail.push(Undo::Rule(from));
        for membership in self.memberships(from).to_vec() {
            self.join(to, Membership { reasons: membership.reasons | reasons, ..membership });
        }
    }

    fn follow(&self, mut term: Term, reasons: &mut Reasons) -> Term {
        while let Some(&(next, why)) = self.rules.get(&term) {
            term = next;
            *reasons |= why;
        }
        term
    }

    /// Whether two normal forms are known to differ, and why.
    pub(super) fn apart(&self, terms: &Terms, left: Term, right: Term) -> Option<Reasons> {
        if left != right && terms.is_value(left) && terms.is_value(right) {
            return Some(Reasons::NONE);
        }
        let (few, many) =
            if self.memberships(left).len() <= self.memberships(right).len() { (left, right) } else { (right, left) };
        self.memberships(few).iter().find_map(|own| {
            let other: &Membership = &self.memberships(many)[*self.places.get(&(many, own.group))?];
            (other.position != own.position).then_some(own.reasons | other.reasons)
        })
    }

    /// A term equal to the given one; adds what the equality rests on to `reasons`.
    pub(super) fn simplify(&mut self, cx: &mut Context, term: Term, reasons: &mut Reasons) -> Result<Term, Stop> {
        if let Some(&(normal, why)) = self.normal_forms.get(&term) {
            *reasons |= why;
            return Ok(self.follow(normal, reasons));
        }
        cx.budget.poll()?;
        if let Op::Forall(_) = cx.terms.op(term) {
            return Ok(term);
        }
        // Rules may lead back to this term, and then it stands for itself.
        self.normal_forms.insert(term, (term, Reasons::NONE));
        let mut why = Reasons::NONE;
        let normal: Term = deep(|| self.simplify_inside(cx, term, &mut why))?;
        self.normal_forms.insert(term, (normal, why));
        *reasons |= why;
        Ok(normal)
    }

    fn simplify_inside(&mut self, cx: &mut Context, term: Term, reasons: &mut Reasons) -> Result<Term, Stop> {
        let mut args: Args = cx.terms.copy_args(term);
        let op: Op = cx.terms.op(term);
        for position in 0..args.len() {
            let mut why = Reasons::NONE;
            args[position] = self.simplify(cx, args[position], &mut why)?;
            *reasons |= why;
            match (op, position, args[position]) {
                (Op::Ite, 0, Term::TRUE) => return self.simplify(cx, args[1], reasons),
                (Op::Ite, 0, Term::FALSE) => return self.simplify(cx, args[2], reasons),
                (Op::And, _, Term::FALSE) | (Op::Or, _, Term::TRUE) => {
                    *reasons = why;
                    return Ok(args[position]);
                }
                _ => {}
            }
        }
        let rebuilt: Term = cx.terms.rebuild(term, &args);
        self.simplify_head(cx, rebuilt, reasons)
    }

    /// Like [`Self::simplify`], for a term whose arguments are simplified.
    pub(super) fn simplify_head(&mut self, cx: &mut Context, term: Term, reasons: &mut Reasons) -> Result<Term, Stop> {
        let mut term: Term = term;
        loop {
            let image: Term = self.follow(term, reasons);
            if image != term {
                return self.simplify(cx, image, reasons);
            }
            match self.step(cx, term, reasons) {
                Some(smaller) => term = smaller,
                None => return Ok(term),
            }
            cx.budget.poll()?;
        }
    }

    /// One step at the head that makes the term smaller.
    fn step(&mut self, cx: &mut Context, term: Term, reasons: &mut Reasons) -> Option<Term> {
        let terms: &Terms = &cx.terms;
        if terms.op(term) == Op::Eq {
            *reasons |= self.apart(terms, terms.arg(term, 0), terms.arg(term, 1))?;
            return Some(Term::FALSE);
        }
        if !self.reads {
            return None;
        }
        if let Some(SymbolKind::Selector { constructor, field }) = terms.head_kind(term)
            && terms.op(terms.arg(term, 0)) == Op::App(constructor)
        {
            return Some(terms.arg(terms.arg(term, 0), field as usize));
        }
        let Some(shape) = self.shapes.reading(terms, term) else { return self.shapes.project(cx, term) };
        let (write, index) = (terms.arg(term, shape.array), terms.arg(term, 1 - shape.array));
        let [array, written, element] = shape.as_write(terms, write)?;
        if written != index {
            *reasons |= self.apart(terms, written, index)?;
        }
        self.shapes.justify_read(cx, term, write, index);
        Some(if written == index { element } else { shape.read(&mut cx.terms, term, array, index) })
    }
}
