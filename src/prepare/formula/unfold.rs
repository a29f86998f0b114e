//! Definition unfolding. A fact `∀x. f(x) = body` with distinct variables defines `f`. Where the definitions form no
//! cycle and the growth is bounded, every application of `f` gives way to its instance of the body.

use super::equivalence::{Prefixed, Rewrite};
use super::{applications, formulas};
use crate::evidence::{Context, Fact, Rule, Step};
use crate::logic::{Args, Budget, Map, Op, Set, Stop, Symbol, SymbolKind, Term, Terms, deep};

/// Unfolding may add this many terms, and [`GROWTH`] more for each term of the input.
const FREE_TERMS: usize = 5_000;
const GROWTH: usize = 4;

#[derive(Clone, Debug)]
struct Definition {
    fact: Fact,
    /// The fact over its equation.
    equation: Prefixed,
    params: Args,
    body: Term,
    /// The head of each application in the body.
    calls: Vec<Symbol>,
}

/// With `assumptions`, only the unfolded definitions that those reach stay among the facts; without, all do.
pub(super) fn unfold(cx: &mut Context, facts: &[Fact], assumptions: Option<&[Term]>) -> Result<Vec<Fact>, Stop> {
    let definitions: Map<Symbol, Definition> = choose(cx, facts)?;
    if definitions.is_empty() {
        return Ok(facts.to_vec());
    }
    cx.stats.add("definitions unfolded", definitions.len() as u64);
    let needed: Option<Set<Symbol>> = assumptions.map(|assumptions| reached(&cx.terms, &definitions, assumptions));
    let defined_by: Map<Term, Symbol> = definitions.iter().map(|(&symbol, its)| (its.fact.formula, symbol)).collect();
    let mut unfolder = Unfolder { definitions, equations: Map::default(), done: Map::default() };
    let mut unfolded: Vec<Fact> = vec![];
    for &fact in facts {
        match defined_by.get(&fact.formula) {
            Some(symbol) if needed.as_ref().is_some_and(|needed| !needed.contains(symbol)) => {}
            Some(_) => unfolded.push(fact),
            None => unfolded.push(unfolder.rewrite(cx, fact.formula)?.apply(cx, fact)),
        }
    }
    Ok(unfolded)
}

/// The symbols of the formulas, and of their definitions in turn.
fn reached(terms: &Terms, definitions: &Map<Symbol, Definition>, formulas: &[Term]) -> Set<Symbol> {
    let mut reached: Set<Symbol> = Set::default();
    let mut stack: Vec<Symbol> = applications(terms, formulas);
    while let Some(symbol) = stack.pop() {
        if reached.insert(symbol) {
            stack.extend(definitions.get(&symbol).into_iter().flat_map(|definition| &definition.calls));
        }
    }
    reached
}

/// Reads a fact as the definition of a symbol that has none yet. If either side would do, the later symbol is defined.
fn as_definition(terms: &Terms, fact: Fact, known: &Map<Symbol, Definition>) -> Option<(Symbol, Definition)> {
    let (vars, equation) = Prefixed::peel(terms, fact.formula);
    if vars.is_empty() || terms.op(equation.body) != Op::Eq {
        return None;
    }
    let read = |side: usize| -> Option<(Symbol, Definition)> {
        let (head, body): (Term, Term) = (terms.arg(equation.body, side), terms.arg(equation.body, 1 - side));
        let Op::App(symbol) = terms.op(head) else { return None };
        let params: Args = terms.copy_args(head);
        let defines: bool = terms.symbol(symbol).kind == SymbolKind::Free
            && !known.contains_key(&symbol)
            && params.iter().all(|param| vars.contains(param))
            && params.len() == terms.free_vars(equation.body).len()
            && params.len() == terms.free_vars(head).len();
        let calls: Vec<Symbol> = defines.then(|| applications(terms, &[body]))?;
        (!calls.contains(&symbol)).then_some((symbol, Definition { fact, equation, params, body, calls }))
    };
    [0, 1].into_iter().filter_map(read).max_by_key(|(symbol, _)| *symbol)
}

