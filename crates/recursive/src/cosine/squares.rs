//! The normal equations of least squares, and steps by them.

use banksmith_design::vector::{add_scaled, dot};

/// The upper triangle of a symmetric matrix: each column down to the diagonal.
pub struct Gram(Vec<Vec<f64>>);

/// The triangle `U` of which `Uᵀ U` is a [`Gram`] matrix, stored likewise.
pub struct Cholesky(Vec<Vec<f64>>);

/// What Levenberg and Marquardt add to the diagonal, which is as little as has lately worked.
pub struct Damping(f64);

/// A function's derivatives by each of its arguments, from differences.
pub fn slopes(point: &[f64], function: impl Fn(&[f64]) -> Vec<f64>) -> Vec<Vec<f64>> {
    const NUDGE: f64 = 1e-8;
    let here = function(point);
    let slope = |index: usize| {
        let mut near = point.to_vec();
        near[index] += NUDGE;
        function(&near).iter().zip(&here).map(|(near, here)| (near - here) / NUDGE).collect()
    };
    (0..point.len()).map(slope).collect()
}

impl Gram {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self((0..size).map(|column| (0..=column).map(|row| entry(row, column)).collect()).collect())
    }

    pub fn of(slopes: &[Vec<f64>]) -> Self {
        Self::from_fn(slopes.len(), |row, column| dot(&slopes[row], &slopes[column]))
    }

    /// The same quadratic form on combinations of some directions, which may be sparse.
    pub fn along(&self, directions: &[Vec<f64>]) -> Self {
        let mut square = self.0.clone();
        for column in &self.0 {
            let above = &column[..column.len() - 1];
            square.iter_mut().zip(above).for_each(|(row, &entry)| row.push(entry));
        }
        let image = |direction: &Vec<f64>| {
            let mut image = vec![0.0; square.len()];
            for (row, &share) in square.iter().zip(direction).filter(|term| *term.1 != 0.0) {
                add_scaled(&mut image, share, row);
            }
            image
        };
        let images: Vec<Vec<f64>> = directions.iter().map(image).collect();
        Self::from_fn(directions.len(), |row, column| dot(&directions[row], &images[column]))
    }

    /// Takes in one more equation.
    pub fn add(&mut self, weight: f64, slopes: &[f64]) {
        for (column, slope) in self.0.iter_mut().zip(slopes).filter(|term| *term.1 != 0.0) {
            add_scaled(column, weight * slope, slopes);
        }
    }

    /// `None` unless it is positive definite with `damping` added to its diagonal.
    pub fn factor(&self, damping: f64) -> Option<Cholesky> {
        let mut factor = Cholesky(Vec::new());
        for given in &self.0 {
            let mut column = factor.forward(given);
            let square = given[column.len()] + damping - dot(&column, &column);
            column.push((square > 0.0 && square.is_finite()).then(|| square.sqrt())?);
            factor.0.push(column);
        }
        Some(factor)
    }
}

impl Cholesky {
    /// Solves `Uᵀ x = right`, as far as `U` goes.
    fn forward(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = Vec::with_capacity(self.0.len() + 1);
        for (column, value) in self.0.iter().zip(right) {
            solution.push((value - dot(&solution, column)) / column[solution.len()]);
        }
        solution
    }

    /// Solves `U x = right` from the last unknown to the first. `settle` is given each one's index,
    /// best value and stiffness, and says what it becomes; those before it make up for the miss.
    pub fn backward(
        &self,
        mut right: Vec<f64>,
        mut settle: impl FnMut(usize, f64, f64) -> f64,
    ) -> Vec<f64> {
        for (index, column) in self.0.iter().enumerate().rev() {
            let value = settle(index, right[index] / column[index], column[index]);
            right[index] = value;
            add_scaled(&mut right[..index], -value, column);
        }
        right
    }

    /// Newton's step against a gradient.
    pub fn step(&self, gradient: &[f64]) -> Vec<f64> {
        let downhill: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
        self.backward(self.forward(&downhill), |_, best, _| best)
    }
}

impl Damping {
    pub fn new(first: f64) -> Self {
        Self(first)
    }

    /// The first of a few ever shorter steps that `attempt` accepts.
    pub fn search<T>(&mut self, gram: &Gram, attempt: impl Fn(Cholesky) -> Option<T>) -> Option<T> {
        (0..8).find_map(|_| {
            let found = gram.factor(self.0).and_then(&attempt);
            self.0 = (self.0 * if found.is_some() { 0.4 } else { 5.0 }).clamp(1e-14, 1e14);
            found
        })
    }
}
