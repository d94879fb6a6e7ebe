//! `verify` and the shipped testbench fail when they should.

use crate::support::{BINARY, Scratch, assert_mentions, outcome};

type Edit = fn(&str) -> Option<String>;

const CORE: &str = "out/rtl/db2_analysis.v";
const ICARUS: &str = "--simulator icarus";

/// Edits the first line of code that `edit` changes.
fn edited(verilog: &str, edit: impl Fn(&str) -> Option<String>) -> String {
    let mut lines: Vec<String> = verilog.lines().map(String::from).collect();
    let code = lines.iter_mut().filter(|line| !line.trim_start().starts_with("//"));
    let (line, new) =
        code.filter_map(|line| edit(line).map(|new| (line, new))).next().expect("a line to edit");
    *line = new;
    lines.join("\n") + "\n"
}

fn sign(line: &str) -> Option<String> {
    (line.contains(" <= ") && line.contains(" + ")).then(|| line.replacen(" + ", " - ", 1))
}

fn shift(line: &str) -> Option<String> {
    let (target, value) = line.split_once(" <= ").filter(|_| line.contains(" + "))?;
    Some(format!("{target} <= ({}) >> 1;", value.trim_end_matches(';')))
}

fn width(line: &str) -> Option<String> {
    line.contains(" out_low;").then(|| line.replace("[8:0]", "[7:0]"))
}

fn enable(line: &str) -> Option<String> {
    line.contains("if (advance").then(|| "if (running) begin".into())
}

fn reset(line: &str) -> Option<String> {
    line.contains("if (clearing)").then(|| "if (clearing && $time < 22) begin".into())
}

#[test]
fn every_kind_of_edit_is_caught_with_cycle_port_and_values() {
    let scratch = Scratch::new();
    scratch.generate("db2", "input.bits=8 hardware.effort=0");
    assert_mentions(&scratch.succeed("verify out"), &["Verilator", "Icarus", "db2 is verified."]);
    let verilog = scratch.read(CORE);
    let edits: [(Edit, &str); 6] = [
        (sign, ""),
        (sign, ICARUS),
        (shift, ICARUS),
        (width, ICARUS),
        (enable, ICARUS),
        (reset, ICARUS),
    ];
    for (edit, flags) in edits {
        scratch.write(CORE, &edited(&verilog, edit));
        let message = scratch.fail(1, &format!("verify out {flags}"));
        assert_mentions(
            &message,
            &["db2_analysis differs", "in cycle ", "m_axis_tdata is 'h", "but should be 'h"],
        );
    }
}

#[test]
fn a_broken_handshake_names_its_port() {
    let scratch = Scratch::new();
    scratch.generate("db2", "input.bits=6 hardware.effort=0");
    scratch.write(
        CORE,
        &scratch.read(CORE).replace("s_axis_tready = running", "s_axis_tready = 1'b1"),
    );
    assert_mentions(
        &scratch.fail(1, "verify out --simulator icarus"),
        &["s_axis_tready is 1 but should be 0"],
    );
}

#[test]
fn broken_and_missing_files_fail_the_check() {
    let scratch = Scratch::new();
    scratch.generate("db2", "input.bits=6 hardware.effort=0");
    scratch.write(CORE, &scratch.read(CORE).replace("endmodule", ""));
    assert_mentions(&scratch.fail(1, "verify out --simulator icarus"), &["db2_analysis.v"]);
    std::fs::remove_file(scratch.path(CORE)).unwrap();
    assert_mentions(&scratch.fail(1, "verify out"), &["db2_analysis.v is missing"]);
    scratch.write(
        "out/manifest.json",
        &scratch.read("out/manifest.json").replace("\"scale\": 1.0", "\"scale\": 2.0"),
    );
    assert_mentions(&scratch.fail(1, "verify out"), &["manifest.json does not describe"]);
}

#[test]
fn arithmetic_that_misses_its_spec_fails_the_check() {
    let scratch = Scratch::new();
    for (accuracy, from, to, problem) in [
        ("max_error=1", "\"max_error\":1.0", "\"max_error\":0.3", "the spec allows 0.3"),
        ("snr_db=30", "\"snr_db\":30.0", "\"snr_db\":40.0", "the spec asks for 40 dB"),
        ("max_error=2", "\"max_error\":2.0", "\"lossless\":true", "the spec asks for lossless"),
    ] {
        scratch.generate("db2", &format!("input.bits=8 accuracy.{accuracy}"));
        scratch.write("out/design.json", &scratch.read("out/design.json").replace(from, to));
        assert_mentions(&scratch.fail(1, "verify out --simulator icarus"), &[problem]);
    }
}

#[test]
fn the_shipped_testbench_passes_and_can_fail() {
    let scratch = Scratch::new();
    scratch.generate("db2", "input.bits=8 hardware.effort=0");
    let make = |goal| outcome(scratch.command("make").args(["-B", "-C", "out/sim", goal]));
    // Here Verilator compiles its whole library for each core, so it gets only one.
    for (goal, passes) in [
        ("icarus", &["PASS db2_analysis", "PASS db2_synthesis"][..]),
        ("verilator-db2_synthesis", &["PASS db2_synthesis"]),
    ] {
        let run = make(goal);
        assert_eq!(run.status, Some(0), "{}", run.stderr);
        assert_mentions(&run.stdout, passes);
    }
    scratch.write(CORE, &edited(&scratch.read(CORE), sign));
    let run = make("icarus");
    assert_ne!(run.status, Some(0));
    assert_mentions(&run.stdout, &["FAIL db2_analysis: cycle "]);
}

#[test]
fn a_missing_simulator_says_how_to_install_it() {
    let scratch = Scratch::new();
    scratch.generate("haar", "input.bits=4");
    let run = outcome(
        scratch.command(BINARY).args(["verify", "out"]).env("PATH", scratch.path("nothing")),
    );
    assert_eq!(run.status, Some(3));
    assert_mentions(&run.stderr, &["install", "verilator"]);
}
