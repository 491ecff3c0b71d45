//! A scikit-learn classifier as a plugin. `rowave._estimator` holds it as text, so that it can be saved and sent to workers.

use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rowave_pipeline::classify::{Classifier, ClassifyError, Samples, TrainedModel, Trainer, Value, json};
use rowave_pipeline::{Detector, Error};

use crate::single::bytes;

pub const NAME: &str = "scikit-learn";

#[derive(Clone, Default)]
pub struct Estimators {
    /// The one that is to be trained.
    pub untrained: Option<String>,
    /// The first error of a prediction, which the trait cannot return.
    pub failure: Arc<OnceLock<String>>,
}

fn helper<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("rowave._estimator")?.getattr(name)
}

impl Estimators {
    fn classifier(&self, pickled: String, width: usize) -> PyResult<Box<dyn Classifier>> {
        let predict =
            Python::attach(|py| helper(py, "predictor")?.call1((&pickled, width)).map(Bound::unbind))?;
        Ok(Box::new(Estimator { pickled, predict, failure: self.failure.clone() }))
    }

    /// The model of `detector` with a fitted estimator in it, which takes these `features`, or else that model's.
    pub fn in_place_of(
        &self,
        detector: &Detector,
        pickled: String,
        features: Vec<String>,
    ) -> Result<TrainedModel, Error> {
        let usual = detector.model();
        let features = if features.is_empty() { usual.features().into() } else { features };
        let classifier = self
            .classifier(pickled, features.len())
            .map_err(|error| Error::Setting(format!("{error}: {}", features.join(", "))))?;
        let model =
            TrainedModel::of(NAME, classifier, usual.preset(), features).with_method(usual.method().clone());
        Ok(usual.brief().cloned().into_iter().fold(model, TrainedModel::with_brief))
    }
}

impl Trainer for Estimators {
    fn name(&self) -> &str {
        NAME
    }

    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
        samples.require_both_classes(1)?;
        let rows: Vec<f64> = samples.iter().flat_map(|(row, _)| row).copied().collect();
        let labels: Vec<bool> = samples.iter().map(|(_, is_event)| is_event).collect();
        let fit = |py: Python| {
            helper(py, "fit")?.call1((&self.untrained, PyBytes::new(py, &bytes(&rows)), labels))?.extract()
        };
        Python::attach(fit)
            .and_then(|pickled| self.classifier(pickled, samples.width()))
            .map_err(|error| ClassifyError::Training(error.to_string()))
    }

    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        let pickled = parameters["pickle"]
            .as_str()
            .ok_or_else(|| ClassifyError::Invalid("it holds no estimator".into()))?;
        self.classifier(pickled.into(), width).map_err(|error| ClassifyError::Invalid(error.to_string()))
    }
}

struct Estimator {
    pickled: String,
    predict: Py<PyAny>,
    failure: Arc<OnceLock<String>>,
}

impl Classifier for Estimator {
    fn probability(&self, features: &[f64]) -> f64 {
        let predicted = Python::attach(|py| self.predict.bind(py).call1((features.to_vec(),))?.extract());
        predicted.unwrap_or_else(|error: PyErr| {
            self.failure.get_or_init(|| error.to_string());
            f64::NAN
        })
    }

    fn parameters(&self) -> Value {
        json!({ "pickle": self.pickled })
    }
}
