//! Opens one input, whatever its format, as a sequence of chunks that can be parsed in parallel.

use std::fs::File;
use std::io::Seek;
use std::sync::Arc;

use crate::error::{Kind, Result, refuse};
use crate::inputs::Input;
use crate::layout::{Layout, Partition};
use crate::raw::{Parsed, RawCurve};
use crate::text::TextSource;
use crate::text::bytes::{Stream, decode, decompress, peek};
use crate::votable::VoTableSource;
use crate::{IoError, ReadOptions};

pub(crate) const FURTHER_TABLES: &str =
    "there are several tables of light curves, and only the first was read";

/// Rows that have been read but not yet parsed.
pub(crate) struct Chunk {
    /// About how much memory it stands for.
    pub bytes: usize,
    parse: Box<dyn FnOnce() -> Result<Parsed> + Send>,
}

impl Chunk {
    pub(crate) fn new(bytes: usize, parse: impl FnOnce() -> Result<Parsed> + Send + 'static) -> Self {
        Self { bytes, parse: Box::new(parse) }
    }

    #[cfg(feature = "fits")]
    pub(crate) fn warning(text: &'static str) -> Self {
        Self::new(0, || Ok(Parsed { warnings: vec![text.into()], ..Parsed::default() }))
    }

    pub(crate) fn parse(self) -> Result<Parsed> {
        (self.parse)()
    }
}

/// An open file of one format. Where chunks end must not depend on the number of threads.
pub(crate) trait Source: Send {
    /// `None` for a file with nothing in it.
    fn layout(&self) -> Option<&Layout>;

    fn next_chunk(&mut self) -> Result<Option<Chunk>>;

    /// About how many bytes it has read, if it does not stream its file.
    fn position(&self) -> Option<u64> {
        None
    }

    /// The next chunks as a source of their own, which another thread can read, if the format allows that here.
    fn next_section(&mut self) -> Option<Box<dyn Source>> {
        None
    }
}

/// Recognises the format by the first bytes, whatever the file's name.
fn open_source(input: &Input, file: Stream, options: &ReadOptions) -> Result<Box<dyn Source>> {
    let mut stream = decompress(file)?;
    let start = peek(&mut stream)?;
    if start.starts_with(b"PAR1") {
        #[cfg(not(feature = "parquet"))]
        refuse!("it is Parquet, and this build lacks the `parquet` feature");
        #[cfg(feature = "parquet")]
        return Ok(Box::new(crate::parquet_file::ParquetSource::open(
            seekable(input, stream)?,
            &input.id,
            options,
        )?));
    }
    if start.starts_with(b"SIMPLE  =") {
        #[cfg(not(feature = "fits"))]
        refuse!("it is FITS, and this build lacks the `fits` feature");
        #[cfg(feature = "fits")]
        return Ok(Box::new(crate::fits::FitsSource::open(stream, &input.id, options)?));
    }
    for (signature, name) in [
        (&b"PK\x03\x04"[..], "a zip archive or a spreadsheet"),
        (b"BZh9", "bzip2"),
        (b"\xfd7zXZ", "xz"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
    ] {
        if start.starts_with(signature) {
            refuse!("it is {name}, which is not read. Unpack it, or save it as CSV.");
        }
    }
    let mut stream = decode(stream, options.encoding.as_deref())?;
    let start = peek(&mut stream)?;
    let lower = start.trim_ascii_start().to_ascii_lowercase();
    if !["<?xml", "<votable", "<!", "<html"].iter().any(|opening| lower.starts_with(opening.as_bytes())) {
        Ok(Box::new(TextSource::open(stream, &input.id, options)?))
    } else if memchr::memmem::find(&lower, b"votable").is_some() {
        Ok(Box::new(VoTableSource::open(stream, &start, &input.id, options)?))
    } else {
        Err(IoError::cause("it is XML or HTML, but no VOTable").of_kind(Kind::NotATable))
    }
}

/// The file itself, or a copy of its `content` if it is compressed.
#[cfg(feature = "parquet")]
fn seekable(input: &Input, mut content: Stream) -> std::io::Result<File> {
    let (mut file, mut signature) = (input.open()?, [0; 4]);
    std::io::Read::read_exact(&mut file, &mut signature)?;
    if &signature != b"PAR1" {
        file = tempfile::tempfile()?;
        std::io::copy(&mut content, &mut file)?;
    }
    Ok(file)
}

pub(crate) struct Reader {
    source: Box<dyn Source>,
    /// The file that it streams, whose cursor tells how far it has come.
    file: Option<Arc<File>>,
    partition: Partition,
    /// A file without ids is one object even if it has no rows. This is that object, until it is handed out.
    fallback: Option<RawCurve>,
}

impl Reader {
    pub(crate) fn open(input: &Input, options: &ReadOptions) -> Result<Self> {
        #[cfg(feature = "parquet")]
        if let Some(table) = &input.table {
            let source = crate::memory::MemorySource::open(table, &input.id, options)?;
            return Ok(Self::new(input, Box::new(source), None));
        }
        let file = Arc::new(input.open()?);
        Ok(Self::new(input, open_source(input, Box::new(file.clone()), options)?, Some(file)))
    }

    fn new(input: &Input, source: Box<dyn Source>, file: Option<Arc<File>>) -> Self {
        let fallback = match source.layout() {
            Some(layout) if layout.id.is_empty() => {
                Some(RawCurve { kind: layout.kind, ..RawCurve::empty(input.id.clone()) })
            }
            Some(_) => None,
            None => Some(RawCurve::empty(input.id.clone())),
        };
        Self { source, file, partition: input.partition.clone(), fallback }
    }

    /// The columns that were chosen.
    pub(crate) fn describe(&self) -> Option<String> {
        self.source.layout().map(Layout::describe)
    }

    pub(crate) fn position(&self) -> u64 {
        self.source.position().or_else(|| self.file.as_deref()?.stream_position().ok()).unwrap_or(0)
    }

    /// See [`Source::next_section`].
    pub(crate) fn next_section(&mut self) -> Option<Self> {
        let source = self.source.next_section()?;
        self.fallback = None;
        Some(Self { source, file: None, partition: self.partition.clone(), fallback: None })
    }

    pub(crate) fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let (chunk, fallback) = (self.source.next_chunk()?, self.fallback.take());
        let alone = |curve| Chunk::new(0, || Ok(Parsed { curves: vec![curve], ..Parsed::default() }));
        let Some(chunk) = chunk.or(fallback.map(alone)) else { return Ok(None) };

        // What holds for the whole file is added to each chunk.
        let (partition, warnings) =
            (self.partition.clone(), self.source.layout().map(|layout| layout.warnings.clone()));
        Ok(Some(Chunk::new(chunk.bytes, move || {
            let mut parsed = chunk.parse()?;
            parsed.warnings.extend(warnings.into_iter().flatten());
            for curve in &mut parsed.curves {
                for (own, given) in [(&mut curve.band, &partition.band), (&mut curve.field, &partition.field)]
                {
                    own.push_str(given.as_deref().filter(|_| own.is_empty()).unwrap_or_default());
                }
            }
            Ok(parsed)
        })))
    }
}
