//! Stability tests in exact rationals. Polynomials ascend in `z^-1`.

mod reflections;

pub use reflections::{is_stable, reflections};
