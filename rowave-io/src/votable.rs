//! VOTables whose rows are written out as TABLEDATA.

use std::io::{BufReader, Read, Take};

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Result, excerpt, refuse};
use crate::format::{FURTHER_TABLES, Format};
use crate::grouper::Grouper;
use crate::layout::{Finder, Header, Layout};
use crate::limits::{MAX_COLUMNS, MAX_DEPTH, MAX_LINE};
use crate::text::bytes::Stream;
use crate::{IoError, ReadOptions};
use rowave_engine::Chunk;

const CHUNK_ROWS: usize = 10_000;

/// The elements and text of a document, within the limits on length and depth.
struct Document {
    reader: quick_xml::Reader<Take<BufReader<Stream>>>,
    buffer: Vec<u8>,
    depth: usize,
    line: u64,
}

enum Item<'a> {
    Open(BytesStart<'a>),
    Close(quick_xml::events::BytesEnd<'a>),
    Text(std::borrow::Cow<'a, str>),
    Other,
    End,
}

impl Document {
    fn next(&mut self) -> Result<Item<'_>> {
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

    /// Reads up to the rows of the next table of light curves, and returns its layout and each column's
    /// mark for a missing value. The inner error says why there is none.
    fn next_table(
        &mut self,
        file_id: &str,
        options: &ReadOptions,
    ) -> Result<Result<(Layout, Vec<Option<String>>)>> {
        let (mut headers, mut nulls, mut in_field, mut refusal) = (Vec::new(), Vec::new(), false, None);
        loop {
            let (start, is_end) = match self.next()? {
                Item::Open(start) => (start, false),
                Item::Close(end) if end.local_name().as_ref() == "TABLE" => {
                    (BytesStart::new("DATA-LESS"), true)
                }
                Item::Close(end) => {
                    in_field &= end.local_name().as_ref() != "FIELD";
                    continue;
                }
                Item::End => {
                    return Ok(Err(refusal.unwrap_or_else(|| IoError::cause("the VOTable has no table"))));
                }
                _ => continue,
            };
            let attribute = |name: &str| Some(start.try_get_attribute(name).ok()??.value.into_owned());
            match start.local_name().as_ref() {
                "TABLE" => (headers, nulls) = Default::default(),
                "FIELD" if headers.len() <= MAX_COLUMNS => {
                    let is_single_precision = attribute("datatype").is_some_and(|kind| kind == "float");
                    headers.push(Header {
                        is_single_precision,
                        ..Header::plain(attribute("name").or(attribute("ID")).unwrap_or_default())
                    });
                    nulls.push(None);
                    in_field = true;
                }
                "VALUES" if in_field => {
                    nulls.iter_mut().last().into_iter().for_each(|null| *null = attribute("null"))
                }
                form @ ("BINARY" | "BINARY2" | "FITS") => {
                    refuse!(
                        "its rows are stored as {form}, and only TABLEDATA is read. Download it as TABLEDATA, FITS or CSV."
                    )
                }
                name if (name == "TABLEDATA" || is_end) && !headers.is_empty() => {
                    match Finder::new(&std::mem::take(&mut headers), options).layout(file_id) {
                        Ok(layout) => return Ok(Ok((layout, nulls))),
                        Err(error) => refusal = refusal.or(Some(error)),
                    }
                }
                _ => (),
            }
        }
    }

    /// Reads a row into `cells`. Returns false at the end of the table.
    fn next_row(&mut self, cells: &mut [String]) -> Result<bool> {
        let (mut count, mut in_cell) = (0, false);
        cells.iter_mut().for_each(String::clear);
        loop {
            match self.next()? {
                Item::Open(start) if start.local_name().as_ref() == "TD" => {
                    (count, in_cell) = (count + 1, true)
                }
                Item::Text(text) if in_cell => match cells.get_mut(count - 1) {
                    Some(cell) if cell.len() > MAX_LINE => {
                        refuse!("a cell is longer than {MAX_LINE} bytes, the limit")
                    }
                    cell => cell.into_iter().for_each(|cell| cell.push_str(&text)),
                },
                Item::Close(end) => match end.local_name().as_ref() {
                    "TD" => in_cell = false,
                    "TR" if count == cells.len() => return Ok(true),
                    "TR" => refuse!("the row has {count} cells, and the table has {} columns", cells.len()),
                    "TABLEDATA" | "RESOURCE" => return Ok(false),
                    _ => (),
                },
                Item::End => return Ok(false),
                _ => (),
            }
        }
    }
}

pub(crate) struct VoTableSource {
    document: Document,
    layout: Layout,
    nulls: Vec<Option<String>>,
    options: ReadOptions,
    has_ended: bool,
}

/// The legacy encoding that a document declares. UTF-16 has been dealt with by then.
fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = &start[..memchr::memchr(b'>', start)?];
    let label = declaration[memchr::memmem::find(declaration, b"encoding")?..]
        .split(|byte| b"\"'".contains(byte))
        .nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.is_single_byte())
}

impl VoTableSource {
    /// `start` is the beginning of `stream`.
    pub(crate) fn open(
        mut stream: Stream,
        start: &[u8],
        file_id: &str,
        options: &ReadOptions,
    ) -> Result<Self> {
        if let encoding @ Some(_) = declared_encoding(start) {
            stream = Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(stream));
        }
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(stream).take(0));
        reader.config_mut().expand_empty_elements = true;
        let mut document = Document { reader, buffer: Vec::new(), depth: 0, line: 1 };
        let (layout, nulls) =
            document.next_table(file_id, options).map_err(|error| error.at_line(document.line))??;
        Ok(Self { document, layout, nulls, options: options.clone(), has_ended: false })
    }

    fn read_rows(&mut self) -> Result<Option<Chunk>> {
        let (layout, mut rows) = (&self.layout, 0);
        let (mut cells, mut numbers) = (vec![String::new(); self.nulls.len()], vec![0.0; self.nulls.len()]);
        let mut grouper = Grouper::new(layout);
        while rows < CHUNK_ROWS && self.document.next_row(&mut cells)? {
            for index in layout.number_columns() {
                let cell = cells[index].trim();
                numbers[index] = match layout.notation(index).parse(cell.as_bytes(), b'.') {
                    _ if self.nulls[index].as_deref() == Some(cell) => f64::NAN,
                    Some(number) => number,
                    None => refuse!(
                        "`{}` in column `{}` is not a number",
                        excerpt(cell.as_bytes()),
                        layout.names[index]
                    ),
                };
            }
            grouper.push(&numbers, &cells.iter().map(|cell| cell.trim()).collect::<Vec<_>>())?;
            rows += 1;
        }
        let mut parsed = grouper.finish()?;
        self.has_ended = rows < CHUNK_ROWS;
        if self.has_ended && self.document.next_table("", &self.options)?.is_ok() {
            parsed.warnings.push(FURTHER_TABLES.into());
        }
        Ok((rows > 0 || !parsed.warnings.is_empty()).then(|| Chunk::new(100 * rows, || Ok(parsed))))
    }
}

impl Format for VoTableSource {
    fn layout(&self) -> Option<&Layout> {
        Some(&self.layout)
    }

    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        if self.has_ended {
            Ok(None)
        } else {
            self.read_rows().map_err(|error| error.at_line(self.document.line))
        }
    }
}
