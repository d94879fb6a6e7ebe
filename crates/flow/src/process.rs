//! Runs one program under a time limit.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessesToUpdate, Signal, System};

use crate::{FlowError, Tool, diagnosis, interrupt};

const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// A core that prints in every cycle can write more than is worth holding in memory.
const MAX_LOG_BYTES: u64 = 16 << 20;

/// A program that ended by itself.
#[derive(Debug)]
pub(crate) struct Finished {
    name: String,
    /// What to do if it failed.
    advice: Option<String>,
    pub status: ExitStatus,
    /// Standard output and standard error, interleaved.
    pub log: String,
}

impl Finished {
    /// A failure will also say how to install the tool.
    pub fn of(self, tool: Tool) -> Self {
        Self { advice: Some(tool.repair()), ..self }
    }

    /// The log, if the program succeeded.
    pub fn success(self) -> Result<String, FlowError> {
        if self.status.success() {
            return Ok(self.log);
        }
        let cause = diagnosis::key_line(&self.log).unwrap_or("it printed nothing");
        Err(FlowError::Failed {
            message: format!("{} failed ({}): {cause}", self.name, self.status),
            advice: self.advice,
        })
    }
}

/// Runs `command`, which messages call `name`. At `limit` it is killed with all its descendants.
pub(crate) fn run(
    name: &str,
    command: &mut Command,
    limit: Duration,
) -> Result<Finished, FlowError> {
    // Unlike a pipe, a file never fills up and stalls the program.
    let log = tempfile::tempfile().map_err(FlowError::temporary_folder)?;
    run_logged(name, command, limit, log)?.ok_or_else(|| {
        FlowError::failed(
            format!("{name} was stopped after {:.0} s", limit.as_secs_f64()),
            "look in the Verilog for a combinational loop, or a loop that never ends",
        )
    })
}

/// The same with the caller's file for the log, and `None` if the time ran out.
pub(crate) fn run_logged(
    name: &str,
    command: &mut Command,
    limit: Duration,
    log: File,
) -> Result<Option<Finished>, FlowError> {
    let to_log = || log.try_clone().map_err(FlowError::temporary_folder);
    let cannot_run = |cause: io::Error| {
        FlowError::failed(
            format!("cannot run {name}: {cause}"),
            "check that it is properly installed, and that programs may run from TMPDIR",
        )
    };
    command.stdin(Stdio::null()).stdout(to_log()?).stderr(to_log()?);
    let mut child = {
        let _running = interrupt::postpone();
        command.spawn().map_err(cannot_run)?
    };

    let start = Instant::now();
    while start.elapsed() < limit {
        if let Some(status) = child.try_wait().map_err(cannot_run)? {
            return Ok(Some(Finished {
                name: name.to_owned(),
                advice: None,
                status,
                log: read_log(log).map_err(FlowError::temporary_folder)?,
            }));
        }
        thread::sleep(POLL_INTERVAL);
    }
    kill_family(child.id());
    // The only possible error is that it has just ended.
    let _ = child.kill().and_then(|()| child.wait());
    Ok(None)
}

fn read_log(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MAX_LOG_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Kills a process and its descendants, but never this one. Each is stopped first, so that it starts no
/// child that would be missed. A process group would be simpler, but the user's Ctrl-Z would not reach it.
pub(crate) fn kill_family(ancestor: u32) {
    let (mut system, mut found) = (System::new(), Vec::new());
    let (ancestor, own) = (Pid::from_u32(ancestor), Pid::from_u32(std::process::id()));
    loop {
        let details = ProcessRefreshKind::nothing().without_tasks();
        system.refresh_processes_specifics(ProcessesToUpdate::All, true, details);
        let is_new = |process: &&Process| {
            !found.contains(&process.pid())
                && (process.pid() == ancestor
                    || process.parent().is_some_and(|parent| found.contains(&parent)))
        };
        let children: Vec<&Process> = system.processes().values().filter(is_new).collect();
        if children.is_empty() {
            break;
        }
        for child in children {
            found.push(child.pid());
            if child.pid() != own {
                child.kill_with(Signal::Stop);
            }
        }
    }
    for process in found.into_iter().filter(|&pid| pid != own).filter_map(|pid| system.process(pid))
    {
        process.kill();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shell(script: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        command
    }

    #[test]
    fn a_failure_quotes_the_log() {
        let mut command = shell("echo starting; echo 'error: no room' >&2; echo bye; exit 3");
        let finished = run("the job", &mut command, Duration::from_secs(60)).unwrap();
        assert_eq!(
            finished.success().unwrap_err().to_string(),
            "the job failed (exit status: 3): error: no room"
        );
    }

    #[test]
    fn the_time_limit_also_kills_descendants() {
        let folder = tempfile::tempdir().unwrap();
        let mut command = shell("(touch started; sleep 2; touch survived) & wait");
        command.current_dir(&folder);
        let error = run("the job", &mut command, Duration::from_secs(1)).unwrap_err();
        assert_eq!(error.to_string(), "the job was stopped after 1 s");

        thread::sleep(Duration::from_secs(2));
        assert!(folder.path().join("started").exists());
        assert!(!folder.path().join("survived").exists());
    }
}
