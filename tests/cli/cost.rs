//! The search and its cost model, against what Yosys makes of the Verilog.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::{Scratch, assert_mentions, outcome};

const ICE40: &str = "accuracy.snr_db=80 hardware.target=ice40-hx8k";
const POLYPHASE: &str = "hardware.structure=polyphase hardware.interface=strobe";

/// The adders, register bits, latency and estimated cells of each core, as `analyze` gives them.
fn reported(scratch: &Scratch) -> Vec<[f64; 4]> {
    let figures = |core: &Value| {
        ["adders", "register_bits", "latency", "estimated_cells"]
            .map(|key| core[key].as_f64().unwrap())
    };
    scratch.analyze("out")["cores"].as_array().unwrap().iter().map(figures).collect()
}

/// The estimated cells of each core, without writing it.
fn estimates(wavelet: &str, settings: &str) -> Vec<f64> {
    let flags = format!(" {ICE40} {settings}").replace(' ', " --set ");
    let printed = Scratch::new().analyze(&format!("{wavelet}{flags}"));
    let cores = printed["cores"].as_array().unwrap();
    cores.iter().map(|core| core["estimated_cells"].as_f64().unwrap()).collect()
}

/// The logic cells of a core after `synth_ice40`, and its carries with one net on both inputs.
fn synthesised(scratch: &Scratch, core: usize) -> (f64, usize) {
    let (module, file) = &scratch.cores()[core];
    let run = outcome(
        scratch.command("yosys").args(["-q", "-p", "synth_ice40 -json netlist.json"]).arg(file),
    );
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    let netlist = scratch.json("netlist.json");
    let cells: Vec<&Value> =
        netlist["modules"][module]["cells"].as_object().unwrap().values().collect();
    let of_type = |prefix: &'static str| {
        cells.iter().filter(move |cell| cell["type"].as_str().unwrap().starts_with(prefix))
    };
    let net = |cell: &Value, pin: &str| cell["connections"][pin][0].as_u64();

    let mut pins = BTreeMap::new();
    for bits in cells.iter().flat_map(|cell| cell["connections"].as_object().unwrap().values()) {
        *pins.entry(bits[0].as_u64()).or_insert(0) += 1;
    }
    // A flip-flop shares the cell of a LUT that drives nothing else.
    let private: Vec<_> =
        of_type("SB_LUT4").map(|lut| net(lut, "O")).filter(|net| pins[net] == 2).collect();
    let lone = of_type("SB_DFF").filter(|flop| !private.contains(&net(flop, "D"))).count();
    let doubled = of_type("SB_CARRY")
        .filter(|carry| net(carry, "I0").is_some() && net(carry, "I0") == net(carry, "I1"));
    ((of_type("SB_LUT4").count() + lone) as f64, doubled.count())
}

#[test]
fn the_ice40_model_is_within_a_tenth_of_yosys_and_no_carry_is_doubled() {
    let scratch = Scratch::new();
    for (core, settings) in [
        (0, "hardware.structure=polyphase hardware.interface=strobe hardware.effort=0.05"),
        (1, "hardware.structure=lattice hardware.clock_mhz=215 hardware.effort=0"),
        (0, "hardware.structure=lifting hardware.clock_mhz=60 hardware.effort=0"),
    ] {
        scratch.generate("db2", &format!("{ICE40} {settings}"));
        let ([.., estimate], (cells, doubled)) =
            (reported(&scratch)[core], synthesised(&scratch, core));
        assert!((estimate / cells - 1.0).abs() < 0.1, "{settings}: {estimate} for {cells}");
        assert_eq!(doubled, 0, "{settings}");
    }
}

#[test]
fn the_count_of_doubled_carries_sees_a_plain_shift_and_add() {
    let scratch = Scratch::new();
    scratch.generate("haar", "hardware.effort=0");
    let naive = "module haar_analysis(input signed [7:0] x, output signed [11:0] y); assign y = x + (x >>> 2); endmodule";
    scratch.write("out/rtl/haar_analysis.v", naive);
    assert!(synthesised(&scratch, 0).1 > 0);
}

#[test]
fn annealing_shrinks_both_cores() {
    let cells = |effort: &str| estimates("db2", &format!("{POLYPHASE} hardware.effort={effort}"));
    let (plain, annealed) = (cells("0"), cells("0.2"));
    assert!(
        plain.iter().zip(&annealed).all(|(plain, annealed)| *annealed < 0.9 * plain),
        "{plain:?} {annealed:?}"
    );
}

#[test]
fn the_clock_sets_the_depth_of_the_pipeline() {
    let scratch = Scratch::new();
    let at = |mhz: u32| {
        let printed = scratch.generate(
            "db2",
            &format!("{ICE40} {POLYPHASE} hardware.effort=0 hardware.clock_mhz={mhz}"),
        );
        let figures = reported(&scratch)[0];
        assert_eq!(printed["cores"][0]["latency"].as_f64(), Some(figures[2]));
        // Chained adders and cut ones; other tests verify the usual pipeline.
        if [40, 215].contains(&mhz) {
            scratch.check();
        }
        (figures, scratch.read("out/rtl/db2_analysis.v").contains("_part1"))
    };
    let [(slow, slow_splits), (usual, usual_splits), (fast, fast_splits)] = [40, 160, 215].map(at);
    assert!(slow[1] < usual[1] && usual[1] < fast[1], "register bits");
    assert!(slow[2] < usual[2] && usual[2] < fast[2], "latency");
    assert_eq!([slow_splits, usual_splits, fast_splits], [false, false, true]);
    assert!(at(900).1, "a clock out of reach still gets the fastest core");
    assert_mentions(&scratch.read("out/report.html"), &["expects only"]);
}

#[test]
fn auto_is_no_dearer_than_polyphase_where_a_lattice_starts_cheaper() {
    let cells = |structure: &str| {
        let settings = "hardware.interface=strobe hardware.effort=0.05";
        estimates("db4", &format!("{settings} hardware.structure={structure}"))[0]
    };
    assert!(cells("auto") <= cells("polyphase"));
}
