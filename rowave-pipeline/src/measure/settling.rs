//! What a satellite does to a dense record over hours to weeks.
//!
//! The search for brief events learns each width from the rest of the record. Longer changes have too little "rest", so
//! the two kinds that every satellite has are part of the null.

use rowave_curve::{Band, LightCurve, ValueKind};
use rowave_features::Peak;
use rowave_visits::robust::median;

/// Pointing, focus and spots change a star's light by less than this share within one stretch.
const LARGEST_DRIFT: f64 = 0.1;
/// A sector, a quarter or a campaign lasts less than so many days.
const LONGEST_STRETCH: f64 = 100.0;
/// Settling and scattered light last up to so many days beside a gap.
const LONGEST_SETTLING: f64 = 3.0;
/// Surveys that revisit less often than this, in days, are not staring.
const LONGEST_CADENCE: f64 = 0.05;
/// A pause of so many cadences is a gap.
const GAP: f64 = 10.0;

/// The longest band and its cadence, if that is a satellite's.
fn stare(bands: &[Band]) -> Option<(&LightCurve, f64)> {
    let curve = bands.iter().map(Band::curve).max_by_key(|curve| curve.len())?;
    let cadence = median(&mut curve.time().windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
    (cadence * curve.time_unit().days() < LONGEST_CADENCE).then_some((curve, cadence))
}

pub(super) fn is_staring(bands: &[Band]) -> bool {
    stare(bands).is_some()
}

/// Whether `peak` of a dense record is a drift, a spot, or the settling beside a gap.
pub(super) fn is_of_the_satellite(bands: &[Band], peak: Peak) -> bool {
    let Some((curve, cadence)) = stare(bands) else { return false };
    let (time, days) = (curve.time(), curve.time_unit().days());
    let place = |durations: f64| time.partition_point(|&t| t < peak.time() + durations * peak.duration());
    let (exposures, is_one_stretch) = (place(1.0) - place(-1.0), curve.span() * days < LONGEST_STRETCH);
    let is_drift = || {
        let (range, height) = shares(curve, peak.amplitude());
        range < LARGEST_DRIFT
            && (2 * exposures > time.len()
                || (is_one_stretch && 10 * exposures > time.len() && height < LARGEST_DRIFT))
    };
    let is_beside_a_gap = || {
        let (first, last) = (place(-1.5), place(1.5));
        first == 0
            || last == time.len()
            || time[first - 1..=last]
                .windows(2)
                .any(|pair| pair[1] - pair[0] > (GAP * cadence).max(0.2 * peak.duration()))
    };
    is_drift() || (peak.duration() * days < LONGEST_SETTLING && is_beside_a_gap())
}

/// The range of the middle four fifths of its points, and an `amplitude`, as shares of its light.
fn shares(curve: &LightCurve, amplitude: f64) -> (f64, f64) {
    let mut values = curve.value().to_vec();
    values.sort_by(f64::total_cmp);
    let [low, middle, high] = [1, 5, 9].map(|tenths| values[values.len() * tenths / 10]);
    let unit = if curve.kind() == ValueKind::Flux { middle.abs() } else { 1.0 };
    ((high - low) / unit, amplitude / unit)
}
