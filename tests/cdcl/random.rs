//! Random SMT-LIB formulas over a fixed signature.

use fastrand::Rng;

pub const SORTS: &str = "(set-logic ALL)(declare-sort U 0)
(declare-datatypes ((L 0) (C 0) (N 0)) (((nil) (cons (hd Int) (tl L))) ((red) (green) (blue)) ((zero) (next (last N)))))
(declare-datatypes ((P 0)) (((pair (colour C) (flag Bool)))))
(declare-datatypes ((R 0)) (((record (cells (Array Int Int)) (owner U)))))\n";

const INTS: &str = "(Array Int Int)";
const SET: &str = "(Array U Bool)";
const MEMORY: &str = "(Array U U)";
const TABLE: &str = "(Array Bool C)";
const GRID: &str = "(Array U (Array Int Int))";

/// A theory's letter, an operator, the sorts of its arguments and that of its result. Declared ones start with `_`.
const OPERATORS: &[(char, &str, &[&str], &str)] = &[
    ('u', "_f", &["U"], "U"),
    ('u', "_g", &["U", "U"], "U"),
    ('u', "_p", &["U"], "Bool"),
    ('u', "_b", &["Bool"], "U"),
    ('i', "+", &["Int", "Int"], "Int"),
    ('i', "-", &["Int", "Int"], "Int"),
    ('i', "* 2", &["Int"], "Int"),
    ('i', "* (- 3)", &["Int"], "Int"),
    ('i', "<=", &["Int", "Int"], "Bool"),
    ('i', "<", &["Int", "Int"], "Bool"),
    ('m', "abs", &["Int"], "Int"),
    ('m', "div", &["Int", "#"], "Int"),
    ('m', "mod", &["Int", "#"], "Int"),
    ('r', "+", &["Real", "Real"], "Real"),
    ('r', "* (- 1.5)", &["Real"], "Real"),
    ('r', "<", &["Real", "Real"], "Bool"),
    ('r', ">=", &["Real", "Real"], "Bool"),
    ('x', "to_real", &["Int"], "Real"),
    ('x', "to_int", &["Real"], "Int"),
    ('x', "_s", &["Real"], "Real"),
    ('f', "_h", &["Int"], "Int"),
    ('f', "_k", &["U"], "Int"),
    ('f', "_q", &["Int", "Int"], "Bool"),
    ('n', "*", &["Int", "Int"], "Int"),
    ('n', "div", &["Int", "Int"], "Int"),
    ('a', "select", &[MEMORY, "U"], "U"),
    ('a', "store", &[MEMORY, "U", "U"], MEMORY),
    ('a', "select", &[SET, "U"], "Bool"),
    ('a', "store", &[SET, "U", "Bool"], SET),
    ('a', "_size", &[SET], "U"),
    ('v', "select", &[INTS, "Int"], "Int"),
    ('v', "store", &[INTS, "Int", "Int"], INTS),
    ('v', "(as const (Array Int Int))", &["#"], INTS),
    ('w', "select", &[GRID, "U"], INTS),
    ('w', "store", &[GRID, "U", INTS], GRID),
    ('w', "record", &[INTS, "U"], "R"),
    ('w', "cells", &["R"], INTS),
    ('d', "cons", &["Int", "L"], "L"),
    ('d', "hd", &["L"], "Int"),
    ('d', "tl", &["L"], "L"),
    ('d', "(_ is cons)", &["L"], "Bool"),
    ('d', "next", &["N"], "N"),
    ('d', "last", &["N"], "N"),
    ('e', "pair", &["C", "Bool"], "P"),
    ('e', "colour", &["P"], "C"),
    ('e', "flag", &["P"], "Bool"),
    ('e', "(_ is red)", &["C"], "Bool"),
    ('e', "_paint", &["C"], "P"),
    ('e', "select", &[TABLE, "Bool"], "C"),
    ('e', "store", &[TABLE, "Bool", "C"], TABLE),
];

pub struct Generator {
    rng: Rng,
    theories: &'static str,
    sorts: Vec<&'static str>,
    /// The sorts of the variables in scope.
    bound: Vec<&'static str>,
    /// Closed terms to use again, so that formulas have something to do with each other.
    made: Vec<(&'static str, String)>,
}

impl Generator {
    /// `theories` holds the letters of `OPERATORS`, and `q` for quantifiers.
    pub fn new(seed: u64, theories: &'static str) -> Self {
        let used = OPERATORS.iter().filter(|operator| theories.contains(operator.0));
        let mut sorts: Vec<&str> =
            used.flat_map(|operator| operator.2.iter().copied().chain([operator.3])).chain(["Bool"]).collect();
        sorts.retain(|&sort| sort != "#");
        sorts.sort_unstable();
        sorts.dedup();
        Self { rng: Rng::with_seed(seed), theories, sorts, bound: vec![], made: vec![] }
    }

