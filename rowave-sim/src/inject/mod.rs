//! Adds a signal to real curves.

mod star;

use std::ops::RangeInclusive;

use rowave_curve::{Band, LightCurve, Object, Observations, ValueKind};
use rowave_visits::robust::median;

use self::star::{LIMIT_SIGMAS, Segment, Star};
use crate::photometry::POGSON;
use crate::{Colour, Planted, Random, Signal};

/// A night is clear if the signal reaches so many times the star's scatter.
const CLEAR: f64 = 4.0;

/// A real object with a signal added, and the truth about that.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Injected {
    /// The bands, in their order.
    pub bands: Vec<Band>,
    /// The true peak, for an event.
    pub peak: Option<Planted>,
    /// The median magnitude or flux before it, in the band with the most points.
    pub baseline: f64,
    /// The signal-to-noise ratio of all points together, by the star's scatter.
    pub strength: f64,
    /// The nights on which it moves the star by four times its scatter.
    pub clear_nights: usize,
    moves: Vec<Move>,
}

/// What the signal does to one point.
#[derive(Clone, Copy, Debug)]
struct Move {
    time: f64,
    /// In units of the star's scatter.
    size: f64,
}

impl Injected {
    /// The share of its squared [strength](Self::strength) that lies at these times. 0 if it has none.
    pub fn share_within(&self, times: &RangeInclusive<f64>) -> f64 {
        let within = self.moves.iter().filter(|moved| times.contains(&moved.time));
        within.map(|moved| moved.size.powi(2)).sum::<f64>() / self.strength.powi(2).max(f64::MIN_POSITIVE)
    }
}

/// Adds one source of this kind to all bands of `object`, in flux. With `is_dip` it is turned upside down.
///
/// Each point keeps its own deviation from its segment's median, scaled as its error is. An upper limit that the new
/// light exceeds becomes a point. Nothing but the object and `random` decides the result.
pub fn inject(object: &Object, signal: &dyn Signal, is_dip: bool, random: &mut Random) -> Injected {
    let curves = || object.bands().iter().map(Band::curve);
    let mut time: Vec<f64> =
        curves().flat_map(|curve| curve.time().iter().chain(curve.limits().time())).copied().collect();
    time.sort_by(f64::total_cmp);
    time.dedup();
    let mut brightening = vec![0.0; time.len()];
    let days = curves().next().map_or(1.0, |curve| curve.time_unit().days());
    let peak = signal
        .draw_at_any_time(&time.iter().map(|time| time * days).collect::<Vec<_>>(), random, &mut brightening)
        .filter(|_| !time.is_empty())
        .map(|peak| Planted { time: peak.time / days, timescale: peak.timescale / days, ..peak });
    let (depth, seed) = (random.log_uniform(5.0, 50.0), random.index(usize::MAX >> 32) as u64);
    let leader = object.bands().iter().max_by_key(|band| (band.curve().len(), band.name()));

    let mut moves = Vec::new();
    let add = |band: &Band| {
        // A stream for each band, so that their order is of no account.
        let random = &mut Random::new(seed, band.name(), 0);
        let is_plain =
            signal.colour() == Colour::Constant || leader.is_some_and(|leader| leader.name() == band.name());
        let gain =
            if is_plain { 1.0 } else { (0.3 * random.normal()).exp() } * if is_dip { -1.0 } else { 1.0 };
        let excess =
            |t: f64| (gain * brightening[time.partition_point(|&other| other < t)] / POGSON).exp_m1();
        Band::new(
            band.name(),
            add_to(band.curve(), &Star::of(band.curve(), depth), &excess, random, &mut moves),
        )
    };
    let bands = object.bands().iter().map(add).collect();
    let mut clear: Vec<f64> =
        moves.iter().filter(|moved: &&Move| moved.size > CLEAR).map(|moved| moved.time).collect();
    clear.sort_by(f64::total_cmp);
    clear.dedup_by(|later, first| (*later - *first) * days < 0.5);
    Injected {
        bands,
        peak,
        baseline: leader
            .map(Band::curve)
            .filter(|curve| !curve.is_empty())
            .map_or(f64::NAN, |curve| median(&mut curve.value().to_vec())),
        strength: moves.iter().map(|moved| moved.size.powi(2)).sum::<f64>().sqrt(),
        clear_nights: clear.len(),
        moves,
    }
}

fn add_to(
    curve: &LightCurve,
    star: &Star,
    excess: &dyn Fn(f64) -> f64,
    random: &mut Random,
    moves: &mut Vec<Move>,
) -> LightCurve {
    let is_flux = curve.kind() == ValueKind::Flux;
    let (mut rows, mut limits) = (Vec::with_capacity(curve.len()), Vec::new());
    let segment = |row: usize| {
        curve.segments().and_then(|all| all.index().get(row).or(all.index().last()).copied()).unwrap_or(0)
    };
    for (row, (&time, &value)) in curve.time().iter().zip(curve.value()).enumerate() {
        let (added, Segment { level, scatter, light }) = (excess(time), star.segments[row]);
        let (shift, factor) = match is_flux {
            true => (light * added, star.growth(added)),
            false => (
                -POGSON * (star.light * added).ln_1p(),
                star.growth(star.light * added) / (1.0 + star.light * added),
            ),
        };
        let value = if added == 0.0 { value } else { level + shift + factor * (value - level) };
        rows.push((
            [time, value, curve.error().map_or(f64::NAN, |errors| factor * errors[row])],
            segment(row),
        ));
        moves.push(Move { time, size: (shift / scatter).abs() });
    }
    for (&time, &limit) in curve.limits().time().iter().zip(curve.limits().value()) {
        // In units of the limit's flux.
        let light =
            if is_flux { star.light / limit } else { star.light * ((limit - star.level) / POGSON).exp() };
        let (added, error) = (light * excess(time), star.growth(excess(time)) / LIMIT_SIGMAS);
        let flux = light.min(0.6) + added + error * random.normal();
        if !(added * LIMIT_SIGMAS > 1.0 && flux > 1.0 && light > 0.0) {
            limits.push((time, limit));
            continue;
        }
        let (value, error) = if is_flux {
            (flux * limit, error * limit)
        } else {
            (limit - POGSON * flux.ln(), POGSON * error / flux)
        };
        let has_errors = curve.error().is_some() || curve.is_empty();
        rows.push((
            [time, value, if has_errors { error } else { f64::NAN }],
            segment(curve.time().partition_point(|&other| other < time)),
        ));
        moves.push(Move { time, size: added * LIMIT_SIGMAS });
    }
    let column = |place: usize| rows.iter().map(|row| row.0[place]).collect();
    let (limit_time, limit) = limits.into_iter().unzip();
    let mut observed = Observations::new(curve.kind(), column(0), column(1))
        .errors(column(2))
        .limits(limit_time, limit)
        .time_unit(curve.time_unit())
        .literal(true);
    if let Some(segments) = curve.segments().filter(|all| !all.names().is_empty()) {
        observed = observed.segments(segments.names().into(), rows.iter().map(|row| row.1).collect());
    }
    observed.into_curve().unwrap_or_else(|_| curve.clone())
}
