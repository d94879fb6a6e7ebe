//! The cyclic bank and the local cosine transform, judged by what their cores do.

use std::f64::consts::{FRAC_PI_4, PI};

use banksmith_design::vector::dot;

use crate::responses::{HEIGHT, columns, example};
use crate::support::{Scratch, assert_mentions, largest_difference, noise};

/// These examples are generated and verified here.
pub const EXAMPLES: [&str; 2] = ["cyclic-symmetric", "local-cosine"];

/// The largest error of the signal that comes back from a file of its bands.
fn round_trip_error(scratch: &Scratch, bands: &str, samples: &[i64]) -> f64 {
    scratch.succeed(&format!("sim out {bands} -o back.csv --inverse"));
    let wanted: Vec<f64> = samples.iter().map(|&sample| sample as f64).collect();
    largest_difference(&scratch.numbers("back.csv")[..samples.len()], &wanted)
}

#[test]
fn frames_of_32_are_split_orthogonally_and_symmetrically() {
    let (scratch, manifest) = example("cyclic-symmetric");
    assert_eq!(manifest["bands"][3]["fields"][15][0], "d1_15");
    // Frame n holds an impulse at its sample n.
    let impulses: Vec<i64> = (0..32 * 32).map(|n| if n % 33 == 0 { HEIGHT } else { 0 }).collect();
    scratch.write_samples("in.csv", &impulses);
    scratch.succeed("sim out in.csv -o bands.npz");
    let (arrays, mut rows) = (scratch.arrays("bands.npz"), Vec::new());
    for (name, count, sign) in [("a3", 4, 1.0), ("d3", 4, -1.0), ("d2", 8, -1.0), ("d1", 16, -1.0)]
    {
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
    for (a, b) in (0..32).flat_map(|a| (0..32).map(move |b| (a, b))) {
        assert!((dot(&rows[a], &rows[b]) - f64::from(a == b)).abs() < 2e-4);
    }
    // Away from the frame's ends, each result's own filter is antisymmetric about its pair of samples.
    assert!((0..8).all(|n| (rows[24][16 - n] + rows[24][17 + n]).abs() < 1e-3));

    let analysis = scratch.analyze("out");
    for key in ["orthogonality_error", "symmetry_error"] {
        assert!(analysis[key].as_f64().unwrap() < 1e-4, "{key}");
        assert!(analysis["ideal"][key].as_f64().unwrap() < 1e-13, "{key}");
    }
    let bound = manifest["round_trip"]["max_error"].as_f64().unwrap();
    assert!(round_trip_error(&scratch, "bands.npz", &impulses) <= bound);
}

#[test]
fn blocks_of_16_are_cosines_under_a_bell_and_come_back() {
    let (scratch, manifest) = example("local-cosine");
    let samples = noise(160, 16);
    let bell = |x: f64| (FRAC_PI_4 * (1.0 + (PI * x).sin())).sin();
    for (band, results) in columns(&scratch, &samples, "model").iter().enumerate() {
        let term = |n: usize| {
            let x = (n as f64 - 7.5) / 16.0;
            samples[64 + n] as f64 * bell(x) * (PI * (band as f64 + 0.5) * x).cos()
        };
        let wanted = (0..32).map(term).sum::<f64>() / 8f64.sqrt();
        assert!((results[5] - wanted).abs() <= 1.0, "band {band}");
    }
    let bound = manifest["round_trip"]["max_error"].as_f64().unwrap();
    assert!(bound < 8.0 && round_trip_error(&scratch, "out.csv", &samples) <= bound);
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
