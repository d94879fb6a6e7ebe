//! A prototype with no more digits than its stopband needs.

use crate::measures::attenuation_db;
use crate::shorten::few_digits;

/// Each try shrinks the tolerance by 2^(1/8).
const TRIES: i32 = 160;

/// Symmetric taps that sum to 1 exactly, and keep so many decibels from `edge` cycles per sample on.
/// The prototype must do the same with some to spare, or it stays as it is.
pub fn shortened(prototype: &[f64], edge: f64, decibels: f64) -> Vec<f64> {
    let length = prototype.len();
    // Coarser taps might keep the stopband by luck, but not the reconstruction.
    let coarsest = libm::exp10(-decibels / 20.0) / (4.0 * length as f64).sqrt();
    let attempt = |step: i32| {
        let tolerance = coarsest * libm::exp2(-f64::from(step) / 8.0);
        let mut taps: Vec<f64> = prototype.iter().map(|&tap| few_digits(tap, tolerance)).collect();
        let missing = 1.0 - taps.iter().sum::<f64>();
        [length / 2, (length - 1) / 2].into_iter().for_each(|middle| taps[middle] += missing / 2.0);
        taps
    };
    let keeps = |taps: &Vec<f64>| attenuation_db([taps, &[]], 0.0, edge) >= decibels;
    (0..TRIES).map(attempt).find(keeps).unwrap_or_else(|| prototype.to_vec())
}
