//! Peels a symmetric pair, from the bands back to the input.

use banksmith_math::{Rational, from_f64, to_f64, to_f64s};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::{Extension, LinearPhaseLattice, MOST_SECTIONS, Padding, is_short};
use crate::Bank;
use crate::bank::largest_term;

/// How far the lattice's taps may be from those of an exact bank, relative to the largest.
const TOLERANCE: f64 = 1e-10;

/// Peeling rounded taps doubles their bits at each step, so longer values are cut to half of this.
const WORKING_BITS: u64 = 768;

type Taps = Vec<Rational>;

impl LinearPhaseLattice {
    /// The lattice of a symmetric low-pass and an antisymmetric high-pass of even lengths, up to 128
    /// taps. It is exact if the bank is rational up to scale, and otherwise as near as the bank is to
    /// reconstructing. Its last coefficient is zero.
    ///
    /// `None` for other banks, and for the rare pair that would need a section of 1 or -1.
    pub fn factor(bank: &Bank) -> Option<Self> {
        let [low, high] = bank.analysis() else { return None };
        let ((low_zeros, low), (high_zeros, high)) = (unpadded(low)?, unpadded(high)?);
        let fits =
            |taps: &[Rational]| taps.len().is_multiple_of(2) && taps.len() <= 2 * MOST_SECTIONS;
        if !fits(low) || !fits(high) || low_zeros % 2 != high_zeros % 2 {
            return None;
        }
        let mut filters = [low, high].map(|taps| taps.iter().cloned().map(bounded).collect());
        let mut extensions = Vec::new();
        while let Some(target) = longer(&filters) {
            extensions.insert(0, shorten(&mut filters, target)?);
        }
        let gains = filters.each_ref().map(|taps| taps[0].clone());
        for Extension { target, taps, .. } in &mut extensions {
            let ratio = &gains[1 - *target] / &gains[*target];
            *taps = taps.iter().map(|tap| shortened(tap * &ratio)).collect::<Option<_>>()?;
        }
        let lattice = Self {
            coefficients: sections(&filters)?,
            extensions,
            gains,
            gains_given: false,
            padding: Padding { sample: low_zeros % 2 == 1, beats: [low_zeros / 2, high_zeros / 2] },
        };
        lattice.computes(bank).then_some(lattice)
    }

    fn computes(&self, bank: &Bank) -> bool {
        let tolerance = TOLERANCE + 4.0 * bank.round_trip().error;
        self.bank().analysis().iter().zip(bank.analysis()).all(|(built, given)| {
            let [built, given] = [built, given].map(|taps| to_f64s(taps));
            let limit = tolerance * largest_term(given.iter().copied()).1.abs();
            let at = |taps: &[f64], n: usize| taps.get(n).copied().unwrap_or(0.0);
            (0..built.len().max(given.len()))
                .all(|n| (at(&built, n) - at(&given, n)).abs() <= limit)
        })
    }
}

/// The number of zeros at the start, and the taps without those at either end.
fn unpadded(taps: &[Rational]) -> Option<(usize, &[Rational])> {
    let first = taps.iter().position(|tap| !tap.is_zero())?;
    Some((first, &taps[first..=taps.iter().rposition(|tap| !tap.is_zero())?]))
}

fn longer([low, high]: &[Taps; 2]) -> Option<usize> {
    (low.len() != high.len()).then_some(usize::from(high.len() > low.len()))
}

/// Cancels the ends of the longer filter with the shorter one. Each tap of the step cancels one at
/// both ends, and reconstruction makes its neighbour vanish too.
fn shorten(filters: &mut [Taps; 2], target: usize) -> Option<Extension> {
    let (mut long, short) = (filters[target].clone(), &filters[1 - target]);
    let excess = Some(long.len() - short.len()).filter(|excess| excess % 4 == 0)?;
    let mut taps = Vec::new();
    for start in (0..excess / 2).step_by(2) {
        let tap = bounded(&long[start] / &short[0]);
        for (n, other) in short.iter().enumerate() {
            let product = &tap * other;
            long[start + n] = bounded(&long[start + n] - &product);
            long[excess - start + n] = bounded(&long[excess - start + n] + &product);
        }
        taps.push(tap);
    }
    let (zeros, rest) = unpadded(&long[excess / 2..][..short.len()])?;
    if zeros % 2 == 1 || rest.len() + 2 * zeros != short.len() {
        return None;
    }
    filters[target] = rest.to_vec();
    Some(Extension { target, delay: taps.len() + zeros / 2, taps })
}

/// The coefficients of two filters of one length, whose first taps are their gains.
fn sections([low, high]: &[Taps; 2]) -> Option<Taps> {
    // The filter from the input to `u`, which starts with 1. That to `v` is its reverse.
    let two = Rational::from_integer(2.into());
    let mean = |(a, b): (&Rational, &Rational)| bounded((a / &low[0] + b / &high[0]) / &two);
    let mut upper: Taps = low.iter().zip(high).map(mean).take(low.len() - 2).collect();
    let mut coefficients = vec![Rational::zero()];
    while let Some(k) = upper.last().cloned() {
        coefficients.insert(0, shortened(k.clone()).filter(|k| !k.abs().is_one())?);
        let determinant = Rational::one() - &k * &k;
        let undo = |(u, v): (&Rational, &Rational)| bounded((u - &k * v) / &determinant);
        upper = upper.iter().zip(upper.iter().rev()).take(upper.len() - 2).map(undo).collect();
    }
    Some(coefficients)
}

/// The value, or the nearest double if it is too long to be a coefficient.
fn shortened(value: Rational) -> Option<Rational> {
    if is_short(&value) { Some(value) } else { from_f64(to_f64(&value)) }
}

fn bounded(value: Rational) -> Rational {
    let bits = value.numer().bits().min(value.denom().bits());
    if bits <= WORKING_BITS {
        return value;
    }
    let cut = |part: &BigInt| part >> (bits - WORKING_BITS / 2);
    Rational::new(cut(value.numer()), cut(value.denom()))
}
