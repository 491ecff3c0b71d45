//! One plugin of each of five kinds.

use rowave_cli::pipeline::basis::Filter;
use rowave_cli::pipeline::classify::{Classifier, ClassifyError, Samples, Trainer, Value, from_value, json};
use rowave_cli::pipeline::em::NoiseModel;
use rowave_cli::pipeline::features::{Feature, FittedCurve};
use rowave_cli::pipeline::screen::MultipleTesting;

/// Every orthogonal filter of four taps has this form, for some angle.
pub fn one_radian() -> Filter {
    let (sin, cos) = 1.0_f64.sin_cos();
    let taps = [1.0 - cos + sin, 1.0 + cos + sin, 1.0 + cos - sin, 1.0 - cos - sin];
    Filter::new("one-radian", taps.map(|tap| tap / 8f64.sqrt()).into()).expect("it is orthogonal")
}

/// Normal in the middle, with exponential tails from here on.
pub struct Huber;
const BEND: f64 = 1.345;

impl NoiseModel for Huber {
    fn name(&self) -> String {
        "huber".into()
    }

    fn log_density(&self, squares: &[f64]) -> f64 {
        squares.iter().map(|u| u.sqrt()).map(|z| z.min(BEND) * (0.5 * z.min(BEND) - z)).sum()
    }

    fn weights(&self, squares: &[f64], weights: &mut [f64]) {
        weights.iter_mut().zip(squares).for_each(|(w, u)| *w = (BEND / u.sqrt()).min(1.0));
    }
}

/// The chance that any of so many independent p-values is as small.
pub struct Sidak;

impl MultipleTesting for Sidak {
    fn name(&self) -> String {
        "sidak".into()
    }

    fn adjust(&self, log10_p: &mut [f64], total: u64) {
        for p in log10_p {
            // Bonferroni's bound is as good where the exact form would underflow.
            *p = match *p < -30.0 {
                true => *p + (total as f64).log10(),
                false => (-(total as f64 * (-10f64.powf(*p)).ln_1p()).exp_m1()).log10(),
            };
        }
    }
}

/// That of the fitted detail, with the event upwards.
pub struct Skewness;

impl Feature for Skewness {
    fn name(&self) -> &str {
        "skewness"
    }

    fn value(&self, fitted: &FittedCurve) -> f64 {
        fitted.detail().iter().map(|z| z.powi(3)).sum::<f64>() / fitted.detail().len() as f64
    }
}

/// Whichever class has the nearer mean.
pub struct NearestMean;

/// For each feature, its mean among the others and among the events.
struct Means(Vec<[f64; 2]>);

impl Trainer for NearestMean {
    fn name(&self) -> &str {
        "nearest-mean"
    }

    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
        samples.require_both_classes(1)?;
        let mean = |feature: usize, class: bool| {
            let values =
                || samples.iter().filter(|(_, is_event)| *is_event == class).map(|(row, _)| row[feature]);
            values().sum::<f64>() / values().count() as f64
        };
        Ok(Box::new(Means(
            (0..samples.width()).map(|feature| [mean(feature, false), mean(feature, true)]).collect(),
        )))
    }

    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        match Means(from_value(parameters.clone())?) {
            means if means.0.len() == width => Ok(Box::new(means)),
            _ => Err(ClassifyError::Invalid("it has another number of features".into())),
        }
    }
}

impl Classifier for Means {
    fn probability(&self, features: &[f64]) -> f64 {
        let against =
            features.iter().zip(&self.0).map(|(x, [other, event])| (x - event).powi(2) - (x - other).powi(2));
        1.0 / (1.0 + against.sum::<f64>().exp())
    }

    fn parameters(&self) -> Value {
        json!(self.0)
    }
}
