//! Factors a bank into lifting steps.
//!
//! A bank has many ladders, of very different conditioning. So this draws a number of them, each
//! with its own pivots, and keeps the cheapest.

mod constant;
mod draft;
mod null_space;
mod peel;
mod polish;

use banksmith_math::to_f64s;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::Ladder;
use crate::{Bank, matrices_of};
use draft::Draft;

/// The multiplications that all tries may take together, roughly.
const WORK: usize = 100_000_000;
const MOST_TRIES: usize = 240;

/// How many of the nearest drafts are polished if none is near enough.
const POLISHED: usize = 6;

/// How far a filter may be from the bank's, as a share of its norm.
const ACCURACY: f64 = 1e-9;

/// A determinant this near ±1 is taken to be meant so.
const UNIT: f64 = 1e-8;

/// What the tries start by taking for zero, in turn, as a share of a filter's norm.
const TOLERANCES: [f64; 4] = [1e-13, 1e-11, 1e-9, 1e-7];

/// The free choices of one try.
struct Choices {
    tolerance: f64,
    /// How far it strays from the greedy choice, in nepers.
    daring: f64,
    rng: Xoshiro256PlusPlus,
}

impl Choices {
    fn new(number: usize) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(number as u64);
        let daring = if number < TOLERANCES.len() { 0.0 } else { rng.random_range(0.0..1.5) };
        Self { tolerance: TOLERANCES[number % TOLERANCES.len()], daring, rng }
    }

    /// The option of the greatest merit, after each merit is multiplied by a random factor.
    fn best<T>(&mut self, options: impl IntoIterator<Item = (T, f64)>) -> Option<T> {
        let mut best = None;
        let mut record = 0.0;
        for (option, merit) in options {
            let merit = merit * libm::exp(self.daring * self.rng.random::<f64>());
            if merit > record {
                (best, record) = (Some(option), merit);
            }
        }
        best
    }
}

impl Ladder {
    /// A ladder whose filters are the bank's analysis filters, to 1e-9 of their norms.
    ///
    /// Whatever its weights are changed to, no filter grows by a beat. It has as many delays as the
    /// degree of the determinant, and its inverse is the earliest that was found. If the determinant's
    /// one term is within 1e-8 of ±1, every gain is ±1, at the price of that difference.
    ///
    /// `None` if the determinant is no monomial, or the bank is too large or too ill-conditioned.
    pub fn factor(bank: &Bank) -> Option<Self> {
        let filters: Vec<_> = bank.analysis().iter().map(|taps| to_f64s(taps)).collect();
        let (lanes, taps) = (filters.len(), filters.iter().map(Vec::len).max()?);
        let tries = WORK / (lanes * taps * (lanes * lanes + 2 * taps));
        let at_rest = matrices_of(&filters, lanes).into_iter().reduce(|sum, beat| sum + beat)?;
        let excess = (at_rest.determinant().abs() - 1.0).abs();
        let is_unit = excess <= UNIT;
        let allowed = ACCURACY + if is_unit { 4.0 * excess } else { 0.0 };

        let measured = |draft: Draft| {
            let errors: Vec<f64> =
                draft.errors(&filters).iter().map(|error| energy(error)).collect();
            let worst = errors.iter().copied().fold(0.0, f64::max).sqrt();
            errors.iter().all(|error| error.is_finite()).then_some((worst, draft))
        };
        let attempt = |number| {
            let choices = &mut Choices::new(number);
            let (peeled, rest) = peel::to_constant(&filters, choices)?;
            measured(constant::factor(rest, is_unit, choices)?.followed_by(peeled))
        };
        let mut drafts: Vec<(f64, Draft)> =
            (0..tries.min(MOST_TRIES)).into_par_iter().filter_map(attempt).collect();
        drafts.sort_by(|a, b| a.0.total_cmp(&b.0));
        if drafts.first()?.0 > allowed {
            drafts.truncate(POLISHED);
            let polished = |(_, draft)| measured(polish::polish(draft, &filters));
            drafts = drafts.into_par_iter().filter_map(polished).collect();
        }
        let faithful = drafts.into_iter().filter(|&(error, _)| error <= allowed);
        let priced = faithful.map(|(_, draft)| (draft.lag(), draft.cost(&filters), draft));
        priced.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?.2.into_ladder()
    }
}

fn energy(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

/// Adds a multiple of `source` to `target`, from position `start` on, and lengthens it if need be.
fn add_multiple(target: &mut Vec<f64>, start: usize, weight: f64, source: &[f64]) {
    target.resize(target.len().max(start + source.len()), 0.0);
    for (sum, value) in target[start..].iter_mut().zip(source) {
        *sum += weight * value;
    }
}
