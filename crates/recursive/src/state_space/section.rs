//! One factor of the polyphase matrix, in exact numbers.

use banksmith_design::Refusal;
use banksmith_math::{Polynomial, PolynomialMatrix, Rational, fraction_bits, to_f64};
use num_traits::Zero;

/// The most bits that a weight may have on either side of the binary point.
pub const MOST_BITS: u64 = 24;

/// By row and column.
pub type Matrix = Vec<Vec<Rational>>;

/// Turns the lanes `x` into `x + C s`, and its states `s` into `A s + B x`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    pub a: Matrix,
    pub b: Matrix,
    pub c: Matrix,
}

fn constant(value: &Rational) -> Polynomial {
    Polynomial::new(std::slice::from_ref(value))
}

pub(super) fn is_short(weight: &Rational) -> bool {
    fraction_bits(weight).is_some_and(|bits| bits <= MOST_BITS)
        && weight.to_integer().bits() <= MOST_BITS
}

/// A matrix in the corner of a square of zeros.
pub(super) fn padded(matrix: &Matrix, size: usize) -> PolynomialMatrix {
    PolynomialMatrix::from_fn(size, |row, column| {
        matrix.get(row).and_then(|row| row.get(column)).map_or_else(Polynomial::zero, constant)
    })
}

impl Section {
    pub fn states(&self) -> usize {
        self.a.len()
    }

    /// The section that undoes this one: `A - BC`, `B` and `-C`.
    #[must_use]
    pub fn inverse(&self) -> Self {
        let mut a = self.a.clone();
        for (row, b) in a.iter_mut().zip(&self.b) {
            for (b, c) in b.iter().zip(&self.c) {
                row.iter_mut().zip(c).for_each(|(a, c)| *a -= b * c);
            }
        }
        let c = self.c.iter().map(|row| row.iter().map(|c| -c).collect()).collect();
        Self { a, b: self.b.clone(), c }
    }

    /// The determinant of `I - A z^-1`, at the rate of the beats.
    pub fn denominator(&self) -> Vec<Rational> {
        self.resolvent().1.coefficients()
    }

    /// The adjugate and the determinant of `I - A z^-1`.
    fn resolvent(&self) -> (PolynomialMatrix, Polynomial) {
        let entry = |row: usize, column: usize| {
            let unit = Rational::from_integer(u8::from(row == column).into());
            Polynomial::new(&[unit, -&self.a[row][column]])
        };
        PolynomialMatrix::from_fn(self.states(), entry).adjugate_and_determinant()
    }

    /// The transfer matrix, as numerators over their common denominator.
    pub(super) fn transfer(&self) -> (PolynomialMatrix, Polynomial) {
        let (lanes, (adjugate, determinant)) = (self.c.len(), self.resolvent());
        let delayed =
            PolynomialMatrix::from_fn(lanes, |row, column| match row.max(column) < self.states() {
                true => adjugate[(row, column)].shifted(),
                false => Polynomial::zero(),
            });
        let change = &(&padded(&self.c, lanes) * &delayed) * &padded(&self.b, lanes);
        let numerators = PolynomialMatrix::from_fn(lanes, |row, column| match row == column {
            true => &change[(row, column)] + &determinant,
            false => change[(row, column)].clone(),
        });
        (numerators, determinant)
    }

    /// Whether it can be built as it is, on so many lanes.
    pub(super) fn check(&self, lanes: usize) -> Result<(), Refusal> {
        let states = self.states();
        for (name, matrix, rows, columns) in [
            ("a", &self.a, states, states),
            ("b", &self.b, states, lanes),
            ("c", &self.c, lanes, states),
        ] {
            if matrix.len() != rows || matrix.iter().any(|row| row.len() != columns) {
                let cause = format!("{name} does not fit {states} states and {lanes} channels");
                return Err(Refusal::new(name, cause, format!("give {rows} rows of {columns}")));
            }
            if let Some(entry) = matrix.iter().flatten().find(|own| !is_short(own)) {
                let cause = format!("{name} holds {}, which has too many bits", to_f64(entry));
                let fix = format!("use a multiple of 2^-{MOST_BITS} below 2^{MOST_BITS}");
                return Err(Refusal::new(name, cause, fix));
            }
        }
        for state in 0..states {
            let (name, line) = if self.b[state].iter().all(Zero::is_zero) {
                ("b", "row")
            } else if self.c.iter().all(|row| row[state].is_zero()) {
                ("c", "column")
            } else {
                continue;
            };
            let cause = format!("{line} {} of {name} is all zeros", state + 1);
            return Err(Refusal::new(name, cause, "join that state to a lane, or leave it out"));
        }
        Ok(())
    }
}
