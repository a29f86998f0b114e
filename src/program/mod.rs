//! List programs.
