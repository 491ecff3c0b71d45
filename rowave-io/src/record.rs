//! One row of a table whose cells may hold arrays.

use crate::error::{Result, excerpt, refuse};
use crate::grouper::Grouper;
use crate::layout::Layout;
use crate::limits::MAX_POINTS;
use crate::notation::Notation;

/// The cells of the columns that are read. It is filled again for each row.
pub(crate) struct Record<'a> {
    layout: &'a Layout,
    /// How each column is read: not at all, as text, or as numbers.
    roles: Vec<Option<Option<Notation>>>,
    used: Vec<usize>,
    numbers: Vec<Vec<f64>>,
    /// Each column's texts, one after the other, and where each ends.
    texts: Vec<(Vec<u8>, Vec<usize>)>,
}

impl<'a> Record<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        let mut roles = vec![None; layout.width()];
        layout.texts().into_iter().chain(layout.firsts()).for_each(|column| roles[column] = Some(None));
        layout.numbers().into_iter().for_each(|(column, notation)| roles[column] = Some(Some(notation)));
        let used = (0..roles.len()).filter(|&column| roles[column].is_some()).collect();
        Self {
            layout,
            numbers: vec![Vec::new(); roles.len()],
            texts: vec![Default::default(); roles.len()],
            roles,
            used,
        }
    }

    /// The columns that are read.
    pub(crate) fn used(&self) -> Vec<usize> {
        self.used.clone()
    }

    pub(crate) fn wants_text(&self, column: usize) -> bool {
        self.roles[column] == Some(None)
    }

    /// Adds an element to a cell of numbers.
    pub(crate) fn push_number(&mut self, column: usize, number: f64) {
        self.numbers[column].push(number);
    }

    /// Adds an element to a cell, as text or as the number that it stands for.
    pub(crate) fn push_text(&mut self, column: usize, text: &[u8]) -> Result<()> {
        match self.roles[column].as_ref().and_then(Option::as_ref) {
            Some(notation) => match notation.parse(text, b'.') {
                Some(number) => self.numbers[column].push(number),
                None => refuse!(
                    "`{}` in column `{}` is not {}",
                    excerpt(text),
                    self.layout.names[column],
                    notation.expected()
                ),
            },
            None => {
                let (bytes, ends) = &mut self.texts[column];
                bytes.extend_from_slice(text);
                ends.push(bytes.len());
            }
        }
        Ok(())
    }

    /// Adds the row's points to their curves, and empties it. A cell of one element holds for all points, and one
    /// of none is missing.
    pub(crate) fn add_to(&mut self, grouper: &mut Grouper) -> Result<()> {
        let layout = self.layout;
        let count = |column: usize| self.numbers[column].len().max(self.texts[column].1.len());
        let own = |column: usize| Some(column).filter(|&column| column < layout.width());
        let length = layout
            .channels
            .iter()
            .map(|channel| count(own(channel.time).unwrap_or(channel.value)))
            .max()
            .unwrap_or(0);
        if length > MAX_POINTS {
            refuse!("a row has over {MAX_POINTS} points, the limit");
        }
        if let Some(&odd) = self.used.iter().find(|&&column| count(column) > 1 && count(column) != length) {
            refuse!(
                "`{}` holds an array of {} for {length} times. If those are apertures, write one into a column of its own.",
                layout.names[odd],
                count(odd)
            );
        }
        for cells in self.numbers.iter_mut().filter(|cells| length > 1 && cells.len() == 1) {
            cells.resize(length, cells[0]);
        }
        let text = |column: usize, point: usize| {
            let (bytes, ends) = &self.texts[column];
            if ends.len() > 1 {
                &bytes[point.checked_sub(1).map_or(0, |last| ends[last])..ends[point]]
            } else {
                &bytes[..]
            }
        };
        let varies = self.used.iter().any(|&column| self.texts[column].1.len() > 1);
        let step = if varies { 1 } else { length };
        for start in (0..length.max(1)).step_by(step.max(1)) {
            grouper.add(
                step,
                |column| text(column, start),
                |column| self.numbers[column].get(start..start + step),
            )?;
        }
        for &column in &self.used {
            self.numbers[column].clear();
            self.texts[column].0.clear();
            self.texts[column].1.clear();
        }
        Ok(())
    }
}
