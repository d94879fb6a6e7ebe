//! Banks that resolve shifts and orientations: Hilbert pairs, and two-dimensional banks that are not
//! separable.

pub mod hilbert;
pub mod plane;
