//! Rows of bare numbers and names, which nearly all are, a block at a time.
//!
//! One pass finds the cells of a block, a second converts the numbers column by column, and a third adds each
//! run of rows to its curve. Short loops without a chain from one number to the next keep the processor full.

use wide::u8x32;

use super::cells::Delimiter;
use super::decimal::{Decimal, any_number, span};
use crate::error::Result;
use crate::grouper::Grouper;
use crate::layout::Layout;

const BLOCK_ROWS: usize = 256;

/// What a column is read for, with its place among those of its kind.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Unused,
    Number(u8),
    Text(u8),
    /// Text of which a curve wants only the first that it has. It has its place among the texts.
    First(u8),
}

/// The role of each column, unless there are too many in use to count.
pub(super) fn roles(layout: &Layout) -> Option<Vec<Role>> {
    let mut roles = vec![Role::Unused; layout.width()];
    for (place, (column, _)) in layout.numbers().into_iter().enumerate() {
        roles[column] = Role::Number(place.try_into().ok()?);
    }
    for (place, column) in layout.texts().into_iter().enumerate() {
        roles[column] = Role::Text(place.try_into().ok()?);
    }
    for (column, place) in layout.firsts().into_iter().zip(layout.texts().len()..) {
        roles[column] = Role::First(place.try_into().ok()?);
    }
    Some(roles)
}

#[derive(Clone)]
struct Numbers {
    /// The default where the value is known already.
    decimals: [Decimal; BLOCK_ROWS],
    values: [f64; BLOCK_ROWS],
}

pub(super) struct Block<'a> {
    text: &'a [u8],
    delimiter: Delimiter,
    roles: &'a [Role],
    numbers: Vec<Numbers>,
    /// The cells of text in the last row.
    names: Vec<&'a [u8]>,
    /// Where each run of rows with the same names starts: its number in the block, and its place in the text.
    runs: Vec<(usize, usize)>,
    run_names: Vec<&'a [u8]>,
    rows: usize,
}

impl<'a> Block<'a> {
    pub(super) fn new(text: &'a [u8], delimiter: Delimiter, roles: &'a [Role], layout: &Layout) -> Self {
        let empty = Numbers { decimals: [Decimal::default(); BLOCK_ROWS], values: [0.0; BLOCK_ROWS] };
        Self {
            text,
            delimiter,
            roles,
            numbers: vec![empty; layout.numbers().len()],
            names: vec![b""; layout.texts().len() + layout.firsts().len()],
            runs: Vec::new(),
            run_names: Vec::new(),
            rows: 0,
        }
    }

    /// Takes the plain rows from `at` on, as many as fit, and returns where they end.
    pub(super) fn fill(&mut self, at: usize) -> usize {
        self.runs.clear();
        self.run_names.clear();
        // Each kind of delimiter gets a loop of its own.
        let end = match self.delimiter {
            Delimiter::Blanks => self.scan(at, Delimiter::Blanks),
            Delimiter::Byte(byte) => self.scan(at, Delimiter::Byte(byte)),
        };
        for Numbers { decimals, values } in &mut self.numbers {
            Decimal::convert(self.text, &decimals[..self.rows], values);
        }
        end
    }

