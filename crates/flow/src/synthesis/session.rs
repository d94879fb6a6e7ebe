//! Runs the tools of one job in its temporary folder, and keeps their logs there.

use std::fs::{self, File};
use std::io;
use std::time::Duration;

use super::Job;
use super::netlist::{Netlist, REGISTER};
use crate::process::{self, Finished};
use crate::workspace::{Workspace, check_module_name};
use crate::{FlowError, Tool, diagnosis};

const SCRIPT: &str = "synthesis.ys";
const MAPPED: &str = "mapped.json";

/// Opens the line of Yosys's log that names the suspect of the commands after it.
const MARKER: &str = "Now at stake: ";

/// What is probably at fault if a command of Yosys fails.
#[derive(Clone, Copy, Debug)]
pub(super) enum Suspect {
    Verilog,
    Library,
    Yosys,
}

pub(super) struct Session<'a> {
    pub job: &'a Job<'a>,
    pub workspace: Workspace,
}

impl<'a> Session<'a> {
    pub fn new(job: &'a Job<'a>) -> Result<Self, FlowError> {
        check_module_name(job.top)?;
        check_module_name(job.clock)?;
        Ok(Self { job, workspace: Workspace::new(job.sources)? })
    }

    /// Runs a tool, which writes its output to the file `log`.
    pub fn run(&self, tool: Tool, arguments: &str, log: &str) -> Result<Finished, FlowError> {
        let usual = || Duration::from_secs(300 + 5 * self.workspace.source_kilobytes());
        let limit = self.job.time_limit.unwrap_or_else(usual);
        let mut command = self.workspace.command(tool)?;
        command.args(arguments.split_whitespace());
        let path = self.workspace.path(log);
        let file = File::create_new(&path).map_err(FlowError::temporary_folder)?;
        let Some(mut finished) = process::run_logged(&tool.to_string(), &mut command, limit, file)?
        else {
            let printed = fs::read(path).unwrap_or_default();
            let printed = String::from_utf8_lossy(&printed);
            let last = printed.lines().map(str::trim).rfind(|line| !line.is_empty());
            let progress = last.map_or(String::new(), |line| format!(", at: {line}"));
            return Err(FlowError::failed(
                format!("{tool} was stopped after {} s{progress}", limit.as_secs()),
                "allow more time with --timeout, or see how far it came with --logs DIR",
            ));
        };
        finished.log = self.workspace.with_original_names(&finished.log);
        Ok(finished.of(tool))
    }

    /// Reads the Verilog and runs these commands on it. Gives the netlist, and Yosys's log.
    pub fn synthesise(&self, steps: &[(Suspect, String)]) -> Result<(Netlist, String), FlowError> {
        let (top, sources) = (self.job.top, self.workspace.read_verilog());
        let read = format!(
            "{sources}\nhierarchy -check -top {top}\nproc\n\
             setattr -set {REGISTER} 1 t:$*dff* %co:+[Q] w:* %i"
        );
        let write = format!("hierarchy -purge_lib\nblackbox =A:whitebox\nwrite_json {MAPPED}");
        let (first, last) = ([(Suspect::Verilog, read)], [(Suspect::Yosys, write)]);
        let section = |(suspect, commands): &(Suspect, String)| {
            format!("log {MARKER}{suspect:?}\n{commands}\n")
        };
        let script: String = first.iter().chain(steps).chain(&last).map(section).collect();
        self.workspace.write(SCRIPT, script)?;

        let finished = self.run(Tool::Yosys, &format!("-s {SCRIPT}"), "yosys.log")?;
        if let Some(fault) = users_fault(&finished) {
            return Err(fault);
        }
        let log = finished.success()?;
        let netlist = Netlist::parse(&self.result(Tool::Yosys, MAPPED)?, top)
            .map_err(|cause| FlowError::unreadable(Tool::Yosys, &cause))?;
        if netlist.port(self.job.clock).is_none() {
            let message = format!("{top} has no port `{}`", self.job.clock);
            return Err(FlowError::Rejected { tool: Tool::Yosys, message });
        }
        Ok((netlist, log))
    }

    /// A file that a tool should have written.
    pub fn result(&self, tool: Tool, name: &str) -> Result<Vec<u8>, FlowError> {
        fs::read(self.workspace.path(name))
            .map_err(|_| FlowError::unreadable(tool, &format!("it wrote no {name}")))
    }

    pub fn keep_logs(&self) -> Result<(), FlowError> {
        let Some(folder) = self.job.logs else { return Ok(()) };
        let copy = || -> io::Result<()> {
            for entry in fs::read_dir(self.workspace.folder())? {
                let entry = entry?;
                if entry.file_type()?.is_file() {
                    fs::copy(entry.path(), folder.join(entry.file_name()))?;
                }
            }
            Ok(())
        };
        copy().map_err(|cause| {
            let message = format!("cannot keep the logs in {}: {cause}", folder.display());
            FlowError::failed(message, "give --logs a writable folder with free space")
        })
    }
}

/// Why Yosys failed, if the cause lies in one of the user's files.
fn users_fault(finished: &Finished) -> Option<FlowError> {
    let log = &finished.log;
    let suspect = log.lines().filter_map(|line| line.strip_prefix(MARKER)).next_back()?;
    let is = |wanted: Suspect| !finished.status.success() && suspect == format!("{wanted:?}");
    let crashed = finished.status.code().is_none() || diagnosis::reports_crash(log);
    let message = diagnosis::key_line(log).filter(|_| !crashed).map(str::to_owned);
    if is(Suspect::Library) {
        // Yosys crashes on a file without a library in it.
        let message = message.unwrap_or_else(|| "Yosys finds no library in it".to_owned());
        return Some(FlowError::Library { message });
    }
    Some(FlowError::Rejected {
        tool: Tool::Yosys,
        message: message.filter(|_| is(Suspect::Verilog))?,
    })
}

/// Runs a `synth_*` script of Yosys, short of its renaming of cells and nets.
///
/// An active-low reset leaves an inverter at every flip-flop, which only `opt_merge` makes one.
pub(super) fn with_shared_inverters(synth: &str) -> (Suspect, String) {
    (Suspect::Yosys, format!("{synth} -run :map_luts\nopt_merge\n{synth} -run map_luts:check"))
}
