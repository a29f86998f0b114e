//! Arrays, integer offsets and records for the generated families: SMT-LIB's own theories, or else the axioms of [REW].

use crate::logic::{Assertion, Language, Map, Problem, Role, Sort, SortKind, Symbol, SymbolKind, Term, Terms};

/// Arrays of one index sort and one element sort.
#[derive(Clone, Copy)]
pub(super) struct Arrays {
    pub(super) sort: Sort,
    pub(super) index: Sort,
    pub(super) element: Sort,
}

/// The integers, or the integers modulo a number, with a successor and a predecessor.
#[derive(Clone, Copy)]
pub(super) struct Offsets {
    pub(super) sort: Sort,
    modulus: Option<i64>,
}

#[derive(Clone)]
pub(super) struct Records {
    pub(super) sort: Sort,
    fields: Vec<(&'static str, Sort)>,
}

/// A problem in the making.
pub(super) struct Vocabulary<'a> {
    pub(super) terms: &'a mut Terms,
    problem: Problem,
    built_in: bool,
    symbols: Map<String, Symbol>,
    /// The native syntax has one sort.
    only_sort: Option<Sort>,
}

impl<'a> Vocabulary<'a> {
    pub(super) fn new(terms: &'a mut Terms, language: Language) -> Self {
        Self {
            only_sort: (language == Language::Native).then(|| terms.new_sort(SortKind::Free, "U", &[])),
            terms,
            problem: Problem { language, has_question: true, ..Problem::default() },
            built_in: language == Language::SmtLib,
            symbols: Map::default(),
        }
    }

    pub(super) fn assume(&mut self, formula: Term) {
        if formula != Term::TRUE {
            self.problem.assertions.push(Assertion::new(formula, Role::Axiom));
        }
    }

    pub(super) fn ask(mut self, question: Term) -> Problem {
        self.problem.assertions.push(Assertion::new(self.terms.not(question), Role::Goal));
        self.problem
    }

    pub(super) fn sort(&mut self, name: &str) -> Sort {
        self.only_sort.unwrap_or_else(|| self.terms.new_sort(SortKind::Free, name, &[]))
    }

    pub(super) fn constant(&mut self, name: &str, sort: Sort) -> Term {
        self.apply(name, &[], sort)
    }

    /// The constants `prefix0` to `prefix{count - 1}`.
    pub(super) fn constants(&mut self, prefix: &str, count: usize, sort: Sort) -> Vec<Term> {
        (0..count).map(|number| self.constant(&format!("{prefix}{number}"), sort)).collect()
    }

    /// Declares the symbol at its first use.
    fn apply(&mut self, name: &str, args: &[Term], result: Sort) -> Term {
        let params: Vec<Sort> = args.iter().map(|&arg| self.terms.sort(arg)).collect();
        let declare = || -> Symbol { self.terms.declare(name, &params, result, SymbolKind::Free) };
        let symbol: Symbol = *self.symbols.entry(name.into()).or_insert_with(declare);
        self.terms.app(symbol, args)
    }

    fn axiom(&mut self, body: Term) {
        let vars: Vec<Term> = self.terms.free_vars(body).to_vec();
        let closed: Term = self.terms.forall(&vars, body, &[]);
        self.assume(closed);
    }

    fn equation(&mut self, left: Term, right: Term) {
        let body: Term = self.terms.eq(left, right);
        self.axiom(body);
    }

    pub(super) fn arrays(&mut self, index: Sort, element: Sort) -> Arrays {
        if self.built_in {
            return Arrays { sort: self.terms.array_sort(index, element), index, element };
        }
        let arrays = Arrays { sort: self.sort("memory"), index, element };
        let [a, i, e, j] = [(0, arrays.sort), (1, index), (2, element), (3, index)].map(|(n, s)| self.terms.var(n, s));
        let written: Term = self.write(a, i, e);
        let [hit, miss, old] = [(written, i), (written, j), (a, j)].map(|(a, index)| self.read(arrays, a, index));
        self.equation(hit, e);
        let cases: [Term; 2] = [self.terms.eq(i, j), self.terms.eq(miss, old)];
        let body: Term = self.terms.or(&cases);
        self.axiom(body);
        arrays
    }

