//! Curves from Arrow's record batches: long tables, list columns, structs of lists and lists of structs.

mod arrays;

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch};
use arrow_cast::cast;
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{DataType, Field, Schema};

use rowave_engine::Rows;

use self::arrays::{changes, to_numbers};
use crate::error::{Result, refuse};
use crate::grouper::Grouper;
use crate::layout::{Finder, Header, Layout};
use crate::{IoError, ReadOptions};

/// About this many points make a batch.
pub(crate) const BATCH_POINTS: usize = 1 << 15;
/// About what a point takes in memory.
pub(crate) const POINT_BYTES: usize = 28;

/// Where a column lies: a top-level field, and a child if that is a struct or a list of structs.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub field: String,
    pub child: Option<String>,
}

/// A layout, and where its columns are in a batch.
pub(crate) struct Plan {
    pub layout: Layout,
    places: Vec<Place>,
}

fn element(data_type: &DataType) -> Option<&DataType> {
    match data_type {
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => {
            Some(item.data_type())
        }
        DataType::ListView(item) | DataType::LargeListView(item) => Some(item.data_type()),
        _ => None,
    }
}

/// The columns of plain values, or of lists of them, that a field holds.
fn columns_of(field: &Field) -> Vec<(Header, Place)> {
    let column = |child: Option<&Field>, data_type: &DataType, in_list: bool| {
        let values = element(data_type).filter(|_| !in_list).unwrap_or(data_type);
        let header = Header {
            name: child.map_or(field.name().clone(), |child| format!("{}.{}", field.name(), child.name())),
            nest: (in_list || values != data_type)
                .then(|| child.map_or(String::new(), |_| field.name().clone())),
            is_single_precision: matches!(values, DataType::Float32 | DataType::Float16),
        };
        (!values.is_nested()).then(|| {
            (header, Place { field: field.name().clone(), child: child.map(|child| child.name().clone()) })
        })
    };
    match (field.data_type(), element(field.data_type())) {
        (DataType::Struct(children), inner @ None) | (_, inner @ Some(DataType::Struct(children))) => {
            children
                .iter()
                .filter_map(|child| column(Some(child), child.data_type(), inner.is_some()))
                .collect()
        }
        (other, _) => Vec::from_iter(column(None, other, false)),
    }
}

/// A column's values. For a list they are those of all rows, and `rows` says which belong to each.
struct Column {
    values: ArrayRef,
    rows: Option<Vec<Range<usize>>>,
}

impl Plan {
    pub(crate) fn new(schema: &Schema, file_id: &str, options: &ReadOptions) -> Result<Self> {
        let (headers, places): (Vec<_>, _) =
            schema.fields().iter().flat_map(|field| columns_of(field)).unzip();
        Ok(Self { layout: Finder::new(&headers, options).layout(file_id)?, places })
    }

    /// The columns that are read.
    pub(crate) fn needed(&self) -> impl Iterator<Item = &Place> {
        self.layout.number_columns().chain(self.layout.text_columns()).map(|column| &self.places[column])
    }

    fn column(&self, batch: &RecordBatch, index: usize) -> Result<Column> {
        let Place { field, child } = &self.places[index];
        let absent = || IoError::cause(format!("a batch lacks the column `{}`", self.layout.names[index]));
        let top = batch.column_by_name(field).ok_or_else(absent)?;
        let (mut values, mut rows) = (top.clone(), None);
        while values.data_type().is_nested() {
            values = match (values.as_struct_opt(), element(values.data_type())) {
                (Some(parent), _) => {
                    child.as_ref().and_then(|child| parent.column_by_name(child)).ok_or_else(absent)?.clone()
                }
                (_, Some(item)) => {
                    let list = cast(
                        &values,
                        &DataType::LargeList(Field::new_list_field(item.clone(), true).into()),
                    )?;
                    let (list, first) = (list.as_list::<i64>(), list.as_list::<i64>().offsets()[0]);
                    let range = |(row, ends): (usize, &[i64])| {
                        let end = if list.is_null(row) || top.is_null(row) { ends[0] } else { ends[1] };
                        (ends[0] - first) as usize..(end - first) as usize
                    };
                    rows = Some(list.offsets().windows(2).enumerate().map(range).collect());
                    list.values().slice(first as usize, (list.offsets()[list.len()] - first) as usize)
                }
                _ => return Err(absent()),
            };
        }
        if matches!(
            values.data_type(),
            DataType::LargeBinary | DataType::BinaryView | DataType::FixedSizeBinary(_)
        ) {
            values = cast(&values, &DataType::Binary)?;
        }
        Ok(Column { values, rows })
    }

