//! The SAT core.
