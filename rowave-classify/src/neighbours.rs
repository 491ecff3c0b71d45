use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};

use crate::error::require_shape;
use crate::linear::squared_distance;
use crate::samples::Scaling;
use crate::{Classifier, ClassifyError, Samples, Trainer, Value, json};

/// The share of events among the `k` nearest samples, by standardised features. `k` is 25 by default, and
/// at most the size of the smaller class. The model holds all samples.
#[derive(Clone, Copy, Debug)]
pub struct NearestNeighbours {
    k: usize,
}

impl NearestNeighbours {
    /// With another `k`.
    pub fn new(k: NonZeroUsize) -> Self {
        Self { k: k.get() }
    }
}

impl Default for NearestNeighbours {
    fn default() -> Self {
        Self { k: 25 }
    }
}

#[derive(Serialize, Deserialize)]
struct Neighbours {
    k: usize,
    scaling: Scaling,
    points: Vec<Vec<f64>>,
    is_event: Vec<bool>,
}

impl Trainer for NearestNeighbours {
    fn name(&self) -> &str {
        "knn"
    }

    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
        samples.require_both_classes(1)?;
        let (scaled, scaling) = samples.scaled(1.0);
        let (points, is_event) = scaled.iter().map(|(row, is_event)| (row.to_vec(), is_event)).unzip();
        let k = self.k.min(samples.events()).min(samples.len() - samples.events());
        Ok(Box::new(Neighbours { k, scaling, points, is_event }))
    }

    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        let stored = Neighbours::deserialize(parameters)?;
        let counts_fit =
            (1..=stored.points.len()).contains(&stored.k) && stored.points.len() == stored.is_event.len();
        require_shape(counts_fit && stored.scaling.fits(width, &stored.points), width)?;
        Ok(Box::new(stored))
    }
}

impl Classifier for Neighbours {
    fn probability(&self, features: &[f64]) -> f64 {
        if features.len() != self.scaling.mean.len() {
            return f64::NAN;
        }
        let at = self.scaling.apply(features);
        let mut nearest = vec![(f64::INFINITY, false); self.k];
        for (point, &is_event) in self.points.iter().zip(&self.is_event) {
            let distance = squared_distance(point, &at);
            if distance < nearest[self.k - 1].0 {
                nearest.pop();
                nearest.insert(nearest.partition_point(|other| other.0 <= distance), (distance, is_event));
            }
        }
        nearest.iter().filter(|(_, is_event)| *is_event).count() as f64 / self.k as f64
    }

    fn parameters(&self) -> Value {
        json!(self)
    }
}
