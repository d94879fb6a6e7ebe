//! Runs the real tools on tiny cores. A tool that is not installed fails these tests.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use banksmith_flow::{Bench, FlowError, Simulation, Simulator, Tool, cell_types, lint};
use tempfile::TempDir;

const SIMULATORS: [Simulator; 2] = [Simulator::Verilator, Simulator::Icarus];
const INCREMENT: &str = "always @(posedge clock) out <= in + 8'd1;";

/// A module whose body is on line 2, in a folder whose name would upset a shell.
struct Core {
    _folder: TempDir,
    sources: [PathBuf; 1],
}

impl Core {
    fn new(body: &str) -> Self {
        let folder = TempDir::with_prefix("it's a \"$folder\" ").unwrap();
        let path = folder.path().join("core.v");
        let ports = "input wire clock, input wire [7:0] in, output reg [7:0] out";
        fs::write(&path, format!("module core ({ports});\n{body}\nendmodule\n")).unwrap();
        Self { _folder: folder, sources: [path] }
    }

    fn build(&self, simulator: Simulator) -> Result<Simulation, FlowError> {
        let bench = Bench {
            top: "bench",
            testbench: include_str!("fixtures/bench.v"),
            driver: include_str!("fixtures/main.cpp"),
            sources: &self.sources,
        };
        Simulation::build(simulator, &bench)
    }

    fn assert_rejected_at_body(&self, error: &FlowError) {
        assert!(matches!(error, FlowError::Rejected { .. }), "{error}");
        let place = format!("{}:2", self.sources[0].display());
        assert!(error.to_string().contains(&place), "{error}");
    }
}

fn assert_failed(error: &FlowError, words: &str) {
    assert!(matches!(error, FlowError::Failed { .. }), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

/// Runs one of these tests in a process with another environment.
fn rerun(test: &str, environment: &[(&str, PathBuf)]) {
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", test])
        .envs(environment.iter().cloned())
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&output.stdout);
    assert!(log.contains("ok. 1 passed"), "{log}");
}

#[test]
fn one_build_records_many_runs() {
    for simulator in SIMULATORS {
        let simulation = Core::new(INCREMENT).build(simulator).unwrap();
        assert!(simulator.is_installed());
        for (vectors, last) in [("10\n20\n0\n0\n", "11\n21\n"), ("ff\n0\n0\n", "00\n")] {
            let recorded = simulation.record(vectors).unwrap();
            assert_eq!(recorded[3..], format!("01\n{last}"), "{simulator}");
        }
    }
}

#[test]
fn a_missing_reset_shows() {
    let core = Core::new("always @(posedge clock) out <= out + in;");
    let icarus = core.build(Simulator::Icarus).unwrap();
    assert_eq!(icarus.record("0\n").unwrap(), "xx\n");

    let verilator = core.build(Simulator::Verilator).unwrap();
    let power_up = verilator.record("0\n").unwrap();
    assert_ne!(power_up, "00\n");
    assert_eq!(verilator.record("0\n").unwrap(), power_up);
}

#[test]
fn a_warning_fails_lint_but_not_a_build() {
    lint(&Core::new(INCREMENT).sources, "core").unwrap();

    let core = Core::new("always @(posedge clock) out <= {in, in};");
    core.assert_rejected_at_body(&lint(&core.sources, "core").unwrap_err());
    for simulator in SIMULATORS {
        core.build(simulator).unwrap();
    }
}

#[test]
fn broken_verilog_is_rejected_under_the_users_file_name() {
    let core = Core::new("always @(posedge clock) out <= in + ;");
    for simulator in SIMULATORS {
        core.assert_rejected_at_body(&core.build(simulator).unwrap_err());
    }
    core.assert_rejected_at_body(&cell_types(&core.sources, "core").unwrap_err());
}

#[test]
fn an_early_finish_gives_a_short_record() {
    let core = Core::new("always @(posedge clock) if (in == 2) $finish; else out <= in;");
    for simulator in SIMULATORS {
        let simulation = core.build(simulator).unwrap();
        let recorded = simulation.record("1\n2\n3\n4\n5\n6\n").unwrap();
        assert!((2..=3).contains(&recorded.lines().count()), "{recorded}");
    }
}

#[test]
fn a_combinational_loop_fails() {
    let core = Core::new("wire ring = in[0] ? !ring : 1'b0; always @* out = {8{ring}};");
    let verilator = core.build(Simulator::Verilator).unwrap();
    assert_failed(&verilator.record("1\n1\n").unwrap_err(), "converge");

    let icarus = core.build(Simulator::Icarus).unwrap();
    let hang = icarus.record_within("1\n1\n", Duration::from_secs(1));
    assert_failed(&hang.unwrap_err(), "stopped after 1 s");
}

#[test]
fn multipliers_and_latches_are_counted() {
    let cells = |body| cell_types(&Core::new(body).sources, "core").unwrap();
    let plain = [("$add".to_owned(), 1), ("$dff".to_owned(), 1)];
    assert_eq!(cells(INCREMENT), plain.into());
    assert_eq!(cells("always @* out = in * 8'd11;")["$mul"], 1);
    assert_eq!(cells("always @* if (clock) out = in;")["$dlatch"], 1);
}

#[test]
fn bad_arguments_are_named() {
    let core = Core::new(INCREMENT);
    assert_failed(&lint(&core.sources, "two words").unwrap_err(), "two words");
    fs::remove_file(&core.sources[0]).unwrap();
    assert_failed(&lint(&core.sources, "core").unwrap_err(), "core.v");
}

#[test]
fn a_missing_tool_says_how_to_install_it() {
    let no_tools = PathBuf::from("no-such-folder");
    if env::var_os("PATH").as_deref() != Some(no_tools.as_os_str()) {
        return rerun("a_missing_tool_says_how_to_install_it", &[("PATH", no_tools)]);
    }
    assert!(!Simulator::Icarus.is_installed());
    let error = Core::new(INCREMENT).build(Simulator::Icarus).unwrap_err();
    assert!(matches!(error, FlowError::Missing { tool } if tool == Tool::Iverilog));
    assert!(error.help().unwrap().ends_with("apt-get install iverilog"));
}

#[test]
fn builds_survive_an_awkward_environment_and_a_damaged_cache() {
    let folder = TempDir::with_prefix("it's a \"folder\" ").unwrap();
    let environment = [
        ("TMPDIR", folder.path().to_owned()),
        ("HOME", folder.path().to_owned()),
        ("XDG_CACHE_HOME", folder.path().to_owned()),
        ("MAKEFLAGS", "--dry-run".into()),
    ];
    // An ordinary build shows what the cache's entries are called.
    Core::new(INCREMENT).build(Simulator::Verilator).unwrap();
    let entries = fs::read_dir(dirs::cache_dir().unwrap().join("banksmith")).unwrap();
    let cache = folder.path().join("banksmith");
    let entries: Vec<_> = entries.map(|entry| cache.join(entry.unwrap().file_name())).collect();
    for entry in &entries {
        fs::create_dir_all(entry).unwrap();
        for file in ["runtime.o", "headers.h.gch"] {
            fs::write(entry.join(file), "damaged").unwrap();
        }
    }
    rerun("one_build_records_many_runs", &environment);
    let is_mended = |entry: &PathBuf| fs::read(entry.join("runtime.o")).unwrap() != b"damaged";
    assert!(entries.iter().any(is_mended) || !cfg!(target_os = "linux"));
}
