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
    /// Of the analysis and the synthesis low-pass.
    pub shift_error: [f64; 2],
    /// A band's centre frequency over its width, when the low band is split again and again.
    pub q_factor: f64,
}

impl RateMerits {
    pub fn of(filters: &Filters, asked: &RationalRate) -> Self {
        Self {
            stopband_edges: asked.edges(),
            band_stopband_db: filters.stopband_db(asked.edges()),
            vanishing_moments: filters.moments(),
            shift_error: filters.shift_error(LIMIT_LEVELS),
            q_factor: asked.ratio.quality(),
        }
    }
}
