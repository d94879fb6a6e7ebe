//! A spec together with where each of its values came from.

use std::path::Path;

use super::tree::{Node, Value};
use super::{Spec, flag, sections};
use crate::error::{Error, Place, Result};
use crate::text;

const MAX_FILE_MIB: u64 = 1;

/// A checked spec that can still point an error at the line or flag behind any key.
#[derive(Clone, Debug)]
pub struct Source {
    spec: Spec,
    root: Node,
    overridden: Vec<String>,
}

impl Source {
    /// Loads a TOML file or a wavelet's name, and applies `section.key=value` overrides.
    pub fn load(argument: &str, overrides: &[String]) -> Result<Self> {
        let path = Path::new(argument);
        if path.is_file() || looks_like_path(argument) {
            let root = Node::from_file(argument, &text::read(path, MAX_FILE_MIB)?)?;
            return Self::new(root, path.file_stem().and_then(|stem| stem.to_str()), overrides);
        }
        let place = Place::Named(format!("the argument `{argument}`"));
        let wavelet = Node::new("bank.wavelet".into(), Value::Text(argument.into()), place.clone());
        let bank = Node::new("bank".into(), Value::Table(vec![wavelet]), place.clone());
        Self::new(Node::new(String::new(), Value::Table(vec![bank]), place), None, overrides)
    }

    /// Applies overrides to a spec that was stored in the file `origin`.
    pub fn from_spec(spec: Spec, origin: &str, overrides: &[String]) -> Result<Self> {
        let json = serde_json::to_value(spec).expect("a spec has only strings for keys");
        Self::new(Node::from_json(&json, origin)?, None, overrides)
    }

    pub(super) fn new(
        mut root: Node,
        file_stem: Option<&str>,
        overrides: &[String],
    ) -> Result<Self> {
        let overridden = flag::apply(&mut root, overrides)?;
        let spec = sections::read(&root, file_stem)?;
        Ok(Self { spec, root, overridden })
    }

    /// The spec, with overrides and defaults applied.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The dotted keys that flags set, each once.
    pub fn overridden(&self) -> &[String] {
        &self.overridden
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
