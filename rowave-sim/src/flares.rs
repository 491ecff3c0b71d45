//! Stellar flares.

use crate::photometry::POGSON;
use crate::signal::extent;
use crate::{Class, Planted, Random, Signal};

/// Exposures that are up to so many days apart are taken to fill the time between them, as Kepler's longest do.
const LONGEST_EXPOSURE: f64 = 0.021;
const MINUTE: f64 = 1.0 / 1440.0;

/// One peak: a steepening rise, a fast decay and a slow one, after the mean flare of Davenport et al. (2014).
struct Pulse {
    time: f64,
    height: f64,
    rise: f64,
    /// The share of each decay, and its time.
    decays: [(f64, f64); 2],
}

impl Pulse {
    /// `width` is the full one at half its height.
    fn draw(time: f64, height: f64, width: f64, random: &mut Random) -> Self {
        let mut about = |typical: f64, spread: f64| typical * (spread * random.normal()).exp();
        let slow = about(0.3, 0.4).min(0.8);
        let decays = [(1.0 - slow, about(width / 1.6, 0.3)), (slow, about(width / 0.28, 0.4))];
        Self { time, height, rise: about(width, 0.6), decays }
    }

    /// Its light up to `time`.
    fn until(&self, time: f64) -> f64 {
        let since = time - self.time;
        let decayed: f64 = self
            .decays
            .iter()
            .map(|(share, decay)| -share * decay * (-since.max(0.0) / decay).exp_m1())
            .sum();
        self.height * (0.25 * self.rise * (1.0 + since / self.rise).clamp(0.0, 1.0).powi(4) + decayed)
    }
}

/// Adds to `flux` a flare of this `height` and `width` at half of it, averaged over each exposure. Four in ten have
/// further, lower peaks. Returns the most that it adds.
pub(crate) fn add_flare(
    time: &[f64],
    flux: &mut [f64],
    peak: f64,
    height: f64,
    width: f64,
    random: &mut Random,
) -> f64 {
    let mut pulses = vec![Pulse::draw(peak, height, width, random)];
    while pulses.len() < 4 && random.chance(0.4) {
        let (delay, share, stretch) =
            (random.uniform(-1.5, 6.0), random.log_uniform(0.1, 0.7), random.log_uniform(0.4, 3.0));
        pulses.push(Pulse::draw(peak + delay * width, share * height, stretch * width, random));
    }
    let place = |widths: f64| {
        time.partition_point(|&t| t < peak + widths * width + LONGEST_EXPOSURE.copysign(widths))
    };
    let mut most = 0.0_f64;
    for i in place(-20.0)..place(150.0) {
        let gaps =
            [i.wrapping_sub(1), i + 1].into_iter().filter_map(|j| Some((time.get(j)? - time[i]).abs()));
        let exposure =
            gaps.filter(|gap| (1e-6..=LONGEST_EXPOSURE).contains(gap)).reduce(f64::min).unwrap_or(MINUTE);
        let during =
            |pulse: &Pulse| pulse.until(time[i] + 0.5 * exposure) - pulse.until(time[i] - 0.5 * exposure);
        let added = pulses.iter().map(during).sum::<f64>() / exposure;
        (flux[i], most) = (flux[i] + added, most.max(added));
    }
    most
}

/// A stellar flare, whose timescale is its full width at half its height: 2 minutes to an hour. It may have several
/// peaks, and is averaged over each exposure.
///
/// It has 0.01 to 3 mag, and comes where a curve is densest. One that is injected comes at any time, and may be as
/// faint as 0.001 mag, to show where a precise survey loses them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flare;

impl Flare {
    fn plant(time: &[f64], peak: f64, least: f64, random: &mut Random, brightening: &mut [f64]) -> Planted {
        let (amplitude, width) = (random.log_uniform(least, 3.0), random.log_uniform(2.0, 60.0) * MINUTE);
        let height = (amplitude / POGSON).exp_m1();
        let most = add_flare(time, brightening, peak, height, width, random);
        brightening.iter_mut().for_each(|excess| *excess = POGSON * excess.ln_1p());
        Planted::new(peak, POGSON * most.max(height).ln_1p(), width)
    }
}

impl Signal for Flare {
    fn name(&self) -> &str {
        "flare"
    }

    fn class(&self) -> Class {
        Class::Event
    }

    fn is_brief(&self) -> bool {
        true
    }

    fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let (place, spacing) = densest(time, 64, random)?;
        Some(Self::plant(
            time,
            time[place] - random.uniform(0.0, spacing.min(LONGEST_EXPOSURE)),
            0.01,
            random,
            brightening,
        ))
    }

    fn draw_at_any_time(
        &self,
        time: &[f64],
        random: &mut Random,
        brightening: &mut [f64],
    ) -> Option<Planted> {
        let (first, last) = extent(time);
        Some(Self::plant(time, random.uniform(first, last), 0.001, random, brightening))
    }
}

/// Of so many `tries`, the place with the closest neighbours, and the mean time between those.
pub(crate) fn densest(time: &[f64], tries: usize, random: &mut Random) -> Option<(usize, f64)> {
    const NEIGHBOURS: usize = 10;
    let spacing = |i: usize| {
        let (first, last) = (i.saturating_sub(NEIGHBOURS), (i + NEIGHBOURS).min(time.len() - 1));
        (i, (time[last] - time[first]) / (last - first).max(1) as f64)
    };
    let places = (0..tries).map(|_| random.index(time.len())).filter(|&i| i < time.len());
    places.map(spacing).reduce(|best, next| if next.1 < 0.9 * best.1 { next } else { best })
}

#[test]
fn a_flare_has_the_same_light_at_any_cadence() {
    let light = |minutes: f64| {
        let time: Vec<f64> =
            (0..(3000.0 / minutes) as u32).map(|i| f64::from(i) * minutes * MINUTE).collect();
        let mut flux = vec![0.0; time.len()];
        let most = add_flare(&time, &mut flux, 0.5, 1.0, 4.0 * MINUTE, &mut Random::new(1, "", 0));
        (flux.iter().sum::<f64>() * minutes, most)
    };
    let ((short, sharp), (long, blunt)) = (light(0.1), light(30.0));
    assert!(
        (short / long - 1.0).abs() < 1e-6 && sharp > 0.95 && blunt < 0.6,
        "{short} {long} {sharp} {blunt}"
    );
}
