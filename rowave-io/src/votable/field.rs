//! A VOTable's columns, and their cells as text.

use crate::binary::{Decoder, Element};
use crate::error::Result;
use crate::layout::Header;
use crate::record::Record;

pub(super) struct Field {
    pub header: Header,
    pub decoder: Decoder,
    /// The elements of a cell, or of each step of its last axis if that varies.
    pub count: u64,
    pub varies: bool,
    /// Its type is one that the standard has.
    pub is_known: bool,
    null: Option<String>,
}

impl Field {
    /// From the attributes of a FIELD.
    pub(super) fn new(attribute: impl Fn(&str) -> Option<String>) -> Self {
        let size = attribute("arraysize").unwrap_or_default();
        let (varies, mut axes) = (size.ends_with('*'), size.split('x').map(str::trim).collect::<Vec<_>>());
        let width = axes
            .first()
            .filter(|_| axes.len() > 1)
            .and_then(|width| width.parse().ok())
            .filter(|&width| width > 0);
        axes.truncate(axes.len() - usize::from(varies));
        let count = axes.iter().filter_map(|axis| axis.parse().ok()).fold(1, u64::saturating_mul);
        let known = match attribute("datatype").unwrap_or_default().as_str() {
            "boolean" => Some(Element::Logical),
            "bit" => Some(Element::Bits),
            "unsignedByte" => Some(Element::Integer(1)),
            "short" => Some(Element::Integer(2)),
            "int" => Some(Element::Integer(4)),
            "long" => Some(Element::Integer(8)),
            "float" => Some(Element::Single),
            "double" => Some(Element::Double),
            "floatComplex" => Some(Element::Complex(8)),
            "doubleComplex" => Some(Element::Complex(16)),
            "char" => Some(Element::Ascii(width)),
            "unicodeChar" => Some(Element::Ucs2(width)),
            _ => None,
        };
        let element = known.unwrap_or(Element::Ascii(None));
        let header = Header {
            nest: element.makes_list((!varies).then_some(count)).then(String::new),
            storage: element.storage(),
            unit: attribute("unit").unwrap_or_default(),
            ..Header::plain(attribute("name").or(attribute("ID")).unwrap_or_default())
        };
        Self { header, decoder: Decoder::new(element), count, varies, is_known: known.is_some(), null: None }
    }

    /// Takes the mark for a missing value.
    pub(super) fn set_null(&mut self, null: String) {
        self.decoder.nulls.extend(self.integer(null.trim()));
        self.null = Some(null);
    }

    /// Decimal, or hexadecimal in two's complement.
    fn integer(&self, text: &str) -> Option<i64> {
        let Element::Integer(size) = self.decoder.element else { return None };
        let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")) else {
            return text.parse().ok();
        };
        let unused = if size > 1 { 64 - 8 * size } else { 0 };
        let bits = u64::from_str_radix(digits, 16).ok()?;
        Some(if bits.leading_zeros() as usize >= unused {
            (bits as i64) << unused >> unused
        } else {
            bits as i64
        })
    }

    /// Puts the text of a TD into a record.
    pub(super) fn parse(&self, cell: &str, column: usize, record: &mut Record) -> Result<()> {
        let mut push = |text: &str| match self.integer(text) {
            Some(whole)
                if !record.wants_text(column)
                    || text.contains(['x', 'X'])
                    || self.decoder.nulls.contains(&whole) =>
            {
                self.decoder.push_integer(whole, column, record)
            }
            _ => record
                .push_text(column, if self.null.as_deref() == Some(text) { b"" } else { text.as_bytes() }),
        };
        match self.decoder.element {
            _ if self.header.nest.is_none() => push(cell.trim()),
            Element::Ascii(Some(width)) | Element::Ucs2(Some(width)) => {
                let characters: Vec<char> = cell.chars().collect();
                characters.chunks(width).try_for_each(|string| push(String::from_iter(string).trim()))
            }
            _ => cell.split_whitespace().try_for_each(push),
        }
    }
}
