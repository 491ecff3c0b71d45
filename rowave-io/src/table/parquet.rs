//! Writes tables as Parquet.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use arrow_array::builder::{BooleanBuilder, Float64Builder, Int64Builder, StringBuilder};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnChunk, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use rayon::prelude::*;

use super::{AtomicFile, Cell, ColumnType, RowBlock, Schema, Sink, group_rows};
use crate::IoError;
use crate::error::Result;

impl ColumnType {
    pub(super) fn data_type(self) -> DataType {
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
    fn new(kind: ColumnType, rows: usize) -> Self {
        match kind {
            ColumnType::Text => Self::Text(StringBuilder::with_capacity(rows, 1024)),
            ColumnType::Float => Self::Float(Float64Builder::with_capacity(rows)),
            ColumnType::Integer => Self::Integer(Int64Builder::with_capacity(rows)),
            ColumnType::Boolean => Self::Boolean(BooleanBuilder::with_capacity(rows)),
        }
    }

    #[inline(always)]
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

    fn push_nulls(&mut self, count: usize) {
        match self {
            _ if count == 0 => (),
            Self::Text(column) => column.append_nulls(count),
            Self::Float(column) => column.append_nulls(count),
            Self::Integer(column) => column.append_nulls(count),
            Self::Boolean(column) => column.append_nulls(count),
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

/// The columns that are not mostly null. They are filled a few rows at a time, which stay in the cache meanwhile.
fn dense_arrays(block: &dyn RowBlock, kinds: &[ColumnType]) -> Vec<Option<ArrayRef>> {
    const TILE: usize = 128;
    let new = |(column, &kind)| block.filled(column).is_none().then(|| Builder::new(kind, block.rows()));
    let mut all: Vec<Option<Builder>> = kinds.iter().enumerate().map(new).collect();
    for start in (0..block.rows()).step_by(TILE) {
        for (column, own) in
            all.iter_mut().enumerate().filter_map(|(column, own)| Some((column, own.as_mut()?)))
        {
            (start..block.rows().min(start + TILE)).for_each(|row| own.push(block.cell(row, column)));
        }
    }
    all.iter_mut().map(|own| own.as_mut().map(Builder::finish)).collect()
}

fn sparse_array(block: &dyn RowBlock, column: usize, kind: ColumnType) -> ArrayRef {
    let mut all = Builder::new(kind, block.rows());
    let end = block.filled(column).unwrap_or_default().iter().fold(0, |end, &row| {
        all.push_nulls(row.saturating_sub(end));
        all.push(block.cell(row, column));
        row + 1
    });
    all.push_nulls(block.rows().saturating_sub(end));
    all.finish()
}

/// Makes row groups for a Parquet file, or record batches for a channel.
pub(super) struct ArrowSink {
    writer: Option<(SerializedFileWriter<AtomicFile>, ArrowRowGroupWriterFactory)>,
    sender: Option<Sender<RecordBatch>>,
    schema: SchemaRef,
    kinds: Vec<ColumnType>,
    /// The rows that have come one by one.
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
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true)
            .set_key_value_metadata(Some(notes));
        let floats = schema.columns.iter().filter(|(_, kind)| *kind == ColumnType::Float);
        for name in floats.map(|(name, _)| name).chain(&schema.seldom_repeating) {
            properties = properties.set_column_dictionary_enabled(name.as_str().into(), false);
        }
        let kinds: Vec<ColumnType> = schema.columns.iter().map(|(_, kind)| *kind).collect();
        let fields: Vec<Field> =
            schema.columns.iter().map(|(name, kind)| Field::new(name, kind.data_type(), true)).collect();
        let notes: std::collections::HashMap<String, String> = schema.metadata.iter().cloned().collect();
        let schema = Arc::new(arrow_schema::Schema::new_with_metadata(fields, notes));
        let open = |file| {
            ArrowWriter::try_new(file, schema.clone(), Some(properties.build()))?.into_serialized_writer()
        };
        let (writer, columns) =
            (file.map(open).transpose()?, kinds.iter().map(|&kind| Builder::new(kind, 0)).collect());
        Ok(Self { writer, sender, schema, kinds, columns, rows: 0 })
    }

    /// Writes `count` groups of rows, where `array` makes a column of a group.
    fn write(&mut self, count: usize, array: &(dyn Fn(usize, usize) -> ArrayRef + Sync)) -> Result<()> {
        let fields = self.schema.fields();
        let Some((file, factory)) = &mut self.writer else {
            for (group, sender) in (0..count).zip(self.sender.iter().cycle()) {
                let columns = (0..fields.len()).into_par_iter().map(|column| array(group, column)).collect();
                sender.send(RecordBatch::try_new(self.schema.clone(), columns)?).map_err(IoError::cause)?;
            }
            return Ok(());
        };
        let first = file.flushed_row_groups().len();
        let encode = |group: usize| -> Result<Vec<ArrowColumnChunk>> {
            let writers = factory.create_column_writers(first + group)?.into_par_iter().enumerate();
            let chunks = writers.with_max_len(1).map(|(column, mut writer)| {
                compute_leaves(&fields[column], &array(group, column))?
                    .iter()
                    .try_for_each(|leaf| writer.write(leaf))?;
                Ok(writer.close()?)
            });
            chunks.collect()
        };
        for chunks in (0..count).into_par_iter().map(encode).collect::<Result<Vec<_>>>()? {
            let mut group = file.next_row_group()?;
            chunks.into_iter().try_for_each(|chunk| chunk.append_to_row_group(&mut group))?;
            group.close()?;
        }
        Ok(())
    }

    fn write_rows(&mut self) -> Result<()> {
        self.rows = 0;
        let arrays: Vec<ArrayRef> = self.columns.iter_mut().map(Builder::finish).collect();
        self.write(1, &|_, column| arrays[column].clone())
    }
}

impl Sink for ArrowSink {
    fn write_row(&mut self, cells: &[Cell]) -> Result<()> {
        self.columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(*cell));
        self.rows += 1;
        if self.rows == group_rows(self.columns.len()) { self.write_rows() } else { Ok(()) }
    }

    fn write_blocks(&mut self, blocks: &[&dyn RowBlock]) -> Result<()> {
        if self.rows > 0 {
            self.write_rows()?;
        }
        let kinds = self.kinds.clone();
        let dense: Vec<_> = blocks.par_iter().map(|&block| dense_arrays(block, &kinds)).collect();
        self.write(blocks.len(), &|block, column| {
            dense[block][column].clone().unwrap_or_else(|| sparse_array(blocks[block], column, kinds[column]))
        })
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        // A channel learns the columns from a batch, even if there is no row.
        if self.rows > 0 || self.writer.is_none() {
            self.write_rows()?;
        }
        self.writer.map_or(Ok(()), |(file, _)| file.into_inner()?.commit())
    }
}
