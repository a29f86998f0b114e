//! Coppice, a theorem prover for software verification.
//!
//! Parse a problem and solve it within a budget:
//!
//! ```
//! use coppice::{Language, Limits, Problem, Verdict};
//!
//! let mut problem = Problem::parse("((= (car (cons X Y)) X)) (= (car (cons a b)) a)", Language::Native)?;
//! let mut limits = Limits::default();
//! limits.time = Some(std::time::Duration::from_secs(10));
//! assert_eq!(problem.solve(&limits), Verdict::Unsatisfiable);
//! # Ok::<(), coppice::Error>(())
//! ```
//!
//! Or build one, and read its model:
//!
//! ```
//! use coppice::{Limits, Operator, Problem, Sort, Verdict};
//!
//! let mut problem = Problem::default();
//! let x = problem.constant("x", Sort::INT)?;
//! let (double, six) = (problem.apply(Operator::Add, &[x, x])?, problem.number("6", Sort::INT)?);
//! let equation = problem.apply(Operator::Equal, &[double, six])?;
//! problem.assert(equation)?;
//! assert_eq!(problem.solve(&Limits::default()), Verdict::Satisfiable);
//! assert_eq!(problem.value(x).as_deref(), Some("3"));
//! # Ok::<(), coppice::Error>(())
//! ```
//!
//! To stop a search from another thread, give that thread a clone of [`Limits::cancel`].

#![warn(missing_docs)]

mod api;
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

pub use api::{Cancel, Error, Function, Language, Limits, Operator, Problem, Reason, Sort, Term, Verdict};

/// What the targets under `fuzz` call.
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
