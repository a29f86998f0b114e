//! The commands. Nothing else prints.

mod answer;
mod check;
mod check_proof;
mod collect;
mod convert;
mod debug;
mod emit;
mod failure;
mod flags;
mod generate;
mod guard;
mod heap;
mod profile;
mod prove;
mod script;
mod sweep;

use clap::{CommandFactory, Parser, Subcommand};
use failure::{Exit, Failure, Outcome};
use flags::{Flags, Format};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  coppice obligation.rv                      valid, or invalid with a counterexample
  coppice --timeout 10 --stats query.smt2    unsat, sat or unknown
  coppice --engine superposition problem.p   an SZS status
  coppice --theory arrays --theory lists question.rv
  coppice --proof query.proof query.smt2 && coppice check-proof query.smt2 query.proof
  coppice check --timeout 5 obligations/     a batch, each file against the answer it expects
  coppice                                    an SMT-LIB session on standard input

Exit status:
  0  the prover answered, even if with `unknown`
  1  check, debug or check-proof found something that does not hold
  2  bad input or usage
  3  check or debug could not decide";

/// A theorem prover for software verification
#[derive(Parser)]
#[command(name = "coppice", version, after_help = EXAMPLES)]
#[command(override_usage = "coppice [OPTIONS] [FILE]\n       coppice COMMAND [OPTIONS] ...")]
struct Cli {
    /// A problem in the native syntax (.rv), SMT-LIB 2.6 (.smt2) or TPTP (.p). With none or `-`, an SMT-LIB session on
    /// standard input
    file: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    extras: prove::Args,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Run a batch, each file against the answer it expects
    Check(check::Args),
    /// Compare splitting depths and heights
    Sweep(sweep::Args),
    /// Write a problem of a benchmark family
    Generate(generate::Args),
    /// Write a problem in another format
    Convert(convert::Args),
    /// Check a list program on all lists up to a length
    Debug(debug::Args),
    /// List the axioms that cost the most
    Profile(profile::Args),
    /// Check a proof against its problem
    CheckProof(check_proof::Args),
    /// Write the branches of an obligation as TPTP problems
    Emit(emit::Args),
    /// Combine the results of the problems that `emit` wrote
    Collect(collect::Args),
    /// List the techniques that --enable and --disable control
    Switches,
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    heap::tune(cli.flags.memory_bytes());
    let outcome: Outcome = match (&cli.command, &cli.file) {
        (None, file) => prove::run(file.as_deref(), &cli.extras, &cli.flags),
        (Some(_), Some(file)) => Err(format!("unexpected `{}` before the command", file.display()).into()),
        (Some(_), None) if cli.extras.are_given() => {
            Err("--proof and --smoke go with a FILE, not with a command".into())
        }
        (Some(command), None) => dispatch(command, &cli.flags),
    };
    let outcome: Outcome = outcome.and_then(|exit| Ok(std::io::stdout().flush().map(|()| exit)?));
    ExitCode::from(outcome.unwrap_or_else(Failure::report) as u8)
}

fn dispatch(command: &Command, flags: &Flags) -> Outcome {
    let mut text: Vec<u8> = vec![];
    match command {
        Command::Check(args) => return check::run(args, flags),
        Command::Sweep(args) => return sweep::run(args, flags),
        Command::Generate(args) => return generate::run(args, flags),
        Command::Convert(args) => return convert::run(args, flags),
        Command::Debug(args) => return debug::run(args, flags),
        Command::Profile(args) => return profile::run(args, flags),
        Command::CheckProof(args) => return check_proof::run(args, flags),
        Command::Emit(args) => return emit::run(args, flags),
        Command::Collect(args) => return collect::run(args, flags),
        Command::Switches => {
            for switch in crate::prove::switches() {
                writeln!(text, "{:<28} {:<4} {}", switch.name, if switch.default { "on" } else { "off" }, switch.help)?;
            }
        }
        Command::Completions { shell } => clap_complete::generate(*shell, &mut Cli::command(), "coppice", &mut text),
        Command::Man => clap_mangen::Man::new(Cli::command()).render(&mut text)?,
    }
    std::io::stdout().write_all(&text)?;
    Ok(Exit::Success)
}
