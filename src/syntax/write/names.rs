//! Names in a written file: the user's wherever the language allows, and never one for two things.

use crate::logic::{Language, Map, Set, Sort, SortKind, Terms};
use crate::syntax::{native, smtlib};

/// What solvers define beyond the operators of `smtlib`, and refuse to see declared.
const SMTLIB_TAKEN: &str = "Array BitVec Bool Float16 Float32 Float64 Float128 FloatingPoint Int List Real RegEx RegLan \
    Relation RoundingMode Seq Set String Table Tuple Unicode bv concat const cos exp pi sin sqrt tan tuple ^ ~ RNA RNE RTN \
    RTP RTZ fp is";

/// The reserved words of SMT-LIB that are no operators.
const SMTLIB_RESERVED: &str = "BINARY DECIMAL HEXADECIMAL NUMERAL STRING par assert echo exit pop push reset";

pub(super) struct Names {
    language: Language,
    taken: Set<String>,
    /// The last suffix that each name was given.
    suffixes: Map<String, usize>,
}

impl Names {
    pub(super) fn new(language: Language) -> Self {
        Self { language, taken: Set::default(), suffixes: Map::default() }
    }

    /// A name like `wanted` that nothing else has, as the language writes it.
    pub(super) fn claim(&mut self, wanted: &str) -> String {
        let base: String = self.admissible(wanted);
        let mut name: String = base.clone();
        while self.is_reserved(&name) || !self.taken.insert(name.clone()) {
            let suffix: &mut usize = self.suffixes.entry(base.clone()).or_default();
            *suffix += 1;
            name = format!("{base}_{suffix}");
        }
        match self.language {
            Language::Native if is_simple(&name) && !native::needs_bars(&name) => name,
            Language::Native => format!("|{name}|"),
            Language::SmtLib => smtlib_symbol(&name),
            Language::Tptp if is_lower_word(&name) => name,
            Language::Tptp => format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'")),
        }
    }

    /// An instance such as `(List Int)` is called `List_Int`.
    pub(super) fn claim_sort(&mut self, terms: &Terms, sort: Sort) -> String {
        let mut name: String = terms.sort_name(sort).trim_start_matches('$').into();
        if terms.sort_kind(sort) != SortKind::Opaque {
            terms.sort_params(sort).iter().for_each(|&param| name += &format!("_{}", terms.sort_name(param)));
        }
        self.claim(&name)
    }

    /// Replaces the characters that no quoting of the language can hold.
    fn admissible(&self, wanted: &str) -> String {
        let mut name = String::new();
        for c in wanted.chars() {
            match (self.language, c) {
                (Language::Tptp, ' '..='~') => name.push(c),
                (Language::Tptp, _) | (_, '|' | '\\' | '\0'..' ' | '\u{7f}') => name += &format!("_u{:x}_", c as u32),
                _ => name.push(c),
            }
        }
        let belongs_to_solvers: bool = match self.language {
            Language::Native => false,
            Language::SmtLib => name.starts_with(['@', '.']),
            Language::Tptp => name.starts_with('$'),
        };
        if name.is_empty() || belongs_to_solvers { format!("x{name}") } else { name }
    }

    /// The writers call their variables `X0`, `X1`, and so on.
    fn is_reserved(&self, name: &str) -> bool {
        let is_variable: bool = name.strip_prefix('X').is_some_and(|number| number.parse::<u64>().is_ok());
        match self.language {
            Language::Native => is_variable,
            Language::SmtLib => {
                is_variable || smtlib::is_operator(name) || SMTLIB_TAKEN.split(' ').any(|it| it == name)
            }
            Language::Tptp => false,
        }
    }
}

/// Whether SMT-LIB and the native syntax read the name as one symbol without bars.
fn is_simple(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    name.bytes().all(is_allowed) && !matches!(name.as_bytes(), [] | [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..])
}

fn is_lower_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// A name that came from SMT-LIB, with bars if it needs them.
pub(crate) fn smtlib_symbol(name: &str) -> String {
    let is_word: bool = matches!(name, "!" | "_" | "as" | "let" | "forall" | "exists" | "match")
        || SMTLIB_RESERVED.split(' ').any(|word| word == name);
    if is_simple(name) && !is_word { name.into() } else { format!("|{name}|") }
}
