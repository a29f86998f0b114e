//! Flattening ([REW] section 2): names for ground terms, and for what a literal may not hold: conditional terms,
//! formulas as arguments, and terms that are large as trees.

use super::normal_form::{Name, fresh_over};
use super::{BlockId, Clausifier, Distinct, Draft, Flattening, Literal, Target};
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Args, Map, Op, Sort, SortKind, Term, Terms, deep};

const MAX_GROUND_SIZE: u32 = 40;
const MAX_SIZE: u32 = 300;

/// What stands for a term in the clauses.
#[derive(Clone, Copy)]
struct Image {
    term: Term,
    /// Concludes that the two are equal, unless they are one term.
    step: Step,
    /// The definitions and lemmas that come with it.
    block: Option<BlockId>,
    size: u32,
}

impl Image {
    fn same(term: Term) -> Self {
        Self { term, step: Step::NONE, block: None, size: 1 }
    }
}

#[derive(Default)]
pub(super) struct Images {
    /// With the images of its arguments, under its own head.
    applied: Map<Term, Image>,
    named: Map<Term, Image>,
    meanings: Map<Term, (Term, Step)>,
}

impl Clausifier {
    /// A ground term of the clauses with each name replaced by what it stands for.
    pub(crate) fn unfold(&self, terms: &mut Terms, term: Term) -> Term {
        self.unfold_with_steps(terms, term, &mut vec![])
    }

    /// The same, and adds the definitions that it used to `premises`.
    pub(crate) fn unfold_with_steps(&self, terms: &mut Terms, term: Term, premises: &mut Vec<Step>) -> Term {
        if let Some(&(meaning, step)) = self.images.meanings.get(&term) {
            premises.push(step);
            return meaning;
        }
        let args: Args =
            terms.copy_args(term).iter().map(|&arg| self.unfold_with_steps(terms, arg, premises)).collect();
        terms.rebuild(term, &args)
    }

    /// What stands for a term, or for a predicate atom, in the clauses; nothing if it occurs in none.
    pub(crate) fn stand_in_for(&self, terms: &Terms, term: Term) -> Option<Term> {
        let named: Option<&Image> = self.images.named.get(&term).filter(|_| terms.sort(term) != Sort::BOOL);
        let found: Option<Term> = named.or_else(|| self.images.applied.get(&term)).map(|image| image.term);
        found.or_else(|| terms.args(term).is_empty().then_some(term))
    }

    /// Makes a clause of a draft whose formulas are literals.
    pub(super) fn flatten(&mut self, cx: &mut Context, draft: &Draft) {
        if draft.formulas.contains(&Term::TRUE) {
            return;
        }
        let target: Target = draft.target;
        let mut premises: Vec<Step> = vec![];
        let mut literals: Vec<Literal> = Vec::with_capacity(draft.formulas.len());
        for &formula in draft.formulas.iter().filter(|&&formula| formula != Term::FALSE) {
            let (atom, positive) = cx.terms.atom_of(formula);
            let (left, right): (Image, Image) = match (cx.terms.op(atom), cx.terms.args(atom)) {
                (Op::Eq, &[left, right]) if positive && draft.formulas.len() == 1 => self.flat(cx, left, right, target),
                (Op::Eq, &[left, right]) => (self.image(cx, left, target), self.image(cx, right, target)),
                _ => (self.applied(cx, atom, target), Image::same(Term::TRUE)),
            };
            self.employ(&[left, right], target, &mut premises);
            literals.push(Literal { left: left.term, right: right.term, positive });
        }
        let mut step: Step = draft.step;
        if !premises.is_empty() {
            premises.push(step);
            let formulas: Vec<Term> = literals.iter().map(|literal| literal.formula(&mut cx.terms)).collect();
            step = target.step(cx, Rule::Congruence, &formulas, &premises);
        }
        self.add_clause(&cx.terms, target, literals, step);
    }