    /// Adds the rows to their curves. An error comes with the place of its row in the text.
    pub(super) fn add_to(&self, grouper: &mut Grouper) -> Result<(), (crate::IoError, usize)> {
        for (run, &(first, place)) in self.runs.iter().enumerate() {
            let rows = first..self.runs.get(run + 1).map_or(self.rows, |next| next.0);
            let name = |column: usize| match self.roles[column] {
                Role::Text(at) | Role::First(at) => self.run_names[run * self.names.len() + usize::from(at)],
                _ => b"",
            };
            let numbers = |column: usize| match self.roles[column] {
                Role::Number(at) => Some(&self.numbers[usize::from(at)].values[rows.clone()]),
                _ => None,
            };
            grouper.add(rows.len(), name, numbers).map_err(|error| (error, place))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn scan(&mut self, mut at: usize, delimiter: Delimiter) -> usize {
        let leading_names = self.roles.iter().take_while(|role| matches!(role, Role::Text(_))).count();
        let (mut row, mut opening) = (0, None::<Opening>);
        while row < BLOCK_ROWS {
            let mut is_new = row == 0;
            let same = opening.filter(|opening| opening.is_at(self.text, at));
            let (start, roles) =
                same.map_or((at, self.roles), |same| (at + same.length, &self.roles[leading_names..]));
            let Some(end) = self.scan_cells(start, roles, delimiter, row, &mut is_new) else { break };
            if is_new {
                self.runs.push((row, at));
                self.run_names.extend(&self.names);
                opening = Opening::new(&self.text[at..], delimiter, leading_names);
            }
            (at, row) = (end, row + 1);
        }
        self.rows = row;
        at
    }

    /// Where the rest of a row ends, if it is plain. It sets `is_new` if a name is not that of the row before.
    #[inline(always)]
    fn scan_cells(
        &mut self,
        mut at: usize,
        roles: &[Role],
        delimiter: Delimiter,
        row: usize,
        is_new: &mut bool,
    ) -> Option<usize> {
        let (text, numbers, names) = (self.text, &mut self.numbers[..], &mut self.names[..]);
        let mut roles = roles.iter();
        let mut role = roles.next()?;
        loop {
            while delimiter == Delimiter::Blanks && delimiter.is(*text.get(at)?) {
                at += 1;
            }
            match *role {
                Role::Number(place) => {
                    let Numbers { decimals, values } = numbers.get_mut(usize::from(place))?;
                    match decimals[row].find(text, at) {
                        Some(end) => at = end,
                        None => {
                            (decimals[row], (values[row], at)) = (Decimal::default(), any_number(text, at)?)
                        }
                    }
                }
                Role::Text(place) => {
                    let name = names.get_mut(usize::from(place))?;
                    if !is_cell(text.get(at..)?, name, delimiter) {
                        let cell = bare_cell(&text[at..], delimiter)?;
                        *is_new |= cell != *name;
                        *name = cell;
                    }
                    at += name.len();
                }
                Role::First(place) => {
                    let (name, cell) =
                        (names.get_mut(usize::from(place))?, bare_cell(text.get(at..)?, delimiter)?);
                    *is_new |= may_be_missing(name) && cell != *name;
                    (*name, at) = (cell, at + cell.len());
                }
                Role::Unused => at += bare_cell(text.get(at..)?, delimiter)?.len(),
            }
            let Some(next) = roles.next() else { break };
            delimiter.is(*text.get(at)?).then_some(())?;
            (role, at) = (next, at + 1);
        }
        while *text.get(at)? != b'\n' {
            matches!(text[at], b' ' | b'\r').then_some(())?;
            at += 1;
        }
        Some(at + 1)
    }
}

/// The names with which a row opens, and their delimiters. The next row mostly opens alike.
#[derive(Clone, Copy)]
struct Opening {
    bytes: u8x32,
    length: usize,
}

impl Opening {
    /// That of the plain row at the start of `text`, if it is short.
    #[inline(always)]
    fn new(text: &[u8], delimiter: Delimiter, names: usize) -> Option<Self> {
        let (Delimiter::Byte(byte), Some(bytes), 1..) = (delimiter, span(text), names) else { return None };
        let ends = (1..names)
            .fold(bytes.simd_eq(u8x32::splat(byte)).to_bitmask(), |ends, _| ends & ends.wrapping_sub(1));
        (ends != 0).then(|| Self { bytes, length: ends.trailing_zeros() as usize + 1 })
    }

    #[inline(always)]
    fn is_at(&self, text: &[u8], at: usize) -> bool {
        let same = text.get(at..).and_then(span).map_or(0, |bytes| bytes.simd_eq(self.bytes).to_bitmask());
        same.trailing_ones() as usize >= self.length
    }
}

/// Whether the first cell of `text` is `name`, and another follows. For short names this is quicker than `memcmp`.
#[inline(always)]
fn is_cell(text: &[u8], name: &[u8], delimiter: Delimiter) -> bool {
    if !text.get(name.len()).is_some_and(|&byte| delimiter.is(byte)) {
        return false;
    }
    let text = &text[..name.len()];
    match (text.last_chunk::<8>(), name.last_chunk::<8>()) {
        (Some(a), Some(b)) => {
            a == b && text.as_chunks::<8>().0.iter().zip(name.as_chunks::<8>().0).all(|(a, b)| a == b)
        }
        _ => text.iter().zip(name).all(|(a, b)| a == b),
    }
}

/// The first cell of `text`, unless it is quoted, padded or could start a comment.
#[inline(always)]
fn bare_cell(text: &[u8], delimiter: Delimiter) -> Option<&[u8]> {
    let ends = match delimiter {
        Delimiter::Byte(byte) => [byte, byte, b'\n', b'\r'],
        Delimiter::Blanks => *b" \t\n\r",
    };
    let near = span(text).map_or(0, |bytes| {
        let [a, b, c, d] = ends.map(|end| bytes.simd_eq(u8x32::splat(end)));
        (a | b | c | d).to_bitmask()
    });
    let length = match near {
        0 => text.iter().position(|byte| ends.contains(byte))?,
        _ => near.trailing_zeros() as usize,
    };
    let is_bare = |byte: &u8| byte.is_ascii_graphic() && !b"\"#\\".contains(byte);
    let cell = &text[..length];
    match (cell.first(), cell.last()) {
        (Some(first), Some(last)) => (is_bare(first) && is_bare(last)).then_some(cell),
        _ => (delimiter != Delimiter::Blanks).then_some(cell),
    }
}

/// Whether a cell could mark that there is no value, as `nan`, `--` and `-999` do, so that the next may be the first.
#[inline(always)]
fn may_be_missing(cell: &[u8]) -> bool {
    !cell.last().is_some_and(u8::is_ascii_digit) || cell.starts_with(b"-99")
}
