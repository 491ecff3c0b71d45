//! One column of a binary or an ASCII table.

use super::cards::Cards;
use crate::binary::{Decoder, Element};
use crate::error::{Result, excerpt, refuse};
use crate::layout::{Header, Storage};
use crate::number::number;
use crate::record::Record;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Form {
    /// The elements are in the row.
    Fixed,
    /// The row has their number and their place in the heap, in so many bytes each.
    Heap(usize),
    /// Characters. A real number without a point has so many decimals, and one string marks a missing value.
    Written { decimals: i32, null: Option<String> },
}

pub(super) struct Column {
    pub header: Header,
    pub decoder: Decoder,
    pub form: Form,
    /// Its bytes in a row.
    pub offset: usize,
    pub size: usize,
}

/// The leading digits of `text` as a number, if there are any, and the rest.
fn leading_number(text: &str) -> (Option<Option<u32>>, &str) {
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    ((!digits.is_empty()).then(|| digits.parse().ok()), rest)
}

impl Column {
    /// Column `index`, from 1, of a binary table. It starts at `offset`.
    pub(super) fn binary(cards: &Cards, index: u64, offset: usize) -> Result<Self> {
        let card = |keyword: &str| cards.text(&format!("{keyword}{index}"));
        let text = card("TFORM").unwrap_or_default();
        let (repeat, rest) = leading_number(text);
        let (form, rest) = match rest.split_at_checked(1) {
            Some(("P", rest)) => (Form::Heap(4), rest),
            Some(("Q", rest)) => (Form::Heap(8), rest),
            _ => (Form::Fixed, rest),
        };
        let (code, after) = rest.split_at_checked(1).unwrap_or_default();
        let axes: Vec<usize> = card("TDIM")
            .unwrap_or_default()
            .split(['(', ',', ')'])
            .filter_map(|axis| axis.trim().parse().ok())
            .collect();
        // Strings are as wide as the first axis, or as `rAw` says.
        let width = axes
            .first()
            .copied()
            .filter(|_| axes.len() > 1)
            .or(leading_number(after).0.flatten().map(|width| width as usize));
        let is_split_time = repeat == Some(Some(2))
            && card("TUNIT") == Some("d")
            && cards.text("TIMESYS").is_some()
            && cards.text("JDREF").is_some();
        let element = match code {
            "L" => Some(Element::Logical),
            "X" => Some(Element::Bits),
            "B" => Some(Element::Integer(1)),
            "I" => Some(Element::Integer(2)),
            "J" => Some(Element::Integer(4)),
            "K" => Some(Element::Integer(8)),
            "E" => Some(Element::Single),
            "D" if is_split_time => Some(Element::SplitTime),
            "D" => Some(Element::Double),
            "C" => Some(Element::Complex(8)),
            "M" => Some(Element::Complex(16)),
            "A" => Some(Element::Ascii(width.filter(|&width| width > 0))),
            _ => None,
        };
        let (Some(element), Some(repeat)) = (element, repeat.unwrap_or(Some(1))) else {
            refuse!("TFORM{index} is `{}`, which is no FITS format", excerpt(text.as_bytes()));
        };
        let repeat = if element == Element::SplitTime { 1 } else { u64::from(repeat) };
        let (size, count) = match form {
            Form::Heap(_) if repeat > 1 => {
                refuse!("TFORM{index} has several arrays in a cell, which FITS does not allow")
            }
            Form::Heap(half) => (repeat * 2 * half as u64, None),
            _ => (element.bytes(repeat), Some(repeat)),
        };
        let mut column = Self::new(cards, index, element, form, offset..offset + size as usize)?;
        column.header.nest = element.makes_list(count).then(String::new);
        if let Some(null) = card("TNULL").and_then(|text| text.parse::<i128>().ok()) {
            // The standard has TNULL as stored, and astropy writes it for unsigned columns as it is meant.
            let is_unsigned = matches!(element, Element::Integer(size) if size > 1 && column.decoder.zero == 2.0_f64.powi(8 * size as i32 - 1));
            let as_meant = is_unsigned.then(|| null.saturating_sub(column.decoder.zero as i128));
            column.decoder.nulls = [Some(null), as_meant]
                .into_iter()
                .flatten()
                .filter_map(|null| null.try_into().ok())
                .collect();
        }
        Ok(column)
    }

