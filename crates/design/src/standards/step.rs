//! One lifting step in integers.

use banksmith_math::{Rational, fraction_bits};
use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use crate::UserStep;
use crate::boundary::reflect;

/// `x[n] ±= (Σ_i taps[i]·x[n + first + 2i] + round) >> shift`, for every other `n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntegerStep {
    /// Whether it changes the odd samples, or else the even ones.
    pub odd: bool,
    /// Whether it subtracts, or else adds.
    pub subtract: bool,
    /// The weights, which lie two samples apart.
    pub taps: Vec<i64>,
    /// The position of the first tap relative to the sample that changes. It is odd.
    pub first: i32,
    /// What is added before the shift.
    pub round: i64,
    /// The number of bits that are dropped.
    pub shift: u32,
}

pub(super) fn is_idle(step: &UserStep) -> bool {
    step.taps.iter().all(Zero::is_zero)
}

impl IntegerStep {
    /// The step that adds symmetric taps, centred on the changed sample, and rounds half up.
    pub(super) fn centred(odd: bool, taps: &[i64], shift: u32) -> Self {
        let (first, round) = (1 - taps.len() as i32, (1 << shift) / 2);
        Self { odd, subtract: false, taps: taps.to_vec(), first, round, shift }
    }

    /// `None` unless the taps are symmetric about the changed sample, and dyadic within 63 bits.
    pub(super) fn from_symmetric(step: &UserStep) -> Option<Self> {
        let start = step.taps.iter().position(|tap| !tap.is_zero())?;
        let taps = &step.taps[start..=step.taps.iter().rposition(|tap| !tap.is_zero())?];
        let odd = *[false, true].get(step.target)?;
        let first = 2 * (i64::from(step.offset) + start as i64) + if odd { -1 } else { 1 };
        if first != 1 - taps.len() as i64 || !taps.iter().eq(taps.iter().rev()) {
            return None;
        }
        let bits = taps.iter().try_fold(0, |most, tap| Some(fraction_bits(tap)?.max(most)))?;
        let shift = u32::try_from(bits).ok().filter(|&shift| shift < 63)?;
        let whole = |tap: &Rational| (tap * (BigInt::from(1) << shift)).to_integer().to_i64();
        Some(Self::centred(odd, &taps.iter().map(whole).collect::<Option<Vec<_>>>()?, shift))
    }

    /// The step without its rounding.
    pub(super) fn linear(&self) -> UserStep {
        let scale = BigInt::from(self.sign()) << self.shift;
        UserStep {
            target: usize::from(self.odd),
            offset: (self.first + if self.odd { 1 } else { -1 }) / 2,
            taps: self.taps.iter().map(|&tap| Rational::new(tap.into(), scale.clone())).collect(),
        }
    }

    /// What the step adds where the other lane is constant. `None` if it would have to round.
    pub(super) fn exact_change(&self, constant: i128) -> Option<i128> {
        let weight: i128 = self.taps.iter().map(|&tap| i128::from(tap)).sum();
        let sum = (weight * i128::from(self.sign())).checked_mul(constant)?;
        (sum.trailing_zeros() >= self.shift).then_some(sum >> self.shift)
    }

    pub(super) fn apply(&self, line: &mut [i64], clamps: bool) {
        self.add(self.sign(), line, clamps);
    }

    pub(super) fn undo(&self, line: &mut [i64], clamps: bool) {
        self.add(-self.sign(), line, clamps);
    }

    fn sign(&self) -> i64 {
        if self.subtract { -1 } else { 1 }
    }

    /// Sums wrap, which keeps a step invertible however large the samples grow.
    fn add(&self, sign: i64, line: &mut [i64], clamps: bool) {
        // Haar's steps stay within a pair, so a last sample without a partner passes through.
        let end = if self.taps.len() == 1 { line.len() - line.len() % 2 } else { line.len() };
        let source = if clamps { clamp } else { reflect };
        for n in (usize::from(self.odd)..end).step_by(2) {
            let positions = (n as isize + self.first as isize..).step_by(2);
            let samples = positions.map(|position| i128::from(line[source(position, line.len())]));
            let products = self.taps.iter().zip(samples).map(|(&tap, x)| i128::from(tap) * x);
            let change = products.fold(self.round.into(), i128::wrapping_add) >> self.shift;
            line[n] = line[n].wrapping_add(sign.wrapping_mul(change as i64));
        }
    }
}

/// The sample nearest to `position` that has its parity.
fn clamp(position: isize, length: usize) -> usize {
    let parity = position.rem_euclid(2);
    let last = length as isize - 1;
    position.clamp(parity, last - (last - parity) % 2) as usize
}
