//! The figures of one filter alone.

use banksmith_design::Fir;
use banksmith_design::measures::gains;
use banksmith_graph::ExactResponse;
use banksmith_math::to_f64s;
use num_rational::BigRational;
use serde::Serialize;

use super::Taps;

/// Frequencies for each tap, which find a lobe's peak to a few hundredths of a decibel.
const OVERSAMPLING: usize = 16;

/// A lobe of the ideal response that stays this far below the largest gain is stopband.
const STOPBAND_SHARE: f64 = 0.3;

/// Taps that were computed in doubles differ from their mirror images by this share of the largest.
const ROUNDING: f64 = 1e-12;

#[derive(Serialize)]
pub struct FilterMerits {
    pub filters: Taps,
    pub dc_gain: f64,
    pub peak_gain: f64,
    /// Below the largest gain; none if the ideal response has no low lobe.
    pub stopband_db: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ripple_db: Option<f64>,
    /// The largest distance from the ideal response, relative to the largest gain.
    pub response_error_db: f64,
    pub linear_phase: bool,
    /// In samples of the filter's own rate, if the phase is linear.
    pub group_delay: Option<f64>,
}

/// The taps of a core with these responses.
pub fn realised(fir: &Fir, responses: Vec<ExactResponse>) -> Vec<BigRational> {
    let mut taps = vec![BigRational::default(); fir.taps().len()];
    for (result, row) in responses.into_iter().enumerate() {
        for (sample, entry) in row.into_iter().enumerate() {
            for (delay, tap) in entry.into_iter().enumerate() {
                let Some(index) = fir.tap_between(result, sample, delay) else { continue };
                if tap != BigRational::default() {
                    taps.resize(taps.len().max(index + 1), BigRational::default());
                    taps[index] = tap;
                }
            }
        }
    }
    taps
}

fn peak(gains: &[f64]) -> f64 {
    gains.iter().copied().fold(0.0, f64::max)
}

/// The highest of `gains` in the low lobes of `ideal`, each of which runs from one dip to the next.
fn highest_side_lobe(ideal: &[f64], gains: &[f64]) -> Option<f64> {
    let is_dip = |&at: &usize| ideal[at] < ideal[at - 1] && ideal[at] <= ideal[at + 1];
    let last = ideal.len() - 1;
    let ends: Vec<usize> = [0].into_iter().chain((1..last).filter(is_dip)).chain([last]).collect();
    let limit = STOPBAND_SHARE * peak(ideal);
    let lobes = ends.windows(2).map(|ends| ends[0]..=ends[1]);
    let low = lobes.filter(|lobe| peak(&ideal[lobe.clone()]) < limit);
    low.map(|lobe| peak(&gains[lobe])).reduce(f64::max)
}

/// Where the taps mirror each other, if they do. Zeros at either end only shift it.
fn centre_of_symmetry(taps: &[f64]) -> Option<f64> {
    let noise = ROUNDING * taps.iter().fold(0.0, |peak, tap| tap.abs().max(peak));
    let counts = |tap: &f64| tap.abs() > noise;
    let (first, last) = (taps.iter().position(counts)?, taps.iter().rposition(counts)?);
    let pairs = || taps[first..=last].iter().zip(taps[first..=last].iter().rev());
    let mirrors = |sign: f64| pairs().all(|(a, b)| (a - sign * b).abs() <= noise);
    (mirrors(1.0) || mirrors(-1.0)).then_some((first + last) as f64 / 2.0)
}

impl FilterMerits {
    /// `edges` has the ripple and the attenuation, if the spec says where the bands lie.
    pub fn of(taps: &[BigRational], fir: &Fir, edges: Option<[f64; 2]>) -> Self {
        let (real, ideal) = (to_f64s(taps), to_f64s(fir.taps()));
        let steps = (OVERSAMPLING * real.len().max(OVERSAMPLING)).next_power_of_two();
        let gains = |taps: &[f64]| gains([taps, &[]], 2 * steps)[..=steps].to_vec();
        let error = |(n, tap): (usize, &f64)| tap - ideal.get(n).unwrap_or(&0.0);
        let errors: Vec<f64> = real.iter().enumerate().map(error).collect();
        let (own, wanted) = (gains(&real), gains(&ideal));
        let decibels = |gain: f64| 20.0 * libm::log10(gain / peak(&own));
        let group_delay = centre_of_symmetry(&real);
        Self {
            dc_gain: real.iter().sum(),
            peak_gain: peak(&own),
            stopband_db: edges
                .map(|own| own[1])
                .or_else(|| highest_side_lobe(&wanted, &own).map(|gain| -decibels(gain))),
            ripple_db: edges.map(|own| own[0]),
            response_error_db: decibels(peak(&gains(&errors))),
            linear_phase: group_delay.is_some(),
            group_delay,
            filters: Taps { analysis: vec![real], synthesis: Vec::new() },
        }
    }
}
