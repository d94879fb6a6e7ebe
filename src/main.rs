//! Generates verified, multiplierless Verilog for wavelets and filter banks.

mod analyze;
mod bench;
mod cli;
mod core;
mod datapaths;
mod design;
mod error;
mod explore;
mod figures;
mod files;
mod folder;
mod generate;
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
mod text;
mod transform;
mod verify;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match cli::Command::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // If stderr is closed, the exit status is all that is left to say.
            let _ = writeln!(std::io::stderr(), "{error}");
            ExitCode::from(error.exit_status())
        }
    }
}
