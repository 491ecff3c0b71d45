//! Reads tables back from Parquet.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::builder::StringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, BooleanArray, Float64Array, Int64Array, RecordBatchReader};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::file::metadata::KeyValue;

use super::{Cell, ColumnType, Schema};
use crate::IoError;
use crate::columnar::{label, to_numbers};
use crate::error::{Result, refuse};
use crate::notation::Notation;
use crate::parquet_file::guarded;
use crate::shared_file::SharedFile;

/// So many rows are decoded at a time, and stay in the cache.
const BATCH_ROWS: usize = 2048;
/// A larger row group makes several blocks.
const BLOCK_ROWS: usize = 100_000;

/// Reads back a Parquet table such as [`TableWriter`](super::TableWriter) writes. It holds no file open.
#[derive(Clone, Debug)]
pub struct TableReader {
    path: PathBuf,
    metadata: Vec<KeyValue>,
    columns: Vec<String>,
    rows: u64,
}

fn load(path: &Path) -> Result<(SharedFile, ArrowReaderMetadata)> {
    let load = || {
        let file = SharedFile::new(File::open(path)?)?;
        let metadata = ArrowReaderMetadata::load(&file, ArrowReaderOptions::new())?;
        Ok((file, metadata))
    };
    guarded(load).map_err(|error| error.in_file(path))
}

impl TableReader {
    /// Reads the file's notes.
    ///
    /// # Errors
    /// If it cannot be read as Parquet.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let found = load(path.as_ref())?.1;
        Ok(Self {
            path: path.as_ref().into(),
            rows: found.metadata().file_metadata().num_rows().try_into().unwrap_or(0),
            metadata: found.metadata().file_metadata().key_value_metadata().cloned().unwrap_or_default(),
            columns: found.schema().fields().iter().map(|field| field.name().clone()).collect(),
        })
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The number of rows that the file claims to have.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The note under `key`.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        self.metadata.iter().find(|note| note.key == key)?.value.as_deref()
    }

    /// Whether the table has a column of this name.
    pub fn has_column(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column == name)
    }

    /// Its rows, in blocks that threads can read side by side. They hold the file open.
    ///
    /// # Errors
    /// If it can no longer be read.
    pub fn blocks(&self) -> Result<Vec<TableBlock>> {
        let (file, metadata) = load(&self.path)?;
        let mut blocks = Vec::new();
        for (group, own) in metadata.metadata().row_groups().iter().enumerate() {
            let Ok(count) = u32::try_from(own.num_rows()).map(|count| count as usize) else {
                return Err(IoError::invalid(&self.path, "the Parquet file is damaged"));
            };
            blocks.extend((0..count).step_by(BLOCK_ROWS).map(|start| TableBlock {
                path: self.path.clone(),
                file: file.clone(),
                metadata: metadata.clone(),
                group,
                rows: start..count.min(start + BLOCK_ROWS),
            }));
        }
        Ok(blocks)
    }

    /// Visits each row, with the cells of the columns of `schema`, in its order.
    ///
    /// # Errors
    /// Those of `visit`, or if a column is missing or the file is damaged.
    pub fn for_each_row<E: From<IoError>>(
        &self,
        schema: &Schema,
        mut visit: impl FnMut(&[Cell]) -> Result<(), E>,
    ) -> Result<(), E> {
        let width = schema.columns.len();
        for block in self.blocks()? {
            for batch in block.batches(schema)? {
                let batch = batch?;
                let mut cells = vec![Cell::Null; width * batch.rows];
                (0..width).for_each(|column| {
                    batch.for_each(column, |row, cell| cells[row * width + column] = cell)
                });
                cells.chunks(width.max(1)).try_for_each(&mut visit)?;
            }
        }
        Ok(())
    }
}

/// Consecutive rows of a table, not yet read.
pub struct TableBlock {
    path: PathBuf,
    file: SharedFile,
    metadata: ArrowReaderMetadata,
    group: usize,
    rows: Range<usize>,
}

