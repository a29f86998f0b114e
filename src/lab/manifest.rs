//! The manifest of a folder of branches: which problems there are, and how each is recognised.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::io;
use std::path::{Path, PathBuf};

const FORMAT: &str = "coppice-branches";
const VERSION: u64 = 1;

pub(super) const MANIFEST: &str = "manifest.json";
pub(super) const PROBLEMS: &str = "problems";
pub(super) const RESULTS: &str = "results";

/// The list of the problems that are still to run.
pub(crate) const TODO: &str = "todo.txt";

/// What the first line of a problem starts with. Its name follows, and a job copies the line into its result.
pub(super) const STAMP: &str = "% coppice branch ";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Branch {
    /// Its number and the start of a hash of its clauses, so that no other problem has this name.
    pub(crate) name: String,
    /// Of the whole file.
    pub(super) sha256: String,
    /// Why a model of this problem would not be a counterexample.
    pub(super) gap: Option<String>,
    /// The case that it stands for, in the user's names.
    pub(crate) literals: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Manifest {
    pub(crate) source: String,
    pub(crate) branches: Vec<Branch>,
}

pub(super) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Adds the path to an error, since `io` leaves it out.
pub(crate) fn at(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

pub(super) fn write(path: PathBuf, text: &str) -> io::Result<()> {
    std::fs::write(&path, text).map_err(at(&path))
}

impl Branch {
    /// Relative to the folder, like the next.
    pub(super) fn problem(&self) -> String {
        format!("{PROBLEMS}/{}.p", self.name)
    }

    pub(crate) fn result(&self) -> String {
        format!("{RESULTS}/{}.out", self.name)
    }

    fn from_json(entry: &Value) -> Option<Self> {
        let name: &str = entry["name"].as_str()?;
        let literals = entry["literals"].as_array()?.iter().map(|literal| literal.as_str().map(String::from));
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_').then_some(Self {
            name: name.into(),
            sha256: entry["sha256"].as_str()?.into(),
            gap: if entry.get("gap")?.is_null() { None } else { Some(entry["gap"].as_str()?.into()) },
            literals: literals.collect::<Option<_>>()?,
        })
    }
}

impl Manifest {
    pub(super) fn save(&self, folder: &Path) -> io::Result<()> {
        let entry = |b: &Branch| json!({ "name": b.name, "sha256": b.sha256, "gap": b.gap, "literals": b.literals });
        let branches: Vec<Value> = self.branches.iter().map(entry).collect();
        let manifest: Value = json!({
            "format": FORMAT, "version": VERSION, "source": self.source, "count": branches.len(), "branches": branches,
        });
        write(folder.join(MANIFEST), &format!("{manifest:#}\n"))
    }

    pub(crate) fn load(folder: &Path) -> io::Result<Self> {
        let path: PathBuf = folder.join(MANIFEST);
        let text: String = std::fs::read_to_string(&path).map_err(at(&path))?;
        Self::parse(&text).map_err(|cause| at(&path)(io::Error::other(cause)))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let manifest: Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|e| e.to_string())?;
        if manifest["format"] != FORMAT {
            return Err("this is not a manifest written by `coppice emit`".into());
        }
        if manifest["version"] != VERSION {
            return Err(format!(
                "this manifest has version {}, and this Coppice reads version {VERSION}",
                manifest["version"]
            ));
        }
        let branches: Option<Vec<Branch>> =
            manifest["branches"].as_array().and_then(|entries| entries.iter().map(Branch::from_json).collect());
        match (branches, manifest["source"].as_str()) {
            (Some(branches), Some(source)) if manifest["count"] == branches.len() => {
                Ok(Self { source: source.into(), branches })
            }
            _ => Err("the list of branches is damaged; run `coppice emit` again".into()),
        }
    }
}

pub(super) fn save_todo<'a>(folder: &Path, branches: impl Iterator<Item = &'a Branch>) -> io::Result<()> {
    write(folder.join(TODO), &branches.map(|branch| branch.problem() + "\n").collect::<String>())
}
