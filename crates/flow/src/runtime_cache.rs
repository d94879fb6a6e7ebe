//! Keeps Verilator's compiled run-time library and headers between builds, in `~/.cache/banksmith`.
//!
//! For a small core, compiling them is most of the build. The cache only saves time, so a failure to
//! read or write it is no error, and the folder can be deleted at any moment.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use tempfile::NamedTempFile;

pub(crate) struct RuntimeCache {
    /// `None` for a user without a home folder.
    folder: Option<PathBuf>,
}

impl RuntimeCache {
    /// `recipe` is everything that the compiled library depends on.
    pub fn new(recipe: &[&str]) -> Self {
        let mut hasher = DefaultHasher::new();
        (recipe, env::consts::ARCH).hash(&mut hasher);
        let name = format!("verilator-{:016x}", hasher.finish());
        Self { folder: dirs::cache_dir().map(|cache| cache.join("banksmith").join(name)) }
    }

    /// Keeps other builds waiting until it is dropped, so that only one fills an empty cache.
    pub fn wait_for_turn(&self) -> Option<File> {
        let folder = self.folder.as_ref()?;
        fs::create_dir_all(folder).ok()?;
        File::create(folder.join("lock")).ok().filter(|file| file.lock().is_ok())
    }

    fn entry(&self, file: &Path) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(file.file_name()?))
    }

    /// Copies the entry of that name to `file`, and tells whether there was one.
    pub fn fetch(&self, file: &Path) -> bool {
        self.entry(file).is_some_and(|entry| fs::copy(entry, file).is_ok())
    }

    pub fn store(&self, file: &Path) {
        if let Some(entry) = self.entry(file) {
            let _ = copy_atomically(file, &entry);
        }
    }
}

/// Another banksmith may be reading `to` at the same time.
fn copy_atomically(from: &Path, to: &Path) -> io::Result<()> {
    let folder = to.parent().ok_or(io::ErrorKind::InvalidInput)?;
    fs::create_dir_all(folder)?;
    let partial = crate::interrupt::temporary(|| NamedTempFile::new_in(folder))?;
    fs::copy(from, &partial)?;
    partial.persist(to)?;
    Ok(())
}
