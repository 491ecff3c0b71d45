//! One file, and what tells it from others.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use tempfile::TempPath;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::ids::file_id;
use crate::layout::hive;

/// What all names of a file share, hard links included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Identity([u64; 3]);

impl Identity {
    #[cfg(unix)]
    fn new(_: &Path, metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        // Some network file systems give every file the same number.
        let content = xxh3_64(
            [metadata.len() as i64, metadata.mtime(), metadata.mtime_nsec()]
                .map(i64::to_le_bytes)
                .as_flattened(),
        );
        Self([metadata.dev(), metadata.ino(), content])
    }

    #[cfg(not(unix))]
    fn new(path: &Path, metadata: &Metadata) -> Self {
        let real = path.canonicalize().unwrap_or_else(|_| path.into());
        Self([0, xxh3_64(real.as_os_str().as_encoded_bytes()), metadata.len()])
    }

    /// `None` unless `path` is a regular file.
    pub(super) fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().filter(Metadata::is_file).map(|metadata| Self::new(path, &metadata))
    }
}

/// Whether two paths name one regular file, through links of any kind.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    Identity::of(a).is_some_and(|identity| Identity::of(b) == Some(identity))
}

/// One file to read.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    /// As it is named in messages.
    pub path: PathBuf,
    /// The id of its rows if they have none.
    pub id: String,
    /// The columns that its folders stand for.
    pub folders: Vec<(String, String)>,
    pub bytes: u64,
    /// The time of its last change. With the path and the size, this tells whether it is the same file later.
    modified: u128,
    pub(super) identity: Option<Identity>,
    /// It was found in a folder, and nothing says that it holds data.
    pub may_be_other: bool,
    /// What came through a pipe, which can be read only once.
    copy: Option<Arc<TempPath>>,
    /// A table in memory, which stands in for the file.
    #[cfg(feature = "parquet")]
    pub table: Option<Arc<crate::memory::Table>>,
}

impl Input {
    pub(super) fn new(path: PathBuf, metadata: Option<Metadata>) -> Self {
        let mut input = Self {
            id: file_id(&path),
            folders: hive::columns(&path),
            bytes: 0,
            modified: 0,
            identity: None,
            may_be_other: false,
            copy: None,
            #[cfg(feature = "parquet")]
            table: None,
            path,
        };
        input.id = input.folder_id().map_or(input.id.clone(), String::from);
        input.set_metadata(metadata);
        input
    }

    pub(super) fn folder_id(&self) -> Option<&str> {
        hive::roles(&self.folders)[0].filter(|id| !id.is_empty())
    }

    /// SNANA's HEAD file, if this is named like a PHOT file and that lies beside it.
    #[cfg(feature = "fits")]
    pub(crate) fn snana_head(&self) -> Option<PathBuf> {
        super::pairs::partner(&self.path, "phot", "head")
    }

    pub(super) fn optional(self, may_be_other: bool) -> Self {
        Self { may_be_other, ..self }
    }

    pub(super) fn set_metadata(&mut self, metadata: Option<Metadata>) {
        self.identity = metadata.as_ref().map(|metadata| Identity::new(&self.path, metadata));
        self.bytes = metadata.as_ref().map_or(0, Metadata::len);
        let since_epoch =
            metadata.and_then(|metadata| metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok());
        self.modified = since_epoch.map_or(0, |time| time.as_nanos());
    }

    pub(super) fn copy_of(path: &Path, mut pipe: impl Read) -> io::Result<Self> {
        let mut copy = tempfile::NamedTempFile::new()?;
        io::copy(&mut pipe, &mut copy)?;
        let input = Self::new(path.into(), copy.as_file().metadata().ok());
        Ok(Self { copy: Some(copy.into_temp_path().into()), ..input })
    }

    /// Its absolute path, if its id is its name, which a file in another shard may have too.
    pub(crate) fn namesake(&self) -> String {
        let is_named_after_file =
            self.identity.is_some() && self.copy.is_none() && self.folder_id().is_none();
        let path = is_named_after_file.then(|| std::path::absolute(&self.path).ok()).flatten();
        path.map_or(String::new(), |path| path.to_string_lossy().into())
    }

    pub(crate) fn describe(&self) -> rowave_engine::Input {
        let version = xxh3_64_with_seed(self.id.as_bytes(), self.modified as u64);
        rowave_engine::Input::new(&self.path).bytes(self.bytes).version(version).optional(self.may_be_other)
    }

    pub(crate) fn open(&self) -> io::Result<File> {
        File::open(self.copy.as_ref().map_or(&*self.path, |copy| copy))
    }
}
