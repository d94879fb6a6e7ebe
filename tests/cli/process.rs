//! Gains, thresholds and quantisers between the banks.

use std::f64::consts::TAU;
use std::fs;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::oriented;
use crate::support::{Scratch, assert_mentions, in_project, largest_difference, noise};

pub const EXAMPLES: [&str; 4] = ["denoise-ecg", "noise-feedback-53", "dither-hex", "dpcm-subband"];

const QUICK: &str = "hardware.effort=0 input.bits=8";

fn generated(example: &str, settings: &str) -> (Scratch, Value) {
    oriented::generated(example, &format!("hardware.effort=0 {settings}"))
}

/// Of unit variance, and with this correlation between neighbours.
fn gaussian(count: usize, correlation: f64) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let next = |last: &mut f64, _| {
        let [size, angle]: [f64; 2] = random.random();
        let fresh = (-2.0 * (1.0 - size).ln()).sqrt() * (TAU * angle).cos();
        *last = correlation * *last + (1.0 - correlation * correlation).sqrt() * fresh;
        Some(*last)
    };
    (0..count).scan(0.0, next).collect()
}

fn write(scratch: &Scratch, samples: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let words: Vec<i64> = samples.into_iter().map(|own| own.round() as i64).collect();
    scratch.write_samples("x.csv", &words);
    scratch.numbers("x.csv")
}

fn power(values: &[f64]) -> f64 {
    values.iter().map(|own| own * own).sum::<f64>() / values.len() as f64
}

fn error_power(one: &[f64], other: &[f64]) -> f64 {
    power(&one.iter().zip(other).map(|(one, other)| one - other).collect::<Vec<_>>())
}

fn only(scratch: &Scratch, file: &str) -> Vec<f64> {
    scratch.arrays(file).pop_first().unwrap().1
}

fn through_chain(scratch: &Scratch, flags: &str) -> Vec<f64> {
    scratch.succeed(&format!("sim out x.csv -o y.npz {flags}"));
    only(scratch, "y.npz")
}

fn through_codec(scratch: &Scratch, engine: &str) -> Vec<f64> {
    scratch.succeed(&format!("sim out x.csv -o indices.npz --engine {engine}"));
    scratch.succeed(&format!("sim out indices.npz -o y.npz --inverse --engine {engine}"));
    only(scratch, "y.npz")
}

fn roles(manifest: &Value) -> Vec<&str> {
    manifest["cores"].as_array().unwrap().iter().map(|own| own["role"].as_str().unwrap()).collect()
}

#[test]
fn the_chain_gains_five_decibels_on_a_noisy_ecg() {
    let (scratch, manifest) = generated("denoise-ecg", "");
    assert_eq!(roles(&manifest), ["analysis", "synthesis", "chain"]);
    scratch.check();
    fs::copy(in_project("examples/signals/ecg.csv"), scratch.path("ecg.csv")).unwrap();
    let clean = scratch.numbers("ecg.csv").repeat(8);
    let mean = clean.iter().sum::<f64>() / clean.len() as f64;
    let deviation = (0.1 * (power(&clean) - mean * mean)).sqrt();
    let added = clean.iter().zip(gaussian(clean.len(), 0.0));
    let noisy = write(&scratch, added.map(|(own, noise)| own + deviation * noise));
    let denoised = through_chain(&scratch, "--engine verilator");
    assert_eq!(denoised, through_chain(&scratch, ""));
    let gain = 10.0 * (error_power(&noisy, &clean) / error_power(&denoised, &clean)).log10();
    assert!(gain >= 5.0, "{gain}");
}

#[test]
fn the_thresholds_that_evaluate_prints_can_be_built() {
    let scratch = Scratch::new();
    fs::copy(in_project("examples/signals/ecg.csv"), scratch.path("ecg.csv")).unwrap();
    let spec =
        "[bank]\nwavelet = \"haar\"\nlevels = 3\n[input]\nbits = 10\n[hardware]\neffort = 0\n";
    scratch.write("spec.toml", spec);
    let said = scratch.succeed("evaluate spec.toml ecg.csv --task denoise --snr 10");
    let section: Vec<&str> = said[said.find("[process]").unwrap()..].lines().take(3).collect();
    scratch.write("spec.toml", &format!("{spec}{}", section.join("\n")));
    let bands = scratch.generate("spec.toml", "")["process"].clone();
    assert_eq!((&bands[0]["name"], &bands[0]["threshold"]), (&json!("a3"), &json!(0.0)));
    assert!(bands[3]["threshold"].as_f64().unwrap() > 5.0);
}

