//! Parses rows of text into curves.

use std::borrow::Cow;

use memchr::memchr_iter;

use super::cells::{Cells, Delimiter, comment};
use super::plain::{Block, Role, roles};
use crate::IoError;
use crate::error::{Result, excerpt, refuse};
use crate::grouper::Grouper;
use crate::layout::Layout;
use crate::notation::Notation;
use crate::number::time;
use crate::number::trim;
use crate::profile::Mark;
use crate::record::Record;
use rowave_engine::Rows;

/// How one file writes its rows.
pub(super) struct Dialect {
    pub layout: Layout,
    pub delimiter: Delimiter,
    pub decimal_mark: u8,
    /// The header line, which is passed over where files were joined and it comes again.
    pub header: Vec<u8>,
    /// IPAC: the places of the header's bars, between which the cells lie.
    pub bars: Vec<usize>,
    /// IPAC: each column's mark for a missing value.
    pub nulls: Vec<Vec<u8>>,
    roles: Option<Vec<Role>>,
    numbers: Vec<(usize, Notation)>,
}

impl Dialect {
    pub(super) fn new(layout: Layout, delimiter: Delimiter) -> Self {
        let roles = roles(&layout);
        let (header, bars, nulls) = Default::default();
        Self { numbers: layout.numbers(), layout, delimiter, decimal_mark: b'.', header, bars, nulls, roles }
    }

