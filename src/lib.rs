//! Coppice, a theorem prover for software verification.

#[doc(hidden)]
pub mod cli;
mod engine;
mod evidence;
mod kernel;
mod lab;
mod logic;
mod prepare;
mod program;
mod prove;
mod split;
mod syntax;
