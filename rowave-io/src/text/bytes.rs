//! From a file's bytes to plain 8-bit text with line feeds.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

pub(crate) type Stream = Box<dyn Read + Send>;

/// The first bytes of `stream`, which still yields them afterwards.
pub(crate) fn peek(stream: &mut Stream) -> io::Result<Vec<u8>> {
    const LENGTH: usize = 4096;
    let mut start = Vec::with_capacity(LENGTH);
    stream.take(LENGTH as u64).read_to_end(&mut start)?;
    let rest = std::mem::replace(stream, Box::new(io::empty()));
    *stream = Box::new(Cursor::new(start.clone()).chain(rest));
    Ok(start)
}

/// Undoes gzip, if the stream has its signature.
pub(crate) fn decompress(mut stream: Stream) -> io::Result<Stream> {
    Ok(if peek(&mut stream)?.starts_with(&[0x1f, 0x8b]) {
        Box::new(MultiGzDecoder::new(stream))
    } else {
        stream
    })
}

/// Drops a byte-order mark, turns UTF-16 into UTF-8, and turns line ends of a lone CR into line feeds.
/// A legacy code page that is not named passes through, since digits and delimiters are ASCII in all of them.
pub(crate) fn decode(mut stream: Stream, code_page: Option<&str>) -> io::Result<Stream> {
    let named = |label: &str| {
        let unknown =
            format!("there is no encoding `{label}`; use a name such as windows-1251, gbk or shift_jis");
        Encoding::for_label(label.as_bytes()).ok_or(io::Error::new(io::ErrorKind::InvalidInput, unknown))
    };
    let encoding = match peek(&mut stream)?[..] {
        [0xef, 0xbb, 0xbf, ..] => stream.read_exact(&mut [0; 3]).map(|()| None)?,
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => code_page.map(named).transpose()?,
    };
    if encoding.is_some() {
        stream = Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).strip_bom(true).build(stream));
    }
    let start = peek(&mut stream)?;
    let has_lone_returns =
        !start.contains(&b'\n') && start.split_last().is_some_and(|(_, rest)| rest.contains(&b'\r'));
    Ok(if has_lone_returns { Box::new(ReturnsAsLineFeeds(stream)) } else { stream })
}

struct ReturnsAsLineFeeds(Stream);

impl Read for ReturnsAsLineFeeds {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        buffer[..length].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(length)
    }
}
