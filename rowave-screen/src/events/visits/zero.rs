//! Zero as the baseline of a difference flux.
//!
//! An event that fills its record leaves no baseline to fit. But a source that goes from next to no light to much is
//! no star with a smooth baseline.

use std::ops::{Range, RangeInclusive};

use rowave_visits::Series;
use rowave_visits::robust::rough_median;

use super::baseline::Residuals;
use super::sequence::Sequence;

/// The source's highest and lowest levels are each the median of a stretch of one in so many of its nights, and of at
/// least three. Outliers move neither.
const STRETCH: usize = 5;
/// They must differ by so many noise scales, over all series. Those of a constant source differ by two or three.
const CONTRAST: f64 = 5.5;
/// The lowest lies within this range, as a share of the highest.
const NEXT_TO_NOTHING: Range<f64> = -0.15..0.45;

/// The visits' distances from zero, if that is evidently their baseline.
pub(super) fn from_zero(all: &[&Series], sign: f64, threshold: f64) -> Option<Sequence> {
    if !all.iter().any(|series| may_come_near(series, sign)) {
        return None;
    }
    let residuals = all.iter().map(|series| Some(Residuals::from_level(series, sign, series.zero()?)));
    let sequence = Sequence::of(&residuals.collect::<Option<Vec<_>>>()?, threshold);
    let length = (sequence.z.len() / STRETCH).max(3);
    // A quarter of a stretch apart, counted from both ends, so that time's direction does not matter.
    let last = sequence.z.len().checked_sub(length)?;
    let starts = (0..=last / 2).step_by(length.div_ceil(4)).flat_map(|start| [start, last - start]);
    let level = |start: usize| rough_median(&sequence.z[start..start + length], |z| z);
    // Stretches that overlap often share their median.
    let rank = |start: usize| (level(start), sequence.z[start..start + length].iter().sum::<f64>());
    let mut ranked: Vec<_> = starts.map(|start| (rank(start), start)).collect();
    ranked.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let (lowest, highest) = (ranked.first()?.1, ranked.last()?.1);
    let times = |start: usize| sequence.time[start]..=sequence.time[start + length - 1] + threshold;

    // Each series is compared with itself, since a change of band or of depth is no change of light.
    let (mut low, mut high, mut count) = (0.0, 0.0, 0.0_f64);
    for series in all {
        if let [Some(faint), Some(bright)] = [lowest, highest].map(|start| light(series, &times(start), sign))
        {
            (low, high, count) = (low + faint, high + bright, count + 1.0);
        }
    }
    let is_evident =
        high - low >= CONTRAST * count.max(1.0).sqrt() && NEXT_TO_NOTHING.contains(&(low / high));
    // One series that only climbs from zero, or sinks to it, may be a drift. It takes a second to tell.
    let low_ends = [0, last].into_iter().filter(|&end| level(end) < 0.7 * level(highest)).count();
    (is_evident && low_ends >= if all.len() > 1 { 1 } else { 2 }).then_some(sequence)
}

/// Most fluxes are those of whole stars, and never do.
fn may_come_near(series: &Series, sign: f64) -> bool {
    series.zero().is_some_and(|zero| {
        let lights = series.value().iter().map(|y| sign * (y - zero));
        let (low, high) =
            lights.fold((f64::MAX, f64::MIN), |(low, high), light| (low.min(light), high.max(light)));
        low < NEXT_TO_NOTHING.end * high
    })
}

/// The median light of a series at these times, in typical errors, if it has two visits then.
fn light(series: &Series, times: &RangeInclusive<f64>, sign: f64) -> Option<f64> {
    let time = series.time();
    let values = &series.value()
        [time.partition_point(|t| t < times.start())..time.partition_point(|t| t <= times.end())];
    (values.len() >= 2).then_some(sign * (rough_median(values, |y| y) - series.zero()?))
}