    /// Column `index`, from 1, of an ASCII table.
    pub(super) fn ascii(cards: &Cards, index: u64) -> Result<Self> {
        let text = cards.text(&format!("TFORM{index}")).unwrap_or_default();
        let (code, rest) = text.split_at_checked(1).unwrap_or_default();
        let (width, rest) = leading_number(rest);
        let element = match code {
            "A" => Some(Element::Ascii(None)),
            "I" => Some(Element::Integer(8)),
            "F" | "E" | "D" => Some(Element::Double),
            _ => None,
        };
        let (Some(element), Some(Some(width))) = (element, width) else {
            refuse!("TFORM{index} is `{}`, which is no format of an ASCII table", excerpt(text.as_bytes()));
        };
        let decimals = rest.strip_prefix('.').and_then(|digits| digits.parse().ok()).unwrap_or(0);
        let form = Form::Written { decimals, null: cards.text(&format!("TNULL{index}")).map(String::from) };
        let Some(offset) = u32::try_from(cards.count(&format!("TBCOL{index}"), None)?)
            .ok()
            .and_then(|first| first.checked_sub(1))
        else {
            refuse!("TBCOL{index} is out of range");
        };
        Self::new(cards, index, element, form, offset as usize..offset as usize + width as usize)
    }

    fn new(
        cards: &Cards,
        index: u64,
        element: Element,
        form: Form,
        bytes: std::ops::Range<usize>,
    ) -> Result<Self> {
        let text = |keyword: &str| cards.text(&format!("{keyword}{index}")).unwrap_or_default();
        let mut header =
            Header { storage: element.storage(), unit: text("TUNIT").into(), ..Header::plain(text("TTYPE")) };
        let (scale, zero) = (cards.real(&format!("TSCAL{index}"))?, cards.real(&format!("TZERO{index}"))?);
        // Whole numbers that are scaled stand for others.
        if header.storage == Storage::Whole && scale.is_some_and(|scale| scale != 1.0) {
            header.storage = Storage::Other;
        }
        let decoder =
            Decoder { scale: scale.unwrap_or(1.0), zero: zero.unwrap_or(0.0), ..Decoder::new(element) };
        Ok(Self { header, decoder, form, offset: bytes.start, size: bytes.len() })
    }

    pub(super) fn cell<'r>(&self, row: &'r [u8]) -> &'r [u8] {
        &row[self.offset..][..self.size]
    }

    /// The place in the heap of a row's array, and its bytes.
    pub(super) fn array(&self, row: &[u8]) -> (u64, u64) {
        let (count, start) = self.cell(row).split_at(self.size / 2);
        let [count, start] =
            [count, start].map(|half| half.iter().fold(0, |value: u64, &byte| value << 8 | u64::from(byte)));
        (start, self.decoder.element.bytes(count))
    }

    /// Puts its `cell` into a record, as column `index`.
    pub(super) fn decode(&self, cell: &[u8], index: usize, record: &mut Record) -> Result<()> {
        let Form::Written { decimals, null } = &self.form else {
            return self.decoder.decode(cell, index, record);
        };
        let cell = cell.trim_ascii();
        if cell.is_empty() || null.as_ref().is_some_and(|null| null.as_bytes() == cell) {
            return record.push_text(index, b"");
        }
        let whole = str::from_utf8(cell).ok().and_then(|text| text.parse().ok());
        match (self.decoder.element, whole, number(cell, b'.')) {
            (Element::Integer(_), Some(whole), _) => self.decoder.push_integer(whole, index, record),
            (Element::Double, _, Some(real)) if cell.contains(&b'.') => {
                self.decoder.push_real(real, index, record)
            }
            (Element::Double, _, Some(real)) => {
                self.decoder.push_real(real / 10.0_f64.powi(*decimals), index, record)
            }
            _ => record.push_text(index, cell),
        }
    }
}
