//! From a problem's assertions to what the splitters and engines take.

pub(crate) mod clauses;
pub(crate) mod formula;
pub(crate) mod simplify;
