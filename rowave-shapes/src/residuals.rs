//! What a fit leaves, and what that says of its errors and its event.

use rowave_visits::kernels::{column_sums, larger};
use rowave_visits::robust::rough_median;

use crate::Fluxes;
use crate::search::{best_run, tamed};
use crate::solver::Solver;

/// Where the model is above this share of its peak, a point is within the event.
const WITHIN: f64 = 0.02;

/// How far an event has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// It has not been seen to fade.
    Rising,
    /// It has, and has not yet fallen to a tenth of its height.
    Fading,
    /// It has.
    Over,
}

impl Phase {
    /// Every phase, in their order.
    pub const ALL: &[Self] = &[Self::Rising, Self::Fading, Self::Over];

    /// `rising`, `fading` or `over`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rising => "rising",
            Self::Fading => "fading",
            Self::Over => "over",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Remains {
    pub peak_time: f64,
    pub duration: f64,
    pub phase: Phase,
    pub anomaly: f64,
    pub colour_change: f64,
    pub misfit: f64,
}

/// By how much the variance of a mean of many residuals exceeds that of independent ones, where that is plain.
fn redness(z: &[f64]) -> f64 {
    let clipped = |z: &f64| z.clamp(-3.0, 3.0);
    let [product] =
        column_sums([z, z.get(1..).unwrap_or_default()], |[z, next]| [clipped(&z) * clipped(&next)]);
    let [square] = column_sums([z], |[z]| [clipped(&z).powi(2)]);
    let correlation = product / (square + 1.0);
    if correlation * (z.len() as f64).sqrt() > 2.0 {
        (1.0 + correlation) / (1.0 - correlation).max(0.05)
    } else {
        1.0
    }
}

/// The factor that makes the inverse of the fit's matrix a covariance: Huber's sandwich, and the residuals' redness.
pub(crate) fn variance_factor(fluxes: &Fluxes, residuals: &[f64]) -> f64 {
    let z: Vec<f64> = fluxes.order.iter().map(|&row| residuals[row]).collect();
    let sums = column_sums([&z], |[z]| {
        let (square, share) = (z * z, (5.0 + z * z).recip());
        let weight = 6.0 * share;
        [weight, weight * weight * square, weight * (5.0 - square) * share]
    });
    let [weight, pull, curvature] = sums.map(|sum| sum / z.len() as f64);
    let sandwich = weight * pull / curvature.max(0.3).powi(2);
    sandwich.max(0.8) * redness(&z)
}

impl Remains {
    pub(crate) fn of(solver: &Solver, residuals: &[f64], rough: &[f64]) -> Self {
        let (fluxes, excess) = (solver.fluxes, &solver.point.excess);
        let (peak, top, duration) = outline(solver);
        let seen = excess.iter().fold(0.0, |most, &excess| larger(excess, most));
        let (inside, outside): (Vec<usize>, Vec<usize>) = fluxes.order.iter().partition(|&&row| {
            excess[row] > WITHIN * seen || (fluxes.time[row] - peak).abs() < 2.0 * duration
        });
        let of = |all: &[f64], rows: &[usize]| rows.iter().map(|&row| all[row]).collect::<Vec<f64>>();
        let mean_square = |rows: &[usize]| {
            (column_sums([&of(rough, rows)], |[z]| [(z * z).min(100.0)])[0] + 4.5) / (rows.len() as f64 + 3.0)
        };
        Self {
            peak_time: peak + fluxes.origin,
            duration,
            phase: phase(solver, peak, seen.min(top)),
            anomaly: anomaly(&of(residuals, &inside), &of(residuals, &outside)),
            colour_change: colour_change(solver, peak, duration, rough),
            misfit: mean_square(&inside) / mean_square(&outside),
        }
    }
}

/// The time and the height of the shape's peak, and its full width at half that.
fn outline(solver: &Solver) -> (f64, f64, f64) {
    let parameters = solver.parameters();
    let offsets =
        || std::iter::successors(Some(1e-8 * solver.fluxes.span), |offset| Some(offset * 1.25)).take(100);
    let mut time: Vec<f64> = offsets().map(|offset| parameters[0] - offset).collect();
    time.reverse();
    time.extend(offsets().map(|offset| parameters[0] + offset));
    let excess = solver.shape.excess(&parameters, &time);
    let top = excess.iter().copied().fold(0.0, f64::max);
    let crossing = |inner: usize, outer: usize| match (time.get(outer), excess.get(outer)) {
        (Some(t), Some(low)) => {
            time[inner]
                + (t - time[inner]) * (excess[inner] - 0.5 * top)
                    / (excess[inner] - low).max(f64::MIN_POSITIVE)
        }
        _ => time[inner],
    };
    let (first, last) = (
        excess.iter().position(|&x| x >= 0.5 * top).unwrap_or(0),
        excess.iter().rposition(|&x| x >= 0.5 * top).unwrap_or(0),
    );
    let peak = excess.iter().position(|&x| x == top).map_or(parameters[0], |place| time[place]);
    (peak, top, (crossing(last, last + 1) - crossing(first, first.wrapping_sub(1))).max(f64::MIN_POSITIVE))
}

/// A peak that no point is near is a guess, so the fall counts from the highest that is `seen`.
fn phase(solver: &Solver, peak: f64, seen: f64) -> Phase {
    /// The square of the significance with which it must have fallen, and the share by which.
    const FALLEN: (f64, f64) = (16.0, 0.1);
    let (fluxes, excess) = (solver.fluxes, &solver.point.excess);
    let lasts =
        fluxes.series.iter().flat_map(|series| [series.points.clone().last(), series.limits.clone().last()]);
    let last = lasts.flatten().max_by(|&a, &b| fluxes.time[a].total_cmp(&fluxes.time[b])).unwrap_or(0);
    let mut evidence = 0.0;
    for (series, line) in fluxes.series.iter().zip(&solver.point.lines) {
        let columns = [&fluxes.time, &solver.precision, excess].map(|column| &column[series.rows()]);
        let [fall] = column_sums(columns, |[t, precision, excess]| {
            [if t > peak { precision * (seen - excess).powi(2) } else { 0.0 }]
        });
        evidence += fall * line.factor.powi(2) / line.variance;
    }
    match excess[last] / seen {
        share if fluxes.time[last] <= peak || evidence < FALLEN.0 || !(share < 1.0 - FALLEN.1) => {
            Phase::Rising
        }
        share if share > 0.1 => Phase::Fading,
        _ => Phase::Over,
    }
}

fn anomaly(inside: &[f64], outside: &[f64]) -> f64 {
    let strongest = |z: &[f64]| {
        let one_way = |sign: f64| best_run(&tamed(&z.iter().map(|z| sign * z).collect::<Vec<_>>(), 1.0), 3).0;
        // The scale of a t is below its deviation, and the largest of n normal numbers is about √(2 ln n).
        (one_way(1.0).max(one_way(-1.0)) / 1.2, (2.0 * (3.0 * z.len().max(1) as f64).ln()).sqrt())
    };
    let (own, chance) = strongest(inside);
    let noise = if outside.len() < 20 {
        1.0
    } else {
        let (found, by_chance) = strongest(outside);
        (rough_median(outside, f64::abs) / 0.73).max(0.3) * (found / by_chance).max(1.0)
    };
    ((own / noise).powi(2) - chance * chance).max(0.0).sqrt()
}

/// A score test of each band having its own tilt and its own width.
fn colour_change(solver: &Solver, peak: f64, duration: f64, rough: &[f64]) -> f64 {
    let (fluxes, excess) = (solver.fluxes, &solver.point.excess);
    if fluxes.series.iter().all(|series| series.band == fluxes.series[0].band) {
        return 0.0;
    }
    let (mut square, mut freedom) = (0.0, 0.0);
    // This is the hyperbolic tangent, which is 1 to the last digit from 20 on.
    let tilt = |x: f64| if x.abs() > 20.0 { x.signum() } else { 1.0 - 2.0 / ((2.0 * x).exp() + 1.0) };
    let tilts: Vec<f64> = fluxes.time.iter().map(|t| tilt((t - peak) / duration)).collect();
    for form in [tilts.clone(), tilts.iter().map(|tilt| tilt.abs()).collect()] {
        let mut bands: Vec<(usize, f64, f64)> = Vec::new();
        for (series, line) in
            fluxes.series.iter().zip(&solver.point.lines).filter(|(_, line)| line.factor > 0.0)
        {
            let columns =
                [&fluxes.error[..], excess, &form, rough].map(|column| &column[series.points.clone()]);
            let [norm, mixed, own, plain, pull] = column_sums(columns, |[error, excess, x, z]| {
                let signal = line.factor * excess;
                let (e, z) = (
                    signal / (error * error + (crate::fluxes::ROUGH * signal).powi(2)).sqrt(),
                    z.clamp(-4.0, 4.0),
                );
                [e * e, e * e * x, e * e * x * x, e * z, e * x * z]
            });
            let (information, score) = (own - mixed * mixed / norm, pull - plain * mixed / norm);
            match bands.last_mut().filter(|band| band.0 == series.band) {
                _ if !(information > 0.5) => (),
                Some(band) => (band.1, band.2) = (band.1 + information, band.2 + score),
                None => bands.push((series.band, information, score)),
            }
        }
        if bands.len() > 1 {
            let (information, score) =
                bands.iter().fold((0.0, 0.0), |sum, band| (sum.0 + band.1, sum.1 + band.2));
            square +=
                bands.iter().map(|band| band.2 * band.2 / band.1).sum::<f64>() - score * score / information;
            freedom += (bands.len() - 1) as f64;
        }
    }
    (square - freedom).max(0.0).sqrt()
}
