use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rowave_engine::{hidden_beside, lock};

use crate::IoError;
use crate::error::{Result, refuse};

/// Whether `path` is a device or a pipe, which must be written to rather than replaced.
pub(crate) fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
        || path.starts_with("/dev/fd")
        || path == Path::new("/dev/stdout")
}

/// A file that appears whole or not at all. It is written under a hidden name, and [`commit`](Self::commit)
/// moves it into place. Dropped before that, it leaves nothing behind and any earlier file untouched.
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    path: PathBuf,
    partial: Option<PathBuf>,
}

impl AtomicFile {
    /// Starts the file that will be at `path`.
    ///
    /// # Errors
    /// If it is a folder, cannot be created, or is being written by another run.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let create = || {
            if path.is_dir() {
                refuse!("it is a folder, and a file name is needed");
            }
            if is_special(path) {
                return Ok(Self {
                    file: OpenOptions::new().append(true).open(path)?,
                    path: path.into(),
                    partial: None,
                });
            }
            // A link keeps pointing to the file that it named.
            let path = if path.is_symlink() { path.canonicalize()? } else { path.into() };
            let partial = hidden_beside(&path, "partial");
            let file = lock(OpenOptions::new().write(true).create(true).truncate(false).open(&partial)?)?;
            file.set_len(0)?;
            Ok(Self { file, path, partial: Some(partial) })
        };
        create().map_err(|error| error.in_file(path))
    }

    /// Writes all of `content` to `path`.
    ///
    /// # Errors
    /// As [`create`](Self::create) and [`commit`](Self::commit).
    pub fn save(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<()> {
        let mut file = Self::create(&path)?;
        file.write_all(content.as_ref()).map_err(|error| IoError::system(&path, error))?;
        file.commit()
    }

    /// Puts the file on disk and in its place.
    ///
    /// # Errors
    /// If the disk is full, or the file cannot be moved.
    pub fn commit(mut self) -> Result<()> {
        if let Some(partial) = &self.partial {
            let moved = self.file.sync_all().and_then(|()| fs::rename(partial, &self.path));
            moved.map_err(|error| IoError::system(&self.path, error))?;
            self.partial = None;
        }
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some(partial) = &self.partial {
            // There is nobody to tell if this fails, and the next run overwrites what is left.
            let _ = fs::remove_file(partial);
        }
    }
}
