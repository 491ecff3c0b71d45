//! More things that happen once, with the shapes that make real events differ from the textbook's.

use rowave_shapes::Shape;

use crate::events::plant_flare;
use crate::photometry::POGSON;
use crate::signal::{extent, fill};
use crate::{Class, Colour, Microlensing, Planted, Random, Signal};

/// Implements [`Signal`] for an event whose `shape` method draws it.
macro_rules! event {
    ($($type:ident $name:literal $colour:ident),+) => {$(
        impl Signal for $type {
            fn name(&self) -> &str {
                $name
            }

            fn class(&self) -> Class {
                Class::Event
            }

            fn colour(&self) -> Colour {
                Colour::$colour
            }

            fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
                Self::shape(time, random, brightening)
            }
        }
    )+};
}

event!(Plateau "plateau" Cooling, Disruption "disruption" Varied, BinaryLens "binary-lens" Constant);
event!(BriefFlare "brief-flare" Varied, Outburst "outburst" Varied);

/// Adds light of this `shape`, which is at most 1, so that the peak is `amplitude` magnitudes.
fn add_light(time: &[f64], brightening: &mut [f64], amplitude: f64, shape: impl Fn(f64) -> f64) {
    let excess = (amplitude / POGSON).exp_m1();
    fill(brightening, time, |t| POGSON * (excess * shape(t)).ln_1p());
}

/// A supernova that rises in days, stays on a slowly falling plateau for 30 to 120, and drops to a faint tail. It
/// peaks 0.2 to 5 mag above its host.
#[derive(Clone, Copy, Debug, Default)]
pub struct Plateau;

impl Plateau {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let (first, last) = extent(time);
        let (peak, amplitude) = (random.uniform(first, last), random.log_uniform(0.2, 5.0));
        let (rise, length) = (random.uniform(2.0, 10.0), random.uniform(30.0, 120.0));
        let (decline, drop, tail) =
            (random.uniform(0.1, 1.2), random.uniform(3.0, 15.0), random.uniform(0.05, 0.3));
        add_light(time, brightening, amplitude, |t| match t - peak {
            since if since < 0.0 => (-0.5 * (since / rise).powi(2)).exp(),
            since => {
                let on_plateau = (1.0 + ((since - length) / drop).exp()).recip();
                (-decline * since.min(length) / length).exp()
                    * (on_plateau + (1.0 - on_plateau) * tail * (-(since - length).max(0.0) / 100.0).exp())
            }
        });
        Some(Planted::new(peak, amplitude, length))
    }
}

/// A tidal disruption: a Gaussian rise of 5 to 40 days, then a fall as `t^(-5/3)` on a scale of 20 to 200 days. It
/// peaks 0.3 to 5 mag above its host. Half end on a plateau that lasts for years, and a fifth brighten again.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disruption;

impl Disruption {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let (first, last) = extent(time);
        let (peak, amplitude) = (random.uniform(first, last), random.log_uniform(0.3, 5.0));
        let (rise, fall) = (random.log_uniform(5.0, 40.0), random.log_uniform(20.0, 200.0));
        let plateau = if random.chance(0.5) { random.log_uniform(0.02, 0.2) } else { 0.0 };
        let (echo, delay) = (
            if random.chance(0.2) { random.uniform(0.1, 0.3) } else { 0.0 },
            fall * random.uniform(2.0, 5.0),
        );
        add_light(time, brightening, amplitude, |t| match t - peak {
            since if since < 0.0 => (-0.5 * (since / rise).powi(2)).exp(),
            since => {
                let late = plateau * (-since / 2000.0).exp()
                    + (1.0 - plateau) * (1.0 + since / fall).powf(-5.0 / 3.0);
                (late + echo * (-((since - delay) / fall).powi(2)).exp()).min(1.0)
            }
        });
        Some(Planted::new(peak, amplitude, fall))
    }
}

/// A point lens with one or two brief peaks on its wings, as a planet or a second star gives it. It mimics the
/// look of caustics, and does not solve the lens equation.
#[derive(Clone, Copy, Debug, Default)]
pub struct BinaryLens;

