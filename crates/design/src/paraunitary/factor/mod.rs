//! The cascade of a given paraunitary bank.

mod givens;
mod orthogonality;

use nalgebra::{DMatrix, DVector};

use super::Paraunitary;
use super::fit::jacobi::{complex, diagonalise, polar, real};
use super::fit::limits::{MOST_CHANNELS, MOST_TAPS};
use crate::bank::TOLERANCE;
use crate::{Refusal, matrices_of};

/// The steps spent on restoring orthogonality before each stage, in one attempt after the other.
const EFFORTS: [usize; 5] = [0, 8, 32, 128, 512];
/// Bounds an attempt's effort times the cube of the taps, which is about what it costs.
const WORK: usize = 1 << 33;
/// An error in a tap that is not worth another attempt.
const NEGLIGIBLE: f64 = 1e-11;
/// An error in a tap that passes however exact the filters are.
const TOLERABLE: f64 = 1e-6;

impl Paraunitary {
    /// How far analysis filters are from paraunitary: the most by which an energy differs from 1,
    /// or the product of two filters, any number of beats apart, from 0.
    pub fn defect(filters: &[Vec<f64>]) -> f64 {
        if !filters.iter().flatten().all(|tap| (tap * tap).is_finite()) {
            return f64::INFINITY;
        }
        let taps = filters.iter().map(Vec::len).fold(1, usize::max);
        let columns = DMatrix::from_fn(taps, filters.len(), |n, band| tap(&filters[band], n));
        orthogonality::errors(&columns).iter().fold(0.0, |most, error| error.abs().max(most))
    }

    /// The cascade of analysis filters of unit energy, with as many stages as their McMillan degree.
    ///
    /// Its taps differ from theirs by about their [`defect`](Self::defect), or more if the bank is
    /// ill-conditioned, but never by more than both the root of the defect and 1e-6.
    pub fn factor(filters: &[Vec<f64>]) -> Result<Self, Refusal> {
        let (channels, taps) = (filters.len(), filters.iter().map(Vec::len).fold(0, usize::max));
        if !(2..=MOST_CHANNELS).contains(&channels) || taps > MOST_TAPS {
            return Err(Refusal::new(
                "analysis",
                format!("a bank of {channels} filters of {taps} taps cannot be factored"),
                format!("give 2 to {MOST_CHANNELS} filters of at most {MOST_TAPS} taps"),
            ));
        }
        let defect = Self::defect(filters);
        if defect > TOLERANCE {
            return Err(Refusal::new(
                "analysis",
                format!(
                    "this bank is not paraunitary: the inner products of its filters are off by up \
                     to {defect:.1e}"
                ),
                "give filters of unit energy that are orthogonal at every shift by whole beats",
            ));
        }
        let (cascade, distance) = nearest(filters, NEGLIGIBLE.max(4.0 * defect));
        if distance > TOLERABLE.max(defect.sqrt()) {
            return Err(Refusal::new(
                "analysis",
                format!(
                    "this bank is too ill-conditioned to factor: the nearest cascade found misses \
                     a tap by {distance:.1e}"
                ),
                "give its taps with more digits, or the angles of its stages",
            ));
        }
        Ok(cascade)
    }

    /// The cascade of the transposed polyphase matrix.
    fn transposed(&self) -> Self {
        let vectors = self.vectors.iter().rev().map(|vector| &self.mixing * vector).collect();
        Self::new(vectors, self.mixing.transpose())
    }

    /// The largest difference between its taps and these.
    fn distance(&self, filters: &[Vec<f64>]) -> f64 {
        let of_band = |(own, other): (&Vec<f64>, &Vec<f64>)| {
            let differences = (0..own.len().max(other.len())).map(|n| tap(own, n) - tap(other, n));
            differences.map(f64::abs).max_by(f64::total_cmp)
        };
        let distances =
            self.filters().iter().zip(filters).filter_map(of_band).max_by(f64::total_cmp);
        distances.filter(|distance| distance.is_finite()).unwrap_or(f64::INFINITY)
    }
}

fn tap(taps: &[f64], n: usize) -> f64 {
    taps.get(n).copied().unwrap_or(0.0)
}

/// The best of ever more costly attempts, and its distance. Errors may grow by orders of magnitude
/// more from the input's end than from the output's, or the reverse, so both are tried.
fn nearest(filters: &[Vec<f64>], enough: f64) -> (Paraunitary, f64) {
    let size = filters.len();
    let matrices = matrices_of(filters, size);
    let rows = size * matrices.len();
    let attempt = |effort: usize, from_output: bool| {
        let stack = DMatrix::from_fn(rows, size, |row, column| {
            let index = if from_output { (column, row % size) } else { (row % size, column) };
            matrices[row / size][index]
        });
        let peeled = peel(stack, effort);
        let cascade = if from_output { peeled.transposed() } else { peeled };
        let distance = cascade.distance(filters);
        (cascade, distance)
    };
    let affordable =
        EFFORTS.into_iter().filter(|effort| effort.saturating_mul(rows.pow(3)) <= WORK);
    let mut best = attempt(0, false);
    for (effort, from_output) in affordable.flat_map(|own| [(own, false), (own, true)]).skip(1) {
        if best.1 <= enough {
            break;
        }
        best = std::cmp::min_by(best, attempt(effort, from_output), |a, b| a.1.total_cmp(&b.1));
    }
    best
}

/// Takes stages off the input of the polyphase matrices, which are stacked by rising delay, so that
/// each round leaves one matrix fewer.
fn peel(mut stack: DMatrix<f64>, effort: usize) -> Paraunitary {
    let size = stack.ncols();
    let mut vectors = Vec::new();
    while stack.nrows() > size {
        orthogonality::restore(&mut stack, effort);
        for vector in delayed_directions(&stack) {
            let along = &stack * &vector;
            let change =
                DVector::from_fn(along.len(), |n, _| tap(along.as_slice(), n + size) - along[n]);
            stack.ger(1.0, &change, &vector, 1.0);
            vectors.push(vector);
        }
        stack = DMatrix::from_fn(stack.nrows() - size, size, |row, lane| stack[(row, lane)]);
    }
    Paraunitary::new(vectors, real(&polar(&complex(&stack))))
}

/// Shortening the stack drops its first matrix along the directions that are advanced, and its last
/// along the others. The least is lost by advancing those in which the last is the larger. This
/// needs no decision on rank: whichever way a doubtful direction goes, the total is the degree.
fn delayed_directions(stack: &DMatrix<f64>) -> Vec<DVector<f64>> {
    let size = stack.ncols();
    let ends = DMatrix::from_fn(2 * size, size, |row, lane| {
        stack[(if row < size { row } else { stack.nrows() - 2 * size + row }, lane)]
    });
    let (excesses, directions) = diagonalise(&mut complex(&ends), size);
    let direction = |k| DVector::from_fn(size, |lane, _| directions[(lane, k)].re);
    (0..size).filter(|&k| excesses[k] < 0.0).map(direction).collect()
}
