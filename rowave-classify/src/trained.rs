use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::classes::StoredClasses;
use crate::width::OfWidth;
use crate::{ClassModel, Classifier, ClassifyError, Samples, Trainer, Value, json, trainers};

const FORMAT_VERSION: u64 = 3;

/// A classifier together with the preset, the method and the features that it was trained for. Cloning is cheap.
#[derive(Clone)]
pub struct TrainedModel {
    preset: String,
    method: BTreeMap<String, String>,
    features: Vec<String>,
    trainer: String,
    classifier: Arc<dyn Classifier>,
    classes: Option<ClassModel>,
    threshold: Option<f64>,
    brief: Option<Arc<Self>>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format_version: u64,
    preset: String,
    /// Format 1 has none.
    #[serde(default)]
    method: BTreeMap<String, String>,
    features: Vec<String>,
    classifier: String,
    parameters: Value,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    classes: Option<StoredClasses>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    threshold: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    brief: Option<Box<Stored>>,
}

impl TrainedModel {
    /// Trains on `samples`, whose columns are the named `features` as `preset` computes them.
    ///
    /// # Errors
    /// If the names do not match the columns, or the trainer fails.
    pub fn train(
        trainer: &dyn Trainer,
        samples: &Samples,
        preset: &str,
        features: Vec<String>,
    ) -> Result<Self, ClassifyError> {
        if samples.width() != features.len() {
            return Err(ClassifyError::Width { actual: samples.width(), expected: features.len() });
        }
        Ok(Self::of(trainer.name(), trainer.train(samples)?, preset, features))
    }

    /// Reads a model of a built-in classifier.
    ///
    /// # Errors
    /// If the text is no model, or is of a later format or an unknown classifier.
    pub fn from_json(text: &str) -> Result<Self, ClassifyError> {
        Self::from_json_with(text, &[])
    }

    /// Reads a model of a built-in classifier or of one of `plugins`.
    ///
    /// # Errors
    /// As [`from_json`](Self::from_json).
    pub fn from_json_with(text: &str, plugins: &[&dyn Trainer]) -> Result<Self, ClassifyError> {
        let value: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))?;
        if let Some(found) = value["format_version"].as_u64().filter(|&found| found > FORMAT_VERSION) {
            return Err(ClassifyError::Version { found, newest: FORMAT_VERSION });
        }
        Self::load(Stored::deserialize(value)?, plugins)
    }

    fn load(stored: Stored, plugins: &[&dyn Trainer]) -> Result<Self, ClassifyError> {
        let Stored {
            preset, method, features, classifier: name, parameters, classes, threshold, brief, ..
        } = stored;
        let brief = brief.map(|brief| Self::load(*brief, plugins).map(Arc::new)).transpose()?;
        let built_in = trainers();
        let all = || plugins.iter().copied().chain(built_in.iter().map(|trainer| &**trainer));
        let trainer = |name: &str| {
            let known = || all().map(Trainer::name).collect::<Vec<_>>().join(", ");
            all()
                .find(|trainer| trainer.name() == name)
                .ok_or_else(|| ClassifyError::UnknownClassifier { name: name.into(), known: known() })
        };
        let classifier =
            OfWidth::guard(trainer(&name)?.load(&parameters, features.len())?, features.len(), 2);
        let classes = classes
            .map(|stored| trainer(&stored.classifier).and_then(|trainer| ClassModel::load(stored, trainer)))
            .transpose()?;
        Ok(Self { preset, method, features, trainer: name, classifier, classes, threshold, brief })
    }

    /// The model as JSON, which reads back to exactly the same classifier.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", json!(self.stored()))
    }

    fn stored(&self) -> Stored {
        Stored {
            format_version: FORMAT_VERSION,
            preset: self.preset.clone(),
            method: self.method.clone(),
            features: self.features.clone(),
            classifier: self.trainer.clone(),
            parameters: self.classifier.parameters(),
            classes: self.classes.as_ref().map(ClassModel::stored),
            threshold: self.threshold,
            brief: self.brief.as_ref().map(|brief| Box::new(brief.stored())),
        }
    }

    /// The preset that it was trained for.
    pub fn preset(&self) -> &str {
        &self.preset
    }

    /// Records the name and value of each setting with which its features were computed.
    #[must_use]
    pub fn with_method(self, method: impl IntoIterator<Item = (String, String)>) -> Self {
        Self { method: method.into_iter().collect(), ..self }
    }

    /// The settings with which its features were computed. It is empty if none were recorded, as in format 1.
    pub fn method(&self) -> &BTreeMap<String, String> {
        &self.method
    }

    /// Adds what tells one kind of event from another.
    #[must_use]
    pub fn with_classes(self, classes: ClassModel) -> Self {
        Self { classes: Some(classes), ..self }
    }

    /// Its own classes, if it has any.
    pub fn classes(&self) -> Option<&ClassModel> {
        self.classes.as_ref()
    }

    /// Adds what judges the brief events of dense records, which have features of their own.
    #[must_use]
    pub fn with_brief(self, brief: Self) -> Self {
        Self { brief: Some(Arc::new(brief)), ..self }
    }

    /// That model. Without one, an object has one event.
    pub fn brief(&self) -> Option<&Self> {
        self.brief.as_deref()
    }

    /// Records the probability from which it takes an object for an event.
    #[must_use]
    pub fn with_threshold(self, threshold: f64) -> Self {
        Self { threshold: Some(threshold), ..self }
    }

    /// That probability, if one was recorded.
    pub fn threshold(&self) -> Option<f64> {
        self.threshold
    }

    /// The names of its features, in the order in which the classifier takes them.
    pub fn features(&self) -> &[String] {
        &self.features
    }

    /// The name of its trainer.
    pub fn trainer(&self) -> &str {
        &self.trainer
    }

    /// A classifier that was fitted elsewhere. The trainer of this name must be able to load its parameters.
    pub fn of(trainer: &str, classifier: Box<dyn Classifier>, preset: &str, features: Vec<String>) -> Self {
        Self {
            preset: preset.into(),
            method: BTreeMap::new(),
            classifier: OfWidth::guard(classifier, features.len(), 2),
            features,
            trainer: trainer.into(),
            classes: None,
            threshold: None,
            brief: None,
        }
    }

    /// The probability that a curve with these features is an event.
    ///
    /// # Errors
    /// If they are not as many as its [`features`](Self::features), or one is not finite.
    pub fn probability(&self, features: &[f64]) -> Result<f64, ClassifyError> {
        Samples::new(self.features.len()).push(features, false)?;
        Ok(self.classifier.probability(features))
    }

    /// The classifier.
    pub fn classifier(&self) -> &dyn Classifier {
        &*self.classifier
    }
}

impl fmt::Debug for TrainedModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TrainedModel({} on {:?}, for {})", self.trainer, self.features, self.preset)
    }
}
