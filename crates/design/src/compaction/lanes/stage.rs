//! What one stage of a cascade does to the correlations between lanes.
//!
//! With `P = v vᵀ` and `Q = I - P`, the matrix `R[k] = E(x[t] x[t-k]ᵀ)` becomes
//! `R[k] + Q (R[k+1] - R[k]) P + P (R[k-1] - R[k]) Q`, a change of rank two. Each stage uses up one
//! lag. The matrices lie one after another, row by row, in one slice.

use crate::vector::{add_scaled, dot};

/// Takes out the part along a unit vector, and returns its size.
pub fn remove(vector: &mut [f64], unit: &[f64]) -> f64 {
    let along = dot(vector, unit);
    add_scaled(vector, -along, unit);
    along
}

/// Adds `A a` to the first sum and `Aᵀ b` to the second.
fn add_products(matrix: &[f64], [a, b]: [&[f64]; 2], [column, row]: [&mut [f64]; 2]) {
    let size = a.len();
    let row = &mut row[..size];
    for i in 0..size {
        let (entries, weight, mut sum) = (&matrix[i * size..][..size], b[i], 0.0);
        for j in 0..size {
            sum += entries[j] * a[j];
            row[j] += entries[j] * weight;
        }
        column[i] += sum;
    }
}

/// Adds `column vᵀ + v rowᵀ`.
fn add_rank_two(matrix: &mut [f64], v: &[f64], [column, row]: [&[f64]; 2]) {
    let size = v.len();
    let row = &row[..size];
    for i in 0..size {
        let (entries, a, b) = (&mut matrix[i * size..][..size], column[i], v[i]);
        for j in 0..size {
            entries[j] += a * v[j] + b * row[j];
        }
    }
}

/// A column and a row for each lag.
struct Borders {
    size: usize,
    entries: Vec<f64>,
}

impl Borders {
    fn zeros(size: usize, lags: usize) -> Self {
        Self { size, entries: vec![0.0; 2 * size * lags] }
    }

    #[inline]
    fn at(&self, lag: usize) -> [&[f64]; 2] {
        self.entries[2 * self.size * lag..][..2 * self.size].split_at(self.size).into()
    }

    #[inline]
    fn at_mut(&mut self, lag: usize) -> [&mut [f64]; 2] {
        self.entries[2 * self.size * lag..][..2 * self.size].split_at_mut(self.size).into()
    }

    /// Where a lag's column and row start, and those that they are compared with: the next lag's
    /// column and the previous lag's row. Lag -1 is the transpose of lag 1.
    #[inline]
    fn neighbours(&self, lag: usize) -> [(usize, usize); 2] {
        let (column, row, stride) = (2 * self.size * lag, (2 * lag + 1) * self.size, 2 * self.size);
        [(column, column + stride), (row, if lag == 0 { stride } else { row - stride })]
    }
}

/// A stage that has been applied, with what its derivative needs.
pub struct Stage {
    unit: Vec<f64>,
    length: f64,
    input: Vec<f64>,
    /// The change of each matrix, and the parts along the vector that `Q` took from it.
    changes: Borders,
    removed: Vec<[f64; 2]>,
}

impl Stage {
    /// Applies the stage of a vector of any length to the correlations.
    pub fn apply(vector: &[f64], correlations: &mut Vec<f64>) -> Self {
        let (size, length) = (vector.len(), dot(vector, vector).sqrt());
        let unit: Vec<f64> = vector.iter().map(|entry| entry / length).collect();
        let (area, input) = (size * size, correlations.clone());
        let lags = input.len() / area - 1;
        correlations.truncate(lags * area);

        let mut products = Borders::zeros(size, lags + 1);
        for lag in 0..=lags {
            add_products(&input[lag * area..], [&unit, &unit], products.at_mut(lag));
        }
        let (mut changes, mut removed) = (Borders::zeros(size, lags), Vec::with_capacity(lags));
        for lag in 0..lags {
            for (own, other) in products.neighbours(lag) {
                for n in 0..size {
                    changes.entries[own + n] =
                        products.entries[other + n] - products.entries[own + n];
                }
            }
            let [column, row] = changes.at_mut(lag);
            removed.push([remove(column, &unit), remove(row, &unit)]);
            add_rank_two(&mut correlations[lag * area..], &unit, [column, row]);
        }
        Self { unit, length, input, changes, removed }
    }

    /// Turns a derivative by the output's correlations into that by the input's, and adds that by
    /// the vector to `gradient`.
    pub fn pull_back(&self, derivative: &mut Vec<f64>, gradient: &mut [f64]) {
        let (unit, size, lags) = (&self.unit[..], self.unit.len(), self.removed.len());
        let area = size * size;
        let (mut by_changes, mut by_products) =
            (Borders::zeros(size, lags), Borders::zeros(size, lags + 1));
        let mut rest = vec![0.0; size];
        for lag in 0..lags {
            let (matrix, [column, row]) = (&derivative[lag * area..], self.changes.at(lag));
            add_products(matrix, [row, column], [gradient, &mut rest]);
            add_products(matrix, [unit, unit], by_changes.at_mut(lag));
            for (side, (own, other)) in by_products.neighbours(lag).into_iter().enumerate() {
                let by_change = &mut by_changes.entries[own..own + size];
                let (along, removed) = (remove(by_change, unit), self.removed[lag][side]);
                for n in 0..size {
                    rest[n] -= removed * by_change[n] + along * self.changes.entries[own + n];
                    by_products.entries[other + n] += by_change[n];
                    by_products.entries[own + n] -= by_change[n];
                }
            }
        }
        derivative.resize(self.input.len(), 0.0);
        for lag in 0..=lags {
            let [column, row] = by_products.at(lag);
            add_products(&self.input[lag * area..], [row, column], [gradient, &mut rest]);
            add_rank_two(&mut derivative[lag * area..], unit, [column, row]);
        }
        add_scaled(gradient, 1.0, &rest);
        remove(gradient, unit);
        gradient.iter_mut().for_each(|entry| *entry /= self.length);
    }
}
