//! Short dyadic taps for a linear-phase design.
//!
//! Rounding taps would spoil the determinant, but any weights keep both that and the symmetry. So
//! the weights are rounded, one by one, while those that are still free make up for it. Then a few
//! at a time are freed and rounded anew, which stands if the taps need no more digits than before.

use banksmith_math::from_f64;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::descent::Descent;
use super::design::Design;
use super::fit::Fit;
use crate::Bank;

/// The multiplications that the filters of one try may take, roughly.
const WORK: usize = 500_000_000;
const TRIES: u64 = 4;

/// A refit looks at its progress after so many evaluations, and at most so often.
const STRIDE: usize = 6;
const MOST_STRIDES: usize = 12;

/// The evaluations that it takes to round one weight, roughly.
const PER_ROUNDING: usize = 100;

/// The most weights that are freed at a time.
const MOST_FREED: usize = 8;
const REVISIONS_PER_WEIGHT: usize = 2;

/// The most bits of a weight behind the point.
const MOST_BITS: i32 = 12;

struct Rounding<'a> {
    fit: Fit<'a>,
    deviation: f64,
    rng: Xoshiro256PlusPlus,
}

/// The bank with the fewest signed digits in its analysis taps, of several tries.
pub fn within(design: &Design, deviation: f64) -> Option<Bank> {
    let (cascade, weights) = (&design.cascade, design.scaled_weights());
    let ideal = cascade.analysis(&weights);
    let roundings = (WORK / PER_ROUNDING / ideal.work).checked_sub(weights.len())?;
    let revisions = (roundings / MOST_FREED).min(REVISIONS_PER_WEIGHT * weights.len());
    let attempt = |seed| {
        let fit = Fit { cascade, wanted: &ideal.rows, is_fixed: vec![true; weights.len()] };
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        Rounding { fit, deviation, rng }.search(&weights, revisions)
    };
    let found: Vec<_> = (0..TRIES).into_par_iter().filter_map(attempt).collect();
    let (_, weights) = found.into_iter().min_by_key(|found| found.0)?;

    let exact = |taps: &Vec<f64>| taps.iter().map(|&tap| from_f64(tap)).collect();
    let filters = cascade.analysis(&weights).rows.iter().map(exact).collect::<Option<_>>()?;
    // The products of the weights are exact as long as they fit a double.
    Bank::new(filters, None).ok().filter(|bank| bank.round_trip().error == 0.0)
}

fn signed_digits(value: f64) -> u32 {
    let mantissa = (libm::frexp(value).0.abs() * (1u64 << f64::MANTISSA_DIGITS) as f64) as u64;
    (mantissa ^ (3 * mantissa)).count_ones()
}

impl Rounding<'_> {
    /// The digits of the taps, and the rounded weights.
    fn search(&mut self, ideal: &[f64], revisions: usize) -> Option<(u32, Vec<f64>)> {
        let mut indices: Vec<usize> = (0..ideal.len()).collect();
        let mut best = self.round(ideal.to_vec(), indices.clone())?;
        for _ in 0..revisions {
            let count = self.rng.random_range(2..=MOST_FREED);
            let freed = indices.partial_shuffle(&mut self.rng, count).0.to_vec();
            self.fit.is_fixed.fill(true);
            if let Some(next) = self.round(best.1.clone(), freed).filter(|next| next.0 <= best.0) {
                best = next;
            }
        }
        Some(best)
    }

    /// Offers the free weights ever finer grids, and lets the deviation grow with those that accept.
    fn round(&mut self, weights: Vec<f64>, mut free: Vec<usize>) -> Option<(u32, Vec<f64>)> {
        free.iter().for_each(|&index| self.fit.is_fixed[index] = false);
        let mut weights = self.refit(weights, 0.0)?;
        let (count, mut left) = (free.len(), free.len());
        let slack = (self.deviation - self.fit.worst(&weights)).max(0.0);
        let haste = self.rng.random_range(0.3..2.0);
        for bits in 0..=MOST_BITS {
            let rounded = |weight: f64| libm::ldexp(libm::ldexp(weight, bits).round(), -bits);
            let mut queue: Vec<(f64, usize)> = (free.drain(..))
                .map(|index| ((rounded(weights[index]) - weights[index]).abs(), index))
                .map(|(miss, index)| (miss * self.rng.random_range(1.0..4.0), index))
                .collect();
            queue.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (_, index) in queue {
                let mut trial = weights.clone();
                trial[index] = rounded(trial[index]);
                self.fit.is_fixed[index] = true;
                let done = (count - left + 1) as f64 / count as f64;
                let allowed = self.deviation - slack * (1.0 - libm::pow(done, haste));
                let trial = self.refit(trial, allowed)?;
                if self.fit.worst(&trial) <= allowed {
                    (weights, left) = (trial, left - 1);
                } else {
                    self.fit.is_fixed[index] = false;
                    free.push(index);
                }
            }
        }
        let filters = self.fit.cascade.analysis(&weights).rows;
        let digits = filters.into_iter().flatten().map(signed_digits).sum();
        free.is_empty().then_some((digits, weights))
    }

    /// Moves the free weights until the fit is good enough, or progress is slow.
    fn refit(&self, weights: Vec<f64>, enough: f64) -> Option<Vec<f64>> {
        let mut descent = Descent::new(&self.fit, weights)?;
        for _ in 0..MOST_STRIDES {
            let before = descent.cost;
            descent.advance(&self.fit, STRIDE);
            if descent.cost <= enough || descent.cost > 0.8 * before {
                break;
            }
        }
        Some(descent.point)
    }
}
