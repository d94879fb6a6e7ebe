//! Resets, proofs, gate-level runs, waveforms, and a client that others wrote.

use crate::support::{Scratch, assert_mentions, in_project, outcome};

const TINY: &str = "input.bits=4 hardware.effort=0";
const ASYNCHRONOUS: &str = "hardware.reset_style=asynchronous";

#[test]
fn every_kind_of_reset_verifies_and_lints() {
    let scratch = Scratch::new();
    for (settings, lines) in [
        ("hardware.reset_polarity=high".into(), "    if (areset) begin"),
        (format!("{ASYNCHRONOUS} hardware.interface=strobe"), "aclk or negedge aresetn)"),
        (format!("{ASYNCHRONOUS} hardware.reset_polarity=high"), "aclk or posedge areset)"),
    ] {
        scratch.generate("db2", &format!("{TINY} {settings}"));
        assert_mentions(&scratch.read("out/rtl/db2_analysis.v"), &[lines]);
        scratch.check();
    }
    let verilog = scratch.read("out/rtl/db2_analysis.v");
    scratch.write("out/rtl/db2_analysis.v", &verilog.replace(" or posedge areset", ""));
    assert_mentions(&scratch.fail(1, "verify out --simulator icarus"), &["db2_analysis differs"]);
}

#[test]
fn an_asynchronous_reset_leaves_memories_in_block_ram() {
    let scratch = Scratch::new();
    let frames = "bank.boundary=periodization input.max_length=32 hardware.target=ice40-hx8k";
    scratch.generate("haar", &format!("{TINY} {ASYNCHRONOUS} {frames}"));
    let found = scratch.succeed("verify out --formal --simulator icarus");
    assert_mentions(
        &found,
        &["all time: data holds while stalled (beats are counted by simulation"],
    );
    scratch.lint();
    let script = "read_verilog out/rtl/haar_analysis.v; synth_ice40 -run :map_ffram; \
        select -assert-min 2 t:SB_RAM40_4K; select -assert-none t:$mem*";
    let run = outcome(scratch.command("yosys").args(["-q", "-p", script]));
    assert_eq!(run.status, Some(0), "{}", run.stderr);
}

/// A lone filter, which is quickest to check because it has one core. Gives that core's file.
fn filter(scratch: &Scratch, settings: &str) -> &'static str {
    scratch.write("fir.toml", "[bank]\nkind = \"fir\"\ntaps = [0.25, 0.5, 0.25]\n");
    scratch.generate("fir.toml", &format!("{TINY} {settings}"));
    "out/rtl/fir_filter.v"
}

/// Each edit must give a counterexample that is described by its third part.
fn assert_disproved(scratch: &Scratch, file: &str, edits: &[[&str; 3]]) {
    let verilog = scratch.read(file);
    for [from, to, fault] in edits {
        assert_mentions(&verilog, &[from]);
        scratch.write(file, &verilog.replace(from, to));
        let message = scratch.fail(1, "verify out --formal --trace waves");
        assert_mentions(&message, &[fault, "in cycle ", "cycle  aresetn  s_tvalid", "waves"]);
    }
}

#[test]
fn a_sound_handshake_is_proved_and_each_broken_one_is_not() {
    let scratch = Scratch::new();
    let file = filter(&scratch, "");
    assert_mentions(
        &scratch.succeed("verify out --formal --simulator icarus"),
        &["all time: data holds while stalled", "all time: no beat is lost or made up"],
    );
    let edits = [
        ["if (out_free) begin", "begin if (out_free)", "changes its result while stalled"],
        ["m_axis_tvalid = out_valid", "m_axis_tvalid = out_valid & running", "withdraws a result"],
        ["out_valid <= 1'b0;", "", "straight after reset"],
        ["s_axis_tready = running", "s_axis_tready = 1'b1", "takes more beats than it can hold"],
        ["s_axis_tready = running", "s_axis_tready = 1'b0", "makes up a result"],
        ["<= s_axis_tvalid;", "<= s_axis_tvalid && x0 != 4'd5;", "loses a beat"],
    ];
    assert_disproved(&scratch, file, &edits);
    assert_mentions(&scratch.read("waves/fir_filter.counterexample.vcd"), &["m_valid"]);
}

#[test]
fn a_strobe_is_proved_and_can_fail() {
    let scratch = Scratch::new();
    let file = filter(&scratch, "hardware.interface=strobe");
    assert_mentions(
        &scratch.succeed("verify out --formal --simulator icarus"),
        &["all time: data holds between beats", "all time: no beat is lost or made up"],
    );
    let edits = [
        ["if (s_axis_tvalid)", "if (1'b1)", "changes its result"],
        ["out_valid <= s_axis_tvalid", "out_valid <= 1'b1", "makes up a result"],
    ];
    assert_disproved(&scratch, file, &edits);
}

#[test]
fn the_gate_level_run_sees_what_only_synthesis_does() {
    let scratch = Scratch::new();
    for (target, cells) in [("ice40-hx8k", "in iCE40 cells"), ("ecp5-85k", "in ECP5 cells")] {
        filter(&scratch, &format!("hardware.target={target}"));
        assert_mentions(&scratch.succeed("verify out --gate-level --simulator icarus"), &[cells]);
    }
    let file = filter(&scratch, "");
    let (ready, differently) = ("assign s_axis_tready = running;", "assign s_axis_tready = 1'b1;");
    let split = format!("`ifdef SYNTHESIS\n{differently}\n`else\n{ready}\n`endif");
    scratch.write(file, &scratch.read(file).replace(ready, &split));
    assert_mentions(
        &scratch.fail(1, "verify out --gate-level --trace waves"),
        &["once synthesised to generic gates", "s_axis_tready is 1 but should be 0"],
    );
    for run in ["verilator", "icarus", "gates"] {
        let waveform = scratch.read(&format!("waves/fir_filter.{run}.vcd"));
        assert_mentions(&waveform, &["m_axis_tdata", "\n#1005000\n"]);
    }
}

#[test]
fn cocotb_agrees_with_pywavelets_until_the_core_is_edited() {
    let scratch = Scratch::new();
    scratch.generate("db2", "input.bits=10 hardware.effort=0");
    let test = in_project("examples/cocotb/test_analysis.py");
    let run = || {
        let mut python = scratch.command("python");
        outcome(python.env("PYTHONDONTWRITEBYTECODE", "1").arg(&test).args(["out", "db2"]))
    };
    let sound = run();
    assert_eq!(sound.status, Some(0), "{}{}", sound.stdout, sound.stderr);

    // Only a sink that pauses can notice this.
    let file = "out/rtl/db2_analysis.v";
    scratch.write(file, &scratch.read(file).replace("stalled ? skid_low", "stalled ? skid_high"));
    let edited = run();
    assert_eq!(edited.status, Some(1), "{}", edited.stderr);
    assert_mentions(&edited.stdout, &["but PyWavelets gives"]);
}
