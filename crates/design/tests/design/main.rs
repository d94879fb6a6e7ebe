//! Tests of the crate's public interface, in one binary to keep linking short.

mod algebraic;
mod bank;
mod boundary;
mod common;
mod complementary;
mod lattice;
mod lifting;
mod linear_phase;
mod measures;
mod orthogonal;
mod rational_lattice;
mod standards;
mod wavelets;
