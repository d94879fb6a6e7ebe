//! Direct form II in doubles. A state is `[w(n - 1), …, w(n - N)]`.

use banksmith_design::vector::{dot, peak};
use nalgebra::DMatrix;

/// The largest entry that an inverse may have, which keeps a round trip to about nine digits.
const LARGEST_INVERSE: f64 = 1e7;

pub type Matrix = DMatrix<f64>;

/// The square matrix whose columns are what a linear map makes of the unit vectors.
pub fn matrix_of(size: usize, map: impl Fn(Vec<f64>) -> Vec<f64>) -> Matrix {
    let unit = |index: usize| (0..size).map(|row| f64::from(row == index)).collect();
    Matrix::from_vec(size, size, (0..size).map(unit).flat_map(map).collect())
}

pub fn apply(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    let row = |row: usize| vector.iter().enumerate().map(|(n, v)| matrix[(row, n)] * v).sum();
    (0..vector.len()).map(row).collect()
}

/// `None` if the matrix is singular, or so nearly that doubles cannot undo it.
pub fn inverse(matrix: &Matrix) -> Option<Matrix> {
    let scale = peak(matrix.as_slice()).max(1.0);
    let is_tame = |entry: &f64| entry.abs() * scale <= LARGEST_INVERSE;
    matrix.clone().try_inverse().filter(|inverse| inverse.iter().all(is_tame))
}

/// A numerator and a denominator of one length.
#[derive(Clone, Debug)]
pub struct Direct {
    numerator: Vec<f64>,
    denominator: Vec<f64>,
}

impl Direct {
    pub fn new(mut numerator: Vec<f64>, mut denominator: Vec<f64>) -> Self {
        let length = numerator.len().max(denominator.len());
        numerator.resize(length, 0.0);
        denominator.resize(length, 0.0);
        Self { numerator, denominator }
    }

    pub fn order(&self) -> usize {
        self.denominator.len() - 1
    }

    /// The filter that undoes this one from the same state.
    pub fn reciprocal(&self) -> Self {
        Self::new(self.denominator.clone(), self.numerator.clone())
    }

    /// The same equations in reversed time, on the reversed state.
    pub fn reversed(&self) -> Self {
        let reverse = |taps: &[f64]| taps.iter().rev().copied().collect();
        Self::new(reverse(&self.numerator), reverse(&self.denominator))
    }

    pub fn run(&self, state: &mut Vec<f64>, inputs: &[f64]) -> Vec<f64> {
        state.resize(self.order(), 0.0);
        let step = |input: &f64| {
            state.insert(0, (input - dot(&self.denominator[1..], state)) / self.denominator[0]);
            let output = dot(&self.numerator, state);
            state.pop();
            output
        };
        inputs.iter().map(step).collect()
    }

    pub fn state_after(&self, mut state: Vec<f64>, inputs: &[f64]) -> Vec<f64> {
        self.run(&mut state, inputs);
        state
    }

    /// The `N` inputs that lead from one state to another.
    pub fn inputs_between(&self, mut before: Vec<f64>, after: &[f64]) -> Vec<f64> {
        before.resize(self.order(), 0.0);
        let history = [after, &before].concat();
        history.windows(self.order() + 1).rev().map(|past| dot(&self.denominator, past)).collect()
    }

    /// The state that an endless constant leaves.
    pub fn steady_state(&self, input: f64) -> Vec<f64> {
        vec![input / self.denominator.iter().sum::<f64>(); self.order()]
    }

    /// One period of the response to a block that repeats without end. A first pass finds the state
    /// that the block returns to, `(I - A^L)^-1` times the one it leaves from rest.
    pub fn circular(&self, block: &[f64]) -> Option<Vec<f64>> {
        let (order, silence) = (self.order(), vec![0.0; block.len()]);
        let decay = matrix_of(order, |state| self.state_after(state, &silence));
        let repeats = inverse(&(Matrix::identity(order, order) - decay))?;
        Some(self.run(&mut apply(&repeats, &self.state_after(Vec::new(), block)), block))
    }
}
