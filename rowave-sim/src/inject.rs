//! Adds a signal to real curves.

use rowave_curve::{Band, LightCurve, Object, Observations, ValueKind};
use rowave_visits::robust::median;

use crate::photometry::POGSON;
use crate::{Colour, Planted, Random, Signal};

/// Unless a curve shows otherwise, its errors are taken to level off at this many magnitudes.
const USUAL_FLOOR: f64 = 0.015;
/// A flux below so many times its scatter is taken for a difference, in which the star's own light is not known.
const DIFFERENCE: f64 = 3.0;
/// A limit is taken to stand this many errors above nothing.
const LIMIT_SIGMAS: f64 = 5.0;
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
    /// The nights on which it moves the star by four times its scatter. Times are taken to be in days.
    pub clear_nights: usize,
}

/// What a curve says of its star and its noise.
struct Star {
    /// The median value, and the scatter about it in magnitudes or in fluxes.
    level: f64,
    scatter: f64,
    /// The light to which the signal is relative: for magnitudes as a share of that at `level`.
    light: f64,
    /// The share of the noise that is the sky's, and so stays the same in flux. The rest is a share of the flux.
    sky_share: f64,
}

impl Star {
    /// `depth` is the signal-to-noise ratio that a star is given if its own light is not known.
    fn of(curve: &LightCurve, depth: f64) -> Self {
        let (limits, is_flux) = (curve.limits().value(), curve.kind() == ValueKind::Flux);
        // A star that is mostly undetected is taken to have two fifths of the light of its limits.
        if limits.len() > curve.len() {
            let level = median(&mut limits.to_vec());
            let (scatter, light) =
                if is_flux { (level / LIMIT_SIGMAS, 0.4 * level) } else { (POGSON / LIMIT_SIGMAS, 0.4) };
            return Self { level, scatter, light, sky_share: 0.9 };
        }
        let level = median(&mut curve.value().to_vec());
        let typical = curve.error().map(|errors| median(&mut errors.to_vec()));
        let deviation =
            1.4826 * median(&mut curve.value().iter().map(|y| (y - level).abs()).collect::<Vec<_>>());
        let scatter =
            if deviation > 0.0 && curve.len() >= 5 { deviation } else { typical.unwrap_or(deviation) };
        let light = if !is_flux {
            1.0
        } else if level > DIFFERENCE * scatter {
            level
        } else {
            depth * scatter
        };
        let error = typical.unwrap_or(scatter) * if is_flux { POGSON / light } else { 1.0 };
        let usual = (1.0 - USUAL_FLOOR / error).clamp(0.1, 0.9);
        Self {
            level,
            scatter,
            light,
            sky_share: (!is_flux).then(|| measured_sky_share(curve, level)).flatten().unwrap_or(usual),
        }
    }

    /// The factor on a point's noise in flux, once the star's light has grown by this share.
    fn growth(&self, excess: f64) -> f64 {
        self.sky_share + (1.0 - self.sky_share) * (1.0 + excess)
    }
}

/// Most surveys work out each error from its own magnitude, so the slope of one against the other shows their law.
fn measured_sky_share(curve: &LightCurve, level: f64) -> Option<f64> {
    let rows: Vec<(f64, f64)> = curve
        .value()
        .iter()
        .zip(curve.error()?)
        .map(|(y, error)| (y - level, error.ln()))
        .filter(|row| row.0.abs() < 1.0)
        .collect();
    let n = rows.len() as f64;
    let mean = rows.iter().fold((0.0, 0.0), |sum, row| (sum.0 + row.0 / n, sum.1 + row.1 / n));
    let [xx, xy, yy] = rows
        .iter()
        .map(|row| (row.0 - mean.0, row.1 - mean.1))
        .fold([0.0; 3], |sum, (x, y)| [sum[0] + x * x, sum[1] + x * y, sum[2] + y * y]);
    let (slope, error) = (xy / xx, ((yy - xy * xy / xx).max(0.0) / xx / (n - 2.0)).sqrt());
    (n > 10.0 && slope > 4.0 * error && error < 0.1 && slope > 0.02).then(|| (slope * POGSON).min(0.95))
}

/// Adds one source of this kind to all bands of `object`, in flux. With `is_dip` it is turned upside down.
///
/// Each point keeps its own deviation from the star's median, scaled as its error is. An upper limit that the new
/// light exceeds becomes a point. Nothing but the object and `random` decides the result.
pub fn inject(object: &Object, signal: &dyn Signal, is_dip: bool, random: &mut Random) -> Injected {
    let curves = || object.bands().iter().map(Band::curve);
    let mut time: Vec<f64> =
        curves().flat_map(|curve| curve.time().iter().chain(curve.limits().time())).copied().collect();
    time.sort_by(f64::total_cmp);
    time.dedup();
    let mut brightening = vec![0.0; time.len()];
    let peak = signal.draw(&time, random, &mut brightening).filter(|_| !time.is_empty());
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
        moves.iter().filter(|own: &&(f64, f64)| own.1 > CLEAR).map(|own| own.0).collect();
    clear.sort_by(f64::total_cmp);
    clear.dedup_by(|later, first| *later - *first < 0.5);
    Injected {
        bands,
        peak,
        baseline: leader
            .map(Band::curve)
            .filter(|curve| !curve.is_empty())
            .map_or(f64::NAN, |curve| median(&mut curve.value().to_vec())),
        strength: moves.iter().map(|own| own.1 * own.1).sum::<f64>().sqrt(),
        clear_nights: clear.len(),
    }
}

/// `moves` gets each point's time, and by how many times the scatter the signal moves it.
fn add_to(
    curve: &LightCurve,
    star: &Star,
    excess: &dyn Fn(f64) -> f64,
    random: &mut Random,
    moves: &mut Vec<(f64, f64)>,
) -> LightCurve {
    let is_flux = curve.kind() == ValueKind::Flux;
    let (mut rows, mut limits) = (Vec::with_capacity(curve.len()), Vec::new());
    let segment = |row: usize| {
        curve.segments().and_then(|all| all.index().get(row).or(all.index().last()).copied()).unwrap_or(0)
    };
    for (row, (&time, &value)) in curve.time().iter().zip(curve.value()).enumerate() {
        let added = excess(time);
        let (shift, factor) = match is_flux {
            true => (star.light * added, star.growth(added)),
            false => (
                -POGSON * (star.light * added).ln_1p(),
                star.growth(star.light * added) / (1.0 + star.light * added),
            ),
        };
        let value = if added == 0.0 { value } else { star.level + shift + factor * (value - star.level) };
        rows.push((
            [time, value, curve.error().map_or(f64::NAN, |errors| factor * errors[row])],
            segment(row),
        ));
        moves.push((time, (shift / star.scatter).abs()));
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
        moves.push((time, added * LIMIT_SIGMAS));
    }
    let column = |place: usize| rows.iter().map(|row| row.0[place]).collect();
    let (limit_time, limit) = limits.into_iter().unzip();
    let mut observed = Observations::new(curve.kind(), column(0), column(1))
        .errors(column(2))
        .limits(limit_time, limit)
        .literal(true);
    if let Some(segments) = curve.segments().filter(|all| !all.names().is_empty()) {
        observed = observed.segments(segments.names().into(), rows.iter().map(|row| row.1).collect());
    }
    observed.into_curve().unwrap_or_else(|_| curve.clone())
}
