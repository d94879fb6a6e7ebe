//! Keeps Verilator's compiled run-time library between builds, in `~/.cache/banksmith`.
//!
//! For a small core, compiling it is most of the build. The cache only saves time, so a failure to
//! read or write it is no error, and the folder can be deleted at any moment.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use tempfile::NamedTempFile;

pub(crate) struct RuntimeCache {
    /// `None` for a user without a home folder.
    entry: Option<PathBuf>,
}

impl RuntimeCache {
    /// `recipe` is everything that the compiled library depends on.
    pub fn new(recipe: &[&str]) -> Self {
        let mut hasher = DefaultHasher::new();
        (recipe, env::consts::ARCH).hash(&mut hasher);
        let name = format!("verilator-runtime-{:016x}.o", hasher.finish());
        Self { entry: dirs::cache_dir().map(|cache| cache.join("banksmith").join(name)) }
    }

    /// Copies the library to `object`, and tells whether there was one.
    pub fn fetch(&self, object: &Path) -> bool {
        self.entry.as_ref().is_some_and(|entry| fs::copy(entry, object).is_ok())
    }

    pub fn store(&self, object: &Path) {
        if let Some(entry) = &self.entry {
            let _ = copy_atomically(object, entry);
        }
    }
}

/// Another banksmith may be reading `to` at the same time.
fn copy_atomically(from: &Path, to: &Path) -> io::Result<()> {
    let folder = to.parent().ok_or(io::ErrorKind::InvalidInput)?;
    fs::create_dir_all(folder)?;
    let partial = NamedTempFile::new_in(folder)?;
    fs::copy(from, &partial)?;
    partial.persist(to)?;
    Ok(())
}
