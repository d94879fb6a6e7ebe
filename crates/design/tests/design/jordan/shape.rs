//! What the tests measure of a filter's response.

use std::f64::consts::PI;

const POINTS: usize = 512;

/// The magnitude from 0 to π, in dB below its peak.
fn losses(taps: &[f64]) -> Vec<f64> {
    let power = |point: usize| {
        let (sin, cos) = (PI * point as f64 / POINTS as f64).sin_cos();
        let turn = |(x, y): (f64, f64), tap: &f64| (x * cos - y * sin + tap, x * sin + y * cos);
        let (x, y) = taps.iter().fold((0.0, 0.0), turn);
        x * x + y * y
    };
    let powers: Vec<f64> = (0..=POINTS).map(power).collect();
    let peak = powers.iter().copied().fold(0.0, f64::max);
    powers.iter().map(|power| 10.0 * (peak / power).log10()).collect()
}

/// The frequency of the peak, over π.
pub fn peak(taps: &[f64]) -> f64 {
    losses(taps).iter().position(|&loss| loss == 0.0).unwrap() as f64 / POINTS as f64
}

/// How far the highest side lobe is below the peak, in dB. The main lobe ends at the first dips
/// that are deeper than 6 dB.
pub fn side_lobe(taps: &[f64]) -> f64 {
    let losses = losses(taps);
    let (below, above) = losses.split_at(losses.iter().position(|&loss| loss == 0.0).unwrap());
    let beyond_dip = |side: Vec<f64>| {
        let dip = side.windows(2).position(|pair| pair[0] > 6.0 && pair[1] < pair[0]);
        side[dip.unwrap_or(side.len())..].iter().copied().fold(f64::INFINITY, f64::min)
    };
    beyond_dip(below.iter().rev().copied().collect()).min(beyond_dip(above.to_vec()))
}

/// The least loss in dB from the centres of the neighbouring bands outwards.
pub fn attenuation(taps: &[f64], band: usize, channels: usize) -> f64 {
    let is_stopped = |point: usize| {
        ((point * channels) as f64 / POINTS as f64 - (band as f64 + 0.5)).abs() >= 1.0
    };
    let stopped = losses(taps).into_iter().enumerate().filter(|&(point, _)| is_stopped(point));
    stopped.map(|(_, loss)| loss).fold(f64::INFINITY, f64::min)
}
