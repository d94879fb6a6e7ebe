//! Two-channel banks, computed from a few parameters.

pub mod algebraic;
pub mod orthogonal;
