//! Wanted responses, and that of the ideal bank for a process.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Matrix, phasor};
use crate::Process;

/// What a polyphase matrix should be at one frequency.
#[derive(Clone, Debug)]
pub struct Point {
    /// In radians per beat.
    pub frequency: f64,
    /// Of its squared error.
    pub weight: f64,
    pub wanted: Matrix,
}

/// The frequencies within ±π per sample that decimation folds onto `omega` per beat, each with its
/// power density, from the strongest to the weakest.
pub(super) fn aliases(process: &Process, channels: usize, omega: f64) -> Vec<(f64, f64)> {
    let alias = |turns: usize| {
        let theta = (omega + TAU * turns as f64) / channels as f64;
        let theta = if theta > PI { theta - TAU } else { theta };
        (theta, process.spectrum(theta))
    };
    let mut aliases: Vec<_> = (0..channels).map(alias).collect();
    aliases.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.abs().total_cmp(&b.0.abs())));
    aliases
}

/// The synthesis polyphase matrix of the principal-component bank, from bands by falling variance
/// to lanes, at frequencies of equal weight. Its filters have zero phase.
pub fn principal_component_target(
    process: &Process,
    channels: usize,
    frequencies: &[f64],
) -> Vec<Point> {
    with_phase(process, channels, frequencies, &|_, _| 0.0)
}

/// Likewise, with filters that are symmetric and antisymmetric in turn, about the middle of so many
/// taps. Bands that are neighbours then stay orthogonal where a finite length smooths their edges.
pub(super) fn centred_target(
    process: &Process,
    channels: usize,
    frequencies: &[f64],
    taps: usize,
) -> Vec<Point> {
    let phase = |band: usize, theta: f64| {
        (band % 2) as f64 * FRAC_PI_2.copysign(theta) - theta * (taps - 1) as f64 / 2.0
    };
    with_phase(process, channels, frequencies, &phase)
}

fn with_phase(
    process: &Process,
    channels: usize,
    frequencies: &[f64],
    phase: &dyn Fn(usize, f64) -> f64,
) -> Vec<Point> {
    let point = |&frequency: &f64| {
        let aliases = aliases(process, channels, frequency);
        let wanted = Matrix::from_fn(channels, channels, |lane, band| {
            let theta = aliases[band].0;
            phasor(theta * lane as f64 + phase(band, theta)) / (channels as f64).sqrt()
        });
        Point { frequency, weight: 1.0 / frequencies.len() as f64, wanted }
    };
    frequencies.iter().map(point).collect()
}
