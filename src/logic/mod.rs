//! Sorts, symbols, hash-consed terms, exact numbers, problems, and the budget that every long loop polls.

mod budget;
mod build;
mod display;
mod number;
mod problem;
mod signature;
mod substitute;
mod term;
pub(crate) mod watchdog;

pub(crate) use budget::{Budget, Cancel, Stop};
pub(crate) use number::Rational;
pub(crate) use problem::{Assertion, Language, Origin, Problem, Role, TheoryBlock};
pub(crate) use signature::{Constructor, Sort, SortKind, Symbol, SymbolKind};
pub(crate) use substitute::Substitution;
pub(crate) use term::{Contains, Label, Op, Quantifier, Term, Terms};

pub(crate) type Map<K, V> = rustc_hash::FxHashMap<K, V>;
pub(crate) type Set<K> = rustc_hash::FxHashSet<K>;

/// The arguments of a term, copied out so that the bank can grow while they are visited.
pub(crate) type Args = smallvec::SmallVec<[Term; 4]>;

/// Runs one level of a recursion over a term, on a new stack segment if the current one is nearly full.
#[inline]
pub(crate) fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 8 << 20, level)
}

/// Declares a `u32` handle into a table.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            #[inline]
            pub(crate) const fn at(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub(crate) const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use handle;
