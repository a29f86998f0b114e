//! Writing the branches of a problem as standalone TPTP files, with scripts for the usual schedulers.
//!
//! The splitter runs as it always does, against an engine that writes each branch down and calls it refuted.

use super::manifest::{self, Branch, MANIFEST, Manifest, PROBLEMS, RESULTS, STAMP, TODO, at};
use crate::engine::eprover::{Branches, COMPLETE_SEARCH, START};
use crate::engine::{Effort, Engine};
use crate::evidence::{Context, Fact, Reason, Step, Verdict};
use crate::logic::{Op, Stop, Term};
use crate::split::{self, Plan, Split};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

const SCRIPTS: [(&str, &str); 2] = [
    ("run-parallel.sh", include_str!("scripts/run-parallel.sh")),
    ("run-slurm.sh", include_str!("scripts/run-slurm.sh")),
];

pub(crate) struct Emission<'a> {
    /// The input's name.
    pub(crate) source: &'a str,
    pub(crate) folder: &'a Path,
    pub(crate) split: Split,
    pub(crate) max_branches: usize,
}

impl Emission<'_> {
    /// The manifest is written last, so a folder that has one is complete. Results of earlier runs stay.
    pub(crate) fn write(&self, cx: &mut Context, facts: &[Fact]) -> io::Result<Manifest> {
        self.prepare_folder()?;
        let written: Arc<Mutex<Vec<Branch>>> = Arc::default();
        let scribe = || -> Box<dyn Engine> {
            let (folder, limit) = (self.folder.to_owned(), self.max_branches);
            Box::new(Scribe { branches: Branches::default(), folder, limit, written: written.clone() })
        };
        // A branch with a hidden term may be satisfiable where the problem is not.
        cx.switches.set(split::INCREMENTAL_LIFTING, false);
        let plan = Plan { split: self.split, learn: false, jobs: 1 };
        let verdict: Verdict = split::run(cx, facts, &[], plan, &scribe);
        let branches: Vec<Branch> = std::mem::take(&mut written.lock().unwrap_or_else(PoisonError::into_inner));
        if let Verdict::Unknown(reason, _) = verdict {
            self.remove_problems(&branches);
            return Err(io::Error::other(reason.to_string()));
        }
        let prover: String = format!("eprover {}", COMPLETE_SEARCH.map(|option| format!("'{option}'")).join(" "));
        for (name, script) in SCRIPTS {
            manifest::write(self.folder.join(name), &script.replace("@PROVER@", &prover))?;
        }
        manifest::save_todo(self.folder, branches.iter())?;
        let manifest = Manifest { source: self.source.into(), branches };
        manifest.save(self.folder)?;
        Ok(manifest)
    }

    fn prepare_folder(&self) -> io::Result<()> {
        let path: PathBuf = self.folder.join(MANIFEST);
        if path.exists() {
            // Another program's file of this name is not ours to replace.
            self.remove_problems(&Manifest::load(self.folder)?.branches);
            let _ = std::fs::remove_file(self.folder.join(TODO));
            std::fs::remove_file(&path).map_err(at(&path))?;
        }
        for inner in [PROBLEMS, RESULTS].map(|name| self.folder.join(name)) {
            std::fs::create_dir_all(&inner).map_err(at(&inner))?;
        }
        Ok(())
    }

    /// A file that stays does no harm, since no manifest lists it.
    fn remove_problems(&self, branches: &[Branch]) {
        for branch in branches {
            let _ = std::fs::remove_file(self.folder.join(branch.problem()));
        }
    }
}

struct Scribe {
    branches: Branches,
    folder: PathBuf,
    limit: usize,
    written: Arc<Mutex<Vec<Branch>>>,
}

impl Scribe {
    fn write(&mut self, cx: &mut Context, formulas: &[Term]) -> Result<(), Reason> {
        let mut written = self.written.lock().unwrap_or_else(PoisonError::into_inner);
        if written.len() == self.limit {
            let advice: &str = "cut higher with --split depth=N or height=N, or raise --max-branches";
            return Err(Reason::Failed(format!("there are more than {} branches: {advice}", self.limit)));
        }
        let (problem, _) = self.branches.problem(cx, formulas)?;
        let name: String = format!("b{:05}_{}", written.len() + 1, &manifest::sha256(problem.text.as_bytes())[..16]);
        let mut text: String = format!("{STAMP}{name}\n");
        for (number, &term) in problem.symbols.iter().enumerate() {
            let shown: String = cx.terms.show(term);
            let head: &str = match cx.terms.op(term) {
                Op::App(symbol) => &cx.terms.symbol(symbol).name,
                _ => shown.trim_start_matches('(').split(' ').next().unwrap_or_default(),
            };
            text += &format!("% f{number} is {}\n", head.escape_default());
        }
        text += &problem.text;
        let branch = Branch {
            name,
            sha256: manifest::sha256(text.as_bytes()),
            gap: self.branches.gap(cx),
            literals: formulas.iter().map(|&formula| cx.terms.show(formula)).collect(),
        };
        manifest::write(self.folder.join(branch.problem()), &text)
            .map_err(|error| Reason::Failed(error.to_string()))?;
        written.push(branch);
        Ok(())
    }
}

impl Engine for Scribe {
    fn assume(&mut self, cx: &mut Context, axioms: &[Fact]) -> Result<(), Stop> {
        self.branches.assume(cx, axioms)
    }

    fn overhead(&self) -> Effort {
        START
    }

    fn decide(&mut self, cx: &mut Context, branch: &[Term], _: Effort) -> Verdict {
        match self.write(cx, branch) {
            Ok(()) => Verdict::Refuted { used: branch.to_vec(), step: Step::NONE },
            Err(reason) => Verdict::Unknown(reason, None),
        }
    }
}
