//! An object's bands as the fit sees them.

use std::f64::consts::LN_10;
use std::ops::Range;
use std::sync::OnceLock;

use rowave_curve::{Band, Direction, LightCurve, ValueKind};
use rowave_visits::robust::{median, rough_median, scale};

use crate::bins::Bin;

/// The tolerance under which every shape is first fitted, and shapes are compared.
pub(crate) const ROUGH: f64 = 0.05;
/// The magnitude whose flux is 1, so that AB magnitudes give microjanskys.
pub(crate) const ZERO_POINT: f64 = 23.9;
/// A segment needs this many points for fluxes of its own.
const FEWEST_IN_SEGMENT: usize = 4;
/// A limit is taken to stand this many errors above nothing.
const LIMIT_SIGMAS: f64 = 4.0;
const LARGEST: f64 = 1e30;

/// The rows of one band that share a zero point: its points, and then any limits.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub band: usize,
    /// The places of its points among the band's, ascending.
    pub rows: Vec<usize>,
    pub points: Range<usize>,
    pub limits: Range<usize>,
    /// The flux that a value of 0 stands for, and that a step of 1 does. The step is negative for a dip.
    pub zero: f64,
    pub step: f64,
    pub is_magnitude: bool,
    /// The value from which the height of a point counts: about the lower quartile.
    pub low: f64,
}

impl Series {
    pub(crate) fn rows(&self) -> Range<usize> {
        self.points.start..self.limits.end
    }

    /// The value of no light at all.
    pub(crate) fn darkness(&self) -> f64 {
        -self.zero / self.step
    }
}

/// An object's bands, segments and limits in flux, ready to have [shapes](crate::Shape) fitted.
#[derive(Clone, Debug)]
pub struct Fluxes {
    pub(crate) series: Vec<Series>,
    /// From the `origin`.
    pub(crate) time: Vec<f64>,
    /// From each series' median, with the event upwards, in its scatter from point to point.
    pub(crate) value: Vec<f64>,
    pub(crate) error: Vec<f64>,
    /// The places of the points of all series, in order of time.
    pub(crate) order: Vec<usize>,
    pub(crate) origin: f64,
    pub(crate) span: f64,
    /// The times and durations from which each search starts.
    pub(crate) bumps: Vec<(f64, f64)>,
    /// What each row stands for, if they are bins.
    pub(crate) bins: Vec<Bin>,
    /// The same in bins, if that is worth while.
    pub(crate) binned: OnceLock<Option<Box<Self>>>,
}

impl Fluxes {
    /// Only the ratios of errors matter, and with `use_errors` false all points of a band count alike. Unless the
    /// `direction` is fainter, the event adds light. `None` if nothing varies, or all is at one time.
    pub fn new(bands: &[Band], use_errors: bool, direction: Direction) -> Option<Self> {
        Self::with_steps(bands, use_errors, direction, &[])
    }

    /// The same, where every band may change its level at these times, as if a new segment began.
    pub fn with_steps(bands: &[Band], use_errors: bool, direction: Direction, steps: &[f64]) -> Option<Self> {
        let times = || {
            bands
                .iter()
                .flat_map(|band| band.curve().time().iter().chain(band.curve().limits().time()))
                .copied()
        };
        let origin = times().reduce(f64::min)?;
        let span =
            Some(times().fold(origin, f64::max) - origin).filter(|span| (1e-100..1e100).contains(span))?;
        let (series, time, value, error, order, bumps, bins, binned) = Default::default();
        let mut fluxes = Self { series, time, value, error, order, origin, span, bumps, bins, binned };
        for (place, band) in bands.iter().enumerate() {
            for (number, rows) in groups(band.curve(), steps).into_iter().enumerate() {
                let sign = if direction == Direction::Fainter { -1.0 } else { 1.0 };
                fluxes.add(place, band.curve(), &rows, (use_errors, number == 0 && sign > 0.0), sign);
            }
        }
        fluxes.order = fluxes.series.iter().flat_map(|series| series.points.clone()).collect();
        fluxes.order.sort_by(|&a, &b| fluxes.time[a].total_cmp(&fluxes.time[b]));
        fluxes.bumps = fluxes.find_bumps();
        (fluxes.order.len() >= 3).then_some(fluxes)
    }

    /// Makes each search start also from a bump at `time`, with this full width at half its height.
    #[must_use]
    pub fn near(mut self, time: f64, duration: f64) -> Self {
        if time.is_finite() && duration.is_normal() {
            self.bumps.insert(0, (time - self.origin, duration.abs()));
            self.binned.take();
        }
        self
    }

