//! Lenses that are not the textbook's.

mod magnification;

use std::f64::consts::TAU;

use num_complex::Complex64 as Complex;

use self::magnification::{Binary, of_disc, of_point};
use crate::flares::densest;
use crate::photometry::POGSON;
use crate::signal::extent;
use crate::{Class, Colour, Planted, Random, Signal};

/// A source's way past a lens.
struct Passage {
    peak: f64,
    einstein_time: f64,
    impact_parameter: f64,
    source_fraction: f64,
}

impl Passage {
    /// As of [`Microlensing::diverse`](crate::Microlensing::diverse), with more close passages, which show the most.
    fn draw(time: &[f64], random: &mut Random) -> Self {
        let (first, last) = extent(time);
        Self {
            peak: random.uniform(first, last),
            einstein_time: 25.0 * (0.9 * random.normal()).exp(),
            impact_parameter: random.uniform(0.03, 1.0).powi(2),
            source_fraction: random.log_uniform(0.05, 1.0),
        }
    }

    /// Writes the brightening, given the magnification at each time and at the source's place then.
    fn plant(
        &self,
        time: &[f64],
        brightening: &mut [f64],
        mut magnification: impl FnMut(f64, Complex) -> f64,
    ) -> Planted {
        let mut at = |t: f64| {
            let place = Complex::new((t - self.peak) / self.einstein_time, self.impact_parameter);
            POGSON * (self.source_fraction * (magnification(t, place) - 1.0).max(0.0)).ln_1p()
        };
        brightening.iter_mut().zip(time).for_each(|(out, &t)| *out = at(t));
        let amplitude = brightening.iter().copied().fold(at(self.peak), f64::max);
        let lens = Some((self.impact_parameter, self.source_fraction));
        Planted { lens, ..Planted::new(self.peak, amplitude, self.einstein_time) }
    }
}

/// Implements [`Signal`] for a lens whose `shape` method draws it.
macro_rules! lens {
    ($($type:ident $name:literal),+) => {$(
        impl Signal for $type {
            fn name(&self) -> &str {
                $name
            }

            fn class(&self) -> Class {
                Class::Event
            }

            fn colour(&self) -> Colour {
                Colour::Constant
            }

            fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
                Some(Self::shape(Passage::draw(time, random), time, random, brightening))
            }
        }
    )+};
}

lens!(FiniteSourceLens "finite-source-lens", ParallaxLens "parallax-lens", BinaryLens "binary-lens");

/// A point lens that passes over its source, or just beside it. The source has a radius of 0.002 to 0.3 Einstein radii,
/// which rounds the peak.
#[derive(Clone, Copy, Debug, Default)]
pub struct FiniteSourceLens;

impl FiniteSourceLens {
    fn shape(passage: Passage, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Planted {
        let rho = random.log_uniform(0.002, 0.3);
        let (impact_parameter, einstein_time) = (rho * random.uniform(0.0, 1.5), 0.5 * passage.einstein_time);
        Passage { impact_parameter, einstein_time, ..passage }
            .plant(time, brightening, |_, place| of_disc(place.norm(), rho))
    }
}

/// A long point lens that is seen from the orbiting Earth, with a parallax of 0.05 to 0.6. That makes it lopsided.
#[derive(Clone, Copy, Debug, Default)]
pub struct ParallaxLens;

impl ParallaxLens {
    fn shape(passage: Passage, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Planted {
        let parallax = Complex::from_polar(random.log_uniform(0.05, 0.6), random.uniform(0.0, TAU));
        // The bulge lies near the ecliptic, from which the orbit is seen nearly edge on.
        let (phase, flattening) = (random.uniform(0.0, TAU), random.uniform(0.0, 0.5));
        let earth = |angle: f64| Complex::new(angle.cos(), flattening * angle.sin());
        let passage = Passage { einstein_time: 2.5 * passage.einstein_time, ..passage };
        passage.plant(time, brightening, |t, place| {
            // The Earth's place and speed at the peak are part of the passage.
            let turned = TAU * (t - passage.peak) / 365.25;
            let departure = earth(phase + turned) - earth(phase) - turned * earth(phase + 0.25 * TAU);
            of_point((place + parallax * departure).norm().max(1e-3))
        })
    }
}

/// A lens with a companion, 0.4 to 2.5 Einstein radii from it. Six in ten are stars of a tenth of its mass or more, and the
/// others planets, down to a thousandth. The source has a radius of 0.001 to 0.02.
#[derive(Clone, Copy, Debug, Default)]
pub struct BinaryLens;

impl BinaryLens {
    fn shape(passage: Passage, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Planted {
        /// Beyond so many Einstein radii, the two act as one.
        const FAR: f64 = 5.0;
        let mass_ratio =
            if random.chance(0.6) { random.log_uniform(0.1, 1.0) } else { random.log_uniform(0.001, 0.1) };
        let mut lens = Binary::new(random.log_uniform(0.4, 2.5), mass_ratio);
        let (turn, rho) =
            (Complex::from_polar(1.0, random.uniform(0.0, TAU)), random.log_uniform(0.001, 0.02));
        passage.plant(time, brightening, |_, place| {
            if place.norm() > FAR {
                of_point(place.norm())
            } else {
                lens.of_disc(place * turn + lens.centre(), rho)
            }
        })
    }
}

/// A free-floating planet or a brown dwarf: a point lens with an Einstein time of an hour to three days. One in three has
/// a source so large that it flattens the peak.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShortLens;

impl ShortLens {
    pub(crate) fn plant(time: &[f64], peak: f64, random: &mut Random, brightening: &mut [f64]) -> Planted {
        let rho = if random.chance(1.0 / 3.0) { random.log_uniform(0.1, 2.0) } else { 0.01 };
        let passage = Passage {
            peak,
            einstein_time: random.log_uniform(1.0 / 24.0, 3.0),
            impact_parameter: random.uniform(0.0, 1.0),
            source_fraction: random.log_uniform(0.05, 1.0),
        };
        passage.plant(time, brightening, |_, place| of_disc(place.norm(), rho))
    }
}

impl Signal for ShortLens {
    fn name(&self) -> &str {
        "short-lens"
    }

    fn class(&self) -> Class {
        Class::Event
    }

    fn colour(&self) -> Colour {
        Colour::Constant
    }

    fn is_brief(&self) -> bool {
        true
    }

    fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let (place, _) = densest(time, 1, random)?;
        Some(Self::plant(time, time[place] + 0.05 * random.normal(), random, brightening))
    }

    fn draw_at_any_time(
        &self,
        time: &[f64],
        random: &mut Random,
        brightening: &mut [f64],
    ) -> Option<Planted> {
        let (first, last) = extent(time);
        Some(Self::plant(time, random.uniform(first, last), random, brightening))
    }
}
