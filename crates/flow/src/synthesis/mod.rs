//! Area and timing, from the open synthesis tools.
//!
//! Yosys maps the core alone, as the top module, so that it can neither drop nor add anything for
//! the sake of its surroundings.

mod asic;
mod doubled_inputs;
mod fpga;
mod harness;
mod netlist;
mod nextpnr;
mod report;
mod session;
mod xilinx;

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::FlowError;
pub use fpga::Fpga;
pub use report::{Capacity, Report, Step, Timing};
use session::Session;

/// What a core is mapped to.
#[derive(Clone, Copy, Debug)]
pub enum Technology<'a> {
    /// Placed and routed once with each seed from 1 to `seeds`.
    Placed { fpga: Fpga, seeds: NonZeroU32 },
    /// Only counted.
    Xilinx7,
    /// The standard cells of a Liberty file, timed without wires.
    Asic { liberty: &'a Path },
}

/// One core to measure.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    pub sources: &'a [PathBuf],
    pub top: &'a str,
    /// The name of the clock port.
    pub clock: &'a str,
    pub clock_mhz: Option<f64>,
    pub technology: Technology<'a>,
    /// For each run of a tool. The default grows with the size of the sources.
    pub time_limit: Option<Duration>,
    /// A folder that receives the scripts, netlists and logs, also if a tool fails.
    pub logs: Option<&'a Path>,
}

impl Job<'_> {
    /// A core that is too large or too slow is no error: its report says so.
    pub fn run(&self) -> Result<Report, FlowError> {
        let session = Session::new(self)?;
        let report = match self.technology {
            Technology::Placed { fpga, seeds } => fpga.measure(&session, seeds),
            Technology::Xilinx7 => xilinx::measure(&session),
            Technology::Asic { liberty } => asic::measure(&session, liberty),
        };
        let kept = session.keep_logs();
        report.and_then(|report| kept.map(|()| report))
    }
}