/// The definitions to unfold.
fn choose(cx: &Context, facts: &[Fact]) -> Result<Map<Symbol, Definition>, Stop> {
    let mut definitions: Map<Symbol, Definition> = Map::default();
    let mut stated: Set<Term> = Set::default();
    let mut order: Vec<Symbol> = vec![];
    for &fact in facts.iter().filter(|fact| stated.insert(fact.formula)) {
        cx.budget.poll()?;
        if let Some((symbol, definition)) = as_definition(&cx.terms, fact, &definitions) {
            order.push(symbol);
            definitions.insert(symbol, definition);
        }
    }
    if order.is_empty() {
        return Ok(definitions);
    }
    let mut uses: Map<Symbol, usize> = Map::default();
    for symbol in applications(&cx.terms, &formulas(facts)) {
        *uses.entry(symbol).or_default() += 1;
    }
    let room: usize = FREE_TERMS + GROWTH * cx.terms.post_order(&formulas(facts), |_| true).len();
    let mut chooser =
        Chooser { terms: &cx.terms, budget: &cx.budget, definitions: &definitions, uses, room, states: Map::default() };
    for symbol in order {
        chooser.visit(symbol)?;
    }
    let states: Map<Symbol, State> = chooser.states;
    definitions.retain(|symbol, _| matches!(states[symbol], State::Unfolded(_)));
    Ok(definitions)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Open,
    Kept,
    /// With a bound on the size of the unfolded body.
    Unfolded(usize),
}

/// A depth-first walk of the definitions. Every cycle has an edge back to an open symbol, which is then kept.
struct Chooser<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    definitions: &'a Map<Symbol, Definition>,
    uses: Map<Symbol, usize>,
    room: usize,
    states: Map<Symbol, State>,
}

impl Chooser<'_> {
    /// The number of terms that unfolding one application of the symbol may add.
    fn visit(&mut self, symbol: Symbol) -> Result<usize, Stop> {
        let Some(definition) = self.definitions.get(&symbol) else { return Ok(0) };
        match self.states.get(&symbol) {
            Some(&State::Unfolded(size)) => return Ok(size),
            Some(_) => {
                self.states.insert(symbol, State::Kept);
                return Ok(0);
            }
            None => self.states.insert(symbol, State::Open),
        };
        self.budget.poll()?;
        let mut size: usize = self.terms.post_order(&[definition.body], |_| true).len();
        for &callee in &definition.calls {
            size = size.saturating_add(deep(|| self.visit(callee))?);
        }
        let growth: usize = size.saturating_mul(self.uses[&symbol]);
        if self.states[&symbol] == State::Kept || growth > self.room {
            self.states.insert(symbol, State::Kept);
            return Ok(0);
        }
        self.room -= growth;
        self.states.insert(symbol, State::Unfolded(size));
        Ok(size)
    }
}

struct Unfolder {
    definitions: Map<Symbol, Definition>,
    /// The step that concludes each definition's equation with its variables free.
    equations: Map<Symbol, Step>,
    done: Map<Term, Rewrite>,
}

impl Unfolder {
    fn rewrite(&mut self, cx: &mut Context, term: Term) -> Result<Rewrite, Stop> {
        if let Some(&rewrite) = self.done.get(&term) {
            return Ok(rewrite);
        }
        cx.budget.poll()?;
        let rewrite: Rewrite = deep(|| self.rewrite_anew(cx, term))?;
        self.done.insert(term, rewrite);
        Ok(rewrite)
    }

    fn rewrite_anew(&mut self, cx: &mut Context, term: Term) -> Result<Rewrite, Stop> {
        if let Some(quantifier) = cx.terms.as_quantifier(term) {
            let body: Rewrite = self.rewrite(cx, quantifier.body)?;
            let mut hints: Args = quantifier.hints;
            hints.retain(|hint| !applications(&cx.terms, cx.terms.args(*hint)).iter().any(|f| self.defines(*f)));
            return Ok(Rewrite::of_body(cx, term, &quantifier.vars, body, &hints));
        }
        if let Op::App(symbol) = cx.terms.op(term)
            && self.defines(symbol)
        {
            let instance: Rewrite = self.instance(cx, symbol, term);
            let rest: Rewrite = self.rewrite(cx, instance.to)?;
            return Ok(instance.then(cx, rest));
        }
        let args: Vec<Rewrite> =
            cx.terms.copy_args(term).into_iter().map(|arg| self.rewrite(cx, arg)).collect::<Result<_, Stop>>()?;
        Ok(Rewrite::of_args(cx, term, &args))
    }

    fn defines(&self, symbol: Symbol) -> bool {
        self.definitions.contains_key(&symbol)
    }

    fn instance(&mut self, cx: &mut Context, symbol: Symbol, application: Term) -> Rewrite {
        let definition: &Definition = &self.definitions[&symbol];
        let args: Args = cx.terms.copy_args(application);
        let to: Term = cx.terms.substitute(definition.body, &definition.params, &args);
        if !cx.proof.on() {
            return Rewrite { from: application, to, step: Step::NONE };
        }
        let equation: Step = *self.equations.entry(symbol).or_insert_with(|| {
            let premises: Vec<Step> = [vec![definition.fact.step], definition.equation.open(cx)].concat();
            cx.proof.step(Rule::Resolution, &[definition.equation.body], &premises)
        });
        let images: Vec<(Term, Term)> = definition.params.iter().copied().zip(args).collect();
        Rewrite::by(cx, application, to, Rule::Substitution(images), &[equation])
    }
}
