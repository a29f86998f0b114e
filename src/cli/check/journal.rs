//! The folder of `--out`. Its JSON lines grow as results arrive, and are what `--resume` reads.

use super::report::Report;
use super::row::{Row, Standing};
use crate::cli::Failure;
use crate::logic::Map;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const GROWING: [(&str, Report); 2] = [("results.jsonl", Report::Json), ("results.csv", Report::Csv)];
const JUNIT: (&str, Report) = ("junit.xml", Report::Junit);

/// The results of an earlier run, by file.
pub(super) type Earlier = Map<String, Row>;

pub(super) struct Journal {
    folder: PathBuf,
    files: Vec<(File, Report)>,
    earlier: Earlier,
}

impl Journal {
    /// A kill may have cut the last line, so the files are first written anew from the lines that are whole.
    pub(super) fn open(folder: &Path, resume: bool) -> Result<Self, Failure> {
        let open = || -> io::Result<Self> {
            fs::create_dir_all(folder)?;
            let bytes: Vec<u8> = if resume { fs::read(folder.join(GROWING[0].0)).unwrap_or_default() } else { vec![] };
            let rows = bytes
                .split(|&byte| byte == b'\n')
                .filter_map(|line| Row::from_json(&serde_json::from_slice(line).ok()?));
            let earlier: Earlier =
                rows.filter(|row| row.standing != Standing::Crashed).map(|row| (row.file.clone(), row)).collect();
            let mut kept: Vec<Row> = earlier.values().cloned().collect();
            kept.sort_by(|one, other| one.file.cmp(&other.file));
            let files =
                GROWING.iter().map(|&file| Ok((replace(folder, file, &kept)?, file.1))).collect::<io::Result<_>>()?;
            // A report of an earlier run must not pass for this one's.
            let _ = fs::remove_file(folder.join(JUNIT.0));
            Ok(Self { folder: folder.into(), files, earlier })
        };
        open().map_err(|error| Failure::at(folder, error))
    }

    pub(super) fn take_earlier(&mut self) -> Earlier {
        std::mem::take(&mut self.earlier)
    }

    pub(super) fn add(&mut self, row: &Row) -> Result<(), Failure> {
        let mut files = self.files.iter_mut().filter(|_| !row.is_resumed);
        let written: io::Result<()> = files.try_for_each(|(file, report)| file.write_all(report.row(row).as_bytes()));
        written.map_err(|error| Failure::at(&self.folder, error))
    }

    /// A complete run leaves its own rows alone, in order.
    pub(super) fn close(self, rows: &[Row], is_complete: bool) -> Result<(), Failure> {
        let mut files = GROWING.into_iter().chain([JUNIT]).filter(|_| is_complete);
        files
            .try_for_each(|file| replace(&self.folder, file, rows).map(drop))
            .map_err(|error| Failure::at(&self.folder, error))
    }
}

fn replace(folder: &Path, (name, report): (&str, Report), rows: &[Row]) -> io::Result<File> {
    let draft: PathBuf = folder.join(format!(".{name}.new"));
    let mut file = File::create(&draft)?;
    let lines: String = rows.iter().map(|row| report.row(row)).collect();
    file.write_all((report.header() + &lines + &report.footer(rows)).as_bytes())?;
    fs::rename(draft, folder.join(name))?;
    Ok(file)
}
