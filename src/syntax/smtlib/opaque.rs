//! Bit-vectors, floats, strings and sequences. They are read with their sorts and left uninterpreted.
//!
//! Each sort and symbol is named as SMT-LIB writes it. A literal is a value only where two different spellings of the
//! canonical form surely differ in meaning, which leaves out floats.

use super::Elaborator;
use super::sorts::SortArgs;
use crate::logic::{Map, Sort, SortKind, Symbol, SymbolKind, Term};
use dashu_int::UBig;
use std::fmt::Write;

#[derive(Debug, Default)]
pub(super) struct Opaque {
    symbols: Map<(String, SortArgs, Sort), Symbol>,
    widths: Map<Sort, u64>,
}

const ROUNDING_MODES: [[&str; 2]; 5] = [
    ["RNE", "roundNearestTiesToEven"],
    ["RNA", "roundNearestTiesToAway"],
    ["RTP", "roundTowardPositive"],
    ["RTN", "roundTowardNegative"],
    ["RTZ", "roundTowardZero"],
];

impl Elaborator<'_> {
    pub(super) fn bit_vector_sort(&mut self, width: u64) -> Sort {
        let sort: Sort = self.opaque_sort(&format!("(_ BitVec {width})"));
        self.scope.opaque.widths.insert(sort, width);
        sort
    }

    pub(super) fn float_sort(&mut self, exponent: u64, mantissa: u64) -> Sort {
        self.opaque_sort(&format!("(_ FloatingPoint {exponent} {mantissa})"))
    }

    fn opaque_sort(&mut self, name: &str) -> Sort {
        self.scope.sorts.opaque(self.terms, name)
    }

    fn opaque_app(&mut self, name: String, args: &[Term], result: Sort, kind: SymbolKind) -> Term {
        let params: SortArgs = args.iter().map(|&arg| self.terms.sort(arg)).collect();
        let symbol: Symbol = *(self.scope.opaque.symbols.entry((name, params, result)))
            .or_insert_with_key(|(name, params, _)| self.terms.declare(name, params, result, kind));
        self.terms.app(symbol, args)
    }

    /// `#b101` or `#x1f`.
    pub(super) fn bits(&mut self, text: &str) -> Option<Term> {
        let (radix, digits): (u32, &str) = match text.split_at_checked(2)? {
            ("#b", digits) => (2, digits),
            ("#x", digits) => (16, digits),
            _ => return None,
        };
        self.bit_vector(digits, radix, digits.len() as u64 * u64::from(radix.ilog2()))
    }

    fn bit_vector(&mut self, digits: &str, radix: u32, width: u64) -> Option<Term> {
        if width == 0 || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return None;
        }
        let mut value: UBig = UBig::from_str_radix(digits, radix).ok()?;
        value.clear_high_bits(width as usize);
        let sort: Sort = self.bit_vector_sort(width);
        Some(self.opaque_app(format!("(_ bv{value} {width})"), &[], sort, SymbolKind::Value))
    }

    /// A string literal, with its quotes.
    pub(super) fn string(&mut self, text: &str) -> Term {
        let sort: Sort = self.opaque_sort("String");
        match canonical_string(&text[1..text.len() - 1]) {
            Some(name) => self.opaque_app(name, &[], sort, SymbolKind::Value),
            None => self.opaque_app(text.into(), &[], sort, SymbolKind::Opaque),
        }
    }

    /// The string of `(_ char #x61)`.
    pub(super) fn character(&mut self, code: &str) -> Option<Term> {
        let escape: String = format!("\\u{{{}}}", code.strip_prefix("#x")?);
        unicode_escape(&escape).filter(|&(_, length)| length == escape.len())?;
        Some(self.string(&format!("\"{escape}\"")))
    }

    /// The application of a function of these theories; `result` is what `as` says.
    pub(super) fn opaque_term(
        &mut self,
        name: &str,
        indices: &[u32],
        args: &[Term],
        result: Option<Sort>,
    ) -> Option<Term> {
        if let (Some(digits), &[width], []) = (name.strip_prefix("bv"), indices, args) {
            return self.bit_vector(digits, 10, width.into());
        }
        if let (Some(mode), [], []) = (ROUNDING_MODES.iter().find(|mode| mode.contains(&name)), indices, args) {
            let sort: Sort = self.opaque_sort("RoundingMode");
            return Some(self.opaque_app(mode[0].into(), &[], sort, SymbolKind::Value));
        }
        let sorts: SortArgs = args.iter().map(|&arg| self.terms.sort(arg)).collect();
        let indices: Vec<u64> = indices.iter().map(|&index| index.into()).collect();
        if let ("seq.empty", Some(sort), []) = (name, result, args) {
            let name: String = format!("(as seq.empty {})", self.terms.show_sort(sort));
            return (self.terms.sort_kind(sort) == SortKind::Opaque)
                .then(|| self.opaque_app(name, &[], sort, SymbolKind::Opaque));
        }
        let result: Sort = (self.bit_vector_result(name, &indices, &sorts))
            .or_else(|| self.float_result(name, &indices, &sorts))
            .or_else(|| self.string_result(name, &sorts))?;
        let spelling: String = match &indices[..] {
            [] => name.into(),
            _ => format!("(_ {name}{})", indices.iter().map(|index| format!(" {index}")).collect::<String>()),
        };
        Some(self.opaque_app(spelling, args, result, SymbolKind::Opaque))
    }

    fn bit_vector_result(&mut self, name: &str, indices: &[u64], sorts: &[Sort]) -> Option<Sort> {
        if let ("int2bv" | "int_to_bv" | "nat2bv", &[width @ (1..)], [Sort::INT]) = (name, indices, sorts) {
            return Some(self.bit_vector_sort(width));
        }
        let widths: Vec<u64> =
            sorts.iter().map(|sort| self.scope.opaque.widths.get(sort).copied()).collect::<Option<_>>()?;
        let alike: bool = widths.windows(2).all(|pair| pair[0] == pair[1]);
        let width: u64 = match (name, indices, &widths[..]) {
            ("concat", [], [_, ..]) => widths.iter().sum(),
            ("extract", &[high, low], &[width]) if low <= high && high < width => high - low + 1,
            ("zero_extend" | "sign_extend", &[extra], &[width]) => width + extra,
            ("repeat", &[times @ (1..)], &[width]) => width.checked_mul(times)?,
            ("rotate_left" | "rotate_right", [_], &[width]) | ("bvnot" | "bvneg", [], &[width]) => width,
            ("bv2nat" | "bv2int" | "ubv_to_int" | "sbv_to_int", [], [_]) => return Some(Sort::INT),
            ("bvnego", [], [_]) => return Some(Sort::BOOL),
            (_, [], &[width, _, ..]) if alike => match name.strip_prefix("bv")? {
                "and" | "or" | "xor" | "nand" | "nor" | "xnor" | "add" | "sub" | "mul" | "udiv" | "urem" => width,
                "sdiv" | "srem" | "smod" | "shl" | "lshr" | "ashr" => width,
                "comp" => 1,
                "ult" | "ule" | "ugt" | "uge" | "slt" | "sle" | "sgt" | "sge" => return Some(Sort::BOOL),
                "uaddo" | "saddo" | "usubo" | "ssubo" | "umulo" | "smulo" | "sdivo" => return Some(Sort::BOOL),
                _ => return None,
            },
            _ => return None,
        };
        (width <= u32::MAX.into()).then(|| self.bit_vector_sort(width))
    }

    fn float_result(&mut self, name: &str, indices: &[u64], sorts: &[Sort]) -> Option<Sort> {
        match (name, indices, sorts) {
            ("+oo" | "-oo" | "+zero" | "-zero" | "NaN", &[exponent, mantissa], [])
            | ("to_fp" | "to_fp_unsigned", &[exponent, mantissa], [_, ..]) => Some(self.float_sort(exponent, mantissa)),
            ("fp.to_ubv" | "fp.to_sbv", &[width @ (1..)], [_, _]) => Some(self.bit_vector_sort(width)),
            ("fp", [], [_, exponent, mantissa]) => {
                let widths: &Map<Sort, u64> = &self.scope.opaque.widths;
                Some(self.float_sort(*widths.get(exponent)?, widths.get(mantissa)? + 1))
            }
            (_, [], &[.., last]) if self.terms.sort_kind(last) == SortKind::Opaque => match name.strip_prefix("fp.")? {
                "abs" | "neg" | "add" | "sub" | "mul" | "div" | "fma" | "sqrt" | "rem" | "min" | "max" => Some(last),
                "roundToIntegral" => Some(last),
                "leq" | "lt" | "geq" | "gt" | "eq" | "isNormal" | "isSubnormal" | "isZero" => Some(Sort::BOOL),
                "isInfinite" | "isNaN" | "isNegative" | "isPositive" => Some(Sort::BOOL),
                "to_real" => Some(Sort::REAL),
                _ => None,
            },
            ("^", [], &[base, power]) if base.is_numeric() && power.is_numeric() => Some(base.max(power)),
            _ => None,
        }
    }

    fn string_result(&mut self, name: &str, sorts: &[Sort]) -> Option<Sort> {
        let (theory, operation): (&str, &str) = name.split_once('.')?;
        let first: Option<Sort> = sorts.first().copied().filter(|&sort| self.terms.sort_kind(sort) == SortKind::Opaque);
        match (theory, operation) {
            ("str" | "seq", "++" | "at" | "substr" | "extract" | "replace" | "replace_all" | "rev" | "update") => first,
            ("str", "replace_re" | "replace_re_all") => first,
            ("str" | "seq", "len" | "indexof" | "to_int" | "to.int" | "to_code") => first.and(Some(Sort::INT)),
            ("str" | "seq", "<" | "<=" | "prefixof" | "suffixof" | "contains" | "in_re" | "in.re" | "is_digit") => {
                first.and(Some(Sort::BOOL))
            }
            ("str", "from_int" | "from_code") | ("int", "to.str") if sorts == [Sort::INT] => {
                Some(self.opaque_sort("String"))
            }
            ("str", "to_re" | "to.re") | ("re", "range") => first.map(|_| self.opaque_sort("RegLan")),
            ("re", "none" | "nostr" | "all" | "allchar") if sorts.is_empty() => Some(self.opaque_sort("RegLan")),
            ("re", "++" | "union" | "inter" | "*" | "+" | "opt" | "comp" | "diff" | "loop" | "^") => first,
            ("seq", "nth") => self.terms.sort_params(first?).first().copied(),
            ("seq", "unit") if sorts.len() == 1 => Some(self.scope.sorts.sequence(self.terms, sorts[0])),
            _ => None,
        }
    }
}

