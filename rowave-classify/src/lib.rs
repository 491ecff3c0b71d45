#![doc = include_str!("../README.md")]

mod classes;
mod conformance;
mod error;
mod lda;
mod linear;
mod logistic;
mod neighbours;
mod quadratic;
mod roc;
mod samples;
mod svm;
mod trained;
mod validation;
mod width;

pub use classes::{ClassModel, ClassSamples};
pub use conformance::check_classifier;
pub use error::ClassifyError;
pub use lda::Lda;
pub use logistic::Logistic;
pub use neighbours::NearestNeighbours;
pub use roc::Roc;
pub use samples::Samples;
/// JSON, in which a classifier's parameters are stored.
pub use serde_json::{Value, from_value, json};
pub use svm::{LinearSvm, RadialSvm};
pub use trained::TrainedModel;
pub use validation::{CrossValidation, cross_validate};

/// A fitted rule.
#[auto_impl::auto_impl(Box, Arc)]
pub trait Classifier: Send + Sync {
    /// The probability that a curve with these features is an event. The built-in classifiers give NaN for another number
    /// of features than they were trained on, and so does any that a [`TrainedModel`] or a [`ClassModel`] holds.
    fn probability(&self, features: &[f64]) -> f64;

    /// The probability of each class. Unless it came from [`Trainer::train_classes`], those are no event and an event.
    fn probabilities(&self, features: &[f64]) -> Vec<f64> {
        let probability = self.probability(features);
        vec![1.0 - probability, probability]
    }

    /// All that [`Trainer::load`] needs to rebuild this classifier.
    fn parameters(&self) -> Value;
}

/// A way of making a [`Classifier`]. Test an implementation with [`check_classifier`].
#[auto_impl::auto_impl(Box, Arc)]
pub trait Trainer: Send + Sync {
    /// A short name. Saved models find their trainer by it.
    fn name(&self) -> &str;

    /// Learns from `samples`. [`Samples::require_both_classes`] refuses those that cannot be learnt from.
    ///
    /// # Errors
    /// If the samples cannot be learnt from.
    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError>;

    /// Rebuilds a classifier of `width` features. The parameters come from a file, so check them.
    ///
    /// # Errors
    /// If the parameters are not those of such a classifier.
    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError>;

    /// Learns several classes. By default it trains each against the rest, and scales their probabilities to sum to 1.
    ///
    /// # Errors
    /// If the samples cannot be learnt from.
    fn train_classes(&self, samples: &ClassSamples) -> Result<Box<dyn Classifier>, ClassifyError> {
        classes::train_each(samples, &|samples| self.train(samples))
    }

    /// Rebuilds what [`train_classes`](Self::train_classes) made. Replace both or neither.
    ///
    /// # Errors
    /// If the parameters are not those of such a classifier.
    fn load_classes(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        classes::load_each(parameters, &|parameters| self.load(parameters, width))
    }
}

/// Every built-in trainer, the default first.
pub fn trainers() -> Vec<std::sync::Arc<dyn Trainer>> {
    use std::sync::Arc;
    vec![
        Arc::new(Logistic::default()),
        Arc::new(Lda),
        Arc::new(NearestNeighbours::default()),
        Arc::new(LinearSvm),
        Arc::new(RadialSvm),
    ]
}
