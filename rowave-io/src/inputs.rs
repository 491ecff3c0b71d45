//! Finds the files that some paths stand for.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use rayon::prelude::*;
use tempfile::TempPath;
use walkdir::{DirEntry, WalkDir};

use crate::error::{Kind, Result};
use crate::layout::Partition;
use crate::{IoError, hats};

/// In a folder, files with these extensions are passed over unopened.
const NOT_DATA: [&str; 28] = [
    "md",
    "rst",
    "html",
    "htm",
    "pdf",
    "png",
    "jpg",
    "jpeg",
    "gif",
    "svg",
    "eps",
    "ps",
    "json",
    "yaml",
    "yml",
    "toml",
    "ini",
    "cfg",
    "log",
    "py",
    "ipynb",
    "sh",
    "r",
    "tex",
    "properties",
    "md5",
    "sha256",
    "crc",
];
/// So are files whose names start like this.
const NOT_DATA_NAMES: [&str; 8] =
    [".", "_", "readme", "license", "licence", "copying", "citation", "checksum"];
/// In a folder, a file that holds no table is a failure only if its extension promises one.
const DATA: [&str; 17] = [
    "csv", "tsv", "ecsv", "dat", "tbl", "ipac", "mjd", "time", "pysis", "gz", "parquet", "pq", "fits", "fit",
    "fts", "vot", "lc",
];

/// One file to read.
#[derive(Debug)]
pub(crate) struct Input {
    /// As it is named in messages.
    pub path: PathBuf,
    /// The id of its rows if they have none.
    pub id: String,
    pub partition: Partition,
    pub bytes: u64,
    /// The time of its last change. With the path and the size, this tells whether it is the same file later.
    pub modified: u128,
    /// It was found in a folder, and nothing says that it holds data.
    pub may_be_other: bool,
    /// What came through a pipe, which can be read only once.
    copy: Option<TempPath>,
    /// A table in memory, which stands in for the file.
    #[cfg(feature = "parquet")]
    pub table: Option<crate::memory::Table>,
}

impl Input {
    fn new(path: PathBuf, metadata: Option<Metadata>) -> Self {
        let mut input = Self {
            id: stem(&path.file_name().unwrap_or_default().to_string_lossy()).into(),
            partition: Partition::of(&path),
            bytes: 0,
            modified: 0,
            may_be_other: false,
            copy: None,
            #[cfg(feature = "parquet")]
            table: None,
            path,
        };
        input.id = input.partition.id.clone().unwrap_or(input.id);
        input.set_metadata(metadata);
        input
    }

    fn set_metadata(&mut self, metadata: Option<Metadata>) {
        self.bytes = metadata.as_ref().map_or(0, Metadata::len);
        let since_epoch =
            metadata.and_then(|metadata| metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok());
        self.modified = since_epoch.map_or(0, |time| time.as_nanos());
    }

    fn copy_of(path: &Path, mut pipe: impl Read) -> io::Result<Self> {
        let mut copy = tempfile::NamedTempFile::new()?;
        io::copy(&mut pipe, &mut copy)?;
        let input = Self::new(path.into(), copy.as_file().metadata().ok());
        Ok(Self { copy: Some(copy.into_temp_path()), ..input })
    }

    pub(crate) fn open(&self) -> io::Result<File> {
        File::open(self.copy.as_deref().unwrap_or(&self.path))
    }
}

