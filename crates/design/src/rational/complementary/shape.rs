//! Low-passes as linear functions of the distinct taps of their remainders.

use nalgebra::{DMatrix, DVector};

use super::solve::{Number, least_squares};

/// The filters of one length that have at least so many vanishing moments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub taps: usize,
    pub moments: usize,
    pub symmetric: bool,
}

impl Shape {
    /// The number of distinct taps in the remainder.
    pub fn unknowns(&self) -> usize {
        let taps = self.taps - self.moments;
        if self.symmetric { taps.div_ceil(2) } else { taps }
    }

    /// For each tap of the remainder, the unknown that it is.
    pub fn layout(self) -> impl Iterator<Item = usize> {
        let taps = self.taps - self.moments;
        (0..taps).map(move |n| if self.symmetric { n.min(taps - 1 - n) } else { n })
    }

    pub fn filter<T: Number>(&self, unknowns: &[T]) -> Vec<T> {
        with_moments(self.layout().map(|index| unknowns[index].clone()).collect(), self.moments)
    }

    /// The unknowns of the filter nearest to `taps`, and its squared distance.
    pub fn fit(&self, taps: &[f64]) -> Option<(Vec<f64>, f64)> {
        let column = |index: usize| {
            let unit: Vec<f64> = (0..self.unknowns()).map(|n| f64::from(n == index)).collect();
            DVector::from_vec(self.filter(&unit))
        };
        let basis: Vec<_> = (0..self.unknowns()).map(column).collect();
        let (unknowns, _) = least_squares(DMatrix::from_columns(&basis), taps)?;
        let distance =
            self.filter(&unknowns).iter().zip(taps).map(|(a, b)| (a - b) * (a - b)).sum();
        Some((unknowns, distance))
    }
}

/// The product with (1 + 1/z)^`moments`.
pub fn with_moments<T: Number>(mut taps: Vec<T>, moments: usize) -> Vec<T> {
    for _ in 0..moments {
        taps.push(T::zero());
        for n in (1..taps.len()).rev() {
            taps[n] = taps[n].clone() + &taps[n - 1];
        }
    }
    taps
}
