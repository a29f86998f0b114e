//! What a set of formulas is made of, and which of its subterms deserve a name.

use crate::logic::{Map, Op, Problem, Set, Sort, Symbol, Term, Terms};

pub(super) fn formulas(problem: &Problem) -> Vec<Term> {
    problem.assertions.iter().map(|assertion| assertion.formula).collect()
}

/// The subterms, symbols and sorts of some formulas.
pub(super) struct Inventory {
    /// Arguments first.
    pub(super) subterms: Vec<Term>,
    /// In the order of their declaration, as are the sorts.
    pub(super) symbols: Vec<Symbol>,
    /// With the sorts that these are built from, but without `Bool`.
    pub(super) sorts: Vec<Sort>,
}

impl Inventory {
    pub(super) fn of(terms: &Terms, roots: &[Term]) -> Self {
        let subterms: Vec<Term> = terms.post_order(roots, |_| true);
        let head = |&term: &Term| if let Op::App(symbol) = terms.op(term) { Some(symbol) } else { None };
        let mut symbols: Vec<Symbol> = subterms.iter().filter_map(head).collect();
        symbols.sort_unstable();
        symbols.dedup();
        let mut seen: Set<Sort> = Set::from_iter([Sort::BOOL]);
        let mut sorts: Vec<Sort> =
            subterms.iter().map(|&term| terms.sort(term)).filter(|&sort| seen.insert(sort)).collect();
        let mut visited: usize = 0;
        while let Some(&sort) = sorts.get(visited) {
            let fields = terms.constructors(sort).iter().flat_map(|it| terms.symbol(it.symbol).params.iter());
            sorts.extend(terms.sort_params(sort).iter().chain(fields).filter(|&&part| seen.insert(part)));
            visited += 1;
        }
        sorts.sort_unstable();
        Self { subterms, symbols, sorts }
    }

    /// The subterms that would be written more than once and have more than `limit` symbols, arguments first.
    /// `repeats` says whether the language writes the arguments of a term more than once.
    pub(super) fn shared(
        &self,
        terms: &Terms,
        roots: &[Term],
        limit: usize,
        repeats: impl Fn(Term) -> bool,
    ) -> Vec<Term> {
        let mut uses: Map<Term, usize> = Map::default();
        roots.iter().for_each(|&root| *uses.entry(root).or_default() += 1);
        for &term in &self.subterms {
            let times: usize = if repeats(term) || is_hint(terms, term) { 2 } else { 1 };
            terms.args(term).iter().for_each(|&arg| *uses.entry(arg).or_default() += times);
        }
        let mut sizes: Map<Term, usize> = Map::default();
        let mut shared: Vec<Term> = vec![];
        for &term in &self.subterms {
            let mut size: usize = terms.args(term).iter().fold(1, |size, arg| size.saturating_add(sizes[arg]));
            if size > limit && uses[&term] > 1 && !is_hint(terms, term) {
                shared.push(term);
                size = 1;
            }
            sizes.insert(term, size);
        }
        shared
    }

    /// A number for each variable. Two variables of the bank may have one index and differ in their sorts.
    pub(super) fn variables(&self, terms: &Terms) -> Map<Term, usize> {
        let mut variables: Vec<Term> = self.subterms.clone();
        variables.retain(|&term| matches!(terms.op(term), Op::Var(_)));
        variables.sort_unstable();
        variables.into_iter().zip(0..).collect()
    }
}

fn is_hint(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Pattern | Op::NoPattern)
}
