//! Finds the files that some paths stand for.

mod folder;
mod hats;
mod ids;
mod input;
mod pairs;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rowave_engine::ReadReport;

pub use self::ids::distinct_ids;
use self::input::Identity;
pub(crate) use self::input::Input;
pub use self::input::is_same_file;
use crate::error::{IoError, Result};

/// The files of a run, in a fixed order, each once.
#[derive(Debug, Default)]
pub struct Inputs {
    pub(crate) files: Vec<Input>,
    /// The folders that could not be listed, and the counts of the files that are not read.
    pub(crate) listing: ReadReport,
    /// The file that standard input was redirected from.
    redirected: Option<Identity>,
}

/// A file as a run lists it: its path, the id of its rows if they have none, and whether it may hold no table.
pub type ListedFile = (PathBuf, String, bool);

impl Inputs {
    /// Each path is a file, a folder that is searched recursively, or `-` for standard input.
    ///
    /// # Errors
    /// If a path does not exist, or a folder holds no data files. A file that cannot be read is reported when it is read.
    pub fn find(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let mut inputs = Self::default();
        for path in paths.iter().map(AsRef::as_ref) {
            inputs.add(path).map_err(|error| error.in_file(path))?;
        }
        pairs::join(&mut inputs.files);
        inputs.keep_each_once();
        inputs.make_ids_distinct();
        Ok(inputs)
    }

    /// Its files, so that they can be dealt out to other processes, which call [`from_listed`](Self::from_listed).
    pub fn listed(&self) -> impl Iterator<Item = ListedFile> {
        self.files.iter().map(|input| (input.path.clone(), input.id.clone(), input.may_be_other))
    }

    /// Some files of a larger run. They keep the ids that they have there.
    pub fn from_listed(files: impl IntoIterator<Item = ListedFile>) -> Self {
        let input = |(path, id, may_be_other): ListedFile| {
            let metadata = fs::metadata(&path).ok();
            let mut input = Input::new(path, metadata).optional(may_be_other);
            input.id = id;
            input
        };
        Self { files: files.into_iter().map(input).collect(), ..Self::default() }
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
        Self::from_tables([(name.into(), schema, batches)])
    }

    /// Several such tables. The name of one that has no ids is its object's.
    #[doc(hidden)]
    #[cfg(feature = "parquet")]
    pub fn from_tables(
        tables: impl IntoIterator<Item = (String, arrow_schema::SchemaRef, Vec<arrow_array::RecordBatch>)>,
    ) -> Self {
        let input = |(name, schema, batches): (String, _, Vec<arrow_array::RecordBatch>)| {
            let mut input = Input::new(name.clone().into(), None);
            (input.id, input.folders) = (name, Vec::new());
            input.bytes = batches.iter().map(|batch| batch.get_array_memory_size() as u64).sum();
            input.table = Some(crate::memory::Table { schema, batches }.into());
            input
        };
        Self { files: tables.into_iter().map(input).collect(), ..Self::default() }
    }

    /// Whether the file at `path` is among them, under any name.
    pub fn contains(&self, path: &Path) -> bool {
        let identity = Identity::of(path);
        identity.is_some()
            && (self.redirected == identity || self.files.iter().any(|input| input.identity == identity))
    }

    /// Leaves out `path`, such as an earlier run's output that lies in an input folder.
    pub fn exclude(&mut self, path: &Path) {
        if let identity @ Some(_) = Identity::of(path).filter(|_| self.contains(path)) {
            self.files.retain(|input| input.identity != identity);
            self.make_ids_distinct();
        }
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
            self.redirected = Identity::of(Path::new("/dev/stdin"));
            self.files.push(Input::copy_of(Path::new("stdin"), io::stdin().lock())?);
            return Ok(());
        }
        let (metadata, before) = (fs::metadata(path)?, self.files.len());
        if metadata.is_file() {
            self.files.push(Input::new(path.into(), Some(metadata)));
        } else if !metadata.is_dir() {
            self.files.push(Input::copy_of(path, File::open(path)?)?);
        } else {
            folder::search(path, &mut self.files, &mut self.listing);
            self.files[before..]
                .par_iter_mut()
                .for_each(|input| input.set_metadata(fs::metadata(&input.path).ok()));
            if self.files.len() == before && self.listing.failures.is_empty() {
                return Err(IoError::not_found("the folder holds no data files"));
            }
        }
        Ok(())
    }

    /// Of a file's several names, the one that is no link is kept, since it may give the object its id.
    fn keep_each_once(&mut self) {
        let is_direct =
            |input: &Input| input.path.canonicalize().ok() == std::path::absolute(&input.path).ok();
        let directness = |input: &Input| (!input.path.is_symlink(), is_direct(input));
        let (mut places, mut kept) = (HashMap::new(), Vec::<Input>::with_capacity(self.files.len()));
        for input in self.files.drain(..) {
            let place =
                input.identity.map_or(kept.len(), |identity| *places.entry(identity).or_insert(kept.len()));
            match kept.get_mut(place) {
                None => kept.push(input),
                Some(first) => {
                    self.listing.files_repeated += 1;
                    if directness(&input) > directness(first) {
                        *first = input;
                    }
                }
            }
        }
        self.files = kept;
    }

    fn make_ids_distinct(&mut self) {
        let named: Vec<&mut Input> =
            self.files.iter_mut().filter(|input| input.folder_id().is_none()).collect();
        let ids = distinct_ids(&named.iter().map(|input| input.path.as_path()).collect::<Vec<_>>());
        named.into_iter().zip(ids).for_each(|(input, id)| input.id = id);
    }
}
