//! Rational symmetric pairs that give up two vanishing moments for one free weight (Neckels).
//!
//! With t = s², the product is then the flat one, of degree m in t, plus any multiple of
//! t^m (1 + t). If the weights of one filter are 1 + wt, those of the other follow by division.

use banksmith_math::Rational;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::basic_pair::{Lengths, Weights, smoothest};
use super::{numerators, rational_bank, whole};
use crate::{Bank, Refusal};

/// A sweep takes at most 2 to this power steps on each side of zero.
const SWEEP_BITS: u64 = 6;

/// A family of pairs, one for each value of its free weight.
pub struct OneWeight {
    lengths: Lengths,
    /// The side whose filter has one or two weights.
    plain: usize,
    /// Whether it has only one, so that the free weight is the other filter's last.
    b_spline: bool,
}

impl OneWeight {
    /// `None` unless the moments leave one weight free, and equations that are linear in the rest.
    pub fn new(lengths: Lengths, moments: [usize; 2]) -> Option<Self> {
        let taps = lengths.taps();
        let fits = |side: usize| (2..taps[side]).step_by(2).any(|count| count == moments[side]);
        if !(fits(0) && fits(1) && moments[0] + moments[1] + 2 == lengths.most_moments()) {
            return None;
        }
        let weights = [0, 1].map(|side| (taps[side] - moments[side]).div_ceil(2));
        let plain = weights.iter().position(|&count| count <= 2)?;
        Some(Self { lengths, plain, b_spline: weights[plain] == 1 })
    }

    /// The bank whose free weight is λ, or else the smoothest of the sweep.
    pub fn bank(&self, lambda: Option<Rational>) -> Result<Bank, Refusal> {
        numerators("weight", lambda.as_slice())?;
        let side = if self.b_spline { 1 - self.plain } else { self.plain };
        let scale = whole(1_u64 << (self.lengths.taps()[side] - 1));
        let free = lambda.map(|lambda| lambda * &scale).or_else(|| self.sweep());
        let bank = free.and_then(|free| rational_bank(self.low_passes(&free)?));
        bank.ok_or_else(|| {
            let best = self.sweep().unwrap_or_else(Rational::zero) / scale;
            let cause = "this weight makes the taps infinite or far out of proportion";
            Refusal::new("weight", cause, format!("use weight {best}"))
        })
    }

    /// Tries whole weights, which are multiples of 2^-degree as λ, out to the size of the product's
    /// own weight in that place. Finer steps would gain little and lengthen every tap.
    fn sweep(&self) -> Option<Rational> {
        let product = self.lengths.flat_product();
        let reach = product[if self.b_spline { product.len() - 1 } else { 1 }].abs();
        let step = whole(BigInt::one() << reach.numer().bits().saturating_sub(SWEEP_BITS));
        let sizes = (0..).map(|count| whole(count) * &step).take_while(|size| *size <= reach);
        let full_length = |pair: &[Vec<Rational>; 2]| pair.iter().all(|taps| !taps[0].is_zero());
        let weights = sizes.flat_map(|size| [-&size, size]).skip(1);
        smoothest(weights, |free| self.low_passes(free).filter(full_length))
    }

    fn low_passes(&self, free: &Rational) -> Option<[Vec<Rational>; 2]> {
        let mut weights = self.weights(free)?;
        weights.swap(0, self.plain);
        Some(self.lengths.low_passes(&weights))
    }

    /// The weights of the plain filter and of the other.
    fn weights(&self, free: &Rational) -> Option<Weights<Rational>> {
        let mut other = self.lengths.flat_product();
        let last = other.len() - 1;
        if self.b_spline {
            other[last] += free;
            other.push(free.clone());
            return Some([vec![Rational::one()], other]);
        }
        for k in 1..=last {
            other[k] = &other[k] - free * &other[k - 1];
        }
        other[last] /= Some(Rational::one() - free).filter(|rest| !rest.is_zero())?;
        Some([vec![Rational::one(), free.clone()], other])
    }
}
