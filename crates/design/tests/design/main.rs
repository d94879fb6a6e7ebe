//! Tests of the crate's public interface, in one binary to keep linking short.

mod common;
mod wavelets;
