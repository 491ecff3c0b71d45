//! A test of your own: whether neighbouring residuals are more alike than chance allows.

mod shared;

use rowave_pipeline::curve::Direction;
use rowave_pipeline::em::Fit;
use rowave_pipeline::screen::{EventTest, check_event_test, log10_chi_squared_tail};
use rowave_pipeline::{Detector, Population, Preset};

/// The lag-one correlation of the null model's residuals, clipped at three noise scales.
struct SerialCorrelation;

impl EventTest for SerialCorrelation {
    fn name(&self) -> String {
        "serial-correlation".into()
    }

    fn band_log10_p(&self, fit: &Fit, _: Direction) -> f64 {
        let z: Vec<f64> = fit.null().standardised_residuals().iter().map(|z| z.clamp(-3.0, 3.0)).collect();
        let correlation =
            z.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / z.iter().map(|z| z * z).sum::<f64>();
        // Under independent noise, it is about normal with a variance of 1 / n.
        log10_chi_squared_tail(z.len() as f64 * correlation.max(0.0).powi(2), 1.0)
    }
}

fn main() -> shared::Outcome {
    check_event_test(&SerialCorrelation)?;
    let detector = Detector::builder(Preset::Survey).test(SerialCorrelation).build()?;
    shared::search_and_study(detector, Population::events(Preset::Paper), |study| study)
}
