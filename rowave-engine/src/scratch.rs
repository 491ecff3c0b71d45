//! Scratch files beside an output.

use std::ffi::OsString;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use crate::error::{IoError, Result};

/// `.name.purpose`, in the folder of `path`.
pub fn hidden_beside(path: &Path, purpose: &str) -> PathBuf {
    let parts = [".".as_ref(), path.file_name().unwrap_or_default(), ".".as_ref(), purpose.as_ref()];
    path.with_file_name(parts.into_iter().collect::<OsString>())
}

/// Keeps two runs from sharing a scratch file. A file system without locks is no reason to stop.
///
/// # Errors
/// If another process holds the lock.
pub fn lock(file: File) -> Result<File> {
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(IoError::cause("another run is writing the same output")),
        _ => Ok(file),
    }
}
