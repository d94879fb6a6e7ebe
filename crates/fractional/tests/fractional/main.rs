//! The tests of the crate, in one binary.

mod direct;
mod lifting;
