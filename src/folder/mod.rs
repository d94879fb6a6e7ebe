//! Writes an output folder whole or not at all, and touches only banksmith's own files.

mod record;
mod transaction;

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use record::Record;
use transaction::Transaction;

/// Writes `files`, given as relative paths and contents, into `dir`.
///
/// Files from an earlier run are replaced even if edited. Those that this run does not write are
/// removed unless edited. Any other file in the way is an error, and an error leaves `dir` as it
/// was.
pub fn write(dir: &Path, files: &[(String, Vec<u8>)]) -> Result<()> {
    if let Some((name, _)) = files.iter().find(|(name, _)| !record::is_valid_name(name)) {
        return Err(Error::input(format!("`{name}` is not a path inside the output folder")));
    }
    let mut transaction = Transaction::default();
    transaction.make_folders(dir)?;
    // Two runs into one folder take turns, on file systems that can lock a folder.
    let _lock = File::open(dir).and_then(|folder| folder.lock().map(|()| folder));

    let old = match occupant(dir, record::FILE_NAME)? {
        Occupant::Nothing => Record::default(),
        Occupant::File(path) => Record::read(&path)?,
        Occupant::Obstacle(path) => return Err(in_the_way(&path)),
    };
    let mut new = Record::default();
    let mut changed = Vec::new();
    for (name, contents) in files {
        match occupant(dir, name)? {
            Occupant::Nothing => {}
            Occupant::File(_) if old.lists(name) => {}
            // Someone's exact copy needs no writing, and stays theirs.
            Occupant::File(path) if Record::hash_of_file(&path) == Some(Record::hash(contents)) => {
                continue;
            }
            Occupant::File(path) | Occupant::Obstacle(path) => return Err(in_the_way(&path)),
        }
        new.add(name, contents);
        changed.push((dir.join(name), contents.as_slice()));
    }
    let stale: Vec<PathBuf> = old
        .entries()
        .filter(|(name, _)| !new.lists(name))
        .filter_map(|(name, hash)| match occupant(dir, name) {
            Ok(Occupant::File(path)) if Record::hash_of_file(&path).as_deref() == Some(hash) => {
                Some(path)
            }
            _ => None,
        })
        .collect();

    // The record goes first, so that the run after a killed one still knows its own files.
    let record = new.to_string();
    changed.insert(0, (dir.join(record::FILE_NAME), record.as_bytes()));
    let _running = banksmith_flow::interrupt::postpone();
    transaction.commit(dir, &changed, &stale)
}

enum Occupant {
    Nothing,
    File(PathBuf),
    /// A link, or a folder where a file belongs, or the reverse.
    Obstacle(PathBuf),
}

/// What is at `name` now. No link is followed, as it could lead out of the folder.
fn occupant(dir: &Path, name: &str) -> Result<Occupant> {
    let mut path = dir.to_path_buf();
    let mut parts = name.split('/').peekable();
    while let Some(part) = parts.next() {
        path.push(part);
        let found = match fs::symlink_metadata(&path) {
            Ok(found) => found,
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Occupant::Nothing),
            Err(error) => return Err(Error::io(&path, error)),
        };
        let is_expected = if parts.peek().is_some() { found.is_dir() } else { found.is_file() };
        if !is_expected {
            return Ok(Occupant::Obstacle(path));
        }
    }
    Ok(Occupant::File(path))
}

fn in_the_way(path: &Path) -> Error {
    Error::input(format!("{} is in the way, and banksmith did not write it", path.display()))
        .help("move or delete it, or choose another folder with -o")
}

#[cfg(test)]
mod tests;
