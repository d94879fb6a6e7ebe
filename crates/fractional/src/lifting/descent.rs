//! Damped least squares on the real weights (Levenberg 1944, Marquardt 1963).

use super::mask::{Loads, Mask};
use super::slopes::linearised;
use super::steps::{Move, Steps};

/// A descent ends when it expects to gain less than this share of the cost.
const LEAST_GAIN: f64 = 0.01;

/// Of the shorter length. The search spends most of its time here, so four sums run side by side.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let (mut left, mut right, mut sums) = (&left[..length], &right[..length], [0.0; 4]);
    while let ([a, b, c, d, lefts @ ..], [e, f, g, h, rights @ ..]) = (left, right) {
        sums = [sums[0] + a * e, sums[1] + b * f, sums[2] + c * g, sums[3] + d * h];
        (left, right) = (lefts, rights);
    }
    let rest: f64 = left.iter().zip(right).map(|(a, b)| a * b).sum();
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + rest
}

/// A least-squares problem whose Cholesky factor grows by a column at a time.
pub struct Fit {
    pub residuals: Vec<f64>,
    damping: f64,
    columns: Vec<Vec<f64>>,
    factor: Vec<Vec<f64>>,
    /// The residuals in the orthonormal basis of the columns.
    reach: Vec<f64>,
}

/// A column, with its coordinates in as much of a fit's basis as it has been compared with.
pub struct Entrant {
    column: Vec<f64>,
    coordinates: Vec<f64>,
    /// Its squared length, and its product with the residuals, outside that basis.
    length: f64,
    pull: f64,
}

impl Entrant {
    /// By how much it would lower the cost.
    pub fn gain(&self) -> f64 {
        self.pull * self.pull / self.length
    }
}

impl Fit {
    /// In the freedoms of some steps. `damping` is the cost of a step of unit length.
    pub fn new(mask: &Mask, steps: &Steps, freedoms: &[Move], damping: f64) -> Self {
        let (residuals, columns) = linearised(mask, steps, freedoms);
        mask.spend((residuals.len() + columns.len() / 3 + 30) * columns.len().pow(2) / 2);
        let damping = damping.max(1e-9);
        let mut fit = Self { residuals, damping, columns: vec![], factor: vec![], reach: vec![] };
        for column in columns {
            fit.admit(fit.entrant(column));
        }
        fit
    }

    pub fn entrant(&self, column: Vec<f64>) -> Entrant {
        let (length, pull) = (dot(&column, &column) + self.damping, dot(&column, &self.residuals));
        Entrant { column, coordinates: Vec::with_capacity(self.columns.len() + 1), length, pull }
    }

    /// Takes the rest of the basis out of an entrant.
    pub fn project(&self, entrant: &mut Entrant) {
        for index in entrant.coordinates.len()..self.columns.len() {
            let (row, product) = (&self.factor[index], dot(&self.columns[index], &entrant.column));
            let coordinate = (product - dot(row, &entrant.coordinates)) / row[index];
            entrant.coordinates.push(coordinate);
            entrant.length = (entrant.length - coordinate * coordinate).max(self.damping);
            entrant.pull -= coordinate * self.reach[index];
        }
    }

    pub fn admit(&mut self, mut entrant: Entrant) {
        self.project(&mut entrant);
        let diagonal = libm::sqrt(entrant.length);
        entrant.coordinates.push(diagonal);
        self.reach.push(entrant.pull / diagonal);
        self.factor.push(entrant.coordinates);
        self.columns.push(entrant.column);
    }

    /// A linear function of the moves, as a vector in the orthonormal basis.
    pub fn whitened(&self, mut function: Vec<f64>) -> Vec<f64> {
        let first = function.iter().position(|&value| value != 0.0).unwrap_or(function.len());
        for (index, row) in self.factor.iter().enumerate().skip(first) {
            let known = dot(&row[first..index], &function[first..index]);
            function[index] = (function[index] - known) / row[index];
        }
        function
    }

    /// The steps after a change that is given in the orthonormal basis.
    pub fn moved(&self, steps: &Steps, freedoms: &[Move], mut change: Vec<f64>) -> Steps {
        let mut steps = steps.clone();
        for (index, row) in self.factor.iter().enumerate().rev() {
            let amount = change[index] / row[index];
            change.iter_mut().zip(row).for_each(|(own, entry)| *own -= amount * entry);
            steps.apply(&freedoms[index], amount);
        }
        steps
    }
}

/// Lowers the cost by at most so many iterations.
pub fn descend(mask: &Mask, steps: &mut Steps, iterations: usize) -> Loads {
    let (freedoms, mut loads, mut damping) = (steps.freedoms(), mask.loads(steps), 1.0);
    for _ in 0..iterations {
        let fit = Fit::new(mask, steps, &freedoms, damping * loads.cost);
        if dot(&fit.reach, &fit.reach) < LEAST_GAIN * loads.cost {
            break;
        }
        // Newton's step falls short on a fourth power, and overshoots in a curved valley.
        for length in [1.3, 0.5, 0.15] {
            let change = fit.reach.iter().map(|reach| -length * reach).collect();
            let trial = fit.moved(steps, &freedoms, change);
            let trial_loads = mask.loads(&trial);
            if trial_loads.cost < loads.cost {
                (*steps, loads) = (trial, trial_loads);
                damping *= 0.25;
                break;
            }
            damping *= 8.0;
        }
    }
    loads
}
