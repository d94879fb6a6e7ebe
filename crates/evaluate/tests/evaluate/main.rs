//! The tests of the crate, in one binary.

mod coders;
mod signals;
