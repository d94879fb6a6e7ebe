//! Orthogonal boundary filters (Niehsen, "Energy Compaction Performance of Paraunitary FIR Filter
//! Banks for Finite-Length Signals").
//!
//! The bank's own filters fill the interior of an N × N matrix, and leave a space of rows free at
//! each end. Niehsen fits those rows to the filters, which is singular beyond four taps. Here the
//! half of the space that holds the most energy becomes the low rows, and only the rotations within
//! each half, which cost no compaction, are fitted.

mod rows;

use banksmith_math::Rational;

use super::{Pair, rebuilt, refusal, support, window};
use crate::{Bank, Refusal};
use rows::{Row, dot, nearest, principal_axes};

/// The largest error in the product of two rows.
const TOLERANCE: f64 = 1e-12;

/// The longest filter, since the work grows with the cube of the length.
const MOST_TAPS: usize = 256;

const OTHER_RULES: &str = "the boundary periodization or zero";

/// The bank without padding, and with the time reverses of its analysis filters for synthesis.
pub fn trimmed(bank: &Bank) -> Result<Bank, Refusal> {
    let support = support(bank.analysis());
    let length = support.len().next_multiple_of(2);
    if length > MOST_TAPS {
        let cause = format!("orthogonal boundaries take up to {MOST_TAPS} taps, not {length}");
        return Err(refusal(cause, format!("use shorter filters, or {OTHER_RULES}")));
    }
    let positions = support.start as isize..(support.start + length) as isize;
    let analysis: Vec<_> =
        bank.analysis().iter().map(|taps| window(taps, positions.clone())).collect();
    let filters = super::pair(&analysis);
    let shifted = |start| filters.iter().map(move |taps| placed(taps, start, 2 * length));
    check_orthonormal(&(0..length as isize).step_by(2).flat_map(shifted).collect::<Vec<_>>())?;
    let reversed = |taps: &Vec<Rational>| taps.iter().rev().map(|tap| tap * bank.gain()).collect();
    let synthesis = analysis.iter().map(reversed).collect();
    rebuilt(bank, analysis, synthesis)
}

/// The rows of the matrix at every length.
#[derive(Clone, Debug)]
pub struct Ends {
    /// The analysis filters as rows: oldest sample first.
    interior: Pair,
    left: Vec<Row>,
    /// For lines of even and of odd length.
    right: [Vec<Row>; 2],
    correlation: f64,
}

impl Ends {
    pub fn new(analysis: &Pair, correlation: f64) -> Result<Self, Refusal> {
        if !(correlation > 0.0 && correlation < 1.0) {
            let cause = format!("the correlation must lie between 0 and 1, not {correlation}");
            let nearest = if correlation <= 0.0 { 0.01 } else { 0.99 };
            return Err(refusal(cause, format!("use a correlation of {nearest}")));
        }
        let interior = analysis.clone().map(|taps| taps.into_iter().rev().collect());
        let mut ends = Self { interior, left: Vec::new(), right: Default::default(), correlation };
        let (overlap, start) = (ends.overlap(), ends.interior_start());
        let first_pair = start as isize;
        ends.left = ends.design(start, first_pair, first_pair - (overlap / 2 + start) as isize);
        ends.right = [start, 1 - start].map(|spare| ends.design(spare, -(overlap as isize), 0));
        for length in [ends.least_length(), ends.least_length() + 1] {
            let whole = |(start, row): (usize, &Row)| placed(row, start as isize, length);
            check_orthonormal(&ends.rows(length).map(whole).collect::<Vec<_>>())?;
        }
        Ok(ends)
    }

