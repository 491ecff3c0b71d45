//! Each visit's distance from its series' smooth baseline, in noise scales.
//!
//! The baseline is a quadratic, whose slope and bend are shrunk as far as the visits do not ask for them. It is fitted
//! outside the would-be event, and says how well it is known within.

use std::ops::{Range, RangeInclusive};

use rowave_em::NoiseModel;
use rowave_visits::Series;
use rowave_visits::robust::{pooled, rough_median, row_sums, scale, widely};

use super::wander::Wander;

/// With fewer visits outside an event than this, a series takes its baseline from all.
const FEWEST_OUTSIDE: usize = 2;
/// Fewer visits than this cannot tell a slope and a bend from noise, however large.
const FEWEST_FOR_TREND: usize = 5;
/// A scale from so many visits counts as much as that of the object's other series.
const PRIOR_VISITS: f64 = 8.0;
/// The slope and the bend that any star may have unseen, in noise scales over half of the record.
const UNSEEN_TREND: f64 = 0.5;
/// A baseline that moves by so many noise scales may have swallowed an event.
const NOTABLE_TREND: f64 = 1.5;
/// Beyond so many noise scales a visit is an outlier, whatever the noise model says.
const OUTLIER: f64 = 6.0;
/// No visit weighs more than this many typical ones.
pub(super) const LARGEST_WEIGHT: f64 = 1.5;
/// No real bend is a parabola: an arch of a sine departs from one by this share of its range.
const BEND_ERROR: f64 = 0.025;
/// A flat baseline wanders by this many noise scales. More would hide long, faint events.
const LEAST_WANDER: f64 = 0.05;

/// A series' standardised residuals, with the event upwards.
#[derive(Clone)]
pub(super) struct Residuals<'a> {
    pub series: &'a Series,
    pub z: Vec<f64>,
    /// The baseline's own error at each visit, in the same units. It is empty where it has not been worked out.
    pub doubt: Vec<f64>,
    /// The visits that its noise scale comes from.
    pub count: f64,
    /// Whether its baseline moves notably.
    pub has_trend: bool,
    scale: f64,
}

impl<'a> Residuals<'a> {
    /// From a `level` that is taken as known, in the scatter of successive visits.
    pub(super) fn from_level(series: &'a Series, sign: f64, level: f64) -> Self {
        let z =
            series.value().iter().zip(series.error()).map(|(y, error)| sign * (y - level) / error).collect();
        Self { series, z, doubt: Vec::new(), count: series.len() as f64 - 1.0, has_trend: false, scale: 1.0 }
    }
}

/// How baselines are fitted.
#[derive(Clone, Copy)]
pub(super) struct Baseline<'a> {
    pub noise: &'a dyn NoiseModel,
    /// The first look does without.
    pub wander: Option<&'a Wander>,
    /// Which way the event goes.
    pub sign: f64,
}

impl Baseline<'_> {
    /// The residuals of all series from baselines that are fitted outside `event`.
    pub(super) fn residuals<'s>(
        self,
        all: &[&'s Series],
        event: Option<&RangeInclusive<f64>>,
    ) -> Vec<Residuals<'s>> {
        let mut all: Vec<Residuals> = all.iter().map(|series| self.fit(series, event)).collect();
        let scales: Vec<(f64, f64)> =
            all.iter().map(|one| (one.scale * one.series.inflation(), one.count)).collect();
        for (one, scale) in all.iter_mut().zip(pooled(&scales, PRIOR_VISITS)) {
            let factor = (scale / one.series.inflation()).max(one.series.least_scatter()).recip();
            one.z.iter_mut().chain(&mut one.doubt).for_each(|z| *z *= factor);
        }
        all
    }

    fn fit<'s>(self, series: &'s Series, event: Option<&RangeInclusive<f64>>) -> Residuals<'s> {
        let (time, n) = (series.time(), series.len());
        let inside = event.map(|event| {
            time.partition_point(|t| t < event.start())..time.partition_point(|t| t <= event.end())
        });
        let inside = inside.filter(|inside| n - inside.len() >= FEWEST_OUTSIDE).unwrap_or(0..0);
        // The values are measured from a rough median of all.
        let level = if inside.is_empty() {
            0.0
        } else {
            of_outside(series.value(), &inside, |all| rough_median(all, |y| y))
        };
        let mut residuals = Residuals::from_level(series, self.sign, level);
        let root: Vec<f64> = series.error().iter().map(|error| error.recip()).collect();
        let factor = 2.0 / (time[n - 1] - time[0]).max(f64::MIN_POSITIVE);
        let x: Vec<f64> = time.iter().map(|t| (t - time[0]) * factor - 1.0).collect();

        let (z, mut weight) = (&mut residuals.z, vec![0.0; n]);
        let mut trend = Quadratic { has_room: n - inside.len() >= FEWEST_FOR_TREND, ..Quadratic::default() };
        // The weights narrow as a trend is taken out.
        for round in 0..8 {
            let spread = (of_outside(z, &inside, |z| rough_median(z, f64::abs)) / 0.7).max(0.5);
            self.weigh(z, &root, spread, &mut weight);
            weight[inside.clone()].fill(0.0);
            let step = trend.improve(&x, &root, &weight, z, spread);
            for ((z, x), root) in z.iter_mut().zip(&x).zip(&root) {
                *z -= root * (step[0] + x * (step[1] + x * step[2]));
            }
            if step.iter().map(|term| term.abs()).sum::<f64>() < spread * if round == 0 { 0.8 } else { 0.3 } {
                break;
            }
        }
        if let Some(wander) = self.wander {
            let variance = wander.remove(&x, &root, &weight, z, LEAST_WANDER + BEND_ERROR * trend.range());
            residuals.doubt = variance;
            widely(
                #[inline(always)]
                || {
                    for ((doubt, root), &x) in residuals.doubt.iter_mut().zip(&root).zip(&x) {
                        *doubt = root * (trend.variance_at(x) + *doubt).sqrt();
                    }
                },
            );
        }
        let outside = (n - inside.len()) as f64;
        residuals.count = (outside - trend.terms).max(0.5);
        // The errors are scaled by successive differences, which a broad event does not enlarge as it does residuals.
        let largest = if event.is_none() { 1.5 } else { 2.0 };
        let own = of_outside(z, &inside, if event.is_some() { scale_above } else { scale })
            * (outside / residuals.count).sqrt();
        Residuals {
            scale: own.max(series.least_scatter()).min(largest),
            has_trend: trend.range() > NOTABLE_TREND,
            ..residuals
        }
    }

    /// Writes how much the noise model and its error let each visit count.
    fn weigh(self, z: &[f64], root: &[f64], spread: f64, weight: &mut [f64]) {
        let unit = spread.recip();
        let squares: Vec<f64> = z.iter().map(|z| (z * unit).powi(2)).collect();
        self.noise.weights(&squares, weight);
        widely(
            #[inline(always)]
            || {
                for ((weight, root), square) in weight.iter_mut().zip(root).zip(&squares) {
                    *weight *= root.min(LARGEST_WEIGHT) * (OUTLIER * OUTLIER / square).min(1.0);
                }
            },
        );
    }
}

