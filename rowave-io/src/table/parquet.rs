//! Tables as Parquet.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Sender;

use arrow_array::builder::{BooleanBuilder, Float64Builder, Int64Builder, StringBuilder};
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field, SchemaRef};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::arrow::{ArrowWriter, ProjectionMask};
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;

use super::{AtomicFile, Cell, ColumnType, Schema, Sink};
use crate::IoError;
use crate::error::{Result, refuse};
use crate::parquet_file::guarded;

const BATCH_ROWS: usize = 4096;
/// A row group is held in memory until it is complete, so it has about this many cells.
const GROUP_CELLS: usize = 1 << 21;

impl ColumnType {
    fn data_type(self) -> DataType {
        match self {
            Self::Text => DataType::Utf8,
            Self::Float => DataType::Float64,
            Self::Integer => DataType::Int64,
            Self::Boolean => DataType::Boolean,
        }
    }
}

enum Builder {
    Text(StringBuilder),
    Float(Float64Builder),
    Integer(Int64Builder),
    Boolean(BooleanBuilder),
}

impl Builder {
    fn new(kind: ColumnType) -> Self {
        match kind {
            ColumnType::Text => Self::Text(StringBuilder::new()),
            ColumnType::Float => Self::Float(Float64Builder::new()),
            ColumnType::Integer => Self::Integer(Int64Builder::new()),
            ColumnType::Boolean => Self::Boolean(BooleanBuilder::new()),
        }
    }

    fn push(&mut self, cell: Cell) {
        match self {
            Self::Text(column) => column.append_option(cell.text()),
            Self::Float(column) => column.append_option(cell.float().filter(|number| !number.is_nan())),
            Self::Integer(column) => column.append_option(cell.integer()),
            Self::Boolean(column) => {
                column.append_option(if let Cell::Boolean(truth) = cell { Some(truth) } else { None })
            }
        }
    }

    fn finish(&mut self) -> ArrayRef {
        match self {
            // A finished builder has no buffer, and comparing empty strings that point nowhere is slow.
            Self::Text(column) => Arc::new(std::mem::take(column).finish()),
            Self::Float(column) => Arc::new(column.finish()),
            Self::Integer(column) => Arc::new(column.finish()),
            Self::Boolean(column) => Arc::new(column.finish()),
        }
    }
}

/// Makes record batches, for a Parquet file or for a channel.
pub(super) struct ArrowSink {
    writer: Option<ArrowWriter<AtomicFile>>,
    sender: Option<Sender<RecordBatch>>,
    schema: SchemaRef,
    columns: Vec<Builder>,
    rows: usize,
}

impl ArrowSink {
    pub(super) fn new(
        file: Option<AtomicFile>,
        sender: Option<Sender<RecordBatch>>,
        schema: &Schema,
    ) -> Result<Self> {
        let notes =
            schema.metadata.iter().map(|(key, value)| KeyValue::new(key.clone(), value.clone())).collect();
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_max_row_group_row_count(Some((GROUP_CELLS / schema.columns.len().max(1)).max(BATCH_ROWS)))
            .set_key_value_metadata(Some(notes));
        for (name, _) in schema.columns.iter().filter(|(_, kind)| *kind == ColumnType::Float) {
            properties = properties.set_column_dictionary_enabled(name.as_str().into(), false);
        }
        let columns = schema.columns.iter().map(|(_, kind)| Builder::new(*kind)).collect();
        let fields: Vec<Field> =
            schema.columns.iter().map(|(name, kind)| Field::new(name, kind.data_type(), true)).collect();
        let notes: std::collections::HashMap<String, String> = schema.metadata.iter().cloned().collect();
        let schema = Arc::new(arrow_schema::Schema::new_with_metadata(fields, notes));
        let writer = file
            .map(|file| ArrowWriter::try_new(file, schema.clone(), Some(properties.build())))
            .transpose()?;
        Ok(Self { writer, sender, schema, columns, rows: 0 })
    }

