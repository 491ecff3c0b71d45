//! More things that happen once, with the shapes that make real events differ from the textbook's.

use crate::photometry::POGSON;
use crate::signal::{extent, fill};
use crate::{Class, Colour, Planted, Random, Signal};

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

event!(Plateau "plateau" Cooling, Disruption "disruption" Varied, FlatTop "flat-top" Constant);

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

/// A level of 0.02 to 2 mag that holds for 6 points to a quarter of all, between edges of up to a fifth of its length.
/// Upside down, it is an occultation or a single transit.
#[derive(Clone, Copy, Debug, Default)]
pub struct FlatTop;

impl FlatTop {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let ((first, last), points) = (extent(time), time.len() as f64);
        let length = ((last - first) * random.log_uniform((6.0 / points).min(0.2), 0.25)).max(1e-6);
        let (middle, amplitude) =
            (random.uniform(first + 0.6 * length, last - 0.6 * length), random.log_uniform(0.02, 2.0));
        let (edge, roundness) = (length * random.log_uniform(0.003, 0.2), random.uniform(-0.3, 0.3).max(0.0));
        add_light(time, brightening, amplitude, |t| {
            let inside = 0.5 * length - (t - middle).abs();
            (0.5 + inside / edge).clamp(0.0, 1.0)
                * (1.0 - roundness * (2.0 * (t - middle) / length).powi(2).min(1.0))
        });
        Some(Planted::new(middle, amplitude, length))
    }
}