    pub(super) fn split<'a>(&self, row: &'a [u8]) -> Cells<'a> {
        // Nothing may stand under a bar, or beyond the last. A row that breaks that rule is split at its blanks.
        let is_blank = |text: Option<&[u8]>| text.is_none_or(|text| trim(text).is_empty());
        let is_aligned = self.bars.iter().all(|&bar| is_blank(row.get(bar..=bar)))
            && self.bars.last().is_some_and(|&last| is_blank(row.get(last..)));
        if !is_aligned {
            let cells = self.delimiter.split(row);
            if self.bars.is_empty() || cells.len() == self.layout.width() {
                return cells;
            }
        }
        let between = |bars: &[usize]| Cow::from(trim(&row[bars[0].min(row.len())..bars[1].min(row.len())]));
        self.bars.windows(2).map(between).collect()
    }

    /// A line that starts with `#` is a comment, unless it is a whole row that starts with an id like `#12`.
    pub(super) fn takes_for_row(&self, line: &[u8]) -> bool {
        let could_be_row = || {
            let cells = self.split(line);
            let has_time =
                || cells.get(self.layout.time()).is_none_or(|cell| time(cell, self.decimal_mark).is_some());
            cells.len() == self.layout.width() && cells[0].len() > 1 && cells[0][1] != b' ' && has_time()
        };
        trim(line) != self.header && (comment(line).is_none() || (self.layout.id == [0] && could_be_row()))
    }

    /// `text` holds whole rows, the first of which is on line `first_line` of the file.
    pub(super) fn parse(&self, text: &[u8], first_line: u64) -> Result<Rows> {
        let mut grouper = Grouper::new(&self.layout)?;
        let mut numbers = vec![f64::NAN; self.layout.width()];
        let roles = self.roles.as_ref().filter(|_| self.decimal_mark == b'.' && self.bars.is_empty());
        let mut block = roles.map(|roles| Block::new(text, self.delimiter, roles, &self.layout));
        let located = |(error, at): (IoError, usize)| {
            error.at_line(first_line + memchr_iter(b'\n', &text[..at]).count() as u64)
        };
        let mut at = 0;
        while at < text.len() {
            let start = at;
            if let Some(block) = &mut block {
                at = block.fill(at);
                block.add_to(&mut grouper).map_err(located)?;
            }
            if at == start {
                let unclosed = || located((IoError::cause("a quote opens here and never closes"), start));
                at += self.delimiter.row_length(&text[at..]).ok_or_else(unclosed)?;
                self.parse_any_row(&text[start..at], &mut numbers, &mut grouper)
                    .map_err(|error| located((error, start)))?;
            }
        }
        grouper.finish()
    }

    fn parse_any_row(&self, row: &[u8], numbers: &mut [f64], grouper: &mut Grouper) -> Result<()> {
        let (mut cells, width) = (self.split(row), self.layout.width());
        let is_rule = |cell: &Cow<[u8]>| cell.iter().all(|byte| b"-=+".contains(byte));
        if comment(row).is_some_and(|text| self.reorders_header(text)) {
            refuse!("a second header gives the columns in another order");
        }
        if cells.iter().all(is_rule) || !self.takes_for_row(row) {
            return Ok(());
        }
        if cells.len() < width || cells[width..].iter().any(|cell| !cell.is_empty()) {
            refuse!("the row has {} cells, and the table has {width} columns", cells.len());
        }
        for (cell, _) in cells.iter_mut().zip(&self.nulls).filter(|(cell, null)| ***cell == ***null) {
            *cell = Cow::default();
        }
        for mark in &self.layout.profile.missing {
            let Mark::Word(word) = mark else { continue };
            self.numbers.iter().for_each(|role| {
                if cells[role.0].eq_ignore_ascii_case(word.as_bytes()) {
                    cells[role.0] = Cow::default();
                }
            });
        }
        if self.numbers.iter().any(|role| cells[role.0].starts_with(b"[")) {
            return self.parse_arrays(&cells, grouper);
        }
        for &(column, ref notation) in &self.numbers {
            let cell = &cells[column];
            numbers[column] = match notation.parse(cell, self.decimal_mark) {
                Some(number) => number,
                None => {
                    let expected = notation.expected();
                    let mark = if self.decimal_mark == b',' { " (this file has decimal commas)" } else { "" };
                    refuse!("`{}` in {} is not {expected}{mark}", excerpt(cell), self.column_name(column))
                }
            };
        }
        grouper.push(numbers, &cells)
    }

    /// A row whose cells are lists, as in `"[1.5,2.5]"`. Gaia's bulk files and ECSV write them so.
    fn parse_arrays(&self, cells: &Cells, grouper: &mut Grouper) -> Result<()> {
        let mut record = Record::new(&self.layout);
        for column in record.used() {
            match cells[column].strip_prefix(b"[").and_then(|rest| rest.strip_suffix(b"]")).map(trim) {
                Some(list) if memchr::memmem::find(list, b"...").is_some() => {
                    refuse!(
                        "a list was cut short with `...` when it was written. Write the table as Parquet."
                    )
                }
                Some(list) => {
                    let commas = if list.contains(&b',') { Delimiter::Byte(b',') } else { Delimiter::Blanks };
                    let is_quote = |byte: &u8| *byte == b'\'';
                    for element in commas.split(list) {
                        record.push_text(
                            column,
                            element.split(is_quote).find(|text| !text.is_empty()).unwrap_or_default(),
                        )?;
                    }
                }
                None => record.push_text(column, &cells[column])?,
            }
        }
        record.add_to(grouper)
    }

    fn reorders_header(&self, text: &[u8]) -> bool {
        let (names, own) = (self.split(text), self.split(comment(&self.header).unwrap_or(&self.header)));
        names != own && names.len() == own.len() && own.iter().all(|name| names.contains(name))
    }

    fn column_name(&self, column: usize) -> String {
        let name = &self.layout.names[column];
        if self.header.is_empty() { name.clone() } else { format!("column `{name}`") }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::sniff::{Sniffed, sniff};

    const NUMBER: &str = r"-?[0-9]{1,7}(\.[0-9]{0,19})?";
    const ODD_NUMBER: &str = r#"[1-9](\.[0-9]{1,3})?[eE]-?[0-9]|nan|NA|>17|\+4|"3\.5"|\.5"#;

    /// Some rows of one name, as `id, band, time, note, mag, flag`.
    fn run() -> impl Strategy<Value = Vec<[String; 6]>> {
        let number = || prop_oneof![30 => NUMBER, 1 => ODD_NUMBER];
        let rows = prop::collection::vec((number(), "[a-c]{1,40}", number(), "0|0|0|1"), 1..150);
        (r#"a|ab|"a b"|a{31,33}"#, "g|r", rows).prop_map(|(id, band, rows)| {
            rows.into_iter()
                .map(|(time, note, mag, flag)| [id.clone(), band.clone(), time, note, mag, flag])
                .collect()
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

        #[test]
        fn blocks_of_plain_rows_are_read_as_single_rows_are(
            runs in prop::collection::vec(run(), 1..12),
            delimiter in ",|;|\t| {1,3}",
            ending in "\n|\r\n| \n",
            turn in 0..6usize,
        ) {
            let line = |mut cells: [String; 6]| {
                cells.rotate_left(turn);
                cells.join(&delimiter) + &ending
            };
            let header = ["id", "band", "time", "note", "mag", "catflags"].map(String::from);
            let first = ["a", "g", "1.5", "a", "17.5", "0"].map(String::from);
            let text: String = [header, first].into_iter().chain(runs.into_iter().flatten()).map(line).collect();
            let Ok(Sniffed::Table(mut dialect, start)) = sniff(text.as_bytes(), true, &Default::default()) else {
                panic!("no table in {text}")
            };
            prop_assert!(dialect.decimal_mark == b'.' && dialect.layout.channels[0].flags.len() == 1);
            let in_blocks = dialect.parse(&text.as_bytes()[start..], 2).unwrap().pieces;
            dialect.roles = None;
            let singly = dialect.parse(&text.as_bytes()[start..], 2).unwrap().pieces;
            prop_assert_eq!(format!("{in_blocks:?}"), format!("{singly:?}"));
        }
    }
}
