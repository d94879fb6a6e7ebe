//! Builds a spec in code. The rules are those of the TOML file, which is what it becomes.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::Design;
use super::blocks::Bank;
use crate::error::{Error, Result};
use crate::generate;
use crate::spec::Source;

/// What to generate. Nothing is checked before [`generate`](Self::generate).
#[derive(Clone, Debug)]
#[must_use]
pub struct Spec {
    origin: Origin,
    settings: Vec<String>,
}

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Toml(String),
}

impl Spec {
    /// A wavelet by its name in PyWavelets, or a standard.
    pub fn wavelet(name: &str) -> Self {
        Self::toml(format!("[bank]\nwavelet = {}\n", serde_json::Value::from(name)))
    }

    /// A bank made of [`blocks`](super::blocks).
    pub fn new(bank: impl Into<Bank>) -> Self {
        Self::toml(bank.into().toml())
    }

    /// A TOML spec, or a file of taps.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { origin: Origin::File(path.into()), settings: Vec::new() }
    }

    /// The text of a spec. Files that it names are relative to the current folder.
    pub fn toml(text: impl Into<String>) -> Self {
        Self { origin: Origin::Toml(text.into()), settings: Vec::new() }
    }

    /// Sets any key, as `--set` does: `spec.set("input.bits", 12)`.
    pub fn set(mut self, key: &str, value: impl Display) -> Self {
        self.settings.push(format!("{key}={value}"));
        self
    }

    /// Checks the spec, and searches for its cores on all processors.
    pub fn generate(&self) -> Result<Design> {
        let source = match &self.origin {
            Origin::Toml(text) => {
                Source::from_text(text, "bank.toml", Path::new(""), &self.settings)?
            }
            Origin::File(path) => {
                std::fs::metadata(path).map_err(|error| Error::io(path, error))?;
                Source::load(&path.to_string_lossy(), &self.settings)?
            }
        };
        Ok(Design::new(generate::design(&source)?, source.files().to_vec()))
    }
}
