//! Writes objects as blocks of rows, on all threads.

use rayon::prelude::*;
use rowave_io::{Cell, RowBlock, TableWriter};

use crate::error::Result;
use crate::results::table::Column;
use crate::{BandMeasurement, Detection, ObjectMeasurement};

/// How many blocks are held at once. Beyond that, threads share the columns of each.
pub(crate) fn blocks_at_once() -> usize {
    rayon::current_num_threads().min(8)
}

/// Gathers objects into blocks, whose ends only the data decide.
pub(crate) struct Gatherer {
    blocks: Vec<Vec<ObjectMeasurement>>,
    block_rows: usize,
    rows: usize,
}

impl Gatherer {
    pub(crate) fn new(table: &TableWriter) -> Self {
        Self { blocks: Vec::new(), block_rows: table.block_rows(), rows: usize::MAX }
    }

    /// Returns the earlier blocks, once there are enough of them.
    pub(crate) fn add(&mut self, object: ObjectMeasurement) -> Option<Vec<Vec<ObjectMeasurement>>> {
        let mut full = None;
        if self.rows >= self.block_rows {
            full = (self.blocks.len() >= blocks_at_once()).then(|| std::mem::take(&mut self.blocks));
            self.blocks.push(Vec::new());
            self.rows = 0;
        }
        self.rows += object.bands.len();
        self.blocks.last_mut()?.push(object);
        full
    }

    pub(crate) fn rest(self) -> Vec<Vec<ObjectMeasurement>> {
        self.blocks
    }
}

/// A row of a part or of the results.
pub(crate) trait Row: Sync {
    fn measurement(&self) -> &BandMeasurement;
    fn cell(&self, column: &Column) -> Cell<'_>;
}

impl Row for Detection {
    fn measurement(&self) -> &BandMeasurement {
        &self.measurement
    }

    fn cell(&self, column: &Column) -> Cell<'_> {
        column.cell(self)
    }
}

struct Block<'a, R> {
    columns: &'a [Column],
    rows: Vec<&'a R>,
    with_events: Vec<usize>,
}

impl<R: Row> RowBlock for Block<'_, R> {
    fn rows(&self) -> usize {
        self.rows.len()
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        self.rows[row].cell(&self.columns[column])
    }

    fn filled(&self, column: usize) -> Option<&[usize]> {
        self.columns[column].needs_event().then_some(&self.with_events)
    }
}

pub(crate) fn write<R: Row>(table: &mut TableWriter, columns: &[Column], blocks: Vec<Vec<&R>>) -> Result<()> {
    let block = |rows: Vec<_>| {
        let has_event = |&place: &usize| R::measurement(rows[place]).event.is_some();
        Block { columns, with_events: (0..rows.len()).filter(has_event).collect(), rows }
    };
    let blocks: Vec<Block<R>> = blocks.into_par_iter().map(block).collect();
    Ok(table.write_blocks(&blocks.iter().map(|block| block as &dyn RowBlock).collect::<Vec<_>>())?)
}
