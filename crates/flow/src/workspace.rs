//! A temporary folder with copies of the user's Verilog.
//!
//! Tools run inside it and see only plain relative names, so a space or a quote in one of the
//! user's paths never reaches make or a shell.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use crate::process::{self, Finished};
use crate::{FlowError, Tool, diagnosis};

#[derive(Debug)]
struct Source {
    original: PathBuf,
    copy: String,
}

#[derive(Debug)]
pub(crate) struct Workspace {
    folder: TempDir,
    sources: Vec<Source>,
    source_bytes: u64,
}

impl Workspace {
    pub fn new(sources: &[PathBuf]) -> Result<Self, FlowError> {
        let folder = crate::interrupt::temporary(|| TempDir::with_prefix("banksmith-"));
        let mut workspace = Self {
            folder: folder.map_err(FlowError::temporary_folder)?,
            sources: Vec::new(),
            source_bytes: 0,
        };
        for original in sources {
            workspace.copy_in(original)?;
        }
        Ok(workspace)
    }

    fn copy_in(&mut self, original: &Path) -> Result<(), FlowError> {
        let verilog = fs::read(original).map_err(|cause| {
            FlowError::failed(
                format!("cannot read {}: {cause}", original.display()),
                "restore the file, or generate it again",
            )
        })?;
        // Lint compares a file's name with its module's, so each copy keeps its name and has a
        // folder to itself.
        let folder = format!("source{}", self.sources.len());
        fs::create_dir(self.path(&folder)).map_err(FlowError::temporary_folder)?;
        let copy = format!("{folder}/{}", plain_name(original));
        self.write(&copy, &verilog)?;
        self.source_bytes += verilog.len() as u64;
        self.sources.push(Source { original: original.to_owned(), copy });
        Ok(())
    }

    /// The copies, relative to the folder.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.sources.iter().map(|source| source.copy.as_str())
    }

    /// The command by which Yosys reads the copies.
    pub fn read_verilog(&self) -> String {
        format!("read_verilog {}", self.sources().collect::<Vec<_>>().join(" "))
    }

    pub fn source_kilobytes(&self) -> u64 {
        self.source_bytes.div_ceil(1000)
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), FlowError> {
        fs::write(self.path(name), contents).map_err(FlowError::temporary_folder)
    }

    /// A command that runs `tool` in the folder.
    pub fn command(&self, tool: Tool) -> Result<Command, FlowError> {
        Ok(self.command_for(&tool.locate()?))
    }

    pub fn command_for(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        // Icarus hands the names of its own temporary files to a shell.
        command.current_dir(self.folder()).env("TMPDIR", ".");
        command
    }

    /// Runs one step of a build. The log names the user's files rather than their copies.
    pub fn run(&self, tool: Tool, command: &mut Command) -> Result<Finished, FlowError> {
        let limit = Duration::from_secs(300 + 2 * self.source_kilobytes());
        let mut finished = process::run(&tool.to_string(), command, limit)?;
        finished.log = self.with_original_names(&finished.log);
        Ok(finished.of(tool))
    }

    /// Runs a tool that reads the Verilog, where a failure short of a crash is the Verilog's fault.
    pub fn compile(&self, tool: Tool, command: &mut Command) -> Result<(), FlowError> {
        let finished = self.run(tool, command)?;
        let refused = finished.status.code().is_some_and(|code| code != 0)
            && !diagnosis::reports_crash(&finished.log);
        match diagnosis::key_line(&finished.log) {
            Some(line) if refused => Err(FlowError::Rejected { tool, message: line.to_owned() }),
            _ => finished.success().map(drop),
        }
    }

    pub fn with_original_names(&self, log: &str) -> String {
        self.sources.iter().fold(log.to_owned(), |log, source| {
            log.replace(&source.copy, &source.original.to_string_lossy())
        })
    }
}

fn plain_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_") + ".v"
}

/// Refuses a module name that a tool's script or shell would read as anything more.
pub(crate) fn check_module_name(name: &str) -> Result<(), FlowError> {
    let is_letter = |letter: char| letter.is_ascii_alphabetic() || letter == '_';
    if name.starts_with(is_letter) && name.chars().all(|c| is_letter(c) || c.is_ascii_digit()) {
        return Ok(());
    }
    Err(FlowError::failed(
        format!("`{name}` cannot be the name of a top module"),
        "use letters, digits and underscores, and do not start with a digit",
    ))
}
