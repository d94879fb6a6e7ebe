//! The tests of the crate, in one binary.

mod colouring;
mod dither;
mod prediction;
mod quantisers;

use banksmith_design::Process;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

#[track_caller]
fn assert_all_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {expected:?} ± {tolerance}");
}

fn ar1(correlation: f64) -> Process {
    Process::autoregressive(&[1.0, -correlation]).unwrap()
}

fn white(count: usize, seed: u64) -> Vec<f64> {
    banksmith_coding::realisation(&ar1(0.0), [count, 1], seed)
}

/// The filter whose response is this one's, half a turn on.
fn alternated(taps: &[f64]) -> Vec<f64> {
    taps.iter().zip([1.0, -1.0].iter().cycle()).map(|(tap, sign)| tap * sign).collect()
}
