//! A table's columns, and its rows as curves.

use std::collections::HashMap;
use std::io;

use rowave_engine::Rows;

use rowave_curve::{Position, TimeUnit};

use super::cards::Cards;
use super::column::{Column, Form};
use crate::error::{Result, refuse};
use crate::grouper::Grouper;
use crate::layout::{Context, Finder, Header, Layout};
use crate::limits::{MAX_COLUMNS, MAX_ROW_BYTES};
use crate::record::Record;

/// The columns of a binary or an ASCII table.
pub(super) struct Shape {
    pub columns: Vec<Column>,
    pub row_bytes: usize,
}

impl Shape {
    /// `None` if the cards are of no table.
    pub(super) fn of(cards: &Cards) -> Result<Option<Self>> {
        let is_binary = match cards.text("XTENSION") {
            Some("BINTABLE" | "A3DTABLE") => true,
            Some("TABLE") => false,
            _ => return Ok(None),
        };
        if cards.text("ZTABLE") == Some("T") {
            refuse!("the table is tile-compressed. Unpack it with funpack.");
        }
        let (row_bytes, count) = (cards.count("NAXIS1", None)?, cards.count("TFIELDS", None)?);
        if !(1..=MAX_ROW_BYTES).contains(&row_bytes) || count > MAX_COLUMNS as u64 {
            refuse!(
                "its rows have {row_bytes} bytes in {count} columns; the limits are {MAX_ROW_BYTES} and {MAX_COLUMNS}"
            );
        }
        let (mut columns, mut end) = (Vec::new(), 0);
        for index in 1..=count {
            let column =
                if is_binary { Column::binary(cards, index, end)? } else { Column::ascii(cards, index)? };
            end = end.max(column.offset + column.size);
            columns.push(column);
        }
        if end as u64 > row_bytes || (is_binary && (end as u64) < row_bytes) {
            refuse!("its columns take {end} bytes, and NAXIS1 says {row_bytes}");
        }
        Ok(Some(Self { columns, row_bytes: row_bytes as usize }))
    }

    pub(super) fn headers(&self) -> Vec<Header> {
        self.columns.iter().map(|column| column.header.clone()).collect()
    }
}

pub(super) struct Table {
    pub layout: Layout,
    pub shape: Shape,
    /// Those of objects whose ids come from elsewhere.
    pub positions: HashMap<String, Position>,
}

/// Some rows, with what they need from elsewhere.
#[derive(Default)]
pub(super) struct Batch {
    pub rows: Vec<u8>,
    /// The arrays of the columns that are read, row by row.
    pub arrays: Vec<u8>,
    /// If the ids come from elsewhere: each run of rows, as their number and their id. Runs without one are skipped.
    pub ids: Vec<(usize, Option<String>)>,
}

impl Table {
    pub(super) fn new(shape: Shape, cards: &Cards, context: &Context) -> Result<Self> {
        let mut layout = Finder::new(&shape.headers(), context).layout()?;
        let zero = match cards.real("TIMEZERO")?.or(cards.real("TIMEOFFS")?) {
            Some(zero) => zero,
            None => cards.real("TIMEZERI")?.unwrap_or(0.0) + cards.real("TIMEZERF")?.unwrap_or(0.0),
        };
        // It belongs to the column TIME, and is in the header's unit.
        let time = shape.columns.get(layout.time()).map(|column| &column.header);
        if let Some(time) = time.filter(|time| time.name.eq_ignore_ascii_case("time")) {
            let of_header = cards.text("TIMEUNIT").and_then(TimeUnit::named);
            layout.time_unit = of_header
                .filter(|_| time.unit.is_empty() && !layout.is_time_unit_given)
                .unwrap_or(layout.time_unit);
            let units = of_header.zip(time.time_unit());
            layout.time_zero +=
                zero * units.map_or(1.0, |(of_header, of_column)| of_header.seconds() / of_column.seconds());
        }
        Ok(Self { layout, shape, positions: HashMap::new() })
    }

    /// The columns that are read and whose arrays lie in the heap.
    pub(super) fn in_heap(&self) -> Vec<&Column> {
        let used = Record::new(&self.layout).used().into_iter().map(|index| &self.shape.columns[index]);
        used.filter(|column| matches!(column.form, Form::Heap(_))).collect()
    }

    pub(super) fn parse(&self, batch: &Batch) -> Result<Rows> {
        let (mut rows, mut arrays) = (batch.rows.chunks_exact(self.shape.row_bytes), &batch.arrays[..]);
        if batch.ids.is_empty() {
            return self.parse_run(&self.layout, rows, &mut arrays);
        }
        let (mut all, mut layout) = (Rows::default(), self.layout.clone());
        for (count, id) in &batch.ids {
            layout.file_id = id.clone().unwrap_or_default();
            let mut own = self.parse_run(&layout, rows.by_ref().take(*count), &mut arrays)?;
            own.without_id = 0;
            own.pieces
                .iter_mut()
                .for_each(|piece| piece.position = self.positions.get(&piece.id).copied().or(piece.position));
            all.absorb(own)?;
        }
        Ok(all)
    }

    fn parse_run<'r>(
        &self,
        layout: &Layout,
        rows: impl Iterator<Item = &'r [u8]>,
        arrays: &mut &[u8],
    ) -> Result<Rows> {
        let (mut grouper, mut record) = (Grouper::new(layout)?, Record::new(layout));
        let used = record.used();
        for row in rows {
            for &index in &used {
                let column = &self.shape.columns[index];
                let cell = match column.form {
                    Form::Heap(_) => arrays
                        .split_off(..column.array(row).1 as usize)
                        .ok_or(io::Error::from(io::ErrorKind::UnexpectedEof))?,
                    _ => column.cell(row),
                };
                column.decode(cell, index, &mut record)?;
            }
            record.add_to(&mut grouper)?;
        }
        grouper.finish()
    }
}
