//! Experiments: generated families of problems, sweeps over the ways to split with their tables and pictures, and
//! branches written out for other machines.

pub(crate) mod collect;
pub(crate) mod drawing;
pub(crate) mod emit;
pub(crate) mod families;
pub(crate) mod manifest;
pub(crate) mod plots;
pub(crate) mod sweep;
pub(crate) mod table;
mod vocabulary;