    pub(crate) fn points(&self, batch: &RecordBatch) -> Result<usize> {
        Ok(self.column(batch, self.layout.time)?.values.len())
    }

    pub(crate) fn parse(&self, batch: &RecordBatch) -> Result<Rows> {
        let (layout, width) = (&self.layout, self.places.len());
        let named = |index: usize| {
            move |error: IoError| IoError::cause(format!("column `{}`: {error}", layout.names[index]))
        };
        let mut numbers: Vec<Option<(Float64Array, Column)>> = (0..width).map(|_| None).collect();
        for index in layout.number_columns() {
            let column = self.column(batch, index)?;
            numbers[index] =
                Some((to_numbers(&column.values, layout.notation(index)).map_err(named(index))?, column));
        }
        let labels = layout
            .text_columns()
            .map(|index| Ok((index, self.column(batch, index)?)))
            .collect::<Result<Vec<_>>>()?;
        let mut rows = Runs::new(layout, &numbers, &labels)?;

        let Some(times) = numbers[layout.time].as_ref().and_then(|(_, column)| column.rows.as_ref()) else {
            rows.add(0, batch.num_rows(), |_, _| 0)?;
            return rows.grouper.finish();
        };
        let lists =
            numbers.iter().flatten().map(|(_, column)| column).chain(labels.iter().map(|(_, column)| column));
        for (row, time) in times.iter().enumerate() {
            // A list that is null, such as that of the errors, is taken as missing throughout.
            if lists
                .clone()
                .filter_map(|column| column.rows.as_ref())
                .any(|rows| ![0, time.len()].contains(&rows[row].len()))
            {
                refuse!("the lists of a row have different lengths: its times are {}", time.len());
            }
            rows.add(row, time.len(), |column, row| {
                column.rows.as_ref().map_or(row, |rows| rows[row].start)
            })?;
        }
        rows.grouper.finish()
    }
}

/// Adds stretches of points to their curves.
struct Runs<'a> {
    layout: &'a Layout,
    grouper: Grouper<'a>,
    numbers: &'a [Option<(Float64Array, Column)>],
    /// The columns of text: each one's place, where its value changes, and how to write it.
    labels: Vec<(usize, &'a Column, Vec<u8>, ArrayFormatter<'a>)>,
    texts: Vec<String>,
}

impl<'a> Runs<'a> {
    fn new(
        layout: &'a Layout,
        numbers: &'a [Option<(Float64Array, Column)>],
        labels: &'a [(usize, Column)],
    ) -> Result<Self> {
        const FORMAT: FormatOptions = FormatOptions::new();
        let label = |(index, column): &'a (usize, Column)| {
            Ok((*index, column, changes(&column.values), ArrayFormatter::try_new(&column.values, &FORMAT)?))
        };
        let labels = labels.iter().map(label).collect::<Result<_>>()?;
        Ok(Self {
            layout,
            grouper: Grouper::new(layout),
            numbers,
            labels,
            texts: vec![String::new(); numbers.len()],
        })
    }

    /// Adds the `length` points of `row`, or of a whole long table, which start at `start` in each column.
    fn add(&mut self, row: usize, length: usize, start: impl Fn(&Column, usize) -> usize) -> Result<()> {
        let is_long =
            self.numbers[self.layout.time].as_ref().is_some_and(|(_, column)| column.rows.is_none());
        let is_null = |column: &Column| column.rows.as_ref().is_some_and(|rows| rows[row].is_empty());
        let mut done = 0;
        loop {
            let mut end = length;
            for (index, column, changes, formatter) in &self.labels {
                let (varies, text) = (is_long || column.rows.is_some(), &mut self.texts[*index]);
                let at = start(column, row) + if varies { done } else { 0 };
                text.clear();
                if !is_null(column) && at < column.values.len() {
                    match column.values.as_bytes_opt::<arrow_array::types::BinaryType>() {
                        Some(bytes) => *text = crate::grouper::decode(bytes.value(at), &mut Vec::new()),
                        None => formatter.value(at).write(text)?,
                    }
                    if varies {
                        end = memchr::memchr(1, &changes[at + 1..at + end - done])
                            .map_or(end, |same| done + same + 1);
                    }
                }
            }
            let stretch = |index: usize| {
                let (values, column) = self.numbers[index].as_ref().filter(|(_, column)| !is_null(column))?;
                Some(&values.values()[start(column, row)..][done..end])
            };
            self.grouper.add(end - done, |column| self.texts[column].as_bytes(), stretch)?;
            if end >= length {
                return Ok(());
            }
            done = end;
        }
    }
}
