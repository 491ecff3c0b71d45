//! A noise model of your own: Huber's, normal in the middle with exponential tails.

mod shared;

use rowave_pipeline::em::{NoiseModel, check_noise_model};
use rowave_pipeline::{Detector, Population, Preset};

/// The tails begin this many noise scales out.
struct Huber(f64);

impl NoiseModel for Huber {
    fn name(&self) -> String {
        format!("huber({})", self.0)
    }

    fn log_density(&self, squares: &[f64]) -> f64 {
        let loss = |z: f64| if z < self.0 { 0.5 * z * z } else { self.0 * (z - 0.5 * self.0) };
        -squares.iter().map(|u| loss(u.sqrt())).sum::<f64>()
    }

    fn weights(&self, squares: &[f64], weights: &mut [f64]) {
        weights.iter_mut().zip(squares).for_each(|(w, u)| *w = (self.0 / u.sqrt()).min(1.0));
    }
}

fn main() -> shared::Outcome {
    check_noise_model(&Huber(1.345))?;
    let detector = Detector::builder(Preset::Survey).noise(Huber(1.345)).build()?;
    shared::search_and_study(detector, Population::events(Preset::Paper), |study| study)
}