    fn add(
        &mut self,
        band: usize,
        curve: &LightCurve,
        rows: &[usize],
        (use_errors, takes_limits): (bool, bool),
        sign: f64,
    ) {
        let is_magnitude = curve.kind() == ValueKind::Magnitude;
        let flux = |value: f64| {
            if is_magnitude { (0.4 * LN_10 * (ZERO_POINT - value)).clamp(-200.0, 200.0).exp() } else { value }
        };
        let mut value: Vec<f64> = rows.iter().map(|&row| flux(curve.value()[row])).collect();
        let given = curve.error().filter(|_| use_errors);
        let factor = |flux: f64| if is_magnitude { 0.4 * LN_10 * flux } else { 1.0 };
        let mut error: Vec<f64> = rows
            .iter()
            .zip(&value)
            .map(|(&row, &flux)| given.map_or(1.0, |all| all[row]) * factor(flux))
            .collect();
        let differences: Vec<f64> =
            (1..rows.len()).map(|i| (value[i] - value[i - 1]) / (error[i] + error[i - 1]) * 1.33).collect();
        // A few points, and points that only an event lifts above their limits, say little of the scatter.
        let (scatter, count) = (scale(&differences), differences.len() as f64);
        let limits = curve.limits();
        let trust = if given.is_none() { 1.0 } else { count / (count + 6.0 + limits.len() as f64) };
        let (inflation, zero) = (
            if scatter > 0.0 || given.is_none() { scatter.powf(trust) } else { 1.0 },
            median(&mut value.clone()),
        );
        let unit = inflation * rough_median(&error, |e| e);
        if !unit.is_normal() || !zero.is_finite() || (rows.len() < 2 && limits.is_empty()) {
            return;
        }
        error.iter_mut().for_each(|error| *error *= inflation);
        let start = self.time.len();
        self.time.extend(rows.iter().map(|&row| curve.time()[row] - self.origin));
        let bounds = limits.time().iter().zip(limits.value()).map(|(time, &limit)| (time, flux(limit)));
        for (time, limit) in bounds.filter(|bound| takes_limits && bound.1 > 0.0) {
            self.time.push(time - self.origin);
            value.push(limit * (1.0 - LIMIT_SIGMAS.recip()));
            error.push(limit / LIMIT_SIGMAS);
        }
        let step = sign * unit;
        self.value.extend(value.iter().map(|flux| ((flux - zero) / step).clamp(-LARGEST, LARGEST)));
        self.error.extend(error.iter().map(|error| (error / unit).clamp(1e-6, LARGEST)));
        let (points, limits) = (start..start + rows.len(), start + rows.len()..self.time.len());
        let low = if limits.len() > points.len() {
            -zero / step
        } else {
            rough_median(&self.value[points.clone()], |y| y.min(0.0)) * 2.0
        };
        self.series.push(Series { band, rows: rows.into(), points, limits, zero, step, is_magnitude, low });
    }

    /// One over each variance, once this share of each point's height above its series' lower quartile is added.
    pub(crate) fn precisions(&self, tolerance: f64) -> Vec<f64> {
        let mut precision = Vec::with_capacity(self.error.len());
        for Series { points, limits, low, .. } in &self.series {
            let rows = self.error[points.clone()].iter().zip(&self.value[points.clone()]);
            precision.extend(
                rows.map(|(error, y)| (error * error + (tolerance * (y - low).max(0.0)).powi(2)).recip()),
            );
            precision.extend(self.error[limits.clone()].iter().map(|error| (error * error).recip()));
        }
        precision
    }
}

/// The rows of each series of a curve, the largest first. Small segments share one.
fn groups(curve: &LightCurve, steps: &[f64]) -> Vec<Vec<usize>> {
    let mut rows: Vec<usize> = (0..curve.len()).collect();
    let key = |&row: &usize| {
        (
            curve.segments().map(|all| all.index()[row]),
            steps.iter().filter(|&&step| step <= curve.time()[row]).count(),
        )
    };
    rows.sort_by_key(key);
    let (large, small): (Vec<&[usize]>, Vec<_>) =
        rows.chunk_by(|a, b| key(a) == key(b)).partition(|rows| rows.len() >= FEWEST_IN_SEGMENT);
    let (mut groups, mut rest): (Vec<_>, _) = (large.into_iter().map(Vec::from).collect(), small.concat());
    rest.sort_unstable();
    groups.extend((!rest.is_empty()).then_some(rest));
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    groups
}
