//! Observes one source.

use rowave_curve::{Band, LightCurve, Observations, ValueKind};

use crate::faults::{Faults, Nights};
use crate::mixture::Setting;
use crate::photometry::{Baseline, POGSON};
use crate::schedule::Filter;
use crate::{Colour, Planted, Random, Schedule, Signal, Simulated};

/// A point is detected if it stands this many errors above nothing.
const DETECTION: f64 = 3.0;

/// One source's exposures in all filters, in order of time.
struct Exposures<'a> {
    setting: &'a Setting,
    time: Vec<f64>,
    brightening: Vec<f64>,
    colour: Colour,
    /// The peak of an event that cools, and by how much.
    cooling: Option<(Planted, f64)>,
    faults: Faults,
    /// The row at whose time the reference image was taken, unless it shows the baseline.
    reference: Option<usize>,
    /// By how many errors the signal moves each.
    moved: Vec<f64>,
}

/// `random` draws the source and its plain noise, and `other` all else.
pub(crate) fn observe(
    setting: &Setting,
    signal: &dyn Signal,
    random: &mut Random,
    other: &mut Random,
) -> Simulated {
    let Setting { cadence, schedule, photometry, troubles, .. } = setting;
    let (visits, template) = cadence.draw(random);
    let ((time, filter_of), template) = match *schedule == Schedule::default() {
        true => ((visits.clone(), vec![0; visits.len()]), template),
        false => (schedule.expand(&visits, other), None),
    };
    let star = photometry.baseline(time.len(), template, random);
    let star = if setting.in_flux && star.kind == ValueKind::Magnitude { star.into_flux() } else { star };
    let mut brightening = vec![0.0; time.len()];
    let peak = signal.draw(&time, random, &mut brightening);

    let (faults, moved) = (troubles.draw(&time, other), vec![0.0; time.len()]);
    let colour = signal.colour();
    let cooling = peak
        .filter(|_| colour == Colour::Cooling && schedule.filters > 1)
        .map(|peak| (peak, other.uniform(0.3, 1.5)));
    // A reference is made before an event if that can be helped. A variable has no such time.
    let is_spoilt = setting.is_difference && other.chance(if peak.is_some() { 0.08 } else { 0.6 });
    let reference = is_spoilt.then(|| other.index(time.len()));
    let (mut exposures, mut bands) =
        (Exposures { setting, time, brightening, colour, cooling, faults, reference, moved }, Vec::new());
    for (place, filter) in schedule.draw_filters(other).iter().enumerate() {
        let rows: Vec<usize> = (0..filter_of.len()).filter(|&row| filter_of[row] == place).collect();
        if !rows.is_empty() {
            let curve = exposures.through(
                filter,
                &star.through(&rows, filter.shallowness, photometry),
                &rows,
                random,
            );
            bands.push(Band::new(filter.name, curve));
        }
    }
    let (first, (clear_nights, clear_within_night)) = (bands.remove(0), exposures.clear_counts());
    Simulated {
        curve: first.curve().clone(),
        band: first.name().into(),
        other_bands: bands,
        peak,
        strength: exposures.moved.iter().map(|z| z * z).sum::<f64>().sqrt(),
        points_above_noise: exposures.moved.iter().filter(|z| z.abs() > 2.0).count(),
        clear_nights,
        clear_within_night,
    }
}

