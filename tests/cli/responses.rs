//! Filters as an example's Verilog shows them.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::{BINARY, Scratch, in_project, outcome};

pub const HEIGHT: i64 = 32767;

pub fn example(name: &str) -> (Scratch, Value) {
    example_with(name, &[])
}

/// The same with `key=value` settings.
pub fn example_with(name: &str, settings: &[&str]) -> (Scratch, Value) {
    let (scratch, spec) = (Scratch::new(), in_project(&format!("examples/{name}.toml")));
    let settings = ["hardware.effort=0"].iter().chain(settings).flat_map(|own| ["--set", own]);
    let flags = ["-o", "out"].into_iter().chain(settings);
    let run = outcome(scratch.command(BINARY).arg("gen").arg(spec).args(flags));
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    scratch.check();
    let manifest = scratch.json("out/manifest.json");
    assert!(manifest["cores"].as_array().unwrap().iter().all(|core| core["multipliers"] == 0));
    (scratch, manifest)
}

/// The columns that the analysis core gives for some samples.
pub fn columns(scratch: &Scratch, samples: &[i64], engine: &str) -> Vec<Vec<f64>> {
    scratch.write_samples("in.csv", samples);
    scratch.succeed(&format!("sim out in.csv -o out.csv --engine {engine}"));
    let width = scratch.read("out.csv").lines().last().unwrap().split(',').count();
    let numbers = scratch.numbers("out.csv");
    (0..width).map(|column| numbers[column..].iter().step_by(width).copied().collect()).collect()
}

/// Each output's taps, from an impulse on each lane of the Verilog.
pub fn filters(scratch: &Scratch, lanes: usize, beats: usize) -> Vec<Vec<f64>> {
    let mut samples = vec![0; lanes * lanes * beats + lanes];
    (0..lanes).for_each(|lane| samples[lanes * (lane * beats + 1) + lane] = HEIGHT);
    let taps = |column: Vec<f64>| {
        let tap = |n: usize| column[(lanes - 1 - n % lanes) * beats + 1 + n / lanes] - column[0];
        (0..lanes * beats).map(|n| tap(n) / HEIGHT as f64).collect()
    };
    columns(scratch, &samples, "icarus").into_iter().map(taps).collect()
}

/// At a frequency in cycles per sample.
pub fn gain(real: &[f64], imaginary: &[f64], frequency: f64) -> f64 {
    let term = |(re, im): (f64, f64), (n, a): (usize, &f64)| {
        let ((sin, cos), b) =
            ((TAU * frequency * n as f64).sin_cos(), imaginary.get(n).unwrap_or(&0.0));
        (re + a * cos + b * sin, im + b * cos - a * sin)
    };
    let (re, im) = real.iter().enumerate().fold((0.0, 0.0), term);
    re.hypot(im)
}

pub fn attenuation_db(
    [real, imaginary]: [&[f64]; 2],
    centre: f64,
    stopband: impl Iterator<Item = f64>,
) -> f64 {
    let highest = stopband.map(|frequency| gain(real, imaginary, frequency)).fold(0.0, f64::max);
    20.0 * (gain(real, imaginary, centre) / highest).log10()
}

pub fn centres(manifest: &Value) -> Vec<f64> {
    manifest["bands"]
        .as_array()
        .unwrap()
        .iter()
        .map(|band| band["centre_frequency"].as_f64().unwrap())
        .collect()
}
