//! Multiplication by constants, as shifts and additions. It knows nothing of filters.

mod anneal;
mod constants;
mod digits;
mod draft;
mod graph;
mod hash;
mod matrix;
mod share;
mod signs;
mod solve;
mod weights;

pub use digits::{Digit, signed_digits};
pub use graph::{Adder, AdderGraph, Output};
pub use share::{Shared, Sum, Term, share};
pub use solve::{Cost, MAX_EFFORT, Options, SolveError, solve};
