//! The cyclic bank and the local cosine transform, judged by what their cores do.

use std::f64::consts::{FRAC_PI_4, PI};

use banksmith_design::vector::dot;

use crate::responses::{HEIGHT, columns, example_with};
use crate::support::{Scratch, assert_mentions, largest_difference, noise};

/// These examples are generated and verified here.
pub const EXAMPLES: [&str; 2] = ["cyclic-symmetric", "local-cosine"];

/// The largest error of the signal that comes back from a file of its bands.
fn round_trip_error(scratch: &Scratch, bands: &str, samples: &[i64]) -> f64 {
    scratch.succeed(&format!("sim out {bands} -o back.csv --inverse"));
    let wanted: Vec<f64> = samples.iter().map(|&sample| sample as f64).collect();
    largest_difference(&scratch.numbers("back.csv")[..samples.len()], &wanted)
}

fn frames_are_split_orthogonally_and_symmetrically(length: usize) {
    let (scratch, manifest) = example_with("cyclic-symmetric", &[&format!("bank.length={length}")]);
    assert_eq!(manifest["bands"][3]["fields"][3][0], "d1_3");
    // Frame n holds an impulse at its sample n.
    let impulse = |n: usize| if n.is_multiple_of(length + 1) { HEIGHT } else { 0 };
    let impulses: Vec<i64> = (0..length * length).map(impulse).collect();
    scratch.write_samples("in.csv", &impulses);
    scratch.succeed("sim out in.csv -o bands.npz --engine icarus");
    let (arrays, mut rows) = (scratch.arrays("bands.npz"), Vec::new());
    for (name, level, sign) in [("a3", 3, 1.0), ("d3", 3, -1.0), ("d2", 2, -1.0), ("d1", 1, -1.0)] {
        let count = length >> level;
        let row = |m: usize| -> Vec<f64> {
            arrays[name][m..].iter().step_by(count).map(|word| word / HEIGHT as f64).collect()
        };
        for m in 0..count {
            let mirrored: Vec<f64> =
                row(count - 1 - m).iter().rev().map(|tap| sign * tap).collect();
            assert!(largest_difference(&row(m), &mirrored) < 1e-4, "{name}");
            rows.push(row(m));
        }
    }
    for (a, b) in (0..length).flat_map(|a| (0..length).map(move |b| (a, b))) {
        assert!((dot(&rows[a], &rows[b]) - f64::from(a == b)).abs() < 2e-4);
    }
    let analysis = scratch.analyze("out");
    for key in ["orthogonality_error", "symmetry_error"] {
        assert!(analysis[key].as_f64().unwrap() < 1e-4, "{key}");
        assert!(analysis["ideal"][key].as_f64().unwrap() < 1e-13, "{key}");
    }
    let bound = manifest["round_trip"]["max_error"].as_f64().unwrap();
    assert!(round_trip_error(&scratch, "bands.npz", &impulses) <= bound);
}

fn blocks_are_cosines_under_a_bell_and_come_back(block: usize) {
    let (scratch, manifest) = example_with("local-cosine", &[&format!("bank.channels={block}")]);
    let (samples, size) = (noise(10 * block, 16), block as f64);
    let bell = |x: f64| (FRAC_PI_4 * (1.0 + (PI * x).sin())).sin();
    for (band, results) in columns(&scratch, &samples, "icarus").iter().enumerate() {
        let term = |n: usize| {
            let x = (n as f64 + 0.5) / size - 0.5;
            samples[4 * block + n] as f64 * bell(x) * (PI * (band as f64 + 0.5) * x).cos()
        };
        let wanted = (0..2 * block).map(term).sum::<f64>() * (2.0 / size).sqrt();
        assert!((results[5] - wanted).abs() <= 1.0, "band {band}");
    }
    let bound = manifest["round_trip"]["max_error"].as_f64().unwrap();
    assert!(bound < 8.0 && round_trip_error(&scratch, "out.csv", &samples) <= bound);
}

#[test]
fn the_examples_hold_on_short_blocks() {
    frames_are_split_orthogonally_and_symmetrically(8);
    blocks_are_cosines_under_a_bell_and_come_back(4);
}

#[test]
#[ignore = "takes a minute; `make sweep` runs it"]
fn the_examples_hold_at_their_own_sizes() {
    frames_are_split_orthogonally_and_symmetrically(32);
    blocks_are_cosines_under_a_bell_and_come_back(16);
}

#[test]
fn what_cannot_be_built_is_explained() {
    let scratch = Scratch::new();
    scratch.write("cyclic.toml", "[bank]\nkind = 'cyclic'\nlength = 12\n");
    scratch.write("local.toml", "[bank]\nkind = 'local-cosine'\nchannels = 4\n");
    for (spec, setting, part) in [
        ("cyclic", "bank.length=128", "at most 64 samples"),
        ("cyclic", "bank.length=7", "an even number"),
        ("cyclic", "bank.levels=3", "use a length of 16"),
        ("cyclic", "bank.wavelet=bior2.2", "not orthogonal"),
        ("cyclic", "bank.boundary=mirror", "whose frames are its blocks"),
        ("local", "bank.channels=5", "use 6 channels"),
        ("local", "hardware.structure=lifting", "fast transform"),
    ] {
        assert_mentions(&scratch.fail(2, &format!("gen {spec}.toml --set {setting}")), &[part]);
    }
}
