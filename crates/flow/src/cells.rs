//! Asks Yosys what a design is made of.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use crate::workspace::{Workspace, check_module_name};
use crate::{FlowError, Tool};

const NETLIST: &str = "netlist.il";

/// Counts the cells of `top` and its submodules by type, such as `$add`, `$mul` or `$dlatch`.
///
/// The count is taken after `proc; opt`, before any mapping could disguise a multiplier or a latch.
pub fn cell_types(sources: &[PathBuf], top: &str) -> Result<BTreeMap<String, usize>, FlowError> {
    check_module_name(top)?;
    let workspace = Workspace::new(sources)?;
    let read = workspace.read_verilog();
    // The netlist is read rather than the report of `stat`, whose layout varies between releases.
    let script =
        format!("{read}; hierarchy -check -top {top}; proc; flatten; opt; write_rtlil {NETLIST}");
    let mut command = workspace.command(Tool::Yosys)?;
    workspace.compile(Tool::Yosys, command.args(["-q", "-p", &script]))?;
    let netlist = fs::read(workspace.path(NETLIST)).map_err(FlowError::temporary_folder)?;
    Ok(count_cells(&String::from_utf8_lossy(&netlist)))
}

/// A cell opens with the line `cell TYPE NAME`.
fn count_cells(netlist: &str) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for line in netlist.lines() {
        let mut words = line.split_whitespace();
        if let (Some("cell"), Some(cell_type)) = (words.next(), words.next()) {
            *counts.entry(cell_type.to_owned()).or_default() += 1;
        }
    }
    counts
}
