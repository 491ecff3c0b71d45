//! Files, as a source for the engine.

use std::fs::File;
use std::io::Seek;
use std::path::Path;
use std::sync::Arc;

use rowave_curve::{Object, ValueKind};
use rowave_engine::{Chunk, Engine, Piece, ReadReport, Reader, Rows, Source};

use crate::error::{IoError, Result};
use crate::format::Format;
use crate::inputs::Input;
use crate::layout::{Layout, Partition};
use crate::open::open;
use crate::{Inputs, ReadOptions};

/// Some files and how to read them: the [`Source`] that an [`Engine`] streams.
#[derive(Clone, Copy, Debug)]
pub struct Files<'a> {
    inputs: &'a Inputs,
    options: &'a ReadOptions,
}

impl<'a> Files<'a> {
    /// Nothing is opened yet.
    pub fn new(inputs: &'a Inputs, options: &'a ReadOptions) -> Self {
        Self { inputs, options }
    }
}

impl Source for Files<'_> {
    fn inputs(&self) -> usize {
        self.inputs.len()
    }

    fn open(&self, index: usize) -> Result<Box<dyn Reader + '_>> {
        let input =
            self.inputs.files.get(index).ok_or_else(|| IoError::not_found("there is no such input"))?;
        Ok(Box::new(FileReader::open(input, self.options)?))
    }

    fn input(&self, index: usize) -> rowave_engine::Input {
        self.inputs.files.get(index).map_or_else(|| rowave_engine::Input::new(""), Input::describe)
    }

    fn options(&self) -> Vec<(String, String)> {
        self.options.given()
    }

    fn listing(&self) -> ReadReport {
        self.inputs.listing.clone()
    }
}

/// Reads all objects under `paths` into memory.
///
/// # Errors
/// If a path does not exist, a file cannot be read, or a curve's rows cannot be put together.
pub fn read_objects(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Vec<Object>> {
    let mut scanned = Engine::new(Files::new(&Inputs::find(paths)?, options)).run("", Some)?;
    match scanned.report().failures.iter().chain(&scanned.report().left_out).next() {
        Some(failure) => Err(failure.clone()),
        None => scanned.records(),
    }
}

/// What holds for all rows of a file.
struct Common {
    partition: Partition,
    /// Its path, if its rows are named after it.
    file: String,
    warnings: Vec<String>,
}

impl Common {
    fn apply(&self, mut rows: Rows) -> Rows {
        rows.warnings.extend_from_slice(&self.warnings);
        for piece in &mut rows.pieces {
            piece.file.clone_from(&self.file);
            for (own, given) in
                [(&mut piece.band, &self.partition.band), (&mut piece.field, &self.partition.field)]
            {
                own.push_str(given.as_deref().filter(|_| own.is_empty()).unwrap_or_default());
            }
        }
        rows
    }
}

struct FileReader {
    table: Box<dyn Format>,
    /// The file that it streams, whose cursor tells how far it has come.
    file: Option<Arc<File>>,
    common: Arc<Common>,
    /// A file without ids is one object even if it has no rows. This is that object, until it is handed out.
    fallback: Option<Piece>,
}

impl FileReader {
    fn open(input: &Input, options: &ReadOptions) -> Result<Self> {
        #[cfg(feature = "parquet")]
        if let Some(table) = &input.table {
            let table = crate::memory::MemorySource::open(table, &input.id, options)?;
            return Ok(Self::new(input, Box::new(table), None));
        }
        let file = Arc::new(input.open()?);
        Ok(Self::new(input, open(input, Box::new(file.clone()), options)?, Some(file)))
    }

    fn new(input: &Input, table: Box<dyn Format>, file: Option<Arc<File>>) -> Self {
        let layout = table.layout();
        let has_ids = layout.is_some_and(|layout| !layout.id.is_empty());
        let common = Common {
            partition: input.partition.clone(),
            file: if has_ids { String::new() } else { input.namesake() },
            warnings: layout.map(|layout| layout.warnings.clone()).unwrap_or_default(),
        };
        let kind = layout.map_or(ValueKind::Magnitude, |layout| layout.kind);
        Self { fallback: (!has_ids).then(|| Piece::new(&input.id, kind)), table, file, common: common.into() }
    }
}

impl Reader for FileReader {
    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let (chunk, fallback, common) = (self.table.next_chunk()?, self.fallback.take(), self.common.clone());
        let chunk = chunk.or(fallback.map(|piece| Rows::new(vec![piece]).into()));
        Ok(chunk.map(|chunk| chunk.and_then(move |rows| Ok(common.apply(rows)))))
    }

    fn describe(&self) -> Option<String> {
        self.table.layout().map(Layout::describe)
    }

    fn position(&self) -> u64 {
        self.table.position().or_else(|| self.file.as_deref()?.stream_position().ok()).unwrap_or(0)
    }

    fn next_section(&mut self) -> Option<Box<dyn Reader>> {
        let table = self.table.next_section()?;
        self.fallback = None;
        Some(Box::new(Self { table, file: None, common: self.common.clone(), fallback: None }))
    }
}
