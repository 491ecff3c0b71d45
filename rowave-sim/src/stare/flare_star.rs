//! A spotted star that flares again and again, for any survey to observe.

use super::stars::spots;
use crate::flares::add_flare;
use crate::photometry::POGSON;
use crate::signal::extent;
use crate::{Class, Planted, Random, Signal};

/// A spotted dwarf that flares about once a day, and at most 300 times. The flares' heights follow a power law from
/// 2% up, and they last minutes, so it takes a dense cadence to see them. Its peak is that of the largest.
#[derive(Clone, Copy, Debug, Default)]
pub struct FlareStar;

impl Signal for FlareStar {
    fn name(&self) -> &str {
        "flare-star"
    }

    fn class(&self) -> Class {
        Class::Event
    }

    fn is_brief(&self) -> bool {
        true
    }

    fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let ((first, last), mut flux) = (extent(time), spots(time, random));
        let count = ((last - first) * random.log_uniform(0.5, 2.0)).clamp(1.0, 300.0) as usize;
        let flare = |_| {
            let size = random.uniform(0.005, 1.0).recip();
            let (peak, width) =
                (random.uniform(first, last), random.log_uniform(2.0, 6.0) * size.powf(0.25) / 1440.0);
            Planted::new(
                peak,
                POGSON * add_flare(time, &mut flux, peak, 0.02 * size, width, random).ln_1p(),
                width,
            )
        };
        let largest = (0..count).map(flare).max_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
        brightening.iter_mut().zip(flux).for_each(|(out, excess)| *out = POGSON * excess.ln_1p());
        largest.map(|peak| Planted {
            amplitude: brightening.iter().fold(peak.amplitude, |most, x| most.max(x.abs())),
            ..peak
        })
    }
}
