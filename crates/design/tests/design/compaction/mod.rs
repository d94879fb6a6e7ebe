//! Compaction filters against Kıraç (1999), whose tables and examples the tests name.

mod analytical;
mod banks;
mod bounds;
mod completion;
mod multistage;
mod process;
mod programme;
mod window;

use banksmith_design::Process;
use banksmith_design::compaction::filter::{Factors, Product};
use banksmith_design::paraunitary::Paraunitary;
use rand::Rng;

use crate::common::{distance, noise};

fn ar1(rho: f64) -> Process {
    Process::autoregressive(&[1.0, -rho]).unwrap()
}

/// The process whose autocorrelation is 1, ρ, 0, 0, …
fn ma1(rho: f64) -> Process {
    let [sum, difference] = [1.0 + 2.0 * rho, 1.0 - 2.0 * rho].map(f64::sqrt);
    Process::moving_average(&[(sum + difference) / 2.0, (sum - difference) / 2.0]).unwrap()
}

/// The process of Tkacenko and Vaidyanathan (2006), with peaks at 0.2π and 0.9π.
fn ar4() -> Process {
    let denominator = [1.0, 0.16056548782685542, -0.821927905939069, 0.25747822175380736, 0.585225];
    Process::autoregressive(&denominator).unwrap()
}

fn white() -> Process {
    Process::moving_average(&[3.0]).unwrap()
}

fn ecg() -> Process {
    let lines = include_str!("../../../../../examples/signals/ecg.csv").lines();
    Process::of_signal(&lines.map(|line| line.parse().unwrap()).collect::<Vec<_>>(), 32).unwrap()
}

/// Four fifths of the power at 0.3 radians, and the rest at 1.9.
fn tones() -> Process {
    let sample = |n| (0.3 * f64::from(n)).sin() + 0.5 * (1.9 * f64::from(n)).sin();
    Process::of_signal(&(0..2000).map(sample).collect::<Vec<_>>(), 32).unwrap()
}

fn random_process(rng: &mut impl Rng) -> Process {
    Process::moving_average(&noise(rng, 12)).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[track_caller]
fn assert_all_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(distance(found, expected) <= tolerance, "{found:?} is not {expected:?}");
}

/// That the product's filter exists, and is orthonormal to its shifts.
#[track_caller]
fn assert_valid(product: &Product, channels: usize) {
    let shifts: Vec<f64> = product.0.iter().step_by(channels).copied().collect();
    assert_all_near(&shifts, &[1.0], 1e-12);
    assert_all_near(&Product::of_filter(Factors::of(product).minimum_phase()).0, &product.0, 1e-10);
}

/// The bands' variances over the signal's, from the taps.
fn gains(process: &Process, cascade: &Paraunitary) -> Vec<f64> {
    cascade.filters().iter().map(|taps| process.variance_after(taps) / process.variance()).collect()
}

fn coding_gain(process: &Process, cascade: &Paraunitary) -> f64 {
    gains(process, cascade).iter().product::<f64>().powf(-1.0 / cascade.channels() as f64)
}

fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}
