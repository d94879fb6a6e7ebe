//! Inverses of a colouring filter, for the structure that feeds back quantised samples.

use banksmith_design::Refusal;
use banksmith_design::vector::add_scaled;
use banksmith_math::from_f64;
use banksmith_stability::{determinant, is_stable};

use super::{Colouring, MOST_STATES};

/// A miss below which the inverse's series has ended.
const EXACT: f64 = 1e-10;

/// A miss that is good enough. At the optimum, the noise grows only with its square.
const NEAR: f64 = 1.0 / 32.0;

impl Colouring {
    /// A short filter `U` near the inverse, and equal to it if that is finite.
    ///
    /// If the quantisers, whose outputs are `û`, are fed `U y - (U - I) û`, the decoder gets
    /// `y + U⁻¹ q`. `U⁻¹` is stable, since `A U` is within less than 1 of the identity.
    pub fn inverse(&self) -> Result<Self, Refusal> {
        let most = MOST_STATES / self.channels().max(1);
        let mut matrices = self.series(most + 1);
        let shortest = |longest: usize, tolerance: f64| {
            (0..=longest.min(most)).find(|&order| self.miss(&matrices[..=order]) <= tolerance)
        };
        // A finite inverse is the adjugate, which is no longer than this.
        let adjugate = self.order() * self.channels().saturating_sub(1);
        let Some(order) = shortest(adjugate, EXACT).or_else(|| shortest(most, NEAR)) else {
            return Err(Refusal::new(
                "order",
                format!("the inverse of this colouring filter lasts more than {most} beats"),
                "feed back the noise instead of the quantised samples, or change the order",
            ));
        };
        matrices.truncate(order + 1);
        Ok(Self { matrices })
    }

    /// The first `beats` terms of the inverse, if it is stable by the exact test. That takes each
    /// double as the fraction that it is, so it is meant for rounded entries.
    pub fn stable_inverse(&self, beats: usize) -> Option<Self> {
        let exact_row = |row: &Vec<f64>| row.iter().copied().map(from_f64).collect();
        let exact = |matrix: &Vec<Vec<f64>>| matrix.iter().map(exact_row).collect();
        let matrices: Vec<_> = self.matrices.iter().map(exact).collect::<Option<_>>()?;
        is_stable(&determinant(&matrices)).then(|| Self { matrices: self.series(beats) })
    }

    /// Solves `A U = I` term by term, and each term from its last row up.
    fn series(&self, beats: usize) -> Vec<Vec<Vec<f64>>> {
        let channels = self.channels();
        let mut terms = Vec::new();
        for beat in 0..beats {
            terms.push(vec![vec![0.0; channels]; channels]);
            for row in (0..channels).rev() {
                let mut rest = vec![0.0; channels];
                rest[row] = f64::from(beat == 0);
                add_scaled(&mut rest, -1.0, &self.product_row(&terms, beat, row));
                terms[beat][row] = rest;
            }
        }
        terms
    }

    /// The largest sum of magnitudes in a row of `A U - I`, where `U` is the start of the series.
    fn miss(&self, terms: &[Vec<Vec<f64>>]) -> f64 {
        let sum = |row| {
            let beats = terms.len()..terms.len() + self.order();
            beats.flat_map(|beat| self.product_row(terms, beat, row)).map(f64::abs).sum()
        };
        (0..self.channels()).map(sum).max_by(f64::total_cmp).unwrap_or(0.0)
    }

    /// A row of one term of `A U`.
    fn product_row(&self, terms: &[Vec<Vec<f64>>], beat: usize, row: usize) -> Vec<f64> {
        let mut sum = vec![0.0; self.channels()];
        for (delay, matrix) in self.matrices.iter().enumerate().take(beat + 1) {
            let Some(term) = terms.get(beat - delay) else { continue };
            for (&weight, other) in matrix[row].iter().zip(term) {
                add_scaled(&mut sum, weight, other);
            }
        }
        sum
    }
}
