//! `coppice generate`.

use super::failure::print;
use super::{Exit, Flags, Format, Outcome};
use crate::evidence::Context;
use crate::lab::families::{Family, Instance};
use crate::logic::Problem;
use crate::syntax::{self, ReadError};

#[derive(clap::Args)]
pub(super) struct Args {
    family: Family,
    /// The size
    #[arg(value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    size: u16,
    /// Plant a fault, so that the problem has a counterexample
    #[arg(long)]
    invalid: bool,
    /// SMT-LIB has its own arrays, integers and records; the other two state them by axioms
    #[arg(long, default_value = "native")]
    format: Format,
}

pub(super) fn run(args: &Args, flags: &Flags) -> Outcome {
    let mut cx: Context = flags.context();
    let Args { family, invalid, .. } = *args;
    let instance = Instance { family, size: args.size.into(), invalid, seed: flags.seed, language: args.format.into() };
    let problem: Problem = instance.generate(&mut cx)?;
    let text: String =
        syntax::write(&mut cx.terms, &problem, instance.language, &cx.budget).map_err(ReadError::from)?;
    print(syntax::status_line(&problem, instance.language, invalid))?;
    print(&text)?;
    Ok(Exit::Success)
}
