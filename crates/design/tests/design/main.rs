//! Tests of the crate's public interface, in one binary to keep linking short.

mod bank;
mod common;
mod lattice;
mod lifting;
mod wavelets;
