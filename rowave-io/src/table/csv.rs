//! Tables as CSV.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{AtomicFile, Cell, Format, Schema, Sink};
use crate::IoError;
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

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream().flush()
    }
}

pub(super) struct CsvSink(csv::Writer<Target>);

fn cause(error: csv::Error) -> IoError {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        other => IoError::cause(format!("{other:?}")),
    }
}

impl CsvSink {
    pub(super) fn new(target: Target, schema: &Schema) -> Result<Self> {
        // A row that starts with `#` is quoted, so that no reader takes it for a comment.
        let mut writer =
            csv::WriterBuilder::new().buffer_capacity(64 << 10).comment(Some(b'#')).from_writer(target);
        writer.write_record(schema.columns.iter().map(|(name, _)| name)).map_err(cause)?;
        Ok(Self(writer))
    }
}

impl Sink for CsvSink {
    fn write_row(&mut self, cells: &[Cell]) -> Result<()> {
        for cell in cells {
            match *cell {
                Cell::Text(text) if is_formula(text) => self.0.write_field(format!("'{text}")),
                Cell::Text(text) => self.0.write_field(text),
                Cell::Float(number) if !number.is_nan() => {
                    self.0.write_field(zmij::Buffer::new().format(number))
                }
                Cell::Integer(number) => self.0.write_field(number.to_string()),
                Cell::Boolean(truth) => self.0.write_field(if truth { "true" } else { "false" }),
                Cell::Float(_) | Cell::Null => self.0.write_field(""),
            }
            .map_err(cause)?;
        }
        self.0.write_record(None::<&[u8]>).map_err(cause)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        match self.0.into_inner().map_err(|error| error.into_error())? {
            Target::Stdout(_) => Ok(()),
            Target::Plain(file) => file.commit(),
            Target::Gzip(encoder) => encoder.finish()?.commit(),
        }
    }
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
