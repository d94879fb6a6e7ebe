//! Lifting on any number of lanes. Whatever its weights, a ladder has an exact inverse.

mod factor;
mod inverse;
mod shorten;

use banksmith_math::{Rational, to_f64};
use nalgebra::DMatrix;
use num_traits::Zero;

use crate::Output;

/// A multiple of another lane, some beats ago.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub lane: usize,
    pub delay: usize,
    pub weight: Rational,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rung {
    /// Adds the terms to a lane that none of them reads.
    Lift { target: usize, terms: Vec<Term> },
    /// Delays a lane by one beat.
    Delay { lane: usize },
}

/// The analysis side of a bank. Its lanes start as a beat's samples, in time order.
#[derive(Clone, Debug)]
pub struct Ladder {
    rungs: Vec<Rung>,
    outputs: Vec<Output>,
}

impl Ladder {
    /// `None` unless each band takes a lane of its own, with a gain, and each rung can be undone.
    pub fn new(rungs: Vec<Rung>, outputs: Vec<Output>) -> Option<Self> {
        let lanes = outputs.len();
        let is_sound = |rung: &Rung| match rung {
            Rung::Lift { target, terms } => {
                *target < lanes
                    && terms.iter().all(|term| term.lane < lanes && term.lane != *target)
            }
            Rung::Delay { lane } => *lane < lanes,
        };
        let is_taken = |lane| outputs.iter().any(|own| own.lane == lane && !own.gain.is_zero());
        (rungs.iter().all(is_sound) && (0..lanes).all(is_taken)).then_some(Self { rungs, outputs })
    }

    pub fn channels(&self) -> usize {
        self.outputs.len()
    }

    pub fn rungs(&self) -> &[Rung] {
        &self.rungs
    }

    /// One for each band.
    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// The analysis filters, in doubles.
    pub fn filters(&self) -> Vec<Vec<f64>> {
        let size = self.channels();
        let mut matrices = vec![DMatrix::<f64>::identity(size, size)];
        let mut spans = vec![1; size];
        for rung in &self.rungs {
            match rung {
                Rung::Lift { target, terms } => {
                    for Term { lane, delay, weight } in terms {
                        spans[*target] = spans[*target].max(spans[*lane] + delay);
                        matrices
                            .resize(matrices.len().max(spans[*target]), DMatrix::zeros(size, size));
                        for beat in 0..spans[*lane] {
                            let change = matrices[beat].row(*lane) * to_f64(weight);
                            let mut row = matrices[beat + delay].row_mut(*target);
                            row += change;
                        }
                    }
                }
                Rung::Delay { lane } => {
                    spans[*lane] += 1;
                    matrices.resize(matrices.len().max(spans[*lane]), DMatrix::zeros(size, size));
                    for beat in (1..spans[*lane]).rev() {
                        let earlier = matrices[beat - 1].row(*lane).into_owned();
                        matrices[beat].set_row(*lane, &earlier);
                    }
                    matrices[0].row_mut(*lane).fill(0.0);
                }
            }
        }
        let lanes = crate::filters_of(&matrices);
        let band = |output: &Output| {
            lanes[output.lane].iter().map(|tap| tap * to_f64(&output.gain)).collect()
        };
        self.outputs.iter().map(band).collect()
    }
}
