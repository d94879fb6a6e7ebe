//! Two-channel banks from their low-pass filters, padded and signed as PyWavelets has them.

use banksmith_math::{Rational, convolve, to_f64s};
use num_traits::{One, Zero};

use super::largest_term;
use crate::{Bank, BankError};

fn centre(analysis: &[Rational], synthesis: &[Rational]) -> usize {
    largest_term(convolve(&to_f64s(analysis), &to_f64s(synthesis))).0
}

impl Bank {
    /// The bank of gain 1 whose high-passes are these low-passes, swapped and modulated. Filters of
    /// one even length that are already aligned keep their padding.
    pub fn from_low_passes(
        analysis: Vec<Rational>,
        synthesis: Vec<Rational>,
    ) -> Result<Self, BankError> {
        Self::modulated(analysis, synthesis, Rational::one())
    }

    /// Likewise, but the bank's gain is whatever the filters make it.
    pub fn from_unscaled_low_passes(
        analysis: Vec<Rational>,
        synthesis: Vec<Rational>,
    ) -> Result<Self, BankError> {
        let centre = centre(&analysis, &synthesis);
        let product =
            |(n, tap): (usize, &Rational)| Some(tap * synthesis.get(centre.checked_sub(n)?)?);
        let gain = analysis.iter().enumerate().filter_map(product).sum();
        Self::modulated(analysis, synthesis, gain)
    }

    fn modulated(
        analysis: Vec<Rational>,
        synthesis: Vec<Rational>,
        gain: Rational,
    ) -> Result<Self, BankError> {
        let centre = centre(&analysis, &synthesis);
        // The product's centre must land on the last tap.
        let lengths = [analysis.len(), synthesis.len(), centre + 1];
        let spare = (analysis.len() + synthesis.len()).saturating_sub(centre + 1);
        let length = lengths.into_iter().fold(spare, usize::max).next_multiple_of(2);
        let padding = length - 1 - centre;
        let before = (length - analysis.len())
            .div_ceil(2)
            .clamp(padding.saturating_sub(length - synthesis.len()), padding);
        let analysis = padded(analysis, before, length);
        let synthesis = padded(synthesis, padding - before, length);
        let highs = [negate_every_other(&synthesis, 0), negate_every_other(&analysis, 1)];
        let [analysis_high, synthesis_high] = highs;
        Self::with_gain(vec![analysis, analysis_high], vec![synthesis, synthesis_high], gain)
    }

    /// The orthonormal bank of an analysis low-pass, whose synthesis filters are the time reverses.
    pub fn orthogonal(analysis: Vec<Rational>) -> Result<Self, BankError> {
        let synthesis = analysis.iter().rev().cloned().collect();
        Self::from_low_passes(analysis, synthesis)
    }
}

fn negate_every_other(taps: &[Rational], first: usize) -> Vec<Rational> {
    let sign = |(n, tap): (usize, &Rational)| if n % 2 == first { -tap } else { tap.clone() };
    taps.iter().enumerate().map(sign).collect()
}

/// The taps between `before` leading zeros and enough trailing ones to make `length`.
pub(crate) fn padded(taps: Vec<Rational>, before: usize, length: usize) -> Vec<Rational> {
    let mut padded = [vec![Rational::zero(); before], taps].concat();
    padded.resize(length, Rational::zero());
    padded
}
