//! Generates verified, multiplierless Verilog for wavelets and filter banks.

pub mod error;
pub mod folder;
pub mod signal;
pub mod spec;
pub mod text;
