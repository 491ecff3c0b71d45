//! Parses rows of text into curves.

use std::borrow::Cow;

use memchr::memchr_iter;

use super::cells::{Cells, Delimiter, comment, trim};
use super::number::{flag, number, time};
use crate::IoError;
use crate::error::{Result, excerpt, refuse};
use crate::layout::Layout;
use crate::raw::{Grouper, Parsed};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Unused,
    Number,
    Text,
}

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
    roles: Vec<Role>,
}

impl Dialect {
    pub(super) fn new(layout: Layout, delimiter: Delimiter) -> Self {
        let mut roles = vec![Role::Unused; layout.names.len()];
        layout.number_columns().for_each(|column| roles[column] = Role::Number);
        layout.text_columns().for_each(|column| roles[column] = Role::Text);
        let (header, bars, nulls) = Default::default();
        Self { layout, delimiter, decimal_mark: b'.', header, bars, nulls, roles }
    }

    pub(super) fn split<'a>(&self, row: &'a [u8]) -> Cells<'a> {
        let cells = self.delimiter.split(row);
        if self.bars.is_empty() || cells.len() == self.roles.len() {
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
            cells.len() == self.roles.len() && cells[0].len() > 1 && cells[0][1] != b' ' && has_time()
        };
        trim(line) != self.header && (comment(line).is_none() || (self.layout.id == [0] && could_be_row()))
    }

    /// `text` holds whole rows, the first of which is on line `first_line` of the file.
    pub(super) fn parse(&self, text: &[u8], first_line: u64) -> Result<Parsed> {
        let mut grouper = Grouper::new(&self.layout);
        let (mut numbers, mut texts) = (vec![f64::NAN; self.roles.len()], vec![&b""[..]; self.roles.len()]);
        let is_ordinary = self.decimal_mark == b'.' && self.nulls.is_empty();
        let (mut at, mut is_same_curve) = (0, false);
        while at < text.len() {
            let rest = &text[at..];
            let plain = is_ordinary
                .then(|| self.scan_plain_row(rest, &mut numbers, &mut texts, &mut is_same_curve))
                .flatten();
            let (length, outcome) = match plain {
                Some(length) if is_same_curve && grouper.push_to_last(&numbers) => (length, Ok(())),
                Some(length) => (length, grouper.push(&numbers, &texts)),
                None => match self.delimiter.row_length(rest) {
                    Some(length) => (length, self.parse_any_row(&rest[..length], &mut numbers, &mut grouper)),
                    None => (rest.len(), Err(IoError::cause("a quote opens here and never closes"))),
                },
            };
            is_same_curve = plain.is_some();
            outcome.map_err(|error| {
                error.at_line(first_line + memchr_iter(b'\n', &text[..at]).count() as u64)
            })?;
            at += length;
        }
        grouper.finish()
    }

    /// Reads a row of bare numbers and names in one pass, and returns its length. Anything else gives `None`.
    /// It clears `is_same_curve` if the id, band or field is not that of the row before.
    #[inline]
    fn scan_plain_row<'a>(
        &self,
        text: &'a [u8],
        numbers: &mut [f64],
        texts: &mut [&'a [u8]],
        is_same_curve: &mut bool,
    ) -> Option<usize> {
        let blanks = |at: usize| text[at..].iter().take_while(|&&byte| Delimiter::Blanks.is(byte)).count();
        let mut at = if self.delimiter == Delimiter::Blanks { blanks(0) } else { 0 };
        for (column, role) in self.roles.iter().enumerate() {
            if column > 0 {
                self.delimiter.is(*text.get(at)?).then_some(())?;
                at += if self.delimiter == Delimiter::Blanks { blanks(at) } else { 1 };
            }
            let rest = &text[at..];
            if *role == Role::Number {
                let (number, length) = fast_float2::parse_partial(rest).ok()?;
                (numbers[column], at) = (number, at + length);
                continue;
            }
            // A name is mostly the same as in the row before, and that was plain.
            let last = texts[column];
            if !last.is_empty() && starts_with(rest, last) && self.delimiter.is(*rest.get(last.len())?) {
                at += last.len();
                continue;
            }
            let cell = &rest[..rest
                .iter()
                .position(|&byte| self.delimiter.is(byte) || byte == b'\n' || byte == b'\r')?];
            let is_bare = |byte: &u8| byte.is_ascii_graphic() && !b"\"#\\".contains(byte);
            match (cell.first(), cell.last()) {
                (Some(first), Some(last)) if is_bare(first) && is_bare(last) => (),
                (None, None) if self.delimiter != Delimiter::Blanks => (),
                _ => return None,
            }
            *is_same_curve &= *role == Role::Unused || (cell.is_empty() && last.is_empty());
            (texts[column], at) = (cell, at + cell.len());
        }
        let padding = text[at..].iter().take_while(|&&byte| byte == b' ' || byte == b'\r').count();
        (*text.get(at + padding)? == b'\n').then_some(at + padding + 1)
    }

    fn parse_any_row(&self, row: &[u8], numbers: &mut [f64], grouper: &mut Grouper) -> Result<()> {
        let (cells, width) = (self.split(row), self.roles.len());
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
            let (cell, is_time) = (&cells[column], column == self.layout.time);
            let parse = if is_time {
                time
            } else if self.layout.flags.contains(&column) {
                flag
            } else {
                number
            };
            numbers[column] = match parse(cell, self.decimal_mark) {
                _ if self.nulls.get(column).is_some_and(|null| **null == **cell) => f64::NAN,
                Some(number) => number,
                None => {
                    let expected = if is_time { "a number or an ISO date" } else { "a number" };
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

/// For short names this is quicker than a call to `memcmp`.
#[inline(always)]
fn starts_with(text: &[u8], name: &[u8]) -> bool {
    let Some(text) = text.get(..name.len()) else { return false };
    match (text.last_chunk::<8>(), name.last_chunk::<8>()) {
        (Some(a), Some(b)) => {
            a == b && text.as_chunks::<8>().0.iter().zip(name.as_chunks::<8>().0).all(|(a, b)| a == b)
        }
        _ => text.iter().zip(name).all(|(a, b)| a == b),
    }
}
