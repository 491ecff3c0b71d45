//! Parses rows of text into curves.

use std::borrow::Cow;

use memchr::memchr_iter;

use super::cells::{Cells, Delimiter, comment};
use super::plain::{Block, Role, roles};
use crate::IoError;
use crate::error::{Result, excerpt, refuse};
use crate::grouper::Grouper;
use crate::layout::Layout;
use crate::number::time;
use crate::number::trim;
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
}

impl Dialect {
    pub(super) fn new(layout: Layout, delimiter: Delimiter) -> Self {
        let roles = roles(&layout);
        let (header, bars, nulls) = Default::default();
        Self { layout, delimiter, decimal_mark: b'.', header, bars, nulls, roles }
    }

    pub(super) fn split<'a>(&self, row: &'a [u8]) -> Cells<'a> {
        let cells = self.delimiter.split(row);
        if self.bars.is_empty() || cells.len() == self.layout.names.len() {
            return cells;
        }
        let between = |bars: &[usize]| Cow::from(trim(&row[bars[0].min(row.len())..bars[1].min(row.len())]));
        self.bars.windows(2).map(between).collect()
    }

    /// A line that starts with `#` is a comment, unless it is a whole row that starts with an id like `#12`.
    pub(super) fn takes_for_row(&self, line: &[u8]) -> bool {
        let could_be_row = || {
            let cells = self.split(line);
            let has_time = || time(&cells[self.layout.time], self.decimal_mark).is_some();
            cells.len() == self.layout.names.len() && cells[0].len() > 1 && cells[0][1] != b' ' && has_time()
        };
        trim(line) != self.header && (comment(line).is_none() || (self.layout.id == [0] && could_be_row()))
    }

    /// `text` holds whole rows, the first of which is on line `first_line` of the file.
    pub(super) fn parse(&self, text: &[u8], first_line: u64) -> Result<Rows> {
        let mut grouper = Grouper::new(&self.layout);
        let mut numbers = vec![f64::NAN; self.layout.names.len()];
        let roles = self.roles.as_ref().filter(|_| self.decimal_mark == b'.' && self.nulls.is_empty());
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
        let (cells, width) = (self.split(row), self.layout.names.len());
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
        for column in self.layout.number_columns() {
            let (cell, notation) = (&cells[column], self.layout.notation(column));
            numbers[column] = match notation.parse(cell, self.decimal_mark) {
                _ if self.nulls.get(column).is_some_and(|null| **null == **cell) => f64::NAN,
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
            let Ok(Sniffed::Table(mut dialect, start)) = sniff(text.as_bytes(), true, "", &Default::default()) else {
                panic!("no table in {text}")
            };
            prop_assert!(dialect.decimal_mark == b'.' && dialect.layout.flags.len() == 1);
            let in_blocks = dialect.parse(&text.as_bytes()[start..], 2).unwrap().pieces;
            dialect.roles = None;
            let singly = dialect.parse(&text.as_bytes()[start..], 2).unwrap().pieces;
            prop_assert_eq!(format!("{in_blocks:?}"), format!("{singly:?}"));
        }
    }
}
