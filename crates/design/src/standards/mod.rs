//! The wavelet transforms of JPEG 2000, VC-2 and CCSDS 122.0, exact to the bit.

mod catalogue;
mod step;

use banksmith_math::Rational;
use num_traits::One;

use crate::{Bank, Lifting, UserStep};
pub use catalogue::{names, standard};
pub use step::IntegerStep;

/// A transform whose rounding, edges and order of passes are all laid down.
#[derive(Clone, Debug)]
pub struct Standard {
    /// What its documents call it.
    pub title: &'static str,
    /// Whether analysis transforms the columns before the rows. Synthesis goes the other way.
    pub vertical_first: bool,
    /// Analysis multiplies by `2^shift` before each level. Synthesis divides by it after each
    /// level, rounding half up.
    pub shift: u32,
    /// Whether a step that reaches past an end repeats the nearest sample of the right parity,
    /// where mirroring would give another.
    pub clamps: bool,
    /// The steps of analysis, in order. There are none if the transform is not in integers.
    pub steps: Vec<IntegerStep>,
    /// The filters of one pass without its rounding and without `shift`.
    pub bank: Bank,
}

impl Standard {
    /// A user's steps, each rounded half up, with the edges and order of JPEG 2000. `None` unless
    /// there are some, and all are dyadic and symmetric about the sample that they change.
    pub fn from_steps(steps: &[UserStep]) -> Option<Self> {
        let used = steps.iter().filter(|step| !step::is_idle(step));
        let steps = used.map(IntegerStep::from_symmetric).collect::<Option<Vec<_>>>()?;
        if steps.is_empty() { None } else { Self::mirrored("integer lifting", steps) }
    }

    fn mirrored(title: &'static str, steps: Vec<IntegerStep>) -> Option<Self> {
        let linear: Vec<_> = steps.iter().map(IntegerStep::linear).collect();
        let bank = Lifting::from_steps(&linear, [Rational::one(), Rational::one()]).ok()?.bank();
        Some(Self { title, vertical_first: true, shift: 0, clamps: false, steps, bank })
    }

    /// One pass, without `shift`: low coefficients in the even places and high ones in the odd. A
    /// lone sample gives the low coefficient of a constant pair.
    pub fn analyse(&self, line: &[i64]) -> Vec<i64> {
        let mut values = if let [lone] = *line { vec![lone; 2] } else { line.to_vec() };
        self.steps.iter().for_each(|step| step.apply(&mut values, self.clamps));
        values.truncate(line.len());
        values
    }

    /// The inverse of [`Self::analyse`], from [`Self::least_length`] on.
    pub fn synthesise(&self, coefficients: &[i64]) -> Vec<i64> {
        let mut values =
            if let [lone] = *coefficients { vec![lone, 0] } else { coefficients.to_vec() };
        self.steps.iter().rev().for_each(|step| step.undo(&mut values, self.clamps));
        values.truncate(coefficients.len());
        values
    }

    /// 1 if every constant pair has a high coefficient of exactly 0, and otherwise 2.
    pub fn least_length(&self) -> usize {
        // Both lanes stay whole multiples of the constant for as long as no step has to round.
        let after = |mut multiples: [i128; 2], step: &IntegerStep| {
            let lane = usize::from(step.odd);
            multiples[lane] =
                multiples[lane].checked_add(step.exact_change(multiples[1 - lane])?)?;
            Some(multiples)
        };
        match self.steps.iter().try_fold([1, 1], after) {
            Some([_, 0]) => 1,
            _ if self.steps.is_empty() => 1,
            _ => 2,
        }
    }
}
