//! Whole-sample symmetric extension, as in JPEG 2000.

use banksmith_math::{Rational, to_f64s};
use num_traits::Zero;

use super::{Pair, rebuilt, refusal, window};
use crate::bank::{largest_term, padded};
use crate::{Bank, Refusal};

/// The asymmetry, or the gain at DC, that counts as none, relative to a filter's largest tap.
const TOLERANCE: f64 = 1e-9;

/// The sample that stands at `position` when a line is mirrored about its first and last samples.
pub fn reflect(position: isize, length: usize) -> usize {
    if (0..length as isize).contains(&position) {
        return position as usize;
    }
    let period = (2 * length - 2).max(1);
    let phase = position.rem_euclid(period as isize) as usize;
    phase.min(period - phase)
}

/// The bank in its earliest exactly symmetric form. No filter ends in a zero.
pub fn centred(bank: &Bank) -> Result<Bank, Refusal> {
    let symmetric = |filters: &[Vec<Rational>]| {
        let both = symmetrised(&filters[0]).zip(symmetrised(&filters[1]));
        both.ok_or_else(|| {
            refusal(
                "mirroring needs symmetric filters of odd length",
                "use a wavelet such as bior2.2 or bior4.4, or the boundary periodization or zero, \
                 or orthogonal if the bank is orthonormal",
            )
        })
    };
    let at = |centre: usize, taps: Vec<Rational>| {
        let radius = taps.len() / 2;
        padded(taps, centre - radius, centre + radius + 1)
    };
    let (low, high) = symmetric(bank.analysis())?;
    let centre = (low.len() / 2).max(high.len() / 2 + 1).next_multiple_of(2);
    let analysis = vec![at(centre, low), at(centre - 1, high)];
    let (low, high) = symmetric(bank.synthesis())?;
    let centre = (high.len() / 2).max(low.len() / 2 + 1).next_multiple_of(2);
    rebuilt(bank, analysis, vec![at(centre - 1, low), at(centre, high)])
}

/// The mean of a filter and its reverse, without padding. `None` unless they nearly agree.
fn symmetrised(taps: &[Rational]) -> Option<Vec<Rational>> {
    let rounded = to_f64s(taps);
    let energy: f64 = rounded.iter().map(|tap| tap * tap).sum();
    let moment: f64 = rounded.iter().enumerate().map(|(n, tap)| n as f64 * tap * tap).sum();
    let (centre, reach) = ((moment / energy).round() as isize, taps.len() as isize);
    let taps = window(taps, centre - reach..centre + reach + 1);

    let rounded = to_f64s(&taps);
    let negligible = negligible(&rounded);
    if rounded.iter().zip(rounded.iter().rev()).any(|(a, b)| (a - b).abs() > negligible) {
        return None;
    }
    let pairs = || taps.iter().zip(taps.iter().rev());
    let padding = pairs().position(|(a, b)| !a.is_zero() && !b.is_zero())?;
    let means = pairs().map(|(a, b)| (a + b) / Rational::from_integer(2.into()));
    Some(means.take(taps.len() - padding).skip(padding).collect())
}

fn negligible(taps: &[f64]) -> f64 {
    TOLERANCE * largest_term(taps.iter().copied()).1.abs()
}

/// A lone sample has no high coefficient, so that must be zero for constant signals.
pub fn least_length([_, high]: &Pair) -> usize {
    if high.iter().sum::<f64>().abs() <= negligible(high) { 1 } else { 2 }
}

pub fn analyse(filters: &Pair, line: &[f64]) -> Vec<f64> {
    let filters = filters.each_ref().map(|taps| unpadded(taps));
    let coefficient = |n: usize| {
        let taps = filters[n % 2];
        let samples = reached(n, taps).map(|position| line[reflect(position, line.len())]);
        taps.iter().zip(samples).map(|(tap, sample)| tap * sample).sum()
    };
    (0..line.len()).map(coefficient).collect()
}

pub fn synthesise(filters: &Pair, coefficients: &[f64], length: usize) -> Vec<f64> {
    let filters = filters.each_ref().map(|taps| unpadded(taps));
    let mut coefficients = coefficients[..length.min(coefficients.len())].to_vec();
    coefficients.resize(length.max(2), 0.0);
    let from_band = |band: usize, n: usize| {
        let terms = reached(n, filters[band]).zip(filters[band]);
        terms
            .filter(|(position, _)| position.unsigned_abs() % 2 == band)
            .map(|(position, tap)| tap * coefficients[reflect(position, coefficients.len())])
            .sum::<f64>()
    };
    (0..length).map(|n| from_band(0, n) + from_band(1, n)).collect()
}

fn unpadded(taps: &[f64]) -> &[f64] {
    &taps[taps.iter().take_while(|&&tap| tap == 0.0).count()..]
}

/// The positions under a filter that is centred on `n`.
fn reached(n: usize, taps: &[f64]) -> impl Iterator<Item = isize> {
    let radius = taps.len() as isize / 2;
    n as isize - radius..=n as isize + radius
}
