//! Stated output formats.

use crate::support::{Scratch, assert_mentions, noise, resampled};

#[test]
fn an_exact_filter_rounds_and_clips_as_floats_do() {
    let (scratch, samples) = (Scratch::new(), noise(300, 6));
    scratch.write_samples("taps.csv", &[3, -14, 9]);
    scratch.write_samples("x.csv", &samples);
    let exact = resampled(&[3.0, -14.0, 9.0], &samples, 1, 1);
    for (rule, rate, round, bound) in [
        ("floor", "1", f64::floor as fn(f64) -> f64, 7.0),
        ("nearest", "1/16", |value| (value + 0.5).floor(), 4.0),
        ("convergent", "2", f64::round_ties_even, 4.0),
    ] {
        let format =
            format!("output.bits=6 output.step=8 output.saturate=true output.rounding={rule}");
        let manifest = scratch.generate(
            "taps.csv",
            &format!("input.bits=6 {format} hardware.samples_per_clock={rate}"),
        );
        let wanted: Vec<f64> =
            exact.iter().map(|value| round(value / 8.0).clamp(-32.0, 31.0) * 8.0).collect();
        assert!(wanted.contains(&248.0) && wanted.contains(&-256.0));
        scratch.succeed("sim out x.csv -o y.csv --engine icarus");
        assert_eq!(scratch.numbers("y.csv"), wanted, "{rule}");
        assert_eq!(manifest["filter"]["max_error"], bound);
        assert_eq!(manifest["cores"][0]["output"]["sidebands"][0]["port"], "overflow");
    }
    scratch.check();
    let verilog = scratch.read("out/rtl/taps_filter.v");
    scratch.write(
        "out/rtl/taps_filter.v",
        &verilog.replace("assign overflow = ", "assign overflow = 1'b0 & "),
    );
    assert_mentions(&scratch.fail(1, "verify out --simulator icarus"), &["overflow is"]);
}

#[test]
fn synthesis_takes_narrowed_bands_and_the_bounds_allow_for_them() {
    let scratch = Scratch::new();
    let manifest =
        scratch.generate("db2", "input.bits=10 output.analysis.bits=8 hardware.effort=0");
    // The bands reach 857, so 8 bits have a step of 8.
    let [bands, taken] = [&manifest["cores"][0]["output"], &manifest["cores"][1]["input"]];
    assert_eq!((bands, bands["fields"][0]["scale"].as_f64()), (taken, Some(8.0)));
    assert!(manifest["round_trip"]["max_error"].as_f64().unwrap() > 4.0);
    scratch.check();

    let settings =
        "input.bits=6 bank.levels=2 output.saturate=true accuracy.max_error=1 hardware.effort=0";
    let trip = scratch.generate("haar", settings)["round_trip"].take();
    // A constant -32 gives a band of -64, of which half is clipped.
    assert!(
        trip["max_error"].as_f64().unwrap() >= 16.0
            && trip["max_error_unclipped"].as_f64().unwrap() < 4.0
    );
    scratch.check();
}

#[test]
fn a_ratio_allows_for_results_that_lie_halfway() {
    let scratch = Scratch::new();
    scratch.write("spec.toml", "[bank]\nkind = 'rational-rate'\nratio = '2/3'\n");
    scratch
        .generate("spec.toml", "input.bits=10 output.bits=12 accuracy.snr_db=50 hardware.effort=0");
    assert!(scratch.analyze("out")["cores"][1]["snr_db"].as_f64().unwrap() >= 50.0);
}

#[test]
fn clipping_does_not_count_against_a_ratio() {
    let scratch = Scratch::new();
    let format = "accuracy.snr_db=50 output.bits=4 output.step=1 output.saturate=true";
    for levels in [1, 2] {
        scratch.generate("haar", &format!("input.bits=12 bank.levels={levels} {format}"));
        scratch.check();
    }
}

#[test]
fn a_lossless_design_can_return_the_input_s_own_format() {
    let settings =
        "input.bits=8 input.signed=false accuracy.lossless=true output.synthesis.saturate=true";
    let manifest = Scratch::new().generate("bior2.2", settings);
    let sample = &manifest["cores"][1]["output"]["fields"][0];
    assert!(
        sample["bits"] == 8
            && sample["signed"] == false
            && manifest["round_trip"]["lossless"] == true
    );
}

#[test]
fn formats_that_cannot_hold_are_refused() {
    let scratch = Scratch::new();
    for (settings, parts) in [
        ("output.step=3", &["power of two"][..]),
        ("output.rounding=floor", &["output.bits"]),
        ("output.bits=8 output.signed=false", &["saturate"]),
        ("output.bits=8 output.step=1", &["cannot hold", "saturate"]),
        ("output.bits=8 accuracy.max_error=1", &["no room", "a max_error of 293"]),
        ("output.bits=8 accuracy.snr_db=80", &["no room", "40.8 dB"]),
        ("output.bits=16 accuracy.lossless=true", &["output.synthesis"]),
        ("output.synthesis.step=2 accuracy.lossless=true", &["would lose some"]),
    ] {
        let flags = format!(" hardware.effort=0 {settings}").replace(' ', " --set ");
        assert_mentions(&scratch.fail(2, &format!("gen haar{flags}")), parts);
    }
}
