//! `coppice emit`.

use super::answer::JSON_VERSION;
use super::failure::print;
use super::{Exit, Flags, Outcome};
use crate::evidence::{Context, Fact};
use crate::lab::emit::Emission;
use crate::lab::manifest::Manifest;
use crate::logic::Problem;
use crate::prove::{self, EngineChoice};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    file: PathBuf,
    /// The folder for the problems, the manifest and the scripts
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Refuse to write more problems than this
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    max_branches: usize,
}

pub(super) fn run(args: &Args, flags: &Flags) -> Outcome {
    flags.settings()?;
    let mut cx: Context = flags.context();
    let problem: Problem = flags.load(&mut cx, &args.file)?;
    let inputs: Vec<Fact> = prove::inputs(&mut cx, &problem.assertions);
    let facts: Vec<Fact> = prove::prepared(&mut cx, &inputs, &[], &EngineChoice::Superposition)?;
    let source: &str = &args.file.display().to_string();
    let emission = Emission { source, folder: &args.out, split: flags.split, max_branches: args.max_branches };
    let manifest: Manifest = emission.write(&mut cx, &facts)?;
    let (count, folder) = (manifest.branches.len(), args.out.display().to_string());
    let quoted: String = quote(&folder);
    print(&match count {
        _ if flags.json => {
            format!("{}\n", serde_json::json!({ "version": JSON_VERSION, "folder": folder, "branches": count }))
        }
        0 => format!("0 branches in {folder}: splitting alone closed every case\n  coppice collect {quoted}\n"),
        _ => format!("branches in {folder}: {count}\n{}  coppice collect {quoted}\n", how_to_run(&folder, count)),
    })?;
    Ok(Exit::Success)
}

/// The commands that run the problems of the folder's list.
pub(super) fn how_to_run(folder: &str, count: usize) -> String {
    let folder: String = quote(folder);
    format!(
        "run them here, on other hosts or with Slurm, and then collect:\n  sh {folder}/run-parallel.sh\n  \
         sh {folder}/run-parallel.sh --sshlogin HOST1,HOST2 --transferfile {{}} --cleanup\n  \
         (cd {folder} && sbatch --wait --array=1-{count} run-slurm.sh)\n"
    )
}

/// A path as one word of the shell, which no command takes for an option.
fn quote(path: &str) -> String {
    let path: String = if path.starts_with('-') { format!("./{path}") } else { path.into() };
    let plain: bool = path.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
    if plain { path } else { format!("'{}'", path.replace('\'', r"'\''")) }
}
