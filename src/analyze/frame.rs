//! How far a bank is from conserving energy, and what a gain for each band could do about it.

use banksmith_design::frame;
use serde::Serialize;

use crate::ideal::Layout;

#[derive(Serialize)]
pub struct FrameMerits {
    /// The least and the greatest ratio of the bands' energy to the signal's.
    pub frame_bounds: [f64; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimal_gains: Option<Gains>,
}

#[derive(Serialize)]
pub struct Gains {
    pub gains: Vec<f64>,
    /// Of the frame bounds, with those gains.
    pub ratio: f64,
    /// The best gains that are powers of two, as exponents.
    pub shifts: Vec<i32>,
    pub shifted_ratio: f64,
}

impl FrameMerits {
    pub fn of(filters: &[Vec<f64>], lanes: usize, layout: &Layout) -> Self {
        // A complex band of a real signal also stands for its mirror image.
        let weights = layout.bands.iter().cycle().flat_map(|band| {
            std::iter::repeat_n(
                (band.words as f64 / layout.words_per_sample as f64).sqrt(),
                band.words,
            )
        });
        let weighted =
            |(taps, weight): (&Vec<f64>, f64)| taps.iter().map(|tap| tap * weight).collect();
        let filters: Vec<Vec<f64>> = filters.iter().zip(weights).map(weighted).collect();
        let bounds = frame::bounds(&filters, lanes);
        let best = (!layout.is_complex).then(|| frame::optimal_gains(&filters, lanes)).flatten();
        let gains = |best: frame::Gains| Gains {
            gains: best.gains,
            ratio: best.ratio,
            shifts: best.shifts,
            shifted_ratio: best.shifted_ratio,
        };
        Self { frame_bounds: [bounds.lower, bounds.upper], optimal_gains: best.map(gains) }
    }
}
