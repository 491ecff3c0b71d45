use serde::{Deserialize, Serialize};

use crate::error::require_shape;
use crate::samples::Scaling;
use crate::{Classifier, ClassifyError, Value, json};

/// Log odds that are linear in the features, as they were given.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Linear {
    pub intercept: f64,
    pub slopes: Vec<f64>,
}

impl Linear {
    /// The same rule for unscaled features.
    pub(crate) fn unscaled(self, scaling: &Scaling) -> Self {
        let slopes: Vec<f64> =
            self.slopes.iter().zip(&scaling.unit).map(|(slope, unit)| slope / unit).collect();
        Self { intercept: self.intercept - dot(&slopes, &scaling.mean), slopes }
    }

    pub(crate) fn load(parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        let linear = Self::deserialize(parameters)?;
        require_shape(linear.slopes.len() == width, width)?;
        Ok(Box::new(linear))
    }
}

impl Classifier for Linear {
    fn probability(&self, features: &[f64]) -> f64 {
        if features.len() != self.slopes.len() {
            return f64::NAN;
        }
        sigmoid(self.intercept + dot(&self.slopes, features))
    }

    fn parameters(&self) -> Value {
        json!(self)
    }
}

pub(crate) fn sigmoid(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}
