//! VOTables, with rows as TABLEDATA, BINARY or BINARY2.

mod document;
mod field;
mod stream;

use rowave_engine::Chunk;

use self::document::{Document, Item};
use self::field::Field;
use self::stream::BinaryRows;
use crate::error::{IoError, Result, excerpt, refuse};
use crate::format::{FURTHER_TABLES, Format};
use crate::grouper::Grouper;
use crate::layout::{Context, Finder, Header, Layout};
use crate::limits::{MAX_COLUMNS, MAX_LINE};
use crate::record::Record;
use crate::text::bytes::Stream;

const CHUNK_BYTES: usize = 1 << 20;
const OVERFLOW: &str =
    "the query's result was cut short (QUERY_STATUS is OVERFLOW), so rows are missing. Ask for more rows";
const FAILED: &str = "the query failed (QUERY_STATUS is ERROR), so rows may be missing";

struct Table {
    layout: Layout,
    fields: Vec<Field>,
    binary: Option<BinaryRows>,
}

/// Reads up to the rows of the next table of light curves. The inner error says why there is none.
fn next_table(
    document: &mut Document,
    context: &Context,
    warnings: &mut Vec<String>,
) -> Result<Result<Table>> {
    let context = &mut context.clone();
    let (mut fields, mut in_field, mut binary, mut refusal) = (Vec::<Field>::new(), false, None, None);
    loop {
        let has_come_to_rows = match document.next()? {
            Item::Open(start) => {
                let attribute = |name: &str| Some(start.try_get_attribute(name).ok()??.value.into_owned());
                let name = start.local_name();
                match name.as_ref() {
                    "TABLE" => (fields, binary) = Default::default(),
                    "FIELD" if fields.len() <= MAX_COLUMNS => {
                        fields.push(Field::new(attribute));
                        in_field = true;
                    }
                    "PARAM" => attribute("name")
                        .zip(attribute("value"))
                        .into_iter()
                        .for_each(|(name, value)| context.offer(&name, &value)),
                    "VALUES" if in_field => fields
                        .last_mut()
                        .zip(attribute("null"))
                        .into_iter()
                        .for_each(|(field, null)| field.set_null(null)),
                    "INFO" if attribute("name").as_deref() == Some("QUERY_STATUS") => {
                        match attribute("value").as_deref() {
                            Some("OVERFLOW") => warnings.push(OVERFLOW.into()),
                            Some("ERROR") => warnings.push(FAILED.into()),
                            _ => (),
                        }
                    }
                    form @ ("BINARY" | "BINARY2") => binary = Some(BinaryRows::new(form == "BINARY2")),
                    "FITS" | "PARQUET" => refuse!(
                        "its rows are a file of another format. Download it as TABLEDATA, BINARY2 or FITS."
                    ),
                    "STREAM"
                        if attribute("href").is_some()
                            || attribute("encoding").as_deref() != Some("base64") =>
                    {
                        refuse!(
                            "its rows are not in the file as base64. Download it as TABLEDATA, BINARY2 or FITS."
                        )
                    }
                    _ => (),
                }
                matches!(name.as_ref(), "TABLEDATA" | "STREAM")
            }
            Item::Close(end) => {
                in_field &= end.local_name().as_ref() != "FIELD";
                end.local_name().as_ref() == "TABLE"
            }
            Item::End => {
                return Ok(Err(refusal.unwrap_or_else(|| IoError::cause("the VOTable has no table"))));
            }
            _ => false,
        };
        if has_come_to_rows && !fields.is_empty() {
            let (fields, binary) = (std::mem::take(&mut fields), binary.take());
            if let Some(odd) = fields.iter().find(|field| binary.is_some() && !field.is_known) {
                refuse!("the column `{}` has no known datatype", excerpt(odd.header.name.as_bytes()));
            }
            let headers: Vec<Header> = fields.iter().map(|field| field.header.clone()).collect();
            match Finder::new(&headers, context).layout() {
                Ok(layout) => return Ok(Ok(Table { layout, fields, binary })),
                Err(error) => refusal = refusal.or(Some(error)),
            }
            // A stream may be longer than an element can be.
            while binary.is_some() && document.raw_text(&mut Vec::new())? {}
        }
    }
}

/// Reads a row into `cells`. Returns false at the end of the table.
fn next_row(document: &mut Document, cells: &mut [String]) -> Result<bool> {
    let (mut count, mut in_cell) = (0, false);
    cells.iter_mut().for_each(String::clear);
    loop {
        match document.next()? {
            Item::Open(start) if start.local_name().as_ref() == "TD" => (count, in_cell) = (count + 1, true),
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

pub(crate) struct VoTableSource {
    document: Document,
    table: Table,
    context: Context,
    has_ended: bool,
}

impl VoTableSource {
    /// `start` is the beginning of `stream`.
    pub(crate) fn open(stream: Stream, start: &[u8], context: &Context) -> Result<Self> {
        let (mut document, mut warnings) = (Document::new(stream, start), Vec::new());
        let mut table = next_table(&mut document, context, &mut warnings)
            .map_err(|error| error.at_line(document.line))??;
        table.layout.warnings.extend(warnings);
        Ok(Self { document, table, context: context.clone(), has_ended: false })
    }

    fn read_rows(&mut self) -> Result<Option<Chunk>> {
        let (Table { layout, fields, binary }, document) = (&mut self.table, &mut self.document);
        let (mut grouper, mut record, mut bytes) = (Grouper::new(layout)?, Record::new(layout), 0);
        let (mut cells, used) = (vec![String::new(); fields.len()], record.used());
        while bytes < CHUNK_BYTES && !self.has_ended {
            let length = match binary {
                Some(binary) => binary.next_row(document, fields, &used, &mut record)?,
                None if next_row(document, &mut cells)? => {
                    used.iter()
                        .try_for_each(|&index| fields[index].parse(&cells[index], index, &mut record))?;
                    Some(used.iter().map(|&index| 8 + cells[index].len()).sum())
                }
                None => None,
            };
            self.has_ended = length.is_none();
            if let Some(length) = length {
                bytes += length;
                record.add_to(&mut grouper)?;
            }
        }
        let mut parsed = grouper.finish()?;
        if self.has_ended && next_table(document, &self.context, &mut parsed.warnings)?.is_ok() {
            parsed.warnings.push(FURTHER_TABLES.into());
        }
        Ok((bytes > 0 || !parsed.warnings.is_empty()).then(|| parsed.into()))
    }
}

impl Format for VoTableSource {
    fn layout(&self) -> Option<&Layout> {
        Some(&self.table.layout)
    }

    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        if self.has_ended {
            Ok(None)
        } else {
            self.read_rows().map_err(|error| error.at_line(self.document.line))
        }
    }
}
