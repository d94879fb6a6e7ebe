//! What can go wrong with an outside tool.

use std::io;

use crate::Tool;

/// Why a job gave no result.
#[derive(Debug, thiserror::Error)]
pub enum FlowError {
    /// A program that the job needs is not on the `PATH`.
    #[error("cannot find `{tool}` on the PATH")]
    Missing { tool: Tool },

    /// The tool ran and found fault with the Verilog. `message` is the log line that matters.
    #[error("{tool} rejects the Verilog: {message}")]
    Rejected { tool: Tool, message: String },

    /// The user's Liberty file is at fault.
    #[error("cannot use the library of cells: {message}")]
    Library { message: String },

    /// A crash, a time-out, or a file that cannot be read or written.
    #[error("{message}")]
    Failed { message: String, advice: Option<String> },
}

impl FlowError {
    /// What the user can do about it.
    pub fn help(&self) -> Option<String> {
        match self {
            Self::Missing { tool } => Some(format!("install it; {}", tool.installation())),
            Self::Library { .. } => {
                Some("name a Liberty (.lib) text file with gates and a D flip-flop".to_owned())
            }
            Self::Rejected { .. } => {
                Some("correct the Verilog, or generate it again to undo any edits".to_owned())
            }
            Self::Failed { advice, .. } => advice.clone(),
        }
    }

    pub(crate) fn failed(message: String, advice: &str) -> Self {
        Self::Failed { message, advice: Some(advice.to_owned()) }
    }

    /// The tool claims success, but its results are not there.
    pub(crate) fn unreadable(tool: Tool, cause: &str) -> Self {
        Self::failed(format!("{tool} gave no result: {cause}"), &tool.repair())
    }

    pub(crate) fn temporary_folder(cause: io::Error) -> Self {
        Self::failed(
            format!("cannot work in the temporary folder: {cause}"),
            "set TMPDIR to a writable folder with free space",
        )
    }
}
