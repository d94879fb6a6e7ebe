//! Denoising by thresholds (Donoho and Johnstone 1994, 1995).

use banksmith_design::Refusal;

use super::{check_input, groups, magnitudes, noise_deviation};
use crate::{Plane, Transform};

/// How a threshold follows from σ, the deviation of a band's noise, or of each part's if it is complex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The least of Stein's unbiased estimate of the error of [`Shrink::Soft`]. It is too low for
    /// [`Shrink::Hard`].
    Sure,
    /// 3σ (Murugesan 2014).
    ThreeSigma,
    /// σ √(2 ln N), which the noise in all N coefficients is likely to stay under.
    Universal,
}

/// What happens to a magnitude above the threshold. The others become zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shrink {
    /// It stays.
    Hard,
    /// It loses the threshold.
    Soft,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Denoised {
    pub samples: Plane,
    /// That of the noise, as estimated, in steps of the input.
    pub deviation: f64,
    /// As [`thresholds`] gives them.
    pub thresholds: Vec<f64>,
}

/// Estimates the noise, and shrinks the detail bands by it.
pub fn denoise(
    transform: &dyn Transform,
    samples: &Plane,
    rule: Rule,
    how: Shrink,
) -> Result<Denoised, Refusal> {
    check_input(transform, samples)?;
    if transform.bands().iter().all(|band| band.is_lowest) {
        let cause = "the transform has no detail band to shrink";
        return Err(Refusal::new("levels", cause, "use at least 1 level"));
    }
    let mut bands = transform.analyse(samples);
    let deviation = noise_deviation(transform, &bands);
    let thresholds = thresholds(transform, &bands, deviation, rule);
    shrink(transform, &mut bands, &thresholds, how);
    Ok(Denoised { samples: transform.synthesise(&bands, samples.size()), deviation, thresholds })
}

/// A threshold for each band, in its own units, against white noise of this deviation in the samples.
/// The lowest band has 0, and the two parts of a complex band share the one for their magnitude.
pub fn thresholds(
    transform: &dyn Transform,
    bands: &[Plane],
    deviation: f64,
    rule: Rule,
) -> Vec<f64> {
    let known = transform.bands();
    let count = bands.iter().map(|band| band.values.len()).sum();
    let mut thresholds = vec![0.0; known.len()];
    for group in groups(transform) {
        if group.iter().any(|&index| known[index].is_lowest) {
            continue;
        }
        let sigma = deviation * noise_gain(transform, &group);
        let threshold = match rule {
            Rule::Sure => least_risk(magnitudes(bands, &group, |_| 1.0), group.len(), sigma),
            Rule::ThreeSigma => 3.0 * sigma,
            Rule::Universal => universal(count) * sigma,
        };
        group.iter().for_each(|&index| thresholds[index] = threshold);
    }
    thresholds
}

/// The root mean square over a group's parts.
pub(super) fn noise_gain(transform: &dyn Transform, group: &[usize]) -> f64 {
    let gains = group.iter().map(|&index| transform.bands()[index].noise_gain);
    (gains.map(|gain| gain * gain).sum::<f64>() / group.len() as f64).sqrt()
}

fn universal(count: usize) -> f64 {
    (2.0 * libm::log(count.max(1) as f64)).sqrt()
}

/// The soft threshold of least estimated risk, for values of so many real parts.
///
/// But for a constant, a magnitude r adds r² to the risk if the threshold t removes it, and otherwise
/// t² + 2σ² (parts - (parts - 1) t / r). The magnitudes themselves are the candidates.
fn least_risk(mut magnitudes: Vec<f64>, parts: usize, sigma: f64) -> f64 {
    magnitudes.sort_unstable_by(f64::total_cmp);
    let (parts, penalty) = (parts as f64, 2.0 * sigma * sigma);
    let mut removed = vec![0.0];
    for (n, magnitude) in magnitudes.iter().enumerate() {
        removed.push(removed[n] + magnitude * magnitude);
    }
    let (mut least, mut best, mut reciprocals) = (f64::INFINITY, 0.0, 0.0);
    for (kept, removed) in removed.iter().rev().enumerate() {
        let t = magnitudes.iter().nth_back(kept).copied().unwrap_or(0.0);
        let kept = kept as f64;
        let divergence = kept * parts - (parts - 1.0) * t * reciprocals;
        let risk = removed + kept * t * t + penalty * divergence;
        if risk <= least {
            (least, best) = (risk, t);
        }
        if t == 0.0 {
            break;
        }
        reciprocals += 1.0 / t;
    }
    best
}

/// Applies each band's threshold. A complex band keeps its phases, and takes its real part's threshold.
pub fn shrink(transform: &dyn Transform, bands: &mut [Plane], thresholds: &[f64], how: Shrink) {
    for group in groups(transform) {
        let threshold = thresholds.get(group[0]).map_or(0.0, |threshold| threshold.max(0.0));
        let magnitudes = magnitudes(bands, &group, |_| 1.0);
        for index in group {
            let Some(band) = bands.get_mut(index) else { continue };
            for (value, &magnitude) in band.values.iter_mut().zip(&magnitudes) {
                if magnitude <= threshold {
                    *value = 0.0;
                } else if how == Shrink::Soft {
                    *value -= threshold * (*value / magnitude);
                }
            }
        }
    }
}
