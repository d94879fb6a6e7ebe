//! Peak picking in spectra (Murugesan 2014).

use std::collections::VecDeque;

use banksmith_design::Refusal;
use banksmith_design::vector::{add_scaled, peak};

use super::{Rule, Shrink, denoise};
use crate::{Plane, Transform};

/// The baseline is the minimum over so many samples to each side.
const BASELINE_REACH: usize = 100;

/// A peak has at least this share of the best signal-to-noise ratio.
const LEAST_SHARE: f64 = 0.1;

/// A peak stands so many deviations of the noise above the valley on each side. The thesis takes
/// every local maximum, and with them the ripples that denoising leaves on a large peak's flanks.
const LEAST_RISE: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    /// The index of its sample.
    pub position: usize,
    /// Above the baseline, with the spectrum scaled to an area of 1.
    pub height: f64,
    /// Its height over the noise's deviation, which is infinite if no noise was found.
    pub snr: f64,
}

/// The peaks, from left to right, that are left by hard thresholds at 3σ and removal of the baseline.
pub fn peaks(transform: &dyn Transform, spectrum: &Plane) -> Result<Vec<Peak>, Refusal> {
    if spectrum.height > 1 {
        let cause = format!("a spectrum is one row, and the input has {}", spectrum.height);
        return Err(Refusal::new("input", cause, "give one scan at a time"));
    }
    let denoised = denoise(transform, spectrum, Rule::ThreeSigma, Shrink::Hard)?;
    let (mut heights, deviation) = (denoised.samples.values, denoised.deviation);
    // Where there is no noise, the last bits of a flat spectrum must not count as peaks.
    let rise = (LEAST_RISE * deviation).max(1e-9 * peak(&heights));
    // The maximum of the minima follows a slope, where the minima alone would lag behind it.
    let baseline = extremes(&extremes(&heights, |a, b| a <= b), |a, b| a >= b);
    add_scaled(&mut heights, -1.0, &baseline);

    let area: f64 = heights.iter().sum();
    let at = |position: usize| {
        let height = heights[position];
        Peak { position, height: height / area, snr: height / deviation }
    };
    let mut peaks: Vec<Peak> = maxima(&heights, rise).into_iter().map(at).collect();
    let best = peaks.iter().fold(0.0, |best, peak| peak.height.max(best));
    peaks.retain(|peak| peak.height > LEAST_SHARE * best);
    Ok(peaks)
}

/// For each position, the value within the baseline's reach that beats all others.
fn extremes(values: &[f64], beats: fn(f64, f64) -> bool) -> Vec<f64> {
    let (mut candidates, mut extremes) = (VecDeque::new(), Vec::new());
    for newest in 0..values.len() + BASELINE_REACH {
        if let Some(&value) = values.get(newest) {
            while candidates.back().is_some_and(|&n| beats(value, values[n])) {
                candidates.pop_back();
            }
            candidates.push_back(newest);
        }
        if candidates[0] + 2 * BASELINE_REACH < newest {
            candidates.pop_front();
        }
        if newest >= BASELINE_REACH {
            extremes.push(values[candidates[0]]);
        }
    }
    extremes
}

/// The maxima from which the values fall by more than `rise` on each side. A flat top counts at its middle.
fn maxima(values: &[f64], rise: f64) -> Vec<usize> {
    let (mut maxima, mut valley) = (Vec::new(), f64::INFINITY);
    let mut top: Option<[usize; 2]> = None;
    for (n, &value) in values.iter().enumerate() {
        match top {
            None if value > valley + rise => top = Some([n, n]),
            None => valley = valley.min(value),
            Some([first, _]) if value > values[first] => top = Some([n, n]),
            Some([first, _]) if value == values[first] => top = Some([first, n]),
            Some([first, last]) if value < values[first] - rise => {
                maxima.push(first.midpoint(last));
                (top, valley) = (None, value);
            }
            Some(_) => {}
        }
    }
    maxima
}
