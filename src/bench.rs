//! Runs a core's Verilog under the testbench of `sim/`.

use std::path::{Path, PathBuf};

use askama::Template;
use banksmith_flow::{Bench, FlowError, Simulation, Simulator, interrupt};
use banksmith_rtl::{Drive, Netlist, Observed, Port, ResetPort};
use tempfile::TempDir;

use crate::design::Design;
use crate::error::{Error, Result};
use crate::files;
use crate::module::Module;

pub const DRIVER: &str = include_str!("../sim/main.cpp");

#[derive(Template)]
#[template(path = "testbench.v", escape = "none")]
struct Testbench<'a> {
    module: &'a str,
    input_bits: u32,
    output_bits: u32,
    inputs: Vec<Port<'a>>,
    outputs: Vec<Port<'a>>,
    has_ready: bool,
    reset: ResetPort,
    vectors: String,
}

pub fn testbench(module: &str, netlist: &Netlist) -> String {
    let (input_bits, output_bits) = (netlist.input().bits(), netlist.output().bits());
    Testbench {
        module,
        input_bits,
        output_bits,
        inputs: netlist.input().ports("s"),
        outputs: netlist.output().ports("m"),
        has_ready: netlist.has_ready(),
        reset: netlist.reset(),
        vectors: format!("{module}.vectors"),
    }
    .to_string()
}

/// The output ports as the testbench records them: `s_axis_tready m_axis_tvalid m_axis_tdata`.
pub fn output_words(netlist: &Netlist, observed: &Observed) -> String {
    format!(
        "{} {} {}",
        u8::from(observed.ready),
        u8::from(observed.valid),
        netlist.output().pack(&observed.data)
    )
}

/// One line of a vector file.
pub fn vector(netlist: &Netlist, drive: &Drive, expected: &str) -> String {
    let [running, valid, ready] = [!drive.reset, drive.valid, drive.ready].map(u8::from);
    format!("{running} {valid} {} {ready} {expected}\n", netlist.input().pack(&drive.data))
}

/// A line that the testbench repeats until the core takes its beat.
pub fn insistent_vector(netlist: &Netlist, beat: &[i64]) -> String {
    format!("1 3 {} 1 0 0 0\n", netlist.input().pack(beat))
}

impl From<FlowError> for Error {
    fn from(error: FlowError) -> Self {
        let converted = match error {
            FlowError::Rejected { .. } => Self::check(error.to_string()),
            _ => Self::tool(error.to_string()),
        };
        error.help().into_iter().fold(converted, Self::help)
    }
}

/// A file with a core's Verilog.
pub struct Source {
    path: PathBuf,
    /// Holds the file, unless that is the user's.
    _scratch: Option<TempDir>,
}

impl Source {
    /// The Verilog as it is in `folder`, or else as it would be written.
    pub fn of(design: &Design, module: Module, folder: Option<&Path>) -> Result<Self> {
        match folder.map(|folder| folder.join(design.file(module))) {
            None => Self::temporary(&design.module(module), &files::verilog(design, module)),
            Some(path) if path.is_file() => Ok(Self { path, _scratch: None }),
            Some(path) => Err(Error::check(format!("{} is missing", path.display()))
                .help("generate the folder again")),
        }
    }

    pub fn temporary(module: &str, verilog: &str) -> Result<Self> {
        let scratch = interrupt::temporary(TempDir::new)
            .map_err(|error| Error::io(std::env::temp_dir(), error))?;
        let path = scratch.path().join(format!("{module}.v"));
        std::fs::write(&path, verilog).map_err(|error| Error::io(&path, error))?;
        Ok(Self { path, _scratch: Some(scratch) })
    }

    pub fn paths(&self) -> &[PathBuf] {
        std::slice::from_ref(&self.path)
    }

    /// Compiles it under the testbench. With a `waveform`, each run writes that file.
    pub fn build(
        &self,
        module: &str,
        netlist: &Netlist,
        simulator: Simulator,
        waveform: Option<PathBuf>,
    ) -> Result<Simulation> {
        let bench = Bench {
            top: &format!("{module}_tb"),
            testbench: &testbench(module, netlist),
            driver: DRIVER,
            sources: self.paths(),
        };
        Ok(Simulation::build_tracing(simulator, &bench, waveform)?)
    }
}

/// Compiles the core's Verilog as it is in `folder`, or else as it would be written.
pub fn build(
    design: &Design,
    module: Module,
    folder: Option<&Path>,
    simulator: Simulator,
) -> Result<Simulation> {
    Source::of(design, module, folder)?.build(
        &design.module(module),
        module.netlist,
        simulator,
        None,
    )
}