impl Exposures<'_> {
    /// The curve of these rows, which are those of one filter.
    fn through(
        &mut self,
        filter: &Filter,
        star: &Baseline,
        rows: &[usize],
        random: &mut Random,
    ) -> LightCurve {
        let Setting { photometry, troubles, has_errors, is_difference, drops_faint, .. } = self.setting;
        let time: Vec<f64> = rows.iter().map(|&row| self.time[row]).collect();
        let (mut value, mut error) =
            (photometry.systematics(star, &time, random), Vec::with_capacity(rows.len()));
        let largest = self.brightening.iter().fold(1e-9_f64, |largest, x| largest.max(x.abs()));
        let unit = star.kind.brightness_sign() * star.typical_error();
        for (i, (value, &row)) in value.iter_mut().zip(rows).enumerate() {
            let brightening = self.seen(filter, row, largest);
            let (truth, sigma) = photometry.truth(star, i, brightening);
            // Stray light matters less to a magnitude as the star brightens.
            let dilution =
                if star.kind == ValueKind::Magnitude { (sigma / star.error[i]).min(1.0) } else { 1.0 };
            *value += truth
                + sigma * (self.faults.noise[row] * photometry.noise(random))
                + unit * dilution * self.faults.offset[row];
            error.push(sigma);
            self.moved[row] = (truth - star.level) / sigma;
        }

        if *is_difference {
            let brightening = self.reference.map_or(0.0, |row| self.seen(filter, row, largest));
            let reference = photometry.truth(star, 0, brightening).0;
            value.iter_mut().for_each(|value| *value -= reference);
        }

        let mut points: Vec<(usize, [f64; 3])> =
            (0..rows.len()).map(|i| (rows[i], [time[i], value[i], error[i]])).collect();
        let mut limits = Vec::new();
        if troubles.limits || *drops_faint {
            for (i, (row, point)) in std::mem::take(&mut points).into_iter().enumerate() {
                match detect(star.kind, point, photometry.truth(star, i, self.seen(filter, row, largest)).0) {
                    Ok(point) => points.push((row, point)),
                    Err(depth) => limits.extend(troubles.limits.then_some((point[0], depth))),
                }
            }
        }
        let (limit_time, limit) = limits.into_iter().unzip();
        let column = |j: usize| points.iter().map(|(_, point)| point[j]).collect();
        let mut observed = Observations::new(star.kind, column(0), column(1)).limits(limit_time, limit);
        if *has_errors {
            observed = observed.errors(column(2));
        }
        if troubles.segments > 0 {
            let names = (0..=troubles.segments).map(|segment| format!("s{segment}")).collect();
            observed =
                observed.segments(names, points.iter().map(|(row, _)| self.faults.segment[*row]).collect());
        }
        observed.into_curve().expect("the columns were built with one length")
    }

    /// A row's brightening in this filter, where that in the first reaches `largest`.
    fn seen(&self, filter: &Filter, row: usize, largest: f64) -> f64 {
        let brightening = self.brightening[row];
        if brightening <= 0.0 || filter.gain == 1.0 {
            return filter.gain * brightening;
        }
        let [excess, top] = [brightening, largest].map(|magnitudes| (magnitudes / POGSON).exp_m1());
        let (gain, sharpness) = if self.colour == Colour::Constant {
            (filter.gain.sqrt(), 1.0)
        } else {
            (filter.gain, filter.sharpness)
        };
        let cooled = self
            .cooling
            .map_or(0.0, |(peak, rate)| rate * ((self.time[row] - peak.time) / peak.timescale).tanh());
        POGSON * (gain * (-filter.blueness * cooled).exp() * top * (excess / top).powf(sharpness)).ln_1p()
    }

    /// The nights, and the most points within one night, that stand clear of the star's scatter.
    fn clear_counts(&self) -> (usize, usize) {
        let (nights, mut counts, mut start) = (Nights::of(&self.time), (0, 0), 0);
        for night in nights.of_point.chunk_by(|a, b| a == b) {
            let moved = &self.moved[start..start + night.len()];
            let clear = moved.iter().filter(|z| z.abs() > DETECTION * self.faults.scatter).count();
            // The mean of several exposures is better than each, though not by all that their number promises.
            let mean = moved.iter().sum::<f64>().abs() / moved.len() as f64
                * (moved.len() as f64).min(4.0).powf(0.25);
            counts.0 += usize::from(mean > DETECTION * self.faults.scatter);
            counts.1 = counts.1.max(if 2 * clear <= moved.len() { clear } else { 0 });
            start += night.len();
        }
        counts
    }
}

/// The point as a survey reports it, or else its limit. The noise of a faint star is added to its flux.
fn detect(kind: ValueKind, [time, value, error]: [f64; 3], truth: f64) -> Result<[f64; 3], f64> {
    if kind == ValueKind::Flux {
        return if value > DETECTION * error { Ok([time, value, error]) } else { Err(DETECTION * error) };
    }
    let (flux, flux_error) = (1.0 - (value - truth) / POGSON, error / POGSON);
    let magnitude = |flux: f64| truth - POGSON * flux.ln();
    if flux > DETECTION * flux_error {
        Ok([time, magnitude(flux), error / flux])
    } else {
        Err(magnitude(DETECTION * flux_error))
    }
}
