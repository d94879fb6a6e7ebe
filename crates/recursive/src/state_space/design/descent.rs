//! A descent by the method of Broyden, Fletcher, Goldfarb and Shanno (1970).
//!
//! It keeps the whole inverse of the curvature, which also tells how the other weights can make up
//! for one that is rounded (Hassibi and Stork 1993).

use banksmith_design::vector::{add_scaled, dot};

use super::cost::Cost;
use super::draft::Draft;

/// The inverse curvature that is assumed at first.
const FIRST_GUESS: f64 = 0.05;

/// The length of the longest step.
const REACH: f64 = 0.5;

/// A descent ends when its next step promises fewer nepers than this.
const SETTLED: f64 = 1e-6;

#[derive(Clone)]
pub struct Descent<'a> {
    objective: &'a Cost<'a>,
    pub weights: Vec<f64>,
    pub free: Vec<usize>,
    pub cost: f64,
    /// By each free weight.
    slopes: Vec<f64>,
    inverse: Vec<Vec<f64>>,
}

impl<'a> Descent<'a> {
    pub fn new(objective: &'a Cost, draft: &Draft) -> Self {
        let (weights, free) = (draft.weights.clone(), draft.free.clone());
        let mut inverse = vec![vec![0.0; free.len()]; free.len()];
        inverse.iter_mut().enumerate().for_each(|(index, row)| row[index] = FIRST_GUESS);
        let mut new = Self { objective, weights, free, cost: 0.0, slopes: Vec::new(), inverse };
        (new.cost, new.slopes) = new.judge(&new.weights);
        new
    }

    fn judge(&self, weights: &[f64]) -> (f64, Vec<f64>) {
        let (cost, slopes) = self.objective.at(weights);
        let cost = if cost.is_finite() { cost } else { f64::INFINITY };
        (cost, self.free.iter().map(|&weight| slopes[weight]).collect())
    }

    fn moved(&self, length: f64, direction: &[f64]) -> Vec<f64> {
        let mut weights = self.weights.clone();
        for (&weight, change) in self.free.iter().zip(direction) {
            weights[weight] += length * change;
        }
        weights
    }

    fn uphill(&self, slopes: &[f64]) -> Vec<f64> {
        let mut direction = vec![0.0; slopes.len()];
        for (row, &slope) in self.inverse.iter().zip(slopes) {
            add_scaled(&mut direction, slope, row);
        }
        direction
    }

    /// Goes on for at most so many evaluations.
    pub fn advance(&mut self, evaluations: usize) {
        let (mut uphill, mut caution) = (self.uphill(&self.slopes), 1.0);
        for _ in 0..evaluations {
            let length = caution * (REACH / dot(&uphill, &uphill).sqrt()).min(1.0);
            let promise = length * dot(&uphill, &self.slopes);
            if promise.is_nan() || promise < SETTLED {
                return;
            }
            let weights = self.moved(-length, &uphill);
            let (cost, slopes) = self.judge(&weights);
            if cost > self.cost - 1e-4 * promise {
                caution *= 0.3;
                continue;
            }
            let mut change = slopes.clone();
            add_scaled(&mut change, -1.0, &self.slopes);
            self.learn(-length, &uphill, &change);
            (self.weights, self.cost, self.slopes) = (weights, cost, slopes);
            (uphill, caution) = (self.uphill(&self.slopes), 1.0);
        }
    }

    /// Takes in how the slopes changed over a step.
    fn learn(&mut self, length: f64, direction: &[f64], change: &[f64]) {
        let along = dot(direction, change);
        if length * along <= 0.0 {
            return;
        }
        let expected = self.uphill(change);
        let stretch = length + dot(&expected, change) / along;
        for ((row, own), foreseen) in self.inverse.iter_mut().zip(direction).zip(&expected) {
            add_scaled(row, (stretch * own - foreseen) / along, direction);
            add_scaled(row, -own / along, &expected);
        }
    }

    /// Moving the free weight at `index` by `x` should cost `x² / 2` over this, if the others follow.
    pub fn play(&self, index: usize) -> f64 {
        self.inverse[index][index]
    }

    /// Moves it to a value and holds it there. The others follow.
    pub fn fix(&mut self, index: usize, value: f64) {
        let (weight, mut column) = (self.free[index], self.inverse.remove(index));
        self.weights = self.moved((value - self.weights[weight]) / column[index], &column);
        self.weights[weight] = value;
        self.free.remove(index);
        let own = column.remove(index);
        for row in &mut self.inverse {
            let shared = row.remove(index);
            add_scaled(row, -shared / own, &column);
        }
        (self.cost, self.slopes) = self.judge(&self.weights);
    }
}
