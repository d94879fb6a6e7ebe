//! State-space models with the fewest states, from an impulse response (Ho and Kalman 1966).

use nalgebra::DMatrix;

/// The share of the largest Markov parameter that rounding to doubles explains.
const ROUNDING: f64 = 1e-10;

/// A system whose response after `n` beats is `c aⁿ⁻¹ b`.
#[derive(Clone, Debug)]
pub struct Realisation {
    pub a: DMatrix<f64>,
    pub b: DMatrix<f64>,
    pub c: DMatrix<f64>,
    /// The independent rows of the block Hankel matrix. Each is a state: what the past contributes
    /// to one output some beats ahead.
    pub rows: Vec<usize>,
    /// As many independent columns.
    pub columns: Vec<usize>,
}

impl Realisation {
    /// The model of a response that is given from one beat on and is zero after that. The matrices
    /// have one shape, and are taken to be as exact as doubles are.
    pub fn minimal(markov: &[DMatrix<f64>]) -> Self {
        let largest = markov.iter().flatten().fold(0.0, |most, entry| entry.abs().max(most));
        Self::within(markov, ROUNDING * largest)
    }

    /// Likewise, without the states that errors of this size in the entries could explain.
    pub fn within(markov: &[DMatrix<f64>], tolerance: f64) -> Self {
        let (outputs, inputs) = markov.first().map_or((0, 0), DMatrix::shape);
        let height = outputs * markov.len();
        let hankel = |row: usize, column: usize| {
            let matrix = markov.get(row / outputs + column / inputs);
            matrix.map_or(0.0, |matrix| matrix[(row % outputs, column % inputs)])
        };
        let column = |index| (index, (0..height).map(|row| hankel(row, index)).collect());
        let all = (0..inputs * markov.len()).map(column).collect();
        let mut basis = echelon(all, tolerance * (height as f64).sqrt());
        basis.sort_by_key(|pivot| pivot.row);

        // The basis is the observability matrix, and a beat moves it up by one block.
        let states = basis.len();
        let seen = |row: usize, state: usize| basis[state].entries.get(row).copied().unwrap_or(0.0);
        let mut columns: Vec<usize> = basis.iter().map(|pivot| pivot.column).collect();
        columns.sort_unstable();
        Self {
            a: DMatrix::from_fn(states, states, |next, state| {
                seen(basis[next].row + outputs, state)
            }),
            b: DMatrix::from_fn(states, inputs, |state, input| hankel(basis[state].row, input)),
            c: DMatrix::from_fn(outputs, states, seen),
            rows: basis.iter().map(|pivot| pivot.row).collect(),
            columns,
        }
    }

    /// The McMillan degree.
    pub fn states(&self) -> usize {
        self.a.nrows()
    }
}

/// A combination of columns that is 1 in its own row and 0 in those of the other pivots.
struct Pivot {
    row: usize,
    column: usize,
    entries: Vec<f64>,
}

/// Gauss-Jordan elimination on numbered columns, until none has an entry above the tolerance. The
/// largest entry is the pivot: the first independent rows may be so by less than rounding.
fn echelon(mut rest: Vec<(usize, Vec<f64>)>, tolerance: f64) -> Vec<Pivot> {
    let mut basis: Vec<Pivot> = Vec::new();
    loop {
        let mut peaks = Vec::new();
        rest.retain(|(_, entries)| {
            let peak = peak(entries);
            peaks.extend((peak > tolerance).then_some(peak));
            peak > tolerance
        });
        let Some(best) = (0..peaks.len()).rev().max_by(|&a, &b| peaks[a].total_cmp(&peaks[b]))
        else {
            return basis;
        };
        let (column, mut entries) = rest.remove(best);
        let row = entries.iter().position(|entry| entry.abs() == peaks[best]).unwrap_or(0);
        let pivot = entries[row];
        entries.iter_mut().for_each(|entry| *entry /= pivot);
        let others = rest.iter_mut().map(|other| &mut other.1);
        for other in others.chain(basis.iter_mut().map(|pivot| &mut pivot.entries)) {
            let weight = other[row];
            if weight != 0.0 {
                other.iter_mut().zip(&entries).for_each(|(own, entry)| *own -= weight * entry);
            }
        }
        basis.push(Pivot { row, column, entries });
    }
}

fn peak(entries: &[f64]) -> f64 {
    entries.iter().fold(0.0, |most, entry| if entry.abs() > most { entry.abs() } else { most })
}
