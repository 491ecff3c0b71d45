//! Arrow tables that are already in memory.

use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use crate::columnar::{BATCH_POINTS, POINT_BYTES, Plan};
use crate::error::Result;
use crate::format::Format;
use crate::layout::{Context, Layout};
use rowave_engine::Chunk;

#[derive(Debug)]
pub(crate) struct Table {
    pub schema: SchemaRef,
    pub batches: Vec<RecordBatch>,
}

impl Table {
    /// Adds what a header would say. The Python package puts that into the schema's metadata.
    pub(crate) fn describe(&self, context: &mut Context) {
        context.is_in_memory = true;
        let kinds = [rowave_curve::ValueKind::Magnitude, rowave_curve::ValueKind::Flux];
        for (key, value) in self.schema.metadata() {
            match key.strip_prefix("rowave.keyword.") {
                Some("TELESCOP") => context.telescope = value.to_lowercase(),
                Some(name) => context.offer(name, value),
                None if key == "rowave.mjd_zero" => context.mjd_zero = value.parse().ok(),
                None if key == "rowave.id_column" => {
                    _ = context.options.id_column.get_or_insert(value.clone())
                }
                None if key == "rowave.guessed" => {
                    context.settled_kind = kinds.into_iter().find(|kind| kind.name() == value)
                }
                None => (),
            }
        }
    }
}

/// Hands out slices of a table's batches, which share their memory.
pub(crate) struct MemorySource {
    plan: Arc<Plan>,
    slices: std::vec::IntoIter<(RecordBatch, usize)>,
    rows_read: usize,
}

impl MemorySource {
    pub(crate) fn open(table: &Table, context: &Context) -> Result<Self> {
        let (plan, mut slices) = (Plan::new(&table.schema, context)?, Vec::new());
        for batch in table.batches.iter().filter(|batch| batch.num_rows() > 0) {
            let per_row = plan.points(batch)?.div_ceil(batch.num_rows()).max(1);
            let rows = (BATCH_POINTS / per_row).max(1);
            let slice = |start: usize| batch.slice(start, rows.min(batch.num_rows() - start));
            slices.extend(
                (0..batch.num_rows())
                    .step_by(rows)
                    .map(slice)
                    .map(|slice| (slice.clone(), slice.num_rows() * per_row)),
            );
        }
        Ok(Self { plan: plan.into(), slices: slices.into_iter(), rows_read: 0 })
    }
}

impl Format for MemorySource {
    fn layout(&self) -> Option<&Layout> {
        Some(self.plan.layout())
    }

    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let Some((batch, points)) = self.slices.next() else { return Ok(None) };
        let (plan, first_row) = (self.plan.clone(), self.rows_read);
        self.rows_read += batch.num_rows();
        Ok(Some(Chunk::new(POINT_BYTES * points, move || plan.parse(&batch, first_row))))
    }
}
