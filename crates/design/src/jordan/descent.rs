//! A descent to a local minimum by L-BFGS (Nocedal 1980), which can be paused.
//!
//! Least squares would need the Jacobian of every tap, where this needs one gradient.

use std::collections::VecDeque;

use super::vector::{dot, scaled};
use crate::vector::add_scaled;

/// How many past steps shape the next.
const MEMORY: usize = 12;

/// The length of a step that has no past to go by.
const FIRST_STEP: f64 = 0.1;

/// A descent ends when its next step promises less than this share of the cost.
const SETTLED: f64 = 1e-9;

pub trait Objective: Sync {
    /// The cost and its gradient, if the point has them.
    fn at(&self, point: &[f64]) -> Option<(f64, Vec<f64>)>;
}

struct Step {
    of_point: Vec<f64>,
    of_gradient: Vec<f64>,
    curvature: f64,
}

pub struct Descent {
    pub point: Vec<f64>,
    pub cost: f64,
    gradient: Vec<f64>,
    past: VecDeque<Step>,
}

impl Descent {
    pub fn new(objective: &dyn Objective, point: Vec<f64>) -> Option<Self> {
        let (cost, gradient) = objective.at(&point).filter(|(cost, _)| cost.is_finite())?;
        Some(Self { point, cost, gradient, past: VecDeque::new() })
    }

    /// Goes on for at most so many evaluations.
    pub fn advance(&mut self, objective: &dyn Objective, evaluations: usize) {
        let mut step = self.proposal();
        for _ in 0..evaluations {
            let promise = -dot(&step, &self.gradient);
            if promise.is_nan() || promise <= SETTLED * self.cost {
                return;
            }
            let mut point = self.point.clone();
            add_scaled(&mut point, 1.0, &step);
            step = match objective.at(&point) {
                Some((cost, gradient)) if cost <= self.cost - 1e-4 * promise => {
                    self.remember(step, &gradient);
                    (self.point, self.cost, self.gradient) = (point, cost, gradient);
                    self.proposal()
                }
                _ => scaled(&step, 0.3),
            };
        }
    }

    fn remember(&mut self, of_point: Vec<f64>, gradient: &[f64]) {
        let mut of_gradient = gradient.to_vec();
        add_scaled(&mut of_gradient, -1.0, &self.gradient);
        let curvature = dot(&of_point, &of_gradient);
        if curvature > 0.0 {
            self.past.truncate(MEMORY - 1);
            self.past.push_front(Step { of_point, of_gradient, curvature });
        } else {
            // The old model keeps proposing timid steps on a ridge.
            self.past.clear();
        }
    }

    fn proposal(&self) -> Vec<f64> {
        let mut step = scaled(&self.gradient, -1.0);
        let Some(latest) = self.past.front() else {
            return scaled(&step, FIRST_STEP / dot(&step, &step).sqrt());
        };
        let mut shares = Vec::with_capacity(MEMORY);
        for past in &self.past {
            let share = dot(&past.of_point, &step) / past.curvature;
            add_scaled(&mut step, -share, &past.of_gradient);
            shares.push(share);
        }
        step = scaled(&step, latest.curvature / dot(&latest.of_gradient, &latest.of_gradient));
        for (past, share) in self.past.iter().zip(shares).rev() {
            let back = dot(&past.of_gradient, &step) / past.curvature;
            add_scaled(&mut step, share - back, &past.of_point);
        }
        step
    }
}
