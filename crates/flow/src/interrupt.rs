//! What must be tidied when the program is told to stop.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

use crate::process;

/// Shared by every step that must not be cut short, and taken for good by [`wind_up`].
static RUNNING: RwLock<()> = RwLock::new(());

static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Makes [`wind_up`] wait until the result is dropped. Once that has begun, this never returns.
/// A thread must not hold two.
pub fn postpone() -> RwLockReadGuard<'static, ()> {
    RUNNING.read().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a file or folder that [`wind_up`] removes, if its owner has not by then.
pub fn temporary<T: AsRef<Path>>(make: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let (_running, made) = (postpone(), make()?);
    let mut paths = TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner);
    paths.retain(|path| path.exists());
    paths.push(made.as_ref().into());
    Ok(made)
}

/// Kills every tool and removes what is temporary. The caller must then end the program.
pub fn wind_up() {
    std::mem::forget(RUNNING.write());
    process::kill_family(std::process::id());
    for path in TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
}
