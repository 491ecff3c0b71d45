//! Numbers and dates as people write them.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use super::cells::trim;
use crate::raw::LIMIT;

const MISSING: [&str; 15] = [
    "",
    "-",
    "--",
    "---",
    "...",
    "?",
    "na",
    "nat",
    "n/a",
    "#n/a",
    "<na>",
    "null",
    "none",
    "masked",
    "untrusted",
];

/// The number in `cell`: NaN if it is marked as missing, and [`LIMIT`] if it is written like `>17.2`.
pub(crate) fn number(cell: &[u8], decimal_mark: u8) -> Option<f64> {
    let cell = trim(cell);
    if let Some(number) = plain(cell, decimal_mark) {
        return Some(number);
    }
    if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes())) {
        return Some(f64::NAN);
    }
    let bound = cell.strip_prefix(b">").or(cell.strip_prefix(b"<"))?;
    plain(trim(bound), decimal_mark).map(|_| LIMIT)
}

/// As [`number`], or `true` or `false`.
pub(crate) fn flag(cell: &[u8], decimal_mark: u8) -> Option<f64> {
    let word = || ["false", "true"].iter().position(|word| trim(cell).eq_ignore_ascii_case(word.as_bytes()));
    number(cell, decimal_mark).or_else(|| Some(word()? as f64))
}

/// As [`number`], or an ISO 8601 date as a modified Julian date. Without an offset it is UTC.
pub(crate) fn time(cell: &[u8], decimal_mark: u8) -> Option<f64> {
    number(cell, decimal_mark).or_else(|| {
        let text = str::from_utf8(trim(cell)).ok().filter(|text| text.as_bytes().get(4) == Some(&b'-'))?;
        let text = text.strip_suffix("UTC").map_or(text, str::trim_end);
        let in_utc = || TimeZone::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
        let instant = text.parse::<Timestamp>().ok().or_else(in_utc)?;
        Some(mjd(instant.as_duration().as_secs_f64()))
    })
}

/// The modified Julian date so many seconds after 1970 began.
pub(crate) fn mjd(unix_seconds: f64) -> f64 {
    40_587.0 + unix_seconds / 86_400.0
}

/// Also takes Fortran's `D` exponent and the typographic minus.
fn plain(cell: &[u8], decimal_mark: u8) -> Option<f64> {
    if let (b'.', Ok(number)) = (decimal_mark, fast_float2::parse(cell)) {
        return Some(number);
    }
    let (sign, digits) =
        cell.strip_prefix("\u{2212}".as_bytes()).map_or((1.0, cell), |digits| (-1.0, digits));
    let standard = |&byte: &u8| match byte {
        _ if byte == decimal_mark => b'.',
        b'.' => b'?',
        b'd' | b'D' => b'e',
        _ => byte,
    };
    fast_float2::parse::<f64, _>(digits.iter().map(standard).collect::<Vec<_>>())
        .ok()
        .map(|number| sign * number)
}

/// Whether `cell` is a finite number or a date, with either decimal mark.
pub(super) fn is_data(cell: &[u8]) -> bool {
    [b'.', b','].into_iter().any(|mark| time(cell, mark).is_some_and(f64::is_finite))
}
