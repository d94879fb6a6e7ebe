//! Lifting steps as textbooks write them, which may look ahead.

use banksmith_math::Rational;
use num_traits::Zero;

use super::{Lifting, Output, Step};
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

impl Lifting {
    /// The scheme that ends with `gains[0]` times lane 0 as its low band and `gains[1]` times
    /// lane 1 as its high band. It gets the fewest delays that make it causal with both bands
    /// lagging equally.
    pub fn from_steps(steps: &[UserStep], gains: [Rational; 2]) -> Result<Self, BankError> {
        if gains.iter().any(Zero::is_zero) {
            return Err(BankError::ZeroGain);
        }
        let mut causal = Vec::new();
        let mut lags = [0_i64; 2];
        // The age of the oldest beat in each lane, to refuse a huge offset before it takes memory.
        let mut memory = [0_i64; 2];
        for (
            step,
            &UserStep {
                target,
                offset,
                ref taps,
            },
        ) in steps.iter().enumerate()
        {
            if target > 1 {
                return Err(BankError::NoSuchLane { step, target });
            }
            let used = |tap: &Rational| !tap.is_zero();
            let (Some(first), Some(last)) =
                (taps.iter().position(used), taps.iter().rposition(used))
            else {
                continue;
            };
            let source = 1 - target;
            let lead = lags[source] + i64::from(offset) + last as i64;
            let wait = (lead - lags[target]).max(0);
            lags[target] += wait;
            let newest = lags[target] - lead;
            memory[target] =
                (memory[target] + wait).max(memory[source] + newest + (last - first) as i64);
            if 2 * memory[target] >= MOST_TAPS as i64 {
                return Err(BankError::TooLong { limit: MOST_TAPS });
            }
            causal.extend((0..wait).map(|_| Step::Delay { lane: target }));
            let idle = (0..newest).map(|_| Rational::zero());
            let taps = idle
                .chain(taps[first..=last].iter().rev().cloned())
                .collect();
            causal.push(Step::Lift { target, taps });
        }
        for lane in 0..2 {
            causal.extend((lags[lane]..lags[1 - lane]).map(|_| Step::Delay { lane }));
        }
        let [low, high] = gains;
        let outputs = [
            Output { lane: 0, gain: low },
            Output {
                lane: 1,
                gain: high,
            },
        ];
        let lifting = Self {
            steps: causal,
            outputs,
        };
        check_matrix(&lifting.matrix())?;
        Ok(lifting)
    }
}
