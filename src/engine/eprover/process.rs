//! Running E. Its input and output are temporary files without a name, so no way of ending can leave them behind.

use crate::evidence::Reason;
use crate::logic::Budget;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;
use wait_timeout::ChildExt;

const POLL_PERIOD: Duration = Duration::from_millis(10);

/// More output than this is taken for garbage.
const MAX_OUTPUT_BYTES: u64 = 256 << 20;

pub(super) struct Finished {
    pub(super) status: ExitStatus,
    /// Standard output and standard error together.
    pub(super) output: String,
}

/// A child that ends, with all that it started, when this is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub(super) fn run(program: &Path, options: &[String], problem: &str, budget: &Budget) -> Result<Finished, Reason> {
    let failed = |error: io::Error| Reason::Failed(format!("could not run E ({}): {error}", program.display()));
    budget.poll()?;
    let (mut running, mut output) = start(program, options, problem, budget).map_err(failed)?;
    let status: ExitStatus = loop {
        let status: Option<ExitStatus> = running.0.wait_timeout(POLL_PERIOD).map_err(failed)?;
        budget.poll()?;
        if output.metadata().map_err(failed)?.len() > MAX_OUTPUT_BYTES {
            return Err(Reason::Failed(format!("E wrote more than {} MiB", MAX_OUTPUT_BYTES >> 20)));
        }
        if let Some(status) = status {
            break status;
        }
    };
    drop(running);
    let mut bytes: Vec<u8> = vec![];
    output.rewind().and_then(|()| output.read_to_end(&mut bytes)).map_err(failed)?;
    Ok(Finished { status, output: String::from_utf8_lossy(&bytes).into_owned() })
}

fn start(program: &Path, options: &[String], problem: &str, budget: &Budget) -> io::Result<(Running, File)> {
    let (mut input, output) = (tempfile::tempfile()?, tempfile::tempfile()?);
    input.write_all(problem.as_bytes())?;
    input.rewind()?;
    let mut command = Command::new(program);
    command.args(options).stdin(input).stdout(output.try_clone()?).stderr(output.try_clone()?);
    // The budget ends E sooner. This limit is for an E whose parent was killed outright.
    if let Some(left) = budget.remaining() {
        command.arg(format!("--cpu-limit={}", left.as_secs().min(1 << 30) + 2));
    }
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    Ok((Running(command.spawn()?), output))
}
