//! Numbers and dates as people write them.

use jiff::Timestamp;
use jiff::civil::{DateTime, Time};
use jiff::tz::TimeZone;

/// The bits of a NaN that no parser returns. Its lower half holds a limit, in single precision.
const LIMIT_TAG: u64 = 0x7ff8_11a7 << 32;

/// The limit that a cell like `>17.2` gave, if that is what `number` stands for.
pub(crate) fn limit_in(number: f64) -> Option<f64> {
    let bits = number.to_bits();
    // By way of the shortest decimal, 17.2 comes back as 17.2.
    (bits >> 32 << 32 == LIMIT_TAG).then(|| f32::from_bits(bits as u32).to_string().parse().ok())?
}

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

/// Whether `number` is one of those that stand for a missing flux.
pub(crate) fn is_missing_mark(number: f64) -> bool {
    [99.999, f64::from(99.999_f32), -99.0].contains(&number)
}

/// The number in `cell`: NaN if it is marked as missing, and a NaN for [`limit_in`] if it is like `>17.2`.
pub(crate) fn number(cell: &[u8], decimal_mark: u8) -> Option<f64> {
    let cell = trim(cell);
    if let Some(number) = plain(cell, decimal_mark) {
        return Some(number);
    }
    if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes())) {
        return Some(f64::NAN);
    }
    let bound = cell.strip_prefix(b">").or(cell.strip_prefix(b"<"))?;
    plain(trim(bound), decimal_mark)
        .map(|limit| f64::from_bits(LIMIT_TAG | u64::from((limit as f32).to_bits())))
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

/// The share of its day that a time like `03:14:00.04` is.
pub(crate) fn clock(cell: &[u8]) -> Option<f64> {
    let text = str::from_utf8(trim(cell)).ok()?.trim_matches(['[', ']']);
    let time = text.parse::<Time>().ok().filter(|_| text.as_bytes().get(2) == Some(&b':'))?;
    Some(time.duration_since(Time::midnight()).as_secs_f64() / 86_400.0)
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
pub(crate) fn is_data(cell: &[u8]) -> bool {
    [b'.', b','].into_iter().any(|mark| time(cell, mark).is_some_and(f64::is_finite))
}

/// Without ASCII white space, no-break spaces or stray byte-order marks at either end.
pub(crate) fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = text.trim_ascii();
        let strip = |pad: &str| text.strip_prefix(pad.as_bytes()).or(text.strip_suffix(pad.as_bytes()));
        match strip("\u{a0}").or(strip("\u{feff}")).or(strip("\u{200b}")).or(strip("\u{1a}")) {
            Some(shorter) => text = shorter,
            None => return text,
        }
    }
}
