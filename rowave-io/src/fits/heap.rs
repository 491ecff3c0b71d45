//! Tables with arrays of variable length, which lie behind all rows.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use super::cards::Cards;
use super::table::{Batch, Table};
use crate::error::{Result, refuse};
use crate::limits::MAX_ROW_BYTES;
use crate::text::bytes::Stream;

/// A copy of a table's rows and heap, since a stream cannot be read in two places.
pub(super) struct Heap {
    copy: BufReader<File>,
    /// Where the next row is, and where the heap starts and ends.
    row: u64,
    start: u64,
    end: u64,
}

impl Heap {
    /// Takes the table's data from `stream`.
    pub(super) fn copy(stream: &mut Stream, cards: &Cards) -> Result<Self> {
        let rows = cards.count("NAXIS1", None)?.saturating_mul(cards.count("NAXIS2", None)?);
        let (mut copy, end) = (tempfile::tempfile()?, rows.saturating_add(cards.count("PCOUNT", Some(0))?));
        if io::copy(&mut stream.take(cards.data_bytes()?), &mut copy)? < end {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        Ok(Self { copy: BufReader::new(copy), row: 0, start: cards.count("THEAP", Some(rows))?, end })
    }

    /// Up to `rows` rows with their arrays, and no more once they take `bytes`.
    pub(super) fn batch(&mut self, table: &Table, rows: u64, bytes: u64) -> Result<Batch> {
        let (mut batch, columns, row_bytes) = (Batch::default(), table.in_heap(), table.shape.row_bytes);
        self.read(self.row, rows * row_bytes as u64, &mut batch.rows)?;
        let mut taken = 0;
        for row in batch.rows.chunks_exact(row_bytes) {
            let before = batch.arrays.len() as u64;
            for column in &columns {
                let ((start, length), name) = (column.array(row), &column.header.name);
                if length > 0 && self.start.saturating_add(start).saturating_add(length) > self.end {
                    refuse!("an array of the column `{name}` lies outside the heap");
                }
                if batch.arrays.len() as u64 - before + length > MAX_ROW_BYTES {
                    refuse!("a row's arrays take over {MAX_ROW_BYTES} bytes, the limit");
                }
                if length > 0 {
                    self.read(self.start + start, length, &mut batch.arrays)?;
                }
            }
            taken += row_bytes;
            if batch.arrays.len() as u64 >= bytes {
                break;
            }
        }
        batch.rows.truncate(taken);
        self.row += taken as u64;
        Ok(batch)
    }

    fn read(&mut self, start: u64, length: u64, onto: &mut Vec<u8>) -> io::Result<()> {
        self.copy.seek(SeekFrom::Start(start))?;
        self.copy.by_ref().take(length).read_to_end(onto).map(drop)
    }
}
