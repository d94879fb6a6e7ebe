//! From the weights that a search found to a bank.

use banksmith_math::{Rational, from_f64};
use num_traits::One;

use super::cascade::{Cascade, Stage};
use super::vector::{dot, scaled};
use crate::{Bank, Refusal};

/// The round-trip error beyond which doubles have failed the design.
const ACCURACY: f64 = 1e-10;

pub struct Design {
    pub cascade: Cascade,
    pub weights: Vec<f64>,
    pub is_linear_phase: bool,
}

pub fn singular() -> Refusal {
    Refusal::new(
        "taps",
        "the search found only banks that are nearly singular",
        "use fewer taps, or smaller blocks",
    )
}

impl Design {
    /// The factor for each band that gives all the same energy, and the determinant a term of ±1.
    fn gains(&self) -> Vec<f64> {
        let filters = self.cascade.analysis(&self.weights).rows;
        let norms: Vec<f64> = filters.iter().map(|taps| dot(taps, taps).sqrt()).collect();
        let log_volume = self.cascade.log_determinant(&self.weights)
            - norms.iter().map(|&norm| libm::log(norm)).sum::<f64>();
        let common = libm::exp(-log_volume / norms.len() as f64);
        let mut gains: Vec<f64> = norms.iter().map(|norm| common / norm).collect();
        gains[0] *= filters[0].iter().sum::<f64>().signum();
        gains
    }

    /// The weights that include those factors.
    pub fn scaled_weights(&self) -> Vec<f64> {
        let mut scaled = self.weights.clone();
        if let Some(Stage::Mix { lanes, weights }) = self.cascade.stages.last() {
            for (row, gain) in weights.chunks(lanes.len()).zip(self.gains()) {
                for weight in row.iter().filter(|weight| weight.sign != 0.0) {
                    scaled[weight.index] = gain * self.weights[weight.index];
                }
            }
        }
        scaled
    }

    pub fn bank(&self) -> Result<Bank, Refusal> {
        self.try_bank().filter(|bank| bank.round_trip().error < ACCURACY).ok_or_else(singular)
    }

    fn try_bank(&self) -> Option<Bank> {
        let filters = self.cascade.analysis(&self.weights).rows;
        let duals = self.cascade.synthesis(&self.weights)?.rows;
        let (mut analysis, mut synthesis) = (Vec::new(), Vec::new());
        for (band, gain) in self.gains().into_iter().enumerate() {
            let dual = &duals[band][..self.cascade.synthesis_taps()];
            analysis.push(self.exact(band, scaled(&filters[band], gain))?);
            synthesis.push(self.exact(band, scaled(dual, gain.recip()))?);
        }
        Bank::with_gain(analysis, synthesis, Rational::one()).ok()
    }

    /// Rounding has left the two halves of a linear-phase filter a little apart.
    fn exact(&self, band: usize, taps: Vec<f64>) -> Option<Vec<Rational>> {
        let sign = if band.is_multiple_of(2) { 1.0 } else { -1.0 };
        let tap = |(&tap, mirrored): (&f64, &f64)| {
            from_f64(if self.is_linear_phase { (tap + sign * mirrored) / 2.0 } else { tap })
        };
        taps.iter().zip(taps.iter().rev()).map(tap).collect()
    }
}