/// Makur and Arunkumar (2004), table II, in the noise of one quantiser.
#[test]
fn feedback_lowers_the_noise_of_the_5_3_bank_and_leaves_its_decoder_alone() {
    let signal = || noise(1 << 17, 16).into_iter().map(|own| own as f64 / 2.0);
    let noise_of = |scratch: &Scratch, engine: &str| {
        error_power(&write(scratch, signal()), &through_codec(scratch, engine)) * 12.0 / 4096.0
    };
    let (fed, manifest) = generated("noise-feedback-53", "");
    assert_eq!(roles(&manifest)[2..], ["encoder", "decoder"]);
    fed.check();
    let plain = Scratch::new();
    plain.write("spec.toml", fed.read("spec.toml").split("shaping =").next().unwrap());
    plain.generate("spec.toml", "hardware.effort=0");
    let (other, _) = generated("noise-feedback-53", "process.shaping=sample-feedback");
    other.check();
    for (scratch, engine, expected) in
        [(&plain, "model", 1.109), (&fed, "verilator", 1.070), (&other, "model", 1.070)]
    {
        let found = noise_of(scratch, engine);
        assert!((found - expected).abs() < 0.008, "{found} is not {expected}");
    }
    let code = |scratch: &Scratch| {
        let file = scratch.read("out/rtl/noise_feedback_53_decoder.v");
        file[file.find("\nmodule").unwrap()..].to_owned()
    };
    assert!(code(&fed) == code(&plain));
}

/// Kıraç (1999), section 4.
#[test]
fn hexagonal_dither_leaves_the_same_error_whatever_the_input() {
    let (scratch, _) = generated("dither-hex", "");
    scratch.check();
    let each = 1 << 16;
    let tone = (0..each).map(|at| 300.0 * (f64::from(at) / 7.0).sin());
    let inputs = [vec![0.0; each as usize], vec![77.0; each as usize], tone.collect()].concat();
    let input = write(&scratch, inputs);
    let output = through_chain(&scratch, "--engine verilator");
    for (input, output) in input.chunks(each as usize).zip(output.chunks(each as usize)) {
        let moment = error_power(input, output) / 65536.0;
        assert!((moment - 0.0802).abs() < 0.0007, "{moment}");
    }
}

#[test]
fn dpcm_in_each_band_has_a_coding_gain_over_9_5_db() {
    let (scratch, _) = generated("dpcm-subband", "");
    scratch.check();
    let input = write(&scratch, gaussian(1 << 14, 0.95).into_iter().map(|own| 4096.0 * own));
    let output = through_codec(&scratch, "verilator");
    // The error is that of plain rounding, so the whole gain is in the indices' smaller spread.
    assert!((error_power(&input, &output) * 12.0 / 4096.0 - 1.0).abs() < 0.03);
    let spread: f64 =
        scratch.arrays("indices.npz").values().map(|own| 64.0 * power(own).sqrt()).product();
    let gain = 10.0 * (power(&input) / spread).log10();
    assert!(gain > 9.5, "{gain}");
}

#[test]
fn bits_go_where_they_help_and_whitening_saves_more() {
    let scratch = Scratch::new();
    let input = write(&scratch, gaussian(1 << 13, 0.95).into_iter().map(|own| 4096.0 * own));
    let source = "process.ar=[1,-0.95] process.signal_rms=4096";
    let snr = |shaping: &str| {
        let settings = format!("hardware.effort=0 process.bits_per_sample=6 {source} {shaping}");
        let bands = scratch.generate("db4", &settings)["process"].clone();
        let [low, high] = [0, 1].map(|band| bands[band]["bits"].as_u64().unwrap());
        assert!(low + high == 12 && low >= high);
        10.0 * (power(&input) / error_power(&input, &through_chain(&scratch, ""))).log10()
    };
    let [plain, half, full] =
        ["", "process.shaping=half-whitening", "process.shaping=dpcm"].map(snr);
    // Max (1960) has 29.8 dB for six bits on the samples themselves.
    assert!(plain > 29.8 + 4.0 && half > plain + 1.0 && full > half + 1.0, "{plain} {half} {full}");
}

