//! Generates verified, multiplierless Verilog for wavelets and filter banks.

mod analyze;
mod bench;
mod cli;
mod coefficients;
mod core;
mod datapaths;
mod design;
mod error;
mod explore;
mod figures;
mod files;
mod folder;
mod generate;
mod handover;
mod ideal;
mod manifest;
mod mcm;
mod noise;
mod plot;
mod ports;
mod progress;
mod report;
mod signal;
mod sim;
mod spec;
mod stored;
mod synth;
mod text;
mod transform;
mod verify;

#[doc(hidden)]
pub use cli::main as command_line;
