//! The test of a square all-pass matrix `N D^-1`, a lattice section at a time.

use std::fmt;

use banksmith_math::{Polynomial, PolynomialMatrix, Rational};

use crate::remainder::{Coefficients, Remainder};
use crate::verdict::poles;
use crate::{Test, schur_cohn};

/// One step down in order.
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixSection {
    /// The order at its input, which is the degree of `det N` there.
    pub number: usize,
    /// Those of the reflection matrix, from the largest down, each rounded up.
    pub singular_values: Vec<f64>,
}

/// The result of the matrix test. It prints as a clause for an error message.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MatrixVerdict {
    /// The roots of `det D` outside the unit circle, with multiplicity.
    pub outside: usize,
    pub on_circle: usize,
    /// The number of the first section that fails. Only an exact all-pass has one.
    pub failing: Option<usize>,
    /// The sections from the input inward, as far as they exist.
    pub sections: Vec<MatrixSection>,
    /// The determinant of a right divisor that `N` and `D` share, if it ended the recursion.
    pub common_factor: Option<Vec<Rational>>,
    /// Whether `N~ N` is exactly a multiple of `D~ D`. If not, the sections prove nothing.
    pub is_all_pass: bool,
    /// Whether the sections gave the count, and not the Schur-Cohn test of `det D`.
    pub is_counted_by_sections: bool,
}

impl MatrixVerdict {
    /// Whether every root of `det D` lies strictly inside the unit circle.
    pub fn is_stable(&self) -> bool {
        self.outside + self.on_circle == 0
    }

    /// Takes sections off for as long as each amplifies either every direction or none. If that
    /// leaves a constant, gives it with the count of the sections' poles outside the circle.
    fn descend(&mut self, mut rest: Remainder, mut order: usize) -> Option<(Remainder, usize)> {
        let mut failed = Vec::new();
        while order > 0 && !rest.is_constant() {
            let singular_values = rest.singular_values();
            let amplified = singular_values.iter().filter(|&&value| value > 1.0).count();
            let is_definite = amplified == 0 || amplified == singular_values.len();
            let next = is_definite.then(|| rest.next()).flatten().filter(|next| next.1 > 0);
            self.sections.push(MatrixSection { number: order, singular_values });
            if self.is_all_pass && (amplified > 0 || next.is_none()) {
                self.failing.get_or_insert(order);
                failed.push(order);
            }
            let (next, loss) = next?;
            (rest, order) = (next, order.checked_sub(loss)?);
        }
        let outside = failed.iter().rev().fold(0, |count, number| number - order - count);
        self.is_all_pass.then_some((rest, outside))
    }
}

impl fmt::Display for MatrixVerdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&poles(Test::SchurCohn, self.outside, self.on_circle))?;
        self.failing.map_or(Ok(()), |section| write!(f, ", and section {section} fails"))
    }
}

/// The determinant of a square matrix polynomial, up to its last coefficient that is not zero.
pub fn determinant(coefficients: &Coefficients) -> Vec<Rational> {
    let entry = |row: usize, column: usize| {
        let terms: Vec<_> = coefficients.iter().map(|matrix| matrix[row][column].clone()).collect();
        Polynomial::new(&terms)
    };
    let matrix = PolynomialMatrix::from_fn(coefficients.first().map_or(0, Vec::len), entry);
    matrix.adjugate_and_determinant().1.coefficients()
}

/// Tests the roots of `det D`, for an all-pass `N D^-1` of any gain. All matrices must be square and
/// of one size. There is no verdict if `det D` is zero.
///
/// Where the sections give no count, or the function is not exactly all-pass, the Schur-Cohn test
/// of `det D` gives it.
pub fn matrix_test(numerator: &Coefficients, denominator: &Coefficients) -> Option<MatrixVerdict> {
    let mut uncounted = Some(determinant(denominator)).filter(|terms| !terms.is_empty())?;
    let mut verdict = MatrixVerdict::default();
    let end = Remainder::new(numerator, denominator).and_then(|(function, is_all_pass)| {
        verdict.is_all_pass = is_all_pass;
        verdict.descend(function, determinant(numerator).len().saturating_sub(1))
    });
    if let Some((constant, outside)) = end {
        (verdict.outside, verdict.is_counted_by_sections) = (outside, true);
        uncounted = determinant(&constant.denominator());
        verdict.common_factor = (uncounted.len() > 1).then(|| uncounted.clone());
    }
    let scalar = schur_cohn(&uncounted);
    verdict.outside += scalar.outside;
    verdict.on_circle = scalar.on_circle;
    if verdict.is_counted_by_sections && !scalar.is_stable() {
        verdict.failing.get_or_insert(uncounted.len() - 1);
    }
    Some(verdict)
}
