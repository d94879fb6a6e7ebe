//! What a pair of first-order cascades leaks into its stopband, and how to make that least.
//!
//! The section `(a + z^-2) / (1 + a z^-2)` lags by `2 atan(c tan ω)`, where `c = (1 - a) / (1 + a)` is
//! its *slope*. The leak is the tangent of half the angle between the branches, which on the
//! passband of one filter is the gain of the other over its own. Sections alternate between the
//! branches.

use std::f64::consts::PI;

use banksmith_design::vector::peak;

use crate::classical::jacobi::Modulus;

const MOST_EXCHANGES: usize = 16;
const MOST_NEWTON_STEPS: usize = 12;

/// The slope of a coefficient, and equally the coefficient of a slope.
pub fn bilinear(value: f64) -> f64 {
    (1.0 - value) / (1.0 + value)
}

/// Slopes, and the points at which their leak alternates: one more than there are free slopes.
#[derive(Clone)]
pub struct Fit {
    pub slopes: Vec<f64>,
    pub reference: Vec<usize>,
    pub peak: f64,
}

/// `tan(ω / 2)` over the passband, spaced as the elliptic filter's ripples are.
pub struct Grid(Vec<f64>);

/// The elliptic pair of so many sections (Valenzuela and Constantinides 1983), on a grid of
/// `2 * density` points to a ripple.
pub fn elliptic(transition: f64, sections: usize, density: usize) -> (Grid, Fit) {
    let edge = libm::tan(PI * (0.25 - transition / 2.0));
    let (k, order) = (edge * edge, 2 * sections + 1);
    let modulus = Modulus::new(k);
    let sn = |step: usize, steps: usize| modulus.sn((step as f64 / steps as f64).into()).re;
    let slope = |section: usize| {
        let sn = sn(2 * section, order);
        ((1.0 - sn * sn) * (1.0 - k * k * sn * sn)).sqrt() / (1.0 + k * sn * sn)
    };
    let grid = Grid((1..=order * density).map(|point| edge * sn(point, order * density)).collect());
    let slopes: Vec<f64> = (1..=sections).map(slope).collect();
    let reference = (0..=sections).map(|ripple| (2 * ripple + 1) * density - 1).collect();
    let peak = grid.peak(&slopes);
    (grid, Fit { slopes, reference, peak })
}

fn alternating(index: usize) -> f64 {
    if index.is_multiple_of(2) { 1.0 } else { -1.0 }
}

fn doubled(tangent: f64) -> f64 {
    2.0 * tangent / (1.0 - tangent * tangent)
}

fn leak(point: f64, slopes: &[f64]) -> f64 {
    let (mut re, mut im, mut tangent) = (1.0, point, doubled(point));
    for slope in slopes {
        tangent = -tangent;
        (re, im) = (re - im * slope * tangent, im + re * slope * tangent);
    }
    im / re
}

/// Solves the rows of an augmented matrix by elimination.
fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    let size = rows.len();
    for column in 0..size {
        let weight = |row: &usize| rows[*row][column].abs().to_bits();
        let largest = (column..size).max_by_key(weight).unwrap_or(column);
        rows.swap(column, largest);
        let pivot = std::mem::take(&mut rows[column]);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = -row[column] / pivot[column];
            banksmith_design::vector::add_scaled(&mut row[column..], factor, &pivot[column..]);
        }
        rows[column] = pivot;
    }
    rows.iter().enumerate().map(|(index, row)| row[size] / row[index]).collect()
}

/// Moves the reference to the nearest extremes, and takes the worst point of all into it.
fn exchange(reference: &mut [usize], leaks: &[f64], level: f64) {
    let height = |index: usize, point: usize| leaks[point] * alternating(index) * level.signum();
    for index in 0..reference.len() {
        let start = if index == 0 { 0 } else { reference[index - 1] + 1 };
        let end = reference.get(index + 1).copied().unwrap_or(leaks.len());
        let highest = (start..end).max_by(|&a, &b| height(index, a).total_cmp(&height(index, b)));
        reference[index] = highest.unwrap_or(reference[index]);
    }
    let worst = (0..leaks.len()).max_by_key(|&point| leaks[point].abs().to_bits()).unwrap_or(0);
    let last = reference.len() - 1;
    if worst < reference[0] {
        reference.rotate_right(1);
        reference[0] = worst;
    } else if worst > reference[last] {
        reference.rotate_left(1);
        reference[last] = worst;
    }
}

impl Grid {
    pub fn peak(&self, slopes: &[f64]) -> f64 {
        peak(&self.leaks(slopes))
    }

    fn leaks(&self, slopes: &[f64]) -> Vec<f64> {
        self.0.iter().map(|&point| leak(point, slopes)).collect()
    }

    /// Moves the free slopes by Newton's method until the leak alternates evenly on the reference,
    /// and gives its first value there.
    fn level(&self, fit: &mut Fit, free: &[usize], tolerance: f64) -> Option<f64> {
        for _ in 0..MOST_NEWTON_STEPS {
            let row = |(index, &point): (usize, &usize)| {
                let (leak, tangent) = (leak(self.0[point], &fit.slopes), doubled(self.0[point]));
                let fall = |&section: &usize| {
                    let lag = fit.slopes[section] * tangent;
                    alternating(section) * (1.0 + leak * leak) * lag / (1.0 + lag * lag)
                };
                free.iter().map(fall).chain([alternating(index), leak]).collect()
            };
            let mut steps = solve(fit.reference.iter().enumerate().map(row).collect());
            let level = steps.pop()?;
            let size = peak(&steps);
            for (&section, step) in free.iter().zip(steps) {
                fit.slopes[section] *= 1.0 + step / (2.0 * size).max(1.0);
            }
            if size * size < tolerance {
                return Some(level);
            }
        }
        None
    }

    /// The best free slopes by Remez's exchange, if they keep the leak within `limit`.
    pub fn refit(&self, mut fit: Fit, free: &[usize], limit: f64) -> Option<Fit> {
        for _ in 0..MOST_EXCHANGES {
            // No slopes can do better than the level of any reference.
            let level = self.level(&mut fit, free, limit / 100.0).filter(|at| at.abs() <= limit)?;
            let leaks = self.leaks(&fit.slopes);
            fit.peak = peak(&leaks);
            if fit.peak <= limit.min(1.02 * level.abs()) {
                break;
            }
            exchange(&mut fit.reference, &leaks, level);
        }
        (fit.peak <= limit).then_some(fit)
    }
}
