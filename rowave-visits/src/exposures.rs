//! From a band's points, limits and segments to series of exposures.

use std::f64::consts::LN_10;

use rowave_curve::{LightCurve, ValueKind};

use crate::robust::{rough_median, scale};
use crate::series::{Series, Units};

/// A limit is taken to stand this many errors above nothing. Surveys use three to five.
const LIMIT_SIGMAS: f64 = 3.0;
/// Fewer limits than this say too little to be worth turning a band into fluxes.
const FEWEST_LIMITS: usize = 3;
/// A row whose error is this many times the typical one, and that is not far off even so, says nothing.
const HUGE_ERROR: f64 = 10.0;
/// A segment needs this many points for a level of its own.
const FEWEST_IN_SEGMENT: usize = 3;

/// A band's exposures, with a typical error of 1.
pub(crate) struct Exposures {
    /// One for each segment.
    pub series: Vec<Series>,
    /// Limits stand among them. They have no scatter, so the errors must not be scaled down.
    pub has_limits: bool,
}

impl Exposures {
    /// None for a band in which nothing varies.
    pub(crate) fn of(band: usize, curve: &LightCurve, use_errors: bool) -> Option<Self> {
        let sign = curve.kind().brightness_sign();
        let mut all = Series {
            band,
            time: curve.time().into(),
            value: curve.value().iter().map(|value| sign * value).collect(),
            error: curve
                .error()
                .filter(|_| use_errors)
                .map_or_else(|| vec![scatter(curve.value()); curve.len()], Vec::from),
            units: Units::new(curve.kind(), false),
            inflation: 1.0,
            least_scatter: 0.0,
        };
        let mut segment = curve.segments().map(|segments| segments.index().to_vec());
        let has_limits = add_limits(&mut all, curve);
        if has_limits {
            // A limit has no segment, and is far from any of their zero points.
            segment = None;
        }
        let (centre, unit) = (rough_median(&all.value, |y| y), rough_median(&all.error, |e| e));
        if !unit.is_normal() || all.value.iter().all(|&value| value == centre) || !curve.span().is_finite() {
            return None;
        }
        all.rescale(centre, unit);

        let is_void = |i: usize| all.error[i] > HUGE_ERROR && all.value[i].abs() < 5.0 * all.error[i];
        let rows = (0..all.len()).filter(|&i| !is_void(i));
        let series = match segment {
            Some(segment) => by_segment(&all, rows.collect(), &segment),
            None if all.error.iter().any(|&error| error > HUGE_ERROR) => vec![all.select(rows)],
            None => vec![all],
        };
        Some(Self { series, has_limits })
    }
}

/// The scatter from point to point, which stands in for errors that are not given.
fn scatter(values: &[f64]) -> f64 {
    scale(&values.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>())
}

/// Adds each limit that is fainter than the typical detection, as a flux of zero. Shallower ones say nothing.
fn add_limits(series: &mut Series, curve: &LightCurve) -> bool {
    let (limits, kind) = (curve.limits(), curve.kind());
    if limits.len() < FEWEST_LIMITS || curve.is_empty() {
        return false;
    }
    let typical = rough_median(&series.value, |y| y);
    let flux = |brightness: f64| {
        if kind == ValueKind::Flux {
            brightness
        } else {
            (0.4 * LN_10 * (brightness - typical)).min(100.0).exp()
        }
    };
    let limits =
        limits.time().iter().zip(limits.value()).map(|(&time, limit)| (time, kind.brightness_sign() * limit));
    // A source at the edge of detection is seen only where the limit is just below it, so equal ones must count.
    let deep = limits.filter(|&(_, limit)| flux(limit) > 0.0 && flux(limit) < 1.5 * flux(typical));
    let mut rows: Vec<[f64; 3]> = deep.map(|(time, limit)| [time, 0.0, flux(limit) / LIMIT_SIGMAS]).collect();
    if rows.len() < FEWEST_LIMITS {
        return false;
    }
    // The errors of a bright peak would make the limits look like the noise of another survey.
    let floor = rough_median(&rows.iter().map(|row| row[2]).collect::<Vec<_>>(), |e| e);
    for ((&time, &value), &error) in series.time.iter().zip(&series.value).zip(&series.error) {
        let error = if kind == ValueKind::Flux { error } else { 0.4 * LN_10 * error * flux(value) };
        rows.push([time, flux(value), error.max(floor)]);
    }
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    *series = Series { units: Units::new(kind, true), ..series.empty_like(rows.len()) };
    rows.into_iter().for_each(|[time, value, error]| series.push(time, value, error));
    true
}

/// Segments that are too small for a level of their own share one.
fn by_segment(all: &Series, mut rows: Vec<usize>, segment: &[u32]) -> Vec<Series> {
    rows.sort_by_key(|&row| segment[row]);
    let (large, small): (Vec<&[usize]>, Vec<_>) =
        rows.chunk_by(|&a, &b| segment[a] == segment[b]).partition(|rows| rows.len() >= FEWEST_IN_SEGMENT);
    let mut rest = small.concat();
    rest.sort_unstable();
    let groups = large.into_iter().chain([&rest[..]]).filter(|rows| !rows.is_empty());
    groups.map(|rows| all.select(rows.iter().copied())).collect()
}