    /// Files a ground `distinct` that holds by itself, as a group of constants.
    pub(super) fn add_distinct(&mut self, cx: &mut Context, formula: Term, step: Step, target: Target) {
        let images: Vec<Image> =
            cx.terms.copy_args(formula).into_iter().map(|arg| self.name(cx, arg, target)).collect();
        let mut premises: Vec<Step> = vec![step];
        self.employ(&images, target, &mut premises);
        let terms: Vec<Term> = images.iter().map(|image| image.term).collect();
        let flat: Term = cx.terms.distinct(&terms);
        let step: Step = if flat == formula { step } else { target.step(cx, Rule::Congruence, &[flat], &premises) };
        self.blocks[target.block.index()].distinct.push(Distinct { terms, step });
    }

    fn employ(&mut self, images: &[Image], user: Target, premises: &mut Vec<Step>) {
        for image in images {
            premises.extend((image.step != Step::NONE).then_some(image.step));
            image.block.into_iter().for_each(|block| self.need(user.block, block));
        }
    }

    /// The sides of an equation that stands alone. It is flat with one of them left unnamed.
    fn flat(&mut self, cx: &mut Context, left: Term, right: Term, user: Target) -> (Image, Image) {
        let (top, other) = if cx.terms.args(right).is_empty() { (left, right) } else { (right, left) };
        let other: Image = self.image(cx, other, user);
        match cx.terms.op(top) {
            Op::Ite => (self.name(cx, top, user), other),
            _ => (self.applied(cx, top, user), other),
        }
    }

    fn image(&mut self, cx: &mut Context, term: Term, user: Target) -> Image {
        if let Some(&image) = self.images.named.get(&term) {
            return image;
        }
        if cx.terms.sort(term) == Sort::BOOL {
            return self.boolean_argument(cx, term, user);
        }
        if cx.terms.op(term) == Op::Ite {
            return self.name(cx, term, user);
        }
        let applied: Image = self.applied(cx, term, user);
        let largest: u32 = match cx.terms.is_closed(term) {
            true if self.flattening == Flattening::All || self.terminates() => 1,
            true => MAX_GROUND_SIZE,
            false => MAX_SIZE,
        };
        if applied.size > largest { self.name(cx, term, user) } else { applied }
    }

    fn applied(&mut self, cx: &mut Context, term: Term, user: Target) -> Image {
        let has_cases: bool =
            cx.terms.sort_kind(cx.terms.sort(term)) == SortKind::Datatype && !matches!(cx.terms.op(term), Op::Var(_));
        if cx.terms.args(term).is_empty() && !has_cases {
            self.meet(cx, term);
            let is_boolean_variable: bool = cx.terms.sort(term) == Sort::BOOL && !cx.terms.is_closed(term);
            return if is_boolean_variable { self.boolean_argument(cx, term, user) } else { Image::same(term) };
        }
        if let Some(&image) = self.images.applied.get(&term) {
            return image;
        }
        self.meet(cx, term);
        let parts: Vec<Image> =
            deep(|| cx.terms.copy_args(term).iter().map(|&arg| self.image(cx, arg, user)).collect());
        let args: Args = parts.iter().map(|part| part.term).collect();
        let mut image = Image::same(cx.terms.rebuild(term, &args));
        image.size = parts.iter().fold(1, |size: u32, part| size.saturating_add(part.size));
        if cx.proof.on() && image.term != term {
            let premises: Vec<Step> = parts.iter().map(|part| part.step).filter(|&step| step != Step::NONE).collect();
            let equation: Term = cx.terms.eq(term, image.term);
            image.step = cx.proof.step(Rule::Congruence, &[equation], &premises);
        }
        let cases: Option<BlockId> = if has_cases { self.constructor_cases(cx, term, user) } else { None };
        let needs: Vec<BlockId> = parts.iter().filter_map(|part| part.block).chain(cases).collect();
        image.block = needs.first().copied();
        if needs.len() > 1 {
            let bundle: BlockId = self.new_block(0);
            self.blocks[bundle.index()].needs = needs;
            image.block = Some(bundle);
        }
        self.images.applied.insert(term, image);
        image
    }

