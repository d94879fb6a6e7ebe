//! The dual tree, the directional transform, the quincunx bank, and levels at rational rates.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::fs;

use serde_json::Value;

use crate::support::{Scratch, assert_mentions, in_project, largest_difference, noise};

pub const EXAMPLES: [&str; 3] = ["dual-tree", "directional", "quincunx"];

/// Just room for a grating, so that verifying is quick.
const SMALL: &str = "hardware.effort=0 input.max_width=16 input.max_height=16";

/// For cores that are only verified, where the time goes into compiling their adders.
const TINY: &str = "hardware.effort=0 input.max_width=6 input.bits=3 accuracy.max_error=4";

pub fn generated(example: &str, settings: &str) -> (Scratch, Value) {
    let scratch = Scratch::new();
    fs::copy(in_project(&format!("examples/{example}.toml")), scratch.path("spec.toml")).unwrap();
    let manifest = scratch.generate("spec.toml", settings);
    (scratch, manifest)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn energy(arrays: &BTreeMap<String, Vec<f64>>, prefix: &str) -> f64 {
    let own = arrays.iter().filter(|(name, _)| name.starts_with(prefix));
    own.flat_map(|(_, values)| values).map(|value| value * value).sum()
}

/// The bands of `x.csv`.
fn analysed(scratch: &Scratch, engine: &str) -> BTreeMap<String, Vec<f64>> {
    scratch.succeed(&format!("sim out x.csv -o bands.npz --engine {engine}"));
    scratch.arrays("bands.npz")
}

/// The same, once they have been seen to return it.
fn round_trip(scratch: &Scratch, engine: &str) -> BTreeMap<String, Vec<f64>> {
    let bands = analysed(scratch, engine);
    scratch.succeed(&format!("sim out bands.npz -o y.npz --inverse --engine {engine}"));
    let returned = scratch.arrays("y.npz").pop_first().unwrap().1;
    let allowed = number(&scratch.json("out/manifest.json")["round_trip"]["max_error"]);
    assert!(largest_difference(&returned, &scratch.numbers("x.csv")) <= allowed);
    bands
}

/// A plane wave of these frequencies, in π radians per pixel, that fades towards the edges.
fn write_grating(scratch: &Scratch, [along, down]: [f64; 2]) {
    let fade = |at: usize| (PI * (at as f64 + 0.5) / 16.0).sin();
    let pixel = |x: usize, y: usize| {
        let wave = (PI * (along * x as f64 + down * y as f64)).cos();
        (30.0 * fade(x) * fade(y) * wave).round().to_string()
    };
    let row = |y| (0..16).map(|x| pixel(x, y)).collect::<Vec<_>>().join(",") + "\n";
    scratch.write("x.csv", &(0..16).map(row).collect::<String>());
}

/// Each of six gratings puts most of its energy into the band that bears its name.
fn assert_tells_orientations(scratch: &Scratch, level: usize) {
    let scale = 1.0 / f64::from(1 << (level - 1));
    for (band, along, down) in [("hl", 0.75, 0.3), ("lh", 0.3, 0.75), ("hh", 0.75, 0.75)] {
        for (own, other, sign) in [("p", "n", 1.0), ("n", "p", -1.0)] {
            write_grating(scratch, [scale * along, scale * sign * down]);
            let arrays = analysed(scratch, "model");
            let [own, other] =
                [own, other].map(|side| energy(&arrays, &format!("{band}{level}_{side}")));
            assert!(own > 2.5 * other, "{band} {sign}: {own} against {other}");
        }
    }
}

#[test]
fn the_dual_tree_is_analytic_and_its_bands_vary_less_with_a_shift() {
    let (scratch, _) = generated("dual-tree", "hardware.effort=0");
    scratch.check();
    let analysis = scratch.analyze("out");
    assert!(number(&analysis["e1"]) < 0.015);
    assert_eq!(analysis["cores"][0]["structure"], "lattice");
    assert_mentions(&scratch.read("out/report.html"), &["as an impulse moves", "single tree"]);

    // Sixteen impulses, each one sample later in the period of the deepest level.
    let mut samples = vec![0; 16 * 512];
    (0..16).for_each(|shift| samples[513 * shift] = 2047);
    scratch.write_samples("x.csv", &samples);
    let bands = round_trip(&scratch, "model");
    // Real and imaginary parts take turns, so every other value is the first tree's.
    let swing = |step: usize| {
        let energy = |own: &[f64]| own.iter().step_by(step).map(|value| value * value).sum();
        let energies: Vec<f64> = bands["d4"].chunks(64).take(16).map(energy).collect();
        let mean = energies.iter().sum::<f64>() / 16.0;
        energies.into_iter().map(|own| own / mean).collect::<Vec<f64>>()
    };
    let (dual, single) = (swing(1), swing(2));
    let spread = |own: &[f64]| largest_difference(own, &[1.0; 16]);
    assert!(spread(&dual) < 0.75 * spread(&single), "{dual:?} {single:?}");
    let mut reported: Vec<f64> =
        analysis["shift_energy"][3].as_array().unwrap().iter().map(number).collect();
    let mut measured = dual;
    reported.sort_by(f64::total_cmp);
    measured.sort_by(f64::total_cmp);
    assert!(largest_difference(&reported, &measured) < 0.01);
}

#[test]
fn rational_trees_take_channels_in_turn() {
    let settings = "hardware.effort=0 bank.taps=6 bank.moments=2 bank.levels=2 input.bits=6 \
                    coefficients.method=rational hardware.channels=3";
    let (scratch, _) = generated("dual-tree", settings);
    scratch.check();
    scratch.write_samples("x.csv", &noise(75, 6));
    assert_eq!(round_trip(&scratch, "icarus"), round_trip(&scratch, "model"));
}

#[test]
fn a_dual_tree_of_images_has_six_orientations() {
    let bank =
        "bank.taps=6 bank.moments=2 bank.levels=2 bank.dimensions=2 bank.boundary=periodization";
    generated("dual-tree", &format!("{TINY} {bank} input.max_height=8")).0.check();
    let (scratch, manifest) = generated("dual-tree", &format!("{SMALL} {bank} input.bits=6"));
    assert_eq!(manifest["transform"]["parts"][3], "n_im");
    assert_tells_orientations(&scratch, 2);
    round_trip(&scratch, "model");
}

#[test]
fn the_directional_transform_aliases_as_murugesan_found() {
    for (settings, aliasing, words) in
        [("bank.boundary=periodization", 0.3267, 256), ("bank.decimated=false", 0.1968, 968)]
    {
        let (scratch, _) = generated(
            "directional",
            &format!("{SMALL} bank.levels=1 input.bits=6 input.signed=true {settings}"),
        );
        assert!((number(&scratch.analyze("out")["aliasing"]) - aliasing).abs() < 5e-4);
        assert_tells_orientations(&scratch, 1);
        assert_eq!(round_trip(&scratch, "model").values().flatten().count(), words);
    }
}

#[test]
fn directional_levels_verify() {
    for settings in [
        "bank.wavelet=haar input.max_height=14",
        "bank.decimated=false bank.wavelet=bior2.2 bank.order=1 bank.boundary=mirror input.max_height=24",
    ] {
        generated("directional", &format!("{TINY} {settings}")).0.check();
    }
}

#[test]
fn a_kernel_of_one_inexact_coefficient_leaves_room_for_its_bias() {
    let (_, manifest) =
        generated("directional", &format!("{SMALL} bank.wavelet=db2 bank.order=1 input.bits=4"));
    assert_eq!(manifest["cores"].as_array().unwrap().len(), 2);
}

#[test]
fn the_quincunx_bank_returns_the_photograph() {
    let (scratch, manifest) = generated("quincunx", "hardware.effort=0");
    let camera = in_project("examples/signals/camera.pgm");
    fs::copy(&camera, scratch.path("camera.pgm")).unwrap();
    scratch.succeed("sim out camera.pgm -o bands.npz");
    scratch.succeed("sim out bands.npz -o y.npz --inverse");
    let bytes = fs::read(camera).unwrap();
    let pixels: Vec<f64> = bytes[bytes.len() - 512 * 512..].iter().map(|&own| own.into()).collect();
    let returned = scratch.arrays("y.npz").pop_first().unwrap().1;
    assert!(largest_difference(&returned, &pixels) <= number(&manifest["round_trip"]["max_error"]));
    // An orthogonal bank keeps the energy, and a photograph has nearly all of it in the low band.
    let (bands, whole) =
        (scratch.arrays("bands.npz"), pixels.iter().map(|own| own * own).sum::<f64>());
    assert!(((energy(&bands, "a") + energy(&bands, "d")) / whole - 1.0).abs() < 1e-3);
    assert!(energy(&bands, "a4") > 0.98 * whole);
}

#[test]
fn quincunx_levels_verify() {
    generated("quincunx", &format!("{TINY} input.max_height=24")).0.check();
    let settings =
        "bank.wavelet=bior2.2 bank.levels=3 input.bits=6 input.signed=true accuracy.lossless=true";
    let (scratch, _) = generated("quincunx", &format!("{SMALL} {settings}"));
    scratch.check();
    // The first level's high band is what lies outside the diamond.
    write_grating(&scratch, [0.9, 0.85]);
    let bands = round_trip(&scratch, "icarus");
    assert!(energy(&bands, "d1") > 20.0 * (energy(&bands, "d2") + energy(&bands, "a3")));
}

#[test]
fn levels_at_a_rational_rate_sort_tones_by_their_ratio() {
    let (scratch, manifest) =
        generated("rational-2-3", "hardware.effort=0 bank.levels=5 input.bits=8");
    scratch.check();
    assert_eq!(manifest["round_trip"]["lossless"], true);
    for level in 1..=5 {
        let frequency = 0.83 * PI * (2.0f64 / 3.0).powi(level - 1);
        let tone = |n: i32| (100.0 * (frequency * f64::from(n)).sin()).round() as i64;
        scratch.write_samples("x.csv", &(0..600).map(tone).collect::<Vec<_>>());
        let bands =
            if level == 3 { round_trip(&scratch, "icarus") } else { analysed(&scratch, "model") };
        assert!(
            energy(&bands, &format!("d{level}"))
                > 0.8 * (energy(&bands, "d") + energy(&bands, "a"))
        );
    }
}

#[test]
fn a_high_band_of_several_results_keeps_the_rate() {
    let scratch = Scratch::new();
    scratch.write(
        "spec.toml",
        "[bank]\nkind = 'rational-rate'\nratio = '4/7'\ntaps = [28, 28]\nlevels = 3",
    );
    let manifest = scratch.generate("spec.toml", "hardware.effort=0 input.bits=6");
    scratch.check();
    assert!(number(&manifest["cores"][0]["clocks_per_beat"]) < 1.01);
}

#[test]
fn what_these_kinds_cannot_do_is_refused() {
    let scratch = Scratch::new();
    for (kind, setting, words) in [
        ("dual-tree", "bank.boundary=mirror", "choose none, zero or periodization"),
        ("dual-tree", "hardware.structure=lifting", "choose auto or lattice"),
        ("dual-tree", "bank.tree=full", "splits only its lowest band again"),
        ("dual-tree", "bank.taps=7", "even"),
        ("dual-tree", "hardware.samples_per_clock=2", "the most is 1"),
        ("directional", "bank.dimensions=1", "choose 2"),
        ("directional", "bank.order=10", "from 1 to 4"),
        ("quincunx", "bank.wavelet=db4", "symmetric"),
        ("quincunx", "coefficients.method=rational", "choose accurate"),
        ("rational-rate", "bank.ratio=2/3 --set bank.boundary=zero", "endless stream"),
        ("rational-rate", "bank.ratio=2/3 --set bank.levels=21", "from 1 to 20"),
    ] {
        scratch.write("spec.toml", &format!("[bank]\nkind = '{kind}'"));
        assert_mentions(&scratch.fail(2, &format!("gen spec.toml --set {setting}")), &[words]);
    }
}