    fn write_batch(&mut self) -> Result<()> {
        self.rows = 0;
        let batch = RecordBatch::try_new(
            self.schema.clone(),
            self.columns.iter_mut().map(Builder::finish).collect(),
        )?;
        self.writer.iter_mut().try_for_each(|writer| writer.write(&batch))?;
        self.sender.as_ref().map_or(Ok(()), |sender| sender.send(batch).map_err(IoError::cause))
    }
}

impl Sink for ArrowSink {
    fn write_row(&mut self, cells: &[Cell]) -> Result<()> {
        self.columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(*cell));
        self.rows += 1;
        if self.rows == BATCH_ROWS { self.write_batch() } else { Ok(()) }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.write_batch()?;
        self.writer.map_or(Ok(()), |writer| writer.into_inner()?.commit())
    }
}

/// Reads back a Parquet table such as [`TableWriter`](super::TableWriter) writes. It holds no file open.
#[derive(Clone, Debug)]
pub struct TableReader {
    path: PathBuf,
    metadata: Vec<KeyValue>,
    columns: Vec<String>,
}

impl TableReader {
    /// Reads the file's notes.
    ///
    /// # Errors
    /// If it cannot be read as Parquet.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let notes = guarded(|| {
            let builder = ParquetRecordBatchReaderBuilder::try_new(File::open(path)?)?;
            let columns = builder.schema().fields().iter().map(|field| field.name().clone()).collect();
            Ok((
                builder.metadata().file_metadata().key_value_metadata().cloned().unwrap_or_default(),
                columns,
            ))
        });
        let (metadata, columns) = notes.map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.into(), metadata, columns })
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The note under `key`.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        self.metadata.iter().find(|note| note.key == key)?.value.as_deref()
    }

    /// Whether the table has a column of this name.
    pub fn has_column(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column == name)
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
        let here = |error: IoError| error.in_file(&self.path);
        let open = || {
            let builder = ParquetRecordBatchReaderBuilder::try_new(File::open(&self.path)?)?;
            let mask = ProjectionMask::columns(
                builder.parquet_schema(),
                schema.columns.iter().map(|(name, _)| name.as_str()),
            );
            Ok(builder.with_projection(mask).with_batch_size(BATCH_ROWS).build()?)
        };
        let mut batches = guarded(open).map_err(here)?;
        while let Some(batch) = guarded(|| Ok(batches.next().transpose()?)).map_err(here)? {
            let column = |(name, kind): &(String, ColumnType)| match batch.column_by_name(name) {
                Some(array) => Ok((arrow_cast::cast(array, &kind.data_type())?, *kind)),
                None => refuse!("it has no column `{name}`"),
            };
            let columns = schema.columns.iter().map(column).collect::<Result<Vec<_>>>().map_err(here)?;
            let mut cells = vec![Cell::Null; columns.len() * batch.num_rows()];
            for (index, (array, kind)) in columns.iter().enumerate() {
                fill(cells.iter_mut().skip(index).step_by(columns.len()), array, *kind);
            }
            cells.chunks(columns.len().max(1)).try_for_each(&mut visit)?;
        }
        Ok(())
    }
}

fn fill<'a: 'c, 'c>(cells: impl Iterator<Item = &'c mut Cell<'a>>, array: &'a dyn Array, kind: ColumnType) {
    let set = |(cell, value): (&mut Cell<'a>, Option<Cell<'a>>)| *cell = value.unwrap_or(Cell::Null);
    match kind {
        ColumnType::Text => {
            cells.zip(array.as_string::<i32>().iter().map(|x| x.map(Cell::Text))).for_each(set)
        }
        ColumnType::Float => {
            cells.zip(array.as_primitive::<Float64Type>().iter().map(|x| x.map(Cell::Float))).for_each(set)
        }
        ColumnType::Integer => {
            cells.zip(array.as_primitive::<Int64Type>().iter().map(|x| x.map(Cell::Integer))).for_each(set)
        }
        ColumnType::Boolean => {
            cells.zip(array.as_boolean().iter().map(|x| x.map(Cell::Boolean))).for_each(set)
        }
    }
}
