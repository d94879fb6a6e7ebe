//! A prototype with no more digits than its stopband needs.

use super::Modulation;
use crate::measures::attenuation_db;
use crate::shorten::few_digits;

/// Each try shrinks the tolerance by 2^(1/8).
const TRIES: i32 = 160;

/// How much worse than the stopband's gain short taps may make the worst case of a round trip.
const SLACK: f64 = 3.0;

/// That of an oversampled bank, as a share of full scale. Each phase of the window returns its own
/// samples, and their echoes whole beats away.
fn round_trip_error(taps: &[f64], channels: usize) -> f64 {
    let (step, energy) = (channels / 2, taps.iter().map(|tap| tap * tap).sum::<f64>());
    let phase = |first: usize| {
        let own: Vec<f64> = taps[first..].iter().step_by(step).copied().collect();
        let echo = |lag: usize| {
            own.iter().zip(&own[lag..]).map(|(a, b)| a * b).sum::<f64>() * step as f64 / energy
        };
        (echo(0) - 1.0).abs()
            + 2.0 * (2..own.len()).step_by(2).map(|lag| echo(lag).abs()).sum::<f64>()
    };
    (0..step).map(phase).fold(0.0, f64::max)
}

/// Symmetric taps that sum to 1 exactly, keep so many decibels from `edge` cycles per sample on, and
/// reconstruct if the bank is oversampled. The prototype must do the same with some to spare, or it
/// stays as it is.
pub fn shortened(prototype: &[f64], modulation: Modulation, edge: f64, decibels: f64) -> Vec<f64> {
    let (length, leak) = (prototype.len(), libm::exp10(-decibels / 20.0));
    // Coarser taps might keep the stopband by luck, but not the passband.
    let coarsest = leak / (4.0 * length as f64).sqrt();
    let attempt = |step: i32| {
        let tolerance = coarsest * libm::exp2(-f64::from(step) / 8.0);
        let mut taps: Vec<f64> = prototype.iter().map(|&tap| few_digits(tap, tolerance)).collect();
        let missing = 1.0 - taps.iter().sum::<f64>();
        [length / 2, (length - 1) / 2].into_iter().for_each(|middle| taps[middle] += missing / 2.0);
        taps
    };
    let keeps = |taps: &Vec<f64>| {
        (modulation.frames() == 1 || round_trip_error(taps, modulation.channels()) <= SLACK * leak)
            && attenuation_db([taps, &[]], 0.0, edge) >= decibels
    };
    (0..TRIES).map(attempt).find(keeps).unwrap_or_else(|| prototype.to_vec())
}
