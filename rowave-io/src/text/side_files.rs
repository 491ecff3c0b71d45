//! The small text files that go with light curves: labels, and basis matrices.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::bytes::{decode, decompress};
use super::cells::{Cells, DELIMITERS, Delimiter, comment};
use crate::error::{Result, excerpt, refuse};
use crate::number::number;
use crate::{IoError, grouper};

/// These files are read whole.
const MAX_BYTES: u64 = 1 << 30;

fn read_text(path: &Path) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    decode(decompress(Box::new(File::open(path)?))?, None)?.take(MAX_BYTES).read_to_end(&mut text)?;
    if text.len() as u64 == MAX_BYTES {
        refuse!("it is larger than {MAX_BYTES} bytes, the limit");
    }
    text.push(b'\n');
    Ok(text)
}

/// The rows that are not empty, each with its line number.
fn rows(mut text: &[u8], delimiter: Delimiter) -> impl Iterator<Item = (u64, &[u8], Cells<'_>)> {
    let mut next_line = 1;
    let all = std::iter::from_fn(move || {
        let row = text
            .split_off(..delimiter.row_length(text).unwrap_or(text.len()))
            .filter(|row| !row.is_empty())?;
        let line = next_line;
        next_line += memchr::memchr_iter(b'\n', row).count() as u64;
        Some((line, row, delimiter.split(row)))
    });
    all.filter(|(_, _, cells)| cells.iter().any(|cell| !cell.is_empty()))
}

/// The first line of a text file, which may be gzipped, up to 64 KiB.
///
/// # Errors
/// If the file cannot be read.
pub fn read_header(path: impl AsRef<Path>) -> Result<String> {
    let read = || {
        let mut line = Vec::new();
        BufReader::new(decompress(Box::new(File::open(&path)?))?.take(64 << 10))
            .read_until(b'\n', &mut line)?;
        Ok(String::from_utf8_lossy(line.trim_ascii_end()).into())
    };
    read().map_err(|error| IoError::system(&path, error))
}

/// Reads the pairs of id and label from a text table with the columns `id` and `label` (or `class`).
///
/// # Errors
/// If it cannot be read, lacks those columns, or has a row without them.
pub fn read_labels(path: impl AsRef<Path>) -> Result<Vec<(String, String)>> {
    let cause = || IoError::invalid(path.as_ref(), "it needs a header with the columns `id` and `label`");
    read_pairs(&path, &["label", "class", "is_event", "event"])?.ok_or_else(cause)
}

/// Reads the pairs of id and class of such a table. There are none unless it has a column `class` beside `label`.
///
/// # Errors
/// If it cannot be read, or has a row without those columns.
pub fn read_classes(path: impl AsRef<Path>) -> Result<Vec<(String, String)>> {
    Ok(read_pairs(&path, &["label", "is_event", "event"])?
        .and(read_pairs(&path, &["class"])?)
        .unwrap_or_default())
}

/// `None` if no header has an id and one of `columns`.
fn read_pairs(path: impl AsRef<Path>, columns: &[&str]) -> Result<Option<Vec<(String, String)>>> {
    let read = || {
        let text = read_text(path.as_ref())?;
        let find = |cells: &Cells, names: &[&str]| {
            let is_named =
                |cell: &[u8], name: &str| comment(cell).unwrap_or(cell).eq_ignore_ascii_case(name.as_bytes());
            names.iter().find_map(|name| cells.iter().position(|cell| is_named(cell, name)))
        };
        let header = DELIMITERS.into_iter().find_map(|delimiter| {
            rows(&text, delimiter).take(50).find_map(|(line, _, cells)| {
                let id = find(&cells, &["id", "object_id", "objectid", "oid", "name"])?;
                Some((delimiter, line, id, find(&cells, columns)?))
            })
        });
        let Some((delimiter, header_line, id, label)) = header else {
            return Ok(None);
        };
        let is_note = |row: &[u8], cells: &Cells| {
            comment(row).is_some() && (cells.len() <= id.max(label) || row.starts_with(b"# "))
        };
        let pair = |(line, _, cells): (u64, &[u8], Cells)| match (cells.get(id), cells.get(label)) {
            (Some(id), Some(label)) => Ok((
                grouper::decode(id, &mut Vec::new()),
                grouper::decode(label.trim_ascii(), &mut Vec::new()),
            )),
            _ => Err(IoError::cause("the row has no id or no label").at_line(line)),
        };
        rows(&text, delimiter)
            .filter(|(line, row, cells)| *line > header_line && !is_note(row, cells))
            .map(pair)
            .collect::<Result<_>>()
            .map(Some)
    };
    read().map_err(|error: IoError| error.in_file(&path))
}

/// Reads a matrix of numbers without a header. Returns its number of columns, and its rows one after another.
///
/// # Errors
/// If it cannot be read, its rows differ in length, or a cell is no finite number.
pub fn read_matrix(path: impl AsRef<Path>) -> Result<(usize, Vec<f64>)> {
    let read = || {
        let text = read_text(path.as_ref())?;
        let data = |delimiter| rows(&text, delimiter).filter(|(_, row, _)| comment(row).is_none());
        let shape = |delimiter| {
            let (_, _, cells) = data(delimiter).next()?;
            let mark = if delimiter == Delimiter::Byte(b',') || !text.contains(&b',') || text.contains(&b'.')
            {
                b'.'
            } else {
                b','
            };
            (cells.len() > 1 && number(&cells[0], mark).is_some()).then_some((delimiter, cells.len(), mark))
        };
        let Some((delimiter, width, mark)) = DELIMITERS.into_iter().rev().find_map(shape) else {
            refuse!("it does not start with a row of numbers");
        };
        let mut numbers = Vec::new();
        for (line, _, cells) in data(delimiter) {
            let fail = |cause: String| IoError::cause(cause).at_line(line);
            if cells.len() != width {
                return Err(fail(format!("the row has {} numbers, and the first has {width}", cells.len())));
            }
            for cell in cells {
                let finite = number(&cell, mark).filter(|x| x.is_finite());
                numbers.push(
                    finite.ok_or_else(|| fail(format!("`{}` is not a finite number", excerpt(&cell))))?,
                );
            }
        }
        Ok((width, numbers))
    };
    read().map_err(|error: IoError| error.in_file(&path))
}
