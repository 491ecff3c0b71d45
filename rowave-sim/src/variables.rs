//! Sources that keep changing.

use std::f64::consts::TAU;

use crate::signal::fill;
use crate::{Class, Planted, Random, Signal};

/// Implements [`Signal`] for a variable whose `shape` method draws it.
macro_rules! variable {
    ($($type:ident $name:literal),+) => {$(
        impl Signal for $type {
            fn name(&self) -> &str {
                $name
            }

            fn class(&self) -> Class {
                Class::Variable
            }

            fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
                Self::shape(time, random, brightening);
                None
            }
        }
    )+};
}

variable!(Periodic "periodic", Eclipsing "eclipsing", SemiRegular "semi-regular", DampedRandomWalk "random-walk");

/// A Cepheid or RR Lyrae star: a period of 0.3 to 100 days, a range of 0.1 to 1.2 mag, and a shape between
/// a sine and a sawtooth.
#[derive(Clone, Copy, Debug, Default)]
pub struct Periodic;

impl Periodic {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        let (period, amplitude) = (random.log_uniform(0.3, 100.0), random.log_uniform(0.05, 0.6));
        let (phase, ratio) = (random.uniform(0.0, TAU), random.uniform(0.0, 0.55));
        fill(brightening, time, |t| {
            // The sum of the harmonics ratio^(k-1) sin(k angle).
            let (sin, cos) = (TAU * t / period + phase).sin_cos();
            amplitude * (1.0 - ratio * ratio) * sin / (1.0 - 2.0 * ratio * cos + ratio * ratio)
        });
    }
}

/// An eclipsing binary: a period of 0.3 to 300 days, and two eclipses up to 1.5 mag deep.
#[derive(Clone, Copy, Debug, Default)]
pub struct Eclipsing;

impl Eclipsing {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        let (period, phase) = (random.log_uniform(0.3, 300.0), random.uniform(0.0, 1.0));
        let (depth, ratio) = (random.log_uniform(0.1, 1.5), random.uniform(0.1, 1.0));
        // By Kepler's law, the stars fill less of a wider orbit.
        let width = (random.uniform(0.04, 0.12) * period.powf(-0.4)).min(0.12);
        let eclipse = |cycles: f64| (-0.5 * ((cycles - cycles.round()) / width).powi(2)).exp();
        fill(brightening, time, |t| {
            -depth * (eclipse(t / period + phase) + ratio * eclipse(t / period + phase + 0.5))
        });
    }
}

/// A red giant: a period of 20 to 300 days whose amplitude and phase wander, and a long secondary period.
#[derive(Clone, Copy, Debug, Default)]
pub struct SemiRegular;

impl SemiRegular {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        let (period, amplitude) = (random.log_uniform(20.0, 300.0), random.log_uniform(0.02, 0.4));
        let (secondary, phase) = (period * random.uniform(6.0, 12.0), random.uniform(0.0, TAU));
        let (share, coherence) = (random.uniform(0.0, 1.0), period * random.log_uniform(2.0, 20.0));
        let (along, across) = (random.red_noise(time, coherence), random.red_noise(time, coherence));
        for (i, (out, t)) in brightening.iter_mut().zip(time).enumerate() {
            let (sin, cos) = (TAU * t / period).sin_cos();
            *out = amplitude
                * (0.7 * (along[i] * sin + across[i] * cos) + share * (TAU * t / secondary + phase).sin());
        }
    }
}

/// Red noise of 0.02 to 0.3 mag, with a timescale of 5 to 500 days.
#[derive(Clone, Copy, Debug, Default)]
pub struct DampedRandomWalk;

impl DampedRandomWalk {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        let (timescale, amplitude) = (random.log_uniform(5.0, 500.0), random.log_uniform(0.02, 0.3));
        brightening
            .iter_mut()
            .zip(random.red_noise(time, timescale))
            .for_each(|(out, x)| *out = amplitude * x);
    }
}
