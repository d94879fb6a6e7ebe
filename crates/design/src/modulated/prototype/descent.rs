//! The Gauss-Newton method on a norm of the stopband plus a penalty on the conditions, with Levenberg's
//! damping (1944) and Fletcher's second-order corrections (1982).

use nalgebra::{DMatrix, DVector};

use super::basis::Basis;
use super::conditions::Conditions;
use super::dense::{Cholesky, add_squares, combine, project};
use super::stopband::{Model, Stopband};

const MOST_DAMPINGS: usize = 8;
const MOST_CORRECTIONS: usize = 20;

/// A step is corrected until what it strays by is this share of the cost.
const ON_COURSE: f64 = 1e-6;

/// The stopband's squared `2^order`-norm, plus the weighted squares of the conditions' residuals.
pub struct Cost {
    pub order: u32,
    pub weights: DVector<f64>,
    /// Whether the weights are so heavy that the steps need a basis of their own.
    pub stiff: bool,
}

pub struct Descent<'a> {
    pub stopband: &'a Stopband,
    pub conditions: &'a Conditions,
    /// The first half of the taps.
    pub half: DVector<f64>,
    /// In units of the stopband's level.
    damping: f64,
}

/// The cost around the present taps. Residuals are scaled by the roots of their weights.
struct Local {
    order: u32,
    scales: DVector<f64>,
    residuals: DVector<f64>,
    basis: Basis,
    /// Of the residuals along the basis, in columns.
    gradients: DMatrix<f64>,
    model: Model,
    cost: f64,
}

impl Local {
    fn gradient(&self) -> DVector<f64> {
        self.basis.reduce(&self.model.gradient) + combine(&self.gradients, &self.residuals)
    }

    /// Only the upper triangle counts. Damping is on the taps: along the basis, it would also hold
    /// back the conditions.
    fn hessian(&self, damping: f64) -> DMatrix<f64> {
        let mut damped = self.model.hessian.clone();
        damped.set_diagonal(&damped.diagonal().add_scalar(damping * self.model.level));
        let mut hessian = self.basis.reduce_rows(&self.basis.reduce_rows(&damped));
        add_squares(&mut hessian, &self.gradients);
        hessian
    }
}

impl<'a> Descent<'a> {
    pub fn new(stopband: &'a Stopband, conditions: &'a Conditions, half: DVector<f64>) -> Self {
        Self { stopband, conditions, half, damping: 100.0 }
    }

    /// Steps until one saves less than a share of the cost.
    pub fn settle(&mut self, cost: &Cost, most_steps: usize, least_saving: f64) {
        for _ in 0..most_steps {
            if self.step(cost) < least_saving {
                break;
            }
        }
    }

    /// Returns the share of the cost that it saves.
    pub fn step(&mut self, cost: &Cost) -> f64 {
        let local = self.local(cost);
        for _ in 0..MOST_DAMPINGS {
            let factor = Cholesky::new(&local.hessian(self.damping));
            if let Some(cost) = factor.and_then(|factor| self.advance(&local, &factor)) {
                return 1.0 - cost / local.cost;
            }
            self.damping = (self.damping * 16.0).max(0.1);
        }
        self.damping = 1.0;
        0.0
    }

    fn local(&self, cost: &Cost) -> Local {
        let scales = cost.weights.map(f64::sqrt);
        let residuals = self.conditions.residuals(&self.half).component_mul(&scales);
        let gradients = self.conditions.gradients(&self.half, &scales);
        let basis = if cost.stiff {
            Basis::balancing(&gradients, self.conditions.groups())
        } else {
            Basis::identity(self.half.len())
        };
        let gradients = basis.reduce_rows(&gradients.transpose());
        let model = self.stopband.model(&self.half, cost.order);
        let total = model.level + residuals.norm_squared();
        Local { order: cost.order, scales, residuals, basis, gradients, model, cost: total }
    }

    /// Takes as much of the step as lowers the cost, if any does, and returns the new cost.
    fn advance(&mut self, local: &Local, factor: &Cholesky) -> Option<f64> {
        let newton = -factor.solve(&local.gradient());
        let (change, drift) = (local.basis.expand(&newton), project(&local.gradients, &newton));
        for share in [1.0, 0.5, 0.25, 0.125, 0.0625] {
            let course = &local.residuals + &drift * share;
            let (half, penalty) =
                self.corrected(local, factor, &self.half + &change * share, &course);
            let cost = self.stopband.level(&half, local.order) + penalty;
            if cost < local.cost {
                self.half = half;
                self.damping *= if share == 1.0 { 0.25 } else { 2.0 };
                return Some(cost);
            }
        }
        None
    }

    /// The conditions are curved, so a straight step strays from the residuals that it was meant to
    /// have. Returns taps that come nearer, and their penalty.
    fn corrected(
        &self,
        local: &Local,
        factor: &Cholesky,
        mut half: DVector<f64>,
        course: &DVector<f64>,
    ) -> (DVector<f64>, f64) {
        let stray_of = |half: &DVector<f64>| {
            self.conditions.residuals(half).component_mul(&local.scales) - course
        };
        let mut stray = stray_of(&half);
        for _ in 0..MOST_CORRECTIONS {
            if stray.norm_squared() < ON_COURSE * local.cost {
                break;
            }
            let next =
                &half - local.basis.expand(&factor.solve(&combine(&local.gradients, &stray)));
            let next_stray = stray_of(&next);
            if next_stray.norm_squared() >= stray.norm_squared() {
                break;
            }
            (half, stray) = (next, next_stray);
        }
        (half, (stray + course).norm_squared())
    }
}
