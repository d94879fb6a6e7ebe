//! The list of what banksmith wrote into a folder, in the format of `sha256sum`.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::error::Result;
use crate::text;

pub const FILE_NAME: &str = ".banksmith-files";
const MAX_RECORD_MIB: u64 = 1;
const MAX_HASHED_MIB: u64 = 256;

/// Relative paths and the hashes of their contents.
#[derive(Default)]
pub struct Record(BTreeMap<String, String>);

impl Record {
    /// Anyone may have edited the file, so lines that could reach outside the folder are dropped.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = text::read_bytes(path, MAX_RECORD_MIB)?;
        let text = String::from_utf8_lossy(&bytes);
        let entries = text.lines().filter_map(|line| line.split_once("  "));
        let valid = entries.filter(|(hash, name)| hash.len() == 64 && is_valid_name(name));
        Ok(Self(valid.map(|(hash, name)| (name.into(), hash.into())).collect()))
    }

    pub fn add(&mut self, name: &str, contents: &[u8]) {
        self.0.insert(name.into(), Self::hash(contents));
    }

    pub fn lists(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Each path with its hash.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, hash)| (name.as_str(), hash.as_str()))
    }

    pub fn hash(contents: &[u8]) -> String {
        Sha256::digest(contents).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn hash_of_file(path: &Path) -> Option<String> {
        Some(Self::hash(&text::read_bytes(path, MAX_HASHED_MIB).ok()?))
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries().try_for_each(|(name, hash)| writeln!(f, "{hash}  {name}"))
    }
}

/// Whether `name` is a plain relative path on every system, and not the record's own.
pub fn is_valid_name(name: &str) -> bool {
    name != FILE_NAME
        && !name.contains(|c: char| c.is_control() || matches!(c, '\\' | ':'))
        && name.split('/').all(|part| !matches!(part, "" | "." | ".."))
}