    pub fn declarations(&self) -> String {
        let declared =
            OPERATORS.iter().filter(|operator| self.theories.contains(operator.0) && operator.1.starts_with('_'));
        let functions =
            declared.map(|(_, name, params, result)| format!("(declare-fun {name} ({}) {result})", params.join(" ")));
        let constants = (0..self.sorts.len() * 3).map(|at| format!("(declare-const c{at} {})", self.sorts[at / 3]));
        functions.chain(constants).collect()
    }

    pub fn assertions(&mut self, most: usize) -> String {
        let assertion = |_| {
            let depth = self.rng.u32(1..=4);
            format!("(assert {})\n", self.term("Bool", depth))
        };
        (0..most).map(assertion).collect()
    }

    fn leaf(&mut self, sort: &'static str) -> String {
        let visible: Vec<usize> = (0..self.bound.len()).filter(|&at| self.bound[at] == sort).collect();
        let literals: &[&str] = match sort {
            "#" => &["2", "3", "(- 2)", "5"],
            "Int" => &["0", "1", "2", "(- 1)", "7"],
            "Real" => &["0.0", "0.5", "(- 2.0)"],
            "L" => &["nil"],
            "N" => &["zero"],
            "C" => &["red", "green", "blue"],
            _ => &[],
        };
        match (self.rng.choice(visible), self.rng.choice(literals), self.sorts.iter().position(|&other| other == sort))
        {
            (Some(var), ..) if self.rng.u8(..4) > 0 => format!("x{var}"),
            (_, Some(literal), position) if position.is_none() || self.rng.u8(..3) == 0 => literal.to_string(),
            (.., position) => format!("c{}", 3 * position.unwrap() + self.rng.usize(..3)),
        }
    }

    fn apply(&mut self, operator: &str, params: &[&'static str], depth: u32) -> String {
        let args: Vec<String> = params.iter().map(|sort| self.term(sort, depth - 1)).collect();
        format!("({operator} {})", args.join(" "))
    }

    fn term(&mut self, sort: &'static str, depth: u32) -> String {
        if depth == 0 || sort == "#" || (sort != "Bool" && self.rng.u8(..5) == 0) {
            return self.leaf(sort);
        }
        let known: Vec<&(&str, String)> =
            self.made.iter().filter(|made| made.0 == sort && made.1.len() < 200).collect();
        if let Some(again) = self.rng.choice(known).filter(|_| self.rng.u8(..4) == 0) {
            return again.1.clone();
        }
        let fitting: Vec<_> =
            OPERATORS.iter().filter(|operator| self.theories.contains(operator.0) && operator.3 == sort).collect();
        let other = self.sorts[self.rng.usize(..self.sorts.len())];
        let term = match (sort, self.rng.u8(..16), self.rng.choice(fitting)) {
            (_, 0 | 1, _) => self.apply("ite", &["Bool", sort, sort], depth),
            ("Bool", 2 | 3, _) if self.theories.contains('q') => {
                let sort = if self.sorts.contains(&"U") && self.rng.bool() { "U" } else { other };
                let binder =
                    format!("{} ((x{} {sort}))", ["forall", "forall", "exists"][self.rng.usize(..3)], self.bound.len());
                self.bound.push(sort);
                let term = self.apply(&binder, &["Bool"], depth + 1);
                self.bound.pop();
                term
            }
            ("Bool", 2 | 4, _) => self.apply("not", &["Bool"], depth + 1),
            ("Bool", 3 | 5 | 6, _) => {
                let connective = ["or", "or", "and", "=>", "xor"][self.rng.usize(..5)];
                self.apply(connective, &["Bool", "Bool"], depth)
            }
            ("Bool", 7, _) => {
                let count = self.rng.usize(2..5);
                self.apply("distinct", &vec![other; count], depth)
            }
            ("Bool", 8..=11, _) | ("Bool", _, None) => self.apply("=", &[other, other], depth),
            (_, _, Some((_, name, params, _))) => self.apply(name, params, depth),
            _ => self.leaf(sort),
        };
        if self.bound.is_empty() && sort != "Bool" {
            self.made.push((sort, term.clone()));
        }
        term
    }
}
