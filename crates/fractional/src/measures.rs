//! Selectivity, regularity and gain.

use std::f64::consts::{PI, TAU};

use banksmith_design::measures::{gains, stopband_db};
use banksmith_design::vector::{dot, peak};

use crate::{Filters, Split};

/// A moment vanishes if it is this small beside the taps.
const VANISHED: f64 = 1e-10;

impl Filters {
    /// The least attenuation of the analysis low-pass above `edges[0]` and of the high-pass below
    /// `edges[1]`, in decibels below the gain at DC and at half the sample rate.
    pub fn stopband_db(&self, edges: [f64; 2]) -> [f64; 2] {
        let [low, high] = &self.analysis;
        [stopband_db(low, TAU * edges[0]), stopband_db(&mirrored(high), PI - TAU * edges[1])]
    }

    /// The order of regularity: polynomials of a lower degree stay polynomials in the low band, and
    /// vanish from the high band.
    pub fn moments(&self) -> usize {
        let holds = |&order: &usize| {
            self.analysis.iter().enumerate().all(|(band, taps)| {
                let bound = VANISHED * taps.iter().map(|tap| tap.abs()).sum::<f64>();
                let conditions = moment_conditions(self.split, band, taps.len(), order);
                conditions.iter().all(|weights| dot(weights, taps).abs() < bound)
            })
        };
        (0..self.analysis[1].len()).take_while(holds).count()
    }

    /// How far the synthesis filters peak above the gain that ideal ones would have, in decibels.
    /// Errors in the bands grow by about as much.
    pub fn synthesis_peak_db(&self) -> f64 {
        let excess = |band: usize| {
            let [analysis, synthesis] = [&self.analysis[band], &self.synthesis[band]];
            let passed: f64 =
                if band == 0 { analysis.iter().sum() } else { mirrored(analysis).iter().sum() };
            let ideal = (self.split.results()[band] * self.split.block()) as f64 / passed.abs();
            peak(&gains([synthesis, &[]], (8 * synthesis.len()).next_power_of_two())) / ideal
        };
        20.0 * libm::log10(excess(0).max(excess(1)))
    }
}

/// The filter with DC and half the sample rate exchanged.
pub fn mirrored(taps: &[f64]) -> Vec<f64> {
    taps.iter().enumerate().map(|(n, &tap)| if n % 2 == 0 { tap } else { -tap }).collect()
}

/// Weights under which the taps of a band's analysis filter sum to zero, if its moment of that order
/// is regular: the same in every channel of the low band, and zero in each of the high band.
pub fn moment_conditions(split: Split, band: usize, taps: usize, order: usize) -> Vec<Vec<f64>> {
    // Chebyshev's polynomials keep the conditions apart, where powers would not.
    let angle = |n: usize| libm::acos((2 * n + 1) as f64 / taps as f64 - 1.0);
    let polynomial: Vec<f64> = (0..taps).map(|n| libm::cos(order as f64 * angle(n))).collect();
    let stride = split.results()[band];
    let condition = |phase: usize| {
        let weight = |(n, &value): (usize, &f64)| match n % stride {
            own if own == phase => value,
            0 if band == 0 => -value,
            _ => 0.0,
        };
        polynomial.iter().enumerate().map(weight).collect()
    };
    (usize::from(band == 0)..stride).map(condition).collect()
}
