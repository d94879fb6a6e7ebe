//! Orthonormal transforms that are made of plane rotations and DCTs.
//!
//! Each has a reference in doubles for whole signals, and a [`Bank`](banksmith_design::Bank) that
//! says what its hardware computes.

mod cyclic;
mod half_band;
mod local;
mod spectrum;

pub use cyclic::Cyclic;
pub use half_band::HalfBand;
pub use local::{Bell, LocalCosine};
pub use spectrum::{fourier, turn};

fn rotate(values: &mut [f64], [a, b]: [usize; 2], [cos, sin]: [f64; 2]) {
    (values[a], values[b]) = (cos * values[a] + sin * values[b], cos * values[b] - sin * values[a]);
}
