//! Tables as CSV.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use rayon::prelude::*;

use super::{AtomicFile, Cell, Format, RowBlock, Schema, Sink};
use crate::error::Result;

pub(super) enum Target {
    Stdout(io::Stdout),
    Plain(AtomicFile),
    Gzip(Box<GzEncoder<AtomicFile>>),
}

impl Target {
    pub(super) fn new(file: Option<AtomicFile>, format: Format) -> Self {
        match file {
            None => Self::Stdout(io::stdout()),
            Some(file) if format == Format::CsvGzip => {
                Self::Gzip(Box::new(GzEncoder::new(file, Compression::fast())))
            }
            Some(file) => Self::Plain(file),
        }
    }

    fn stream(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(out) => out,
            Self::Plain(out) => out,
            Self::Gzip(out) => out,
        }
    }
}

pub(super) struct CsvSink {
    target: Target,
    columns: usize,
    /// The rows that have not been written yet.
    text: Vec<u8>,
}

impl CsvSink {
    pub(super) fn new(target: Target, schema: &Schema) -> Self {
        let mut text = Vec::new();
        add_row(&mut text, schema.columns.iter().map(|(name, _)| Cell::Text(name)));
        Self { target, columns: schema.columns.len(), text }
    }

    fn drain(&mut self) -> Result<()> {
        self.target.stream().write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }
}

fn add_row<'a>(out: &mut Vec<u8>, cells: impl Iterator<Item = Cell<'a>>) {
    let start = out.len();
    for cell in cells {
        match cell {
            Cell::Text(text) => add_text(out, text),
            Cell::Float(number) if !number.is_nan() => {
                out.extend(zmij::Buffer::new().format(number).as_bytes())
            }
            Cell::Integer(number) => out.extend(itoa::Buffer::new().format(number).as_bytes()),
            Cell::Boolean(truth) => out.extend(if truth { &b"true"[..] } else { b"false" }),
            Cell::Float(_) | Cell::Null => (),
        }
        out.push(b',');
    }
    out.truncate(out.len().saturating_sub(1).max(start));
    // A reader would skip an empty line.
    out.extend(if out.len() == start { &b"\"\"\n"[..] } else { b"\n" });
}

fn add_text(out: &mut Vec<u8>, text: &str) {
    // With a `#` it is quoted too, so that no reader takes it for a comment.
    let quote = text.bytes().any(|c| matches!(c, b',' | b'"' | b'\n' | b'\r' | b'#')).then_some(b'"');
    out.extend(quote);
    out.extend(is_formula(text).then_some(b'\''));
    match quote {
        Some(_) => out.extend(text.replace('"', "\"\"").as_bytes()),
        None => out.extend(text.as_bytes()),
    }
    out.extend(quote);
}

impl Sink for CsvSink {
    fn write_row(&mut self, cells: &[Cell]) -> Result<()> {
        add_row(&mut self.text, cells.iter().copied());
        if self.text.len() < 64 << 10 { Ok(()) } else { self.drain() }
    }

    fn write_blocks(&mut self, blocks: &[&dyn RowBlock]) -> Result<()> {
        const STRETCH: usize = 2048;
        let columns = self.columns;
        let text = |(block, start): (&dyn RowBlock, usize)| {
            let rows = start..block.rows().min(start + STRETCH);
            let (mut out, mut is_filled) = (Vec::new(), vec![true; columns * rows.len()]);
            for (column, filled) in (0..columns).filter_map(|column| Some((column, block.filled(column)?))) {
                let own = &mut is_filled[column * rows.len()..][..rows.len()];
                own.fill(false);
                let filled = &filled[filled.partition_point(|&row| row < start)..];
                filled.iter().take_while(|row| rows.contains(row)).for_each(|row| own[row - start] = true);
            }
            for row in rows.clone() {
                let is_filled = |column: usize| is_filled[column * rows.len() + row - start];
                let cell = |column| if is_filled(column) { block.cell(row, column) } else { Cell::Null };
                add_row(&mut out, (0..columns).map(cell));
            }
            out
        };
        let stretches = blocks
            .iter()
            .flat_map(|&block| (0..block.rows()).step_by(STRETCH).map(move |start| (block, start)));
        let texts: Vec<Vec<u8>> = stretches.collect::<Vec<_>>().into_par_iter().map(text).collect();
        self.drain()?;
        texts.iter().try_for_each(|text| Ok(self.target.stream().write_all(text)?))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.drain()?;
        match self.target {
            Target::Stdout(mut out) => Ok(out.flush()?),
            Target::Plain(file) => file.commit(),
            Target::Gzip(encoder) => encoder.finish()?.commit(),
        }
    }
}

/// `text` without the `'` that CSV output puts before what a spreadsheet could run. Compare names by it where either
/// may have been through such a file.
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(text)
}

/// Whether a spreadsheet could run `text`. A sign followed by digits and separators alone cannot name a
/// function or a cell, so ids such as `-12.5` and `+41-007` are left as they are.
fn is_formula(text: &str) -> bool {
    let is_harmless = |text: &str| text.bytes().all(|c| c.is_ascii_digit() || b"+-._: ".contains(&c));
    let start = text.trim_start();
    text.starts_with(['\t', '\r'])
        || start.starts_with(['=', '@'])
        || (start.starts_with(['+', '-'])
            && !is_harmless(start)
            && !start.parse::<f64>().is_ok_and(f64::is_finite))
}
