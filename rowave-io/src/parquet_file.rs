//! Parquet files, of which only the needed columns are read.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{ArrowError, DataType, FieldRef, Schema};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder,
};
use parquet::file::reader::Length;
use rayon::prelude::*;

use crate::columnar::{BATCH_POINTS, POINT_BYTES, Place, Plan};
use crate::error::{Result, refuse};
use crate::format::Format;
use crate::layout::{Context, Layout};
use crate::limits::{MAX_DEPTH, MAX_POINTS};
use crate::shared_file::SharedFile;
use rowave_engine::Chunk;

/// A row group of up to so many points can be a section. Writers close one at about a million rows.
const SECTION_POINTS: usize = 2 << 20;

/// The `parquet` crate can panic on a damaged file, which must not end a survey's run.
pub(crate) fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| refuse!("the Parquet file is damaged"))
}

pub(crate) struct ParquetSource {
    plan: Arc<Plan>,
    file: SharedFile,
    metadata: ArrowReaderMetadata,
    /// One for each column that is read, so that threads can decode them side by side.
    masks: Vec<ProjectionMask>,
    batch_rows: usize,
    /// Each row group is read on its own, since a batch that spans two could not keep their dictionary codes.
    groups: std::ops::Range<usize>,
    /// The rows of the current group that are yet to come.
    rows_left: usize,
    columns: Vec<ParquetRecordBatchReader>,
    /// The rows that have been handed out, in chunks or in sections.
    rows_read: usize,
    bytes_per_row: f64,
    chunk_bytes: usize,
}

impl ParquetSource {
    pub(crate) fn open(file: File, context: &Context) -> Result<Self> {
        guarded(|| {
            let file = SharedFile::new(file)?;
            let found = ArrowReaderMetadata::load(&file, ArrowReaderOptions::new())?;
            let (metadata, leaves) = (found.metadata().clone(), found.parquet_schema().columns());
            if leaves.iter().any(|leaf| leaf.path().parts().len() > MAX_DEPTH) {
                refuse!("its columns are nested more than {MAX_DEPTH} deep, the limit");
            }
            let plan = Plan::new(found.schema(), context)?;
            let places = plan.needed();
            let is_needed = |&leaf: &usize| {
                let path = leaves[leaf].path().parts();
                places.iter().any(|place| {
                    matches!(place, Place::Stored { field, child } if path[0] == *field && child.as_ref().is_none_or(|child| path[1..].contains(child)))
                })
            };
            let needed: Vec<usize> = (0..leaves.len()).filter(is_needed).collect();

            let groups = metadata.row_groups().iter();
            let per_row = groups.flat_map(|group| {
                needed.iter().map(|&leaf| group.column(leaf).num_values() / group.num_rows().max(1))
            });
            let points_per_row = per_row.max().unwrap_or(1).max(1);
            if points_per_row > MAX_POINTS as i64 {
                refuse!("its rows hold over {MAX_POINTS} points each, the limit");
            }
            let rows = (BATCH_POINTS as i64 / points_per_row).max(1);
            let bytes_per_row = file.len() as f64 / metadata.file_metadata().num_rows().max(1) as f64;

            let schema = found.parquet_schema();
            let by_column =
                needed.chunk_by(|&a, &b| schema.get_column_root_idx(a) == schema.get_column_root_idx(b));
            let masks = by_column.map(|leaves| ProjectionMask::leaves(schema, leaves.to_vec())).collect();
            let groups = 0..metadata.num_row_groups();
            let hinted = ArrowReaderMetadata::try_new(
                metadata,
                ArrowReaderOptions::new().with_schema(with_dictionaries(found.schema())),
            );
            Ok(Self {
                plan: plan.into(),
                file,
                metadata: hinted.unwrap_or(found),
                masks,
                batch_rows: rows as usize,
                groups,
                rows_left: 0,
                columns: Vec::new(),
                rows_read: 0,
                bytes_per_row,
                chunk_bytes: POINT_BYTES * (rows * points_per_row) as usize,
            })
        })
    }

    fn rows_in(&self, group: usize) -> usize {
        self.metadata.metadata().row_group(group).num_rows() as usize
    }

    fn next_batch(&mut self) -> Result<Option<RecordBatch>> {
        loop {
            let parts: Vec<_> = self.columns.par_iter_mut().map(Iterator::next).collect();
            if parts.iter().any(Option::is_some) {
                let batch = side_by_side(parts)?;
                self.rows_left = self.rows_left.saturating_sub(batch.num_rows());
                return Ok(Some(batch));
            }
            let Some(group) = self.groups.next() else { return Ok(None) };
            self.rows_left = self.rows_in(group);
            let reader = |mask: &ProjectionMask| {
                ParquetRecordBatchReaderBuilder::new_with_metadata(self.file.clone(), self.metadata.clone())
                    .with_projection(mask.clone())
                    .with_row_groups(vec![group])
                    .with_batch_size(self.batch_rows)
                    .build()
            };
            self.columns = self.masks.iter().map(reader).collect::<Result<_, _>>()?;
        }
    }
}

/// One batch from the next of each column.
fn side_by_side(parts: Vec<Option<Result<RecordBatch, ArrowError>>>) -> Result<RecordBatch> {
    let (mut fields, mut columns) = (Vec::new(), Vec::new());
    for part in parts {
        let Some(part) = part.transpose()? else {
            refuse!("the Parquet file is damaged: its columns differ in length")
        };
        fields.extend(part.schema_ref().fields().iter().cloned());
        columns.extend_from_slice(part.columns());
    }
    Ok(RecordBatch::try_new(Schema::new(fields).into(), columns)?)
}

/// Ids and bands repeat, so they are left as the file's dictionary codes instead of being copied for each row.
fn with_dictionaries(schema: &Schema) -> Arc<Schema> {
    let coded = |field: &FieldRef| match field.data_type() {
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => Arc::new(
            field
                .as_ref()
                .clone()
                .with_data_type(DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into())),
        ),
        _ => field.clone(),
    };
    Schema::new(schema.fields().iter().map(coded).collect::<Vec<_>>()).into()
}

impl Format for ParquetSource {
    fn layout(&self) -> Option<&Layout> {
        Some(self.plan.layout())
    }

    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let Some(batch) = guarded(|| self.next_batch())? else { return Ok(None) };
        let (plan, first_row) = (self.plan.clone(), self.rows_read);
        self.rows_read += batch.num_rows();
        Ok(Some(Chunk::new(self.chunk_bytes, move || guarded(|| plan.parse(&batch, first_row)))))
    }

    fn position(&self) -> Option<u64> {
        Some((self.bytes_per_row * self.rows_read as f64) as u64)
    }

    fn next_section(&mut self) -> Option<Box<dyn Format>> {
        // The rest of the current group, or else the next one.
        let start = self.groups.start;
        let (rows, groups) = match self.rows_left {
            0 => (self.rows_in(self.groups.clone().next()?), start..start + 1),
            rows => (rows, start..start),
        };
        let points = (rows / self.batch_rows).saturating_mul(self.chunk_bytes / POINT_BYTES);
        if !(1..=SECTION_POINTS).contains(&points) {
            return None;
        }
        (self.groups.start, self.rows_left) = (groups.end, 0);
        let rows_read = self.rows_read;
        self.rows_read = rows_read.saturating_add(rows);
        Some(Box::new(Self {
            plan: self.plan.clone(),
            file: self.file.clone(),
            metadata: self.metadata.clone(),
            masks: self.masks.clone(),
            groups,
            columns: std::mem::take(&mut self.columns),
            rows_read,
            ..*self
        }))
    }
}
