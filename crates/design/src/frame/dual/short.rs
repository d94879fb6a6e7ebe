//! A short left inverse of an oversampled bank.
//!
//! A lane's weights `x` must solve `Tᵀ x = e`, where the rows of `T` are the analysis filters at
//! each delay and `e` is a single tap. The least of `|x|² + |Tᵀ x - e|² / μ²` is `|R⁻ᵀ e|²`, where
//! `Rᵀ R = Tᵀ T + μ² I`. So one number tells whether a length and a delay are both exact and quiet,
//! and a longer filter only adds rows to `T`, which rotations fold into `R` (Givens 1958).

use super::most_beats;
use super::polish::POLISHED;
use super::synthesis::{Synthesis, correlations, magnitude, shortfall};
use crate::frame::polyphase::Polyphase;
use crate::vector::{add_scaled, dot, peak, rotate};

/// The noise gain that is accepted, over the least possible.
const EXCESS_NOISE: f64 = 2.0;

/// What is accepted once no longer filters can be tried.
const UTMOST_NOISE: f64 = 1e4;

/// The error that counts as much as the least noise gain.
const TRADE: f64 = 1e-8;

/// The products that the search may take.
const WORK: usize = 3 << 28;

/// The most delays that are tried for one length.
const MOST_DELAYS: usize = 64;

const MOST_REFINEMENTS: usize = 4;

/// The share of a lane's largest weight that the solution cannot tell from zero.
const NOISE: f64 = 1e-12;

/// The shortest filters with little more than the least noise gain, or else the best of the longest
/// that were tried.
pub fn left_inverse(bank: &Polyphase, least_noise_gain: f64) -> Option<Synthesis> {
    let per_lane = least_noise_gain / bank.lanes as f64;
    let mut factor =
        Factor { bank, damping: TRADE / per_lane.sqrt(), rows: Vec::new(), beats: 0, work: 0 };
    while !factor.is_spent() {
        // Every length at first, and then steps of an eighth.
        for _ in 0..(factor.beats / 8).max(1) {
            if !factor.is_spent() {
                factor.add_beat();
            }
        }
        if let Some(delay) = factor.quietest_delay(EXCESS_NOISE * least_noise_gain) {
            return Some(factor.synthesis(delay));
        }
    }
    factor.quietest_delay(UTMOST_NOISE * least_noise_gain).map(|delay| factor.synthesis(delay))
}

/// `R` for synthesis filters of so many beats.
struct Factor<'a> {
    bank: &'a Polyphase,
    /// `μ`.
    damping: f64,
    /// Each from its diagonal on, as far as an analysis filter is long.
    rows: Vec<Vec<f64>>,
    beats: usize,
    work: usize,
}

impl Factor<'_> {
    fn beat_work(&self) -> usize {
        2 * self.bank.bands() * self.bank.taps() * self.bank.taps()
    }

    fn is_spent(&self) -> bool {
        self.beats == most_beats(self.bank) || self.work + self.beat_work() > WORK
    }

    fn add_beat(&mut self) {
        let (first, taps) = (self.beats * self.bank.lanes, self.bank.taps());
        let mut fresh = vec![0.0; taps];
        fresh[0] = self.damping;
        self.rows.resize(first + taps, fresh);
        for mut new in self.bank.rows.iter().cloned() {
            for (column, row) in self.rows[first..].iter_mut().enumerate() {
                if new[column] != 0.0 {
                    let length = (row[0] * row[0] + new[column] * new[column]).sqrt();
                    let (cos, sin) = (row[0] / length, new[column] / length);
                    rotate(row, &mut new[column..], cos, sin);
                }
            }
        }
        self.beats += 1;
        self.work += self.beat_work();
    }

    /// The delay of the least cost, if that is below `limit`. The shortest wins a tie.
    fn quietest_delay(&mut self, mut limit: f64) -> Option<usize> {
        let lanes = self.bank.lanes;
        let delays = self.rows.len() / lanes;
        let mut quietest = None;
        for delay in (0..delays).step_by(1 + delays / MOST_DELAYS) {
            let mut cost = 0.0;
            let is_below = (delay * lanes..(delay + 1) * lanes).all(|target| {
                let mut taps = vec![0.0; self.rows.len()];
                taps[target] = 1.0;
                self.divide_by_transpose(&mut taps);
                self.work += (taps.len() - target) * self.bank.taps();
                cost += dot(&taps, &taps);
                cost < limit
            });
            if is_below {
                (quietest, limit) = (Some(delay), cost * (1.0 - 1e-6));
            }
        }
        quietest
    }

    fn synthesis(&self, delay: usize) -> Synthesis {
        let lanes = (0..self.bank.lanes).map(|lane| self.weights(delay * self.bank.lanes + lane));
        Synthesis::new(self.bank, lanes.collect(), delay)
    }

    /// `T (Rᵀ R)⁻¹ e`, refined for as long as that helps.
    fn weights(&self, target: usize) -> Vec<f64> {
        let mut weights = vec![0.0; self.beats * self.bank.bands()];
        let mut wrong = shortfall(self.bank, &weights, target);
        for _ in 0..MOST_REFINEMENTS {
            let error = magnitude(&wrong);
            if error <= POLISHED {
                break;
            }
            self.divide_by_transpose(&mut wrong);
            self.divide(&mut wrong);
            let mut refined = correlations(self.bank, &wrong, self.beats);
            add_scaled(&mut refined, 1.0, &weights);
            wrong = shortfall(self.bank, &refined, target);
            if magnitude(&wrong) >= error {
                break;
            }
            weights = refined;
        }
        let noise = NOISE * peak(&weights);
        weights.iter().map(|&weight| if weight.abs() > noise { weight } else { 0.0 }).collect()
    }

    fn divide_by_transpose(&self, taps: &mut [f64]) {
        for (index, row) in self.rows.iter().enumerate() {
            if taps[index] != 0.0 {
                taps[index] /= row[0];
                let known = taps[index];
                add_scaled(&mut taps[index + 1..], -known, &row[1..]);
            }
        }
    }

    fn divide(&self, taps: &mut [f64]) {
        for (index, row) in self.rows.iter().enumerate().rev() {
            taps[index] = (taps[index] - dot(&row[1..], &taps[index + 1..])) / row[0];
        }
    }
}
