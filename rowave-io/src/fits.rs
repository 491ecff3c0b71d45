//! FITS binary tables, read in one pass so that they can be compressed.

use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::Arc;

use crate::error::{Result, excerpt, refuse};
use crate::format::{FURTHER_TABLES, Format};
use crate::grouper::Grouper;
use crate::layout::{Finder, Header, Layout};
use crate::limits::{MAX_COLUMNS, MAX_PREAMBLE};
use crate::number::{self, Notation};
use crate::text::bytes::Stream;
use crate::{IoError, ReadOptions};
use rowave_engine::Chunk;
use rowave_engine::Rows;

const BLOCK: u64 = 2880;
const CARD: usize = 80;
const CHUNK_BYTES: u64 = 1 << 20;
const MAX_ROW_BYTES: u64 = 512 << 20;

/// A header's values, by keyword.
struct Cards(HashMap<String, String>);

impl Cards {
    /// `None` at the end of the file.
    fn read(stream: &mut Stream) -> Result<Option<Self>> {
        let (mut cards, mut block) = (HashMap::new(), Vec::new());
        for blocks in 0..MAX_PREAMBLE as u64 / BLOCK {
            block.clear();
            stream.take(BLOCK).read_to_end(&mut block)?;
            if blocks == 0 && !block.starts_with(b"SIMPLE") && !block.starts_with(b"XTENSION") {
                return Ok(None);
            }
            for card in block.chunks_exact(CARD) {
                match (card[..8].trim_ascii(), &card[8..10]) {
                    (b"END", _) => return Ok(Some(Self(cards))),
                    (keyword, b"= ") => {
                        drop(cards.insert(String::from_utf8_lossy(keyword).into(), Self::value(&card[10..])))
                    }
                    _ => (),
                }
            }
            if block.len() < BLOCK as usize {
                return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
            }
        }
        refuse!("a FITS header is longer than {MAX_PREAMBLE} bytes, the limit")
    }

    /// Without quotes or the comment.
    fn value(text: &[u8]) -> String {
        let text = String::from_utf8_lossy(text.trim_ascii());
        let (text, end) = text.strip_prefix('\'').map_or((&*text, '/'), |quoted| (quoted, '\''));
        text.split(end).next().unwrap_or_default().trim().into()
    }

    fn text(&self, keyword: &str) -> Option<&str> {
        self.0.get(keyword).map(String::as_str)
    }

    fn count(&self, keyword: &str, default: Option<u64>) -> Result<u64> {
        let count = self.text(keyword).map_or(default, |text| text.trim_start_matches('-').parse().ok());
        count.ok_or_else(|| {
            IoError::cause(format!("the FITS keyword {keyword} is missing or is no whole number"))
        })
    }

    /// The size of the data that follow, with their padding.
    fn data_bytes(&self) -> Result<u64> {
        let axes = self.count("NAXIS", None)?.min(999);
        let mut elements = u64::from(axes > 0);
        for axis in 1..=axes {
            elements = elements.saturating_mul(self.count(&format!("NAXIS{axis}"), None)?);
        }
        let elements = elements
            .saturating_add(self.count("PCOUNT", Some(0))?)
            .saturating_mul(self.count("GCOUNT", Some(1))?);
        Ok(elements.saturating_mul(self.count("BITPIX", None)? / 8).div_ceil(BLOCK).saturating_mul(BLOCK))
    }
}

struct Column {
    code: u8,
    offset: usize,
    repeat: usize,
    /// The bytes of one element.
    size: usize,
    scale: f64,
    zero: f64,
    null: Option<i64>,
    /// Astropy writes a time as two numbers, whose sum is the Julian date.
    is_split_time: bool,
}

