//! Log odds that are quadratic in the features.

use serde::{Deserialize, Serialize};

use crate::error::require_shape;
use crate::linear::{dot, sigmoid};
use crate::samples::Scaling;
use crate::{Classifier, ClassifyError, Value, json};

/// A standardised feature counts as no further out than this. A quadratic must not be extrapolated.
const REACH: f64 = 6.0;

/// Linear in the standardised features and in all their products.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Quadratic {
    pub scaling: Scaling,
    pub intercept: f64,
    /// Those of the features, and then of each one's products with itself and the later ones.
    pub slopes: Vec<f64>,
}

/// The terms that the slopes belong to.
pub(crate) fn terms(scaling: &Scaling, features: &[f64]) -> Vec<f64> {
    let z: Vec<f64> = scaling.apply(features).into_iter().map(|z| z.clamp(-REACH, REACH)).collect();
    let mut terms = Vec::with_capacity(count(z.len()));
    terms.extend(&z);
    z.iter().enumerate().for_each(|(i, a)| terms.extend(z[i..].iter().map(|b| a * b)));
    terms
}

/// The number of terms of so many features.
pub(crate) fn count(width: usize) -> usize {
    width * (width + 3) / 2
}

impl Quadratic {
    pub(crate) fn load(parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        let quadratic = Self::deserialize(parameters)?;
        require_shape(quadratic.scaling.fits(width, &[]) && quadratic.slopes.len() == count(width), width)?;
        Ok(Box::new(quadratic))
    }
}

impl Classifier for Quadratic {
    fn probability(&self, features: &[f64]) -> f64 {
        if features.len() != self.scaling.mean.len() {
            return f64::NAN;
        }
        sigmoid(self.intercept + dot(&self.slopes, &terms(&self.scaling, features)))
    }

    fn parameters(&self) -> Value {
        json!(self)
    }
}
