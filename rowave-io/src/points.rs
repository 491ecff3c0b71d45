//! Turns the numbers of some rows into a curve's points, limits and dropped rows.

use rowave_curve::ValueKind;
use rowave_engine::Piece;

use crate::layout::{Channel, Layout};
use crate::number::limit_in;

/// Adds `length` rows whose cells `numbers` returns, a column at a time. A column without any is missing.
#[inline]
pub(crate) fn extend<'n>(
    piece: &mut Piece,
    layout: &Layout,
    channel: &Channel,
    length: usize,
    numbers: impl Fn(usize) -> Option<&'n [f64]>,
) {
    let flags = || layout.flags.iter().filter_map(|&column| numbers(column));
    let [time, value, error, limit] = [Some(layout.time), Some(channel.value), channel.error, layout.limit]
        .map(|column| column.and_then(&numbers));
    let is_plain = !flags().flatten().any(|flag| flag.abs() > 0.0)
        && !limit.unwrap_or_default().contains(&1.0)
        && error.is_some() == channel.error.is_some()
        && !error.unwrap_or_default().iter().fold(false, |any, error| any | (98.0..101.0).contains(error));
    if let (Some(time), Some(value), true) = (time, value, is_plain)
        && !value.iter().fold(false, |any, value| any | value.is_nan())
    {
        piece.time.extend_from_slice(time);
        piece.value.extend_from_slice(value);
        piece.error.extend_from_slice(error.unwrap_or_default());
        return;
    }
    for row in 0..length {
        let [time, value, error, limit] =
            [time, value, error, limit].map(|cells| cells.map_or(f64::NAN, |cells| cells[row]));
        if flags().any(|flags| flags[row].abs() > 0.0) {
            piece.dropped.flagged += 1;
        } else if let Some(limit) = upper_limit(value, if marks_limit(error, layout) { 1.0 } else { limit }) {
            piece.limits.push((time, limit));
        } else {
            piece.time.push(time);
            piece.value.push(value);
            piece.error.extend(channel.error.map(|_| error));
        }
    }
}

/// Whether an error is one of those with which surveys mark a limit. In a flux, 99 and 99.9 may be real.
fn marks_limit(error: f64, layout: &Layout) -> bool {
    let marks: &[f64] = match layout.kind {
        ValueKind::Magnitude => &[99.0, 99.9, 99.99, 99.999],
        ValueKind::Flux if layout.literal => &[],
        ValueKind::Flux => &[99.99, 99.999],
    };
    marks.iter().any(|&mark| error == mark || error == f64::from(mark as f32))
}

/// The limit that a row gives, if it is no detection. Its limit column holds 1 to say that the value is a limit,
/// or else the depth of the exposure.
fn upper_limit(value: f64, cell: f64) -> Option<f64> {
    let depth =
        limit_in(cell).or(Some(cell).filter(|&depth| depth.is_finite() && depth != 0.0 && depth != 1.0));
    match limit_in(value) {
        None if value.is_nan() => depth,
        None => (cell == 1.0).then_some(value),
        written => written,
    }
}
