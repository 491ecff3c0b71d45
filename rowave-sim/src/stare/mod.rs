//! A satellite that stares at a restless star, which may have many events.

mod artefacts;
mod flare_star;
mod stars;

use rowave_curve::{LightCurve, ValueKind};

pub use self::flare_star::FlareStar;
use crate::flares::add_flare;
use crate::photometry::POGSON;
use crate::{Outburst, Planted, Random, ShortLens, Signal};

/// The cadences of Kepler, TESS and Roman in minutes, each as often as it is drawn.
const CADENCES: [f64; 10] = [1.0 / 3.0, 1.0, 2.0, 2.0, 2.0, 10.0, 15.0, 30.0, 30.0, 30.0];

/// A dense record as Kepler or TESS takes them, with its truth.
///
/// The star is `quiet`, `spotted`, `pulsating`, `eclipsing` or `flickering`. The record has gaps, cosmic rays, jumps,
/// ramps, bursts of noise and scattered light. Four in ten of the quiet and spotted stars flare, up to once in 60 exposures, and a few
/// are lensed or have outbursts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stare {
    /// Fluxes near 1, at times in days.
    pub curve: LightCurve,
    /// The kind of star.
    pub star: &'static str,
    /// The name of each event's signal, and its peak. A flare's amplitude is that of its brightest exposure.
    pub events: Vec<(&'static str, Planted)>,
    /// The light that the events add to each point, in errors.
    pub added: Vec<f64>,
}

impl Stare {
    /// Record number `index` of this `seed`.
    pub fn simulate(seed: u64, index: u64) -> Self {
        let random = &mut Random::new(seed, "stare", index);
        let cadence = CADENCES[random.index(CADENCES.len())] / 1440.0;
        let (time, error) = (times(cadence, random), random.log_uniform(5e-5, 0.03));
        let (star, mut flux) = stars::draw(&time, cadence, error, random);

        let (mut added, mut events) = (vec![0.0; time.len()], Vec::new());
        if random.chance(if matches!(star, "quiet" | "spotted") { 0.4 } else { 0.02 }) {
            events.extend(
                flares(&time, cadence, error, &mut added, random).into_iter().map(|flare| ("flare", flare)),
            );
        } else if star == "quiet" && random.chance(0.6) {
            let (mut brightening, peak) = (vec![0.0; time.len()], time[random.index(time.len())]);
            events.extend(match random.chance(0.7) {
                true => Some(("short-lens", ShortLens::plant(&time, peak, random, &mut brightening))),
                false => Outburst.draw(&time, random, &mut brightening).map(|peak| ("outburst", peak)),
            });
            added = brightening.iter().map(|magnitudes| (magnitudes / POGSON).exp_m1()).collect();
        }

        let faults = artefacts::draw(&time, cadence, random);
        for ((flux, added), fault) in flux.iter_mut().zip(&mut added).zip(faults) {
            *flux += *added + error * (fault + (1.0 + added.max(0.0)).powf(0.25) * random.normal());
            *added /= error;
        }
        let errors = vec![error; time.len()];
        let curve = LightCurve::with_errors(ValueKind::Flux, time, flux, errors)
            .expect("the columns have one length");
        Self { curve, star, events, added }
    }
}

/// With a few long gaps, and many exposures that are missing alone or in a row.
fn times(cadence: f64, random: &mut Random) -> Vec<f64> {
    let (points, missing) = (random.log_uniform(700.0, 10_000.0), random.log_uniform(0.0005, 0.02));
    let (gaps, mut step) = (random.uniform(0.0, 5.0), 0.0);
    let next = |_| {
        step += match (random.chance(gaps / points), random.chance(missing)) {
            (true, _) => random.log_uniform(12.0, 1000.0).floor(),
            (_, true) => 2.0 + (9.0 * random.uniform(0.0, 1.0).powi(4)).floor(),
            _ => 1.0,
        };
        1000.0 + cadence * step
    };
    (0..points as usize).map(next).collect()
}

/// Their heights follow a power law, from below the noise up, and larger ones last longer.
fn flares(time: &[f64], cadence: f64, error: f64, flux: &mut [f64], random: &mut Random) -> Vec<Planted> {
    let count = random.log_uniform(1.0, time.len() as f64 / 60.0) as usize;
    let (least, slope) = (error * random.log_uniform(2.0, 15.0), random.uniform(0.6, 1.2));
    let usual_width = random.log_uniform(1.0, 6.0) / 1440.0 + 0.3 * cadence;
    // A few stars flare by the clock, as where a companion sets them off, and those flares are much alike.
    let (by_the_clock, phase) = (random.chance(0.1) && count <= 20, random.uniform(0.0, 1.0));
    let flare = |number: usize| {
        let size = if by_the_clock {
            random.uniform(4.0, 5.0)
        } else {
            random.uniform(0.0, 1.0).max(1e-4).powf(-slope.recip())
        };
        let width = (usual_width * size.powf(0.25) * (0.7 * random.normal()).exp()).min(0.1);
        let peak = time[random.index(time.len())] + cadence * random.uniform(-0.5, 0.5);
        let peak = if by_the_clock {
            time[0] + (time[time.len() - 1] - time[0]) * (number as f64 + phase) / count as f64
        } else {
            peak
        };
        let height = (least * size * (cadence / width).max(1.0)).min(30.0);
        Planted::new(peak, POGSON * add_flare(time, flux, peak, height, width, random).ln_1p(), width)
    };
    (0..count).map(flare).collect()
}
