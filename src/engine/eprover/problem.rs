//! A set of clauses as a TPTP problem in monomorphic tff.
//!
//! Every symbol is generated and plain, and every disequality explicit: E has no arithmetic, and has been seen to
//! answer wrongly on `$ite`, on quoted distinct objects and on reals.

use crate::evidence::distinct_objects;
use crate::logic::{Budget, Map, Op, Set, Sort, Stop, Symbol, Term, Terms, deep};
use crate::prepare::clauses::{BlockId, Clausifier, Literal};
use std::fmt::Write;

/// With at most this many numerals, and `<=` among the symbols, the problem states how they compare.
const MAX_COMPARED_NUMERALS: usize = 24;

/// The most that an operating system can be trusted to pass in one argument.
const MAX_ARGUMENT_BYTES: usize = 100_000;

/// An operator with what tells its overloads apart: its sort, its arity and the sort of its first argument.
type Overload = (Op, Sort, usize, Option<Sort>);

/// What a formula of the problem stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Clause(BlockId, usize),
    Distinct(BlockId, usize),
}

impl Source {
    pub(super) fn block(self) -> BlockId {
        let (Self::Clause(block, _) | Self::Distinct(block, _)) = self;
        block
    }
}

pub(crate) struct TptpProblem {
    pub(crate) text: String,
    /// The formula named `cN` comes from `sources[N]`.
    pub(super) sources: Vec<Source>,
    /// The symbol named `fN` is the head of `symbols[N]`.
    pub(crate) symbols: Vec<Term>,
}

struct Writer<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    /// Whether a Boolean symbol is a predicate. If not, the Booleans are a sort like any other.
    predicates: bool,
    numbers: Map<Overload, usize>,
    variables: Vec<Term>,
    problem: TptpProblem,
}

impl TptpProblem {
    pub(super) fn new(
        terms: &mut Terms,
        budget: &Budget,
        clauses: &Clausifier,
        blocks: &[BlockId],
    ) -> Result<Self, Stop> {
        let mut elements: Vec<Term> = elements_ranged_over(terms, clauses, blocks);
        for sort in bounded_sorts(terms, clauses, blocks) {
            elements.extend(distinct_objects(terms, sort));
        }
        let problem = Self { text: String::new(), sources: vec![], symbols: vec![] };
        let predicates: bool = !clauses.booleans_are_terms();
        let mut writer = Writer { terms, budget, predicates, numbers: Map::default(), variables: vec![], problem };
        for &id in blocks {
            for (position, clause) in clauses.block(id).clauses.iter().enumerate() {
                writer.name(Source::Clause(id, position), clause.goal);
                writer.clause(&clause.literals)?;
            }
            for (position, distinct) in clauses.block(id).distinct.iter().enumerate() {
                writer.pairwise(&distinct.terms, |writer| writer.name(Source::Distinct(id, position), false))?;
            }
        }
        if !predicates {
            writer.put("tff(both,axiom,");
            writer.clause(&[Literal { left: Term::TRUE, right: Term::FALSE, positive: false }])?;
        }
        for element in elements {
            writer.number_of(element);
        }
        writer.values()?;
        writer.declare();
        Ok(writer.problem)
    }

    /// The symbols from the greatest down, as E's option takes them.
    pub(super) fn precedence(&self, rank: impl Fn(Term) -> u64) -> String {
        let mut order: Vec<usize> = (0..self.symbols.len()).collect();
        order.sort_by_key(|&number| std::cmp::Reverse((rank(self.symbols[number]), number)));
        let names: Vec<String> =
            order.iter().take(MAX_ARGUMENT_BYTES / 10).map(|number| format!("f{number}")).collect();
        names.join(">")
    }
}

/// Only an equation on a variable can bound the size of a sort: without one, any element may be copied.
pub(super) fn bounded_sorts(terms: &Terms, clauses: &Clausifier, blocks: &[BlockId]) -> Vec<Sort> {
    let literals = blocks.iter().flat_map(|&id| &clauses.block(id).clauses).flat_map(|clause| &clause.literals);
    let sides = literals.filter(|literal| literal.positive).flat_map(|literal| [literal.left, literal.right]);
    sorts_of(terms, sides.filter(|&side| matches!(terms.op(side), Op::Var(_))))
}

fn sorts_of(terms: &Terms, vars: impl Iterator<Item = Term>) -> Vec<Sort> {
    let mut sorts: Vec<Sort> = vars.map(|var| terms.sort(var)).collect();
    sorts.sort_unstable();
    sorts.dedup();
    sorts
}

/// The constant constructors of the sorts of the variables. A model must have them even if no clause mentions them.
fn elements_ranged_over(terms: &mut Terms, clauses: &Clausifier, blocks: &[BlockId]) -> Vec<Term> {
    let literals = blocks.iter().flat_map(|&id| &clauses.block(id).clauses).flat_map(|clause| &clause.literals);
    let vars = literals.flat_map(|literal| [literal.left, literal.right]).flat_map(|side| terms.free_vars(side));
    let constructors = sorts_of(terms, vars.copied()).into_iter().flat_map(|sort| terms.constructors(sort));
    let constants: Vec<Symbol> = constructors.filter(|one| one.selectors.is_empty()).map(|one| one.symbol).collect();
    constants.into_iter().map(|symbol| terms.app(symbol, &[])).collect()
}

