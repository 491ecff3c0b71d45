//! Events that are often shorter than the gaps between observations.

use rowave_shapes::Shape;

use crate::flares::densest;
use crate::photometry::POGSON;
use crate::signal::{extent, fill_shape};
use crate::{Class, Planted, Random, Signal};

/// When a brief event comes.
#[derive(Clone, Copy, PartialEq)]
enum Timing {
    BesideAPoint,
    AnyTime,
}

impl Timing {
    /// `beside_a_point`, or else a time that is uniform over the span.
    fn choose(self, beside_a_point: f64, time: &[f64], random: &mut Random) -> f64 {
        let (first, last) = extent(time);
        if self == Self::AnyTime { random.uniform(first, last) } else { beside_a_point }
    }
}

/// Implements [`Signal`] for an event whose `shape` method draws it with a [`Timing`].
macro_rules! eruption {
    ($($type:ident $name:literal),+) => {$(
        impl Signal for $type {
            fn name(&self) -> &str {
                $name
            }

            fn class(&self) -> Class {
                Class::Event
            }

            fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
                Self::shape(time, random, brightening, Timing::BesideAPoint)
            }

            fn draw_at_any_time(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
                Self::shape(time, random, brightening, Timing::AnyTime)
            }
        }
    )+};
}

eruption!(Nova "nova", BriefFlare "brief-flare", Outburst "outburst", BlendedOutburst "blended-outburst");

/// An eruption of 0.1 to 3 mag with a flare's shape, which lasts long enough for any survey to see it.
///
/// It rises as a Gaussian, and decays over 2 to 20 of the curve's mean intervals, at most a thirtieth of its span. The
/// peak lies just before some point, unless it is injected.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nova;

impl Nova {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64], timing: Timing) -> Option<Planted> {
        let (first, last) = extent(time);
        let decay =
            ((last - first) * (random.log_uniform(2.0, 20.0) / time.len() as f64).min(1.0 / 30.0)).max(1e-3);
        let peak = time.get(random.index(time.len())).unwrap_or(&first) - random.uniform(0.0, 0.3) * decay;
        let peak = timing.choose(peak, time, random);
        let (amplitude, rise) = (random.log_uniform(0.1, 3.0), decay * random.log_uniform(0.03, 0.3));
        Some(plant_flare(brightening, time, [peak, rise, decay], amplitude))
    }
}

/// Writes a flare with this peak time, rise and decay, and `amplitude` in magnitudes.
fn plant_flare(brightening: &mut [f64], time: &[f64], times: [f64; 3], amplitude: f64) -> Planted {
    fill_shape(brightening, time, (&rowave_shapes::Flare, &times), (amplitude / POGSON).exp_m1());
    Planted::new(times[0], amplitude, times[2])
}

/// A flare of 0.03 to 2 mag that decays over 2 to 20 exposures of the densest stretch of a curve: within one night,
/// if some night has many exposures.
#[derive(Clone, Copy, Debug, Default)]
pub struct BriefFlare;

impl BriefFlare {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64], timing: Timing) -> Option<Planted> {
        let (place, spacing) = densest(time, 8, random)?;
        let decay = (spacing * random.log_uniform(2.0, 20.0)).max(1e-6);
        let (peak, amplitude) =
            (time[place] - random.uniform(0.0, 0.3) * decay, random.log_uniform(0.03, 2.0));
        let peak = timing.choose(peak, time, random);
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
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64], timing: Timing) -> Option<Planted> {
        let ((first, last), amplitude, length) = (
            extent(time),
            random.log_uniform(0.3, 6.0),
            random.uniform(2.0_f64.sqrt(), 35.0_f64.sqrt()).powi(2),
        );
        let (start, flicker) = (
            time.get(random.index(time.len()))? - random.uniform(0.0, length),
            random.log_uniform(0.005, 0.15),
        );
        let start = timing.choose(start, time, random);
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

/// An [`Outburst`] in a crowded field, where its star gives from 0.3% to all of the light.
#[derive(Clone, Copy, Debug, Default)]
pub struct BlendedOutburst;

impl BlendedOutburst {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64], timing: Timing) -> Option<Planted> {
        let (peak, share) =
            (Outburst::shape(time, random, brightening, timing)?, random.log_uniform(0.003, 1.0));
        let blended = |magnitudes: f64| POGSON * (share * (magnitudes / POGSON).exp_m1()).ln_1p();
        brightening.iter_mut().for_each(|out| *out = blended(*out));
        Some(Planted { amplitude: blended(peak.amplitude), ..peak })
    }
}
