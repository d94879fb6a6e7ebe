//! Simulation and lint with Verilator, 4.038 or later.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::runtime_cache::RuntimeCache;
use crate::workspace::{Workspace, check_module_name};
use crate::{Bench, FlowError, Tool};

const MAKEFILE: &str = include_str!("verilator.mk");
/// What is the same for every core, and takes most of the time to compile.
const RUNTIME: [&str; 2] = ["runtime.o", "headers.h.gch"];
const PROGRAM: &str = "simulation";

/// With these, the user has the script run another binary, or give it further flags.
const SCRIPT_SETTINGS: [&str; 3] = ["VERILATOR_BIN", "VERILATOR_ROOT", "VERILATOR_TEST_FLAGS"];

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
    with_verilator(|verilator| {
        let workspace = Workspace::new(sources)?;
        let mut command = workspace.command_for(verilator);
        command.args(["--lint-only", "-Wall", "--top-module", top]).args(workspace.sources());
        workspace.compile(Tool::Verilator, &mut command)
    })
}

/// `verilator` is a Perl script, which takes longer to start than `verilator_bin` needs for a small
/// core. Some installations rely on what the script sets up, so only a success counts without it.
fn with_verilator(job: impl Fn(&Path) -> Result<(), FlowError>) -> Result<(), FlowError> {
    let script = Tool::Verilator.locate()?;
    let binary = script.with_file_name("verilator_bin");
    let is_redirected = SCRIPT_SETTINGS.iter().any(|name| env::var_os(name).is_some());
    if !is_redirected && binary.is_file() && job(&binary).is_ok() {
        return Ok(());
    }
    job(&script)
}

pub(crate) fn build(
    workspace: &Workspace,
    testbench: &str,
    bench: &Bench,
    traces: bool,
) -> Result<(), FlowError> {
    with_verilator(|verilator| {
        let version = version(workspace, Tool::Verilator, workspace.command_for(verilator))?;
        let mut command = workspace.command_for(verilator);
        command.args(translation(bench.top, &version, traces));
        workspace.compile(Tool::Verilator, command.arg(testbench).args(workspace.sources()))?;
        compile(workspace, bench, &version)
    })
}

/// Turns the C++ into a program.
fn compile(workspace: &Workspace, bench: &Bench, verilator_version: &str) -> Result<(), FlowError> {
    workspace.write("main.cpp", bench.driver)?;
    workspace.write("Makefile", MAKEFILE)?;

    let compiler_version =
        version(workspace, Tool::CppCompiler, workspace.command(Tool::CppCompiler)?)?;
    let cache = RuntimeCache::new(&[verilator_version, &compiler_version, MAKEFILE]);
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

fn version(workspace: &Workspace, tool: Tool, mut command: Command) -> Result<String, FlowError> {
    workspace.run(tool, command.arg("--version"))?.success()
}

/// The flags that turn Verilog into C++.
fn translation<'a>(top: &'a str, version: &str, traces: bool) -> Vec<&'a str> {
    let mut flags = vec!["--cc", "--prefix", "Vbench", "--Mdir", ".", "--top-module", top];
    flags.extend(["-Wno-fatal", "-Wno-lint", "-Wno-style"]);
    // The driver then chooses random values for whatever the Verilog leaves unknown.
    flags.extend(["--x-assign", "unique", "--x-initial", "unique"]);
    if !version.contains("Verilator 4.") {
        // Ignore `#` delays, as version 4 does. Keep always blocks whole, because ordering them
        // takes quadratic time: 17 s for 5000 registers once each has a block to itself.
        flags.extend(["--no-timing", "-fno-split", "-fno-merge-cond"]);
    }
    flags.extend(traces.then_some("--trace"));
    flags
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