impl Writer<'_> {
    fn put(&mut self, text: impl std::fmt::Display) {
        let _ = write!(self.problem.text, "{text}");
    }

    fn name(&mut self, source: Source, goal: bool) {
        let role: &str = if goal { "negated_conjecture" } else { "axiom" };
        let number: usize = self.problem.sources.len();
        self.put(format_args!("tff(c{number},{role},"));
        self.problem.sources.push(source);
    }

    fn clause(&mut self, literals: &[Literal]) -> Result<(), Stop> {
        let sides = literals.iter().flat_map(|literal| [literal.left, literal.right]);
        let mut vars: Vec<Term> = sides.flat_map(|side| self.terms.free_vars(side)).copied().collect();
        vars.sort_unstable();
        vars.dedup();
        self.variables.extend(&vars);
        if !vars.is_empty() {
            let typed = vars.iter().map(|&var| format!("X{}:s{}", var.index(), self.terms.sort(var).index()));
            self.put(format_args!("![{}]:", typed.collect::<Vec<String>>().join(",")));
        }
        self.put(if literals.is_empty() { "($false" } else { "(" });
        for (position, literal) in literals.iter().enumerate() {
            self.put(if position > 0 { "|" } else { "" });
            if self.predicates && literal.right == Term::TRUE {
                self.put(if literal.positive { "" } else { "~" });
                self.term(literal.left)?;
            } else {
                self.term(literal.left)?;
                self.put(if literal.positive { "=" } else { "!=" });
                self.term(literal.right)?;
            }
        }
        self.put(")).\n");
        Ok(())
    }

    /// The number of the term's head, which makes it a symbol of the problem.
    fn number_of(&mut self, term: Term) -> usize {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        let overload: Overload = (op, self.terms.sort(term), args.len(), args.first().map(|&arg| self.terms.sort(arg)));
        *self.numbers.entry(overload).or_insert_with(|| {
            self.problem.symbols.push(term);
            self.problem.symbols.len() - 1
        })
    }

    fn term(&mut self, term: Term) -> Result<(), Stop> {
        self.budget.poll()?;
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        if let Op::Var(_) = op {
            self.put(format_args!("X{}", term.index()));
            return Ok(());
        }
        let number: usize = self.number_of(term);
        self.put(format_args!("f{number}"));
        for (position, &arg) in args.iter().enumerate() {
            self.put(if position == 0 { '(' } else { ',' });
            deep(|| self.term(arg))?;
        }
        self.put(if args.is_empty() { "" } else { ")" });
        Ok(())
    }

    fn pairwise(&mut self, terms: &[Term], name: impl Fn(&mut Self)) -> Result<(), Stop> {
        for (position, &left) in terms.iter().enumerate() {
            for &right in &terms[..position] {
                name(self);
                self.clause(&[Literal { left, right, positive: false }])?;
            }
        }
        Ok(())
    }

    /// What holds of values by their nature.
    fn values(&mut self) -> Result<(), Stop> {
        let terms: &Terms = self.terms;
        let mut values: Vec<Term> = self.problem.symbols.iter().copied().filter(|&term| terms.is_value(term)).collect();
        values.sort_by_key(|&value| terms.sort(value));
        for alike in values.chunk_by(|&left, &right| terms.sort(left) == terms.sort(right)) {
            let sort: Sort = terms.sort(alike[0]);
            self.pairwise(alike, |writer| writer.put(format!("tff(v{},axiom,", writer.problem.text.len())))?;
            let comparison: Option<usize> = self.numbers.get(&(Op::Le, Sort::BOOL, 2, Some(sort))).copied();
            let Some(le) = comparison.filter(|_| self.predicates && alike.len() <= MAX_COMPARED_NUMERALS) else {
                continue;
            };
            for (left, right) in alike.iter().flat_map(|&left| alike.iter().map(move |&right| (left, right))) {
                let sign: &str = if terms.as_number(left) <= terms.as_number(right) { "" } else { "~" };
                let [left, right] = [left, right].map(|value| self.numbers[&(terms.op(value), sort, 0, None)]);
                self.put(format_args!("tff(le{left}_{right},axiom,{sign}f{le}(f{left},f{right})).\n"));
            }
        }
        Ok(())
    }

    /// Puts the types in front of the clauses.
    fn declare(&mut self) {
        let clauses: String = std::mem::take(&mut self.problem.text);
        let terms: &Terms = self.terms;
        let mut sorts: Set<usize> = Set::default();
        let mut name = |term: Term| -> String {
            sorts.insert(terms.sort(term).index());
            format!("s{}", terms.sort(term).index())
        };
        let mut types = String::new();
        for (number, &term) in self.problem.symbols.iter().enumerate() {
            let result: String =
                if self.predicates && terms.sort(term) == Sort::BOOL { "$o".into() } else { name(term) };
            let params: Vec<String> = terms.args(term).iter().map(|&arg| name(arg)).collect();
            let _ = match params.len() {
                0 => writeln!(types, "tff(t{number},type,f{number}:{result})."),
                1 => writeln!(types, "tff(t{number},type,f{number}:{}>{result}).", params[0]),
                _ => writeln!(types, "tff(t{number},type,f{number}:({})>{result}).", params.join("*")),
            };
        }
        let mut sorts: Vec<usize> =
            sorts.into_iter().chain(self.variables.iter().map(|&var| terms.sort(var).index())).collect();
        sorts.sort_unstable();
        sorts.dedup();
        sorts.into_iter().for_each(|sort| self.put(format_args!("tff(s{sort},type,s{sort}:$tType).\n")));
        self.put(types + &clauses);
    }
}
