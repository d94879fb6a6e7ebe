//! The coding gain of a tree of banks that need not be orthogonal (Katto and Yasuda 1991).

use banksmith_math::convolve;

use super::sequence::{at, autocorrelation, peak, scaled};

/// The correlation of neighbouring samples in the customary model of an image's rows.
const CORRELATION: f64 = 0.95;

/// The lags over which the model's correlation falls below the precision of a double.
const LAGS: usize = 720;

/// Deeper levels weigh too little to show in a double.
const MOST_LEVELS: usize = 60;

/// The gain over quantising the samples themselves, for a first-order Markov source of correlation
/// 0.95, when the first band is split again at each level. The round trip's gain does not matter.
pub fn coding_gain_db(analysis: &[Vec<f64>], synthesis: &[Vec<f64>], levels: usize) -> f64 {
    let channels = analysis.len();
    if channels < 2 || synthesis.len() != channels {
        return f64::NAN;
    }
    let source = std::iter::successors(Some(1.0), |value| Some(value * CORRELATION)).take(LAGS);
    // A band's noise gain is the variance that its synthesis filters give to white noise.
    let [signal, noise] = [(analysis, source.collect()), (synthesis, vec![1.0])]
        .map(|(filters, input)| mean_log_variance(filters, input, levels));
    let passes: f64 = rates(channels, levels).sum();
    20.0 * passes * libm::log10(round_trip_gain(analysis, synthesis)) - 10.0 * (signal + noise)
}

/// The share of the samples that enters each level.
fn rates(channels: usize, levels: usize) -> impl Iterator<Item = f64> {
    let rates = std::iter::successors(Some(1.0), move |rate| Some(rate / channels as f64));
    rates.take(levels.min(MOST_LEVELS)).take_while(|&rate| rate > f64::EPSILON)
}

/// The mean over all of the tree's outputs of log10 of their variance. Following the input's
/// autocorrelation down the tree avoids equivalent filters, whose length doubles with each level.
fn mean_log_variance(filters: &[Vec<f64>], mut input: Vec<f64>, levels: usize) -> f64 {
    let channels = filters.len();
    let filters: Vec<Vec<f64>> = filters.iter().map(|taps| autocorrelation(taps)).collect();
    let mut mean = 0.0;
    for rate in rates(channels, levels) {
        let log_gains = filters.iter().map(|filter| libm::log10(filtered(&input, filter, 0)));
        mean += rate * log_gains.sum::<f64>() / channels as f64;
        let lags = (0..input.len() + filters[0].len()).step_by(channels);
        let low: Vec<f64> = lags.map(|lag| filtered(&input, &filters[0], lag)).collect();
        input = scaled(&low, 1.0 / low[0]);
    }
    mean
}

/// A filter's output autocorrelation at one lag, from its own and its input's.
fn filtered(input: &[f64], filter: &[f64], lag: usize) -> f64 {
    let term = |(shift, weight): (usize, &f64)| {
        let mirrored = if shift == 0 { 0.0 } else { at(input, lag + shift) };
        weight * (at(input, lag.abs_diff(shift)) + mirrored)
    };
    filter.iter().enumerate().map(term).sum()
}

fn round_trip_gain(analysis: &[Vec<f64>], synthesis: &[Vec<f64>]) -> f64 {
    let mut total = Vec::new();
    for (analysis, synthesis) in analysis.iter().zip(synthesis) {
        let band = convolve::<f64>(analysis, synthesis);
        total = (0..band.len().max(total.len())).map(|n| at(&total, n) + at(&band, n)).collect();
    }
    peak(&total) / analysis.len() as f64
}
