//! The least-squares fit of one bump on a straight baseline.
//!
//! The bump is `1 / (1 + x²)`, with `x` the time from the peak in half-widths, and has its own half-width on
//! either side. A [`scan`] over binned data finds it and a pattern search [`refine`]s it, in `O(n log n)`. Both are
//! symmetric in time, so a reversed curve gets the mirrored bump.

mod refine;
mod scan;

use std::ops::Range;

use rowave_visits::robust::row_sums;
use wide::f64x4;

use crate::series::Series;

/// A bump has at least this many points above half its height.
const MIN_POINTS: usize = 3;

/// Where a bump is, in phase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Profile {
    pub centre: f64,
    pub rise: f64,
    pub fall: f64,
}

impl Profile {
    pub(crate) fn at(&self, phase: f64) -> f64 {
        let (offset, width) = (phase - self.centre, if phase < self.centre { self.rise } else { self.fall });
        width * width / (width * width + offset * offset)
    }

    /// The points within `half_widths` of the centre.
    pub(crate) fn points(&self, phase: &[f64], half_widths: f64) -> Range<usize> {
        let start = phase.partition_point(|&x| x < self.centre - half_widths * self.rise);
        start..phase.partition_point(|&x| x <= self.centre + half_widths * self.fall)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bump {
    pub profile: Profile,
    pub height: f64,
    /// By how much it lowers the weighted sum of squares.
    pub gain: f64,
}

impl Bump {
    /// It must win by more than rounding, or the units of a curve could decide between equal bumps.
    fn beats(&self, other: &Self) -> bool {
        self.gain > other.gain * (1.0 + 1e-6)
    }
}

/// Weighted sums of a template `k`: of `k`, `k²`, `k x` and `k y`.
type Sums = f64x4;

/// Values with their weighted straight line taken out, in which to look for an upward bump.
pub(crate) struct Search<'a> {
    series: &'a Series,
    /// The phase, centred and scaled to unit weighted norm.
    slope: Vec<f64>,
    total_weight: f64,
    pub value: Vec<f64>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(series: &'a Series, value: Vec<f64>) -> Self {
        let total_weight = series.weight.iter().sum::<f64>();
        let mut search = Self { series, slope: vec![0.0; value.len()], total_weight, value: Vec::new() };
        let centred = search.without_line(series.phase.clone());
        let norm = search.product(&centred, &centred).sqrt().max(f64::MIN_POSITIVE);
        search.slope = centred.iter().map(|x| x / norm).collect();
        search.value = search.without_line(value);
        search
    }

    /// The weighted inner product.
    pub(crate) fn product(&self, a: &[f64], b: &[f64]) -> f64 {
        row_sums([a, b, &self.series.weight], |[a, b, w]| [w * a * b])[0]
    }

    fn without_line(&self, mut values: Vec<f64>) -> Vec<f64> {
        let mean =
            row_sums([&values, &values, &self.series.weight], |[y, _, w]| [w * y])[0] / self.total_weight;
        let tilt = self.product(&values, &self.slope);
        values.iter_mut().zip(&self.slope).for_each(|(y, x)| *y -= mean + tilt * x);
        values
    }

    /// The best bump, which has no height if nothing points upwards.
    pub(crate) fn strongest(&self) -> Bump {
        let [start] = self.scan([1.0]);
        if start.gain > 0.0 { self.refine(start.profile) } else { start }
    }

    /// The template's squared norm, once the line is taken out of it.
    fn norm(&self, sums: Sums) -> f64 {
        let [plain, square, slope, _] = sums.to_array();
        square - plain * plain * self.total_weight.recip() - slope * slope
    }

    fn bump(&self, profile: Profile, sums: Sums) -> Bump {
        let ([_, square, _, value], norm) = (sums.to_array(), self.norm(sums));
        // A template that the line nearly reproduces would get an arbitrary height.
        let height = if value > 0.0 && norm > 1e-3 * square { value / norm } else { 0.0 };
        Bump { profile, height, gain: height * value }
    }
}
