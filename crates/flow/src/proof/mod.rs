//! Proofs and gate-level netlists, by Yosys.

mod counterexample;
mod gates;
mod harness;
mod induction;

pub use counterexample::{Counterexample, Cycle, Fault};
pub use gates::{Cells, gate_netlist};
pub use harness::{Balance, Pins, Rules};
pub use induction::{Verdict, prove};

use std::fs;

use crate::workspace::Workspace;
use crate::{FlowError, Tool};

const SCRIPT: &str = "script.ys";
const LOG: &str = "yosys.log";

/// Runs a script and gives its whole log.
fn yosys(workspace: &Workspace, script: &str) -> Result<String, FlowError> {
    workspace.write(SCRIPT, script)?;
    let mut command = workspace.command(Tool::Yosys)?;
    workspace.compile(Tool::Yosys, command.args(["-q", "-l", LOG, "-s", SCRIPT]))?;
    read(workspace, LOG)
}

fn read(workspace: &Workspace, name: &str) -> Result<String, FlowError> {
    let bytes = fs::read(workspace.path(name)).map_err(FlowError::temporary_folder)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn unreadable_log(missing: &str) -> FlowError {
    FlowError::failed(
        format!("the log of Yosys does not show {missing}"),
        "use Yosys 0.23 or a release close to it",
    )
}
