//! The first stage: from objects to measurements.

use std::fmt;

use rayon::prelude::*;
use rowave_classify::TrainedModel;
use rowave_curve::Object;
use rowave_em::Model;
use rowave_engine::Engine;

use crate::classifier::ModelInUse;
use crate::columns;
use crate::error::{Error, Result};
use crate::examine::Examiner;
use crate::method::Method;
use crate::physical::{Explained, parameter_columns};
use crate::settings::FITS;
use crate::stages::Stages;
use crate::store::Kept;
use crate::{Detection, MeasurementStore, ObjectMeasurement, Preset, Screen, Settings, Statistics};

/// Checked parts, ready for any number of objects. Its methods run in parallel on rayon's current pool, and
/// their results do not depend on the number of threads.
#[derive(Clone)]
pub struct Detector {
    pub(crate) stages: Stages,
    regression: Model,
    method: Method,
    model: ModelInUse,
    settings: Settings,
    /// Nothing with a larger p-value can pass the screen.
    log10_reach: f64,
}

impl Detector {
    pub(crate) fn assemble(stages: Stages) -> Result<Self> {
        stages.screen.check()?;
        let (features, fits) = (stages.feature_names(), parameter_columns(&stages.shapes));
        let names: Vec<&str> = features.iter().copied().chain(fits.iter().map(String::as_str)).collect();
        let clashes = |&(index, name): &(usize, &&str)| {
            columns::is_reserved(name) || name.contains(',') || names[..index].contains(name)
        };
        if let Some((_, name)) = names.iter().enumerate().find(clashes) {
            return Err(Error::Setting(format!(
                "a feature or a shape's parameter cannot be called `{name}`: each column needs its own name"
            )));
        }
        let regression = stages.regression.clone().build()?;
        let (method, mut settings) = (stages.method(&regression)?, Settings::default());
        let log10_reach = if stages.all_features { 0.0 } else { stages.screen.log10_reach() };
        method.record(&mut settings);
        stages.screen.record(&mut settings);
        settings.set("preset", stages.preset);
        settings.set("features", features.join(","));
        settings.set(FITS, fits.join(","));
        settings.set("all_features", stages.all_features);
        settings.set("coefficients", if stages.coefficients { method.shape.size() } else { 0 });
        settings.set("log10_reach", log10_reach);
        let model =
            ModelInUse::new(stages.model.clone().map_or_else(|| stages.preset.model(), Ok)?, &settings)?;
        model.record(&mut settings);
        Ok(Self { stages, regression, method, model, settings, log10_reach })
    }

    /// The preset that it started from.
    pub fn preset(&self) -> Preset {
        self.stages.preset
    }

    /// The regression, which fits a single curve.
    pub fn regression(&self) -> &Model {
        &self.regression
    }

    /// The trained model.
    pub fn model(&self) -> &TrainedModel {
        &self.model.model
    }

    /// The global stage.
    pub fn screen(&self) -> &Screen {
        &self.stages.screen
    }

    /// Everything that its results depend on.
    pub fn settings(&self) -> Settings {
        self.settings.clone()
    }

    /// Each setting that is not as the given model was trained.
    pub fn warnings(&self) -> Vec<String> {
        self.stages.model.iter().flat_map(|_| self.model.contradictions(&self.settings)).collect()
    }

    pub(crate) fn method(&self) -> &Method {
        &self.method
    }

    /// Both stages, on objects in memory. There is a result for each band, in their order.
    ///
    /// # Errors
    /// Never, for a detector that could be built.
    pub fn detect_objects(&self, objects: &[Object]) -> Result<Vec<Detection>> {
        self.measure_objects(objects).detections(self.screen())
    }

    /// The first stage, on one object.
    pub fn measure_object(&self, object: &Object) -> ObjectMeasurement {
        self.examiner().measure(object)
    }

    /// The same without fitting shapes, for jobs that need only the verdict.
    pub(crate) fn measure_briefly(&self, object: &Object) -> ObjectMeasurement {
        Examiner { explained: Explained::None, ..self.examiner() }.measure(object)
    }

    /// The statistics alone, if a band can be fitted.
    pub(crate) fn statistics(&self, object: &Object) -> Option<Statistics> {
        Examiner { log10_reach: f64::NEG_INFINITY, ..self.examiner() }.measure(object).statistics()
    }

    /// The same detector, which fits no shapes.
    pub(crate) fn without_shapes(&self) -> Self {
        Self { stages: Stages { explained: Explained::None, ..self.stages.clone() }, ..self.clone() }
    }

    /// The object's smallest p-value, and if that is within reach its features, with no more work than those need.
    pub(crate) fn best_test(&self, object: &Object, log10_reach: f64) -> Option<(f64, Option<Vec<f64>>)> {
        let examiner = Examiner { log10_reach, explained: Explained::None, ..self.examiner() };
        let of_bands = || {
            examiner
                .measure(object)
                .bands
                .into_iter()
                .filter_map(|band| Some((band.counted_log10_p()?, band.event.map(|event| event.features))))
                .collect()
        };
        examiner.visits_alone(object).unwrap_or_else(of_bands).into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// What its model makes of all features of an object.
    pub(crate) fn probability(&self, features: &[f64]) -> f64 {
        self.model.probability(features)
    }

    /// The smallest p-value of the object's tests, times their number.
    pub(crate) fn log10_p(&self, object: &Object) -> f64 {
        let examiner = Examiner { log10_reach: f64::NEG_INFINITY, ..self.examiner() };
        let all: Vec<f64> = match examiner.visits_alone(object) {
            Some(tests) => tests.into_iter().map(|test| test.0).collect(),
            None => examiner.measure(object).bands.iter().filter_map(|band| band.counted_log10_p()).collect(),
        };
        (all.iter().copied().fold(0.0, f64::min) + (all.len().max(1) as f64).log10()).min(0.0)
    }

    pub(crate) fn examiner(&self) -> Examiner<'_> {
        let Self { stages, regression, method, model, log10_reach, .. } = self;
        Examiner { stages, regression, method, model, log10_reach: *log10_reach, explained: stages.explained }
    }

    /// The first stage, on objects in memory.
    pub fn measure_objects(&self, objects: &[Object]) -> MeasurementStore {
        let measured = objects.par_iter().map(|object| self.measure_object(object)).collect();
        MeasurementStore::new(self.settings(), Kept::Memory(measured))
    }

    /// The first stage, on a source of any size.
    ///
    /// # Errors
    /// As [`Engine::run`].
    pub fn measure_source(&self, engine: &Engine) -> Result<MeasurementStore> {
        let mut settings = self.settings();
        settings.record_reading(engine.source().options());
        let scanned = engine.run(&settings.to_string(), |object| Some(self.measure_object(&object)))?;
        Ok(MeasurementStore::new(settings, Kept::Scanned(Box::new(scanned))))
    }
}

impl fmt::Debug for Detector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.settings.iter()).finish()
    }
}
