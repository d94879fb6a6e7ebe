//! Samples of a process, from which the statistics of any transform's bands can be estimated.

use std::f64::consts::TAU;

use banksmith_design::Process;
use banksmith_design::vector::dot;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::prediction::{Predictor, predictors};

/// The fewest and the most lags that are matched. Between them, twice those that define the process.
const LAGS: [usize; 2] = [128, 1024];

/// Predictors end where all later reflection coefficients are smaller.
const NEGLIGIBLE: f64 = 1e-5;

/// Gaussian samples of unit variance, row by row, with the process's autocorrelation along each axis.
/// They are stationary from the first one on.
pub fn realisation(process: &Process, [width, height]: [usize; 2], seed: u64) -> Vec<f64> {
    let predictors = model(process);
    let mut samples = white(width * height, seed);
    for row in samples.chunks_mut(width.max(1)) {
        correlate(row, &predictors);
    }
    if height > 1 {
        for first in 0..width {
            let mut column: Vec<f64> = samples[first..].iter().step_by(width).copied().collect();
            correlate(&mut column, &predictors);
            for (row, sample) in column.into_iter().enumerate() {
                samples[first + row * width] = sample;
            }
        }
    }
    samples
}

/// The predictors of rising order, for the process at unit variance.
fn model(process: &Process) -> Vec<Predictor> {
    let mut lags = process.lags((2 * process.known_lags().len()).clamp(LAGS[0], LAGS[1]));
    lags.iter_mut().for_each(|lag| *lag /= process.variance());
    let mut found = predictors(&lags).expect("a process has a definite autocorrelation");
    let matters = |it: &Predictor| it.taps.last().is_some_and(|last| last.abs() > NEGLIGIBLE);
    found.truncate(found.iter().rposition(matters).unwrap_or(0) + 1);
    found
}

/// By the method of Box and Muller (1958).
fn white(count: usize, seed: u64) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut samples = Vec::with_capacity(count + 1);
    while samples.len() < count {
        let radius = (-2.0 * libm::log(1.0 - random.random::<f64>())).sqrt();
        let (sin, cos) = libm::sincos(TAU * random.random::<f64>());
        samples.push(radius * cos);
        samples.push(radius * sin);
    }
    samples.truncate(count);
    samples
}

/// Takes each white sample as the error of a prediction from as many as there are behind it. Going
/// backwards puts those in the order of the taps, and no autocorrelation can tell.
fn correlate(line: &mut [f64], predictors: &[Predictor]) {
    for (known, n) in (0..line.len()).rev().enumerate() {
        let Predictor { taps, error_variance } = &predictors[known.min(predictors.len() - 1)];
        line[n] = error_variance.sqrt() * line[n] + dot(taps, &line[n + 1..]);
    }
}
