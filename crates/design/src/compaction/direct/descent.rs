//! The way down to a local minimum of the loss, by the method of Broyden, Fletcher, Goldfarb and
//! Shanno (1970). Its dense matrix costs less than a gradient does.

use crate::compaction::lanes::Lanes;
use crate::vector::{add_scaled, dot};

/// The longest step, in about radians.
const REACH: f64 = 0.5;

/// The share of the promised fall that a step must deliver (Armijo 1966).
const SUFFICIENT: f64 = 1e-4;

/// A descent ends when a step promises less than this.
const SETTLED: f64 = 1e-11;

/// A descent that can be taken up again.
pub struct Descent {
    pub vectors: Vec<f64>,
    pub loss: f64,
    gradient: Vec<f64>,
    /// The estimate of the inverse Hessian, row by row.
    inverse: Vec<f64>,
}

impl Descent {
    pub fn new(lanes: &Lanes, mut vectors: Vec<f64>) -> Self {
        for vector in vectors.chunks_mut(lanes.channels()) {
            let length = dot(vector, vector).sqrt();
            vector.iter_mut().for_each(|entry| *entry /= length);
        }
        let (loss, gradient) = lanes.loss_and_gradient(&vectors);
        let mut inverse = vec![0.0; vectors.len() * vectors.len()];
        inverse.iter_mut().step_by(vectors.len() + 1).for_each(|entry| *entry = 1.0);
        Self { vectors, loss, gradient, inverse }
    }

    /// Goes on for at most so many evaluations of the loss.
    pub fn advance(&mut self, lanes: &Lanes, evaluations: usize) {
        let mut uphill = self.times_inverse(&self.gradient);
        let mut share: f64 = 1.0;
        for _ in 0..evaluations {
            share = share.min(REACH / dot(&uphill, &uphill).sqrt());
            let promise = share * dot(&uphill, &self.gradient);
            if promise.is_nan() || promise < SETTLED {
                return;
            }
            let mut vectors = self.vectors.clone();
            add_scaled(&mut vectors, -share, &uphill);
            let (loss, gradient) = lanes.loss_and_gradient(&vectors);
            if loss <= self.loss - SUFFICIENT * promise {
                uphill = self.learn(&uphill, share, &gradient);
                (self.vectors, self.loss, self.gradient, share) = (vectors, loss, gradient, 1.0);
            } else {
                // The lowest point of the parabola through what is known.
                share *= (promise / (2.0 * (loss - self.loss + promise))).max(0.1);
            }
        }
    }

    fn times_inverse(&self, vector: &[f64]) -> Vec<f64> {
        self.inverse.chunks(vector.len()).map(|row| dot(row, vector)).collect()
    }

    /// Updates the matrix after a step of `share` against `uphill`, and returns the next `uphill`.
    fn learn(&mut self, uphill: &[f64], share: f64, gradient: &[f64]) -> Vec<f64> {
        let minus = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let mut next = self.times_inverse(gradient);
        let step: Vec<f64> = uphill.iter().map(|entry| -share * entry).collect();
        let change = minus(gradient, &self.gradient);
        let curvature = dot(&step, &change);
        if curvature > 0.0 {
            // The update is `step · partnerᵀ + partner · stepᵀ`.
            let expected = minus(&next, uphill);
            let weight = (1.0 + dot(&change, &expected) / curvature) / 2.0;
            let partner: Vec<f64> =
                step.iter().zip(&expected).map(|(s, e)| (weight * s - e) / curvature).collect();
            for (n, row) in self.inverse.chunks_mut(step.len()).enumerate() {
                add_scaled(row, step[n], &partner);
                add_scaled(row, partner[n], &step);
            }
            add_scaled(&mut next, dot(&partner, gradient), &step);
            add_scaled(&mut next, dot(&step, gradient), &partner);
        }
        next
    }
}