    /// The rows of an end with `spare` samples that no interior row meets. The interior pairs that
    /// reach into the end start at column `neighbours`, and the pairs that it replaces would start
    /// at column `replaced`.
    fn design(&self, spare: usize, neighbours: isize, replaced: isize) -> Vec<Row> {
        let (width, count) = (self.overlap() + spare, self.overlap() / 2 + spare);
        let stationary = |first: isize, rows: usize| -> Vec<Row> {
            let row = |n: usize| placed(&self.interior[n % 2], first + (n - n % 2) as isize, width);
            (0..rows).map(row).collect()
        };
        let neighbours = stationary(neighbours, self.overlap());
        let samples = (0..width).map(|n| placed(&[1.0], n as isize, width)).collect();
        let seen = |row: &Row| neighbours.iter().map(|neighbour| dot(row, neighbour)).collect();
        let free = principal_axes(samples, seen).split_off(width - count);

        let mut low = principal_axes(free, |row| innovations(row, self.correlation));
        let high = low.split_off(count.div_ceil(2));
        let replaced = stationary(replaced, count);
        let bands = [(0, low), (1, high)].map(|(band, rows)| {
            nearest(rows, &replaced.iter().skip(band).step_by(2).collect::<Vec<_>>())
        });
        (0..count).map(|n| bands[n % 2][n / 2].clone()).collect()
    }

    /// The samples that one interior pair shares with the next.
    fn overlap(&self) -> usize {
        self.interior[0].len() - 2
    }

    /// The left end needs an even number of rows for the interior to begin with a low one.
    pub fn interior_start(&self) -> usize {
        self.overlap() / 2 % 2
    }

    pub fn least_length(&self) -> usize {
        (2 * self.overlap() + self.interior_start()).max(1)
    }

    pub fn boundary_rows(&self, length: usize) -> [usize; 2] {
        [self.left.len(), self.right[length % 2].len()]
    }

    /// Each row of the matrix, with the column at which it starts.
    fn rows(&self, length: usize) -> impl Iterator<Item = (usize, &Row)> {
        assert!(length >= self.least_length(), "the ends of a line of {length} samples overlap");
        let right = &self.right[length % 2];
        let interior = (0..length - self.left.len() - right.len())
            .map(|n| (self.interior_start() + n - n % 2, &self.interior[n % 2]));
        let left = self.left.iter().map(|row| (0, row));
        left.chain(interior).chain(right.iter().map(move |row| (length - row.len(), row)))
    }

    pub fn analyse(&self, line: &[f64]) -> Vec<f64> {
        self.rows(line.len()).map(|(start, row)| dot(row, &line[start..])).collect()
    }

    pub fn synthesise(&self, coefficients: &[f64], length: usize) -> Vec<f64> {
        let mut line = vec![0.0; length];
        for ((start, row), coefficient) in self.rows(length).zip(coefficients) {
            for (sample, weight) in line[start..].iter_mut().zip(row) {
                *sample += weight * coefficient;
            }
        }
        line
    }

    pub fn compaction(&self, length: usize) -> f64 {
        let low_rows = self.rows(length).step_by(2);
        low_rows.map(|(_, row)| self.variance(row)).sum::<f64>() / length as f64
    }

    pub fn compaction_limit(&self) -> f64 {
        self.variance(&self.interior[0]) / 2.0
    }

    fn variance(&self, row: &[f64]) -> f64 {
        innovations(row, self.correlation).iter().map(|weight| weight * weight).sum()
    }
}

/// The weights that a row gives to the independent unit innovations of an AR(1) source.
fn innovations(row: &[f64], correlation: f64) -> Row {
    let fresh = (1.0 - correlation * correlation).sqrt();
    let mut carried = 0.0;
    let weight = |n: usize| {
        carried = row[n] + correlation * carried;
        if n == 0 { carried } else { fresh * carried }
    };
    (0..row.len()).rev().map(weight).collect()
}

/// The first `width` columns of a row whose taps start at column `start`.
fn placed(taps: &[f64], start: isize, width: usize) -> Row {
    let tap = |column: isize| taps.get(usize::try_from(column - start).ok()?).copied();
    (0..width as isize).map(|column| tap(column).unwrap_or(0.0)).collect()
}

fn check_orthonormal(rows: &[Row]) -> Result<(), Refusal> {
    let error = |i: usize, j: usize| (dot(&rows[i], &rows[j]) - f64::from(i == j)).abs();
    let errors = (0..rows.len()).flat_map(|i| (0..=i).map(move |j| error(i, j)));
    match errors.max_by(f64::total_cmp) {
        Some(error) if error > TOLERANCE => Err(refusal(
            format!(
                "orthogonal boundaries need a bank that is orthonormal to {TOLERANCE:e}, and this \
                 one is off by {error:.1e}"
            ),
            format!("use a db, sym or coif wavelet, or {OTHER_RULES}"),
        )),
        _ => Ok(()),
    }
}
