//! A synthesised netlist that a simulator can run.

use std::path::PathBuf;
use std::{fmt, fs};

use super::{read, unreadable_log, yosys};
use crate::FlowError;
use crate::workspace::{Workspace, check_module_name};

const NETLIST: &str = "netlist.v";

/// What a netlist is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    Generic,
    Ice40,
    Ecp5,
    Xilinx7,
}

impl Cells {
    /// Yosys has a working model of iCE40's block RAM, and of no other.
    pub fn has_block_ram(self) -> bool {
        self == Self::Ice40
    }

    /// The synthesis command, and the folder of Yosys that holds the cells' models.
    fn recipe(self) -> (&'static str, Option<&'static str>) {
        match self {
            Self::Generic => ("synth -flatten", None),
            Self::Ice40 => ("synth_ice40", Some("ice40")),
            Self::Ecp5 => ("synth_ecp5 -nobram -nodsp", Some("ecp5")),
            Self::Xilinx7 => {
                ("synth_xilinx -flatten -nobram -nodsp -noiopad -noclkbuf", Some("xilinx"))
            }
        }
    }
}

impl fmt::Display for Cells {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Generic => "generic gates",
            Self::Ice40 => "iCE40 cells",
            Self::Ecp5 => "ECP5 cells",
            Self::Xilinx7 => "7-series cells",
        })
    }
}

/// Synthesises `top`, and gives Verilog that holds the netlist and the models of its cells.
///
/// What the device leaves open at power-up is random rather than unknown, because gates pass on
/// unknown bits that make no difference in hardware.
pub fn gate_netlist(sources: &[PathBuf], top: &str, cells: Cells) -> Result<String, FlowError> {
    check_module_name(top)?;
    let (workspace, (synthesis, family)) = (Workspace::new(sources)?, cells.recipe());
    let unpin = if cells.has_block_ram() { "" } else { "setattr -unset ram_style" };
    // Icarus wakes every reader of a vector when one bit changes, so vectors are split.
    let script = format!(
        "{}\n{unpin}\n{synthesis} -top {top}
         setundef -random 1 -undriven -init -params; splitnets; opt_clean -purge
         write_verilog -noattr {NETLIST}",
        workspace.read_verilog()
    );
    let log = yosys(&workspace, &script)?;
    let models = family.map(|family| models(&log, family)).transpose()?;
    Ok(models.unwrap_or_default() + &read(&workspace, NETLIST)?)
}

/// The library that Yosys itself has read, wherever it is installed.
fn models(log: &str, family: &str) -> Result<String, FlowError> {
    let file = format!("{family}/cells_sim.v");
    let paths = log.lines().filter_map(|line| line.split_once("frontend: ")).map(|parts| parts.1);
    let mut texts = paths.filter(|path| path.ends_with(&file)).map(fs::read_to_string);
    let text = texts.next().and_then(Result::ok).ok_or_else(|| unreadable_log(&file))?;
    Ok(format!("`define NO_ICE40_DEFAULT_ASSIGNMENTS\n`define NO_INCLUDES\n{text}\n"))
}
