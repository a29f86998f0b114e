//! The words of a written proof for sorts, symbols and variables, and the declarations of those that are its own.

use crate::kernel::Speller;
use crate::logic::{Map, Op, Set, Sort, SortKind, Symbol, SymbolKind, Term, Terms, deep};

pub(super) struct Spelling<'a> {
    terms: &'a Terms,
    sorts: Map<Sort, String>,
    symbols: Vec<String>,
    variables: Map<Term, String>,
    pub(super) declarations: String,
}

impl<'a> Spelling<'a> {
    /// Spells all that occurs in `used`, which holds every subterm of the proof.
    pub(super) fn new(terms: &'a Terms, inputs: &[Term], used: &[Term]) -> Self {
        let symbols: Vec<String> = vec![String::new(); terms.symbol_count()];
        let mut spelling =
            Self { terms, sorts: Map::default(), symbols, variables: Map::default(), declarations: String::new() };
        spelling.spell_sorts(used);
        spelling.spell_symbols(inputs, used);
        let mut namesakes: Map<u32, usize> = Map::default();
        for &term in used {
            match terms.op(term) {
                Op::Var(index) => {
                    let earlier: &mut usize = namesakes.entry(index).or_default();
                    let name: String = if *earlier == 0 { format!("?{index}") } else { format!("?{index}.{earlier}") };
                    *earlier += 1;
                    let sort: String = spelling.declare_sort(terms.sort(term));
                    spelling.declarations += &format!("(var {name} {index} {sort})\n");
                    spelling.variables.insert(term, name);
                }
                Op::ConstArray => drop(spelling.declare_sort(terms.sort(term))),
                _ => {}
            }
        }
        spelling
    }

    pub(super) fn sort(&self, sort: Sort) -> &str {
        &self.sorts[&sort]
    }

    pub(super) fn symbol(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.index()]
    }

    pub(super) fn variable(&self, variable: Term) -> &str {
        &self.variables[&variable]
    }

    /// The parts of an array sort come before it, so this reaches them too.
    fn spell_sorts(&mut self, used: &[Term]) {
        let last: Sort = used.iter().map(|&term| self.terms.sort(term)).fold(Sort::REAL, Sort::max);
        let mut speller = Speller::default();
        for sort in (0..=last.index()).map(Sort::at) {
            if !matches!(self.terms.sort_kind(sort), SortKind::Array(..)) {
                self.sorts.insert(sort, speller.spell(self.terms.sort_name(sort)));
            }
        }
    }

    fn declare_sort(&mut self, sort: Sort) -> String {
        if let SortKind::Array(index, element) = self.terms.sort_kind(sort)
            && !self.sorts.contains_key(&sort)
        {
            let (index, element) = deep(|| (self.declare_sort(index), self.declare_sort(element)));
            let name = format!("@Array{}", sort.index());
            self.declarations += &format!("(array {name} {index} {element})\n");
            self.sorts.insert(sort, name);
        }
        self.sort(sort).into()
    }

    /// A symbol that no input holds may as well be the proof's own. Such symbols come first, so that any meaning may
    /// hold them, and then the prover's in the order in which it made them.
    fn spell_symbols(&mut self, inputs: &[Term], used: &[Term]) {
        let terms: &Terms = self.terms;
        let heads = |all: &[Term]| -> Set<Symbol> {
            all.iter()
                .filter_map(|&term| if let Op::App(symbol) = terms.op(term) { Some(symbol) } else { None })
                .collect()
        };
        let (used, stated) = (heads(used), heads(&terms.post_order(inputs, |_| true)));
        let names: Set<&str> = used.iter().map(|&symbol| &*terms.symbol(symbol).name).collect();
        let mut speller = Speller::default();
        let mut own: Vec<(bool, Symbol)> = vec![];
        for symbol in (0..terms.symbol_count()).map(Symbol::at) {
            let (name, kind) = (&*terms.symbol(symbol).name, terms.symbol(symbol).kind);
            if kind != SymbolKind::Fresh && names.contains(name) {
                self.symbols[symbol.index()] = speller.spell(name);
            }
            let is_own: bool = match kind {
                SymbolKind::Fresh => true,
                SymbolKind::Free | SymbolKind::Value | SymbolKind::Opaque => !stated.contains(&symbol),
                SymbolKind::Constructor(_) | SymbolKind::Selector { .. } | SymbolKind::Tester(_) => false,
            };
            if is_own && used.contains(&symbol) {
                own.push((kind == SymbolKind::Fresh, symbol));
            }
        }
        own.sort_unstable();
        for (number, (_, symbol)) in (1_usize..).zip(own) {
            let stem: String = terms.symbol(symbol).name.chars().take_while(char::is_ascii_lowercase).collect();
            let name = format!("@{}{number}", if stem.is_empty() { "f" } else { &stem });
            let params: Vec<String> = terms.symbol(symbol).params.iter().map(|&sort| self.declare_sort(sort)).collect();
            let result: String = self.declare_sort(terms.symbol(symbol).result);
            self.declarations += &format!("(fresh {name} ({}) {result})\n", params.join(" "));
            self.symbols[symbol.index()] = name;
        }
    }
}
