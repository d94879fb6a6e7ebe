//! The tests of the crate, in one binary.

mod hilbert;
mod plane;