/// A name without `.gz` and without its extension. A number, as in `1.3444.614`, is no extension.
fn stem(name: &str) -> &str {
    let name = name.strip_suffix(".gz").unwrap_or(name);
    let is_extension = |end: &str| {
        end.starts_with(|c: char| c.is_ascii_alphabetic()) && end.chars().all(|c| c.is_ascii_alphanumeric())
    };
    name.rsplit_once('.')
        .filter(|(stem, end)| !stem.is_empty() && is_extension(end))
        .map_or(name, |(stem, _)| stem)
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The files of a run, in a fixed order, each once.
#[derive(Debug, Default)]
pub struct Inputs {
    pub(crate) files: Vec<Input>,
    /// Folders that could not be listed.
    pub(crate) failures: Vec<IoError>,
    /// Files in folders whose names say that they are not data.
    pub(crate) passed_over: u64,
}

impl Inputs {
    /// Each path is a file, a folder that is searched recursively, or `-` for standard input.
    ///
    /// A path that does not exist is an error here. A file that cannot be read is reported when it is read.
    pub fn find(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let mut inputs = Self::default();
        for path in paths.iter().map(AsRef::as_ref) {
            inputs.add(path).map_err(|error| error.in_file(path))?;
        }
        if paths.len() > 1 {
            let mut seen = HashSet::new();
            inputs.files.retain(|input| {
                seen.insert(input.path.canonicalize().unwrap_or_else(|_| input.path.clone()))
            });
        }
        inputs.make_ids_distinct();
        Ok(inputs)
    }

    /// A table in memory, which is called `name`. It is for `rowave-py`: its types are those of one version of
    /// Arrow, so it is outside the promise of compatibility.
    #[doc(hidden)]
    #[cfg(feature = "parquet")]
    pub fn from_batches(
        name: &str,
        schema: arrow_schema::SchemaRef,
        batches: Vec<arrow_array::RecordBatch>,
    ) -> Self {
        let bytes = batches.iter().map(|batch| batch.get_array_memory_size() as u64).sum();
        let table = Some(crate::memory::Table { schema, batches });
        Self { files: vec![Input { bytes, table, ..Input::new(name.into(), None) }], ..Self::default() }
    }

    /// Leaves out `path`, such as an earlier run's output that lies in an input folder.
    pub fn exclude(&mut self, path: &Path) {
        let Ok(real) = path.canonicalize() else { return };
        let is_same = |input: &Input| {
            input.path.file_name() == real.file_name() && input.path.canonicalize().is_ok_and(|p| p == real)
        };
        self.files.retain(|input| !is_same(input));
    }

    /// The number of files.
    pub fn len(&self) -> usize {
        self.files.len()
    }

    /// Whether there is no file.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// Their paths.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|input| input.path.as_path())
    }

    /// Their size on disk.
    pub fn bytes(&self) -> u64 {
        self.files.iter().map(|input| input.bytes).sum()
    }

    fn add(&mut self, path: &Path) -> Result<()> {
        if path == Path::new("-") {
            self.files.push(Input::copy_of(Path::new("stdin"), io::stdin().lock())?);
            return Ok(());
        }
        let (metadata, before) = (fs::metadata(path)?, self.files.len());
        if metadata.is_file() {
            self.files.push(Input::new(path.into(), Some(metadata)));
        } else if !metadata.is_dir() {
            self.files.push(Input::copy_of(path, File::open(path)?)?);
        } else {
            self.search(path);
            self.files[before..]
                .par_iter_mut()
                .for_each(|input| input.set_metadata(fs::metadata(&input.path).ok()));
            if self.files.len() == before && self.failures.is_empty() {
                return Err(IoError::cause("the folder holds no data files").of_kind(Kind::NotFound));
            }
        }
        Ok(())
    }

    fn search(&mut self, folder: &Path) {
        // Siblings differ only in their names, and taking those out of the paths would cost more than the sorting.
        let by_name = |a: &DirEntry, b: &DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
        let mut walk = WalkDir::new(folder).follow_links(true).sort_by(by_name).into_iter();
        while let Some(entry) = walk.next() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) if error.loop_ancestor().is_some() => continue,
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_owned();
                    self.failures.extend(error.into_io_error().map(|error| IoError::system(path, error)));
                    continue;
                }
            };
            let (name, extension) =
                (entry.file_name().to_string_lossy().to_lowercase(), extension(entry.path()));
            if entry.file_type().is_dir() {
                if entry.depth() > 0 && (name.starts_with('.') || name == "__macosx") {
                    walk.skip_current_dir();
                } else if let Some(folders) = hats::data_folders(entry.path()) {
                    walk.skip_current_dir();
                    folders.iter().for_each(|folder| self.search(folder));
                }
            } else if !entry.file_type().is_file()
                || NOT_DATA.contains(&extension.as_str())
                || NOT_DATA_NAMES.iter().any(|start| name.starts_with(start))
            {
                self.passed_over += 1;
            } else {
                let may_be_other = !DATA.contains(&extension.as_str());
                self.files.push(Input { may_be_other, ..Input::new(entry.into_path(), None) });
            }
        }
    }

    /// Files of one name, such as OGLE's `phot.dat`, are different objects: their folders join their ids.
    fn make_ids_distinct(&mut self) {
        let mut namesakes: HashMap<String, Vec<&mut Input>> = HashMap::new();
        for input in self.files.iter_mut().filter(|input| input.partition.id.is_none()) {
            namesakes.entry(input.id.clone()).or_default().push(input);
        }
        for group in namesakes.values_mut().filter(|group| group.len() > 1) {
            let mut shared = group[0].path.parent().unwrap_or(Path::new("")).to_owned();
            while !group.iter().all(|input| input.path.starts_with(&shared)) && shared.pop() {}
            let below = |input: &Input| {
                input.path.strip_prefix(&shared).unwrap_or(&input.path).to_string_lossy().into_owned()
            };
            let stems: HashSet<String> = group.iter().map(|input| stem(&below(input)).into()).collect();
            let stems_differ = stems.len() == group.len();
            for input in group {
                input.id = if stems_differ { stem(&below(input)).into() } else { below(input) };
            }
        }
    }
}
