//! A simulated signal of your own: a tidal disruption, which rises quickly and fades as `t^(-5/3)`.

mod shared;

use rowave_pipeline::sim::{Class, Planted, Random, Signal, check_signal};
use rowave_pipeline::{Detector, Population, Preset};

struct TidalDisruption;

impl Signal for TidalDisruption {
    fn name(&self) -> &str {
        "tidal-disruption"
    }

    fn class(&self) -> Class {
        Class::Event
    }

    fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let peak = random.uniform(*time.first()?, *time.last()?);
        let (fallback, excess) = (random.log_uniform(20.0, 80.0), random.log_uniform(0.5, 5.0));
        for (out, t) in brightening.iter_mut().zip(time) {
            let x = (t - peak) / fallback;
            let shape = if x < 0.0 { (-8.0 * x * x).exp() } else { (1.0 + x).powf(-5.0 / 3.0) };
            *out = 2.5 * (1.0 + excess * shape).log10();
        }
        Some(Planted::new(peak, 2.5 * (1.0 + excess).log10(), fallback))
    }
}

fn main() -> shared::Outcome {
    check_signal(&TidalDisruption)?;
    shared::search_and_study(Detector::new(Preset::Survey)?, Population::of(TidalDisruption), |study| study)
}
