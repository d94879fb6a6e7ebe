//! Two-channel banks as causal lifting schemes (Sweldens 1996).

mod cost;
mod draft;
mod euclid;
mod factor;
mod polish;
mod rotations;
mod schedule;
mod unscale;
mod user;

use banksmith_math::{Polynomial, PolynomialMatrix, Rational};

use crate::Bank;
pub use user::UserStep;

/// One operation on the lanes `[x0, x1]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// `lane[target][k] += Σ_d taps[d]·lane[1 - target][k - d]`.
    Lift {
        /// The lane that changes.
        target: usize,
        /// The weights of the other lane, by delay in beats.
        taps: Vec<Rational>,
    },
    /// Delays a lane by one beat.
    Delay {
        /// The lane that is delayed.
        lane: usize,
    },
}

/// Where a band comes from, after the last step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// The lane that holds it.
    pub lane: usize,
    /// The factor from that lane to the band, never zero.
    pub gain: Rational,
}

/// A causal lifting scheme: coefficient `k` of each band needs no beat after `k`. It has as many
/// delays as the degree of its polyphase determinant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lifting {
    steps: Vec<Step>,
    outputs: [Output; 2],
}

impl Lifting {
    /// The steps, from the input on.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The low band and the high band.
    pub fn outputs(&self) -> &[Output; 2] {
        &self.outputs
    }

    /// The filters that the scheme computes, and their exact inverse.
    pub fn bank(&self) -> Bank {
        Bank::from_invertible(&self.matrix())
    }

    fn matrix(&self) -> PolynomialMatrix {
        let mut lanes = PolynomialMatrix::identity(2);
        for step in &self.steps {
            match step {
                Step::Lift { target, taps } => {
                    lanes.add_row(*target, 1 - target, &Polynomial::new(taps))
                }
                Step::Delay { lane } => lanes.map_row(*lane, Polynomial::shifted),
            }
        }
        PolynomialMatrix::from_fn(2, |band, input| {
            let Output { lane, gain } = &self.outputs[band];
            lanes[(*lane, input)].scaled(gain)
        })
    }
}