impl TableBlock {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads the columns of `schema`, some rows at a time.
    ///
    /// # Errors
    /// If a column is missing or the file is damaged.
    pub fn batches<'a>(
        &'a self,
        schema: &'a Schema,
    ) -> Result<impl Iterator<Item = Result<TableBatch>> + 'a> {
        let here = |error: IoError| error.in_file(&self.path);
        let (stored, group) =
            (self.metadata.parquet_schema(), self.metadata.metadata().row_group(self.group));
        let open = || {
            let (mut leaves, mut wanted) = (Vec::new(), Vec::new());
            for (name, _) in &schema.columns {
                let Some(leaf) = stored.columns().iter().position(|leaf| leaf.path().parts()[0] == *name)
                else {
                    refuse!("it has no column `{name}`");
                };
                // Most columns are empty for a quiet object.
                let nulls = group.column(leaf).statistics().and_then(|known| known.null_count_opt());
                wanted.push((nulls != Some(group.num_rows() as u64)).then_some(name));
                leaves.extend(wanted.last().copied().flatten().map(|_| leaf));
            }
            let builder =
                ParquetRecordBatchReaderBuilder::new_with_metadata(self.file.clone(), self.metadata.clone())
                    .with_projection(ProjectionMask::leaves(stored, leaves))
                    .with_row_groups(vec![self.group])
                    .with_batch_size(BATCH_ROWS);
            let is_whole = self.rows.len() as i64 == group.num_rows();
            let builder = if is_whole {
                builder
            } else {
                builder.with_offset(self.rows.start).with_limit(self.rows.len())
            };
            let batches = builder.build()?;
            let read = batches.schema();
            Ok((batches, wanted.into_iter().map(|name| read.index_of(name?).ok()).collect::<Vec<_>>()))
        };
        let (mut batches, places) = guarded(open).map_err(here)?;
        let mut next = move || {
            let Some(batch) = batches.next().transpose()? else { return Ok(None) };
            let column = |((_, kind), place): (&(String, ColumnType), &Option<usize>)| {
                place
                    .map(|place| converted(batch.column(place), *kind).map(|array| (array, *kind)))
                    .transpose()
            };
            let columns = schema.columns.iter().zip(&places).map(column).collect::<Result<_>>()?;
            Ok(Some(TableBatch { rows: batch.num_rows(), columns }))
        };
        Ok(std::iter::from_fn(move || guarded(&mut next).map_err(here).transpose()))
    }
}

/// Another library that has rewritten a table may have chosen other types.
fn converted(array: &ArrayRef, kind: ColumnType) -> Result<ArrayRef> {
    if *array.data_type() == kind.data_type() {
        return Ok(array.clone());
    }
    if kind == ColumnType::Text {
        let (label, nulls, mut all) = (label(array)?, array.logical_nulls(), StringBuilder::new());
        for row in 0..array.len() {
            let mut text = String::new();
            label(row, &mut text);
            all.append_option(Some(text).filter(|_| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row))));
        }
        return Ok(Arc::new(all.finish()));
    }
    let numbers = to_numbers(array, &Notation::Number)?;
    let known = numbers.values().iter().map(|&number| Some(number).filter(|number| !number.is_nan()));
    Ok(match kind {
        ColumnType::Integer => Arc::new(known.map(|x| x.map(|x| x as i64)).collect::<Int64Array>()),
        ColumnType::Boolean => Arc::new(known.map(|x| x.map(|x| x != 0.0)).collect::<BooleanArray>()),
        _ => Arc::new(known.collect::<Float64Array>()),
    })
}

/// Some rows of a table, column by column.
pub struct TableBatch {
    rows: usize,
    columns: Vec<Option<(ArrayRef, ColumnType)>>,
}

impl TableBatch {
    /// Their number.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Visits the row and the cell of each value that is not null, in the column at this place of the schema.
    pub fn for_each<'a>(&'a self, column: usize, mut visit: impl FnMut(usize, Cell<'a>)) {
        let Some(Some((array, kind))) = self.columns.get(column) else { return };
        macro_rules! each {
            ($values:expr, $cell:path) => {{
                let values = $values;
                match array.nulls() {
                    Some(nulls) => nulls.valid_indices().for_each(|row| visit(row, $cell(values.value(row)))),
                    None => (0..values.len()).for_each(|row| visit(row, $cell(values.value(row)))),
                }
            }};
        }
        match kind {
            ColumnType::Text => each!(array.as_string::<i32>(), Cell::Text),
            ColumnType::Float => each!(array.as_primitive::<Float64Type>(), Cell::Float),
            ColumnType::Integer => each!(array.as_primitive::<Int64Type>(), Cell::Integer),
            ColumnType::Boolean => each!(array.as_boolean(), Cell::Boolean),
        }
    }
}
