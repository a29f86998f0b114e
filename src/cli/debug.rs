//! `coppice debug`.

use super::{Flags, Outcome};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args, _flags: &Flags) -> Outcome {
    Err("this command is not built yet".into())
}
