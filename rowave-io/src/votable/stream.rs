//! The rows of BINARY and BINARY2, which stand in the document as base64.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::document::Document;
use super::field::Field;
use crate::error::{IoError, Result, refuse};
use crate::limits::MAX_ROW_BYTES;
use crate::record::Record;

/// Decodes as much at a time as is asked for.
#[derive(Default)]
pub(super) struct BinaryRows {
    /// As in BINARY2, each row opens with a bit for each cell that is null.
    pub has_null_flags: bool,
    text: Vec<u8>,
    bytes: Vec<u8>,
    taken: usize,
    has_ended: bool,
}

impl BinaryRows {
    pub(super) fn new(has_null_flags: bool) -> Self {
        Self { has_null_flags, ..Self::default() }
    }

    /// Whether `count` more bytes are there.
    fn fill(&mut self, document: &mut Document, count: usize) -> Result<bool> {
        while self.bytes.len() - self.taken < count && !self.has_ended {
            self.bytes.drain(..std::mem::take(&mut self.taken));
            self.has_ended = !document.raw_text(&mut self.text)?;
            let length = if self.has_ended { self.text.len() } else { self.text.len() / 4 * 4 };
            // A writer may pad each of its lines.
            for run in self.text[..length].split(|&byte| byte == b'=') {
                let damaged = |_| IoError::cause("its stream is no base64");
                STANDARD_NO_PAD.decode_vec(run, &mut self.bytes).map_err(damaged)?;
            }
            self.text.drain(..length);
        }
        Ok(self.bytes.len() - self.taken >= count)
    }

    fn take(&mut self, document: &mut Document, count: u64, row_bytes: &mut u64) -> Result<&[u8]> {
        *row_bytes = row_bytes.saturating_add(count);
        if *row_bytes > MAX_ROW_BYTES {
            refuse!("a row takes over {MAX_ROW_BYTES} bytes, the limit");
        }
        if !self.fill(document, count as usize)? {
            refuse!("its stream ends within a row; it may be truncated");
        }
        self.taken += count as usize;
        Ok(&self.bytes[self.taken - count as usize..self.taken])
    }

    /// Reads the cells of the `used` columns into `record`, and returns the row's bytes, or `None` at the end.
    pub(super) fn next_row(
        &mut self,
        document: &mut Document,
        fields: &[Field],
        used: &[usize],
        record: &mut Record,
    ) -> Result<Option<usize>> {
        if !self.fill(document, 1)? {
            return Ok(None);
        }
        let (mut row_bytes, flags) = (0, if self.has_null_flags { fields.len().div_ceil(8) } else { 0 });
        let nulls = self.take(document, flags as u64, &mut row_bytes)?.to_vec();
        for (index, field) in fields.iter().enumerate() {
            let steps = match field.varies {
                true => self
                    .take(document, 4, &mut row_bytes)?
                    .iter()
                    .fold(0, |value, &byte| value << 8 | u64::from(byte)),
                false => 1,
            };
            let cell = self.take(
                document,
                field.decoder.element.bytes(field.count.saturating_mul(steps)),
                &mut row_bytes,
            )?;
            let is_null = nulls.get(index / 8).is_some_and(|byte| byte & (0x80 >> (index % 8)) != 0);
            match used.binary_search(&index) {
                Ok(_) if is_null && field.header.nest.is_none() => record.push_text(index, b"")?,
                Ok(_) if !is_null => field.decoder.decode(cell, index, record)?,
                _ => (),
            }
        }
        if row_bytes == 0 {
            refuse!("its rows have no bytes");
        }
        Ok(Some(row_bytes as usize))
    }
}
