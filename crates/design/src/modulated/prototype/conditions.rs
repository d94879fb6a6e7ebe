//! The quadratic conditions for reconstruction, on the first half of a symmetric filter of unit
//! energy.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::symmetry::{at_unit_energy, folded};

/// Conditions that share their taps with no others. The first is on energy, and the rest are lags
/// that should vanish.
pub struct Group {
    pub rows: Range<usize>,
    pub taps: Vec<usize>,
}

pub struct Conditions {
    taps: usize,
    /// Each condition is on the sum of the products of these pairs of taps.
    products: Vec<Vec<(usize, usize)>>,
    groups: Vec<Group>,
    /// The number of components, which brings the energy of each to 1.
    gain: f64,
}

impl Conditions {
    /// The filter is orthogonal to its shifts by multiples of the period.
    pub fn nyquist(taps: usize, period: usize) -> Self {
        let mut conditions = Self { taps, products: Vec::new(), groups: Vec::new(), gain: 1.0 };
        let filter: Vec<usize> = (0..taps).map(|tap| folded(tap, taps)).collect();
        conditions.add_orthogonal(&filter, period);
        conditions
    }

    /// Components `k` and `M + k` of 2M are power complementary (Koilpillai and Vaidyanathan 1992):
    /// each of M components is orthogonal to its even shifts. Half of them mirror the others.
    pub fn power_complementary(taps: usize, channels: usize) -> Self {
        let mut conditions =
            Self { taps, products: Vec::new(), groups: Vec::new(), gain: channels as f64 };
        let component = |first: usize| -> Vec<usize> {
            (first..taps).step_by(channels).map(|tap| folded(tap, taps)).collect()
        };
        for first in 0..channels / 2 {
            conditions.add_orthogonal(&component(first), 2);
        }
        if channels % 2 == 1 {
            conditions.add_orthogonal(&component(channels / 2), 2);
        }
        conditions
    }

    fn add_orthogonal(&mut self, taps: &[usize], shift: usize) {
        let lag = |lag: usize| taps.iter().copied().zip(taps[lag..].iter().copied()).collect();
        let first = self.count();
        self.products.extend((0..taps.len()).step_by(shift).map(lag));
        let mut taps = taps.to_vec();
        taps.sort_unstable();
        taps.dedup();
        self.groups.push(Group { rows: first..self.count(), taps });
    }

    pub fn count(&self) -> usize {
        self.products.len()
    }

    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    pub fn residuals(&self, half: &DVector<f64>) -> DVector<f64> {
        let half = half.as_slice();
        let mut residuals = DVector::from_fn(self.count(), |row, _| {
            self.gain * self.products[row].iter().map(|&(a, b)| half[a] * half[b]).sum::<f64>()
        });
        for group in &self.groups {
            residuals[group.rows.start] -= 1.0;
        }
        residuals
    }

    /// For each group, a bound on the error of the round trip as a share of the input's peak, once
    /// the filter is scaled to unit energy.
    pub fn errors(&self, half: &DVector<f64>) -> Vec<f64> {
        let residuals = self.residuals(&at_unit_energy(half, self.taps));
        let error = |group: &Group| {
            let rows = &residuals.as_slice()[group.rows.clone()];
            rows[0].abs() + 2.0 * rows[1..].iter().map(|lag| lag.abs()).sum::<f64>()
        };
        self.groups.iter().map(error).collect()
    }

    pub fn round_trip_error(&self, half: &DVector<f64>) -> f64 {
        self.errors(half).into_iter().fold(0.0, f64::max)
    }

    /// A column for each condition, times its scale.
    pub fn gradients(&self, half: &DVector<f64>, scales: &DVector<f64>) -> DMatrix<f64> {
        let mut gradients = DMatrix::zeros(half.len(), self.count());
        for (row, products) in self.products.iter().enumerate() {
            let scale = self.gain * scales[row];
            for &(a, b) in products {
                gradients[(a, row)] += scale * half[b];
                gradients[(b, row)] += scale * half[a];
            }
        }
        gradients
    }
}