impl BinaryLens {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let mut peak = Microlensing::diverse().draw(time, random, brightening)?;
        for _ in 0..1 + random.index(2) {
            let (centre, width) = (
                peak.time + 0.5 * peak.timescale * random.normal(),
                peak.timescale * random.log_uniform(0.01, 0.2),
            );
            let height = peak.amplitude.min(1.5) * random.log_uniform(0.2, 1.5);
            brightening
                .iter_mut()
                .zip(time)
                .for_each(|(out, t)| *out += height / (1.0 + ((t - centre) / width).powi(2)).powi(2));
        }
        peak.amplitude = brightening.iter().copied().fold(peak.amplitude, f64::max);
        Some(peak)
    }
}

/// A flare of 0.03 to 2 mag that decays over 2 to 20 exposures of the densest stretch of a curve: within one night,
/// if some night has many exposures.
#[derive(Clone, Copy, Debug, Default)]
pub struct BriefFlare;

impl BriefFlare {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        const NEIGHBOURS: usize = 10;
        let spacing = |i: usize| {
            (time[(i + NEIGHBOURS).min(time.len() - 1)] - time[i.saturating_sub(NEIGHBOURS)])
                / (2 * NEIGHBOURS) as f64
        };
        let places = (0..8).map(|_| random.index(time.len())).filter(|&i| i < time.len());
        let place = places.min_by(|&a, &b| spacing(a).total_cmp(&spacing(b)))?;
        let decay = (spacing(place) * random.log_uniform(2.0, 20.0)).max(1e-6);
        let (peak, amplitude) =
            (time[place] - random.uniform(0.0, 0.3) * decay, random.log_uniform(0.03, 2.0));
        let rise = decay * random.log_uniform(0.03, 0.3);
        Some(plant_flare(brightening, time, [peak, rise, decay], amplitude))
    }
}

/// A dwarf nova that is seldom in outburst. Its largest one has 0.3 to 6 mag and lasts 2 to 35 days, over which it may
/// fade by another two magnitudes. In a quarter of the stars outbursts rise as slowly as they fall. Three in four have
/// further ones, and all flicker.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outburst;

impl Outburst {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let ((first, last), amplitude, length) = (
            extent(time),
            random.log_uniform(0.3, 6.0),
            random.uniform(2.0_f64.sqrt(), 35.0_f64.sqrt()).powi(2),
        );
        let (start, flicker) = (
            time.get(random.index(time.len()))? - random.uniform(0.0, length),
            random.log_uniform(0.005, 0.15),
        );
        let (is_slow, fading, least) =
            (random.chance(0.25), random.uniform(0.0, 2.0), random.uniform(0.1, 0.9));
        let (mut flux, others) = (
            vec![0.0; time.len()],
            if random.chance(0.75) { random.log_uniform(1.0, 30.0) as usize } else { 0 },
        );
        for number in 0..=others {
            let (start, length, height) = match number {
                0 => (start, length, 1.0),
                _ => (
                    random.uniform(first, last),
                    (length * random.log_uniform(least, 1.0)).max(1.0),
                    random.uniform(least, 1.0),
                ),
            };
            let edges = [
                random.log_uniform(0.1, 0.8).min(0.25 * length),
                random.log_uniform(0.3, 2.0),
                length * random.uniform(0.1, 0.3),
            ];
            let (parameters, fading) = if is_slow {
                ([start, edges[2], 0.5 * length, edges[2]], 0.0)
            } else {
                ([start, edges[0], length, edges[1]], fading)
            };
            let excess = rowave_shapes::Outburst.excess(&parameters, time);
            let top = rowave_shapes::Outburst
                .excess(&parameters, &[start + (2.0 * parameters[1]).min(0.2 * length)])[0];
            for ((out, excess), t) in flux.iter_mut().zip(excess).zip(time) {
                *out = (height * excess / top * (-fading * (t - start).max(0.0) / length).exp()).max(*out);
            }
        }
        let factor = (amplitude / POGSON).exp_m1();
        brightening
            .iter_mut()
            .zip(flux)
            .for_each(|(out, flux)| *out = POGSON * (factor * flux).ln_1p() + flicker * random.normal());
        Some(Planted::new(
            start + 0.1 * length,
            brightening.iter().fold(amplitude, |most, x| most.max(x.abs())),
            length,
        ))
    }
}
