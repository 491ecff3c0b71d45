//! Each visit's distance from its series' baseline, in noise scales.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};

use rowave_visits::Series;
use rowave_visits::robust::{pooled, rough_median, row_sums, scale};

/// With fewer visits outside an event than this, a series takes its baseline from all.
const FEWEST_OUTSIDE: usize = 2;
/// A scale from so many visits counts as much as that of the object's other series.
const PRIOR_VISITS: f64 = 8.0;
/// A trend that bulges by more noise scales than this is an event that fills the curve.
const LARGEST_BULGE: f64 = 2.0;

/// A series' standardised residuals, with the event upwards.
pub(super) struct Residuals<'a> {
    pub series: &'a Series,
    pub z: Vec<f64>,
    /// The powers of time that count as its trend.
    pub terms: usize,
    /// The visits that its baseline comes from.
    pub count: f64,
    scale: f64,
}

/// A constant for a short series, and a line or a quadratic for longer ones.
pub(super) fn trend_terms(visits: usize) -> usize {
    1 + usize::from(visits >= 50) + usize::from(visits >= 100)
}

/// The residuals of all series from baselines that are fitted outside `event`.
pub(super) fn residuals<'a>(
    all: &'a [Series],
    sign: f64,
    event: Option<&RangeInclusive<f64>>,
) -> Vec<Residuals<'a>> {
    let mut all: Vec<Residuals> =
        all.iter().filter(|series| series.len() > 1).map(|series| fit(series, sign, event)).collect();
    let scales: Vec<(f64, f64)> =
        all.iter().map(|own| (own.scale * own.series.inflation(), own.count)).collect();
    for (own, scale) in all.iter_mut().zip(pooled(&scales, PRIOR_VISITS)) {
        let factor = (scale / own.series.inflation()).max(own.series.least_scatter()).recip();
        own.z.iter_mut().for_each(|z| *z *= factor);
    }
    all
}

/// The values of all series as they are, which is from a rough median and in the scatter of successive visits.
pub(super) fn unfitted(all: &[Series], sign: f64) -> Vec<Residuals<'_>> {
    let of_series = |series| {
        let series: &Series = series;
        let z = series.value().iter().zip(series.error()).map(|(y, error)| sign * y / error).collect();
        Residuals { series, z, terms: 1, count: series.len() as f64, scale: 1.0 }
    };
    all.iter().filter(|series| series.len() > 1).map(of_series).collect()
}

fn fit<'a>(series: &'a Series, sign: f64, event: Option<&RangeInclusive<f64>>) -> Residuals<'a> {
    let (time, n) = (series.time(), series.len());
    let inside = event
        .map(|event| time.partition_point(|t| t < event.start())..time.partition_point(|t| t <= event.end()));
    let inside = inside.filter(|inside| n - inside.len() >= FEWEST_OUTSIDE).unwrap_or(0..0);
    // The values are measured from a rough median of all.
    let (count, level) = (
        n - inside.len(),
        if inside.is_empty() { 0.0 } else { rough_median(&without(series.value(), &inside), |y| y) },
    );

    let root: Vec<f64> = series.error().iter().map(|error| error.recip()).collect();
    let mut z: Vec<f64> =
        series.value().iter().zip(&root).map(|(y, root)| sign * (y - level) * root).collect();
    let factor = 2.0 / (time[n - 1] - time[0]);
    let x: Vec<f64> = time.iter().map(|t| (t - time[0]) * factor - 1.0).collect();
    let (x_out, root_out) = (without(&x, &inside), without(&root, &inside));
    let (mut terms, mut trend) = (trend_terms(count), [0.0; 3]);
    // Huber's steps, with a clip that narrows as a trend is taken out.
    for round in 0..4 {
        let z_out = without(&z, &inside);
        let spread = (rough_median(&z_out, f64::abs) / 0.7).max(series.least_scatter());
        let mut step = polynomial(&x_out, &root_out, &z_out, spread, terms);
        if terms == 3 && trend[2] + step[2] < -LARGEST_BULGE {
            (terms, step) = (2, polynomial(&x_out, &root_out, &z_out, spread, 2));
            step[2] = -trend[2];
        }
        z.iter_mut()
            .zip(&x)
            .zip(&root)
            .for_each(|((z, x), root)| *z -= root * (step[0] + x * (step[1] + x * step[2])));
        trend = std::array::from_fn(|power| trend[power] + step[power]);
        if step.iter().map(|term| term.abs()).sum::<f64>() < spread * if round == 0 { 0.6 } else { 0.3 } {
            break;
        }
    }
    // The errors are scaled by successive differences, which a broad event does not enlarge as it does residuals.
    let own = scale(&without(&z, &inside)) * (count as f64 / (count - 1) as f64).sqrt();
    let scale = own.max(series.least_scatter()).min(if event.is_none() { 1.5 } else { 2.0 });
    Residuals { series, z, terms, count: (count - 1) as f64, scale }
}

fn without<'a>(column: &'a [f64], places: &Range<usize>) -> Cow<'a, [f64]> {
    if places.is_empty() {
        column.into()
    } else {
        [&column[..places.start], &column[places.end..]].concat().into()
    }
}

/// The weighted least-squares polynomial in `x` of residuals that are clipped at twice `spread`. It has a slope or
/// a bend only where that is significant.
fn polynomial(x: &[f64], root: &[f64], z: &[f64], spread: f64, terms: usize) -> [f64; 3] {
    const SIGNIFICANT: f64 = 9.0;
    let [m0, m1, m2, m3, m4, b0, b1, b2] = row_sums([x, root, z], |[x, root, z]| {
        let (w, pull) = (root * root.min(1.5), root.min(1.5) * z.max(-2.0 * spread).min(2.0 * spread));
        [w, w * x, w * x * x, w * x * x * x, w * x * x * x * x, pull, pull * x, pull * x * x]
    });
    // The orthogonal polynomials are 1, x - mean, and x² - tilt (x - mean) - square.
    let (mean, square) = (m1 / m0, m2 / m0);
    let line_norm = m2 - mean * m1;
    let tilt = (m3 - mean * m2) / line_norm;
    let bend_norm = m4 - square * m2 - tilt * tilt * line_norm;
    let line_pull = b1 - mean * b0;
    let coefficient = |power: usize, pull: f64, norm: f64| {
        let counts = power < terms && norm > 1e-4 * m0 && pull * pull > SIGNIFICANT * norm * spread * spread;
        if counts { pull / norm } else { 0.0 }
    };
    let bend = coefficient(2, b2 - tilt * line_pull - square * b0, bend_norm);
    let slope = coefficient(1, line_pull, line_norm) - if bend == 0.0 { 0.0 } else { bend * tilt };
    [b0 / m0 - slope * mean - bend * square, slope, bend]
}
