//! The figures of a rational-rate bank, which are those of its filters at their upsampled rates.

use banksmith_fractional::Filters;
use serde::Serialize;

use crate::spec::RationalRate;

/// As many as Nguyen takes for the shift error.
const LIMIT_LEVELS: usize = 25;

/// Pairs are for the low and the high band, unless they say otherwise.
#[derive(Serialize)]
pub struct RateMerits {
    /// In cycles per sample.
    pub stopband_edges: [f64; 2],
    pub band_stopband_db: [f64; 2],
    pub vanishing_moments: usize,
    /// The largest of the moments that were asked for, as a share of its filter's taps.
    pub moment_error: f64,
    /// Of the analysis and the synthesis low-pass.
    pub shift_error: [f64; 2],
    /// A band's centre frequency over its width, when the low band is split again and again.
    pub q_factor: f64,
}

/// How far the moments of this order are from being equal in all phases of the low-pass, and zero in those
/// of the high-pass. Time runs from -1 to 1 along each filter.
fn moment(filters: &Filters, order: usize) -> f64 {
    let of_band = |band: usize| {
        let (taps, phases) = (&filters.analysis[band], filters.split.results()[band]);
        let mut sums = vec![0.0; phases];
        for (n, tap) in taps.iter().enumerate() {
            let time = (2 * n + 1) as f64 / taps.len() as f64 - 1.0;
            sums[n % phases] += tap * libm::pow(time, order as f64);
        }
        let wanted = if band == 0 { sums[0] } else { 0.0 };
        let worst = sums.iter().map(|sum| (sum - wanted).abs()).fold(0.0, f64::max);
        worst / taps.iter().map(|tap| tap.abs()).sum::<f64>()
    };
    of_band(0).max(of_band(1))
}

impl RateMerits {
    pub fn of(filters: &Filters, asked: &RationalRate) -> Self {
        Self {
            stopband_edges: asked.edges(),
            band_stopband_db: filters.stopband_db(asked.edges()),
            vanishing_moments: filters.moments(),
            moment_error: (0..asked.moments)
                .map(|order| moment(filters, order))
                .fold(0.0, f64::max),
            shift_error: filters.shift_error(LIMIT_LEVELS),
            q_factor: asked.ratio.quality(),
        }
    }
}
