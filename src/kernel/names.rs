//! How a proof spells the sorts and symbols of its problem. Each has one word, so a proof declares none of them.

use super::operators::operator;
use crate::logic::{Map, Sort, SortKind, Symbol, SymbolKind, Terms};
use std::sync::Arc;

/// Counts the sorts, or the symbols, that share a name, in the order of their declarations.
#[derive(Default)]
pub(crate) struct Speller(Map<Arc<str>, u32>);

impl Speller {
    /// The name itself if that is plain, and else between bars. The second `f` is `|f~2|`.
    pub(crate) fn spell(&mut self, name: &str) -> String {
        let count: &mut u32 = self.0.entry(name.into()).or_default();
        *count += 1;
        let plain: bool = name.starts_with(|first: char| first.is_ascii_alphabetic() || "_$%".contains(first))
            && name.chars().all(|next| next.is_ascii_alphanumeric() || "_$%!&*+-./<=>?@^".contains(next));
        if plain && *count == 1 && operator(name.as_bytes()).is_none() {
            return name.into();
        }
        let mut word = String::from("|");
        for character in name.chars() {
            if character.is_control() || "|\\~".contains(character) {
                word += &format!("~x{:x}.", u32::from(character));
            } else {
                word.push(character);
            }
        }
        if *count > 1 { format!("{word}~{count}|") } else { word + "|" }
    }
}

/// The words for everything that the problem has declared so far.
#[derive(Default)]
pub(super) struct Names {
    pub(super) sorts: Map<Box<[u8]>, Sort>,
    pub(super) symbols: Map<Box<[u8]>, Symbol>,
    sort_speller: Speller,
    symbol_speller: Speller,
    sorts_seen: usize,
    symbols_seen: usize,
    terms_seen: usize,
}

impl Names {
    pub(super) fn update(&mut self, terms: &Terms) {
        let mut last_sort: Sort = Sort::REAL;
        for symbol in (self.symbols_seen..terms.symbol_count()).map(Symbol::at) {
            let declared = terms.symbol(symbol);
            last_sort = declared.params.iter().copied().fold(last_sort.max(declared.result), Sort::max);
            if declared.kind != SymbolKind::Fresh {
                self.symbols.insert(self.symbol_speller.spell(&declared.name).as_bytes().into(), symbol);
            }
        }
        for term in (self.terms_seen..terms.count()).map(crate::logic::Term::at) {
            last_sort = last_sort.max(terms.sort(term));
        }
        for sort in (self.sorts_seen..=last_sort.index()).map(Sort::at) {
            if !matches!(terms.sort_kind(sort), SortKind::Array(..)) {
                self.sorts.insert(self.sort_speller.spell(terms.sort_name(sort)).as_bytes().into(), sort);
            }
        }
        self.sorts_seen = self.sorts_seen.max(last_sort.index() + 1);
        (self.symbols_seen, self.terms_seen) = (terms.symbol_count(), terms.count());
    }
}
