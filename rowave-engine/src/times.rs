//! Times of one object that count from different days.

use std::ops::Range;

use rowave_curve::TimeUnit;

use crate::piece::Piece;

const JULIAN: Range<f64> = 2.4e6..2.5e6;
/// From 1968 to 2077.
const MODIFIED: Range<f64> = 40_000.0..80_000.0;
/// JD - 2450000, up to 2050.
const REDUCED: Range<f64> = 100.0..20_000.0;

const MENDED: &str =
    "some objects mix Julian dates with MJD or JD - 2450000; their times were all made Julian dates";
const DOUBTFUL: &str = "the times of some objects seem to mix JD, MJD or JD less an offset, and were left as they are. \
    Bring them to one system";

/// Mends what is plainly a mixture, and returns the warning that is due.
pub(crate) fn mend(mut pieces: Vec<&mut Piece>) -> Option<&'static str> {
    if pieces.windows(2).any(|pair| pair[0].time_unit != pair[1].time_unit) {
        pieces.iter_mut().for_each(|piece| piece.count_days());
    }
    if pieces.first()?.time_unit != TimeUnit::Day {
        return None;
    }
    let seen = [JULIAN, MODIFIED, REDUCED].map(|range| {
        let within = |any: bool, time: f64| any | ((time >= range.start) & (time < range.end));
        pieces.iter().any(|piece| {
            piece.time.iter().copied().fold(false, within)
                | piece.limits.iter().map(|limit| limit.0).fold(false, within)
        })
    });
    if seen.iter().filter(|&&seen| seen).count() < 2 {
        return None;
    }
    let times =
        || pieces.iter().flat_map(|piece| piece.time.iter().chain(piece.limits.iter().map(|limit| &limit.0)));
    // Times in seconds run through all of these ranges, and between them.
    if times().any(|time| {
        time.is_finite()
            && *time >= REDUCED.start
            && ![JULIAN, MODIFIED, REDUCED].iter().any(|range| range.contains(time))
    }) {
        return None;
    }
    let extent = |range: &Range<f64>| {
        times()
            .filter(|time| range.contains(time))
            .fold((f64::MAX, f64::MIN), |(low, high), &time| (low.min(time), high.max(time)))
    };
    // Other offsets are in use too, such as 2457000. This one is believed if it puts the times among the others.
    let ((first, last), (low, high)) = (extent(&JULIAN), extent(&REDUCED));
    let reach = (last - first).max(high - low).max(365.0);
    if !seen[0] || (seen[2] && (low + 2_450_000.0 > last + reach || high + 2_450_000.0 < first - reach)) {
        return Some(DOUBTFUL);
    }
    for piece in &mut pieces {
        for time in piece.time.iter_mut().chain(piece.limits.iter_mut().map(|limit| &mut limit.0)) {
            *time += if MODIFIED.contains(time) {
                2_400_000.5
            } else if REDUCED.contains(time) {
                2_450_000.0
            } else {
                0.0
            };
        }
    }
    Some(MENDED)
}