#[test]
fn wiener_gains_follow_the_spectrum() {
    let settings = "process.noise_rms=8 process.ma=[1,1] process.signal_rms=16";
    let bands = Scratch::new().generate("haar", &format!("{QUICK} {settings}"))["process"].clone();
    // The Haar bands of this source have 3/2 and 1/2 of its power.
    for (band, expected) in [(0, 384.0 / 448.0), (1, 128.0 / 192.0)] {
        assert!((bands[band]["gain"].as_f64().unwrap() - expected).abs() < 0.01);
    }
}

#[test]
fn a_port_sets_the_thresholds_that_a_spec_could() {
    let scratch = Scratch::new();
    scratch.write_samples("x.csv", &noise(64, 8));
    let settings = format!("{QUICK} bank.levels=2 process.shrink=hard");
    scratch.generate("haar", &format!("{settings} process.threshold=[0,40,90]"));
    let fixed = through_chain(&scratch, "");
    assert_mentions(&scratch.fail(2, "sim out x.csv -o y.npz --threshold 3"), &["has no port"]);
    assert_mentions(&scratch.fail(2, "sim out x.csv -o y.npz --inverse"), &["by itself"]);
    let manifest = scratch.generate("haar", &format!("{settings} process.threshold=port"));
    assert_eq!(manifest["cores"][2]["input"]["sidebands"][1]["name"], "threshold_d1");
    scratch.check();
    assert_eq!(through_chain(&scratch, "--threshold 40,90 --engine icarus"), fixed);
    assert!(
        largest_difference(&through_chain(&scratch, "--threshold 0"), &scratch.numbers("x.csv"))
            <= 3.0
    );
    assert_mentions(&scratch.fail(2, "sim out x.csv -o y.npz"), &["--threshold", "d2 and d1"]);
    assert_mentions(&scratch.fail(2, "sim out x.csv -o y.npz --threshold 1e9"), &["does not fit"]);
}

#[test]
fn chains_of_one_level_verify_at_every_rate() {
    let source = "process.ar=[1,-0.9] process.step=5";
    for settings in [
        "process.threshold=port process.gain=[0.3,-1.7] hardware.channels=3".into(),
        "process.step=5 process.quantiser=dead-zone process.form=codec hardware.samples_per_clock=4".into(),
        "process.step=[3,7.3] process.shaping=noise-feedback process.dither=non-subtractive hardware.samples_per_clock=4".into(),
        format!("{source} process.shaping=half-whitening process.dither=subtractive process.form=codec hardware.samples_per_clock=1"),
        format!("{source} process.shaping=dpcm hardware.clock_mhz=100 hardware.samples_per_clock=1/4"),
        format!("{source} process.shaping=dpcm process.signal_rms=2 input.signed=false"),
        "process.form=codec hardware.samples_per_clock=1/5".into(),
        "process.gain=2 hardware.samples_per_clock=1/256".into(),
    ] as [String; 8] {
        let scratch = Scratch::new();
        scratch.generate("bior2.2", &format!("{QUICK} {settings}"));
        scratch.check();
    }
}

#[test]
fn chains_of_transforms_verify_and_agree_with_their_codecs() {
    let image = "bank.dimensions=2 input.max_width=8 input.max_height=8 bank.boundary=mirror";
    for (bank, settings) in [
        (
            "jpeg2000-53",
            format!(
                "{image} bank.levels=1 process.threshold=6 process.step=[1,2,2,5] process.dither=subtractive"
            ),
        ),
        (
            "haar",
            "bank.levels=2 process.bits_per_sample=3 process.shaping=dpcm process.ar=[1,-0.9]"
                .into(),
        ),
    ] {
        let scratch = Scratch::new();
        let row = |row: &[i64]| row.iter().map(i64::to_string).collect::<Vec<_>>().join(",") + "\n";
        let width = if bank == "haar" { 1 } else { 7 };
        scratch.write("x.csv", &noise(42, 7).chunks(width).map(row).collect::<String>());
        scratch.generate(bank, &format!("{QUICK} {settings}"));
        scratch.check();
        let whole = through_chain(&scratch, "--engine icarus");
        scratch.generate(bank, &format!("{QUICK} {settings} process.form=codec"));
        assert_eq!(through_codec(&scratch, "icarus"), whole);
    }
}

