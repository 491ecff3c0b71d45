//! A feature of your own, and a model that is trained to use it.

mod shared;

use rowave_pipeline::classify::Logistic;
use rowave_pipeline::features::{Feature, FittedCurve, check_feature};
use rowave_pipeline::sim::Simulator;
use rowave_pipeline::{Detector, Population, Preset, Training};

/// The skewness of the fitted detail, with the event upwards.
struct Skewness;

impl Feature for Skewness {
    fn name(&self) -> &str {
        "skewness"
    }

    fn value(&self, fitted: &FittedCurve) -> f64 {
        fitted.detail().iter().map(|z| z.powi(3)).sum::<f64>() / fitted.detail().len() as f64
    }
}

fn main() -> shared::Outcome {
    check_feature(&Skewness)?;
    let detector = Detector::builder(Preset::Paper).feature(Skewness).build()?;

    let mut training = Training::new(&detector);
    training.simulate(&Simulator::macho(2), &Population::events(Preset::Paper), 300);
    training.simulate(&Simulator::macho(2), &Population::others(Preset::Paper), 300);
    let model = training.train(&Logistic::default())?.model;
    assert_eq!(model.features(), ["cusum", "dv", "skewness"]);

    shared::search_and_study(
        detector.to_builder().model(model).build()?,
        Population::events(Preset::Paper),
        |study| study,
    )
}
