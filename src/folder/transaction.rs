//! Changes to a folder that are undone unless all of them succeed.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::error::{Error, Result};

/// Rolls back when dropped, unless [`Transaction::commit`] succeeded.
#[derive(Default)]
pub struct Transaction {
    journal: Vec<Change>,
}

enum Change {
    MadeFolder(PathBuf),
    /// Holds the new files before they move in, and the old ones after they move out.
    MadeStage(TempDir),
    Moved {
        from: PathBuf,
        to: PathBuf,
    },
}

impl Transaction {
    /// Makes `folder` and its missing parents.
    pub fn make_folders(&mut self, folder: &Path) -> Result<()> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
        for path in missing.into_iter().rev() {
            match fs::create_dir(path) {
                Ok(()) => self.journal.push(Change::MadeFolder(path.into())),
                Err(_) if path.is_dir() => {}
                Err(_) if path.exists() => {
                    return Err(Error::input(format!("{} is not a folder", path.display()))
                        .help("move it, or choose another folder with -o"));
                }
                Err(error) => return Err(Error::io(path, error)),
            }
        }
        Ok(())
    }

    /// Writes and removes files below `dir`. Only renames follow once all the data is written.
    pub fn commit(
        mut self,
        dir: &Path,
        writes: &[(PathBuf, &[u8])],
        removals: &[PathBuf],
    ) -> Result<()> {
        let stage = TempDir::with_prefix_in(".banksmith-stage-", dir)
            .map_err(|error| Error::io(dir, error.kind().into()))?;
        let stage_path = stage.path().to_path_buf();
        let staged = |role: &str, index: usize| stage_path.join(format!("{role}{index}"));
        self.journal.push(Change::MadeStage(stage));

        for (index, (path, contents)) in writes.iter().enumerate() {
            fs::write(staged("new", index), contents).map_err(|error| Error::io(path, error))?;
        }
        for (index, (path, _)) in writes.iter().enumerate() {
            self.make_folders(path.parent().unwrap_or(dir))?;
            if path.is_file() {
                self.rename(path, &staged("old", index), path)?;
            }
            self.rename(&staged("new", index), path, path)?;
        }
        for (index, path) in removals.iter().enumerate() {
            self.rename(path, &staged("stale", index), path)?;
        }
        self.journal.clear();
        Ok(())
    }

    fn rename(&mut self, from: &Path, to: &Path, reported: &Path) -> Result<()> {
        fs::rename(from, to).map_err(|error| Error::io(reported, error))?;
        self.journal.push(Change::Moved { from: from.into(), to: to.into() });
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        let mut all_restored = true;
        while let Some(change) = self.journal.pop() {
            match change {
                Change::Moved { from, to } => all_restored &= fs::rename(to, from).is_ok(),
                // A file that could not move back has its only copy there.
                Change::MadeStage(mut stage) => stage.disable_cleanup(!all_restored),
                Change::MadeFolder(path) => drop(fs::remove_dir(path)),
            }
        }
    }
}
