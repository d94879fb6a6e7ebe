//! The gain for each band that makes a frame as tight as it can be.
//!
//! The problem is convex in the *weights*, which are the squared gains of filters of unit energy.
//! Chai solves it as a semidefinite program, and this module by cutting planes (Kelley 1960).

mod cuts;
mod shifts;

use super::Bounds;
use super::polyphase::Polyphase;
use super::spectrum::Spectrum;
use cuts::Cuts;

/// A ratio so near 1 that no gains are worth having.
const TIGHT: f64 = 1.0 + 2e-4;

/// The relative distance from the optimum at which the search ends.
const GAP: f64 = 2e-7;

/// Beyond so many bands the last digits take too long, and a wider gap will do.
const MANY_BANDS: usize = 16;
const WIDE_GAP: f64 = 1e-3;

/// The complex products for the gains, and then for the shifts.
const WORK: usize = 1 << 28;
const SHIFT_WORK: usize = 1 << 26;

const MOST_ROUNDS: usize = 200;

/// The best gains, and the best that cost no adder.
#[derive(Clone, Debug, PartialEq)]
pub struct Gains {
    /// One for each band, scaled so that the lower frame bound is 1. A gain may be zero.
    pub gains: Vec<f64>,
    /// The ratio of the frame bounds with those gains.
    pub ratio: f64,
    /// The exponents of the best powers of two, of which the largest is 0.
    pub shifts: Vec<i32>,
    /// The ratio with those.
    pub shifted_ratio: f64,
}

/// Weights and what they give.
#[derive(Clone)]
struct Trial {
    weights: Vec<f64>,
    bounds: Bounds,
}

impl Trial {
    fn ratio(&self) -> f64 {
        self.bounds.ratio()
    }

    /// The weights that make the lower bound 1.
    fn normalised(&self) -> Vec<f64> {
        self.weights.iter().map(|weight| weight / self.bounds.lower).collect()
    }

    fn or_better(self, other: Self) -> Self {
        if other.ratio() < self.ratio() { other } else { self }
    }
}

/// The gains with the least ratio of frame bounds. The work is bounded, so that a large bank may
/// end short of its optimum, but never worse than it began. `None` if the filters are no frame.
pub fn optimal_gains(filters: &[Vec<f64>], decimation: usize) -> Option<Gains> {
    let bank = Polyphase::new(filters, decimation).filter(|bank| bank.bands() >= bank.lanes)?;
    let spectrum = Spectrum::of(&bank);
    let scan = spectrum.scan(&spectrum.energies);
    let plain = Trial { weights: spectrum.energies.clone(), bounds: scan.bounds };
    let (best, shifts, shifted) = if plain.ratio() <= TIGHT {
        (plain.clone(), vec![0; bank.bands()], plain)
    } else {
        let mut cuts = Cuts::new(&spectrum);
        cuts.learn(&plain.weights, &scan);
        let level = cuts.trial(vec![1.0; bank.bands()]);
        let start =
            Some(plain.clone().or_better(level)).filter(|start| start.bounds.lower > 0.0)?;
        let best = descend(&mut cuts, start);
        let (shifts, shifted) = shifts::search(&mut cuts, &best, plain);
        (best.or_better(shifted.clone()), shifts, shifted)
    };
    let gain = |(weight, energy): (&f64, &f64)| (weight / energy).sqrt();
    let gains = best.normalised().iter().zip(&spectrum.energies).map(gain).collect();
    Some(Gains { gains, ratio: best.ratio(), shifts, shifted_ratio: shifted.ratio() })
}

/// With many bands the optimum of the cuts jumps about, so each trial goes only part of the way
/// there from the best weights (Ben-Ameur and Neto 2007).
fn descend(cuts: &mut Cuts, mut best: Trial) -> Trial {
    let gap = if best.weights.len() > MANY_BANDS { WIDE_GAP } else { GAP };
    let mut share = 1.0_f64;
    for _ in 0..MOST_ROUNDS {
        if cuts.work > WORK || best.ratio() <= 1.0 + gap {
            break;
        }
        let Some((target, least_ratio)) = cuts.optimum(&best) else { break };
        if best.ratio() <= least_ratio * (1.0 + gap) {
            break;
        }
        let between = |(from, to): (&f64, &f64)| from + share * (to - from);
        let trial = cuts.trial(best.normalised().iter().zip(&target).map(between).collect());
        share =
            if trial.ratio() < best.ratio() { share * 2.0 } else { share / 2.0 }.clamp(0.1, 1.0);
        best = best.or_better(trial);
    }
    best
}