impl Column {
    fn new(cards: &Cards, number: u64, offset: usize) -> Result<(Self, Header)> {
        let card = |keyword: &str| cards.text(&format!("{keyword}{number}"));
        let form = card("TFORM").unwrap_or_default();
        let (digits, rest) = form.split_at(form.find(|c: char| !c.is_ascii_digit()).unwrap_or(form.len()));
        let (repeat, code) =
            (if digits.is_empty() { Some(1) } else { digits.parse::<u32>().ok() }, rest.bytes().next());
        let (repeat, size) = match (repeat.map(|repeat| repeat as usize), code) {
            (Some(bits), Some(b'X')) => (bits.div_ceil(8), 1),
            (Some(repeat), Some(b'L' | b'B' | b'A')) => (repeat, 1),
            (Some(repeat), Some(b'I')) => (repeat, 2),
            (Some(repeat), Some(b'J' | b'E')) => (repeat, 4),
            (Some(repeat), Some(b'K' | b'D' | b'C' | b'P')) => (repeat, 8),
            (Some(repeat), Some(b'M' | b'Q')) => (repeat, 16),
            _ => refuse!("TFORM{number} is `{}`, which is no FITS format", excerpt(form.as_bytes())),
        };
        let real = |keyword: &str, default: f64| match card(keyword)
            .map(|text| number::number(text.as_bytes(), b'.'))
        {
            Some(None) => refuse!("{keyword}{number} is not a number"),
            value => Ok(value.flatten().unwrap_or(default)),
        };
        let (code, null) = (code.unwrap_or_default(), card("TNULL").and_then(|text| text.parse().ok()));
        let is_split_time = (repeat, code) == (2, b'D')
            && cards.text("TIMESYS").is_some()
            && card("TUNIT") == Some("d")
            && cards.text("JDREF").is_some();
        let (repeat, size) = if is_split_time { (1, 16) } else { (repeat, size) };
        let header = Header {
            name: card("TTYPE").unwrap_or_default().into(),
            nest: (repeat != 1 && code != b'A').then(String::new),
            is_single_precision: code == b'E',
        };
        Ok((
            Self {
                code,
                offset,
                repeat,
                size,
                scale: real("TSCAL", 1.0)?,
                zero: real("TZERO", 0.0)?,
                null,
                is_split_time,
            },
            header,
        ))
    }

    /// Element `index` of a vector, or the whole of anything else.
    fn bytes<'a>(&self, row: &'a [u8], index: usize) -> &'a [u8] {
        match self.code {
            b'A' => row[self.offset..][..self.repeat]
                .split(|&byte| byte == 0)
                .next()
                .unwrap_or_default()
                .trim_ascii(),
            _ => &row[self.offset + index.min(self.repeat - 1) * self.size..][..self.size],
        }
    }

    /// Big-endian, and signed unless it is a single byte. `None` for the column's null.
    fn integer(&self, bytes: &[u8]) -> Option<i64> {
        let sign = if self.size > 1 && bytes[0] >= 0x80 { -1 } else { 0 };
        Some(bytes.iter().fold(sign, |value: i64, &byte| value << 8 | i64::from(byte)))
            .filter(|&value| Some(value) != self.null)
    }

    fn number(&self, bytes: &[u8], notation: Notation) -> Option<f64> {
        let stored = match self.code {
            b'A' => return notation.parse(bytes, b'.'),
            b'E' => f64::from(f32::from_be_bytes(bytes.try_into().ok()?)),
            b'D' if self.is_split_time => {
                bytes.as_chunks().0.iter().map(|&half| f64::from_be_bytes(half)).sum()
            }
            b'D' => f64::from_be_bytes(bytes.try_into().ok()?),
            b'L' => f64::from(bytes == b"T"),
            _ => self.integer(bytes).map_or(f64::NAN, |value| value as f64),
        };
        Some(stored * self.scale + self.zero)
    }

    /// Whole numbers are written exactly, also the unsigned ones that TZERO encodes.
    fn text(&self, bytes: &[u8]) -> Vec<u8> {
        match self.code {
            b'A' | b'L' => bytes.to_vec(),
            b'E' | b'D' => self.number(bytes, Notation::Number).unwrap_or(f64::NAN).to_string().into(),
            _ => self.integer(bytes).map_or(Vec::new(), |value| {
                i128::from(value).saturating_add(self.zero as i128).to_string().into()
            }),
        }
    }
}

struct Table {
    layout: Layout,
    columns: Vec<Column>,
    row_bytes: usize,
}

