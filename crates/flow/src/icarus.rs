//! Simulation with Icarus Verilog.

use std::process::Command;

use crate::workspace::Workspace;
use crate::{FlowError, Tool};

const PROGRAM: &str = "simulation.vvp";

pub(crate) fn build(workspace: &Workspace, testbench: &str, top: &str) -> Result<(), FlowError> {
    let mut command = workspace.command(Tool::Iverilog)?;
    command.args(["-g2005", "-s", top, "-o", PROGRAM, testbench]).args(workspace.sources());
    workspace.compile(Tool::Iverilog, &mut command)
}

/// The command that runs what [`build`] made.
pub(crate) fn simulation(workspace: &Workspace) -> Result<Command, FlowError> {
    let mut command = workspace.command(Tool::Vvp)?;
    // Without -n, $stop and Ctrl-C open an interactive prompt.
    command.arg("-n").arg(workspace.path(PROGRAM));
    Ok(command)
}
