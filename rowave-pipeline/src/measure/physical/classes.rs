//! The classes that a run gives its candidates.

use std::sync::LazyLock;

use rowave_classify::{ClassModel, TrainedModel};

use super::{Explanation, class_feature_names};
use crate::Preset;
use crate::error::{Result, by_name};

/// The class of what is none of the others, such as a dip.
const OTHER: &str = "other";

static BUILT_IN: LazyLock<Option<ClassModel>> =
    LazyLock::new(|| Preset::Survey.model().ok()?.classes().cloned());

#[derive(Clone)]
pub(crate) struct ClassesInUse {
    model: ClassModel,
    /// Where each of its features stands among all.
    inputs: Vec<usize>,
}

impl ClassesInUse {
    /// The model's own, or else the built-in ones.
    pub(crate) fn of(model: &TrainedModel) -> Result<Option<Self>> {
        let Some(model) = model.classes().or_else(|| BUILT_IN.as_ref()).cloned() else { return Ok(None) };
        let all: Vec<&str> = class_feature_names().collect();
        let place = |name: &String| by_name("feature of classes", name, 0..all.len(), |&i| all[i].into());
        Ok(Some(Self { inputs: model.features().iter().map(place).collect::<Result<_>>()?, model }))
    }

    pub(crate) fn names(&self) -> &[String] {
        self.model.names()
    }

    pub(crate) fn chance_of_other(&self, explanation: &Explanation) -> f64 {
        self.names()
            .iter()
            .zip(&explanation.probabilities)
            .find(|(name, _)| *name == OTHER)
            .map_or(0.0, |(_, chance)| *chance)
    }

    /// Fills in the class and the probabilities from the features.
    pub(crate) fn classify(&self, explanation: &mut Explanation, is_dip: bool) {
        let inputs: Vec<f64> = self
            .inputs
            .iter()
            .map(|&index| explanation.features.get(index).copied().unwrap_or(0.0))
            .collect();
        // The built-in classes all add light.
        explanation.probabilities =
            match is_dip && BUILT_IN.as_ref().is_some_and(|own| own.names() == self.names()) {
                true => self.names().iter().map(|name| f64::from(name == OTHER)).collect(),
                false => self.model.classifier().probabilities(&inputs),
            };
        let likeliest = self.names().iter().zip(&explanation.probabilities).max_by(|a, b| a.1.total_cmp(b.1));
        explanation.class = likeliest.map_or(String::new(), |(name, _)| name.clone());
    }
}