/// The noise scale, raised halfway to that of the high side if the noise is skewed that way.
fn scale_above(z: &[f64]) -> f64 {
    let (mut high, mut count) = (z.to_vec(), 0);
    // Which are high cannot be foreseen, so there is no branch on it.
    for &z in z {
        high[count] = z;
        count += usize::from(z > 0.0);
    }
    let (both, above) = (scale(z), scale(&high[..count]));
    (both * above.max(both)).sqrt()
}

fn of_outside(column: &[f64], inside: &Range<usize>, figure: impl Fn(&[f64]) -> f64) -> f64 {
    if inside.is_empty() {
        figure(column)
    } else {
        figure(&[&column[..inside.start], &column[inside.end..]].concat())
    }
}

/// A polynomial in `x`, which runs from -1 to 1.
#[derive(Default)]
struct Quadratic {
    coefficients: [f64; 3],
    covariance: [[f64; 3]; 3],
    /// How many of its terms the visits have decided.
    terms: f64,
    /// Whether they may ask for more than the unseen trend.
    has_room: bool,
}

impl Quadratic {
    /// One step of weighted least squares on the residuals `z`, which it returns.
    ///
    /// The prior of the slope and the bend is as wide as they turn out to be, so it yields to a trend of any size.
    fn improve(&mut self, x: &[f64], root: &[f64], weight: &[f64], z: &[f64], spread: f64) -> [f64; 3] {
        let m = row_sums([x, root, weight], |[x, root, weight]| {
            let w = weight * root;
            [w, w * x, w * x * x, w * x * x * x, w * x * x * x * x]
        });
        let pull =
            row_sums([x, z, weight], |[x, z, weight]| [weight * z, weight * z * x, weight * z * x * x]);
        let earlier = self.coefficients;
        let right: [f64; 3] =
            std::array::from_fn(|i| pull[i] + (0..3).map(|j| m[i + j] * earlier[j]).sum::<f64>());
        let (noise, mut unseen) = (spread * spread, if self.has_room { 10.0 } else { UNSEEN_TREND });
        for _ in 0..4 {
            let seen =
                if self.has_room { self.coefficients[1].powi(2) + self.coefficients[2].powi(2) } else { 0.0 };
            let ridge = (unseen * unseen + seen / noise).recip();
            let inverse = inverse([m[0] + 1e-9, m[1], m[2], m[2] + ridge, m[3], m[4] + ridge]);
            self.coefficients = inverse.map(|row| (0..3).map(|j| row[j] * right[j]).sum());
            self.covariance = inverse.map(|row| row.map(|entry| entry * noise));
            (self.terms, unseen) = (3.0 - ridge * (inverse[1][1] + inverse[2][2]), UNSEEN_TREND);
        }
        if !self.coefficients.iter().all(|term| term.is_finite()) {
            *self = Self { coefficients: earlier, terms: 1.0, ..Self::default() };
        }
        std::array::from_fn(|power| self.coefficients[power] - earlier[power])
    }

    /// From its lowest to its highest.
    fn range(&self) -> f64 {
        let [_, slope, bend] = self.coefficients.map(f64::abs);
        if slope >= 2.0 * bend { 2.0 * slope } else { bend + slope + slope * slope / (4.0 * bend) }
    }

    #[inline(always)]
    fn variance_at(&self, x: f64) -> f64 {
        let at = |row: [f64; 3]| row[0] + x * (row[1] + x * row[2]);
        at([at(self.covariance[0]), at(self.covariance[1]), at(self.covariance[2])]).max(0.0)
    }
}

/// The inverse of a symmetric matrix, given by the rows of its upper triangle.
fn inverse([a, b, c, d, e, f]: [f64; 6]) -> [[f64; 3]; 3] {
    let (first, second, third) = (d * f - e * e, c * e - b * f, b * e - c * d);
    let unit = (a * first + b * second + c * third).recip();
    let cofactors = [
        [first, second, third],
        [second, a * f - c * c, b * c - a * e],
        [third, b * c - a * e, a * d - b * b],
    ];
    cofactors.map(|row| row.map(|entry| entry * unit))
}
