//! Simulation and lint with Verilator, 4.038 or later.

use std::path::PathBuf;
use std::process::Command;

use crate::runtime_cache::RuntimeCache;
use crate::workspace::{Workspace, check_module_name};
use crate::{Bench, FlowError, Tool};

const MAKEFILE: &str = include_str!("verilator.mk");
/// What is the same for every core, and takes most of the time to compile.
const RUNTIME: [&str; 2] = ["runtime.o", "headers.h.gch"];
const PROGRAM: &str = "simulation";

/// Settings of a make that called us, which must not steer ours.
const INHERITED_SETTINGS: [&str; 8] = [
    "MAKEFLAGS",
    "GNUMAKEFLAGS",
    "MFLAGS",
    "MAKEFILES",
    "MAKELEVEL",
    "CPPFLAGS",
    "CXXFLAGS",
    "OPT",
];

/// Runs `verilator --lint-only -Wall`. Any warning is [`FlowError::Rejected`].
pub fn lint(sources: &[PathBuf], top: &str) -> Result<(), FlowError> {
    check_module_name(top)?;
    let workspace = Workspace::new(sources)?;
    let mut command = workspace.command(Tool::Verilator)?;
    command.args(["--lint-only", "-Wall", "--top-module", top]).args(workspace.sources());
    workspace.compile(Tool::Verilator, &mut command)
}

pub(crate) fn build(
    workspace: &Workspace,
    testbench: &str,
    bench: &Bench,
    traces: bool,
) -> Result<(), FlowError> {
    let verilator_version = version(workspace, Tool::Verilator)?;
    translate(workspace, testbench, bench.top, &verilator_version, traces)?;
    workspace.write("main.cpp", bench.driver)?;
    workspace.write("Makefile", MAKEFILE)?;

    let compiler_version = version(workspace, Tool::CppCompiler)?;
    let cache = RuntimeCache::new(&[&verilator_version, &compiler_version, MAKEFILE]);
    let turn = cache.wait_for_turn();
    if RUNTIME.iter().all(|file| cache.fetch(&workspace.path(file))) {
        drop(turn);
        if make(workspace, &RUNTIME.map(|file| ["--assume-old", file]).concat()).is_ok() {
            return Ok(());
        }
    }
    // This also replaces a cached runtime that no longer links.
    make(workspace, &["--always-make"])?;
    RUNTIME.iter().for_each(|file| cache.store(&workspace.path(file)));
    Ok(())
}

/// The command that runs what [`build`] made.
pub(crate) fn simulation(workspace: &Workspace) -> Command {
    Command::new(workspace.path(PROGRAM))
}

fn version(workspace: &Workspace, tool: Tool) -> Result<String, FlowError> {
    let mut command = workspace.command(tool)?;
    workspace.run(tool, command.arg("--version"))?.success()
}

/// Turns the Verilog into C++.
fn translate(
    workspace: &Workspace,
    testbench: &str,
    top: &str,
    version: &str,
    traces: bool,
) -> Result<(), FlowError> {
    let mut command = workspace.command(Tool::Verilator)?;
    command
        .args(["--cc", "--prefix", "Vbench", "--Mdir", "."])
        .args(["--top-module", top])
        .args(["-Wno-fatal", "-Wno-lint", "-Wno-style"])
        // The driver then chooses random values for whatever the Verilog leaves unknown.
        .args(["--x-assign", "unique", "--x-initial", "unique"]);
    if !version.contains("Verilator 4.") {
        // Ignore `#` delays, as version 4 does. Keep always blocks whole, because ordering them
        // takes quadratic time: 17 s for 5000 registers once each has a block to itself.
        command.args(["--no-timing", "-fno-split", "-fno-merge-cond"]);
    }
    command.args(traces.then_some("--trace")).arg(testbench).args(workspace.sources());
    workspace.compile(Tool::Verilator, &mut command)
}

fn make(workspace: &Workspace, options: &[&str]) -> Result<(), FlowError> {
    let mut command = workspace.command(Tool::Make)?;
    for setting in INHERITED_SETTINGS {
        command.env_remove(setting);
    }
    // Verilator's rules refuse a CURDIR with spaces, though our relative paths never contain it.
    command.args(["--silent", "--jobs=2", "CURDIR=.", PROGRAM]).args(options);
    workspace.run(Tool::Make, &mut command)?.success().map(drop)
}
