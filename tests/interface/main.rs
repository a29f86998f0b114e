//! The product from outside: its languages, sessions, batches, limits, library and manual.

#[path = "../common/mod.rs"]
mod common;

mod bad_input;
mod batches;
mod conversion;
mod languages;
mod library;
mod limits;
mod manual;
mod saved_files;
mod sessions;
