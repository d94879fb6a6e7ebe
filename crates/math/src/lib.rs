//! Polynomials, exact rationals and roots for banksmith.

mod fixed;
mod matrix;
mod polynomial;
mod rational;
mod roots;

pub use fixed::Fixed;
pub use matrix::PolynomialMatrix;
pub use polynomial::{Polynomial, convolve};
pub use rational::{
    Rational, fraction_bits, from_f64, signed_digit_count, simple_fraction_near, to_f64, to_f64s,
};
pub use roots::{Complex, complex_sqrt, deflate, real_roots, roots};
