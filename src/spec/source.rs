//! A spec together with where each of its values came from.

use std::path::{Path, PathBuf};

use super::files::{self, Files};
use super::tree::{Node, Value};
use super::{Spec, flag, sections};
use crate::error::{Error, Place, Result};
use crate::{coefficients, text};

const MAX_FILE_MIB: u64 = 1;

/// A checked spec that can still point an error at the line or flag behind any key.
#[derive(Clone, Debug)]
pub struct Source {
    spec: Spec,
    root: Node,
    overridden: Vec<String>,
    files: Files,
}

impl Source {
    /// Loads a TOML file, a file of taps or a wavelet's name, and applies `section.key=value`
    /// overrides.
    pub fn load(argument: &str, overrides: &[String]) -> Result<Self> {
        let path = Path::new(argument);
        if holds_taps(path) {
            let root = bank_of("bank.taps", argument, Place::Named(argument.into()));
            return Self::new(root, stem(argument), Path::new(""), overrides);
        }
        if path.is_file() || looks_like_path(argument) {
            let (text, folder) = (text::read(path, MAX_FILE_MIB)?, path.parent());
            let mut source = Self::from_text(&text, argument, folder.unwrap_or(path), overrides)?;
            source.files.paths.insert(0, path.into());
            return Ok(source);
        }
        let place = Place::Named(format!("the argument `{argument}`"));
        Self::new(bank_of("bank.wavelet", argument, place), None, Path::new(""), overrides)
    }

    /// Reads TOML text whose file names are relative to `folder`. Errors call it `name`, whose stem
    /// is also the default name of any bank but a wavelet.
    pub fn from_text(text: &str, name: &str, folder: &Path, overrides: &[String]) -> Result<Self> {
        Self::new(Node::from_file(name, text)?, stem(name), folder, overrides)
    }

    /// Applies overrides to a spec that was stored in the file `origin`.
    pub fn from_spec(spec: Spec, origin: &str, overrides: &[String]) -> Result<Self> {
        let json = serde_json::to_value(spec).expect("a spec has only strings for keys");
        Self::new(Node::from_json(&json, origin)?, None, Path::new(""), overrides)
    }

    fn new(
        mut root: Node,
        file_stem: Option<&str>,
        folder: &Path,
        overrides: &[String],
    ) -> Result<Self> {
        files::tabulate(&mut root);
        let overridden = flag::apply(&mut root, overrides)?;
        let files = files::read(&mut root, folder)?;
        let spec = sections::read(&root, file_stem)?;
        Ok(Self { spec, root, overridden, files })
    }

    /// Every file that was read, each once: the spec's own, if it has one, and those of taps.
    pub fn files(&self) -> &[PathBuf] {
        &self.files.paths
    }

    /// What was assumed or passed over in reading the files of taps.
    pub fn notes(&self) -> &[String] {
        &self.files.notes
    }

    /// The spec, with overrides and defaults applied.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The dotted keys that flags set, each once.
    pub fn overridden(&self) -> &[String] {
        &self.overridden
    }

    /// Whether the dotted `key` has its value from the user, rather than by default.
    pub fn states(&self, key: &str) -> bool {
        self.root.find(key).is_some()
    }

    /// A bad-input error that points at whatever gave the dotted `key` its value.
    pub fn error(&self, key: &str, message: impl Into<String>) -> Error {
        match self.root.find(key) {
            Some(node) => node.error(message),
            None => Error::input(message).at(Place::Named(format!("the default of `{key}`"))),
        }
    }
}

/// The dot in `bior4.4` starts no extension.
fn looks_like_path(argument: &str) -> bool {
    let has_extension = argument
        .rsplit_once('.')
        .is_some_and(|(_, extension)| extension.starts_with(char::is_alphabetic));
    has_extension || argument.contains(['/', '\\'])
}

fn stem(name: &str) -> Option<&str> {
    Path::new(name).file_stem()?.to_str()
}

/// A spec may be saved as `.txt` too.
fn holds_taps(path: &Path) -> bool {
    let is_spec =
        |text: String| text.lines().any(|line| line.trim().to_lowercase().starts_with("[bank]"));
    coefficients::is_named_as_taps(path) && !text::read(path, MAX_FILE_MIB).is_ok_and(is_spec)
}

/// A spec of one key in `[bank]`.
fn bank_of(key: &str, text: &str, place: Place) -> Node {
    let entry = Node::new(key.into(), Value::Text(text.into()), place.clone());
    let bank = Node::new("bank".into(), Value::Table(vec![entry]), place.clone());
    Node::new(String::new(), Value::Table(vec![bank]), place)
}
