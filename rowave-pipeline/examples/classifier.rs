//! A classifier of your own, naive Bayes, which is saved and loaded like a built-in one.

mod shared;

use rowave_pipeline::classify::{
    Classifier, ClassifyError, Samples, TrainedModel, Trainer, Value, check_classifier, from_value, json,
};
use rowave_pipeline::sim::Simulator;
use rowave_pipeline::{Detector, Population, Preset, Training};

struct NaiveBayes;

/// For each feature, its mean and variance among the others and among the events.
struct Normals(Vec<[(f64, f64); 2]>);

impl Trainer for NaiveBayes {
    fn name(&self) -> &str {
        "naive-bayes"
    }

    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
        samples.require_both_classes(2)?;
        let moments = |j: usize, class: bool| {
            let values: Vec<f64> =
                samples.iter().filter(|sample| sample.1 == class).map(|sample| sample.0[j]).collect();
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            (mean, values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64 + 1e-9)
        };
        Ok(Box::new(Normals((0..samples.width()).map(|j| [moments(j, false), moments(j, true)]).collect())))
    }

    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        match Normals(from_value(parameters.clone())?) {
            normals if normals.0.len() == width => Ok(Box::new(normals)),
            _ => Err(ClassifyError::Invalid("it has another number of features".into())),
        }
    }
}

impl Classifier for Normals {
    fn probability(&self, features: &[f64]) -> f64 {
        let misfit =
            |x: f64, (mean, variance): (f64, f64)| 0.5 * ((x - mean).powi(2) / variance + variance.ln());
        let against: f64 = features
            .iter()
            .zip(&self.0)
            .map(|(&x, [other, event])| misfit(x, *event) - misfit(x, *other))
            .sum();
        1.0 / (1.0 + against.exp())
    }

    fn parameters(&self) -> Value {
        json!(self.0)
    }
}

fn main() -> shared::Outcome {
    check_classifier(&NaiveBayes)?;
    let detector = Detector::new(Preset::Paper)?;
    let mut training = Training::new(&detector);
    training.simulate(&Simulator::macho(2), &Population::events(Preset::Paper), 300);
    training.simulate(&Simulator::macho(2), &Population::others(Preset::Paper), 300);

    let saved: String = training.train(&NaiveBayes)?.model.to_json();
    let detector =
        detector.to_builder().model(TrainedModel::from_json_with(&saved, &[&NaiveBayes])?).build()?;
    shared::search_and_study(detector, Population::events(Preset::Paper), |study| study.trainer(NaiveBayes))
}
