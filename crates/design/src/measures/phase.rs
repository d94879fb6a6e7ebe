//! How near a filter is to linear phase (Murugesan 2014).

use std::f64::consts::FRAC_PI_2;

use banksmith_math::Rational;

use super::sequence::{energy, trimmed};
use super::spectrum::response;

/// The grid that gives the published errors, which lie up to 0.4% from the integrals.
const PASSBAND_SAMPLES: usize = 256;

/// How a filter relates to its time reverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    Symmetric,
    Antisymmetric,
    Neither,
}

/// The group delay between DC and π/2, in samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GroupDelay {
    /// Its mean, which includes any leading zeros.
    pub mean: f64,
    /// Half its mean distance from that.
    pub error: f64,
}

/// The exact symmetry of the taps.
pub fn symmetry(taps: &[Rational]) -> Symmetry {
    let taps = trimmed(taps);
    let mirrored = || taps.iter().zip(taps.iter().rev());
    if mirrored().all(|(a, b)| a == b) {
        Symmetry::Symmetric
    } else if mirrored().all(|(a, b)| *a == -b) {
        Symmetry::Antisymmetric
    } else {
        Symmetry::Neither
    }
}

/// The summed squared differences between the first half of the taps and their mirror images, at
/// unit energy.
pub fn asymmetry(low: &[f64]) -> f64 {
    let low = trimmed(low);
    let differences = low.iter().zip(low.iter().rev()).take(low.len() / 2).map(|(a, b)| a - b);
    differences.fold(0.0, |sum, difference| sum + difference * difference) / energy(low)
}

/// The group delay in the passband.
pub fn group_delay(low: &[f64]) -> GroupDelay {
    let ramped: Vec<f64> = low.iter().enumerate().map(|(n, tap)| n as f64 * tap).collect();
    let delay = |sample| {
        let omega = FRAC_PI_2 * sample as f64 / PASSBAND_SAMPLES as f64;
        (response(&ramped, omega) / response(low, omega)).re
    };
    let delays: Vec<f64> = (0..PASSBAND_SAMPLES).map(delay).collect();
    let mean = delays.iter().sum::<f64>() / PASSBAND_SAMPLES as f64;
    let distance: f64 = delays.iter().map(|delay| (delay - mean).abs()).sum();
    GroupDelay { mean, error: distance / PASSBAND_SAMPLES as f64 / 2.0 }
}
