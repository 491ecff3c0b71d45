//! Curves from Arrow's record batches: long tables, list columns, structs of lists and lists of structs.

mod arrays;
mod labels;
mod numbers;
mod runs;
mod schema;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, Float64Array, Int64Array, RecordBatch};
use arrow_schema::Schema;
use rowave_engine::Rows;

use self::arrays::items;
pub(crate) use self::labels::label;
pub(crate) use self::numbers::to_numbers;
use self::runs::Runs;
pub(crate) use self::schema::Place;
use crate::IoError;
use crate::error::{Result, refuse};
use crate::layout::{Context, Finder, Layout, unused_nest};

/// About this many points make a batch.
pub(crate) const BATCH_POINTS: usize = 1 << 15;
/// About what a point takes in memory.
pub(crate) const POINT_BYTES: usize = 28;

/// How a table's batches are read. Alerts hold several sets of points, and all other tables one.
pub(crate) struct Plan(Vec<Part>);

/// A layout, and where its columns are in a batch.
struct Part {
    layout: Layout,
    places: Vec<Place>,
}

/// A column's values. For a list they are those of all rows, and `rows` says which belong to each.
struct Column {
    values: ArrayRef,
    rows: Option<Vec<Range<usize>>>,
}

impl Plan {
    pub(crate) fn new(schema: &Schema, context: &Context) -> Result<Self> {
        let (sets, left_out) = schema::sets(schema::columns(schema), &context.options);
        let mut parts = Vec::<Part>::new();
        for columns in sets {
            let (headers, places): (Vec<_>, _) = columns.into_iter().unzip();
            let mut context = Cow::Borrowed(context);
            // What an object keeps, the alert's own point gives.
            if !parts.is_empty() {
                let options = &mut context.to_mut().options;
                options.keep_columns.clear();
                if options.ra_column.is_some() {
                    options.ra_column = Some("none".into());
                }
            }
            parts.push(Part { layout: Finder::new(&headers, &context).layout()?, places });
        }
        if let [own, histories @ ..] = &mut parts[..] {
            own.layout.warnings.extend(left_out.as_ref().map(unused_nest));
            own.layout.is_one_of_several = !histories.is_empty();
            let times: Vec<&str> =
                histories.iter().map(|part| &*part.layout.names[part.layout.time()]).collect();
            own.layout
                .notes
                .extend((!times.is_empty()).then(|| format!("with the history in {}", times.join(" and "))));
        }
        if parts.len() > 1 {
            parts.iter_mut().for_each(|part| part.layout.repeats_history = true);
        }
        Ok(Self(parts))
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.0[0].layout
    }

    /// The columns that are read.
    pub(crate) fn needed(&self) -> Vec<&Place> {
        let columns = |part: &Part| {
            part.layout
                .numbers()
                .into_iter()
                .map(|role| role.0)
                .chain(part.layout.texts())
                .chain(part.layout.firsts())
        };
        self.0.iter().flat_map(|part| columns(part).map(|column| &part.places[column])).collect()
    }

    pub(crate) fn points(&self, batch: &RecordBatch) -> Result<usize> {
        self.0.iter().map(|part| Ok(part.column(batch, part.layout.channels[0].value, 0)?.values.len())).sum()
    }

    /// `first_row` is the number in its table of the batch's first row.
    pub(crate) fn parse(&self, batch: &RecordBatch, first_row: usize) -> Result<Rows> {
        let mut rows = self.0[0].parse(batch, first_row)?;
        self.0[1..]
            .iter()
            .try_for_each(|part| part.parse(batch, first_row).and_then(|more| rows.absorb(more)))?;
        Ok(rows)
    }
}

