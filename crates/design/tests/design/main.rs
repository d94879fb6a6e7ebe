//! Tests of the crate's public interface, in one binary to keep linking short.

mod algebraic;
mod bank;
mod boundary;
mod common;
mod compaction;
mod complementary;
mod fitting;
mod frame;
mod jordan;
mod lattice;
mod lifting;
mod linear_phase;
mod measures;
mod multiband;
mod orthogonal;
mod prototype;
mod rational_lattice;
mod standards;
mod wavelets;