    pub(super) fn read(&mut self, arrays: Arrays, array: Term, index: Term) -> Term {
        if self.built_in {
            self.terms.select(array, index)
        } else {
            self.apply("read", &[array, index], arrays.element)
        }
    }

    pub(super) fn write(&mut self, array: Term, index: Term, element: Term) -> Term {
        if self.built_in {
            return self.terms.store(array, index, element);
        }
        self.apply("write", &[array, index, element], self.terms.sort(array))
    }

    /// The question whether two arrays are equal. Without extensionality it is asked at an arbitrary index.
    pub(super) fn agree(&mut self, arrays: Arrays, left: Term, right: Term) -> Term {
        if self.built_in {
            return self.terms.eq(left, right);
        }
        let anywhere: Term = self.constant("k", arrays.index);
        let [left, right] = [left, right].map(|array| self.read(arrays, array, anywhere));
        self.terms.eq(left, right)
    }

    /// Offsets in which fewer than `span` steps never lead back; exactly `span` do if they are `cyclic`.
    pub(super) fn offsets(&mut self, span: i64, cyclic: bool) -> Offsets {
        let modulus: Option<i64> = cyclic.then_some(span);
        if self.built_in {
            return Offsets { sort: Sort::INT, modulus };
        }
        let offsets = Offsets { sort: self.sort("offset"), modulus };
        let x: Term = self.terms.var(0, offsets.sort);
        for direction in [1, -1] {
            let there: Term = self.shift(offsets, x, direction);
            let back: Term = self.shift(offsets, there, -direction);
            self.equation(back, x);
        }
        let mut moved: Term = self.shift(offsets, x, 1);
        for _ in 1..span {
            let elsewhere: Term = self.terms.neq(moved, x);
            self.axiom(elsewhere);
            moved = self.shift(offsets, moved, 1);
        }
        if cyclic {
            self.equation(moved, x);
        }
        offsets
    }

    pub(super) fn shift(&mut self, offsets: Offsets, term: Term, by: i64) -> Term {
        if !self.built_in {
            return (0..by.abs())
                .fold(term, |term, _| self.apply(if by > 0 { "s" } else { "p" }, &[term], offsets.sort));
        }
        let amount: Term = self.terms.int(by);
        let sum: Term = if by == 0 { term } else { self.terms.add(&[term, amount]) };
        let Some(modulus) = offsets.modulus.map(|modulus| self.terms.int(modulus)) else { return sum };
        self.terms.divide(crate::logic::Op::Mod, sum, modulus)
    }

    pub(super) fn records(&mut self, name: &str, fields: &[(&'static str, Sort)]) -> Records {
        if self.built_in {
            let sort: Sort = self.terms.new_sort(SortKind::Datatype, name, &[]);
            self.terms.add_constructor(sort, "make", fields);
            return Records { sort, fields: fields.to_vec() };
        }
        let records = Records { sort: self.sort(name), fields: fields.to_vec() };
        let record: Term = self.terms.var(0, records.sort);
        for (changed, &(_, sort)) in fields.iter().enumerate() {
            let value: Term = self.terms.var(1, sort);
            let updated: Term = self.update(&records, record, changed, value);
            for field in 0..fields.len() {
                let new: Term = self.field(&records, updated, field);
                let old: Term = if field == changed { value } else { self.field(&records, record, field) };
                self.equation(new, old);
            }
        }
        records
    }

    pub(super) fn field(&mut self, records: &Records, record: Term, field: usize) -> Term {
        if self.built_in {
            return self.terms.app(self.terms.constructors(records.sort)[0].selectors[field], &[record]);
        }
        self.apply(&format!("rselect_{}", records.fields[field].0), &[record], records.fields[field].1)
    }

    pub(super) fn update(&mut self, records: &Records, record: Term, changed: usize, value: Term) -> Term {
        if !self.built_in {
            return self.apply(&format!("rstore_{}", records.fields[changed].0), &[record, value], records.sort);
        }
        let fields: Vec<Term> = (0..records.fields.len())
            .map(|field| if field == changed { value } else { self.field(records, record, field) })
            .collect();
        self.terms.app(self.terms.constructors(records.sort)[0].symbol, &fields)
    }
}
