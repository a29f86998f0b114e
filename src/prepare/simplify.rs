//! Ground simplification.
