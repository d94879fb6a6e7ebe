//! Lifting steps as textbooks write them, which may look ahead.

use banksmith_math::Rational;
use num_traits::Zero;

use super::schedule::{FreeStep, causal, least_lags};
use super::{Lifting, Output};
use crate::BankError;
use crate::bank::{MOST_TAPS, check_matrix};

/// `lane[target][k] += Σ_i taps[i]·lane[1 - target][k + offset + i]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UserStep {
    /// The lane that changes: 0 for the even samples, 1 for the odd.
    pub target: usize,
    /// How many beats ahead the first tap looks.
    pub offset: i32,
    /// The weights of the other lane, oldest first.
    pub taps: Vec<Rational>,
}

impl UserStep {
    /// The step without zeros at its ends, which would ask for needless delays.
    fn trimmed(&self) -> Option<FreeStep> {
        let first = self.taps.iter().position(|tap| !tap.is_zero())?;
        let last = self.taps.iter().rposition(|tap| !tap.is_zero())?;
        Some(FreeStep {
            target: self.target,
            newest: -(i64::from(self.offset) + last as i64),
            taps: self.taps[first..=last].iter().rev().cloned().collect(),
        })
    }
}

impl Lifting {
    /// The scheme that ends with `gains[0]` times lane 0 as its low band and `gains[1]` times
    /// lane 1 as its high band. It gets the fewest delays that make it causal with both bands
    /// lagging equally.
    pub fn from_steps(steps: &[UserStep], gains: [Rational; 2]) -> Result<Self, BankError> {
        if gains.iter().any(Zero::is_zero) {
            return Err(BankError::ZeroGain);
        }
        if let Some(step) = steps.iter().position(|step| step.target > 1) {
            return Err(BankError::NoSuchLane { step, target: steps[step].target });
        }
        let steps: Vec<_> = steps.iter().filter_map(UserStep::trimmed).collect();
        let lags = least_lags(steps.iter().map(|step| (step.target, step.newest)));
        let lag = lags.flatten().max().unwrap_or(0);
        // A huge offset must be refused before it takes memory.
        if 2 * (lag + oldest_beat(&steps)) >= MOST_TAPS as i64 {
            return Err(BankError::TooLong { limit: MOST_TAPS });
        }
        let [low, high] = gains;
        let outputs = [Output { lane: 0, gain: low }, Output { lane: 1, gain: high }];
        let lifting = Self { steps: causal(&steps, [lag; 2]), outputs };
        check_matrix(&lifting.matrix())?;
        Ok(lifting)
    }
}

/// How many beats back the steps together reach.
fn oldest_beat(steps: &[FreeStep]) -> i64 {
    let mut ages = [0; 2];
    for FreeStep { target, newest, taps } in steps {
        ages[*target] = ages[*target].max(ages[1 - target] + newest + taps.len() as i64 - 1);
    }
    ages[0].max(ages[1])
}
