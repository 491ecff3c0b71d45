//! The big-endian cells of FITS tables and binary VOTables.

use crate::error::{Result, refuse};
use crate::layout::Storage;
use crate::record::Record;

/// What a cell holds one or many of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    Logical,
    /// All of a cell's bits are one flag.
    Bits,
    /// Of so many bytes. Only a single byte is unsigned.
    Integer(usize),
    Single,
    Double,
    /// Two doubles, whose sum is a Julian date.
    #[cfg_attr(not(feature = "fits"), expect(dead_code))]
    SplitTime,
    /// Of so many bytes.
    Complex(usize),
    /// Strings of so many characters, or one string.
    Ascii(Option<usize>),
    Ucs2(Option<usize>),
}

impl Element {
    /// The bytes of so many elements, or characters.
    pub(crate) fn bytes(self, count: u64) -> u64 {
        match self {
            Self::Bits => count.div_ceil(8),
            Self::Logical | Self::Ascii(_) => count,
            Self::Ucs2(_) => count.saturating_mul(2),
            Self::Single => count.saturating_mul(4),
            Self::Double => count.saturating_mul(8),
            Self::SplitTime => count.saturating_mul(16),
            Self::Integer(size) | Self::Complex(size) => count.saturating_mul(size as u64),
        }
    }

    pub(crate) fn storage(self) -> Storage {
        match self {
            Self::Single => Storage::Single,
            Self::Double => Storage::Double,
            Self::Integer(_) => Storage::Whole,
            Self::Ascii(_) | Self::Ucs2(_) => Storage::Text,
            _ => Storage::Other,
        }
    }

    /// Whether a cell of `count` elements, or of any number, holds more than one value.
    pub(crate) fn makes_list(self, count: Option<u64>) -> bool {
        match self {
            Self::Bits | Self::Ascii(None) | Self::Ucs2(None) => false,
            Self::Ascii(Some(width)) | Self::Ucs2(Some(width)) => count != Some(width as u64),
            _ => count != Some(1),
        }
    }
}

/// How one column's bytes are read.
#[derive(Clone, Debug)]
pub(crate) struct Decoder {
    pub element: Element,
    pub scale: f64,
    pub zero: f64,
    /// The integers, as stored, that mark a missing value.
    pub nulls: Vec<i64>,
}

impl Decoder {
    pub(crate) fn new(element: Element) -> Self {
        Self { element, scale: 1.0, zero: 0.0, nulls: Vec::new() }
    }

    /// Puts a cell into a record.
    pub(crate) fn decode(&self, cell: &[u8], column: usize, record: &mut Record) -> Result<()> {
        let size = match self.element {
            Element::Complex(_) => refuse!("a column of complex numbers holds no light curve"),
            Element::Bits | Element::Ascii(None) | Element::Ucs2(None) => cell.len(),
            Element::Ascii(Some(width)) | Element::Ucs2(Some(width)) => {
                self.element.bytes(width as u64) as usize
            }
            other => other.bytes(1) as usize,
        };
        cell.chunks_exact(size.max(1)).try_for_each(|bytes| self.decode_one(bytes, column, record))
    }

    fn decode_one(&self, bytes: &[u8], column: usize, record: &mut Record) -> Result<()> {
        let stored = match self.element {
            Element::Ascii(_) => return record.push_text(column, unpadded(bytes)),
            Element::Ucs2(_) => {
                let units: Vec<u16> =
                    bytes.as_chunks().0.iter().map(|&unit| u16::from_be_bytes(unit)).collect();
                return record.push_text(column, unpadded(String::from_utf16_lossy(&units).as_bytes()));
            }
            Element::Logical if record.wants_text(column) => {
                return record.push_text(column, unpadded(bytes));
            }
            Element::Logical if b"Tt1".contains(&bytes[0]) => 1.0,
            Element::Logical if b"Ff0".contains(&bytes[0]) => 0.0,
            Element::Logical | Element::Complex(_) => f64::NAN,
            Element::Bits => f64::from(bytes.iter().any(|&byte| byte != 0)),
            Element::Integer(size) => {
                let sign = if size > 1 && bytes[0] >= 0x80 { -1 } else { 0 };
                return self.push_integer(
                    bytes.iter().fold(sign, |value: i64, &byte| value << 8 | i64::from(byte)),
                    column,
                    record,
                );
            }
            Element::Single => {
                bytes.first_chunk().map_or(f64::NAN, |&bytes| f32::from_be_bytes(bytes).into())
            }
            Element::Double | Element::SplitTime => {
                bytes.as_chunks().0.iter().map(|&part| f64::from_be_bytes(part)).sum()
            }
        };
        self.push_real(stored, column, record)
    }

    /// Whole numbers are written exactly, also the unsigned ones that a zero encodes.
    pub(crate) fn push_integer(&self, stored: i64, column: usize, record: &mut Record) -> Result<()> {
        match self.nulls.contains(&stored) {
            false if record.wants_text(column) && self.scale == 1.0 => record.push_text(
                column,
                i128::from(stored).saturating_add(self.zero as i128).to_string().as_bytes(),
            ),
            is_null => self.push_real(if is_null { f64::NAN } else { stored as f64 }, column, record),
        }
    }

    pub(crate) fn push_real(&self, stored: f64, column: usize, record: &mut Record) -> Result<()> {
        let number = stored * self.scale + self.zero;
        if record.wants_text(column) {
            return record.push_text(
                column,
                if number.is_nan() { String::new() } else { number.to_string() }.as_bytes(),
            );
        }
        record.push_number(column, number);
        Ok(())
    }
}

/// A string ends at its first NUL, and is padded with blanks.
fn unpadded(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii()
}
