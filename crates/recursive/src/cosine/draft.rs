//! A good prototype that nearly reconstructs.
//!
//! The paper hands its constraints to a quadratic programme. Here they are a penalty that stiffens as
//! the descent goes on, which lets a rough start find its way.

use std::f64::consts::PI;

use banksmith_design::vector::{add_scaled, dot};
use banksmith_math::convolve;

use super::criterion::Criterion;
use super::grid::Grid;
use super::ladder::denominator;
use super::squares::{Cholesky, Damping};
use super::{Prototype, Shape};

pub struct Start {
    /// The poles are spread evenly between these.
    poles: [f64; 2],
    /// The weight of a determinant's squared miss against the stopband's power rises between these
    /// powers of ten. Soft penalties explore more, and stiff ones lose less on becoming ladders.
    stiffness: [f64; 2],
}

pub const STARTS: [Start; 4] = [
    Start { poles: [-0.5, 0.0], stiffness: [0.0, 10.0] },
    Start { poles: [-0.8, -0.2], stiffness: [-1.0, 6.0] },
    Start { poles: [0.0, 0.8], stiffness: [1.0, 8.0] },
    Start { poles: [-0.5, 0.5], stiffness: [-2.0, 7.0] },
];

/// A sine window about half the delay, which the poles do not yet change.
fn sine_window(shape: &Shape, [low, high]: [f64; 2]) -> Prototype {
    let pole = |index: usize| low + (high - low) * (index as f64 + 0.5) / shape.order as f64;
    let poles: Vec<f64> = (0..shape.order).map(pole).collect();
    let (period, mut numerator) = (2 * shape.channels, vec![0.0; shape.taps()]);
    for (power, weight) in denominator(&poles).into_iter().enumerate() {
        let window = &mut numerator[shape.channels * shape.lag + period * power..][..period];
        for (n, tap) in window.iter_mut().enumerate() {
            *tap = weight * libm::sin(PI * (n as f64 + 0.5) / period as f64);
        }
    }
    Prototype { numerator, poles }
}

/// How far each coefficient of each pair's determinant is from the delayed `D²`.
fn misses(shape: &Shape, prototype: &Prototype) -> Vec<f64> {
    let once = denominator(&prototype.poles);
    let of_pair = |pair: usize| {
        let [[a, c], [b, d]] = prototype.columns(shape, pair);
        let mut misses = convolve::<f64>(&a, &d);
        add_scaled(&mut misses, -1.0, &convolve::<f64>(&b, &c));
        add_scaled(&mut misses[shape.lag..], -1.0, &convolve::<f64>(&once, &once));
        misses
    };
    (0..shape.channels / 2).flat_map(of_pair).collect()
}

/// The gradient of each miss.
fn miss_slopes(shape: &Shape, Prototype { numerator, poles }: &Prototype) -> Vec<Vec<f64>> {
    let mut shared = vec![vec![0.0; shape.taps() + shape.order]; 2 * shape.length - 1];
    for index in 0..shape.order {
        let others = denominator(&[poles, &poles[..index], &poles[index + 1..]].concat());
        for (row, weight) in shared[shape.lag + 1..].iter_mut().zip(others) {
            row[shape.taps() + index] = 2.0 * weight;
        }
    }
    let of_pair = |pair: usize| {
        let mut rows = shared.clone();
        for column in 0..2 {
            for (power, a) in shape.entry(pair, 0, column).enumerate() {
                for (row, b) in rows[power..].iter_mut().zip(shape.entry(pair, 1, 1 - column)) {
                    (row[a], row[b]) = (numerator[b], numerator[a]);
                }
            }
        }
        rows
    };
    (0..shape.channels / 2).flat_map(of_pair).collect()
}

pub fn draft(shape: &Shape, grid: &Grid, start: &Start, steps: usize) -> Prototype {
    let (mut criterion, mut damping) = (Criterion::new(grid), Damping::new(1.0));
    let mut prototype = sine_window(shape, start.poles);
    let [first, last] = start.stiffness;
    let mut response = grid.response(&prototype);
    for step in 0..steps {
        let share = step as f64 / steps as f64;
        let exponent = first + (last - first) * share * share;
        let stiffness = criterion.reweight(&response) * libm::exp10(exponent);
        let (mut gram, mut gradient) = criterion.model(&prototype, &response);
        let (before, rows) = (misses(shape, &prototype), miss_slopes(shape, &prototype));
        for (miss, row) in before.iter().zip(&rows) {
            gram.add(stiffness, row);
            add_scaled(&mut gradient, stiffness * miss, row);
        }
        let cost = criterion.cost(&prototype, &response) + stiffness * dot(&before, &before);
        let attempt = |factor: Cholesky| {
            let change = factor.step(&gradient);
            let next = prototype.moved(&change);
            // The constraints curve away from a straight step, so a second one returns to them.
            let mut back = vec![0.0; change.len()];
            for ((after, before), row) in misses(shape, &next).iter().zip(&before).zip(&rows) {
                add_scaled(&mut back, stiffness * (after - before - dot(row, &change)), row);
            }
            let next = next.moved(&factor.step(&back));
            let (response, after) = (grid.response(&next), misses(shape, &next));
            let is_better =
                criterion.cost(&next, &response) + stiffness * dot(&after, &after) < cost;
            is_better.then_some((next, response))
        };
        if let Some(better) = damping.search(&gram, attempt) {
            (prototype, response) = better;
        }
    }
    prototype
}
