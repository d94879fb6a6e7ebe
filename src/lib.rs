#![doc = include_str!("../docs/library.md")]
#![warn(missing_docs)]

mod analyze;
mod bands;
mod bench;
mod cli;
mod coefficients;
mod core;
mod datapaths;
mod design;
mod error;
mod evaluate;
mod explore;
mod figures;
mod files;
mod folder;
mod form;
mod generate;
mod handover;
mod ideal;
#[cfg(unix)]
mod interrupt;
mod library;
mod loops;
mod manifest;
mod mcm;
mod module;
mod noise;
mod output;
mod plot;
mod ports;
mod process;
mod progress;
mod report;
mod round_trip;
mod signal;
mod sim;
mod spec;
mod stability;
mod stored;
mod synth;
mod text;
mod transform;
mod verify;

#[doc(hidden)]
pub use cli::main as command_line;
pub use error::Error;
pub use library::{Band, Circuit, Core, Design, Field, Model, Port, Spec, blocks};
