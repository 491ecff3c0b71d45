//! What a satellite adds to a star's light.

use crate::Random;

/// The fault of each exposure, in errors.
pub(super) fn draw(time: &[f64], cadence: f64, random: &mut Random) -> Vec<f64> {
    let mut faults = vec![0.0; time.len()];
    let rays = random.log_uniform(1e-4, 1e-2);
    for fault in &mut faults {
        if random.chance(rays) {
            *fault += random.log_uniform(3.0, 60.0) * if random.chance(0.7) { 1.0 } else { -1.0 };
        }
    }
    if random.chance(0.1) {
        drift_and_thrusters(&mut faults, random);
    }
    let (trouble, mut start) = (random.uniform(0.0, 1.0).powi(2), 0);
    for run in time.chunk_by(|a, b| b - a < 11.0 * cadence) {
        let faults = &mut faults[start..start + run.len()];
        start += run.len();
        for is_start in [true, false] {
            if random.chance(trouble) {
                at_an_end(faults, is_start, random);
            }
        }
    }
    for _ in 0..(8.0 * trouble) as usize {
        let start = random.index(faults.len());
        sudden(&mut faults[start..], random);
    }
    faults
}

fn signed(size: f64, random: &mut Random) -> f64 {
    if random.chance(0.5) { size } else { -size }
}

/// The star drifts over the pixels, and is pushed back, as in K2.
fn drift_and_thrusters(faults: &mut [f64], random: &mut Random) {
    let (size, cycle, mut offset) =
        (signed(random.log_uniform(0.5, 10.0), random), 12 * (1 + random.index(3)), 0.0);
    for faults in faults.chunks_mut(cycle) {
        let slope = size * random.log_uniform(0.5, 1.5) / cycle as f64;
        offset = if random.chance(0.8) { 0.0 } else { offset };
        for fault in faults {
            offset += slope;
            *fault += offset;
        }
    }
}

/// Settling after a gap, scattered light from the Earth or the Moon, or a stretch whose background is wrong.
fn at_an_end(faults: &mut [f64], is_start: bool, random: &mut Random) {
    let (size, length, kind) =
        (signed(random.log_uniform(4.0, 1e4), random), random.log_uniform(2.0, 400.0), random.index(3));
    let (centre, noise, count) = (random.uniform(0.0, 2.5), random.log_uniform(0.001, 0.3), faults.len());
    for place in 0..count.min((12.0 * length) as usize) {
        let x = place as f64 / length;
        let shape = match kind {
            0 => (-x).exp(),
            1 => (-(x - centre).abs().powf(1.5)).exp(),
            _ => f64::from(x < 1.0) * (1.0 - 0.2 * x * x),
        };
        faults[if is_start { place } else { count - 1 - place }] +=
            size * shape * (1.0 + noise * random.normal());
    }
}

/// A jump, a pixel that loses sensitivity and partly recovers, a spell of bad pointing, or a spell of noise.
fn sudden(faults: &mut [f64], random: &mut Random) {
    let (size, length, kind) =
        (random.log_uniform(3.0, 300.0), random.log_uniform(3.0, 100.0), random.index(4));
    let (jump, left) = (signed(size, random), random.uniform(0.0, 0.7));
    for (place, fault) in faults.iter_mut().enumerate() {
        let x = place as f64 / length;
        *fault += match kind {
            0 => jump,
            1 => -size * (left + (1.0 - left) * (-x).exp()),
            _ if x > 1.0 => break,
            2 => -size * random.normal().abs(),
            _ => size * random.normal(),
        };
    }
}
