//! Prototypes of modulated banks, measured by plain algebra.

mod channeliser;
mod cosine;
mod refusals;

use std::f64::consts::PI;

use banksmith_design::modulated::prototype::Request;

fn request(channels: usize, stopband_db: f64, rolloff: f64) -> Request {
    Request { channels, stopband_db, rolloff, taps: None }
}

fn decibels_down(gain: f64) -> f64 {
    -20.0 * gain.log10()
}

/// Also checks the symmetry that it relies on.
fn attenuation_db(taps: &[f64], edge: f64) -> f64 {
    assert!(taps.iter().eq(taps.iter().rev()));
    let centre = (taps.len() - 1) as f64 / 2.0;
    let gain = |omega: f64| {
        let terms =
            taps.iter().enumerate().map(|(n, tap)| tap * (omega * (n as f64 - centre)).cos());
        terms.sum::<f64>().abs()
    };
    let steps = 24 * taps.len();
    let gains = (0..=steps).map(|step| gain(edge + (PI - edge) * step as f64 / steps as f64));
    decibels_down(gains.fold(0.0, f64::max) / gain(0.0))
}

/// `Σ a[n + lag] b[n]`.
fn correlation(a: &[f64], b: &[f64], lag: usize) -> f64 {
    a[lag..].iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Kaiser's estimate (1974) for a windowed filter that is 3 dB down at `π / period`. Its cutoff, 6 dB
/// down, lies about a ninth of the transition above that.
fn kaiser_length(request: &Request, period: usize) -> f64 {
    let transition = request.rolloff * PI / period as f64 / (0.5 + 1.0 / 9.0);
    (request.stopband_db - 7.95) / (2.285 * transition) + 1.0
}
