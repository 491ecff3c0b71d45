//! Ids that a float or a spreadsheet has cut short.

use rowave_engine::Piece;

pub(crate) const COARSE_IDS: &str = "ids have lost their last digits, as floats do above 2^53 and spreadsheets after 15 digits, so \
    different objects may have been joined. Store them as integers or text";

/// Whether an id is a float, stored or written as one, that is too large to hold every whole number, or is written
/// with fewer digits than it has, as in `6.86103E+14`.
#[inline]
pub(crate) fn has_lost_digits(id: &[u8], coarse: Option<f64>) -> bool {
    let is_written =
        || !id.first().is_some_and(u8::is_ascii_alphabetic) && id.iter().any(|c| b".+".contains(c));
    (coarse.is_some() || is_written()) && is_too_large(&String::from_utf8_lossy(id), coarse)
}

fn is_too_large(id: &str, coarse: Option<f64>) -> bool {
    let Ok(number) = id.replace(',', ".").parse::<f64>() else { return false };
    let digits = id
        .split_once(['e', 'E'])
        .filter(|_| coarse.is_none())
        .map(|(digits, _)| digits.bytes().filter(u8::is_ascii_digit).count());
    number.abs() >= coarse.unwrap_or(2.0_f64.powi(53))
        || digits.is_some_and(|digits| number.abs() >= 10.0_f64.powi(digits as i32))
}

/// Whether all of some long ids have zeros from their sixteenth digit on, as a spreadsheet leaves them. By chance that
/// would happen less than once in a thousand.
pub(crate) fn are_cut_short(pieces: &[Piece]) -> bool {
    const KEPT: usize = 15;
    let is_cut = |id: &str| {
        id.len() > KEPT
            && id
                .bytes()
                .enumerate()
                .all(|(place, c)| if place < KEPT { c.is_ascii_digit() } else { c == b'0' })
    };
    let zeros = || pieces.chunk_by(|a, b| a.id == b.id).map(|same| same[0].id.len() - KEPT).sum::<usize>();
    pieces.iter().all(|piece| is_cut(&piece.id)) && zeros() > 3
}
