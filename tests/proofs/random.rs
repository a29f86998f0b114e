//! Seeded random scripts, small enough for every engine, of which many queries are unsatisfiable.

use fastrand::Rng;

pub const DECLARATIONS: &str = "(declare-sort U 0)
(declare-datatypes ((L 0) (E 0)) (((nil) (cons (head U) (tail L))) ((red) (green) (blue))))
(declare-const p Bool) (declare-const q Bool) (declare-const a U) (declare-const b U) (declare-const c U)
(declare-fun f (U) U) (declare-fun g (Bool) U) (declare-fun P (U) Bool) (declare-fun R (U U) Bool)
(declare-const i Int) (declare-const j Int) (declare-fun h (Int) Int) (declare-const x Real) (declare-const y Real)
(declare-const m (Array U U)) (declare-const n (Array U U)) (declare-const v (Array Int Int))
(declare-const k L) (declare-const l L) (declare-const e E) (declare-fun colour (U) E)
";

/// A capital letter after `$` is expanded by a production with that head. The first of each must end the expansion.
pub type Grammar = &'static [(char, &'static [&'static str])];

const CORE: Grammar = &[
    (
        'F',
        &[
            "$A",
            "$A",
            "(not $F)",
            "(not $A)",
            "(and $F $F)",
            "(and $F $F $F)",
            "(or $F $F)",
            "(=> $F $F)",
            "(= $F $F)",
            "(ite $F $F $F)",
        ],
    ),
    ('U', &["$u", "$u", "(f $U)"]),
    ('u', &["a", "b", "c"]),
    ('i', &["i", "j", "i", "j", "0", "1", "(- 2)"]),
];

pub const THEORIES: [(&str, Grammar); 8] = [
    (
        "equality",
        &[('A', &["(= $U $U)", "p", "q", "(P $U)", "(distinct $U $U $U)"]), ('U', &["(ite $F $U $U)", "(g $F)"])],
    ),
    (
        "arrays",
        &[
            ('A', &["(= $U $U)", "(= $M $M)"]),
            ('U', &["(select $M $U)", "(select $M $U)"]),
            ('M', &["m", "n", "(store $M $U $U)", "(store $M $U $U)", "(ite $A $M $M)", "((as const (Array U U)) $U)"]),
        ],
    ),
    (
        "datatypes",
        &[
            ('A', &["(= $L $L)", "((_ is cons) $L)", "((_ is nil) $L)", "(= $E $E)", "(distinct $E $E $E)"]),
            ('U', &["(head $L)"]),
            ('L', &["k", "l", "nil", "(cons $U $L)", "(cons $U $L)", "(tail $L)", "(ite $A $L $L)"]),
            ('E', &["e", "red", "green", "(colour $U)"]),
        ],
    ),
    (
        "integers",
        &[
            ('A', &["(<= $I $I)", "(< $I $I)", "(= $I $I)", "(distinct $I $I $I)"]),
            (
                'I',
                &[
                    "$i",
                    "$i",
                    "(+ $I $I)",
                    "(- $I $I)",
                    "(* 3 $I)",
                    "(* 2 $I)",
                    "(h $I)",
                    "(ite $A $I $I)",
                    "(select $V $I)",
                ],
            ),
            ('V', &["v", "(store $V $I $I)"]),
        ],
    ),
    (
        "division",
        &[
            ('A', &["(<= $I $I)", "(< $I $I)", "(= $I $I)"]),
            (
                'I',
                &[
                    "$i",
                    "$i",
                    "(+ $I $I)",
                    "(div $I 2)",
                    "(mod $I 3)",
                    "(mod $I (- 2))",
                    "(div $I $i)",
                    "(abs $I)",
                    "(* $i $I)",
                ],
            ),
        ],
    ),
    (
        "reals",
        &[
            ('A', &["(<= $X $X)", "(< $X $X)", "(= $X $X)", "(is_int $X)"]),
            (
                'X',
                &[
                    "x",
                    "y",
                    "x",
                    "0.5",
                    "(+ $X $X)",
                    "(/ $X 3.0)",
                    "(- $X)",
                    "(to_real $i)",
                    "(to_real (to_int $X))",
                    "(ite $A $X $X)",
                    "(/ $X y)",
                ],
            ),
        ],
    ),
    (
        "quantifiers",
        &[
            ('A', &["(P $U)", "(R $U $U)", "(= $U $U)", "p"]),
            (
                'F',
                &[
                    "(forall ((a U)) $F)",
                    "(exists ((b U)) $F)",
                    "(forall ((b U) (c U)) $F)",
                    "(forall ((a U)) (! $F :pattern ((f a))))",
                    "(exists ((p Bool)) $F)",
                ],
            ),
            ('U', &["(ite $F $U $U)"]),
        ],
    ),
    (
        "quantified integers",
        &[
            ('A', &["(<= $I $I)", "(= $I $I)", "(< (h $i) $I)"]),
            ('F', &["(forall ((i Int)) $F)", "(exists ((j Int)) $F)", "(forall ((i Int)) (= (h i) $I))"]),
            ('I', &["$i", "(h $I)", "(+ $I $i)", "(select v $I)"]),
        ],
    ),
];

fn expand(text: &str, grammar: Grammar, depth: u32, random: &mut Rng) -> String {
    let mut pieces = text.split('$');
    let mut expanded = pieces.next().unwrap().to_string();
    for piece in pieces {
        let (head, rest) = (piece.chars().next().unwrap(), &piece[1..]);
        let choices: Vec<&str> =
            CORE.iter().chain(grammar).filter(|it| it.0 == head).flat_map(|it| it.1).copied().collect();
        let choice = if depth == 0 && head.is_uppercase() { 0 } else { random.usize(..choices.len()) };
        expanded += &(expand(choices[choice], grammar, depth.saturating_sub(1), random) + rest);
    }
    expanded
}

pub fn assertions(grammar: Grammar, random: &mut Rng) -> Vec<String> {
    (0..random.usize(8..20)).map(|_| expand("(assert (or $F $F))\n", grammar, random.u32(2..6), random)).collect()
}

pub fn script(grammar: Grammar, queries: usize, random: &mut Rng) -> String {
    let query = |_| format!("(push 1)\n{}(check-sat)\n(pop 1)\n", assertions(grammar, random).concat());
    DECLARATIONS.to_string() + &(0..queries).map(query).collect::<String>()
}
