//! Linear equations with whole coefficients, solved exactly.

use banksmith_math::Rational;
use num_bigint::BigInt;
use num_traits::{One, Zero};

/// A system that grows by one equation at a time. Elimination is that of Bareiss (1968), whose
/// divisions are exact, so no fraction is reduced until the end.
pub struct Equations {
    unknowns: usize,
    /// The column of each row's pivot, and the row with its right-hand side last.
    rows: Vec<(usize, Vec<BigInt>)>,
}

impl Equations {
    pub fn new(unknowns: usize) -> Self {
        Self { unknowns, rows: Vec::new() }
    }

    /// Requires the first unknowns, times `coefficients`, to add up to `value`. `None` if that
    /// contradicts earlier equations.
    pub fn require(&mut self, coefficients: Vec<BigInt>, value: BigInt) -> Option<()> {
        let mut row = coefficients;
        row.resize(self.unknowns, BigInt::zero());
        row.push(value);
        let mut divisor = &BigInt::one();
        for (column, earlier) in &self.rows {
            let (pivot, factor) = (&earlier[*column], row[*column].clone());
            for (entry, above) in row.iter_mut().zip(earlier) {
                *entry = (&*entry * pivot - above * &factor) / divisor;
            }
            divisor = pivot;
        }
        match row.iter().position(|entry| !entry.is_zero()) {
            Some(column) if column == self.unknowns => return None,
            Some(column) => self.rows.push((column, row)),
            None => {}
        }
        Some(())
    }

    /// The solution, once there is only one.
    pub fn solution(&self) -> Option<Vec<Rational>> {
        let (column, last) = self.rows.last().filter(|_| self.rows.len() == self.unknowns)?;
        let determinant = &last[*column];
        let mut numerators = vec![BigInt::zero(); self.unknowns];
        for (column, row) in self.rows.iter().rev() {
            let known: BigInt = row.iter().zip(&numerators).map(|(a, b)| a * b).sum();
            numerators[*column] = (&row[self.unknowns] * determinant - known) / &row[*column];
        }
        Some(numerators.into_iter().map(|top| Rational::new(top, determinant.clone())).collect())
    }
}
