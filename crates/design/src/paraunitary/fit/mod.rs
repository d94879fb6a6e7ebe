//! Paraunitary banks that come near a wanted response.
//!
//! [`principal_component`], [`interpolate`] and [`pointwise`] design real analysis banks and check
//! what they are asked. Under them are [`Greedy`] and [`unitary_on_grid`], which take complex
//! matrices of any shape with at least as many rows as columns.

mod bounds;
mod greedy;
mod interpolation;
pub(super) mod jacobi;
pub(super) mod limits;
mod pointwise;
mod polish;
mod principal;
mod realisation;
pub mod scores;
mod target;

pub use bounds::{ideal_variances, klt_variances};
pub use greedy::{Greedy, Method, Start, Variant};
pub use interpolation::interpolate;
pub use jacobi::polar;
pub use pointwise::{pointwise, unitary_on_grid};
pub use principal::principal_component;
pub use realisation::Realisation;
pub use target::{Point, principal_component_target};

type Complex = nalgebra::Complex<f64>;
type Matrix = nalgebra::DMatrix<Complex>;

/// `exp(j angle)`.
fn phasor(angle: f64) -> Complex {
    let (sin, cos) = libm::sincos(angle);
    Complex::new(cos, sin)
}

/// `aᴴ b`.
#[inline]
fn inner(a: &[Complex], b: &[Complex]) -> Complex {
    let mut sum = Complex::ZERO;
    for (a, b) in a.iter().zip(b) {
        sum.re += a.re * b.re + a.im * b.im;
        sum.im += a.re * b.im - a.im * b.re;
    }
    sum
}

/// Adds a multiple of `vector` to `sum`.
#[inline]
fn add(sum: &mut [Complex], weight: Complex, vector: &[Complex]) {
    for (sum, entry) in sum.iter_mut().zip(vector) {
        sum.re += weight.re * entry.re - weight.im * entry.im;
        sum.im += weight.re * entry.im + weight.im * entry.re;
    }
}

/// Multiplies by `I + step v vᴴ`. If that is a stage, the conjugate step undoes it.
fn pass(matrix: &mut Matrix, vector: &[Complex], step: Complex) {
    for column in matrix.as_mut_slice().chunks_exact_mut(vector.len()) {
        add(column, step * inner(vector, column), vector);
    }
}

fn normalised(vector: &[Complex]) -> Vec<Complex> {
    let length = inner(vector, vector).re.sqrt();
    vector.iter().map(|entry| entry / length).collect()
}

/// The entries of a matrix, column by column.
fn columns(matrix: &Matrix) -> std::slice::ChunksExact<'_, Complex> {
    matrix.as_slice().chunks_exact(matrix.nrows())
}
