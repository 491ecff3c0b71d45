//! Keeps rows of the wrong length from any classifier.

use std::sync::Arc;

use crate::{Classifier, Value};

pub(crate) struct OfWidth {
    width: usize,
    classes: usize,
    classifier: Box<dyn Classifier>,
}

impl OfWidth {
    pub(crate) fn guard(
        classifier: Box<dyn Classifier>,
        width: usize,
        classes: usize,
    ) -> Arc<dyn Classifier> {
        Arc::new(Self { width, classes, classifier })
    }
}

impl Classifier for OfWidth {
    fn probability(&self, features: &[f64]) -> f64 {
        if features.len() == self.width { self.classifier.probability(features) } else { f64::NAN }
    }

    fn probabilities(&self, features: &[f64]) -> Vec<f64> {
        if features.len() == self.width {
            self.classifier.probabilities(features)
        } else {
            vec![f64::NAN; self.classes]
        }
    }

    fn parameters(&self) -> Value {
        self.classifier.parameters()
    }
}
