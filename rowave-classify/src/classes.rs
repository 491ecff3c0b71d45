//! Several classes.

use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::width::OfWidth;
use crate::{Classifier, ClassifyError, Samples, Trainer, Value};

type Made = Result<Box<dyn Classifier>, ClassifyError>;

/// Finite feature vectors of one width, each of a named class.
#[derive(Clone, Debug, PartialEq)]
pub struct ClassSamples {
    rows: Samples,
    names: Vec<String>,
    classes: Vec<usize>,
}

impl ClassSamples {
    /// No samples yet, of `width` features each.
    pub fn new(width: usize) -> Self {
        Self { rows: Samples::new(width), names: Vec::new(), classes: Vec::new() }
    }

    /// Adds a sample. Classes stand in the order in which they first come.
    ///
    /// # Errors
    /// If it has another number of features, or one is not finite.
    pub fn push(&mut self, features: &[f64], class: &str) -> Result<(), ClassifyError> {
        self.rows.push(features, false)?;
        let place = self.names.iter().position(|name| name == class).unwrap_or(self.names.len());
        self.names.extend((place == self.names.len()).then(|| class.into()));
        self.classes.push(place);
        Ok(())
    }

    /// The names of the classes.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.rows.width()
    }

    /// Each sample's features, and the place of its class among the names.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[f64], usize)> + Clone {
        self.rows.iter().zip(&self.classes).map(|((row, _), &class)| (row, class))
    }
}

struct EachAgainstRest(Vec<Box<dyn Classifier>>);

impl Classifier for EachAgainstRest {
    fn probability(&self, features: &[f64]) -> f64 {
        1.0 - self.probabilities(features).first().unwrap_or(&0.0)
    }

    fn probabilities(&self, features: &[f64]) -> Vec<f64> {
        let each: Vec<f64> =
            self.0.iter().map(|class| class.probability(features).clamp(1e-300, 1.0)).collect();
        let total: f64 = each.iter().sum();
        each.iter().map(|own| own / total).collect()
    }

    fn parameters(&self) -> Value {
        self.0.iter().map(|class| class.parameters()).collect()
    }
}

pub(crate) fn train_each(samples: &ClassSamples, train: &(dyn Fn(&Samples) -> Made + Sync)) -> Made {
    let against_rest = |class: usize| {
        let mut own = Samples::new(samples.width());
        samples.iter().try_for_each(|(row, other)| own.push(row, other == class))?;
        train(&own)
    };
    Ok(Box::new(EachAgainstRest(
        (0..samples.names.len()).into_par_iter().map(against_rest).collect::<Result<_, _>>()?,
    )))
}

pub(crate) fn load_each(parameters: &Value, load: &dyn Fn(&Value) -> Made) -> Made {
    let each =
        parameters.as_array().ok_or_else(|| ClassifyError::Invalid("its classes are no list".into()))?;
    Ok(Box::new(EachAgainstRest(each.iter().map(load).collect::<Result<_, _>>()?)))
}

/// A classifier of several classes, with their names and those of its features. Cloning is cheap.
#[derive(Clone)]
pub struct ClassModel {
    names: Vec<String>,
    features: Vec<String>,
    trainer: String,
    classifier: Arc<dyn Classifier>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredClasses {
    names: Vec<String>,
    features: Vec<String>,
    pub classifier: String,
    parameters: Value,
}

impl ClassModel {
    /// Trains on `samples`, whose columns are the named `features`.
    ///
    /// # Errors
    /// If the names do not match the columns, there are fewer than two classes, or the trainer fails.
    pub fn train(
        trainer: &dyn Trainer,
        samples: &ClassSamples,
        features: Vec<String>,
    ) -> Result<Self, ClassifyError> {
        if samples.width() != features.len() {
            return Err(ClassifyError::Width { actual: samples.width(), expected: features.len() });
        }
        if samples.names.len() < 2 {
            return Err(ClassifyError::Training("there must be at least two classes".into()));
        }
        Ok(Self {
            names: samples.names.clone(),
            classifier: OfWidth::guard(trainer.train_classes(samples)?, features.len(), samples.names.len()),
            features,
            trainer: trainer.name().into(),
        })
    }

    pub(crate) fn load(stored: StoredClasses, trainer: &dyn Trainer) -> Result<Self, ClassifyError> {
        let StoredClasses { names, features, classifier: name, parameters } = stored;
        let classifier =
            OfWidth::guard(trainer.load_classes(&parameters, features.len())?, features.len(), names.len());
        if names.is_empty() || classifier.probabilities(&vec![0.0; features.len()]).len() != names.len() {
            return Err(ClassifyError::Invalid(format!("its parameters do not fit {} classes", names.len())));
        }
        Ok(Self { names, features, trainer: name, classifier })
    }

    pub(crate) fn stored(&self) -> StoredClasses {
        let Self { names, features, trainer, classifier } = self.clone();
        StoredClasses { names, features, classifier: trainer, parameters: classifier.parameters() }
    }

    /// The names of its classes, in the order of their probabilities.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The names of its features, in the order in which the classifier takes them.
    pub fn features(&self) -> &[String] {
        &self.features
    }

    /// The classifier.
    pub fn classifier(&self) -> &dyn Classifier {
        &*self.classifier
    }
}

impl fmt::Debug for ClassModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ClassModel({} for {:?})", self.trainer, self.names)
    }
}
