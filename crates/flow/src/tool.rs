//! The outside programs, and where to get them.

use std::fmt;
use std::path::PathBuf;

use crate::FlowError;

/// An outside program. It displays as the name of its command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Verilator,
    Make,
    CppCompiler,
    Iverilog,
    Vvp,
    Yosys,
}

impl Tool {
    fn command(self) -> &'static str {
        match self {
            Self::Verilator => "verilator",
            Self::Make => "make",
            Self::CppCompiler => "g++",
            Self::Iverilog => "iverilog",
            Self::Vvp => "vvp",
            Self::Yosys => "yosys",
        }
    }

    /// The Debian package that holds it.
    pub(crate) fn package(self) -> &'static str {
        match self {
            Self::Vvp => "iverilog",
            _ => self.command(),
        }
    }

    pub(crate) fn locate(self) -> Result<PathBuf, FlowError> {
        which::which(self.command()).map_err(|_| FlowError::Missing { tool: self })
    }
}

impl fmt::Display for Tool {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.command())
    }
}
