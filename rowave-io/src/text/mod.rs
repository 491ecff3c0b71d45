//! Text tables of every kind: delimited, aligned, commented or bare.

pub(crate) mod bytes;
mod cells;
mod decimal;
mod headerless;
mod plain;
pub(crate) mod qdp;
mod rows;
mod side_files;
pub(crate) mod snana;
mod sniff;
mod units;

use std::io::Read;
use std::sync::Arc;

use memchr::{memchr, memchr_iter, memrchr};

use self::bytes::Stream;
use self::rows::Dialect;
pub use self::side_files::{read_classes, read_header, read_labels, read_matrix};
use self::sniff::{Sniffed, sniff};
use crate::IoError;
use crate::error::Result;
use crate::format::Format;
use crate::layout::{Context, Layout};
use crate::limits::{MAX_LINE, MAX_PREAMBLE};
use rowave_engine::Chunk;

/// How much is read at a time. It is below the limit on a line, so only a line that spans reads can exceed that.
const READ_SIZE: usize = 512 << 10;

/// Hands out whole rows, about [`READ_SIZE`] bytes at a time.
pub(crate) struct TextSource {
    stream: Stream,
    buffer: Vec<u8>,
    has_ended: bool,
    /// The number of the line with which the buffer starts.
    line: u64,
    dialect: Option<Arc<Dialect>>,
}

impl TextSource {
    pub(crate) fn open(stream: Stream, context: &Context) -> Result<Self> {
        let mut source = Self { stream, buffer: Vec::new(), has_ended: false, line: 1, dialect: None };
        loop {
            source.fill()?;
            if memchr(0, &source.buffer[..source.buffer.len().min(4096)]).is_some() {
                return Err(IoError::not_a_table("it is binary, and in no format that rowave reads"));
            }
            let whole_lines = memrchr(b'\n', &source.buffer).map_or(0, |last| last + 1);
            match sniff(&source.buffer[..whole_lines], source.has_ended, context)? {
                Sniffed::Table(dialect, start) => {
                    source.take(start);
                    source.dialect = Some(dialect.into());
                    return Ok(source);
                }
                Sniffed::Empty => return Ok(source),
                Sniffed::NeedsMore if source.buffer.len() > MAX_PREAMBLE => {
                    let cause = format!("no table starts within {MAX_PREAMBLE} bytes, the limit");
                    return Err(IoError::not_a_table(cause));
                }
                Sniffed::NeedsMore => source.check_unfinished(whole_lines)?,
            }
        }
    }

    /// Reads more. The last line gets a line feed if it has none.
    fn fill(&mut self) -> Result<()> {
        self.buffer.reserve(READ_SIZE + 1);
        let length = (&mut self.stream).take(READ_SIZE as u64).read_to_end(&mut self.buffer)?;
        self.has_ended = length < READ_SIZE;
        if self.has_ended && self.buffer.last().is_some_and(|&last| last != b'\n') {
            self.buffer.push(b'\n');
        }
        Ok(())
    }

    fn take(&mut self, length: usize) -> Vec<u8> {
        let rest = self.buffer.split_off(length);
        self.line += memchr_iter(b'\n', &self.buffer).count() as u64;
        std::mem::replace(&mut self.buffer, rest)
    }

    /// Refuses the row that starts at `start` and has not ended, once it is too long.
    fn check_unfinished(&self, start: usize) -> Result<()> {
        if self.buffer.len() - start <= MAX_LINE {
            return Ok(());
        }
        let line = self.line + memchr_iter(b'\n', &self.buffer[..start]).count() as u64;
        Err(IoError::cause(format!(
            "the row is longer than {MAX_LINE} bytes, the limit, or a quote never closes"
        ))
        .at_line(line))
    }

    fn whole_rows(&self, dialect: &Dialect) -> usize {
        if self.has_ended {
            return self.buffer.len();
        }
        if memchr(b'"', &self.buffer).is_none() {
            return memrchr(b'\n', &self.buffer).map_or(0, |last| last + 1);
        }
        let mut end = 0;
        while let Some(length) = dialect.delimiter.row_length(&self.buffer[end..]) {
            end += length;
        }
        end
    }
}

impl Format for TextSource {
    fn layout(&self) -> Option<&Layout> {
        self.dialect.as_ref().map(|dialect| &dialect.layout)
    }

    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let Some(dialect) = self.dialect.clone() else { return Ok(None) };
        loop {
            let (length, line) = (self.whole_rows(&dialect), self.line);
            if length > 0 {
                let text = self.take(length);
                return Ok(Some(Chunk::new(length, move || dialect.parse(&text, line))));
            }
            if self.has_ended {
                return Ok(None);
            }
            self.check_unfinished(0)?;
            self.fill()?;
        }
    }
}
