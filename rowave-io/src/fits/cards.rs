//! The header of each unit of a FITS file.

use std::collections::HashMap;
use std::io::{self, Read};

use crate::error::{IoError, Result, refuse};
use crate::layout::is_position_keyword;
use crate::limits::MAX_PREAMBLE;
use crate::number::number;
use crate::text::bytes::Stream;

const BLOCK: u64 = 2880;
const CARD: usize = 80;

/// A header's values, by keyword.
pub(super) struct Cards(HashMap<String, String>);

impl Cards {
    /// `None` at the end of the file.
    pub(super) fn read(stream: &mut Stream) -> Result<Option<Self>> {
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
                        let keyword = String::from_utf8_lossy(keyword).into_owned();
                        let angle = Self::in_degrees(&card[10..]).filter(|_| is_position_keyword(&keyword));
                        cards.insert(keyword, angle.unwrap_or_else(|| Self::value(&card[10..])));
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

    /// A number whose comment says that it counts hours or radians.
    fn in_degrees(text: &[u8]) -> Option<String> {
        let comment = String::from_utf8_lossy(text).split_once('/')?.1.to_lowercase();
        let has =
            |units: &[&str]| comment.split(|c: char| !c.is_alphabetic()).any(|word| units.contains(&word));
        let unit = match has(&["deg", "degree", "degrees"]) {
            false if has(&["h", "hr", "hrs", "hour", "hours"]) => 15.0,
            false if has(&["rad", "radian", "radians"]) => 1.0_f64.to_degrees(),
            _ => return None,
        };
        Self::value(text).parse().ok().map(|angle: f64| (angle * unit).to_string())
    }

    pub(super) fn text(&self, keyword: &str) -> Option<&str> {
        self.0.get(keyword).map(String::as_str)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (&String, &String)> {
        self.0.iter()
    }

    pub(super) fn count(&self, keyword: &str, default: Option<u64>) -> Result<u64> {
        let count = self.text(keyword).map_or(default, |text| text.trim_start_matches('-').parse().ok());
        count.ok_or_else(|| {
            IoError::cause(format!("the FITS keyword {keyword} is missing or is no whole number"))
        })
    }

    pub(super) fn real(&self, keyword: &str) -> Result<Option<f64>> {
        match self.text(keyword).map(|text| number(text.as_bytes(), b'.')) {
            Some(None) => refuse!("the FITS keyword {keyword} is not a number"),
            value => Ok(value.flatten().filter(|value| value.is_finite())),
        }
    }

    /// The size of the data that follow, with their padding.
    pub(super) fn data_bytes(&self) -> Result<u64> {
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

#[test]
fn a_comment_gives_an_angles_unit() {
    assert_eq!(Cards::in_degrees(b" 12.5 / [hours] right ascension").as_deref(), Some("187.5"));
    assert_eq!(Cards::in_degrees(b" 12.5 / [deg] at 0 h"), None);
}
