//! What the tools found.

use std::collections::BTreeMap;

use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Report {
    /// An iCE40's logic cells, another FPGA's LUTs, or standard cells.
    pub logic_cells: usize,
    pub registers: usize,
    pub block_rams: usize,
    pub dsps: usize,
    /// Of standard cells, in their library's unit.
    pub area: Option<f64>,
    /// Of the device, where there is one.
    pub capacity: Option<Capacity>,
    /// Why the core does not fit the device.
    pub misfit: Option<String>,
    /// Yosys's cells, by type.
    pub cells: BTreeMap<String, usize>,
    #[serde(skip)]
    pub timing: Option<Timing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Capacity {
    pub logic_cells: usize,
    pub block_rams: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Timing {
    pub fmax_mhz: f64,
    /// From the signal that starts it to the one that ends it.
    pub critical_path: Vec<Step>,
    /// The Fmax of each placement, of which `fmax_mhz` is the median.
    pub placements_mhz: Vec<f64>,
}

/// A signal of the Verilog, and how long after the clock's edge it settles.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Step {
    pub signal: String,
    pub ns: f64,
}

impl Step {
    /// Synthesis may leave the end of a path without a name.
    pub(super) fn new(signal: Option<&str>, ns: f64) -> Self {
        Self { signal: signal.unwrap_or("(unnamed)").to_owned(), ns: hundredths(ns) }
    }
}

/// The tools print no more digits than these.
pub(super) fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
