//! Which files a batch has, and what each expects.

use crate::cli::Failure;
use crate::logic::{Map, Set};
use crate::syntax::expectation::{self, Expected};
use crate::syntax::{Source, language_of_path};
use std::path::{Path, PathBuf};

pub(super) struct Case {
    pub(super) path: PathBuf,
    /// What the `status.tsv` beside it says.
    pub(super) listed: Option<Expected>,
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

pub(super) fn is_program(path: &Path) -> bool {
    has_extension(path, "prog")
}

/// A TPTP axiom file is no problem of its own.
fn is_problem(path: &Path) -> bool {
    is_program(path) || (language_of_path(path).is_some() && !has_extension(path, "ax"))
}

/// In the order of the arguments, and by name within a folder. A file that is named is run whatever it is called.
pub(super) fn gather(paths: &[PathBuf]) -> Result<Vec<Case>, Failure> {
    let mut files: Vec<PathBuf> = vec![];
    let mut folders: Set<PathBuf> = Set::default();
    let mut pending: Vec<PathBuf> = paths.iter().rev().cloned().collect();
    while let Some(path) = pending.pop() {
        let Ok(entries) = std::fs::read_dir(&path) else {
            files.push(path);
            continue;
        };
        if folders.insert(path.canonicalize().map_err(|error| Failure::at(&path, error))?) {
            let visible = entries.flatten().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
            let mut found: Vec<PathBuf> =
                visible.map(|entry| entry.path()).filter(|it| is_problem(it) || it.is_dir()).collect();
            found.sort_unstable();
            pending.extend(found.into_iter().rev());
        }
    }
    let mut seen: Set<PathBuf> = Set::default();
    files.retain(|file| seen.insert(file.clone()));
    if files.is_empty() {
        return Err("found no .rv, .smt2, .p, .tptp or .prog file to check".into());
    }
    let mut tables: Map<PathBuf, Table> = Map::default();
    let mut cases: Vec<Case> = vec![];
    for path in files {
        let table: PathBuf = path.with_file_name("status.tsv");
        if !tables.contains_key(&table) {
            tables.insert(table.clone(), read_table(&table)?);
        }
        let lookup = |key: Option<&std::ffi::OsStr>| tables[&table].get(&*key?.to_string_lossy()).copied();
        cases.push(Case { listed: lookup(path.file_name()).or_else(|| lookup(path.file_stem())), path });
    }
    Ok(cases)
}

/// By file name, and by stem, which covers the same problem in another format.
type Table = Map<String, Expected>;

fn read_table(path: &Path) -> Result<Table, Failure> {
    let mut table = Table::default();
    if !path.metadata().is_ok_and(|found| found.len() > 0) {
        return Ok(table);
    }
    let source = Source::read(path)?;
    let mut offset: usize = 0;
    for line in source.text.split('\n') {
        let cells: Vec<&str> = line.split('\t').map(|cell| cell.trim().trim_matches('"')).collect();
        match (&cells[..], cells.get(1).and_then(|word| Expected::named(word))) {
            (&[name, ..], Some(expected)) => {
                let name: &str = name.trim_start_matches("./");
                table.entry(name.rsplit_once('.').map_or(name, |parts| parts.0).into()).or_insert(expected);
                table.insert(name.into(), expected);
            }
            _ if line.trim().is_empty() || line.starts_with('#') => {}
            // A heading names no file.
            ([name, _, ..], _) if table.is_empty() && !path.with_file_name(name).exists() => {}
            _ => {
                return Err(source
                    .error_at(offset, "expected a file's name, a tab, and then sat, unsat or unknown")
                    .into());
            }
        }
        offset += line.len() + 1;
    }
    Ok(table)
}

impl Case {
    /// One entry for each query; `Expected::Anything` where a script states nothing for a later one.
    pub(super) fn expectations(&self, source: Option<&Source>) -> Vec<Expected> {
        let stated: Vec<Option<Expected>> = source.map_or(vec![None], expectation::stated);
        if stated.iter().all(|it| it.is_none_or(|it| it == Expected::Anything))
            && (self.listed.is_some() || stated[0].is_none())
        {
            return vec![self.listed.unwrap_or(Expected::Unsatisfiable); stated.len()];
        }
        stated.into_iter().map(|it| it.unwrap_or(Expected::Anything)).collect()
    }
}
