//! What stars do all the time, at a satellite's precision.

use std::f64::consts::TAU;

use crate::Random;

/// Moments within an exposure, whose light is averaged.
const MOMENTS: [f64; 3] = [-1.0 / 3.0, 0.0, 1.0 / 3.0];

/// The kind of star, and its flux near 1.
pub(super) fn draw(time: &[f64], cadence: f64, error: f64, random: &mut Random) -> (&'static str, Vec<f64>) {
    let (star, change) = match random.uniform(0.0, 1.0) {
        ..0.25 => ("quiet", vec![0.0; time.len()]),
        ..0.6 => ("spotted", spots(time, random)),
        ..0.7 => ("pulsating", sawtooth(time, cadence, random)),
        ..0.78 => ("pulsating", modes(time, cadence, error, random)),
        ..0.95 => ("eclipsing", binary(time, cadence, random)),
        _ => ("flickering", vec![0.0; time.len()]),
    };
    let granulation = error
        * if star == "flickering" { random.log_uniform(1.0, 20.0) } else { random.log_uniform(0.03, 1.0) };
    let timescale = cadence * random.log_uniform(2.0, 500.0);
    let red = random.red_noise(time, timescale);
    (star, change.iter().zip(red).map(|(change, red)| (change + granulation * red).exp()).collect())
}

fn exposed(time: &[f64], cadence: f64, light: impl Fn(f64) -> f64) -> Vec<f64> {
    time.iter().map(|t| MOMENTS.iter().map(|moment| light(t + moment * cadence)).sum::<f64>() / 3.0).collect()
}

/// Spots that turn in and out of view, each at its own rate, and grow and fade.
pub(super) fn spots(time: &[f64], random: &mut Random) -> Vec<f64> {
    let (period, size, mut change) =
        (random.log_uniform(0.15, 20.0), random.log_uniform(0.001, 0.05), vec![0.0; time.len()]);
    for _ in 0..2 + random.index(3) {
        let (rate, life) =
            (TAU / period * (1.0 + 0.01 * random.normal()), period * random.log_uniform(10.0, 300.0));
        let ([phase, age], latitude) =
            ([(); 2].map(|()| random.uniform(0.0, TAU)), random.uniform(-0.3, 0.8));
        for (change, t) in change.iter_mut().zip(time) {
            let facing = (latitude + (rate * t + phase).cos()).max(0.0);
            *change -= size * facing * (0.4 + 0.6 * facing) * (0.6 + 0.4 * (TAU * t / life + age).sin());
        }
    }
    change
}

/// An RR Lyrae star or a Cepheid, whose rise may be very steep, and whose cycles may differ.
fn sawtooth(time: &[f64], cadence: f64, random: &mut Random) -> Vec<f64> {
    let (period, size, ratio) =
        (random.log_uniform(0.08, 5.0), random.log_uniform(0.02, 0.4), random.uniform(0.1, 0.8));
    let (beat, depth, point) =
        (period * random.log_uniform(2.0, 100.0), random.log_uniform(0.003, 0.3), random.uniform(0.0, 0.6));
    exposed(time, cadence, |t| {
        let (sin, cos) = (TAU * t / period + depth * (TAU * t / beat).cos()).sin_cos();
        size * (1.0 + depth * (TAU * t / beat).sin()) * (1.0 - ratio * ratio) * (sin + point * (cos - ratio))
            / (1.0 - 2.0 * ratio * cos + ratio * ratio)
    })
}

/// A delta Scuti or gamma Doradus star: many sines, whose maxima are pointed where they add up.
fn modes(time: &[f64], cadence: f64, error: f64, random: &mut Random) -> Vec<f64> {
    let (period, size) = (random.log_uniform(0.03, 2.0), (error * random.log_uniform(2.0, 300.0)).min(0.1));
    let mut change = vec![0.0; time.len()];
    for rank in 1..=2 + random.index(16) {
        let (rate, phase) = (TAU / period * (0.3 * random.normal()).exp(), random.uniform(0.0, TAU));
        let height = size / rank as f64 * (0.5 * rate * cadence).sin() / (0.5 * rate * cadence);
        change.iter_mut().zip(time).for_each(|(change, t)| *change += height * (rate * t + phase).sin());
    }
    let point = random.uniform(0.0, 0.25) / size;
    change.iter().map(|change| change + point * change * change).collect()
}

/// Two eclipses with sharp contacts, and tides. In one in five, the tides are a pulse at each closest approach.
fn binary(time: &[f64], cadence: f64, random: &mut Random) -> Vec<f64> {
    let span = time[time.len() - 1] - time[0];
    let period = random.log_uniform(0.25_f64.min(0.1 * span), 0.5 * span);
    let (depth, ratio, second) =
        (random.log_uniform(0.002, 0.6), random.log_uniform(0.02, 1.0), random.uniform(0.4, 0.6));
    let (width, edge) =
        ((random.log_uniform(0.02, 0.12) * period.powf(-0.6)).min(0.2), random.uniform(0.15, 1.0));
    let (tide, phase) = (depth * width * random.uniform(0.0, 1.5), random.uniform(0.0, 1.0));
    let pulse = if random.chance(0.2) && 4.0 * period < span { random.log_uniform(0.001, 0.02) } else { 0.0 };
    let depth = if pulse > 0.0 && random.chance(0.7) { 0.0 } else { depth };
    exposed(time, cadence, |t| {
        let cycles = t / period + phase;
        let from = |centre: f64| (cycles - centre - (cycles - centre).round()).abs() / width;
        let eclipse = |centre: f64| ((1.0 - from(centre)) / edge).clamp(0.0, 1.0).powf(1.5);
        pulse / (1.0 + from(0.2).powi(2)).powi(2)
            - tide * (2.0 * TAU * cycles).cos()
            - depth * (eclipse(0.0) + ratio * eclipse(second))
    })
}