impl Table {
    fn new(cards: &Cards, file_id: &str, options: &ReadOptions) -> Result<Self> {
        let (row_bytes, count) = (cards.count("NAXIS1", None)?, cards.count("TFIELDS", None)?);
        if !(1..=MAX_ROW_BYTES).contains(&row_bytes) || count > MAX_COLUMNS as u64 {
            refuse!(
                "its rows have {row_bytes} bytes in {count} columns; the limits are {MAX_ROW_BYTES} and {MAX_COLUMNS}"
            );
        }
        let (mut columns, mut headers, mut offset) = (Vec::new(), Vec::new(), 0);
        for number in 1..=count {
            let (column, header) = Column::new(cards, number, offset)?;
            offset += column.repeat * column.size;
            columns.push(column);
            headers.push(header);
        }
        if offset as u64 != row_bytes {
            refuse!("its columns take {offset} bytes, and NAXIS1 says {row_bytes}");
        }
        let layout = Finder::new(&headers, options).layout(file_id)?;
        for index in layout.number_columns().chain(layout.text_columns()) {
            let (column, name) = (&columns[index], &layout.names[index]);
            if b"CMPQX".contains(&column.code) || column.repeat == 0 {
                refuse!(
                    "the column `{name}` is complex, empty, of bits or of variable length, which is not supported"
                );
            }
            if headers[index].nest.is_some() && column.repeat != columns[layout.time].repeat {
                refuse!("the vectors of the column `{name}` are not as long as those of the times");
            }
        }
        Ok(Self { layout, columns, row_bytes: offset })
    }

    fn parse(&self, rows: &[u8]) -> Result<Rows> {
        let (layout, time) = (&self.layout, &self.columns[self.layout.time]);
        let (mut numbers, mut texts) = (vec![0.0; self.columns.len()], vec![Vec::new(); self.columns.len()]);
        let mut grouper = Grouper::new(layout);
        for row in rows.chunks_exact(self.row_bytes) {
            for element in 0..if time.code == b'A' { 1 } else { time.repeat } {
                for (index, column) in layout.number_columns().map(|index| (index, &self.columns[index])) {
                    let bytes = column.bytes(row, element);
                    let Some(number) = column.number(bytes, layout.notation(index)) else {
                        refuse!("`{}` in column `{}` is not a number", excerpt(bytes), layout.names[index]);
                    };
                    numbers[index] = number;
                }
                layout.text_columns().for_each(|index| {
                    texts[index] = self.columns[index].text(self.columns[index].bytes(row, element))
                });
                grouper.push(&numbers, &texts)?;
            }
        }
        grouper.finish()
    }
}

pub(crate) struct FitsSource {
    stream: Stream,
    table: Arc<Table>,
    rows_left: u64,
    /// What lies between the rows and the next header, until the rest of the file has been looked at.
    trailing_bytes: Option<u64>,
    options: ReadOptions,
}

/// Skips to the rows of the next table of light curves. The inner error says why there is none.
fn next_table(stream: &mut Stream, file_id: &str, options: &ReadOptions) -> Result<Result<(Table, Cards)>> {
    let mut refusal = None;
    while let Some(cards) = Cards::read(stream)? {
        if cards.text("XTENSION") == Some("BINTABLE") {
            match Table::new(&cards, file_id, options) {
                Ok(table) => return Ok(Ok((table, cards))),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        io::copy(&mut stream.take(cards.data_bytes()?), &mut io::sink())?;
    }
    Ok(Err(refusal.unwrap_or_else(|| IoError::cause("the FITS file has no binary table"))))
}

impl FitsSource {
    pub(crate) fn open(mut stream: Stream, file_id: &str, options: &ReadOptions) -> Result<Self> {
        let (table, cards) = next_table(&mut stream, file_id, options)??;
        let rows_left = cards.count("NAXIS2", None)?;
        let trailing_bytes =
            Some(cards.data_bytes()?.saturating_sub(rows_left.saturating_mul(table.row_bytes as u64)));
        Ok(Self { stream, table: table.into(), rows_left, trailing_bytes, options: options.clone() })
    }
}

impl Format for FitsSource {
    fn layout(&self) -> Option<&Layout> {
        Some(&self.table.layout)
    }

    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        if self.rows_left == 0 {
            let Some(trailing) = self.trailing_bytes.take() else { return Ok(None) };
            io::copy(&mut (&mut self.stream).take(trailing), &mut io::sink())?;
            let has_more = next_table(&mut self.stream, "", &self.options).is_ok_and(|table| table.is_ok());
            return Ok(has_more.then(|| {
                let mut rows = Rows::default();
                rows.warnings.push(FURTHER_TABLES.into());
                rows.into()
            }));
        }
        let (table, mut bytes) = (self.table.clone(), Vec::new());
        let rows = self.rows_left.min(CHUNK_BYTES.div_ceil(table.row_bytes as u64));
        let wanted = rows * table.row_bytes as u64;
        if (&mut self.stream).take(wanted).read_to_end(&mut bytes)? as u64 != wanted {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        self.rows_left -= rows;
        Ok(Some(Chunk::new(bytes.len(), move || table.parse(&bytes))))
    }
}
