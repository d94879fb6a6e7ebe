//! An all-pass matrix `N D^-1`, and its step down in order.
//!
//! A normalised section needs square roots of matrices. Here each remainder is all-pass in weighted
//! norms instead, `N~ P N = D~ Q D`, and the weights take up the roots' squares. Behind a section
//! that amplifies every direction both weights are negative, which changes no adjoint.

use banksmith_math::Rational;
use num_traits::{One, Zero};

use crate::square::Square;

/// The coefficients of a square matrix polynomial, each as rows, ascending in `z^-1`.
pub type Coefficients = [Vec<Vec<Rational>>];

/// The coefficient of `F~ F` at a lag.
fn correlation(terms: &[Square], lag: usize) -> Square {
    let zero = Square::diagonal(terms[0].size(), &Rational::zero());
    terms.iter().zip(&terms[lag..]).fold(zero, |sum, (a, b)| &sum + &(&a.transposed() * b))
}

/// What is left of the function. Both polynomials have one length, and `D` starts with `I`.
pub struct Remainder {
    numerator: Vec<Square>,
    denominator: Vec<Square>,
    /// `P`, and the inverse of `Q`.
    output_weight: Square,
    input_spread: Square,
}

impl Remainder {
    /// The function with `D` made monic, and whether it is all-pass. There is none if `N` is
    /// zero, or `D` starts with a singular matrix.
    pub fn new(numerator: &Coefficients, denominator: &Coefficients) -> Option<(Self, bool)> {
        let first = Square::new(denominator.first()?).inverse()?;
        let length = numerator.len().max(denominator.len());
        let multiple = |value: &Rational| Square::diagonal(first.size(), value);
        let [numerator, denominator] = [numerator, denominator].map(|terms| {
            let mut terms: Vec<_> = terms.iter().map(|term| &Square::new(term) * &first).collect();
            terms.resize(length, multiple(&Rational::zero()));
            terms
        });
        let energy = Some(correlation(&numerator, 0)).filter(|energy| !energy.is_zero())?;
        let output_weight = multiple(&(correlation(&denominator, 0).trace() / energy.trace()));
        let is_all_pass = (0..length).all(|lag| {
            &output_weight * &correlation(&numerator, lag) == correlation(&denominator, lag)
        });
        let input_spread = multiple(&Rational::one());
        Some((Self { numerator, denominator, output_weight, input_spread }, is_all_pass))
    }

    /// The adjoint `Q^-1 Kᵀ P` of a matrix, which stands in for its transpose.
    fn adjoint(&self, matrix: &Square) -> Square {
        &(&self.input_spread * &matrix.transposed()) * &self.output_weight
    }

    /// The next remainder, and the order that it loses. There is none if a direction that the
    /// section reflects in full has memory.
    ///
    /// The paper removes directions without memory, and goes on with a smaller matrix. Passing them
    /// through does the same, and needs no new fraction.
    pub fn next(&self) -> Option<(Self, usize)> {
        let (reflection, identity) = (&self.numerator[0], &self.denominator[0]);
        let (full, count) =
            (identity - &(&self.adjoint(reflection) * reflection)).null_projection();
        let passed = reflection * &full;
        let partial = reflection - &passed;
        let (back, passed_back) = (self.adjoint(&partial), self.adjoint(&passed));
        let pairs = || self.numerator.iter().zip(&self.denominator);
        if pairs().any(|(n, d)| &passed_back * n != &full * d) {
            return None;
        }
        let gain = (identity - &(&back * &partial)).inverse()?;
        let length = self.numerator.len() - usize::from(count == 0);
        let advanced = pairs().skip(1).map(|(n, d)| n - &(reflection * d));
        let zero = Square::diagonal(identity.size(), &Rational::zero());
        let advanced = advanced.chain([zero]).zip(&self.denominator);
        let next = Self {
            numerator: advanced.take(length).map(|(n, d)| &n + &(&passed * d)).collect(),
            denominator: pairs().take(length).map(|(n, d)| &gain * &(d - &(&back * n))).collect(),
            output_weight: &self.output_weight * &(identity + &(&(&partial * &gain) * &back)),
            input_spread: &gain * &self.input_spread,
        };
        Some((next, identity.size() - count))
    }

    /// Those of the next section's reflection matrix, from the largest down, each rounded up.
    pub fn singular_values(&self) -> Vec<f64> {
        (&self.adjoint(&self.numerator[0]) * &self.numerator[0]).roots_of_eigenvalues()
    }

    pub fn denominator(&self) -> Vec<Vec<Vec<Rational>>> {
        self.denominator.iter().map(Square::entries).collect()
    }

    pub fn is_constant(&self) -> bool {
        self.numerator.iter().zip(&self.denominator).all(|(n, d)| *n == &self.numerator[0] * d)
    }
}
