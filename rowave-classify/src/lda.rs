use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};

use crate::linear::{Linear, dot};
use crate::{Classifier, ClassifyError, Samples, Trainer, Value};

/// Keeps the covariance invertible when a feature is constant or repeats another.
const RIDGE: f64 = 1e-8;

/// Linear discriminant analysis: two normal classes with one covariance, as common as in the samples.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lda;

impl Trainer for Lda {
    fn name(&self) -> &str {
        "lda"
    }

    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
        samples.require_both_classes(1)?;
        let ((samples, scaling), width) = (samples.scaled(1.0), samples.width());
        let counts = [samples.len() - samples.events(), samples.events()].map(|count| count as f64);
        let mut means = [vec![0.0; width], vec![0.0; width]];
        for (row, class) in samples.iter().map(|(row, is_event)| (row, usize::from(is_event))) {
            means[class].iter_mut().zip(row).for_each(|(mean, x)| *mean += x / counts[class]);
        }
        let covariance = Mat::from_fn(width, width, |i, j| {
            let deviations = samples.iter().map(|(row, is_event)| (row, &means[usize::from(is_event)]));
            let sum: f64 = deviations.map(|(row, mean)| (row[i] - mean[i]) * (row[j] - mean[j])).sum();
            sum / (samples.len() as f64 - 2.0).max(1.0) + if i == j { RIDGE } else { 0.0 }
        });

        let factor = covariance
            .llt(Side::Lower)
            .map_err(|_| ClassifyError::Training("the covariance is singular".into()))?;
        let slopes: Vec<f64> =
            factor.solve(Col::from_fn(width, |j| means[1][j] - means[0][j])).iter().copied().collect();
        let intercept =
            (counts[1] / counts[0]).ln() - 0.5 * (dot(&slopes, &means[0]) + dot(&slopes, &means[1]));
        Ok(Box::new(Linear { intercept, slopes }.unscaled(&scaling)))
    }

    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        Linear::load(parameters, width)
    }
}
