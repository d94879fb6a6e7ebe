//! A testbench and its core, built once and run on any number of vector files.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{fmt, fs, io};

use crate::workspace::{Workspace, check_module_name};
use crate::{FlowError, Tool, icarus, process, verilator};

const TESTBENCH: &str = "testbench.v";
const WAVEFORM: &str = "trace.vcd";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simulator {
    Verilator,
    Icarus,
}

impl Simulator {
    /// Whether every program that it needs is on the `PATH`.
    pub fn is_installed(self) -> bool {
        self.require().is_ok()
    }

    fn require(self) -> Result<(), FlowError> {
        let tools: &[Tool] = match self {
            Self::Verilator => &[Tool::Verilator, Tool::Make, Tool::CppCompiler],
            Self::Icarus => &[Tool::Iverilog, Tool::Vvp],
        };
        tools.iter().try_for_each(|tool| tool.locate().map(drop))
    }
}

impl fmt::Display for Simulator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Verilator => "Verilator",
            Self::Icarus => "Icarus",
        })
    }
}

/// What a simulation is built from.
#[derive(Clone, Copy, Debug)]
pub struct Bench<'a> {
    /// The name of the testbench's module.
    pub top: &'a str,
    /// Verilog that reads `+vectors=FILE` and writes `+record=FILE`.
    pub testbench: &'a str,
    /// The C++ `main` for Verilator, whose model is the class `Vbench`.
    pub driver: &'a str,
    /// The Verilog under test.
    pub sources: &'a [PathBuf],
}

/// A built simulation. Dropping it removes its temporary folder.
#[derive(Debug)]
pub struct Simulation {
    simulator: Simulator,
    workspace: Workspace,
    waveform: Option<PathBuf>,
}

impl Simulation {
    /// Compiles the bench. Warnings do not stop it: an edited core is judged by what it does.
    pub fn build(simulator: Simulator, bench: &Bench) -> Result<Self, FlowError> {
        Self::build_tracing(simulator, bench, None)
    }

    /// Given a `waveform`, each run passes `+trace=FILE` to the testbench and puts that file there.
    pub fn build_tracing(
        simulator: Simulator,
        bench: &Bench,
        waveform: Option<PathBuf>,
    ) -> Result<Self, FlowError> {
        simulator.require()?;
        check_module_name(bench.top)?;
        let workspace = Workspace::new(bench.sources)?;
        workspace.write(TESTBENCH, bench.testbench)?;
        match simulator {
            Simulator::Verilator => {
                verilator::build(&workspace, TESTBENCH, bench, waveform.is_some())?;
            }
            Simulator::Icarus => icarus::build(&workspace, TESTBENCH, bench.top)?,
        }
        Ok(Self { simulator, workspace, waveform })
    }

    /// Plays `vectors` from power-up and returns what the testbench recorded, one line per cycle.
    ///
    /// The digits `x` and `z` are left as they are. The text is short if the core calls `$finish`.
    pub fn record(&self, vectors: &str) -> Result<String, FlowError> {
        self.record_within(vectors, self.time_limit(vectors))
    }

    /// Like [`record`](Self::record), with the caller's own time limit.
    pub fn record_within(&self, vectors: &str, limit: Duration) -> Result<String, FlowError> {
        // Each run has its own folder, so that threads can share a simulation.
        let folder =
            tempfile::tempdir_in(self.workspace.folder()).map_err(FlowError::temporary_folder)?;
        fs::write(folder.path().join("vectors"), vectors).map_err(FlowError::temporary_folder)?;

        let mut command = self.command()?;
        command.current_dir(&folder).args(["+vectors=vectors", "+record=record"]);
        command.args(self.waveform.as_ref().map(|_| format!("+trace={WAVEFORM}")));
        let name = format!("the {} simulation", self.simulator);
        let finished = process::run(&name, &mut command, limit);
        self.keep_waveform(&folder.path().join(WAVEFORM))?;
        let mut finished = finished?;
        finished.log = self.workspace.with_original_names(&finished.log);
        finished.success()?;

        match fs::read_to_string(folder.path().join("record")) {
            // The core called $finish before the testbench had opened the file.
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(String::new()),
            recorded => recorded.map_err(FlowError::temporary_folder),
        }
    }

    fn keep_waveform(&self, written: &Path) -> Result<(), FlowError> {
        let Some(path) = self.waveform.as_ref().filter(|_| written.exists()) else { return Ok(()) };
        fs::copy(written, path).map(drop).map_err(|cause| {
            let message = format!("cannot write {}: {cause}", path.display());
            FlowError::failed(message, "name a writable folder with free space")
        })
    }

    fn command(&self) -> Result<Command, FlowError> {
        match self.simulator {
            Simulator::Verilator => Ok(verilator::simulation(&self.workspace)),
            Simulator::Icarus => icarus::simulation(&self.workspace),
        }
    }

    /// Only a hang should reach this, even under Icarus on a busy machine.
    fn time_limit(&self, vectors: &str) -> Duration {
        let cycles = vectors.lines().count() as u64;
        let microseconds_per_cycle = 500 + 200 * self.workspace.source_kilobytes();
        Duration::from_secs(30) + Duration::from_micros(cycles * microseconds_per_cycle)
    }
}
