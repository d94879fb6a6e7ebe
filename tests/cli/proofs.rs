//! Resets, proofs, gate-level runs, waveforms, and a client that others wrote.

use crate::support::{Scratch, assert_mentions, outcome};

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
    scratch.check();
    let script = "read_verilog out/rtl/haar_analysis.v; synth_ice40 -run :map_ffram; \
        select -assert-min 2 t:SB_RAM40_4K; select -assert-none t:$mem*";
    let run = outcome(scratch.command("yosys").args(["-q", "-p", script]));
    assert_eq!(run.status, Some(0), "{}", run.stderr);
}
