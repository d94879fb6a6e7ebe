//! Stability tests in exact rationals, after Vaidyanathan and Mitra (1987). Each takes an all-pass
//! function apart, a section at a time, and counts the poles on the way back. No root is computed.
//!
//! Polynomials ascend in `z^-1`, or descend in `s`.

mod continuous;
mod integers;
mod matrices;
mod matrix_test;
mod remainder;
mod schur_cohn;
mod sector;
mod sigma;
mod square;
mod verdict;

pub use continuous::{continuous_lattice, routh};
pub use integers::width;
pub use matrices::{characteristic, is_positive_semidefinite};
pub use matrix_test::{MatrixSection, MatrixVerdict, determinant, matrix_test};
pub use schur_cohn::{is_stable, reflections, schur_cohn, schur_cohn_at};
pub use sector::sector;
pub use sigma::sigma;
pub use verdict::{Section, Test, Verdict, decimal};
