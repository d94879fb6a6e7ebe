//! A descent on the ladders' own numbers, which needs no constraints.

use banksmith_design::vector::{add_scaled, dot};

use super::Shape;
use super::criterion::{BUMP, Criterion};
use super::grid::{Grid, bump, leak};
use super::squares::{Cholesky, Damping, slopes};
use super::window::Window;

/// Each decibel of bump beyond what is free counts as this many of stopband.
const BUMP_POWER: f64 = 8.0;

/// The best window on the way, and its demerit.
pub fn polished(
    shape: &Shape,
    grid: &Grid,
    window: Window<f64>,
    steps: usize,
) -> (Window<f64>, f64) {
    let (mut criterion, mut damping) = (Criterion::new(grid), Damping::new(1.0));
    let prototype_at = |numbers: &[f64]| window.with(numbers).prototype(shape);
    let (mut numbers, mut prototype) = (window.numbers(), window.prototype(shape));
    let mut response = grid.response(&prototype);
    let mut best = (numbers.clone(), f64::INFINITY);
    for _ in 0..steps {
        let demerit = leak(&response) * libm::pow((bump(&response) / BUMP).max(1.0), BUMP_POWER);
        if demerit < best.1 {
            best = (numbers.clone(), demerit);
        }
        criterion.reweight(&response);
        let (gram, gradient) = criterion.model(&prototype, &response);
        let slopes = slopes(&numbers, |near| {
            let near = prototype_at(near);
            [near.numerator, near.poles].concat()
        });
        let gradient: Vec<f64> = slopes.iter().map(|slope| dot(slope, &gradient)).collect();
        let cost = criterion.cost(&prototype, &response);
        let attempt = |factor: Cholesky| {
            let mut next = factor.step(&gradient);
            add_scaled(&mut next, 1.0, &numbers);
            let prototype = prototype_at(&next);
            let response = grid.response(&prototype);
            (criterion.cost(&prototype, &response) < cost).then_some((next, prototype, response))
        };
        if let Some(better) = damping.search(&gram.along(&slopes), attempt) {
            (numbers, prototype, response) = better;
        }
    }
    (window.with(&best.0), best.1)
}
