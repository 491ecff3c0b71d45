//! XML, read piece by piece.

use std::io::{BufRead, BufReader, Read, Take};

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use crate::error::{IoError, Result, excerpt, refuse};
use crate::limits::{MAX_DEPTH, MAX_LINE};
use crate::text::bytes::Stream;

/// The elements and text of a document, within the limits on length and depth.
pub(super) struct Document {
    reader: quick_xml::Reader<Take<BufReader<Stream>>>,
    buffer: Vec<u8>,
    depth: usize,
    pub line: u64,
}

pub(super) enum Item<'a> {
    Open(BytesStart<'a>),
    Close(quick_xml::events::BytesEnd<'a>),
    Text(std::borrow::Cow<'a, str>),
    Other,
    End,
}

impl Document {
    /// `start` is the beginning of `stream`.
    pub(super) fn new(mut stream: Stream, start: &[u8]) -> Self {
        if let encoding @ Some(_) = declared_encoding(start) {
            stream = Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(stream));
        }
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(stream).take(0));
        reader.config_mut().expand_empty_elements = true;
        Self { reader, buffer: Vec::new(), depth: 0, line: 1 }
    }

    /// Takes some more of the text before the next tag, however long that is. Returns false at its end.
    pub(super) fn raw_text(&mut self, onto: &mut Vec<u8>) -> Result<bool> {
        let input = self.reader.get_mut().get_mut();
        let text = input.fill_buf()?;
        let length = memchr::memchr(b'<', text).unwrap_or(text.len());
        self.line += memchr::memchr_iter(b'\n', &text[..length]).count() as u64;
        onto.extend(text[..length].iter().filter(|byte| !byte.is_ascii_whitespace()));
        input.consume(length);
        Ok(length > 0)
    }

    pub(super) fn next(&mut self) -> Result<Item<'_>> {
        self.line += memchr::memchr_iter(b'\n', &self.buffer).count() as u64;
        self.buffer.clear();
        self.reader.get_mut().set_limit(MAX_LINE as u64);
        let event = self.reader.read_event_into(&mut self.buffer);
        if self.reader.get_ref().limit() == 0 {
            refuse!("an XML element is longer than {MAX_LINE} bytes, the limit");
        }
        Ok(match event.map_err(IoError::cause)? {
            Event::Start(_) if self.depth >= MAX_DEPTH => {
                refuse!("the XML is nested more than {MAX_DEPTH} deep, the limit")
            }
            Event::Start(start) => {
                self.depth += 1;
                Item::Open(start)
            }
            Event::End(end) => {
                self.depth = self.depth.saturating_sub(1);
                Item::Close(end)
            }
            Event::Text(text) => Item::Text(text.into_inner()),
            Event::CData(text) => Item::Text(text.into_inner()),
            Event::GeneralRef(name) => {
                match (name.resolve_char_ref().map_err(IoError::cause)?, resolve_predefined_entity(&name)) {
                    (Some(character), _) => Item::Text(character.to_string().into()),
                    (_, Some(text)) => Item::Text(text.into()),
                    _ => refuse!("the XML entity `{}` is unknown", excerpt(name.as_bytes())),
                }
            }
            Event::Eof if self.depth > 0 => refuse!("the file ends too early; it may be truncated"),
            Event::Eof => Item::End,
            _ => Item::Other,
        })
    }
}

/// The legacy encoding that a document declares. UTF-16 has been dealt with by then.
fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = &start[..memchr::memchr(b'>', start)?];
    let label = declaration[memchr::memmem::find(declaration, b"encoding")?..]
        .split(|byte| b"\"'".contains(byte))
        .nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.is_single_byte())
}