#[test]
fn a_dual_tree_is_shrunk_by_magnitude() {
    let settings = "bank.taps=6 bank.moments=2 bank.levels=1 input.bits=8 process.form=codec";
    let (scratch, _) = generated("dual-tree", &format!("{settings} process.threshold=port"));
    scratch.check();
    scratch.write_samples("x.csv", &noise(100, 8));
    let [plain, shrunk] = [0, 60].map(|level| {
        scratch.succeed(&format!("sim out x.csv -o bands.csv --threshold {level}"));
        let rows = scratch.read("bands.csv");
        let cells =
            |row: &str| row.split(',').map(|cell| cell.parse().ok()).collect::<Option<Vec<f64>>>();
        rows.lines().filter_map(cells).collect::<Vec<_>>()
    });
    assert!(plain.len() >= 50);
    for (plain, shrunk) in plain.iter().zip(shrunk) {
        let share = (1.0 - 60.0 / plain[2].hypot(plain[3])).max(0.0);
        let expected = [plain[0], plain[1], share * plain[2], share * plain[3]];
        assert!(largest_difference(&shrunk, &expected) <= 1.5, "{shrunk:?} is not {expected:?}");
    }
}

#[test]
fn a_stored_chain_is_rebuilt_and_an_edited_one_is_caught() {
    let scratch = Scratch::new();
    scratch.generate(
        "haar",
        &format!("{QUICK} process.bits_per_sample=4 process.shaping=dpcm process.ar=[1,-0.9]"),
    );
    scratch.succeed("gen out/design.json -o again");
    let verilog = scratch.read("out/rtl/haar_chain.v");
    assert!(verilog == scratch.read("again/rtl/haar_chain.v"));
    assert_mentions(&scratch.read("out/report.html"), &["Between the banks", "haar_chain_0"]);

    let at = verilog.find("assign low_left = ").unwrap();
    let edited = verilog[..at].to_owned() + &verilog[at..].replacen(" - ", " + ", 1);
    scratch.write("out/rtl/haar_chain.v", &edited);
    assert_mentions(&scratch.fail(1, "verify out --simulator icarus"), &["haar_chain differs"]);

    let whole = scratch.json("again/design.json");
    for (key, value) in [
        ("steps", json!([0.0, 1.0])),
        ("bits", json!([3])),
        ("shaping", json!({"dpcm": [[2.0], []]})),
    ] {
        let mut design = whole.clone();
        design["process"]["quantiser"][key] = value;
        scratch.write("design.json", &design.to_string());
        scratch.fail(2, "gen design.json -o never");
    }
}

#[test]
fn what_cannot_be_built_is_refused_with_its_reason() {
    let (scratch, dpcm) = (Scratch::new(), "step=9 shaping=dpcm");
    for (process, others, parts) in [
        (
            format!("{dpcm} ar=[1,-0.9]"),
            "hardware.clock_mhz=200",
            &["feedback loop", "1 clock to come round", "needs"][..],
        ),
        (
            format!("{dpcm} ar=[1,-0.999] tap_bits=2"),
            "",
            &["unstable once its taps are rounded", "tap_bits"],
        ),
        (format!("{dpcm} ar=[1,-1.5]"), "", &["process.ar"]),
        (dpcm.into(), "", &["must know the signal's statistics"]),
        ("step=9 dither=subtractive".into(), "hardware.channels=2", &["one channel"]),
        ("step=9 shaping=noise-feedback".into(), "bank.levels=2", &["only in one level"]),
        ("step=9 quantiser=body-centred".into(), "", &["3 words at once"]),
        ("step=9 quantiser=dead-zone dither=subtractive".into(), "", &["does not go with"]),
        ("step=9 bits_per_sample=3".into(), "", &["exclude each other"]),
        ("step=1e-9 gain=1e9".into(), "", &["the limit is 52"]),
        ("step=0".into(), "", &["a positive number"]),
        ("dither=subtractive".into(), "", &["needs its steps"]),
        ("gain=[1,2,3]".into(), "", &["3 numbers", "low, high"]),
        ("gain=2 ar=[1,-0.5]".into(), "", &["serves only"]),
        ("gain=2".into(), "hardware.interface=strobe", &["axi-stream"]),
    ] {
        let keys = process.split(' ').map(|own| format!("process.{own}"));
        let keys = keys.chain(
            format!("{QUICK} {others}").split_whitespace().map(String::from).collect::<Vec<_>>(),
        );
        let flags: String = keys.map(|own| format!(" --set {own}")).collect();
        assert_mentions(&scratch.fail(2, &format!("gen haar -o out{flags}")), parts);
    }
    assert!(!scratch.path("out").exists());
}
