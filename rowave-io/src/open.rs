//! Opens a file as the format that it is.

use crate::error::{IoError, Result, refuse};
use crate::format::Format;
use crate::inputs::Input;
use crate::layout::Context;
use crate::text::TextSource;
use crate::text::bytes::{Stream, decode, decompress, peek};
use crate::text::{qdp, snana};
use crate::votable::VoTableSource;

/// Recognises the format by the first bytes, whatever the file's name.
#[cfg_attr(not(feature = "fits"), allow(unused_variables))]
pub(crate) fn open(input: &Input, file: Stream, context: &Context) -> Result<Box<dyn Format>> {
    let mut stream = decompress(file)?;
    let start = peek(&mut stream)?;
    if start.starts_with(b"PAR1") {
        #[cfg(not(feature = "parquet"))]
        refuse!("it is Parquet, and this build lacks the `parquet` feature");
        #[cfg(feature = "parquet")]
        return Ok(Box::new(crate::parquet_file::ParquetSource::open(seekable(input, stream)?, context)?));
    }
    if start.starts_with(b"SIMPLE  =") {
        #[cfg(not(feature = "fits"))]
        refuse!("it is FITS, and this build lacks the `fits` feature");
        #[cfg(feature = "fits")]
        return Ok(Box::new(crate::fits::FitsSource::open(stream, input.snana_head().as_deref(), context)?));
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
    let mut stream = decode(stream, context.options.encoding.as_deref())?;
    let start = peek(&mut stream)?;
    let lower = start.trim_ascii_start().to_ascii_lowercase();
    if !["<?xml", "<votable", "<!", "<html"].iter().any(|opening| lower.starts_with(opening.as_bytes())) {
        let stream = if snana::is_snana(&start) {
            Box::new(snana::AsTable::new(stream))
        } else if qdp::is_qdp(&start) {
            Box::new(qdp::AsTable::new(stream))
        } else {
            stream
        };
        Ok(Box::new(TextSource::open(stream, context)?))
    } else if memchr::memmem::find(&lower, b"votable").is_some() {
        Ok(Box::new(VoTableSource::open(stream, &start, context)?))
    } else {
        Err(IoError::not_a_table("it is XML or HTML, but no VOTable"))
    }
}

/// The file itself, or a copy of its `content` if it is compressed.
#[cfg(feature = "parquet")]
fn seekable(input: &Input, mut content: Stream) -> std::io::Result<std::fs::File> {
    let (mut file, mut signature) = (input.open()?, [0; 4]);
    std::io::Read::read_exact(&mut file, &mut signature)?;
    if &signature != b"PAR1" {
        file = tempfile::tempfile()?;
        std::io::copy(&mut content, &mut file)?;
    }
    Ok(file)
}
