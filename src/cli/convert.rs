//! `coppice convert`.

use super::failure::print;
use super::{Exit, Flags, Format, Outcome, guard};
use crate::evidence::Context;
use crate::logic::Problem;
use crate::syntax::{self, Options, ReadError};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem in any of the three formats
    file: PathBuf,
    /// The format to write on standard output
    #[arg(long)]
    format: Format,
    /// Which check-sat to convert, of a script that has several
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    query: Option<u32>,
}

pub(super) fn run(args: &Args, flags: &Flags) -> Outcome {
    let mut cx: Context = flags.context();
    let options = Options { query: args.query.map(|query| query as usize), ..flags.options(&cx.budget) };
    let text: String = guard::bounded(&cx.budget, flags.memory_bytes(), || -> Result<String, ReadError> {
        let problem: Problem = syntax::load(&mut cx.terms, &args.file, &options)?;
        Ok(syntax::write(&mut cx.terms, &problem, args.format.into(), &cx.budget)?)
    })?;
    print(&text)?;
    std::mem::forget(cx);
    Ok(Exit::Success)
}
