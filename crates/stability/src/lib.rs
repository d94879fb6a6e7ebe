//! Stability tests in exact rationals, after Vaidyanathan and Mitra (1987). Each takes an all-pass
//! function apart, a section at a time, and counts the poles on the way back. No root is computed.
//!
//! Polynomials ascend in `z^-1`.

mod integers;
mod matrices;
mod schur_cohn;
mod verdict;

pub use matrices::{characteristic, is_positive_semidefinite};
pub use schur_cohn::{is_stable, reflections, schur_cohn, schur_cohn_at};
pub use verdict::{Section, Test, Verdict};
