//! Finds the stretches of a batch whose rows belong to one curve.

use arrow_array::Float64Array;

use super::Column;
use super::labels::{Label, changes, label};
use crate::angle::degrees;
use crate::error::Result;
use crate::firsts::is_nan;
use crate::grouper::Grouper;
use crate::layout::Layout;

/// Adds stretches of points to their curves.
pub(super) struct Runs<'a> {
    layout: &'a Layout,
    is_long: bool,
    pub grouper: Grouper<'a>,
    numbers: &'a [Option<(Float64Array, Column)>],
    /// The columns of text: each one's place, where its value changes, and how to write it.
    labels: Vec<(usize, &'a Column, Vec<u8>, Label<'a>)>,
    /// Those of which each stretch wants only its first text.
    firsts: Vec<(usize, &'a Column, Label<'a>)>,
    texts: Vec<String>,
}

impl<'a> Runs<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        numbers: &'a [Option<(Float64Array, Column)>],
        [labels, firsts]: [&'a [(usize, Column)]; 2],
        is_long: bool,
    ) -> Result<Self> {
        let firsts = firsts
            .iter()
            .map(|(index, column)| Ok((*index, column, label(&column.values)?)))
            .collect::<Result<_>>()?;
        let label = |(index, column): &'a (usize, Column)| {
            Ok((*index, column, changes(&column.values), label(&column.values)?))
        };
        let labels = labels.iter().map(label).collect::<Result<_>>()?;
        Ok(Self {
            layout,
            is_long,
            grouper: Grouper::new(layout)?,
            numbers,
            labels,
            firsts,
            texts: vec![String::new(); numbers.len()],
        })
    }

    /// Adds the `length` points of `row`, or of a whole long table, which start at `start` in each column.
    pub(super) fn add(
        &mut self,
        row: usize,
        length: usize,
        start: impl Fn(&Column, usize) -> usize,
    ) -> Result<()> {
        let is_null = |column: &Column| column.rows.as_ref().is_some_and(|rows| rows[row].is_empty());
        let mut done = 0;
        loop {
            let mut end = length;
            for (index, column, changes, write) in &self.labels {
                let (varies, text) = (self.is_long || column.rows.is_some(), &mut self.texts[*index]);
                let at = start(column, row) + if varies { done } else { 0 };
                text.clear();
                if !is_null(column) && at < column.values.len() {
                    write(at, text);
                    if varies && changes.get(at + 1) == Some(&1) {
                        end = end.min(done + 1);
                    } else if varies && end > done + 1 {
                        end = memchr::memchr(1, &changes[at + 1..at + end - done])
                            .map_or(end, |same| done + same + 1);
                    }
                }
            }
            for (index, column, write) in &self.firsts {
                let (text, start) = (&mut self.texts[*index], start(column, row));
                let places = if self.is_long || column.rows.is_some() {
                    start + done..start + end
                } else {
                    start..start + 1
                };
                text.clear();
                for at in places.take_while(|&at| !is_null(column) && at < column.values.len()) {
                    write(at, text);
                    if !is_missing(self.layout, *index, text.as_bytes()) {
                        break;
                    }
                    text.clear();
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

/// Whether a cell of this column says that there is no value, so that the next may be the first.
fn is_missing(layout: &Layout, column: usize, cell: &[u8]) -> bool {
    let is_coordinate = layout.position.iter().flatten().any(|axis| axis.column == column);
    let is_mark = || cell.starts_with(b"-99") || degrees(cell, 1.0, 1.0).is_some_and(f64::is_nan);
    cell.is_empty() || is_nan(cell) || (is_coordinate && is_mark())
}
