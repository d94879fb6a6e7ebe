//! Recursive filters and banks, stable by construction. Polynomials ascend in `z^-1`, and banks
//! follow the conventions of [`banksmith_design`].

pub mod anticausal;
pub mod classical;
pub mod cosine;
pub mod dft;
pub mod half_band;
pub mod lattice;
pub mod state_space;
mod transfer;

pub use transfer::{LONGEST_RESPONSE, Transfer, Transfers};
