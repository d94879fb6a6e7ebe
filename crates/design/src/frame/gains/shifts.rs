//! Gains that are powers of two. The cuts rank the candidates, and only the winner is measured,
//! until it is one that was measured before.

use super::cuts::Cuts;
use super::{SHIFT_WORK, Trial};
use crate::vector::peak;

/// The share of the largest weight that stands in for a weight of zero.
const FAINTEST: f64 = 1e-6;

/// A ratio must fall to this share to count as better.
const BETTER: f64 = 1.0 - 1e-6;

/// The most ways to round the optimum that are tried.
const MOST_ROUNDINGS: usize = 16;

/// Up to so many bands, one step changes any number of shifts.
const FEW_BANDS: usize = 5;

const MOST_ROUNDS: usize = 32;

/// The best shifts that are found near the `optimum`, or none if the `plain` bank is as good.
pub fn search(cuts: &mut Cuts, optimum: &Trial, plain: Trial) -> (Vec<i32>, Trial) {
    let limit = cuts.work + SHIFT_WORK;
    let starts = roundings(&optimum.weights, &plain.weights);
    let mut best = (vec![0; plain.weights.len()], plain);
    for _ in 0..MOST_ROUNDS {
        let mut ranked: Vec<_> =
            starts.iter().chain([&best.0]).map(|own| Candidate::new(cuts, own.clone())).collect();
        ranked.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let improved = ranked.into_iter().take(3).map(|start| start.improved(cuts, limit));
        let winner = improved.min_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let Some(winner) = winner.filter(|own| own.ratio < BETTER * best.1.ratio()) else { break };
        let trial = cuts.trial(weights(cuts, &winner.shifts));
        if trial.ratio() < BETTER * best.1.ratio() {
            best = (winner.shifts, trial);
        }
        if cuts.work > limit {
            break;
        }
    }
    best
}

/// Only the gains' ratios matter, so any common factor may come before rounding.
fn roundings(weights: &[f64], energies: &[f64]) -> Vec<Vec<i32>> {
    let faintest = FAINTEST * peak(weights);
    let exponent = |(weight, energy): (&f64, &f64)| libm::log2(weight.max(faintest) / energy) / 2.0;
    let exponents: Vec<_> = weights.iter().zip(energies).map(exponent).collect();
    let rounding = |step: usize| {
        let offset = (step as f64 + 0.5) / MOST_ROUNDINGS as f64 - exponents[0];
        exponents.iter().map(|exponent| (exponent + offset).floor() as i32).collect()
    };
    let mut roundings: Vec<_> = (0..MOST_ROUNDINGS).map(rounding).collect();
    roundings.dedup();
    roundings
}

fn weights(cuts: &Cuts, shifts: &[i32]) -> Vec<f64> {
    let shifted = |(&energy, shift): (&f64, &i32)| libm::scalbn(energy, 2 * shift);
    cuts.spectrum.energies.iter().zip(shifts).map(shifted).collect()
}

/// Shifts, of which the largest is 0, and the ratio that the cuts give them.
struct Candidate {
    shifts: Vec<i32>,
    ratio: f64,
}

impl Candidate {
    fn new(cuts: &mut Cuts, mut shifts: Vec<i32>) -> Self {
        let largest = shifts.iter().copied().max().unwrap_or(0);
        shifts.iter_mut().for_each(|shift| *shift -= largest);
        Self { ratio: cuts.ratio(&weights(cuts, &shifts)), shifts }
    }

    /// Steps to better neighbours, for as long as there are any and the work is within `limit`.
    fn improved(mut self, cuts: &mut Cuts, limit: usize) -> Self {
        let steps = steps(self.shifts.len());
        let mut failures = 0;
        for step in steps.iter().cycle() {
            if failures == steps.len() || cuts.work > limit {
                break;
            }
            let next = Self::new(cuts, self.shifts.iter().zip(step).map(|(a, b)| a + b).collect());
            failures += 1;
            if next.ratio < BETTER * self.ratio {
                (self, failures) = (next, 0);
            }
        }
        self
    }
}

/// The changes that lead to a neighbour.
fn steps(bands: usize) -> Vec<Vec<i32>> {
    if bands <= FEW_BANDS {
        let digits =
            |code: i32| (0..bands as u32).map(|band| code / 3_i32.pow(band) % 3 - 1).collect();
        return (0..3_i32.pow(bands as u32)).map(digits).collect();
    }
    let single =
        |band, change| (0..bands).map(|own| if own == band { change } else { 0 }).collect();
    (0..bands).flat_map(|band| [single(band, -1), single(band, 1)]).collect()
}
