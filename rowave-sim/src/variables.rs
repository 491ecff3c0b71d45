//! Sources that keep changing.

use std::f64::consts::TAU;

use crate::signal::{extent, fill};
use crate::{Class, Planted, Random, Signal};

/// Implements [`Signal`] for a variable whose `shape` method draws it.
macro_rules! variable {
    ($($type:ident $name:literal $($needs_depth:literal)?),+) => {$(
        impl Signal for $type {
            fn name(&self) -> &str {
                $name
            }

            fn class(&self) -> Class {
                Class::Variable
            }

            $(fn needs_depth(&self) -> bool {
                $needs_depth
            })?

            fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
                Self::shape(time, random, brightening);
                None
            }
        }
    )+};
}

variable!(Periodic "periodic", Eclipsing "eclipsing", SemiRegular "semi-regular", DampedRandomWalk "random-walk");
variable!(Mira "mira", Quasar "quasar", Recurrent "recurrent", ActiveGalaxy "active-galaxy" true, ShortPeriod "short-period");

variable!(Drift "drift");

/// A star that changes by 0.02 to 2 mag in one slow sweep: a line, a bend or part of a long wave.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drift;

impl Drift {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        let ((first, last), size) = (extent(time), random.log_uniform(0.02, 2.0));
        let (angle, phase) = (random.uniform(0.5, 5.0), random.uniform(0.0, TAU));
        let factor = size / angle.min(2.0);
        fill(brightening, time, |t| {
            factor
                * ((angle * (t - first) / (last - first).max(1e-9) + phase).sin()
                    - (0.5 * angle + phase).sin())
        });
    }
}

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

/// A delta Scuti star or a contact binary, which changes within a night: a period of 0.05 to 0.7 days, a range of
/// 0.03 to 0.8 mag, and maxima that are pointed or round.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShortPeriod;

impl ShortPeriod {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        let (period, amplitude) = (random.log_uniform(0.05, 0.7), random.log_uniform(0.015, 0.4));
        let (phase, point, tilt) =
            (random.uniform(0.0, TAU), random.uniform(-0.3, 0.3), random.uniform(0.0, 0.3));
        fill(brightening, time, |t| {
            let angle = TAU * t / period + phase;
            amplitude * (angle.cos() + point * (2.0 * angle).cos() - tilt * (2.0 * angle).sin())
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

/// A Mira: a period of 100 to 700 days and a range of 0.8 to 6 mag, with no two cycles quite alike.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mira;

impl Mira {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        let (period, amplitude) = (random.log_uniform(100.0, 700.0), random.log_uniform(0.4, 3.0));
        let (phase, skew) = (random.uniform(0.0, TAU), random.uniform(0.0, 0.3));
        let (gain, level) = (random.red_noise(time, 2.0 * period), random.red_noise(time, 5.0 * period));
        for (i, (out, t)) in brightening.iter_mut().zip(time).enumerate() {
            let angle = TAU * t / period + phase;
            *out = amplitude
                * ((1.0 + 0.15 * gain[i]) * (angle.sin() + skew * (2.0 * angle).sin()) + 0.2 * level[i]);
        }
    }
}

/// A quasar: a damped random walk of 0.05 to 0.4 mag with a timescale of 100 to 3000 days, smoothed over 1
/// to 100 days, since the light comes from a large disc.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quasar;

impl Quasar {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        const STEPS: usize = 1000;
        let (timescale, amplitude) = (random.log_uniform(100.0, 3000.0), random.log_uniform(0.05, 0.4));
        let (first, last) = extent(time);
        let step = ((last - first) / STEPS as f64).max(1e-6);
        let mut walk =
            random.red_noise(&(0..STEPS + 2).map(|i| i as f64 * step).collect::<Vec<_>>(), timescale);
        let memory = (-step / random.log_uniform(1.0, 100.0)).exp();
        (1..walk.len()).for_each(|i| walk[i] += memory * (walk[i - 1] - walk[i]));
        fill(brightening, time, |t| {
            let place = ((t - first) / step).clamp(0.0, STEPS as f64);
            amplitude
                * (walk[place as usize] * (1.0 - place.fract()) + walk[place as usize + 1] * place.fract())
        });
    }
}

/// An active galaxy as a transient survey picks it out: a [`Quasar`] that varies up to three times as much, and in
/// half of the cases has a flare of 0.1 to 1 mag that takes years.
#[derive(Clone, Copy, Debug, Default)]
pub struct ActiveGalaxy;

impl ActiveGalaxy {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        Quasar::shape(time, random, brightening);
        let ((first, last), gain) = (extent(time), random.log_uniform(0.3, 3.0));
        let (peak, rise, fall) = (
            random.uniform(first, last),
            random.log_uniform(100.0, 700.0),
            random.log_uniform(250.0, 1200.0),
        );
        let height = if random.chance(0.5) { random.log_uniform(0.1, 1.0) } else { 0.0 };
        for (out, t) in brightening.iter_mut().zip(time) {
            *out = gain * *out
                + height
                    * (-if *t < peak { 0.5 * ((t - peak) / rise).powi(2) } else { (t - peak) / fall }).exp();
        }
    }
}

/// A dwarf nova: outbursts of 1 to 4 mag every 10 to 300 days, and at least four times in the span, above a
/// flickering baseline.
#[derive(Clone, Copy, Debug, Default)]
pub struct Recurrent;

impl Recurrent {
    fn shape(time: &[f64], random: &mut Random, brightening: &mut [f64]) {
        let (first, last) = extent(time);
        let interval =
            random.log_uniform(10.0, 300.0).min((last - first) / 4.0).max((last - first) / 1e4).max(1e-3);
        let (amplitude, flicker) = (random.uniform(1.0, 4.0), random.log_uniform(0.02, 0.2));
        let length = interval * random.uniform(0.08, 0.35);
        brightening.iter_mut().for_each(|out| *out = flicker * random.normal());
        let mut start = first - random.uniform(0.0, interval);
        while start < last {
            let (height, length) = (amplitude * random.uniform(0.7, 1.0), length * random.uniform(0.7, 1.4));
            let during = time.partition_point(|&t| t < start)..time.partition_point(|&t| t < start + length);
            for (out, t) in brightening[during.clone()].iter_mut().zip(&time[during]) {
                let phase = (t - start) / length;
                *out += height * (8.0 * phase).min(1.0) * (1.0 - phase * phase);
            }
            start = (start + interval * random.uniform(0.6, 1.4)).max(start.next_up());
        }
    }
}
