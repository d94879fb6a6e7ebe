//! Rational-rate banks, judged by what their cores do to impulses and signals.

use serde_json::Value;

use crate::responses::{attenuation_db, example};
use crate::support::{Scratch, assert_mentions, largest_difference, noise};

/// These examples are generated and verified here.
pub const EXAMPLES: [&str; 2] = ["rational-2-3", "rational-5-6"];

const SMALL: &str = "[bank]\nkind = 'rational-rate'\nratio = '2/3'\n[input]\nbits = 8\n";

fn bands(scratch: &Scratch, samples: &[i64], engine: &str) -> [Vec<f64>; 2] {
    scratch.write_samples("in.csv", samples);
    scratch.succeed(&format!("sim out in.csv -o bands.npz --engine {engine}"));
    let mut arrays = scratch.arrays("bands.npz");
    ["a1", "d1"].map(|name| arrays.remove(name).unwrap())
}

/// Whether `band[m] = Σ h[qm - pt + offset] x[t]`, to within the core's rounding.
fn is_filtered(band: &[f64], samples: &[i64], taps: &[f64], [p, q, offset]: [usize; 3]) -> bool {
    band.iter().enumerate().all(|(m, result)| {
        let term = |(t, &x): (usize, &i64)| {
            Some(taps.get((q * m + offset).checked_sub(p * t)?)? * x as f64)
        };
        (samples.iter().enumerate().filter_map(term).sum::<f64>() - result).abs() < 8.0
    })
}

/// Holds the Verilog to the filters that `analyze` gives, and measures their stopbands.
fn stopbands(scratch: &Scratch, shares: [usize; 2], edges: [f64; 2]) -> ([f64; 2], Value) {
    let (analysis, samples, q) = (scratch.analyze("out"), noise(120, 16), shares[0] + shares[1]);
    let filters: [Vec<f64>; 2] =
        serde_json::from_value(analysis["filters"]["analysis"].clone()).unwrap();
    let bands = bands(scratch, &samples, "icarus");
    let stopbands = [0, 1].map(|band| {
        let (taps, p, centre) = (&filters[band], shares[band], 0.5 * band as f64);
        let fits = |offset| is_filtered(&bands[band], &samples, taps, [p, q, offset]);
        assert!(fits(q - p) || fits(q - p + p * q), "band {band}");
        let frequency = |step| edges[band] + (0.5 - centre - edges[band]) * f64::from(step) / 400.0;
        let decibels = attenuation_db([taps, &[]], centre, (0..=400).map(frequency));
        assert!((analysis["band_stopband_db"][band].as_f64().unwrap() - decibels).abs() < 0.05);
        decibels
    });
    (stopbands, analysis)
}

#[test]
fn two_thirds_by_lifting_lose_nothing_and_stop_35_decibels() {
    let (scratch, manifest) = example("rational-2-3");
    assert_eq!(manifest["round_trip"]["lossless"], true);
    assert_eq!(manifest["bands"][0]["fields"], serde_json::json!([["low0"], ["low1"]]));
    let (decibels, analysis) = stopbands(&scratch, [2, 1], [0.45333 / 2.0, 0.46667 / 2.0]);
    assert!(decibels.iter().all(|&own| own >= 35.0), "{decibels:?}");
    assert_eq!(analysis["vanishing_moments"], 1);

    let samples = noise(100, 16);
    let [low, high] = bands(&scratch, &samples, "icarus");
    assert_eq!(low.len(), 2 * high.len());
    scratch.succeed("sim out bands.npz -o back.csv --inverse --engine icarus");
    assert!(
        scratch.numbers("back.csv")[..100].iter().copied().eq(samples.iter().map(|&x| x as f64))
    );
}

#[test]
fn five_sixths_with_three_moments_stop_30_5_decibels() {
    let (scratch, manifest) = example("rational-5-6");
    let (decibels, analysis) = stopbands(&scratch, [5, 1], [0.1986667 / 2.0, 0.7533333 / 2.0]);
    assert!(decibels[0] >= 30.5, "{decibels:?}");
    assert_eq!(analysis["ideal"]["vanishing_moments"], 3);
    assert!(analysis["moment_error"].as_f64().unwrap() < 1e-5);
    let formats = manifest["cores"][0]["output"]["fields"].as_array().unwrap()[..5].windows(2);
    assert!(
        formats
            .into_iter()
            .all(|own| ["bits", "scale"].iter().all(|&key| own[0][key] == own[1][key]))
    );

    // A parabola leaves nothing in the high band, and comes back.
    let parabola: Vec<i64> = (-170..170).map(|t| t * t).collect();
    let [_, high] = bands(&scratch, &parabola, "model");
    assert!(high[8..56].iter().all(|result| result.abs() <= 1.0), "{high:?}");
    scratch.succeed("sim out bands.npz -o back.csv --inverse");
    let wanted: Vec<f64> = parabola.iter().map(|&sample| sample as f64).collect();
    let error = largest_difference(&scratch.numbers("back.csv")[..wanted.len()], &wanted);
    assert!(error <= manifest["round_trip"]["max_error"].as_f64().unwrap());
}

#[test]
fn a_stored_design_takes_other_rates_and_only_whole_blocks() {
    let scratch = Scratch::new();
    scratch.write("spec.toml", SMALL);
    scratch
        .generate("spec.toml", "hardware.structure=lifting bank.stopband_db=20 hardware.effort=0");
    scratch.write_samples("in.csv", &noise(30, 8));
    scratch.succeed("sim out in.csv -o bands.csv");
    scratch.succeed("gen out/design.json -o slow --set hardware.samples_per_clock=1");
    scratch.succeed("sim slow in.csv -o again.csv --engine icarus");
    assert_eq!(scratch.read("bands.csv"), scratch.read("again.csv"));

    scratch.write("short.csv", "a1,d1\n1,2\n3,4\n");
    let message = scratch.fail(2, "sim out short.csv -o back.csv --inverse");
    assert_mentions(&message, &["a1 has 2 coefficients but d1 has 2", "2 of a1 and 1 of d1"]);
    assert_mentions(&scratch.fail(2, "sim out in.csv -o bands.npy"), &["different lengths"]);
}

#[test]
fn what_cannot_be_built_is_explained() {
    let scratch = Scratch::new();
    scratch.write("spec.toml", SMALL);
    for (settings, parts) in [
        ("bank.ratio=3/5", &["must alias", "the nearest ratio that works"][..]),
        ("bank.ratio=-2/3", &["between 0 and 1"]),
        ("bank.moments=2 accuracy.lossless=true", &["division by 3", "keep 1 moment"]),
        ("bank.moments=3 coefficients.method=rational", &["division by 3^2"]),
        ("coefficients.method=rational", &["bank.algorithm = \"lifting\""]),
        ("bank.taps=[9,7] hardware.structure=lifting", &["does not apply to lifting steps"]),
        ("bank.stopband_db=40", &["is for the algorithm `lifting`"]),
        ("bank.algorithm=greedy", &["linearised, local, iterative or lifting"]),
        ("bank.stopband=[0.1,0.2]", &["out of range"]),
    ] {
        let flags = settings.replace(' ', " --set ");
        assert_mentions(&scratch.fail(2, &format!("gen spec.toml --set {flags}")), parts);
    }
}
