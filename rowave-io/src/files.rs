//! Files, as a source for the engine.

use std::cell::Cell;
use std::fs::File;
use std::io::Seek;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use rowave_curve::{Object, ValueKind};
use rowave_engine::{Chunk, Engine, Piece, ReadReport, Reader, Rows, Source};

use crate::cutoff::Cutoff;
use crate::error::{IoError, Result};
use crate::format::Format;
use crate::inputs::Input;
use crate::layout::{Context, Layout, hive};
use crate::open::open;
use crate::probe::open_probed;
use crate::times::{Opened, open_with_best_time};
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
    /// Its path, if its rows are named after it.
    file: String,
    warnings: Vec<String>,
    cutoff: Option<Cutoff>,
    /// The file again, and whether any of its rows has a real error, once that has been asked.
    input: Input,
    context: Context,
    has_real_errors: OnceLock<bool>,
}

impl Common {
    /// Reads the file from its start until a row has a real error.
    fn find_real_errors(&self) -> bool {
        let Ok(Opened { mut table, first, .. }) =
            open_with_best_time(&self.context, |context| Ok(open_table(&self.input, context)?.0))
        else {
            return false;
        };
        let chunks = first.into_iter().chain(std::iter::from_fn(|| table.next_chunk().ok()?));
        chunks
            .map_while(|chunk| chunk.into_rows().ok())
            .any(|rows| rows.pieces.iter().any(Piece::has_real_errors))
    }

    fn apply(&self, mut rows: Rows) -> Result<Rows> {
        if self.cutoff.is_some() || !self.file.is_empty() {
            rows = rows.unpacked()?;
        }
        if rows.pieces.iter().any(|piece| piece.error.contains(&-1.0))
            && (rows.pieces.iter().any(Piece::has_real_errors)
                || *self.has_real_errors.get_or_init(|| self.find_real_errors()))
        {
            rows.pieces.iter_mut().for_each(Piece::take_marked_limits);
        }
        if let Some(cutoff) = self.cutoff {
            let doubt = rows.pieces.iter().find_map(|piece| cutoff.compare(&piece.time).transpose());
            rows.warnings.extend(doubt.transpose()?);
            rows.pieces.iter_mut().for_each(|piece| piece.retain_times(|time| cutoff.admits(time)));
        }
        rows.warnings.extend_from_slice(&self.warnings);
        rows.pieces.iter_mut().for_each(|piece| piece.file.clone_from(&self.file));
        Ok(rows)
    }
}

/// A table, and the file that it streams.
type Streamed = (Box<dyn Format>, Option<Arc<File>>);

fn open_table(input: &Input, context: &Context) -> Result<Streamed> {
    #[cfg(feature = "parquet")]
    if let Some(table) = &input.table {
        return Ok((Box::new(crate::memory::MemorySource::open(table, context)?), None));
    }
    let file = Arc::new(input.open()?);
    Ok((open(input, Box::new(file.clone()), context)?, Some(file)))
}

pub(crate) struct FileReader {
    opened: Opened,
    /// The file that it streams, whose cursor tells how far it has come.
    file: Option<Arc<File>>,
    common: Arc<Common>,
    /// A file without ids is one object even if it has no rows. This is that object, until it is handed out.
    fallback: Option<Piece>,
}

impl FileReader {
    pub(crate) fn layout(&self) -> Option<&Layout> {
        self.opened.table.layout()
    }

    pub(crate) fn open(input: &Input, options: &ReadOptions) -> Result<Self> {
        #[cfg_attr(not(feature = "parquet"), expect(unused_mut))]
        let mut context = Context {
            file_id: input.id.clone(),
            folders: input.folders.clone(),
            options: options.with_profile_applied(),
            ..Context::default()
        };
        #[cfg(feature = "parquet")]
        input.table.iter().for_each(|table| table.describe(&mut context));
        let file = Cell::new(None);
        let opened = open_probed(&context, &|context| {
            open_table(input, context).map(|(table, own)| {
                file.set(own);
                table
            })
        })?;
        let (layout, has_ids) = (opened.table.layout(), opened.table.names_objects());
        let common = Common {
            cutoff: options.as_of.as_deref().map(|text| Cutoff::parse(text, context.mjd_zero)).transpose()?,
            file: if has_ids { String::new() } else { input.namesake() },
            warnings: layout
                .iter()
                .flat_map(|layout| &layout.warnings)
                .chain(&opened.warnings)
                .cloned()
                .collect(),
            input: input.clone(),
            context,
            has_real_errors: OnceLock::new(),
        };
        let fallback = (!has_ids).then(|| {
            let mut piece = Piece::new(&input.id, layout.map_or(ValueKind::Magnitude, Layout::curve_kind));
            let [_, band, field] = hive::roles(&input.folders).map(|text| text.unwrap_or_default().into());
            (piece.band, piece.field) = (band, field);
            piece
        });
        Ok(Self { fallback, opened, file: file.take(), common: common.into() })
    }
}

impl Reader for FileReader {
    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let chunk = self
            .opened
            .first
            .take()
            .map_or_else(|| self.opened.table.next_chunk(), |first| Ok(Some(first)))?;
        let (fallback, common) = (self.fallback.take(), self.common.clone());
        let chunk = chunk.or(fallback.map(|piece| Rows::new(vec![piece]).into()));
        Ok(chunk.map(|chunk| chunk.and_then(move |rows| common.apply(rows))))
    }

    fn describe(&self) -> Option<String> {
        let columns = self.opened.table.layout()?.describe();
        Some(self.opened.note.iter().fold(columns, |columns, note| format!("{columns}; {note}")))
    }

    fn position(&self) -> u64 {
        self.opened.table.position().or_else(|| self.file.as_deref()?.stream_position().ok()).unwrap_or(0)
    }

    fn next_section(&mut self) -> Option<Box<dyn Reader>> {
        let table = self.opened.first.is_none().then(|| self.opened.table.next_section())??;
        self.fallback = None;
        let opened = Opened { table, first: None, note: None, warnings: Vec::new() };
        Some(Box::new(Self { opened, file: None, common: self.common.clone(), fallback: None }))
    }
}