impl Part {
    fn column(&self, batch: &RecordBatch, index: usize, first_row: usize) -> Result<Column> {
        let (field, child) = match &self.places[index] {
            Place::Stored { field, child } => (field, child),
            Place::Counted(start, step) => {
                let rows = (first_row..first_row + batch.num_rows())
                    .map(|row| start.wrapping_add(step.wrapping_mul(row as i64)));
                return Ok(Column { values: Arc::new(Int64Array::from_iter_values(rows)), rows: None });
            }
        };
        let absent = || IoError::cause(format!("a batch lacks the column `{}`", self.layout.names[index]));
        let top = batch.column_by_name(field).ok_or_else(absent)?;
        let (mut values, mut rows) = (top.clone(), None);
        while values.data_type().is_nested() {
            values = match values.as_struct_opt() {
                Some(parent) => {
                    child.as_ref().and_then(|child| parent.column_by_name(child)).ok_or_else(absent)?.clone()
                }
                None => {
                    let (items, mut ranges) = items(&values).ok_or_else(absent)?;
                    for (row, range) in ranges.iter_mut().enumerate() {
                        range.end =
                            if values.is_null(row) || top.is_null(row) { range.start } else { range.end };
                    }
                    rows = Some(ranges);
                    items
                }
            };
        }
        Ok(Column { values, rows })
    }

    fn parse(&self, batch: &RecordBatch, first_row: usize) -> Result<Rows> {
        let (layout, width) = (&self.layout, self.places.len());
        let named = |index: usize| {
            move |error: IoError| IoError::cause(format!("column `{}`: {error}", layout.names[index]))
        };
        let times = self.column(batch, layout.channels[0].value, first_row)?.rows;
        let mut numbers: Vec<Option<(Float64Array, Column)>> = (0..width).map(|_| None).collect();
        for (index, notation) in layout.numbers() {
            let mut column = self.column(batch, index, first_row)?;
            let mut values = to_numbers(&column.values, &notation).map_err(named(index))?;
            // A number that stands beside lists holds for all their points.
            if let (None, Some(times)) = (&column.rows, &times) {
                let mut repeated = vec![f64::NAN; times.iter().map(|points| points.end).max().unwrap_or(0)];
                times
                    .iter()
                    .zip(values.values())
                    .for_each(|(points, &value)| repeated[points.clone()].fill(value));
                (values, column.rows) = (repeated.into(), Some(times.clone()));
            }
            numbers[index] = Some((values, column));
        }
        let label = |index| Ok((index, self.column(batch, index, first_row)?));
        let labels = layout.texts().into_iter().map(label).collect::<Result<Vec<_>>>()?;
        let firsts = layout.firsts().into_iter().map(label).collect::<Result<Vec<_>>>()?;
        let mut rows = Runs::new(layout, &numbers, [&labels, &firsts], times.is_none())?;

        let Some(times) = times else {
            rows.add(0, batch.num_rows(), |_, _| 0)?;
            return rows.grouper.finish();
        };
        let lists = numbers
            .iter()
            .flatten()
            .map(|(_, column)| column)
            .chain(labels.iter().chain(&firsts).map(|(_, column)| column));
        let lists: Vec<&[Range<usize>]> = lists.filter_map(|column| column.rows.as_deref()).collect();
        let times =
            numbers.get(layout.time()).and_then(|time| time.as_ref()?.1.rows.as_ref()).unwrap_or(&times);
        for (row, time) in times.iter().enumerate() {
            // A list that is null, such as that of the errors, is taken as missing throughout.
            let length = if layout.channels.len() > 1 {
                lists.iter().map(|rows| rows[row].len()).max().unwrap_or(0)
            } else {
                time.len()
            };
            if lists.iter().any(|rows| ![0, length].contains(&rows[row].len())) {
                refuse!("the lists of a row have different lengths: its times are {}", time.len());
            }
            // An alert's history is often empty, and makes no band.
            if length > 0 || !layout.repeats_history {
                rows.add(row, length, |column, row| {
                    column.rows.as_ref().map_or(row, |rows| rows[row].start)
                })?;
            }
        }
        rows.grouper.finish()
    }
}
