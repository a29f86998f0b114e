//! The theories of `theories/`, built into the binary. Those with parameters are written out on demand.

use super::error::quote;
use std::borrow::Cow;

/// The axioms of `offsets-mod:K` have a size quadratic in `K`.
const MAX_MODULUS: usize = 256;

const FIXED: [(&str, &str); 7] = [
    ("arrays", include_str!("../../theories/arrays.rv")),
    ("arrays-ext", include_str!("../../theories/arrays-ext.rv")),
    ("lists", include_str!("../../theories/lists.rv")),
    ("lists-ext", include_str!("../../theories/lists-ext.rv")),
    ("sets", include_str!("../../theories/sets.rv")),
    ("sets-ext", include_str!("../../theories/sets-ext.rv")),
    ("offsets", include_str!("../../theories/offsets.rv")),
];

/// The built-in theories, as a message lists them.
pub(crate) const NAMES: &str = "arrays, arrays-ext, lists, lists-ext, sets, sets-ext, offsets, offsets-mod:K, \
    records:FIELD,..., records-ext:FIELD,...";

/// The native text of a built-in theory; nothing if there is none of this name, and an error for bad parameters.
pub(crate) fn text(theory: &str) -> Option<Result<Cow<'static, str>, String>> {
    let (name, parameters): (&str, &str) = theory.split_once(':').unwrap_or((theory, ""));
    let written: Result<String, String> = match name {
        "records" => records(parameters, false),
        "records-ext" => records(parameters, true),
        "offsets-mod" => offsets_modulo(parameters),
        _ => return FIXED.iter().find(|fixed| fixed.0 == theory).map(|fixed| Ok(fixed.1.into())),
    };
    Some(written.map(|axioms| format!("(\n{axioms})\n").into()))
}

fn records(parameters: &str, extensional: bool) -> Result<String, String> {
    let fields: Vec<&str> = parameters.split(',').collect();
    for (position, field) in fields.iter().enumerate() {
        if field.is_empty() || !field.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c)) {
            return Err("a record's fields are words with commas between them, as in `records:head,tail`".into());
        }
        if fields[..position].contains(field) {
            return Err(format!("the record has two fields {}", quote(field)));
        }
    }
    let mut axioms = String::new();
    for stored in &fields {
        for selected in &fields {
            let value: String = if stored == selected { "V".into() } else { format!("(rselect_{selected} R)") };
            axioms += &format!("  (= (rselect_{selected} (rstore_{stored} R V)) {value})\n");
        }
    }
    if extensional {
        let agree: String =
            fields.iter().map(|field| format!(" (= (rselect_{field} R) (rselect_{field} S))")).collect();
        axioms += &format!("  (-> (and{agree}) (= R S))\n");
    }
    Ok(axioms)
}

fn offsets_modulo(parameter: &str) -> Result<String, String> {
    let modulus: usize = (parameter.parse().ok().filter(|modulus| (1..=MAX_MODULUS).contains(modulus)))
        .ok_or_else(|| format!("the modulus is a number from 1 to {MAX_MODULUS}, as in `offsets-mod:3`"))?;
    let returns = |steps: usize| format!("(= {}X{} X)", "(s ".repeat(steps), ")".repeat(steps));
    let acyclic: String = (1..modulus).map(|steps| format!("  (not {})\n", returns(steps))).collect();
    Ok(format!("  (= (s (p X)) X)\n  (= (p (s X)) X)\n{acyclic}  {}\n", returns(modulus)))
}