/// The literal with each character in one spelling. Solvers disagree on characters beyond ASCII, so those have none.
fn canonical_string(content: &str) -> Option<String> {
    let mut canonical = String::from('"');
    let mut rest: &str = content.is_ascii().then_some(content)?;
    while let Some(&first) = rest.as_bytes().first() {
        let (code, length): (u32, usize) =
            unicode_escape(rest).unwrap_or((first.into(), if first == b'"' { 2 } else { 1 }));
        match u8::try_from(code) {
            Ok(b'"') => canonical.push_str("\"\""),
            Ok(byte @ b' '..=b'~') if byte != b'\\' => canonical.push(byte.into()),
            _ => write!(canonical, "\\u{{{code:x}}}").ok()?,
        }
        rest = rest.get(length..)?;
    }
    Some(canonical + "\"")
}

/// The code and length of the `\u{1f}` or `\u001f` at the start of a text.
fn unicode_escape(text: &str) -> Option<(u32, usize)> {
    let rest: &str = text.strip_prefix("\\u")?;
    let (digits, length): (&str, usize) = match rest.strip_prefix('{') {
        Some(braced) => {
            let end: usize = braced.bytes().take(6).position(|byte| byte == b'}')?;
            (&braced[..end], end + 4)
        }
        None => (rest.get(..4)?, 6),
    };
    let code: u32 = u32::from_str_radix(digits, 16).ok().filter(|&code| code <= 0x2ffff && !digits.starts_with('+'))?;
    Some((code, length))
}