    /// A constant for a ground term, and a new function of its variables for any other.
    fn name(&mut self, cx: &mut Context, term: Term, user: Target) -> Image {
        if let Some(&image) = self.images.named.get(&term) {
            return image;
        }
        if cx.terms.args(term).is_empty() {
            return self.applied(cx, term, user);
        }
        let applied: Option<Image> = (cx.terms.op(term) != Op::Ite).then(|| self.applied(cx, term, user));
        let sort: Sort = cx.terms.sort(term);
        let name: Term = fresh_over(&mut cx.terms, "t", &[term], sort);
        let equation: Term = if cx.proof.on() { cx.terms.eq(name, term) } else { Term::TRUE };
        let step: Step = cx.proof.step(Rule::Definition { name, meaning: term }, &[equation], &[]);
        let target: Target = self.side_target(user, false);
        match applied {
            Some(applied) => self.define_application(cx, name, applied, step, target),
            None => self.define_conditional(cx, name, term, step, target),
        }
        self.precedence.name(&cx.terms, &self.theories, name, term);
        let image = Image { term: name, step, block: Some(target.block), size: 1 + cx.terms.args(name).len() as u32 };
        self.images.named.insert(term, image);
        self.images.meanings.insert(name, (term, step));
        image
    }

    fn define_application(&mut self, cx: &mut Context, name: Term, applied: Image, mut step: Step, target: Target) {
        let literal = Literal::equation(applied.term, name);
        let mut premises: Vec<Step> = vec![];
        self.employ(&[applied], target, &mut premises);
        if !premises.is_empty() {
            let equation: Term = literal.formula(&mut cx.terms);
            step = cx.proof.step(Rule::Congruence, &[equation], &[step, applied.step]);
        }
        self.add_clause(&cx.terms, target, vec![literal], step);
    }

    fn define_conditional(&mut self, cx: &mut Context, name: Term, term: Term, definition: Step, target: Target) {
        let args: Args = cx.terms.copy_args(term);
        for (value, unless) in [(args[1], cx.terms.not(args[0])), (args[2], args[0])] {
            let formulas: Vec<Term> = vec![unless, cx.terms.eq(name, value)];
            let step: Step = cx.proof.step(Rule::Congruence, &formulas, &[definition]);
            self.enqueue(&cx.terms, Draft { formulas, step, target, defines: None });
        }
    }

    /// A formula as an argument becomes a Boolean constant, with a clause that says it is `true` or `false`.
    fn boolean_argument(&mut self, cx: &mut Context, formula: Term, user: Target) -> Image {
        self.coverage.booleans_are_terms = true;
        if cx.terms.is_value(formula) {
            return Image::same(formula);
        }
        if let Some(&image) = self.images.named.get(&formula) {
            return image;
        }
        let target: Target = self.side_target(user, false);
        let mut image = Image { block: Some(target.block), ..Image::same(formula) };
        if cx.terms.args(formula).is_empty() {
            self.meet(cx, formula);
        } else {
            self.name_formula(cx, formula, true, target);
            let Name { atom, step, .. } = self.name_formula(cx, formula, false, target);
            (image.term, image.step) = (atom, step);
            self.images.meanings.insert(atom, (formula, step));
        }
        let negated: Term = cx.terms.not(image.term);
        let step: Step = cx.proof.step(Rule::Resolution, &[image.term, negated], &[]);
        let values: Vec<Literal> = [Term::TRUE, Term::FALSE].map(|value| Literal::equation(image.term, value)).into();
        self.add_clause(&cx.terms, target, values, step);
        self.images.named.insert(formula, image);
        image
    }
}
