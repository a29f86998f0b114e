//! Combining the results of emitted branches. A result counts only if it names the problem that the manifest lists.

use super::manifest::{self, Branch, Manifest, RESULTS, STAMP, at};
use crate::engine::eprover::{Status, statuses};
use crate::logic::Set;
use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    Refuted,
    Counterexample,
    /// Satisfiable, but not for certain in the input's theories: another run would not help.
    Candidate(String),
    /// To be run again, for this reason.
    Again(String),
}

pub(crate) struct Collection {
    pub(crate) findings: Vec<(Branch, Finding)>,
    /// Results that belong to no branch of the manifest.
    pub(crate) strays: Vec<String>,
}

impl Collection {
    /// Reads the results, and rewrites the list of what is still to run.
    pub(crate) fn gather(folder: &Path) -> io::Result<Self> {
        let manifest: Manifest = Manifest::load(folder)?;
        let strays: Vec<String> = strays(folder, &manifest)?;
        let findings: Vec<(Branch, Finding)> = (manifest.branches.into_iter())
            .map(|branch| examine(folder, &branch).map(|finding| (branch, finding)))
            .collect::<io::Result<_>>()?;
        let again = findings.iter().filter(|found| matches!(found.1, Finding::Again(_)));
        manifest::save_todo(folder, again.map(|found| &found.0))?;
        Ok(Self { findings, strays })
    }

    pub(crate) fn refuted(&self) -> usize {
        self.findings.iter().filter(|found| found.1 == Finding::Refuted).count()
    }

    pub(crate) fn counterexample(&self) -> Option<&Branch> {
        self.findings.iter().find(|found| found.1 == Finding::Counterexample).map(|found| &found.0)
    }
}

fn examine(folder: &Path, branch: &Branch) -> io::Result<Finding> {
    let problem: PathBuf = folder.join(branch.problem());
    if manifest::sha256(&std::fs::read(&problem).map_err(at(&problem))?) != branch.sha256 {
        return Err(at(&problem)(io::Error::other("this file has changed since `coppice emit` wrote it")));
    }
    Ok(match std::fs::read(folder.join(branch.result())) {
        Ok(bytes) => judge(branch, &String::from_utf8_lossy(&bytes)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Finding::Again("no result".into()),
        Err(error) => Finding::Again(format!("the result cannot be read: {error}")),
    })
}

fn judge(branch: &Branch, output: &str) -> Finding {
    let mut stamps = output.lines().filter_map(|line| line.strip_prefix(STAMP));
    if stamps.any(|name| name.trim() != branch.name) {
        return Finding::Again("the result is from another run or another branch".into());
    }
    // A prover that tries several strategies may give up on some before one succeeds.
    let has = |wanted: Status<'_>| -> bool { statuses(output).any(|status| status == wanted) };
    match (has(Status::Refuted), has(Status::Satisfiable), statuses(output).last()) {
        (false, false, Some(Status::Other(word))) => Finding::Again(format!("the prover stopped with {word:.40}")),
        (false, false, _) => Finding::Again("the result has no SZS status: the job did not finish".into()),
        _ if !output.contains(&branch.name) => Finding::Again("the result does not name its problem".into()),
        (true, true, _) => Finding::Again("the result has statuses that contradict each other".into()),
        (true, false, _) => Finding::Refuted,
        (false, true, _) => branch.gap.clone().map_or(Finding::Counterexample, Finding::Candidate),
    }
}

fn strays(folder: &Path, manifest: &Manifest) -> io::Result<Vec<String>> {
    let expected: Set<String> = manifest.branches.iter().map(Branch::result).collect();
    let Ok(entries) = std::fs::read_dir(folder.join(RESULTS)) else { return Ok(vec![]) };
    let mut names: Vec<String> = vec![];
    for entry in entries {
        names.push(format!("{RESULTS}/{}", entry?.file_name().to_string_lossy()));
    }
    names.retain(|name| name.ends_with(".out") && !expected.contains(name));
    names.sort_unstable();
    Ok(names)
}
