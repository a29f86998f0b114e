//! Seeded random quantified problems with definitions, in SMT-LIB.

pub const PRELUDE: &str = "(set-logic UF) (declare-sort U 0)
(declare-const a U) (declare-const b U) (declare-const c U) (declare-const s Bool)
(declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun p (U) Bool) (declare-fun q (U) Bool) (declare-fun r (U U) Bool)\n";

pub struct Generator {
    random: fastrand::Rng,
    /// Closed formulas, to be used again under another polarity.
    closed: Vec<String>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), closed: vec![] }
    }

    pub fn assertions(&mut self) -> String {
        let mut text = String::new();
        for (head, arity, is_formula) in
            [("(p x0)", 1, true), ("(q x0)", 1, true), ("(r x1 x0)", 2, true), ("(f x0)", 1, false)]
        {
            if self.random.u8(..3) == 0 {
                let body = if is_formula { self.formula(2, arity) } else { self.term(2, arity) };
                text += &format!("(assert (forall ({}) (= {head} {body})))\n", binders(0, arity));
            }
        }
        for _ in 0..self.random.usize(1..4) {
            text += &format!("(assert {})\n", self.formula(4, 0));
        }
        text
    }

    fn term(&mut self, depth: u32, vars: usize) -> String {
        match self.random.u8(..if depth == 0 { 8 } else { 12 }) {
            0..6 if vars > 0 => format!("x{}", self.random.usize(..vars)),
            0..8 => ["a", "b", "c"][self.random.usize(..3)].into(),
            8 | 9 => format!("(f {})", self.term(depth - 1, vars)),
            10 => format!("(g {} {})", self.term(depth - 1, vars), self.term(0, vars)),
            _ => format!("(ite {} {} {})", self.formula(depth - 1, vars), self.term(0, vars), self.term(0, vars)),
        }
    }

    pub fn atom(&mut self, vars: usize) -> String {
        match self.random.u8(..8) {
            0 => "s".into(),
            1 | 2 => format!("(p {})", self.term(1, vars)),
            3 | 4 => format!("(q {})", self.term(0, vars)),
            5 | 6 => format!("(r {} {})", self.term(0, vars), self.term(0, vars)),
            _ => format!("(= {} {})", self.term(1, vars), self.term(0, vars)),
        }
    }

    fn formula(&mut self, depth: u32, vars: usize) -> String {
        if depth == 0 {
            return self.atom(vars);
        }
        let text = match self.random.u8(..16) {
            0 if !self.closed.is_empty() => self.closed[self.random.usize(..self.closed.len())].clone(),
            0 | 1 => self.atom(vars),
            2 => format!("(not {})", self.formula(depth, vars)),
            3..10 => {
                let (connective, arity) =
                    [("and", 2), ("and", 3), ("or", 2), ("or", 3), ("=>", 2), ("=", 2), ("ite", 3)]
                        [self.random.usize(..7)];
                let parts: Vec<String> = (0..arity).map(|_| self.formula(depth - 1, vars)).collect();
                format!("({connective} {})", parts.join(" "))
            }
            kind => {
                let count = self.random.usize(1..=if vars < 2 { 3 } else { 1 });
                let quantifier = if kind % 2 == 0 { "forall" } else { "exists" };
                format!("({quantifier} ({}) {})", binders(vars, count), self.formula(depth - 1, vars + count))
            }
        };
        self.closed.extend((vars == 0).then(|| text.clone()));
        text
    }
}

fn binders(first: usize, count: usize) -> String {
    (first..first + count).map(|at| format!("(x{at} U)")).collect()
}
