//! Runs simulators and synthesis tools for banksmith.
//!
//! Every job works on copies of its sources in a temporary folder, and every tool runs under a
//! time limit. This crate knows nothing of what the Verilog computes.

mod cells;
mod diagnosis;
mod error;
mod icarus;
pub mod interrupt;
mod process;
pub mod proof;
mod runtime_cache;
mod simulation;
pub mod synthesis;
mod tool;
mod verilator;
mod workspace;

pub use cells::cell_types;
pub use error::FlowError;
pub use simulation::{Bench, Simulation, Simulator};
pub use tool::Tool;
pub use verilator::lint;
